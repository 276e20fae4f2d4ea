//! The valley as the forest example shows it, at the size of the Deck's screen.

use std::collections::BTreeMap;

use bevy::log::LogPlugin;
use bevy::prelude::*;
use bevy::reflect::enums::{DynamicEnum, DynamicVariant};
use bevy::render::renderer::RenderDevice;
use bevy::render::settings::WgpuSettings;
use bevy_lsystem::prelude::*;

use crate::common::offscreen::{self, Offscreen};
use crate::common::stage::{Sky, Stage};
use crate::common::{record_passes, without_passes};
use crate::views::{VIEWS, View};
use crate::{count, scene, valley};

pub const SCREEN: (u32, u32) = (1280, 800);

fn new_app() -> App {
    // The Deck's driver is loaded too, and cannot draw.
    let settings = WgpuSettings { force_fallback_adapter: true, ..default() };
    let mut app = App::new();
    app.add_plugins((
        offscreen::plugins(settings).disable::<LogPlugin>(),
        MaterialPlugin::<Sky>::default(),
        without_passes,
    ));
    app
}

/// The same camera, sun and sky, with no ground and without the plugin.
pub fn sky_alone() -> Offscreen {
    let mut app = new_app();
    app.add_systems(Startup, |mut stage: Stage| stage.light(VIEWS[0].eye_and_focus(), Vec3::ONE, 180.0));
    let mut stage = Offscreen::new(app, SCREEN);
    stage.warm_up();
    stage
}

pub fn valley(preset: Option<&str>) -> Offscreen {
    let mut app = new_app();
    let errors = LogPlugin { level: bevy::log::Level::ERROR, ..default() };
    app.add_plugins((errors, LSystemPlugin, valley::plugin, count::plugin))
        .insert_resource(PlantCache::default().with_folder(crate::common::cache_folder()))
        .add_systems(Startup, |mut stage: Stage| _ = scene::spawn(&mut stage, &VIEWS[0]));
    if let Some(preset) = preset {
        set_preset(app.world_mut(), preset);
    }
    let mut stage = Offscreen::new(app, SCREEN);
    stage.wait_for_plants();
    read_shaders_again(stage.app.world_mut());
    stage
}

fn set_preset(world: &mut World, preset: &str) {
    let registry = world.resource::<AppTypeRegistry>().clone();
    let registry = registry.read();
    let registered = registry.get_with_short_type_path("PlantQuality").expect("this commit has presets");
    let component = world.components().get_id(registered.type_id()).expect("the plugin has added it");
    let entity = world.resource_entities().get(component).expect("the plugin has added it");
    let mut quality = world.get_reflect_mut(entity, registered.type_id()).expect("it is reflected");
    quality.try_apply(&DynamicEnum::new(preset, DynamicVariant::Unit)).expect("there is such a preset");
}

/// Takes the plugin's shaders from their files, so that a built benchmark can be run again after each change to one.
fn read_shaders_again(world: &mut World) {
    const FOLDER: &str = "plugin/render/shaders/";
    for (_, shader) in world.resource_mut::<Assets<Shader>>().iter_mut() {
        if let Some((_, name)) = shader.path.split_once(FOLDER) {
            let file = format!("{}/src/{FOLDER}{name}", env!("CARGO_MANIFEST_DIR"));
            *shader = Shader::from_wgsl(std::fs::read_to_string(file).expect("it was built from that"), &shader.path);
        }
    }
}

/// Moves the camera, and loads and compiles all that it then sees.
pub fn look(stage: &mut Offscreen, view: &View) {
    record_passes(stage, false);
    let ((eye, focus), world) = (view.eye_and_focus(), stage.app.insert_resource(view.season()).world_mut());
    let mut camera = world.query_filtered::<&mut Transform, With<Camera3d>>().single_mut(world).expect("there is one");
    *camera = Transform::from_translation(eye).looking_at(focus, Vec3::Y);
    stage.wait_for_plants();
    stage.warm_up();
    // What is sized by the last frame's needs has settled after these.
    (0..10).for_each(|_| stage.step(0.0));
    stage.warm_up();
    record_passes(stage, true);
}

/// The bytes of the GPU's buffers and textures, by their labels. What only carries an upload is left out.
pub fn gpu_memory(stage: &Offscreen) -> BTreeMap<String, u64> {
    stage.wait_for_gpu();
    let device = stage.app.world().resource::<RenderDevice>().wgpu_device();
    let mut sizes = BTreeMap::new();
    for allocation in device.generate_allocator_report().expect("Vulkan reports its memory").allocations {
        if !allocation.name.contains("Staging") && allocation.name != count::LABEL {
            let label = allocation.name.replace(|letter: char| letter.is_ascii_digit(), "");
            *sizes.entry(label).or_default() += allocation.size;
        }
    }
    sizes
}
