//! Shows and hides the levels of single plants.

use bevy::camera::visibility::RenderLayers;
use bevy::prelude::*;
use bevy::transform::helper::TransformHelper;

use super::components::{Grown, PlantPart};
use crate::mesh::levels::SWAPS;
use crate::plugin::lod::{Blend, Lod, Viewers};
use crate::plugin::render::PosedPart;

type Parts<'w, 's> = Query<'w, 's, (&'static PlantPart, &'static mut Visibility, &'static mut PosedPart)>;

/// A plant that has lost its [`Lod`] shows in full until it has regrown with no levels.
pub(super) fn forget(removed: On<Remove, Lod>, children: Query<&Children>, mut parts: Parts) {
    children.get(removed.entity).into_iter().for_each(|children| show(Blend::only(0), false, children, &mut parts));
}

pub(super) fn choose(
    plants: Query<(Entity, &Lod, &Grown, &Children)>,
    mut parts: Parts,
    layers: Query<Option<&RenderLayers>, With<PlantPart>>,
    transforms: TransformHelper,
    viewers: Res<Viewers>,
) {
    for (entity, lod, grown, children) in &plants {
        let coarsest = parts.iter_many(children).map(|(part, ..)| part.level).max().unwrap_or(0);
        let blend = match (lod, transforms.compute_global_transform(entity)) {
            (Lod::Fixed(level), _) => Blend::only(coarsest.min(*level).into()),
            (Lod::Auto, Ok(place)) if !viewers.0.is_empty() => {
                let diameter = grown.shape.rig.header().diameter * place.scale().abs().max_element();
                let density = viewers.density_at(place.translation(), layers.iter_many(children).next().flatten());
                Blend::at(diameter * density, &SWAPS[..coarsest.into()])
            }
            (Lod::Auto, _) => Blend::only(0),
        };
        show(blend, *lod == Lod::Auto, children, &mut parts);
    }
}

fn show(blend: Blend, leans_when_small: bool, children: &Children, parts: &mut Parts) {
    let mut parts = parts.iter_many_mut(children);
    while let Some((part, mut visibility, mut posed)) = parts.fetch_next() {
        let dither = blend.dither_of(part.level.into());
        visibility.set_if_neq(if dither.is_some() { Visibility::Inherited } else { Visibility::Hidden });
        (posed.dither, posed.leans_when_small) = (dither.unwrap_or(0), leans_when_small);
    }
}
