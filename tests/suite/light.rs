//! How foliage is lit.

use bevy::core_pipeline::prepass::DepthPrepass;
use bevy::light::CascadeShadowConfigBuilder;
use bevy::prelude::*;
use bevy_lsystem::prelude::*;
use bevy_lsystem::{CanopyMap, CanopyShade, GroundMaterial, PlantMaterial, RemovedPlants};
use image::RgbaImage;

use crate::common::offscreen::Offscreen;
use crate::common::*;

/// A sun, and no other light.
fn light_from(stage: &mut Offscreen, from: Vec3, has_shadows: bool) -> Entity {
    let cascades = CascadeShadowConfigBuilder { num_cascades: 1, maximum_distance: 60.0, ..default() };
    let sun = DirectionalLight { shadow_maps_enabled: has_shadows, illuminance: 5000.0, ..default() };
    let world =
        stage.app.insert_resource(GlobalAmbientLight::NONE).insert_resource(ClearColor(Color::NONE)).world_mut();
    world.spawn((sun, cascades.build(), Transform::from_translation(from).looking_at(Vec3::ZERO, Vec3::Z))).id()
}

/// Bevy's GPU sorts lamps by what it has read back from an earlier frame, so on a busy machine one can be late.
fn sort_lamps_on_the_cpu(stage: &mut Offscreen) {
    stage.app.world_mut().resource_mut::<bevy::light::cluster::GlobalClusterSettings>().gpu_clustering = None;
}

#[test]
fn leaves_under_a_roof_do_not_glow() {
    let (_turn, mut stage) = renderer(default(), None, |_| {});
    light_from(&mut stage, Vec3::Y, true);
    stage.app.world_mut().spawn(camera(Vec3::Y * 0.8, Vec3::new(0.0, -0.8, 0.6), 2.5));
    let world = stage.app.world_mut();
    let slab = Mesh3d(world.resource_mut::<Assets<Mesh>>().add(Cuboid::new(3.0, 0.1, 3.0)));
    let black = MeshMaterial3d(world.resource_mut::<Assets<StandardMaterial>>().add(Color::BLACK));
    let roof = world.spawn((slab, black, Transform::from_xyz(0.0, 8.0, 0.0))).id();
    let check = |stage: &mut Offscreen, what: &str| {
        let [open, roofed] = [Visibility::Hidden, Visibility::Visible].map(|visibility| {
            stage.app.world_mut().entity_mut(roof).insert(visibility);
            mean_light(&settled(stage), |_, _| true).y
        });
        assert!(open > 0.004 && roofed < 0.02 * open, "{what}: {roofed} under the roof, and {open} in the open");
    };
    let single = spawn_grown(&mut stage.app, Species::Shrub.text(), ());
    check(&mut stage, "a single plant");
    stage.app.world_mut().despawn(single);
    spawn_forest_of_one(&mut stage, Species::Shrub.text(), default());
    for quality in [10.0, 0.5] {
        set_quality(&mut stage, quality);
        check(&mut stage, &format!("a forest at a quality of {quality}"));
    }
}

#[test]
fn a_crowns_shaded_side_is_darker_than_its_lit_side_at_every_level_with_or_without_shadow_maps() {
    let (_turn, mut stage) = renderer(default(), None, |_| {});
    let sun = light_from(&mut stage, Vec3::new(1.0, 0.25, 0.0), true);
    stage.app.world_mut().spawn(camera(Vec3::Y * 7.0, Vec3::Z, 16.0));
    let oak = spawn_grown(&mut stage.app, Species::Oak.text(), Lod::Fixed(0));
    for (has_shadows, level) in [true, false].into_iter().flat_map(|has| [0, 2, 3].map(|level| (has, level))) {
        stage.app.world_mut().get_mut::<DirectionalLight>(sun).unwrap().shadow_maps_enabled = has_shadows;
        stage.app.world_mut().entity_mut(oak).insert(Lod::Fixed(level));
        let picture = settled(&mut stage);
        let (shaded, lit) = (mean_light(&picture, |x, _| x < 54).y, mean_light(&picture, |x, _| x > 74).y);
        assert!(shaded > 0.0 && lit > 1.8 * shaded, "level {level}, shadows {has_shadows}: {lit} and {shaded}");
    }
}

