// Places a vertex of a blade of grass that `blade_pass.wgsl` has worked out.
#import bevy_pbr::{mesh_functions, mesh_view_bindings::view, view_transformations::position_world_to_clip}
#import bevy_lsystem::constants::PATCH_BLADES
#import bevy_lsystem::blade::{BladeSettings, patch_corner, room_of, unpack_blade}
#import bevy_lsystem::vertex::{OUTSIDE, PlantVertexOutput}

// `render/internals/blade_pass.rs` adds these two to the bindings of Bevy's mesh.
@group(2) @binding(200) var shape_texture: texture_2d<u32>;
@group(2) @binding(201) var color_texture: texture_2d<u32>;
@group(#{MATERIAL_BIND_GROUP}) @binding(204) var<uniform> blades: BladeSettings;

struct BladeVertex {
    // The blade's number, how far along it this is, and to which side.
    @location(0) place: vec3<f32>,
    // `Patch` in `render/grass/patch.rs`.
    @location(9) tile: vec4<f32>,
    @location(10) first_cell: vec2<u32>,
    @location(11) rank: u32,
    @location(12) slot_and_number: vec2<u32>,
    @location(13) instance_index: u32,
}

// The point and the direction at `along` a blade of length 1, which is an arc that ends at the angle `bend`.
fn along_blade(bend: vec2<f32>, along: f32) -> mat2x3<f32> {
    let toward = bend / max(length(bend), 1e-6);
    let angle = min(length(bend), 1.9) * vec2(0.45 + 0.45 * along, 0.45 + 0.9 * along);
    let out = sin(angle);
    let up = cos(angle);
    return mat2x3(along * vec3(toward.x * out.x, max(up.x, 0.05), toward.y * out.x), vec3(toward.x * out.y, up.y, toward.y * out.y));
}

@vertex
fn vertex(in: BladeVertex) -> PlantVertexOutput {
    var out: PlantVertexOutput;
    out.position = OUTSIDE;
    let number = u32(in.place.x);
    let in_patch = vec2(number % PATCH_BLADES, number / PATCH_BLADES);
    let texel = patch_corner(in.slot_and_number.y) + in_patch;
    let packed_shape = textureLoad(shape_texture, texel, 0);
    if packed_shape.x >> 16u == 0u {
        return out;
    }
    let blade = unpack_blade(packed_shape, textureLoad(color_texture, texel, 0).xy);
    let cell = in.first_cell + (in_patch << vec2(in.rank));
    let spot = in.tile.xy + (vec2<f32>(cell) + blade.jitter * room_of(cell, blades.top_rank)) * blades.spacing;
    let root = vec3(spot.x, mix(in.tile.z, in.tile.w, blade.height), spot.y);
    let size = blade.length * blades.lengths.y;
    let along = in.place.y;
    let across = vec3(cos(6.2831853 * blade.azimuth), 0.0, sin(6.2831853 * blade.azimuth));
    let offset = across * (0.5 * in.place.z * blade.width);
    let shape = along_blade(blade.bend, along);

    let world_from_forest = mesh_functions::get_world_from_local(in.instance_index);
    out.world_position = world_from_forest * vec4(root + (shape[0] + offset) * size, 1.0);
    out.position = position_world_to_clip(out.world_position.xyz);
    out.instance_index = in.instance_index;
#ifdef PLANT_MOTION
    let before = root + (along_blade(blade.bend_before, along)[0] + offset) * size;
    out.previous_world_position = mesh_functions::get_previous_world_from_local(in.instance_index) * vec4(before, 1.0);
#endif

    let axes = mat3x3(world_from_forest[0].xyz, world_from_forest[1].xyz, world_from_forest[2].xyz);
    let up = vec3(blade.slope.x, sqrt(saturate(1.0 - dot(blade.slope, blade.slope))), blade.slope.y);
    var face = cross(across, shape[1]);
    face *= select(-1.0, 1.0, dot(axes * face, view.world_position - out.world_position.xyz) > 0.0);
    let tilt = 0.75 * blade.detail * (face - up * dot(face, up) + 0.4 * in.place.z * across);
#ifdef VERTEX_NORMALS
    out.world_normal = mesh_functions::mesh_normal_local_to_world(up + tilt, in.instance_index);
#endif
    out.color = vec4(mix(blade.root_color, blade.tip_color, along), 1.0);
    out.crown = vec4(axes * tilt / length(axes[0]), blade.openness);
    return out;
}
