//! A forest in the wind. Save `assets/valley.forest.ron` or any file in `assets/plants/`, and it changes.
//!
//! F1 to F4 change the view, F5 to F8 the plant in front, and F9 to F12 the wind. The arrow keys fly.

mod benchmark;
#[path = "../common/mod.rs"]
mod common;
mod controls;
mod hills;

use bevy::prelude::*;
use bevy_egui::EguiPrimaryContextPass;
use bevy_lsystem::prelude::*;
use bevy_lsystem::{LSystemDiagnosticsPlugin, PlantLimits, PlantReady};

#[derive(clap::Args, Resource)]
struct Options {
    /// About how many trees to draw, in place of the file's distance for them
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    plants: Option<u32>,
    /// The view to start with: the first, or with `--plants` the third, which is from above
    #[arg(long, value_parser = clap::value_parser!(u8).range(1..=4))]
    view: Option<u8>,
    /// Fly a fixed path at full quality with no window, and print the adapter and the frame times
    #[arg(long, conflicts_with_all = ["record", "view"])]
    benchmark: bool,
}

fn main() -> AppExit {
    let (arguments, options) = common::parse::<Options>();
    let is_benchmark = options.benchmark;
    let forest = |app: &mut App| {
        app.insert_resource(Wind::new(7.0))
            .insert_resource(options)
            .add_plugins(LSystemDiagnosticsPlugin)
            .add_systems(Startup, setup)
            .add_systems(Update, (controls::keys, controls::fly, hills::follow_camera))
            .add_systems(EguiPrimaryContextPass, controls::panel);
    };
    if is_benchmark { benchmark::run(&arguments, forest) } else { common::show("forest", &arguments, forest) }
}

fn setup(mut stage: common::stage::Stage, options: Res<Options>) {
    let view = options.view.unwrap_or(if options.plants.is_some() { 3 } else { 1 });
    let (eye, focus) = controls::VIEWS[usize::from(view) - 1];
    stage.light(eye, focus, 90.0);
    hills::spawn(&mut stage);
    let forest = Forest::new(stage.assets.load("valley.forest.ron"));
    stage.commands.spawn((forest, ForestGround::from_fn(|at| Some(hills::height(at))))).observe(fit_distance);
    let in_front = Plant::new(stage.assets.load(controls::IN_FRONT[0]));
    stage.commands.spawn((in_front, Lod::Auto, controls::InFront));
}

/// Draws trees as far as it takes to see the number that was asked for, and moves the fog and the edge of the ground there.
fn fit_distance(
    _: On<PlantReady>,
    mut options: ResMut<Options>,
    forests: Forests,
    mut forest: Single<&mut Forest>,
    mut fog: Single<&mut DistanceFog>,
    mut hills: Single<&mut hills::Hills>,
    mut limits: ResMut<PlantLimits>,
) {
    const SAMPLE: f32 = 400.0;
    const MOST_PLANTS: u32 = 10_000_000;
    if let Some(wanted) = options.plants.take() {
        let distance =
            SAMPLE * (wanted as f32 / forests.near("trees", Vec3::ZERO, SAMPLE).count().max(1) as f32).sqrt();
        // Smaller trees go out of sight sooner.
        forest.distances.insert("trees".to_owned(), 1.2 * distance);
        fog.falloff = FogFalloff::ExponentialSquared { density: (1.1 / distance).min(0.0045) };
        hills.reach_at_least(2.0 * distance);
        // The limit counts plants before the clumps thin them out.
        limits.0.plants = limits.0.plants.max(5 * u64::from(wanted.min(MOST_PLANTS)));
    }
}
