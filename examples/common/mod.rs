//! What the examples share: a window or a recording, and a stage.
#![allow(dead_code, reason = "each example uses a part of this")]

#[path = "../../src/bin/lsys/offscreen.rs"]
pub mod offscreen;
pub mod stage;

use std::path::{Path, PathBuf};

use bevy::camera::Viewport;
use bevy::prelude::*;
use bevy_egui::EguiPlugin;
use bevy_lsystem::prelude::*;
use bevy_panorbit_camera::PanOrbitCameraPlugin;
use clap::{Args, Parser};
use offscreen::Offscreen;

#[derive(Parser)]
struct Command<O: Args> {
    #[command(flatten)]
    options: O,
    #[command(flatten)]
    arguments: Arguments,
}

#[derive(Args)]
pub struct Arguments {
    /// Render frames to this folder, with no window
    #[arg(long, value_name = "DIR")]
    pub record: Option<PathBuf>,
    /// How many frames to draw; a recording has 6, unless it tells a story
    #[arg(long)]
    pub frames: Option<u32>,
    /// Frames for each second of the recording
    #[arg(long, default_value_t = 12, value_parser = clap::value_parser!(u32).range(4..))]
    pub fps: u32,
    /// The height of the picture in pixels
    #[arg(long, default_value_t = 720, value_parser = clap::value_parser!(u32).range(9..=4320))]
    height: u32,
    /// Keep the full quality on a software renderer too
    #[arg(long)]
    fine: bool,
}

/// Reads the command line, with an example's own options. It exits if nothing could be drawn.
pub fn parse<O: Args>() -> (Arguments, O) {
    let Command { arguments, options } = Command::<O>::parse();
    if let Err(reason) = offscreen::find_adapter() {
        eprintln!("error: {reason}");
        std::process::exit(1);
    }
    (arguments, options)
}

impl Arguments {
    pub fn size(&self) -> (u32, u32) {
        (self.height * 16 / 9, self.height)
    }
}

/// Runs `example` in a window, or records it where there can be none.
pub fn run(name: &str, example: fn(&mut App)) -> AppExit {
    show(name, &parse::<()>().0, example)
}

/// The same, once the command line has been read.
pub fn show(name: &str, arguments: &Arguments, example: impl FnOnce(&mut App)) -> AppExit {
    let size = arguments.size();
    let mut app = App::new();
    if !arguments.fine {
        app.add_systems(PostStartup, stage::spare_software_renderer);
    }
    if arguments.record.is_none() && offscreen::has_display() {
        let window = Window { title: format!("bevy_lsystem: {name}"), resolution: size.into(), ..default() };
        app.add_plugins(DefaultPlugins.set(WindowPlugin { primary_window: Some(window), ..default() })).add_plugins((
            LSystemPlugin,
            MaterialPlugin::<stage::Sky>::default(),
            EguiPlugin::default(),
            PanOrbitCameraPlugin,
        ));
        example(&mut app);
        return app.run();
    }
    let folder = arguments.record.clone().unwrap_or_else(|| {
        println!("There is no display, so this records frames instead.");
        PathBuf::from("recordings").join(name)
    });
    report(&folder, record(without_window(app, arguments, example), &folder, arguments))
}

pub fn without_window(mut app: App, arguments: &Arguments, example: impl FnOnce(&mut App)) -> Offscreen {
    example(app.add_plugins((offscreen::plugins(default()), LSystemPlugin, MaterialPlugin::<stage::Sky>::default())));
    Offscreen::new(app, arguments.size())
}

/// Waits for all plants and shaders, drawing only a corner of the picture meanwhile.
pub fn get_ready(stage: &mut Offscreen) {
    let set_viewport = |stage: &mut Offscreen, viewport: Option<Viewport>| {
        let world = stage.app.world_mut();
        world.query::<&mut Camera>().iter_mut(world).for_each(|mut camera| camera.viewport = viewport.clone());
    };
    if stage.app.world_mut().query::<&Camera>().iter(stage.app.world()).next().is_none() {
        stage.step(0.0);
    }
    set_viewport(stage, Some(Viewport { physical_size: UVec2::new(16, 9), ..default() }));
    stage.wait_for_plants();
    stage.warm_up();
    set_viewport(stage, None);
}

pub fn report(folder: &Path, outcome: image::ImageResult<()>) -> AppExit {
    match outcome {
        Ok(()) => AppExit::Success,
        Err(error) => {
            eprintln!("error: cannot record to {}: {error}", folder.display());
            AppExit::error()
        }
    }
}

fn record(mut stage: Offscreen, folder: &Path, arguments: &Arguments) -> image::ImageResult<()> {
    std::fs::create_dir_all(folder)?;
    get_ready(&mut stage);
    let frames = arguments.frames.unwrap_or(6);
    let has_new_forest = |forests: Query<(), Added<Forest>>| !forests.is_empty();
    for frame in 0..frames {
        stage.step(1.0 / f64::from(arguments.fps));
        // A short recording could otherwise end before a game that it has loaded is there.
        if stage.app.world_mut().run_system_cached(has_new_forest).is_ok_and(|is_new| is_new) {
            get_ready(&mut stage);
            stage.step(0.0);
        }
        stage.picture().save(folder.join(format!("frame_{frame:04}.png")))?;
        println!("frame {} of {frames}", frame + 1);
    }
    println!("The frames are in {}", std::path::absolute(folder)?.display());
    Ok(())
}

/// Sliders for the wind and the season.
pub fn weather_controls(ui: &mut bevy_egui::egui::Ui, wind: &mut Wind, season: &mut Season) {
    use bevy_egui::egui::Slider;
    ui.add(Slider::new(&mut wind.speed, 0.0..=30.0).text("speed").suffix(" m/s"));
    let mut degrees = wind.direction.z.atan2(wind.direction.x).to_degrees();
    if ui.add(Slider::new(&mut degrees, -180.0..=180.0).text("direction").suffix("°")).changed() {
        wind.direction = Quat::from_rotation_y(-degrees.to_radians()) * Dir3::X;
    }
    ui.add(Slider::new(&mut wind.gustiness, 0.0..=1.0).text("gustiness"));
    ui.add(Slider::new(&mut wind.flutter, 0.0..=3.0).text("flutter"));
    ui.add(Slider::new(&mut season.autumn, 0.0..=1.0).text("autumn"));
}
