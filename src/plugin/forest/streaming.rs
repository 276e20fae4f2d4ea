//! Follows the viewers with each forest's tiles, and hands them to the renderer.

use std::time::Duration;

use bevy::camera::visibility::RenderLayers;
use bevy::prelude::*;
use bevy::transform::helper::TransformHelper;

use super::batches::Batches;
use super::state::{Announcement, ForestStates};
use super::tiles::TileSet;
use crate::plugin::budget::Budget;
use crate::plugin::hierarchy::is_hidden;
use crate::plugin::lod::{LodSettings, Viewers};
use crate::plugin::plant::PlantReady;
use crate::plugin::render::{ArrivalClock, DrawnForest, DrawnLayer, GeneratedImages, MaterialFactory, PlantMaterials};

pub(super) fn notice_idle(entities: Query<(&Visibility, Option<&ChildOf>)>, mut states: ResMut<ForestStates>) {
    for (&forest, state) in &mut states.0 {
        state.is_idle = !entities.contains(forest) || is_hidden(forest, &entities);
    }
}

pub(super) fn stream(
    forests: Query<(Option<&PlantMaterials>, Option<&RenderLayers>)>,
    transforms: TransformHelper,
    (viewers, settings, time): (Res<Viewers>, Res<LodSettings>, Option<Res<Time<Real>>>),
    mut states: ResMut<ForestStates>,
    mut clock: ResMut<ArrivalClock>,
    mut factory: Option<MaterialFactory>,
    mut commands: Commands,
) {
    let frame = time.map_or(Duration::ZERO, |time| time.delta());
    // Where frames are this slow, a forest would otherwise take minutes to appear.
    let allowance = if frame.as_millis() > 200 { frame / 10 } else { Duration::ZERO };
    let mut budget = Budget::of(settings.streaming_time.max(allowance));
    for (&forest, state) in states.0.iter_mut().filter(|(_, state)| !state.is_idle) {
        // Its `GlobalTransform` is a frame old.
        let (Some(layout), Ok((materials, render_layers)), Ok(place)) =
            (&state.layout, forests.get(forest), transforms.compute_global_transform(forest))
        else {
            continue;
        };
        let tile_sets = &mut state.tile_sets;
        tile_sets.eyes = viewers.of_layers(render_layers).positions_in(&place);
        if tile_sets.eyes.is_empty() {
            continue;
        }
        tile_sets.advance(layout, &state.hidden, &mut budget, &mut clock);
        let (Some(shown), Some(factory)) = (&mut tile_sets.shown, &mut factory) else { continue };
        let materials = materials.cloned().unwrap_or_default();
        if !tile_sets.batches.are_for(&shown.layout, &materials, factory) {
            tile_sets.batches.update(forest, &shown.layout, materials, factory, &mut commands);
            shown.has_changed = true;
        }
        if std::mem::take(&mut shown.has_changed) {
            commands.entity(forest).try_insert(drawn(shown, &tile_sets.batches));
        }
    }
    clock.advance(frame.as_secs_f64());
}

/// A forest that is being drawn is ready once it has its parts, which a game may then give materials of its own.
pub(super) fn announce(
    mut states: ResMut<ForestStates>,
    renderer: Option<Res<GeneratedImages>>,
    mut commands: Commands,
) {
    for (&entity, state) in states.0.iter_mut().filter(|(_, state)| state.announcement != Announcement::Made) {
        let has_parts = state.layout.as_ref().is_some_and(|layout| state.tile_sets.batches.have_layers_of(layout));
        let is_drawn = renderer.is_some() && !state.is_idle && !state.tile_sets.eyes.is_empty();
        state.announcement = match state.announcement {
            _ if has_parts => Announcement::Made,
            Announcement::Due if !is_drawn => Announcement::WithoutParts,
            _ => continue,
        };
        commands.trigger(PlantReady { entity });
    }
}

fn drawn(shown: &TileSet, batches: &Batches) -> DrawnForest {
    let layer = |(index, resolved): (usize, &super::layout::ResolvedLayer)| {
        let mut tiles: Vec<_> =
            shown.layers[index].tiles.iter().filter_map(|(at, tile)| Some((at, tile.as_ref()?))).collect();
        // The picture must not depend on which worker was first.
        tiles.sort_unstable_by_key(|(at, _)| at.to_array());
        DrawnLayer {
            variants: resolved.drawn.clone(),
            tiles: tiles.into_iter().map(|(_, loaded)| loaded.tile.clone()).collect(),
            batches: batches.by_layer[index].clone(),
            distance: resolved.distance as f32,
            largest_scale: shown.layout.scatter.largest_scale(index),
            casts_shadows: resolved.description().shadows && resolved.grass.is_none(),
            grass: batches.grass[index].as_ref().map(|look| look.drawn.clone()),
        }
    };
    DrawnForest(shown.layout.layers.iter().enumerate().map(layer).collect())
}
