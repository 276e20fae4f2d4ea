//! A forest whose files have loaded and whose variants have grown.

use std::sync::Arc;

use bevy::math::DVec2;
use bevy::prelude::*;
use bevy_lsystem_core::forest::Layer;
use bevy_lsystem_core::host::LimitsExt;
use bevy_lsystem_core::host::forest::{
    Changes, FILL, Fields, ForestFile, Ground, Placed, PlantPlacer, Scatter, ScatterLayer,
};
use bevy_lsystem_core::host::work::Limit;
use bevy_lsystem_core::{Diagnostic, Error, Limits};

use super::changes::cuts_now;
use super::id::ForestPlantId;
use super::named_files::{NamedFiles, SpeciesAsset};
use crate::plugin::plant::{Build, Plant, PlantCuts, Shape};
use crate::plugin::render::{BLOCK_CELLS, DrawnVariant, GrassLayout, Looks, MOST_BLOCKS};

/// With no `distance`, a plant is drawn to so many times its size.
pub(super) const DEFAULT_REACH: f32 = 40.0;
/// With no `distance`, grass is drawn to so many times its spacing.
const GRASS_REACH: f64 = 2000.0;
/// About how many tiles there are from a viewer to a layer's edge. Each costs a draw call for each variant.
const TILES_TO_EDGE: f64 = 3.0;

/// All that a layout is made from, with the builds perhaps still under way.
pub(super) struct LayoutInputs {
    pub file: Arc<ForestFile>,
    pub named: Arc<NamedFiles>,
    pub fields: Fields,
    pub seed: u64,
    /// The seed that it would have with no save.
    pub own_seed: u64,
    /// What has the spacings that a save has pinned.
    pub pins: Changes,
    pub ground: Ground,
    /// Counts the changes to the files, the ground and the fields.
    pub revision: u64,
    pub layers: Vec<LayerInputs>,
}

pub(super) struct LayerInputs {
    /// By species, and then by variant.
    pub builds: Vec<Vec<Arc<Build>>>,
    /// How far away it is drawn, if the game or the file says.
    pub distance: Option<f32>,
}

pub(crate) struct Variant {
    pub shape: Arc<Shape>,
    /// Held so that a new layout finds it again.
    pub build: Arc<Build>,
    /// How far away it is drawn, at a scale of 1.
    pub reach: f32,
}

/// All that is known of one layer.
pub(crate) struct ResolvedLayer {
    pub scatter: Arc<ScatterLayer>,
    /// The variants of all its species, in order.
    pub variants: Vec<Variant>,
    /// The variants as the renderer has them. There are none without a renderer.
    pub drawn: Arc<[DrawnVariant]>,
    /// How far away its farthest plant is drawn.
    pub distance: f64,
    /// The side of a tile.
    pub tile_cells: i32,
    pub grass: Option<GrassLayout>,
    /// Each species' asset, and the index of its first variant.
    species: Vec<(SpeciesAsset, usize)>,
}

/// One plant, and the index of its layer.
#[derive(Clone, Copy)]
pub(crate) struct LayerPlant {
    pub layer: usize,
    pub placed: Placed,
}

#[derive(Clone)]
pub(crate) struct Layout {
    pub scatter: Scatter,
    /// Layouts that differ only by edits share them.
    pub layers: Arc<[ResolvedLayer]>,
    pub warnings: Arc<[Diagnostic]>,
    /// The address of the file, the seed and the revision.
    origin: (usize, u64, u64),
    own_seed: u64,
}

impl LayoutInputs {
    pub fn are_ready(&self) -> bool {
        self.layers.iter().flat_map(|layer| &layer.builds).flatten().all(|build| build.outcome.get().is_some())
    }

    fn variants(&self, layer: usize, species: usize) -> Result<Vec<Variant>, Error> {
        let grown = self.layers[layer].builds[species].iter().filter_map(|build| Some((build, build.outcome.get()?)));
        let variant = |(build, outcome): (&Arc<Build>, &Result<Arc<Shape>, Error>)| {
            let shape = outcome.clone().map_err(|cause| self.file.blame_species(layer, species, &cause))?;
            Ok(Variant { shape, build: build.clone(), reach: 0.0 })
        };
        grown.map(variant).collect()
    }
}

