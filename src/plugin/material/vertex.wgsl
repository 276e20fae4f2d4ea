// A plant's whole vertex stage, for the colour pass, the prepasses, the deferred pass and shadows.
#define_import_path bevy_lsystem::vertex

#import bevy_pbr::{mesh_functions, view_transformations::position_world_to_clip}
#import bevy_lsystem::sway::{sway, sway_before, rotate}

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
    let swayed = sway(in.position, in.joint, in.instance_index);

    var out: PlantVertexOutput;
    out.world_position = world_from_local * vec4(swayed.position, 1.0);
    out.position = position_world_to_clip(out.world_position.xyz);
    out.uv = in.uv;
    out.instance_index = in.instance_index;
#ifdef PLANT_TINTED
    let brightness = dot(in.color.rgb, vec3(0.2, 0.7, 0.1));
    out.color = vec4(mix(in.color.rgb, min(swayed.autumn.rgb * brightness, vec3(1.0)), swayed.autumn.a), 1.0);
#else
    out.color = vec4(1.0);
#endif
#ifdef VERTEX_NORMALS
    out.world_normal = mesh_functions::mesh_normal_local_to_world(rotate(swayed.turn, in.normal), in.instance_index);
#endif
#ifdef VERTEX_TANGENTS
    let tangent = vec4(rotate(swayed.turn, in.tangent.xyz), in.tangent.w);
    out.world_tangent = mesh_functions::mesh_tangent_local_to_world(world_from_local, tangent, in.instance_index);
#endif
#ifdef VISIBILITY_RANGE_DITHER
    out.visibility_range_dither = mesh_functions::get_visibility_range_dither_level(in.instance_index, world_from_local[3]);
#endif

#ifdef PREPASS_PIPELINE
#ifdef UNCLIPPED_DEPTH_ORTHO_EMULATION
    out.unclipped_depth = out.position.z;
    out.position.z = min(out.position.z, 1.0);
#endif
#ifdef MOTION_VECTOR_PREPASS
    let before = sway_before(in.position, in.joint, in.instance_index).position;
    out.previous_world_position = mesh_functions::get_previous_world_from_local(in.instance_index) * vec4(before, 1.0);
#endif
#endif
    return out;
}
