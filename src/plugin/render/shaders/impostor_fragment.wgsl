// An impostor in every pass. Each pixel shows the foliage or the wood, blended from two pictures.
#import bevy_pbr::{mesh_view_bindings::view, pbr_bindings, pbr_functions, pbr_types}
#import bevy_lsystem::coverage::{Covered, cover, coverage, is_cut_away, is_dithered_away}
#import bevy_lsystem::{holes::is_in_hole, hook, impostor::CELLS, lighting, maths::pixel_noise, surface, vertex, vertex::PlantVertexOutput}

#ifdef PREPASS_PIPELINE
#import bevy_pbr::pbr_prepass_functions::calculate_motion_vector
#ifdef PREPASS_FRAGMENT
#import bevy_pbr::prepass_io::FragmentOutput
#endif
#ifdef DEFERRED_PREPASS
#import bevy_pbr::{pbr_deferred_functions::deferred_output, pbr_fragment::pbr_input_from_vertex_output}
#endif
#else
#import bevy_pbr::pbr_fragment::pbr_input_from_vertex_output
#endif

const TO_FOLIAGE: vec2<f32> = vec2(0.5, 0.0);
// The normal stands in for the way out of the crown. At full strength, the lit and the shaded side would differ far
// more than a mesh's do. These two make them match.
const OUTWARD_SHARE: f32 = 0.35;
const EXCESS_LIGHT: f32 = 0.13;
const WOOD_ROUGHNESS: f32 = 0.9;

struct Hit {
    color: vec3<f32>,
    uv: vec2<f32>,
    uv_dx: vec2<f32>,
    uv_dy: vec2<f32>,
    is_foliage: bool,
    is_next: bool,
    covered: f32,
}

// A texel of the second atlas, which `material/impostor.rs` lays out.
struct Relief {
    normal: vec3<f32>,
    openness: f32,
    // From -0.5 to 0.5, toward the viewer.
    depth: f32,
}

fn color_at(uv: vec2<f32>, hit: Hit) -> vec4<f32> {
    return textureSampleGrad(pbr_bindings::base_color_texture, pbr_bindings::base_color_sampler, uv, hit.uv_dx, hit.uv_dy);
}

// Two pictures that do not quite line up would blend to a thinner plant, so alpha leans toward the greater.
fn blend(first: vec4<f32>, next: vec4<f32>, share: f32) -> vec4<f32> {
    let alpha = mix(first.a, next.a, share);
    let color = mix(first.rgb, next.rgb, saturate(next.a * share / max(alpha, 1e-4)));
    return vec4(color, mix(alpha, max(first.a, next.a), 0.4 * share));
}

fn fragment_of(in: PlantVertexOutput, is_foliage: bool, outward: vec3<f32>) -> hook::PlantFragment {
    return hook::PlantFragment(in.world_position.xyz, in.position.xy, select(hook::BARK, hook::LEAF, is_foliage), outward);
}

// The shares of the pixel that the wood and the foliage cover, of which this share has `fallen`.
fn shares_of(wood: f32, foliage: f32, fallen: f32, pixel: vec2<f32>) -> vec2<f32> {
    let cutoff = pbr_bindings::material.alpha_cutoff;
#ifdef PLANT_ONE_PICTURE
    // The thinnest foliage goes first, which takes fewer instructions than a pattern.
    return vec2<f32>(vec2(wood, foliage - 0.51 * fallen) >= vec2(cutoff));
#else
    return vec2(coverage(wood, cutoff), coverage(foliage, cutoff) * f32(pixel_noise(pixel.yx) >= fallen));
#endif
}

// Discards the pixel where there is nothing.
fn hit_plant(in: PlantVertexOutput) -> Hit {
    var hit: Hit;
    hit.uv_dx = dpdx(in.uv) * exp2(view.mip_bias);
    hit.uv_dy = dpdy(in.uv) * exp2(view.mip_bias);
    let next_uv = (in.next_uv.zw + clamp(in.next_uv.xy, vec2(0.01), vec2(0.99))) / CELLS;
    var wood = textureSampleBias(pbr_bindings::base_color_texture, pbr_bindings::base_color_sampler, in.uv, view.mip_bias);
    var foliage = textureSampleBias(pbr_bindings::base_color_texture, pbr_bindings::base_color_sampler, in.uv + TO_FOLIAGE, view.mip_bias);
#ifndef PLANT_ONE_PICTURE
    let share = in.next_tangent.w;
    if share > 0.0 {
        let next_wood = color_at(next_uv, hit);
        let next_foliage = color_at(next_uv + TO_FOLIAGE, hit);
        // Normals do not blend, so a pixel takes those of one picture, by how much each shows there.
        let weights = vec2(max(wood.a, foliage.a) * (1.0 - share), max(next_wood.a, next_foliage.a) * share);
        hit.is_next = pixel_noise(in.position.xy) * (weights.x + weights.y) < weights.y;
        wood = blend(wood, next_wood, share);
        foliage = blend(foliage, next_foliage, share);
    }
#endif
    let shares = shares_of(wood.a, foliage.a, in.foliage.w, in.position.xy);
    hit.is_foliage = shares.y >= min(shares.x, 0.5) && shares.y > 0.0;
    hit.covered = max(shares.x, shares.y);
#ifdef PLANT_CUT_BY_PREPASS
    // Two quads can be equally deep, so what is empty is left out even after a prepass.
    let is_gone = hit.covered == 0.0;
#else
    var is_gone = is_cut_away(hit.covered) | is_dithered_away(in.position.xy, in.visibility_range_dither);
#ifdef PLANT_HOLES
    is_gone |= is_in_hole(fragment_of(in, hit.is_foliage, vec3(0.0)), in.effects.yz);
#endif
#endif
    if is_gone {
        discard;
    }
    hit.uv = select(in.uv, next_uv, hit.is_next) + TO_FOLIAGE * f32(hit.is_foliage);
    // `material/imitation.rs` puts a tint for each layer in these two colours.
    hit.color = in.color.rgb * select(
        wood.rgb * pbr_bindings::material.attenuation_color.rgb,
        foliage.rgb * pbr_bindings::material.base_color.rgb * in.foliage.rgb,
        hit.is_foliage,
    );
    return hit;
}

