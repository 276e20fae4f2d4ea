// Leaves, petals and fruit that fall, drift and settle. They keep no state: each makes the same trip once in a cycle.
#define_import_path bevy_lsystem::falling

#import bevy_lsystem::constants::{FARTHEST_DRIFT, HEADER_TEXELS, ORGAN_FLAG, PERIOD, WIND}
#import bevy_lsystem::air::{air, load_clock, load_weather, wave}
#import bevy_lsystem::joints::{grown, turned}
#import bevy_lsystem::looks::{get_looks, plant_season}
#import bevy_lsystem::rig::{load_anchor, load_autumn_tint, load_size}
#import bevy_lsystem::sway::Swayed

const CYCLES_A_PERIOD: f32 = 8.0;
const CYCLE_SECONDS: f32 = PERIOD / CYCLES_A_PERIOD;
#ifdef PLANT_FALLING_FRUIT
const SINKING_SPEED: f32 = 4.0;
#else
const SINKING_SPEED: f32 = 1.1;
#endif
// It grows to its size while it falls so far.
const APPEARING: f32 = 0.55;
// The share of the wind's speed that a leaf takes on under the crowns.
const DRIFT_SHARE: f32 = 0.13;

// Two numbers from 0 to 1.
fn random_of(joint: u32) -> vec2<f32> {
    let mixed = joint * 0x9e3779b1u;
    let bits = (mixed ^ (mixed >> 15u)) * 0x85ebca6bu;
    return unpack2x16unorm(bits ^ (bits >> 13u));
}

fn fall(position: vec3<f32>, joint: u32, world_from_plant: mat4x4<f32>, frame: u32) -> Swayed {
    let random = random_of(joint - HEADER_TEXELS);
    let anchor = load_anchor(joint & ~ORGAN_FLAG);
    let looks = get_looks();
    let clock = load_clock(frame);
    let weather = load_weather(frame);
    let season = plant_season(clock.season);
    let keeps_color = anchor.turns > 1.5;
    let is_bare = season > anchor.falls;
#ifdef PLANT_FALLING_FRUIT
    let share = select(0.3 * smoothstep(0.2, 0.6, season), 1.0, is_bare);
#else
    let share = select(0.08 + 0.92 * smoothstep(0.15, 0.55, season), select(1.0, 0.0, is_bare), keeps_color);
#endif
    let wanted = weather.leaf_fall * share * (1.0 - weather.snow) * (1.0 - looks.shelter) * saturate(1.0 - 3.0 * looks.burn);
    var size = saturate(20.0 * (wanted - 0.95 * random.y));

    // Once its twig is bare, a leaf lies there for good.
    let seconds = select(fract(clock.time * CYCLES_A_PERIOD + random.x + looks.tint.x), 0.9, is_bare) * CYCLE_SECONDS;
    size *= smoothstep(0.0, APPEARING / SINKING_SPEED, seconds) * (1.0 - smoothstep(CYCLE_SECONDS - 2.0, CYCLE_SECONDS, seconds));

    let axes = mat3x3(world_from_plant[0].xyz, world_from_plant[1].xyz, world_from_plant[2].xyz);
    let growth = grown(1.0 - looks.youth, 0.7);
    let start = anchor.point * growth;
    let ground = vec3(looks.slope.x, sqrt(max(1.0 - dot(looks.slope, looks.slope), 0.05)), looks.slope.y);
    let sinking = max(SINKING_SPEED * (0.8 + 0.4 * random.y), start.y / 14.0);
    let scatter = 0.25 * vec3(wave(7.0 * random.x), 0.0, wave(11.0 * random.y));
    let drift = DRIFT_SHARE * (0.6 + 0.8 * fract(5.0 * random.x)) * (air(WIND, frame).xyz * axes) / dot(axes[1], axes[1]) + scatter;
    let velocity = vec3(drift.x, -sinking, drift.z);
    let landing = max(dot(start, ground), 0.0) / max(-dot(velocity, ground), 0.6 * sinking);
    let flown = min(seconds, landing);
    let aloft = saturate(landing - seconds);
    size *= 1.0 - smoothstep(0.85, 1.0, length(drift.xz) * flown / (FARTHEST_DRIFT * load_size()));

    let swing = flown * (0.35 + 0.3 * random.y) + 3.0 * random.x;
#ifdef PLANT_FALLING_FRUIT
    // It gathers speed, and comes to touch the ground.
    let way = flown / max(landing, 1e-6);
    let centre = start + velocity * (flown * way);
#else
    // It swings from side to side, and tumbles.
    var centre = start + velocity * flown + 0.3 * min(flown, 1.0) * vec3(wave(swing), 0.0, wave(0.7 * swing + 0.25));
    centre += ground * (max(dot(centre, ground), 0.0) * aloft + 0.02 + 0.03 * random.x - dot(centre, ground));
#endif
    let tumble = aloft * vec3(0.9 * wave(swing + 0.25), 0.0, 0.9 * wave(1.3 * swing));
    let lying = 0.5 * vec3(ground.z, 0.0, -ground.x) + 0.12 * vec3(wave(13.0 * random.y), 0.0, wave(17.0 * random.x));
    let turn = normalize(vec4(tumble + lying, 1.0));
    let autumn = vec4(load_autumn_tint(), select(max(smoothstep(0.0, 0.25, season - anchor.turns), 0.6), 0.0, keeps_color));
    return Swayed(centre + turned(turn, (position - anchor.point) * (size * growth)), turn, autumn);
}
