//! What a game puts on a plant's or a forest's entity, or does to it.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use bevy::camera::visibility::RenderLayers;
use bevy::ecs::entity_disabling::Disabled;
use bevy::light::{CascadeShadowConfigBuilder, NotShadowCaster, NotShadowReceiver};
use bevy_lsystem::ProcGenScript;
use bevy_lsystem::procgen::Script;

use super::*;

#[test]
fn a_plant_from_a_pool_grows_once_it_is_enabled() {
    let mut app = server(None);
    let plant = plant_of(&mut app, "size = 1\naxiom = F(size)");
    let pooled = app.world_mut().spawn((plant.clone(), Disabled)).id();
    let height = |world: &World| world.get::<Grown>(pooled).map(|grown| grown.skeleton().segments()[0].end.y);
    (0..5).for_each(|_| step(&mut app, 0.1));
    assert_eq!(height(app.world()), None);
    app.world_mut().entity_mut(pooled).remove::<Disabled>();
    until(&mut app, "the plant", |world| height(world) == Some(1.0));

    app.world_mut().entity_mut(pooled).insert((Disabled, plant.with_constant("size", 2.0)));
    (0..5).for_each(|_| step(&mut app, 0.1));
    app.world_mut().entity_mut(pooled).remove::<Disabled>();
    until(&mut app, "the change", |world| height(world) == Some(2.0));
}

#[test]
fn a_hidden_or_disabled_forest_places_nothing_until_it_is_back() {
    let (_turn, mut stage) = renderer(default(), None, |_| {});
    let (forest, samples) =
        (forest_of(&mut stage.app, BERRY, "", "spacing: 2, distance: 60,"), Arc::new(AtomicUsize::new(0)));
    let counter = samples.clone();
    let ground = ForestGround::from_fn(move |_| Some(0.0).inspect(|_| _ = counter.fetch_add(1, Ordering::Relaxed)));
    let world = stage.app.insert_resource(GlobalAmbientLight { brightness: 3000.0, ..default() }).world_mut();
    let place = Transform::from_xyz(0.0, 20.0, 0.0).looking_to(Dir3::NEG_Y, Dir3::X);
    let (eye, forest) = (world.spawn(perspective_camera(place)).id(), world.spawn((forest, ground)).id());
    let travel = |stage: &mut Offscreen| {
        samples.store(0, Ordering::Relaxed);
        stage.app.world_mut().get_mut::<Transform>(eye).unwrap().translation.x += 1000.0;
        let area = find(&settled(stage), is_red).0;
        (area > 0, samples.load(Ordering::Relaxed) > 0)
    };
    assert_eq!(travel(&mut stage), (true, true));
    stage.app.world_mut().entity_mut(forest).insert(Visibility::Hidden);
    assert_eq!(travel(&mut stage), (false, false));
    stage.app.world_mut().entity_mut(forest).insert((Visibility::Inherited, Disabled));
    assert_eq!(travel(&mut stage), (false, false));
    stage.app.world_mut().entity_mut(forest).remove::<Disabled>();
    assert_eq!(travel(&mut stage), (true, true));
}

#[test]
fn both_heed_layers_and_disabling_that_come_and_go() {
    let (_turn, mut pair) = Pair::new(|_| {});
    pair.insert_on_both(RenderLayers::layer(2));
    assert_eq!(pair.areas(), [0, 0]);
    pair.replace_camera(RenderLayers::layer(2));
    pair.assert_both_sway("another layer");
    pair.remove_from_both::<RenderLayers>();
    pair.replace_camera(());
    pair.assert_both_sway("the first layer again");
    pair.insert_on_both(Disabled);
    assert_eq!(pair.areas(), [0, 0]);
    pair.remove_from_both::<Disabled>();
    pair.assert_both_sway("enabled again");
}

