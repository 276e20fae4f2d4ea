//! How far the wind can move each joint.

use glam::Vec3;

use super::rig::Rig;

/// The most that a joint moves and turns for each unit of force, on a plant that is full grown.
#[derive(Clone, Copy)]
pub(crate) struct Travel {
    /// Where the joint is at rest.
    rest: Vec3,
    shift: f32,
    /// In radians.
    turn: f32,
}

impl Travel {
    /// The most that a point which the joint carries can move.
    pub fn of_point(&self, point: Vec3) -> f32 {
        self.shift + self.turn * self.rest.distance(point)
    }
}

impl Rig {
    /// It adds up over the bones as a pose does, since no bone turns by more than its compliance times the force.
    pub(crate) fn travel(&self, segment: usize) -> Travel {
        let joint = self.joint(segment);
        let links = self.links(joint.chain).iter().chain([&joint.link]);
        links.fold(Travel { rest: joint.root, shift: 0.0, turn: 0.0 }, |before, link| {
            let compliance = match self.is_beam() {
                true => self.beam_record(bytemuck::cast_ref(link)).map_or(0.0, |it| it.most * self.header().beam.flex),
                false => link.compliance,
            };
            let chord_turn = before.turn + compliance * link.shape.chord_share();
            let shift = before.shift + chord_turn * before.rest.distance(link.end);
            Travel { rest: link.end, shift, turn: before.turn + compliance }
        })
    }
}
