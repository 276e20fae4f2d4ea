// What sets the plant that is being drawn apart from others of its build. `render/looks.rs` packs it.
#define_import_path bevy_lsystem::looks

#import bevy_lsystem::constants::{LOOK_TABLE, MOST_BRIGHTNESS, VIEWERS_ROW}
#import bevy_lsystem::air::frame_texture

// All zeros is a plant by itself: full grown, unburnt, on level ground and in the open.
struct Looks {
    // How much of the sky other plants hide, at its foot and at its top.
    cover: vec2<f32>,
    // How much yellower and how much lighter it is than its species, from -1 to 1.
    tint: vec2<f32>,
    youth: f32,
    burn: f32,
    // The X and Z of the ground's normal, in the plant's space.
    slope: vec2<f32>,
    shelter: f32,
}

// `plant_vertex` sets it.
var<private> current_looks: Looks;

fn set_looks(words: vec3<u32>) {
    let in_stand = unpack4x8snorm(words.x);
    let condition = unpack4x8unorm(words.y);
    current_looks = Looks(in_stand.xy, in_stand.zw, condition.x, condition.y, unpack4x8snorm(words.y).zw, f32(words.z));
}

fn get_looks() -> Looks {
    return current_looks;
}

// A forest's yellower plants are the first to turn.
fn plant_season(season: f32) -> f32 {
    return season + 0.6 * season * (1.0 - season) * current_looks.tint.x;
}

fn plant_tint() -> vec3<f32> {
    return (1.0 + vec3(0.55, 0.12, -0.35) * current_looks.tint.x) * (1.0 + 0.45 * current_looks.tint.y);
}

// The share of the sky's light that other plants leave, at this share of its height.
fn light_in_stand(height: f32) -> f32 {
    return 1.0 - 0.75 * mix(current_looks.cover.x, current_looks.cover.y, saturate(height));
}

// The share of its size that fire has left to the leaf at `base`. `Rig::has_fallen` mirrors it.
fn unburnt_share(base: vec3<f32>) -> f32 {
    return smoothstep(-0.05, 0.05, 0.2 + 0.6 * fract(dot(base, vec3(37.0, 59.0, 71.0))) - current_looks.burn);
}

// What fire multiplies a colour by, at this share of the plant's height. It browns, and then blackens from below.
fn char_tint(height: f32) -> vec3<f32> {
    let heat = current_looks.burn * (1.6 - 0.6 * saturate(height));
    return mix(mix(vec3(1.0), vec3(1.1, 0.45, 0.25), smoothstep(0.0, 0.35, heat)), vec3(0.035, 0.04, 0.05), smoothstep(0.3, 0.9, heat));
}

// A game's `PlantLook`, which `render/look_table.rs` packs.
struct GameLook {
    tint: vec3<f32>,
    // For `unpack_highlight`.
    highlight: u32,
    // As a dither: from 0 for a whole plant, to one that hides it.
    absent: i32,
}

fn load_game_look(number: u32) -> GameLook {
    if number == 0u {
        return GameLook(vec3(1.0), 0u, 0);
    }
    let words = textureLoad(frame_texture, vec2(LOOK_TABLE + number, VIEWERS_ROW), 0);
    let roots = vec3(unpack2x16unorm(words.x), unpack2x16unorm(words.y).x);
    return GameLook(MOST_BRIGHTNESS * roots * roots, words.z, i32(words.w));
}

fn unpack_highlight(word: u32) -> vec3<f32> {
    let roots = unpack4x8unorm(word).rgb;
    return MOST_BRIGHTNESS * roots * roots;
}
