// Poses one node of a rig, by walking its bones from the root. Mirrors `sway/pose.rs`.
#define_import_path bevy_lsystem::joints

#import bevy_lsystem::constants::{FOLDED_SHRINK, LINK_TEXELS}
#import bevy_lsystem::air::{Load, PlantTraits, WindSample, load_on, sample_wind, wave}
#import bevy_lsystem::beam::{BeamLoad, BeamSample, beam_load, sample_beam, unfolded}
#import bevy_lsystem::rig::{Organ, is_organ, load_beam_header, load_chain, load_link, load_organ, load_size}

// What a node carries is scaled and turned about it, and then shifted.
struct NodePose {
    shift: vec3<f32>,
    turn: vec4<f32>,
    scale: f32,
}

fn turned(turn: vec4<f32>, vector: vec3<f32>) -> vec3<f32> {
    return vector + 2.0 * cross(turn.xyz, cross(turn.xyz, vector) + turn.w * vector);
}

fn compose(later: vec4<f32>, earlier: vec4<f32>) -> vec4<f32> {
    return vec4(
        later.w * earlier.xyz + earlier.w * later.xyz + cross(later.xyz, earlier.xyz),
        later.w * earlier.w - dot(later.xyz, earlier.xyz),
    );
}

fn bend(heading: vec3<f32>, force: vec3<f32>, compliance: f32, smoothness: f32) -> vec4<f32> {
    let size = max(length(force), 1e-12);
    let axis = cross(heading, force) / size;
    let cosine = max(dot(heading, force) / size, -0.9999);
    let arc = min(0.5 * compliance * size, 3.0);
    let jointed = arc * (1.0 + arc * arc * dot(axis, axis) / 3.0);
    let eased = arc * (27.0 + arc * arc) / (27.0 + 9.0 * arc * arc);
    let curved = eased / max(1.0 + cosine * eased, 1e-4);
    return normalize(vec4(axis * min(mix(jointed, curved, smoothness), 1.0 / (1.0 + cosine)), 1.0));
}

// The pose pass has a pipeline for each answer, so that neither pays for the other's code.
fn has_beams() -> bool {
#ifdef PLANT_BEAM
    return true;
#else ifdef PLANT_UNPOSED
    return load_beam_header().folding_force > 0.0;
#else
    return false;
#endif
}

// The tangent of half the turn of a bone that has been turned `before`, along its axis.
fn beam_bend(load: BeamLoad, before: vec4<f32>) -> vec3<f32> {
    let lever = turned(before, load.lever);
    let cosine = dot(lever, load.force) / max(length(lever) * length(load.force), 1e-20);
    return 0.5 * (cross(lever, load.force) * max(load.gain.x + load.gain.y * cosine, 0.0) + turned(before, load.spring));
}

fn grown(age: f32, path: f32) -> f32 {
    let birth = 0.22 * min(path, 1.0);
    let left = 1.0 - saturate((age - birth) / (1.0 - birth));
    return 1.0 - left * (0.7 * left + 0.3);
}

// A leaf twists about its midrib and nods. Small ones do so the most.
fn flutter(wind: WindSample, organ: Organ, heading: vec3<f32>, load: Load) -> vec4<f32> {
    let size = length(load.force);
    let amount = wind.flutter * organ.flutter * min(load.cycles / 700.0, 1.0) * 0.3 * size / (size + 25.0);
    let phase = wind.phase + organ.swing.jitter * 0.173;
    let twist = wave(floor(load.cycles * 1.25) * wind.clock + phase);
    let nod = wave(floor(load.cycles * 0.875) * wind.clock + 3.0 * phase);
    return normalize(vec4(amount * (twist * heading + 0.5 * nod * cross(heading, vec3(0.6, 0.64, 0.48))), 1.0));
}

// `index` is the node's first texel, and `row` is the air's.
fn pose_node(index: u32, world_from_local: mat4x4<f32>, traits: PlantTraits, row: u32) -> NodePose {
    let size = load_size();
    let has_organ = is_organ(index);
    let organ = load_organ(index);
    let joint = select(index, organ.carrier, has_organ);
    let chain = load_chain(joint);
    let wind = sample_wind(world_from_local, traits, chain.root, size, row);
    var beams: BeamSample;
    if has_beams() {
        beams = sample_beam(wind, size);
    }

    var rest = chain.root;
    // Displacements are summed, and not positions, so that a calm moves nothing at all.
    var shift = vec3(0.0);
    var turn = vec4(0.0, 0.0, 0.0, 1.0);
    var scale = grown(traits.age, 0.0);
    var path = 0.0;
    for (var step = 0u; step <= chain.links; step++) {
        let texel = select(chain.first + LINK_TEXELS * step, joint, step == chain.links);
        let link = load_link(texel);
        let arm = link.end - rest;
        let carried = turned(turn, arm * scale);
        if has_beams() {
            let tangent = beam_bend(beam_load(wind, beams, texel, link.swing.jitter, rest + shift, carried), turn);
            shift += turned(normalize(vec4(tangent * link.chord_share, 1.0)), carried) - arm;
            turn = compose(normalize(vec4(tangent, 1.0)), turn);
        } else {
            let force = load_on(wind, link.swing, rest + shift, carried).force;
            let heading = turned(turn, link.heading);
            shift += turned(bend(heading, force, link.compliance * link.chord_share, link.smoothness), carried) - arm;
            turn = compose(bend(heading, force, link.compliance, link.smoothness), turn);
        }
        path += length(arm) / size;
        scale = grown(traits.age, path);
        rest = link.end;
    }
    if !has_organ {
        // Wood thickens after it lengthens, so that a sapling is slender.
        return NodePose(shift, turn, scale * (0.35 + 0.65 * scale));
    }

    shift += turned(turn, (organ.base - rest) * scale) - (organ.base - rest);
    let heading = turned(turn, organ.heading);
    let load = load_on(wind, organ.swing, organ.base + shift, vec3(0.0));
    turn = compose(flutter(wind, organ, heading, load), turn);
    var open = 1.0;
    if has_beams() {
        open = unfolded(beams.header, length(load.force));
    }
    turn = compose(bend(heading, load.force * open, organ.compliance, 0.0), turn);
    // A leaf unfolds ahead of its twig, so that a sapling is green.
    return NodePose(shift, turn, (1.0 - FOLDED_SHRINK * organ.flutter * (1.0 - open)) * (1.0 - (1.0 - scale) * (1.0 - scale)));
}
