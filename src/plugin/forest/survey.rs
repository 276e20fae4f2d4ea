//! Works out what is in one tile. It is too slow for the main thread.

use bevy::math::DVec2;
use bevy::prelude::*;
use bevy_lsystem_core::forest::Grass;

use super::layout::{LayerPlant, Layout};
use crate::plugin::render::{
    GROUND_SIDE, GrassGround, GroundSample, GroundTexels, Instance, PlantKey, Tile, TileBuilder,
};
use crate::plugin::slices::pause;

pub(super) async fn survey(layout: &Layout, layer: usize, place: IVec2) -> Tile {
    pause().await;
    match &layout.layers[layer].description().grass {
        Some(grass) => Tile::of_grass(ground(layout, layer, grass, place).await),
        None => plants(layout, layer, place).await,
    }
}

async fn plants(layout: &Layout, layer: usize, place: IVec2) -> Tile {
    let (resolved, scatter) = (&layout.layers[layer], &layout.scatter);
    let (corner, mut placer, half_size) = (place * resolved.tile_cells, scatter.placer(), scatter.half_size());
    let [min, max] = [-half_size, half_size].map(|edge| resolved.scatter.cell(edge));
    let mut tile = TileBuilder::new(&resolved.drawn, resolved.tile_cells);
    let (first, last) = (corner.max(min), (corner + resolved.tile_cells - 1).min(max));
    let mut add = |cell: IVec2, inside: IVec2, key: PlantKey| {
        if let Some(placed) = placer.plant(layer, cell) {
            let found = LayerPlant { layer, placed };
            let instance = Instance::new(found.transform(), layout.looks(found, &mut placer));
            tile.add((inside, key), resolved.variant_of(&placed), instance);
        }
    };
    if !resolved.drawn.is_empty() {
        for row in first.y..=last.y {
            for cell in (first.x..=last.x).map(|column| IVec2::new(column, row)) {
                add(cell, cell - corner, PlantKey::in_cell(cell - corner));
            }
            pause().await;
        }
        let [least, most] = [first - 1, last + 2].map(|cell| cell.as_dvec2() * resolved.scatter.spacing);
        for (cell, at) in scatter.changes.plantings_between(resolved.scatter.id, least, most) {
            let (tile, inside) = resolved.in_tile(resolved.scatter.cell(at));
            if tile == place {
                add(cell, inside, PlantKey::Planted(cell.into()));
            }
        }
    }
    tile.build()
}

/// `None` where no blade grows.
async fn ground(layout: &Layout, layer: usize, grass: &Grass, place: IVec2) -> Option<GrassGround> {
    let (side, mut placer) = (layout.layers[layer].tile_side(), layout.scatter.placer());
    let mut sample = |texel: IVec2| {
        let at: DVec2 = (place.as_dvec2() + texel.as_dvec2() / (GROUND_SIDE - 1) as f64) * side;
        placer.grass_at(layer, grass, at).map_or(GroundSample::NO_GROUND, GroundSample::from)
    };
    let mut samples = Vec::with_capacity(GROUND_SIDE.pow(2) as usize);
    for row in 0..GROUND_SIDE as i32 {
        samples.extend((0..GROUND_SIDE as i32).map(|column| sample(IVec2::new(column, row))));
        pause().await;
    }
    GrassGround::new(place, (place.as_dvec2() * side).as_vec2(), samples, GroundTexels::of(grass))
}
