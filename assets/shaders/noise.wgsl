// Smooth noise for the examples' sky and ground.

fn corner_value(corner: vec2<f32>) -> f32 {
    let bits = bitcast<vec2<u32>>(vec2<i32>(corner)) * vec2(1597334673u, 3812015801u);
    return f32(((bits.x ^ bits.y) * 1597334673u) >> 8u) / 16777216.0;
}

// From 0 to 1. It fades to a half where its cells are smaller than a pixel.
fn noise(at: vec2<f32>) -> f32 {
    let corner = floor(at);
    let share = smoothstep(vec2(0.0), vec2(1.0), at - corner);
    let near = mix(corner_value(corner), corner_value(corner + vec2(1.0, 0.0)), share.x);
    let far = mix(corner_value(corner + vec2(0.0, 1.0)), corner_value(corner + 1.0), share.x);
    return mix(mix(near, far, share.y), 0.5, smoothstep(0.3, 1.2, length(fwidth(at))));
}

fn rough_noise(at: vec2<f32>) -> f32 {
    let finer = mat2x2(1.7, 1.2, -1.2, 1.7);
    return 0.5 * noise(at) + 0.27 * noise(finer * at) + 0.15 * noise(finer * finer * at) + 0.08 * noise(finer * finer * finer * at);
}
