// Lights a surface that stands in the shade of plants.
#define_import_path bevy_lsystem::lighting

#ifndef PREPASS_PIPELINE

#import bevy_pbr::{mesh_view_bindings as bindings, pbr_functions, pbr_types, pbr_types::PbrInput}
#import bevy_lsystem::{lights, maths::luminance, matte::matte_color, surface::{Shade, share_through}}

// The glow is whole from this brightness of the sun on screen, so that a moon gives none.
const GLOWING_SUN: f32 = 5.0;
// How much the sky overhead counts beside the sun.
const SKY_GLOW: f32 = 0.95;
const GLOW_GAIN: f32 = 1.4;
const GLOW_TINT: vec3<f32> = vec3(1.4, 1.28, 0.8);
// Deeper in a crown than this, the glow fades.
const LEAST_OPENNESS: f32 = 0.52;

// Toward the brightest directional light that is above the horizon, and its brightness. With none, all is zero.
fn brightest_sun() -> vec4<f32> {
    var brightest = vec4(0.0);
    for (var index = 0u; index < bindings::lights.n_directional_lights; index++) {
        let sun = &bindings::lights.directional_lights[index];
        let brightness = luminance((*sun).color.rgb) * saturate(1.0 + 10.0 * (*sun).direction_to_light.y);
        brightest = select(brightest, vec4((*sun).direction_to_light, brightness), brightness > brightest.w);
    }
    return brightest;
}

fn to_sun() -> vec3<f32> {
    return brightest_sun().xyz;
}

// Readies a surface for Bevy's lighting, which has no factor for one light. So the surface is dimmed by as much as
// the shade takes of all the direct light that falls on it, and its indirect light is raised again.
fn shade_beyond_shadow_maps(in: PbrInput, shade: Shade) -> PbrInput {
    let suns = bindings::lights.n_directional_lights;
    let locals = lights::local_lights(in);
    var whole = 1e-9;
    var lost = 0.0;
    var strongest = vec4(0.0);
    for (var index = 0u; index < suns + locals.y - locals.x; index++) {
        var light: lights::Light;
        var taken = 0.0;
        if index < suns {
            light = lights::sun_at(in, index);
            taken = (1.0 - share_through(shade, light.direction)) * lights::beyond_shadow_maps(in, lights::shadow_reach(in, index));
        } else {
            light = lights::local_light_at(in, lights::local_light_id(locals.x + index - suns));
        }
        let facing = dot(in.N, light.direction);
        let falling = luminance(light.color) * mix(saturate(facing), saturate(-facing), in.material.diffuse_transmission);
        whole += falling;
        lost += falling * taken;
        strongest = select(strongest, vec4(light.direction, falling), falling > strongest.w);
    }
    var out = in;
    // Bevy looks a shadow up a little way along this normal, which must lead to the light and not behind the leaf.
    if dot(in.world_normal, strongest.xyz) * dot(in.N, strongest.xyz) < 0.0 && any(shade.open_side != vec3(0.0)) {
        out.world_normal = -in.world_normal;
    }
    if (in.material.flags & pbr_types::STANDARD_MATERIAL_FLAGS_UNLIT_BIT) == 0u {
        let kept = 1.0 - lost / whole;
        out.material.base_color = vec4(in.material.base_color.rgb * kept, in.material.base_color.a);
        out.material.reflectance *= sqrt(kept);
        out.diffuse_occlusion /= kept;
    }
    return out;
}

fn bevy_color(in: PbrInput) -> vec4<f32> {
    var color = in.material.base_color;
    if (in.material.flags & pbr_types::STANDARD_MATERIAL_FLAGS_UNLIT_BIT) == 0u {
        color = pbr_functions::apply_pbr_lighting(in);
    }
    return pbr_functions::main_pass_post_lighting_processing(in, color);
}

// Leaves pass the sun's light on mostly straight ahead, and by way of each other. So a crown that is seen against the
// sun or from below lets more through than its openness says, and yellower.
fn against_the_sun(in: PbrInput) -> PbrInput {
    let sun = brightest_sun();
    let ahead = saturate(max(-dot(in.V, sun.xyz), -SKY_GLOW * in.V.y));
    let through = in.material.diffuse_transmission;
    let glow = ahead * ahead * saturate(50.0 * through) * smoothstep(0.2 * GLOWING_SUN, GLOWING_SUN, sun.w * bindings::view.exposure);
    let more = through * mix(1.0, GLOW_GAIN / max(in.specular_occlusion, LEAST_OPENNESS), glow);
    // What the leaf reflects stays as it is.
    let whole = 1.0 - through + more;
    var out = in;
    out.material.diffuse_transmission = more / whole;
    out.material.base_color *= vec4(whole * mix(vec3(1.0), GLOW_TINT, glow * saturate(0.3 - dot(in.N, sun.xyz))), 1.0);
    return out;
}

fn lit_color(in: PbrInput, shade: Shade) -> vec4<f32> {
#ifdef PLANT_MATTE
    return matte_color(in, shade);
#else
    return bevy_color(shade_beyond_shadow_maps(in, shade));
#endif
}

#endif
