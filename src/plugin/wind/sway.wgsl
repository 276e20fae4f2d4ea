// Poses a plant's vertex. Mirrors `sway/pose.rs`; `sway/rig.rs` describes the texture.
#define_import_path bevy_lsystem::sway

#import bevy_pbr::mesh_functions::{get_tag, get_world_from_local, get_previous_world_from_local}
#import bevy_lsystem::air::{Site, site_at, load_on, wave}

@group(#{MATERIAL_BIND_GROUP}) @binding(200) var rig_texture: texture_2d<u32>;

// A vertex in the wind, in the plant's own space.
struct Swayed {
    position: vec3<f32>,
    // The quaternion that its normal and tangent turn by: see `rotate`.
    turn: vec4<f32>,
    // The autumn colour of a leaf of brightness 1, and how far this leaf has turned to it.
    autumn: vec4<f32>,
}

// Where the vertex at `position` is now. `joint` is its attribute at location 8.
fn sway(position: vec3<f32>, joint: u32, instance_index: u32) -> Swayed {
    return pose(position, joint, get_world_from_local(instance_index), get_tag(instance_index), 0u);
}

// Where it was a frame ago, for motion vectors.
fn sway_before(position: vec3<f32>, joint: u32, instance_index: u32) -> Swayed {
    return pose(position, joint, get_previous_world_from_local(instance_index), get_tag(instance_index), 1u);
}

fn rotate(turn: vec4<f32>, vector: vec3<f32>) -> vec3<f32> {
    return vector + 2.0 * cross(turn.xyz, cross(turn.xyz, vector) + turn.w * vector);
}

fn compose(later: vec4<f32>, earlier: vec4<f32>) -> vec4<f32> {
    return vec4(
        later.w * earlier.xyz + earlier.w * later.xyz + cross(later.xyz, earlier.xyz),
        later.w * earlier.w - dot(later.xyz, earlier.xyz),
    );
}

fn rig(index: u32) -> vec4<u32> {
    return textureLoad(rig_texture, vec2(index & 2047u, index >> 11u), 0);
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

fn grown(age: f32, way: f32) -> f32 {
    let birth = 0.22 * min(way, 1.0);
    let left = 1.0 - saturate((age - birth) / (1.0 - birth));
    return 1.0 - left * (0.7 * left + 0.3);
}

fn age_of(tag: u32) -> f32 {
    return 1.0 - f32(tag & 4095u) / 4095.0;
}

fn pose(position: vec3<f32>, joint_and_level: u32, world_from_local: mat4x4<f32>, tag: u32, row: u32) -> Swayed {
    let index = joint_and_level & 0x8fffffffu;
    let header = bitcast<vec4<f32>>(rig(0u));
    let age = age_of(tag);
    let is_organ = index >= 0x80000000u;
    let organ = rig((index & 0x7fffffffu) + 1u);
    let joint = select(index, organ.y, is_organ);
    let chain = rig(joint + 2u);
    let depth = chain.w & 63u;

    var rest = bitcast<vec3<f32>>(chain.xyz);
    let site = site_at(world_from_local, tag, rest, header.w, row);
    // Displacements are summed, and not positions, so that a calm moves nothing at all.
    var shift = vec3(0.0);
    var turn = vec4(0.0, 0.0, 0.0, 1.0);
    var scale = grown(age, 0.0);
    var way = 0.0;
    for (var link = 0u; link <= depth; link++) {
        let at = select((chain.w >> 6u) + 2u * link, joint, link == depth);
        let end = bitcast<vec4<f32>>(rig(at));
        let bone = rig(at + 1u);
        let arm = end.xyz - rest;
        let carried = rotate(turn, arm * scale);
        let force = load_on(site, bone.w, rest + shift, carried).force;
        let heading = rotate(turn, bitcast<vec3<f32>>(bone.xyz));
        let smoothness = f32((bone.w >> 13u) & 511u) / 511.0;
        shift += rotate(bend(heading, force, end.w * f32(bone.w >> 22u) / 1023.0, smoothness), carried) - arm;
        turn = compose(bend(heading, force, end.w, smoothness), turn);
        way += length(arm) / header.w;
        scale = grown(age, way);
        rest = end.xyz;
    }

    var autumn = vec4(header.xyz, 0.0);
    if is_organ {
        let base = bitcast<vec4<f32>>(rig(index & 0x7fffffffu));
        shift += rotate(turn, (base.xyz - rest) * scale) - (base.xyz - rest);
        rest = base.xyz;
        let packed_heading = (vec3(organ.x) >> vec3(20u, 10u, 0u)) & vec3(1023u);
        let heading = rotate(turn, (vec3<f32>(packed_heading) - 512.0) / 511.0);
        let load = load_on(site, organ.z, rest + shift, vec3(0.0));
        turn = compose(flutter(site, organ.z, heading, load.force, load.cycles), turn);
        turn = compose(bend(heading, load.force, base.w, 0.0), turn);

        let seasons = vec2<f32>(vec2(organ.w >> 8u, organ.w & 255u)) / 127.0;
        autumn.w = smoothstep(0.0, 0.25, site.season - seasons.x);
        // A leaf unfolds ahead of its twig, so that a sapling is green.
        scale = (1.0 - (1.0 - scale) * (1.0 - scale)) * smoothstep(0.0, 0.04, seasons.y - site.season);
    } else {
        // Wood thickens after it lengthens, so that a sapling is slender.
        scale *= 0.35 + 0.65 * scale;
    }
    let arm = position - rest;
    return Swayed(position + (shift + (rotate(turn, arm * scale) - arm)), turn, autumn);
}

// A leaf twists about its midrib and nods. Small ones do so the most.
fn flutter(site: Site, traits: u32, heading: vec3<f32>, force: vec3<f32>, cycles: f32) -> vec4<f32> {
    let size = length(force);
    let amount = site.flutter * f32(traits >> 13u) * min(cycles / 700.0, 1.0) * 0.3 * size / (size + 25.0);
    let phase = site.phase + f32(traits & 255u) * 0.173;
    let twist = wave(floor(cycles * 1.25) * site.clock + phase);
    let nod = wave(floor(cycles * 0.875) * site.clock + 3.0 * phase);
    return normalize(vec4(amount * (twist * heading + 0.5 * nod * cross(heading, vec3(0.6, 0.64, 0.48))), 1.0));
}
