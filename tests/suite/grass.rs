//! Layers of grass, as they are drawn.

use bevy::core_pipeline::prepass::{DeferredPrepass, DepthPrepass, MotionVectorPrepass, NormalPrepass};
use bevy::diagnostic::DiagnosticsStore;
use bevy::light::CascadeShadowConfigBuilder;
use bevy::pbr::DefaultOpaqueRendererMethod;
use bevy::prelude::*;
use bevy_lsystem::LSystemDiagnosticsPlugin as Counts;
use bevy_lsystem::prelude::*;

use crate::common::offscreen::Offscreen;
use crate::common::*;

struct Meadow {
    stage: Offscreen,
    camera: Entity,
    forest: Entity,
}

impl Meadow {
    /// `layer` has the fields after the name. It is seen as on a screen of 1,080 lines.
    fn new(side: u32, layer: &str, ground: Color, extra: fn(&mut App)) -> (impl Sized, Self) {
        let (turn, mut stage) = renderer_of_size(side, default(), None, extra);
        set_quality(&mut stage, 1080.0 / side as f32);
        let forest = forest_from(&mut stage.app, &format!("(layers: [(name: \"grass\", {layer})])"));
        let world = stage.app.insert_resource(GlobalAmbientLight { brightness: 600.0, ..default() }).world_mut();
        let plane = Mesh3d(world.resource_mut::<Assets<Mesh>>().add(Plane3d::default().mesh().size(900.0, 900.0)));
        let matte = StandardMaterial { perceptual_roughness: 1.0, reflectance: 0.0, ..ground.into() };
        let matte = MeshMaterial3d(world.resource_mut::<Assets<StandardMaterial>>().add(matte));
        world.spawn((plane, matte));
        let cascades = CascadeShadowConfigBuilder { num_cascades: 1, maximum_distance: 20.0, ..default() };
        let sun = DirectionalLight { illuminance: 5000.0, shadow_maps_enabled: true, ..default() };
        world.spawn((sun, cascades.build(), Transform::from_xyz(1.0, 1.5, 0.4).looking_at(Vec3::ZERO, Vec3::Y)));
        let camera = world.spawn(camera(Vec3::ZERO, Vec3::Y, 4.0)).id();
        let forest = world.spawn(forest).id();
        (turn, Self { stage, camera, forest })
    }

    fn look(&mut self, eye: Vec3, focus: Vec3) {
        let place = Transform::from_translation(eye).looking_at(focus, Vec3::Y);
        self.stage.app.world_mut().entity_mut(self.camera).insert((Projection::default(), place));
    }
}

const RED: Color = Color::srgb(1.0, 0.0, 0.0);
const GREEN_GRASS: &str = "spacing: 0.04, distance: 100, grass: (color: (0.1, 0.8, 0.1), dry: 0)";

#[test]
fn dense_grass_hides_the_ground_in_every_pass_and_its_season_turns_it() {
    for is_deferred in [false, true] {
        let deferred = |app: &mut App| _ = app.insert_resource(DefaultOpaqueRendererMethod::deferred());
        let (_turn, mut meadow) = Meadow::new(128, GREEN_GRASS, RED, if is_deferred { deferred } else { |_| {} });
        meadow.look(Vec3::Y * 1.7, Vec3::new(0.0, 0.0, -3.5));
        let mut eye = meadow.stage.app.world_mut().entity_mut(meadow.camera);
        eye.insert((DepthPrepass, NormalPrepass, MotionVectorPrepass));
        if is_deferred {
            eye.insert(DeferredPrepass);
        }
        let summer = settled(&mut meadow.stage);
        let (grass, ground) = (find(&summer, is_green).0, find(&summer, is_red).0);
        assert!(grass > 13_000 && ground < 2500, "{grass} and {ground}");
        meadow.stage.app.insert_resource(Season::WINTER);
        assert!(find(&settled(&mut meadow.stage), is_green).0 < grass / 20);
    }
}

#[test]
fn there_is_a_blade_for_each_square_of_the_spacing_near_the_camera() {
    let specks = "spacing: 0.0625, grass: (color: (0, 1, 0), dry: 0, length: (0.012, 0.012), width: 0.008, lean: 60)";
    let (_turn, mut meadow) = Meadow::new(512, specks, RED, |_| {});
    meadow.stage.app.world_mut().entity_mut(meadow.camera).insert(camera(Vec3::ZERO, Vec3::Y, 1.0));
    let picture = settled(&mut meadow.stage);
    let mut blades: Vec<IVec2> = Vec::new();
    for (x, y, _) in picture.enumerate_pixels().filter(|(.., pixel)| is_green(pixel.0)) {
        let at = UVec2::new(x, y).as_ivec2();
        blades.extend(blades.iter().all(|other| other.distance_squared(at) > 64).then_some(at));
    }
    assert!((200..=270).contains(&blades.len()), "{} blades on a square metre", blades.len());
}

