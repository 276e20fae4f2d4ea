//! The engine's tests, in one binary. They read the bundled plants and the manual from the repository's root.

mod baking;
mod bundled;
mod common;
mod crowns;
mod curves;
mod dialects;
mod exports;
mod forests;
mod formats;
mod inputs;
mod measured;
mod mechanics;
mod meshes;
mod messages;
mod organs;
mod printing;
mod procgen;
mod rays;
mod rules;
mod shaping;
mod surroundings;
mod wind;
mod wood;
mod words;
