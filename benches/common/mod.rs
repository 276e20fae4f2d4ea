//! What the benchmarks share.
#![allow(dead_code, reason = "each benchmark uses a part of this")]

#[path = "../../src/bin/lsys/offscreen.rs"]
pub mod offscreen;
#[path = "../../examples/common/stage.rs"]
pub mod stage;
pub mod wood;

use std::time::{Duration, Instant};

use bevy::app::PluginGroupBuilder;
use bevy::ecs::schedule::SingleThreadedExecutor;
use bevy::log::LogPlugin;
use bevy::prelude::*;
use bevy::render::RenderApp;
use bevy::render::renderer::{RenderGraph, RenderGraphSystems};
use bevy_lsystem::prelude::*;
use offscreen::Offscreen;

/// Runs those that the command line names, or else all.
pub fn run_named(benches: &[(&str, fn())]) {
    let wanted: Vec<_> = std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    if let Some(unknown) = wanted.iter().find(|wanted| benches.iter().all(|(name, _)| name != wanted)) {
        let names: Vec<_> = benches.iter().map(|(name, _)| *name).collect();
        eprintln!("error: there is no benchmark `{unknown}`; there are {}", names.join(", "));
        std::process::exit(2);
    }
    let chosen = benches.iter().filter(|(name, _)| wanted.is_empty() || wanted.iter().any(|wanted| wanted == name));
    chosen.for_each(|(_, run)| run());
}

/// `$BENCH_CACHE`, or else a folder beside the build.
pub fn cache_folder() -> std::path::PathBuf {
    std::env::var_os("BENCH_CACHE").map_or(concat!(env!("CARGO_TARGET_TMPDIR"), "/baked").into(), Into::into)
}

pub fn percentile(mut times: Vec<Duration>, percent: usize) -> Duration {
    times.sort();
    times[times.len() * percent / 100]
}

pub fn median(times: Vec<Duration>) -> Duration {
    percentile(times, 50)
}

pub fn plugins() -> PluginGroupBuilder {
    offscreen::plugins(default()).disable::<LogPlugin>().add(LSystemPlugin)
}

/// Whether passes are recorded, the plugin's own too. Without them, a frame takes the software renderer no time, and all
/// is still culled, compiled, batched and uploaded.
#[derive(Resource, PartialEq)]
struct RecordsPasses(bool);

/// A plugin, after which no pass is recorded until [`record_passes`] says so.
pub fn without_passes(app: &mut App) {
    app.sub_app_mut(RenderApp)
        .insert_resource(RecordsPasses(false))
        .configure_sets(RenderGraph, RenderGraphSystems::Render.run_if(resource_equals(RecordsPasses(true))));
}

pub fn record_passes(stage: &mut Offscreen, records: bool) {
    stage.app.sub_app_mut(RenderApp).insert_resource(RecordsPasses(records));
}

/// The time in the plugin's system sets, frame by frame.
#[derive(Resource, Default)]
struct Stopwatch(Vec<Duration>);

/// How long this thread has been kept waiting by others, where Linux tells. That is not the plugin's time.
pub fn time_without_a_core() -> Duration {
    let figures = std::fs::read_to_string("/proc/thread-self/schedstat").unwrap_or_default();
    Duration::from_nanos(figures.split(' ').nth(1).and_then(|nanos| nanos.parse().ok()).unwrap_or(0))
}

/// An app in which the plugin's systems run together, against the stopwatch.
pub fn timed_app() -> Offscreen {
    let mut app = App::new();
    app.add_plugins(offscreen::plugins(default()).disable::<LogPlugin>()).init_resource::<Stopwatch>();
    let mut schedules = app.world_mut().resource_mut::<Schedules>();
    let bevys = schedules.remove(PostUpdate).unwrap();
    app.add_plugins(LSystemPlugin);
    let mut ours = app.world_mut().resource_mut::<Schedules>().insert(bevys).unwrap();
    ours.set_executor(SingleThreadedExecutor::new());
    app.add_systems(
        PostUpdate,
        (move |world: &mut World| {
            let (waited, start) = (time_without_a_core(), Instant::now());
            ours.run(world);
            let time = start.elapsed().saturating_sub(time_without_a_core() - waited);
            world.resource_mut::<Stopwatch>().0.push(time);
        })
        .after(bevy::camera::CameraUpdateSystems)
        .before(TransformSystems::Propagate)
        .before(bevy::camera::visibility::VisibilitySystems::VisibilityPropagate),
    );
    Offscreen::new(app, (16, 16))
}

pub fn times(stage: &mut Offscreen) -> Vec<Duration> {
    std::mem::take(&mut stage.app.world_mut().resource_mut::<Stopwatch>().0)
}

/// A real GPU takes no core from the game, so Mesa's software one gets only what is left over.
pub fn put_software_gpu_last() {
    for thread in std::fs::read_dir("/proc/self/task").into_iter().flatten().flatten() {
        if std::fs::read_to_string(thread.path().join("comm")).is_ok_and(|name| name.starts_with("llvmpipe")) {
            let done =
                std::process::Command::new("chrt").args(["--idle", "--pid", "0"]).arg(thread.file_name()).status();
            assert!(done.is_ok_and(|status| status.success()), "`chrt`, of util-linux, could not lower a thread");
        }
    }
}

/// Draws a frame, and waits for the GPU.
pub fn time_frame(stage: &mut Offscreen) -> Duration {
    let start = Instant::now();
    stage.step(1.0 / 60.0);
    stage.wait_for_gpu();
    start.elapsed()
}
