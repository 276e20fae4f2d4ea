// A blade of grass in the colour pass.
#import bevy_pbr::{forward_io::FragmentOutput, pbr_fragment::pbr_input_from_vertex_output}
#import bevy_lsystem::{lighting, surface, vertex::{PlantVertexOutput, bevy_vertex}}

const THROUGH_A_BLADE: vec3<f32> = vec3(1.1, 1.05, 0.6);

@fragment
fn fragment(in: PlantVertexOutput) -> FragmentOutput {
    var shown = surface::with_plain_material(pbr_input_from_vertex_output(bevy_vertex(in), true, false), in.color);
    // With the sun behind it a blade is lit as its other side is.
    let tilt = in.crown.xyz;
    let behind = saturate(-3.0 * dot(tilt, lighting::to_sun()));
    shown.N = normalize(shown.N - 1.7 * behind * tilt * inverseSqrt(1.0 + dot(tilt, tilt)));
    shown.material.base_color *= vec4(mix(vec3(1.0), THROUGH_A_BLADE, behind), 1.0);
    // Near blades have a sheen, and far ones are as matte as the ground.
    let sheen = saturate(2.0 * length(tilt));
    shown.material.perceptual_roughness = mix(1.0, shown.material.perceptual_roughness, sheen);
    shown.material.reflectance *= sheen;
    return FragmentOutput(lighting::lit_color(surface::occlude(shown, in.crown.w), surface::Shade(in.crown.w * in.crown.w, vec3(0.0))));
}
