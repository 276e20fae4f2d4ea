//! Breaks the branches that the wind or a pusher overloads.
//!
//! Loads are tried at fixed ticks of virtual time, in air that has no easing, with gusts drawn by the count of ticks. So
//! where the frames fall changes nothing.

use std::sync::Arc;
use std::time::Duration;

use bevy::ecs::query::QueryItem;
use bevy::platform::collections::HashMap;
use bevy::prelude::*;
use bevy_lsystem_core::host::bake::FullSurfaces;
use bevy_lsystem_core::host::math::{Draws, smoothstep};
use bevy_lsystem_core::host::wind::{Field, PlantTraits, STEM_HEIGHT, pusher_force};
use bevy_lsystem_core::host::wood::{Load, Portion};

use super::debris_room::DebrisRoom;
use super::detail::order_meshes;
use super::exposed::{self, Exposure, Standing};
use super::remains::{Remains, Urgency};
use super::split::Split;
use crate::plugin::forest::{ForestMember, ForestPlantId};
use crate::plugin::growth::PlantBurn;
use crate::plugin::plant::{Grown, PlantCut, PlantCuts, Shape};
use crate::plugin::wind::{Traits, WindState, traits_of};

/// A plant loses at most one branch in a tick.
const TICK: Duration = Duration::from_millis(250);
/// Plants take their ticks at so many different moments, so that no frame has them all.
const TURNS: u128 = 16;
/// A frame that is longer than this many ticks skips the first.
const MOST_TICKS: u128 = 240;
/// A change of wind takes about this long to ease in.
const RISING_SECONDS: f32 = 1.2;
/// With this share of a gust, the load on a stem is as great as at the peak of its drawn swing.
const STEM_GUST_SHARE: f32 = 0.4;
/// The trees near the players are looked for once in so many ticks.
const TICKS_A_SEARCH: u128 = 8;

/// Lets the wind and [`Pusher`](crate::Pusher)s break a [`Plant`](crate::Plant), wherever the bending stress passes the strength of
/// its wood. On a forest, it goes for the plants that have been taken out, and for those with `wind.law = beam` near the
/// [players](crate::WindRange).
///
/// The same wind and seed break the same branches in the same order, at any frame rate. Each break is a cut, and writes a [`BranchBroke`].
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_lsystem::prelude::*;
/// fn expose(mut commands: Commands, assets: Res<AssetServer>, mut wind: ResMut<Wind>) {
///     commands.spawn((Plant::new(assets.load("plants/oak.lsys")), StormDamage::default()));
///     *wind = Wind::STORM;
/// }
///
/// fn listen(mut breaks: MessageReader<BranchBroke>) {
///     breaks.read().for_each(|broke| info!("a crack at {}", broke.point));
/// }
/// ```
#[derive(Component, Reflect, Clone, Copy, Debug, PartialEq)]
#[reflect(Component, Default, Clone, Debug, PartialEq)]
#[type_path = "bevy_lsystem"]
#[require(Strain)]
#[non_exhaustive]
pub struct StormDamage {
    /// The stress that the wood bears, in pascals. Green wood has about 50 million.
    ///
    /// With none, a plant with `wind.law = beam` has its `wood.strength`. Other wood is as strong as its plant's shape needs:
    /// a gale takes a few twigs, a storm takes twigs and then
    /// limbs, and only a hurricane snaps the trunk.
    pub strength: Option<f32>,
    /// Decides the gusts, and which branches are weak.
    pub seed: u64,
    /// After how many seconds what has broken off is despawned: by default 30. With none, it stays.
    pub debris_seconds: Option<f32>,
}

impl Default for StormDamage {
    fn default() -> Self {
        Self { strength: None, seed: 0, debris_seconds: Some(30.0) }
    }
}

impl StormDamage {
    /// Sets the strength, in pascals.
    #[must_use]
    pub const fn with_strength(self, pascals: f32) -> Self {
        Self { strength: Some(pascals), ..self }
    }

    /// Sets the seed.
    #[must_use]
    pub const fn with_seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }
}

