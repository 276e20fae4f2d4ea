//! Decides what each view draws of each forest.

use std::ops::Range;

use bevy::math::bounding::BoundingVolume;
use bevy::platform::collections::HashMap;
use bevy::prelude::*;
use bevy::render::render_resource::{BufferUsages, RawBufferVec};
use bevy::render::renderer::{RenderDevice, RenderQueue};
use bevy_lsystem_core::host::bake::{FARTHEST_DRIFT, LevelSet, NearTwigs};
use bevy_lsystem_core::host::wind::{PlantTraits, StrongestForce, phase_at};

use super::frustum::{Overlap, Volume};
use super::grass_cull::{GrassDraws, GrassView};
use super::scene::{BatchContent, DrawnLayer, ExtractedForests};
use super::tile::{Cylinder, Extent, Tile};
use super::variant::DrawnVariant;
use crate::plugin::lod::{LevelRule, Sighting, Viewers, WHOLE_DITHER};
use crate::plugin::render::air::FrameAir;
use crate::plugin::render::instance::Instance;
use crate::plugin::render::internals::{DrawnView, DrawnViews};
use crate::plugin::render::look_table::LookTable;
use crate::plugin::render::pose::{PlantId, PoseList, PoseRequest};
use crate::plugin::render::tag::TwigRole;

/// The index of the impostor among the levels, and the number of meshes before it.
pub(crate) const IMPOSTOR_INDEX: usize = LevelSet::Forest.transitions().len();
/// Drawing so many impostors that are out of view is cheaper than another draw.
const LONGEST_GAP: usize = 64;

/// What one view draws of one layer.
#[derive(Default)]
pub(crate) struct LayerDraws {
    /// By variant and level, in the buffer of near plants: where the whole ones start, the fading ones, and the end.
    meshes: Vec<[u32; 3]>,
    /// By variant and mesh, in the same buffer: the solid twigs.
    twigs: Vec<((usize, usize), Range<u32>)>,
    /// Nearest first: a tile, and a run of its blocks.
    pub impostors: Vec<(usize, Range<usize>)>,
    /// By the shape of their blades, in the buffer of patches.
    pub patches: Vec<Range<u32>>,
}

impl LayerDraws {
    pub fn all_near(&self) -> Range<u32> {
        self.meshes.first().zip(self.meshes.last()).map_or(0..0, |(first, last)| first[0]..last[2])
    }

    pub fn near(&self, variant: usize, level_index: usize, content: BatchContent) -> Range<u32> {
        let [whole, fading, end] = self.meshes.get(variant * IMPOSTOR_INDEX + level_index).copied().unwrap_or_default();
        match content {
            BatchContent::All => whole..end,
            BatchContent::Whole => whole..fading,
            BatchContent::Fading => fading..end,
            BatchContent::Twigs(..) => self
                .twigs
                .iter()
                .find(|(key, _)| *key == (variant, level_index))
                .map_or(0..0, |(_, range)| range.clone()),
        }
    }
}

#[derive(Resource)]
pub(crate) struct ViewDraws {
    /// By forest and layer: each view, and what it draws.
    pub layers: HashMap<(Entity, usize), Vec<(Entity, LayerDraws)>>,
    pub near: RawBufferVec<Instance>,
    pub grass: GrassDraws,
    /// By variant and level: the whole plants, and the fading ones.
    buckets: Vec<[Vec<Instance>; 2]>,
}

impl Default for ViewDraws {
    fn default() -> Self {
        Self { layers: default(), near: RawBufferVec::new(BufferUsages::VERTEX), grass: default(), buckets: Vec::new() }
    }
}

