//! Forests that a game defines: in code, with fields, and on the ground that it has.

use std::fs;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use bevy::math::DVec2;
use bevy::prelude::*;
use bevy_lsystem::Grammar;
use bevy_lsystem::forest::{Description, Field, Grass, Layer, LayerSpecies, MapFile, Terrain};
use bevy_lsystem::prelude::*;

use crate::common::*;

const POST: &str = "thick = 0.4\nbark.color = 1, 0, 0\naxiom = FFFF";

fn posts() -> Layer {
    Layer::new("trees", 2.0).with_species(LayerSpecies::plant("post.lsys").with_variants(1))
}

/// Its posts come from no file.
fn spawn(app: &mut App, description: &Description, with: impl Bundle) -> Entity {
    let post = app.world_mut().resource_mut::<Assets<LSystem>>().add(Grammar::parse(POST).unwrap());
    spawn_plan(app, ForestPlan::new(description).unwrap().with_plant("post.lsys", post), with)
}

fn spawn_plan(app: &mut App, plan: ForestPlan, with: impl Bundle) -> Entity {
    let forest = Forest::new(app.world_mut().resource_mut::<Assets<ForestPlan>>().add(plan));
    let forest = app.world_mut().spawn((forest, with)).id();
    until(app, "the forest", |world| {
        world.resource::<Heard>().ready.contains(&forest) || world.get::<PlantError>(forest).is_some()
    });
    forest
}

fn places(world: &mut World, point: Vec3) -> Vec<Vec3> {
    near(world, "trees", point, 20.0).iter().map(|plant| plant.transform.translation).collect()
}

fn error(app: &App, forest: Entity) -> String {
    app.world().get::<PlantError>(forest).map(PlantError::to_string).unwrap_or_default()
}

#[test]
fn a_forest_from_code_from_text_and_from_its_file_is_one_forest() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path().canonicalize().unwrap();
    let hill = Terrain::Image(MapFile::new("hill.r32", DVec2::splat(100.0)), None);
    let layer = posts().with_density_by("patches").with_species(Species::Fern);
    let description = Description::new().with_ground(hill).with_field("patches", Field::noise(20.0)).with_layer(layer);
    fs::create_dir(folder.join("far")).unwrap();
    fs::write(
        folder.join("far/wood.forest.ron"),
        description.to_string().replace("\"post.", "\"../post.").replace("\"hill.", "\"../hill."),
    )
    .unwrap();
    fs::write(folder.join("hill.r32"), [0.0_f32, 9.0, 3.0, 20.0].map(f32::to_le_bytes).concat()).unwrap();
    fs::write(folder.join("post.lsys"), POST).unwrap();
    let mut app = server(Some(watching(&folder)));
    let file: Handle<ForestPlan> = app.world().resource::<AssetServer>().load("far/wood.forest.ron");
    until(&mut app, "the file", |world| world.resource::<Assets<ForestPlan>>().contains(&file));
    let loaded = app.world().resource::<Assets<ForestPlan>>().get(&file).unwrap().clone();
    let rewritten = loaded.with_description(loaded.description()).unwrap();
    let [from_file, rewritten, from_text, from_code] =
        [loaded, rewritten, description.to_string().parse().unwrap(), ForestPlan::new(&description).unwrap()].map(
            |plan| {
                let forest = spawn_plan(&mut app, plan, ());
                let plants = near(app.world_mut(), "trees", Vec3::ZERO, 20.0);
                app.world_mut().despawn(forest);
                Vec::from_iter(plants.into_iter().map(|plant| (plant.id, plant.transform, plant.layer, plant.species)))
            },
        );
    assert!(from_file == rewritten && from_file == from_text && from_file == from_code);
    assert!(["post", "fern"].iter().all(|name| from_code.iter().any(|plant| plant.3 == *name)));
    assert!(from_code.iter().all(|(_, place, layer, _)| place.translation.y > 1.0 && layer == "trees"));

    spawn_plan(&mut app, ForestPlan::new(&description).unwrap(), ());
    fs::write(folder.join("post.lsys"), POST.replace("0.4", "0.6")).unwrap();
    until(&mut app, "the grammar", |world| {
        near(world, "trees", Vec3::ZERO, 20.0).iter().any(|plant| plant.trunk_radius == 0.3)
    });
}

