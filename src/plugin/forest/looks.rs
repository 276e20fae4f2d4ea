//! Finds the plants that a forest's [`ForestLooks`] name: in its tiles, and among its entities.

use std::collections::BTreeMap;
use std::sync::Arc;

use bevy::platform::collections::HashMap;
use bevy::prelude::*;

use super::components::Forest;
use super::members::ForestMember;
use super::state::{ForestState, ForestStates};
use crate::plugin::look::{ForestLooks, LookFromForest};
use crate::plugin::render::{DrawnForest, DrawnLooks, PackedLook};

fn in_tiles(looks: &ForestLooks, state: &ForestState) -> DrawnLooks {
    let Some(shown) = &state.tile_sets.shown else { return default() };
    let mut by_tile: HashMap<_, BTreeMap<_, _>> = default();
    for (id, look) in looks.iter() {
        let plant = id.to_engine();
        let planted_at = shown.layout.scatter.changes.identity(plant).map(|identity| identity.at);
        if let Some((layer, place, key)) = shown.address_of(plant, planted_at) {
            by_tile.entry((layer, place)).or_default().insert(key, PackedLook::of(look));
        }
    }
    let of_tile = |((layer, place), looks): ((usize, IVec2), _)| {
        let tile = &shown.layers[layer].tiles.get(&place)?.as_ref()?.tile;
        Some((tile.id(), tile.find(&looks).map(|(index, look)| (index as u32, look)).collect()))
    };
    DrawnLooks(Arc::new(by_tile.into_iter().filter_map(of_tile).collect()))
}

pub(super) fn find_plants(
    forests: Query<(Entity, Ref<ForestLooks>, Option<Ref<DrawnForest>>), With<Forest>>,
    new_members: Query<(Entity, &ForestMember), Added<ForestMember>>,
    with_looks: Query<(Entity, &ForestMember), With<LookFromForest>>,
    mut removed: RemovedComponents<ForestLooks>,
    states: Res<ForestStates>,
    mut commands: Commands,
) {
    let mut changed = Vec::from_iter(removed.read().filter(|&forest| !forests.contains(forest)));
    changed
        .iter()
        .for_each(|&forest| _ = commands.get_entity(forest).map(|mut forest| _ = forest.try_remove::<DrawnLooks>()));
    changed.extend(forests.iter().filter(|(_, looks, _)| looks.is_changed()).map(|(forest, ..)| forest));
    if !changed.is_empty() {
        for (entity, _) in with_looks.iter().filter(|(_, member)| changed.contains(&member.forest)) {
            commands.entity(entity).try_remove::<LookFromForest>();
        }
    }
    for (forest, looks, drawn) in &forests {
        let Some(state) = states.0.get(&forest) else { continue };
        if drawn.is_some_and(|drawn| drawn.is_changed() || looks.is_changed()) {
            commands.entity(forest).try_insert(in_tiles(&looks, state));
        }
        let of_all = looks
            .keys()
            .take_while(|_| looks.is_changed())
            .filter_map(|id| Some((state.members.by_id.get(id)?.entity, id)));
        let new = new_members
            .iter()
            .filter(|(_, member)| member.forest == forest)
            .map(|(entity, member)| (entity, &member.id));
        for (entity, look) in of_all.chain(new).filter_map(|(entity, id)| Some((entity, looks.get(id)?))) {
            commands.entity(entity).try_insert(LookFromForest(*look));
        }
    }
}
