//! Version 1 of a `.forest.ron` file, field by field. RON lets a file name these structs, so their names must stay.

use std::collections::BTreeMap;

use glam::DVec2;
use serde::Deserialize;

use super::values::{self, Between, Degrees, Flex, Length, Located, Number, Place, Scale, Share, Weight, Width};
use crate::forest::description::{self as plain, Description, Field, MapFile, SpeciesKind};

/// Remembers where the text of a field was read, and gives that text.
type Note<'a> = &'a mut dyn FnMut(Field, Located) -> String;

/// The field to point at, and the message.
type Mistake = (Field, String);

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Forest {
    #[serde(default, rename = "version", deserialize_with = "values::version")]
    _version: (),
    #[serde(default)]
    seed: u64,
    #[serde(default)]
    area: Area,
    #[serde(default)]
    ground: Terrain,
    layers: Vec<Layer>,
}

#[derive(Debug, Default, Deserialize)]
#[serde(deny_unknown_fields)]
enum Area {
    #[default]
    Endless,
    Circle {
        radius: Number<Length>,
    },
    Rectangle {
        size: (Number<Length>, Number<Length>),
    },
}

#[derive(Debug, Default, Deserialize)]
#[serde(deny_unknown_fields)]
enum Terrain {
    #[default]
    Flat,
    Image {
        image: Located,
        size: (Number<Length>, Number<Length>),
        heights: Between<Place>,
        #[serde(default)]
        repeat: bool,
    },
    Mesh {
        mesh: Located,
    },
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct Layer {
    name: Located,
    spacing: Number<Length>,
    distance: Option<Number<Length>>,
    #[serde(default = "yes")]
    shadows: bool,
    clearing: Option<Number<Length>>,
    clumps: Option<Clumps>,
    density: Option<Density>,
    #[serde(default)]
    species: Vec<Species>,
    grass: Option<Grass>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields, default)]
struct Grass {
    length: Between<Length>,
    width: Number<Width>,
    lean: Number<Degrees>,
    color: Color,
    dry_color: Color,
    dry: Number<Share>,
    shade_loss: Number<Share>,
    slope: Option<Between<Degrees>>,
    height: Option<Between<Place>>,
}

/// In sRGB.
type Color = (Number<Share>, Number<Share>, Number<Share>);

