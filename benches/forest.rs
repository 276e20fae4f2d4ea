//! What a forest costs at three sizes: `cargo bench --bench forest [-- quick]`.
//!
//! `quick` leaves out the long flight and the drawn frames.

mod common;

use std::collections::HashSet;
use std::time::{Duration, Instant};

use bevy::asset::io::embedded::EmbeddedAssetRegistry;
use bevy::core_pipeline::core_3d::{AlphaMask3d, Opaque3d};
use bevy::core_pipeline::prepass::DepthPrepass;
use bevy::ecs::schedule::ScheduleLabel;
use bevy::prelude::*;
use bevy::render::RenderApp;
use bevy::render::camera::CameraRenderGraph;
use bevy::render::render_phase::{BinnedPhaseItem, ViewBinnedRenderPhases};
use bevy_lsystem::prelude::*;
use bevy_lsystem::{LodViewer, PlantMaterial};
use common::offscreen::Offscreen;
use common::*;

#[global_allocator]
static HEAP: cap::Cap<std::alloc::System> = cap::Cap::new(std::alloc::System, usize::MAX);

const FOREST: &str = r#"(layers: [(name: "trees", spacing: 4, species: [
    (plant: "species:birch"), (plant: "species:oak"), (plant: "species:spruce"), (plant: "species:pine"),
])])"#;
const PLANTS_A_SQUARE_METRE: f32 = 0.56 / 16.0;
/// In metres a second.
const SPEED: f32 = 30.0;

/// In place of the camera's passes. Bevy still culls, extracts, batches and uploads.
#[derive(ScheduleLabel, Clone, Debug, PartialEq, Eq, Hash)]
struct DrawNothing;

struct Flight {
    stage: Offscreen,
    camera: Entity,
    distance: f32,
    /// The bytes in use with all variants grown, and no plant placed.
    empty_heap: usize,
}

impl Flight {
    fn new(plants: u32) -> Self {
        let mut stage = timed_app((1920, 1080), |app| _ = app.sub_app_mut(RenderApp).init_schedule(DrawNothing));
        let world = stage.app.world_mut();
        world.resource::<EmbeddedAssetRegistry>().insert_asset(
            default(),
            "wood.forest.ron".as_ref(),
            FOREST.as_bytes(),
        );
        // Plants are loaded a little farther than they are drawn.
        let distance = (plants as f32 / PLANTS_A_SQUARE_METRE / std::f32::consts::PI).sqrt() / 1.02;
        let forest = Forest::new(world.resource::<AssetServer>().load("embedded://wood.forest.ron"));
        let hills = ForestGround::from_fn(|at| Some(5.0 * (at.x / 70.0).sin() * (at.y / 90.0).sin()));
        world.spawn((forest.with_distance("trees", distance), hills));
        world.spawn((DirectionalLight::default(), Transform::from_xyz(1.0, 2.0, 1.0).looking_at(Vec3::ZERO, Vec3::Y)));
        stage.wait_for_plants();
        let empty_heap = HEAP.allocated();
        let place = Transform::from_xyz(0.0, 22.0, 0.0).looking_to(Vec3::new(1.0, -0.2, 0.0), Vec3::Y);
        let projection = Projection::from(PerspectiveProjection { far: 5000.0, ..default() });
        let camera = (Camera3d::default(), CameraRenderGraph::new(DrawNothing), Msaa::Off, DepthPrepass, LodViewer);
        let camera = stage.app.world_mut().spawn((camera, projection, place)).id();
        stage.wait_for_plants();
        Self { stage, camera, distance, empty_heap }
    }

    fn advance(&mut self, metres: f32) {
        self.stage.app.world_mut().get_mut::<Transform>(self.camera).unwrap().translation.x += metres;
    }

    /// How many plants there are, their triangles at full detail, those in view, and the kinds of mesh in view.
    fn census(&mut self) -> (usize, usize, usize, usize) {
        let world = self.stage.app.world_mut();
        let mut parts =
            world.query::<(&PlantPart, &Mesh3d, &MeshMaterial3d<PlantMaterial>, &Transform, &ViewVisibility)>();
        let meshes = world.resource::<Assets<Mesh>>();
        let triangles = |mesh: &Mesh3d| meshes.get(mesh).unwrap().indices().unwrap().len() / 3;
        let places: HashSet<_> =
            parts.iter(world).map(|part| part.3.translation.to_array().map(f32::to_bits)).collect();
        let seen = || parts.iter_manual(world).filter(|part| part.4.get());
        let kinds: HashSet<_> = seen().map(|part| (part.1.id(), part.2.id())).collect();
        let engine = bevy_lsystem::Engine::new();
        let full = [Species::Birch, Species::Oak, Species::Spruce, Species::Pine].map(|species| {
            let grammar = bevy_lsystem::Grammar::parse(species.text()).unwrap();
            engine.mesh(&engine.trace(&engine.derive(&grammar).unwrap()).unwrap()).unwrap().triangle_count()
        });
        (
            places.len(),
            places.len() * full.iter().sum::<usize>() / 4,
            seen().map(|part| triangles(part.1)).sum(),
            kinds.len(),
        )
    }

