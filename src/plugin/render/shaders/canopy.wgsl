// Reads a `CanopyMap`, whose `size` in metres and whose image and sampler a game's material passes in.
#define_import_path bevy_lsystem::canopy

#import bevy_pbr::{mesh_view_bindings::view, pbr_types::PbrInput}
#import bevy_lsystem::constants::CANOPY_HEIGHT_SCALE
#import bevy_lsystem::{lighting, surface}

// From 0 under the open sky to 1 under a closed canopy, at a point in the world.
fn canopy_cover(map: texture_2d<f32>, map_sampler: sampler, size: f32, position: vec3<f32>) -> f32 {
    // The image repeats, and is right only round the viewer.
    let nearness = 1.0 - smoothstep(0.36 * size, 0.42 * size, distance(position.xz, view.world_position.xz));
    return nearness * textureSampleLevel(map, map_sampler, position.xz / size, 0.0).r;
}

// Darkens a surface under the canopy, and lays the shadows of the trees that are beyond the shadow maps on it.
fn shade_under_canopy(in: PbrInput, map: texture_2d<f32>, map_sampler: sampler, size: f32) -> PbrInput {
    let position = in.world_position.xyz;
    let height = CANOPY_HEIGHT_SCALE * textureSampleLevel(map, map_sampler, vec2(0.0), 0.0).g;
    var overhead = 2.0 * canopy_cover(map, map_sampler, size, position);
    for (var side = 0u; side < 4u; side++) {
        let offset = 0.2 * height * (vec3(f32(side & 1u), 0.5, f32(side >> 1u)) * 2.0 - 1.0);
        overhead += canopy_cover(map, map_sampler, size, position + offset);
    }
    var out = surface::occlude(in, 1.0 - 0.75 * overhead / 6.0);
#ifndef PREPASS_PIPELINE
    let sun = lighting::to_sun();
    var passed = 1.0;
    for (var tap = 0u; tap < 5u; tap++) {
        let crossing = position + sun * (height * (0.1 + 0.18 * f32(tap)) / max(sun.y, 0.15));
        passed *= 1.0 - 0.6 * canopy_cover(map, map_sampler, size, crossing);
    }
    out = lighting::shade_beyond_shadow_maps(out, surface::Shade(passed, vec3(0.0)));
#endif
    return out;
}