impl Default for Grass {
    fn default() -> Self {
        let color = |red, green, blue| (Number::new(red), Number::new(green), Number::new(blue));
        Self {
            length: Between::new(0.2, 0.5),
            width: Number::new(0.02),
            lean: Number::new(30.0),
            color: color(0.33, 0.47, 0.16),
            dry_color: color(0.66, 0.58, 0.3),
            dry: Number::new(0.1),
            shade_loss: Number::new(0.7),
            slope: None,
            height: None,
        }
    }
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct Clumps {
    size: Number<Length>,
    strength: Number<Share>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct Density {
    image: Located,
    size: (Number<Length>, Number<Length>),
    #[serde(default)]
    repeat: bool,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct Species {
    plant: Option<Located>,
    model: Option<Located>,
    flex: Option<Number<Flex>>,
    #[serde(default = "one")]
    weight: Number<Weight>,
    #[serde(default = "three", deserialize_with = "values::variants")]
    variants: u32,
    steps: Option<u32>,
    #[serde(default)]
    constants: BTreeMap<String, f64>,
    clumps: Option<Clumps>,
    #[serde(default = "just_one")]
    scale: Between<Scale>,
    #[serde(default = "upright")]
    lean: Between<Degrees>,
    #[serde(default = "just_one")]
    age: Between<Share>,
    #[serde(default = "half")]
    tint: Number<Share>,
    slope: Option<Between<Degrees>>,
    height: Option<Between<Place>>,
}

fn yes() -> bool {
    true
}

fn one<B>() -> Number<B> {
    Number::new(1.0)
}

fn half() -> Number<Share> {
    Number::new(0.5)
}

fn three() -> u32 {
    3
}

fn just_one<B>() -> Between<B> {
    Between::new(1.0, 1.0)
}

fn upright() -> Between<Degrees> {
    Between::new(0.0, 0.0)
}

impl Forest {
    /// Gives the plain values. `note` is told where each piece of text was read.
    pub fn describe(self, note: Note) -> Result<Description, Mistake> {
        let area = match self.area {
            Area::Endless => plain::Area::Endless,
            Area::Circle { radius } => plain::Area::Circle(radius.0),
            Area::Rectangle { size } => plain::Area::Rectangle(vector(size)),
        };
        let ground = match self.ground {
            Terrain::Flat => plain::Terrain::Flat,
            Terrain::Image { image, size, heights, repeat } => plain::Terrain::Image(
                Density { image, size, repeat }.describe(Field::GroundImage, note),
                heights.into(),
            ),
            Terrain::Mesh { mesh } => plain::Terrain::Mesh(note(Field::GroundMesh, mesh)),
        };
        let layers = self.layers.into_iter().enumerate().map(|(index, layer)| layer.describe(index, note));
        Ok(Description { seed: self.seed, area, ground, layers: layers.collect::<Result<_, _>>()? })
    }
}

impl Layer {
    fn describe(self, index: usize, note: Note) -> Result<plain::Layer, Mistake> {
        let name = note(Field::LayerName(index), self.name);
        let species =
            self.species.into_iter().enumerate().map(|(number, species)| species.describe(index, number, note));
        Ok(plain::Layer {
            name,
            species: species.collect::<Result<_, _>>()?,
            spacing: self.spacing.0,
            distance: self.distance.map(|distance| distance.0),
            shadows: self.shadows,
            clearing: self.clearing.map(|radius| radius.0),
            clumps: self.clumps.map(Into::into),
            density: self.density.map(|density| density.describe(Field::DensityImage(index), note)),
            grass: self.grass.map(Into::into),
        })
    }
}

impl Density {
    fn describe(self, field: Field, note: Note) -> MapFile {
        MapFile { image: note(field, self.image), size: vector(self.size), repeats: self.repeat }
    }
}

impl Species {
    fn describe(self, layer: usize, index: usize, note: Note) -> Result<plain::Species, Mistake> {
        let (plant_field, model_field) = (Field::Plant(layer, index), Field::Model(layer, index));
        let plant = self.plant.map(|file| note(plant_field, file));
        let model = self.model.map(|file| note(model_field, file));
        let refuse = |field, problem| Err((field, format!("`layers[{layer}].species[{index}]`: {problem}")));
        let (file, kind, variants, tint) = match (plant, model) {
            (None, None) => return refuse(Field::LayerName(layer), "it needs a `plant` or a `model`"),
            (Some(_), Some(_)) => return refuse(model_field, "it has either a `plant` or a `model`"),
            (Some(_), None) if self.flex.is_some() => {
                return refuse(plant_field, "`flex` is for a model; set `wind.flex` among its `constants`");
            }
            (None, Some(_)) if self.steps.is_some() || !self.constants.is_empty() => {
                return refuse(model_field, "a model has no `steps` and no `constants`");
            }
            (Some(file), None) => {
                (file, SpeciesKind::Plant { steps: self.steps, constants: self.constants }, self.variants, self.tint.0)
            }
            // A model has no seed to vary it, and keeps its own colours.
            (None, Some(file)) => (file, SpeciesKind::Model { flex: self.flex.map_or(1.0, |flex| flex.0) }, 1, 0.0),
        };
        Ok(plain::Species {
            file,
            kind,
            weight: self.weight.0,
            variants,
            clumps: self.clumps.map(Into::into),
            scale: self.scale.into(),
            lean: self.lean.into(),
            age: self.age.into(),
            tint,
            slope: self.slope.map(Into::into),
            height: self.height.map(Into::into),
        })
    }
}

impl From<Clumps> for plain::Clumps {
    fn from(clumps: Clumps) -> Self {
        Self { size: clumps.size.0, strength: clumps.strength.0 }
    }
}

impl From<Grass> for plain::Grass {
    fn from(grass: Grass) -> Self {
        let channels = |(red, green, blue): Color| [red.0, green.0, blue.0];
        Self {
            length: grass.length.into(),
            width: grass.width.0,
            lean: grass.lean.0,
            color: channels(grass.color),
            dry_color: channels(grass.dry_color),
            dry: grass.dry.0,
            shade_loss: grass.shade_loss.0,
            slope: grass.slope.map(Into::into),
            height: grass.height.map(Into::into),
        }
    }
}

fn vector((x, z): (Number<Length>, Number<Length>)) -> DVec2 {
    DVec2::new(x.0, z.0)
}
