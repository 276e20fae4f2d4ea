//! Shows and hides the levels of single plants.

use bevy::camera::visibility::RenderLayers;
use bevy::prelude::*;
use bevy::transform::helper::TransformHelper;
use bevy_lsystem_core::host::bake::LevelSet;

use super::components::{ForestLevels, Grown};
use super::part::PlantPart;
use crate::plugin::lod::{Blend, FadeWidth, LevelRule, Lod, Sighting, Viewers};
use crate::plugin::render::PosedPart;

type Parts<'w, 's> = Query<'w, 's, (&'static PlantPart, &'static mut Visibility, &'static mut PosedPart)>;

/// A plant that has lost its [`Lod`] shows in full until it has regrown with no levels.
pub(super) fn forget(removed: On<Remove, Lod>, children: Query<&Children>, mut parts: Parts) {
    if let Ok(children) = children.get(removed.entity) {
        show(Blend::only(0), false, children, &mut parts);
    }
}

pub(super) fn choose(
    plants: Query<(Entity, &Lod, &Grown, &Children, Option<&ForestLevels>)>,
    mut parts: Parts,
    placed: Query<(Option<&RenderLayers>, &Transform), With<PlantPart>>,
    transforms: TransformHelper,
    viewers: Res<Viewers>,
    fade_width: Res<FadeWidth>,
) {
    for (entity, lod, grown, children, of_forest) in &plants {
        let level_indices = || parts.iter_many(children).map(|(part, ..)| (part.level, usize::from(part.level_index)));
        let coarsest = level_indices().max().map_or(0, |(_, level_index)| level_index);
        let blend = match (lod, transforms.compute_global_transform(entity), placed.iter_many(children).next()) {
            (Lod::Fixed(wanted), ..) => Blend::only(
                level_indices()
                    .filter(|(level, _)| level >= wanted)
                    .min()
                    .map_or(coarsest, |(_, level_index)| level_index),
            ),
            (Lod::Auto, Ok(place), Some((layers, inner))) if !viewers.0.is_empty() => {
                // The meshes of a cut piece have a transform of their own.
                let scale = (place.scale() * inner.scale).abs().max_element();
                let reach = of_forest.map(|forest| forest.reach * scale);
                let sighting = Sighting {
                    diameter: grown.shape.rig.header().diameter * scale,
                    density: viewers.density_at(place.translation(), layers),
                    share_of_reach: reach.map_or(0.0, |reach| viewers.look_at(place.translation()).1 / reach),
                };
                // A plant that has lost much, or that has a game's materials, has no impostor.
                let transitions = grown.shape.levels.map_or(&[][..], LevelSet::transitions);
                let rule = LevelRule {
                    transitions: &transitions[..coarsest.min(transitions.len())],
                    shadow_density: None,
                    fade_width: *fade_width,
                };
                // A cut plant that was far away gets its finer levels a little later.
                let finest = level_indices().min().map_or(0, |(_, level_index)| level_index);
                let blend = rule.choose(sighting).unwrap_or(Blend::only(coarsest + 1));
                if blend.level < finest { Blend::only(finest) } else { blend }
            }
            (Lod::Auto, ..) => Blend::only(0),
        };
        show(blend, *lod == Lod::Auto, children, &mut parts);
    }
}

fn show(blend: Blend, leans_when_small: bool, children: &Children, parts: &mut Parts) {
    let mut parts = parts.iter_many_mut(children);
    while let Some((part, mut visibility, mut posed)) = parts.fetch_next() {
        let dither = blend.dither_of(part.level_index.into());
        visibility.set_if_neq(if dither.is_some() { Visibility::Inherited } else { Visibility::Hidden });
        (posed.dither, posed.leans_when_small) = (dither.unwrap_or(0), leans_when_small);
    }
}
