// The air as one plant feels it. Mirrors `sway/field.rs`, `sway/sample.rs` and `sway/shelter.rs`.
#define_import_path bevy_lsystem::air

#import bevy_lsystem::constants::{BANDS, BAND_COUNT, BROAD_GUST_SCALE, BROAD_GUST_SHARE, CLOCK, DAMPING, DRAG,
    FASTEST_SHARE, GUSTS, GUST_PENETRATION, HEIGHT_OCTAVES, LOCAL_WINDS, PATTERN_CELL, PATTERN_ROW, PATTERN_SIZE, PERIOD,
    PUSHERS, SHELTER, SHELTER_FADE_FROM, SHELTER_FADE_TO, SHELTER_ROW, SHELTER_SIDE, SNOW_LOAD, STEM_HEIGHT, TRAVEL,
    WEATHER, WIDTH, WIND, ZONES}
#import bevy_lsystem::rig::Swing

// `render/air.rs` says what its first rows hold. In a plant's material, poses follow them.
@group(#{MATERIAL_BIND_GROUP}) @binding(201) var frame_texture: texture_2d<u32>;

// Its colour.
const SNOW: vec3<f32> = vec3(0.8, 0.83, 0.88);

struct PlantTraits {
    age: f32,
    flex: f32,
    // Its wind slot in 10 bits, how many cut loads it has in 6, and the first of those in 16.
    slots: u32,
    phase: f32,
}

struct Clock {
    // The share of a period that has passed.
    time: f32,
    flutter: f32,
    season: f32,
    gusts: u32,
    zones: u32,
    pushers: u32,
}

struct Weather {
    snow: f32,
    wetness: f32,
    leaf_fall: f32,
}

struct WindSample {
    world_from_local: mat4x4<f32>,
    local_from_world: mat3x3<f32>,
    root: vec3<f32>,
    steady: vec3<f32>,
    gain: vec2<f32>,
    exposure: f32,
    snow_load: f32,
    gustiness: f32,
    clock: f32,
    flutter: f32,
    phase: f32,
    flex: f32,
    // How many times the plant's size has been doubled, and how far from its root it can then reach.
    octaves: f32,
    reach: f32,
    band_shift: i32,
    // Its first cut load, and one past its last.
    cuts: vec2<u32>,
    gusts: u32,
    // A bit for each pusher that is near enough to touch the plant.
    pushers: u32,
    row: u32,
}

// What acts on one bone, and how many cycles it swings in a period.
struct Load {
    force: vec3<f32>,
    cycles: f32,
}

fn air(index: u32, row: u32) -> vec4<f32> {
    return bitcast<vec4<f32>>(textureLoad(frame_texture, vec2(index, row), 0));
}

fn phase_at(position: vec3<f32>) -> f32 {
    return fract(dot(position, vec3(0.731, 0.257, 0.419)));
}

fn load_clock(row: u32) -> Clock {
    let texel = air(CLOCK, row);
    let counts = u32(texel.w);
    return Clock(texel.x, texel.y, texel.z, counts & 31u, (counts >> 5u) & 31u, counts >> 10u);
}

fn load_weather(row: u32) -> Weather {
    let texel = air(WEATHER, row);
    return Weather(texel.x, texel.y, texel.z);
}

fn wave(cycles: f32) -> f32 {
    let saw = 2.0 * fract(cycles) - 1.0;
    return 4.0 * saw * (1.0 - abs(saw));
}

fn gust_noise(place: vec2<f32>) -> f32 {
    let cell = place / PATTERN_CELL;
    let wrapped = vec2<u32>(vec2<i32>(floor(cell)) & vec2(i32(PATTERN_SIZE) - 1));
    let index = PATTERN_SIZE * wrapped.y + wrapped.x;
    let corners = air(index % WIDTH, PATTERN_ROW + index / WIDTH);
    let column = mix(corners.xy, corners.zw, fract(cell.y));
    return mix(column.x, column.y, fract(cell.x));
}

fn bareness_in(season: f32) -> f32 {
    return smoothstep(0.6, 1.0, season);
}

// What shelter and the broad gusts multiply the world's wind by, at a `height` above the ground at `root`.
fn sheltering(root: vec2<f32>, height: f32, gustiness: f32, row: u32) -> f32 {
    let map = air(SHELTER, row);
    if map.z == 0.0 {
        return 1.0;
    }
    let cell = root * map.z;
    let wrapped = vec2<u32>(vec2<i32>(floor(cell)) & vec2(i32(SHELTER_SIDE) - 1));
    let index = SHELTER_SIDE * wrapped.y + wrapped.x;
    let corners = textureLoad(frame_texture, vec2(index % WIDTH, SHELTER_ROW + index / WIDTH), 0);
    // Only the two heights to either side are unpacked.
    let level = min(log2(max(height, 1.0)) / HEIGHT_OCTAVES, 2.999);
    let pairs = corners >> vec4(8u * u32(level));
    let speeds = mix(vec4<f32>(pairs & vec4(255u)), vec4<f32>((pairs >> vec4(8u)) & vec4(255u)), fract(level));
    let column = mix(speeds.xy, speeds.zw, fract(cell.y));
    let mean = dot(air(SHELTER + 1u, row), saturate(1.0 - abs(level - vec4(0.0, 1.0, 2.0, 3.0))));
    let cells = abs(root - map.xy) * map.z;
    let farness = saturate((max(cells.x, cells.y) - SHELTER_FADE_FROM) / (SHELTER_FADE_TO - SHELTER_FADE_FROM));
    let speed = mix(mix(column.x, column.y, fract(cell.x)) * (FASTEST_SHARE / 255.0), mean, farness);
    let gust = gustiness * gust_noise((root - air(SHELTER + 2u, row).xy) / BROAD_GUST_SCALE);
    return speed * (1.0 + BROAD_GUST_SHARE * gust + GUST_PENETRATION * max(gust, 0.0) * max(1.0 - speed, 0.0));
}

fn sample_wind(world_from_local: mat4x4<f32>, traits: PlantTraits, local_root: vec3<f32>, size: f32, row: u32) -> WindSample {
    let wind = air(WIND, row);
    let clock = load_clock(row);
    let axes = mat3x3(world_from_local[0].xyz, world_from_local[1].xyz, world_from_local[2].xyz);
    let cofactors = mat3x3(cross(axes[1], axes[2]), cross(axes[2], axes[0]), cross(axes[0], axes[1]));
    let volume = dot(axes[0], cofactors[0]);
    let octaves = log2(max(abs(volume), 1e-30)) / 3.0;

    var felt: WindSample;
    felt.world_from_local = world_from_local;
    felt.local_from_world = transpose(cofactors) * (traits.flex * sign(volume) * exp2(-2.0 * octaves));
    felt.root = (world_from_local * vec4(local_root, 1.0)).xyz;
    felt.gustiness = wind.w;
    felt.clock = clock.time;
    felt.flutter = clock.flutter;
    felt.phase = traits.phase;
    felt.flex = traits.flex;
    felt.octaves = octaves;
    felt.reach = size * max(length(axes[0]), max(length(axes[1]), length(axes[2])));
    felt.cuts = vec2(traits.slots >> 16u) + vec2(0u, (traits.slots >> 10u) & 63u);
    felt.band_shift = -3 * i32(floor(octaves + 0.5));
    felt.gusts = clock.gusts;
    felt.row = row;

    let sheltered = sheltering(felt.root.xz, STEM_HEIGHT * size * length(axes[1]), wind.w, row);
    var velocity = wind.xyz * sheltered;
    var exposure = sheltered * sheltered;
    let middle = vec4(felt.root + axes[1] * (0.4 * size), 1.0);
    for (var zone = ZONES; zone < ZONES + 5u * clock.zones; zone += 5u) {
        let inside = abs(middle * mat3x4(air(zone, row), air(zone + 1u, row), air(zone + 2u, row)));
        let blow = air(zone + 3u, row);
        let kind = air(zone + 4u, row);
        let out = select(length(inside), max(inside.x, max(inside.y, inside.z)), kind.x > 0.0);
        let weight = blow.w * smoothstep(0.0, kind.z, 1.0 - out);
        velocity = velocity * (1.0 - weight * kind.y) + blow.xyz * weight;
        exposure *= 1.0 - weight * kind.y;
    }
    let local_wind = air(LOCAL_WINDS + (traits.slots & 1023u), row);
    velocity = velocity * (1.0 - local_wind.w) + local_wind.xyz;
    felt.steady = velocity * (DRAG * length(velocity));
    felt.exposure = exposure * (1.0 - local_wind.w);
    felt.snow_load = SNOW_LOAD * load_weather(row).snow * (1.0 - local_wind.w);

    let travel = air(TRAVEL, row);
    let speed = 1.0 + 0.7 * wind.w * vec2(gust_noise(felt.root.xz - travel.xy), gust_noise(felt.root.xz - travel.zw));
    felt.gain = speed * speed;

    for (var pusher = 0u; pusher < clock.pushers; pusher++) {
        let sphere = air(PUSHERS + 2u * pusher, row);
        felt.pushers |= u32(distance(sphere.xyz, felt.root) < sphere.w + felt.reach) << pusher;
    }
    return felt;
}

fn gust_response(frequency: f32, damping: f32, rate: f32, age: f32) -> f32 {
    let natural = 6.2831853 * frequency;
    let decay = damping * natural;
    let ringing = natural * sqrt(1.0 - damping * damping);
    let stiffness = rate * (rate - 2.0 * decay) + natural * natural;
    let slope = 2.7182818 * rate * natural * natural / stiffness;
    let offset = 2.0 * slope * (rate - decay) / stiffness;
    let swing = (offset * (rate - decay) - slope) / ringing;
    // A GPU's sine is only good near zero.
    let angle = 6.2831853 * fract(ringing * age / 6.2831853);
    return (slope * age + offset) * exp(-rate * age) + (swing * sin(angle) - offset * cos(angle)) * exp(-decay * age);
}

// The load on a bone that now lies along `arm` from `start`, in the plant's space.
fn load_on(felt: WindSample, swing: Swing, start: vec3<f32>, arm: vec3<f32>) -> Load {
    let band = air(BANDS + u32(clamp(swing.band + felt.band_shift, 0, i32(BAND_COUNT) - 1)), felt.row);
    let frequency = band.w / PERIOD;
    var force = (felt.steady + band.xyz * felt.exposure) * mix(felt.gain.x, felt.gain.y, min(0.3 / frequency, 1.0));
    for (var gust = GUSTS; gust < GUSTS + 2u * felt.gusts; gust += 2u) {
        let front = air(gust, felt.row);
        let blow = air(gust + 1u, felt.row);
        let age = max(front.w - dot(front.xyz, felt.root), 0.0);
        force += blow.xyz * (felt.exposure * gust_response(frequency, DAMPING, blow.w, age));
    }
    let cycles = band.w + floor(band.w * (swing.jitter - 128.0) / 1024.0);
    let phase = felt.phase + swing.jitter * 0.381;
    let along = wave(cycles * felt.clock + phase);
    let across = wave(floor(cycles * 0.8125) * felt.clock + 2.0 * phase);
    force += felt.gustiness * (0.6 * along * force + 0.45 * across * vec3(force.z, 0.6 * length(force), -force.x));

    for (var pusher = 0u; (felt.pushers >> pusher) != 0u; pusher++) {
        if ((felt.pushers >> pusher) & 1u) == 0u {
            continue;
        }
        let sphere = air(PUSHERS + 2u * pusher, felt.row);
        let from_centre = (felt.world_from_local * vec4(start, 1.0)).xyz - sphere.xyz;
        let world_arm = (felt.world_from_local * vec4(arm, 0.0)).xyz;
        let nearest = saturate(-dot(from_centre, world_arm) / max(dot(world_arm, world_arm), 1e-12));
        let away = (from_centre + world_arm * nearest) / sphere.w;
        let depth = max(1.0 - dot(away, away), 0.0) * min(2.0 * sphere.w * frequency * frequency, 1.0);
        force += away * (air(PUSHERS + 2u * pusher + 1u, felt.row).x * depth * depth / (length(away) + 0.15));
    }
    return Load(felt.local_from_world * (force - vec3(0.0, felt.snow_load, 0.0)), cycles);
}
