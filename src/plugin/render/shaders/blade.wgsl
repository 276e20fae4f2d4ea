// A blade of grass, as `blade_pass.wgsl` hands it to `grass.wgsl`.
#define_import_path bevy_lsystem::blade

#import bevy_lsystem::constants::{PATCHES_A_ROW, PATCH_BLADES}

// `BladeSettings` in `render/grass/material.rs`.
struct BladeSettings {
    color: vec3<f32>,
    spacing: f32,
    dry_color: vec3<f32>,
    dry_share: f32,
    lengths: vec2<f32>,
    width: f32,
    lean: f32,
    top_rank: u32,
    band: i32,
    is_varied: u32,
}

struct Blade {
    // Where it stands in its square of cells, in whole 255ths.
    jitter: vec2<f32>,
    // From the lowest ground of its tile at 0, to the highest at 1.
    height: f32,
    // As a share of the longest blade's. A blade that is not drawn has 0.
    length: f32,
    // As a share of its length.
    width: f32,
    // Which way its width runs, in turns.
    azimuth: f32,
    // The angle of its tip, as a vector along the ground, in radians.
    bend: vec2<f32>,
    bend_before: vec2<f32>,
    // The X and Z of the ground's normal.
    slope: vec2<f32>,
    // Linear.
    root_color: vec3<f32>,
    tip_color: vec3<f32>,
    // How much it is lit as a blade, and not as the ground.
    detail: f32,
    openness: f32,
}

struct PackedBlade {
    @location(0) shape: vec4<u32>,
    @location(1) colors: vec2<u32>,
}

// WebGL2 has no `pack4x8unorm` or `pack4x8snorm`.
fn join_bytes(bytes: vec4<u32>) -> u32 {
    return bytes.x | (bytes.y << 8u) | (bytes.z << 16u) | (bytes.w << 24u);
}

fn unorm_bytes(values: vec4<f32>) -> u32 {
    return join_bytes(vec4<u32>(round(255.0 * saturate(values))));
}

fn snorm_bytes(values: vec4<f32>) -> u32 {
    return join_bytes(bitcast<vec4<u32>>(vec4<i32>(round(127.0 * clamp(values, vec4(-1.0), vec4(1.0))))) & vec4(255u));
}

// What is mostly small is stored as its square root.
fn pack_blade(blade: Blade) -> PackedBlade {
    let change = blade.bend_before - blade.bend;
    return PackedBlade(
        vec4(
            pack2x16unorm(vec2(blade.height, blade.length)),
            pack2x16snorm(blade.bend / 8.0),
            unorm_bytes(vec4(blade.jitter, fract(blade.azimuth), sqrt(blade.width))),
            snorm_bytes(vec4(blade.slope, sign(change) * sqrt(abs(change)))),
        ),
        vec2(unorm_bytes(vec4(sqrt(blade.root_color), blade.detail)), unorm_bytes(vec4(sqrt(blade.tip_color), blade.openness))),
    );
}

fn unpack_blade(shape: vec4<u32>, colors: vec2<u32>) -> Blade {
    let sizes = unpack2x16unorm(shape.x);
    let bend = 8.0 * unpack2x16snorm(shape.y);
    let place = unpack4x8unorm(shape.z);
    let signed = unpack4x8snorm(shape.w);
    let root = unpack4x8unorm(colors.x);
    let tip = unpack4x8unorm(colors.y);
    let before = bend + signed.zw * abs(signed.zw);
    return Blade(place.xy, sizes.x, sizes.y, place.w * place.w, place.z, bend, before, signed.xy, root.rgb * root.rgb, tip.rgb * tip.rgb, root.a, tip.a);
}

// The first texel of the patch that has this number in the frame.
fn patch_corner(number: u32) -> vec2<u32> {
    return vec2(number % PATCHES_A_ROW, number / PATCHES_A_ROW) * PATCH_BLADES;
}

// The side of the square of cells that the blade of this cell may stand anywhere in.
fn room_of(cell: vec2<u32>, top_rank: u32) -> f32 {
    let bits = cell.x | cell.y | (1u << top_rank);
    return f32(bits & (0u - bits));
}
