//! A forest in the wind. Save `assets/valley.forest.ron` or any file in `assets/plants/`, and it changes.
//!
//! F1 to F4 change the view, F5 to F8 the plant in front, and F9 to F12 the wind. The arrow keys fly.

mod benchmark;
#[path = "../common/mod.rs"]
mod common;
mod controls;
mod scene;
mod stills;
mod storm;
mod valley;
mod views;

use std::path::PathBuf;

use bevy::diagnostic::{Diagnostic, DiagnosticsStore};
use bevy::prelude::*;
use bevy_egui::EguiPrimaryContextPass;
use bevy_lsystem::prelude::*;
use bevy_lsystem::{LSystemDiagnosticsPlugin, PlantLimits, PlantReady};

#[derive(clap::Args, Resource)]
struct Options {
    /// About how many trees to draw, in place of the file's distance for them
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    plants: Option<u32>,
    /// The view to start with: the first, or with `--plants` the fourth, which is from above
    #[arg(long, value_parser = clap::value_parser!(u8).range(1..=8))]
    view: Option<u8>,
    /// Fly a fixed path at full quality with no window, and print the adapter and the frame times
    #[arg(long, conflicts_with_all = ["record", "view"])]
    benchmark: bool,
    /// Render the eight views, or the one of `--view`, to this folder, at full quality
    #[arg(long, value_name = "DIR", conflicts_with_all = ["record", "benchmark"])]
    views: Option<PathBuf>,
    /// Have a storm rise over 16 seconds, and break the trees near the camera
    #[arg(long, conflicts_with_all = ["benchmark", "views"])]
    storm: bool,
    /// Where built plants are kept for the next run
    #[arg(long, value_name = "DIR", default_value = concat!(env!("CARGO_MANIFEST_DIR"), "/target/baked"))]
    cache: PathBuf,
}

fn main() -> AppExit {
    let (arguments, options) = common::parse::<Options>();
    let (is_benchmark, views, only) = (options.benchmark, options.views.clone(), options.view);
    let forest = |app: &mut App| {
        if options.storm {
            app.add_plugins(storm::plugin);
        }
        app.insert_resource(PlantCache::default().with_folder(&options.cache))
            .insert_resource(options)
            .add_plugins((LSystemDiagnosticsPlugin, valley::plugin))
            .add_systems(Startup, setup)
            .add_systems(Update, (controls::keys, controls::fly, report_loading))
            .add_systems(EguiPrimaryContextPass, controls::panel);
    };
    match views {
        Some(folder) => common::report(
            &folder,
            stills::render(common::without_window(App::new(), &arguments, forest), &folder, only),
        ),
        None if is_benchmark => benchmark::run(&arguments, forest),
        None => common::show("forest", &arguments, forest),
    }
}

fn setup(mut stage: common::stage::Stage, options: Res<Options>) {
    let view = &views::VIEWS[usize::from(options.view.unwrap_or(if options.plants.is_some() { 4 } else { 1 })) - 1];
    let forest = scene::spawn(&mut stage, view);
    stage.commands.entity(forest).observe(fit_distance);
}

/// Says once how long the valley took to load, and how much of it came from the cache.
fn report_loading(
    forests: Forests,
    diagnostics: Res<DiagnosticsStore>,
    time: Res<Time<Real>>,
    mut is_reported: Local<bool>,
) {
    let count = |path| diagnostics.get(&path).and_then(Diagnostic::value).unwrap_or(0.0);
    let [built, cached] = [LSystemDiagnosticsPlugin::BUILT_PLANTS, LSystemDiagnosticsPlugin::CACHED_PLANTS].map(count);
    if built + cached > 0.0 && forests.are_loaded() && !std::mem::replace(&mut *is_reported, true) {
        let seconds = time.startup().elapsed().as_secs_f32();
        println!("Loaded in {seconds:.1} s: {cached} plants from the cache, and {built} built.");
    }
}

/// Draws trees as far as it takes to see the number that was asked for, and moves the fog and the edge of the ground there.
fn fit_distance(
    _: On<PlantReady>,
    mut options: ResMut<Options>,
    forests: Forests,
    mut forest: Single<&mut Forest>,
    mut fog: Single<&mut DistanceFog>,
    mut terrain: Single<&mut valley::Terrain>,
    mut limits: ResMut<PlantLimits>,
) {
    const SAMPLE: f32 = 400.0;
    const MOST_PLANTS: u32 = 10_000_000;
    if let Some(wanted) = options.plants.take() {
        let distance =
            SAMPLE * (wanted as f32 / forests.near("trees", Vec3::ZERO, SAMPLE).count().max(1) as f32).sqrt();
        // Smaller trees go out of sight sooner.
        forest.distances.insert("trees".to_owned(), 1.2 * distance);
        **fog = common::stage::haze((0.7 * distance).max(1900.0));
        terrain.reach_at_least(2.0 * distance);
        // The limit counts plants before the clumps thin them out.
        limits.0.plants = limits.0.plants.max(6 * u64::from(wanted.min(MOST_PLANTS)));
    }
}
