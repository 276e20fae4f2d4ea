//! The places in a forest's file that a message can point at.

use std::fmt;

use crate::forest::description::{LayerSpecies, SpeciesKind};

/// A piece of text in a forest's file. It prints as its path there. Numbers are indices of a layer, and then within it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Entry {
    /// The file of the height map.
    GroundImage,
    /// The file of the ground's mesh.
    GroundMesh,
    /// The name of a field.
    Field(String),
    /// The file, the formula or the layer that a field names.
    FieldSource(String),
    /// The name of a layer.
    LayerName(usize),
    /// The file of a layer's density map.
    DensityImage(usize),
    /// The formula of a layer's density.
    DensityBy(usize),
    /// The grammar of a species.
    Plant(usize, usize),
    /// The model of a species.
    Model(usize, usize),
    /// The formula of a species' weight.
    WeightBy(usize, usize),
    /// The formula of a species' scale.
    ScaleBy(usize, usize),
    /// The formula of the length of a layer's grass.
    LengthBy(usize),
    /// The formula of one colour of a layer's grass.
    ColorBy(usize, usize),
}

impl Entry {
    /// The entry that names the file of the species at `index` of `layer`.
    pub fn of_species(species: &LayerSpecies, layer: usize, index: usize) -> Self {
        match species.kind {
            SpeciesKind::Plant => Self::Plant(layer, index),
            SpeciesKind::Model => Self::Model(layer, index),
        }
    }
}

impl fmt::Display for Entry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::GroundImage => write!(f, "ground.image"),
            Self::GroundMesh => write!(f, "ground.mesh"),
            Self::Field(name) | Self::FieldSource(name) => write!(f, "fields.{name}"),
            Self::LayerName(layer) => write!(f, "layers[{layer}].name"),
            Self::DensityImage(layer) => write!(f, "layers[{layer}].density.image"),
            Self::DensityBy(layer) => write!(f, "layers[{layer}].density_by"),
            Self::Plant(layer, species) => write!(f, "layers[{layer}].species[{species}].plant"),
            Self::Model(layer, species) => write!(f, "layers[{layer}].species[{species}].model"),
            Self::WeightBy(layer, species) => write!(f, "layers[{layer}].species[{species}].weight_by"),
            Self::ScaleBy(layer, species) => write!(f, "layers[{layer}].species[{species}].scale_by"),
            Self::LengthBy(layer) => write!(f, "layers[{layer}].grass.length_by"),
            Self::ColorBy(layer, color) => write!(f, "layers[{layer}].grass.color_by[{color}]"),
        }
    }
}
