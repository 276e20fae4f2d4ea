//! All that has happened to a forest, as a set of facts that any number of players can add to.
//!
//! A `fact` never changes. It is added once, and is `dropped` once it no longer matters, so the set grows with the world
//! and not with its history. To merge two sets is to take the facts of both, less those that either has dropped. That
//! gives the same in any order and however often, so a message, a region and a whole save are all one type.
//!
//! What to add and to drop for an edit is decided once, by the `journal` of the player who makes it. `areas` and `plants`
//! read the facts, and `bytes` stores them. The maps share their nodes, so a worker's copy costs nothing.

mod areas;
mod bytes;
mod covering;
mod dropped;
mod edits;
mod fact;
mod journal;
mod map;
mod plants;
mod squares;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use glam::DVec2;

use areas::Areas;
pub use bytes::ForestSaveError;
use dropped::Dropped;
pub use fact::{
    AreaChange, Content, Cut, Effect, Fact, FactId, Identity, MOST_DATA, PLANTED, Piece, PlantFact, PlantId, Pose,
};
use fact::{HOME_SIDE, LIST_AUTHOR, NOWHERE};
pub use journal::{Journal, Source};
use map::{Map, Within};
pub use plants::{Extremes, PieceRecord, PlantRecord};
use squares::SquareMap;

use super::region::Region;

/// The side of the squares that plants are looked up by.
const PLANT_SQUARE: f64 = 8.0;

/// No other save is so many facts ahead. One that said so could use up all the numbers that there are.
const LONGEST_LEAP: u64 = 1 << 36;

/// What games have changed in a forest. A clone is cheap.
#[derive(Clone, Default)]
pub struct Changes {
    facts: Map<FactId, Arc<Fact>>,
    dropped: Dropped,
    /// The latest time of any fact, dropped or not.
    clock: u64,

    // The rest follows from those three.
    /// By square and author, the least serial number that is free.
    free_serials: Map<([i32; 2], u64), u64>,
    /// The seed and the spacings, oldest first.
    pins: Arc<Vec<Arc<Fact>>>,
    areas: Areas,
    /// Each square, with each other one from which a piece has been brought there.
    piece_origins: Map<([i32; 2], [i32; 2]), ()>,
    by_plant: Map<(PlantId, FactId), Arc<Fact>>,
    /// The oldest identity of each plant that has any.
    identities: Map<PlantId, Arc<Fact>>,
    /// All identities, by whether their plant was planted, and by its layer.
    identities_by_place: BTreeMap<(bool, u64), SquareMap>,
    /// By layer and the name of a species, the most that any identity has had.
    extremes: Map<u64, Map<Box<str>, Extremes>>,
    /// The greatest age that each plant has been said to have.
    ages: Map<PlantId, f32>,
}

impl PartialEq for Changes {
    fn eq(&self, other: &Self) -> bool {
        self.clock == other.clock && self.dropped == other.dropped && self.facts == other.facts
    }
}

impl Changes {
    /// The facts, square by square.
    pub fn facts(&self) -> impl Iterator<Item = &Arc<Fact>> {
        self.facts.into_iter().map(|(_, fact)| fact)
    }

    /// Whether nothing has ever been added.
    pub fn is_empty(&self) -> bool {
        self.free_serials.len() == 0
    }

    /// Whether a list of edits that the forest started with has been taken in.
    pub fn has_list(&self) -> bool {
        self.free_serials.get(&(NOWHERE, LIST_AUTHOR)).is_some()
    }

    /// The seed that the forest had when it was first changed.
    pub fn seed(&self) -> Option<u64> {
        self.pins.iter().find_map(|fact| if let Content::Seed(seed) = fact.content { Some(seed) } else { None })
    }

    /// The name that a layer had when the forest was first changed, and its spacing.
    pub fn pinned_layer(&self, layer: u64) -> Option<(&str, f64)> {
        self.pins.iter().find_map(|fact| match &fact.content {
            Content::Spacing { layer: id, name, spacing } if *id == layer => Some((&**name, *spacing)),
            _ => None,
        })
    }

    /// All that bears on a region, and perhaps somewhat more.
    #[must_use]
    pub fn part(&self, region: &Region) -> Self {
        let spacings = self.pins.iter().map(|fact| match fact.content {
            Content::Spacing { spacing, .. } => spacing,
            _ => 0.0,
        });
        // A plant's facts are in the square of its cell's middle.
        let reach = std::f64::consts::FRAC_1_SQRT_2 * (HOME_SIDE + spacings.fold(0.0, f64::max));
        let is_near = |square: &[i32; 2]| {
            *square == NOWHERE || region.distance((DVec2::from(square.map(f64::from)) + 0.5) * HOME_SIDE) <= reach
        };
        let known = self.free_serials.into_iter().map(|((square, _), _)| *square);
        let mut squares: BTreeSet<_> = known.filter(is_near).collect();
        squares.extend(Vec::from_iter(squares.iter().flat_map(|&square| self.origins_of_pieces(square))));
        let mut part = Self { clock: self.clock, ..Self::default() };
        for corners in region.bounds(0.0) {
            self.areas.between(corners).for_each(|fact| _ = part.insert(fact));
        }
        for square in squares {
            self.facts.within(FactId::all_in(square)).for_each(|(_, fact)| _ = part.insert(fact));
            self.dropped.in_square(square).for_each(|(first, last)| part.drop_run(first, last, &mut Vec::new()));
        }
        part
    }

