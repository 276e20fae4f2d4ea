// The viewers that levels of detail are chosen for. Mirrors `lod/viewers.rs`.
#define_import_path bevy_lsystem::viewers

#import bevy_lsystem::constants::{MOST_VIEWERS, VIEWERS_ROW}
#import bevy_lsystem::air::air

// The most pixels that a metre at `point` takes for any viewer that has a bit in `mask`, and the distance to the nearest.
fn look_at(point: vec3<f32>, mask: u32) -> vec2<f32> {
    var seen = vec2(1e-6, 1e30);
    for (var index = 0u; (mask >> index) != 0u; index++) {
        let viewer = air(index, VIEWERS_ROW);
        if viewer.w == 0.0 {
            break;
        }
        if ((mask >> index) & 1u) == 0u {
            continue;
        }
        let away = max(distance(viewer.xyz, point), 1e-6);
        seen = vec2(max(seen.x, select(viewer.w / away, -viewer.w, viewer.w < 0.0)), min(seen.y, away));
    }
    return seen;
}

// The reading of the clock by which streamed plants fade in.
fn arrival_clock() -> f32 {
    return air(MOST_VIEWERS, VIEWERS_ROW).x;
}

// `FadeWidth` in `lod/fading.rs`.
fn fade_width() -> f32 {
    return air(MOST_VIEWERS, VIEWERS_ROW).y;
}
