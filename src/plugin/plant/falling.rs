//! The meshes of falling leaves, petals and fruit, which a plant has only while any fall.

use std::sync::Arc;

use bevy::prelude::*;
use bevy_lsystem_core::Part;
use bevy_lsystem_core::host::bake::LevelSet;
use bevy_lsystem_core::host::wood::Portion;

use super::components::Grown;
use super::meshes::mesh;
use super::part::PlantPart;
use super::registry::Builds;
use super::shape::{Shape, ShapeSurface};
use crate::plugin::render::{Drawing, LeavesFall, MaterialFactory, Recipe};

/// On a plant of a coarser level, a leaf would be under a pixel.
pub(super) const COARSEST_WITH_FALLING_LEAVES: u8 = 1;

/// Those of each level that is fine enough. `portion` is what is left of a cut plant.
pub(crate) fn falling_surfaces(
    shape: &Shape,
    portion: Option<&Portion>,
    factory: &mut MaterialFactory,
) -> Vec<ShapeSurface> {
    let Some(rig_image) = shape.rig_image.as_ref().filter(|_| factory.leaves_fall.0) else { return Vec::new() };
    let whole = shape.falling.get_or_init(|| {
        let surface = |(kind, vertices)| {
            let recipe = recipe_of(shape, kind)?;
            let mesh = mesh(vertices, default());
            let part = PlantPart::new(recipe.part, recipe.cutout, (0, 0), &mesh);
            Some(ShapeSurface {
                part: PlantPart { is_falling: true, organ_kind: kind, ..part },
                mesh: factory.server.add(mesh),
                materials: Some(Arc::new(factory.make(recipe, &shape.rig, rig_image))),
                source: None,
            })
        };
        shape.falling_organs(None).into_iter().filter_map(surface).collect()
    });
    let what_is_left = |(kind, vertices)| {
        let (whole, mesh) = (whole.iter().find(|whole| whole.part.organ_kind == kind)?, mesh(vertices, default()));
        Some(ShapeSurface { part: whole.part.with_mesh(&mesh), mesh: factory.server.add(mesh), ..whole.clone() })
    };
    let surfaces = match portion {
        Some(_) => shape.falling_organs(portion).into_iter().filter_map(what_is_left).collect(),
        None => whole.clone(),
    };
    let mut levels =
        Vec::from_iter(shape.surfaces.iter().map(|surface| (surface.part.level_index, surface.part.level)));
    levels.retain(|&(_, level)| level <= COARSEST_WITH_FALLING_LEAVES);
    levels.dedup();
    let at_level = |(level_index, level)| {
        surfaces.iter().map(move |it| ShapeSurface { part: PlantPart { level_index, level, ..it.part }, ..it.clone() })
    };
    levels.into_iter().flat_map(at_level).collect()
}

/// How a `kind` of organ looks as it falls. A plant's budget may have left it no such organs.
fn recipe_of(shape: &Shape, kind: u8) -> Option<Recipe> {
    let drawing = Drawing::Falling { is_plain: kind == 0 };
    if kind == 0 {
        let plain = Recipe::plain(Part::Leaf, drawing, shape.levels == Some(LevelSet::Forest));
        return Some(Recipe { double_sided: true, ..plain });
    }
    let on_the_plant = shape.surfaces.iter().find(|surface| surface.part.organ_kind == kind)?.materials.as_ref()?;
    Some(Recipe { drawing, has_twigs: false, ..on_the_plant.recipe().clone() })
}

pub(super) fn notice(
    leaves_fall: Option<Res<LeavesFall>>,
    plants: Query<(Entity, &Grown)>,
    mut builds: ResMut<Builds>,
) {
    if leaves_fall.is_some_and(|leaves_fall| leaves_fall.is_changed()) {
        let leafy = plants.iter().filter(|(_, grown)| grown.shape.has_organs());
        leafy.for_each(|(entity, _)| builds.show(entity, false));
    }
}
