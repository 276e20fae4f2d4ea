//! Tells the air what has been cut off each plant of the law `beam`, so that its limbs spring up and take less wind.

use std::sync::Arc;

use bevy::prelude::*;
use bevy_lsystem_core::host::wind::{CutRange, MOST_CUT_LOADS};

use super::remains::Remains;
use crate::plugin::lod::Viewers;
use crate::plugin::wind::{CutLoads, WindState};

/// By this age in seconds, nothing swings from a cut any more.
const SETTLED: f32 = 1000.0;

pub(super) fn follow_cuts(
    mut changed: Query<(Entity, &Remains, Option<&mut CutLoads>), Changed<Remains>>,
    made_whole: Query<Entity, (With<CutLoads>, Without<Remains>)>,
    mut commands: Commands,
) {
    made_whole.iter().for_each(|plant| _ = commands.entity(plant).try_remove::<CutLoads>());
    for (plant, remains, known) in changed.iter_mut().filter(|(_, remains, _)| remains.frozen.is_none()) {
        let mut loads = remains.shape.cut_loads(&remains.portion);
        for load in &mut loads {
            let before = known.iter().flat_map(|known| &known.loads).find(|other| other.segment == load.segment);
            let is_from_play = remains.cuts[remains.given_cuts..].last().is_some_and(|cut| cut.segment == load.segment);
            load.age = before.map_or(if is_from_play { 0.0 } else { SETTLED }, |before| before.age);
        }
        match known {
            Some(mut known) => known.loads = loads,
            None => {
                _ = commands
                    .entity(plant)
                    .try_insert_if(CutLoads { loads, range: default() }, || remains.shape.rig.is_beam())
            }
        }
    }
}

pub(super) fn list(
    mut plants: Query<(&mut CutLoads, &GlobalTransform)>,
    (viewers, time): (Res<Viewers>, Res<Time>),
    mut weather: ResMut<WindState>,
) {
    let (mut plants, mut all) = (Vec::from_iter(&mut plants), Vec::new());
    if plants.iter().map(|(cuts, _)| cuts.loads.len()).sum::<usize>() > MOST_CUT_LOADS {
        plants.sort_by_cached_key(|(_, place)| viewers.look_at(place.translation()).1.to_bits());
    }
    for (cuts, _) in &mut plants {
        cuts.loads.iter_mut().for_each(|load| load.age = (load.age + time.delta_secs()).min(SETTLED));
        let count = if all.len() + cuts.loads.len() <= MOST_CUT_LOADS { cuts.loads.len() } else { 0 };
        cuts.range = CutRange { first: all.len() as u16, count: count as u8 };
        all.extend_from_slice(&cuts.loads[..count]);
    }
    // The renderer uploads them again only when they are others.
    if *weather.air.cut_loads != all {
        weather.air.cut_loads = Arc::from(all);
        weather.field.cut_loads = weather.air.cut_loads.clone();
    }
}
