//! Shows and hides the levels of single plants.

use bevy::mesh::MeshTag;
use bevy::prelude::*;
use bevy::transform::helper::TransformHelper;

use super::{Lod, Shown, Viewers};
use crate::plugin::{Grown, PlantPart};
use crate::sway::pose::Tag;

/// A plant that has lost its [`Lod`] shows in full until it has regrown with no levels.
pub(super) fn forget(removed: On<Remove, Lod>, children: Query<&Children>, mut parts: Parts) {
    children.get(removed.entity).into_iter().for_each(|children| show(Shown::only(0), children, &mut parts));
}

type Parts<'w, 's> = Query<'w, 's, (&'static PlantPart, &'static mut Visibility, &'static mut MeshTag)>;

pub(super) fn choose(
    plants: Query<(Entity, &Lod, &Grown, &Children)>,
    mut parts: Parts,
    transforms: TransformHelper,
    viewers: Res<Viewers>,
) {
    for (entity, lod, grown, children) in &plants {
        let coarsest = parts.iter_many(children).map(|(part, ..)| part.level).max().unwrap_or(0);
        let shown = match (lod, transforms.compute_global_transform(entity)) {
            (Lod::Fixed(level), _) => Shown::only(coarsest.min(*level)),
            (Lod::Auto, Ok(place)) if !viewers.0.is_empty() => {
                let size = grown.shape.size * place.scale().abs().max_element();
                Shown::at(size * viewers.look_at(place.translation()).0, coarsest)
            }
            (Lod::Auto, _) => Shown::only(0),
        };
        show(shown, children, &mut parts);
    }
}

fn show(shown: Shown, children: &Children, parts: &mut Parts) {
    let mut parts = parts.iter_many_mut(children);
    while let Some((part, mut visibility, mut tag)) = parts.fetch_next() {
        visibility.set_if_neq(if shown.has(part.level) { Visibility::Inherited } else { Visibility::Hidden });
        tag.set_if_neq(MeshTag(shown.tag(part.level, Tag(tag.0)).0));
    }
}