#[test]
fn it_thins_with_no_step_in_colour_and_ends_unseen_on_ground_of_its_colour() {
    let (_turn, mut meadow) =
        Meadow::new(256, "spacing: 0.06, distance: 100, grass: (dry: 0)", Color::srgb(0.33, 0.47, 0.16), |_| {});
    // From 17 m at the bottom of the picture to 200 m at its top.
    meadow.look(Vec3::Y * 10.0, Vec3::new(0.0, 0.0, -21.0));
    meadow.stage.app.world_mut().entity_mut(meadow.camera).insert(Msaa::Sample4);
    let picture = settled(&mut meadow.stage);
    let bands: Vec<_> = (0..64).map(|band| mean_light(&picture, |_, y| y / 4 == band)).collect();
    let steps = bands.windows(2).map(|pair| pair[0].distance(pair[1]) / pair[0].length());
    assert!(steps.clone().all(|step| step < 0.05), "{:?}", steps.collect::<Vec<_>>());
    meadow.stage.app.world_mut().despawn(meadow.forest);
    assert!(differences(&settled(&mut meadow.stage), &picture) > 5000);
}

#[test]
fn half_a_million_blades_are_under_two_million_triangles_and_three_draw_calls() {
    let (_turn, mut meadow) =
        Meadow::new(64, "spacing: 0.03, distance: 120, grass: ()", RED, |app| _ = app.add_plugins(Counts));
    set_quality(&mut meadow.stage, 2.0 * 1080.0 / 64.0);
    meadow.look(Vec3::Y, Vec3::new(0.0, 0.0, -9.0));
    settled(&mut meadow.stage);
    let count = |path| meadow.stage.app.world().resource::<DiagnosticsStore>().get(&path).unwrap().value().unwrap();
    let (blades, triangles) = (count(Counts::GRASS_BLADES), count(Counts::TRIANGLES));
    println!("{blades} blades, {triangles} triangles");
    assert!(
        blades > 5e5 && triangles / blades < 4.0 && count(Counts::FOREST_DRAW_CALLS) == 3.0,
        "{blades}, {triangles}"
    );
}

#[test]
fn it_follows_the_ground_its_holes_and_the_clearing_and_takes_shadows() {
    let layer = format!("clearing: 1, {GREEN_GRASS}");
    let (_turn, mut meadow) = Meadow::new(128, &layer, RED, |_| {});
    let ramp = ForestGround::from_fn(|at| (at.y < 1.0).then_some(0.5 * at.x));
    meadow.stage.app.world_mut().entity_mut(meadow.forest).insert(ramp);
    meadow.stage.app.world_mut().entity_mut(meadow.camera).insert(camera(Vec3::ZERO, Vec3::Y, 8.0));
    let picture = settled(&mut meadow.stage);
    let grass_round =
        |x: u32, y: u32| find(&image::imageops::crop_imm(&picture, x - 6, y - 6, 12, 12).to_image(), is_green).0;
    // On the ramp; in the clearing; where the ramp is under the plane; over the hole.
    assert!(grass_round(110, 30) > 20 && [grass_round(64, 64), grass_round(16, 30), grass_round(110, 110)] == [0; 3]);

    let world = meadow.stage.app.world_mut();
    let slab = Mesh3d(world.resource_mut::<Assets<Mesh>>().add(Cuboid::new(30.0, 0.1, 30.0)));
    let material = MeshMaterial3d(world.resource_mut::<Assets<StandardMaterial>>().add(RED));
    world.spawn((slab, material, Transform::from_xyz(10.0, 17.0, 4.0)));
    let [open, shaded] =
        [picture, settled(&mut meadow.stage)].map(|picture| mean_light(&picture, |x, y| x > 90 && y < 60).y);
    assert!(shaded < 0.4 * open, "{shaded} and {open}");
}

