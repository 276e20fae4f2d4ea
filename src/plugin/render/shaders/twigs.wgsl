// From close by, a card that shows a twig gives way to a mesh of that twig. `twig_nearness` is the twin of `lod/twigs.rs`.
#define_import_path bevy_lsystem::twigs

#import bevy_lsystem::constants::{ORGAN_FLAG, TWIG_MESH_LENGTH, TWIG_PIXELS}
#import bevy_lsystem::{rig::{load_card, load_organ, load_twigs}, viewers::look_at}

// A twig first shows as flat as its card, but for this share of its depth, which keeps its leaves apart.
const LEAST_DEPTH: f32 = 0.12;
// It has its whole depth once it is so many times as near.
const UNFOLDED: f32 = 1.5;

// A twig's vertex on one card, with what a plant's own vertex has.
struct Placed {
    position: vec3<f32>,
    frame: mat3x3<f32>,
    color: vec3<f32>,
    crown: vec4<f32>,
    joint: u32,
    is_shown: bool,
}

// Above 1, the card that is attached at `base` shows its twig.
fn twig_nearness(base: vec3<f32>, world_from_plant: mat4x4<f32>) -> f32 {
    let twigs = load_twigs();
    let seen = look_at((world_from_plant * vec4(base, 1.0)).xyz, 0xffu);
    return length(world_from_plant[1].xyz) * min(seen.x * twigs.length / TWIG_PIXELS, twigs.reach / seen.y);
}

// `depth` is the way from the card to the vertex at `position`, in lengths of the card.
fn place_twig(position: vec3<f32>, depth: vec3<f32>, number: u32, world_from_plant: mat4x4<f32>) -> Placed {
    let card = load_card(number);
    let organ = load_organ(card.joint & ~ORGAN_FLAG);
    let size = length(card.across);
    let across = card.across / max(size, 1e-12);
    let frame = mat3x3(across, organ.heading, cross(across, organ.heading));
    let nearness = twig_nearness(organ.base, world_from_plant);
    let flatness = (1.0 - LEAST_DEPTH) * (1.0 - smoothstep(1.0, UNFOLDED, nearness));
    return Placed(organ.base + frame * (position / TWIG_MESH_LENGTH - flatness * depth) * size, frame, card.color, card.crown, card.joint, nearness > 1.0);
}
