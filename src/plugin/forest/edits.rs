//! What a game changes in a forest, as values that it can save and send.

use bevy::platform::collections::{HashMap, HashSet};
use bevy::prelude::*;
use bevy_lsystem_core::host::forest::{Change, Effect, MOST_PLANTINGS, Region};

use super::id::ForestPlantId;
use super::layout::ResolvedLayer;
use super::region::ForestRegion;
use crate::plugin::plant::{PlantCut, PlantCuts};

/// One change to a [`Forest`](super::Forest). Only the tiles of plants that it touches are placed again.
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
    /// Raises or lowers the ground. The forest draws none, so ask [`Forests::ground_height`](super::Forests::ground_height) for your mesh.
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
    /// Places a region again, where a function of a [`ForestGround`](super::ForestGround) or of
    /// [`ForestFields`](super::ForestFields) now gives other numbers.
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
    /// Turns a plant into an entity with a [`ForestMember`](super::ForestMember).
    TakeOut(ForestPlantId),
    /// Despawns that entity, and gives the forest its plant back, whole and in its old place.
    PutBack(ForestPlantId),
    /// Takes a plant out, and adds to its [`PlantCuts`].
    Cut(ForestPlantId, PlantCut),
}

/// All that has been changed in a [`Forest`](super::Forest), in order. The same edits give the same forest, so this is what to
/// save with the game, and each new one is what to send to other players.
///
/// [`Forests`](super::Forests) and [`PlantCutter`](crate::PlantCutter) add to it, and so can you. An edit that makes no sense is
/// logged and passed over.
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
pub struct ForestEdits(pub Vec<ForestEdit>);

/// Why a [`ForestEdit`] makes no sense.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum ForestEditError {
    /// The entity has no [`Forest`](super::Forest).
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
    /// A forest has room for 49,000 planted plants.
    #[error("a forest has room for {MOST_PLANTINGS} planted plants")]
    TooManyPlanted,
}

impl ForestEdit {
    /// What it does to where plants stand. Names are not checked while there are no `layers`.
    pub(super) fn change(&self, layers: Option<&[ResolvedLayer]>) -> Result<Option<Change>, ForestEditError> {
        let within = |name, value: f32, least: f32, most: f32| {
            if (least..=most).contains(&value) { Ok(value) } else { Err(ForestEditError::OutOfRange(name)) }
        };
        let find = |name: &String| {
            let index =
                layers.map_or(Some(0), |layers| layers.iter().position(|layer| layer.description().name == *name));
            index.map(Some).ok_or_else(|| ForestEditError::NoLayer(name.clone()))
        };
        let ground = |kept, name, height, edge| {
            Ok(Effect::Ground { kept, height: within(name, height, -1e9, 1e9)?, edge: within("edge", edge, 0.0, 1e9)? })
        };
        let (region, layer, effect) = match self {
            Self::Clear(region) => (region.to_engine(), None, Effect::Density(0.0)),
            Self::Density { region, layer, density } => {
                (region.to_engine(), find(layer)?, Effect::Density(within("density", *density, 0.0, 1.0)?))
            }
            Self::Raise { region, by, edge } => (region.to_engine(), None, ground(1.0, "by", *by, *edge)?),
            Self::Level { region, height, edge } => (region.to_engine(), None, ground(0.0, "height", *height, *edge)?),
            Self::Refresh(region) => (region.to_engine(), None, Effect::None),
            Self::Burn { region, amount } => {
                (region.to_engine(), None, Effect::Burn(within("amount", *amount, 0.0, 1.0)?))
            }
            Self::Plant { layer, species, position, age } => {
                let layer = find(layer)?;
                if layers
                    .zip(layer)
                    .is_some_and(|(layers, layer)| *species as usize >= layers[layer].description().species.len())
                {
                    return Err(ForestEditError::NoSpecies(*species));
                }
                position.to_array().into_iter().try_for_each(|part| within("position", part, -1e9, 1e9).map(drop))?;
                let effect = Effect::Plant { species: *species as usize, age: within("age", *age, 0.0, 1.0)? };
                (Region::Circle { centre: *position, radius: 0.0 }, layer, effect)
            }
            Self::Cut(_, cut) => return within("along", cut.along, 0.0, 1.0).map(|_| None),
            Self::Remove(_) | Self::TakeOut(_) | Self::PutBack(_) => return Ok(None),
        };
        if region.is_valid() {
            Ok(Some(Change { region, layer, effect }))
        } else {
            Err(ForestEditError::OutOfRange("region"))
        }
    }
}

/// What a list of edits comes to.
#[derive(Default)]
pub(super) struct Outcome {
    pub changes: Vec<Change>,
    pub removed: HashSet<ForestPlantId>,
    pub taken_out: HashMap<ForestPlantId, PlantCuts>,
    /// Each with its index.
    pub errors: Vec<(usize, ForestEditError)>,
}

impl ForestEdits {
    pub(super) fn outcome(&self, layers: &[ResolvedLayer]) -> Outcome {
        let (mut outcome, mut planted) = (Outcome::default(), 0);
        for (index, edit) in self.iter().enumerate() {
            planted += usize::from(matches!(edit, ForestEdit::Plant { .. }));
            match (edit, edit.change(Some(layers))) {
                (_, Err(error)) => outcome.errors.push((index, error)),
                (ForestEdit::Plant { .. }, _) if planted > MOST_PLANTINGS => {
                    outcome.errors.push((index, ForestEditError::TooManyPlanted))
                }
                (ForestEdit::Remove(id), _) => _ = outcome.removed.insert(*id),
                (ForestEdit::TakeOut(id), _) => _ = outcome.taken_out.entry(*id).or_default(),
                (ForestEdit::PutBack(id), _) => _ = outcome.taken_out.remove(id),
                (ForestEdit::Cut(id, cut), _) => outcome.taken_out.entry(*id).or_default().push(*cut),
                (_, Ok(change)) => outcome.changes.extend(change),
            }
        }
        outcome
    }
}
