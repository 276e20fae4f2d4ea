// Reads the records that `sway/texels.rs` lays out.
#define_import_path bevy_lsystem::rig

#import bevy_lsystem::constants::{LINK_TEXELS, ORGAN_FLAG, WIDTH}

@group(#{MATERIAL_BIND_GROUP}) @binding(200) var rig_texture: texture_2d<u32>;

struct Stem {
    diameter: f32,
    lean_gain: f32,
    lean_saturation: f32,
    joint: u32,
}

struct ImpostorFrame {
    centre: vec3<f32>,
    radius: f32,
    half_height: f32,
    sheds: f32,
    sheet_shares: vec2<f32>,
    areas: vec4<f32>,
}

struct Twigs {
    length: f32,
    reach: f32,
    first_card: u32,
}

// All zeros, unless the plant's law is `beam`.
struct BeamHeader {
    leaf_density: f32,
    branch_density: f32,
    folding_force: f32,
    folding_power: f32,
    sheds: f32,
    flex: f32,
    lean_loss: f32,
    gust_inertia: f32,
}

struct Card {
    across: vec3<f32>,
    joint: u32,
    // In linear light.
    color: vec3<f32>,
    crown: vec4<f32>,
}

struct Swing {
    band: i32,
    jitter: f32,
}

struct Link {
    end: vec3<f32>,
    compliance: f32,
    heading: vec3<f32>,
    chord_share: f32,
    smoothness: f32,
    swing: Swing,
}

struct Chain {
    root: vec3<f32>,
    first: u32,
    links: u32,
}

// The first texel of any node. Only an organ has seasons.
struct Anchor {
    point: vec3<f32>,
    turns: f32,
    falls: f32,
    // From 0 for a browner autumn to 1 for a yellower one.
    hue: f32,
}

struct Organ {
    base: vec3<f32>,
    heading: vec3<f32>,
    compliance: f32,
    carrier: u32,
    swing: Swing,
    flutter: f32,
}

fn rig_words(index: u32) -> vec4<u32> {
    return textureLoad(rig_texture, vec2(index % WIDTH, index / WIDTH), 0);
}

fn rig_floats(index: u32) -> vec4<f32> {
    return bitcast<vec4<f32>>(rig_words(index));
}

fn load_autumn_tint() -> vec3<f32> {
    return rig_floats(0u).xyz;
}

fn load_size() -> f32 {
    return rig_floats(0u).w;
}

fn load_stem() -> Stem {
    let words = rig_words(1u);
    let floats = bitcast<vec3<f32>>(words.xyz);
    return Stem(floats.x, floats.y, floats.z, words.w);
}

fn load_impostor_frame() -> ImpostorFrame {
    let first = rig_floats(2u);
    let second = rig_floats(3u);
    return ImpostorFrame(first.xyz, first.w, second.x, second.y, second.zw, rig_floats(4u));
}

fn load_twigs() -> Twigs {
    let words = rig_words(5u);
    return Twigs(bitcast<f32>(words.x), bitcast<f32>(words.y), words.z);
}

fn load_beam_header() -> BeamHeader {
    let first = rig_floats(6u);
    let second = rig_floats(7u);
    return BeamHeader(first.x, first.y, first.z, first.w, second.x, second.y, second.z, second.w);
}

fn load_card(number: u32) -> Card {
    let index = load_twigs().first_card + 2u * number;
    let place = rig_words(index);
    let looks = rig_words(index + 1u);
    let color = pow((unpack4x8unorm(looks.x).rgb + 0.055) / 1.055, vec3(2.4));
    return Card(bitcast<vec3<f32>>(place.xyz), place.w, color, unpack4x8snorm(looks.y));
}

fn unpack_swing(bits: u32) -> Swing {
    return Swing(i32((bits >> 8u) & 31u), f32(bits & 255u));
}

fn load_link(index: u32) -> Link {
    let end = rig_floats(index);
    let bone = rig_words(index + 1u);
    let chord_share = f32(bone.w >> 22u) / 1023.0;
    let smoothness = f32((bone.w >> 13u) & 511u) / 511.0;
    return Link(end.xyz, end.w, bitcast<vec3<f32>>(bone.xyz), chord_share, smoothness, unpack_swing(bone.w));
}

fn load_chain(joint: u32) -> Chain {
    let words = rig_words(joint + LINK_TEXELS);
    return Chain(bitcast<vec3<f32>>(words.xyz), words.w >> 6u, words.w & 63u);
}

fn load_anchor(index: u32) -> Anchor {
    let words = rig_words(index);
    return Anchor(bitcast<vec3<f32>>(words.xyz), f32((words.w >> 8u) & 255u) / 127.0, f32(words.w & 255u) / 127.0, f32(words.w >> 16u) / 254.0);
}

fn is_organ(index: u32) -> bool {
    return rig_words(index + 2u).w == ORGAN_FLAG;
}

fn load_organ(index: u32) -> Organ {
    let heading = rig_floats(index + 1u);
    let words = rig_words(index + 2u);
    return Organ(rig_floats(index).xyz, heading.xyz, heading.w, words.x, unpack_swing(words.y), bitcast<f32>(words.z));
}
