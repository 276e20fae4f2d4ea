//! What grows in a forest and where, as plain values. `docs/forests.md` describes each field.

use std::collections::BTreeMap;
use std::fmt;

use glam::DVec2;

use crate::grammar::Overrides;

const MOST_LAYERS: usize = 32;
const MOST_VARIANTS: u32 = 256;

/// A whole forest. Lengths are in metres, and angles in degrees.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Description {
    /// Decides where the plants stand.
    pub seed: u64,
    /// Where plants may stand.
    pub area: Area,
    /// What they stand on.
    pub ground: Terrain,
    /// Each is placed on a grid of its own.
    pub layers: Vec<Layer>,
}

/// The part of the ground that a forest covers, with its middle at the origin.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Area {
    /// All of it.
    #[default]
    Endless,
    /// A disc of this radius.
    Circle(f64),
    /// A rectangle of this size along X and Z.
    Rectangle(DVec2),
}

/// Where the heights of the ground come from.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum Terrain {
    /// The ground is level, at a height of 0.
    #[default]
    Flat,
    /// A height map, with the heights of black and of white.
    Image(MapFile, Interval),
    /// The file of a mesh.
    Mesh(String),
}

/// A grey image that is laid on the ground.
#[derive(Clone, Debug, PartialEq)]
pub struct MapFile {
    /// Its file, relative to the forest's.
    pub image: String,
    /// The size that it covers along X and Z.
    pub size: DVec2,
    /// Whether it repeats beyond that.
    pub repeats: bool,
}

/// Plants of about one size that keep their distance from each other, or a carpet of grass.
#[derive(Clone, Debug, PartialEq)]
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
    /// What its plants are drawn from, by weight.
    pub species: Vec<Species>,
    /// A layer has this in place of species.
    pub grass: Option<Grass>,
}

/// The blades of a layer of grass.
#[derive(Clone, Debug, PartialEq)]
pub struct Grass {
    /// The length of a blade.
    pub length: Interval,
    /// The width of a blade.
    pub width: f64,
    /// How far a blade leans at most.
    pub lean: f64,
    /// The colour of a green blade, in sRGB.
    pub color: [f64; 3],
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

/// Patches of noise that thin out a layer or a species.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Clumps {
    /// About how wide a patch is.
    pub size: f64,
    /// How much is gone between the patches, from 0 to 1.
    pub strength: f64,
}

/// One kind of plant in a layer.
#[derive(Clone, Debug, PartialEq)]
pub struct Species {
    /// A grammar's file, a model's file, or a name such as `species:oak`.
    pub file: String,
    /// What that file is.
    pub kind: SpeciesKind,
    /// How common it is, next to the other species of its layer.
    pub weight: f64,
    /// How many individuals are grown, and then repeated.
    pub variants: u32,
    /// Thins the species out in patches.
    pub clumps: Option<Clumps>,
    /// What each plant's size is multiplied by.
    pub scale: Interval,
    /// How far each plant leans.
    pub lean: Interval,
    /// How far grown each plant is, from 0 to 1.
    pub age: Interval,
    /// How much the plants differ in colour, from 0 to 1.
    pub tint: f64,
    /// The slopes that it grows on.
    pub slope: Option<Interval>,
    /// The heights that it grows at.
    pub height: Option<Interval>,
}

/// Whether a species is grown or is ready-made.
#[derive(Clone, Debug, PartialEq)]
pub enum SpeciesKind {
    /// A grammar.
    Plant {
        /// In place of the grammar's number of steps.
        steps: Option<u32>,
        /// In place of the grammar's constants.
        constants: BTreeMap<String, f64>,
    },
    /// A scene of meshes.
    Model {
        /// Multiplies how far it bends in the wind.
        flex: f64,
    },
}

/// The numbers from `min` to `max`, both included.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval {
    /// The least.
    pub min: f64,
    /// The greatest.
    pub max: f64,
}

