//! A forest whose files have loaded and whose variants have grown.

use std::sync::Arc;

use bevy::prelude::*;

use super::{ForestPlan, ForestPlantId};
use crate::forest::ground::Ground;
use crate::forest::scatter::{FILL, Placed, Scatter, Stratum, trunk_radius};
use crate::grammar::Error;
use crate::job::{Limit, Limits};
use crate::plugin::plant::{Build, Reach, Shape};

/// By layer, species and variant.
pub(super) type ByVariant<T> = Vec<Vec<Vec<T>>>;

/// All that a layout is made from, with the builds perhaps still under way.
pub(super) struct Makings {
    pub plan: ForestPlan,
    pub seed: u64,
    pub ground: Ground,
    pub builds: ByVariant<(Arc<Build>, Reach)>,
}

pub(super) struct Variant {
    pub shape: Arc<Shape>,
    /// How far away it is drawn, at a scale of 1.
    pub reach: f32,
    /// Held so that a new layout finds it again.
    _build: Arc<Build>,
}

pub(super) struct Layout {
    pub scatter: Scatter,
    /// How far away the farthest plant of each layer is drawn.
    pub distances: Vec<f64>,
    pub plants: Vec<Vec<Handle<crate::LSystem>>>,
    variants: ByVariant<Variant>,
}

impl Makings {
    pub fn are_ready(&self) -> bool {
        self.builds.iter().flatten().flatten().all(|(build, _)| build.outcome.get().is_some())
    }

    fn variants(&self, layer: usize, species: usize) -> Result<Vec<Variant>, Error> {
        let grown = self.builds[layer][species].iter().filter_map(|own| Some((own, own.0.outcome.get()?)));
        let variant = |((build, reach), outcome): (&(Arc<Build>, Reach), &Result<Arc<Shape>, Error>)| {
            let shape = outcome.clone().map_err(|cause| self.plan.blame_species(layer, species).because(&cause))?;
            Ok(Variant { reach: reach.metres(shape.size), shape, _build: build.clone() })
        };
        grown.map(variant).collect()
    }
}

impl ForestPlan {
    pub(super) fn blame_species(&self, layer: usize, species: usize) -> Error {
        let plant = &self.plan.forest.layers[layer].species[species].plant;
        self.plan.blame(plant, format!("`layers[{layer}].species[{species}]` cannot grow"))
    }
}

impl Layout {
    pub fn new(makings: Makings, limits: &Limits) -> Result<Self, Error> {
        let plan = makings.plan.plan.clone();
        let (mut variants, mut strata, mut distances, mut count) = (Vec::new(), Vec::new(), Vec::new(), 0.0);
        for (index, layer) in plan.forest.layers.iter().enumerate() {
            let own = (0..layer.species.len()).map(|species| makings.variants(index, species));
            let own: Vec<_> = own.collect::<Result<_, _>>()?;
            let trunks = own.iter().map(|all| all.iter().map(|own| trunk_radius(&own.shape.skeleton)).collect());
            let stratum = Stratum::new(layer, makings.seed, makings.plan.densities[index].clone(), trunks.collect());
            let reaches = layer.species.iter().zip(&own).flat_map(|(species, variants)| {
                variants.iter().map(|variant| f64::from(variant.reach) * species.scale.1.0)
            });
            let distance = reaches.fold(0.0, f64::max);
            // A strip narrower than a chunk still costs whole chunks.
            let side = super::chunk::CELLS as f64 * stratum.spacing;
            let sides = 2.0 * plan.forest.area.half_size().min([distance; 2].into()).max([0.5 * side; 2].into());
            count += FILL * sides.element_product().min(3.2 * distance * distance) / stratum.spacing.powi(2);
            limits.check(Limit::Plants, count as u64).map_err(|excess| {
                let message = excess.describe(&format!("with `layers[{index}]`, the forest"));
                plan.past_limit(&layer.name, message + "; raise `spacing`, or lower `distance`")
            })?;
            variants.push(own);
            strata.push(stratum);
            distances.push(distance);
        }
        let scatter = Scatter::new(plan, makings.ground, strata);
        Ok(Self { scatter, distances, plants: makings.plan.plants, variants })
    }

    pub fn variant(&self, layer: usize, plant: &Placed) -> &Variant {
        &self.variants[layer][usize::from(plant.species)][usize::from(plant.variant)]
    }

    pub fn id(&self, layer: usize, plant: &Placed) -> ForestPlantId {
        ForestPlantId { layer: self.scatter.layers[layer].id, cell: plant.cell.into() }
    }
}

impl Placed {
    pub(super) fn transform(&self) -> Transform {
        Transform { translation: self.position, rotation: self.rotation, scale: Vec3::splat(self.scale) }
    }
}
