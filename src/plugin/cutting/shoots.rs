//! Grows shoots from the cuts of a plant.

use std::f32::consts::TAU;

use bevy::prelude::*;
use bevy_lsystem_core::host::math::Draws;
use bevy_lsystem_core::host::wood::heading_of;

use super::remains::Remains;
use crate::plugin::growth::Growth;
use crate::plugin::lod::Lod;
use crate::plugin::plant::{ForestLevels, Plant};
use crate::plugin::posing::OnSegment;
use crate::plugin::render::{Looks, PlantMaterials};
use crate::plugin::scenes::SpawnedByPlugin;

/// A cut that is thinner than this share of the stoutest wood just heals.
const THINNEST_SHARE: f32 = 0.12;
/// Only so many cuts sprout, the stoutest first.
const MOST_WOUNDS: usize = 6;
/// The size of a shoot on a trunk, over its plant's.
const SHOOT_SCALE: f32 = 0.3;

/// Has a [`Plant`] sprout from its cuts, as a coppiced tree does. On a forest, it goes for all plants that are cut.
///
/// Each shoot is a small copy of the plant, grown by the same grammar, and a child of it. Cuts that come from a save have
/// their shoots at once.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_lsystem::prelude::*;
/// fn coppice(mut commands: Commands, assets: Res<AssetServer>) {
///     commands.spawn((Plant::new(assets.load("plants/willow.lsys")), Resprout::over(20.0)));
/// }
/// ```
#[derive(Component, Reflect, Clone, Copy, Debug, PartialEq)]
#[reflect(Component, Clone, Debug, PartialEq)]
#[type_path = "bevy_lsystem"]
#[non_exhaustive]
pub struct Resprout {
    /// How long a shoot takes to grow.
    pub seconds: f32,
}

impl Resprout {
    /// Shoots grow in so many `seconds` of virtual time.
    pub const fn over(seconds: f32) -> Self {
        Self { seconds }
    }
}

/// The segment of the cut that it grows from, and the share of the way along it.
#[derive(Component, Clone, Copy, PartialEq)]
pub(super) struct Shoot(usize, f32);

pub(super) fn sprout(
    plants: Query<(Entity, &Plant, &Resprout, &Remains, Option<&Children>), Or<(Changed<Remains>, Changed<Resprout>)>>,
    shoots: Query<(Entity, &Shoot, &Plant)>,
    mut commands: Commands,
) {
    for (entity, plant, resprout, remains, children) in &plants {
        let (skeleton, anatomy) = remains.shape.wood();
        let stub =
            |segment| Some(Shoot(segment, remains.portion.shares(anatomy, segment)?[1])).filter(|stub| stub.1 < 1.0);
        let radius = |&Shoot(segment, along): &Shoot| anatomy.radius(skeleton, segment, along);
        let mut wounds: Vec<_> = (0..skeleton.segments().len())
            .filter_map(stub)
            .filter(|stub| radius(stub) >= THINNEST_SHARE * anatomy.stoutest)
            .collect();
        wounds.sort_by(|a, b| radius(b).total_cmp(&radius(a)));
        wounds.truncate(MOST_WOUNDS);
        let mut sprouted = Vec::new();
        for (shoot, wound, shoot_state) in shoots.iter_many(children.into_iter().flatten()) {
            if wounds.contains(wound) && shoot_state == plant {
                sprouted.push(*wound)
            } else {
                commands.entity(shoot).try_despawn()
            }
        }
        for wound @ Shoot(segment, along) in wounds.into_iter().filter(|wound| !sprouted.contains(wound)) {
            let is_given = remains.cuts[..remains.given_cuts].iter().any(|cut| cut.segment as usize == segment);
            let (wood, share) = (&skeleton.segments()[segment], (radius(&wound) / anatomy.stoutest).min(1.0));
            let (count, mut draws) = (1 + (2.5 * share) as u32, Draws::new(segment as u64));
            let axis = heading_of(wood);
            let first_angle = TAU * draws.unit() as f32;
            for index in 0..count {
                let round = Quat::from_axis_angle(axis, first_angle + TAU * index as f32 / count as f32);
                let outward = round * axis.any_orthonormal_vector();
                let heading = (Vec3::Y + 0.3 * (outward + axis)).normalize();
                let rest = Transform {
                    translation: wood.start.lerp(wood.end, along) + (0.65 * outward - 0.1 * axis) * radius(&wound),
                    rotation: Quat::from_rotation_arc(Vec3::Y, heading)
                        * Quat::from_rotation_y(TAU * draws.unit() as f32),
                    scale: Vec3::splat(SHOOT_SCALE * share.sqrt() * (0.7 + 0.4 * draws.unit() as f32)),
                };
                let growth = if is_given { Growth::held_at(1.0) } else { Growth::over(resprout.seconds) };
                let shoot = commands
                    .spawn((
                        wound,
                        plant.clone(),
                        growth,
                        rest,
                        OnSegment { segment, rest },
                        SpawnedByPlugin::of(entity),
                    ))
                    .id();
                commands
                    .entity(entity)
                    .clone_components::<(Lod, ForestLevels, Looks, PlantMaterials, crate::plugin::Surroundings)>(shoot);
            }
        }
    }
}

/// A plant that is whole again, or no longer sprouts, has no shoots.
pub(super) fn despawn_shoots(
    removed: On<Remove, (Remains, Resprout)>,
    children: Query<&Children>,
    shoots: Query<Entity, With<Shoot>>,
    mut commands: Commands,
) {
    shoots
        .iter_many(children.get(removed.entity).into_iter().flatten())
        .for_each(|shoot| commands.entity(shoot).try_despawn());
}
