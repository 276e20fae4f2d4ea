// Lights an impostor. Its one material holds both wood and leaves, and light shines only through leaves.
#import bevy_pbr::{forward_io::VertexOutput, pbr_fragment::pbr_input_from_standard_material, pbr_functions}

@fragment
fn fragment(card: VertexOutput, @builtin(front_facing) is_front: bool) -> @location(0) vec4<f32> {
    pbr_functions::visibility_range_dither(card.position, card.visibility_range_dither);
    var in = card;
    in.color.a = 1.0;
    var surface = pbr_input_from_standard_material(in, is_front);
    surface.material.base_color = pbr_functions::alpha_discard(surface.material, surface.material.base_color);
    // The vertex's alpha is how much of this layer is sheets.
    surface.material.diffuse_transmission *= card.color.a;
    surface.material.perceptual_roughness = select(0.9, surface.material.perceptual_roughness, card.uv.x > 0.5);
    return pbr_functions::main_pass_post_lighting_processing(surface, pbr_functions::apply_pbr_lighting(surface));
}
