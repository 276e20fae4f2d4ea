// A plant's whole vertex stage, for the colour pass, the prepasses, the deferred pass and shadows.
#define_import_path bevy_lsystem::vertex

#import bevy_pbr::{mesh_functions, view_transformations::position_world_to_clip}
#import bevy_lsystem::{fade::fade, impostor::{corner, lean}, sway::{sway, sway_before, rotate}}

// The locations of both structs are Bevy's. Ours add the joint, and make the position invariant:
// were the prepass and the colour pass to round it differently, the depth test would cut holes.
#ifdef PREPASS_PIPELINE

struct PlantVertex {
    @builtin(instance_index) instance_index: u32,
    @location(0) position: vec3<f32>,
    @location(1) uv: vec2<f32>,
#ifdef VERTEX_NORMALS
    @location(3) normal: vec3<f32>,
#endif
#ifdef VERTEX_TANGENTS
    @location(4) tangent: vec4<f32>,
#endif
    @location(7) color: vec4<f32>,
    @location(8) joint: u32,
}

struct PlantVertexOutput {
    @builtin(position) @invariant position: vec4<f32>,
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
}

#else

struct PlantVertex {
    @builtin(instance_index) instance_index: u32,
    @location(0) position: vec3<f32>,
    @location(1) normal: vec3<f32>,
    @location(2) uv: vec2<f32>,
#ifdef VERTEX_TANGENTS
    @location(4) tangent: vec4<f32>,
#endif
    @location(5) color: vec4<f32>,
    @location(8) joint: u32,
}

struct PlantVertexOutput {
    @builtin(position) @invariant position: vec4<f32>,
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
}

#endif

fn plant_vertex(in: PlantVertex) -> PlantVertexOutput {
    let world_from_local = mesh_functions::get_world_from_local(in.instance_index);
    let tag = mesh_functions::get_tag(in.instance_index);
    var out: PlantVertexOutput;
    var dither = 0;
    var scale = 1.0;
#ifdef PLANT_FADES
    let faded = fade(world_from_local, tag, (in.joint >> 28u) & 3u);
    dither = faded.dither;
    scale = faded.scale;
#endif
#ifdef PLANT_IMPOSTOR
    let card = corner(in.uv, in.color.rgb, world_from_local, tag, dither);
    dither = card.dither;
#endif
    if abs(dither) >= 16 || scale == 0.0 {
        // Outside the picture, and spared the sway.
        out.position = vec4(2.0, 2.0, 2.0, 1.0);
        return out;
    }

#ifdef PLANT_IMPOSTOR
    let position = card.position + lean(in.joint, world_from_local, tag, 0u) * card.position.y;
    let normal = card.normal;
    let tangent = vec4(card.tangent, 1.0);
    out.uv = card.uv;
    out.color = vec4(card.tint, 1.0);
#ifndef PREPASS_PIPELINE
    out.color.a = in.color.a;
#endif
#else
    let swayed = sway(in.position, in.joint, in.instance_index);
    let position = swayed.position;
#ifdef VERTEX_NORMALS
    let normal = rotate(swayed.turn, in.normal);
#endif
#ifdef VERTEX_TANGENTS
    let tangent = vec4(rotate(swayed.turn, in.tangent.xyz), in.tangent.w);
#endif
    out.uv = in.uv;
#ifdef PLANT_TINTED
    let brightness = dot(in.color.rgb, vec3(0.2, 0.7, 0.1));
    out.color = vec4(mix(in.color.rgb, min(swayed.autumn.rgb * brightness, vec3(1.0)), swayed.autumn.a), 1.0);
#else
    out.color = vec4(1.0);
#endif
#endif

    out.world_position = world_from_local * vec4(position * scale, 1.0);
    out.position = position_world_to_clip(out.world_position.xyz);
    out.instance_index = in.instance_index;
#ifdef VERTEX_NORMALS
    out.world_normal = mesh_functions::mesh_normal_local_to_world(normal, in.instance_index);
#endif
#ifdef VERTEX_TANGENTS
    out.world_tangent = mesh_functions::mesh_tangent_local_to_world(world_from_local, tangent, in.instance_index);
#endif
#ifdef PLANT_HAS_RANGE
    let ranged = mesh_functions::get_visibility_range_dither_level(in.instance_index, world_from_local[3]);
    dither = select(ranged, dither, ranged == 0);
#endif
#ifdef VISIBILITY_RANGE_DITHER
    out.visibility_range_dither = dither;
#endif

#ifdef PREPASS_PIPELINE
#ifdef UNCLIPPED_DEPTH_ORTHO_EMULATION
    out.unclipped_depth = out.position.z;
    out.position.z = min(out.position.z, 1.0);
#endif
#ifdef MOTION_VECTOR_PREPASS
    let world_from_before = mesh_functions::get_previous_world_from_local(in.instance_index);
#ifdef PLANT_IMPOSTOR
    let before = card.position + lean(in.joint, world_from_before, tag, 1u) * card.position.y;
#else
    let before = sway_before(in.position, in.joint, in.instance_index).position;
#endif
    out.previous_world_position = world_from_before * vec4(before * scale, 1.0);
#endif
#endif
    return out;
}
