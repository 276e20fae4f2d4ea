#import bevy_lsystem::vertex::{PlantVertex, PlantVertexOutput, plant_vertex}

@vertex
fn vertex(in: PlantVertex) -> PlantVertexOutput {
    return plant_vertex(in);
}
