// Lights a rough surface that is no metal as Bevy does, with about a fifth of the instructions.
//
// It does not dither against banding, which foliage is too uneven to show.
// One loop serves all kinds of light. Each reads its shadow map once, for both sides of a leaf and for the fog.
#define_import_path bevy_lsystem::matte

#import bevy_pbr::{clustered_forward, lighting, mesh_view_bindings as bindings, mesh_view_types, pbr_types::{PbrInput, STANDARD_MATERIAL_FLAGS_FOG_ENABLED_BIT}}
#import bevy_lsystem::{game_look, hook::PlantLight, lights, lights::Light, surface::{Shade, share_through}}
#import bevy_render::maths::PI

#ifdef ENVIRONMENT_MAP
#import bevy_pbr::environment_map::{compute_radiances, quat_rotate}
#endif
#ifdef TONEMAP_IN_SHADER
#import bevy_core_pipeline::tonemapping::tone_mapping
#endif

// What Bevy lets through of the light of an environment map.
const SKY_THROUGH_A_SHEET: f32 = 0.8;

// A light that reaches a fragment, and the share of it that nothing stands in the way of.
struct Reaching {
    light: Light,
    by_shadow_map: f32,
    by_shade: f32,
}

// The first `suns` indices are the directional lights, and the rest are counted from `first_local`.
fn reaching(in: PbrInput, shade: Shade, index: u32, suns: u32, first_local: u32) -> Reaching {
    var out = Reaching(Light(), 1.0, 1.0);
    var place: lights::ShadowPlace;
    var has_place = false;
    if index < suns {
        out.light = lights::sun_at(in, index);
        let reach = lights::shadow_reach(in, index);
        out.by_shade = mix(1.0, share_through(shade, out.light.direction), lights::beyond_shadow_maps(in, reach));
        has_place = reach > 0.0 && lights::view_depth(in) < reach;
        if has_place {
            place = lights::sun_shadow_place(in, index, lit_side(in, out.light));
        }
    } else {
        let id = lights::local_light_id(first_local + index - suns);
        out.light = lights::local_light_at(in, id);
        if lights::receives_shadows(in) && lights::local_light_casts_shadows(id) {
            let ray = lights::biased_ray(in, id, out.light.direction, lit_side(in, out.light));
            has_place = lights::is_spot(id);
            if has_place {
                place = lights::spot_shadow_place(id, ray);
            } else {
                out.by_shadow_map = lights::point_shadow(id, ray);
            }
        }
    }
    if has_place {
        out.by_shadow_map = lights::filtered_shadow(place);
    }
    return out;
}

// A shadow is looked up a little way along this normal, which must lead to the light and not behind the leaf.
fn lit_side(in: PbrInput, light: Light) -> vec3<f32> {
    return in.world_normal * select(1.0, -1.0, dot(in.world_normal, light.direction) < 0.0);
}

fn fifth_power(base: f32) -> f32 {
    return base * base * (base * base) * base;
}

// The share of light that the surface mirrors head on, and at a grazing angle.
fn gloss(in: PbrInput) -> vec2<f32> {
    let head_on = 0.16 * in.material.reflectance.g * in.material.reflectance.g;
    return vec2(head_on, saturate(49.5 * head_on));
}

// What goes to the camera of the light from one direction: as a factor of the surface's colour, and as a highlight.
// The terms are Burley's for the first, and GGX for the second. The lowest quality has only Lambert's.
fn reflected(in: PbrInput, direction: vec3<f32>) -> vec2<f32> {
    let facing = dot(in.N, direction);
    let lit = saturate(facing);
#ifdef PLANT_COARSE
    return vec2(mix(lit, saturate(-facing), in.material.diffuse_transmission), 0.0) / PI;
#else
    let roughness = in.material.perceptual_roughness * in.material.perceptual_roughness;
    let seen = dot(in.N, in.V);
    let half_squared = max(0.5 + 0.5 * dot(direction, in.V), 1e-3);
    let retro = 2.0 * roughness * half_squared - 0.5;
    var diffuse = lit * (1.0 + retro * fifth_power(1.0 - lit)) * (1.0 + retro * fifth_power(1.0 - saturate(seen)));
#ifdef STANDARD_MATERIAL_DIFFUSE_TRANSMISSION
    diffuse = mix(diffuse, saturate(-facing), in.material.diffuse_transmission);
#endif
    let peak_squared = saturate((facing + seen) * (facing + seen) / (4.0 * half_squared));
    let spread = roughness / (1.0 - peak_squared * (1.0 - roughness * roughness));
    let mirrored = mix(gloss(in).x, gloss(in).y, fifth_power(1.0 - sqrt(half_squared)));
    let highlight = lit * spread * spread * mirrored * 0.5 / mix(2.0 * lit * saturate(seen), lit + saturate(seen) + 1e-3, roughness);
    return vec2(diffuse, highlight) / PI;
#endif
}

