//! What a file's fields and formulas come to, once their names are resolved.

use super::shapes::{Shapes, points_of};
use crate::forest::description::{Field, Layer};
use crate::forest::file::{Entry, ForestFile};
use crate::grammar::formula::Formula;
use crate::grammar::{Error, closest};
use crate::job::Limits;

/// The names that every formula can read. The fields come after them.
pub(super) const GIVEN_NAMES: [&str; 4] = ["x", "z", "height", "slope"];
const MOST_FIELDS: usize = 120;
/// Each layer that reads what is near another widens the ground that one of its plants depends on.
const LONGEST_NEAR_CHAIN: u32 = 3;
/// Each point of a spline takes 2 kB.
const MOST_POINTS: usize = 30_000;
/// The largest radius of a `Near` field, over the spacing of its layer.
const MOST_NEAR_CELLS: f64 = 8.0;

#[derive(Debug, Default)]
pub(in crate::forest) struct Formulas {
    /// In the order of their names.
    pub(super) fields: Vec<CompiledField>,
    pub(super) layers: Vec<LayerDrivers>,
}

#[derive(Debug)]
pub(super) enum CompiledField {
    Distance(Shapes),
    Near(Near),
    Formula(Formula),
    /// It needs the seed, an image or the game.
    Other,
}

#[derive(Debug)]
pub(super) struct Near {
    pub layer: usize,
    /// For each species of that layer.
    pub counts: Vec<bool>,
    pub radius: f64,
}

/// A formula that drives a layer, a species or grass.
#[derive(Debug)]
pub(in crate::forest) struct Driver {
    pub(super) formula: Formula,
    pub(super) entry: Entry,
}

/// The formulas of one layer.
#[derive(Debug)]
pub(in crate::forest) struct LayerDrivers {
    pub density: Option<Driver>,
    /// By species.
    pub weights: Vec<Option<Driver>>,
    /// By species.
    pub scales: Vec<Option<Driver>>,
    pub length: Option<Driver>,
    pub colors: Vec<Driver>,
}

impl LayerDrivers {
    /// Those that decide where its plants stand, and what they are.
    pub fn of_plants(&self) -> impl Iterator<Item = &Driver> {
        let density = self.density.iter().filter(|_| !self.weights.is_empty());
        density.chain(self.weights.iter().chain(&self.scales).flatten())
    }

    pub fn all(&self) -> impl Iterator<Item = &Driver> {
        let of_species = self.weights.iter().chain(&self.scales).flatten();
        self.density.iter().chain(of_species).chain(&self.length).chain(&self.colors)
    }
}

impl Formulas {
    pub fn compile(file: &ForestFile, limits: &Limits) -> Result<Self, Error> {
        let description = &file.description;
        check_fields(file)?;
        let names: Vec<_> = GIVEN_NAMES.into_iter().chain(description.fields.keys().map(String::as_str)).collect();
        let compile = |entry: &Entry, text: &str| {
            Formula::compile(text, &names, limits).map_err(|fault| file.blame_formula(entry, text, fault))
        };
        let field = |(name, field): (&String, &Field)| {
            let entry = Entry::FieldSource(name.clone());
            Ok(match field {
                Field::Distance(shapes) => CompiledField::Distance(Shapes::new(shapes)),
                Field::Near { layer, species, radius } => CompiledField::Near(
                    Near::new(&description.layers, layer, species, *radius).map_err(|why| file.blame(&entry, why))?,
                ),
                Field::Formula(text) => CompiledField::Formula(compile(&entry, text)?),
                Field::Image(_) | Field::Noise { .. } | Field::Game => CompiledField::Other,
            })
        };
        let driver = |entry: Entry, text: &String| Ok::<_, Error>(Driver { formula: compile(&entry, text)?, entry });
        let optional = |entry: Entry, text: Option<&String>| text.map(|text| driver(entry, text)).transpose();
        let layer = |(index, layer): (usize, &Layer)| {
            let (species, grass) = (|| layer.species.iter().enumerate(), layer.grass.as_ref());
            let weights = species().map(|(at, one)| optional(Entry::WeightBy(index, at), one.weight_by.as_ref()));
            let scales = species().map(|(at, one)| optional(Entry::ScaleBy(index, at), one.scale_by.as_ref()));
            let colors = grass.into_iter().flat_map(|grass| grass.color_by.iter().enumerate());
            let colors = colors.map(|(at, (text, _))| driver(Entry::ColorBy(index, at), text));
            Ok(LayerDrivers {
                density: optional(Entry::DensityBy(index), layer.density_by.as_ref())?,
                weights: weights.collect::<Result<_, _>>()?,
                scales: scales.collect::<Result<_, _>>()?,
                length: optional(Entry::LengthBy(index), grass.and_then(|grass| grass.length_by.as_ref()))?,
                colors: colors.collect::<Result<_, _>>()?,
            })
        };
        let formulas = Self {
            fields: description.fields.iter().map(field).collect::<Result<_, Error>>()?,
            layers: description.layers.iter().enumerate().map(layer).collect::<Result<_, Error>>()?,
        };
        for (index, name) in description.fields.keys().enumerate() {
            if let CompiledField::Formula(formula) = &formulas.fields[index]
                && formulas.read_by(formula).contains(&index)
            {
                return Err(file.blame(&Entry::FieldSource(name.clone()), "it depends on itself"));
            }
        }
        formulas.check_order(file, &Vec::from_iter(description.layers.iter().map(|layer| layer.spacing)))?;
        Ok(formulas)
    }

