//! Reads back where the shader puts each vertex, and what it writes for motion and depth.

use std::sync::MutexGuard;

use bevy::asset::uuid_handle;
use bevy::camera::primitives::Aabb;
use bevy::camera::visibility::NoFrustumCulling;
use bevy::core_pipeline::prepass::{DepthPrepass, MotionVectorPrepass};
use bevy::math::Vec3A;
use bevy::mesh::VertexAttributeValues;
use bevy::pbr::{ExtendedMaterial, MaterialExtension};
use bevy::prelude::*;
use bevy::render::render_resource::{AsBindGroup, Buffer};
use bevy::render::renderer::{RenderDevice, RenderQueue};
use bevy::shader::ShaderRef;
use bevy_lsystem::prelude::*;
use bevy_lsystem::{Engine, PlantMaterial};
use bevy_lsystem_core::host::wind::node_of;

use crate::common::offscreen::Offscreen;
use crate::common::*;

const SIDE: usize = 128;
const SHADER: Handle<Shader> = uuid_handle!("6f1d0c4e-8a52-4b7d-9e33-1c2b5a7d9f10");

#[derive(Asset, AsBindGroup, TypePath, Clone)]
struct Notes {
    #[storage(100, buffer)]
    buffer: Buffer,
}

impl MaterialExtension for Notes {
    fn vertex_shader() -> ShaderRef {
        SHADER.into()
    }

    fn fragment_shader() -> ShaderRef {
        SHADER.into()
    }
}

type Noting = ExtendedMaterial<PlantMaterial, Notes>;

struct Bench {
    stage: Offscreen,
    _turn: MutexGuard<'static, ()>,
}

/// A plant whose every part takes notes.
struct Subject {
    plant: Entity,
    parts: Vec<(Part, Mesh, Buffer)>,
}

impl Bench {
    fn new(with: impl Bundle) -> Self {
        let (turn, mut stage) =
            renderer(default(), None, |app| _ = app.add_plugins(MaterialPlugin::<Noting>::default()));
        let world = stage.app.world_mut();
        world
            .resource_mut::<Assets<Shader>>()
            .insert(&SHADER, Shader::from_wgsl(include_str!("gpu.wgsl"), "gpu.wgsl"))
            .unwrap();
        world.spawn((camera(Vec3::Y * 2.0, Vec3::Z, 6.0), with));
        Self { stage, _turn: turn }
    }

    fn plant(&mut self, text: &str, with: impl Bundle) -> Subject {
        // With four sides, the mean of a ring is its joint.
        let plant = spawn_grown(&mut self.stage.app, &format!("{text}\ndetail = 4"), with);
        self.take_notes(plant)
    }

    /// Puts the shader on the meshes of a plant or a forest.
    fn take_notes(&mut self, plant: Entity) -> Subject {
        let world = self.stage.app.world_mut();
        let parts = world.get::<Children>(plant).unwrap().to_vec().into_iter().map(|part| {
            let mesh = world.resource::<Assets<Mesh>>().get(world.get::<Mesh3d>(part).unwrap()).unwrap().clone();
            // The vertices of a cut plant are only on the GPU.
            let vertices = mesh.try_attribute(Mesh::ATTRIBUTE_POSITION).map_or(1 << 12, |points| points.len());
            let buffer = Self::buffer(
                world,
                16 * (SIDE * SIDE + vertices) as u64,
                wgpu::BufferUsages::STORAGE | wgpu::BufferUsages::COPY_SRC,
            );
            let generated = world.entity_mut(part).take::<MeshMaterial3d<PlantMaterial>>().unwrap();
            let base = world.resource::<Assets<PlantMaterial>>().get(&generated).unwrap().clone();
            let noting = world
                .resource_mut::<Assets<Noting>>()
                .add(Noting { base, extension: Notes { buffer: buffer.clone() } });
            world.entity_mut(part).insert((MeshMaterial3d(noting), NoFrustumCulling));
            (world.get::<PlantPart>(part).unwrap().part, mesh, buffer)
        });
        let subject = Subject { plant, parts: parts.collect() };
        self.stage.warm_up();
        subject
    }

