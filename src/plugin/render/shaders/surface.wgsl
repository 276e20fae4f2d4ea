// What a crown, which `mesh/crown.rs` describes, and the weather do to a surface before it is lit.
#define_import_path bevy_lsystem::surface

#import bevy_lsystem::constants::BEND
#import bevy_lsystem::{air::SNOW, game_look, hook::PlantFragment, looks::unpack_highlight}
#import bevy_pbr::{mesh_view_bindings::view, pbr_bindings, pbr_types::PbrInput}

#ifndef PREPASS_PIPELINE
#ifdef SCREEN_SPACE_AMBIENT_OCCLUSION
#import bevy_pbr::{mesh_view_bindings::screen_space_ambient_occlusion_texture, ssao_utils::ssao_multibounce}
#endif
#endif

// What a place in deep shade still gets of the sun, by way of other leaves.
const LEAST_SUN: f32 = 0.1;

// How much of a directional light the plants round a place let through. It stands in for shadow maps where they end.
struct Shade {
    mean: f32,
    // A light from this side gets more through.
    open_side: vec3<f32>,
}

fn shade_in_crown(outward: vec3<f32>, openness: f32) -> Shade {
    return Shade(openness * (1.0 - 0.35 * length(outward)), 0.55 * openness * outward);
}

fn share_through(shade: Shade, to_light: vec3<f32>) -> f32 {
    return clamp(shade.mean + dot(shade.open_side, to_light), LEAST_SUN, 1.0);
}

// A game's bindless material may import this file by way of `canopy.wgsl`.
#ifndef BINDLESS
// Gives a surface the material's numbers, with no map applied but this colour.
fn with_plain_material(in: PbrInput, color: vec4<f32>) -> PbrInput {
    var out = in;
    out.material = pbr_bindings::material;
    out.material.base_color = color;
#ifndef PREPASS_PIPELINE
#ifdef SCREEN_SPACE_AMBIENT_OCCLUSION
    let occlusion = textureLoad(screen_space_ambient_occlusion_texture, vec2<i32>(in.frag_coord.xy), 0).r;
    out.diffuse_occlusion = ssao_multibounce(occlusion, color.rgb);
    out.specular_occlusion = occlusion;
#endif
#endif
    return out;
}
#endif

fn bend_normal(normal: vec3<f32>, outward: vec3<f32>) -> vec3<f32> {
    return normalize(normal + BEND * outward + 1e-6);
}

// Takes away the sky's light, as far as a place is not open to it.
fn occlude(in: PbrInput, openness: f32) -> PbrInput {
    var out = in;
    out.diffuse_occlusion *= openness;
    out.specular_occlusion *= openness;
    // Bevy does not occlude what shines through.
    out.material.diffuse_transmission *= openness;
    return out;
}

// Wets a surface, and lays snow on it where it faces up and is open to the sky.
fn weathered(in: PbrInput, snow: f32, wetness: f32, openness: f32) -> PbrInput {
    var out = in;
    let lying = saturate(8.0 * snow) * smoothstep(0.0, 0.2, in.N.y - 0.95 + 0.95 * snow * (0.45 + 0.55 * openness));
    out.material.base_color = vec4(mix(in.material.base_color.rgb * (1.0 - 0.62 * wetness), SNOW, lying), in.material.base_color.a);
    out.material.perceptual_roughness = mix(in.material.perceptual_roughness * (1.0 - 0.5 * wetness), 0.9, lying);
    out.material.reflectance = max(in.material.reflectance, vec3(0.3 * wetness));
    out.material.diffuse_transmission *= 1.0 - lying;
    out.material.metallic *= 1.0 - lying;
    return out;
}

// What a game has asked for: by its `PlantShader`, and then by the highlight of a `PlantLook`.
fn with_game_look(in: PbrInput, fragment: PlantFragment, highlight: u32) -> PbrInput {
    var out = game_look::surface(in, fragment);
    let rim = 1.0 - abs(dot(out.N, out.V));
    let glow = unpack_highlight(highlight) * (0.25 + 0.75 * rim * rim);
    // The glow is the same on the screen under any exposure.
    out.material.emissive = vec4(out.material.emissive.rgb * mix(1.0, view.exposure, out.material.emissive.a) + glow, 0.0);
    return out;
}