    /// The indices of the fields that a formula reads, itself or through others.
    fn read_by(&self, formula: &Formula) -> Vec<usize> {
        let (mut found, mut waiting) = (Vec::new(), vec![formula]);
        while let Some(formula) = waiting.pop() {
            for index in formula.inputs.iter().filter_map(|slot| slot.checked_sub(GIVEN_NAMES.len())) {
                if !found.contains(&index) {
                    found.push(index);
                    if let CompiledField::Formula(inner) = &self.fields[index] {
                        waiting.push(inner);
                    }
                }
            }
        }
        found
    }

    /// Plants give way to layers that are spaced more widely, so only those can be placed first and be looked at.
    pub fn check_order(&self, file: &ForestFile, spacings: &[f64]) -> Result<(), Error> {
        let layers = &file.description.layers;
        let (mut widest_first, mut chains) = (Vec::from_iter(0..layers.len()), vec![0; layers.len()]);
        widest_first.sort_by(|&a, &b| spacings[b].total_cmp(&spacings[a]));
        for layer in widest_first {
            for Driver { formula, entry } in self.layers[layer].of_plants() {
                for index in self.read_by(formula) {
                    let CompiledField::Near(Near { layer: other, .. }) = self.fields[index] else { continue };
                    let (name, own, theirs) = (&layers[other].name, spacings[layer], spacings[other]);
                    chains[layer] = chains[layer].max(chains[other] + 1);
                    let problem = if own >= theirs && own > layers[layer].spacing {
                        format!(
                            "this layer's trunks raise its spacing to {own:.2}, which must be under that one's of {theirs}"
                        )
                    } else if own >= theirs {
                        format!("this layer's spacing must be under that one's of {theirs}; thin it out by its density")
                    } else if chains[layer] > LONGEST_NEAR_CHAIN {
                        format!("more than {LONGEST_NEAR_CHAIN} layers in a row would each depend on the next")
                    } else {
                        continue;
                    };
                    return Err(file.blame(entry, format_args!("it reads what is near `{name}`, so {problem}")));
                }
            }
        }
        Ok(())
    }

    /// Whether any formula reads the ground's slope.
    pub fn read_slope(&self) -> bool {
        let of_fields = self.fields.iter().filter_map(|field| match field {
            CompiledField::Formula(formula) => Some(formula),
            _ => None,
        });
        let of_layers = self.layers.iter().flat_map(LayerDrivers::all).map(|driver| &driver.formula);
        of_fields.chain(of_layers).flat_map(|formula| &formula.inputs).any(|&slot| slot == super::site::SLOPE)
    }

    /// The farthest that one plant can change another through `Near` fields.
    pub fn reach(&self) -> f64 {
        let radii =
            self.fields.iter().map(|field| if let CompiledField::Near(near) = field { near.radius } else { 0.0 });
        // Grass can read the last layer of a chain.
        radii.clone().sum::<f64>().min(f64::from(LONGEST_NEAR_CHAIN + 1) * radii.fold(0.0, f64::max))
    }
}

fn check_fields(file: &ForestFile) -> Result<(), Error> {
    let mut points = 0;
    for (index, (name, field)) in file.description.fields.iter().enumerate() {
        if let Field::Distance(shapes) = field {
            points += shapes.iter().map(points_of).sum::<usize>();
        }
        let is_word = name.starts_with(|first: char| first.is_alphabetic() || first == '_')
            && name.chars().all(|sign| sign.is_alphanumeric() || sign == '_');
        let problem = if !is_word {
            "a field's name is one word of letters, digits and `_`, so that a formula can read it".to_owned()
        } else if name == "pi" || GIVEN_NAMES.contains(&name.as_str()) {
            "every formula has this name already".to_owned()
        } else if index == MOST_FIELDS {
            format!("a forest has at most {MOST_FIELDS} fields")
        } else if points > MOST_POINTS {
            format!("a forest's shapes have at most {MOST_POINTS} points in all")
        } else {
            continue;
        };
        return Err(file.blame(&Entry::Field(name.clone()), problem));
    }
    Ok(())
}

impl Near {
    fn new(layers: &[Layer], layer: &str, species: &[String], radius: f64) -> Result<Self, String> {
        let hint = |name: &str, names: Vec<&str>| {
            closest(name, names).map_or(String::new(), |meant| format!("; did you mean `{meant}`?"))
        };
        let Some(index) = layers.iter().position(|other| other.name == layer && other.grass.is_none()) else {
            let hint = hint(layer, layers.iter().filter(|one| one.grass.is_none()).map(|one| &*one.name).collect());
            return Err(format!("there is no layer of plants named `{layer}`{hint}"));
        };
        let (names, most) =
            (layers[index].species.iter().map(|one| &*one.name), MOST_NEAR_CELLS * layers[index].spacing);
        let names: Vec<_> = names.collect();
        if let Some(unknown) = species.iter().find(|name| !names.contains(&name.as_str())) {
            return Err(format!("`{layer}` has no species named `{unknown}`; it has {}", names.join(", ")));
        } else if radius > most {
            return Err(format!(
                "its radius is at most {most}, which is {MOST_NEAR_CELLS} times the spacing of `{layer}`"
            ));
        }
        let counts = |name: &&str| species.is_empty() || species.iter().any(|wanted| wanted == name);
        Ok(Self { layer: index, counts: names.iter().map(counts).collect(), radius })
    }
}
