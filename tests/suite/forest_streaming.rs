//! How forests come and go round the camera.

use bevy::diagnostic::{DiagnosticPath, DiagnosticsStore};
use bevy::prelude::*;
use bevy_lsystem::prelude::*;
use bevy_lsystem::{LSystemDiagnosticsPlugin as Counts, RemovedPlants};
use image::RgbaImage;

use crate::common::offscreen::Offscreen;
use crate::common::*;

const BERRY: &str = "color = 1, 0, 0\nthick = 0.1\naxiom = F(0.1)@fruit(1)";
const SIDE: u32 = 512;
/// The width of the map in metres.
const WIDTH: f32 = 140.0;

/// A forest of berries to 60 m, and a camera 1 m up that draws it as a map.
struct Map {
    stage: Offscreen,
    camera: Entity,
    forest: Entity,
}

impl Map {
    fn new() -> (impl Sized, Self) {
        let (turn, mut stage) = renderer_of_size(SIDE, default(), None, |app| _ = app.add_plugins(Counts));
        let forest = forest_of(&mut stage.app, BERRY, "", "spacing: 2, distance: 60,");
        let world = stage.app.insert_resource(GlobalAmbientLight { brightness: 3000.0, ..default() }).world_mut();
        let (camera, forest) = (world.spawn(camera(Vec3::ZERO, Vec3::Y, WIDTH)).id(), world.spawn(forest).id());
        let mut map = Self { stage, camera, forest };
        map.move_to(0.0);
        (turn, map)
    }

    fn move_to(&mut self, x: f32) {
        self.stage.app.world_mut().get_mut::<Transform>(self.camera).unwrap().translation = Vec3::new(x, 2.0, 0.0);
    }

    fn picture_at(&mut self, x: f32) -> RgbaImage {
        self.move_to(x);
        settled(&mut self.stage)
    }

    fn count(&self, path: DiagnosticPath) -> f64 {
        self.stage.app.world().resource::<DiagnosticsStore>().get(&path).unwrap().value().unwrap()
    }

    fn entities(&self) -> u32 {
        self.stage.app.world().entities().count_spawned()
    }
}

/// Whether a map that is centred at `x` shows the plant.
fn shows(picture: &RgbaImage, x: f32, plant: &ForestPlant) -> bool {
    let pixel = (((plant.transform.translation.xz() - Vec2::X * x) / WIDTH + 0.5) * SIDE as f32).as_uvec2();
    is_red(picture.get_pixel(pixel.x, pixel.y).0)
}

#[test]
fn it_streams_round_the_camera_and_a_removed_plant_stays_gone() {
    let (_turn, mut map) = Map::new();
    let check = |map: &mut Map, x: f32| {
        let picture = map.picture_at(x);
        for plant in near(map.stage.app.world_mut(), "trees", Vec3::X * x, 68.0) {
            // In between, it is shrinking away.
            let distance = plant.transform.translation.distance(Vec3::X * x);
            assert!((52.0..60.0).contains(&distance) || shows(&picture, x, &plant) == (distance < 55.0), "{plant:?}");
        }
        picture
    };
    let home = check(&mut map, 0.0);
    let in_reach = near(map.stage.app.world_mut(), "trees", Vec3::ZERO, (60.0_f32 * 60.0 - 4.0).sqrt()).len();
    assert!(in_reach > 1000 && map.count(Counts::PLANTS) == in_reach as f64);
    assert!(map.count(Counts::TRIANGLES) >= 2.0 * in_reach as f64 && map.count(Counts::PENDING_BUILDS) == 0.0);

    let felled = near(map.stage.app.world_mut(), "trees", Vec3::X * 20.0, 3.0).remove(0);
    let fell = |In(tree), mut forests: Forests| forests.remove(&tree);
    map.stage.app.world_mut().run_system_cached_with(fell, felled.clone()).unwrap();
    let without = check(&mut map, 0.0);
    assert!(!shows(&without, 0.0, &felled) && differences(&home, &without) < 25);
    assert!(!near(map.stage.app.world_mut(), "trees", Vec3::ZERO, 60.0).contains(&felled));

    let entities = map.entities();
    check(&mut map, 50_000.0);
    assert!(map.picture_at(0.0) == without && map.entities() == entities);
    assert!(map.stage.app.world().get::<Children>(map.forest).unwrap().len() < 30);

    // As when an older save is loaded.
    map.stage.app.world_mut().entity_mut(map.forest).insert(RemovedPlants::default());
    assert!(map.picture_at(0.0) == home);
    map.stage.app.world_mut().entity_mut(map.forest).insert(Forest::new(Handle::default())).remove::<Forest>();
    assert_eq!(find(&map.picture_at(0.0), is_red).0, 0);
    assert!(map.stage.app.world().get::<Children>(map.forest).is_none());
}