#[test]
fn a_torch_lights_a_tree_and_its_ground_alike_wherever_the_sun_has_set() {
    let (_turn, mut stage) = renderer(default(), None, |_| {});
    sort_lamps_on_the_cpu(&mut stage);
    let torch = PointLight { intensity: 8e6, range: 60.0, shadow_maps_enabled: true, ..default() };
    stage.app.world_mut().spawn((torch, Transform::from_xyz(4.0, 7.0, 14.0)));
    stage.app.world_mut().spawn(camera(Vec3::Y * 5.0, Vec3::new(0.0, 0.3, 1.0).normalize(), 18.0));
    let oak = spawn_forest_of_one(&mut stage, Species::Oak.text(), default());
    let world = stage.app.insert_resource(GlobalAmbientLight::NONE).world_mut();
    let canopy = CanopyMap::new(&mut world.resource_mut(), 500.0);
    let material = GroundMaterial { base: Color::WHITE.into(), extension: CanopyShade::new(&canopy) };
    let ground = Mesh3d(world.resource_mut::<Assets<Mesh>>().add(Plane3d::default().mesh().size(99.0, 99.0)));
    let material = MeshMaterial3d(world.resource_mut::<Assets<GroundMaterial>>().add(material));
    world.spawn((ground, material));
    world.entity_mut(oak.forest).insert(canopy);
    // A game's own material is lit by Bevy's shader, and the others by ours.
    let glossy = world.resource_mut::<Assets<StandardMaterial>>().add(Color::srgb(0.1, 0.5, 0.1));
    for materials in [default(), PlantMaterials::default().with(Part::Leaf, glossy)] {
        stage.app.world_mut().entity_mut(oak.forest).insert(materials);
        for quality in [4.0, 0.3] {
            set_quality(&mut stage, quality);
            let with_no_sun = settled(&mut stage);
            let lit_leaves = find(&with_no_sun, |[red, green, ..]| green > red.saturating_add(10)).0;
            assert!(lit_leaves > 800, "{lit_leaves} at a quality of {quality}");
            for from in [Vec3::new(1.0, -0.2, 0.0), Vec3::new(-1.0, 0.1, -1.0)] {
                let sun = DirectionalLight { illuminance: 0.0, ..default() };
                let place = Transform::from_translation(from).looking_at(Vec3::ZERO, Vec3::Y);
                let sun = stage.app.world_mut().spawn((sun, place)).id();
                assert_eq!(differences(&settled(&mut stage), &with_no_sun), 0, "{quality}, from {from}");
                stage.app.world_mut().despawn(sun);
            }
        }
    }
}

