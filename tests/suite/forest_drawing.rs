//! How forests are drawn. `pictures.rs` has their passes, and `levels.rs` their levels.

use bevy::camera::SubCameraView;
use bevy::camera::visibility::RenderLayers;
use bevy::diagnostic::{DiagnosticPath, DiagnosticsStore};
use bevy::prelude::*;
use bevy::render::diagnostic::RenderDiagnosticsPlugin;
use bevy_lsystem::LSystemDiagnosticsPlugin as Counts;
use bevy_lsystem::prelude::*;

use crate::common::offscreen::Offscreen;
use crate::common::*;

#[test]
fn a_plant_of_a_forest_that_is_moved_turned_and_scaled_looks_like_its_single_twin() {
    let (_turn, mut stage) = renderer(default(), None, |_| {});
    // With no shadows, which a forest casts from coarser levels.
    stage
        .app
        .world_mut()
        .spawn((DirectionalLight::default(), Transform::from_xyz(1.0, 1.0, 1.0).looking_at(Vec3::ZERO, Vec3::Y)));
    stage.app.world_mut().spawn(camera(Vec3::new(3.0, 3.0, 0.0), Vec3::Z, 6.0));
    set_quality(&mut stage, 40.0);
    let empty = settled(&mut stage);
    let place =
        Transform::from_xyz(3.0, 1.0, 0.0).with_rotation(Quat::from_rotation_z(0.3)).with_scale(Vec3::splat(2.5));
    let in_forest = spawn_forest_of_one(&mut stage, Species::Shrub.text(), place);
    stage.app.insert_resource(Season::AUTUMN);
    after(&mut stage, Wind::GALE, 3.0);
    let instanced = settled(&mut stage);
    stage.app.world_mut().entity_mut(in_forest.forest).insert(Visibility::Hidden);
    assert!(settled(&mut stage) == empty);
    stage.app.world_mut().entity_mut(in_forest.forest).insert((Visibility::Visible, RenderLayers::layer(3)));
    assert!(settled(&mut stage) == empty);
    // A plant's swing keeps the phase of where it first stood.
    let twin = stage.app.world_mut().spawn((in_forest.plant, in_forest.transform)).id();
    stage.step(0.0);
    stage.app.world_mut().entity_mut(twin).insert(place);
    let (covered, unlike) = (differences(&empty, &instanced), differences(&settled(&mut stage), &instanced));
    assert!(covered > 1500 && unlike < covered / 20, "{unlike} of {covered}");
}

#[test]
fn culling_leaves_out_nothing_that_is_bent_into_view_or_casts_a_shadow_into_it() {
    const SIDE: u32 = 256;
    let (_turn, mut stage) = renderer_of_size(SIDE, default(), None, |_| {});
    spawn_sun(&mut stage, Vec3::new(-2.0, 1.0, 0.4), 10_000.0, 60.0);
    let pole = "color = 1, 0, 0\nthick = 0.4\nwind.flex = 25\naxiom = FFFFFF";
    let forest = forest_of(&mut stage.app, pole, "", "spacing: 6, distance: 200,");
    let world = stage.app.world_mut();
    let ground = world.resource_mut::<Assets<Mesh>>().add(Plane3d::default().mesh().size(400.0, 400.0));
    let white = world.resource_mut::<Assets<StandardMaterial>>().add(Color::WHITE);
    world.spawn((Mesh3d(ground), MeshMaterial3d(white)));
    world.spawn(forest);
    let eye = world.spawn(camera(Vec3::ZERO, Vec3::Y, 24.0)).id();
    set_quality(&mut stage, 40.0);
    after(&mut stage, Wind::GALE, 50.0);
    let whole = settled(&mut stage);
    for corner in [UVec2::new(64, 64), UVec2::new(128, 32), UVec2::new(150, 170)] {
        let size = UVec2::splat(SIDE / 4);
        let mut camera = stage.app.world_mut().get_mut::<Camera>(eye).unwrap();
        camera.sub_camera_view = Some(SubCameraView { full_size: UVec2::splat(SIDE), offset: corner.as_vec2(), size });
        camera.viewport = Some(bevy::camera::Viewport { physical_size: size, ..default() });
        let part = image::imageops::crop_imm(&settled(&mut stage), 0, 0, size.x, size.y).to_image();
        let expected = image::imageops::crop_imm(&whole, corner.x, corner.y, size.x, size.y).to_image();
        let is_shadow = |[red, green, ..]: [u8; 4]| red < 130 && red.abs_diff(green) < 10;
        for test in [is_red, is_shadow] {
            let (found, wanted) = (find(&part, test).0, find(&expected, test).0);
            assert!(wanted > 20 && found.abs_diff(wanted) <= wanted / 8, "{found} of {wanted} at {corner}");
        }
    }
}

