//! What is really drawn.

use bevy::anti_alias::taa::TemporalAntiAliasing;
use bevy::core_pipeline::prepass::{DeferredPrepass, DepthPrepass, MotionVectorPrepass, NormalPrepass};
use bevy::light::CascadeShadowConfigBuilder;
use bevy::pbr::DefaultOpaqueRendererMethod;
use bevy::prelude::*;
use bevy::render::renderer::RenderDevice;
use bevy::render::settings::{WgpuLimits, WgpuSettings, WgpuSettingsPriority};
use bevy_lsystem::PlantMaterial;
use bevy_lsystem::prelude::*;
use image::RgbaImage;

use crate::common::offscreen::Offscreen;
use crate::common::*;

const RED_STEM: &str = "color = 1, 0, 0\nthick = 0.3\nlen = 0.5\nwind.flex = 30\naxiom = FFFFFF";

/// White ground seen from above, where a light from +Z lays shadows up the picture.
fn yard(stage: &mut Offscreen, light: impl Bundle, with: impl Bundle) -> Entity {
    let world = stage.app.world_mut();
    let ground = world.resource_mut::<Assets<Mesh>>().add(Plane3d::default().mesh().size(20.0, 20.0));
    let white = world.resource_mut::<Assets<StandardMaterial>>().add(Color::WHITE);
    world.spawn((Mesh3d(ground), MeshMaterial3d(white)));
    world.spawn((light, Transform::from_xyz(0.0, 9.0, 7.0).looking_at(Vec3::ZERO, Vec3::Y)));
    world.spawn((camera(Vec3::NEG_Z, Vec3::Y, 7.0), with)).id()
}

fn sun() -> impl Bundle {
    let cascades = CascadeShadowConfigBuilder { num_cascades: 1, maximum_distance: 20.0, ..default() };
    (DirectionalLight { shadow_maps_enabled: true, ..default() }, cascades.build())
}

fn plant_and_shadow_move_downwind(stage: &mut Offscreen) {
    let single = spawn_grown(&mut stage.app, RED_STEM, ());
    sways_with_its_shadow(stage);
    stage.app.world_mut().despawn(single);

    set_quality(stage, 40.0);
    let in_forest = spawn_forest_of_one(stage, RED_STEM, default());
    sways_with_its_shadow(stage);
    stage.app.world_mut().despawn(in_forest.forest);

    // As an impostor.
    set_quality(stage, 1.0);
    spawn_forest_of_one(stage, &format!("{RED_STEM}@fruit(0.8)\nthick = 0.5\nwind.flex = 60"), default());
    sways_with_its_shadow(stage);
}

fn sways_with_its_shadow(stage: &mut Offscreen) {
    stage.warm_up();
    let calm = after(stage, Wind::CALM, 0.1);
    assert!(calm == after(stage, Wind::CALM, 1.3));
    let windy = after(stage, Wind::STRONG.steady(), 100.0);
    let is_shadow = |[red, green, ..]: [u8; 4]| red < 100 && red.abs_diff(green) < 10;
    for test in [is_red, is_shadow] {
        let ((count, before), (_, now)) = (find(&calm, test), find(&windy, test));
        assert!(count > 15 && now > before + 5.0, "{count} pixels went from {before} to {now}");
    }
    assert!(calm == after(stage, Wind::CALM, 100.0));
}

