// Lights foliage as part of its crown, which `mesh/crown.rs` describes.
#define_import_path bevy_lsystem::lighting

#import bevy_lsystem::constants::BEND
#import bevy_pbr::{mesh_view_bindings::view, pbr_functions, pbr_types}
#ifndef PREPASS_PIPELINE
#import bevy_pbr::{mesh_types::MESH_FLAGS_SHADOW_RECEIVER_BIT, mesh_view_bindings::lights}
#import bevy_pbr::mesh_view_types::DIRECTIONAL_LIGHT_FLAGS_SHADOWS_ENABLED_BIT
#endif

const SNOW: vec3<f32> = vec3(0.8, 0.83, 0.88);
// What a place in deep shade still gets of the sun, by way of other leaves.
const LEAST_SUN: f32 = 0.1;

fn bend_normal(normal: vec3<f32>, outward: vec3<f32>) -> vec3<f32> {
    return normalize(normal + BEND * outward + 1e-6);
}

// Takes away the sky's light, as far as a place is not open to it.
fn occlude(in: pbr_types::PbrInput, openness: f32) -> pbr_types::PbrInput {
    var out = in;
    out.diffuse_occlusion *= openness;
    out.specular_occlusion *= openness;
    // Bevy does not occlude what shines through.
    out.material.diffuse_transmission *= openness;
    return out;
}

// Wets a surface, and lays snow on it where it faces up and is open to the sky.
fn weathered(in: pbr_types::PbrInput, snow: f32, wetness: f32, openness: f32) -> pbr_types::PbrInput {
    var out = in;
    let lying = saturate(8.0 * snow) * smoothstep(0.0, 0.2, in.N.y - 0.95 + 0.95 * snow * (0.45 + 0.55 * openness));
    out.material.base_color = vec4(mix(in.material.base_color.rgb * (1.0 - 0.62 * wetness), SNOW, lying), in.material.base_color.a);
    out.material.perceptual_roughness = mix(in.material.perceptual_roughness * (1.0 - 0.5 * wetness), 0.9, lying);
    out.material.reflectance = max(in.material.reflectance, vec3(0.3 * wetness));
    out.material.diffuse_transmission *= 1.0 - lying;
    out.material.metallic *= 1.0 - lying;
    return out;
}

#ifndef PREPASS_PIPELINE

// Toward the first directional light, or zero.
fn to_sun() -> vec3<f32> {
    return select(vec3(0.0), lights.directional_lights[0].direction_to_light, lights.n_directional_lights > 0u);
}

// Dims the direct light to `share` where the sun's shadow maps do not reach.
fn shade_beyond_shadow_maps(in: pbr_types::PbrInput, share: f32) -> pbr_types::PbrInput {
    let sun = &lights.directional_lights[0];
    var beyond = f32(lights.n_directional_lights > 0u);
    let has_maps = ((*sun).flags & DIRECTIONAL_LIGHT_FLAGS_SHADOWS_ENABLED_BIT) != 0u && (*sun).num_cascades > 0u;
    if has_maps && (in.flags & MESH_FLAGS_SHADOW_RECEIVER_BIT) != 0u {
        let reach = (*sun).cascades[(*sun).num_cascades - 1u].far_bound;
        beyond *= smoothstep(0.7 * reach, reach, -(view.view_from_world * in.world_position).z);
    }
    let kept = mix(1.0, clamp(share, LEAST_SUN, 1.0), beyond);
    var out = in;
    if (in.material.flags & pbr_types::STANDARD_MATERIAL_FLAGS_UNLIT_BIT) == 0u {
        // Bevy has no factor for direct light alone, so all is dimmed, and the indirect light raised again.
        out.material.base_color = vec4(in.material.base_color.rgb * kept, in.material.base_color.a);
        out.material.reflectance *= sqrt(kept);
        out.diffuse_occlusion /= kept;
    }
    return out;
}

fn lit_color(in: pbr_types::PbrInput) -> vec4<f32> {
    var color = in.material.base_color;
    if (in.material.flags & pbr_types::STANDARD_MATERIAL_FLAGS_UNLIT_BIT) == 0u {
        color = pbr_functions::apply_pbr_lighting(in);
    }
    return pbr_functions::main_pass_post_lighting_processing(in, color);
}

#endif

// `in.N` is already bent.
fn light_in_crown(in: pbr_types::PbrInput, outward: vec3<f32>, openness: f32) -> pbr_types::PbrInput {
    var out = occlude(in, openness);
#ifndef PREPASS_PIPELINE
    let sun = to_sun();
    // Bevy looks a shadow up a little way along this normal, which must lead to the light and not behind the leaf.
    if dot(out.world_normal, sun) * dot(out.N, sun) < 0.0 && any(outward != vec3(0.0)) {
        out.world_normal = -out.world_normal;
    }
    out = shade_beyond_shadow_maps(out, openness * (1.0 - 0.35 * length(outward) + 0.55 * dot(outward, sun)));
#endif
    return out;
}
