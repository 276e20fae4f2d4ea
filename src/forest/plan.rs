//! What a `.forest.ron` file says. `docs/forests.md` describes each field.

use std::collections::BTreeMap;

use glam::DVec2;
use serde::Deserialize;

pub(crate) use super::values::Located;
use super::values::{self, Between, Degrees, Flex, Length, Number, Place, Scale, Share, Weight, Width};
use crate::grammar::{Error, Fault, Overrides, Source, Span};
use crate::job::{Limit, Limits};

const MOST_LAYERS: usize = 32;
const MOST_VARIANTS: u32 = 256;

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Forest {
    #[serde(default, rename = "version", deserialize_with = "values::version")]
    _version: (),
    #[serde(default)]
    pub seed: u64,
    #[serde(default)]
    pub area: Area,
    #[serde(default)]
    pub ground: Terrain,
    pub layers: Vec<Layer>,
}

#[derive(Debug, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) enum Area {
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
pub(crate) enum Terrain {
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
pub(crate) struct Layer {
    pub name: Located,
    pub spacing: Number<Length>,
    pub distance: Option<Number<Length>>,
    #[serde(default = "yes")]
    pub shadows: bool,
    /// No plant of this layer is nearer to the origin.
    pub clearing: Option<Number<Length>>,
    pub clumps: Option<Clumps>,
    pub density: Option<Density>,
    #[serde(default)]
    pub species: Vec<Species>,
    /// In place of species.
    pub grass: Option<Grass>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct Grass {
    pub length: Between<Length>,
    pub width: Number<Width>,
    pub lean: Number<Degrees>,
    pub color: Color,
    pub dry_color: Color,
    pub dry: Number<Share>,
    /// How much of it is gone under a closed canopy.
    pub shade_loss: Number<Share>,
    pub slope: Option<Between<Degrees>>,
    pub height: Option<Between<Place>>,
}

/// In sRGB.
pub(crate) type Color = (Number<Share>, Number<Share>, Number<Share>);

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
pub(crate) struct Clumps {
    pub size: Number<Length>,
    pub strength: Number<Share>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Density {
    pub image: Located,
    pub size: (Number<Length>, Number<Length>),
    #[serde(default)]
    pub repeat: bool,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Species {
    /// A species has one of these two.
    pub plant: Option<Located>,
    pub model: Option<Located>,
    pub flex: Option<Number<Flex>>,
    #[serde(default = "one")]
    pub weight: Number<Weight>,
    #[serde(default = "three", deserialize_with = "values::variants")]
    pub variants: u32,
    pub steps: Option<u32>,
    #[serde(default)]
    pub constants: BTreeMap<String, f64>,
    pub clumps: Option<Clumps>,
    #[serde(default = "just_one")]
    pub scale: Between<Scale>,
    #[serde(default = "upright")]
    pub lean: Between<Degrees>,
    #[serde(default = "just_one")]
    pub age: Between<Share>,
    #[serde(default = "half")]
    pub tint: Number<Share>,
    pub slope: Option<Between<Degrees>>,
    pub height: Option<Between<Place>>,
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

impl Area {
    pub fn contains(&self, at: DVec2) -> bool {
        match self {
            Self::Circle { radius } => at.length() <= radius.0,
            _ => at.abs().cmple(self.half_size()).all(),
        }
    }

    pub fn half_size(&self) -> DVec2 {
        match self {
            Self::Endless => DVec2::INFINITY,
            Self::Circle { radius } => DVec2::splat(radius.0),
            Self::Rectangle { size } => 0.5 * DVec2::new(size.0.0, size.1.0),
        }
    }
}

impl Species {
    /// Its grammar or its model.
    pub fn file(&self) -> &Located {
        self.plant.as_ref().or(self.model.as_ref()).expect("a plan is checked as it is read")
    }

    /// A variant is the plant with its number for a seed.
    pub fn overrides(&self, variant: u32) -> Overrides {
        let overrides = self.steps.into_iter().fold(Overrides::new(), Overrides::with_steps);
        let overrides = self.constants.iter().fold(overrides, |all, (name, value)| all.with_constant(name, *value));
        overrides.with_seed(variant.into())
    }
}

/// A forest's description, with the text that it was read from.
#[derive(Debug)]
pub(crate) struct Plan {
    pub forest: Forest,
    source: Source,
}

impl Plan {
    pub fn read(name: &str, bytes: &[u8], limits: &Limits) -> Result<Self, Error> {
        limits
            .check(Limit::FileSize, bytes.len() as u64)
            .map_err(|excess| Error::about_file(name, excess.describe("the file")))?;
        let mut source = Source::decode(name, bytes);
        // RON takes neither these spaces nor these signs, which word processors put in.
        source.text = source.text.replace('\u{A0}', " ").replace('−', "-").replace(['“', '”'], "\"").into();
        match parse(&source.text) {
            Ok(forest) => Self { forest, source }.checked(),
            Err(fault) => Err(Error::new(vec![fault], Vec::new(), &[source])),
        }
    }

    fn checked(mut self) -> Result<Self, Error> {
        for (index, layer) in self.forest.layers.iter().enumerate() {
            for (number, species) in layer.species.iter().enumerate() {
                let (value, problem) = match (&species.plant, &species.model) {
                    (None, None) => (&layer.name, "it needs a `plant` or a `model`"),
                    (Some(_), Some(model)) => (model, "it has either a `plant` or a `model`"),
                    (Some(plant), None) if species.flex.is_some() => {
                        (plant, "`flex` is for a model; set `wind.flex` among its `constants`")
                    }
                    (None, Some(model)) if species.steps.is_some() || !species.constants.is_empty() => {
                        (model, "a model has no `steps` and no `constants`")
                    }
                    _ => continue,
                };
                return Err(self.blame(value, format!("`layers[{index}].species[{number}]`: {problem}")));
            }
        }
        let all_species = self.forest.layers.iter_mut().flat_map(|layer| &mut layer.species);
        all_species
            .filter(|species| species.model.is_some())
            .for_each(|model| (model.variants, model.tint) = (1, Number::new(0.0)));
        let mut variants = 0;
        for (index, layer) in self.forest.layers.iter().enumerate() {
            variants += layer.species.iter().map(|species| species.variants).sum::<u32>();
            let problem = if self.forest.layers[..index].iter().any(|other| other.name.text == layer.name.text) {
                "name`: another layer has this name".to_owned()
            } else if layer.grass.is_some() && !layer.species.is_empty() {
                "grass`: a layer has either `grass` or `species`, so make two layers".to_owned()
            } else if layer.grass.is_none() && layer.species.iter().all(|species| species.weight.0 == 0.0) {
                "species`: this layer needs a species whose `weight` is over 0, or `grass`".to_owned()
            } else if variants > MOST_VARIANTS {
                format!("species`: a forest has at most {MOST_VARIANTS} variants in all")
            } else if index == MOST_LAYERS {
                format!("name`: a forest has at most {MOST_LAYERS} layers")
            } else {
                continue;
            };
            return Err(self.blame(&layer.name, format!("`layers[{index}].{problem}")));
        }
        Ok(self)
    }

    pub fn blame(&self, value: &Located, message: String) -> Error {
        self.error(Fault::new(self.span_of(value), message))
    }

    pub fn past_limit(&self, value: &Located, message: String) -> Error {
        self.error(Fault::past_limit(self.span_of(value), message))
    }

    /// An error in what a game asks of the file.
    pub fn refuse(&self, message: String) -> Error {
        Error::about_file(&self.source.name, message)
    }

    fn span_of(&self, value: &Located) -> Span {
        let first = self.source.text.as_ptr().addr();
        Span { file: 0, start: value.addresses.start - first, end: value.addresses.end - first }
    }

    fn error(&self, fault: Fault) -> Error {
        Error::new(vec![fault], Vec::new(), std::slice::from_ref(&self.source))
    }
}

fn parse(text: &str) -> Result<Forest, Fault> {
    let fault = |error: ron::error::SpannedError, field: String| {
        let offset = |place: ron::error::Position| {
            let line = text.split_inclusive('\n').take(place.line - 1).map(str::len).sum::<usize>();
            line + text[line..].chars().take(place.col - 1).map(char::len_utf8).sum::<usize>()
        };
        let (start, end) = (offset(error.span.start), offset(error.span.end));
        let start = end.max(start) - text[start..end.max(start)].trim_start().len();
        let field = if field.len() > 1 { format!("`{}`: ", field.trim_end_matches(".?")) } else { String::new() };
        let mut message = error.code.to_string();
        message.get_mut(..1).into_iter().for_each(str::make_ascii_lowercase);
        let fault = Fault::new(Span { file: 0, start, end: end.max(start) }, field + &message);
        let line = text[..start].rfind('\n').map_or(0, |end| end + 1);
        let mut signs = text.as_bytes()[line..].windows(3).take(start + 1 - line);
        let has_comma = signs.any(|signs| signs[0].is_ascii_digit() && signs[1] == b',' && signs[2].is_ascii_digit());
        if has_comma { fault.help("a decimal comma? Write a point, as in 1.5") } else { fault }
    };
    let options = ron::Options::default().with_default_extension(ron::extensions::Extensions::IMPLICIT_SOME);
    let mut reader =
        ron::Deserializer::from_str_with_options(text, &options).map_err(|error| fault(error, String::new()))?;
    let forest = serde_path_to_error::deserialize(&mut reader).map_err(|error| {
        let field = error.path().to_string();
        fault(reader.span_error(error.into_inner()), field)
    })?;
    reader.end().map_err(|error| fault(reader.span_error(error), String::new()))?;
    Ok(forest)
}
