// What the functions of a game's `PlantShader` are given. docs/looks.md describes them.
#define_import_path bevy_lsystem::hook

#import bevy_lsystem::constants::GRASS_PART

const BARK: u32 = 0u;
const LEAF: u32 = 1u;
const PETAL: u32 = 2u;
const FRUIT: u32 = 3u;
const GRASS: u32 = GRASS_PART;

struct PlantFragment {
    world_position: vec3<f32>,
    // In pixels, from the top left corner of what is drawn to.
    pixel: vec2<f32>,
    // One of the five above. An impostor has only bark and leaves.
    part: u32,
    // The way out of the crown, with a length of up to 1. It is zero for wood and grass, and in `is_cut`.
    outward: vec3<f32>,
}

struct PlantLight {
    // Toward it.
    direction: vec3<f32>,
    // In lux, on a surface that faces it.
    color: vec3<f32>,
    // The share of that which no shadow takes away.
    visibility: f32,
}

#ifdef PREPASS_PIPELINE
#import bevy_render::globals::Globals
@group(0) @binding(1) var<uniform> globals: Globals;
#else
#import bevy_pbr::mesh_view_bindings::globals
#endif

// Bevy's time for shaders, which it binds elsewhere in a prepass.
fn seconds() -> f32 {
    return globals.time;
}
