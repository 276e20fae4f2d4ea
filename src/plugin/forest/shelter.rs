//! Keeps the air's map of the shelter up with the trees, the ground, the wind's direction and the players.

use std::sync::Arc;
use std::time::Duration;

use bevy::math::{Affine3A, DVec2};
use bevy::platform::collections::HashSet;
use bevy::prelude::*;
use bevy::tasks::futures::check_ready;
use bevy::tasks::{AsyncComputeTaskPool, Task};
use bevy_lsystem_core::host::wind::{Landscape, SHELTER_SIDE, ShelterMap};

use super::id::ForestPlantId;
use super::layout::{LayerPlant, Layout};
use super::state::ForestStates;
use crate::plugin::slices::pause;
use crate::plugin::wind::{Players, Wind, WindState};

/// The map is made again once its player has gone so many cells, or the wind has turned by an angle of this cosine.
const STRAY_CELLS: f32 = 12.0;
const TURNED: f32 = 0.99;
/// It follows edits no more often than this, since a storm makes them all the time.
const EDIT_INTERVAL: Duration = Duration::from_secs(3);
/// A layer counts if its plants can be taller than this share of a cell, and are farther apart than this one.
const LEAST_HEIGHT: f32 = 2.0 / 3.0;
const LEAST_SPACING: f64 = 0.25;
/// The share of its shelter that a bare tree gives.
const BARE_SHELTER: f32 = 0.4;

/// On a [`Forest`](super::Forest), has its trees and its ground shape the wind round the first player: for all plants, for
/// grass and for the [`WindQuery`](crate::WindQuery).
///
/// [`Wind::speed`] is then the speed 10 m above open, level ground. The wind is faster higher up and on a ridge, and slower
/// inside a stand and behind it. Broad gusts roll over the trees. It follows felling and planting within a few seconds.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_lsystem::prelude::*;
/// fn plant(mut commands: Commands, assets: Res<AssetServer>) {
///     commands.spawn((Forest::new(assets.load("valley.forest.ron")), WindShelter::default()));
/// }
/// ```
#[derive(Component, Reflect, Clone, Copy, Debug, PartialEq)]
#[reflect(Component, Default, Clone, Debug, PartialEq)]
#[type_path = "bevy_lsystem"]
#[non_exhaustive]
pub struct WindShelter {
    /// How far from the player it is worked out, in metres: by default 240, and held to between 20 and 5,000. That is 40 of
    /// its cells. Farther away, the wind is the mean of that within.
    ///
    /// A layer gives shelter only if its spacing is at least 1/160 of this, and its plants can be 1/60 of it tall: by default
    /// 1.5 m and 4 m.
    pub reach: f32,
}

impl Default for WindShelter {
    fn default() -> Self {
        Self { reach: 240.0 }
    }
}

/// One forest, as it was when a map was ordered.
struct Source {
    forest: Entity,
    layout: Arc<Layout>,
    place: Affine3A,
    listed: HashSet<ForestPlantId>,
}

/// All that a landscape is made from.
struct Survey {
    sources: Vec<Source>,
    centre: Vec2,
    cell: f32,
    bareness: f32,
}

#[derive(Resource, Default)]
pub(super) struct Sheltering {
    /// The last that was ordered, and when.
    survey: Option<(Arc<Survey>, Duration)>,
    way: Vec2,
    landscape: Option<Arc<Landscape>>,
    task: Option<Task<(Arc<Landscape>, ShelterMap)>>,
}

impl Sheltering {
    pub fn is_in_use(&self) -> bool {
        self.survey.is_some()
    }

    /// Whether its first map is still being made.
    pub fn is_loading(&self) -> bool {
        self.task.is_some() && self.landscape.is_none()
    }
}

