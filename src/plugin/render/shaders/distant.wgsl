// Works out for a forest's impostor what the CPU does for each nearer plant. `sight` is the twin of `LevelRule` in
// `lod/choice.rs`, and `distant_lean` that of the engine's `Rig::lean`.
#define_import_path bevy_lsystem::distant

#import bevy_pbr::{mesh_functions::get_tag, mesh_view_bindings::view}
#import bevy_lsystem::constants::{FADE_OCTAVES, IMPOSTOR_PIXELS, SHADOW_DETAIL, SHRINKING_SHARE,
    STEM_HEIGHT, WHOLE_DITHER}
#import bevy_lsystem::air::{PlantTraits, bareness_in, load_clock, load_on, sample_wind}
#import bevy_lsystem::poses::lean_from
#import bevy_lsystem::rig::{load_beam_header, load_chain, load_link, load_size, load_stem}
#import bevy_lsystem::viewers::{arrival_clock, fade_width, look_at}

// A smaller plant would move by less than a pixel in a gale.
const STILL_PIXELS: f32 = 10.0;

// `BatchTag` in `render/internals/buffers.rs`.
struct Batch {
    reach: f32,
    is_shadow: bool,
    // A bit for each viewer that counts.
    viewers: u32,
}

struct Sighting {
    pixels: f32,
    dither: i32,
    // At the edge of a forest, a plant shrinks into the ground.
    scale: f32,
}

fn load_batch(instance_index: u32) -> Batch {
    let tag = get_tag(instance_index);
    let signed_reach = bitcast<f32>(tag & 0xffffff00u);
    return Batch(abs(signed_reach), signed_reach < 0.0, tag & 0xffu);
}

fn is_dominant(dither: i32) -> bool {
    return 2 * dither >= -i32(WHOLE_DITHER) && 2 * dither < i32(WHOLE_DITHER);
}

// One pattern of dither cannot fade a plant out and between levels at once, so the level that has most pixels takes all.
fn with_absence(dither: i32, absent: i32) -> i32 {
    return select(dither, select(i32(WHOLE_DITHER), absent, is_dominant(dither)), absent > 0);
}

// `arrival` is the reading of the streaming clock at which the plant began to fade in.
fn sight(world_from_plant: mat4x4<f32>, batch: Batch, arrival: f32) -> Sighting {
    let axes = vec3(length(world_from_plant[0].xyz), length(world_from_plant[1].xyz), length(world_from_plant[2].xyz));
    let scale = max(axes.x, max(axes.y, axes.z));
    let seen = look_at(world_from_plant[3].xyz, batch.viewers);
    let density = seen.x;
    let nearest = seen.y;
    var detail = density;
    if batch.is_shadow {
        let is_parallel = view.clip_from_view[3].w == 1.0;
        detail = min(SHADOW_DETAIL * density, select(1e30, 0.5 * view.clip_from_view[1].y * view.viewport.w, is_parallel));
    }
    let diameter = load_stem().diameter * scale;
    let faded = saturate(0.5 + log2(IMPOSTOR_PIXELS / (diameter * detail)) / (FADE_OCTAVES * fade_width()));
    var dither = i32(round(f32(WHOLE_DITHER) * faded)) - i32(WHOLE_DITHER);
    dither = with_absence(dither, i32(round(f32(WHOLE_DITHER) * saturate(1.0 + arrival - arrival_clock()))));
    return Sighting(diameter * density, dither, smoothstep(0.0, SHRINKING_SHARE, 1.0 - nearest / (batch.reach * scale)));
}

fn distant_lean(world_from_plant: mat4x4<f32>, phase: f32, pixels: f32, frame: u32) -> vec3<f32> {
#ifdef PLANT_COARSE
    return vec3(0.0);
#else
    let stem = load_stem();
    if pixels < STILL_PIXELS || stem.lean_gain == 0.0 {
        return vec3(0.0);
    }
    let root = load_chain(stem.joint).root;
    let size = load_size();
    let beams = load_beam_header();
    var wind = sample_wind(world_from_plant, PlantTraits(1.0, 1.0, 0u, phase), root, size, frame);
    wind.gain = 1.0 + (wind.gain - 1.0) / (1.0 + beams.gust_inertia * length(wind.steady));
    let leafiness = 1.0 - beams.lean_loss * bareness_in(load_clock(frame).season);
    let force = load_on(wind, load_link(stem.joint).swing, root, vec3(0.0, STEM_HEIGHT * size, 0.0)).force.xz;
    let tilt = force * (leafiness * stem.lean_gain / (1.0 + stem.lean_saturation * length(force)));
    return lean_from(tilt * inverseSqrt(1.0 + dot(tilt, tilt)) * saturate(pixels / STILL_PIXELS - 1.0));
#endif
}
