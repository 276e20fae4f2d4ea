//! Which facts each edit adds, and which it drops.
//!
//! An edit is not checked here. Each takes the forest that it is for, whose own changes do not count.

use glam::{DVec2, IVec2, Vec2, Vec3Swizzles};
use rand::Rng;

use super::covering::covered;
use super::fact::{AreaChange, Content, Cut, Effect, Fact, FactId, NOWHERE, PLANTED, Piece, PlantFact, PlantId, Pose};
use super::journal::{Journal, Source};
use super::plants::PieceRecord;
use crate::forest::grid::key;
use crate::forest::layer::LAST_CELL;
use crate::forest::scatter::Scatter;
use crate::grammar::random::Draws;

impl Journal {
    /// Keeps the forest's seed and its layers' spacings, so that a patch moves no plant.
    pub fn pin_layers(&mut self, forest: &Scatter) {
        for layer in forest.layers.iter() {
            if self.changes.seed().is_none() {
                self.add(NOWHERE, Content::Seed(layer.seed));
            }
            if self.changes.pinned_layer(layer.id).is_none() {
                let (name, spacing) = (layer.description.name.as_str().into(), layer.spacing);
                self.add(NOWHERE, Content::Spacing { layer: layer.id, name, spacing });
            }
        }
    }

    /// Keeps what a plant is now, whatever becomes of the forest's file. Gives whether there is such a plant.
    pub fn pin_plant(&mut self, forest: &Scatter, plant: PlantId) -> bool {
        if self.changes.identity(plant).is_some() {
            return true;
        }
        let Some((layer, placed)) = forest.with_changes(self.changes.clone()).find(plant) else { return false };
        let identity = PlantFact::Identity(Box::new(forest.layers[layer].identity_of(&placed)));
        self.add(self.home(forest, plant), Content::Plant(plant, identity));
        true
    }

    fn pin_for_player(&mut self, forest: &Scatter, plant: Option<PlantId>) {
        if self.source.is_player() {
            self.pin_layers(forest);
            if let Some(plant) = plant {
                self.pin_plant(forest, plant);
            }
        }
    }

    /// The square of a plant's facts.
    fn home(&self, forest: &Scatter, plant: PlantId) -> [i32; 2] {
        let of_cell =
            || Some((IVec2::from(plant.cell).as_dvec2() + 0.5) * forest.layers[forest.layer_of(plant)?].spacing);
        let known = self.changes.facts_of(plant).next().map(|fact| fact.id.square);
        known.unwrap_or_else(|| FactId::square_of(of_cell().filter(|_| !plant.is_planted()).unwrap_or_default()))
    }

    fn say(&mut self, forest: &Scatter, plant: PlantId, about: PlantFact) -> FactId {
        self.pin_for_player(forest, Some(plant).filter(|_| about != PlantFact::Removed));
        self.add(self.home(forest, plant), Content::Plant(plant, about)).id
    }

    fn drop_about(&mut self, plant: PlantId, test: impl Fn(FactId, &PlantFact) -> bool) {
        let ids = self.changes.about(plant).filter(|&(id, about)| test(id, about)).map(|(id, _)| id);
        self.drop_all(ids.collect());
    }

    /// Changes a region. A density of 0 also removes each plant there that is pinned or was planted.
    pub fn change_area(&mut self, forest: &Scatter, change: AreaChange) {
        self.pin_for_player(forest, None);
        if change.effect == Effect::Density(0.0) {
            let maps = self.changes.identities_by_place.iter();
            let maps = maps.filter(|((_, layer), _)| change.layer.is_none_or(|only| only == *layer));
            let near =
                maps.flat_map(|(_, map)| change.bounds(0.0).into_iter().flat_map(|corners| map.between(corners)));
            let near = near.filter_map(|fact| Some((fact.plant()?.0, fact.identity()?.at.as_dvec2())));
            let inside = near.filter(|&(_, at)| change.region.distance(at) <= 0.0).map(|(plant, _)| plant);
            for plant in inside.collect::<std::collections::BTreeSet<_>>() {
                self.remove(forest, plant);
            }
        }
        let fact = self.add(FactId::square_of(change.region.first_point()), Content::Area(Box::new(change)));
        // A list is replayed at each load, and holds the covered changes anyway.
        if self.source != Source::List {
            self.drop_all(covered(&fact, |change| self.changes.areas.overlapping(change)));
        }
    }

