// `PlantShader::TOON`: flat colours, crowns that are lit as one round shape, and light in three bands.
#import bevy_pbr::pbr_types::PbrInput
#import bevy_lsystem::hook::{GRASS, PlantFragment, PlantLight}

// Steps of brightness in each doubling.
const STEPS: f32 = 1.2;

fn surface(in: PbrInput, fragment: PlantFragment) -> PbrInput {
    var out = in;
    let color = in.material.base_color.rgb;
    let brightness = max(dot(color, vec3(0.2, 0.7, 0.1)), 1e-4);
    let stepped = exp2(round(STEPS * log2(brightness)) / STEPS);
    // It keeps a little of its own brightness, so that two steps do not flicker on a far plant.
    out.material.base_color = vec4(min(color * mix(stepped / brightness, 1.0, 0.3), vec3(1.0)), in.material.base_color.a);
    let form = select(fragment.outward, vec3(0.0, 1.0, 0.0), fragment.part == GRASS);
    out.N = normalize(in.N + 8.0 * form);
    out.diffuse_occlusion = mix(vec3(0.55, 0.6, 0.8), vec3(1.0), step(vec3(0.4), in.diffuse_occlusion));
    out.material.reflectance = vec3(0.0);
    return out;
}

fn light(in: PbrInput, source: PlantLight) -> vec3<f32> {
    let lit = (0.1 + 0.9 * dot(in.N, source.direction)) * source.visibility;
    let band = 0.3 * smoothstep(0.15, 0.17, lit) + 0.45 * smoothstep(0.66, 0.68, lit);
    return in.material.base_color.rgb * source.color * (band / 3.14159);
}
