//! The forest that is measured, and a camera over it.

use bevy::asset::io::embedded::EmbeddedAssetRegistry;
use bevy::core_pipeline::prepass::DepthPrepass;
use bevy::prelude::*;
use bevy_lsystem::PlantLimits;
use bevy_lsystem::prelude::*;

use super::offscreen::Offscreen;

const FOREST: &str = r#"(layers: [(name: "trees", spacing: 4, species: [
    (plant: "species:birch"), (plant: "species:oak"), (plant: "species:spruce"), (plant: "species:pine"),
])])"#;
const ALTITUDE: f32 = 22.0;
const PLANTS_A_SQUARE_METRE: f32 = 0.535 / 16.0;

pub struct Wood {
    pub stage: Offscreen,
    pub camera: Entity,
}

impl Wood {
    /// A sun with Bevy's four cascades and a camera 22 m up, with no forest yet.
    pub fn new(size: (u32, u32), extra: fn(&mut App)) -> Self {
        let mut app = App::new();
        app.add_plugins((super::plugins(), extra, super::without_passes));
        let mut stage = Offscreen::new(app, size);
        let world = stage.app.world_mut();
        world.resource_mut::<PlantLimits>().0.plants = 2_000_000;
        let sun = DirectionalLight { shadow_maps_enabled: true, ..default() };
        world.spawn((sun, Transform::from_xyz(1.0, 2.0, 1.0).looking_at(Vec3::ZERO, Vec3::Y)));
        let place = Transform::from_xyz(0.0, ALTITUDE, 0.0).looking_to(Vec3::new(1.0, -0.2, 0.0), Vec3::Y);
        let projection = Projection::from(PerspectiveProjection { far: 5000.0, ..default() });
        let camera = (Camera3d::default(), Msaa::Off, DepthPrepass);
        let camera = world.spawn((camera, projection, place)).id();
        super::put_software_gpu_last();
        stage.warm_up();
        Self { stage, camera }
    }

    /// An ordinary mesh that stays in view, which shows what Bevy takes for drawing anything at all.
    pub fn add_cube(&mut self) -> Entity {
        let world = self.stage.app.world_mut();
        let mesh = Mesh3d(world.resource_mut::<Assets<Mesh>>().add(Cuboid::default()));
        let material = MeshMaterial3d(world.resource_mut::<Assets<StandardMaterial>>().add(Color::WHITE));
        let cube = world.spawn((mesh, material, Transform::from_xyz(0.0, 0.0, -5.0), ChildOf(self.camera))).id();
        self.stage.warm_up();
        cube
    }

    /// How far a forest of so many plants reaches.
    pub fn distance(plants: u32) -> f32 {
        (plants as f32 / PLANTS_A_SQUARE_METRE / std::f32::consts::PI).sqrt().hypot(ALTITUDE)
    }

    /// Grows the variants and loads a forest with so many plants in reach.
    pub fn plant(&mut self, plants: u32) {
        let world = self.stage.app.world_mut();
        let files = world.resource::<EmbeddedAssetRegistry>();
        files.insert_asset(default(), "wood.forest.ron".as_ref(), FOREST.as_bytes());
        let forest = Forest::new(world.resource::<AssetServer>().load("embedded://wood.forest.ron"));
        let hills = ForestGround::from_fn(|at| Some(5.0 * (at.x / 70.0).sin() * (at.y / 90.0).sin()));
        let forest = world.spawn((forest.with_distance("trees", Self::distance(plants)), hills)).id();
        self.stage.wait_for_plants();
        assert!(self.stage.app.world().get::<PlantError>(forest).is_none());
    }

    /// Changes how many plants are in reach, and takes the camera back to the start.
    pub fn resize(&mut self, plants: u32) {
        let world = self.stage.app.world_mut();
        world.get_mut::<Transform>(self.camera).unwrap().translation.x = 0.0;
        let mut forest = world.query::<&mut Forest>().single_mut(world).unwrap();
        forest.distances.insert("trees".to_owned(), Self::distance(plants));
        self.stage.wait_for_plants();
    }

    pub fn advance(&mut self, metres: f32) {
        self.stage.app.world_mut().get_mut::<Transform>(self.camera).unwrap().translation.x += metres;
    }

    pub fn record_passes(&mut self, records: bool) {
        super::record_passes(&mut self.stage, records);
        self.stage.warm_up();
    }
}
