//! One kind of plant in a layer.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use super::{Clumps, Interval};
use crate::grammar::Overrides;

/// One kind of plant in a layer.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct LayerSpecies {
    /// A grammar's file, a model's file, or a name such as `species:oak`.
    pub file: String,
    /// What that file is.
    pub kind: SpeciesKind,
    /// What a game and a [`Field::Near`](super::Field::Near) call it. For `plants/oak.lsys` it starts out as `oak`.
    pub name: String,
    /// How common it is, next to the other species of its layer.
    pub weight: f64,
    /// A formula of the forest's fields that multiplies the weight.
    pub weight_by: Option<String>,
    /// How many individuals are grown, and then repeated. A model has one.
    pub variants: u32,
    /// In place of a grammar's number of steps.
    pub steps: Option<u32>,
    /// In place of a grammar's constants.
    pub constants: BTreeMap<String, f64>,
    /// Multiplies how far a model bends in the wind.
    pub flex: f64,
    /// Whether a model is moved so that its middle, as seen from above, is at its place.
    pub centred: bool,
    /// Thins the species out in patches.
    pub clumps: Option<Clumps>,
    /// What each plant's size is multiplied by.
    pub scale: Interval,
    /// A formula of the forest's fields that multiplies the scale, from 0 to 1.
    pub scale_by: Option<String>,
    /// How far each plant leans.
    pub lean: Interval,
    /// How far grown each plant is, from 0 to 1.
    pub age: Interval,
    /// How much the plants differ in colour, from 0 to 1. A model keeps its own colours.
    pub tint: f64,
    /// The slopes that it grows on.
    pub slope: Option<Interval>,
    /// The heights that it grows at.
    pub height: Option<Interval>,
}

/// Whether a species is grown or is ready-made.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SpeciesKind {
    /// A grammar.
    Plant,
    /// A glTF scene.
    Model,
}

impl LayerSpecies {
    /// A species that grows from a grammar's file, or from a ready-made one such as `species:oak`.
    pub fn plant(file: impl Into<String>) -> Self {
        let file = file.into();
        let last = file.rsplit(['/', '\\', ':']).next().unwrap_or_default();
        // Of a file that holds many grammars, the label says which.
        let name = last.split_once('#').map_or_else(|| stem(last), |(_, label)| label).to_owned();
        Self {
            file,
            kind: SpeciesKind::Plant,
            name,
            weight: 1.0,
            weight_by: None,
            variants: 3,
            steps: None,
            constants: BTreeMap::new(),
            flex: 1.0,
            centred: false,
            clumps: None,
            scale: (1.0..=1.0).into(),
            scale_by: None,
            lean: (0.0..=0.0).into(),
            age: (1.0..=1.0).into(),
            tint: 0.5,
            slope: None,
            height: None,
        }
    }

    /// A species that is a glTF scene.
    pub fn model(file: impl Into<String>) -> Self {
        let file = file.into();
        let unlabelled = Self::plant(file.split('#').next().unwrap_or_default());
        Self { file, kind: SpeciesKind::Model, variants: 1, tint: 0.0, ..unlabelled }
    }

    /// Sets how common it is.
    #[must_use]
    pub fn with_weight(self, weight: f64) -> Self {
        Self { weight, ..self }
    }

    /// Multiplies its weight by a formula.
    #[must_use]
    pub fn with_weight_by(self, formula: impl Into<String>) -> Self {
        Self { weight_by: Some(formula.into()), ..self }
    }

    /// Sets how many individuals are grown.
    #[must_use]
    pub fn with_variants(self, variants: u32) -> Self {
        Self { variants, ..self }
    }

    /// Replaces one of its grammar's constants.
    #[must_use]
    pub fn with_constant(mut self, name: impl Into<String>, value: f64) -> Self {
        self.constants.insert(name.into(), value);
        self
    }

    /// Sets what each plant's size is multiplied by.
    #[must_use]
    pub fn with_scale(self, scale: RangeInclusive<f64>) -> Self {
        Self { scale: scale.into(), ..self }
    }

    /// Shrinks its plants by a formula.
    #[must_use]
    pub fn with_scale_by(self, formula: impl Into<String>) -> Self {
        Self { scale_by: Some(formula.into()), ..self }
    }
}

fn stem(file_name: &str) -> &str {
    file_name.rsplit_once('.').map_or(file_name, |(stem, _)| stem)
}

/// What makes one variant of a species' grammar. The variant's number is the seed.
pub fn variant_overrides(species: &LayerSpecies, variant: u32) -> Overrides {
    let overrides = species.steps.into_iter().fold(Overrides::new().with_seed(variant.into()), Overrides::with_steps);
    species.constants.iter().fold(overrides, |all, (name, value)| all.with_constant(name, *value))
}
