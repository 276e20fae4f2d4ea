// Depth alone. Bevy's own stage neither dithers a level that fades, nor knows of `coverage.wgsl`.
#import bevy_pbr::{mesh_view_bindings::view, pbr_bindings, prepass_io}
#import bevy_pbr::{pbr_functions, pbr_prepass_functions::prepass_alpha_discard}
#import bevy_lsystem::coverage::{coverage, is_cut_away}

@fragment
fn fragment(in: prepass_io::VertexOutput) {
#ifdef PLANT_SAMPLES
    let uv = (pbr_bindings::material.uv_transform * vec3(in.uv, 1.0)).xy;
    let texel = textureSampleBias(pbr_bindings::base_color_texture, pbr_bindings::base_color_sampler, uv, view.mip_bias);
    if is_cut_away(coverage(texel.a * pbr_bindings::material.base_color.a, pbr_bindings::material.alpha_cutoff)) {
        discard;
    }
#else
    prepass_alpha_discard(in);
#endif
#ifdef VISIBILITY_RANGE_DITHER
    pbr_functions::visibility_range_dither(in.position, in.visibility_range_dither);
#endif
}
