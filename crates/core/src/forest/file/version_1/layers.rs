//! The layers of a forest's file. What a file leaves out is as the plain values' constructors have it.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::maps::Density;
use super::{Mistake, Note};
use crate::forest::description::{self as plain, SpeciesKind};
use crate::forest::file::Entry;
use crate::forest::file::values::{
    Between, Count, Degrees, Flex, Length, Located, Number, Place, Scale, Share, Weight, Width,
};

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Layer {
    name: Located,
    spacing: Number<Length>,
    distance: Option<Number<Length>>,
    shadows: Option<bool>,
    clearing: Option<Number<Length>>,
    clumps: Option<Clumps>,
    density: Option<Density>,
    density_by: Option<Located>,
    #[serde(default)]
    species: Vec<Species>,
    grass: Option<Grass>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct Clumps {
    size: Number<Length>,
    strength: Number<Share>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct Grass {
    length: Option<Between<Length>>,
    length_by: Option<Located>,
    width: Option<Number<Width>>,
    lean: Option<Number<Degrees>>,
    color: Option<Color>,
    #[serde(default)]
    color_by: Vec<(Located, Color)>,
    dry_color: Option<Color>,
    dry: Option<Number<Share>>,
    shade_loss: Option<Number<Share>>,
    slope: Option<Between<Degrees>>,
    height: Option<Between<Place>>,
}

/// In sRGB.
type Color = (Number<Share>, Number<Share>, Number<Share>);

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct Species {
    plant: Option<Located>,
    model: Option<Located>,
    name: Option<String>,
    flex: Option<Number<Flex>>,
    #[serde(default)]
    centred: bool,
    weight: Option<Number<Weight>>,
    weight_by: Option<Located>,
    variants: Option<Count<64>>,
    steps: Option<u32>,
    #[serde(default)]
    constants: BTreeMap<String, f64>,
    clumps: Option<Clumps>,
    scale: Option<Between<Scale>>,
    scale_by: Option<Located>,
    lean: Option<Between<Degrees>>,
    age: Option<Between<Share>>,
    tint: Option<Number<Share>>,
    slope: Option<Between<Degrees>>,
    height: Option<Between<Place>>,
}

impl Layer {
    pub fn describe(self, index: usize, note: Note) -> Result<plain::Layer, Mistake> {
        let name = note(Entry::LayerName(index), self.name);
        let species =
            self.species.into_iter().enumerate().map(|(number, species)| species.describe(index, number, note));
        Ok(plain::Layer {
            name,
            species: species.collect::<Result<_, _>>()?,
            spacing: self.spacing.0,
            distance: self.distance.map(|distance| distance.0),
            shadows: self.shadows.unwrap_or(true),
            clearing: self.clearing.map(|radius| radius.0),
            clumps: self.clumps.map(Into::into),
            density: self.density.map(|density| density.describe(Entry::DensityImage(index), note)),
            density_by: self.density_by.map(|formula| note(Entry::DensityBy(index), formula)),
            grass: self.grass.map(|grass| grass.describe(index, note)),
        })
    }
}

impl Species {
    fn describe(self, layer: usize, index: usize, note: Note) -> Result<plain::LayerSpecies, Mistake> {
        let (plant_entry, model_entry) = (Entry::Plant(layer, index), Entry::Model(layer, index));
        let plant = self.plant.map(|file| note(plant_entry.clone(), file));
        let model = self.model.map(|file| note(model_entry.clone(), file));
        let refuse = |entry, problem| Err((entry, format!("`layers[{layer}].species[{index}]`: {problem}")));
        let usual = match (plant, model) {
            (None, None) => return refuse(Entry::LayerName(layer), "it needs a `plant` or a `model`"),
            (Some(_), Some(_)) => return refuse(model_entry, "it has either a `plant` or a `model`"),
            (Some(_), None) if self.flex.is_some() => {
                return refuse(plant_entry, "`flex` is for a model; set `wind.flex` among its `constants`");
            }
            (Some(_), None) if self.centred => return refuse(plant_entry, "`centred` is for a model"),
            (None, Some(_)) if self.steps.is_some() || !self.constants.is_empty() => {
                return refuse(model_entry, "a model has no `steps` and no `constants`");
            }
            (Some(file), None) => plain::LayerSpecies::plant(file),
            (None, Some(file)) => plain::LayerSpecies::model(file),
        };
        // A model has no seed to vary it, and keeps its own colours.
        let is_grown = usual.kind == SpeciesKind::Plant;
        Ok(plain::LayerSpecies {
            name: self.name.unwrap_or(usual.name),
            weight: self.weight.map_or(usual.weight, |weight| weight.0),
            weight_by: self.weight_by.map(|formula| note(Entry::WeightBy(layer, index), formula)),
            variants: self.variants.filter(|_| is_grown).map_or(usual.variants, |variants| variants.0),
            steps: self.steps,
            constants: self.constants,
            flex: self.flex.map_or(usual.flex, |flex| flex.0),
            centred: self.centred,
            clumps: self.clumps.map(Into::into),
            scale: self.scale.map_or(usual.scale, Into::into),
            scale_by: self.scale_by.map(|formula| note(Entry::ScaleBy(layer, index), formula)),
            lean: self.lean.map_or(usual.lean, Into::into),
            age: self.age.map_or(usual.age, Into::into),
            tint: self.tint.filter(|_| is_grown).map_or(usual.tint, |tint| tint.0),
            slope: self.slope.map(Into::into),
            height: self.height.map(Into::into),
            ..usual
        })
    }
}

impl From<Clumps> for plain::Clumps {
    fn from(clumps: Clumps) -> Self {
        Self { size: clumps.size.0, strength: clumps.strength.0 }
    }
}

impl Grass {
    fn describe(self, layer: usize, note: Note) -> plain::Grass {
        let (usual, channels) = (plain::Grass::default(), |(red, green, blue): Color| [red.0, green.0, blue.0]);
        let other_color = |(index, (formula, color))| (note(Entry::ColorBy(layer, index), formula), channels(color));
        plain::Grass {
            color_by: self.color_by.into_iter().enumerate().map(other_color).collect(),
            length: self.length.map_or(usual.length, Into::into),
            length_by: self.length_by.map(|formula| note(Entry::LengthBy(layer), formula)),
            width: self.width.map_or(usual.width, |width| width.0),
            lean: self.lean.map_or(usual.lean, |lean| lean.0),
            color: self.color.map_or(usual.color, channels),
            dry_color: self.dry_color.map_or(usual.dry_color, channels),
            dry: self.dry.map_or(usual.dry, |dry| dry.0),
            shade_loss: self.shade_loss.map_or(usual.shade_loss, |loss| loss.0),
            slope: self.slope.map(Into::into),
            height: self.height.map(Into::into),
        }
    }
}
