//! How much of the sky a forest hides, on average. It follows from the description alone, so it needs no neighbours.

use glam::DVec2;

use super::scatter::{FILL, Scatter};

/// The share of the circle round a plant that its foliage hides.
pub const CROWN_DENSITY: f32 = 0.6;

impl Scatter {
    /// The share of the sky that is hidden at a place on the ground, and at `height` above it. Layers that are
    /// much lower than that do not count.
    pub(super) fn cover(&self, (at, ground): (DVec2, f64), height: f64) -> DVec2 {
        let mut depths = DVec2::ZERO;
        for (index, scatter_layer) in self.layers.iter().enumerate() {
            let (layer, crown) = (&scatter_layer.description, scatter_layer.crown);
            let can_grow =
                || layer.species.iter().any(|species| species.height.is_none_or(|heights| heights.contains(ground)));
            if crown.height > 0.5 * height && crown.radius > 0.0 && self.area.contains(at) && can_grow() {
                let outside = layer
                    .clearing
                    .map_or(1.0, |radius| (0.5 + 0.25 * (at.length() - radius) / crown.radius).clamp(0.0, 1.0));
                let crowns = FILL * std::f64::consts::PI * (crown.radius / scatter_layer.spacing).powi(2);
                let depth = f64::from(CROWN_DENSITY) * crowns * outside * self.thinning(index, at).unwrap_or(0.0);
                depths += depth * DVec2::new(1.0, (1.0 - 1.3 * height / crown.height).max(0.0));
            }
        }
        1.0 - (-depths).exp()
    }
}
