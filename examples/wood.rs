//! A wood that a ProcGen script plants from a bitmap. Paint `assets/scripts/wood.png` to change it.

mod common;

use bevy::prelude::*;
use bevy_lsystem::prelude::*;
use serde::Serialize;

#[derive(Component)]
struct Map(Handle<Image>);

#[derive(Serialize)]
struct Bitmap {
    width: u32,
    height: u32,
    pixels: Vec<Pixel>,
}

/// A collection can hold anything, so each item has to name its structure.
#[derive(Serialize)]
#[serde(tag = "_type")]
struct Pixel {
    r: f32,
    g: f32,
    b: f32,
}

fn main() -> AppExit {
    common::run("wood", |app| _ = app.add_systems(Startup, setup).add_systems(Update, hand_over))
}

fn setup(mut stage: common::stage::Stage) {
    stage.set(Vec3::new(0.0, 42.0, 78.0), Vec3::new(0.0, 0.0, 4.0), 150.0);
    // It gets its script together with the map.
    stage.commands.spawn((ProcGen::default(), Lod::Auto, Map(stage.assets.load("scripts/wood.png"))));
}

fn hand_over(
    mut news: MessageReader<AssetEvent<Image>>,
    images: Res<Assets<Image>>,
    assets: Res<AssetServer>,
    wood: Single<(&mut ProcGen, &Map)>,
) {
    let (mut script, Map(map)) = wood.into_inner();
    let has_changed = news.read().filter(|event| event.is_added(map) || event.is_modified(map)).count() > 0;
    let Some(image) = images.get(map).filter(|_| has_changed) else { return };
    let (width, height) = image.size().into();
    let pixels = (0..width * height).map(|index| {
        let color = image.get_color_at(index % width, index / width).unwrap_or(Color::BLACK).to_srgba();
        Pixel { r: color.red, g: color.green, b: color.blue }
    });
    *script = ProcGen::new(assets.load("scripts/wood.gen"))
        .with_parameter("map", Bitmap { width, height, pixels: pixels.collect() });
}
