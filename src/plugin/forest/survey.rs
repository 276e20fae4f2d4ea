//! Works out what is in one tile. It is too slow for the main thread.

use bevy::math::DVec2;
use bevy::prelude::*;

use super::layout::{LayerPlant, Layout};
use crate::forest::plan::Grass;
use crate::forest::scatter::LOOKS;
use crate::plugin::render::{GROUND_SIDE, GrassGround, GroundSample, Instance, Tile, TileBuilder};
use crate::plugin::slices::pause;

/// The width of a patch of lush or poor grass, over the length of its blades.
const PATCH_LENGTHS: f64 = 12.0;

pub(super) async fn survey(layout: &Layout, layer: usize, place: IVec2) -> Tile {
    pause().await;
    match &layout.scatter.plan.forest.layers[layer].grass {
        Some(grass) => Tile::of_grass(ground(layout, layer, grass, place).await),
        None => plants(layout, layer, place).await,
    }
}

async fn plants(layout: &Layout, layer: usize, place: IVec2) -> Tile {
    let (resolved, scatter) = (&layout.layers[layer], &layout.scatter);
    let (corner, mut placer, half_size) =
        (place * resolved.tile_cells, scatter.placer(), scatter.plan.forest.area.half_size());
    let [min, max] = [-half_size, half_size].map(|edge| scatter.layers[layer].cell(edge));
    let mut tile = TileBuilder::new(&resolved.drawn, resolved.tile_cells);
    let (first, last) = (corner.max(min), (corner + resolved.tile_cells - 1).min(max));
    let mut add = |cell: IVec2| {
        if let Some((placed, (_, inside, key))) = placer.plant(layer, cell).zip(layout.in_tile(layer, cell)) {
            let instance = Instance::new(placed.transform(), layout.looks(LayerPlant { layer, placed }));
            tile.add((inside, key), resolved.variant_of(&placed), instance);
        }
    };
    if !resolved.drawn.is_empty() {
        for row in first.y..=last.y {
            (first.x..=last.x).for_each(|column| add(IVec2::new(column, row)));
            pause().await;
        }
        let planted = scatter.changes.plantings(layer).map(|(cell, _)| cell);
        planted.filter(|&cell| layout.in_tile(layer, cell).is_some_and(|(tile, ..)| tile == place)).for_each(add);
    }
    tile.build()
}

/// `None` where no blade grows.
async fn ground(layout: &Layout, layer: usize, grass: &Grass, place: IVec2) -> Option<GrassGround> {
    let scatter = &layout.scatter;
    let (scatter_layer, wishes) = (&scatter.layers[layer], &scatter.plan.forest.layers[layer]);
    let side = f64::from(layout.layers[layer].tile_cells) * scatter_layer.spacing;
    let sample = |texel: IVec2| {
        let at: DVec2 = (place.as_dvec2() + texel.as_dvec2() / (GROUND_SIDE - 1) as f64) * side;
        let Some(height) = scatter.ground.height(at) else { return GroundSample::NO_GROUND };
        let can_grow = scatter.plan.forest.area.contains(at)
            && wishes.clearing.is_none_or(|radius| at.length() >= radius.0)
            && grass.height.is_none_or(|heights| heights.contains(height))
            && grass.slope.is_none_or(|slopes| slopes.contains(scatter.ground.slope(at, height)));
        // Only what stands well above the grass shades it.
        let cover = scatter.cover(&layout.crowns, (at, height), 8.0 * grass.length.1.0).x;
        let density = scatter.thinning(layer, at).filter(|_| can_grow).unwrap_or(0.0)
            * (1.0 - grass.shade_loss.0 * cover)
            * f64::from(1.0 - scatter.changes.burn(layer, at));
        let lushness = 0.5 + 1.6 * (scatter_layer.noise(LOOKS, at / (PATCH_LENGTHS * grass.length.1.0)) - 0.5);
        GroundSample::new(height, density, cover, lushness)
    };
    let mut samples = Vec::with_capacity(GROUND_SIDE.pow(2) as usize);
    for row in 0..GROUND_SIDE as i32 {
        samples.extend((0..GROUND_SIDE as i32).map(|column| sample(IVec2::new(column, row))));
        pause().await;
    }
    GrassGround::new(place, (place.as_dvec2() * side).as_vec2(), samples)
}
