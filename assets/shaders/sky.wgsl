// The examples' sky: blue above, haze at the horizon, a glow round the sun, and a few clouds.
#import bevy_pbr::{forward_io::VertexOutput, mesh_view_bindings::{lights, view}}
#import bevy_core_pipeline::tonemapping::tone_mapping
#import "shaders/noise.wgsl"::rough_noise

@group(#{MATERIAL_BIND_GROUP}) @binding(0) var<uniform> haze: vec4<f32>;

const ZENITH: vec3<f32> = vec3(0.16, 0.37, 0.86);
const SUNLIGHT: vec3<f32> = vec3(1.3, 0.95, 0.42);

@fragment
fn fragment(in: VertexOutput) -> @location(0) vec4<f32> {
    let direction = normalize(in.world_position.xyz - view.world_position);
    let sun = lights.directional_lights[0].direction_to_light;
    let up = max(direction.y, 0.0);
    var color = mix(ZENITH, haze.rgb * (1.0 + 2.0 * min(up, 0.1)), exp(-6.0 * up));

    let on_clouds = 1.9 * direction.xz / (up + 0.16) + 7.0;
    let billows = rough_noise(on_clouds);
    let thickness = billows + 0.16 * (rough_noise(on_clouds * 6.0) - 0.5);
    let lit = saturate(0.65 + 5.0 * (billows - rough_noise(on_clouds + 0.15 * sun.xz - 0.08 * normalize(direction.xz))));
    let cloud = mix(vec3(0.6, 0.66, 0.78), vec3(1.7, 1.58, 1.42), lit);
    color = mix(color, cloud, smoothstep(0.52, 0.72, thickness) * smoothstep(0.01, 0.14, up));

    let toward_sun = saturate(dot(direction, sun));
    color += SUNLIGHT * (0.8 * pow(toward_sun, 10.0) + 3.0 * pow(toward_sun, 200.0) + 60.0 * smoothstep(0.9997, 0.9999, toward_sun));
#ifdef TONEMAP_IN_SHADER
    return tone_mapping(vec4(color, 1.0), view.color_grading);
#else
    return vec4(color, 1.0);
#endif
}
