//! Every bundled species, in rows by height. With `--low-poly`, each has `plant.low_poly` set.

mod common;

use bevy::prelude::*;
use bevy_lsystem::Species::*;
use bevy_lsystem::prelude::*;

/// Each row's species, its width, and its distance.
const ROWS: [(&[Species], f32, f32); 3] = [
    (&[Daisy, Grass, Lavender, Fern, Wheat, Ivy, Shrub, Reeds, Sunflower], 12.5, 9.5),
    (&[Willow, Palm, Acacia, Bamboo, Cherry, Cactus], 50.0, 38.0),
    (&[Oak, Birch, Maple, Spruce, OldOak, Poplar, Beech, Pine], 104.0, 75.0),
];

#[derive(clap::Args, Resource)]
struct Options {
    /// Flat faces, and solid clumps in place of leaves
    #[arg(long)]
    low_poly: bool,
}

fn main() -> AppExit {
    let (arguments, options) = common::parse::<Options>();
    common::show("gallery", &arguments, |app| _ = app.insert_resource(options).add_systems(Startup, setup))
}

/// A hillside with a step for each row, so that none hides another.
fn height(at: Vec2) -> f32 {
    let step = |from: f32, to: f32| SmoothStepCurve.sample_clamped((-at.y - from) / (to - from));
    -4.0 * step(12.0, 34.0) + 15.5 * step(44.0, 72.0)
}

fn setup(mut stage: common::stage::Stage, options: Res<Options>) {
    stage.set_on(height, (Vec3::Y * 3.6, Vec3::new(0.0, 3.6, -11.0)), 120.0);
    for (row, width, distance) in ROWS {
        for (index, &species) in row.iter().enumerate() {
            let plant =
                Plant::new(stage.assets.load(species)).with_constant("plant.low_poly", f64::from(options.low_poly));
            let at = Vec2::new(((index as f32 + 0.5) / row.len() as f32 - 0.5) * width, -distance);
            stage.commands.spawn((plant, Transform::from_xyz(at.x, height(at), at.y)));
        }
    }
}
