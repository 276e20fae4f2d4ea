//! What a game can change about how plants look: one shader for all, a look for one, holes, and presets.

use bevy::asset::uuid_handle;
use bevy::core_pipeline::prepass::{DeferredPrepass, DepthPrepass, MotionVectorPrepass, NormalPrepass};
use bevy::diagnostic::DiagnosticsStore;
use bevy::pbr::{DefaultOpaqueRendererMethod, ExtendedMaterial, MaterialExtension};
use bevy::prelude::*;
use bevy::render::render_resource::AsBindGroup;
use bevy::shader::ShaderRef;
use bevy_lsystem::prelude::*;
use bevy_lsystem::{LSystemDiagnosticsPlugin as Counts, PlantMaterial};
use image::RgbaImage;

use crate::common::offscreen::Offscreen;
use crate::common::*;

/// A green ball of fruit on a green stem, with a leaf.
const LOLLIPOP: &str =
    "color = 0, 0.6, 0\nfruit.color = 0, 0.6, 0\nleaf.color = 0, 0.6, 0\nleaf.shape = lobed\nthick = 0.5
axiom = F[+(90)@leaf(1.2)]F@fruit(1.6)";
/// In a forest, the qualities at which it is a mesh and an impostor.
const NEAR_AND_FAR: [f32; 2] = [40.0, 0.5];

fn light(app: &mut App) {
    app.insert_resource(GlobalAmbientLight { brightness: 2500.0, ..default() })
        .insert_resource(ClearColor(Color::BLACK));
}

/// Looks from the front at 4 m by 4, with the origin at the bottom.
fn front_camera(stage: &mut Offscreen) -> Entity {
    stage.app.world_mut().spawn(camera(Vec3::Y * 2.0, Vec3::Z, 4.0)).id()
}

fn set_shader(stage: &mut Offscreen, functions: &str) {
    let text = format!(
        "#import bevy_pbr::pbr_types::PbrInput\n#import bevy_lsystem::hook::{{PlantFragment, PlantLight, seconds}}\n{functions}"
    );
    let shader = stage.app.world_mut().resource_mut::<Assets<Shader>>().add(Shader::from_wgsl(text, "game.wgsl"));
    stage.app.insert_resource(PlantShader(shader));
}

fn spawn_wall(stage: &mut Offscreen, color: Color, place: Transform) -> Entity {
    let world = stage.app.world_mut();
    let mesh = Mesh3d(world.resource_mut::<Assets<Mesh>>().add(Rectangle::new(50.0, 50.0)));
    let material = MeshMaterial3d(world.resource_mut::<Assets<StandardMaterial>>().add(color));
    world.spawn((mesh, material, place, bevy::light::NotShadowCaster)).id()
}

fn is_blue([red, green, blue, _]: [u8; 4]) -> bool {
    is_red([blue, green, red, 0])
}

fn half(picture: &RgbaImage, column: u32) -> RgbaImage {
    image::imageops::crop_imm(picture, 64 * column, 0, 64, 128).to_image()
}

