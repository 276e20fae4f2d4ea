//! Saves where a piece has come to rest, and puts it where the save says.
//!
//! A piece falls on each player's machine, and may end up a little elsewhere on each. The player who cut it says where it
//! lies. After that, whoever moves it does.

use bevy::ecs::entity::EntityHashMap;
use bevy::prelude::*;
use bevy::transform::helper::TransformHelper;
use bevy_lsystem_core::host::forest::{FactId, Pose};

use super::piece::CutPiece;
use super::saved::SavedPiece;
use crate::plugin::forest::{ForestStates, write_facts};

/// A piece is at rest once it has been still for so many seconds.
const SECONDS_TO_REST: f32 = 0.5;
/// If the player who cut it has not said where it lies after so many, this one does.
const SECONDS_TO_WAIT: f32 = 3.0;
/// A piece that does not stop for so many seconds after the save has said where it lies, as when this machine has no collider
/// for the ground there, is made anew in that place.
const SECONDS_TO_GIVE_UP: f32 = 10.0;
/// What moves less than this, in metres and in radians, is still.
const STILL: f32 = 0.005;
/// A piece that has moved less than this since it came to rest is not saved again.
const UNMOVED: f32 = 0.03;

#[derive(Component)]
pub(super) struct Rest {
    /// The newest fact that says where it lies.
    fact: Option<FactId>,
    progress: Progress,
    /// How long it has moved since that fact came from another player.
    seconds_called: f32,
}

#[derive(Clone, Copy)]
enum Progress {
    /// It has not come to rest since it was cut, here or by another player.
    Falling { was_cut_here: bool },
    /// Once it is still, it is to be put where another player says.
    Called(Pose),
    /// It has been put there, and a physics engine may yet shift it.
    Settling,
    /// It has lain still here.
    Lying(Pose),
}

impl Rest {
    pub fn falling(was_cut_here: bool) -> Self {
        Self { fact: None, progress: Progress::Falling { was_cut_here }, seconds_called: 0.0 }
    }

    pub fn lying((fact, pose): (FactId, Pose)) -> Self {
        Self { fact: Some(fact), progress: Progress::Lying(pose), seconds_called: 0.0 }
    }

    /// Follows what the save says now. It is `false` if the piece must be made anew.
    pub fn follow(rest: &mut Mut<Self>, newest: Option<(FactId, Pose)>) -> bool {
        match newest {
            Some((fact, pose)) if rest.fact != Some(fact) => {
                **rest = Self { fact: Some(fact), progress: Progress::Called(pose), seconds_called: 0.0 }
            }
            None => return rest.fact.is_none(),
            Some(_) => {}
        }
        rest.seconds_called < SECONDS_TO_GIVE_UP
    }
}

/// It is `None` for a place that cannot be saved.
pub(super) fn in_forest(forest: &GlobalTransform, place: &Transform) -> Option<Pose> {
    let position = forest.affine().inverse().transform_point3(place.translation);
    Some(Pose { position, rotation: (forest.rotation().inverse() * place.rotation).normalize() }).filter(Pose::is_valid)
}

pub(super) fn in_world(forest: &GlobalTransform, pose: Pose) -> Transform {
    Transform::from_translation(forest.transform_point(pose.position)).with_rotation(forest.rotation() * pose.rotation)
}

fn is_within(a: Pose, b: Pose, most: f32) -> bool {
    // For a small turn, this is half of its angle.
    let turn = (a.rotation.inverse() * b.rotation).xyz().length();
    a.position.distance(b.position) <= most && 2.0 * turn <= most
}

/// The pieces that move or have just stopped, each with where it was last seen to move, and the seconds since.
#[derive(Default)]
pub(super) struct Watched(EntityHashMap<Option<(Pose, f32)>>);

/// A piece that the game has given a parent is being carried, and stays saved where it last lay.
pub(super) fn watch(
    mut queries: ParamSet<(
        Query<Entity, (With<Rest>, Without<ChildOf>, Or<(Changed<Transform>, Changed<Rest>, Added<CutPiece>)>)>,
        Query<(&SavedPiece, &mut Rest, &mut Transform), (With<CutPiece>, Without<ChildOf>)>,
        TransformHelper,
    )>,
    (mut states, time): (ResMut<ForestStates>, Res<Time>),
    mut watched: Local<Watched>,
    mut commands: Commands,
) {
    queries.p0().iter().for_each(|entity| _ = watched.0.entry(entity).or_default());
    watched.0.retain(|&entity, seen| {
        let Ok(&saved) = queries.p1().get(entity).map(|(saved, ..)| saved) else { return false };
        let (Ok(forest), mut pieces) = (queries.p2().compute_global_transform(saved.forest), queries.p1()) else {
            return false;
        };
        let Ok((_, mut rest, mut transform)) = pieces.get_mut(entity) else { return false };
        let Some(pose) = in_forest(&forest, &transform) else { return false };
        let still = seen.filter(|&(before, _)| is_within(before, pose, STILL));
        let (_, seconds) =
            *seen.insert(still.map_or((pose, 0.0), |(before, seconds)| (before, seconds + time.delta_secs())));
        if matches!(rest.progress, Progress::Called(_) | Progress::Settling) && seconds == 0.0 {
            rest.seconds_called += time.delta_secs();
            if rest.seconds_called >= SECONDS_TO_GIVE_UP {
                states.check_pieces_of(saved.forest, saved.plant);
            }
        }
        let is_where_it_lay = matches!(rest.progress, Progress::Lying(lay) if is_within(lay, pose, UNMOVED));
        match rest.progress {
            _ if is_where_it_lay => return false,
            _ if seconds < SECONDS_TO_REST => return true,
            Progress::Falling { was_cut_here: false } if seconds < SECONDS_TO_WAIT => return true,
            Progress::Called(to) => {
                *transform = in_world(&forest, to).with_scale(transform.scale);
                (rest.progress, *seen) = (Progress::Settling, None);
                return true;
            }
            Progress::Settling => {}
            Progress::Falling { .. } | Progress::Lying(_) => commands.queue(move |world: &mut World| {
                let SavedPiece { forest, plant, id, .. } = saved;
                let fact = write_facts(world, forest, |journal, layout| {
                    journal.rest_piece(&layout.scatter, plant.to_engine(), id, pose)
                });
                if let Some((fact, mut rest)) = fact.zip(world.get_mut::<Rest>(entity)) {
                    rest.fact = Some(fact);
                }
            }),
        }
        rest.progress = Progress::Lying(pose);
        false
    });
}
