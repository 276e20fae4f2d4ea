//! What users have stored must open in every later version. The files under `tests/stored/` never change.

use bevy::ecs::entity::EntityHashMap;
use bevy::prelude::*;
use bevy::world_serialization::serde::WorldDeserializer;
use bevy::world_serialization::{DynamicWorld, DynamicWorldBuilder};
use bevy_lsystem::prelude::*;
use bevy_lsystem::{ForestPlantId, LodSettings, LodViewer, PlantLimits, RemovedPlants, ShowRig, ShowWind};
use serde::de::DeserializeSeed;

use crate::common::*;

fn assets() -> Option<AssetPlugin> {
    Some(AssetPlugin { watch_for_changes_override: Some(false), ..watching(&project("tests/stored/0.1")) })
}

/// Bevy's default features do this by themselves.
pub fn register(app: &mut App) {
    app.register_type::<(Transform, ChildOf, Children, Name, Mesh3d, Visibility)>();
}

fn plant(server: &AssetServer) -> (Plant, Growth, PlantWind, Lod, Transform) {
    (
        Plant::new(server.load("stem.lsys")).with_seed(7).with_steps(1).with_constant("size", 3.5),
        Growth::held_at(0.5),
        PlantWind::own(Vec3::X).with_flex(2.0),
        Lod::Fixed(1),
        Transform::from_xyz(1.0, 2.0, 3.0),
    )
}

