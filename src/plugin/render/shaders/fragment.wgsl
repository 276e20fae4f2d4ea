// A plant's mesh in the colour pass and the deferred pass: Bevy's standard material, lit as part of its crown.
#import bevy_pbr::{decal::clustered::apply_decals, pbr_fragment::pbr_input_from_standard_material, pbr_functions, pbr_types}
#import bevy_lsystem::coverage::{CoveredColor, cover, coverage, is_cut_away}
#import bevy_lsystem::{lighting, vertex::{PlantVertexOutput, bevy_vertex}}

#ifdef PREPASS_PIPELINE
#import bevy_pbr::{pbr_deferred_functions::deferred_output, prepass_io::FragmentOutput}
#endif

@fragment
#ifdef PREPASS_PIPELINE
fn fragment(in: PlantVertexOutput, @builtin(front_facing) is_front: bool) -> FragmentOutput {
#else
fn fragment(in: PlantVertexOutput, @builtin(front_facing) is_front: bool) -> CoveredColor {
#endif
    var surface = pbr_input_from_standard_material(bevy_vertex(in), is_front);
#ifdef PLANT_SAMPLES
    let share = coverage(surface.material.base_color.a, surface.material.alpha_cutoff);
    if is_cut_away(share) {
        discard;
    }
    surface.material.base_color.a = 1.0;
#else
    let share = 1.0;
    surface.material.base_color = pbr_functions::alpha_discard(surface.material, surface.material.base_color);
#endif
#ifdef VISIBILITY_RANGE_DITHER
    pbr_functions::visibility_range_dither(in.position, in.visibility_range_dither);
#endif
    apply_decals(&surface);
#ifndef PLANT_FACETED
    surface.N = lighting::bend_normal(surface.N, in.crown.xyz);
#endif
    surface = lighting::weathered(surface, in.weather.x, in.weather.y, in.crown.w);
    surface = lighting::light_in_crown(surface, in.crown.xyz, in.crown.w);
#ifdef PREPASS_PIPELINE
    return deferred_output(bevy_vertex(in), surface);
#else
    return cover(lighting::lit_color(surface), share);
#endif
}
