// A blade of grass in the colour pass.
#import bevy_pbr::{forward_io::FragmentOutput, pbr_fragment::pbr_input_from_standard_material}
#import bevy_lsystem::{lighting, vertex::{PlantVertexOutput, bevy_vertex}}

const THROUGH_A_BLADE: vec3<f32> = vec3(1.1, 1.05, 0.6);

@fragment
fn fragment(in: PlantVertexOutput) -> FragmentOutput {
    var surface = pbr_input_from_standard_material(bevy_vertex(in), true);
    // With the sun behind it a blade is lit as its other side is, which costs one shadow lookup and not two.
    let tilt = in.crown.xyz;
    let behind = saturate(-3.0 * dot(tilt, lighting::to_sun()));
    surface.N = normalize(surface.N - 1.7 * behind * tilt * inverseSqrt(1.0 + dot(tilt, tilt)));
    surface.material.base_color *= vec4(mix(vec3(1.0), THROUGH_A_BLADE, behind), 1.0);
    // Near blades have a sheen, and far ones are as matte as the ground.
    let sheen = saturate(2.0 * length(tilt));
    surface.material.perceptual_roughness = mix(1.0, surface.material.perceptual_roughness, sheen);
    surface.material.reflectance *= sheen;
    surface = lighting::shade_beyond_shadow_maps(lighting::occlude(surface, in.crown.w), in.crown.w * in.crown.w);
    return FragmentOutput(lighting::lit_color(surface));
}
