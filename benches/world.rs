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
    common::run_named(&[
        ("rays", || rays("server", server())),
        ("rays-with-renderer", || rays("renderer", with_renderer())),
        ("stumps", stumps),
        ("cuts", cuts),
        ("edits", edits),
        ("plot", plot),
        ("storm", storm),
    ]);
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
            let time_frame = |_| {
                let start = Instant::now();
                app.update();
                start.elapsed()
            };
            println!(
                "{name}:{count}-stumps:frame:µs {}",
                common::median((0..21).map(time_frame).collect()).as_micros()
            );
            app.world_mut().despawn(forest);
        }
    }
}

/// Gives a forest the default of a component. It is `false` in a version that has none of that name.
fn give(app: &mut App, forest: Entity, name: &str) -> bool {
    let registry = app.world().resource::<AppTypeRegistry>().clone();
    let registry = registry.read();
    let Some(found) = registry.get_with_type_path(&format!("bevy_lsystem::{name}")) else { return false };
    let (empty, component) =
        (found.data::<ReflectDefault>().unwrap().default(), found.data::<ReflectComponent>().unwrap());
    component.insert(&mut app.world_mut().entity_mut(forest), empty.as_partial_reflect(), &registry);
    true
}

/// Places that fill a square round a point evenly, however many are taken.
fn spread(index: usize, centre: Vec2, side: f32) -> Vec2 {
    let shares = (index as f64 * bevy::math::DVec2::new(0.754_877_666_2, 0.569_840_291)).fract();
    centre + side * (shares.as_vec2() - 0.5)
}

/// The edit of one kind with an index, in a square round a point.
fn edit_of(kind: &str, index: usize, (centre, side): (Vec2, f32), trees: &[ForestPlantId]) -> ForestEdit {
    let position = spread(index, centre, side);
    let region = ForestRegion::Circle { centre: position, radius: 2.0 };
    let plant = |layer: &str| ForestEdit::Plant { layer: layer.into(), species: 0, position, age: 0.3 };
    match kind {
        "remove" => ForestEdit::Remove(trees[index]),
        "clear" => ForestEdit::Clear(region),
        "burn" => ForestEdit::Burn { region, amount: 0.8 },
        "level" => ForestEdit::Level { region, height: valley::height(position), edge: 1.0 },
        "plant" => plant("trees"),
        _ => plant("renamed"),
    }
}

/// The time of a frame with one more edit, after 100 of its kind and after 100,000, over 2 km and in a plot of 60 m.
fn edits() {
    for (name, new_app) in [("server", server as fn() -> App), ("renderer", with_renderer)] {
        let mut app = new_app();
        let first = load_valley(&mut app);
        let ask = |forests: Forests| forests.near("trees", Vec3::ZERO, 2500.0).map(|tree| tree.id).collect::<Vec<_>>();
        let trees = app.world_mut().run_system_cached(ask).unwrap();
        app.world_mut().entity_mut(first).insert(Visibility::Hidden);
        let wide = ["remove", "clear", "burn", "level", "plant", "renamed"].map(|kind| (kind, 2000.0));
        for (kind, side) in wide.into_iter().chain([("burn", 60.0), ("level", 60.0), ("plant", 60.0)]) {
            for keeping in ["list", "save"] {
                let edit = |kind, index| edit_of(kind, index, (PLACES[2], side), &trees);
                let times = [100, 100_000].map(|count| {
                    let forest = spawn_valley(&mut app, (0..count).map(|index| edit(kind, index)).collect());
                    let time = (keeping == "list" || give(&mut app, forest, "ForestSave")).then(|| {
                        while !frame(&mut app) {}
                        let more =
                            (100_000..100_011).map(|index| edit(if kind == "renamed" { "plant" } else { kind }, index));
                        common::median(more.map(|edit| time_edit(&mut app, forest, edit)).collect())
                    });
                    app.world_mut().despawn(forest);
                    time
                });
                if let [Some(few), Some(many)] = times {
                    println!("{name}:{keeping}:{kind}-in-{side}-m:after-100000:µs {}", many.as_micros());
                    println!("{name}:{keeping}:{kind}-in-{side}-m:over-after-100 {:.2}", many.div_duration_f64(few));
                }
            }
        }
    }
}

fn time_edit(app: &mut App, forest: Entity, edit: ForestEdit) -> Duration {
    let make = |In((forest, edit)): In<(Entity, ForestEdit)>, mut forests: Forests| forests.edit(forest, edit).unwrap();
    let start = Instant::now();
    app.world_mut().run_system_cached_with(make, (forest, edit)).unwrap();
    app.update();
    let time = start.elapsed();
    while !frame(app) {}
    time
}

