// A plant's mesh in the colour pass and the deferred pass, lit as part of its crown.
#import bevy_pbr::{decal::clustered::apply_decals, mesh_view_bindings::view, pbr_bindings, pbr_fragment, pbr_functions, pbr_types}
#import bevy_lsystem::coverage::{Covered, cover, coverage, is_cut_away, is_dithered_away}
#import bevy_lsystem::{holes::is_in_hole, lighting, surface, vertex::{PlantVertexOutput, bevy_vertex, plant_fragment}}

#ifdef PREPASS_PIPELINE
#import bevy_pbr::{pbr_deferred_functions::deferred_output, prepass_io::FragmentOutput}
#endif

// Bark's own normal map is laid over it again, so many times as fine and this strong, for a viewer who has come close.
const DETAIL_REPEATS: f32 = 4.0;
const DETAIL_STRENGTH: f32 = 0.55;
// What the underside of a leaf is multiplied by.
const UNDERSIDE: vec3<f32> = vec3(1.14, 1.08, 1.5);

#ifdef PLANT_PLAIN
// What Bevy reads from a standard material, for one that has no more than a colour and a normal map.
fn read_material(in: PlantVertexOutput, is_front: bool) -> pbr_types::PbrInput {
    let flags = pbr_bindings::material.flags;
    let is_double_sided = (flags & pbr_types::STANDARD_MATERIAL_FLAGS_DOUBLE_SIDED_BIT) != 0u;
    var out = pbr_fragment::pbr_input_from_vertex_output(bevy_vertex(in), is_front, is_double_sided);
    var color = vec4(in.color.rgb * pbr_bindings::material.base_color.rgb, 1.0);
#ifdef PLANT_TEXTURED
    color *= textureSampleBias(pbr_bindings::base_color_texture, pbr_bindings::base_color_sampler, in.uv, view.mip_bias);
#endif
#ifdef PLANT_TWO_FACED
    color *= vec4(select(UNDERSIDE, vec3(1.0), is_front), 1.0);
#endif
    out = surface::with_plain_material(out, color);
#ifndef LOAD_PREPASS_NORMALS
#ifdef VERTEX_TANGENTS
#ifdef STANDARD_MATERIAL_NORMAL_MAP
    var texel = textureSampleBias(pbr_bindings::normal_map_texture, pbr_bindings::normal_map_sampler, in.uv, view.mip_bias);
#ifdef PLANT_BARK_DETAIL
    let fine = textureSampleBias(pbr_bindings::normal_map_texture, pbr_bindings::normal_map_sampler, DETAIL_REPEATS * in.uv, view.mip_bias);
    let slope = 2.0 * (texel.xy - 0.5 + DETAIL_STRENGTH * (fine.xy - 0.5));
    texel = vec4(0.5 + 0.5 * slope * min(1.0, 0.95 * inverseSqrt(dot(slope, slope) + 1e-6)), texel.zw);
#endif
    let axes = pbr_functions::calculate_tbn_mikktspace(out.world_normal, in.world_tangent);
    out.N = pbr_functions::apply_normal_mapping(flags, axes, is_double_sided, is_front, texel.rgb);
#endif
#endif
#endif
    return out;
}
#else
fn read_material(in: PlantVertexOutput, is_front: bool) -> pbr_types::PbrInput {
    var out = pbr_fragment::pbr_input_from_standard_material(bevy_vertex(in), is_front);
#ifdef PLANT_FINISH
    let finish = textureSampleBias(pbr_bindings::metallic_roughness_texture, pbr_bindings::metallic_roughness_sampler, in.uv, view.mip_bias);
    out.material.diffuse_transmission *= finish.r;
#endif
    return out;
}
#endif

@fragment
#ifdef PREPASS_PIPELINE
fn fragment(in: PlantVertexOutput, @builtin(front_facing) is_front: bool) -> FragmentOutput {
#else
fn fragment(in: PlantVertexOutput, @builtin(front_facing) is_front: bool) -> Covered {
#endif
    var shown = read_material(in, is_front);
    var share = 1.0;
#ifdef PLANT_CUT_BY_PREPASS
#ifdef PLANT_MASKED
    // Two cards can lie in one plane, so what is empty is left out even after a prepass. No depth is written, which keeps the early test.
    if coverage(shown.material.base_color.a, shown.material.alpha_cutoff) == 0.0 {
        discard;
    }
#endif
    shown.material.base_color.a = 1.0;
#else
#ifdef PLANT_SAMPLES
    share = coverage(shown.material.base_color.a, shown.material.alpha_cutoff);
    if is_cut_away(share) {
        discard;
    }
    shown.material.base_color.a = 1.0;
#else
    shown.material.base_color = pbr_functions::alpha_discard(shown.material, shown.material.base_color);
#endif
#ifdef VISIBILITY_RANGE_DITHER
    if is_dithered_away(in.position.xy, in.visibility_range_dither) {
        discard;
    }
#endif
#ifdef PLANT_HOLES
    if is_in_hole(plant_fragment(in, vec3(0.0)), in.effects.yz) {
        discard;
    }
#endif
#endif
    apply_decals(&shown);
#ifndef PLANT_FACETED
    shown.N = surface::bend_normal(shown.N, in.crown.xyz);
#endif
    shown = surface::occlude(surface::weathered(shown, in.weather.x, in.weather.y, in.crown.w), in.crown.w);
#ifdef PLANT_GLOWS
    shown = lighting::against_the_sun(shown);
#endif
    shown = surface::with_game_look(shown, plant_fragment(in, in.crown.xyz), in.effects.x);
#ifdef PREPASS_PIPELINE
    return deferred_output(bevy_vertex(in), shown);
#else
    return cover(lighting::lit_color(shown, surface::shade_in_crown(in.crown.xyz, in.crown.w)), share);
#endif
}
