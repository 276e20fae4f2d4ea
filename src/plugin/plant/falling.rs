//! The meshes of falling leaves, which a plant has only while any fall.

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

/// One for each level that is fine enough. `portion` is what is left of a cut plant.
pub(crate) fn falling_surfaces(
    shape: &Shape,
    portion: Option<&Portion>,
    factory: &mut MaterialFactory,
) -> Vec<ShapeSurface> {
    let Some(rig_image) = shape.rig_image.as_ref().filter(|_| factory.leaves_fall.0) else { return Vec::new() };
    let make_mesh = || {
        let mesh = mesh(shape.falling_leaves(portion)?, default());
        Some((
            PlantPart { is_falling: true, ..PlantPart::new(Part::Leaf, false, (0, 0), &mesh) },
            factory.server.add(mesh),
        ))
    };
    let made = if portion.is_some() { make_mesh() } else { shape.falling.mesh.get_or_init(make_mesh).clone() };
    let Some((part, mesh)) = made else { return Vec::new() };
    let materials = shape.falling.materials.get_or_init(|| {
        let recipe = Recipe::plain(Part::Leaf, Drawing::FallingLeaves, shape.levels == Some(LevelSet::Forest));
        Arc::new(factory.make(Recipe { double_sided: true, ..recipe }, &shape.rig, rig_image))
    });
    let mut level_indices: Vec<_> =
        shape.surfaces.iter().map(|surface| (surface.part.level_index, surface.part.level)).collect();
    level_indices.retain(|&(_, level)| level <= COARSEST_WITH_FALLING_LEAVES);
    level_indices.dedup();
    let surface = |(level_index, level)| ShapeSurface {
        part: PlantPart { level_index, level, ..part },
        mesh: mesh.clone(),
        materials: Some(materials.clone()),
        source: None,
    };
    level_indices.into_iter().map(surface).collect()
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
