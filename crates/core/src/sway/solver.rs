//! The exact pose of a plant under a steady force.

use glam::{DQuat, DVec3, Vec3};

use super::law::Compliance;
use crate::turtle::Skeleton;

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
    /// stretches it or pulls it apart.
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
        let mut motions: Vec<Motion> = Vec::with_capacity(self.segments.len());
        let carrier = |motions: &[Motion], parent: u32| motions.get(parent as usize).copied().unwrap_or(Motion::NONE);
        for (rest, segment) in self.segments.iter().zip(&mut bent.segments) {
            let motion = carrier(&motions, rest.parent).bent(
                rest.start,
                rest.end - rest.start,
                compliance.of_segment(rest),
                force,
            );
            (segment.start, segment.end) = (motion.to.as_vec3(), motion.point(rest.end).as_vec3());
            segment.left = motion.direction(rest.left.map(f32::from).into()).to_array().map(|part| part as i8);
            motions.push(motion);
        }
        for organ in &mut bent.organs {
            let motion =
                carrier(&motions, organ.parent).bent(organ.base, organ.reach, compliance.of_organ(organ), force);
            (organ.base, organ.reach, organ.up) =
                (motion.to.as_vec3(), motion.direction(organ.reach), motion.direction(organ.up));
            bent.points[organ.outline()].iter_mut().for_each(|point| *point = motion.point(*point).as_vec3());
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
}
