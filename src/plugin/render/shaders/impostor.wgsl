// A quad that faces the view, with the two nearest of the pictures that `mesh/levels/impostor.rs` baked.
#define_import_path bevy_lsystem::impostor

#import bevy_pbr::mesh_view_bindings::view
#import bevy_lsystem::constants::{VIEWS_ROUND, VIEW_COLUMNS, VIEW_MARGIN, VIEW_ROWS}
#import bevy_lsystem::joints::turned
#import bevy_lsystem::rig::{ImpostorFrame, load_autumn_tint, load_impostor_frame}

// The angle from one picture to the next, round or up.
const STEP: f32 = 6.2831853 / VIEWS_ROUND;
// The wood's pictures are in the left half of the atlas, and the foliage's in the right.
const CELLS: vec2<f32> = vec2(2.0 * VIEW_COLUMNS, VIEW_ROWS);

// A corner of the quad, in the plant's own space.
struct Corner {
    position: vec3<f32>,
    normal: vec3<f32>,
    tangent: vec3<f32>,
    uv: vec2<f32>,
    // For the picture that takes over as the view moves on: the place in its cell, and that cell.
    next_uv: vec4<f32>,
    // That picture's tangent, and its share of the pixels.
    next_tangent: vec4<f32>,
    // What the season multiplies the leaves by, and the share of them that has fallen.
    foliage: vec4<f32>,
    sheet_shares: vec2<f32>,
}

struct Picture {
    cell: vec2<f32>,
    right: vec3<f32>,
    // Half of the plant's width and height in it.
    extent: vec2<f32>,
    // Between two elevations, the short side stretches to give the area that the plant has there.
    stretch: vec2<f32>,
}

// `steps` says which picture, round and up, and `area` is the plant's from `back`.
fn picture_at(steps: vec2<f32>, back: vec3<f32>, area: f32, frame: ImpostorFrame) -> Picture {
    let around = select(f32(u32(steps.x) % u32(VIEWS_ROUND)), 0.0, steps.y == 3.0);
    let azimuth = vec2(sin(around * STEP), cos(around * STEP));
    let elevation = vec2(sin(steps.y * STEP), cos(steps.y * STEP));
    let baked = vec3(azimuth.x * elevation.y, elevation.x, azimuth.y * elevation.y);
    let turn = normalize(vec4(cross(baked, back), 1.0001 + dot(baked, back)));
    var areas = frame.areas;
    let stretch = clamp(area / areas[u32(steps.y)], 0.75, 1.25);
    let index = around + VIEWS_ROUND * steps.y;
    return Picture(
        vec2(index % VIEW_COLUMNS, floor(index / VIEW_COLUMNS)),
        turned(turn, vec3(azimuth.y, 0.0, -azimuth.x)),
        VIEW_MARGIN * vec2(frame.radius, frame.half_height * elevation.y + frame.radius * elevation.x),
        select(vec2(1.0, stretch), vec2(stretch, 1.0), frame.radius < frame.half_height),
    );
}

fn place_in_cell(picture: Picture, back: vec3<f32>, offset: vec3<f32>) -> vec2<f32> {
    let reach = vec2(dot(offset, picture.right), dot(offset, cross(back, picture.right))) / picture.stretch;
    return 0.5 + vec2(0.5, -0.5) * reach / max(picture.extent.x, picture.extent.y);
}

// `place` is the corner in its unit square, and `leaves` is their mean colour.
fn corner(place: vec2<f32>, leaves: vec3<f32>, world_from_plant: mat4x4<f32>, scale: f32, season: f32, is_shadow: bool) -> Corner {
    let frame = load_impostor_frame();
    let centre = (world_from_plant * vec4(frame.centre * scale, 1.0)).xyz;
    let is_parallel = view.clip_from_view[3].w == 1.0;
    let toward = select(view.world_position - centre, view.world_from_view[2].xyz, is_parallel);
    let axes = mat3x3(world_from_plant[0].xyz, world_from_plant[1].xyz, world_from_plant[2].xyz);
    let back = normalize((toward * axes) / vec3(dot(axes[0], axes[0]), dot(axes[1], axes[1]), dot(axes[2], axes[2])));

    // The view's place among the pictures, round and up.
    let among = vec2(atan2(back.x, back.z + 1e-9) / STEP + VIEWS_ROUND, asin(saturate(back.y)) / STEP);
    let steps = round(among);
    var areas = frame.areas;
    let below = min(u32(among.y), 2u);
    let area = mix(areas[below], areas[below + 1u], smoothstep(0.0, 1.0, among.y - f32(below)));
    let nearest = picture_at(steps, back, area, frame);
#ifdef PLANT_PLAIN_SHADOW
    // A diamond that covers as much as the plant does. A bare one is much narrower.
    let size = 2.0 * max(frame.radius, frame.half_height);
    let diamond = nearest.extent * min(size * sqrt(2.0 * area / (nearest.extent.x * nearest.extent.y)), 1.0);
    let leafiness = 1.0 - 0.85 * smoothstep(0.68, 1.0, season * frame.sheds);
    let spread = vec2((place.x - place.y) * leafiness, place.x + place.y - 1.0) * diamond;
#else
    let spread = (2.0 * place - 1.0) * nearest.extent * nearest.stretch;
#endif
    let offset = nearest.right * spread.x + cross(back, nearest.right) * spread.y;

    var out: Corner;
    // A shadow starts behind the quad, which would otherwise shade itself.
    out.position = (frame.centre + offset + back * select(0.0, -0.2 * frame.radius, is_shadow)) * scale;
    out.normal = back;
    out.sheet_shares = frame.sheet_shares;
    out.tangent = nearest.right;
    out.uv = (nearest.cell + place_in_cell(nearest, back, offset)) / CELLS;

#ifndef PLANT_ONE_PICTURE
    let off = (among - steps) * vec2(f32(steps.y < 3.0), 1.0);
    let share = 0.5 * saturate((max(abs(off.x), abs(off.y)) - 0.3) / 0.2);
    if share > 0.0 {
        let onward = select(vec2(0.0, sign(off.y)), vec2(sign(off.x), 0.0), abs(off.x) > abs(off.y));
        let next = picture_at(steps + onward, back, area, frame);
        out.next_uv = vec4(place_in_cell(next, back, offset), next.cell);
        out.next_tangent = vec4(next.right, share);
    }
#endif

    out.foliage = vec4(1.0, 1.0, 1.0, smoothstep(0.68, 1.0, season * frame.sheds));
#ifdef PLANT_TINTED
    if season * frame.sheds > 0.0 {
        let autumn = min(load_autumn_tint() * dot(leaves, vec3(0.2, 0.7, 0.1)), vec3(1.0));
        out.foliage = vec4(mix(vec3(1.0), autumn / max(leaves, vec3(0.004)), smoothstep(0.1, 0.55, season)), out.foliage.w);
    }
#endif
    return out;
}