#[test]
fn the_shadow_of_the_sun_sways_within_the_limits_of_webgl2() {
    // Bevy remembers for the whole process whether there are storage buffers, so this gets its own.
    if std::env::var_os("WEBGL2_TEST").is_none() {
        let mut alone = std::process::Command::new(std::env::current_exe().unwrap());
        let output = alone.arg("within_the_limits_of_webgl2").env("WEBGL2_TEST", "1").output().unwrap();
        let said = String::from_utf8_lossy(&output.stdout);
        return assert!(said.contains("1 passed"), "{said}");
    }
    let limits = WgpuLimits::downlevel_webgl2_defaults();
    let (_turn, mut stage) = renderer(
        WgpuSettings { priority: WgpuSettingsPriority::WebGL2, limits, features: default(), ..default() },
        None,
        |_| {},
    );
    assert_eq!(stage.app.world().resource::<RenderDevice>().limits().max_storage_buffers_per_shader_stage, 0);
    yard(&mut stage, sun(), ());
    plant_and_shadow_move_downwind(&mut stage);
    let lawn = forest_from(&mut stage.app, r#"(layers: [(name: "lawn", spacing: 0.06, grass: (color: (0, 1, 0)))])"#);
    stage.app.world_mut().spawn(lawn);
    set_quality(&mut stage, 8.0);
    assert!(find(&settled(&mut stage), is_green).0 > 2000);
}

#[test]
fn the_shadow_of_a_point_light_sways() {
    let (_turn, mut stage) = renderer(default(), None, |_| {});
    yard(&mut stage, PointLight { intensity: 1e7, range: 50.0, shadow_maps_enabled: true, ..default() }, ());
    plant_and_shadow_move_downwind(&mut stage);
}

#[test]
fn the_shadow_of_a_spot_light_sways() {
    let (_turn, mut stage) = renderer(default(), None, |_| {});
    yard(
        &mut stage,
        SpotLight { intensity: 1e7, range: 50.0, inner_angle: 0.7, shadow_maps_enabled: true, ..default() },
        (),
    );
    plant_and_shadow_move_downwind(&mut stage);
}

#[test]
fn deferred_rendering_sways() {
    let (_turn, mut stage) =
        renderer(default(), None, |app| _ = app.insert_resource(DefaultOpaqueRendererMethod::deferred()));
    yard(&mut stage, sun(), (DepthPrepass, DeferredPrepass, MotionVectorPrepass));
    plant_and_shadow_move_downwind(&mut stage);
}

#[test]
fn prepasses_and_taa_leave_the_picture_as_it_was() {
    let (_turn, mut stage) = renderer(default(), None, |_| {});
    let camera = yard(&mut stage, sun(), ());
    spawn_grown(&mut stage.app, Species::Shrub.text(), Transform::from_scale(Vec3::splat(2.0)));
    stage.warm_up();
    let plain = after(&mut stage, Wind::STORM, 3.0);
    let differences = |picture: RgbaImage, by: u8| {
        plain.pixels().zip(picture.pixels()).filter(|(a, b)| a[0].abs_diff(b[0]) > by).count()
    };
    stage.app.world_mut().entity_mut(camera).insert((DepthPrepass, NormalPrepass, MotionVectorPrepass));
    stage.warm_up();
    assert_eq!(differences(stage.picture(), 12), 0);
    stage.app.world_mut().entity_mut(camera).insert(TemporalAntiAliasing::default());
    stage.warm_up();
    let covered = plain.pixels().filter(|pixel| pixel[0] < 100).count();
    assert!(covered > 1000 && differences(stage.picture(), 120) < covered / 4);
}

#[test]
fn a_change_of_wind_season_or_age_modifies_no_mesh_or_material() {
    let (_turn, mut stage) = renderer(default(), None, |_| {});
    stage.app.world_mut().spawn(camera(Vec3::Y, Vec3::Z, 3.0));
    stage.app.insert_resource(GlobalAmbientLight { brightness: 2000.0, ..default() });
    let plant = spawn_grown(&mut stage.app, "leaf.color = 0, 0.8, 0\nleaf.autumn_color = 1, 0, 0\naxiom = F@leaf", ());
    stage.warm_up();
    let mut meshes = stage.app.world().resource::<Messages<AssetEvent<Mesh>>>().get_cursor_current();
    let mut materials = stage.app.world().resource::<Messages<AssetEvent<PlantMaterial>>>().get_cursor_current();
    let mut frame = |stage: &mut Offscreen, wind| {
        let picture = after(stage, wind, 0.5);
        assert_eq!(
            meshes.read(stage.app.world().resource()).count() + materials.read(stage.app.world().resource()).count(),
            0
        );
        picture
    };
    let summer = frame(&mut stage, Wind::CALM);
    stage.app.insert_resource(Season::AUTUMN);
    let autumn = frame(&mut stage, Wind::CALM);
    assert!(find(&summer, is_green).0 > 300 && find(&autumn, is_green).0 == 0 && find(&autumn, is_red).0 > 300);
    assert!(autumn != frame(&mut stage, Wind::STORM));
    stage.app.world_mut().entity_mut(plant).insert(Growth::held_at(0.0));
    assert_eq!(find(&frame(&mut stage, Wind::STORM), is_red).0, 0);
}

#[test]
fn a_plant_bent_into_view_is_not_culled_and_keeps_a_users_material() {
    let (_turn, mut stage) = renderer(default(), None, |_| {});
    stage.app.world_mut().spawn(camera(Vec3::new(2.6, 0.5, 0.0), Vec3::Z, 2.0));
    let unlit = |color: Srgba| StandardMaterial { base_color: color.into(), unlit: true, ..default() };
    let green = stage.app.world_mut().resource_mut::<Assets<StandardMaterial>>().add(unlit(Srgba::GREEN));
    spawn_grown(&mut stage.app, RED_STEM, PlantMaterials::default().with(Part::Bark, green.clone()));
    stage.warm_up();
    assert_eq!(find(&stage.picture(), is_green).0, 0);
    after(&mut stage, Wind::new(60.0).steady(), 100.0);
    stage.warm_up();
    assert!(find(&stage.picture(), is_green).0 > 500);
    stage.app.world_mut().resource_mut::<Assets<StandardMaterial>>().insert(&green, unlit(Srgba::RED)).unwrap();
    stage.warm_up();
    assert!(find(&stage.picture(), is_red).0 > 500);
}

#[test]
fn a_games_own_picture_covers_the_whole_card_of_a_twig() {
    use bevy::render::render_resource::{Extent3d, TextureDimension, TextureFormat};
    let (_turn, mut stage) = renderer(default(), None, |app| _ = app.insert_resource(Wind::CALM));
    let world = stage.app.world_mut();
    world.spawn(camera(Vec3::Y * 0.5, Vec3::Z, 2.0));
    let (size, texels) = (Extent3d { width: 16, ..default() }, [[[255, 0, 0, 255]; 8], [[0, 255, 0, 255]; 8]]);
    let texels = texels.as_flattened().as_flattened().to_vec();
    let halves = Image::new(size, TextureDimension::D2, texels, TextureFormat::Rgba8UnormSrgb, default());
    let base_color_texture = Some(world.resource_mut::<Assets<Image>>().add(halves));
    let own = StandardMaterial { base_color_texture, unlit: true, ..default() };
    let own = PlantMaterials::default().with(Part::Leaf, world.resource_mut::<Assets<StandardMaterial>>().add(own));
    spawn_grown(&mut stage.app, "leaf.single_size = 0.1\naxiom = @leaf", own);
    stage.warm_up();
    let [red, green] = [find(&stage.picture(), is_red).0, find(&stage.picture(), is_green).0].map(|count| count as f32);
    assert!(red > 500.0 && (red / green - 1.0).abs() < 0.1, "{red} and {green}");
}

#[test]
fn a_copy_of_a_plants_mesh_and_a_plant_too_large_for_the_pose_texture_sway_too() {
    let (_turn, mut stage) = renderer(default(), None, |_| {});
    stage.app.insert_resource(GlobalAmbientLight { brightness: 2000.0, ..default() });
    stage.app.world_mut().spawn(camera(Vec3::Y * 1.5, Vec3::Z, 5.0));
    let lean = |stage: &mut Offscreen| {
        stage.warm_up();
        let [calm, windy] = [Wind::CALM, Wind::STRONG.steady()].map(|wind| find(&after(stage, wind, 100.0), is_red).1);
        windy - calm
    };
    let plant = spawn_grown(&mut stage.app, RED_STEM, ());
    let expected = lean(&mut stage);
    assert!(expected > 5.0);

    let world = stage.app.world_mut();
    let part = world.entity(world.get::<Children>(plant).unwrap()[0]);
    let looks = (part.get::<Mesh3d>().unwrap().clone(), part.get::<MeshMaterial3d<PlantMaterial>>().unwrap().clone());
    let copy = world.spawn(looks).id();
    world.entity_mut(plant).insert(Visibility::Hidden);
    assert!((lean(&mut stage) - expected).abs() < 0.01);
    stage.app.world_mut().despawn(copy);

    let specks = "[L]\nbark.roots = 0\nplant.occlusion = 0\nsteps = 18\nL -> LL\nL ->> @leaf(0.001)";
    let large = spawn_grown(&mut stage.app, &format!("{RED_STEM}{specks}"), ());
    assert!(stage.app.world().get::<Grown>(large).unwrap().skeleton().count(Part::Leaf) > 200_000);
    let found = lean(&mut stage);
    assert!((found - expected).abs() < 0.5, "{found} and {expected}");
}

#[test]
fn a_saved_grammar_or_texture_changes_the_picture_with_no_empty_frame() {
    save_and_watch(|stage| {
        let plant = Plant::new(stage.app.world().resource::<AssetServer>().load("plant.lsys"));
        stage.app.world_mut().spawn(plant);
    });
}

#[test]
fn a_saved_grammar_or_texture_changes_a_forest_with_no_empty_frame() {
    save_and_watch(|stage| {
        let forest = Forest::new(stage.app.world().resource::<AssetServer>().load("wood.forest.ron"));
        stage.app.world_mut().spawn(forest);
    });
}

/// Changes a red plant to a green texture, and that to a red one.
fn save_and_watch(spawn: fn(&mut Offscreen)) {
    let cleanup = tempfile::tempdir().unwrap();
    let folder = cleanup.path().canonicalize().unwrap();
    let paint = |color: [u8; 4]| RgbaImage::from_pixel(4, 4, image::Rgba(color)).save(folder.join("bark.png")).unwrap();
    std::fs::write(folder.join("plant.lsys"), RED_STEM).unwrap();
    let layer = r#"(name: "trees", spacing: 3, species: [(plant: "plant.lsys", variants: 1, tint: 0)])"#;
    let wood = format!("(area: Rectangle(size: (30, 4)), layers: [{layer}])");
    std::fs::write(folder.join("wood.forest.ron"), wood).unwrap();
    paint([0, 255, 0, 255]);
    let (_turn, mut stage) = renderer(default(), Some(watching(&folder)), |_| {});
    stage.app.insert_resource(GlobalAmbientLight { brightness: 2000.0, ..default() });
    spawn(&mut stage);
    stage.app.world_mut().spawn(camera(Vec3::Y, Vec3::Z, 4.0));
    stage.wait_for_plants();
    stage.warm_up();
    let mut watch_for = |wanted: fn([u8; 4]) -> bool| {
        let start = std::time::Instant::now();
        while find(&stage.picture(), wanted).0 < 500 {
            assert!(
                find(&stage.picture(), |pixel| is_red(pixel) || is_green(pixel)).0 > 500
                    && start.elapsed().as_secs() < 120
            );
            stage.step(0.01);
        }
    };
    watch_for(is_red);
    std::fs::write(folder.join("plant.lsys"), "bark.texture = \"bark.png\"\nthick = 1\naxiom = FF").unwrap();
    watch_for(is_green);
    paint([255, 0, 0, 255]);
    watch_for(is_red);
}
