//! The facts that a save is made of.
//!
//! These types are the stored format. Their fields and the order of their variants never change, and a new variant needs a
//! new version in `bytes`.

use std::ops::RangeInclusive;

use glam::{DVec2, IVec2, Quat, Vec2, Vec3};
use serde::{Deserialize, Serialize};

use crate::forest::layer::LAST_CELL;
use crate::forest::region::Region;
use crate::wood::spot::Spot;

/// The first coordinate of the cell of a plant that a list of edits has planted. The second is its number.
pub const PLANTED: i32 = i32::MIN;
/// The most bytes that a game can keep with one plant.
pub const MOST_DATA: usize = 256;
/// The side of the squares that facts are numbered in.
pub(super) const HOME_SIDE: f64 = 64.0;
/// The square of the facts that hold for the whole forest.
pub(super) const NOWHERE: [i32; 2] = [i32::MIN; 2];
/// The author of what comes from a list of edits. A player's is one more than their number.
pub(super) const LIST_AUTHOR: u64 = 0;
/// No time is greater, so that counting on cannot overflow.
pub(super) const LAST_NUMBER: u64 = 1 << 62;
const FARTHEST: f32 = 1e9;

/// Names a fact. Each author counts on in each square, so that the facts which have been dropped there make few runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct FactId {
    pub(super) square: [i32; 2],
    pub(super) author: u64,
    pub(super) serial: u64,
}

impl FactId {
    pub(super) const FIRST: Self = Self { square: [i32::MIN; 2], author: 0, serial: 0 };
    pub(super) const LAST: Self = Self { square: [i32::MAX; 2], author: u64::MAX, serial: u64::MAX };

    pub(super) fn all_in(square: [i32; 2]) -> RangeInclusive<Self> {
        Self { square, ..Self::FIRST }..=Self { square, ..Self::LAST }
    }

    pub(super) fn square_of(at: DVec2) -> [i32; 2] {
        (at / HOME_SIDE).floor().as_ivec2().max(IVec2::from(NOWHERE) + 1).to_array()
    }
}

/// Names a plant of a forest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct PlantId {
    /// The hash of its layer's name.
    pub layer: u64,
    /// Its cell in that layer. One that was planted has a cell beyond all true ones.
    pub cell: [i32; 2],
}

impl PlantId {
    /// Whether a game has planted it.
    pub fn is_planted(self) -> bool {
        self.cell[0] < -LAST_CELL
    }
}

/// One thing that has happened to a forest.
#[derive(Clone, Debug, PartialEq)]
pub struct Fact {
    /// What names it.
    pub id: FactId,
    /// It is greater than that of each fact which its author knew of.
    pub(super) time: u64,
    /// What it says.
    pub content: Content,
}

impl Fact {
    /// Sorts facts from old to new, alike for all players.
    pub(super) fn order(&self) -> (u64, FactId) {
        (self.time, self.id)
    }

    /// The change that it makes to a region, if that is what it says.
    pub fn area(&self) -> Option<&AreaChange> {
        if let Content::Area(change) = &self.content { Some(change) } else { None }
    }

    /// The plant that it is about, and what it says of that.
    pub fn plant(&self) -> Option<(PlantId, &PlantFact)> {
        if let Content::Plant(plant, about) = &self.content { Some((*plant, about)) } else { None }
    }

    /// What a plant is, if that is what it says.
    pub fn identity(&self) -> Option<&Identity> {
        if let (_, PlantFact::Identity(identity)) = self.plant()? { Some(identity) } else { None }
    }
}

/// What a [`Fact`] says.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Content {
    /// The forest keeps this seed, whatever becomes of its file.
    Seed(u64),
    /// A layer keeps this spacing.
    Spacing {
        /// The hash of its name.
        layer: u64,
        /// Its name.
        name: Box<str>,
        /// The side of its cells.
        spacing: f64,
    },
    /// A region has been changed.
    Area(Box<AreaChange>),
    /// Something about one plant.
    Plant(PlantId, PlantFact),
    /// A piece of a plant in this square has lain in the fact's own. A part of the save that has the one then has the other
    /// for good, so that it also says when that piece has gone.
    PieceFrom([i32; 2]),
}

/// One change to a region. Newer ones lie over older ones.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct AreaChange {
    /// Where it applies.
    pub region: Region,
    /// The hash of a layer's name. `None` is all.
    pub layer: Option<u64>,
    /// What it does there.
    pub effect: Effect,
}

/// What an [`AreaChange`] does.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Effect {
    /// Sets the share of the places that are kept, in place of the density map and the clumps.
    Density(f32),
    /// Chars plants and takes grass, from 0 to 1.
    Burn(f32),
    /// The new height is `kept` times the old one plus `height`. It blends into the old over `edge`, outside the region.
    Ground {
        /// The share of the old height that stays.
        kept: f32,
        /// What is added to that.
        height: f32,
        /// The width of the slope round the region.
        edge: f32,
    },
    /// No blade of grass is longer than this.
    Mow(f32),
}