// The light of the sky and of Bevy's ambient light that the surface sends to the camera.
fn indirect_light(in: PbrInput) -> vec3<f32> {
    let ambient = bindings::lights.ambient_color.rgb * lighting::F_AB(1.0, saturate(dot(in.N, in.V))).x;
    var front = ambient;
    var back = ambient;
#ifdef ENVIRONMENT_MAP
#ifdef PLANT_COARSE
    front += sky_irradiance(in.N);
#else
    let cluster = clustered_forward::view_fragment_cluster_index(in.frag_coord.xy, -lights::view_depth(in), in.is_orthographic);
    var probes = clustered_forward::unpack_clusterable_object_index_ranges(cluster);
    front += compute_radiances(lighting::LayerLightingInput(in.N, in.N, 1.0, 1.0, 1.0), &probes, in.world_position.xyz, false).irradiance;
#endif
#ifdef STANDARD_MATERIAL_DIFFUSE_TRANSMISSION
    back += SKY_THROUGH_A_SHEET * sky_irradiance(-in.N);
#endif
#endif
    var diffuse = front * in.diffuse_occlusion;
#ifdef STANDARD_MATERIAL_DIFFUSE_TRANSMISSION
    diffuse = mix(diffuse, back, in.material.diffuse_transmission);
#endif
    // So rough a surface mirrors the sky as a blur.
    let sheen = gloss(in).y * (gloss(in).x + 0.02) * in.specular_occlusion;
    return in.material.base_color.rgb * diffuse + front * sheen;
}

#ifdef ENVIRONMENT_MAP
// From the camera's environment map, with no light probes.
fn sky_irradiance(normal: vec3<f32>) -> vec3<f32> {
    let index = bindings::light_probes.view_cubemap_index;
    let direction = quat_rotate(bindings::light_probes.view_rotation, normal) * vec3(1.0, 1.0, -1.0);
#ifdef MULTIPLE_LIGHT_PROBES_IN_ARRAY
    let texel = textureSampleLevel(bindings::diffuse_environment_maps[max(index, 0)], bindings::environment_map_sampler, direction, 0.0);
#else
    let texel = textureSampleLevel(bindings::diffuse_environment_map, bindings::environment_map_sampler, direction, 0.0);
#endif
    return texel.rgb * select(0.0, bindings::light_probes.intensity_for_view, index >= 0);
}
#endif

#ifdef DISTANCE_FOG
// `glow` is the light of the suns that the fog scatters toward the camera.
fn fogged(color: vec3<f32>, glow: vec3<f32>, distance: f32) -> vec3<f32> {
    let fog = &bindings::fog;
    let depth = distance * (*fog).be.x;
    var lost = 1.0 - exp(-distance * (*fog).be);
    var gained = 1.0 - exp(-distance * (*fog).bi);
    if (*fog).mode != mesh_view_types::FOG_MODE_ATMOSPHERIC {
        let by_line = saturate((distance - (*fog).be.x) / ((*fog).be.y - (*fog).be.x));
        let by_curve = 1.0 - exp(-depth * select(1.0, depth, (*fog).mode == mesh_view_types::FOG_MODE_EXPONENTIAL_SQUARED));
        lost = vec3(select(by_curve, by_line, (*fog).mode == mesh_view_types::FOG_MODE_LINEAR));
        gained = lost;
    }
    let fog_color = (*fog).base_color.rgb + glow * (*fog).directional_light_color.rgb * ((*fog).directional_light_color.a * bindings::view.exposure);
    return color + (fog_color * gained - color * lost) * (*fog).base_color.a;
}
#endif

// The emissive colour must not depend on the exposure.
fn matte_color(in: PbrInput, shade: Shade) -> vec4<f32> {
    let suns = bindings::lights.n_directional_lights;
    let locals = lights::local_lights(in);
    var sum = indirect_light(in);
    var glow = vec3(0.0);
    for (var index = 0u; index < suns + locals.y - locals.x; index++) {
        let found = reaching(in, shade, index, suns, locals.x);
        let color = found.light.color * found.by_shadow_map;
#ifdef PLANT_HOOKED_LIGHT
        sum += game_look::light(in, PlantLight(found.light.direction, found.light.color, found.by_shadow_map * found.by_shade));
#else
        let shares = reflected(in, found.light.direction) * found.by_shade;
        sum += color * (in.material.base_color.rgb * shares.x + shares.y);
#endif
#ifdef DISTANCE_FOG
        let toward = pow(max(-dot(in.V, found.light.direction), 1e-6), bindings::fog.directional_light_exponent);
        let unfiltered = bindings::lights.directional_lights[select(0u, index, index < suns)].color.rgb;
        glow += unfiltered * select(0.0, toward * found.by_shadow_map, index < suns);
#endif
    }
    var color = sum * bindings::view.exposure + in.material.emissive.rgb;
#ifdef DISTANCE_FOG
    if (in.material.flags & STANDARD_MATERIAL_FLAGS_FOG_ENABLED_BIT) != 0u {
        color = fogged(color, glow, distance(in.world_position.xyz, bindings::view.world_position));
    }
#endif
#ifdef TONEMAP_IN_SHADER
    return tone_mapping(vec4(color, 1.0), bindings::view.color_grading);
#else
    return vec4(color, 1.0);
#endif
}