#[test]
fn a_file_or_a_name_that_code_gets_wrong_is_an_error() {
    let mut app = server(None);
    let wood = Description::new().with_layer(posts());
    let absent = Terrain::Image(MapFile::new("absent.png", DVec2::ONE), None);
    let cases = [
        (ForestPlan::new(&wood).unwrap(), "`layers[0].species[0]` cannot grow"),
        (ForestPlan::new(&wood.clone().with_ground(absent)).unwrap(), "`ground.image`: cannot read"),
        (ForestPlan::new(&wood).unwrap().with_plant("psot.lsys", default()), "`psot.lsys`, which no species names"),
    ];
    for (plan, words) in cases {
        let forest = spawn_plan(&mut app, plan, ());
        assert!(error(&app, forest).contains(words), "{words}: {}", error(&app, forest));
    }
}

fn with_houses() -> Description {
    Description::new()
        .with_field("houses", Field::Game)
        .with_layer(posts().with_distance(60.0).with_density_by("houses"))
}

#[test]
fn a_game_says_where_its_field_has_changed_and_the_picture_and_the_rays_follow() {
    let (_turn, mut stage) = renderer(default(), None, |app| {
        _ = app.insert_resource(GlobalAmbientLight { brightness: 2000.0, ..default() })
    });
    stage.app.world_mut().spawn(camera(Vec3::ZERO, Vec3::new(0.0, 0.8, 0.6), 20.0));
    let is_built = Arc::new(AtomicBool::new(false));
    let shared = is_built.clone();
    let fields = ForestFields::default()
        .with("houses", move |at| if shared.load(Relaxed) { at.length() - 8.0 } else { f32::INFINITY });
    let forest = spawn(&mut stage.app, &with_houses(), fields.clone());
    let (before, doomed) = (settled(&mut stage), near(stage.app.world_mut(), "trees", Vec3::ZERO, 5.0).remove(0));
    let is_hit = |app: &mut App| {
        let ask = |In(ray): In<Ray3d>, rays: PlantRays| rays.cast(ray).is_some();
        app.world_mut()
            .run_system_cached_with(ask, Ray3d::new(doomed.transform.translation + Vec3::Y * 9.0, Dir3::NEG_Y))
            .unwrap()
    };
    assert!(is_hit(&mut stage.app));

    is_built.store(true, Relaxed);
    let refresh = ForestEdit::Refresh(ForestRegion::Circle { centre: Vec2::ZERO, radius: 9.0 });
    stage.app.world_mut().get_mut::<ForestEdits>(forest).unwrap().push(refresh);
    step(&mut stage.app, 0.0);
    let refreshed = settled(&mut stage);
    assert!(differences(&before, &refreshed) > 300 && !is_hit(&mut stage.app));
    let ask = |In(forest), forests: Forests| forests.field(forest, "houses", Vec2::X * 10.0);
    assert_eq!(stage.app.world_mut().run_system_cached_with(ask, forest).unwrap(), Some(2.0));
    stage.app.world_mut().despawn(forest);
    spawn(&mut stage.app, &with_houses(), fields);
    assert_eq!(differences(&refreshed, &settled(&mut stage)), 0);
}

