//! Every bundled species, in rows by height. With `--low-poly`, each has `plant.low_poly` set.

mod common;

use bevy::prelude::*;
use bevy_lsystem::Species::*;
use bevy_lsystem::prelude::*;

/// Each row's species, the room for each, and its distance.
const ROWS: [(&[Species], f32, f32); 3] = [
    (&[Daisy, Grass, Lavender, Fern, Wheat, Ivy, Shrub, Reeds, Sunflower], 1.5, 11.0),
    (&[Cactus, Cherry, Bamboo, Acacia, Palm, Willow], 8.0, 42.0),
    (&[Oak, Birch, Maple, Spruce, OldOak, Poplar, Beech, Pine], 14.0, 88.0),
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

fn setup(mut stage: common::stage::Stage, options: Res<Options>) {
    stage.set(Vec3::Y * 4.5, Vec3::new(0.0, 4.5, -11.0), 130.0);
    let terrace = stage.materials.add(StandardMaterial { reflectance: 0.0, ..Color::srgb(0.33, 0.42, 0.18).into() });
    // The tallest stand on a terrace, so that no row hides another.
    let block = Mesh3d(stage.meshes.add(Cuboid::new(400.0, 22.0, 60.0)));
    stage.commands.spawn((block, MeshMaterial3d(terrace), Transform::from_xyz(0.0, 0.0, -110.0)));
    for ((row, room, distance), height) in ROWS.into_iter().zip([0.0, 0.0, 11.0]) {
        for (index, &species) in row.iter().enumerate() {
            let plant =
                Plant::new(stage.assets.load(species)).with_constant("plant.low_poly", f64::from(options.low_poly));
            let across = (index as f32 - 0.5 * (row.len() - 1) as f32) * room;
            stage.commands.spawn((plant, Transform::from_xyz(across, height, -distance)));
        }
    }
}
