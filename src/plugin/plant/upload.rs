//! Turns finished plants into assets, a few in each frame.

use std::sync::Arc;

use bevy::prelude::*;

use super::builds::{Builds, Shape, ShapeSurface, Staged};
use super::grow::Harvest;
use super::pool::Pool;
use crate::plugin::budget::Budget;
use crate::plugin::material::Workshop;

/// The most mesh data to hand to the renderer in one frame, unless one plant alone is larger.
const BYTES_A_FRAME: usize = 8 << 20;
/// Frames for a material and its images to be prepared. A plant shown sooner would blink.
const FRAMES_TO_PREPARE: u8 = 2;

pub(super) fn upload(
    mut builds: ResMut<Builds>,
    mut meshes: ResMut<Assets<Mesh>>,
    mut workshop: Option<Workshop>,
    server: Res<AssetServer>,
) {
    for mut staged in std::mem::take(&mut builds.staged) {
        let Some(build) = staged.build.upgrade() else { continue };
        if staged.shape.surfaces.iter().flat_map(|surface| &surface.finish).any(|finish| finish.is_loading(&server)) {
            staged.frames_left = FRAMES_TO_PREPARE + 2;
        }
        staged.frames_left -= 1;
        if staged.frames_left == 0 {
            builds.settle(&build, Ok(Arc::new(staged.shape)));
        } else {
            builds.staged.push(staged);
        }
    }

    let (mut budget, mut bytes) = (Budget::of_micros(120), 0);
    while bytes < BYTES_A_FRAME
        && budget.remains()
        && let Some((weak, harvest)) = builds.pool.take_finished()
    {
        match (weak.upgrade(), harvest) {
            (None, _) => {}
            (Some(build), Err(error)) => {
                error!("{error}");
                builds.settle(&build, Err(error));
            }
            (Some(_), Ok(harvest)) => {
                bytes += harvest.surfaces.iter().map(|(_, mesh, _)| mesh.get_vertex_buffer_size()).sum::<usize>();
                let shape = add_assets(harvest, &mut meshes, workshop.as_mut(), &builds.pool);
                builds.staged.push(Staged { build: weak, shape, frames_left: FRAMES_TO_PREPARE });
            }
        }
    }
}

fn add_assets(harvest: Harvest, meshes: &mut Assets<Mesh>, workshop: Option<&mut Workshop>, pool: &Pool) -> Shape {
    let Harvest { skeleton, rig, rig_image, mut recipes, mut surfaces, size } = harvest;
    let finishes: Vec<_> = workshop.zip(rig_image).map_or_else(Vec::new, |(workshop, image)| {
        let rig = workshop.images.add(image);
        recipes.drain(..).map(|recipe| Arc::new(workshop.finish(recipe, &rig))).collect()
    });
    let added = surfaces.drain(..).map(|(part, mesh, recipe)| ShapeSurface {
        part,
        mesh: meshes.add(mesh),
        finish: finishes.get(recipe).cloned(),
    });
    let shape = Shape { surfaces: added.collect(), skeleton, rig, size };
    pool.discard((recipes, surfaces));
    shape
}