#[test]
fn our_lighting_of_matte_plants_is_bevys_under_each_kind_of_light_and_fog() {
    let (_turn, mut stage) = renderer(default(), None, |_| {});
    sort_lamps_on_the_cpu(&mut stage);
    let eye = stage.app.world_mut().spawn(camera(Vec3::Y, Vec3::Z, 2.6)).id();
    let world =
        stage.app.insert_resource(GlobalAmbientLight::NONE).insert_resource(ClearColor(Color::NONE)).world_mut();
    let sky = EnvironmentMapLight::hemispherical_gradient(
        &mut world.resource_mut(),
        Color::WHITE,
        Color::srgb(1.0, 0.5, 0.2),
        Color::BLACK,
    );
    spawn_grown(&mut stage.app, &format!("{}\nplant.occlusion = 0", Species::Shrub.text()), ());
    let from_the_side = Transform::from_xyz(2.0, 2.5, 1.0).looking_at(Vec3::Y, Vec3::Y);
    let compare = |stage: &mut Offscreen, what: &str| {
        let [ours, bevys] = [0.0, 1e-6].map(|metallic| {
            let mut materials = stage.app.world_mut().resource_mut::<Assets<PlantMaterial>>();
            materials.iter_mut().for_each(|(_, material)| material.base.metallic = metallic);
            settled(stage)
        });
        let [our_light, bevys_light] = [&ours, &bevys].map(|picture| mean_light(picture, |_, _| true));
        let (covered, unlike) = (find(&ours, |pixel| pixel[3] > 0).0, differences(&ours, &bevys));
        assert!(
            ours != bevys && our_light.y > 0.01 && our_light.distance(bevys_light) < 0.06 * bevys_light.length(),
            "{what}: {our_light} and {bevys_light}"
        );
        assert!(unlike < covered / 5, "{what}: {unlike} of {covered}");
    };
    let point = PointLight { intensity: 4e5, shadow_maps_enabled: true, ..default() };
    let spot = SpotLight { intensity: 6e5, inner_angle: 0.1, outer_angle: 0.4, shadow_maps_enabled: true, ..default() };
    let lamp = stage.app.world_mut().spawn((point, from_the_side)).id();
    compare(&mut stage, "a point light");
    stage.app.world_mut().despawn(lamp);
    let lamp = stage.app.world_mut().spawn((spot, from_the_side)).id();
    compare(&mut stage, "a spot light");
    stage.app.world_mut().despawn(lamp);
    stage.app.world_mut().entity_mut(eye).insert(EnvironmentMapLight { intensity: 3000.0, ..sky });
    compare(&mut stage, "the sky");
    stage.app.world_mut().entity_mut(eye).remove::<EnvironmentMapLight>();
    light_from(&mut stage, from_the_side.translation, true);
    compare(&mut stage, "the sun");
    let falloffs = [
        FogFalloff::Linear { start: 2.0, end: 20.0 },
        FogFalloff::Exponential { density: 0.05 },
        FogFalloff::ExponentialSquared { density: 0.1 },
        FogFalloff::Atmospheric { extinction: Vec3::new(0.1, 0.05, 0.02), inscattering: Vec3::new(0.02, 0.03, 0.1) },
    ];
    for falloff in falloffs {
        let what = format!("{falloff:?}");
        stage.app.world_mut().entity_mut(eye).insert(DistanceFog {
            color: Color::srgba(0.5, 0.5, 0.7, 0.8),
            falloff,
            ..default()
        });
        compare(&mut stage, &what);
    }
}

#[test]
fn each_plant_of_a_forest_has_a_tint_unless_its_file_says_not() {
    let (_turn, mut stage) = renderer(default(), None, |_| {});
    stage
        .app
        .insert_resource(GlobalAmbientLight { brightness: 3000.0, ..default() })
        .insert_resource(ClearColor(Color::NONE));
    stage.app.world_mut().spawn(camera(Vec3::ZERO, Vec3::Y, 30.0));
    let ball = "fruit.color = 0.5, 0.5, 0.5\naxiom = @fruit(1.5)";
    for quality in [0.5, 50.0] {
        set_quality(&mut stage, quality);
        let [plain, tinted] = ["tint: 0", ""].map(|species| {
            let forest = forest_with(&mut stage.app, ball, ["", "spacing: 3, distance: 200,", species]);
            let forest = stage.app.world_mut().spawn(forest).id();
            let picture = settled(&mut stage);
            stage.app.world_mut().despawn(forest);
            let hues =
                picture.pixels().filter(|pixel| pixel[3] == 255).map(|pixel| i32::from(pixel[0]) - i32::from(pixel[2]));
            hues.clone().max().unwrap() - hues.min().unwrap()
        });
        assert!(plain < 6 && tinted > 25, "{plain} and {tinted}");
    }
}

#[test]
fn far_trees_shade_the_ground_through_the_canopy_map_until_they_are_removed() {
    let (_turn, mut stage) = renderer(default(), None, |_| {});
    light_from(&mut stage, Vec3::new(1.0, 0.6, 0.0), false);
    stage.app.world_mut().spawn(camera(Vec3::ZERO, Vec3::Y, 60.0));
    let oak = spawn_forest_of_one(&mut stage, Species::Oak.text(), default());
    let world = stage.app.world_mut();
    let canopy = CanopyMap::new(&mut world.resource_mut(), 500.0);
    let material = GroundMaterial { base: Color::srgb(1.0, 0.0, 0.0).into(), extension: CanopyShade::new(&canopy) };
    let ground = Mesh3d(world.resource_mut::<Assets<Mesh>>().add(Plane3d::default().mesh().size(99.0, 99.0)));
    let material = MeshMaterial3d(world.resource_mut::<Assets<GroundMaterial>>().add(material));
    world.spawn((ground, material));
    world.entity_mut(oak.forest).insert(canopy);
    // Clear of the crown: toward the sun, and away from it.
    let sides = |picture: RgbaImage| {
        [90, 38].map(|column| mean_light(&picture, |x, y| x.abs_diff(column) < 4 && y.abs_diff(64) < 4).x)
    };
    let [sunny, shaded] = sides(settled(&mut stage));
    assert!(shaded < 0.5 * sunny, "{shaded} and {sunny}");
    stage.app.world_mut().get_mut::<RemovedPlants>(oak.forest).unwrap().insert(oak.id);
    assert!(sides(settled(&mut stage)).iter().all(|light| (light / sunny - 1.0).abs() < 0.03));
}

