// A plant's whole vertex stage, for the colour pass, the prepasses, the deferred pass and shadows.
#define_import_path bevy_lsystem::vertex

#import bevy_pbr::{mesh_functions, mesh_view_bindings::view, view_transformations::position_world_to_clip}
#import bevy_lsystem::constants::{BEFORE, DEPTH_RANGE, LOOK_BITS, MEAN_PATH, NOW, ORGAN_FLAG, TWIG_GRID, WHOLE_DITHER}
#import bevy_lsystem::air::{load_clock, load_weather, phase_at}
#import bevy_lsystem::distant::{distant_lean, is_dominant, load_batch, sight, with_absence}
#import bevy_lsystem::falling::fall
#import bevy_lsystem::holes::see_through_hole
#import bevy_lsystem::hook::PlantFragment
#import bevy_lsystem::impostor::corner
#import bevy_lsystem::joints::grown
#import bevy_lsystem::looks::{char_tint, light_in_stand, get_looks, load_game_look, plant_season, plant_tint, set_looks}
#import bevy_lsystem::maths::luminance
#import bevy_lsystem::placement::{Instance, card_number, direction_to_entity, has_looks, has_twigs, level_dither,
    point_to_entity, pose_slot, set_instance, world_from_plant}
#import bevy_lsystem::poses::{load_looks_words, load_plant_pose}
#import bevy_lsystem::rig::{load_anchor, load_impostor_frame, load_size, load_stem}
#import bevy_lsystem::sway::{rotate, sway, sway_before}
#import bevy_lsystem::twigs::{place_twig, twig_nearness}

#ifdef PREPASS_PIPELINE
#import bevy_pbr::prepass_io::VertexOutput
#else
#import bevy_pbr::forward_io::VertexOutput
#endif

// Locations under 8 are Bevy's, which differ between the prepasses and the colour pass.
struct PlantVertex {
    @location(0) position: vec3<f32>,
#ifdef PREPASS_PIPELINE
    @location(1) uv: vec2<f32>,
#ifdef VERTEX_NORMALS
    @location(3) normal: vec3<f32>,
#endif
    @location(7) color: vec4<f32>,
#else
    @location(1) normal: vec3<f32>,
    @location(2) uv: vec2<f32>,
    @location(5) color: vec4<f32>,
#endif
#ifdef VERTEX_TANGENTS
    @location(4) tangent: vec4<f32>,
#endif
    // `Shading` in `mesh/crown.rs`. Bevy uses this location only for skinning.
    @location(6) crown: vec4<f32>,
    @location(8) joint: u32,
#ifdef PLANT_INSTANCED
    // `Instance` in `render/instance.rs`.
    @location(9) plant_position_and_scale: vec4<f32>,
    @location(10) plant_turn: vec4<f32>,
    @location(11) plant_looks: vec2<u32>,
    @location(12) plant_slot_or_arrival: u32,
    @location(13) plant_look_and_dither: vec2<i32>,
    @location(14) instance_index: u32,
#else
    @builtin(instance_index) instance_index: u32,
#endif
}

