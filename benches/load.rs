//! Prints the seconds from spawning a scene until all of it has grown and been placed.
//!
//! `scripts/bench-load` runs it on an older commit too, without the line that names the cache.

mod common;
#[allow(dead_code, reason = "the benchmark uses a part of this")]
#[path = "../examples/forest/scene.rs"]
mod scene;
#[allow(dead_code, reason = "the benchmark uses a part of this")]
#[path = "../examples/forest/valley.rs"]
mod valley;
#[allow(dead_code, reason = "the benchmark uses a part of this")]
#[path = "../examples/forest/views.rs"]
mod views;

use std::time::Instant;

use bevy::prelude::*;
use common::offscreen::Offscreen;
use common::stage::{Sky, Stage};
use common::wood::Wood;

fn main() {
    common::run_named(&[("valley", valley), ("million", million)]);
}

/// The forest example at its first view. Bevy has started, and no camera draws, so no shader is compiled.
fn valley() {
    let mut app = App::new();
    app.add_plugins((common::plugins(), MaterialPlugin::<Sky>::default(), valley::plugin));
    app.insert_resource(bevy_lsystem::PlantCache::default().with_folder(common::cache_folder()));
    let mut stage = Offscreen::new(app, (1280, 720));
    stage.warm_up();
    let (start, world) = (Instant::now(), stage.app.world_mut());
    world.run_system_cached(|mut stage: Stage| _ = scene::spawn(&mut stage, &views::VIEWS[0])).unwrap();
    world.query::<&mut Camera>().single_mut(world).unwrap().is_active = false;
    stage.wait_for_plants();
    println!("{:.3}", start.elapsed().as_secs_f32());
    let world = stage.app.world_mut();
    assert_eq!(world.query::<&bevy_lsystem::PlantError>().iter(world).count(), 0);
}

/// A million plants with no cache, up to their first whole frame.
fn million() {
    let mut wood = Wood::new((1920, 1080), |_| {});
    let start = Instant::now();
    wood.plant(1_000_000);
    wood.stage.step(0.0);
    println!("{:.3}", start.elapsed().as_secs_f32());
}