#[test]
fn a_field_that_is_no_number_is_reported_once_and_the_forest_stays() {
    let mut app = server(None);
    let houses = |function: fn(Vec2) -> f32| ForestFields::default().with("houses", function);
    let forest = spawn(&mut app, &with_houses(), houses(|at| if at.x > 500.0 { f32::NAN } else { at.y }));
    let before = places(app.world_mut(), Vec3::ZERO);
    assert!(before.len() > 50 && before.iter().all(|at| at.z > 0.0) && error(&app, forest).is_empty());
    for _ in 0..3 {
        assert!(places(app.world_mut(), Vec3::X * 900.0).iter().any(|at| at.z < 0.0));
        step(&mut app, 0.0);
    }
    assert!(
        app.world().resource::<Heard>().failed.len() == 1 && error(&app, forest).contains("`fields.houses`: it is NaN")
    );

    let refresh = ForestEdit::Refresh(ForestRegion::Circle { centre: Vec2::X * 900.0, radius: 50.0 });
    app.world_mut().get_mut::<ForestEdits>(forest).unwrap().push(refresh);
    (0..2).for_each(|_| step(&mut app, 0.0));
    assert_eq!(error(&app, forest), "", "the game may have mended it");

    app.world_mut().entity_mut(forest).insert(houses(|_| f32::NAN));
    until(&mut app, "the error", |world| world.resource::<Heard>().failed.len() == 2);
    assert_eq!(places(app.world_mut(), Vec3::ZERO), before);
    app.world_mut().entity_mut(forest).insert(houses(|at| -at.y));
    until(&mut app, "the mended field", |world| world.get::<PlantError>(forest).is_none());
    assert!(places(app.world_mut(), Vec3::ZERO).iter().all(|at| at.z < 0.0));
    app.world_mut().entity_mut(forest).remove::<ForestFields>();
    until(&mut app, "the error", |world| world.get::<PlantError>(forest).is_some());
    assert!(error(&app, forest).contains("the game gives no function"));
}

#[test]
fn a_field_colours_grass_and_shortens_it_as_its_own_values_would() {
    let (_turn, mut stage) = renderer(default(), None, |app| {
        _ = app.insert_resource(GlobalAmbientLight { brightness: 2000.0, ..default() })
    });
    set_quality(&mut stage, 8.0);
    stage.app.world_mut().spawn(camera(Vec3::ZERO, Vec3::new(0.0, 0.6, 0.8), 4.0));
    let mut draw = |color: [f64; 3], change: fn(Grass) -> Grass| {
        let mut grass = change(Grass::default());
        (grass.color, grass.dry) = (color, 0.0);
        let meadow = Description::new().with_layer(Layer::new("grass", 0.15).with_distance(60.0).with_grass(grass));
        let forest = spawn_plan(&mut stage.app, ForestPlan::new(&meadow).unwrap(), ());
        let picture = settled(&mut stage);
        stage.app.world_mut().despawn(forest);
        picture
    };
    let (green, red) = ([0.1, 0.8, 0.1], [0.8, 0.1, 0.1]);
    let plain = draw(red, |grass| grass);
    assert_eq!(differences(&plain, &draw(green, |grass| grass.with_color_by("1", [0.8, 0.1, 0.1]))), 0);
    let halves = draw(green, |grass| grass.with_color_by("x > 0", [0.8, 0.1, 0.1]));
    assert!(find(&halves, is_green).1 < 40.0 && find(&halves, is_red).1 > 88.0);
    let (whole, short) = (find(&plain, is_red).0, find(&draw(red, |grass| grass.with_length_by("0.3")), is_red).0);
    assert!(whole > 1000 && (whole / 5..whole / 2).contains(&short), "{short} of {whole}");
}

/// A glTF file of one square, 2 m wide at a height of 0.1 m, with these scenes and nodes.
fn write_gltf(folder: &std::path::Path, mut file: serde_json::Value) {
    let corners =
        [[-1_f32, -1.0], [-1.0, 1.0], [1.0, 1.0], [-1.0, -1.0], [1.0, 1.0], [1.0, -1.0]].map(|[x, z]| [x, 0.1, z]);
    fs::write(folder.join("square.bin"), bytemuck::bytes_of(&corners)).unwrap();
    let mesh = serde_json::json!({
        "asset": {"version": "2.0"},
        "buffers": [{"uri": "square.bin", "byteLength": 72}],
        "bufferViews": [{"buffer": 0, "byteLength": 72}],
        "accessors": [{"bufferView": 0, "componentType": 5126, "count": 6, "type": "VEC3", "min": [-1, 0.1, -1], "max": [1, 0.1, 1]}],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0}}]}],
    });
    file.as_object_mut().unwrap().extend(mesh.as_object().unwrap().clone());
    fs::write(folder.join("square.gltf"), file.to_string()).unwrap();
}

fn warnings(app: &mut App, forest: Entity) -> String {
    let ask =
        |In(forest), forests: Forests| String::from_iter(forests.warnings(forest).iter().map(ToString::to_string));
    app.world_mut().run_system_cached_with(ask, forest).unwrap()
}

