// Depth alone. Bevy's own stage neither dithers a level that fades, nor knows of `coverage.wgsl`.
#import bevy_pbr::{mesh_view_bindings::view, pbr_bindings, prepass_io}
#import bevy_pbr::pbr_prepass_functions::prepass_alpha_discard
#import bevy_lsystem::coverage::{Covered, cover, coverage, is_cut_away, is_dithered_away}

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
fn cut(in: prepass_io::VertexOutput) -> f32 {
    var share = 1.0;
#ifdef PLANT_MASKED
#ifdef PLANT_SAMPLES
    share = coverage(alpha_at(in.uv), pbr_bindings::material.alpha_cutoff);
#else
    share = f32(alpha_at(in.uv) >= pbr_bindings::material.alpha_cutoff);
#endif
#else
#ifndef PLANT_PLAIN
    prepass_alpha_discard(in);
#endif
#endif
    var is_gone = is_cut_away(share);
#ifdef VISIBILITY_RANGE_DITHER
    is_gone |= is_dithered_away(in.position.xy, in.visibility_range_dither);
#endif
    if is_gone {
        discard;
    }
    return share;
}

@fragment
#ifdef PLANT_COVERS
fn fragment(in: prepass_io::VertexOutput) -> Covered {
    return cover(vec4(0.0), cut(in));
}
#else
fn fragment(in: prepass_io::VertexOutput) {
    cut(in);
}
#endif
