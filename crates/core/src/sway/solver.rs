//! The exact pose of a plant under a steady force.

use glam::{DQuat, DVec3, Vec3};

use super::law::{Compliance, FOLDED_SHRINK};
use crate::grammar::settings::Law;
use crate::job::{Job, Stop};
use crate::mechanics::drag::Foliage;
use crate::mechanics::equilibrium::{Equilibrium, Precision, Steady};
use crate::mechanics::structure::Structure;
use crate::turtle::{Axes, Part, Skeleton};

/// The greatest force that the law `beam` is solved for.
const MOST_FORCE: f32 = 1e6;

/// A rigid motion: what was at `from` is now at `to`, and turned.
#[derive(Clone, Copy)]
struct Motion {
    from: DVec3,
    to: DVec3,
    turn: DQuat,
}

impl Motion {
    const NONE: Self = Self { from: DVec3::ZERO, to: DVec3::ZERO, turn: DQuat::IDENTITY };

    fn point(&self, point: Vec3) -> DVec3 {
        self.to + self.turn * (point.as_dvec3() - self.from)
    }

    fn direction(&self, direction: Vec3) -> Vec3 {
        (self.turn * direction.as_dvec3()).as_vec3()
    }

    /// This motion, and then the bend of a part that runs along `reach` from `pivot`.
    fn bent(&self, pivot: Vec3, reach: Vec3, compliance: f32, force: DVec3) -> Self {
        let heading = self.turn * reach.as_dvec3().normalize_or_zero();
        let torque = heading.cross(force);
        let size = torque.length();
        let angle = (f64::from(compliance) * size).min(libm::atan2(size, heading.dot(force)));
        let bend = torque.try_normalize().map_or(DQuat::IDENTITY, |axis| DQuat::from_axis_angle(axis, angle));
        Self { from: pivot.as_dvec3(), to: self.point(pivot), turn: (bend * self.turn).normalize() }
    }
}

impl Skeleton {
    /// This plant bent by a steady force, exactly. Parts only turn about their joints, so no force
    /// stretches it or pulls it apart. Under `wind.law = beam` a long segment also bends along its length, and its ends come closer.
    ///
    /// A wind of v metres a second has a force of 0.6 v². A component that is not a number is taken as zero.
    #[must_use]
    pub fn bent(&self, force: Vec3) -> Self {
        let force = super::finite(force, f32::MAX).as_dvec3();
        let mut bent = self.clone();
        if force == DVec3::ZERO {
            return bent;
        }
        let compliance = Compliance::new(self);
        let carrier = |motions: &[Motion], parent: u32| motions.get(parent as usize).copied().unwrap_or(Motion::NONE);
        let is_beam = self.settings().law == Law::Beam && !self.segments.is_empty();
        let mut motions: Vec<Motion> = Vec::with_capacity(self.segments.len());
        let of_beams = is_beam.then(|| Job::unbounded(|job| self.beam_motions(force.as_vec3(), job)).ok()).flatten();
        for (index, (rest, segment)) in self.segments.iter().zip(&mut bent.segments).enumerate() {
            let carried = carrier(&motions, rest.parent);
            let motion = match &of_beams {
                Some(motions) => motions[index],
                None => carried.bent(rest.start, rest.end - rest.start, compliance.of_segment(rest), force),
            };
            (segment.start, segment.end) = (carried.point(rest.start).as_vec3(), motion.point(rest.end).as_vec3());
            segment.left = motion.direction(rest.left.map(f32::from).into()).to_array().map(|part| part as i8);
            motions.push(motion);
        }
        let unfolded = if is_beam { Foliage::of(self.settings()).unfolded(force.length() as f32) } else { 1.0 };
        for organ in &mut bent.organs {
            let (compliance, base) = (unfolded * compliance.of_organ(organ), organ.base);
            let motion = carrier(&motions, organ.parent).bent(base, organ.reach, compliance, force);
            let size = 1.0 - FOLDED_SHRINK * f32::from(organ.part != Part::Fruit) * (1.0 - unfolded);
            (organ.base, organ.reach, organ.up) =
                (motion.to.as_vec3(), motion.direction(organ.reach * size), motion.direction(organ.up));
            for point in &mut bent.points[organ.outline()] {
                *point = motion.point(*point - (*point - base) * (1.0 - size)).as_vec3();
            }
        }
        for socket in &mut bent.sockets {
            let motion = carrier(&motions, socket.parent);
            socket.position = motion.point(socket.position).as_vec3();
            (socket.heading, socket.up) = (motion.direction(socket.heading), motion.direction(socket.up));
        }
        // Rounding can swallow a segment that is tiny next to its distance from the origin.
        bent.drop_empty_segments();
        bent
    }

    /// The motion of the end of each segment.
    fn beam_motions(&self, force: Vec3, job: &Job) -> Result<Vec<Motion>, Stop> {
        let structure = Structure::new(self, &Axes::new(&self.segments, job)?, job)?;
        let force = (super::finite(force, MOST_FORCE) * self.settings().flex as f32).clamp_length_max(MOST_FORCE);
        let mut state = Equilibrium::at_rest(&structure);
        state.settle(Steady { force, bareness: 0.0 }, Precision::EXACT, job)?;
        let shifts = state.shifts();
        let motion = |(index, segment): (usize, &crate::Segment)| {
            let (last, from) = (structure.of_segment(index).end - 1, segment.end.as_dvec3());
            Motion { from, to: from + shifts[last].as_dvec3(), turn: state.hinges[last].turn.as_dquat().normalize() }
        };
        Ok(self.segments.iter().enumerate().map(motion).collect())
    }
}
