// What is cut away from a surface: by its texture's alpha, and by the dither of a level that fades.
// `Cutting` in `render/material/pipeline.rs` says which pass cuts in which way.
#define_import_path bevy_lsystem::coverage

#import bevy_lsystem::constants::WHOLE_DITHER

// The share of the pixel that is over the cutoff.
fn coverage(alpha: f32, cutoff: f32) -> f32 {
    return saturate((alpha - cutoff) / max(length(vec2(dpdx(alpha), dpdy(alpha))), 1e-4) + 0.5);
}

// The pattern is the 4×4 Bayer matrix, which Bevy's visibility ranges have too.
fn is_dithered_away(pixel: vec2<f32>, dither: i32) -> bool {
    let place = vec2<u32>(pixel);
    let two_rows = select(0x6e4ca280u, 0x5d7f91b3u, (place.y & 2u) != 0u);
    let threshold = (two_rows >> (16u * (place.y & 1u) + 4u * (place.x & 3u))) & 15u;
    return bitcast<u32>(dither) + threshold >= WHOLE_DITHER;
}

#ifdef PLANT_SAMPLES
fn covered_samples(share: f32) -> f32 {
    return round(share * f32(#{PLANT_SAMPLES}));
}
#endif

fn is_cut_away(share: f32) -> bool {
#ifdef PLANT_WHOLE_PIXELS
    return covered_samples(share) < f32(#{PLANT_SAMPLES});
#else ifdef PLANT_SAMPLES
    return covered_samples(share) == 0.0;
#else
    return share < 0.5;
#endif
}

#ifdef PLANT_SAMPLE_MASK
#ifdef PREPASS_PIPELINE
struct Covered {
    @builtin(sample_mask) mask: u32,
}
#else
struct Covered {
    @location(0) color: vec4<f32>,
    @builtin(sample_mask) mask: u32,
}
#endif
#else
struct Covered {
    @location(0) color: vec4<f32>,
}
#endif

// Under MSAA, the edge of a cut-out leaf covers only some of a pixel's samples.
fn cover(color: vec4<f32>, share: f32) -> Covered {
    var out: Covered;
#ifdef PLANT_SAMPLE_MASK
    out.mask = (1u << u32(covered_samples(share))) - 1u;
#ifndef PREPASS_PIPELINE
    out.color = color;
#endif
#else ifdef PLANT_ALPHA_TO_COVERAGE
    // GPUs agree only on an alpha that is a whole number of samples.
    out.color = vec4(color.rgb, covered_samples(share) / f32(#{PLANT_SAMPLES}));
#else
    out.color = color;
#endif
    return out;
}
