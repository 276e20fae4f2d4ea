//! Every integration test, in one binary, because each binary links all of Bevy.

mod api;
mod command;
mod common;
mod conformance;
mod curves;
mod determinism;
mod exports;
mod forests;
mod formats;
mod gpu;
mod hostile;
mod hot_reload;
mod levels;
mod meshes;
mod messages;
mod pictures;
mod plugin;
mod printing;
mod procgen;
mod species;
mod stored;
mod studio;
mod surroundings;
mod wind;
mod words;
