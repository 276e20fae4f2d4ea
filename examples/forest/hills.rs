//! Rolling ground with no edge.

use bevy::prelude::*;

use crate::common::stage::{Stage, turf};

const REACH: f32 = 2400.0;

/// Level at the origin, where the clearing is.
pub fn height(at: Vec2) -> f32 {
    let wave = |along: Vec2, length: f32| (at.dot(along) / length).sin();
    let hills = 9.0 * wave(Vec2::new(0.8, -0.6), 83.0) * wave(Vec2::new(0.3, 0.95), 61.0)
        + 14.0 * wave(Vec2::new(-0.2, -0.98), 173.0)
        + 1.5 * wave(Vec2::new(0.9, 0.4), 19.0);
    hills * at.length_squared() / (at.length_squared() + 900.0)
}

#[derive(Component)]
pub struct Hills {
    /// `None` once the mesh is out of date.
    centre: Option<Vec2>,
    reach: f32,
}

impl Hills {
    pub fn reach_at_least(&mut self, metres: f32) {
        (self.centre, self.reach) = (None, self.reach.max(metres));
    }
}

/// Fine at its centre, and coarse toward the horizon.
fn mesh(centre: Vec2, reach: f32) -> Mesh {
    let mut mesh = Plane3d::default().mesh().size(2.0, 2.0).subdivisions(150).build();
    let place = |&[x, _, z]: &[f32; 3]| {
        let at =
            centre + Vec2::new(x, z).map(|side| 70.0 * side + REACH * side.powi(3) + (reach - REACH) * side.powi(9));
        Vec3::new(at.x, height(at), at.y)
    };
    let square = mesh.attribute(Mesh::ATTRIBUTE_POSITION).and_then(|points| points.as_float3()).unwrap_or_default();
    let points: Vec<_> = square.iter().map(place).collect();
    mesh.insert_attribute(Mesh::ATTRIBUTE_POSITION, points);
    turf(mesh.with_computed_normals())
}

pub fn spawn(stage: &mut Stage) {
    let ground = stage.ground(mesh(Vec2::ZERO, REACH));
    stage.commands.entity(ground).insert(Hills { centre: Some(Vec2::ZERO), reach: REACH });
}

pub fn follow_camera(
    camera: Single<&Transform, With<Camera3d>>,
    mut hills: Single<(&mut Hills, &mut Mesh3d)>,
    mut meshes: ResMut<Assets<Mesh>>,
) {
    let eye = camera.translation.xz();
    if hills.0.centre.is_none_or(|centre| centre.distance(eye) > 40.0) {
        (hills.0.centre, hills.1.0) = (Some(eye), meshes.add(mesh(eye, hills.0.reach)));
    }
}