    fn buffer(world: &World, size: u64, usage: wgpu::BufferUsages) -> Buffer {
        world.resource::<RenderDevice>().create_buffer(&wgpu::BufferDescriptor {
            label: None,
            size,
            usage,
            mapped_at_creation: false,
        })
    }

    fn notes(&self, buffer: &Buffer) -> Vec<Vec4> {
        self.stage.wait_for_gpu();
        let world = self.stage.app.world();
        let copy = Self::buffer(world, buffer.size(), wgpu::BufferUsages::MAP_READ | wgpu::BufferUsages::COPY_DST);
        let mut encoder = world.resource::<RenderDevice>().create_command_encoder(&default());
        encoder.copy_buffer_to_buffer(buffer, 0, &copy, 0, None);
        world.resource::<RenderQueue>().submit([encoder.finish()]);
        copy.map_async(wgpu::MapMode::Read, .., Result::unwrap);
        world.resource::<RenderDevice>().poll(wgpu::PollType::wait_indefinitely()).unwrap();
        bytemuck::pod_collect_to_vec(&copy.get_mapped_range(..))
    }

    fn vertices(&self, subject: &Subject, part: Part) -> Vec<Vec3> {
        let buffers = subject.parts.iter().filter(|(candidate, ..)| *candidate == part);
        buffers.flat_map(|(.., buffer)| self.notes(buffer).split_off(SIDE * SIDE)).map(Vec4::truncate).collect()
    }

    /// Where the shader put the end of each segment.
    fn joints(&self, subject: &Subject) -> Vec<Vec3> {
        let indices = subject.parts[0].1.attributes().find(|(attribute, _)| attribute.name == "Plant_Joint");
        let Some((_, VertexAttributeValues::Uint32(indices))) = indices else { panic!() };
        let mut rings = vec![Vec::new(); segments(self.stage.app.world(), subject.plant).unwrap()];
        for (vertex, index) in self.vertices(subject, Part::Bark).into_iter().zip(indices) {
            rings.get_mut(node_of(*index) as usize).into_iter().for_each(|ring| ring.push(vertex));
        }
        rings.iter().map(|ring| ring[..4].iter().sum::<Vec3>() / 4.0).collect()
    }

    fn blow(&mut self, wind: Wind, seconds: f64) {
        step(self.stage.app.insert_resource(wind), seconds);
    }
}

const STEM: &str = "thick = 0.3\nlen = 0.5\nwind.flex = 20\naxiom = FFFF[+(50)!(0.2)FF]FFFF";

#[test]
fn the_shader_is_within_three_percent_of_the_exact_solver() {
    let stem = format!("axiom = {}", "F".repeat(200));
    let bush = format!("{}\nsteps = 7", text_of("benches/workloads/bush.lsys"));
    let tree = format!("{}\nsteps = 10", text_of("benches/workloads/tree.lsys"));
    let mut bench = Bench::new(());
    let parent = bench
        .stage
        .app
        .world_mut()
        .spawn((Transform::from_xyz(5.0, 1.0, -3.0).with_rotation(Quat::from_rotation_y(2.0)), Visibility::default()))
        .id();
    let turned = Transform::from_rotation(Quat::from_rotation_z(0.5)).with_scale(Vec3::splat(0.3));
    let mut worst = 0.0_f32;
    for (name, text) in [("stem", &*stem), ("bush", &*bush), ("tree", &*tree), ("birch", Species::Birch.text())] {
        for (law, is_placed) in [("scaled", false), ("scaled", true), ("classic", false), ("classic", true)] {
            let text = format!("{text}\nwind.law = {law}");
            let subject =
                if is_placed { bench.plant(&text, (turned, ChildOf(parent))) } else { bench.plant(&text, ()) };
            let world = bench.stage.app.world();
            let (place, rest) = (
                *world.get::<GlobalTransform>(subject.plant).unwrap(),
                world.get::<Grown>(subject.plant).unwrap().skeleton().clone(),
            );
            let mut errors = Vec::new();
            for (speed, way) in
                [(5.0, Vec3::X), (11.0, Vec3::NEG_Z), (16.0, Vec3::new(-1.0, -0.2, 0.5)), (26.0, Vec3::X)]
            {
                bench.blow(Wind::new(speed).toward(Dir3::new(way).unwrap()).steady(), 100.0);
                let exact = rest.bent(place.rotation().inverse() * way.normalize() * 0.6 * speed * speed);
                let geometry = Engine::new().mesh(&exact).unwrap();
                let leaves = geometry
                    .surfaces()
                    .iter()
                    .filter(|surface| surface.part == Part::Leaf)
                    .flat_map(|surface| &surface.positions);
                let points =
                    exact.segments().iter().map(|segment| segment.end).chain(leaves.map(|&point| point.into()));
                let expected: Vec<_> = points.map(|point| place.transform_point(point)).collect();
                let drawn = [bench.joints(&subject), bench.vertices(&subject, Part::Leaf)].concat();
                errors.push(100.0 * farthest(&drawn, &expected) / (height(&rest) * place.scale().y));
            }
            println!("{name}, {law}, placed {is_placed}: {errors:.2?} % of the height");
            worst = errors.into_iter().fold(worst, f32::max);
            bench.stage.app.world_mut().despawn(subject.plant);
        }
    }
    assert!(worst < 3.0, "{worst}");
}

