// `GroundMaterial`: Bevy's standard material under a forest's canopy.
#import bevy_pbr::{decal::clustered::apply_decals, pbr_fragment::pbr_input_from_standard_material, pbr_functions}
#import bevy_lsystem::{canopy::shade_under_canopy, lighting}

#ifdef PREPASS_PIPELINE
#import bevy_pbr::{pbr_deferred_functions::deferred_output, prepass_io::{FragmentOutput, VertexOutput}}
#else
#import bevy_pbr::forward_io::{FragmentOutput, VertexOutput}
#endif

@group(#{MATERIAL_BIND_GROUP}) @binding(210) var canopy_map: texture_2d<f32>;
@group(#{MATERIAL_BIND_GROUP}) @binding(211) var canopy_sampler: sampler;
@group(#{MATERIAL_BIND_GROUP}) @binding(212) var<uniform> canopy_size: vec4<f32>;

@fragment
fn fragment(in: VertexOutput, @builtin(front_facing) is_front: bool) -> FragmentOutput {
#ifdef VISIBILITY_RANGE_DITHER
    pbr_functions::visibility_range_dither(in.position, in.visibility_range_dither);
#endif
    var surface = pbr_input_from_standard_material(in, is_front);
    surface.material.base_color = pbr_functions::alpha_discard(surface.material, surface.material.base_color);
    apply_decals(&surface);
    surface = shade_under_canopy(surface, canopy_map, canopy_sampler, canopy_size.x);
#ifdef PREPASS_PIPELINE
    return deferred_output(in, surface);
#else
    return FragmentOutput(lighting::bevy_color(surface));
#endif
}
