//! Flies a fixed path, and prints figures to send to the project.

use std::time::{Duration, Instant};

use bevy::diagnostic::{Diagnostic, DiagnosticsStore};
use bevy::prelude::*;
use bevy::render::renderer::RenderAdapterInfo;
use bevy_lsystem::LSystemDiagnosticsPlugin as Counts;

use crate::common::offscreen::Offscreen;
use crate::common::{Arguments, get_ready, without_window};
use crate::valley::height;

const SECONDS: f32 = 20.0;

/// Along the meadow on foot, up past the crowns, and away over the wood at 30 m/s.
fn place(seconds: f32) -> Transform {
    let progress = seconds / SECONDS;
    let at = Vec2::new(70.0 * (2.0 * progress).sin() * progress, 9.0 - 300.0 * progress * progress);
    let rise = SmoothStepCurve.sample_clamped(2.0 * progress - 0.4);
    Transform::from_xyz(at.x, height(at) + 1.7 + 30.0 * rise, at.y)
        .looking_to(Vec3::new(0.3 * (4.0 * progress).sin(), 0.05 - 0.25 * rise, -1.0), Vec3::Y)
}

fn move_camera(stage: &mut Offscreen, seconds: f32) {
    let world = stage.app.world_mut();
    world.query_filtered::<&mut Transform, With<Camera3d>>().iter_mut(world).for_each(|mut at| *at = place(seconds));
}

fn summary(mut times: Vec<Duration>) -> String {
    times.sort();
    let percentile = |percent: usize| 1e3 * times[(times.len() - 1) * percent / 100].as_secs_f32();
    format!(
        "median {:.2} ms, 99th percentile {:.2} ms, worst {:.2} ms",
        percentile(50),
        percentile(99),
        percentile(100)
    )
}

pub fn run(arguments: &Arguments, forest: impl FnOnce(&mut App)) -> AppExit {
    let mut stage = without_window(App::new(), arguments, forest);
    let adapter = stage.app.world().resource::<RenderAdapterInfo>().clone();
    let is_software = adapter.device_type == wgpu::DeviceType::Cpu;
    let frames = arguments.frames.unwrap_or(if is_software { 8 } else { 60 * SECONDS as u32 }).max(1);
    // Shaders compile when they are first needed, which would count as slow frames.
    get_ready(&mut stage);
    let (mut cpu, mut whole, mut most) = (Vec::new(), Vec::new(), [0.0_f64; 4]);
    for frame in 0..frames {
        move_camera(&mut stage, SECONDS * frame as f32 / frames as f32);
        // A software renderer's frames are too far apart for streaming to keep up.
        if is_software || frame == 0 {
            get_ready(&mut stage);
            stage.wait_for_gpu();
        }
        let start = Instant::now();
        stage.step(1.0 / 60.0);
        cpu.push(start.elapsed());
        stage.wait_for_gpu();
        whole.push(start.elapsed());
        let store = stage.app.world().resource::<DiagnosticsStore>();
        let paths = [Counts::PLANTS, Counts::TRIANGLES, Counts::FOREST_SHADOW_TRIANGLES, Counts::FOREST_DRAW_CALLS];
        for (most, path) in most.iter_mut().zip(paths) {
            *most = most.max(store.get(&path).and_then(Diagnostic::value).unwrap_or(0.0));
        }
    }
    let ((width, height), [plants, triangles, shadow_triangles, calls]) = (arguments.size(), most);
    let build = if cfg!(debug_assertions) { "development" } else { "release" };
    println!("adapter: {} ({:?}, {} {})", adapter.name, adapter.backend, adapter.driver, adapter.driver_info);
    println!("{frames} frames of {width}x{height}, in a {build} build of version {}", env!("CARGO_PKG_VERSION"));
    println!("at most {plants} plants, {triangles} triangles, {shadow_triangles} more in shadows, {calls} draw calls");
    println!("the CPU alone: {}", summary(cpu));
    println!("with the GPU:  {}", summary(whole));
    AppExit::Success
}