impl ResolvedLayer {
    fn new(inputs: &LayoutInputs, index: usize) -> Result<Self, Error> {
        let (layer, assets) = (&inputs.file.description.layers[index], &inputs.named.species[index]);
        let by_species = (0..layer.species.len()).map(|species| inputs.variants(index, species));
        let by_species: Vec<_> = by_species.collect::<Result<_, _>>()?;
        let sizes = by_species.iter().map(|all| all.iter().map(|variant| variant.shape.size()).collect()).collect();
        let density = layer.density.as_ref().map(|map| inputs.named.maps.get(map));
        let scatter = Arc::new(ScatterLayer::new(layer.clone(), inputs.seed, density, sizes).pinned_by(&inputs.pins));
        let (wanted_distance, spacing) = (inputs.layers[index].distance, scatter.spacing);
        let (mut variants, mut drawn, mut first_variants) = (Vec::new(), Vec::new(), Vec::new());
        let mut distance = 0.0_f64;
        for (species, of_species) in layer.species.iter().zip(by_species) {
            let scale = species.scale.max as f32;
            first_variants.push(variants.len());
            for variant in of_species {
                let by_size = DEFAULT_REACH * variant.shape.rig.header().diameter;
                // Each plant's scale multiplies it.
                let reach = wanted_distance.map_or(by_size, |distance| distance / scale);
                distance = distance.max(f64::from(reach * scale));
                let twigs = variant.shape.near_twigs.clone();
                drawn.extend(variant.shape.gpu_rig().map(|rig| DrawnVariant { rig, reach, twigs }));
                variants.push(Variant { reach, ..variant });
            }
        }
        let blocks = (distance / spacing / TILES_TO_EDGE / f64::from(BLOCK_CELLS)).min(MOST_BLOCKS.into()) as u32;
        let mut tile_cells = BLOCK_CELLS * blocks.next_power_of_two() as i32;
        let grass = layer.grass.as_ref().map(|_| {
            distance = wanted_distance.map_or(GRASS_REACH * spacing, f64::from);
            let grass = GrassLayout::new(spacing, distance);
            tile_cells = grass.tile_cells();
            grass
        });
        let species = assets.iter().cloned().zip(first_variants).collect();
        Ok(Self { scatter, variants, drawn: drawn.into(), distance, tile_cells, grass, species })
    }

    pub fn description(&self) -> &Layer {
        &self.scatter.description
    }

    pub fn variant_of(&self, plant: &Placed) -> usize {
        self.species[usize::from(plant.species)].1 + usize::from(plant.variant)
    }

    pub(super) fn variants_of(&self, species: usize) -> &[Variant] {
        let end = self.species.get(species + 1).map_or(self.variants.len(), |(_, first)| *first);
        &self.variants[self.species[species].1..end]
    }

    /// The tile that a cell is in, and the cell's place within that tile.
    pub(super) fn in_tile(&self, cell: IVec2) -> (IVec2, IVec2) {
        let side = IVec2::splat(self.tile_cells);
        (cell.div_euclid(side), cell.rem_euclid(side))
    }

    /// The side of a tile, in the forest's units.
    pub fn tile_side(&self) -> f64 {
        f64::from(self.tile_cells) * self.scatter.spacing
    }
}

impl Layout {
    pub(super) fn new(inputs: LayoutInputs, limits: &Limits) -> Result<Self, Error> {
        let layers = (0..inputs.layers.len()).map(|index| ResolvedLayer::new(&inputs, index));
        let (layers, file) = (layers.collect::<Result<Arc<[_]>, _>>()?, &inputs.file);
        let scatter =
            Scatter::new(inputs.fields, inputs.ground, layers.iter().map(|layer| layer.scatter.clone()).collect())?;
        let (mut count, mut warnings) = (0.0, inputs.named.warnings.clone());
        for (index, resolved) in layers.iter().enumerate() {
            let spacing = resolved.scatter.spacing;
            // A strip narrower than a block still costs whole blocks.
            let (side, distance) = (f64::from(BLOCK_CELLS) * spacing, resolved.distance);
            let sides = 2.0 * scatter.half_size().min([distance; 2].into()).max([0.5 * side; 2].into());
            if resolved.grass.is_none() {
                count += FILL * sides.element_product().min(3.2 * distance * distance) / spacing.powi(2);
            } else if distance > GrassLayout::MOST_SPACINGS * spacing {
                let most = GrassLayout::MOST_SPACINGS;
                let message =
                    format!("`layers[{index}]`: grass reaches at most {most} times its `spacing`; lower `distance`");
                return Err(file.past_limit(index, message));
            }
            limits.check(Limit::Plants, count as u64).map_err(|excess| {
                let message = excess.describe(&format!("with `layers[{index}]`, the forest"));
                file.past_limit(index, message + "; raise `spacing`, or lower `distance`")
            })?;
            warnings.extend(file.spacing_warning(index, &resolved.scatter));
        }
        scatter.try_formulas()?;
        let origin = (Arc::as_ptr(file).addr(), inputs.seed, inputs.revision);
        Ok(Self { scatter, layers, warnings: warnings.into(), origin, own_seed: inputs.own_seed })
    }

