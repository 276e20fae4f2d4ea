//! The wood of a plant that stands in the way.

use glam::Vec3;

use super::portion::Portion;
use super::solid::capsule;
use crate::bake::BakedPlant;
use crate::corners::corners_of;
use crate::sway::poser::Poser;
use crate::turtle::Capsule;

impl BakedPlant {
    /// A capsule round each segment at rest that has at least `min_radius` and is near the box between two `corners`.
    /// A model has one capsule.
    pub fn obstacles(&self, corners: [Vec3; 2], min_radius: f32, portion: Option<&Portion>) -> Vec<Capsule> {
        if self.model.is_some() {
            return Vec::from_iter(self.model_capsule().filter(|capsule| capsule.radius >= min_radius));
        }
        let ((skeleton, anatomy), mut capsules) = (self.wood(), Vec::new());
        self.branches().walk(|index, branch| {
            let shares = || portion.map_or(Some([0.0, 1.0]), |portion| portion.shares(anatomy, index));
            if let Some([from, to]) = branch.wood.overlaps(corners).then(shares).flatten() {
                let (segment, radius) = (&skeleton.segments[index], anatomy.radius(skeleton, index, 0.5 * (from + to)));
                capsules.extend(
                    (radius >= min_radius).then(|| capsule_between([segment.start, segment.end], [from, to], radius)),
                );
            }
            branch.stoutest >= min_radius && branch.whole.overlaps(corners)
        });
        capsules
    }

    /// The same for all of a piece that has been cut off, in its pose.
    pub fn obstacles_of_piece(&self, portion: &Portion, mut poser: Poser, min_radius: f32) -> Vec<Capsule> {
        let (skeleton, anatomy) = self.wood();
        let posed = |index: usize| {
            let shares = portion.shares(anatomy, index)?;
            let radius = Some(anatomy.radius(skeleton, index, shares[0].midpoint(shares[1])))
                .filter(|&radius| radius >= min_radius)?;
            let (ends, thickness) = poser.segment(index);
            Some(capsule_between(ends, shares, radius * thickness))
        };
        portion.segments(anatomy).filter_map(posed).collect()
    }

    /// Whether any of its obstacles may have this radius.
    pub fn has_wood_of(&self, radius: f32) -> bool {
        let flared = 1.0 + self.skeleton.settings().flare as f32;
        self.model.is_some() || self.anatomy().stoutest * flared >= radius
    }

    /// Round all of a model that no wind bends, and round the stem of any other.
    pub fn model_capsule(&self) -> Option<Capsule> {
        let model = self.model.as_ref()?;
        if !self.is_rigid() {
            let (min, max) = self.skeleton.bounds()?;
            let (start, radius) = (self.skeleton.segments[0].start, model.footprint.min(0.05 * (max.y - min.y)));
            return Some(capsule(start, start + Vec3::Y * (0.6 * (max.y - min.y)), radius));
        }
        let [min, max] = corners_of(model.surfaces.iter().flat_map(|surface| &surface.positions).copied());
        // It lies along the longest side of the model's box.
        let (middle, half_size) = (min.midpoint(max), 0.5 * (max - min));
        let axis = Vec3::AXES[half_size.max_position()];
        let radius = (half_size * (1.0 - axis)).max_element();
        let reach = axis * (half_size.max_element() - radius);
        Some(capsule(middle - reach, middle + reach, radius))
    }
}

/// Round what is left of a segment. Its round ends stop at the cuts.
fn capsule_between([first, last]: [Vec3; 2], [from, to]: [f32; 2], radius: f32) -> Capsule {
    let [start, end] = [from, to].map(|share| first.lerp(last, share));
    let start = if from > 0.0 { start.move_towards(end, radius) } else { start };
    capsule(start, if to < 1.0 { end.move_towards(start, radius) } else { end }, radius)
}