/// A piece of text in a [`Description`] that an error can point at. It prints as its path in the file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Field {
    /// The file of the height map.
    GroundImage,
    /// The file of the ground's mesh.
    GroundMesh,
    /// The name of the layer at this index.
    LayerName(usize),
    /// The file of a layer's density map.
    DensityImage(usize),
    /// The grammar of a species, by its layer and its index there.
    Plant(usize, usize),
    /// The model of a species, by its layer and its index there.
    Model(usize, usize),
}

impl fmt::Display for Field {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::GroundImage => write!(f, "ground.image"),
            Self::GroundMesh => write!(f, "ground.mesh"),
            Self::LayerName(layer) => write!(f, "layers[{layer}].name"),
            Self::DensityImage(layer) => write!(f, "layers[{layer}].density.image"),
            Self::Plant(layer, species) => write!(f, "layers[{layer}].species[{species}].plant"),
            Self::Model(layer, species) => write!(f, "layers[{layer}].species[{species}].model"),
        }
    }
}

impl Description {
    /// The height map and the density maps.
    pub fn maps(&self) -> impl Iterator<Item = (Field, &MapFile)> {
        let heights = if let Terrain::Image(map, _) = &self.ground { Some((Field::GroundImage, map)) } else { None };
        let layers = self.layers.iter().enumerate();
        let densities = layers.filter_map(|(index, layer)| Some((Field::DensityImage(index), layer.density.as_ref()?)));
        heights.into_iter().chain(densities)
    }

    /// The species of all layers, each with the field that names its file.
    pub fn species(&self) -> impl Iterator<Item = (Field, &Species)> {
        self.layers.iter().enumerate().flat_map(|(index, layer)| {
            layer.species.iter().enumerate().map(move |(number, species)| (species.field(index, number), species))
        })
    }

    /// Finds the first layer that does not fit with the others, or that has nothing to grow.
    pub(super) fn check(&self) -> Result<(), (Field, String)> {
        let mut variants = 0;
        for (index, layer) in self.layers.iter().enumerate() {
            variants += layer.species.iter().map(|species| species.variants).sum::<u32>();
            let (field, problem) = if self.layers[..index].iter().any(|other| other.name == layer.name) {
                ("name", "another layer has this name".to_owned())
            } else if layer.grass.is_some() && !layer.species.is_empty() {
                ("grass", "a layer has either `grass` or `species`, so make two layers".to_owned())
            } else if layer.grass.is_none() && layer.species.iter().all(|species| species.weight == 0.0) {
                ("species", "this layer needs a species whose `weight` is over 0, or `grass`".to_owned())
            } else if variants > MOST_VARIANTS {
                ("species", format!("a forest has at most {MOST_VARIANTS} variants in all"))
            } else if index == MOST_LAYERS {
                ("name", format!("a forest has at most {MOST_LAYERS} layers"))
            } else {
                continue;
            };
            return Err((Field::LayerName(index), format!("`layers[{index}].{field}`: {problem}")));
        }
        Ok(())
    }
}

impl Area {
    pub(super) fn contains(&self, at: DVec2) -> bool {
        match *self {
            Self::Circle(radius) => at.length() <= radius,
            _ => at.abs().cmple(self.half_size()).all(),
        }
    }

    /// How far it reaches from the origin along X and Z.
    pub fn half_size(&self) -> DVec2 {
        match *self {
            Self::Endless => DVec2::INFINITY,
            Self::Circle(radius) => DVec2::splat(radius),
            Self::Rectangle(size) => 0.5 * size,
        }
    }
}

impl Species {
    /// The field that names its file, if it is the species at `index` of `layer`.
    pub fn field(&self, layer: usize, index: usize) -> Field {
        match self.kind {
            SpeciesKind::Plant { .. } => Field::Plant(layer, index),
            SpeciesKind::Model { .. } => Field::Model(layer, index),
        }
    }

    /// What makes one variant of its grammar. The variant's number is the seed.
    pub fn overrides(&self, variant: u32) -> Overrides {
        let overrides = Overrides::new().with_seed(variant.into());
        let SpeciesKind::Plant { steps, constants } = &self.kind else { return overrides };
        let overrides = steps.iter().copied().fold(overrides, Overrides::with_steps);
        constants.iter().fold(overrides, |all, (name, value)| all.with_constant(name, *value))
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
