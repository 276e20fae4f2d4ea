//! Holds room for a storm's twigs in the buffers that Bevy shares among meshes.
//!
//! Such a buffer holds up a frame when it grows. So it is made to grow when a game first asks for storm damage, which is
//! mostly while it loads, and the room is given up at the first break.

use bevy::asset::RenderAssetUsages;
use bevy::prelude::*;
use bevy_lsystem_core::host::bake::Vertices;

use super::storm::StormDamage;
use crate::plugin::plant::mesh;
use crate::plugin::render::ShortLivedMeshes;

/// Meshes with tangents have another buffer than those without. These hold the 1,000 or so twigs that a storm has in view.
const MESHES_HAVE_TANGENTS: [bool; 3] = [true, true, false];
/// Few enough for the indices of 16 bits that twigs have.
const VERTICES: usize = 60_000;
/// Even a mesh whose vertices have a buffer of their own may share that of the indices.
const INDICES: usize = 1_200_000;

#[derive(Resource)]
pub(super) struct DebrisRoom {
    _meshes: [Handle<Mesh>; MESHES_HAVE_TANGENTS.len()],
}

pub(super) fn hold(
    _: On<Add, StormDamage>,
    renderer: Option<Res<ShortLivedMeshes>>,
    mut meshes: ResMut<Assets<Mesh>>,
    mut has_held: Local<bool>,
    mut commands: Commands,
) {
    if renderer.is_some() && !std::mem::replace(&mut *has_held, true) {
        commands
            .insert_resource(DebrisRoom { _meshes: MESHES_HAVE_TANGENTS.map(|tangents| meshes.add(blank(tangents))) });
    }
}

fn blank(has_tangents: bool) -> Mesh {
    fn zeros<T: Clone + Default>() -> Vec<T> {
        vec![T::default(); VERTICES]
    }
    let vertices = Vertices {
        positions: zeros(),
        normals: zeros(),
        tangents: has_tangents.then(zeros),
        uvs: zeros(),
        colors: zeros(),
        crown: zeros(),
        joints: zeros(),
        indices: vec![0; INDICES],
    };
    mesh(vertices, RenderAssetUsages::RENDER_WORLD)
}