#[test]
fn one_shader_colours_and_cuts_every_level_and_grass_in_every_pass() {
    const HOOK: &str = "
        fn is_cut(fragment: PlantFragment) -> bool { return fragment.world_position.x > min(seconds(), 0.0); }
        fn surface(in: PbrInput, fragment: PlantFragment) -> PbrInput {
            var out = in;
            out.material.base_color = vec4(1.0, 0.0, 0.0, 1.0);
            return out;
        }";
    for is_deferred in [false, true] {
        let deferred = |app: &mut App| light(app.insert_resource(DefaultOpaqueRendererMethod::deferred()));
        let (_turn, mut stage) = renderer(default(), None, if is_deferred { deferred } else { light });
        // A prepass that did not cut would hide it.
        spawn_wall(&mut stage, Color::srgb(0.0, 0.0, 1.0), Transform::from_xyz(0.0, 0.0, -6.0));
        set_shader(&mut stage, HOOK);
        let mut eye = front_camera(&mut stage);
        let mut check = |stage: &mut Offscreen, what: &str| {
            for passes in if is_deferred { 3..4 } else { 0..3 } {
                stage.app.world_mut().despawn(eye);
                eye = front_camera(stage);
                let mut camera = stage.app.world_mut().entity_mut(eye);
                match passes {
                    0 => &mut camera,
                    1 => camera.insert((DepthPrepass, Msaa::Sample4)),
                    2 => camera.insert((DepthPrepass, NormalPrepass, MotionVectorPrepass)),
                    _ => camera.insert((DepthPrepass, DeferredPrepass)),
                };
                let picture = settled(stage);
                let found = [
                    find(&half(&picture, 0), is_red).0,
                    find(&picture, is_green).0,
                    find(&half(&picture, 1), is_blue).0,
                ];
                assert!(found[0] > 400 && found[1..] == [0, 64 * 128], "{what}, passes {passes}: {found:?}");
            }
        };
        let single = spawn_grown(&mut stage.app, LOLLIPOP, ());
        check(&mut stage, "a single plant");
        stage.app.world_mut().despawn(single);
        let forest = spawn_forest_of_one(&mut stage, LOLLIPOP, default()).forest;
        for quality in NEAR_AND_FAR {
            set_quality(&mut stage, quality);
            check(&mut stage, &format!("a forest at a quality of {quality}"));
        }
        stage.app.world_mut().despawn(forest);
        let lawn = forest_from(
            &mut stage.app,
            r#"(layers: [(name: "lawn", spacing: 0.1, distance: 30, grass: (length: (1, 1)))])"#,
        );
        stage.app.world_mut().spawn(lawn);
        set_quality(&mut stage, 4.0);
        check(&mut stage, "grass");
    }
}

#[test]
fn a_games_shader_cuts_shadows_lights_any_material_and_can_be_taken_away() {
    let (_turn, mut stage) = renderer(default(), None, |app| _ = app.insert_resource(GlobalAmbientLight::NONE));
    spawn_wall(&mut stage, Color::WHITE, Transform::from_xyz(0.0, 0.0, -2.0));
    spawn_sun(&mut stage, Vec3::new(0.8, 0.0, 1.0), 3000.0, 30.0);
    front_camera(&mut stage);
    let glossy = stage.app.world_mut().resource_mut::<Assets<StandardMaterial>>().add(Color::srgb(0.0, 0.6, 0.0));
    spawn_grown(&mut stage.app, LOLLIPOP, PlantMaterials::default().with(Part::Bark, glossy));
    let plain = settled(&mut stage);
    let shadow = |picture: &RgbaImage| find(picture, |pixel| pixel[..3] == [0; 3]).0;
    set_shader(
        &mut stage,
        "fn light(in: PbrInput, source: PlantLight) -> vec3<f32> { return vec3(source.color.r, 0.0, 0.0); }",
    );
    let lit = settled(&mut stage);
    assert!(find(&lit, is_green).0 == 0 && find(&lit, is_red).0 >= find(&plain, is_green).0.max(1000));
    set_shader(&mut stage, "fn is_cut(fragment: PlantFragment) -> bool { return true; }");
    assert!(shadow(&plain) > 500 && shadow(&settled(&mut stage)) == 0);
    stage.app.insert_resource(PlantShader::TOON);
    let toon = settled(&mut stage);
    let shades = |picture: &RgbaImage| {
        let mut counts = [0; 256];
        picture.pixels().filter(|pixel| is_green(pixel.0)).for_each(|pixel| counts[usize::from(pixel[1] / 4)] += 1);
        counts.iter().filter(|&&count| count > 15).count()
    };
    assert!(
        find(&toon, is_green).0 > 1000 && 2 * shades(&toon) < shades(&plain),
        "{} and {}",
        shades(&toon),
        shades(&plain)
    );
    stage.app.world_mut().remove_resource::<PlantShader>();
    assert!(settled(&mut stage) == plain);
}

