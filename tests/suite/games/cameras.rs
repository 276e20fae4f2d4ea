//! Lenses, layers, split screens and effects.

use bevy::anti_alias::{fxaa::Fxaa, taa::TemporalAntiAliasing};
use bevy::camera::visibility::RenderLayers;
use bevy::camera::{Hdr, Viewport};
use bevy::core_pipeline::oit::OrderIndependentTransparencySettings;
use bevy::core_pipeline::prepass::DepthPrepass;
use bevy::diagnostic::DiagnosticsStore;
use bevy::light::atmosphere::{Atmosphere, ScatteringMedium};
use bevy::pbr::{AtmosphereSettings, ScreenSpaceAmbientOcclusion};
use bevy::render::occlusion_culling::OcclusionCulling;
use bevy_lsystem::LSystemDiagnosticsPlugin as Counts;

use super::*;

#[test]
fn a_far_camera_that_is_orthographic_or_has_a_long_lens_gets_the_forest_that_it_looks_at() {
    let (_turn, mut stage) = renderer(default(), None, |_| {});
    let afar = Transform::from_xyz(0.0, 85.0, 85.0).looking_at(Vec3::ZERO, Vec3::Y);
    let eye = stage.app.world_mut().spawn(camera(Vec3::ZERO, Vec3::Z, 8.0)).insert(afar).id();
    stage.app.insert_resource(GlobalAmbientLight { brightness: 3000.0, ..default() });
    let empty = settled(&mut stage);
    let ferns = forest_of(&mut stage.app, Species::Fern.text(), "", "spacing: 1,");
    stage.app.world_mut().spawn(ferns);
    let orthographic = differences(&empty, &settled(&mut stage));
    let long_lens = PerspectiveProjection { fov: 8.0 / 120.0, ..default() };
    stage.app.world_mut().entity_mut(eye).insert(Projection::from(long_lens));
    let through_lens = differences(&empty, &settled(&mut stage));
    assert!(
        orthographic > 1500 && through_lens.abs_diff(orthographic) < orthographic / 5,
        "{orthographic} {through_lens}"
    );
}

#[test]
fn a_preview_camera_on_other_layers_has_no_say_in_levels() {
    let (_turn, mut stage) = renderer(default(), None, |app| _ = app.add_plugins(Counts));
    stage.app.world_mut().spawn(perspective_camera(Transform::from_xyz(0.0, 1.0, 30.0)));
    spawn_grown(&mut stage.app, Species::Shrub.text(), Lod::Auto);
    spawn_forest_of_one(&mut stage, Species::Shrub.text(), default());
    let triangles = |stage: &mut Offscreen| {
        settled(stage);
        stage.app.world().resource::<DiagnosticsStore>().get(&Counts::TRIANGLES).unwrap().value().unwrap()
    };
    let alone = triangles(&mut stage);
    let preview = (camera(Vec3::Y * 500.0, Vec3::Z, 0.1), Camera { order: 1, ..default() }, RenderLayers::layer(1));
    let preview = stage.app.world_mut().spawn(preview).id();
    assert_eq!((alone, triangles(&mut stage)), (4.0, 4.0));
    stage.app.world_mut().entity_mut(preview).insert(RenderLayers::from_layers(&[0, 1]));
    assert!(triangles(&mut stage) > 1000.0);
}

#[test]
fn each_half_of_a_split_screen_has_the_forest_round_it() {
    let (_turn, mut stage) = renderer(default(), None, |_| {});
    let forest = forest_of(&mut stage.app, BERRY, "", "spacing: 2, distance: 60,");
    let world = stage.app.insert_resource(GlobalAmbientLight { brightness: 3000.0, ..default() }).world_mut();
    world.spawn(forest);
    for half in 0..2_u8 {
        let physical_position = UVec2::new(64 * u32::from(half), 0);
        let viewport = Some(Viewport { physical_position, physical_size: UVec2::new(64, 128), ..default() });
        let place = Transform::from_xyz(5000.0 * f32::from(half), 20.0, 0.0).looking_to(Dir3::NEG_Y, Dir3::X);
        world.spawn((perspective_camera(place), Camera { order: half.into(), viewport, ..default() }));
    }
    let picture = settled(&mut stage);
    let areas = [0, 64].map(|left| find(&image::imageops::crop_imm(&picture, left, 0, 64, 128).to_image(), is_red).0);
    assert!(areas.iter().all(|&area| area > 300), "{areas:?}");
}

#[test]
fn both_sway_under_each_effect_of_a_camera() {
    let (_turn, mut pair) = Pair::new(|_| {});
    pair.assert_both_sway("nothing");
    pair.replace_camera((Hdr, Msaa::Sample4, Fxaa::default()));
    pair.assert_both_sway("HDR, MSAA and FXAA");
    pair.replace_camera((TemporalAntiAliasing::default(), ScreenSpaceAmbientOcclusion::default()));
    pair.assert_both_sway("TAA and SSAO");
    pair.replace_camera((DepthPrepass, OcclusionCulling));
    pair.assert_both_sway("occlusion culling");

    let fog = |end| DistanceFog { color: Color::BLACK, falloff: FogFalloff::Linear { start: 0.0, end }, ..default() };
    pair.replace_camera(fog(40.0));
    pair.assert_both_sway("fog");
    pair.replace_camera(fog(5.0));
    assert_eq!(pair.areas(), [0, 0]);
}

#[test]
#[ignore = "Bevy's atmosphere crashes the software driver of Mesa 22, even with no plants"]
fn both_sway_under_an_atmosphere() {
    let (_turn, mut pair) = Pair::new(|_| {});
    let air = pair.world().resource_mut::<Assets<ScatteringMedium>>().add(ScatteringMedium::earth(16, 16));
    pair.world().spawn(Atmosphere::earth(air));
    let (flat, deep) = (UVec2::splat(8), UVec3::splat(8));
    pair.replace_camera(AtmosphereSettings {
        transmittance_lut_size: flat,
        multiscattering_lut_size: flat,
        sky_view_lut_size: flat,
        aerial_view_lut_size: deep,
        ..default()
    });
    pair.assert_both_sway("an atmosphere");
}

#[test]
fn both_sway_in_each_mode_of_transparency() {
    let (_turn, mut pair) = Pair::new(|_| {});
    let set_mode = |pair: &mut Pair, alpha_mode| {
        pair.world().insert_resource(ClearColor(if alpha_mode == AlphaMode::Multiply {
            Color::WHITE
        } else {
            Color::BLACK
        }));
        for (entity, color) in [(pair.plant, Srgba::RED), (pair.forest, Srgba::GREEN)] {
            let glass =
                StandardMaterial { base_color: color.with_alpha(0.9).into(), alpha_mode, unlit: true, ..default() };
            let glass = pair.world().resource_mut::<Assets<StandardMaterial>>().add(glass);
            pair.world().entity_mut(entity).insert(PlantMaterials::default().with(Part::Bark, glass));
        }
    };
    for mode in [AlphaMode::Multiply, AlphaMode::Add, AlphaMode::Premultiplied, AlphaMode::Blend] {
        set_mode(&mut pair, mode);
        pair.assert_both_sway(&format!("{mode:?}"));
    }
    pair.replace_camera(OrderIndependentTransparencySettings::default());
    pair.assert_both_sway("order-independent transparency");
    set_mode(&mut pair, AlphaMode::AlphaToCoverage);
    pair.replace_camera(Msaa::Sample4);
    pair.assert_both_sway("alpha to coverage");
}
