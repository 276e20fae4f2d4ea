// The pose texture, which `render/pose/texture.rs` lays out.
#define_import_path bevy_lsystem::poses

#import bevy_lsystem::constants::{BAND_ROWS, FIRST_LOOKS_ROW, FIRST_SLOT_ROW, WIDTH}
#import bevy_lsystem::{air::{PlantTraits, frame_texture}, joints::NodePose}

// A shift is stored in 21 bits a side, and no node moves farther than twice its plant's size.
const SHIFT_STEP: f32 = 2.5 / 1048576.0;

// What holds for the whole of a plant.
struct PlantPose {
    // The address of its node 0, if `size` is not zero.
    nodes: u32,
    size: f32,
    // Added to each point for each unit of its height.
    lean: vec3<f32>,
    scale: f32,
    season: f32,
}

// In place of that, for a plant that is too large for the texture.
struct UnposedPlant {
    traits: PlantTraits,
    season: f32,
}

fn lean_from(sines: vec2<f32>) -> vec3<f32> {
    return vec3(sines.x, sqrt(max(1.0 - dot(sines, sines), 0.0)) - 1.0, sines.y);
}

// `frame` is the air's `NOW` or `BEFORE`.
fn plant_words(slot: u32, frame: u32) -> vec4<u32> {
    let index = 2u * slot + frame;
    return textureLoad(frame_texture, vec2(index % WIDTH, FIRST_SLOT_ROW + index / WIDTH), 0);
}

fn load_plant_pose(slot: u32, frame: u32) -> PlantPose {
    let words = plant_words(slot, frame);
    let fractions = unpack2x16unorm(words.w);
    return PlantPose(words.x, bitcast<f32>(words.y), lean_from(unpack2x16snorm(words.z)), 1.0 - fractions.x, fractions.y);
}

fn load_looks_words(slot: u32) -> vec4<u32> {
    return textureLoad(frame_texture, vec2(slot % WIDTH, FIRST_LOOKS_ROW + slot / WIDTH), 0);
}

fn load_unposed_plant(slot: u32, frame: u32) -> UnposedPlant {
    let words = plant_words(slot, frame);
    let fractions = unpack2x16unorm(words.w);
    return UnposedPlant(PlantTraits(1.0 - fractions.x, bitcast<f32>(words.y), words.x, unpack2x16snorm(words.z).x), fractions.y);
}

fn texel_of(address: u32) -> vec2<u32> {
    let column = address / BAND_ROWS;
    return vec2(column % WIDTH, column / WIDTH * BAND_ROWS + address % BAND_ROWS);
}

fn address_of(texel: vec2<u32>) -> u32 {
    return (texel.y / BAND_ROWS * WIDTH + texel.x) * BAND_ROWS + texel.y % BAND_ROWS;
}

// The quaternion's squared length is the scale. Z's bits are split under those of X and Y.
fn pack_node_pose(pose: NodePose, size: f32) -> vec4<u32> {
    let turn = pose.turn * sqrt(pose.scale);
    let steps = clamp(round(pose.shift / (size * SHIFT_STEP)), vec3(-1048575.0), vec3(1048575.0));
    let shift = bitcast<vec3<u32>>(vec3<i32>(steps)) << vec3(11u);
    return vec4(pack2x16snorm(turn.xy), pack2x16snorm(turn.zw), shift.x | (shift.z >> 21u), shift.y | ((shift.z >> 11u) & 1023u));
}

fn load_node_pose(address: u32, size: f32) -> NodePose {
    let words = textureLoad(frame_texture, texel_of(address), 0);
    let turn = vec4(unpack2x16snorm(words.x), unpack2x16snorm(words.y));
    let steps = bitcast<vec3<i32>>(vec3(words.z, words.w, (words.z << 21u) | ((words.w & 1023u) << 11u))) >> vec3(11u);
    let scale = dot(turn, turn);
    return NodePose(vec3<f32>(steps) * (size * SHIFT_STEP), turn * inverseSqrt(max(scale, 1e-12)), scale);
}