#[test]
fn a_look_tints_highlights_and_fades_one_plant_alone_or_in_a_forest_and_is_not_saved() {
    let (_turn, mut stage) = renderer(default(), None, light);
    let eye = front_camera(&mut stage);
    let check = |stage: &mut Offscreen, what: &str, set: &dyn Fn(&mut World, Option<PlantLook>)| {
        let plain = settled(stage);
        let whole = find(&plain, is_green).0;
        let mut with = |look| {
            set(stage.app.world_mut(), look);
            settled(stage)
        };
        let dark = with(Some(PlantLook::default().with_tint(LinearRgba::gray(0.5))));
        let [plain_light, dark_light] = [&plain, &dark].map(|picture| mean_light(picture, |_, _| true).y);
        assert!(whole > 1500 && (dark_light / plain_light - 0.5).abs() < 0.03, "{what}: {dark_light} of {plain_light}");
        let glowing =
            with(Some(PlantLook::default().with_tint(Color::BLACK).with_highlight(Color::srgb(1.0, 0.0, 0.0))));
        assert!(find(&glowing, is_red).0.abs_diff(whole) < whole / 20, "{what}");
        for opacity in [0.25, 0.0] {
            let share = find(&with(Some(PlantLook::default().with_opacity(opacity))), is_green).0 as f32 / whole as f32;
            assert!((share - opacity).abs() < 0.03, "{what}: {share} at an opacity of {opacity}");
        }
        assert_eq!(differences(&with(None), &plain), 0, "{what}");
    };
    let single = spawn_grown(&mut stage.app, LOLLIPOP, ());
    check(&mut stage, "a single plant", &|world, look| match look {
        Some(look) => _ = world.entity_mut(single).insert(look),
        None => _ = world.entity_mut(single).remove::<PlantLook>(),
    });
    stage.app.world_mut().despawn(single);

    stage.app.world_mut().entity_mut(eye).insert(DepthPrepass);
    let ForestPlant { forest, id, .. } = spawn_forest_of_one(&mut stage, LOLLIPOP, default());
    stage.app.world_mut().entity_mut(forest).insert(ForestSave::default());
    let set = |world: &mut World, look: Option<PlantLook>| match look {
        Some(look) => _ = world.entity_mut(forest).insert(ForestLooks([(id, look)].into())),
        None => _ = world.entity_mut(forest).remove::<ForestLooks>(),
    };
    settled(&mut stage);
    let saved = stage.app.world().get::<ForestSave>(forest).unwrap().to_bytes();
    for quality in NEAR_AND_FAR {
        set_quality(&mut stage, quality);
        check(&mut stage, &format!("a forest at a quality of {quality}"), &set);
    }
    set(stage.app.world_mut(), Some(PlantLook::default().with_opacity(0.0)));
    settled(&mut stage);
    assert_eq!(stage.app.world().get::<ForestSave>(forest).unwrap().to_bytes(), saved);
    set_quality(&mut stage, NEAR_AND_FAR[0]);
    stage.app.world_mut().get_mut::<ForestEdits>(forest).unwrap().push(ForestEdit::TakeOut(id));
    until(&mut stage.app, "its entity", |world| {
        world.query_filtered::<(), (With<ForestMember>, With<Grown>)>().iter(world).len() == 1
    });
    (0..2).for_each(|_| assert_eq!(find(&settled(&mut stage), is_green).0, 0));
    set(stage.app.world_mut(), None);
    check(&mut stage, "a plant that was taken out", &set);
}

