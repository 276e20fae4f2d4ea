//! What a game changes in a forest, as values that it can save and send.

use bevy::prelude::*;
use bevy_lsystem_core::host::forest::{ForestSaveError, MOST_DATA, Region};

use super::ledger::Ledger;
use super::region::ForestRegion;
use crate::plugin::forest::id::ForestPlantId;
use crate::plugin::forest::layout::Layout;
use crate::plugin::plant::PlantCut;

/// One change to a [`Forest`](crate::Forest). Only the tiles of plants that it touches are placed again.
#[derive(Reflect, Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[reflect(Clone, Debug, PartialEq)]
#[type_path = "bevy_lsystem"]
#[non_exhaustive]
pub enum ForestEdit {
    /// Takes away all that grows in a region, grass and what was planted too.
    Clear(ForestRegion),
    /// Sets how dense one layer is in a region, in place of its density image and its clumps. Its `density_by` still holds.
    Density {
        /// Where.
        region: ForestRegion,
        /// The layer's name.
        layer: String,
        /// From 0, which clears it, to 1.
        density: f32,
    },
    /// Raises or lowers the ground. The forest draws none, so ask [`Forests::ground_height`](crate::Forests::ground_height) for your mesh.
    Raise {
        /// Where.
        region: ForestRegion,
        /// By how much. It may be negative.
        by: f32,
        /// The width of the slope round the region.
        edge: f32,
    },
    /// Makes the ground level.
    Level {
        /// Where.
        region: ForestRegion,
        /// At which height.
        height: f32,
        /// The width of the slope round the region.
        edge: f32,
    },
    /// Places a region again, where a function of a [`ForestGround`](crate::ForestGround) or of
    /// [`ForestFields`](crate::ForestFields) now gives other numbers.
    Refresh(ForestRegion),
    /// Chars the plants of a region as a [`PlantBurn`](crate::PlantBurn) would, and takes that share of its grass.
    Burn {
        /// Where.
        region: ForestRegion,
        /// From 0, which heals it, to 1.
        amount: f32,
    },
    /// Adds one plant.
    Plant {
        /// The layer's name.
        layer: String,
        /// An index into that layer's species.
        species: u32,
        /// Its X and Z in the forest's space.
        position: Vec2,
        /// As in [`Growth`](crate::Growth).
        age: f32,
    },
    /// Takes one plant away for good.
    Remove(ForestPlantId),
    /// Turns a plant into an entity with a [`ForestMember`](crate::ForestMember).
    TakeOut(ForestPlantId),
    /// Despawns that entity, and gives the forest its plant back, whole and in its old place.
    PutBack(ForestPlantId),
    /// Takes a plant out, and adds to its [`PlantCuts`](crate::PlantCuts). Nothing falls.
    Cut(ForestPlantId, PlantCut),
    /// Cuts the grass of a region. A later edit with a greater height lets it stand again.
    Mow {
        /// Where.
        region: ForestRegion,
        /// The length that no blade is over.
        height: f32,
    },
    /// Makes a plant at least this old, as in [`Growth`](crate::Growth).
    Grow(ForestPlantId, f32),
    /// Keeps up to 256 bytes of the game's own with a plant, in place of any that it had. [`Forests::data`](crate::Forests::data) gives them.
    Data(ForestPlantId, Vec<u8>),
}

/// The edits of a [`Forest`](crate::Forest), in order. With the same files, the same edits give the same forest.
///
/// [`Forests`](crate::Forests) and [`PlantCutter`](crate::PlantCutter) add to it, and so can you. An edit that makes no sense is
/// logged and passed over. The list only ever grows, and names plants by cells and numbers that a patch can change. So a game
/// that is saved should give its forest a [`ForestSave`](crate::ForestSave), which takes in this list and empties it.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_lsystem::prelude::*;
/// fn load_game(mut commands: Commands, assets: Res<AssetServer>) {
///     let glade = ForestEdit::Clear(ForestRegion::Circle { centre: Vec2::ZERO, radius: 12.0 });
///     commands.spawn((Forest::new(assets.load("valley.forest.ron")), ForestEdits(vec![glade])));
/// }
/// ```
#[derive(
    Component, Reflect, Clone, Debug, Default, PartialEq, Deref, DerefMut, serde::Serialize, serde::Deserialize,
)]
#[reflect(Component, Default, Clone, Debug, PartialEq)]
#[type_path = "bevy_lsystem"]
#[require(Ledger)]
pub struct ForestEdits(pub Vec<ForestEdit>);

