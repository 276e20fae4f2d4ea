//! Keeps the larger meshes of cut plants out of the buffers that Bevy shares among meshes.
//!
//! Such a buffer grows by being copied whole, which holds up a frame, and it never shrinks. A storm replaces hundreds of
//! meshes a second. Bevy gives a mesh a buffer of its own above a size, so that size is lowered while they are uploaded.

use bevy::mesh::Indices;
use bevy::platform::collections::HashSet;
use bevy::prelude::*;
use bevy::render::mesh::RenderMesh;
use bevy::render::mesh::allocator::{MeshAllocatorSettings, allocate_and_free_meshes};
use bevy::render::render_asset::ExtractedAssets;
use bevy::render::{MainWorld, Render, RenderApp, RenderSystems};

/// A mesh with a buffer of its own costs a draw call, so the many that have fewer bytes than this still share.
const SMALLEST_APART: u64 = 8 << 10;

/// The meshes added in this frame that will soon be replaced or dropped. There is none without a renderer.
#[derive(Resource, Default)]
pub(crate) struct ShortLivedMeshes(pub HashSet<AssetId<Mesh>>);

#[derive(Resource, Default)]
struct Arriving {
    /// Those of this frame and of the last, since Bevy may notice a new asset a frame late.
    meshes: [HashSet<AssetId<Mesh>>; 2],
    /// The game's own setting, while ours stands in for it.
    large_threshold: Option<u64>,
}

pub(super) fn plugin(app: &mut App) {
    let Some(render_app) = app.get_sub_app_mut(RenderApp) else { return };
    let around = (lower_threshold.before(allocate_and_free_meshes), restore_threshold.after(allocate_and_free_meshes));
    let is_arriving = |arriving: Res<Arriving>| arriving.meshes.iter().any(|meshes| !meshes.is_empty());
    render_app
        .init_resource::<Arriving>()
        .add_systems(ExtractSchedule, extract)
        .add_systems(Render, around.run_if(is_arriving).in_set(RenderSystems::PrepareAssets));
    app.init_resource::<ShortLivedMeshes>();
}

fn extract(mut main_world: ResMut<MainWorld>, mut arriving: ResMut<Arriving>) {
    arriving.meshes.swap(0, 1);
    arriving.meshes[0] = std::mem::take(&mut main_world.resource_mut::<ShortLivedMeshes>().0);
}

/// It does nothing in a frame that brings a large mesh that is to last, which is better off in a shared buffer.
fn lower_threshold(
    mut extracted: ResMut<ExtractedAssets<RenderMesh>>,
    mut arriving: ResMut<Arriving>,
    mut settings: ResMut<MeshAllocatorSettings>,
) {
    let is_short_lived = |id: &AssetId<Mesh>| arriving.meshes.iter().any(|all| all.contains(id));
    let bytes = |mesh: &Mesh| mesh.get_vertex_buffer_size().max(mesh.get_index_buffer_bytes().map_or(0, <[u8]>::len));
    if !extracted.extracted.iter().all(|(id, mesh)| is_short_lived(id) || (bytes(mesh) as u64) < SMALLEST_APART / 2) {
        return;
    }
    for (_, mesh) in extracted.extracted.iter_mut().filter(|(id, _)| is_short_lived(id)) {
        // Bevy does not round the size of such a buffer up to four bytes, as wgpu needs. A triangle with no area does.
        if let Some(Indices::U16(indices)) = mesh.indices_mut()
            && indices.len() % 2 == 1
        {
            indices.extend([0; 3]);
        }
    }
    let threshold = &mut settings.slab_allocator_settings.large_threshold;
    arriving.large_threshold = Some(std::mem::replace(threshold, SMALLEST_APART.min(*threshold)));
}

fn restore_threshold(mut arriving: ResMut<Arriving>, mut settings: ResMut<MeshAllocatorSettings>) {
    if let Some(threshold) = arriving.large_threshold.take() {
        settings.slab_allocator_settings.large_threshold = threshold;
    }
}