#[test]
fn streamed_plants_fade_in_as_meshes_and_as_impostors() {
    let (_turn, mut map) = Map::new();
    for (quality, x) in [(1.0, 1000.0), (30.0, 2000.0)] {
        set_quality(&mut map.stage, quality);
        map.picture_at(0.0);
        map.move_to(x);
        let mut areas = Vec::new();
        while areas.is_empty() || !are_loaded(map.stage.app.world_mut()) {
            map.stage.step(0.05);
            areas.push(find(&map.stage.picture(), is_red).0);
        }
        let whole = find(&map.picture_at(x), is_red).0;
        let is_gentle = areas.windows(2).all(|pair| pair[0] <= pair[1] && pair[1] - pair[0] < whole / 5);
        assert!(areas[0] < whole / 5 && is_gentle && areas.last() == Some(&whole), "{areas:?}");
    }
}

#[test]
fn a_new_distance_or_quality_builds_nothing() {
    let (_turn, mut map) = Map::new();
    let before = find(&map.picture_at(0.0), is_red).0;
    let meshes = |map: &Map| map.stage.app.world().resource::<Assets<Mesh>>().ids().collect::<Vec<_>>();
    let built = meshes(&map);
    for (distance, quality) in [(30.0, 1.0), (600.0, 1.0), (60.0, 25.0)] {
        map.stage.app.world_mut().get_mut::<Forest>(map.forest).unwrap().distances.insert("trees".into(), distance);
        set_quality(&mut map.stage, quality);
        map.stage.step(0.0);
        assert!(map.count(Counts::PENDING_BUILDS) == 0.0 && find(&map.stage.picture(), is_red).0 > before / 5);
        let share = find(&map.picture_at(0.0), is_red).0 as f32 / before as f32;
        let expected = (distance * distance / 3600.0_f32).min(1.95);
        assert!(
            meshes(&map) == built && (quality > 1.0 || (share / expected - 1.0).abs() < 0.2),
            "{share} at {distance} m"
        );
    }
}

#[test]
fn a_forest_is_not_loaded_before_its_last_layer_is() {
    let folder = tempfile::tempdir().unwrap();
    let layer = |name, distance| {
        format!("(name: \"{name}\", spacing: 2, distance: {distance}, species: [(plant: \"berry.lsys\")])")
    };
    let layers = [layer("a", 5), layer("b", 5), layer("c", 5), layer("trees", 400)].join(",");
    let plan = format!("(area: Circle(radius: 10), layers: [{layers}])");
    std::fs::write(folder.path().join("berry.lsys"), BERRY).unwrap();
    std::fs::write(folder.path().join("wood.forest.ron"), plan).unwrap();
    let (_turn, mut stage) = renderer(default(), Some(watching(folder.path())), |app| _ = app.add_plugins(Counts));
    let forest = Forest::new(stage.app.world().resource::<AssetServer>().load("wood.forest.ron"));
    stage.app.world_mut().spawn((Camera3d::default(), Transform::from_xyz(0.0, 2.0, 200.0)));
    stage.app.world_mut().spawn(forest);
    stage.wait_for_plants();
    assert!(stage.app.world().resource::<DiagnosticsStore>().get(&Counts::PLANTS).unwrap().value() > Some(0.0));
}
