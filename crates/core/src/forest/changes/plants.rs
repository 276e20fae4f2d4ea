//! What the facts about one plant come to.

use std::sync::Arc;

use glam::{DVec2, IVec2, Vec3};

use super::Changes;
use super::fact::{Cut, Fact, FactId, Identity, Piece, PlantFact, PlantId, Pose};
use super::map::Within;

/// All that has happened to one plant.
#[derive(Default)]
pub struct PlantRecord<'a> {
    /// Whether it no longer stands.
    pub is_removed: bool,
    /// Whether the game has asked for it as an entity.
    pub is_taken_out: bool,
    /// The game's own bytes.
    pub data: &'a [u8],
    /// How many times it has been made whole.
    pub life: u32,
    /// Those of all its lives and pieces, oldest first.
    pub cuts: Vec<(FactId, &'a Cut)>,
    /// Oldest first.
    pub pieces: Vec<PieceRecord<'a>>,
}

/// A piece that has been cut off a plant, and is still in the world.
pub struct PieceRecord<'a> {
    /// What names it.
    pub id: FactId,
    /// How it came off.
    pub piece: &'a Piece,
    /// Where it has last come to rest, and the fact that says so. It is `None` while it falls.
    pub rest: Option<(FactId, Pose)>,
}

/// The most that any of some plants have.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Extremes {
    /// What a variant's size is multiplied by.
    pub scale: f32,
    /// In radians.
    pub lean: f32,
}

impl Extremes {
    pub(super) fn of(identity: &Identity) -> Self {
        Self { scale: identity.scale, lean: libm::acosf((identity.rotation * Vec3::Y).y.clamp(-1.0, 1.0)) }
    }

    pub(crate) fn max(self, other: Self) -> Self {
        Self { scale: self.scale.max(other.scale), lean: self.lean.max(other.lean) }
    }
}

impl<'a> PlantRecord<'a> {
    /// The cuts that the standing plant shows, oldest first.
    pub fn own_cuts(&self) -> impl Iterator<Item = &'a Cut> {
        self.cuts.iter().map(|(_, cut)| *cut).filter(|cut| cut.life == self.life && !cut.is_in_piece)
    }

    /// Whether it is an entity, if it stands at all.
    pub fn is_entity(&self) -> bool {
        !self.is_removed && (self.is_taken_out || self.own_cuts().next().is_some())
    }
}

impl Changes {
    pub(super) fn facts_of(&self, plant: PlantId) -> impl Iterator<Item = &Arc<Fact>> {
        self.by_plant.within((plant, FactId::FIRST)..=(plant, FactId::LAST)).map(|(_, fact)| fact)
    }

    pub(super) fn about(&self, plant: PlantId) -> impl Iterator<Item = (FactId, &PlantFact)> {
        self.facts_of(plant).filter_map(|fact| Some((fact.id, fact.plant()?.1)))
    }

    /// Each plant that anything has happened to.
    pub fn touched_plants(&self) -> impl Iterator<Item = PlantId> {
        let mut last = None;
        self.by_plant.into_iter().map(|((plant, _), _)| *plant).filter(move |&plant| last.replace(plant) != Some(plant))
    }

    /// All that has happened to a plant.
    pub fn record(&self, plant: PlantId) -> PlantRecord<'_> {
        let (mut record, mut facts) =
            (PlantRecord { life: self.life(plant), ..PlantRecord::default() }, Vec::from_iter(self.facts_of(plant)));
        facts.sort_unstable_by_key(|fact| fact.order());
        for (id, (_, about)) in facts.into_iter().filter_map(|fact| Some((fact.id, fact.plant()?))) {
            match about {
                PlantFact::Identity(_) | PlantFact::Age(_) | PlantFact::Life(_) => {}
                PlantFact::Removed => record.is_removed = true,
                PlantFact::TakenOut => record.is_taken_out = true,
                PlantFact::Data(bytes) => record.data = bytes,
                PlantFact::Cut(cut) => record.cuts.push((id, cut)),
                PlantFact::Piece(piece) => record.pieces.push(PieceRecord { id, piece, rest: None }),
                PlantFact::Rest(piece, pose) => {
                    if let Some(piece) = record.pieces.iter_mut().find(|other| other.id == *piece) {
                        piece.rest = Some((id, **pose));
                    }
                }
            }
        }
        record
    }

    /// Whether a fact says that a plant no longer stands. One that was planted is just forgotten, unless it has left pieces.
    #[inline]
    pub fn is_removed(&self, plant: PlantId) -> bool {
        self.by_plant.len() > 0 && self.about(plant).any(|(_, about)| *about == PlantFact::Removed)
    }

    /// How many times a plant has been made whole.
    pub fn life(&self, plant: PlantId) -> u32 {
        let lives = self.about(plant).map(|(_, about)| match about {
            PlantFact::Life(life) => *life,
            PlantFact::Cut(cut) => cut.life,
            _ => 0,
        });
        lives.max().unwrap_or(0)
    }

    /// What a plant was when it was planted, or first touched.
    #[inline]
    pub fn identity(&self, plant: PlantId) -> Option<&Identity> {
        self.identities.get(&plant)?.identity()
    }

    /// The age that a plant has been said to have grown to, or 0.
    #[inline]
    pub(crate) fn least_age(&self, plant: PlantId) -> f32 {
        self.ages.get(&plant).copied().unwrap_or(0.0)
    }

    /// At least those of the touched plants of a species, in the layer of this id.
    pub(crate) fn extremes(&self, layer: u64, species: &str) -> Extremes {
        self.extremes.get(&layer).and_then(|by_species| by_species.get(species)).copied().unwrap_or_default()
    }

    /// Whether a game has planted anything in the layer of this id.
    pub(crate) fn has_plantings(&self, layer: u64) -> bool {
        self.identities_by_place.get(&(true, layer)).is_some_and(|map| !map.is_empty())
    }

    /// The cells and places of what a game has planted in a box of the layer of this id, in the order of their planting.
    pub fn plantings_between(&self, layer: u64, min: DVec2, max: DVec2) -> impl Iterator<Item = (IVec2, DVec2)> {
        let near = self.identities_by_place.get(&(true, layer)).into_iter().flat_map(|map| map.between([min, max]));
        // Two players may each have given a plant its identity again.
        let counts = |fact: &&Arc<Fact>| {
            fact.plant().and_then(|(plant, _)| self.identities.get(&plant)).is_some_and(|oldest| oldest.id == fact.id)
        };
        let near = near
            .filter(counts)
            .filter_map(|fact| Some((fact.order(), fact.plant()?.0.cell, fact.identity()?.at.as_dvec2())));
        let mut inside: Vec<_> = near.filter(|(.., at)| at.cmpge(min).all() && at.cmple(max).all()).collect();
        inside.sort_unstable_by_key(|(order, ..)| *order);
        inside.into_iter().map(|(_, cell, at)| (cell.into(), at))
    }
}
