// A card that faces the view, with the nearest of the pictures that `mesh/levels/impostor.rs` baked.
#define_import_path bevy_lsystem::impostor

#import bevy_pbr::mesh_view_bindings::view
#import bevy_lsystem::{air::{air, CLOCK}, sway::{rig, pose, grown, age_of, rotate}}

const TWELFTH: f32 = 0.5235988;

// A corner of the card, in the plant's own space.
struct Corner {
    position: vec3<f32>,
    normal: vec3<f32>,
    tangent: vec3<f32>,
    uv: vec2<f32>,
    tint: vec3<f32>,
    dither: i32,
}

// `code` is the corner in its unit square, plus 2 in x for the foliage, and 2 in y for the card that
// takes over as the view moves on. `leaves` is their mean colour, and `dither` is the level's.
fn corner(code: vec2<f32>, leaves: vec3<f32>, world_from_local: mat4x4<f32>, tag: u32, dither: i32) -> Corner {
    let is_foliage = code.x > 1.5;
    let is_second = code.y > 1.5;
    let place = code % 2.0;
    let middle = bitcast<vec4<f32>>(rig(2u));
    let cylinder = bitcast<vec4<f32>>(rig(3u));
    let scale = grown(age_of(tag), 0.45);

    let centre = (world_from_local * vec4(middle.xyz * scale, 1.0)).xyz;
    let is_parallel = view.clip_from_view[3].w == 1.0;
    let toward = select(view.world_position - centre, view.world_from_view[2].xyz, is_parallel);
    let axes = mat3x3(world_from_local[0].xyz, world_from_local[1].xyz, world_from_local[2].xyz);
    let back = normalize((toward * axes) / vec3(dot(axes[0], axes[0]), dot(axes[1], axes[1]), dot(axes[2], axes[2])));

    // The view's place among the pictures, round and up, and how near it is to the next.
    let among = vec2(atan2(back.x, back.z + 1e-9) / TWELFTH + 12.0, asin(saturate(back.y)) / TWELFTH);
    var picture = round(among);
    let off = (among - picture) * vec2(f32(picture.y < 3.0), 1.0);
    let next = select(vec2(0.0, sign(off.y)), vec2(sign(off.x), 0.0), abs(off.x) > abs(off.y));
    let blend = i32(round(8.0 * saturate((max(abs(off.x), abs(off.y)) - 0.42) / 0.08)));
    picture += select(vec2(0.0), next, is_second);
    picture.x = select(f32(u32(picture.x) % 12u), 0.0, picture.y == 3.0);

    // One pattern of dither has three jobs. The level's fade comes first, and then falling leaves.
    var out: Corner;
    let season = air(CLOCK, 0u).z * select(0.0, cylinder.z, is_foliage);
    let fallen = i32(round(16.0 * smoothstep(0.68, 1.0, season)));
    if dither != 0 || fallen > 0 {
        out.dither = select(select(fallen, dither, dither != 0 && fallen < 8), 16, is_second);
    } else {
        out.dither = select(blend, blend - 16, is_second);
    }
    let autumn = min(bitcast<vec4<f32>>(rig(0u)).rgb * dot(leaves, vec3(0.2, 0.7, 0.1)), vec3(1.0));
    out.tint = mix(vec3(1.0), autumn / max(leaves, vec3(0.004)), smoothstep(0.1, 0.55, season));

    let round_by = vec2(sin(picture.x * TWELFTH), cos(picture.x * TWELFTH));
    let up_by = vec2(sin(picture.y * TWELFTH), cos(picture.y * TWELFTH));
    let baked = vec3(round_by.x * up_by.y, up_by.x, round_by.y * up_by.y);
    let turn = normalize(vec4(cross(baked, back), 1.0001 + dot(baked, back)));
    out.normal = back;
    out.tangent = rotate(turn, vec3(round_by.y, 0.0, -round_by.x));
    let half_size = 1.06 * vec2(cylinder.x, cylinder.y * up_by.y + cylinder.x * up_by.x);
    let reach = (2.0 * place - 1.0) * half_size;
    // Between two elevations, the card's short side stretches to give the area that the plant has there.
    var areas = bitcast<vec4<f32>>(rig(4u));
    let below = min(u32(among.y), 2u);
    let stretch = clamp(mix(areas[below], areas[below + 1u], smoothstep(0.0, 1.0, among.y - f32(below))) / areas[u32(picture.y)], 0.75, 1.25);
    let spread = reach * select(vec2(1.0, stretch), vec2(stretch, 1.0), cylinder.x < cylinder.y);
    // Foliage is a little nearer than wood. A shadow starts behind both, or they would shade themselves.
    let is_shadow = any(view.lod_view_world_position != view.world_position);
    let forward = cylinder.x * select(select(0.0, 0.02, is_foliage), -0.2, is_shadow);
    out.position = (middle.xyz + out.tangent * spread.x + cross(back, out.tangent) * spread.y + back * forward) * scale;

    let index = picture.x + 12.0 * picture.y;
    let cell = vec2(index % 8.0 + select(0.0, 8.0, is_foliage), floor(index / 8.0));
    out.uv = (cell + 0.5 + vec2(0.5, -0.5) * reach / max(half_size.x, half_size.y)) / vec2(16.0, 5.0);
    return out;
}

// How far the wind takes the top of a card, for each unit of its height. It follows one joint of the stem.
fn lean(joint: u32, world_from_local: mat4x4<f32>, tag: u32, row: u32) -> vec3<f32> {
    let gain = bitcast<vec4<f32>>(rig(2u)).w;
    if gain == 0.0 {
        return vec3(0.0);
    }
    let rest = bitcast<vec4<f32>>(rig(joint & 0xfffffffu)).xyz;
    let shift = pose(rest, joint, world_from_local, tag & ~4095u, row).position - rest;
    let tilt = vec3(shift.x, 0.0, shift.z) * gain;
    // It turns about its foot, and gets no longer.
    return normalize(tilt + vec3(0.0, 1.0, 0.0)) - vec3(0.0, 1.0, 0.0);
}
