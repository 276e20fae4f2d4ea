//! Measures what a game asks of the bundled valley, and does to it. Each line is a name with its unit, and a figure.
//!
//! `scripts/bench-world` runs it on an older commit too, so it uses only what version 0.2 has.

mod common;
#[allow(dead_code, reason = "the benchmark uses a part of this")]
#[path = "../examples/forest/valley.rs"]
mod valley;

use std::time::{Duration, Instant};

use bevy::prelude::*;
use bevy::time::TimeUpdateStrategy;
use bevy_lsystem::prelude::*;
use bevy_lsystem::{ForestPlantId, LodSettings};
use common::offscreen::Offscreen;

#[global_allocator]
static HEAP: cap::Cap<std::alloc::System> = cap::Cap::new(std::alloc::System, usize::MAX);

/// Where a player stands: in the meadow, at the edge of the wood, in it, and on two far hills.
const PLACES: [Vec2; 5] = [
    Vec2::new(3.0, 5.0),
    Vec2::new(47.0, -10.0),
    Vec2::new(120.0, 30.0),
    Vec2::new(-400.0, 250.0),
    Vec2::new(900.0, -1300.0),
];
/// A load that takes more frames than this is given up.
const MOST_FRAMES: u32 = 600;
const RAYS_AT_A_PLACE: u32 = 40;

fn main() {
    common::run_named(&[("rays", rays), ("stumps", stumps), ("cuts", cuts)]);
}

fn server() -> App {
    let mut app = App::new();
    let assets = AssetPlugin { watch_for_changes_override: Some(false), ..default() };
    app.add_plugins((MinimalPlugins, assets, TransformPlugin, LSystemPlugin)).finish();
    app
}

/// Its viewer stands in the meadow with a screen of 1,080 lines, behind a loading screen. No pass is recorded.
fn with_renderer() -> App {
    let mut app = App::new();
    app.add_plugins(common::plugins());
    app.insert_resource(LodSettings::default().with_quality(20.0).with_streaming_time(Duration::from_millis(10)));
    let mut app = Offscreen::new(app, (96, 54)).app;
    let eye = Transform::from_xyz(3.0, valley::height(PLACES[0]) + 1.7, 5.0);
    let camera = app.world_mut().spawn((Camera3d::default(), eye)).id();
    app.update();
    app.world_mut().get_mut::<Camera>(camera).unwrap().is_active = false;
    app
}

fn spawn_valley(app: &mut App, edits: Vec<ForestEdit>) -> Entity {
    let forest = Forest::new(app.world().resource::<AssetServer>().load("valley.forest.ron"));
    app.world_mut().spawn((forest, ForestEdits(edits), ForestGround::from_fn(|at| Some(valley::height(at))))).id()
}

/// Runs a frame, which lasts at least a sixtieth of a second, and gives whether all has loaded.
fn frame(app: &mut App) -> bool {
    let start = Instant::now();
    app.update();
    std::thread::sleep((Duration::from_secs(1) / 60).saturating_sub(start.elapsed()));
    app.world_mut().run_system_cached(|forests: Forests| forests.are_loaded()).unwrap()
}

fn load_valley(app: &mut App) -> Entity {
    let forest = spawn_valley(app, Vec::new());
    while !frame(app) {}
    forest
}

/// The trees that are nearest to a point.
fn trees(app: &mut App, point: Vec3, count: usize) -> Vec<ForestPlantId> {
    let ask = |In(point), forests: Forests| forests.near("trees", point, 700.0).collect::<Vec<_>>();
    let mut trees = app.world_mut().run_system_cached_with(ask, point).unwrap();
    trees.sort_by_key(|tree| tree.transform.translation.xz().distance(point.xz()).to_bits());
    trees[..count].iter().map(|tree| tree.id).collect()
}

/// Loads the valley with its variants built, as it is and with its nearest 10,000 trees felled.
fn stumps() {
    for (name, new_app) in [("server", server as fn() -> App), ("renderer", with_renderer)] {
        let mut app = new_app();
        let first = load_valley(&mut app);
        let felled = trees(&mut app, Vec3::ZERO, 10_000);
        app.world_mut().entity_mut(first).insert(Visibility::Hidden);
        for count in [0, felled.len()] {
            // No two are cut alike.
            let cut = |(index, &id)| ForestEdit::Cut(id, PlantCut::new(0, 0.5 + 4e-5 * index as f32));
            let forest = spawn_valley(&mut app, felled[..count].iter().enumerate().map(cut).collect());
            let start = Instant::now();
            let frames = (1..MOST_FRAMES).find(|_| frame(&mut app)).unwrap_or(MOST_FRAMES);
            println!("{name}:{count}-stumps:frames {frames}");
            println!("{name}:{count}-stumps:ms {}", start.elapsed().as_millis());
            app.world_mut().despawn(forest);
        }
    }
}