#[test]
fn under_msaa_the_cut_edges_of_leaves_are_smooth_with_or_without_a_depth_prepass() {
    let (_turn, mut stage) = renderer(default(), None, |_| {});
    light_from(&mut stage, Vec3::ONE, false);
    let eye = stage.app.world_mut().spawn(camera(Vec3::Y * 0.5, Vec3::Z, 1.2)).id();
    spawn_grown(&mut stage.app, "leaf.shape = lobed\naxiom = @leaf /(30) @leaf(0.8)", ());
    let area = |picture: &RgbaImage| picture.pixels().map(|pixel| f32::from(pixel[3]) / 255.0).sum::<f32>();
    let hard = settled(&mut stage);
    stage.app.world_mut().entity_mut(eye).insert(Msaa::Sample4);
    let smooth = settled(&mut stage);
    assert!(
        find(&smooth, |pixel| (1..255).contains(&pixel[3])).0 > 120 && (area(&smooth) / area(&hard) - 1.0).abs() < 0.02
    );
    stage.app.insert_resource(ClearColor(Color::WHITE));
    let on_white = settled(&mut stage);
    stage.app.world_mut().entity_mut(eye).insert(DepthPrepass);
    assert_eq!(differences(&settled(&mut stage), &on_white), 0);
    // With no prepass, alpha to coverage also writes its alpha, so on a clear background only the colours are the same.
    stage.app.insert_resource(ClearColor(Color::NONE));
    let after_prepass = settled(&mut stage);
    assert!(after_prepass.pixels().zip(smooth.pixels()).all(|(a, b)| (0..3).all(|at| a[at].abs_diff(b[at]) <= 12)));
    assert!(
        find(&after_prepass, |pixel| (1..255).contains(&pixel[3])).0 > 120
            && (area(&after_prepass) / area(&hard) - 1.0).abs() < 0.02
    );
}

#[test]
fn a_leaf_texture_from_a_file_gets_mipmaps_that_keep_thin_shapes() {
    let folder = tempfile::tempdir().unwrap();
    // A quarter of it is stripes, which a plain average would put under the cutoff.
    let stripes =
        RgbaImage::from_fn(250, 300, |x, y| image::Rgba([255, 0, 0, if (x + y / 9) % 7 < 2 { 255 } else { 0 }]));
    stripes.save(folder.path().join("leaf.png")).unwrap();
    std::fs::write(folder.path().join("plant.lsys"), "leaf.texture = \"leaf.png\"\nleaf.width = 1\naxiom = @leaf")
        .unwrap();
    let (_turn, mut stage) = renderer(default(), Some(watching(folder.path())), |_| {});
    stage.app.insert_resource(GlobalAmbientLight { brightness: 3000.0, ..default() });
    let server = stage.app.world().resource::<AssetServer>().clone();
    stage.app.world_mut().spawn(Plant::new(server.load("plant.lsys")));
    stage.app.world_mut().spawn(camera(Vec3::Y * 0.5, Vec3::Z, 4.0));
    until(&mut stage.app, "a copy of the file's image", |world| {
        let mut materials = world.resource::<Assets<PlantMaterial>>().iter();
        materials.any(|(_, material)| {
            material.base.base_color_texture.as_ref().is_some_and(|image| image.path().is_none())
                && server.get_path_id("leaf.png").is_some_and(|id| server.is_loaded(id))
        })
    });
    let covered = find(&settled(&mut stage), is_red).0;
    assert!((100..600).contains(&covered), "{covered} of 1,024");
}
