//! What grows in a forest and where, as plain values.
//!
//! A [`Description`] says all that a `.forest.ron` file does. It is parsed from such text, and prints as such text.
//! Lengths are in metres and angles in degrees. A place is an X and a Z in the forest's own space.
//!
//! ```
//! use bevy_lsystem_core::forest::{Description, Field, Layer, LayerSpecies};
//!
//! let trees = Layer::new("trees", 6.0)
//!     .with_species(LayerSpecies::plant("species:willow").with_weight_by("smoothstep(0.5, 0.7, wet)"))
//!     .with_species(LayerSpecies::plant("species:pine").with_weight_by("1 - wet"));
//! let wood = Description::new().with_field("wet", Field::noise(300.0)).with_layer(trees);
//! assert_eq!(wood.to_string().parse::<Description>()?, wood);
//! # Ok::<(), bevy_lsystem_core::Error>(())
//! ```

// No list of plants is kept. The ground is a grid of cells, and a `placer` works out what stands in any cell from the
// seed alone, as a Poisson disk: at random, but no two too close. A place is then kept or dropped by the layer's clumps,
// its `maps` and `fields`, the slope and height of the `ground`, and the game's `changes`, and a species is drawn for it
// by weight. So a forest has no edge, and is the same in whatever order its parts are asked for. `appearance` adds what
// changes only how a plant or the grass looks.

pub(crate) mod appearance;
mod blocks;
mod cell_cache;
pub(crate) mod changes;
pub(crate) mod check;
pub(crate) mod cover;
pub(crate) mod description;
pub(crate) mod fields;
pub(crate) mod file;
pub(crate) mod gltf;
pub(crate) mod grid;
pub(crate) mod ground;
pub(crate) mod layer;
pub(crate) mod maps;
pub(crate) mod placer;
pub(crate) mod region;
pub(crate) mod scatter;
mod warnings;

pub use description::{
    Area, Channel, Clumps, Description, Field, Grass, Interval, Layer, LayerSpecies, MapFile, Raw, RawSamples, Shape,
    SpeciesKind, Terrain,
};
