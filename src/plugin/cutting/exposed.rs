//! Finds the trees of forests that a storm may break while they have no entity: those of the law `beam` near the players.

use std::sync::Arc;

use bevy::math::DVec2;
use bevy::prelude::*;
use bevy_lsystem_core::host::wind::{PlantTraits, phase_at};
use bevy_lsystem_core::host::wood::Portion;

use super::remains::Remains;
use super::storm::StormDamage;
use crate::plugin::forest::{ForestMember, ForestPlantId, ForestStates, LayerPlant};
use crate::plugin::plant::{Grown, Shape};
use crate::plugin::wind::{Players, WindState};

/// For each player, so many of a forest's trees can break, with those that are entities already. They are the largest for
/// their distance.
const MOST_TREES: usize = 200;
/// One with less than this share of its segments is a stump, and does not count.
const LEAST_SHARE: f32 = 0.1;

/// A tree that stands in a forest with no entity.
pub(super) struct Standing {
    pub forest: Entity,
    pub id: ForestPlantId,
    pub shape: Arc<Shape>,
    pub portion: Arc<Portion>,
    pub place: GlobalTransform,
    pub traits: PlantTraits,
    pub burn: f32,
    pub damage: StormDamage,
}

#[derive(Default)]
pub(super) struct Exposure {
    pub trees: Vec<Standing>,
    /// Where each player is, and its range.
    players: Vec<(Vec3, f32)>,
}

impl Exposure {
    /// Whether a forest's entity at this place is too far from the players to be strained. A long walk in a storm leaves
    /// thousands of those behind.
    pub fn is_left_behind(&self, place: Vec3) -> bool {
        !self.players.is_empty() && self.players.iter().all(|(at, range)| at.xz().distance(place.xz()) > 2.0 * range)
    }
}

pub(super) fn find(
    forests: Query<(Entity, &StormDamage, &GlobalTransform)>,
    members: Query<(&ForestMember, &GlobalTransform, &Grown, Option<&Remains>)>,
    (states, weather): (Res<ForestStates>, Res<WindState>),
    players: Players,
) -> Exposure {
    let (players, mut trees) = (players.all(), Vec::new());
    let field = weather.air.settled_field(weather.field.season(), 0.0);
    let is_tree = |shape: &Shape, portion: &Portion| portion.share_of_plant(shape.anatomy()) > LEAST_SHARE;
    for (forest, &damage, place) in &forests {
        let Some(stand) = states.stand(forest).filter(|stand| !stand.is_hidden()) else { continue };
        for (number, &(at, range)) in players.iter().enumerate() {
            let pushers = field.pushers().filter(|(sphere, _)| sphere.xz().distance(at.xz()) < range + sphere.w);
            let strongest = field.strongest_mean_force() + pushers.map(|(_, force)| force).sum::<f32>();
            let can_break = |shape: &Shape| {
                shape.rig.is_beam()
                    && strongest > shape.toughness().safe_force(damage.strength, field.snow_and_wetness(0))
            };
            let is_within = |point: Vec3, (at, range): (Vec3, f32)| at.xz().distance(point.xz()) <= range;
            let (centre, radii) = (place.affine().inverse().transform_point3(at), range / place.scale().xz().abs());
            let layers = stand.layout.layers.iter().enumerate();
            let layers = layers.filter(|(_, layer)| layer.variants.iter().any(|variant| can_break(&variant.shape)));
            let near = layers.flat_map(|(layer, _)| stand.within(layer, centre.xz().as_dvec2(), DVec2::from(radii)));
            let tree = |found: LayerPlant| {
                let (shape, placed, place) =
                    (&stand.layout.variant(found).shape, found.placed, *place * found.transform());
                let (id, burn) = (stand.layout.id(found.layer, &placed), stand.layout.burn(found));
                let traits = PlantTraits::new(placed.age, 1.0, 0, phase_at(placed.position));
                let is_listed = players[..number].iter().any(|&other| is_within(place.translation(), other));
                let portion = stand.portion(found).unwrap_or_default();
                (can_break(shape) && !is_listed && is_tree(shape, &portion)).then(|| Standing {
                    forest,
                    id,
                    shape: shape.clone(),
                    portion: Arc::new(portion),
                    place,
                    traits,
                    burn,
                    damage,
                })
            };
            let mut near: Vec<_> = near.filter_map(tree).collect();
            let smallness = |tree: &Standing| {
                tree.place.translation().distance(at)
                    / (tree.shape.rig.header().size * tree.place.scale().y * tree.traits.age)
            };
            near.sort_by(|a, b| smallness(a).total_cmp(&smallness(b)));
            let entities = members.iter().filter(|(member, place, grown, remains)| {
                member.forest == forest
                    && is_within(place.translation(), (at, range))
                    && grown.shape.rig.is_beam()
                    && remains.is_none_or(|remains| is_tree(&remains.shape, &remains.portion))
            });
            trees.extend(near.into_iter().take(MOST_TREES.saturating_sub(entities.count())));
        }
    }
    Exposure { trees, players }
}

/// The entity of a tree that is about to break. There is none if it has gone, or has had one for some time.
pub(super) fn take_out(
    In((forest, id)): In<(Entity, ForestPlantId)>,
    states: Res<ForestStates>,
    mut commands: Commands,
) -> Option<Entity> {
    states.stand(forest)?.find(id)?;
    states.entity_for(forest, id, &mut commands)
}
