//! Prints the seconds from spawning a forest of a million plants to its first whole frame.
//!
//! It uses only what every release has, so that `scripts/bench-load` can run it on an older commit too.

mod common;

use std::time::Instant;

use common::wood::Wood;

fn main() {
    let mut wood = Wood::new((1920, 1080), |_| {});
    let start = Instant::now();
    wood.plant(1_000_000);
    wood.stage.step(0.0);
    println!("{:.2}", start.elapsed().as_secs_f32());
}