    /// Plants a species of a layer, both by their index. A list of edits gives each of its plants a `number`.
    pub fn plant(
        &mut self,
        forest: &Scatter,
        [layer, species]: [usize; 2],
        (at, age): (Vec2, f32),
        number: Option<i32>,
    ) -> PlantId {
        self.pin_for_player(forest, None);
        let (layer, square) = (&forest.layers[layer], FactId::square_of(at.as_dvec2()));
        let cell = number.map_or_else(|| cell_named_after(self.next_id(square)), |number| IVec2::new(PLANTED, number));
        let mut identity =
            layer.identity_of(&layer.individual(species, (cell, DVec2::ZERO, 0.0), layer.draws(2, cell)));
        (identity.at, identity.age) = (at, age);
        let plant = PlantId { layer: layer.id, cell: cell.into() };
        self.add(square, Content::Plant(plant, PlantFact::Identity(Box::new(identity))));
        plant
    }

    /// Takes a plant away for good. Its pieces stay.
    pub fn remove(&mut self, forest: &Scatter, plant: PlantId) {
        let is_just_forgotten = plant.is_planted()
            && self.changes.identity(plant).is_some()
            && !self.changes.about(plant).any(|(_, about)| matches!(about, PlantFact::Piece(_)));
        if is_just_forgotten {
            return self.drop_about(plant, |_, _| true);
        } else if !self.changes.is_removed(plant) {
            self.say(forest, plant, PlantFact::Removed);
        }
        self.drop_about(plant, |_, about| {
            matches!(about, PlantFact::TakenOut | PlantFact::Age(_) | PlantFact::Data(_))
        });
        self.tidy(plant);
    }

    /// Makes a plant an entity.
    pub fn take_out(&mut self, forest: &Scatter, plant: PlantId) {
        if !self.changes.about(plant).any(|(_, about)| *about == PlantFact::TakenOut) {
            self.say(forest, plant, PlantFact::TakenOut);
        }
    }

    /// Makes a plant whole, and an instance again. Its pieces stay.
    pub fn put_back(&mut self, forest: &Scatter, plant: PlantId) {
        let record = self.changes.record(plant);
        let (next_life, is_cut) = (record.life.saturating_add(1), record.own_cuts().next().is_some());
        if is_cut {
            let newest = self.say(forest, plant, PlantFact::Life(next_life));
            self.drop_about(plant, |id, about| matches!(about, PlantFact::Life(_)) && id != newest);
        }
        self.drop_about(plant, |_, about| *about == PlantFact::TakenOut);
        self.tidy(plant);
    }

    /// Makes a plant at least this old.
    pub fn grow(&mut self, forest: &Scatter, plant: PlantId, age: f32) {
        if age > self.changes.least_age(plant) {
            let newest = self.say(forest, plant, PlantFact::Age(age));
            self.drop_about(plant, |id, about| matches!(about, PlantFact::Age(_)) && id != newest);
        }
    }

    /// Keeps a game's bytes with a plant, in place of any that it had.
    pub fn set_data(&mut self, forest: &Scatter, plant: PlantId, bytes: &[u8]) {
        let newest = (!bytes.is_empty()).then(|| self.say(forest, plant, PlantFact::Data(bytes.into())));
        self.drop_about(plant, |id, about| matches!(about, PlantFact::Data(_)) && Some(id) != newest);
        self.tidy(plant);
    }

    /// Cuts a plant, or a piece of it.
    pub fn cut(&mut self, forest: &Scatter, plant: PlantId, cut: Cut) -> FactId {
        self.say(forest, plant, PlantFact::Cut(Box::new(cut)))
    }

    /// Replaces each of a plant's cuts with what `revise` makes of it.
    pub fn revise_cuts(&mut self, forest: &Scatter, plant: PlantId, revise: impl Fn(&Self, &Cut) -> Cut) {
        let (old, new): (Vec<_>, Vec<_>) =
            self.changes.record(plant).cuts.iter().map(|(id, cut)| (*id, revise(self, cut))).unzip();
        new.into_iter().for_each(|cut| _ = self.cut(forest, plant, cut));
        self.drop_all(old);
    }

    /// Says that what a cut took off is in the world, unless a game has given it numbers that no save could be read with.
    pub fn add_piece(&mut self, forest: &Scatter, plant: PlantId, piece: Piece) -> Option<FactId> {
        let (pose, about) = (piece.pose, PlantFact::Piece(Box::new(piece)));
        let id = Content::Plant(plant, about.clone()).is_valid().then(|| self.say(forest, plant, about))?;
        self.note_origin(id.square, pose);
        Some(id)
    }