#[test]
fn wind_zones_gusts_and_pushers_bend_it() {
    let upright = "spacing: 0.06, grass: (color: (0.1, 0.8, 0.1), dry: 0, lean: 0)";
    let (_turn, mut meadow) = Meadow::new(128, upright, RED, |_| {});
    let calm = settled(&mut meadow.stage);
    // From above, upright blades are hardly seen.
    let grass_after = |meadow: &mut Meadow, wind, seconds| find(&after(&mut meadow.stage, wind, seconds), is_green);
    let counts = [find(&calm, is_green).0, grass_after(&mut meadow, Wind::STRONG, 50.0).0];
    assert!(counts[0] < 300 && counts[1] > 4000, "{counts:?}");
    assert!(after(&mut meadow.stage, Wind::CALM, 100.0) == calm);
    let zone = WindZone::adding(ZoneShape::Cuboid(Vec3::splat(1.5)), Vec3::Z * 12.0);
    let world = meadow.stage.app.world_mut();
    let sources = [
        world.spawn((zone, Transform::from_xyz(1.0, 0.0, 0.0))).id(),
        world.spawn((Pusher::new(0.7), Transform::from_xyz(99.0, 0.2, 0.0))).id(),
    ];
    let (count, column) = grass_after(&mut meadow, Wind::CALM, 10.0);
    assert!(count > 400 && column > 85.0, "{count} at {column}");
    meadow.stage.app.world_mut().despawn(sources[0]);
    meadow.stage.app.world_mut().get_mut::<Transform>(sources[1]).unwrap().translation.x = -1.0;
    let (count, column) = grass_after(&mut meadow, Wind::CALM, 10.0);
    assert!(count > 200 && column < 43.0, "{count} at {column}");
    meadow.stage.app.world_mut().despawn(sources[1]);
    grass_after(&mut meadow, Wind::CALM, 10.0);
    meadow.stage.app.world_mut().write_message(Gust::new(Vec3::X * -5.0, 14.0));
    assert!((0..6).any(|_| grass_after(&mut meadow, Wind::CALM, 0.4).0 > 3000));
}

/// The height of the tallest blades in each quarter of a view from the side, which is 4 m wide.
fn heights(meadow: &mut Meadow) -> [f32; 4] {
    let picture = settled(&mut meadow.stage);
    [0, 1, 2, 3].map(|quarter| {
        let is_grass = |y: &u32| (8..24).any(|x| is_green(picture[(32 * quarter + x, *y)].0));
        (0..64).find(is_grass).map_or(0.0, |top| (64 - top) as f32 / 32.0)
    })
}

#[test]
fn grass_is_mown_to_a_height_and_a_trail_is_trampled_and_fades() {
    let tall = "spacing: 0.04, distance: 40, grass: (color: (0.1, 0.8, 0.1), dry: 0, length: (0.8, 1), lean: 5)";
    let (_turn, mut meadow) = Meadow::new(128, tall, RED, |_| {});
    let world = meadow.stage.app.world_mut();
    world.entity_mut(meadow.camera).insert(camera(Vec3::ZERO, Vec3::Z, 4.0));
    let strip =
        |x: f32, width: f32| ForestRegion::Rectangle { centre: Vec2::X * x, size: Vec2::new(width, 200.0), angle: 0.0 };
    let clear = |z: f32| {
        ForestEdit::Clear(ForestRegion::Rectangle { centre: Vec2::Y * z, size: Vec2::splat(98.0), angle: 0.0 })
    };
    world.entity_mut(meadow.forest).insert(ForestEdits(vec![clear(50.0), clear(-50.0)]));
    let are_within = |heights: [f32; 4], ranges: [[f32; 2]; 4]| {
        assert!(heights.iter().zip(ranges).all(|(height, [min, max])| (min..max).contains(height)), "{heights:?}");
    };
    let (whole, mown, flat) = ([0.85, 1.1], [0.25, 0.35], [0.0, 0.3]);
    are_within(heights(&mut meadow), [whole; 4]);

    let world = meadow.stage.app.world_mut();
    world
        .get_mut::<ForestEdits>(meadow.forest)
        .unwrap()
        .push(ForestEdit::Mow { region: strip(-1.5, 1.0), height: 0.3 });
    // The one that flies over, and the one where the texture of trails repeats, leave nothing here.
    let walkers = [Vec3::X * 0.5, Vec3::new(1.5, 3.0, 0.0), Vec3::X * 63.5]
        .map(|at| world.spawn((ForestTrail::new(0.6, 10.0), Transform::from_translation(at - Vec3::Z * 2.0))).id());
    for _ in 0..5 {
        (0..2).for_each(|_| meadow.stage.step(0.05));
        let world = meadow.stage.app.world_mut();
        walkers.iter().for_each(|&walker| world.get_mut::<Transform>(walker).unwrap().translation.z += 1.0);
    }
    walkers.into_iter().for_each(|walker| _ = meadow.stage.app.world_mut().despawn(walker));
    are_within(heights(&mut meadow), [mown, whole, flat, whole]);
    step(&mut meadow.stage.app, 5.5);
    are_within(heights(&mut meadow), [mown, whole, [0.3, 0.85], whole]);
    step(&mut meadow.stage.app, 5.0);
    are_within(heights(&mut meadow), [mown, whole, whole, whole]);
}
