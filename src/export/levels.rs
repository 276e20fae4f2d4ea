//! A plant's levels of detail, for an engine that has none of our shaders.

use super::looks::{self, Looks, png_of};
use crate::engine::Engine;
use crate::grammar::Error;
use crate::job::without_pauses;
use crate::mesh::crown::{Crown, Shading};
use crate::mesh::levels::impostor::ATLAS_SIZE;
use crate::mesh::levels::{Levels, SWAPS, levels};
use crate::mesh::paint::darkened;
use crate::mesh::texture::Texture;
use crate::mesh::texture::file::decode;
use crate::mesh::{Purpose, Surface, mesh_along};
use crate::turtle::{Axes, Part, Skeleton};

/// Surfaces, each with the index of its looks.
pub(super) type Level = Vec<(Surface, usize)>;

/// Just the full plant.
pub(super) fn full(engine: &Engine, skeleton: &Skeleton, axes: &Axes) -> Result<(Vec<Level>, Vec<Looks>), Error> {
    let geometry = mesh_along(skeleton, axes, Purpose::ALONE, &engine.job())?;
    let looks = looks::of(engine, skeleton, &geometry)?;
    Ok((vec![geometry.into_surfaces().into_iter().zip(0..).collect()], looks))
}

/// The full plant as it stands in a scene, two coarser meshes, and the impostor, whose vertices have no anchors.
pub(super) fn all(engine: &Engine, skeleton: &Skeleton, axes: &Axes) -> Result<(Vec<Level>, Vec<Looks>), Error> {
    let (job, crown) = (engine.job(), Crown::new(skeleton));
    let mut geometry = mesh_along(skeleton, axes, Purpose::IN_SCENE, &job)?;
    geometry.surfaces.iter_mut().for_each(|surface| crown.shade(surface));
    let mut looks = looks::of(engine, skeleton, &geometry)?;
    let texture = |looks: &Looks| Some(Texture::of(&decode(&looks.color.as_ref()?.bytes, engine.limits()).ok()?));
    let textures: Vec<_> = looks.iter().map(texture).collect();
    let kinds: Vec<_> = geometry.surfaces().iter().map(|surface| (surface.part, surface.cutout)).collect();
    let kind = |surface: &Surface| kinds.iter().position(|&kind| kind == (surface.part, surface.cutout));
    let pictures = |surface: &Surface| textures[kind(surface)?].as_ref();
    let coarser = without_pauses(levels(skeleton, axes, (&geometry, &crown), &pictures, &SWAPS, &job))
        .map_err(|stop| skeleton.grammar.explain(stop, "the levels of detail", "steps", ""))?;

    let mut all: Vec<Level> = vec![geometry.into_surfaces().into_iter().zip(0..).collect()];
    if let Some(Levels { meshes, atlases, impostor }) = coarser {
        let cards = |name: &str, size, bytes| Looks {
            name: name.to_owned(),
            color: png_of(size, bytes),
            normals: None,
            is_cut: true,
        };
        let card_parts: Vec<_> = atlases.iter().map(|atlas| atlas.part).collect();
        let name = |part| if part == Part::Leaf { "leaf_twigs" } else { "petal_twigs" };
        looks.extend(atlases.into_iter().map(|atlas| cards(name(atlas.part), atlas.size, atlas.bytes)));
        let card_kind =
            |surface: &Surface| Some(kinds.len() + card_parts.iter().position(|&part| part == surface.part)?);
        for level in meshes {
            let plain = level.geometry.into_surfaces().into_iter().map(|surface| (kind(&surface), surface));
            let surfaces = plain.chain(level.cards.into_iter().map(|cards| (card_kind(&cards.surface), cards.surface)));
            all.push(surfaces.filter_map(|(looks, surface)| Some((surface, looks?))).collect());
        }
        let (surface, picture) = impostor.crossed_cards();
        all.push(vec![(surface, looks.len())]);
        looks.push(cards("impostor", [ATLAS_SIZE[0] / 2, ATLAS_SIZE[1]], picture));
    }
    for (surface, _) in all.iter_mut().flatten() {
        for (color, &shading) in surface.colors.iter_mut().zip(&surface.shading) {
            *color = darkened(*color, Shading::brightness(Shading::from_bytes(shading).0.w));
        }
    }
    Ok((all, looks))
}