    fn note_origin(&mut self, origin: [i32; 2], pose: Pose) {
        let square = FactId::square_of(pose.position.xz().as_dvec2());
        if square != origin && self.changes.piece_origins.get(&(square, origin)).is_none() {
            self.add(square, Content::PieceFrom(origin));
        }
    }

    /// Says where a piece has come to rest.
    pub fn rest_piece(&mut self, forest: &Scatter, plant: PlantId, piece: FactId, pose: Pose) -> FactId {
        let newest = self.say(forest, plant, PlantFact::Rest(piece, Box::new(pose)));
        self.drop_about(plant, |id, about| matches!(about, PlantFact::Rest(of, _) if *of == piece) && id != newest);
        self.note_origin(newest.square, pose);
        newest
    }

    /// Takes a piece out of the world, with any that other players have made by the very same cut.
    pub fn remove_piece(&mut self, plant: PlantId, piece: FactId) {
        let record = self.changes.record(plant);
        let place_of = |piece: &PieceRecord| {
            let (_, cut) = record.cuts.iter().find(|(id, _)| *id == piece.piece.cut)?;
            Some((cut.life, cut.segment, cut.along))
        };
        let place = record.pieces.iter().find(|other| other.id == piece).and_then(place_of);
        let twins = record.pieces.iter().filter(|other| place.is_some() && place_of(other) == place);
        let all: Vec<_> = twins.map(|twin| twin.id).chain([piece]).collect();
        self.drop_about(plant, |id, about| all.contains(if let PlantFact::Rest(of, _) = about { of } else { &id }));
        self.tidy(plant);
    }

    /// Another player may have dropped a plant's `identity` while this one touched the plant. What this one has cut off then
    /// keeps that identity. All else that it has said of a plant that is no more is dropped.
    pub(super) fn settle_orphans(&mut self, identity: &Fact) {
        let Some((plant, _)) = identity.plant().filter(|(plant, _)| self.changes.identity(*plant).is_none()) else {
            return;
        };
        if self.changes.facts_of(plant).all(|fact| fact.id.author != self.author()) {
            return;
        }
        let (record, square) = (self.changes.record(plant), identity.id.square);
        let (has_pieces, was_forgotten) = (!record.pieces.is_empty(), plant.is_planted() && !record.is_removed);
        if has_pieces || !(plant.is_planted() || record.is_removed) {
            self.add(square, identity.content.clone());
            if was_forgotten {
                self.add(square, Content::Plant(plant, PlantFact::Removed));
            }
        } else {
            self.drop_about(plant, |_, about| plant.is_planted() || *about != PlantFact::Removed);
        }
    }

    /// Drops the facts about a plant that nothing shows any more.
    fn tidy(&mut self, plant: PlantId) {
        let record = self.changes.record(plant);
        if record.is_removed && record.pieces.is_empty() {
            let is_forgotten = plant.is_planted() && self.changes.identity(plant).is_some();
            return self.drop_about(plant, |_, about| is_forgotten || *about != PlantFact::Removed);
        }
        let has_piece = |id: FactId| record.pieces.iter().any(|piece| piece.piece.cut == id);
        let mut lives: Vec<_> = record.cuts.iter().filter(|(id, _)| has_piece(*id)).map(|(_, cut)| cut.life).collect();
        lives.dedup();
        let shows = |cut: &Cut| {
            lives.contains(&cut.life) || (cut.life == record.life && !cut.is_in_piece && !record.is_removed)
        };
        let hidden: Vec<_> = record.cuts.iter().filter(|(_, cut)| !shows(cut)).map(|(id, _)| *id).collect();
        let has_cuts = hidden.len() < record.cuts.len();
        self.drop_all(hidden);
        self.drop_about(plant, |_, about| !has_cuts && matches!(about, PlantFact::Life(_)));
        if !plant.is_planted() && self.changes.facts_of(plant).all(|fact| fact.identity().is_some()) {
            self.drop_about(plant, |_, _| true);
        }
    }
}

/// A cell beyond all true ones, and beyond those of a list's plants. It has 62 bits of a hash of the fact's id.
fn cell_named_after(id: FactId) -> IVec2 {
    let bits = Draws::new(key(id.square.into())).at(id.author).at(id.serial).next_u64();
    IVec2::new(PLANTED + 1 + ((bits >> 32) % (LAST_CELL as u64 - 1)) as i32, bits as i32)
}