/// The heap that 1,000 trees add which have each lost a limb, and 1,000 that lie beside their stumps.
fn cuts() {
    for (name, new_app) in [("server", server as fn() -> App), ("renderer", with_renderer)] {
        for (what, segment, centre) in [
            ("lopped", 200, Vec3::X * 9000.0),
            ("logs", 0, Vec3::X * 9000.0),
            ("lopped-round-the-viewer", 200, Vec3::ZERO),
        ] {
            let mut app = new_app();
            let forest = load_valley(&mut app);
            let trees = trees(&mut app, centre, 1000);
            (0..30).for_each(|_| _ = frame(&mut app));
            let before = HEAP.allocated();
            for some in trees.chunks(20) {
                let cut = |In((forest, trees, segment)): In<(Entity, Vec<ForestPlantId>, u32)>,
                           mut cutter: PlantCutter| {
                    let mut cut =
                        |id| cutter.cut_at(PlantTarget::InForest(forest, id), PlantCut::new(segment, 0.5), Vec3::X);
                    trees.into_iter().map(|id| cut(id).unwrap()).collect::<Vec<_>>()
                };
                let pieces = app.world_mut().run_system_cached_with(cut, (forest, some.to_vec(), segment)).unwrap();
                pieces.into_iter().filter(|_| segment > 0).for_each(|limb| _ = app.world_mut().despawn(limb));
                frame(&mut app);
            }
            (0..30).for_each(|_| while !frame(&mut app) {});
            println!("{name}:1000-{what}:MB {:.1}", (HEAP.allocated() as f64 - before as f64) / 1e6);
        }
    }
}

/// Level rays from eye height, all round each place. Each is cast twice, and at a new place nothing is remembered.
fn rays() {
    let mut app = server();
    // So that each run has the same gusts, and the same hits.
    let forest = load_valley(app.insert_resource(TimeUpdateStrategy::ManualDuration(Duration::ZERO)));
    // The breeze takes some seconds to rise.
    app.insert_resource(TimeUpdateStrategy::ManualDuration(Duration::from_millis(100)));
    (0..100).for_each(|_| app.update());
    for (name, length) in [("warm-up", 100.0), ("endless", f32::INFINITY), ("50-m", 50.0)] {
        let (mut all, mut again, mut hits) = (Vec::new(), Vec::new(), 0);
        for place in PLACES {
            let refresh = ForestEdit::Refresh(ForestRegion::Circle { centre: place, radius: 1e5 });
            app.world_mut().entity_mut(forest).insert(ForestEdits(vec![refresh]));
            app.update();
            let cast = |In((eye, length)): In<(Vec3, f32)>, rays: PlantRays| {
                let each = (0..RAYS_AT_A_PLACE).map(|index| {
                    let ray = Ray3d::new(eye, Quat::from_rotation_y(2.4 * index as f32) * Dir3::X);
                    [(); 2].map(|()| {
                        let start = Instant::now();
                        let hit = rays.cast_with(ray, PlantRaySettings::default().with_max_distance(length), |_| true);
                        (start.elapsed(), hit.is_some())
                    })
                });
                each.collect::<Vec<_>>()
            };
            let eye = Vec3::new(place.x, valley::height(place) + 1.7, place.y);
            let times = app.world_mut().run_system_cached_with(cast, (eye, length)).unwrap();
            hits += times.iter().filter(|[(_, is_hit), _]| *is_hit).count();
            all.extend(times.iter().map(|[(time, _), _]| *time));
            again.extend(times.iter().map(|[_, (time, _)]| *time));
        }
        let mean = |times: &[Duration]| times.iter().sum::<Duration>().as_secs_f64() * 1e6 / times.len() as f64;
        println!("{name}:mean:µs {:.0}", mean(&all));
        println!("{name}:median:µs {:.0}", common::median(all).as_secs_f64() * 1e6);
        println!("{name}:again:µs {:.0}", mean(&again));
        println!("{name}:hits {hits}");
    }
}
