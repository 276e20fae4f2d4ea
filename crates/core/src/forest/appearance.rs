//! How a forest's plants and grass look at a place. None of this moves a plant.

use glam::{DVec2, DVec3, Vec2, Vec3, Vec3Swizzles};

use super::description::Grass;
use super::fields::Site;
use super::layer::{Placed, ScatterLayer};
use super::placer::PlantPlacer;

/// The `purpose` of the noise that decides only looks. Species take those from 6 on, two each.
const LOOKS: u64 = 1 << 32;
/// The width of a patch of lighter or darker plants, in cells.
const PATCH_CELLS: f64 = 14.0;
/// The width of a patch of lush or poor grass, over the length of its blades.
const PATCH_LENGTHS: f64 = 12.0;

/// What sets one plant apart from the others of its variant.
pub struct Appearance {
    /// How much of the sky other plants hide, at its foot and at its top.
    pub cover: Vec2,
    /// How much yellower and how much lighter it is than its species, from -1 to 1.
    pub tint: Vec2,
    /// The X and Z of the ground's normal, in the plant's space.
    pub slope: Vec2,
    /// How far fire has charred it, from 0 to 1.
    pub burn: f32,
}

/// The grass at one place.
pub struct GrassSample {
    /// The height of the ground.
    pub height: f64,
    /// The share of the blades that grow.
    pub density: f64,
    /// How much of the sky is hidden.
    pub cover: f64,
    /// From about 0, poor, to about 1, lush.
    pub lushness: f64,
    /// The share of their length that the blades have.
    pub length: f64,
    /// The share of the longest blade's length that no blade is over, where it has been mown.
    pub mown: f64,
    /// The colour of a green blade, in sRGB.
    pub color: DVec3,
}

impl PlantPlacer<'_> {
    /// The appearance of a plant of this layer, whose top is `height` above its root.
    pub fn appearance(&mut self, layer: usize, plant: &Placed, height: f32) -> Appearance {
        let (root, scatter) = (plant.position.as_dvec3(), self.scatter);
        let (gradient, scatter_layer) = (scatter.ground.gradient(root.xz(), root.y).as_vec2(), &scatter.layers[layer]);
        Appearance {
            cover: self.cover(&mut Site::new(root.xz(), root.y), height.into()).as_vec2(),
            tint: scatter_layer.description.species[usize::from(plant.species)].tint as f32
                * tint(scatter_layer, plant),
            slope: (plant.rotation.inverse() * Vec3::new(-gradient.x, 1.0, -gradient.y).normalize()).xz(),
            burn: scatter.changes.burn(scatter_layer.id, root.xz()),
        }
    }

    /// The `grass` of this layer at a place. It is `None` where there is no ground.
    pub fn grass_at(&mut self, layer: usize, grass: &Grass, at: DVec2) -> Option<GrassSample> {
        let scatter = self.scatter;
        let (height, scatter_layer) = (scatter.ground.height(at)?, &scatter.layers[layer]);
        let (site, drivers) = (&mut Site::new(at, height), scatter.fields.drivers(layer));
        let can_grow = scatter.area.contains(at)
            && scatter_layer.description.clearing.is_none_or(|radius| at.length() >= radius)
            && grass.height.is_none_or(|heights| heights.contains(height))
            && grass.slope.is_none_or(|slopes| slopes.contains(self.slope(site)));
        // Only what stands well above the grass shades it.
        let cover = self.cover(site, 8.0 * grass.length.max).x;
        let density = if can_grow { self.density(layer, site) } else { 0.0 }
            * (1.0 - grass.shade_loss * cover)
            * f64::from(1.0 - scatter.changes.burn(scatter_layer.id, at));
        let lushness = 0.5 + 1.6 * (scatter_layer.noise(LOOKS, at / (PATCH_LENGTHS * grass.length.max)) - 0.5);
        let mut color = DVec3::from(grass.color);
        // Where none can grow, its formulas need not be numbers.
        for (driver, (_, other)) in drivers.colors.iter().zip(&grass.color_by).filter(|_| can_grow) {
            color = color.lerp((*other).into(), self.drive(driver, site).unwrap_or(0.0).clamp(0.0, 1.0));
        }
        let length = if can_grow { self.share(&drivers.length, site) } else { 1.0 };
        let mown = scatter.changes.mown_height(scatter_layer.id, at).map_or(1.0, |to| (to / grass.length.max).min(1.0));
        Some(GrassSample { height, density, cover, lushness, length, mown, color })
    }
}

/// A plant's tint is partly its own, and partly that of a slow patch over the land.
fn tint(layer: &ScatterLayer, plant: &Placed) -> Vec2 {
    let (mut draws, patch) =
        (layer.draws(3, plant.cell), layer.noise(LOOKS, plant.cell.as_dvec2() / PATCH_CELLS) - 0.5);
    DVec2::new(draws.unit() - 0.5 + 2.0 * patch, 1.2 * (draws.unit() - 0.5) + patch)
        .as_vec2()
        .clamp(-Vec2::ONE, Vec2::ONE)
}
