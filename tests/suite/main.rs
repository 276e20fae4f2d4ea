//! Every integration test, in one binary, because each binary links all of Bevy.

mod api;
mod api_0_2;
mod command;
mod common;
mod conformance;
mod curves;
mod determinism;
mod dialects;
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
mod inputs;
mod levels;
mod light;
mod manual;
mod meshes;
mod messages;
mod pictures;
mod play;
mod plugin;
mod printing;
mod procgen;
mod rules;
mod shaping;
mod species;
mod stored;
mod stored_0_2;
mod studio;
mod surroundings;
mod wind;
mod words;

// The woodcutter example, whose files name each other from the crate's root.
#[path = "../../examples/woodcutter/actions.rs"]
mod actions;
#[path = "../../examples/woodcutter/hillside.rs"]
mod hillside;
#[path = "../../examples/woodcutter/story.rs"]
mod story;