    fn draw_calls<P: BinnedPhaseItem>(&self) -> usize {
        let phases = self.stage.app.sub_app(RenderApp).world().resource::<ViewBinnedRenderPhases<P>>();
        let calls = phases.values().map(|phase| {
            let singles: usize = phase.unbatchable_meshes.values().map(|bin| bin.entities.len()).sum();
            phase.multidrawable_meshes.len() + phase.batchable_meshes.len() + singles
        });
        calls.sum()
    }

    /// Over ten seconds of flight: the plugin's mean and worst frame, and Bevy's mean.
    fn fly(&mut self) -> [Duration; 3] {
        const FRAMES: u32 = 600;
        times(&mut self.stage);
        let start = Instant::now();
        for _ in 0..FRAMES {
            self.advance(SPEED / 60.0);
            self.stage.step(1.0 / 60.0);
        }
        let (all, ours) = (start.elapsed(), times(&mut self.stage));
        self.advance(-SPEED / 60.0 * FRAMES as f32);
        self.stage.wait_for_plants();
        let sum: Duration = ours.iter().sum();
        [sum / FRAMES, *ours.iter().max().unwrap(), (all - sum) / FRAMES]
    }

    /// The bytes that the plugin itself holds for the plants, which it frees when the forest goes.
    fn own_bytes(&mut self) -> usize {
        let world = self.stage.app.world_mut();
        let (entity, forest) =
            world.query::<(Entity, &Forest)>().single(world).map(|own| (own.0, own.1.clone())).unwrap();
        // A forest of no size has no plants, and keeps the variants from being freed.
        world.spawn((forest, Transform::from_scale(Vec3::ZERO)));
        self.stage.warm_up();
        let world = self.stage.app.world_mut();
        let components = world.query::<&PlantPart>().iter(world).len() * size_of::<PlantPart>();
        world.entity_mut(entity).despawn_children();
        let before = HEAP.allocated();
        world.entity_mut(entity).remove::<Forest>();
        before - HEAP.allocated() + components
    }

    /// Loads all of the forest on the way, there and back, and gives the bytes in use afterward.
    fn travel(&mut self, metres: f32) -> usize {
        let hops = (metres / self.distance).ceil();
        for way in [1.0, -1.0] {
            for _ in 0..hops as u32 {
                self.advance(way * metres / hops);
                self.stage.wait_for_plants();
                // Bevy clears its messages only as time passes.
                self.stage.step(1.0 / 30.0);
            }
        }
        self.stage.warm_up();
        times(&mut self.stage);
        HEAP.allocated()
    }
}

fn main() {
    let is_quick = std::env::args().any(|argument| argument == "quick");
    for wanted in [1000, 10_000, 100_000] {
        let mut flight = Flight::new(wanted);
        let placed_heap = HEAP.allocated() - flight.empty_heap;
        flight.stage.warm_up();
        let drawn_heap = HEAP.allocated() - flight.empty_heap;
        let (plants, full, drawn, kinds) = flight.census();
        let calls = flight.draw_calls::<AlphaMask3d>() + flight.draw_calls::<Opaque3d>();
        println!("{plants} plants, as far as {:.0} m", flight.distance);
        println!("  {drawn} triangles in view: {:.2}% of all at full detail", 100.0 * drawn as f32 / full as f32);
        println!("  {calls} draw calls in the colour pass, for {kinds} kinds of mesh");
        println!(
            "  bytes a plant: {} with its entities, {} with the renderer's too",
            placed_heap / plants,
            drawn_heap / plants
        );
        let [mean, worst, bevys] = flight.fly();
        let share = 100.0 * mean.div_duration_f32(bevys);
        println!("  a frame at {SPEED} m/s: ours {mean:.2?}, at worst {worst:.2?}; Bevy's {bevys:.1?}: {share:.1}%");
        if !is_quick {
            // The first trip leaves tables and caches at their working size.
            let (before, after) = (flight.travel(4.0 * flight.distance), flight.travel(50_000.0));
            println!(
                "  heap before and after 50 km and back: {:.1} and {:.1} MB",
                before as f32 / 1e6,
                after as f32 / 1e6
            );
            let graph = CameraRenderGraph::new(bevy::core_pipeline::Core3d);
            flight.stage.app.world_mut().entity_mut(flight.camera).insert(graph);
            println!("  a drawn frame: {:.1?}", [(); 3].map(|()| time_frame(&mut flight.stage))[2]);
        }
        let after = flight.own_bytes();
        drop(flight);
        let before = Flight::new(wanted).own_bytes();
        println!("  the plugin's own bytes a plant: {} at the start, {} at the end", before / plants, after / plants);
    }
}