#[test]
fn a_whole_scene_is_the_ground_where_its_nodes_put_it_and_a_model_can_be_centred() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path().canonicalize().unwrap();
    let file = serde_json::json!({
        "scene": 1,
        "scenes": [{"nodes": [2]}, {"nodes": [0]}],
        "nodes": [
            {"mesh": 0, "scale": [50, 50, 50], "children": [1]},
            {"mesh": 0, "scale": [0.1, 2, 0.1], "translation": [0.2, 0, 0]},
            {"mesh": 0, "scale": [0.25, 0.25, 0.25], "translation": [12, 0, 0]},
        ],
    });
    write_gltf(&folder, file);
    let (_turn, mut stage) = renderer(default(), Some(watching(&folder)), |_| {});
    let app = &mut stage.app;
    let on = |mesh: &str| Description::new().with_ground(Terrain::Mesh(mesh.into())).with_layer(posts());
    let scene = ForestGround::from_scene(app.world().resource::<AssetServer>().load("square.gltf#Scene1"));
    for (mesh, ground) in [("square.gltf", None), ("square.gltf#Scene1", None), ("square.gltf#Scene0", Some(scene))] {
        let forest = match ground {
            Some(ground) => spawn(app, &on(mesh), ground),
            None => spawn(app, &on(mesh), ()),
        };
        let found = places(app.world_mut(), Vec3::ZERO);
        let is_on_the_ledge = |at: &Vec3| (at.xz() - Vec2::X * 10.0).abs().max_element() < 5.0;
        assert!(found.len() > 150 && found.iter().any(is_on_the_ledge), "{mesh}: {}", error(app, forest));
        assert!(found.iter().all(|at| (at.y - if is_on_the_ledge(at) { 10.0 } else { 5.0 }).abs() < 1e-3), "{mesh}");
        assert_eq!(warnings(app, forest), "");
        app.world_mut().despawn(forest);
    }
    let forest = spawn(app, &on("square.gltf#Mesh0/Primitive0"), ());
    assert!(
        places(app.world_mut(), Vec3::ZERO).len() < 4 && warnings(app, forest).contains("the transform of the node")
    );
    app.world_mut().despawn(forest);

    for (centred, counts) in [(false, 0..4), (true, 630..780)] {
        let mut rock = LayerSpecies::model("square.gltf#Scene0");
        rock.centred = centred;
        let rocks = Description::new().with_layer(Layer::new("trees", 1.0).with_species(rock));
        let forest = spawn_plan(app, ForestPlan::new(&rocks).unwrap(), ());
        assert!(counts.contains(&places(app.world_mut(), Vec3::ZERO).len()), "{}", error(app, forest));
        assert_eq!(warnings(app, forest).contains("say `centred: true`"), !centred);
        app.world_mut().despawn(forest);
    }
}

#[test]
fn near_reaches_as_far_in_a_forest_of_any_scale() {
    let mut app = server(None);
    for scale in [Vec3::new(1.0, 4.0, 1.0), Vec3::new(2.0, 1.0, 0.5), Vec3::new(-1.0, 0.2, 1.0)] {
        let forest = spawn(&mut app, &Description::new().with_layer(posts()), Transform::from_scale(scale));
        let mut wide = near(app.world_mut(), "trees", Vec3::ZERO, 90.0);
        wide.retain(|plant| plant.transform.translation.length() <= 20.0);
        assert!((150..200).contains(&wide.len()), "{scale}: {}", wide.len());
        assert_eq!(near(app.world_mut(), "trees", Vec3::ZERO, 20.0), wide);
        app.world_mut().despawn(forest);
    }
}

#[test]
fn the_manuals_forests_are_read() {
    for page in ["forests", "worlds"] {
        let text = text_of(&format!("docs/{page}.md"));
        let blocks: Vec<_> = text.split("```ron\n").skip(1).filter_map(|rest| rest.split("```").next()).collect();
        assert!(!blocks.is_empty());
        blocks.iter().for_each(|block| drop(block.parse::<Description>().unwrap()));
    }
}
