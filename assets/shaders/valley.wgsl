// The forest example's ground: turf in the colour of its grass, a path, and litter under the trees.
#import bevy_pbr::{forward_io::VertexOutput, mesh_view_bindings::view, pbr_fragment::pbr_input_from_vertex_output, pbr_types}
#import bevy_pbr::pbr_functions::{apply_pbr_lighting, main_pass_post_lighting_processing}
#import bevy_lsystem::canopy::{canopy_cover, shade_under_canopy}
#import "shaders/noise.wgsl"::{noise, rough_noise}

@group(#{MATERIAL_BIND_GROUP}) @binding(100) var canopy: texture_2d<f32>;
@group(#{MATERIAL_BIND_GROUP}) @binding(101) var canopy_sampler: sampler;
@group(#{MATERIAL_BIND_GROUP}) @binding(102) var path: texture_2d<f32>;
@group(#{MATERIAL_BIND_GROUP}) @binding(103) var path_sampler: sampler;
// The canopy map's size, and the season.
@group(#{MATERIAL_BIND_GROUP}) @binding(104) var<uniform> settings: vec4<f32>;

// These two are the meadow's `color` and `dry_color` in `valley.forest.ron`, in linear light.
const GRASS: vec3<f32> = vec3(0.051, 0.086, 0.025);
const HAY: vec3<f32> = vec3(0.179, 0.147, 0.064);
const PATH_SIZE: f32 = 256.0;

@fragment
fn fragment(in: VertexOutput, @builtin(front_facing) is_front: bool) -> @location(0) vec4<f32> {
    var surface = pbr_input_from_vertex_output(in, is_front, false);
    surface.material.perceptual_roughness = 1.0;
    surface.material.reflectance = vec3(0.0);
    surface.material.flags |= pbr_types::STANDARD_MATERIAL_FLAGS_FOG_ENABLED_BIT;
    let at = in.world_position.xz;
    let patches = rough_noise(at / 11.0);
    let tussocks = rough_noise(at * 0.8);
    let grit = rough_noise(at * 7.0);
    let dryness = mix(0.27 + 0.9 * (patches - 0.5) + 0.7 * (rough_noise(at / 47.0) - 0.5), 0.9, smoothstep(0.15, 1.0, settings.y));
    // Close by, what shows between the blades is in their shade.
    let between_blades = mix(0.35, 1.0, smoothstep(4.0, 45.0, distance(in.world_position.xyz, view.world_position)));
    var color = mix(GRASS, HAY, saturate(dryness)) * (0.35 + 1.3 * tussocks) * between_blades;
    // Far grass is no blades, but its tussocks still catch the sun.
    let slope = tussocks - vec2(rough_noise(at * 0.8 + vec2(0.2, 0.0)), rough_noise(at * 0.8 + vec2(0.0, 0.2)));
    surface.N += 1.6 * vec3(slope.x, 0.0, slope.y);

    let cover = canopy_cover(canopy, canopy_sampler, settings.x, in.world_position.xyz);
    // Dead leaves cover the floor of the wood, each paler or darker than the next.
    let flecks = noise(mat2x2(11.0, 6.0, -6.0, 11.0) * at + 2.0 * grit);
    let litter = vec3(0.135, 0.112, 0.066) * (0.35 + 0.7 * grit + 0.6 * smoothstep(0.35, 0.75, flecks)) * (0.6 + 0.8 * tussocks);
    // Rank herbs grow in patches in the half shade at its edge.
    let herbs = smoothstep(0.1, 0.35, cover) * smoothstep(0.35, 0.55, rough_noise(at * 0.4));
    color = mix(color, vec3(0.022, 0.042, 0.016) * (0.3 + 1.4 * tussocks), 0.8 * herbs);
    color = mix(color, litter, 0.95 * smoothstep(0.45, 0.8, cover + 0.5 * (tussocks - 0.5)));
    // Beyond the canopy map, all is wood.
    color *= 1.0 - 0.85 * smoothstep(0.33 * settings.x, 0.42 * settings.x, distance(at, view.world_position.xz));

    let trodden = 1.0 - textureSample(path, path_sampler, at / PATH_SIZE + 0.5 + 0.5 / 1024.0).r;
    let pebbles = smoothstep(0.72, 0.8, noise(mat2x2(17.0, 9.0, -9.0, 17.0) * at + 2.0 * grit));
    let earth = mix(vec3(0.115, 0.088, 0.056) * (0.4 + 0.6 * grit + 0.6 * noise(at * 1.3)), vec3(0.19, 0.17, 0.13), pebbles);
    let bareness = smoothstep(0.15, 0.65, trodden + 0.7 * (grit - 0.5)) * saturate(8.0 * trodden);
    surface.material.base_color = vec4(mix(color, earth, bareness), 1.0);
    surface.N = normalize(surface.N + bareness * 2.0 * (grit - rough_noise(at * 7.0 + vec2(0.3, 0.1))) * vec3(1.0, 0.0, 0.3));

    surface = shade_under_canopy(surface, canopy, canopy_sampler, settings.x);
    return main_pass_post_lighting_processing(surface, apply_pbr_lighting(surface));
}