fn forest(server: &AssetServer) -> (Forest, RemovedPlants) {
    let id: ForestPlantId = serde_json::from_str(r#"{"layer": 5, "cell": [1, -2]}"#).unwrap();
    let forest = Forest::new(server.load("copse.forest.ron")).with_seed(4).with_distance("trees", 60.0);
    (forest, RemovedPlants([id].into_iter().collect()))
}

fn script(server: &AssetServer) -> ProcGen {
    ProcGen::new(server.load("hedge.gen")).with_seed(2).with_steps(9).with_parameter("span", 4.0).with_symbol([1, 2])
}

fn save(world: &mut World, entities: Vec<Entity>) -> String {
    let registry = world.resource::<AppTypeRegistry>().read();
    let builder = DynamicWorldBuilder::from_world(world, &registry).extract_entities(entities.into_iter());
    let builder = builder.deny_all_resources().allow_resource::<Wind>().allow_resource::<Season>();
    let builder = builder.allow_resource::<LodSettings>().allow_resource::<PlantLimits>();
    builder.extract_resources().build().serialize(&registry).unwrap()
}

pub fn load(world: &mut World, text: &str) {
    let (registry, mut server) = (world.resource::<AppTypeRegistry>().clone(), world.resource::<AssetServer>().clone());
    let reader = WorldDeserializer { type_registry: &registry.read(), load_from_path: &mut server };
    let scene: DynamicWorld = reader.deserialize(&mut ron::Deserializer::from_str(text).unwrap()).unwrap();
    scene.write_to_world(world, &mut EntityHashMap::default()).unwrap();
}

pub fn only<C: Component + Clone>(world: &mut World) -> C {
    world.query::<&C>().single(world).unwrap().clone()
}

#[test]
fn a_scene_of_the_first_release_opens_whole() {
    let mut app = server(assets());
    register(&mut app);
    let (server, world) = (app.world().resource::<AssetServer>().clone(), app.world_mut());
    let zone = WindZone::replacing(ZoneShape::Cuboid(Vec3::ONE), Vec3::Z).with_softness(0.5);
    let (wind, lod) = (Wind::GALE.toward(Dir3::Z), LodSettings::default().with_quality(0.5));
    let limits = PlantLimits(bevy_lsystem::Limits::game().with_steps(77));
    load(world, &text_of("tests/stored/0.1/yard.scn.ron"));

    let stored = (only::<Plant>(world), only::<Growth>(world), only::<PlantWind>(world), only::<Lod>(world));
    let stem = world.query_filtered::<Entity, (With<ShowRig>, With<PlantMaterials>)>().single(world).unwrap();
    assert_eq!((stored.0, stored.1, stored.2, stored.3, *world.get::<Transform>(stem).unwrap()), plant(&server));
    assert_eq!(((only(world), only(world)), only(world)), (forest(&server), script(&server)));
    assert_eq!((only(world), only(world), only(world)), (zone, Pusher::new(2.0), AtSocket(1)));
    assert_eq!(world.query_filtered::<&ShowWind, With<LodViewer>>().single(world).unwrap().size, 9.0);
    assert_eq!(
        (world.resource(), world.resource(), world.resource(), world.resource()),
        (&wind, &lod, &limits, &Season::AUTUMN)
    );

    until(&mut app, "all three and the script's plant", |world| world.resource::<Heard>().ready.len() == 4);
    let count = |forests: Forests| forests.near("trees", Vec3::ZERO, 20.0).count();
    assert_eq!((segments(app.world(), stem), app.world_mut().run_system_cached(count).unwrap()), (Some(2), 27));
}

#[test]
fn what_has_grown_comes_back_from_a_scene_looking_the_same_with_nothing_twice() {
    let look = |fill: &dyn Fn(&mut World)| {
        let (_turn, mut stage) = renderer(default(), assets(), register);
        fill(stage.app.world_mut());
        stage.app.world_mut().spawn(camera(Vec3::Y, Vec3::Z, 24.0));
        stage.wait_for_plants();
        stage.warm_up();
        let picture = stage.picture();
        let world = stage.app.world_mut();
        let entities: Vec<_> =
            world.query_filtered::<Entity, (With<Transform>, Without<Camera>)>().iter(world).collect();
        (entities.len(), picture, save(world, entities))
    };
    let (count, picture, text) = look(&|world| {
        let server = world.resource::<AssetServer>().clone();
        world.spawn(plant(&server));
        world.spawn(forest(&server));
        world.spawn(script(&server));
    });
    let (count_again, picture_again, _) = look(&|world| load(world, &text));
    // The three, and children of each. A forest's plants are no entities.
    assert!(count > 9, "{count}");
    assert!(picture.pixels().filter(|&pixel| *pixel != picture[(0, 0)]).count() > 200);
    assert_eq!(count, count_again);
    assert!(picture == picture_again);
}

#[test]
fn edits_and_cuts_come_back_from_a_scene_with_no_plant_twice() {
    let mut app = server(assets());
    register(&mut app);
    let server = app.world().resource::<AssetServer>().clone();
    let wood = app.world_mut().spawn((forest(&server), StormDamage::default().with_seed(3), Resprout::over(9.0))).id();
    let cuts = PlantCuts(vec![PlantCut::new(0, 0.5)]);
    app.world_mut().spawn((plant(&server), cuts.clone(), PlantBurn(0.5), TrunkCollider::default()));
    until(&mut app, "both", |world| world.resource::<Heard>().ready.len() == 2);
    let (tree, road) =
        (near(app.world_mut(), "trees", Vec3::ZERO, 20.0).remove(0), vec![Vec2::splat(30.0), Vec2::splat(40.0)]);
    let edits =
        vec![ForestEdit::Clear(ForestRegion::Road { points: road, width: 2.0 }), ForestEdit::Cut(tree.id, cuts[0])];
    app.world_mut().entity_mut(wood).insert(ForestEdits(edits.clone()));
    let have_grown = |world: &mut World| world.query::<&ForestMember>().iter(world).count() == 1 && are_loaded(world);
    until(&mut app, "the stump", have_grown);
    let entities = app.world_mut().query_filtered::<Entity, With<Transform>>().iter(app.world()).collect();
    let text = save(app.world_mut(), entities);

    let mut app = crate::common::server(assets());
    register(&mut app);
    load(app.world_mut(), &text);
    until(&mut app, "the stump again", have_grown);
    let world = app.world_mut();
    assert_eq!(only::<ForestEdits>(world).0, edits);
    assert_eq!(world.query::<&PlantCuts>().iter(world).collect::<Vec<_>>(), [&cuts; 2]);
    assert_eq!(world.query::<&StormDamage>().iter(world).next().unwrap().seed, 3);
}

#[test]
fn a_plant_that_is_cloned_with_its_children_grows_its_own() {
    let mut app = server(None);
    let plant = spawn_grown(&mut app, "axiom = F @leaf", ());
    let clone =
        app.world_mut().entity_mut(plant).clone_and_spawn_with_opt_out(|cloner| _ = cloner.linked_cloning(true));
    until(&mut app, "the clone", |world| world.resource::<Heard>().ready.contains(&clone));
    assert_eq!([plant, clone].map(|own| app.world().get::<Children>(own).unwrap().len()), [2, 2]);
}

#[test]
fn no_type_is_stored_under_the_name_of_a_private_module() {
    let (_turn, stage) = renderer(default(), None, |_| {});
    let registry = stage.app.world().resource::<AppTypeRegistry>().read();
    let paths: Vec<_> =
        registry.iter().map(|own| own.type_info().type_path()).filter(|own| own.contains("bevy_lsystem")).collect();
    let is_private = |path: &&&str| {
        path.replace("procgen::", "").split("bevy_lsystem::").skip(1).any(|rest| rest.starts_with(char::is_lowercase))
    };
    assert!(paths.len() > 30 && !paths.iter().any(|path| is_private(&path)), "{paths:#?}");
}
