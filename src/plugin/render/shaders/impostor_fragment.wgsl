// An impostor in every pass. Each pixel shows the foliage or the wood of one of two pictures.
#import bevy_pbr::{mesh_view_bindings::view, pbr_bindings, pbr_functions, pbr_types}
#import bevy_lsystem::{impostor::CELLS, vertex::PlantVertexOutput}

#ifdef PREPASS_PIPELINE
#import bevy_pbr::{pbr_prepass_functions::calculate_motion_vector, prepass_io::VertexOutput}
#ifdef PREPASS_FRAGMENT
#import bevy_pbr::prepass_io::FragmentOutput
#endif
#ifdef DEFERRED_PREPASS
#import bevy_pbr::{pbr_deferred_functions::deferred_output, pbr_fragment::pbr_input_from_vertex_output}
#endif
#else
#import bevy_pbr::{forward_io::VertexOutput, pbr_fragment::pbr_input_from_vertex_output}
#ifdef SCREEN_SPACE_AMBIENT_OCCLUSION
#import bevy_pbr::{mesh_view_bindings::screen_space_ambient_occlusion_texture, ssao_utils::ssao_multibounce}
#endif
#endif

const WOOD_ROUGHNESS: f32 = 0.9;

struct Hit {
    color: vec3<f32>,
    uv: vec2<f32>,
    uv_dx: vec2<f32>,
    uv_dy: vec2<f32>,
    is_foliage: bool,
    is_next: bool,
}

// From 0 to 1, evenly over any few pixels, and unlike the pattern that levels fade by.
fn threshold(pixel: vec2<f32>) -> f32 {
    return fract(dot(floor(pixel), vec2(0.7548777, 0.5698403)));
}

fn color_at(uv: vec2<f32>, hit: Hit) -> vec4<f32> {
    return textureSampleGrad(pbr_bindings::base_color_texture, pbr_bindings::base_color_sampler, uv, hit.uv_dx, hit.uv_dy);
}

// Discards the pixel where there is nothing.
fn hit_plant(in: PlantVertexOutput) -> Hit {
    var hit: Hit;
    hit.uv_dx = dpdx(in.uv) * exp2(view.mip_bias);
    hit.uv_dy = dpdy(in.uv) * exp2(view.mip_bias);
    pbr_functions::visibility_range_dither(in.position, in.visibility_range_dither);
    hit.is_next = threshold(in.position.xy) < in.next_tangent.w;
    let wood_uv = select(in.uv, (in.next_uv.zw + clamp(in.next_uv.xy, vec2(0.01), vec2(0.99))) / CELLS, hit.is_next);
    let foliage_uv = wood_uv + vec2(0.5, 0.0);
    let wood = color_at(wood_uv, hit);
    let foliage = color_at(foliage_uv, hit);
    let cutoff = pbr_bindings::material.alpha_cutoff;
    hit.is_foliage = foliage.a >= cutoff && threshold(in.position.yx) >= in.foliage.w;
    if !hit.is_foliage && wood.a < cutoff {
        discard;
    }
    hit.uv = select(wood_uv, foliage_uv, hit.is_foliage);
    // `material/impostor.rs` puts a tint for each layer in these two colours.
    hit.color = in.color.rgb * select(
        wood.rgb * pbr_bindings::material.attenuation_color.rgb,
        foliage.rgb * pbr_bindings::material.base_color.rgb * in.foliage.rgb,
        hit.is_foliage,
    );
    return hit;
}

#ifdef VERTEX_TANGENTS
fn normal_at(in: PlantVertexOutput, hit: Hit) -> vec3<f32> {
    let texel = textureSampleGrad(pbr_bindings::normal_map_texture, pbr_bindings::normal_map_sampler, hit.uv, hit.uv_dx, hit.uv_dy);
    let tangent = vec4(select(in.world_tangent.xyz, in.next_tangent.xyz, hit.is_next), in.world_tangent.w);
    return normalize(pbr_functions::calculate_tbn_mikktspace(in.world_normal, tangent) * (2.0 * texel.rgb - 1.0));
}
#endif

#ifdef PLANT_LIT
fn bevy_vertex(in: PlantVertexOutput, normal: vec3<f32>) -> VertexOutput {
    var out: VertexOutput;
    out.position = in.position;
    out.world_position = in.world_position;
    out.world_normal = normal;
    out.instance_index = in.instance_index;
#ifdef PREPASS_PIPELINE
#ifdef MOTION_VECTOR_PREPASS
    out.previous_world_position = in.previous_world_position;
#endif
#endif
    return out;
}

fn surface_at(in: PlantVertexOutput, hit: Hit) -> pbr_types::PbrInput {
    var surface = pbr_input_from_vertex_output(bevy_vertex(in, in.world_normal), true, false);
    surface.material = pbr_bindings::material;
    surface.material.base_color = vec4(hit.color, 1.0);
    surface.N = normal_at(in, hit);
    surface.clearcoat_N = surface.N;
    // Light shines only through the share of a layer that is sheets.
    surface.material.diffuse_transmission *= select(in.sheet_shares.x, in.sheet_shares.y, hit.is_foliage);
    if !hit.is_foliage {
        surface.material.perceptual_roughness = WOOD_ROUGHNESS;
        surface.material.metallic = 0.0;
        surface.material.emissive = vec4(0.0);
    }
#ifdef SCREEN_SPACE_AMBIENT_OCCLUSION
#ifndef PREPASS_PIPELINE
    let occlusion = textureLoad(screen_space_ambient_occlusion_texture, vec2<i32>(in.position.xy), 0).r;
    surface.diffuse_occlusion = ssao_multibounce(occlusion, hit.color);
    surface.specular_occlusion = occlusion;
#endif
#endif
    return surface;
}
#endif

#ifndef PREPASS_PIPELINE

@fragment
fn fragment(in: PlantVertexOutput) -> @location(0) vec4<f32> {
    let surface = surface_at(in, hit_plant(in));
    var color = surface.material.base_color;
    if (surface.material.flags & pbr_types::STANDARD_MATERIAL_FLAGS_UNLIT_BIT) == 0u {
        color = pbr_functions::apply_pbr_lighting(surface);
    }
    return pbr_functions::main_pass_post_lighting_processing(surface, color);
}

#else ifdef PREPASS_FRAGMENT

@fragment
fn fragment(in: PlantVertexOutput) -> FragmentOutput {
    let hit = hit_plant(in);
#ifdef DEFERRED_PREPASS
    let surface = surface_at(in, hit);
    return deferred_output(bevy_vertex(in, surface.N), surface);
#else
    var out: FragmentOutput;
#ifdef UNCLIPPED_DEPTH_ORTHO_EMULATION
    out.frag_depth = in.unclipped_depth;
#endif
#ifdef NORMAL_PREPASS
    out.normal = vec4(0.5 * normal_at(in, hit) + 0.5, 1.0);
#endif
#ifdef MOTION_VECTOR_PREPASS
    out.motion_vector = calculate_motion_vector(in.world_position, in.previous_world_position);
#endif
    return out;
#endif
}

#else

@fragment
fn fragment(in: PlantVertexOutput) {
    let hit = hit_plant(in);
}

#endif
