// Poses nodes into the pose texture: a rectangle for each run of them, and a fragment for each node.
#import bevy_lsystem::constants::{BAND_ROWS, HEADER_TEXELS, NODE_TEXELS, NOW, WIDTH}
#import bevy_lsystem::air::PlantTraits
#import bevy_lsystem::joints::pose_node
#import bevy_lsystem::poses::{address_of, pack_node_pose, texel_of}
#import bevy_lsystem::rig::load_size

// `NodeRun` in `render/pose/texture.rs`.
struct NodeRun {
    @location(0) world_x: vec4<f32>,
    @location(1) world_y: vec4<f32>,
    @location(2) world_z: vec4<f32>,
    @location(3) age: f32,
    @location(4) flex: f32,
    @location(5) phase: f32,
    @location(6) slots: u32,
    @location(7) address: u32,
    @location(8) first_node: u32,
    @location(9) count: u32,
    @location(10) rows: u32,
}

struct Fragment {
    @builtin(position) position: vec4<f32>,
    @location(0) @interpolate(flat) world_x: vec4<f32>,
    @location(1) @interpolate(flat) world_y: vec4<f32>,
    @location(2) @interpolate(flat) world_z: vec4<f32>,
    @location(3) @interpolate(flat) age: f32,
    @location(4) @interpolate(flat) flex: f32,
    @location(5) @interpolate(flat) phase: f32,
    @location(6) @interpolate(flat) slots: u32,
    @location(7) @interpolate(flat) address: u32,
    @location(8) @interpolate(flat) first_node: u32,
    @location(9) @interpolate(flat) count: u32,
}

@vertex
fn vertex(@builtin(vertex_index) corner: u32, run: NodeRun) -> Fragment {
    let size = vec2((run.count + BAND_ROWS - 1u) / BAND_ROWS, BAND_ROWS);
    let texel = texel_of(run.address) + vec2(corner & 1u, corner >> 1u) * size;
    let place = vec2<f32>(texel) / vec2(f32(WIDTH), f32(run.rows));
    let position = vec4(2.0 * place.x - 1.0, 1.0 - 2.0 * place.y, 0.0, 1.0);
    return Fragment(position, run.world_x, run.world_y, run.world_z, run.age, run.flex, run.phase, run.slots, run.address, run.first_node, run.count);
}

@fragment
fn fragment(in: Fragment) -> @location(0) vec4<u32> {
    let node = in.first_node + min(address_of(vec2<u32>(in.position.xy)) - in.address, in.count - 1u);
    let world_from_local = transpose(mat4x4(in.world_x, in.world_y, in.world_z, vec4(0.0, 0.0, 0.0, 1.0)));
    let traits = PlantTraits(in.age, in.flex, in.slots, in.phase);
    return pack_node_pose(pose_node(HEADER_TEXELS + NODE_TEXELS * node, world_from_local, traits, NOW), load_size());
}
