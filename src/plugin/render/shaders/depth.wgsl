// A mesh in a prepass or a shadow map. Bevy's own stage knows nothing of `coverage.wgsl` or `holes.wgsl`.
#import bevy_pbr::{mesh_view_bindings::view, pbr_bindings, pbr_functions, pbr_types, prepass_io}
#import bevy_pbr::pbr_prepass_functions
#import bevy_lsystem::coverage::{Covered, cover, coverage, is_cut_away, is_dithered_away}
#import bevy_lsystem::{holes::is_in_hole, hook::PlantFragment}

#ifdef PLANT_MASKED
fn alpha_at(uv: vec2<f32>) -> f32 {
#ifdef PLANT_PLAIN
    return textureSampleBias(pbr_bindings::base_color_texture, pbr_bindings::base_color_sampler, uv, view.mip_bias).a;
#else
    let moved = (pbr_bindings::material.uv_transform * vec3(uv, 1.0)).xy;
    let texel = textureSampleBias(pbr_bindings::base_color_texture, pbr_bindings::base_color_sampler, moved, view.mip_bias);
    return texel.a * pbr_bindings::material.base_color.a;
#endif
}
#endif

// Discards the fragment, or gives the share of its pixel that it covers.
fn cut(in: prepass_io::VertexOutput, effects: vec3<u32>) -> f32 {
    var share = 1.0;
#ifdef PLANT_MASKED
#ifdef PLANT_SAMPLES
    share = coverage(alpha_at(in.uv), pbr_bindings::material.alpha_cutoff);
#else
    share = f32(alpha_at(in.uv) >= pbr_bindings::material.alpha_cutoff);
#endif
#else
#ifndef PLANT_PLAIN
    pbr_prepass_functions::prepass_alpha_discard(in);
#endif
#endif
    var is_gone = is_cut_away(share);
#ifdef VISIBILITY_RANGE_DITHER
    is_gone |= is_dithered_away(in.position.xy, in.visibility_range_dither);
#endif
#ifdef PLANT_HOLES
    is_gone |= is_in_hole(PlantFragment(in.world_position.xyz, in.position.xy, u32(#{PLANT_PART}), vec3(0.0)), effects.yz);
#endif
    if is_gone {
        discard;
    }
    return share;
}

#ifdef NORMAL_PREPASS
fn normal_at(in: prepass_io::VertexOutput, is_front: bool) -> vec3<f32> {
    let flags = pbr_bindings::material.flags;
    let is_double_sided = (flags & pbr_types::STANDARD_MATERIAL_FLAGS_DOUBLE_SIDED_BIT) != 0u;
    var normal = pbr_functions::prepare_world_normal(in.world_normal, is_double_sided, is_front);
#ifdef VERTEX_TANGENTS
#ifdef STANDARD_MATERIAL_NORMAL_MAP
    let uv = (pbr_bindings::material.uv_transform * vec3(in.uv, 1.0)).xy;
    let texel = textureSampleBias(pbr_bindings::normal_map_texture, pbr_bindings::normal_map_sampler, uv, view.mip_bias);
    let axes = pbr_functions::calculate_tbn_mikktspace(normal, in.world_tangent);
    normal = pbr_functions::apply_normal_mapping(flags, axes, is_double_sided, is_front, texel.rgb);
#endif
#endif
    return normal;
}
#endif

// A game's own vertex stage may hand on no more than Bevy's does.
struct Extras {
    @builtin(front_facing) is_front: bool,
#ifdef PLANT_HOLES
    @location(13) @interpolate(flat) effects: vec3<u32>,
#endif
}

fn effects_of(extras: Extras) -> vec3<u32> {
#ifdef PLANT_HOLES
    return extras.effects;
#else
    return vec3(0u);
#endif
}

@fragment
#ifdef PREPASS_FRAGMENT
fn fragment(in: prepass_io::VertexOutput, extras: Extras) -> prepass_io::FragmentOutput {
    var out: prepass_io::FragmentOutput;
#ifdef UNCLIPPED_DEPTH_ORTHO_EMULATION
    out.frag_depth = in.unclipped_depth;
#endif
#ifdef NORMAL_PREPASS
    out.normal = vec4(0.5 * normal_at(in, extras.is_front) + 0.5, 1.0);
#endif
#ifdef MOTION_VECTOR_PREPASS
    out.motion_vector = pbr_prepass_functions::calculate_motion_vector(in.world_position, in.previous_world_position);
#endif
    cut(in, effects_of(extras));
    return out;
}
#else ifdef PLANT_COVERS
fn fragment(in: prepass_io::VertexOutput, extras: Extras) -> Covered {
    return cover(vec4(0.0), cut(in, effects_of(extras)));
}
#else
fn fragment(in: prepass_io::VertexOutput, extras: Extras) {
    cut(in, effects_of(extras));
}
#endif
