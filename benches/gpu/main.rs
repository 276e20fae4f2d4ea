//! Models what the valley's views cost a Steam Deck's GPU, on a machine with none. Run it with `scripts/bench-gpu`.
//!
//! The software renderer draws each view, and [`count`] finds the vertices and fragments of each pipeline in that frame.
//! [`spirv`] and [`deck`] compile the same pipelines for the Deck, and [`report`] multiplies the two.
//! The script runs it on an older commit too, so it sets what is newer by reflection.

#[path = "../common/mod.rs"]
mod common;
mod count;
mod deck;
mod report;
#[allow(dead_code, reason = "the benchmark uses a part of this")]
#[path = "../../examples/forest/scene.rs"]
mod scene;
mod spirv;
mod stage;
#[allow(dead_code, reason = "the benchmark uses a part of this")]
#[path = "../../examples/forest/valley.rs"]
mod valley;
#[allow(dead_code, reason = "the benchmark uses a part of this")]
#[path = "../../examples/forest/views.rs"]
mod views;

use std::path::PathBuf;

use clap::Parser;

#[derive(Parser)]
struct Options {
    /// The views to draw, by name. With none, all are drawn
    #[arg(value_parser = views::VIEWS.map(|view| view.name))]
    views: Vec<String>,
    /// How many frames of each view to time on the software renderer
    #[arg(long, default_value_t = 3)]
    frames: usize,
    /// The preset of quality, as its variant is spelled
    #[arg(long)]
    preset: Option<String>,
    /// Save each view to this folder
    #[arg(long, value_name = "DIR")]
    pictures: Option<PathBuf>,
}

fn main() {
    let options = Options::parse();
    let memory_of_sky = stage::gpu_memory(&stage::sky_alone());
    let mut stage = stage::valley(options.preset.as_deref());
    let mut deck = deck::Deck::open();
    for view in views::VIEWS.iter().filter(|view| options.views.is_empty() || options.views.contains(&view.name.into()))
    {
        stage::look(&mut stage, view);
        let mut shaders = spirv::Shaders::of(&stage.app);
        let work = count::frame(&mut stage, &mut shaders);
        if let Some(folder) = &options.pictures {
            std::fs::create_dir_all(folder).expect("the folder for pictures can be made");
            stage.picture().save(folder.join(view.name).with_extension("png")).expect("the picture can be written");
        }
        let rows = work.into_iter().map(|work| (deck.compile(&work.pipeline, &mut shaders), work)).collect();
        report::pipelines(view.name, rows);
        report::memory(view.name, stage::gpu_memory(&stage), &memory_of_sky);
        if options.frames > 0 {
            let times = (0..options.frames).map(|_| common::time_frame(&mut stage)).collect();
            println!("{}:software-frame:ms {}", view.name, common::median(times).as_millis());
        }
    }
}