#[test]
fn a_camera_sees_its_player_through_the_plants_in_front_and_their_shadows_stay() {
    let (_turn, mut stage) = renderer(default(), None, light);
    let wall = spawn_wall(&mut stage, Color::srgb(0.0, 0.0, 1.0), Transform::from_xyz(0.0, 0.0, -4.0));
    let place = Transform::from_xyz(0.0, 2.8, 5.0);
    let eye = stage
        .app
        .world_mut()
        .spawn(camera(Vec3::ZERO, Vec3::Z, 1.0))
        .insert((place, Projection::default(), DepthPrepass))
        .id();
    let player = stage.app.world_mut().spawn(PlantSeeThrough::new(0.7)).id();
    let middle = |stage: &mut Offscreen, z: f32| {
        stage.app.world_mut().get_mut::<Transform>(player).unwrap().translation = place.translation.with_z(z);
        let picture = settled(stage);
        (find(&image::imageops::crop_imm(&picture, 60, 60, 8, 8).to_image(), is_blue).0, picture)
    };
    let check = |stage: &mut Offscreen, what: &str| {
        // Behind the plant, before it, and behind the camera.
        let [behind, before, unseen] = [-3.0, 2.0, 9.0].map(|z| middle(stage, z));
        let [with_hole, whole] = [&behind.1, &before.1].map(|picture| find(picture, is_green).0);
        assert!(
            [behind.0, before.0, unseen.0] == [64, 0, 0] && with_hole > whole / 2,
            "{what}: {} {with_hole} {whole}",
            behind.0
        );
    };
    let single = spawn_grown(&mut stage.app, LOLLIPOP, ());
    check(&mut stage, "a single plant");
    stage.app.world_mut().despawn(single);
    spawn_forest_of_one(&mut stage, LOLLIPOP, default());
    stage.app.world_mut().entity_mut(eye).remove::<DepthPrepass>();
    for quality in NEAR_AND_FAR {
        set_quality(&mut stage, quality);
        check(&mut stage, &format!("a forest at a quality of {quality}"));
    }
    // The wall is then seen through the hole, and is in the plant's shadow there.
    stage.app.world_mut().despawn(wall);
    spawn_wall(&mut stage, Color::WHITE, Transform::from_xyz(0.0, 0.0, -4.0));
    spawn_sun(&mut stage, Vec3::Z, 3000.0, 30.0);
    stage.app.insert_resource(GlobalAmbientLight::NONE);
    let (_, picture) = middle(&mut stage, -3.0);
    assert!(picture[(64, 64)].0[..3] == [0; 3] && picture[(4, 4)][0] > 100);
}

#[test]
fn each_preset_draws_more_than_the_one_below_and_the_lowest_still_has_whole_trees_and_shadows() {
    let (_turn, mut stage) =
        renderer(default(), None, |app| _ = app.add_plugins(Counts).insert_resource(GlobalAmbientLight::NONE));
    spawn_wall(
        &mut stage,
        Color::srgb(1.0, 0.0, 0.0),
        Transform::from_rotation(Quat::from_rotation_x(-90_f32.to_radians())),
    );
    spawn_sun(&mut stage, Vec3::new(1.0, 1.0, 0.1), 3000.0, 30.0);
    stage
        .app
        .world_mut()
        .spawn(camera(Vec3::ZERO, Vec3::Y, 24.0))
        .insert(Transform::from_xyz(-5.0, 25.0, 0.0).looking_to(Vec3::NEG_Y, Vec3::NEG_Z));
    spawn_forest_of_one(&mut stage, Species::Oak.text(), default());
    set_quality(&mut stage, 5.0);
    let seen = [PlantQuality::Low, PlantQuality::Medium, PlantQuality::High, PlantQuality::Ultra].map(|preset| {
        stage.app.insert_resource(preset);
        let picture = settled(&mut stage);
        let triangles =
            stage.app.world().resource::<DiagnosticsStore>().get(&Counts::TRIANGLES).unwrap().value().unwrap();
        let shadow = find(&half(&picture, 0), |pixel| pixel[0] < 60 && pixel[1] == 0).0;
        (triangles, [find(&picture, |pixel| pixel[1] > 0).0, shadow].map(|count| count as f32))
    });
    assert!(seen.is_sorted_by(|a, b| a.0 < b.0), "{seen:?}");
    let ([crown, shadow], [full_crown, full_shadow]) = (seen[0].1, seen[2].1);
    assert!(
        full_shadow > 500.0 && (crown / full_crown - 1.0).abs() < 0.15 && (shadow / full_shadow - 1.0).abs() < 0.3,
        "{seen:?}"
    );
}

#[test]
fn a_forest_that_was_ready_with_no_camera_is_so_again_once_it_has_its_parts() {
    #[derive(Resource, Default)]
    struct HadParts(Vec<bool>);
    let (_turn, mut stage) = renderer(default(), None, |app| _ = app.init_resource::<HadParts>());
    let forest = forest_of(&mut stage.app, LOLLIPOP, "area: Circle(radius: 8),", "spacing: 5,");
    let note = |ready: On<PlantReady>, children: Query<&Children>, mut had: ResMut<HadParts>| {
        had.0.push(children.contains(ready.entity))
    };
    stage.app.world_mut().spawn(forest).observe(note);
    until(&mut stage.app, "the forest", |world| !world.resource::<HadParts>().0.is_empty());
    front_camera(&mut stage);
    settled(&mut stage);
    assert_eq!(stage.app.world().resource::<HadParts>().0, [false, true]);
}

