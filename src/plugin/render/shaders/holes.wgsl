// What a game cuts from all plants: by its `PlantShader`, and to see its player through them.
#define_import_path bevy_lsystem::holes

#import bevy_pbr::mesh_view_bindings::view
#import bevy_lsystem::constants::{FIRST_SEE_THROUGH, MOST_SEE_THROUGH, VIEWERS_ROW}
#import bevy_lsystem::{air::air, game_look, hook::PlantFragment, maths::pixel_noise}

// Within this share of its radius, a hole is wholly clear.
const CLEAR_SHARE: f32 = 0.6;

// For the vertex stage: the hole round the `PlantSeeThrough` that the camera looks most nearly at, as it lies on the screen.
fn see_through_hole() -> vec2<u32> {
    var nearest = vec4(0.0);
    var least = 1e30;
    for (var index = 0u; index < MOST_SEE_THROUGH; index++) {
        let hole = air(FIRST_SEE_THROUGH + index, VIEWERS_ROW);
        let in_view = view.view_from_world * vec4(hole.xyz, 1.0);
        // Of two in a line, the nearer is the camera's own player.
        let away = length(in_view.xy) - 0.05 * in_view.z;
        if hole.w > 0.0 && in_view.z < 0.0 && away < least {
            nearest = hole;
            least = away;
        }
    }
    let seen = view.view_from_world * vec4(nearest.xyz, 1.0);
    let clip = view.clip_from_view * seen;
    let radius = nearest.w * view.clip_from_view[1].y / max(clip.w, 1e-3);
    // What the player stands beside is kept.
    let depth = max(-seen.z - 0.25 * nearest.w, 0.0);
    return vec2(pack2x16snorm(clip.xy / (4.0 * max(clip.w, 1e-6))), pack2x16float(min(vec2(radius, depth), vec2(6e4))));
}

fn is_in_see_through_hole(fragment: PlantFragment, hole: vec2<u32>) -> bool {
    let size = unpack2x16float(hole.y);
    let centre = view.viewport.xy + view.viewport.zw * (0.5 + vec2(2.0, -2.0) * unpack2x16snorm(hole.x));
    let outward = distance(fragment.pixel, centre) / max(0.5 * size.x * view.viewport.w, 1e-6);
    let depth = -(view.view_from_world * vec4(fragment.world_position, 1.0)).z;
    let clearness = (1.0 - smoothstep(CLEAR_SHARE, 1.0, outward)) * saturate(2.0 * (size.y - depth));
    return clearness > pixel_noise(fragment.pixel.yx);
}

fn is_in_hole(fragment: PlantFragment, see_through: vec2<u32>) -> bool {
#ifdef PLANT_SEE_THROUGH
    if is_in_see_through_hole(fragment, see_through) {
        return true;
    }
#endif
    return game_look::is_cut(fragment);
}
