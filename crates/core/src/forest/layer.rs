//! One layer of a forest: its grid, its random numbers, and what a plant in it is like.

use std::f64::consts::TAU;
use std::sync::Arc;

use glam::{DQuat, DVec2, IVec2, Quat, Vec3, Vec3Swizzles};
use rand::Rng;

use super::changes::{Changes, Identity};
use super::description::{Clumps, Layer};
use super::grid::{key, whole_and_fraction};
use super::maps::Map;
use crate::grammar::random::Draws;
use crate::turtle::Skeleton;

/// No cell is farther out, so that sums of cells cannot overflow.
pub(super) const LAST_CELL: i32 = 1 << 30;

/// All that placing knows of one layer: its description, and what its plants and its images add to that.
pub struct ScatterLayer {
    /// What the forest says of it.
    pub description: Layer,
    /// A hash of its name, so that it lasts through other changes to the forest.
    pub id: u64,
    /// The side of a cell, and the least distance between its plants. A game's save may have pinned it.
    pub spacing: f64,
    /// The described spacing, or more if its trunks need that.
    pub(super) own_spacing: f64,
    pub(super) seed: u64,
    pub(super) crown: MeanCrown,
    draws: Draws,
    density: Option<Arc<Map>>,
    /// By species, and then by variant.
    variants: Vec<Vec<VariantSize>>,
}

/// What placing needs to know of one grown variant, at a scale of 1.
#[derive(Clone, Copy)]
pub struct VariantSize {
    /// The radius round the origin that it takes up at the ground.
    pub(crate) trunk_radius: f32,
    crown_radius: f64,
    height: f64,
}

impl VariantSize {
    /// The radius of its crown, and its height.
    pub fn crown(&self) -> glam::Vec2 {
        DVec2::new(self.crown_radius, self.height).as_vec2()
    }

    /// Measures a skeleton.
    pub(crate) fn of(skeleton: &Skeleton) -> Self {
        let stems = skeleton.segments.iter().filter(|segment| segment.parent().is_none());
        let flared = 1.0 + skeleton.settings().flare as f32;
        let (min, max) = skeleton.bounds().unwrap_or_default();
        Self {
            trunk_radius: stems.map(|stem| stem.start.xz().length() + stem.radius * flared).fold(0.0, f32::max),
            crown_radius: 0.25 * f64::from((max - min).xz().element_sum()),
            height: max.y.into(),
        }
    }
}

/// The size of a layer's plants, averaged by how common each is.
#[derive(Clone, Copy, Default)]
pub(super) struct MeanCrown {
    pub radius: f64,
    pub height: f64,
}

impl MeanCrown {
    fn new(layer: &Layer, variants: &[Vec<VariantSize>]) -> Self {
        let (mut sum, mut weights) = (DVec2::ZERO, 0.0);
        for (species, sizes) in layer.species.iter().zip(variants) {
            let weight = species.weight / f64::from(species.variants);
            for size in sizes {
                sum +=
                    DVec2::new(size.crown_radius, size.height) * (weight * species.scale.at(0.5) * species.age.at(0.5));
                weights += weight;
            }
        }
        if weights > 0.0 { Self { radius: sum.x / weights, height: sum.y / weights } } else { Self::default() }
    }
}

/// One plant, where it stands in the forest's space.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Placed {
    /// The cell of its layer's grid, which names it.
    pub cell: IVec2,
    /// An index into its layer's species.
    pub species: u8,
    /// Which of that species' variants it is.
    pub variant: u8,
    /// Where its root is.
    pub position: Vec3,
    /// How it is turned and leans.
    pub rotation: Quat,
    /// What its variant's size is multiplied by.
    pub scale: f32,
    /// How far grown it is, from 0 to 1.
    pub age: f32,
    /// The radius that it takes up at the ground.
    pub trunk: f32,
}

impl ScatterLayer {
    /// `variants` has the sizes of each species' variants.
    pub fn new(description: Layer, seed: u64, density: Option<Arc<Map>>, variants: Vec<Vec<VariantSize>>) -> Self {
        let (id, crown) = (hash_of_name(&description.name), MeanCrown::new(&description, &variants));
        let spacing = trunk_widths(&description, &variants).fold(description.spacing, f64::max);
        Self {
            description,
            id,
            spacing,
            own_spacing: spacing,
            seed,
            crown,
            draws: Draws::new(seed).at(id),
            density,
            variants,
        }
    }

    /// The same layer with the spacing that a game's `changes` have pinned, if any. Grass keeps none.
    #[must_use]
    pub fn pinned_by(self, changes: &Changes) -> Self {
        Self { spacing: self.spacing_with(changes), ..self }
    }

    /// The spacing that it must have with these `changes`.
    pub fn spacing_with(&self, changes: &Changes) -> f64 {
        let pinned = changes.pinned_layer(self.id).filter(|_| self.description.grass.is_none());
        pinned.map_or(self.own_spacing, |(_, spacing)| spacing)
    }

    /// The index of the species that takes up the most ground.
    pub(super) fn widest_species(&self) -> Option<usize> {
        let widths = trunk_widths(&self.description, &self.variants).enumerate();
        widths.max_by(|a, b| a.1.total_cmp(&b.1)).map(|(index, _)| index)
    }

    /// The cell that holds a point.
    pub fn cell(&self, at: DVec2) -> IVec2 {
        whole_and_fraction(at / self.spacing).0.clamp(IVec2::splat(-LAST_CELL), IVec2::splat(LAST_CELL))
    }

