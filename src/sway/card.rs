//! What the shader needs to fade a plant's levels, and to sway its impostor.

use glam::{Vec3, Vec3Swizzles};

use super::rig::{Rig, texel};
use crate::mesh::levels::impostor::Impostor;
use crate::turtle::{Axes, Part, Skeleton};

/// The force of a fresh wind.
const TRIAL_FORCE: f32 = 40.0;

impl Rig {
    /// Fills in the header, and gives the joint that the impostor follows. A `reach` of 0 has no end.
    pub fn fit_levels(&mut self, skeleton: &Skeleton, axes: &Axes, impostor: &Impostor, reach: f32) -> u32 {
        let (segments, cylinder) = (&skeleton.segments, impostor.cylinder);
        let stems = axes.heads.iter().filter(|&&head| segments[head as usize].parent().is_none());
        let upper_middle = cylinder.centre + Vec3::Y * (0.4 * cylinder.half_height);
        let miss = |&index: &usize| segments[index].end.distance(upper_middle);
        let leader = stems.flat_map(|&head| axes.from(head)).min_by(|a, b| miss(a).total_cmp(&miss(b)));
        let gain = leader.map_or(0.0, |leader| gain(skeleton, leader));
        let sheds = !skeleton.settings().evergreen && skeleton.count(Part::Leaf) > 0;
        self.texels[1] = texel(Vec3::new(cylinder.size(), reach, 0.0), 0);
        self.texels[2] = texel(cylinder.centre, gain.to_bits());
        self.texels[3] = texel(Vec3::new(cylinder.radius, cylinder.half_height, f32::from(sheds)), 0);
        self.texels[4] = impostor.areas.map(f32::to_bits);
        self.index(Part::Bark, leader.unwrap_or(0) as u32)
    }
}

/// The lean that best fits the whole bent plant, for each unit that the end of `leader` has moved.
fn gain(skeleton: &Skeleton, leader: usize) -> f32 {
    let bent = skeleton.bent(Vec3::X * TRIAL_FORCE);
    let moves = || skeleton.segments.iter().zip(&bent.segments).map(|(rest, bent)| (rest.end, bent.end - rest.end));
    let lean = moves().map(|(rest, shift)| shift.x * rest.y).sum::<f32>()
        / moves().map(|(rest, _)| rest.y * rest.y).sum::<f32>();
    let gain = moves().nth(leader).map_or(0.0, |(rest, shift)| (lean / shift.xz().length()).min(8.0 / rest.length()));
    if gain.is_finite() { gain.max(0.0) } else { 0.0 }
}
