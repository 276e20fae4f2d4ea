//! How much of the sky a forest hides, on average. It follows from the file alone, so it needs no neighbours.

use glam::{DVec2, Vec3Swizzles};

use super::plan::Layer;
use super::scatter::{FILL, Scatter};
use crate::turtle::Skeleton;

/// The share of the circle round a plant that its foliage hides.
pub(crate) const CROWN_DENSITY: f32 = 0.6;

/// What a layer's plants are like together.
#[derive(Clone, Copy, Default)]
pub(crate) struct MeanCrown {
    pub radius: f64,
    pub height: f64,
}

impl MeanCrown {
    /// `variants` are by species.
    pub fn new<'a>(layer: &Layer, variants: impl Iterator<Item = impl Iterator<Item = &'a Skeleton>>) -> Self {
        let (mut sum, mut weights) = (DVec2::ZERO, 0.0);
        for (species, variants) in layer.species.iter().zip(variants) {
            let weight = species.weight.0 / f64::from(species.variants);
            for (min, max) in variants.map(|variant| variant.bounds().unwrap_or_default()) {
                let size = DVec2::new(0.25 * f64::from((max - min).xz().element_sum()), max.y.into());
                (sum, weights) =
                    (sum + size * (weight * species.scale.at(0.5) * species.age.at(0.5)), weights + weight);
            }
        }
        if weights > 0.0 { Self { radius: sum.x / weights, height: sum.y / weights } } else { Self::default() }
    }
}

impl Scatter {
    /// The share of the sky that is hidden at a place on the ground, and at `height` above it. Layers that are
    /// much lower than that do not count.
    pub fn cover(&self, crowns: &[MeanCrown], (at, ground): (DVec2, f64), height: f64) -> DVec2 {
        let mut depths = DVec2::ZERO;
        for (index, ((layer, scatter_layer), crown)) in
            self.plan.forest.layers.iter().zip(self.layers.iter()).zip(crowns).enumerate()
        {
            let can_grow =
                || layer.species.iter().any(|species| species.height.is_none_or(|heights| heights.contains(ground)));
            if crown.height > 0.5 * height && crown.radius > 0.0 && self.plan.forest.area.contains(at) && can_grow() {
                let outside = layer
                    .clearing
                    .map_or(1.0, |radius| (0.5 + 0.25 * (at.length() - radius.0) / crown.radius).clamp(0.0, 1.0));
                let crowns = FILL * std::f64::consts::PI * (crown.radius / scatter_layer.spacing).powi(2);
                let depth = f64::from(CROWN_DENSITY) * crowns * outside * self.thinning(index, at).unwrap_or(0.0);
                depths += depth * DVec2::new(1.0, (1.0 - 1.3 * height / crown.height).max(0.0));
            }
        }
        1.0 - (-depths).exp()
    }
}