#[test]
fn game_code_is_told_where_joints_are_drawn_in_any_weather() {
    let mut bench = Bench::new(());
    let place = Transform::from_xyz(-7.0, 0.0, 3.0)
        .with_rotation(Quat::from_rotation_y(1.0))
        .with_scale(Vec3::new(2.0, 2.5, 2.0));
    let subject =
        bench.plant(Species::Shrub.text(), (place, Growth::held_at(0.7), PlantWind::default().with_flex(1.5)));
    let world = bench.stage.app.world_mut();
    world.spawn((Pusher::new(2.0), Transform::from_xyz(-6.0, 1.0, 3.0)));
    world.spawn((WindZone::adding(ZoneShape::Cuboid(Vec3::splat(16.0)), Vec3::Z * 9.0), Transform::default()));
    world.write_message(Gust::new(Vec3::X * -12.0, 12.0));
    for frame in 0..12 {
        if frame == 8 {
            bench.stage.app.world_mut().entity_mut(subject.plant).insert(PlantWind::own(Vec3::NEG_Z * 15.0));
        }
        bench.blow(Wind::STRONG, 0.23);
        assert!(farthest(&bench.joints(&subject), &joints(&mut bench.stage.app, subject.plant)) < 1e-3);
    }
}

/// The bark of the measured species has lumps and collars, which would move the middles of its rings.
fn with_plain_bark(species: &str) -> String {
    format!("{}\nbark.lumps = 0\nbark.collar = 0", measured_text(species))
}

#[test]
fn the_shader_of_the_law_beam_is_within_three_percent_of_the_exact_solver() {
    let (mut bench, mut worst) = (Bench::new(()), 0.0_f32);
    let stem = format!("wind.law = beam\nthick = 0.08\nlen = 0.04\naxiom = {}", "F".repeat(200));
    let birch = format!("{}\nwind.law = beam", Species::Birch.text());
    let measured = MEASURED.map(|species| (species, with_plain_bark(species)));
    for (name, text) in [("stem", stem), ("birch", birch)].into_iter().chain(measured) {
        let place =
            Transform::from_xyz(5.0, 1.0, -3.0).with_rotation(Quat::from_rotation_y(2.0)).with_scale(Vec3::splat(0.7));
        let subject = bench.plant(&text, place);
        let rest = bench.stage.app.world().get::<Grown>(subject.plant).unwrap().skeleton().clone();
        let winds = [(5.0, Vec3::X), (11.0, Vec3::NEG_Z), (16.0, Vec3::new(-1.0, -0.2, 0.5)), (26.0, Vec3::X)];
        let errors = winds.map(|(speed, way)| {
            bench.blow(Wind::new(speed).toward(Dir3::new(way).unwrap()).steady(), 10.0);
            bench.blow(Wind::new(speed).toward(Dir3::new(way).unwrap()).steady(), 2000.0);
            let exact = rest.bent(place.rotation.inverse() * way.normalize() * 0.6 * speed * speed);
            let geometry = Engine::new().mesh(&exact).unwrap();
            let leaves = geometry.surfaces().iter().filter(|it| it.part == Part::Leaf).flat_map(|it| &it.positions);
            let points = exact.segments().iter().map(|segment| segment.end).chain(leaves.map(|&point| point.into()));
            let drawn = [bench.joints(&subject), bench.vertices(&subject, Part::Leaf)].concat();
            100.0 * farthest(&drawn, &Vec::from_iter(points.map(|point| place * point)))
                / (height(&rest) * place.scale.y)
        });
        println!("{name}, beam: {errors:.2?} % of the height");
        worst = errors.into_iter().fold(worst, f32::max);
        bench.stage.app.world_mut().despawn(subject.plant);
    }
    assert!(worst < 3.0, "{worst}");
}