#ifdef VERTEX_TANGENTS
// `which` is 0 for the normals, and 1 for the openness and the depth under them.
fn relief_texel(hit: Hit, which: f32) -> vec2<f32> {
    let halved = vec2(1.0, 0.5);
    let uv = (hit.uv + vec2(0.0, which)) * halved;
    return textureSampleGrad(pbr_bindings::normal_map_texture, pbr_bindings::normal_map_sampler, uv, hit.uv_dx * halved, hit.uv_dy * halved).xy;
}

fn relief_at(in: PlantVertexOutput, hit: Hit) -> Relief {
    let tangent = vec4(select(in.world_tangent.xyz, in.next_tangent.xyz, hit.is_next), in.world_tangent.w);
    let flat = 2.0 * relief_texel(hit, 0.0) - 1.0;
    let z = 1.0 - abs(flat.x) - abs(flat.y);
    let normal = vec3(flat - sign(flat) * max(-z, 0.0), z);
    let lower = relief_texel(hit, 1.0);
    return Relief(normalize(pbr_functions::calculate_tbn_mikktspace(in.world_normal, tangent) * normal), lower.x, lower.y - 0.5);
}
#endif

#ifdef PLANT_LIT
struct Shaded {
    shown: pbr_types::PbrInput,
    shade: surface::Shade,
}

fn surface_at(in: PlantVertexOutput, hit: Hit) -> Shaded {
    var shown = surface::with_plain_material(pbr_input_from_vertex_output(vertex::bevy_vertex(in), true, false), vec4(hit.color, 1.0));
    let relief = relief_at(in, hit);
    // Shadows then fall on the plant's own shape, and not on its quad.
    shown.world_position += vec4(in.world_normal * (relief.depth * in.crown.y), 0.0);
    shown.world_normal = relief.normal;
    shown.N = relief.normal;
    shown.clearcoat_N = relief.normal;
    // Light shines only through the share of a layer that is sheets.
    shown.material.diffuse_transmission *= select(step(1.5, in.crown.z), in.crown.z - 2.0 * step(1.5, in.crown.z), hit.is_foliage);
#ifndef PLANT_MODEL
    if !hit.is_foliage {
        shown.material.perceptual_roughness = WOOD_ROUGHNESS;
        shown.material.metallic = 0.0;
        shown.material.emissive = vec4(0.0);
    }
#endif
    shown = surface::weathered(shown, in.weather.x, in.weather.y * select(1.0, vertex::LEAF_WETNESS, hit.is_foliage), relief.openness * in.crown.w);
    let strength = in.crown.x * f32(hit.is_foliage);
    let openness = relief.openness * in.crown.w * (1.0 - EXCESS_LIGHT * strength);
    let outward = relief.normal * (OUTWARD_SHARE * strength);
    shown = surface::occlude(shown, openness);
#ifdef PLANT_GLOWS
    shown = lighting::against_the_sun(shown);
#endif
    shown = surface::with_game_look(shown, fragment_of(in, hit.is_foliage, outward), in.effects.x);
    return Shaded(shown, surface::shade_in_crown(outward, openness));
}
#endif

#ifndef PREPASS_PIPELINE

@fragment
fn fragment(in: PlantVertexOutput) -> Covered {
    let hit = hit_plant(in);
    let shaded = surface_at(in, hit);
    return cover(lighting::lit_color(shaded.shown, shaded.shade), hit.covered);
}

#else ifdef PREPASS_FRAGMENT

@fragment
fn fragment(in: PlantVertexOutput) -> FragmentOutput {
    let hit = hit_plant(in);
#ifdef DEFERRED_PREPASS
    let shown = surface_at(in, hit).shown;
    var bevy_vertex = vertex::bevy_vertex(in);
    bevy_vertex.world_normal = shown.N;
    return deferred_output(bevy_vertex, shown);
#else
    var out: FragmentOutput;
#ifdef UNCLIPPED_DEPTH_ORTHO_EMULATION
    out.frag_depth = in.unclipped_depth;
#endif
#ifdef NORMAL_PREPASS
    out.normal = vec4(0.5 * relief_at(in, hit).normal + 0.5, 1.0);
#endif
#ifdef MOTION_VECTOR_PREPASS
    out.motion_vector = calculate_motion_vector(in.world_position, in.previous_world_position);
#endif
    return out;
#endif
}

#else ifdef PLANT_COVERS

@fragment
fn fragment(in: PlantVertexOutput) -> Covered {
    return cover(vec4(0.0), hit_plant(in).covered);
}

#else

@fragment
fn fragment(in: PlantVertexOutput) {
    let hit = hit_plant(in);
}

#endif