#[test]
fn both_can_be_told_to_cast_and_to_receive_no_shadows() {
    let (_turn, mut pair) = Pair::new(|_| {});
    let world = pair.world();
    world.insert_resource(GlobalAmbientLight::NONE);
    let cascades = CascadeShadowConfigBuilder { num_cascades: 1, maximum_distance: 20.0, ..default() };
    let from_right = Transform::from_xyz(0.4, 0.0, 1.0).looking_at(Vec3::ZERO, Vec3::Y);
    world.spawn((DirectionalLight { shadow_maps_enabled: true, ..default() }, cascades.build(), from_right));
    let slab = Mesh3d(world.resource_mut::<Assets<Mesh>>().add(Cuboid::new(40.0, 40.0, 0.1)));
    let white = MeshMaterial3d(world.resource_mut::<Assets<StandardMaterial>>().add(Color::WHITE));
    world.spawn((slab.clone(), white.clone(), Transform::from_xyz(0.0, 0.0, -2.0)));
    let shadows = |pair: &mut Pair| {
        let picture = settled(&mut pair.stage);
        let half = |left| image::imageops::crop_imm(&picture, left, 0, 44, 128).to_image();
        [0, 44].map(|left| find(&half(left), |[red, green, ..]| red < 30 && green < 30).0)
    };
    let cast = shadows(&mut pair);
    pair.insert_on_both(NotShadowCaster);
    let left = shadows(&mut pair);
    assert!((0..2).all(|index| cast[index] > left[index] + 80 && left[index] < 40), "{cast:?} {left:?}");
    pair.remove_from_both::<NotShadowCaster>();
    assert_eq!(shadows(&mut pair), cast);

    pair.world().spawn((slab, white, Transform::from_xyz(0.0, 0.0, 10.0)));
    assert_eq!(pair.areas(), [0, 0]);
    pair.insert_on_both(NotShadowReceiver);
    pair.assert_both_sway("no shadows received");
}

#[test]
fn a_scripts_meshes_and_plants_take_its_layers() {
    let mut app = server(None);
    let text = "int init() { Plant fern; fern.file = \"species:fern\"; appendSymbol(fern); Box b; b.size = vec3(1.0, 1.0, 1.0); appendSymbol(b); }";
    let script = app.world_mut().resource_mut::<Assets<ProcGenScript>>().add(Script::parse(text).unwrap());
    let scene = app.world_mut().spawn((ProcGen::new(script), RenderLayers::layer(2))).id();
    until(&mut app, "the scene", |world| world.get::<Generated>(scene).is_some());
    for layer in [2, 5] {
        let world = app.world_mut();
        let found: Vec<_> = world.query_filtered::<Option<&RenderLayers>, With<Mesh3d>>().iter(world).collect();
        assert!(
            found.len() > 2 && found.iter().all(|&layers| layers == Some(&RenderLayers::layer(layer))),
            "{found:?}"
        );
        world.entity_mut(scene).insert(RenderLayers::layer(5));
        step(&mut app, 0.0);
    }
}

#[test]
fn both_bend_downwind_when_mirrored_stretched_or_far_from_the_origin() {
    let (_turn, mut pair) = Pair::new(|_| {});
    let (root, camera) = (pair.root, pair.camera);
    for scale in [Vec3::new(-1.0, 1.0, 1.0), Vec3::new(1.2, 1.4, 0.5)] {
        pair.world().entity_mut(root).insert(Transform::from_scale(scale));
        pair.assert_both_sway(&format!("a scale of {scale}"));
    }
    pair.world().entity_mut(root).insert(Transform::from_xyz(30_000.0, 0.0, -30_000.0));
    pair.world().entity_mut(camera).insert(ChildOf(root));
    pair.assert_both_sway("42 km out");
}

#[test]
fn bevys_mesh_picking_finds_a_plant_and_nothing_that_is_not_drawn_where_it_says() {
    let (_turn, mut pair) = Pair::new(|_| {});
    settled(&mut pair.stage);
    let owners = |In(through): In<Vec3>, mut rays: MeshRayCast, parents: Query<&ChildOf>| -> Vec<Entity> {
        let hits = rays.cast_ray(Ray3d::new(through + Vec3::new(0.0, 1.0, 200.0), Dir3::NEG_Z), &default());
        hits.iter().map(|&(part, _)| parents.get(part).unwrap().parent()).collect()
    };
    let forest = pair.forest;
    // A forest's meshes are at its origin, as far as Bevy knows.
    let origin = pair.world().get::<Transform>(forest).unwrap().translation;
    let [plant, nothing] =
        [Vec3::X * -2.0, origin].map(|through| pair.world().run_system_cached_with(owners, through).unwrap());
    assert_eq!((plant, nothing), (vec![pair.plant], vec![]));
}

#[test]
fn leaving_a_state_frees_all_that_both_had() {
    #[derive(States, Clone, Debug, Default, PartialEq, Eq, Hash)]
    enum Screen {
        #[default]
        Level,
        Menu,
    }
    let (_turn, mut pair) = Pair::new(|app| _ = app.init_state::<Screen>());
    pair.insert_on_both(DespawnOnExit(Screen::Level));
    pair.assert_both_sway("a state");
    pair.world().resource_mut::<NextState<Screen>>().set(Screen::Menu);
    assert_eq!(pair.areas(), [0, 0]);
    until(&mut pair.stage.app, "the assets to go", |world| {
        world.resource::<Assets<bevy_lsystem::PlantMaterial>>().is_empty()
            && world.resource::<Assets<LSystem>>().is_empty()
            && world.query::<&Mesh3d>().iter(world).next().is_none()
    });
}