#[test]
fn game_code_is_told_where_the_joints_of_the_law_beam_are_drawn_whatever_acts_on_them() {
    const TREE: &str =
        "wind.law = beam\nthick = 0.12\naxiom = FF[+(70)!(0.03)FFF@leaf(1.2)]F[-(60)!(0.03)FF@leaf F@leaf]FF@leaf";
    let mut bench = Bench::new(());
    let forest = forest_of(
        &mut bench.stage.app,
        "thick = 0.3\naxiom = F(9)[+(90)F(3)][&(90)F(3)]",
        "",
        "spacing: 5, distance: 1,",
    );
    bench.stage.app.world_mut().spawn((forest, WindShelter::default(), Transform::from_xyz(0.0, -40.0, 0.0)));
    bench.stage.wait_for_plants();
    let place =
        Transform::from_xyz(-7.0, 0.0, 3.0).with_rotation(Quat::from_rotation_y(1.0)).with_scale(Vec3::splat(1.4));
    let subject = bench.plant(TREE, (place, PlantWind::default().with_flex(1.5)));
    let world = bench.stage.app.world_mut();
    let pusher = world.spawn((Pusher::new(2.0), Transform::from_xyz(-8.0, 4.0, 5.0))).id();
    world.write_message(Gust::new(Vec3::X * -12.0, 12.0));
    world.write_message(PlantStrike::new(subject.plant, Vec3::new(-7.0, 2.0, 3.0), Vec3::Z * 30.0));
    for frame in 0..14_u8 {
        let world = bench.stage.app.world_mut();
        world.get_mut::<Transform>(pusher).unwrap().translation.x += 0.6;
        world.resource_mut::<Season>().autumn = 0.08 * f32::from(frame);
        world.resource_mut::<PlantWeather>().snow = f32::from(frame > 10);
        bench.blow(Wind::GALE, 0.23);
        let miss = farthest(&bench.joints(&subject), &joints(&mut bench.stage.app, subject.plant));
        assert!(miss < 2e-3, "{miss} in frame {frame}");
    }

    // A cut plant gets new meshes, so this looks at one that is cut from the start.
    let plant =
        spawn_grown(&mut bench.stage.app, &format!("{TREE}\ndetail = 4"), PlantCuts(vec![PlantCut::new(10, 0.5)]));
    bench.stage.wait_for_plants();
    let subject = bench.take_notes(plant);
    bench.blow(Wind::GALE, 0.23);
    let (drawn, told) = (bench.vertices(&subject, Part::Bark), joints(&mut bench.stage.app, plant));
    let mean_near =
        |at: Vec3| drawn.iter().filter(|it| it.distance(at) < 0.1).fold(Vec4::ZERO, |sum, it| sum + it.extend(1.0));
    assert!((mean_near(told[9]).xyz() / mean_near(told[9]).w).distance(told[9]) < 0.02);
}

#[test]
fn motion_vectors_match_the_displacement_and_depth_matches_colour() {
    let mut bench = Bench::new((DepthPrepass, MotionVectorPrepass));
    let subject = bench.plant(STEM, ());
    let mut largest = 0.0_f32;
    for wind in
        [Wind::CALM, Wind::CALM, Wind::STRONG, Wind::STRONG, Wind::STRONG, Wind::GALE.toward(Dir3::NEG_X), Wind::BREEZE]
    {
        let before = bench.joints(&subject);
        bench.blow(wind, 0.25);
        let (now, pixels) = (bench.joints(&subject), bench.notes(&subject.parts[0].2));
        for joint in [2, 4, 6, 8] {
            let to_uv = |way: Vec3| Vec2::new(way.x, -way.y) / 6.0;
            let pixel = ((to_uv(now[joint] - Vec3::Y * 2.0) + 0.5) * SIDE as f32).as_uvec2();
            let (note, moved) = (pixels[pixel.y as usize * SIDE + pixel.x as usize], to_uv(now[joint] - before[joint]));
            assert!(note.z > 0.0 && (note.z - note.w).abs() < 1e-7, "{note}");
            assert!(note.xy().distance(moved) <= 0.1 * farthest(&now, &before) / 6.0 + 1e-6, "{note} {moved}");
            largest = largest.max(moved.length());
        }
    }
    assert!(largest > 0.02);
}

