//! A layer of plants or of grass.

use std::ops::RangeInclusive;

use super::{Interval, LayerSpecies, MapFile};

/// Plants of about one size that keep their distance from each other, or a carpet of grass.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Layer {
    /// What a game calls it. The ids of its plants depend on it.
    pub name: String,
    /// The least distance between two of its plants.
    pub spacing: f64,
    /// How far away it is drawn. With `None`, that follows from the size of its plants.
    pub distance: Option<f64>,
    /// Whether its plants cast shadows.
    pub shadows: bool,
    /// No plant of this layer is nearer to the origin than this.
    pub clearing: Option<f64>,
    /// Thins the layer out in patches.
    pub clumps: Option<Clumps>,
    /// Thins the layer out where the image is dark.
    pub density: Option<MapFile>,
    /// A formula of the forest's fields, for the share of its plants that are kept, from 0 to 1.
    pub density_by: Option<String>,
    /// What its plants are drawn from, by weight.
    pub species: Vec<LayerSpecies>,
    /// A layer has this in place of species.
    pub grass: Option<Grass>,
}

impl Layer {
    /// A layer that still needs species or grass.
    pub fn new(name: impl Into<String>, spacing: f64) -> Self {
        Self {
            name: name.into(),
            spacing,
            distance: None,
            shadows: true,
            clearing: None,
            clumps: None,
            density: None,
            density_by: None,
            species: Vec::new(),
            grass: None,
        }
    }

    /// Sets how far away it is drawn.
    #[must_use]
    pub fn with_distance(self, metres: f64) -> Self {
        Self { distance: Some(metres), ..self }
    }

    /// Thins it out in patches of about this `size`. At a `strength` of 1, nothing is left between them.
    #[must_use]
    pub fn with_clumps(self, size: f64, strength: f64) -> Self {
        Self { clumps: Some(Clumps { size, strength }), ..self }
    }

    /// Thins it out by a formula.
    #[must_use]
    pub fn with_density_by(self, formula: impl Into<String>) -> Self {
        Self { density_by: Some(formula.into()), ..self }
    }

    /// Adds a species.
    #[must_use]
    pub fn with_species(mut self, species: impl Into<LayerSpecies>) -> Self {
        self.species.push(species.into());
        self
    }

    /// Makes it a layer of grass.
    #[must_use]
    pub fn with_grass(self, grass: Grass) -> Self {
        Self { grass: Some(grass), ..self }
    }
}

/// Patches of noise that thin out a layer or a species.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Clumps {
    /// About how wide a patch is.
    pub size: f64,
    /// How much is gone between the patches, from 0 to 1.
    pub strength: f64,
}

/// The blades of a layer of grass.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Grass {
    /// The length of a blade.
    pub length: Interval,
    /// A formula of the forest's fields that multiplies the length, from 0 to 1.
    pub length_by: Option<String>,
    /// The width of a blade.
    pub width: f64,
    /// How far a blade leans at most.
    pub lean: f64,
    /// The colour of a green blade, in sRGB.
    pub color: [f64; 3],
    /// Other colours that are laid over that one in order, each as far as its formula says, from 0 to 1.
    pub color_by: Vec<(String, [f64; 3])>,
    /// The colour of a dry blade, in sRGB.
    pub dry_color: [f64; 3],
    /// The share of the blades that are dry in summer.
    pub dry: f64,
    /// The share of the blades that are gone under a closed canopy.
    pub shade_loss: f64,
    /// The slopes that it grows on.
    pub slope: Option<Interval>,
    /// The heights that it grows at.
    pub height: Option<Interval>,
}

impl Default for Grass {
    fn default() -> Self {
        Self {
            length: (0.2..=0.5).into(),
            length_by: None,
            width: 0.02,
            lean: 30.0,
            color: [0.33, 0.47, 0.16],
            color_by: Vec::new(),
            dry_color: [0.66, 0.58, 0.3],
            dry: 0.1,
            shade_loss: 0.7,
            slope: None,
            height: None,
        }
    }
}

impl Grass {
    /// Sets the length of the blades.
    #[must_use]
    pub fn with_length(self, metres: RangeInclusive<f64>) -> Self {
        Self { length: metres.into(), ..self }
    }

    /// Shortens the blades by a formula.
    #[must_use]
    pub fn with_length_by(self, formula: impl Into<String>) -> Self {
        Self { length_by: Some(formula.into()), ..self }
    }

    /// Lays another colour over the green blades, as far as a formula says.
    #[must_use]
    pub fn with_color_by(mut self, formula: impl Into<String>, srgb: [f64; 3]) -> Self {
        self.color_by.push((formula.into(), srgb));
        self
    }
}
