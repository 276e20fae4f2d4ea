//! Gives colliders to the few plants of a forest that something could touch.

use std::sync::{Arc, Weak};

use avian3d::prelude::{Collider, CollisionLayers, RigidBody};
use bevy::ecs::entity::EntityHashMap;
use bevy::platform::collections::HashMap;
use bevy::prelude::*;
use bevy::transform::helper::TransformHelper;
use bevy_lsystem_core::host::wind::grown;

use super::trunks::{TrunkCollider, insert_collider};
use crate::plugin::forest::{Forest, ForestPlantId, ForestStates, PlantTarget, ResolvedLayer};
use crate::plugin::plant::PlantCuts;
use crate::plugin::scenes::SpawnedByPlugin;

/// Colliders are made this much farther out, and again once an entity has gone that far.
const SLACK: f32 = 0.25;
const LONGEST_RANGE: f32 = 500.0;

/// The plants that stand within this many metres of the entity get colliders, in each forest that has a [`TrunkCollider`].
/// It is held to 500.
///
/// Each is a static child of its forest, with that forest's `CollisionLayers` and a [`PlantTarget`] that names the plant.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_lsystem::prelude::*;
/// fn start(mut commands: Commands, assets: Res<AssetServer>) {
///     commands.spawn((Forest::new(assets.load("valley.forest.ron")), TrunkCollider::default()));
///     commands.spawn((Name::new("player"), ForestColliderRange(30.0)));
/// }
/// ```
#[derive(Component, Reflect, Clone, Copy, Debug, PartialEq)]
#[reflect(Component, Clone, Debug, PartialEq)]
#[type_path = "bevy_lsystem"]
#[require(Transform)]
pub struct ForestColliderRange(pub f32);

#[derive(Default)]
pub(super) struct Colliders {
    /// Each with the place and the cuts that it was made for.
    entities: HashMap<ForestPlantId, (Entity, (Transform, Option<PlantCuts>))>,
    /// What they were chosen for: the circles in the forest's space, and its revision.
    circles: Vec<(Vec2, f32)>,
    revision: (u64, usize),
    /// By layer and variant, for full-grown plants, and what those were made from.
    shapes: Vec<Vec<Option<Collider>>>,
    made_from: Option<(Weak<[ResolvedLayer]>, TrunkCollider, Option<CollisionLayers>)>,
}

impl Colliders {
    fn despawn(&mut self, commands: &mut Commands) {
        self.entities.drain().for_each(|(_, (entity, _))| commands.entity(entity).try_despawn());
    }
}

pub(super) fn follow(
    forests: Query<(Entity, &TrunkCollider, Option<&CollisionLayers>), With<Forest>>,
    ranges: Query<(Entity, &ForestColliderRange)>,
    (states, transforms): (Res<ForestStates>, TransformHelper),
    mut all: Local<EntityHashMap<Colliders>>,
    mut commands: Commands,
) {
    all.extract_if(|&forest, _| !forests.contains(forest))
        .for_each(|(_, mut colliders)| colliders.despawn(&mut commands));
    for (forest, &trunk, layers) in &forests {
        let (Some(stand), Ok(place)) = (states.stand(forest), transforms.compute_global_transform(forest)) else {
            continue;
        };
        let circle = |(entity, range): (Entity, &ForestColliderRange)| {
            let centre = place
                .affine()
                .inverse()
                .transform_point3(transforms.compute_global_transform(entity).ok()?.translation());
            let radius = range.0.clamp(0.0, LONGEST_RANGE) / place.scale().xz().abs().min_element();
            centre.extend(radius).is_finite().then_some((centre.xz(), radius))
        };
        let (circles, colliders) =
            (ranges.iter().filter_map(circle).collect::<Vec<_>>(), all.entry(forest).or_default());
        let made_from = (Arc::downgrade(&stand.layout.layers), trunk, layers.copied());
        let is_covered = |(now, before): (&(Vec2, f32), &(Vec2, f32))| {
            now.1 == before.1 && now.0.distance(before.0) <= SLACK * now.1
        };
        if colliders
            .made_from
            .as_ref()
            .is_none_or(|source| !source.0.ptr_eq(&made_from.0) || (source.1, source.2) != (made_from.1, made_from.2))
        {
            colliders.despawn(&mut commands);
            let shapes = |layer: &ResolvedLayer| {
                layer.variants.iter().map(|variant| trunk.collider(&variant.shape, None, 1.0)).collect()
            };
            (colliders.shapes, colliders.made_from) =
                (stand.layout.layers.iter().map(shapes).collect(), Some(made_from));
        } else if colliders.revision == stand.revision()
            && circles.len() == colliders.circles.len()
            && circles.iter().zip(&colliders.circles).all(is_covered)
        {
            continue;
        }
        let mut old = std::mem::take(&mut colliders.entities);
        for (layer, shapes) in
            colliders.shapes.iter().enumerate().filter(|(_, shapes)| shapes.iter().any(Option::is_some))
        {
            for found in circles.iter().flat_map(|&(centre, radius)| {
                stand.within(layer, centre.as_dvec2(), Vec2::splat(radius * (1.0 + SLACK)).as_dvec2())
            }) {
                let (id, placed) = (stand.layout.id(layer, &found.placed), found.placed);
                let transform = found.transform().with_scale(Vec3::splat(placed.scale * grown(placed.age, 0.0)));
                if transform.scale.x <= 0.0 || colliders.entities.contains_key(&id) {
                    continue;
                }
                let made_for = (transform, stand.cuts(found));
                if old.get(&id).is_some_and(|kept| kept.1 == made_for) {
                    colliders.entities.extend(old.remove_entry(&id));
                    continue;
                }
                let shape = match &made_for.1 {
                    Some(cuts) => trunk.collider(&stand.layout.variant(found).shape, Some(cuts), 1.0),
                    None => shapes[stand.layout.layers[layer].variant_of(&placed)].clone(),
                };
                let Some(shape) = shape else { continue };
                let body = (
                    RigidBody::Static,
                    transform,
                    PlantTarget::InForest(forest, id),
                    layers.copied().unwrap_or_default(),
                );
                let mut entity = commands.spawn((SpawnedByPlugin::of(forest), body));
                colliders.entities.insert(id, (entity.queue_silenced(insert_collider(shape)).id(), made_for));
            }
        }
        old.into_values().for_each(|(entity, _)| commands.entity(entity).try_despawn());
        (colliders.circles, colliders.revision) = (circles, stand.revision());
    }
}