// Locations under 10 are Bevy's. The position is invariant: were the prepass and the colour pass to
// round it differently, the depth test would cut holes.
struct PlantVertexOutput {
    @builtin(position) @invariant position: vec4<f32>,
#ifdef PREPASS_PIPELINE
    @location(0) uv: vec2<f32>,
#ifdef VERTEX_NORMALS
    @location(2) world_normal: vec3<f32>,
#endif
#ifdef VERTEX_TANGENTS
    @location(3) world_tangent: vec4<f32>,
#endif
    @location(4) world_position: vec4<f32>,
#ifdef MOTION_VECTOR_PREPASS
    @location(5) previous_world_position: vec4<f32>,
#endif
#ifdef UNCLIPPED_DEPTH_ORTHO_EMULATION
    @location(6) unclipped_depth: f32,
#endif
    @location(7) instance_index: u32,
    @location(8) color: vec4<f32>,
#ifdef VISIBILITY_RANGE_DITHER
    @location(9) @interpolate(flat) visibility_range_dither: i32,
#endif
#else
    @location(0) world_position: vec4<f32>,
    @location(1) world_normal: vec3<f32>,
    @location(2) uv: vec2<f32>,
#ifdef VERTEX_TANGENTS
    @location(4) world_tangent: vec4<f32>,
#endif
    @location(5) color: vec4<f32>,
    @location(6) @interpolate(flat) instance_index: u32,
#ifdef VISIBILITY_RANGE_DITHER
    @location(7) @interpolate(flat) visibility_range_dither: i32,
#endif
#endif
    // The way out of the crown, and the share of the sky's light. An impostor has in its X how clear that way is, in its Y
    // the metres that a depth of 1 stands for, and in its Z the share of sheets in its foliage, plus 2 if its wood is sheets.
    @location(10) crown: vec4<f32>,
    // The snow and the wetness. It takes the place of Bevy's second texture coordinates.
#ifndef PREPASS_PIPELINE
    @location(3) @interpolate(flat) weather: vec2<f32>,
#else ifdef DEFERRED_PREPASS
    @location(1) @interpolate(flat) weather: vec2<f32>,
#endif
#ifdef PLANT_IMPOSTOR
    // As in `Corner`.
    @location(14) next_uv: vec4<f32>,
    @location(11) @interpolate(flat) next_tangent: vec4<f32>,
    @location(12) @interpolate(flat) foliage: vec4<f32>,
#endif
    // The highlight of a `PlantLook`, and then the hole of a `PlantSeeThrough`.
    @location(13) @interpolate(flat) effects: vec3<u32>,
}

const OUTSIDE: vec4<f32> = vec4(2.0, 2.0, 2.0, 1.0);

// Rain runs off a leaf, and soaks into bark.
const LEAF_WETNESS: f32 = 0.3;

fn height_share(position: vec3<f32>) -> f32 {
    let frame = load_impostor_frame();
    // A plant with no levels has no frame.
    return position.y / select(load_size(), frame.centre.y + frame.half_height, frame.half_height > 0.0);
}

