// Small functions that several shaders need.
#define_import_path bevy_lsystem::maths

fn luminance(color: vec3<f32>) -> f32 {
    return dot(color, vec3(0.2, 0.7, 0.1));
}

// From 0 to 1, evenly over any few pixels, and unlike the pattern that levels fade by.
fn pixel_noise(pixel: vec2<f32>) -> f32 {
    return fract(dot(floor(pixel), vec2(0.7548777, 0.5698403)));
}