/// Questions about a plot of 60 m, in which 5,000 saplings were planted and the ground was levelled for each.
fn plot() {
    let mut app = server();
    let edit = |index| ["level", "plant"].map(|kind| edit_of(kind, index, (PLACES[0], 60.0), &[]));
    let forest = spawn_valley(&mut app, (0..5000).flat_map(edit).collect());
    while !frame(&mut app) {}
    let ask = |In(index): In<usize>, forests: Forests, rays: PlantRays| {
        let at = spread(index, PLACES[0], 40.0);
        let (eye, start) = (Vec3::new(at.x, valley::height(at) + 1.7, at.y), Instant::now());
        std::hint::black_box(forests.near("trees", eye, 10.0).count());
        let (near, ray) = (start.elapsed(), Ray3d::new(eye, Quat::from_rotation_y(2.4 * index as f32) * Dir3::X));
        std::hint::black_box(rays.cast_with(ray, PlantRaySettings::default().with_max_distance(50.0), |_| true));
        (near, start.elapsed() - near)
    };
    let (near, ray) = (0..21)
        .map(|index| {
            let refresh = ForestEdit::Refresh(ForestRegion::Circle { centre: PLACES[0], radius: 1e5 });
            time_edit(&mut app, forest, refresh);
            app.world_mut().run_system_cached_with(ask, index).unwrap()
        })
        .unzip();
    println!("plot:near:µs {}\nplot:ray:µs {}", common::median(near).as_micros(), common::median(ray).as_micros());
}

/// A minute of storm on the 200 trees that are nearest to the viewer, at 60 frames a second. They are taken out first, but
/// for the `standing` storm, which finds them itself and blows through the forest's shelter.
fn storm() {
    for (name, new_app) in [("server", server as fn() -> App), ("renderer", with_renderer)] {
        // Only a camera counts as a player by itself.
        for keeping in ["list", "save"].into_iter().chain((name == "renderer").then_some("standing")) {
            let mut app = new_app();
            let forest = load_valley(app.insert_resource(Wind::CALM));
            if keeping == "standing" {
                let mut cameras = app.world_mut().query_filtered::<&mut Transform, With<Camera>>();
                cameras.single_mut(app.world_mut()).unwrap().translation =
                    PLACES[1].extend(valley::height(PLACES[1]) + 1.7).xzy();
                if !give(&mut app, forest, "WindShelter") {
                    continue;
                }
            }
            let taken = trees(&mut app, Vec3::ZERO, if keeping == "standing" { 0 } else { 200 })
                .into_iter()
                .map(ForestEdit::TakeOut);
            app.world_mut().entity_mut(forest).insert((ForestEdits(taken.collect()), StormDamage::default()));
            if keeping == "save" && !give(&mut app, forest, "ForestSave") {
                continue;
            }
            (0..30).for_each(|_| while !frame(&mut app) {});
            app.insert_resource(TimeUpdateStrategy::ManualDuration(Duration::from_secs(1) / 60));
            let (before, mut peak, mut breaks) = (HEAP.allocated(), 0, 0);
            let [calm, storm] = [(Wind::CALM, 600), (Wind::STORM, 3600)].map(|(wind, frames)| {
                app.insert_resource(wind);
                Vec::from_iter((0..frames).map(|_| {
                    let (waited, start) = (common::time_without_a_core(), Instant::now());
                    app.update();
                    let (time, waited) = (start.elapsed(), common::time_without_a_core() - waited);
                    peak = peak.max(HEAP.allocated());
                    breaks += app.world_mut().resource_mut::<Messages<BranchBroke>>().drain().count();
                    std::thread::sleep((Duration::from_secs(1) / 60).saturating_sub(start.elapsed()));
                    time.saturating_sub(waited)
                }))
            });
            let usual = common::median(calm.clone());
            let over_calm = |times: &[Duration]| times.iter().max().unwrap().div_duration_f64(usual);
            println!("{name}:{keeping}:storm:breaks {breaks}");
            println!("{name}:{keeping}:storm:peak:MB {:.0}", peak.saturating_sub(before) as f64 / 1e6);
            println!("{name}:{keeping}:calm-frame:µs {}", usual.as_micros());
            println!("{name}:{keeping}:worst-calm-frame:over-calm {:.1}", over_calm(&calm));
            println!("{name}:{keeping}:worst-storm-frame:over-calm {:.1}", over_calm(&storm));
            for percent in [50, 99] {
                let time = common::percentile(storm.clone(), percent);
                println!("{name}:{keeping}:storm-frame-{percent}%:over-calm {:.1}", time.div_duration_f64(usual));
            }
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
fn rays(kind: &str, mut app: App) {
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
        println!("{name}:{kind}:mean:µs {:.0}", mean(&all));
        println!("{name}:{kind}:median:µs {:.0}", common::median(all).as_secs_f64() * 1e6);
        println!("{name}:{kind}:again:µs {:.0}", mean(&again));
        println!("{name}:{kind}:hits {hits}");
    }
}
