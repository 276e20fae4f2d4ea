// How far a bone of the law `beam` turns. Mirrors `sway/beam_pose.rs`.
#define_import_path bevy_lsystem::beam

#import bevy_lsystem::constants::{BEAM_BANDS, BEAM_BANDS_AN_OCTAVE, BEAM_BAND_COUNT, CUTS_ROW, CUT_TEXELS, DRAG,
    FOLDED_FORCE, FORCE_LEVELS, FORCE_STEP, GRAVITY, GUSTS, GUST_LENGTH, KNOCKS, LEAST_FORCE, MOST_BEAM_FORCE, MOST_GAIN,
    PERIOD, PUSHERS, RELEASE_RATE, STRIKES, STRIKE_REACH, WAKES, WIDTH}
#import bevy_lsystem::air::{WindSample, air, bareness_in, frame_texture, gust_response, load_clock, wave}
#import bevy_lsystem::rig::{BeamHeader, load_beam_header, rig_floats, rig_words}

// What holds for all the bones of one plant.
struct BeamSample {
    header: BeamHeader,
    size: f32,
    bareness: f32,
    // That of a limb in leaf, and of a bare one.
    damping: vec2<f32>,
    // A bit for each that acts on the plant.
    strikes: u32,
    wakes: u32,
}

// How a limb swings by itself.
struct Swinging {
    lag: vec3<f32>,
    frequency: f32,
    damping: f32,
}

// A bone turns by `lever` crossed with `force`, times a gain, and by `spring`. Those two are as at rest.
struct BeamLoad {
    lever: vec3<f32>,
    force: vec3<f32>,
    spring: vec3<f32>,
    // Across the wind, and what the cosine to the wind adds.
    gain: vec2<f32>,
}

fn sample_beam(felt: WindSample, size: f32) -> BeamSample {
    let knocks = air(KNOCKS, felt.row);
    var out = BeamSample(load_beam_header(), size, bareness_in(load_clock(felt.row).season), knocks.zw, 0u, 0u);
    for (var strike = 0u; strike < u32(knocks.x); strike++) {
        out.strikes |= u32(distance(air(STRIKES + 2u * strike, felt.row).xyz, felt.world_from_local[3].xyz) < STRIKE_REACH) << strike;
    }
    for (var wake = 0u; wake < u32(knocks.y); wake++) {
        let sphere = air(WAKES + 2u * wake, felt.row);
        out.wakes |= u32(distance(sphere.xyz, felt.root) < sphere.w + felt.reach) << wake;
    }
    return out;
}

// The share of their drag that leaves keep.
fn unfolded(header: BeamHeader, force: f32) -> f32 {
    return pow(1.0 + min(force, FOLDED_FORCE) / header.folding_force, -header.folding_power);
}

// So many seconds after it was let go from 1, and after a blow of 1.
fn swing_after(limb: Swinging, seconds: f32) -> vec2<f32> {
    let natural = 6.2831853 * limb.frequency;
    let angle = 6.2831853 * fract(limb.frequency * seconds);
    return vec2(cos(angle), natural * sin(angle)) * exp(-limb.damping * natural * seconds);
}

fn push_on_limb(sphere: vec4<f32>, reach: f32, start: vec3<f32>, arm: vec3<f32>) -> vec3<f32> {
    let from_centre = start - sphere.xyz;
    let away = (from_centre + arm * saturate(-dot(from_centre, arm) / max(dot(arm, arm), 1e-12))) / sphere.w;
    let depth = max(1.0 - dot(away, away), 0.0) * min(2.0 * sphere.w / reach, 1.0);
    return away * (depth * depth / (length(away) + 0.15));
}

// In the world, as `start` and `arm` are.
fn force_on_limb(felt: WindSample, plant: BeamSample, limb: Swinging, jitter: f32, reach: f32, start: vec3<f32>, arm: vec3<f32>) -> vec3<f32> {
    let gain = mix(felt.gain.x, felt.gain.y, min(0.3 / limb.frequency, 1.0));
    let pace = GUST_LENGTH * limb.frequency;
    let followed = 1.0 / (1.0 + length(felt.steady) / (DRAG * pace * pace));
    var force = (felt.steady + limb.lag * felt.exposure) * mix(1.0, gain, followed);
    for (var gust = GUSTS; gust < GUSTS + 2u * felt.gusts; gust += 2u) {
        let front = air(gust, felt.row);
        let blow = air(gust + 1u, felt.row);
        let age = max(front.w - dot(front.xyz, felt.root), 0.0);
        force += blow.xyz * (felt.exposure * gust_response(limb.frequency, limb.damping, blow.w, age));
    }
    let cycles = round(limb.frequency * PERIOD);
    let phase = felt.phase + jitter * 0.381;
    let along = wave(cycles * felt.clock + phase);
    let across = wave(floor(cycles * 0.9375) * felt.clock + 2.0 * phase);
    force += felt.gustiness * (0.6 * along * force + 0.45 * across * vec3(force.z, 0.0, -force.x));

    let reach_in_world = reach * exp2(felt.octaves);
    for (var pusher = 0u; (felt.pushers >> pusher) != 0u; pusher++) {
        if ((felt.pushers >> pusher) & 1u) != 0u {
            let strength = air(PUSHERS + 2u * pusher + 1u, felt.row).x;
            force += strength * push_on_limb(air(PUSHERS + 2u * pusher, felt.row), reach_in_world, start, arm);
        }
    }
    for (var wake = 0u; (plant.wakes >> wake) != 0u; wake++) {
        if ((plant.wakes >> wake) & 1u) != 0u {
            let stay = air(WAKES + 2u * wake + 1u, felt.row);
            let released = 1.0 - (1.0 + RELEASE_RATE * stay.w) * exp(-RELEASE_RATE * stay.w);
            let strength = stay.x * released * (swing_after(limb, stay.w).x - swing_after(limb, stay.w + stay.y).x);
            force += strength * push_on_limb(air(WAKES + 2u * wake, felt.row), reach_in_world, start, arm);
        }
    }
    for (var strike = 0u; (plant.strikes >> strike) != 0u; strike++) {
        if ((plant.strikes >> strike) & 1u) != 0u {
            let blow = air(STRIKES + 2u * strike + 1u, felt.row);
            force += blow.xyz * (swing_after(limb, blow.w).y * mix(1.0, air(STRIKES + 2u * strike, felt.row).w, reach / plant.size));
        }
    }
    return force;
}

