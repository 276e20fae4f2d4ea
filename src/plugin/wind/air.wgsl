// The air as one plant feels it. Mirrors `sway/field.rs`, and `Site` in `sway/pose.rs`.
#define_import_path bevy_lsystem::air

// A row for this frame, one for the frame before, and one for the viewers.
@group(#{MATERIAL_BIND_GROUP}) @binding(201) var air_texture: texture_2d<f32>;
@group(#{MATERIAL_BIND_GROUP}) @binding(202) var gust_pattern: texture_2d<f32>;

const DRAG: f32 = 0.6;
const DAMPING: f32 = 0.22;
const PERIOD: f32 = 256.0;
const WIND: u32 = 0u;
const TRAVEL: u32 = 1u;
const CLOCK: u32 = 2u;
const BANDS: u32 = 3u;
const GUSTS: u32 = 35u;
const ZONES: u32 = 51u;
const PUSHERS: u32 = 131u;
const OWN_WINDS: u32 = 163u;

struct Site {
    world_from_local: mat4x4<f32>,
    local_from_world: mat3x3<f32>,
    root: vec3<f32>,
    steady: vec3<f32>,
    gain: vec2<f32>,
    exposure: f32,
    gustiness: f32,
    clock: f32,
    flutter: f32,
    season: f32,
    phase: f32,
    band_shift: i32,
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
    return textureLoad(air_texture, vec2(index, row), 0);
}

fn wave(cycles: f32) -> f32 {
    let saw = 2.0 * fract(cycles) - 1.0;
    return 4.0 * saw * (1.0 - abs(saw));
}

fn gust_noise(place: vec2<f32>) -> f32 {
    let cell = 0.5 * place;
    let corners = textureLoad(gust_pattern, vec2<i32>(floor(cell)) & vec2(127), 0);
    let column = mix(corners.xy, corners.zw, fract(cell.y));
    return mix(column.x, column.y, fract(cell.x));
}

fn site_at(world_from_local: mat4x4<f32>, tag: u32, local_root: vec3<f32>, size: f32, row: u32) -> Site {
    let wind = air(WIND, row);
    let clock = air(CLOCK, row);
    let counts = u32(clock.w);
    let axes = mat3x3(world_from_local[0].xyz, world_from_local[1].xyz, world_from_local[2].xyz);
    let cofactors = mat3x3(cross(axes[1], axes[2]), cross(axes[2], axes[0]), cross(axes[0], axes[1]));
    let volume = dot(axes[0], cofactors[0]);
    let octaves = log2(max(abs(volume), 1e-30)) / 3.0;
    let flex_steps = ((tag >> 14u) & 255u) ^ 128u;
    let flex = select(exp2((f32(flex_steps) - 128.0) / 24.0 - 2.0 * octaves), 0.0, flex_steps == 0u);

    var site: Site;
    site.world_from_local = world_from_local;
    site.local_from_world = transpose(cofactors) * (flex * sign(volume));
    site.root = (world_from_local * vec4(local_root, 1.0)).xyz;
    site.gustiness = wind.w;
    site.clock = clock.x;
    site.flutter = clock.y;
    site.season = clock.z;
    site.phase = fract(dot(site.root, vec3(0.731, 0.257, 0.419)));
    site.band_shift = -3 * i32(floor(octaves + 0.5));
    site.gusts = counts & 31u;
    site.row = row;

    var velocity = wind.xyz;
    var exposure = 1.0;
    let middle = vec4(site.root + axes[1] * (0.4 * size), 1.0);
    for (var zone = ZONES; zone < ZONES + 5u * ((counts >> 5u) & 31u); zone += 5u) {
        let inside = abs(middle * mat3x4(air(zone, row), air(zone + 1u, row), air(zone + 2u, row)));
        let blow = air(zone + 3u, row);
        let kind = air(zone + 4u, row);
        let out = select(length(inside), max(inside.x, max(inside.y, inside.z)), kind.x > 0.0);
        let weight = blow.w * smoothstep(0.0, kind.z, 1.0 - out);
        velocity = velocity * (1.0 - weight * kind.y) + blow.xyz * weight;
        exposure *= 1.0 - weight * kind.y;
    }
    let own = air(OWN_WINDS + (tag >> 22u), row);
    velocity = velocity * (1.0 - own.w) + own.xyz;
    site.steady = velocity * (DRAG * length(velocity));
    site.exposure = exposure * (1.0 - own.w);

    let travel = air(TRAVEL, row);
    let speed = 1.0 + 0.7 * wind.w * vec2(gust_noise(site.root.xz - travel.xy), gust_noise(site.root.xz - travel.zw));
    site.gain = speed * speed;

    for (var pusher = 0u; pusher < (counts >> 10u); pusher++) {
        let sphere = air(PUSHERS + 2u * pusher, row);
        let reach = size * max(length(axes[0]), max(length(axes[1]), length(axes[2])));
        site.pushers |= u32(distance(sphere.xyz, site.root) < sphere.w + reach) << pusher;
    }
    return site;
}

fn gust_response(frequency: f32, rate: f32, age: f32) -> f32 {
    let natural = 6.2831853 * frequency;
    let decay = DAMPING * natural;
    let ringing = natural * sqrt(1.0 - DAMPING * DAMPING);
    let stiffness = rate * (rate - 2.0 * decay) + natural * natural;
    let slope = 2.7182818 * rate * natural * natural / stiffness;
    let offset = 2.0 * slope * (rate - decay) / stiffness;
    let swing = (offset * (rate - decay) - slope) / ringing;
    // A GPU's sine is only good near zero.
    let angle = 6.2831853 * fract(ringing * age / 6.2831853);
    return (slope * age + offset) * exp(-rate * age) + (swing * sin(angle) - offset * cos(angle)) * exp(-decay * age);
}

// The load on a bone that now lies along `arm` from `start`, in the plant's space.
fn load_on(site: Site, swing: u32, start: vec3<f32>, arm: vec3<f32>) -> Load {
    let band = air(BANDS + u32(clamp(i32((swing >> 8u) & 31u) + site.band_shift, 0, 31)), site.row);
    let frequency = band.w / PERIOD;
    var force = (site.steady + band.xyz * site.exposure) * mix(site.gain.x, site.gain.y, min(0.3 / frequency, 1.0));
    for (var gust = GUSTS; gust < GUSTS + 2u * site.gusts; gust += 2u) {
        let front = air(gust, site.row);
        let blow = air(gust + 1u, site.row);
        let age = max(front.w - dot(front.xyz, site.root), 0.0);
        force += blow.xyz * (site.exposure * gust_response(frequency, blow.w, age));
    }
    let luck = f32(swing & 255u);
    let cycles = band.w + floor(band.w * (luck - 128.0) / 1024.0);
    let phase = site.phase + luck * 0.381;
    let along = wave(cycles * site.clock + phase);
    let across = wave(floor(cycles * 0.8125) * site.clock + 2.0 * phase);
    force += site.gustiness * (0.6 * along * force + 0.45 * across * vec3(force.z, 0.6 * length(force), -force.x));

    for (var pusher = 0u; (site.pushers >> pusher) != 0u; pusher++) {
        if ((site.pushers >> pusher) & 1u) == 0u {
            continue;
        }
        let sphere = air(PUSHERS + 2u * pusher, site.row);
        let from_centre = (site.world_from_local * vec4(start, 1.0)).xyz - sphere.xyz;
        let world_arm = (site.world_from_local * vec4(arm, 0.0)).xyz;
        let nearest = saturate(-dot(from_centre, world_arm) / max(dot(world_arm, world_arm), 1e-12));
        let away = (from_centre + world_arm * nearest) / sphere.w;
        let depth = max(1.0 - dot(away, away), 0.0) * min(2.0 * sphere.w * frequency * frequency, 1.0);
        force += away * (air(PUSHERS + 2u * pusher + 1u, site.row).x * depth * depth / (length(away) + 0.15));
    }
    return Load(site.local_from_world * force, cycles);
}
