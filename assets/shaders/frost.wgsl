// A vertex shader of one's own that keeps the sway: frost on what faces up.
#import bevy_lsystem::vertex::{PlantVertex, PlantVertexOutput, plant_vertex}

@group(#{MATERIAL_BIND_GROUP}) @binding(100) var<uniform> frost: vec4<f32>;

@vertex
fn vertex(in: PlantVertex) -> PlantVertexOutput {
    var out = plant_vertex(in);
    out.color = mix(out.color, frost, smoothstep(0.55, 1.0, abs(out.world_normal.y)));
    return out;
}
