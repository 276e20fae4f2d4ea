// Counts the fragments that pass the depth test, and the 2×2 quads that they lie in.

struct Counts {
    quads: atomic<u32>,
    pixels: atomic<u32>,
}

@group(4) @binding(0) var<storage, read_write> counts: Counts;
@group(4) @binding(1) var<storage, read_write> is_counted: array<atomic<u32>>;

@fragment
@early_depth_test(force)
fn fragment(@builtin(position) position: vec4<f32>) {
    let quad = vec2<u32>(position.xy) / 2u;
    let mark = &is_counted[quad.y * #{QUADS_A_ROW}u + quad.x];
    // The software renderer runs the pixels of a quad in step, so one of them finds the mark unset before any clears it.
    if atomicExchange(mark, 1u) == 0u {
        atomicAdd(&counts.quads, 1u);
    }
    atomicAdd(&counts.pixels, 1u);
    atomicStore(mark, 0u);
}
