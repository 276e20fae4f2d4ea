//! A forest whose files have loaded and whose variants have grown.

use std::sync::Arc;

use bevy::prelude::*;

use super::asset::{ForestPlan, SpeciesAsset};
use super::id::ForestPlantId;
use crate::forest::changes::{Changes, PLANTED};
use crate::forest::cover::MeanCrown;
use crate::forest::ground::Ground;
use crate::forest::plan::Layer;
use crate::forest::scatter::{FILL, Placed, Scatter, ScatterLayer, trunk_radius};
use crate::grammar::Error;
use crate::job::{Limit, Limits};
use crate::plugin::plant::{Build, Plant, Shape};
use crate::plugin::render::{BLOCK_CELLS, DrawnVariant, GrassLayout, Looks, MOST_BLOCKS};

/// With no `distance`, a plant is drawn to so many times its size.
const DEFAULT_REACH: f32 = 40.0;
/// With no `distance`, grass is drawn to so many times its spacing.
const GRASS_REACH: f64 = 2000.0;
/// About how many tiles there are from a viewer to a layer's edge. Each costs a draw call for each variant.
const TILES_TO_EDGE: f64 = 3.0;

/// All that a layout is made from, with the builds perhaps still under way.
pub(super) struct LayoutInputs {
    pub plan: ForestPlan,
    pub seed: u64,
    pub ground: Ground,
    /// Counts the changes to the files and the ground.
    pub revision: u64,
    /// By layer, species and variant.
    pub builds: Vec<Vec<Vec<Arc<Build>>>>,
    /// By layer, where the game or the file gives one.
    pub distances: Vec<Option<f32>>,
}

pub(crate) struct Variant {
    pub shape: Arc<Shape>,
    /// Held so that a new layout finds it again.
    pub build: Arc<Build>,
    /// How far away it is drawn, at a scale of 1.
    pub reach: f32,
}

pub(crate) struct ResolvedLayer {
    /// Those of all its species, in order.
    pub variants: Vec<Variant>,
    /// The same, or none without a renderer.
    pub drawn: Arc<[DrawnVariant]>,
    /// How far away its farthest plant is drawn.
    pub distance: f64,
    pub largest_scale: f32,
    /// The side of a tile.
    pub tile_cells: i32,
    pub grass: Option<GrassLayout>,
    /// For each species, its first variant.
    first_variants: Vec<usize>,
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
    /// By layer.
    pub crowns: Vec<MeanCrown>,
    plants: Vec<Vec<SpeciesAsset>>,
    /// The plan, the seed and the revision.
    origin: (usize, u64, u64),
}

impl LayoutInputs {
    pub fn are_ready(&self) -> bool {
        self.builds.iter().flatten().flatten().all(|build| build.outcome.get().is_some())
    }

    fn variants(&self, layer: usize, species: usize) -> Result<Vec<Variant>, Error> {
        let grown = self.builds[layer][species].iter().filter_map(|build| Some((build, build.outcome.get()?)));
        let variant = |(build, outcome): (&Arc<Build>, &Result<Arc<Shape>, Error>)| {
            let shape = outcome.clone().map_err(|cause| self.plan.blame_species(layer, species).because(&cause))?;
            Ok(Variant { shape, build: build.clone(), reach: 0.0 })
        };
        grown.map(variant).collect()
    }
}

impl ForestPlan {
    pub(super) fn blame_species(&self, layer: usize, species: usize) -> Error {
        let plant = self.plan.forest.layers[layer].species[species].file();
        self.plan.blame(plant, format!("`layers[{layer}].species[{species}]` cannot grow"))
    }
}

