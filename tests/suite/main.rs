//! Every integration test, in one binary, because each binary links all of Bevy.

mod api;
mod api_0_2;
mod art;
mod baking;
mod command;
mod common;
mod conformance;
mod determinism;
mod exports;
mod forest_drawing;
mod forest_streaming;
mod forests;
mod formats;
mod games;
mod gpu;
mod grass;
mod hashes;
mod hostile;
mod hot_reload;
mod levels;
mod light;
mod looks;
mod manual;
mod pictures;
mod play;
mod plugin;
mod procgen;
mod shaping;
mod species;
mod stored;
mod stored_0_2;
mod studio;
mod wind;
mod worlds;

// The woodcutter example, whose files name each other from the crate's root.
#[path = "../../examples/woodcutter/actions.rs"]
mod actions;
#[path = "../../examples/woodcutter/hillside.rs"]
mod hillside;
#[path = "../../examples/woodcutter/story.rs"]
mod story;

#[path = "../../examples/frontier"]
mod frontier {
    pub mod ground;
    pub mod land;
    pub mod machine;
    pub mod network;
    pub mod story;
}