pub(super) fn cull(
    forests: Res<ExtractedForests>,
    views: DrawnViews,
    air: Res<FrameAir>,
    looks: Res<LookTable>,
    mut poses: ResMut<PoseList>,
    draws: ResMut<ViewDraws>,
    (device, queue): (Res<RenderDevice>, Res<RenderQueue>),
) {
    let ViewDraws { layers, near, grass, buckets } = draws.into_inner();
    layers.clear();
    near.clear();
    grass.begin(device.limits().max_texture_dimension_2d);
    if forests.0.is_empty() {
        return;
    }
    let strongest = StrongestForce::new(&air.field);
    let has_other_cameras = views.iter().filter(|view| view.shadow_density.is_none()).count() > 1;
    // Cameras come first, and so get the room for poses if it is short.
    for DrawnView { entity, position, has_motion_vectors, frustum, cascade, shadow_density } in views.iter() {
        let is_camera = shadow_density.is_none();
        let volume = if is_camera { Volume::of_camera(frustum) } else { Volume::of_light(frustum, cascade) };
        for forest in forests.0.iter().filter(|forest| forest.is_visible && (is_camera || forest.casts_shadows)) {
            let (volume, eyes, scale) = (
                volume.in_space_of(&forest.place),
                forest.viewers.positions_in(&forest.place),
                forest.place.scale().abs(),
            );
            let drawn = forest.layers.iter().enumerate().filter(|(_, layer)| is_camera || layer.casts_shadows);
            for (index, layer) in drawn {
                if let Some(blades) = &layer.grass {
                    let sight = GrassView {
                        forest: forest.entity,
                        eye: forest.place.affine().inverse().transform_point3(position),
                        has_motion_vectors,
                        volume: &volume,
                        eyes: &eyes,
                        scale: scale.max_element(),
                        viewers: &forest.viewers,
                        air: &air,
                    };
                    let patches = grass.cull((layer, blades), &sight);
                    layers
                        .entry((forest.entity, index))
                        .or_default()
                        .push((entity, LayerDraws { patches, ..default() }));
                    continue;
                }
                buckets.resize_with(buckets.len().max(layer.variants.len() * IMPOSTOR_INDEX), default);
                let mut culler = Culler {
                    layer,
                    place: &forest.place,
                    scales: [scale.min_element(), scale.max_element()],
                    volume: &volume,
                    eyes: &eyes,
                    viewers: &forest.viewers,
                    rule: LevelRule {
                        transitions: LevelSet::Forest.transitions(),
                        shadow_density,
                        fade_width: air.fade_width,
                    },
                    has_other_cameras,
                    air: &air,
                    strongest: &strongest,
                    looks: &looks,
                    poses: &mut poses,
                    buckets,
                    has_twigs: &|variant| is_camera && forest.with_twigs.contains(&(index, variant)),
                    twigs: Vec::new(),
                };
                let (impostors, mut near_twigs) = (culler.tiles(), culler.twigs);
                near_twigs.sort_by_key(|&(key, _)| key);
                let twigs = Vec::from_iter(near_twigs.chunk_by(|a, b| a.0 == b.0).map(|alike| {
                    let start = near.len() as u32;
                    near.extend(alike.iter().map(|&(_, twig)| twig));
                    (alike[0].0, start..near.len() as u32)
                }));
                let meshes = buckets[..layer.variants.len() * IMPOSTOR_INDEX].iter_mut().map(|[whole, fading]| {
                    let (start, middle) = (near.len(), near.len() + whole.len());
                    near.extend(whole.drain(..).chain(fading.drain(..)));
                    [start, middle, near.len()].map(|index| index as u32)
                });
                let listed = LayerDraws { meshes: meshes.collect(), twigs, impostors, ..default() };
                layers.entry((forest.entity, index)).or_default().push((entity, listed));
            }
        }
    }
    near.write_buffer(&device, &queue);
    grass.patches.write_buffer(&device, &queue);
}

/// One layer in one view. Its volume and its eyes are in the forest's space.
struct Culler<'a> {
    layer: &'a DrawnLayer,
    place: &'a GlobalTransform,
    /// The forest's least and greatest.
    scales: [f32; 2],
    volume: &'a Volume,
    eyes: &'a [Vec3],
    viewers: &'a Viewers,
    rule: LevelRule<'static>,
    has_other_cameras: bool,
    air: &'a FrameAir,
    strongest: &'a StrongestForce,
    looks: &'a LookTable,
    poses: &'a mut PoseList,
    buckets: &'a mut [[Vec<Instance>; 2]],
    /// Whether a variant shows solid twigs in this view, and those that are listed, by variant and mesh.
    has_twigs: &'a dyn Fn(usize) -> bool,
    twigs: Vec<((usize, usize), Instance)>,
}

/// A tile or a block that is in view.
struct VisibleExtent {
    overlap: Overlap,
    distance: f32,
    /// The most pixels that a metre of it takes.
    density: f32,
    may_have_meshes: bool,
    force: f32,
}

