//! What grows in a forest and where, as plain values. `docs/forests.md` describes each of them.

mod field;
mod layer;
mod map;
mod species;

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use glam::DVec2;

pub use field::{Field, Shape};
pub use layer::{Clumps, Grass, Layer};
pub use map::{Channel, MapFile, Raw, RawSamples};
pub use species::{LayerSpecies, SpeciesKind, variant_overrides};

/// A whole forest. It prints as the text of a `.forest.ron` file, and is parsed from such text.
///
/// Its values are checked when that text is read, which is also how a game's plugin takes it in.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Description {
    /// Decides where the plants stand.
    pub seed: u64,
    /// Where plants may stand.
    pub area: Area,
    /// What they stand on.
    pub ground: Terrain,
    /// The width that a slope is measured over. With `None` that is the next 0.25 m, which feels each step of a coarse map.
    pub slope_span: Option<f64>,
    /// Numbers that depend on the place, by the names that formulas have for them.
    pub fields: BTreeMap<String, Field>,
    /// Each is placed on a grid of its own.
    pub layers: Vec<Layer>,
}

impl Description {
    /// Flat, endless ground on which nothing grows yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the seed.
    #[must_use]
    pub fn with_seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Sets where plants may stand.
    #[must_use]
    pub fn with_area(self, area: Area) -> Self {
        Self { area, ..self }
    }

    /// Sets what plants stand on.
    #[must_use]
    pub fn with_ground(self, ground: Terrain) -> Self {
        Self { ground, ..self }
    }

    /// Adds a field, or replaces the one of this name.
    #[must_use]
    pub fn with_field(mut self, name: impl Into<String>, field: Field) -> Self {
        self.fields.insert(name.into(), field);
        self
    }

    /// Adds a layer.
    #[must_use]
    pub fn with_layer(mut self, layer: Layer) -> Self {
        self.layers.push(layer);
        self
    }
}

/// The part of the ground that a forest covers, with its middle at the origin.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Area {
    /// All of it.
    #[default]
    Endless,
    /// A disc of this radius.
    Circle(f64),
    /// A rectangle of this size along X and Z.
    Rectangle(DVec2),
}

impl Area {
    pub(super) fn contains(&self, at: DVec2) -> bool {
        match *self {
            Self::Circle(radius) => at.length() <= radius,
            _ => at.abs().cmple(self.half_size()).all(),
        }
    }

    /// How far it reaches from the origin along X and Z.
    pub(super) fn half_size(&self) -> DVec2 {
        match *self {
            Self::Endless => DVec2::INFINITY,
            Self::Circle(radius) => DVec2::splat(radius),
            Self::Rectangle(size) => 0.5 * size,
        }
    }
}

/// Where the heights of the ground come from.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Terrain {
    /// The ground is level, at a height of 0.
    #[default]
    Flat,
    /// A height map, with the heights of black and of white. A map whose pixels are metres needs none.
    Image(MapFile, Option<Interval>),
    /// A glTF file, one scene in it, or one mesh in it.
    Mesh(String),
}

/// The numbers from `min` to `max`, both included. It converts from a range such as `0.5..=2.0`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval {
    /// The least.
    pub min: f64,
    /// The greatest.
    pub max: f64,
}

impl From<RangeInclusive<f64>> for Interval {
    fn from(range: RangeInclusive<f64>) -> Self {
        Self { min: *range.start(), max: *range.end() }
    }
}

impl Interval {
    pub(super) fn contains(self, value: f64) -> bool {
        (self.min..=self.max).contains(&value)
    }

    /// The number that is a `share` of the way from the least to the greatest.
    pub(super) fn at(self, share: f64) -> f64 {
        self.min + (self.max - self.min) * share
    }
}
