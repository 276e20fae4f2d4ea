//! How much of the sky a forest hides, on average. It follows from the description alone, so it needs no neighbours.

use glam::DVec2;

use super::fields::Site;
use super::placer::PlantPlacer;
use super::scatter::FILL;

/// The share of the circle round a plant that its foliage hides.
pub const CROWN_DENSITY: f32 = 0.6;

impl PlantPlacer<'_> {
    /// The share of the sky that is hidden at a place on the ground, and at `height` above it. Layers that are
    /// much lower than that do not count.
    pub(super) fn cover(&mut self, site: &mut Site, height: f64) -> DVec2 {
        let (scatter, at, mut depths) = (self.scatter, site.at, DVec2::ZERO);
        for (index, scatter_layer) in scatter.layers.iter().enumerate() {
            let (layer, crown) = (&scatter_layer.description, scatter_layer.crown);
            if crown.height > 0.5 * height
                && crown.radius > 0.0
                && scatter.area.contains(at)
                && let Some(scale) = self.mean_scale_share(index, site)
            {
                let outside = layer
                    .clearing
                    .map_or(1.0, |radius| (0.5 + 0.25 * (at.length() - radius) / crown.radius).clamp(0.0, 1.0));
                let crowns = FILL * std::f64::consts::PI * (scale * crown.radius / scatter_layer.spacing).powi(2);
                let depth = f64::from(CROWN_DENSITY) * crowns * outside * self.density(index, site);
                depths += depth * DVec2::new(1.0, (1.0 - 1.3 * height / (scale * crown.height)).max(0.0));
            }
        }
        1.0 - (-depths).exp()
    }

    /// What formulas leave of the size of a layer's plants, on average. It is `None` where none of them can grow.
    fn mean_scale_share(&mut self, layer: usize, site: &mut Site) -> Option<f64> {
        let (drivers, mut sum, mut weights) = (self.scatter.fields.drivers(layer), 0.0, 0.0);
        for (index, species) in self.scatter.layers[layer].description.species.iter().enumerate() {
            // A slope is dear to measure, so it counts only where a formula must not be read on the wrong one.
            let is_driven = drivers.weights[index].is_some() || drivers.scales[index].is_some();
            let fits = species.height.is_none_or(|heights| heights.contains(site.height))
                && species.slope.filter(|_| is_driven).is_none_or(|slopes| slopes.contains(self.slope(site)));
            let weight = if fits { species.weight * self.factor(&drivers.weights[index], site) } else { 0.0 };
            if weight > 0.0 {
                (sum, weights) = (sum + weight * self.share(&drivers.scales[index], site), weights + weight);
            }
        }
        (sum > 0.0).then(|| sum / weights)
    }
}
