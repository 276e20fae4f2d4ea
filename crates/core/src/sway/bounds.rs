//! Boxes that hold a plant in the wind.

use glam::Vec3;

use super::law::Compliance;
use super::sample::PlantTraits;
use crate::grammar::organs::OrganSettings;
use crate::mechanics::trials::{LEVELS, force_at};
use crate::turtle::Skeleton;

/// Limbs swing out of step, and so a joint can go farther than in any steady wind of the same force.
const OUT_OF_STEP: f32 = 1.5;

/// Boxes that hold a plant in the wind, in its own space.
#[derive(Clone, Copy, Debug, Default)]
pub struct Bounds {
    /// Holds the plant in a calm, at any age.
    rest: (Vec3, Vec3),
    /// Holds the bars and the ovals that rays take its wood and its organs for.
    solid: (Vec3, Vec3),
    any_pose: (Vec3, Vec3),
    any_pose_radius: f32,
    /// The farthest that a unit of force moves a joint.
    travel: f32,
    /// What is added to any force, for what moves in a calm too: on a whole plant, and on one that is cut.
    slack: [f32; 2],
    /// For the law `beam`: its flex, and the farthest that any joint has gone in the trials of each level. The bones of such a
    /// plant yield less and less, so its `travel` is far too much for a strong wind.
    trials: Option<(f32, [f32; LEVELS])>,
    /// Even a light wind can turn a leaf right round.
    longest_organ: f32,
}

impl Bounds {
    pub(super) fn new(skeleton: &Skeleton, compliance: &Compliance) -> Self {
        let (segments, organs) = (&skeleton.segments, &skeleton.organs);
        let stems = segments.iter().filter(|segment| segment.parent().is_none()).map(|stem| stem.start);
        let loose = organs.iter().filter(|organ| organ.parent as usize >= segments.len()).map(|organ| organ.base);
        let roots = stems.chain(loose).fold((Vec3::INFINITY, Vec3::NEG_INFINITY), enclose);

        // For each segment: how far a unit of force turns it, and moves its end.
        let mut bends: Vec<(f32, f32)> = Vec::with_capacity(segments.len());
        let carried = |bends: &[(f32, f32)], parent: u32, point: Vec3| match bends.get(parent as usize) {
            Some(&(turn, travel)) => (turn, travel + turn * segments[parent as usize].end.distance(point)),
            None => (0.0, 0.0),
        };
        for segment in segments {
            let (turn, travel) = carried(&bends, segment.parent, segment.start);
            let turn = turn + compliance.of_segment(segment);
            bends.push((turn, travel + turn * segment.length()));
        }
        let bases = organs.iter().map(|organ| carried(&bends, organ.parent, organ.base).1);
        // A bone's chord turns a little unlike the segments that it stands for.
        let travel = 1.1 * bends.iter().map(|bend| bend.1).chain(bases).fold(0.0, f32::max);

        // A mitre sticks out by up to twice the radius, and a card by its width.
        let settings = skeleton.settings();
        let stoutest = skeleton.stoutest() * (1.0 + settings.flare as f32);
        let widest = settings.organs.iter().map(OrganSettings::aspect).fold(1.0, f32::max);
        let longest = organs.iter().map(|organ| organ.reach.length()).fold(0.0, f32::max);
        let margin = 1.01 * compliance.size + 2.2 * stoutest + 0.5 * widest * longest;
        let any_pose = (roots.0 - margin, roots.1 + margin);
        let any_pose_radius = roots.0.abs().max(roots.1.abs()).length() + margin;
        let longest_organ = longest * widest.hypot(2.0) / 2.0;
        let ((min, max), thickness) = (skeleton.bounds().unwrap_or_default(), longest_organ.max(1.5 * stoutest));
        Self {
            rest: enclose(roots, Vec3::ZERO),
            solid: (min - thickness, max + thickness),
            any_pose,
            any_pose_radius,
            travel,
            slack: [0.0; 2],
            trials: None,
            longest_organ,
        }
    }

    /// Takes in the vertices of a mesh at rest.
    pub(crate) fn enclose(&mut self, points: &[[f32; 3]]) {
        self.rest = points.iter().map(|&point| Vec3::from(point)).fold(self.rest, enclose);
    }

    /// These bounds, widened to all that a ray can meet. So rays meet the same whether or not the plant has meshes.
    #[must_use]
    pub fn for_rays(self) -> Self {
        Self { rest: [self.solid.0, self.solid.1].into_iter().fold(self.rest, enclose), ..self }
    }

    /// Allows for a plant that tilts as one piece by `gain` for each unit of force.
    pub(super) fn allow_lean(&mut self, gain: f32, height: f32) {
        self.travel = self.travel.max(gain * height);
    }

    /// Puts what a rig of the law `beam` has worked out in place of what a compliance gave.
    pub(super) fn set_travel(&mut self, travel: f32, slack: [f32; 2], trials: (f32, [f32; LEVELS])) {
        (self.travel, self.slack, self.trials) = (travel, slack, Some(trials));
    }

    /// What a joint's travel is multiplied by, while no force is above `force`.
    pub(crate) fn with_slack(&self, force: f32) -> f32 {
        force + self.slack[0]
    }

    /// What to add to a force for a plant with these `traits`, whose limbs may have sprung up from their cuts.
    pub fn force_of_cuts(&self, traits: &PlantTraits) -> f32 {
        if traits.cuts.count > 0 { self.slack[1] } else { 0.0 }
    }

    /// The corners of a box that holds the plant in any wind.
    pub fn any_pose(&self) -> (Vec3, Vec3) {
        self.any_pose
    }

    /// How far from the plant's origin any point can ever be.
    pub fn any_pose_radius(&self) -> f32 {
        self.any_pose_radius
    }

    /// The radius of any pose, widened to hold the mesh at rest, since a model's vertices lie apart from its bones.
    pub fn reach(&self) -> f32 {
        self.any_pose_radius.max(self.rest.0.abs().max(self.rest.1.abs()).length())
    }

    /// How far from its place at rest any point can be while no force is above `force`.
    pub fn margin(&self, force: f32) -> f32 {
        let (felt, farthest) = (self.with_slack(force), (self.any_pose.1 - self.any_pose.0).max_element());
        let shift = (self.travel * felt).min(self.shift_in_trials(force).unwrap_or(f32::INFINITY));
        if felt == 0.0 { 0.0 } else { (shift + self.longest_organ).min(farthest) }
    }

    fn shift_in_trials(&self, force: f32) -> Option<f32> {
        let (flex, shifts) = self.trials?;
        let level = (1..LEVELS).find(|&level| flex * force <= force_at(level))?;
        let rise = (flex * force - force_at(level - 1)) / (force_at(level) - force_at(level - 1));
        Some(OUT_OF_STEP * (shifts[level - 1] + (shifts[level] - shifts[level - 1]) * rise.max(0.0)))
    }

    /// A box that holds the plant while no force is above `force`.
    pub fn under(&self, force: f32) -> (Vec3, Vec3) {
        let (margin, rest) = (self.margin(force), self.rest);
        ((rest.0 - margin).max(self.any_pose.0.min(rest.0)), (rest.1 + margin).min(self.any_pose.1.max(rest.1)))
    }
}

fn enclose((min, max): (Vec3, Vec3), point: Vec3) -> (Vec3, Vec3) {
    (min.min(point), max.max(point))
}
