// A blade of grass in the colour pass and the deferred pass.
#import bevy_pbr::pbr_fragment::pbr_input_from_vertex_output
#import bevy_lsystem::{holes::is_in_hole, lighting, surface, vertex::{PlantVertexOutput, bevy_vertex, plant_fragment}}

#ifdef PREPASS_PIPELINE
#import bevy_pbr::{pbr_deferred_functions::deferred_output, prepass_io::FragmentOutput}
#else
#import bevy_pbr::forward_io::FragmentOutput
#endif

const THROUGH_A_BLADE: vec3<f32> = vec3(1.1, 1.05, 0.6);

@fragment
fn fragment(in: PlantVertexOutput) -> FragmentOutput {
#ifdef PLANT_HOLES
#ifndef PLANT_CUT_BY_PREPASS
    if is_in_hole(plant_fragment(in, vec3(0.0)), vec2(0u)) {
        discard;
    }
#endif
#endif
    var shown = surface::with_plain_material(pbr_input_from_vertex_output(bevy_vertex(in), true, false), in.color);
    let tilt = in.crown.xyz;
#ifndef PREPASS_PIPELINE
    // With the sun behind it a blade is lit as its other side is.
    let behind = saturate(-3.0 * dot(tilt, lighting::to_sun()));
    shown.N = normalize(shown.N - 1.7 * behind * tilt * inverseSqrt(1.0 + dot(tilt, tilt)));
    shown.material.base_color *= vec4(mix(vec3(1.0), THROUGH_A_BLADE, behind), 1.0);
#endif
    // Near blades have a sheen, and far ones are as matte as the ground.
    let sheen = saturate(2.0 * length(tilt));
    shown.material.perceptual_roughness = mix(1.0, shown.material.perceptual_roughness, sheen);
    shown.material.reflectance *= sheen;
    shown = surface::with_game_look(surface::occlude(shown, in.crown.w), plant_fragment(in, vec3(0.0)), 0u);
#ifdef PREPASS_PIPELINE
    return deferred_output(bevy_vertex(in), shown);
#else
    return FragmentOutput(lighting::lit_color(shown, surface::Shade(in.crown.w * in.crown.w, vec3(0.0))));
#endif
}
