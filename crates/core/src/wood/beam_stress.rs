//! Which part of a plant of the law `beam` a load breaks. Its overloads are those of the exact poses in its trials.

use std::sync::Arc;

use glam::Vec3;

use super::anatomy::Anatomy;
use super::portion::{BROKEN_AT, Portion, UPROOTED_AT};
use super::stress::Load;
use super::torque::{Sails, torques_in_uneven_air};
use crate::grammar::random::Draws;
use crate::mechanics::trials::Loads;
use crate::turtle::Skeleton;

/// How far the strength of one stem is from that of its wood, at most. Knots and forks make that of a branch less sure,
/// and the soil that of the roots.
const STEM_SPREAD: f32 = 0.1;
const SPREAD: f32 = 0.25;
/// The share of their hold that roots lose in wet ground.
const LOST_IN_WET_GROUND: f32 = 0.3;

pub(super) struct BeamToughness {
    loads: Arc<Loads>,
    /// That of its wood, in pascals.
    strength: f32,
    /// On dry ground, and on wet.
    safe_forces: [f32; 2],
}

impl BeamToughness {
    pub fn new(loads: Arc<Loads>, skeleton: &Skeleton) -> Self {
        let safe_forces = [1.0, 1.0 - LOST_IN_WET_GROUND].map(|hold| loads.safe_force(hold * (1.0 - SPREAD)));
        Self { safe_forces, strength: 1e6 * skeleton.settings().strength as f32, loads }
    }

    pub fn safe_force(&self, given: Option<f32>, (snow, wetness): (f32, f32)) -> f32 {
        // Wood that is weaker than its file says is rare, and is tried in any wind.
        let is_weaker = given.is_some_and(|given| given < self.strength);
        let force = if is_weaker { 0.0 } else { self.safe_forces[usize::from(wetness > 0.0)] };
        (force * force - snow * snow).max(0.0).sqrt()
    }

    pub fn breaking<F: Fn(Vec3) -> Vec3>(
        &self,
        (wood @ (skeleton, anatomy), sails): ((&Skeleton, &Anatomy), &Sails),
        portion: &Portion,
        load: &Load<F>,
        (given, draws): (Option<f32>, Draws),
    ) -> Option<(usize, f32)> {
        let (loads, (snow, wetness), force) = (&*self.loads, load.snow_and_wetness, load.wind.length());
        // Snow loads a branch as a wind from above would. A stem carries it along its grain.
        let [of_branches, of_stems] =
            [force.hypot(snow), load.on_stems].map(|it| loads.overloads(load.wind, it, 1.0 - load.foliage));
        let foliage = load.foliage * loads.drag.unfolded(force);
        let mut pushes = Vec::new();
        if let Some(push_at) = &load.push_at {
            pushes.resize(skeleton.segments.len(), 0.0);
            torques_in_uneven_air(wood, portion, (push_at, foliage), |index, torque| pushes[index] = torque.length());
        }
        let (mut worst, mut worst_overload) = (None, 1.0);
        let mut weigh = |overload: f32, spread: f32, key: usize, cut: (usize, f32)| {
            if overload > worst_overload * (1.0 - spread) {
                let overload = overload / (1.0 + spread * (2.0 * draws.at(key as u64).unit() as f32 - 1.0));
                // A stub has nothing more to lose.
                if overload > worst_overload && portion.has_end(anatomy, cut.0) {
                    (worst, worst_overload) = (Some(cut), overload);
                }
            }
        };
        let weakness = given.map_or(1.0, |given| self.strength / given);
        sails.levers(wood, portion, foliage, |index, lever| {
            let (strength, is_stem) = loads.sections[index];
            let (overloads, spread) = if is_stem { (&of_stems, STEM_SPREAD) } else { (&of_branches, SPREAD) };
            let (whole, pushed) = (overloads.of(index), pushes.get(index).map_or(0.0, |torque| torque / strength));
            // Nearly all wood would hold even with nothing cut off it.
            if weakness * (whole + pushed) <= 1.0 - spread && index != loads.foot {
                return;
            }
            let left =
                (lever.length_squared() / sails.whole_lever(skeleton, index, foliage).length_squared()).sqrt().min(1.0);
            let overload = left * whole + pushed;
            // All of a stem is of one wood.
            weigh(weakness * overload, spread, if is_stem { loads.foot } else { index }, (index, BROKEN_AT));
            if index == loads.foot {
                let roots = skeleton.segments.len();
                let overload = left * of_stems.of(roots) / (1.0 - LOST_IN_WET_GROUND * wetness);
                weigh(overload, SPREAD, roots, (index, UPROOTED_AT));
            }
        });
        worst
    }
}