#[test]
fn a_shader_of_ones_own_gets_the_same_motion_and_depth_from_a_forest_that_moves() {
    let mut first_place = Transform::default();
    let [in_forest, single] = [true, false].map(|is_forest| {
        let mut bench = Bench::new((DepthPrepass, MotionVectorPrepass));
        set_quality(&mut bench.stage, 20.0);
        // If all plants jumped, it would be the origin that had moved, and the gusts with it.
        spawn_grown(&mut bench.stage.app, "axiom = X", ());
        let subject = if is_forest {
            let kept = spawn_forest_of_one(&mut bench.stage, &format!("{STEM}\ndetail = 4"), default());
            first_place = kept.transform;
            bench.take_notes(kept.forest)
        } else {
            // A plant swings by where it first stood, so this one starts where the forest's did.
            let subject = bench.plant(STEM, first_place);
            bench.stage.app.world_mut().entity_mut(subject.plant).insert(Transform::default());
            bench.stage.warm_up();
            subject
        };
        for _ in 0..3 {
            bench.stage.app.world_mut().get_mut::<Transform>(subject.plant).unwrap().translation.x -= 0.2;
            bench.blow(Wind::GALE, 0.25);
        }
        // Each part has its own notes, and only one draws.
        let notes = subject.parts.iter().map(|(.., buffer)| bench.notes(buffer)[..SIDE * SIDE].to_vec());
        notes.max_by_key(|notes| notes.iter().filter(|note| note.z > 0.0).count()).unwrap()
    });
    let moving = single.iter().filter(|note| note.xy().length() > 0.01).count();
    let unlike = single.iter().zip(&in_forest).filter(|(a, b)| a.distance(**b) > 1e-3).count();
    assert!(moving > 500 && unlike < moving / 50, "{unlike} of {moving}");
}

#[test]
fn bounds_hold_every_vertex_in_any_wind_and_a_trees_are_tight_in_a_breeze() {
    let mut bench = Bench::new(());
    let plants = [Species::Birch, Species::Reeds, Species::Palm].map(|species| (Some(species), species.text().into()));
    for (species, text) in plants.into_iter().chain([(None, measured_text("silver_birch"))]) {
        let subject = bench.plant(&text, ());
        let world = bench.stage.app.world();
        let (part, (min, max)) = (
            world.get::<Children>(subject.plant).unwrap()[0],
            world.get::<Grown>(subject.plant).unwrap().skeleton().bounds().unwrap(),
        );
        for (wind, has_gust) in
            [(Wind::BREEZE, false), (Wind::BREEZE, true), (Wind::GALE.toward(Dir3::NEG_Z), false), (Wind::STORM, true)]
        {
            bench.blow(wind, 100.0);
            if has_gust {
                bench.stage.app.world_mut().write_message(Gust::new(Vec3::NEG_X, 15.0));
            }
            for _ in 0..6 {
                bench.blow(wind, 0.37);
                let bounds = *bench.stage.app.world().get::<Aabb>(part).unwrap();
                let vertices = [Part::Bark, Part::Leaf].map(|part| bench.vertices(&subject, part)).concat();
                let is_inside = |&at: &Vec3| (Vec3A::from(at) - bounds.center).abs().cmple(bounds.half_extents).all();
                assert!(vertices.iter().all(is_inside), "{species:?} in {wind:?}");
                let slack = (2.0 * Vec3::from(bounds.half_extents) - (max - min)).max_element() / (max.y - min.y);
                assert!(
                    (species, wind, has_gust) != (Some(Species::Birch), Wind::BREEZE, false) || slack < 0.5,
                    "{species:?}: {slack}"
                );
            }
        }
        bench.stage.app.world_mut().despawn(subject.plant);
    }
}