/// Written when a plant with [`StormDamage`] loses a branch.
#[derive(Message, Reflect, Clone, Debug, PartialEq)]
#[reflect(Clone, Debug, PartialEq)]
#[type_path = "bevy_lsystem"]
#[non_exhaustive]
pub struct BranchBroke {
    /// The plant.
    pub plant: Entity,
    /// Where in its skeleton it broke.
    pub cut: PlantCut,
    /// What broke off. It gets its [`CutPiece`](crate::CutPiece) within a few frames.
    pub piece: Entity,
    /// Where it broke, in the world.
    pub point: Vec3,
    /// The radius of the wood there, in metres.
    pub radius: f32,
}

/// For how many ticks the wind has been strong enough to matter.
#[derive(Component, Default)]
pub(super) struct Strain(u32);

/// The trees that may break with no entity, each with its strain.
#[derive(Default)]
pub(super) struct Watched {
    exposure: Exposure,
    strains: HashMap<(Entity, ForestPlantId), Strain>,
    /// The number of the last search for them.
    search: Option<u128>,
}

/// On a piece that will be despawned.
#[derive(Component)]
pub(super) struct Debris {
    seconds_left: f32,
    /// A storm will break more off such plants, and each break would otherwise mesh the whole plant again.
    _full: Arc<FullSurfaces>,
}

impl Debris {
    pub fn new(seconds_left: f32, shape: &Shape) -> Self {
        Self { seconds_left, _full: shape.full_surfaces() }
    }
}

type Exposed =
    (Entity, &'static StormDamage, &'static mut Strain, &'static Grown, &'static GlobalTransform, Traits, Condition);
type Condition = (Option<&'static Remains>, Option<&'static PlantCuts>, Option<&'static PlantBurn>, Has<ForestMember>);

/// One plant in a storm.
struct Strained<'a> {
    shape: &'a Shape,
    place: &'a GlobalTransform,
    traits: PlantTraits,
    burn: f32,
    damage: StormDamage,
}

pub(super) fn strain(world: &mut World, plants: &mut QueryState<Exposed>, mut watched: Local<Watched>) {
    let time = world.resource::<Time>();
    let (now, turn_nanos) = (time.elapsed(), TICK.as_nanos() / TURNS);
    let [first, last] = [now - time.delta(), now].map(|at| at.as_nanos() / turn_nanos);
    let Watched { exposure, strains, search } = &mut *watched;
    for turn in first.max(last.saturating_sub(MOST_TICKS * TURNS)) + 1..=last {
        if search.replace(turn / TURNS / TICKS_A_SEARCH) != *search {
            *exposure = world.run_system_cached(exposed::find).unwrap_or_default();
            let mut before = std::mem::take(strains);
            let keys = exposure.trees.iter().map(|tree| (tree.forest, tree.id));
            strains.extend(keys.map(|key| (key, before.remove(&key).unwrap_or_default())));
        }
        let (weather, seconds_ago) =
            (world.resource::<WindState>(), (now.as_nanos() - turn * turn_nanos) as f32 * 1e-9);
        let field = weather.air.settled_field(weather.field.season(), seconds_ago);
        let has_turn = |traits: PlantTraits| (traits.phase * TURNS as f32) as u128 % TURNS == turn % TURNS;
        let of_entity = |(entity, &damage, mut strain, grown, place, traits, condition): QueryItem<Exposed>| {
            let (traits, (remains, cuts, burn, is_member)) =
                (Some(traits_of(traits)).filter(|&it| has_turn(it))?, condition);
            if is_member && grown.shape.rig.is_beam() && exposure.is_left_behind(place.translation()) {
                return None;
            }
            let portion = || match remains.filter(|remains| remains.is_for(grown, cuts)) {
                Some(remains) => remains.portion.clone(),
                None => cuts.cloned().unwrap_or_default().portion(&grown.shape).into(),
            };
            let plant = Strained { shape: &grown.shape, place, traits, burn: burn.map_or(0.0, |burn| burn.0), damage };
            Some((entity, plant.breaking(&mut strain, portion, &field)?, damage))
        };
        let mut breaks: Vec<_> = plants.iter_mut(world).filter_map(of_entity).collect();
        for tree @ &Standing { forest, id, traits, burn, damage, .. } in
            exposure.trees.iter().filter(|it| has_turn(it.traits))
        {
            let Some(strain) = strains.get_mut(&(forest, id)) else { continue };
            let plant = Strained { shape: &tree.shape, place: &tree.place, traits, burn, damage };
            if let Some(broken) = plant.breaking(strain, || tree.portion.clone(), &field) {
                strains.remove(&(forest, id));
                let entity = world.run_system_cached_with(exposed::take_out, (forest, id)).ok().flatten();
                breaks.extend(entity.map(|entity| (entity, broken, damage)));
            }
        }
        for (plant, (cut, push), damage) in breaks {
            world.remove_resource::<DebrisRoom>();
            let piece = world.spawn_empty().id();
            if let Some((point, radius)) =
                (Split { plant, cut, piece, push, seconds: damage.debris_seconds }).apply(world)
            {
                [plant, piece].into_iter().for_each(|entity| order_meshes(world, entity, Urgency::AfterTheLast));
                world.write_message(BranchBroke { plant, cut, piece, point, radius });
            }
        }
    }
}