#[test]
fn a_forest_takes_a_users_materials_at_every_level_and_follows_changes_to_them() {
    let (_turn, mut stage) = renderer(default(), None, |_| {});
    stage.app.insert_resource(GlobalAmbientLight { brightness: 3000.0, ..default() });
    stage.app.world_mut().spawn(camera(Vec3::Y * 6.0, Vec3::Z, 16.0));
    let forest = spawn_forest_of_one(&mut stage, Species::Oak.text(), default()).forest;
    let matte = |color: Srgba| StandardMaterial { base_color: color.into(), reflectance: 0.0, ..default() };
    let mut materials = stage.app.world_mut().resource_mut::<Assets<StandardMaterial>>();
    let [leaf, bark] = [Srgba::RED, Srgba::BLUE].map(|color| materials.add(matte(color)));
    let custom = PlantMaterials::default().with(Part::Leaf, leaf.clone()).with(Part::Bark, bark);
    stage.app.world_mut().entity_mut(forest).insert(custom);
    let is_blue = |[red, green, blue, _]: [u8; 4]| is_red([blue, green, red, 0]);
    for (color, is_leaf) in [(Srgba::RED, is_red as fn(_) -> _), (Srgba::GREEN, is_green)] {
        stage.app.world_mut().resource_mut::<Assets<StandardMaterial>>().insert(&leaf, matte(color)).unwrap();
        for quality in [10.0, 1.5, 0.5] {
            set_quality(&mut stage, quality);
            let picture = settled(&mut stage);
            let (leaves, wood) = (find(&picture, is_leaf).0, find(&picture, is_blue).0);
            assert!(leaves > 2000 && wood > 80, "{leaves} and {wood} at a quality of {quality}");
        }
    }
    stage.app.world_mut().entity_mut(forest).remove::<PlantMaterials>();
    assert_eq!(find(&settled(&mut stage), is_blue).0, 0);
}

#[test]
fn the_count_of_triangles_is_the_devices() {
    let (_turn, mut stage) = renderer(default(), None, |app| _ = app.add_plugins((Counts, RenderDiagnosticsPlugin)));
    spawn_sun(&mut stage, Vec3::ONE, 10_000.0, 60.0);
    let forest = forest_of(&mut stage.app, Species::Shrub.text(), "", "spacing: 3, distance: 150,");
    stage.app.world_mut().spawn(forest);
    stage.app.world_mut().spawn((Camera3d::default(), Msaa::Off, Transform::from_xyz(0.0, 2.0, 0.0)));
    set_quality(&mut stage, 8.0);
    // The device's figures come a few frames late.
    (0..3).for_each(|_| _ = settled(&mut stage));
    let store = stage.app.world().resource::<DiagnosticsStore>();
    let count = |path: DiagnosticPath| store.get(&path).unwrap_or_else(|| panic!("no {path}")).value().unwrap();
    let by_device = |pass| count(DiagnosticPath::new(format!("render/{pass}/clipper_invocations")));
    assert!(count(Counts::TRIANGLES) > 10_000.0 && count(Counts::FOREST_SHADOW_TRIANGLES) > 1000.0);
    assert_eq!(count(Counts::TRIANGLES), by_device("main_opaque_pass_3d"));
}

fn count(stage: &Offscreen, path: DiagnosticPath) -> f64 {
    stage.app.world().resource::<DiagnosticsStore>().get(&path).unwrap().value().unwrap()
}

/// The CPU lists the meshes that cast shadows and a shader the impostors, so the two must agree on where they swap.
#[test]
fn a_shadow_is_whole_at_every_size_round_the_swap_from_a_mesh_to_an_impostor() {
    let (_turn, mut stage) = renderer(default(), None, |app| _ = app.add_plugins(Counts));
    spawn_sun(&mut stage, Vec3::new(1.0, 0.6, 0.0), 10_000.0, 60.0);
    let world = stage.app.insert_resource(GlobalAmbientLight::NONE).world_mut();
    let ground = world.resource_mut::<Assets<Mesh>>().add(Plane3d::default().mesh().size(99.0, 99.0));
    let white = world.resource_mut::<Assets<StandardMaterial>>().add(Color::WHITE);
    world.spawn((Mesh3d(ground), MeshMaterial3d(white), bevy::light::NotShadowCaster));
    world.spawn(camera(Vec3::X * -8.0, Vec3::Y, 10.0));
    spawn_forest_of_one(&mut stage, "thick = 0.2\naxiom = FFFF@fruit(2)", default());
    let seen: Vec<_> = (0..30)
        .map(|step| {
            set_quality(&mut stage, 1.5 * 1.04_f32.powi(step));
            (find(&settled(&mut stage), |pixel| pixel[0] < 60).0, count(&stage, Counts::FOREST_SHADOW_TRIANGLES))
        })
        .collect();
    let (as_impostor, as_mesh) = (seen[0], seen[29]);
    assert!(as_mesh.0 > 500 && as_mesh.1 > as_impostor.1 + 10.0, "{seen:?}");
    assert!(seen.iter().all(|(area, _)| area.abs_diff(as_mesh.0) < as_mesh.0 / 5), "{seen:?}");
}

#[test]
fn a_forest_takes_a_call_for_each_material_in_each_pass_even_under_occlusion_culling() {
    let (_turn, mut stage) = renderer(default(), None, |app| _ = app.add_plugins(Counts));
    let forest = forest_of(&mut stage.app, Species::Shrub.text(), "", "spacing: 3, distance: 600,");
    let forest = stage.app.world_mut().spawn(forest).id();
    let prepass = bevy::core_pipeline::prepass::DepthPrepass;
    let eye =
        stage.app.world_mut().spawn((Camera3d::default(), Msaa::Off, prepass, Transform::from_xyz(0.0, 2.0, 0.0))).id();
    set_quality(&mut stage, 8.0);
    let plain = settled(&mut stage);
    let (calls, materials) =
        (count(&stage, Counts::FOREST_DRAW_CALLS), stage.app.world().get::<Children>(forest).unwrap().len());
    assert!(calls >= 4.0 && calls <= 2.0 * materials as f64, "{calls} for {materials}");
    stage.app.world_mut().entity_mut(eye).insert(bevy::render::occlusion_culling::OcclusionCulling);
    assert_eq!((differences(&settled(&mut stage), &plain), count(&stage, Counts::FOREST_DRAW_CALLS)), (0, calls));
}
