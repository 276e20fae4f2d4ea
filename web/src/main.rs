//! The forest example in a browser. `page/page.js` has its controls, and calls the functions in `controls.rs`.

mod bridge;
mod checks;
mod common;
mod controls;
#[path = "../../tests/suite/hashes.rs"]
mod hashes;
#[path = "../../examples/forest/scene.rs"]
mod scene;
#[allow(dead_code, reason = "the page uses a part of this")]
#[path = "../../examples/forest/valley.rs"]
mod valley;
#[path = "../../examples/forest/views.rs"]
mod views;

use bevy::asset::AssetMetaCheck;
use bevy::core_pipeline::prepass::DepthPrepass;
use bevy::light::CascadeShadowConfigBuilder;
use bevy::prelude::*;
use bevy_lsystem::prelude::*;
use bevy_lsystem::{LSystemDiagnosticsPlugin, LodViewer};
use bevy_panorbit_camera::PanOrbitCameraPlugin;
use common::stage::{Sky, Stage, spare_software_renderer};

fn main() -> AppExit {
    let window = Window { canvas: Some("#forest".to_owned()), fit_canvas_to_parent: true, ..default() };
    let plugins = DefaultPlugins
        .set(WindowPlugin { primary_window: Some(window), ..default() })
        // A static host has no `.meta` files, and each request for one would be an error in the console.
        .set(AssetPlugin { meta_check: AssetMetaCheck::Never, ..default() });
    App::new()
        .add_plugins((plugins, LSystemPlugin, LSystemDiagnosticsPlugin, PanOrbitCameraPlugin))
        .add_plugins((MaterialPlugin::<Sky>::default(), valley::plugin, bridge::plugin, controls::plugin))
        // `scripts/web` has baked the valley.
        .insert_resource(PlantCache::default().with_shipped("baked"))
        .add_systems(Startup, |mut stage: Stage| _ = scene::spawn(&mut stage, &views::VIEWS[0]))
        .add_systems(
            PostStartup,
            (hide_while_loading, fit_to_webgl2.run_if(|| !cfg!(feature = "webgpu")), spare_software_renderer),
        )
        .run()
}

/// The forest loads round the camera all the same, and has the thread to itself meanwhile.
fn hide_while_loading(mut camera: Single<(Entity, &mut Camera)>, mut commands: Commands) {
    camera.1.is_active = false;
    commands.entity(camera.0).insert(LodViewer);
}

fn fit_to_webgl2(
    camera: Single<Entity, With<Camera>>,
    sun: Single<Entity, With<DirectionalLight>>,
    mut commands: Commands,
) {
    commands.entity(*camera).remove::<DepthPrepass>();
    let cascade = CascadeShadowConfigBuilder { num_cascades: 1, maximum_distance: 60.0, ..default() };
    commands.entity(*sun).insert(cascade.build());
}
