//! What a forest costs at three sizes: `cargo bench --bench forest [-- NAME]`, for a name in `BENCHES`.

mod common;

use std::time::{Duration, Instant};

use bevy::diagnostic::{DiagnosticPath, DiagnosticsStore};
use bevy::prelude::*;
use bevy::render::diagnostic::RenderDiagnosticsPlugin;
use bevy_lsystem::{LSystemDiagnosticsPlugin as Counts, LodSettings, PlantRays};
use common::wood::Wood;
use common::*;

#[global_allocator]
static HEAP: cap::Cap<std::alloc::System> = cap::Cap::new(std::alloc::System, usize::MAX);

const BENCHES: [(&str, fn()); 5] =
    [("triangles", triangles), ("cpu", cpu), ("passes", passes), ("memory", memory), ("rays", rays)];
const SIZES: [u32; 3] = [1000, 100_000, 1_000_000];
const SCREEN: (u32, u32) = (1920, 1080);
/// How far the camera flies in a frame: 30 m/s.
const STEP: f32 = 0.5;

fn main() {
    run_named(&BENCHES);
}

/// The picture is small, to spare a software renderer, but all that is drawn is as for the whole screen.
fn small_wood(extra: fn(&mut App)) -> Wood {
    const SHRINK: u32 = 20;
    let mut wood = Wood::new((SCREEN.0 / SHRINK, SCREEN.1 / SHRINK), extra);
    wood.stage.app.insert_resource(LodSettings::default().with_quality(SHRINK as f32));
    wood
}

fn triangles() {
    let mut wood = small_wood(|app| _ = app.add_plugins((Counts, RenderDiagnosticsPlugin)));
    wood.plant(SIZES[0]);
    for plants in SIZES {
        wood.record_passes(false);
        wood.resize(plants);
        // The plants are counted over many frames.
        (0..plants / 15_000).for_each(|_| wood.stage.step(0.0));
        wood.record_passes(true);
        time_frame(&mut wood.stage);
        let store = wood.stage.app.world().resource::<DiagnosticsStore>();
        let count = |path: DiagnosticPath| store.get(&path).and_then(|count| count.value()).unwrap_or(f64::NAN);
        println!(
            "{} plants: {} triangles in the colour pass, {} in shadows, and {} draw calls in all passes",
            count(Counts::PLANTS),
            count(Counts::TRIANGLES),
            count(Counts::FOREST_SHADOW_TRIANGLES),
            count(Counts::FOREST_DRAW_CALLS),
        );
        let by_device = count(DiagnosticPath::new("render/main_opaque_pass_3d/clipper_invocations"));
        println!("  the device counts {by_device} in the colour pass");
    }
}

/// Flies with and without a forest in turns, and prints what the CPU takes for a frame.
fn compare_flights(woods: &mut [Wood; 2], turns: usize, frames: usize) {
    let mut times: [Vec<Duration>; 2] = default();
    for _ in 0..turns {
        for (wood, times) in woods.iter_mut().zip(&mut times) {
            times.extend((0..frames).map(|_| {
                wood.advance(STEP);
                let start = Instant::now();
                wood.stage.step(1.0 / 60.0);
                let time = start.elapsed();
                wood.stage.wait_for_gpu();
                time
            }));
        }
    }
    let [slow, slow_empty] = times.clone().map(|times| percentile(times, 99));
    let [with, without] = times.map(median);
    println!(
        "  the median frame takes {with:.2?}, and {without:.2?} with no forest: {:.2}x; the 99th percentile {:.2}x",
        with.div_duration_f32(without),
        slow.div_duration_f32(slow_empty),
    );
}

fn cpu() {
    let mut woods = [(); 2].map(|()| Wood::new(SCREEN, |_| {}));
    let cube = woods[0].add_cube();
    println!("one cube and no plants, with no passes recorded");
    compare_flights(&mut woods, 10, 60);
    woods[0].stage.app.world_mut().despawn(cube);
    woods[0].plant(SIZES[0]);
    for plants in SIZES {
        woods[0].resize(plants);
        woods[0].stage.warm_up();
        println!("{plants} plants, with no passes recorded");
        compare_flights(&mut woods, 10, 60);
    }
}

fn passes() {
    let mut woods = [(); 2].map(|()| small_wood(|_| {}));
    woods[0].plant(SIZES[2]);
    woods.iter_mut().for_each(|wood| wood.record_passes(true));
    println!("{} plants, with all passes recorded", SIZES[2]);
    compare_flights(&mut woods, 3, 3);
}

/// Level rays with no end, from the height of an eye and from among the crowns.
fn rays() {
    const RAYS: u16 = 2000;
    let mut wood = Wood::new(SCREEN, |_| {});
    wood.plant(SIZES[0]);
    let cast = |rays: PlantRays| {
        let ray = |index: f32| {
            Ray3d::new(Vec3::new(0.02 * index, 1.7 + index % 8.0, 0.0), Quat::from_rotation_y(index) * Dir3::X)
        };
        let start = Instant::now();
        let hits = (0..RAYS).filter_map(|index| rays.cast(ray(index.into()))).count();
        (start.elapsed() / RAYS.into(), hits)
    };
    let [few, many] = [SIZES[0], SIZES[2]].map(|plants| {
        wood.resize(plants);
        let (time, hits) = (0..3).map(|_| wood.stage.app.world_mut().run_system_cached(cast).unwrap()).min().unwrap();
        println!("{plants} plants: a ray takes {time:.1?}, and {hits} of {RAYS} hit");
        time
    });
    println!("  {:.2}x", many.div_duration_f32(few));
}

fn memory() {
    let plants = SIZES[2];
    let mut wood = Wood::new(SCREEN, |_| {});
    let empty = HEAP.allocated();
    let report = |wood: &mut Wood, when: &str| {
        // Bevy clears its messages only as time passes.
        (0..10).for_each(|_| _ = time_frame(&mut wood.stage));
        let entities = wood.stage.app.world().entities().count_spawned();
        println!("  {when}: {:.1} MB more heap, {entities} entities in all", (HEAP.allocated() - empty) as f32 / 1e6);
    };
    wood.plant(plants);
    println!("{plants} plants");
    report(&mut wood, "loaded");
    let hops = (50_000.0 / Wood::distance(plants)).ceil();
    for direction in [1.0, -1.0] {
        for _ in 0..hops as u32 {
            wood.advance(direction * 50_000.0 / hops);
            wood.stage.wait_for_plants();
            time_frame(&mut wood.stage);
        }
    }
    report(&mut wood, "after 50 km and back");
}