#ifdef PLANT_PART
fn plant_fragment(in: PlantVertexOutput, outward: vec3<f32>) -> PlantFragment {
    return PlantFragment(in.world_position.xyz, in.position.xy, u32(#{PLANT_PART}), outward);
}
#endif

fn is_shadow_view(instance_index: u32) -> bool {
#ifdef PLANT_INSTANCED
    return load_batch(instance_index).is_shadow;
#else
    return any(view.lod_view_world_position != view.world_position);
#endif
}

#ifdef PLANT_LIT
// What Bevy's functions for a fragment take.
fn bevy_vertex(in: PlantVertexOutput) -> VertexOutput {
    var out: VertexOutput;
    out.position = in.position;
    out.world_position = in.world_position;
    out.world_normal = in.world_normal;
    out.instance_index = in.instance_index;
    out.uv = in.uv;
    out.color = in.color;
#ifdef VERTEX_TANGENTS
    out.world_tangent = in.world_tangent;
#endif
#ifdef PLANT_MOTION
    out.previous_world_position = in.previous_world_position;
#endif
    return out;
}
#endif

fn plant_vertex(given: PlantVertex) -> PlantVertexOutput {
    var in = given;
#ifdef PLANT_INSTANCED
    let place = in.plant_position_and_scale;
    let look_and_dither = in.plant_look_and_dither.y;
    set_instance(Instance(place.xyz, place.w, normalize(in.plant_turn), in.plant_slot_or_arrival, look_and_dither >> LOOK_BITS));
    let words = vec4(in.plant_looks, 0u, bitcast<u32>(look_and_dither) % (1u << LOOK_BITS));
#else
    var words = vec4(0u);
    if has_looks(in.instance_index) {
        words = load_looks_words(pose_slot(in.instance_index));
    }
#endif
    set_looks(words.xyz);
    let game_look = load_game_look(words.w);
    var out: PlantVertexOutput;
    var dither = 0;
#ifdef PLANT_FADES
    dither = level_dither(in.instance_index);
#endif
    let world_from_entity = mesh_functions::get_world_from_local(in.instance_index);

    // A card goes on casting the shadow of its twig.
    var is_shown = true;
#ifdef PLANT_TWIG
    let placed = place_twig(in.position, in.crown.xyz, card_number(in.instance_index), world_from_plant(in.instance_index, NOW));
    is_shown = placed.is_shown && !is_shadow_view(in.instance_index);
    in.position = placed.position;
    in.color *= vec4(placed.color, 1.0);
    in.crown = placed.crown;
    in.joint = placed.joint;
#ifdef VERTEX_NORMALS
    in.normal = placed.frame * in.normal;
#endif
#ifdef VERTEX_TANGENTS
    in.tangent = vec4(placed.frame * in.tangent.xyz, in.tangent.w);
#endif
#else ifdef PLANT_TWIG_CARDS
    if has_twigs(in.instance_index) && !is_shadow_view(in.instance_index) {
        is_shown = twig_nearness(load_anchor(in.joint & ~ORGAN_FLAG).point, world_from_plant(in.instance_index, NOW)) <= 1.0;
    }
#endif

#ifdef PLANT_IMPOSTOR
    let world_from_local = world_from_plant(in.instance_index, NOW);
#ifdef PLANT_INSTANCED
    let batch = load_batch(in.instance_index);
    let seen = sight(world_from_local, batch, bitcast<f32>(in.plant_slot_or_arrival));
    dither = seen.dither;
    // A removed plant has a negative scale.
    if abs(dither) >= i32(WHOLE_DITHER) || seen.scale == 0.0 || place.w <= 0.0 {
        out.position = OUTSIDE;
        return out;
    }
    let scale = seen.scale * grown(1.0 - get_looks().youth, MEAN_PATH);
    let card = corner(in.uv, in.color.rgb, world_from_local, scale, plant_season(load_clock(NOW).season), batch.is_shadow);
    let lean = distant_lean(world_from_local, phase_at(place.xyz), seen.pixels, NOW);
#ifdef PLANT_MOTION
    let lean_before = distant_lean(world_from_plant(in.instance_index, BEFORE), phase_at(place.xyz), seen.pixels, BEFORE);
#endif
#else
    let plant = load_plant_pose(pose_slot(in.instance_index), NOW);
    let card = corner(in.uv, in.color.rgb, world_from_local, plant.scale, plant_season(plant.season), is_shadow_view(in.instance_index));
    let lean = plant.lean;
#ifdef PLANT_MOTION
    let lean_before = load_plant_pose(pose_slot(in.instance_index), BEFORE).lean;
#endif
#endif
    let position = card.position + lean * card.position.y;
#ifdef PLANT_MOTION
    let before = card.position + lean_before * card.position.y;
#endif
    let normal = card.normal;
    let tangent = vec4(card.tangent, 1.0);
    out.uv = card.uv;
    out.color = vec4(char_tint(height_share(card.position)), 1.0);
    out.next_uv = card.next_uv;
    out.next_tangent = vec4(normalize((world_from_local * vec4(card.next_tangent.xyz, 0.0)).xyz + 1e-12), card.next_tangent.w);
    out.foliage = vec4(card.foliage.rgb, max(card.foliage.w, smoothstep(0.25, 0.85, get_looks().burn)));
#ifdef PLANT_TINTED
    out.foliage *= vec4(plant_tint(), 1.0);
#endif
    let depth_scale = DEPTH_RANGE * load_stem().diameter * length(world_from_local[1].xyz);
    out.crown = vec4(in.crown.x, depth_scale, 2.0 * card.sheet_shares.x + card.sheet_shares.y, light_in_stand(height_share(card.position)));
#else
#ifdef PLANT_FALLING
    let swayed = fall(in.position, in.joint, world_from_plant(in.instance_index, NOW), NOW);
#ifdef PLANT_MOTION
    let before = fall(in.position, in.joint, world_from_plant(in.instance_index, BEFORE), BEFORE).position;
#endif
#else
    let swayed = sway(in.position, in.joint, in.instance_index);
#ifdef PLANT_MOTION
    let before = sway_before(in.position, in.joint, in.instance_index).position;
#endif
#endif
    let position = swayed.position;
#ifdef VERTEX_NORMALS
    let normal = rotate(swayed.turn, in.normal);
#endif
#ifdef VERTEX_TANGENTS
    let tangent = vec4(rotate(swayed.turn, in.tangent.xyz), in.tangent.w);
#endif
#ifdef PLANT_WHOLE_PICTURE
    out.uv = fract(in.uv * TWIG_GRID);
#else
    out.uv = in.uv;
#endif
#ifdef PLANT_TINTED
    out.color = vec4(mix(in.color.rgb, min(swayed.autumn.rgb * luminance(in.color.rgb), vec3(1.0)), swayed.autumn.a), 1.0);
    out.color *= vec4(select(vec3(1.0), plant_tint(), in.joint >= ORGAN_FLAG), 1.0);
#else
    out.color = vec4(1.0);
#endif
#ifdef PLANT_LIT
    let outward = (world_from_entity * vec4(direction_to_entity(in.crown.xyz), 0.0)).xyz;
    out.crown = vec4(outward * (length(in.crown.xyz) / max(length(outward), 1e-12)), in.crown.w);
    if get_looks().cover.x + get_looks().burn > 0.0 {
        let height = height_share(in.position);
        out.crown.w *= light_in_stand(height);
        out.color *= vec4(char_tint(height), 1.0);
    }
#ifndef PLANT_CROWN
    // A game's own fragment stage knows nothing of the crown, and gets its shade as colour.
    out.color *= vec4(vec3(0.3 + 0.7 * out.crown.w), 1.0);
#endif
#endif
#endif

#ifdef PLANT_LIT
    let weather = load_weather(NOW);
    out.weather = vec2(weather.snow, weather.wetness * select(1.0, LEAF_WETNESS, in.joint >= ORGAN_FLAG)) * (1.0 - get_looks().shelter);
#endif
    out.color *= vec4(game_look.tint, 1.0);
    out.effects.x = game_look.highlight;
#ifdef PLANT_SEE_THROUGH
    out.effects = vec3(out.effects.x, select(see_through_hole(), vec2(0u), is_shadow_view(in.instance_index)));
#endif
    out.world_position = world_from_entity * point_to_entity(position);
    out.position = select(OUTSIDE, position_world_to_clip(out.world_position.xyz), is_shown);
    out.instance_index = in.instance_index;
#ifdef VERTEX_NORMALS
    out.world_normal = mesh_functions::mesh_normal_local_to_world(direction_to_entity(normal), in.instance_index);
#endif
#ifdef VERTEX_TANGENTS
    let entity_tangent = vec4(direction_to_entity(tangent.xyz), tangent.w);
    out.world_tangent = mesh_functions::mesh_tangent_local_to_world(world_from_entity, entity_tangent, in.instance_index);
#endif
#ifdef PLANT_HAS_RANGE
    let ranged = mesh_functions::get_visibility_range_dither_level(in.instance_index, world_from_entity[3]);
    dither = select(ranged, dither, ranged == 0);
#endif
    dither = with_absence(dither, game_look.absent);
    // No fragment stage dithers these two.
#ifdef PLANT_PLAIN_SHADOW
    out.position = select(OUTSIDE, out.position, is_dominant(dither));
#else ifdef PLANT_FALLING
    out.position = select(OUTSIDE, out.position, is_dominant(dither));
#endif
#ifdef VISIBILITY_RANGE_DITHER
    out.visibility_range_dither = dither;
#endif
#ifdef PLANT_MOTION
    out.previous_world_position = mesh_functions::get_previous_world_from_local(in.instance_index) * point_to_entity(before);
#endif
#ifdef UNCLIPPED_DEPTH_ORTHO_EMULATION
    out.unclipped_depth = out.position.z;
    out.position.z = min(out.position.z, 1.0);
#endif
    return out;
}