#[test]
fn a_shader_of_ones_own_can_ask_for_the_sway_now_and_a_frame_ago() {
    let mut bench = Bench::new(());
    let subject = bench.plant(STEM, ());
    let [before, now] = [Wind::GALE; 2].map(|wind| {
        bench.blow(wind, 0.25);
        bench.notes(&subject.parts[0].2).split_off(SIDE * SIDE)
    });
    assert!(now.iter().any(|note| note.w > 0.05));
    assert!(before.iter().zip(&now).all(|(before, now)| (before.xyz().distance(now.xyz()) - now.w).abs() < 1e-4));
}

#[test]
fn nothing_jumps_when_the_wind_changes_or_any_clock_wraps() {
    const WEEK: f64 = 7.0 * 24.0 * 3600.0;
    let mut bench = Bench::new(());
    let subject = bench.plant(STEM, ());
    for (moment, wind) in [
        (100.0, Wind::STORM.toward(Dir3::Z)),
        (256.0, Wind::STRONG),
        (3600.0, Wind::STRONG),
        (WEEK, Wind::STRONG),
        (WEEK + 128.0, Wind::CALM),
    ] {
        let elapsed = bench.stage.app.world().resource::<Time<Virtual>>().elapsed_secs_f64();
        bench.blow(Wind::STRONG, moment - elapsed - 0.025);
        let mut poses = vec![bench.joints(&subject)];
        for frame in 0..10 {
            bench.blow(if frame < 5 { Wind::STRONG } else { wind }, 0.005);
            poses.push(bench.joints(&subject));
        }
        // A jump shows as a sudden change in the length of a step.
        let steps: Vec<_> = poses.windows(2).map(|pair| farthest(&pair[0], &pair[1])).collect();
        assert!(steps.windows(2).all(|pair| pair[0] > 0.0 && (pair[0] - pair[1]).abs() < 2e-3), "{moment}: {steps:?}");
    }
}

#[test]
fn the_motion_is_the_same_at_30_and_144_frames_a_second() {
    let [slow, fast] = [30, 144].map(|rate| {
        let mut bench = Bench::new(());
        let subject = bench.plant(STEM, ());
        bench.stage.app.world_mut().write_message(Gust::new(Vec3::ZERO, 8.0));
        [Wind::GALE, Wind::BREEZE.toward(Dir3::Z)].map(|wind| {
            (0..rate).for_each(|_| bench.blow(wind, 1.0 / f64::from(rate)));
            bench.joints(&subject)
        })
    });
    assert!(farthest(&slow[0], &slow[1]) > 0.3 && farthest(&slow.concat(), &fast.concat()) < 0.004);
}

#[test]
fn leaves_flutter_on_their_twigs_unfold_without_popping_and_fall_in_winter() {
    let mut bench = Bench::new(());
    let subject = bench.plant("thick = 0.05\naxiom = FF[+{f(0.05)+f(0.05)+f(0.05)}]F", Growth::held_at(1.0));
    let mut wind = Wind::STRONG.steady();
    wind.flutter = 1.0;
    let [before, after] = [100.0, 0.06].map(|seconds| {
        bench.blow(wind, seconds);
        bench.vertices(&subject, Part::Leaf)
    });
    assert!(farthest(&before, &after) > 0.003 && after[0].distance(bench.joints(&subject)[1]) < 1e-5);

    let mut last = vec![Vec3::ZERO; 4];
    for age in 0..=100_u8 {
        bench.stage.app.world_mut().entity_mut(subject.plant).insert(Growth::held_at(f32::from(age) / 100.0));
        bench.blow(wind, 0.0);
        let leaf = bench.vertices(&subject, Part::Leaf);
        assert!(farthest(&leaf, &last) < 0.05 && leaf[0].distance(bench.joints(&subject)[1]) < 1e-5);
        last = leaf;
    }
    assert!(farthest(&last, &after) < 1e-6);
    bench.stage.app.insert_resource(Season::WINTER);
    bench.blow(wind, 0.0);
    assert!(farthest(&bench.vertices(&subject, Part::Leaf), &[after[0]; 4]) < 1e-5);
}