/// Why a [`ForestEdit`] cannot be honoured.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum ForestEditError {
    /// The entity has no [`Forest`](crate::Forest).
    #[error("the entity is no forest")]
    NoForest,
    /// The forest's file has no layer of this name.
    #[error("the forest has no layer `{0}`")]
    NoLayer(String),
    /// The layer has no species at this index.
    #[error("the layer has no species {0}")]
    NoSpecies(u32),
    /// This field is out of its range, or is not a number.
    #[error("its `{0}` is out of range, or is not a number")]
    OutOfRange(&'static str),
    /// No longer given, since a forest has room for any number of planted plants.
    #[error("the forest has no room for more planted plants")]
    TooManyPlanted,
    /// The layer has no species of this name.
    #[error("the layer has no species `{0}`")]
    UnknownSpecies(String),
    /// The plant has been removed, or there never was one of that id.
    #[error("there is no such plant")]
    NoPlant,
    /// The plant has no such segment, that wood has been cut off, or it is a model.
    #[error("the plant has no wood there")]
    NoWood,
    /// The place is outside the forest's area, or off its ground.
    #[error("the forest has no ground there")]
    NoGround,
    /// The forest has not grown yet. It has once it has triggered [`PlantReady`](crate::PlantReady).
    #[error("the forest is still loading")]
    Loading,
    /// The forest has no [`ForestSave`](crate::ForestSave) to add to.
    #[error("the forest has no `ForestSave`")]
    NoSave,
    /// The other save does not go with the forest's own.
    #[error(transparent)]
    Save(#[from] ForestSaveError),
}

impl ForestEdit {
    /// The plant that it names.
    pub(super) fn plant(&self) -> Option<ForestPlantId> {
        match *self {
            Self::Remove(id) | Self::TakeOut(id) | Self::PutBack(id) => Some(id),
            Self::Cut(id, _) | Self::Grow(id, _) | Self::Data(id, _) => Some(id),
            _ => None,
        }
    }

    /// The region that it asks to have placed again.
    pub(super) fn refreshed(&self) -> Option<Region> {
        if let Self::Refresh(region) = self { Some(region.to_engine()).filter(Region::is_valid) } else { None }
    }

    /// Checks its numbers, and its names if there is a `layout`.
    pub(in crate::plugin::forest) fn check_values(&self, layout: Option<&Layout>) -> Result<(), ForestEditError> {
        const FARTHEST: f32 = 1e9;
        let holds = |name, is_right: bool| is_right.then_some(()).ok_or(ForestEditError::OutOfRange(name));
        let is_share = |name, value: &f32| holds(name, (0.0..=1.0).contains(value));
        let is_size = |name, value: &f32| holds(name, (0.0..=FARTHEST).contains(value));
        let is_region = |region: &ForestRegion| holds("region", region.to_engine().is_valid());
        let species_in = |name: &String| match layout.map(|layout| (layout, layout.layer_named(name))) {
            Some((layout, Some(index))) => Ok(layout.layers[index].description().species.len()),
            Some((_, None)) => Err(ForestEditError::NoLayer(name.clone())),
            None => Ok(usize::MAX),
        };
        match self {
            Self::Clear(region) | Self::Refresh(region) => is_region(region),
            Self::Density { region, layer, density } => {
                species_in(layer).and(is_share("density", density)).and(is_region(region))
            }
            Self::Raise { region, by, edge } => {
                is_size("by", &by.abs()).and(is_size("edge", edge)).and(is_region(region))
            }
            Self::Level { region, height, edge } => {
                is_size("height", &height.abs()).and(is_size("edge", edge)).and(is_region(region))
            }
            Self::Burn { region, amount } => is_share("amount", amount).and(is_region(region)),
            Self::Mow { region, height } => is_size("height", height).and(is_region(region)),
            Self::Plant { layer, species, position, age } => {
                if *species as usize >= species_in(layer)? {
                    return Err(ForestEditError::NoSpecies(*species));
                }
                holds("position", position.abs().cmple(Vec2::splat(FARTHEST)).all()).and(is_share("age", age))
            }
            Self::Cut(_, cut) => is_share("along", &cut.along),
            Self::Grow(_, age) => is_share("age", age),
            Self::Data(_, bytes) => holds("bytes", bytes.len() <= MOST_DATA),
            Self::Remove(_) | Self::TakeOut(_) | Self::PutBack(_) => Ok(()),
        }
    }
}