fn cut_words(index: u32) -> vec4<u32> {
    return textureLoad(frame_texture, vec2(index % WIDTH, CUTS_ROW + index / WIDTH), 0);
}

fn lever_of_cut(index: u32, pivot: vec3<f32>) -> vec3<f32> {
    let spread = bitcast<vec4<f32>>(cut_words(index));
    return spread.xyz - pivot * spread.w;
}

// The signed parts of a `Gain`, in the units of their lowest bits.
fn gain_parts(word: u32) -> vec3<f32> {
    return vec3<f32>((vec3(bitcast<i32>(word)) << vec3(0u, 12u, 22u)) >> vec3(20u, 22u, 22u));
}

// `link` is the texel of a link whose bone now lies along `arm` from `start`, in the plant's space.
fn beam_load(felt: WindSample, plant: BeamSample, link: u32, jitter: f32, start: vec3<f32>, arm: vec3<f32>) -> BeamLoad {
    let record = rig_words(link).w;
    if record == 0u {
        return BeamLoad();
    }
    let ranks = rig_words(link + 1u).xy;
    let wood = rig_floats(record);
    let leaves = rig_words(record + 1u);
    let pivot = rig_floats(record + 3u);
    let world_start = (felt.world_from_local * vec4(start, 1.0)).xyz;
    let world_arm = (felt.world_from_local * vec4(arm, 0.0)).xyz;
    let shift = i32(floor(BEAM_BANDS_AN_OCTAVE * felt.octaves + 0.5));

    var force = vec3(0.0, -felt.snow_load, 0.0);
    // The levers of the wood, the leaves and the mass that have been cut off.
    var lost = mat3x3<f32>();
    for (var season = u32(plant.bareness == 1.0); season <= u32(plant.bareness > 0.0); season++) {
        let share = select(1.0 - plant.bareness, plant.bareness, season == 1u);
        let band = (leaves.w >> (8u * season)) & 255u;
        let is_bare = band >= BEAM_BAND_COUNT;
        let within = u32(clamp(i32(band % BEAM_BAND_COUNT) - shift, 0, i32(BEAM_BAND_COUNT) - 1));
        let texel = air(BEAM_BANDS + u32(is_bare) * BEAM_BAND_COUNT + within, felt.row);
        let limb = Swinging(texel.xyz, texel.w, select(plant.damping.x, plant.damping.y, is_bare));
        force += share * force_on_limb(felt, plant, limb, jitter, pivot.w, world_start, world_arm);
        for (var cut = CUT_TEXELS * felt.cuts.x; cut < CUT_TEXELS * felt.cuts.y; cut += CUT_TEXELS) {
            let words = cut_words(cut + 3u);
            if words.x >= ranks.x && words.x < ranks.y {
                let weight = share * wood.w * (1.0 - swing_after(limb, bitcast<f32>(words.y)).x);
                lost += mat3x3(lever_of_cut(cut, pivot.xyz), lever_of_cut(cut + 1u, pivot.xyz), lever_of_cut(cut + 2u, pivot.xyz)) * weight;
            }
        }
    }

    let header = plant.header;
    force = felt.local_from_world * force * header.flex;
    let size = min(length(force), MOST_BEAM_FORCE);
    force *= size / max(length(force), 1e-20);
    let foliage = unfolded(header, size) * (1.0 - header.sheds * plant.bareness);
    let exposed = 1.0 / (1.0 + 0.5 * (header.branch_density + header.leaf_density * foliage));
    let lever = (wood.xyz - lost[0] + (bitcast<vec3<f32>>(leaves.xyz) - lost[1]) * foliage) * exposed;
    let spring = rig_floats(record + 2u).xyz * plant.bareness + cross(vec3(0.0, GRAVITY, 0.0), lost[2]);

    let level = min(log2(max(size / LEAST_FORCE, 1.0)) / log2(FORCE_STEP), FORCE_LEVELS - 1.001);
    let gains = rig_words(record + 4u + u32(level));
    let low = mix(gain_parts(gains.x), gain_parts(gains.y), plant.bareness);
    let high = mix(gain_parts(gains.z), gain_parts(gains.w), plant.bareness);
    let gain = mix(low, high, fract(level)) * MOST_GAIN / vec3(2048.0, 512.0, 2048.0);
    let sag_axis = vec2<f32>((vec2(bitcast<i32>(leaves.w)) << vec2(8u, 0u)) >> vec2(24u)) / 127.0;
    let sag = vec3(sag_axis.x, 0.0, sag_axis.y) * (gain.z * length(lever) * size);
    return BeamLoad(lever, force, spring * min(felt.flex * header.flex, 1.0) + sag, gain.xy);
}
