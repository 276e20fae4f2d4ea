//! The scene behind the view: the plant, a camera that draws it to an image, a figure for scale, and the `outdoors`.
//!
//! It is on a render layer of its own, so a game's scene and the studio's do not see each other. The panels and the
//! scene share only the [`Viewport`]: the one writes the options and the mouse's moves, and the other what it has
//! drawn.

mod camera;
mod outdoors;
mod plant;
mod scene;
mod wireframe;

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use bevy::camera::RenderTarget;
use bevy::camera::visibility::RenderLayers;
use bevy::core_pipeline::prepass::DepthPrepass;
use bevy::core_pipeline::tonemapping::Tonemapping;
use bevy::prelude::*;
use bevy::render::render_resource::TextureFormat;
use bevy_egui::{EguiTextureHandle, EguiUserTextures, PrimaryEguiContext, egui};
use bevy_lsystem_core::Diagnostic;
use bevy_panorbit_camera::PanOrbitCamera;

use super::Studio;
use crate::plugin::{PlantGizmos, Shape};

/// Apart from a game's own scene.
const LAYER: usize = 29;

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Lens {
    /// Flat for a flat drawing, and otherwise perspective.
    #[default]
    Automatic,
    Flat,
    Orthographic,
    Perspective,
    /// That of a person who stands on the ground.
    Eye,
}

/// What the user has chosen to see.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Options {
    pub lens: Lens,
    pub has_figure: bool,
    /// Whether it has ground and sky, if they suit it.
    pub is_outdoors: bool,
    pub is_wireframe: bool,
    pub shows_rig: bool,
    pub has_leaves: bool,
    pub age: f32,
    pub level: u8,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            lens: Lens::Automatic,
            has_figure: false,
            is_outdoors: true,
            is_wireframe: false,
            shows_rig: false,
            has_leaves: true,
            age: 1.0,
            level: 0,
        }
    }
}

/// What the mouse has done over the view in this frame, in shares of the view's height.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Gesture {
    pub turn: Vec2,
    pub pan: Vec2,
    pub zoom: f32,
}

/// What the panels and the scene tell each other.
#[derive(Default)]
pub(super) struct Viewport {
    pub options: Options,
    pub gesture: Gesture,
    /// In pixels.
    pub size: UVec2,
    /// Until the camera is moved, it keeps all of the plant in view.
    pub follows_plant: bool,
    pub must_stop: bool,
    /// A picture to save, and its size.
    pub snapshot: Option<(PathBuf, UVec2)>,

    pub texture: egui::TextureId,
    pub clip_from_world: Mat4,
    pub shape: Option<Arc<Shape>>,
    /// Why the newest word has no mesh.
    pub problems: Vec<Diagnostic>,
    pub is_building: bool,
    pub build_time: Duration,
    /// Counts the scenes of scripts that have been shown.
    scenes_shown: usize,
    /// That of the last word that was handed to the plant.
    revision: u64,
}

impl Viewport {
    /// Whether the word of this revision has been drawn, or cannot be.
    pub fn is_settled(&self, revision: u64) -> bool {
        self.revision == revision && !self.is_building
    }
}

#[derive(Resource)]
pub(super) struct StageEntities {
    pub target: Handle<Image>,
    camera: Entity,
    sun: Entity,
    plant: Entity,
    scene: Entity,
    figure: Entity,
    outdoors: Entity,
    wires: Entity,
}

#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct StageSystems;

pub(super) fn plugin(app: &mut App) {
    // egui takes the first camera that it finds for its own, so ours waits until it has one.
    let set_up = set_up.run_if(any_with_component::<PrimaryEguiContext>).run_if(not(resource_exists::<StageEntities>));
    let follow = (scene::follow, plant::follow, wireframe::follow, camera::aim, camera::draw_if_needed).chain();
    app.add_observer(plant::ready)
        .add_observer(scene::ready)
        .add_observer(plant::failed)
        .add_systems(Update, (set_up, follow.run_if(resource_exists::<StageEntities>)).chain().in_set(StageSystems));
}

fn set_up(
    mut commands: Commands,
    mut images: ResMut<Assets<Image>>,
    mut meshes: ResMut<Assets<Mesh>>,
    mut materials: ResMut<Assets<StandardMaterial>>,
    mut textures: ResMut<EguiUserTextures>,
    gizmos: Option<ResMut<GizmoConfigStore>>,
    mut studio: ResMut<Studio>,
) {
    let layer = RenderLayers::layer(LAYER);
    if let Some((config, _)) = gizmos.and_then(|store| store.into_inner().get_config_mut::<PlantGizmos>()) {
        config.render_layers = config.render_layers.union(&layer);
    }
    let target = images.add(Image::new_target_texture(64, 64, TextureFormat::Rgba8UnormSrgb, None));
    studio.view.texture = textures.add_image(EguiTextureHandle::Strong(target.clone()));
    studio.view.follows_plant = true;
    let camera = (
        (Camera3d::default(), Camera { order: -29, ..default() }, RenderTarget::from(target.clone())),
        (Tonemapping::None, DepthPrepass, AmbientLight { brightness: 800.0, ..default() }),
        // The view's panel moves it, so nothing that is done in another panel can.
        PanOrbitCamera { enabled: false, orbit_smoothness: 0.0, zoom_lower_limit: 1e-9, ..default() },
    );
    let sun = (
        DirectionalLight { illuminance: 4500.0, ..default() },
        Transform::from_xyz(-0.5, 0.8, 0.6).looking_at(Vec3::ZERO, Vec3::Y),
    );
    let grey = MeshMaterial3d(materials.add(Color::srgb(0.35, 0.42, 0.55)));
    // A person of 1.8 m.
    let limbs = [
        (0.0, 1.685, 0.115, 0.0),
        (0.0, 1.2, 0.17, 0.4),
        (-0.09, 0.45, 0.08, 0.74),
        (0.09, 0.45, 0.08, 0.74),
        (-0.23, 1.15, 0.05, 0.55),
        (0.23, 1.15, 0.05, 0.55),
    ];
    let figure = commands.spawn((Transform::default(), Visibility::Hidden)).id();
    for (x, y, radius, length) in limbs {
        let mesh = Mesh3d(meshes.add(Capsule3d::new(radius, length)));
        commands.spawn((mesh, grey.clone(), Transform::from_xyz(x, y, 0.0), layer.clone(), ChildOf(figure)));
    }
    let ink = MeshMaterial3d(materials.add(StandardMaterial { unlit: true, ..default() }));
    let (ground, sky) = outdoors::parts(&mut meshes, &mut materials);
    let entities = StageEntities {
        target,
        camera: commands.spawn((camera, layer.clone())).id(),
        sun: commands.spawn((sun, layer.clone())).id(),
        plant: commands.spawn((Transform::default(), Visibility::default(), layer.clone())).id(),
        scene: commands.spawn((Transform::default(), Visibility::default(), layer.clone())).id(),
        figure,
        outdoors: commands
            .spawn((Transform::default(), Visibility::Hidden, children![(ground, layer.clone()), (sky, layer.clone())]))
            .id(),
        wires: commands.spawn((ink, Transform::default(), Visibility::Hidden, layer)).id(),
    };
    commands.insert_resource(entities);
}
