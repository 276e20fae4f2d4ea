// Bevy's fragment stage for depth alone does not dither, so a level that fades would leave holes.
#import bevy_pbr::{pbr_functions::visibility_range_dither, pbr_prepass_functions::prepass_alpha_discard, prepass_io}

@fragment
fn fragment(in: prepass_io::VertexOutput) {
    visibility_range_dither(in.position, in.visibility_range_dither);
    prepass_alpha_discard(in);
}
