//! All of a scene's boxes and tubes as one surface, so that they cost one draw.

use std::f32::consts::TAU;

use glam::{Quat, Vec2, Vec3};

use crate::mesh::Surface;
use crate::turtle::Part;

const TUBE_SIDES: u32 = 12;

/// All of a script's boxes and tubes, as one mesh.
pub struct Solids(pub Surface);

impl Default for Solids {
    fn default() -> Self {
        Self(Surface::empty(Part::Bark))
    }
}

impl Solids {
    /// Adds a box, as [`Prop::Box`](super::Prop::Box) describes one.
    pub fn add_box(&mut self, position: Vec3, rotation: Quat, size: Vec3, color: Vec3) {
        for out in Vec3::AXES.into_iter().flat_map(|axis| [axis, -axis]) {
            let across = Vec3::new(out.y, out.z, out.x);
            let along = out.cross(across);
            let corners = [across + along, along - across, -across - along, across - along];
            self.add_face(
                corners.map(|corner| (position + rotation * (0.5 * size * (out + corner)), rotation * out)),
                color,
            );
        }
    }

    /// Adds a tube, as [`Prop::Tube`](super::Prop::Tube) describes one.
    pub fn add_tube(&mut self, ends: [Vec3; 2], radii: [f32; 2], color: Vec3) {
        let Some(along) = (ends[1] - ends[0]).try_normalize() else { return };
        let (x, y) = along.any_orthonormal_pair();
        let outward = |side: u32| {
            let turn = Vec2::from_angle(TAU * side as f32 / TUBE_SIDES as f32);
            x * turn.x + y * turn.y
        };
        let rim = |end: usize, side| ends[end] + outward(side) * radii[end];
        let slope = (radii[0] - radii[1]) / ends[0].distance(ends[1]);
        for side in 0..TUBE_SIDES {
            let corners = [(0, side), (0, side + 1), (1, side + 1), (1, side)];
            self.add_face(
                corners.map(|(end, side)| (rim(end, side), (outward(side) + along * slope).normalize_or(along))),
                color,
            );
        }
        self.add_face((0..TUBE_SIDES).rev().map(|side| (rim(0, side), -along)), color);
        self.add_face((0..TUBE_SIDES).map(|side| (rim(1, side), along)), color);
    }

    /// A convex face, from its corners and their normals in anticlockwise order.
    fn add_face(&mut self, corners: impl IntoIterator<Item = (Vec3, Vec3)>, color: Vec3) {
        let (surface, color) = (&mut self.0, (color * 255.0 + 0.5).as_u8vec3().extend(255));
        let first = surface.positions.len() as u32;
        for (position, normal) in corners {
            surface.positions.push(position.into());
            surface.normals.push(normal.into());
            surface.uvs.push([0.0; 2]);
            surface.colors.push(color.into());
        }
        surface.indices.extend((first + 2..surface.positions.len() as u32).flat_map(|last| [first, last - 1, last]));
    }
}

#[test]
fn each_triangle_faces_outward() {
    let mut solids = Solids::default();
    solids.add_box(Vec3::ZERO, Quat::from_rotation_x(1.0), Vec3::new(1.0, 2.0, 3.0), Vec3::ONE);
    solids.add_tube([Vec3::NEG_ONE, Vec3::ONE], [1.0, 0.5], Vec3::ONE);
    for triangle in solids.0.indices.as_chunks::<3>().0 {
        let [a, b, c] = triangle.map(|corner| Vec3::from(solids.0.positions[corner as usize]));
        assert!((b - a).cross(c - a).dot(a) > 0.0 && Vec3::from(solids.0.normals[triangle[0] as usize]).dot(a) > 0.0);
    }
}