    pub fn with_changes(&self, changes: Changes) -> Self {
        Self { scatter: self.scatter.with_changes(changes), ..self.clone() }
    }

    /// Whether or not it has been removed.
    pub fn find(&self, id: ForestPlantId) -> Option<LayerPlant> {
        self.scatter.find(id.to_engine()).map(|(layer, placed)| LayerPlant { layer, placed })
    }

    /// The seed and the spacings that it must have with these changes.
    pub(super) fn pins_for(&self, changes: &Changes) -> (u64, Vec<f64>) {
        (
            changes.seed().unwrap_or(self.own_seed),
            self.scatter.layers.iter().map(|layer| layer.spacing_with(changes)).collect(),
        )
    }

    /// Whether it has those.
    pub fn agrees_with(&self, changes: &Changes) -> bool {
        let (seed, spacings) = self.pins_for(changes);
        seed == self.origin.1 && self.scatter.layers.iter().map(|layer| layer.spacing).eq(spacings)
    }

    pub fn layer_named(&self, name: &str) -> Option<usize> {
        self.layers.iter().position(|layer| layer.description().name == name)
    }

    /// Where a plant stands or would stand, to within its layer's spacing.
    pub(super) fn rough_place(&self, id: ForestPlantId) -> Option<DVec2> {
        let plant = id.to_engine();
        if plant.is_planted() {
            return Some(self.scatter.changes.identity(plant)?.at.as_dvec2());
        }
        Some((IVec2::from(plant.cell).as_dvec2() + 0.5) * self.scatter.layers[self.scatter.layer_of(plant)?].spacing)
    }

    pub fn variant(&self, LayerPlant { layer, placed }: LayerPlant) -> &Variant {
        &self.layers[layer].variants[self.layers[layer].variant_of(&placed)]
    }

    /// `None` if it is whole, as a model always is.
    pub fn cuts(&self, found: LayerPlant) -> Option<PlantCuts> {
        let (shape, id) = (&self.variant(found).shape, self.id(found.layer, &found.placed));
        let cuts = shape.model.is_none().then(|| cuts_now(&self.scatter.changes.record(id.to_engine()), shape));
        cuts.filter(|cuts| !cuts.is_empty())
    }

    /// `None` for a model.
    pub fn plant(&self, LayerPlant { layer, placed }: LayerPlant) -> Option<Plant> {
        let (layer, species) = (&self.layers[layer], usize::from(placed.species));
        let described = &layer.description().species[species];
        match &layer.species[species].0 {
            SpeciesAsset::Plant(lsystem) => Some(Plant {
                lsystem: lsystem.clone(),
                seed: Some(placed.variant.into()),
                steps: described.steps,
                constants: described.constants.clone(),
            }),
            #[cfg(feature = "models")]
            SpeciesAsset::Model(_) => None,
        }
    }

    pub fn looks(&self, found @ LayerPlant { layer, placed }: LayerPlant, placer: &mut PlantPlacer) -> Looks {
        let frame = &self.variant(found).shape.rig.header().impostor;
        let height = (frame.centre.y + frame.half_height) * placed.scale * placed.age;
        let appearance = placer.appearance(layer, &placed, height);
        Looks::new(appearance.cover, appearance.tint, appearance.slope).with_condition(placed.age, appearance.burn)
    }

    pub fn burn(&self, LayerPlant { layer, placed }: LayerPlant) -> f32 {
        self.scatter.changes.burn(self.scatter.layers[layer].id, placed.position.xz().as_dvec2())
    }

    /// Whether the same plants stand in the same places, but for edits.
    pub fn places_like(&self, other: &Self) -> bool {
        self.origin == other.origin
    }

    pub fn id(&self, layer: usize, plant: &Placed) -> ForestPlantId {
        ForestPlantId { layer: self.scatter.layers[layer].id, cell: plant.cell.into() }
    }
}

impl LayerPlant {
    /// Where it stands in the forest's space.
    pub fn transform(&self) -> Transform {
        let Placed { position, rotation, scale, .. } = self.placed;
        Transform { translation: position, rotation, scale: Vec3::splat(scale) }
    }
}