impl Strained<'_> {
    /// Gives where it breaks, and the way that the wind blows.
    fn breaking(
        &self,
        strain: &mut Strain,
        portion: impl FnOnce() -> Arc<Portion>,
        field: &Field,
    ) -> Option<(PlantCut, Vec3)> {
        let Self { shape, place, traits, burn, damage } = *self;
        let (toughness, size) = (shape.model.is_none().then(|| shape.toughness())?, shape.rig.header().size);
        let (middle, snow_and_wetness) =
            (place.transform_point(Vec3::Y * (0.4 * size)), field.snow_and_wetness(traits.wind_slot));
        let sheltering = field.sheltering(place.translation(), STEM_HEIGHT * size * place.scale().y.abs());
        let force_in = |gust: f32| field.mean_force(middle, traits.wind_slot, sheltering, gust);
        let is_strong = force_in(1.0).length() > toughness.safe_force(damage.strength, snow_and_wetness);
        strain.0 = if is_strong { strain.0.saturating_add(1) } else { 0 };
        let reach = shape.rig.bounds.reach() * place.scale().abs().max_element();
        let pushers: Vec<_> = field
            .pushers()
            .filter(|(sphere, _)| sphere.xyz().distance(place.translation()) < sphere.w + reach)
            .collect();
        if !is_strong && pushers.is_empty() {
            return None;
        }
        // The trees of a forest share a seed and a few shapes, and must not all lose the same limbs.
        let draws = Draws::new(damage.seed);
        let draws = if shape.rig.is_beam() { draws.at(traits.phase.to_bits().into()) } else { draws };
        let seconds = strain.0 as f32 * TICK.as_secs_f32();
        let gust = 2.0 * draws.at(u64::MAX).at(strain.0.into()).unit() as f32 - 1.0;
        let [wind, on_stems] =
            [gust, STEM_GUST_SHARE * gust].map(|gust| force_in(gust) * smoothstep(0.0, RISING_SECONDS, seconds));
        let into_plant = place.rotation().inverse();
        let push_at = |point: Vec3| {
            let push = |&(sphere, force): &(Vec4, f32)| {
                pusher_force((place.transform_point(point) - sphere.xyz()) / sphere.w, force)
            };
            into_plant * pushers.iter().map(push).sum::<Vec3>()
        };
        let (push_at, foliage) = ((!pushers.is_empty()).then_some(push_at), shape.foliage(field, burn));
        let load =
            Load { wind: into_plant * wind, on_stems: on_stems.length(), push_at, foliage, seconds, snow_and_wetness };
        let (segment, along) = toughness.breaking(shape.wood(), &portion(), &load, (damage.strength, draws))?;
        Some((PlantCut::new(segment as u32, along), wind))
    }
}

pub(super) fn clear_debris(mut pieces: Query<(Entity, &mut Debris)>, time: Res<Time>, mut commands: Commands) {
    for (entity, mut debris) in &mut pieces {
        debris.seconds_left -= time.delta_secs();
        if debris.seconds_left < 0.0 {
            commands.entity(entity).try_despawn();
        }
    }
}
