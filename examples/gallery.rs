//! Every bundled species: the trees behind, and the small plants before them.

mod common;

use bevy::prelude::*;
use bevy_lsystem::prelude::*;

fn main() -> AppExit {
    common::run("gallery", |app| _ = app.add_systems(Startup, setup))
}

fn setup(mut stage: common::stage::Stage) {
    stage.set(Vec3::new(0.0, 3.6, 9.0), Vec3::new(0.0, 2.7, 0.0), 70.0);
    let (trees, small) = Species::ALL.split_at(6);
    for (row, spacing, depth) in [(trees, 9.6, -34.0), (small, 2.0, 0.0)] {
        for (index, &species) in row.iter().enumerate() {
            let across = (index as f32 - 0.5 * (row.len() - 1) as f32) * spacing;
            stage.commands.spawn((Plant::new(stage.assets.load(species)), Transform::from_xyz(across, 0.0, depth)));
        }
    }
}