pub(super) fn update(
    forests: Query<(Entity, &WindShelter, &GlobalTransform)>,
    (states, players): (Res<ForestStates>, Players),
    (wind, time): (Res<Wind>, Res<Time>),
    mut weather: ResMut<WindState>,
    mut sheltering: ResMut<Sheltering>,
) {
    let grown = forests.iter().filter_map(|(forest, shelter, place)| {
        let state = states.0.get(&forest).filter(|state| !state.is_idle && place.affine().inverse().is_finite())?;
        Some((forest, state.layout.as_ref()?, place.affine(), &state.listed, shelter.reach))
    });
    let grown: Vec<_> = grown.collect();
    let Some((centre, _)) = players.all().first().copied().filter(|_| !grown.is_empty()) else {
        *sheltering = default();
        return weather.air.set_shelter(None);
    };
    let cell = grown.iter().map(|it| it.4).fold(20.0, f32::max).min(5000.0) / 40.0;
    // A map that was ordered before the world's origin moved would lie in the wrong place.
    let has_jumped = sheltering.survey.as_ref().is_some_and(|(survey, _)| {
        survey
            .sources
            .iter()
            .zip(&grown)
            .any(|(source, now)| source.place.translation.distance(now.2.translation) > STRAY_CELLS * cell)
    });
    if let Some(task) = sheltering.task.as_mut().filter(|_| !has_jumped) {
        let Some((landscape, map)) = check_ready(task) else { return };
        (sheltering.landscape, sheltering.task) = (Some(landscape), None);
        weather.air.set_shelter(Some(map));
    }
    let (centre, bareness) = (centre.xz(), weather.field.bareness());
    let is_current = sheltering.survey.as_ref().is_some_and(|(survey, ordered)| {
        let is_alike =
            |(source, (forest, layout, place, listed, _)): (&Source, &(_, &Arc<Layout>, _, &HashSet<_>, _))| {
                let is_edited = !Arc::ptr_eq(&source.layout, layout) || source.listed.len() != listed.len();
                source.forest == *forest
                    && source.place == *place
                    && !(is_edited
                        && (time.elapsed() >= *ordered + EDIT_INTERVAL || !source.layout.places_like(layout)))
            };
        (survey.cell, survey.sources.len()) == (cell, grown.len())
            && survey.centre.distance(centre) < STRAY_CELLS * cell
            && (survey.bareness - bareness).abs() < 0.2
            && survey.sources.iter().zip(&grown).all(is_alike)
    });
    let way = wind.direction.xz().normalize_or(Vec2::X);
    if is_current && way.dot(sheltering.way) > TURNED {
        return;
    }
    if !is_current {
        let source = |&(forest, layout, place, listed, _): &(_, &Arc<Layout>, _, &HashSet<_>, _)| Source {
            forest,
            layout: layout.clone(),
            place,
            listed: listed.clone(),
        };
        let survey = Survey { sources: grown.iter().map(source).collect(), centre, cell, bareness };
        sheltering.survey = Some((Arc::new(survey), time.elapsed()));
    }
    let (known, Some((survey, _))) = (sheltering.landscape.clone().filter(|_| is_current), sheltering.survey.clone())
    else {
        return;
    };
    sheltering.way = way;
    sheltering.task = Some(AsyncComputeTaskPool::get().spawn(async move {
        let landscape = match known {
            Some(known) => known,
            None => Arc::new(survey.landscape().await),
        };
        let map = landscape.shelter(Vec3::new(way.x, 0.0, way.y));
        (landscape, map)
    }));
}

impl Survey {
    async fn landscape(&self) -> Landscape {
        pause().await;
        let size = self.cell * SHELTER_SIDE as f32;
        let inverses = Vec::from_iter(self.sources.iter().map(|source| source.place.inverse()));
        let ground = |at: Vec2| {
            self.sources.iter().zip(&inverses).find_map(|(source, inverse)| {
                let local = inverse.transform_point3(Vec3::new(at.x, source.place.translation.y, at.y));
                let height = source.layout.scatter.ground.height(local.xz().as_dvec2())?;
                Some(source.place.transform_point3(local.with_y(height as f32)).y)
            })
        };
        let mut landscape = Landscape::new(self.centre, size, ground);
        for (source, inverse) in self.sources.iter().zip(&inverses) {
            let corners = [Vec2::ONE, Vec2::NEG_ONE, Vec2::new(1.0, -1.0), Vec2::new(-1.0, 1.0)].map(|corner| {
                let at = self.centre + 0.5 * size * corner;
                inverse.transform_point3(Vec3::new(at.x, source.place.translation.y, at.y)).xz().as_dvec2()
            });
            let area =
                [corners.into_iter().fold(DVec2::MAX, DVec2::min), corners.into_iter().fold(DVec2::MIN, DVec2::max)];
            for layer in 0..source.layout.layers.len() {
                self.add_layer(source, (layer, area), &mut landscape).await;
            }
        }
        landscape
    }

    async fn add_layer(&self, source: &Source, (layer, [min, max]): (usize, [DVec2; 2]), landscape: &mut Landscape) {
        let (layout, axes) = (&*source.layout, source.place.matrix3);
        let (resolved, width, height) = (&layout.layers[layer], axes.x_axis.length(), axes.y_axis.length());
        let sizes = Vec::from_iter(resolved.variants.iter().map(|variant| variant.shape.size().crown()));
        let tallest =
            sizes.iter().map(|size| size.y).fold(0.0, f32::max) * layout.scatter.largest_scale(layer) * height;
        if tallest < LEAST_HEIGHT * self.cell || resolved.scatter.spacing * f64::from(width / self.cell) < LEAST_SPACING
        {
            return;
        }
        let mut cells = layout.scatter.cells_between(layer, min, max).peekable();
        while cells.peek().is_some() {
            pause().await;
            let mut placer = layout.scatter.placer();
            for placed in cells.by_ref().take(4096).filter_map(|cell| placer.plant(layer, cell)) {
                let (id, found) = (layout.id(layer, &placed), LayerPlant { layer, placed });
                let shape = &layout.variant(found).shape;
                if source.listed.contains(&id) || layout.scatter.changes.is_removed(id.to_engine()) {
                    continue;
                }
                let left = layout.cuts(found).map_or(1.0, |cuts| cuts.portion(shape).share_of_plant(shape.anatomy()));
                let in_season = if shape.is_evergreen() { 1.0 } else { 1.0.lerp(BARE_SHELTER, self.bareness) };
                let size = sizes[resolved.variant_of(&placed)] * (placed.scale * placed.age);
                let at = source.place.transform_point3(placed.position).xz();
                landscape.add_tree(at, size.x * width, size.y * height, left * in_season);
            }
        }
    }
}
