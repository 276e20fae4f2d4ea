// The plant's own vertex stage, which also writes down what it did.
#import bevy_lsystem::vertex::{PlantVertex, PlantVertexOutput, plant_vertex}
#import bevy_lsystem::sway::{sway, sway_before, rotate}
#import bevy_pbr::{forward_io::VertexOutput, mesh_bindings::mesh, prepass_utils}

@group(#{MATERIAL_BIND_GROUP}) @binding(100) var<storage, read_write> notes: array<vec4<f32>>;

// A note for each pixel comes first, and then one for each vertex: its place, and how far it has moved.
const SIDE: u32 = 128u;

@vertex
fn vertex(in: PlantVertex, @builtin(vertex_index) index: u32) -> PlantVertexOutput {
    var out = plant_vertex(in);
    let now = sway(in.position, in.joint, in.instance_index);
    let moved = distance(now.position, sway_before(in.position, in.joint, in.instance_index).position);
    out.world_normal = rotate(now.turn, in.normal);
    notes[SIDE * SIDE + index - mesh[in.instance_index].first_vertex_index] = vec4(out.world_position.xyz, moved);
    return out;
}

@fragment
fn fragment(in: VertexOutput) -> @location(0) vec4<f32> {
#ifdef MOTION_VECTOR_PREPASS
    let motion = prepass_utils::prepass_motion_vector(in.position, 0u);
    let depth = prepass_utils::prepass_depth(in.position, 0u);
    notes[u32(in.position.y) * SIDE + u32(in.position.x)] = vec4(motion, depth, in.position.z);
#endif
    return in.color;
}