    /// The random numbers of a cell. Each use of them has its own `purpose`.
    #[inline]
    pub(super) fn draws(&self, purpose: u64, cell: IVec2) -> Draws {
        self.draws.at(purpose).at(key(cell))
    }

    /// Value noise of our own, since its values must never change. It takes two `purpose`s.
    pub(super) fn noise(&self, purpose: u64, place: DVec2) -> f64 {
        0.7 * octave(self.draws.at(purpose), place)
            + 0.3 * octave(self.draws.at(purpose + 1), DVec2::new(1.7, 1.3).rotate(place))
    }

    /// The share of its places that the density image and the clumps leave, or `None` off the image.
    pub(super) fn thinning(&self, at: DVec2) -> Option<f64> {
        let density = self.density.as_ref().map_or(Some(1.0), |map| map.at(at))?;
        Some(density.clamp(0.0, 1.0) * self.clumping(4, self.description.clumps.as_ref(), at))
    }

    /// One plant of the species at `index`.
    pub(super) fn individual(&self, index: usize, (cell, at, height): (IVec2, DVec2, f64), mut draws: Draws) -> Placed {
        let species = &self.description.species[index];
        let variant = (draws.unit() * f64::from(species.variants)) as usize;
        let (scale, age) = (species.scale.at(draws.unit()) as f32, species.age.at(draws.unit()) as f32);
        let (tilt_z, tilt_x) = libm::sincos(TAU * draws.unit());
        let (sin_lean, cos_lean) = libm::sincos(0.5 * species.lean.at(draws.unit()).to_radians());
        let (sin_turn, cos_turn) = libm::sincos(0.5 * TAU * draws.unit());
        let lean = DQuat::from_xyzw(tilt_x * sin_lean, 0.0, tilt_z * sin_lean, cos_lean);
        Placed {
            cell,
            species: index as u8,
            variant: variant as u8,
            position: Vec3::new(at.x as f32, height as f32, at.y as f32),
            rotation: (lean * DQuat::from_xyzw(0.0, sin_turn, 0.0, cos_turn)).as_quat(),
            scale,
            age,
            trunk: self.variants[index][variant].trunk_radius * scale,
        }
    }

    /// What finds a plant's species again after the file has changed, and all else that sets the plant apart.
    pub(super) fn identity_of(&self, plant: &Placed) -> Identity {
        let (before, rest) = self.description.species.split_at(plant.species.into());
        Identity {
            species: rest[0].name.as_str().into(),
            namesakes: before.iter().filter(|other| other.name == rest[0].name).count() as u8,
            variant: plant.variant,
            at: plant.position.xz(),
            rotation: plant.rotation,
            scale: plant.scale,
            age: plant.age,
        }
    }

    /// The index of the species that a plant of this identity has.
    pub fn species_of(&self, identity: &Identity) -> Option<usize> {
        let named =
            self.description.species.iter().enumerate().filter(|(_, species)| *species.name == *identity.species);
        named.map(|(index, _)| index).nth(identity.namesakes.into())
    }

    /// The plant of an identity, unless its species has gone. If its variant has, it takes another.
    pub(super) fn identified(&self, identity: &Identity, (cell, at, height): (IVec2, DVec2, f64)) -> Option<Placed> {
        let species = self.species_of(identity)?;
        let variant = usize::from(identity.variant).checked_rem(self.variants[species].len())?;
        Some(Placed {
            cell,
            species: species as u8,
            variant: variant as u8,
            position: Vec3::new(at.x as f32, height as f32, at.y as f32),
            rotation: identity.rotation,
            scale: identity.scale,
            age: identity.age,
            trunk: self.variants[species][variant].trunk_radius * identity.scale,
        })
    }

    /// The share of its weight that the clumps of the species at `index` leave it.
    pub(super) fn species_clumping(&self, index: usize, at: DVec2) -> f64 {
        self.clumping(6 + 2 * index as u64, self.description.species[index].clumps.as_ref(), at)
    }

    /// From 0 between clumps to 1 in them, or less of a difference if they are weak.
    fn clumping(&self, purpose: u64, clumps: Option<&Clumps>, at: DVec2) -> f64 {
        let Some(clumps) = clumps else { return 1.0 };
        let noise = self.noise(purpose, at / clumps.size);
        1.0 - clumps.strength * ease((5.0 * (0.6 - noise)).clamp(0.0, 1.0))
    }
}

/// For each species, the width of its widest trunk at its largest scale.
fn trunk_widths(layer: &Layer, variants: &[Vec<VariantSize>]) -> impl Iterator<Item = f64> {
    layer.species.iter().zip(variants).map(|(species, sizes)| {
        sizes.iter().map(|size| 2.0 * f64::from(size.trunk_radius) * species.scale.max).fold(0.0, f64::max)
    })
}

/// What a layer or a field is known by. It must never change.
pub(super) fn hash_of_name(name: &str) -> u64 {
    name.bytes().fold(Draws::new(0), |draws, byte| draws.at(byte.into())).next_u64()
}

#[inline]
fn octave(draws: Draws, place: DVec2) -> f64 {
    let (corner, fraction) = whole_and_fraction(place);
    let value = |x, y| draws.at(key(corner.wrapping_add(IVec2::new(x, y)))).unit();
    let [a, b, c, d] = [value(0, 0), value(1, 0), value(0, 1), value(1, 1)];
    let (above, below) = (a + (b - a) * ease(fraction.x), c + (d - c) * ease(fraction.x));
    above + (below - above) * ease(fraction.y)
}

fn ease(share: f64) -> f64 {
    share * share * (3.0 - 2.0 * share)
}
