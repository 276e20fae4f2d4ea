// Alpha to coverage: under MSAA, the edge of a cut-out leaf covers only some of a pixel's samples.
#define_import_path bevy_lsystem::coverage

// The share of the pixel that is over the cutoff.
fn coverage(alpha: f32, cutoff: f32) -> f32 {
    return saturate((alpha - cutoff) / max(length(vec2(dpdx(alpha), dpdy(alpha))), 1e-4) + 0.5);
}

#ifdef PLANT_SAMPLES
fn covered_samples(share: f32) -> u32 {
    return u32(round(share * f32(#{PLANT_SAMPLES})));
}

// A depth prepass has no samples to choose, so it takes only the pixels that are wholly covered.
fn is_cut_away(share: f32) -> bool {
#ifdef PREPASS_PIPELINE
    return covered_samples(share) < u32(#{PLANT_SAMPLES});
#else
    return covered_samples(share) == 0u;
#endif
}
#else
fn is_cut_away(share: f32) -> bool {
    return share < 0.5;
}
#endif

struct CoveredColor {
    @location(0) color: vec4<f32>,
#ifdef PLANT_SAMPLES
    @builtin(sample_mask) mask: u32,
#endif
}

fn cover(color: vec4<f32>, share: f32) -> CoveredColor {
#ifdef PLANT_SAMPLES
    return CoveredColor(color, (1u << covered_samples(share)) - 1u);
#else
    return CoveredColor(color);
#endif
}
