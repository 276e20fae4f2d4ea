//! Turns finished plants into assets, a few in each frame.

use std::sync::Arc;

use bevy::prelude::*;

use super::output::{BuildOutput, BuiltSurface};
use super::pool::Pool;
use super::registry::{Builds, Staged, Wait};
use super::shape::{Shape, ShapeSurface, TwigAssets};
use super::warm_up::WarmUp;
use crate::plugin::budget::Budget;
use crate::plugin::render::MaterialFactory;
use crate::plugin::wind::WindState;

/// The most mesh data to hand to the renderer in one frame, unless one plant alone is larger.
const BYTES_A_FRAME: usize = 8 << 20;
/// Frames for a material and its images to be prepared. A plant shown sooner would blink.
const FRAMES_TO_PREPARE: u8 = 2;

pub(super) fn upload(
    mut builds: ResMut<Builds>,
    mut meshes: ResMut<Assets<Mesh>>,
    mut factory: Option<MaterialFactory>,
    server: Res<AssetServer>,
    mut warm_up: WarmUp,
    mut weather: ResMut<WindState>,
) {
    for mut staged in std::mem::take(&mut builds.staged) {
        let build = staged.build.upgrade();
        let is_loading = staged.shape.surfaces.iter().flat_map(|it| &it.materials).any(|made| made.is_loading(&server));
        let is_over = match (&build, &mut staged.wait) {
            (None, _) => true,
            (_, Wait::Shaders(probes)) => warm_up.advance(probes),
            (_, Wait::Materials(frames)) if is_loading || *frames > 1 => {
                *frames = if is_loading { FRAMES_TO_PREPARE + 1 } else { *frames - 1 };
                false
            }
            (Some(build), wait) => {
                let probes = factory.as_mut().and_then(|it| warm_up.begin(&staged.shape, build, &builds, it));
                let needs_none = probes.is_none();
                if let Some(probes) = probes {
                    *wait = Wait::Shaders(probes);
                }
                needs_none
            }
        };
        if !is_over {
            builds.staged.push(staged);
            continue;
        }
        if let Wait::Shaders(probes) = staged.wait {
            warm_up.end(probes);
        }
        if let Some(build) = build {
            builds.settle(&build, Ok(Arc::new(staged.shape)));
        }
    }

    let (mut budget, mut bytes) = (Budget::of_micros(120), 0);
    while bytes < BYTES_A_FRAME
        && budget.remains()
        && let Some((weak, output)) = builds.pool.take_finished()
    {
        if output.as_ref().is_ok_and(|output| output.plant.rig.is_beam()) {
            weather.air.expect_beams();
        }
        match (weak.upgrade(), output) {
            (None, _) => {}
            (Some(build), Err(error)) => {
                error!("{error}");
                builds.settle(&build, Err(error));
            }
            (Some(_), Ok(output)) => {
                for warning in builds.baker.cache.take_warnings() {
                    warn!("{warning}");
                }
                builds.cached_count += u64::from(output.plant.is_from_cache);
                builds.built_count += u64::from(!output.plant.is_from_cache);
                bytes += output
                    .surfaces
                    .iter()
                    .flat_map(|surface| &surface.mesh)
                    .map(Mesh::get_vertex_buffer_size)
                    .sum::<usize>();
                let shape = add_assets(output, &mut meshes, factory.as_mut(), &builds.pool);
                builds.staged.push(Staged { build: weak, shape, wait: Wait::Materials(FRAMES_TO_PREPARE) });
            }
        }
    }
}

fn add_assets(
    output: BuildOutput,
    meshes: &mut Assets<Mesh>,
    factory: Option<&mut MaterialFactory>,
    pool: &Pool,
) -> Shape {
    let BuildOutput { plant, rig_image, mut recipes, twig_recipe, mut surfaces } = output;
    let (mut materials, mut twig_assets) = (Vec::new(), None);
    let rig_image = factory.zip(rig_image).map(|(factory, image)| {
        let image = factory.images.add(image);
        materials.extend(recipes.drain(..).map(|recipe| Arc::new(factory.make(recipe, &plant.rig, &image))));
        twig_assets = twig_recipe.and_then(|recipe| {
            let meshes = recipe.generated.as_ref()?.twig_handles(meshes);
            Some(TwigAssets { meshes, materials: Arc::new(factory.make(recipe, &plant.rig, &image)) })
        });
        image
    });
    let mut last_mesh = Handle::default();
    let added = surfaces.drain(..).map(|BuiltSurface { part, mesh, recipe, source }| {
        let mesh = mesh.map(|mesh| meshes.add(mesh));
        last_mesh = mesh.unwrap_or_else(|| last_mesh.clone());
        let mesh = last_mesh.clone();
        ShapeSurface { part, mesh, materials: materials.get(recipe).cloned(), source: source.map(Arc::new) }
    });
    let shape = Shape {
        surfaces: added.collect(),
        plant,
        rig_image,
        twig_assets,
        falling: default(),
        full_surfaces: default(),
    };
    pool.discard((recipes, surfaces));
    shape
}
