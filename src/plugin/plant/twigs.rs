//! Gives a single plant a child for each solid twig that a viewer is near. Bevy draws them as instances of four meshes.

use std::sync::Arc;

use bevy::camera::primitives::Aabb;
use bevy::camera::visibility::NoAutoAabb;
use bevy::light::{NotShadowCaster, TransmittedShadowReceiver};
use bevy::platform::collections::HashMap;
use bevy::prelude::*;
use bevy::transform::helper::TransformHelper;

use super::components::Grown;
use super::cuts::CutMeshes;
use super::shape::Shape;
use crate::plugin::lod::{PlantQuality, Viewers};
use crate::plugin::render::{CompilingPipelines, MaterialFactory, PlantMaterial, PosedPart, TwigRole};
use crate::plugin::scenes::SpawnedByPlugin;

/// Bevy asks for a mesh's shaders when it first sees the mesh, and tells of that a frame or two later.
const FRAMES_TO_COMPILE: u8 = 3;

/// On the part of a plant whose cards have solid twigs.
#[derive(Component)]
#[component(clone_behavior = Ignore)]
pub(super) struct TwigCards {
    shape: Arc<Shape>,
    /// The material that its twigs look like. With any other, it shows none.
    material: AssetId<PlantMaterial>,
    /// By the number of their card.
    shown: HashMap<u16, Entity>,
    /// Its cards stay for so many more frames with twigs, in which their shaders may be compiling.
    frames_to_wait: u8,
}

impl TwigCards {
    pub fn new(shape: Arc<Shape>, material: AssetId<PlantMaterial>) -> Self {
        Self { shape, material, shown: default(), frames_to_wait: FRAMES_TO_COMPILE }
    }

    pub fn is_for(&self, shape: &Arc<Shape>) -> bool {
        Arc::ptr_eq(&self.shape, shape)
    }
}

pub(super) fn despawn_twigs(
    discarded: On<Discard, TwigCards>,
    parts: Query<&TwigCards, bevy::ecs::query::Allow<bevy::ecs::entity_disabling::Disabled>>,
    mut commands: Commands,
) {
    for &twig in parts.get(discarded.entity).into_iter().flat_map(|cards| cards.shown.values()) {
        commands.entity(twig).try_despawn();
    }
}

pub(super) fn follow_viewers(
    mut parts: Query<(&mut TwigCards, &mut PosedPart, &Visibility, &ChildOf, Option<&MeshMaterial3d<PlantMaterial>>)>,
    plants: Query<Option<&CutMeshes>, With<Grown>>,
    (viewers, quality, pipelines): (Res<Viewers>, Res<PlantQuality>, Res<CompilingPipelines>),
    transforms: TransformHelper,
    mut factory: MaterialFactory,
    mut commands: Commands,
) {
    for (cards, mut posed, visibility, &ChildOf(plant), material) in &mut parts {
        let TwigCards { shape, material: own_material, shown, frames_to_wait } = cards.into_inner();
        let (Some(twigs), Some(assets), Some(rig), Some(rig_image)) =
            (&shape.near_twigs, &shape.twig_assets, shape.gpu_rig(), &shape.rig_image)
        else {
            continue;
        };
        let may_show = *quality > PlantQuality::Low
            && *visibility != Visibility::Hidden
            && posed.dither == 0
            && material.is_some_and(|material| material.id() == *own_material);
        let place = may_show.then(|| transforms.compute_global_transform(plant).ok()).flatten();
        let cut = plants.get(plant).ok().flatten().and_then(|cuts| cuts.shown.as_ref());
        let near = place.into_iter().flat_map(|place| viewers.near_cards(twigs, place.affine()));
        let near = near.filter(|(_, card)| cut.is_none_or(|cut| shape.keeps_organ(&cut.portion, card.organ)));
        let mut before = std::mem::take(shown);
        for (number, card) in near {
            let spawn = || {
                let materials = factory.for_entity(&assets.materials, &rig.rig, rig_image);
                // A storm bends a crown by several lengths of a twig.
                let bounds = Aabb::from_min_max(card.base - 4.0 * card.length, card.base + 4.0 * card.length);
                let mut posed = PosedPart::new(rig.clone(), 0, plant);
                (posed.twig_role, posed.has_fixed_bounds) = (TwigRole::Twig(number), true);
                let looks = (Mesh3d(assets.meshes[card.mesh].clone()), MeshMaterial3d(materials.own().clone()));
                let shadows = (NotShadowCaster, TransmittedShadowReceiver);
                commands.spawn((looks, shadows, bounds, NoAutoAabb, posed, SpawnedByPlugin::of(plant))).id()
            };
            shown.insert(number, before.remove(&number).unwrap_or_else(spawn));
        }
        before.into_values().for_each(|twig| commands.entity(twig).try_despawn());
        if !shown.is_empty() && *frames_to_wait > u8::from(pipelines.any()) {
            *frames_to_wait -= 1;
        }
        posed.twig_role = if shown.is_empty() || *frames_to_wait > 0 { TwigRole::None } else { TwigRole::Cards };
    }
}