const OLD_SHADER: Handle<Shader> = uuid_handle!("2b7e9c41-5d08-4f6a-b3c2-8e1a7d90f654");

/// A vertex shader as version 0.1 allowed it, which paints the plant red.
#[derive(Asset, AsBindGroup, TypePath, Clone)]
struct OnlySway {}

impl MaterialExtension for OnlySway {
    fn vertex_shader() -> ShaderRef {
        OLD_SHADER.into()
    }
}

#[test]
fn a_vertex_shader_that_imports_only_sway_draws_a_forest_that_it_is_given_when_that_is_ready() {
    type Old = ExtendedMaterial<PlantMaterial, OnlySway>;
    const TEXT: &str = "
        #import bevy_lsystem::sway::{sway, rotate}
        #import bevy_pbr::{forward_io::VertexOutput, mesh_functions, view_transformations::position_world_to_clip}
        @vertex
        fn vertex(
            @builtin(instance_index) index: u32,
            @location(0) position: vec3<f32>,
            @location(1) normal: vec3<f32>,
            @location(2) uv: vec2<f32>,
            @location(8) joint: u32,
        ) -> VertexOutput {
            let swayed = sway(position, joint, index);
            var out: VertexOutput;
            out.world_position = mesh_functions::get_world_from_local(index) * vec4(swayed.position, 1.0);
            out.position = position_world_to_clip(out.world_position.xyz);
            out.world_normal = mesh_functions::mesh_normal_local_to_world(rotate(swayed.turn, normal), index);
            out.uv = uv;
            out.color = vec4(1.0, 0.0, 0.0, 1.0);
            out.instance_index = index;
            return out;
        }";
    let extend = |ready: On<PlantReady>, world: bevy::ecs::world::DeferredWorld| {
        let (parts, mut world) = (world.get::<Children>(ready.entity).expect("it has its parts").to_vec(), world);
        for part in parts {
            let handle = world.get::<MeshMaterial3d<PlantMaterial>>(part).unwrap();
            let base = world.resource::<Assets<PlantMaterial>>().get(handle).unwrap().clone();
            let old = world.resource_mut::<Assets<Old>>().add(Old { base, extension: OnlySway {} });
            world.commands().entity(part).remove::<MeshMaterial3d<PlantMaterial>>().insert(MeshMaterial3d(old));
        }
    };
    let [plain, old] = [false, true].map(|is_old| {
        let (_turn, mut stage) =
            renderer(default(), None, |app| light(app.add_plugins(MaterialPlugin::<Old>::default())));
        stage.app.world_mut().spawn((camera(Vec3::Y * 2.0, Vec3::Z, 16.0), DepthPrepass));
        let forest = forest_of(
            &mut stage.app,
            &format!("wind.flex = 20\n{LOLLIPOP}"),
            "area: Circle(radius: 8),",
            "spacing: 5, distance: 500,",
        );
        let forest = stage.app.world_mut().spawn(forest).id();
        if is_old {
            stage.app.world_mut().entity_mut(forest).observe(extend);
        }
        // The shader comes after its material, as one from a file does.
        stage.wait_for_plants();
        (0..5).for_each(|_| stage.step(0.0));
        stage
            .app
            .world_mut()
            .resource_mut::<Assets<Shader>>()
            .insert(&OLD_SHADER, Shader::from_wgsl(TEXT, "old.wgsl"))
            .unwrap();
        after(&mut stage, Wind::GALE, 20.0);
        [400.0, 0.5].map(|quality| {
            set_quality(&mut stage, quality);
            settled(&mut stage)
        })
    });
    let is_drawn = |pixel: &image::Rgba<u8>| pixel[0].max(pixel[1]) > 20;
    // Near plants are drawn by the game's shader, and impostors by ours.
    for ((plain, old), color) in plain.iter().zip(&old).zip([is_red, is_green]) {
        let unlike = plain.pixels().zip(old.pixels()).filter(|(a, b)| is_drawn(a) != is_drawn(b)).count();
        let covered = find(old, color).0;
        assert!(covered > 300 && unlike < covered / 30, "{unlike} of {covered}");
    }
}
