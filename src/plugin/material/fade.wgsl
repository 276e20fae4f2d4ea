// How much of a level of detail shows. Mirrors `plugin/lod/viewers.rs`.
#define_import_path bevy_lsystem::fade

#import bevy_lsystem::{air::air, sway::rig}

const VIEWERS_ROW: u32 = 2u;
const HAS_FINER: u32 = 4096u;
const HAS_COARSER: u32 = 8192u;

struct Fade {
    // As Bevy's visibility ranges have it: 0 is whole, and 16 to either side is gone.
    dither: i32,
    // At the edge of a forest, a plant shrinks into the ground.
    scale: f32,
}

// From 0 while the plant is well over `swap` pixels, to 16 when it is well under.
fn past(swap: f32, pixels: f32) -> i32 {
    return i32(round(16.0 * saturate(0.5 + log2(swap / pixels) / 0.168)));
}

fn fade(world_from_local: mat4x4<f32>, tag: u32, level: u32) -> Fade {
    let plant = bitcast<vec4<f32>>(rig(1u));
    let scale = max(length(world_from_local[0].xyz), max(length(world_from_local[1].xyz), length(world_from_local[2].xyz)));
    var pixels = 1e-6;
    var nearest = 1e30;
    for (var index = 0u; index < 4u; index++) {
        let viewer = air(index, VIEWERS_ROW);
        if viewer.w == 0.0 {
            break;
        }
        let away = max(distance(viewer.xyz, world_from_local[3].xyz), 1e-6);
        pixels = max(pixels, plant.x * scale * select(viewer.w / away, -viewer.w, viewer.w < 0.0));
        nearest = min(nearest, away);
    }
    var swaps = vec4(440.0, 200.0, 80.0, 1.0);
    var dither = select(0, past(swaps[level], pixels), (tag & HAS_COARSER) != 0u);
    if dither == 0 && (tag & HAS_FINER) != 0u {
        dither = past(swaps[(level + 3u) % 4u], pixels) - 16;
    }
    return Fade(dither, select(smoothstep(0.0, 0.12, 1.0 - nearest / (plant.y * scale)), 1.0, plant.y == 0.0));
}