impl ResolvedLayer {
    fn new(layer: &Layer, by_species: Vec<Vec<Variant>>, wanted_distance: Option<f32>, spacing: f64) -> Self {
        let (mut variants, mut drawn, mut first_variants) = (Vec::new(), Vec::new(), Vec::new());
        let (mut distance, mut largest_scale) = (0.0_f64, 0.0_f32);
        for (species, of_species) in layer.species.iter().zip(by_species) {
            let scale = species.scale.1.0 as f32;
            first_variants.push(variants.len());
            for variant in of_species {
                let by_size = DEFAULT_REACH * variant.shape.rig.header().diameter;
                // Each plant's scale multiplies it.
                let reach = wanted_distance.map_or(by_size, |distance| distance / scale);
                (distance, largest_scale) = (distance.max(f64::from(reach * scale)), largest_scale.max(scale));
                drawn.extend(variant.shape.gpu_rig().map(|rig| DrawnVariant { rig, reach }));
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
        Self { variants, drawn: drawn.into(), distance, largest_scale, tile_cells, grass, first_variants }
    }

    pub fn variant_of(&self, plant: &Placed) -> usize {
        self.first_variants[usize::from(plant.species)] + usize::from(plant.variant)
    }
}

impl Layout {
    pub(super) fn new(inputs: LayoutInputs, limits: &Limits) -> Result<Self, Error> {
        let plan = inputs.plan.plan.clone();
        let (mut layers, mut scatter_layers, mut crowns, mut count) = (Vec::new(), Vec::new(), Vec::new(), 0.0);
        for (index, layer) in plan.forest.layers.iter().enumerate() {
            let variants = (0..layer.species.len()).map(|species| inputs.variants(index, species));
            let variants: Vec<_> = variants.collect::<Result<_, _>>()?;
            let trunk = |Variant { shape, .. }: &Variant| {
                shape.model.as_ref().map_or_else(|| trunk_radius(&shape.skeleton), |model| model.footprint)
            };
            let trunks = variants.iter().map(|all| all.iter().map(trunk).collect());
            let scatter_layer =
                ScatterLayer::new(layer, inputs.seed, inputs.plan.densities[index].clone(), trunks.collect());
            crowns.push(MeanCrown::new(layer, variants.iter().map(|all| all.iter().map(|one| &one.shape.skeleton))));
            let resolved = ResolvedLayer::new(layer, variants, inputs.distances[index], scatter_layer.spacing);
            // A strip narrower than a block still costs whole blocks.
            let (side, distance) = (f64::from(BLOCK_CELLS) * scatter_layer.spacing, resolved.distance);
            let sides = 2.0 * plan.forest.area.half_size().min([distance; 2].into()).max([0.5 * side; 2].into());
            if resolved.grass.is_none() {
                count += FILL * sides.element_product().min(3.2 * distance * distance) / scatter_layer.spacing.powi(2);
            } else if distance > GrassLayout::MOST_SPACINGS * scatter_layer.spacing {
                let most = GrassLayout::MOST_SPACINGS;
                let message =
                    format!("`layers[{index}]`: grass reaches at most {most} times its `spacing`; lower `distance`");
                return Err(plan.past_limit(&layer.name, message));
            }
            limits.check(Limit::Plants, count as u64).map_err(|excess| {
                let message = excess.describe(&format!("with `layers[{index}]`, the forest"));
                plan.past_limit(&layer.name, message + "; raise `spacing`, or lower `distance`")
            })?;
            layers.push(resolved);
            scatter_layers.push(scatter_layer);
        }
        let origin = (Arc::as_ptr(&plan).addr(), inputs.seed, inputs.revision);
        Ok(Self {
            scatter: Scatter::new(plan, inputs.ground, scatter_layers),
            layers: layers.into(),
            crowns,
            plants: inputs.plan.plants,
            origin,
        })
    }

    pub fn with_changes(&self, changes: Changes) -> Self {
        Self { scatter: self.scatter.with_changes(changes), ..self.clone() }
    }

    /// Whether or not it has been removed.
    pub fn find(&self, id: ForestPlantId) -> Option<LayerPlant> {
        let layer = self.scatter.layers.iter().position(|layer| layer.id == id.layer)?;
        Some(LayerPlant { layer, placed: self.scatter.placer().plant(layer, id.cell.into())? })
    }

    pub fn variant(&self, LayerPlant { layer, placed }: LayerPlant) -> &Variant {
        &self.layers[layer].variants[self.layers[layer].variant_of(&placed)]
    }

    /// `None` for a model.
    pub fn plant(&self, LayerPlant { layer, placed }: LayerPlant) -> Option<Plant> {
        let wishes = &self.scatter.plan.forest.layers[layer].species[usize::from(placed.species)];
        let lsystem = match &self.plants[layer][usize::from(placed.species)] {
            SpeciesAsset::Plant(lsystem) => Some(lsystem.clone()),
            #[cfg(feature = "models")]
            SpeciesAsset::Model(_) => None,
        }?;
        Some(Plant {
            lsystem,
            seed: Some(placed.variant.into()),
            steps: wishes.steps,
            constants: wishes.constants.clone(),
        })
    }

    pub fn looks(&self, found @ LayerPlant { layer, placed }: LayerPlant) -> Looks {
        let (scatter, root, frame) =
            (&self.scatter, placed.position.as_dvec3(), &self.variant(found).shape.rig.header().impostor);
        let height = (frame.centre.y + frame.half_height) * placed.scale * placed.age;
        let cover = scatter.cover(&self.crowns, (root.xz(), root.y), height.into()).as_vec2();
        let tint = scatter.plan.forest.layers[layer].species[usize::from(placed.species)].tint.0 as f32
            * scatter.layers[layer].tint(&placed);
        let gradient = scatter.ground.gradient(root.xz(), root.y).as_vec2();
        let normal = placed.rotation.inverse() * Vec3::new(-gradient.x, 1.0, -gradient.y).normalize();
        Looks::new(cover, tint, normal.xz()).with_condition(placed.age, scatter.changes.burn(layer, root.xz()))
    }

    /// The tile that a plant's cell is in, its cell within that tile, and the key that it is removed by.
    pub(super) fn in_tile(&self, layer: usize, cell: IVec2) -> Option<(IVec2, IVec2, u16)> {
        const FIRST_PLANTED: i32 = (BLOCK_CELLS * MOST_BLOCKS).pow(2);
        let (side, is_planted) = (IVec2::splat(self.layers[layer].tile_cells), cell.x == PLANTED);
        let place =
            if is_planted { self.scatter.layers[layer].cell(self.scatter.changes.planting(cell.y)?.at) } else { cell };
        let inside = place.rem_euclid(side);
        let key = if is_planted { FIRST_PLANTED + cell.y } else { inside.y * side.x + inside.x };
        Some((place.div_euclid(side), inside, key as u16))
    }

    /// Whether the same plants stand in the same places, but for edits.
    pub fn places_like(&self, other: &Self) -> bool {
        self.origin == other.origin
    }

    pub fn id(&self, layer: usize, plant: &Placed) -> ForestPlantId {
        ForestPlantId { layer: self.scatter.layers[layer].id, cell: plant.cell.into() }
    }
}

impl Placed {
    pub(crate) fn transform(&self) -> Transform {
        Transform { translation: self.position, rotation: self.rotation, scale: Vec3::splat(self.scale) }
    }
}