impl Culler<'_> {
    /// How far any plant can be from where it is at rest.
    fn margin(&self, force: f32) -> f32 {
        let margins = self.layer.variants.iter().map(|variant| self.margin_of(variant, force));
        margins.fold(0.0, f32::max) * self.layer.largest_scale
    }

    /// At a scale of 1, with the leaves that fall from it.
    fn margin_of(&self, variant: &DrawnVariant, force: f32) -> f32 {
        let (rig, has_falling) = (&variant.rig.rig, self.rule.shadow_density.is_none() && self.air.field.leaves_fall());
        rig.bounds.margin(force).max(f32::from(has_falling) * FARTHEST_DRIFT * rig.header().size)
    }

    /// `margins` are those in the open wind, and at a pusher.
    fn sight(&self, extent: &Extent, margins: [f32; 2]) -> Option<VisibleExtent> {
        let ([least, greatest], bounds) = (self.scales, &extent.bounds);
        let radius = (bounds.half_size().length() + extent.largest_diameter) * greatest;
        let force = self.strongest.within(self.place.transform_point(bounds.center().into()), radius, false);
        let overlap = self.volume.overlap(bounds, margins[usize::from(force.is_infinite())]);
        if overlap == Overlap::Outside {
            return None;
        }
        let distances = self.eyes.iter().map(|&eye| least * bounds.closest_point(eye).distance(eye.into()));
        let (density, distance) = self.viewers.look_from(distances);
        let may_have_meshes = self.rule.shows_mesh(extent.largest_diameter * greatest, density);
        (distance < self.layer.distance * greatest).then_some(VisibleExtent {
            overlap,
            distance,
            density,
            may_have_meshes,
            force,
        })
    }

    /// Lists the near plants, and gives the runs of impostors.
    fn tiles(&mut self) -> Vec<(usize, Range<usize>)> {
        let layer = self.layer;
        let margins = [self.strongest.in_the_open(), f32::INFINITY].map(|force| self.margin(force));
        let sight = |(index, tile): (usize, &std::sync::Arc<Tile>)| Some((index, self.sight(&tile.extent?, margins)?));
        let mut seen: Vec<_> = layer.tiles.iter().enumerate().filter_map(sight).collect();
        seen.sort_unstable_by(|a, b| a.1.distance.total_cmp(&b.1.distance));
        let mut runs: Vec<(usize, Range<usize>)> = Vec::new();
        for (index, sighting) in seen {
            let tile = &*layer.tiles[index];
            let diagonal = tile.extent.map_or(0.0, |extent| 2.0 * extent.bounds.half_size().length());
            let is_within_reach = sighting.distance + diagonal * self.scales[1] < layer.distance * self.scales[1];
            if sighting.overlap == Overlap::Inside && is_within_reach && !sighting.may_have_meshes {
                runs.push((index, 0..tile.blocks.len()));
                continue;
            }
            let longest_gap = LONGEST_GAP * layer.variants.len() * tile.blocks.len() / tile.instances.len();
            for (block, extent) in tile.blocks.iter().enumerate() {
                let Some(sighting) = extent.and_then(|extent| self.sight(&extent, margins)) else { continue };
                match runs.last_mut() {
                    Some((last, run)) if *last == index && block - run.end <= longest_gap => run.end = block + 1,
                    _ => runs.push((index, block..block + 1)),
                }
                if sighting.may_have_meshes {
                    (0..layer.variants.len()).for_each(|variant| self.list_near(tile, block, variant, &sighting));
                }
            }
        }
        runs
    }

    fn list_near(&mut self, tile: &Tile, block: usize, variant_index: usize, sighting: &VisibleExtent) {
        let (variant, range) = (&self.layer.variants[variant_index], tile.range(variant_index, block..block + 1));
        let (diameter, margin) = (variant.rig.rig.header().diameter, self.margin_of(variant, sighting.force));
        if !self.rule.shows_mesh(diameter * self.layer.largest_scale * self.scales[1], sighting.density) {
            return;
        }
        let absent = (f32::from(WHOLE_DITHER) * (1.0 + tile.arrival - self.air.arrival_clock).max(0.0)).round() as i8;
        let (reach_from_root, is_block_inside) =
            (Cylinder::reach_from_root(variant) + margin, sighting.overlap == Overlap::Inside);
        // Telling whether a sphere is in view takes a fraction of the time, and settles it for most.
        let (volume, layer) = (self.volume, self.layer);
        let overlap_of = |instance: &Instance| match is_block_inside {
            true => Overlap::Inside,
            false => volume.overlap_round(instance.position, reach_from_root * instance.scale),
        };
        // Most of a block's plants are too far for a mesh, which their squared distance tells soonest.
        let mesh_reach = self.viewers.reach_of(self.rule.least_density(diameter * self.scales[1])) / self.scales[0];
        let twigs = layer.variants[variant_index].twigs.as_deref().filter(|_| (self.has_twigs)(variant_index));
        let finest_shadows = LevelRule { shadow_density: Some(f32::INFINITY), ..self.rule };
        let looks = self.looks.in_tiles.get(&tile.id);
        for (index, instance) in range.clone().zip(&tile.instances[range]) {
            let farthest = mesh_reach * instance.scale;
            if !self.eyes.iter().any(|eye| eye.distance_squared(instance.position) < farthest * farthest) {
                continue;
            }
            let overlap = overlap_of(instance);
            if overlap == Overlap::Outside {
                continue;
            }
            let scale = instance.scale * self.scales[1];
            let (density, distance) = self.viewers.look_at(self.place.transform_point(instance.position));
            let plant =
                Sighting { diameter: diameter * scale, density, share_of_reach: distance / (variant.reach * scale) };
            let is_seen = || {
                overlap == Overlap::Inside
                    || self.volume.touches(&Cylinder::of(instance, variant), margin * instance.scale)
            };
            // A removed plant has a negative scale.
            if scale <= 0.0 || !self.rule.shows_mesh(plant.diameter, density) {
                continue;
            }
            let Some(blend) = self.rule.choose(plant).filter(|_| is_seen()) else { continue };
            let mut request = PoseRequest {
                plant: PlantId::InForest { tile: tile.id, index: index as u32 },
                rig: &variant.rig,
                level_index: 0,
                world_from_local: self.place.affine() * instance.affine(),
                traits: PlantTraits {
                    age: instance.age(),
                    flex: 1.0,
                    wind_slot: 0,
                    phase: phase_at(instance.position),
                    cuts: default(),
                },
                pixels: diameter * scale * density,
                leans_when_small: true,
                is_shared: self.has_other_cameras
                    || blend.dither > 0
                    || finest_shadows.shows_mesh(plant.diameter, density),
            };
            let look = looks.and_then(|looks| looks.get(&(index as u32))).copied().unwrap_or_default();
            let mut shown = *instance;
            shown.scale *= plant.shrinkage();
            for level_index in blend.level..(blend.level + 2).min(IMPOSTOR_INDEX) {
                // One pattern of dither cannot fade a plant in and between levels at once.
                let dither = if absent > 0 {
                    (level_index == blend.dominant()).then_some(absent)
                } else {
                    blend.dither_of(level_index)
                };
                let Some(dither) = dither.filter(|&dither| dither < WHOLE_DITHER) else { continue };
                request.level_index = level_index;
                let slot = self.poses.slot(&request, &self.air.field);
                let shown = shown.with_look_and_dither(look.number, dither);
                let role = match twigs.filter(|_| level_index == 0 && dither == 0) {
                    Some(twigs) => self.list_twigs((variant_index, twigs), (shown, slot), margin),
                    None => TwigRole::None,
                };
                let bucket = &mut self.buckets[variant_index * IMPOSTOR_INDEX + level_index];
                bucket[usize::from(dither != 0 || look.is_faded)].push(shown.with_slot(slot, role));
            }
        }
    }

    /// Lists the solid twigs of a plant that has a slot, and gives what that makes of its own meshes.
    fn list_twigs(
        &mut self,
        (variant, twigs): (usize, &NearTwigs),
        (plant, slot): (Instance, u32),
        margin: f32,
    ) -> TwigRole {
        let (listed, place) = (self.twigs.len(), plant.affine());
        for (number, card) in self.air.viewers.near_cards(twigs, self.place.affine() * place) {
            let (base, reach) = (place.transform_point3(card.base), (2.0 * card.length + margin) * plant.scale);
            if self.volume.overlap_round(base, reach) != Overlap::Outside {
                self.twigs.push(((variant, card.mesh), plant.with_slot(slot, TwigRole::Twig(number))));
            }
        }
        if self.twigs.len() > listed { TwigRole::Cards } else { TwigRole::None }
    }
}
