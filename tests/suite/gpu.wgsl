// The plant's own vertex stage, which also writes down what it did.
#import bevy_lsystem::vertex::{PlantVertex, PlantVertexOutput, plant_vertex}
#import bevy_pbr::{forward_io::VertexOutput, mesh_bindings::mesh, prepass_utils}

@group(#{MATERIAL_BIND_GROUP}) @binding(100) var<storage, read_write> notes: array<vec4<f32>>;

// A note for each pixel comes first, and then one for each vertex.
const SIDE: u32 = 128u;

@vertex
fn vertex(in: PlantVertex, @builtin(vertex_index) index: u32) -> PlantVertexOutput {
    let out = plant_vertex(in);
    notes[SIDE * SIDE + index - mesh[in.instance_index].first_vertex_index] = out.world_position;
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