    /// The squares from which any piece has ever been brought to this one.
    fn origins_of_pieces(&self, square: [i32; 2]) -> impl Iterator<Item = [i32; 2]> {
        self.piece_origins.within((square, [i32::MIN; 2])..=(square, [i32::MAX; 2])).map(|((_, origin), ())| *origin)
    }

    /// The facts that only one of the two has.
    fn differences<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = &'a Arc<Fact>> {
        let only_in =
            |own: &'a Self, other: &'a Self| own.facts().filter(|fact| other.facts.get(&fact.id) != Some(fact));
        only_in(self, other).chain(only_in(other, self))
    }

    /// Takes in all that `other` has. `touched` gets each fact that comes or goes.
    fn merge(&mut self, other: &Self, touched: &mut Vec<Arc<Fact>>) -> Result<(), ForestSaveError> {
        if other.clock.saturating_sub(self.clock) > LONGEST_LEAP {
            return Err(ForestSaveError::Damaged);
        }
        let rivals = other.facts().filter_map(|fact| self.facts.get(&fact.id).filter(|own| *own != fact));
        let rivals: Vec<_> = rivals.cloned().collect();
        if let Some(player) = rivals.iter().find_map(|fact| fact.id.author.checked_sub(1)) {
            return Err(player.try_into().map_or(ForestSaveError::Damaged, ForestSaveError::SamePlayer));
        }
        // Each player takes in the starting list alone, perhaps with other files. The one who sends it has played on it.
        rivals.iter().for_each(|fact| self.take_out(fact));
        touched.extend(rivals);
        other.dropped.runs().for_each(|(first, last)| self.drop_run(first, last, touched));
        touched.extend(other.facts().filter(|fact| self.insert(fact)).cloned());
        self.clock = self.clock.max(other.clock);
        Ok(())
    }

    fn use_serial(&mut self, id: FactId) {
        if self.free_serial(id.square, id.author) <= id.serial {
            self.free_serials.insert_cow((id.square, id.author), id.serial + 1);
        }
    }

    fn free_serial(&self, square: [i32; 2], author: u64) -> u64 {
        self.free_serials.get(&(square, author)).copied().unwrap_or(0)
    }

    /// Gives whether the fact is new, and has not been dropped.
    fn insert(&mut self, fact: &Arc<Fact>) -> bool {
        if self.dropped.contains(fact.id) || self.facts.get(&fact.id).is_some() {
            return false;
        }
        self.facts.insert_cow(fact.id, fact.clone());
        self.clock = self.clock.max(fact.time);
        self.use_serial(fact.id);
        self.index(fact, Indexing::Add);
        true
    }

    /// Drops the facts of one square and author, from the `first` to the serial number `last`, even before they come.
    fn drop_run(&mut self, first: FactId, last: u64, touched: &mut Vec<Arc<Fact>>) {
        let (last_id, known) = (FactId { serial: last, ..first }, touched.len());
        touched.extend(self.facts.within(first..=last_id).map(|(_, fact)| fact.clone()));
        touched[known..].iter().for_each(|fact| self.take_out(fact));
        self.dropped.insert(first, last);
        self.use_serial(last_id);
    }

    fn take_out(&mut self, fact: &Arc<Fact>) {
        self.facts.remove_cow(&fact.id);
        self.index(fact, Indexing::Remove);
    }

    fn index(&mut self, fact: &Arc<Fact>, indexing: Indexing) {
        let (plant, about) = match &fact.content {
            Content::Seed(_) | Content::Spacing { .. } => {
                let pins = Arc::make_mut(&mut self.pins);
                match (pins.binary_search_by_key(&fact.order(), |pin| pin.order()), indexing) {
                    (Err(place), Indexing::Add) => pins.insert(place, fact.clone()),
                    (Ok(place), Indexing::Remove) => _ = pins.remove(place),
                    _ => {}
                }
                return;
            }
            Content::PieceFrom(origin) => {
                self.piece_origins.insert_cow((fact.id.square, *origin), ());
                return;
            }
            Content::Area(change) => return self.areas.index(fact, change, indexing),
            Content::Plant(plant, about) => (*plant, about),
        };
        match indexing {
            Indexing::Add => self.by_plant.insert_cow((plant, fact.id), fact.clone()),
            Indexing::Remove => self.by_plant.remove_cow(&(plant, fact.id)),
        };
        match about {
            PlantFact::Identity(identity) => {
                let all = self.facts_of(plant).filter(|fact| fact.identity().is_some());
                match all.min_by_key(|fact| fact.order()).cloned() {
                    Some(oldest) => self.identities.insert_cow(plant, oldest),
                    None => self.identities.remove_cow(&plant),
                };
                let known = self.extremes(plant.layer, &identity.species);
                let with_this = known.max(Extremes::of(identity));
                if with_this != known {
                    let by_species = self.extremes.get_or_insert_cow(plant.layer, Map::new);
                    by_species.insert_cow(identity.species.clone(), with_this);
                }
                let by_place = self.identities_by_place.entry((plant.is_planted(), plant.layer));
                by_place.or_insert_with(|| SquareMap::new(PLANT_SQUARE)).index(
                    fact,
                    [identity.at.as_dvec2(); 2],
                    indexing,
                );
            }
            PlantFact::Age(_) => {
                let ages = self
                    .about(plant)
                    .filter_map(|(_, about)| if let PlantFact::Age(age) = about { Some(*age) } else { None });
                match ages.reduce(f32::max) {
                    Some(greatest) => self.ages.insert_cow(plant, greatest),
                    None => self.ages.remove_cow(&plant),
                };
            }
            _ => {}
        }
    }
}

#[derive(Clone, Copy)]
enum Indexing {
    Add,
    Remove,
}