impl AreaChange {
    /// How far beyond its region it has any effect.
    pub(super) fn edge(&self) -> f64 {
        if let Effect::Ground { edge, .. } = self.effect { edge.into() } else { 0.0 }
    }

    /// The corners of boxes that hold all that it changes, with a `margin`.
    pub fn bounds(&self, margin: f64) -> Vec<[DVec2; 2]> {
        self.region.bounds(margin + self.edge())
    }
}

/// What a [`Fact`] says of a plant.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum PlantFact {
    /// It was planted as this, or was this when a player first touched it.
    Identity(Box<Identity>),
    /// It no longer stands.
    Removed,
    /// It is an entity.
    TakenOut,
    /// It has grown to at least this age.
    Age(f32),
    /// The game's own bytes. The newest count.
    Data(Box<[u8]>),
    /// It has been made whole so many times. Cuts of an earlier life only shape the pieces that are left of that.
    Life(u32),
    /// It was cut, or a piece of it was.
    Cut(Box<Cut>),
    /// What a cut took off is still in the world.
    Piece(Box<Piece>),
    /// That piece has come to rest. The newest counts.
    Rest(FactId, Box<Pose>),
}

/// What a plant is, in terms that last through changes to the forest's file.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Identity {
    /// The name of its species.
    pub species: Box<str>,
    /// How many species of that name come before it in its layer.
    pub namesakes: u8,
    /// Which variant of that species it is.
    pub variant: u8,
    /// Its X and Z.
    pub at: Vec2,
    /// How it is turned and leans.
    pub rotation: Quat,
    /// What its variant's size is multiplied by.
    pub scale: f32,
    /// How far grown it was, from 0 to 1.
    pub age: f32,
}

/// A cut through a plant's wood.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Cut {
    /// An index into the segments that the plant had then.
    pub segment: u32,
    /// How far along that segment, from 0 to 1.
    pub along: f32,
    /// What finds the place again if the grammar changes. A list of edits has none.
    pub spot: Option<Spot>,
    /// Whether that wood had been cut off already.
    pub is_in_piece: bool,
    /// How many times the plant had been made whole.
    pub life: u32,
}

/// How a piece came off.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Piece {
    /// The fact of its cut.
    pub cut: FactId,
    /// Where it was then.
    pub pose: Pose,
    /// The scale of its plant, in the forest's space.
    pub scale: Vec3,
    /// How far grown its plant was.
    pub age: f32,
    /// For a stem that stood: the way that it was pushed in the forest's space, which may be zero.
    pub push: Option<Vec3>,
    /// For a storm's debris, how many seconds it stays.
    pub seconds: Option<f32>,
}

/// Where a piece is in the forest's space.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Pose {
    /// The middle of its cut.
    pub position: Vec3,
    /// How it is turned.
    pub rotation: Quat,
}

impl Pose {
    /// Whether it can be saved.
    pub fn is_valid(&self) -> bool {
        is_place(self.position) && is_rotation(self.rotation)
    }
}

fn is_place(point: Vec3) -> bool {
    point.abs().cmple(Vec3::splat(FARTHEST)).all()
}

fn is_rotation(rotation: Quat) -> bool {
    (rotation.length() - 1.0).abs() < 1e-2
}

impl Content {
    /// Whether all its numbers are in their ranges.
    pub fn is_valid(&self) -> bool {
        let (is_share, is_size) = (|share| (0.0..=1.0).contains(&share), |size| (0.0..=FARTHEST).contains(&size));
        match self {
            Self::Seed(_) | Self::PieceFrom(_) => true,
            Self::Spacing { spacing, .. } => *spacing > 0.0 && spacing.is_finite(),
            Self::Area(change) => {
                change.region.is_valid()
                    && match change.effect {
                        Effect::Density(share) | Effect::Burn(share) => is_share(share),
                        Effect::Ground { kept, height, edge } => {
                            is_share(kept) && is_size(height.abs()) && is_size(edge)
                        }
                        Effect::Mow(height) => is_size(height),
                    }
            }
            Self::Plant(_, about) => match about {
                PlantFact::Identity(identity) => {
                    let Identity { at, rotation, scale, age, .. } = **identity;
                    is_place(at.extend(0.0)) && is_rotation(rotation) && is_size(scale) && is_share(age)
                }
                PlantFact::Removed | PlantFact::TakenOut | PlantFact::Life(_) => true,
                PlantFact::Age(age) => is_share(*age),
                PlantFact::Data(bytes) => bytes.len() <= MOST_DATA,
                PlantFact::Cut(cut) => {
                    is_share(cut.along) && cut.spot.is_none_or(|spot| is_place(spot.point) && is_size(spot.stoutness))
                }
                PlantFact::Piece(piece) => {
                    let Piece { pose, scale, age, push, seconds, .. } = **piece;
                    pose.is_valid()
                        && is_place(scale)
                        && is_share(age)
                        && push.is_none_or(is_place)
                        && seconds.is_none_or(is_size)
                }
                PlantFact::Rest(_, pose) => pose.is_valid(),
            },
        }
    }
}
