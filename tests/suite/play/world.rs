//! A small game round one forest, for the tests of saves and of players.

use bevy::ecs::system::SystemState;
use bevy_lsystem::{ForestEditError, ForestLoss, ForestPlantId};
use proptest::prelude::*;

use super::*;

/// The files of a forest.
#[derive(Clone)]
pub struct Wood {
    pub keys: &'static str,
    pub layer: &'static str,
    /// Each one's name, grammar and further keys.
    pub species: Vec<(&'static str, &'static str, String)>,
}

/// It has one species, `oak`.
pub fn wood(grammar: &'static str, keys: &str) -> Wood {
    Wood { keys: "", layer: "trees", species: vec![("oak", grammar, keys.into())] }
}

impl Wood {
    /// The new one comes first, so that all others get another index.
    pub fn with_species(mut self, name: &'static str, grammar: &'static str, weight: f32) -> Self {
        self.species.insert(0, (name, grammar, format!("weight: {weight},")));
        self
    }

    fn forest(&self, app: &mut App) -> Forest {
        let species = self.species.iter().map(|(name, grammar, keys)| {
            format!("(plant: {:?}, name: {name:?}, variants: 1, {keys}),", embed(app, "lsys", grammar))
        });
        let layer = format!("(name: {:?}, spacing: 6, species: [{}])", self.layer, species.collect::<String>());
        forest_from(app, &format!("({} area: Circle(radius: 45), layers: [{layer}])", self.keys))
    }
}

pub fn circle(x: f32, z: f32, radius: f32) -> ForestRegion {
    ForestRegion::Circle { centre: Vec2::new(x, z), radius }
}

/// All that a player could see of a forest.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Seen {
    /// Each instance's id, species, place and age.
    pub standing: Vec<(ForestPlantId, String, Transform, f32)>,
    /// Each entity's id, number of segments, place and cuts.
    pub members: Vec<(ForestPlantId, usize, Transform, Vec<PlantCut>)>,
    /// Each one's mass and place.
    pub pieces: Vec<(f32, Transform)>,
}

impl Seen {
    /// A piece is not saved again until it has moved by some centimetres.
    pub fn is_like(&self, other: &Self) -> bool {
        let is_in = |seen: &Self, (mass, place): &(f32, Transform)| {
            seen.pieces.iter().any(|(other_mass, other)| {
                (mass / other_mass - 1.0).abs() < 1e-3
                    && place.translation.distance(other.translation) < 0.07
                    && place.up().distance(*other.up()) < 0.07
            })
        };
        (&self.standing, &self.members, self.pieces.len()) == (&other.standing, &other.members, other.pieces.len())
            && self.pieces.iter().all(|piece| is_in(other, piece))
    }
}

/// A kind of thing to do, a place, and a number from 0 to 1.
pub type Action = (u8, Vec2, f32);

pub fn actions(most: usize) -> impl Strategy<Value = Vec<Action>> {
    let place = (-7.0..7.0_f32, -7.0..7.0_f32).prop_map(Vec2::from);
    prop::collection::vec((0..12_u8, place, 0.05..0.95_f32), 1..most)
}

pub struct Game {
    pub app: App,
    pub forest: Entity,
}

#[derive(Resource, Default)]
struct Sent(Vec<ForestSave>);

impl Game {
    pub fn new(wood: &Wood, with: impl Bundle) -> Self {
        let mut app = server_with(None, crate::stored::register);
        let forest = app.world_mut().spawn(with).id();
        Self::in_app(app, forest, wood)
    }

    pub fn in_app(mut app: App, forest: Entity, wood: &Wood) -> Self {
        let send = |mut changes: MessageReader<ForestChanged>, mut sent: ResMut<Sent>| {
            sent.0.extend(changes.read().map(|changed| ForestSave::from_bytes(&changed.change.to_bytes()).unwrap()))
        };
        let files = wood.forest(app.insert_resource(Wind::CALM).init_resource::<Sent>().add_systems(Last, send));
        app.world_mut().entity_mut(forest).insert(files);
        let mut game = Self { app, forest };
        game.show();
        game
    }

    /// Waits until all that has been done shows, with no time passing.
    fn show(&mut self) {
        (0..3).for_each(|_| step(&mut self.app, 0.0));
        until(&mut self.app, "the forest and its pieces", |world| {
            let mut waiting = world.query_filtered::<(), (With<Grown>, Without<ForestMember>, Without<CutPiece>)>();
            waiting.iter(world).next().is_none() && are_loaded(world)
        });
    }

    pub fn run(&mut self, seconds: f64) {
        self.show();
        (0..(seconds * 8.0) as u32).for_each(|_| step(&mut self.app, 0.125));
    }

    /// Waits until all pieces lie still, and that has been saved.
    pub fn settle(&mut self) {
        for _ in 0..10 {
            let before = self.seen().pieces;
            self.run(if before.is_empty() { 0.0 } else { 4.0 });
            if self.seen().pieces == before {
                return;
            }
        }
        panic!("the pieces never lie still");
    }

    pub fn ask<T>(&mut self, ask: impl FnOnce(Forests, PlantCutter) -> T) -> T {
        let mut state = SystemState::<(Forests, PlantCutter)>::new(self.app.world_mut());
        let (forests, cutter) = state.get_mut(self.app.world_mut()).unwrap();
        let answer = ask(forests, cutter);
        state.apply(self.app.world_mut());
        answer
    }

    pub fn ask_about<T>(&mut self, id: ForestPlantId, ask: impl FnOnce(Forests, PlantTarget) -> T) -> T {
        let plant = PlantTarget::InForest(self.forest, id);
        self.show();
        self.ask(|forests, _| ask(forests, plant))
    }

    pub fn edit(&mut self, edit: ForestEdit) -> Result<(), ForestEditError> {
        let forest = self.forest;
        self.ask(|mut forests, _| forests.edit(forest, edit))
    }

    pub fn plant(&mut self, species: &str, at: Vec2) -> ForestPlantId {
        let forest = self.forest;
        self.ask(|mut forests, _| forests.plant(forest, "trees", species, at, 0.5)).unwrap()
    }

    pub fn apply(&mut self, save: &ForestSave) -> Result<(), ForestEditError> {
        let forest = self.forest;
        self.ask(|mut forests, _| forests.apply(forest, save))
    }

    pub fn data(&mut self, id: ForestPlantId) -> Vec<u8> {
        let forest = self.forest;
        self.ask(|forests, _| forests.data(forest, id).into())
    }

    pub fn losses(&mut self) -> Vec<ForestLoss> {
        let forest = self.forest;
        self.ask(|forests, _| forests.losses(forest))
    }

    pub fn cut(&mut self, tree: &ForestPlant, segment: u32, along: f32) -> Entity {
        cut_at(&mut self.app, PlantTarget::InForest(self.forest, tree.id), segment, along).unwrap()
    }

    pub fn save(&self) -> ForestSave {
        self.app.world().get::<ForestSave>(self.forest).unwrap().clone()
    }

    pub fn load(&mut self, save: ForestSave) {
        self.app.world_mut().entity_mut(self.forest).insert(save);
        self.sent();
    }

    /// Saves, despawns the forest, and loads it from the bytes.
    pub fn restart(&mut self) {
        let (save, world) = (ForestSave::from_bytes(&self.save().to_bytes()).unwrap(), self.app.world_mut());
        let files = world.get::<Forest>(self.forest).unwrap().clone();
        world.despawn(self.forest);
        self.forest = world.spawn((files, save)).id();
        self.show();
    }

    /// The changes that it has written since the last call.
    pub fn sent(&mut self) -> Vec<ForestSave> {
        self.show();
        std::mem::take(&mut self.app.world_mut().resource_mut::<Sent>().0)
    }

    pub fn trees(&mut self) -> Vec<ForestPlant> {
        self.show();
        near(self.app.world_mut(), "trees", Vec3::ZERO, 50.0)
    }

    /// The heaviest first.
    pub fn pieces(&mut self) -> Vec<Entity> {
        let world = self.app.world_mut();
        let mut pieces = Vec::from_iter(world.query::<(Entity, &CutPiece, &Transform)>().iter(world));
        pieces.sort_by_key(|(_, piece, place)| ((-10.0 * piece.mass) as i32, place.translation.x as i32));
        pieces.into_iter().map(|(entity, ..)| entity).collect()
    }

    pub fn seen(&mut self) -> Seen {
        let standing = self.trees().into_iter().map(|tree| (tree.id, tree.species, tree.transform, tree.age)).collect();
        let (pieces, world) = (self.pieces(), self.app.world_mut());
        let mut members = world.query::<(&ForestMember, &Grown, &Transform, Option<&PlantCuts>)>();
        let mut members = Vec::from_iter(members.iter(world).map(|(member, grown, place, cuts)| {
            (member.id, grown.skeleton().segments().len(), *place, cuts.cloned().unwrap_or_default().0)
        }));
        members.sort_by_key(|member| format!("{:?}", member.0));
        let piece = |piece| (world.get::<CutPiece>(piece).unwrap().mass, *world.get::<Transform>(piece).unwrap());
        Seen { standing, members, pieces: pieces.into_iter().map(piece).collect() }
    }

    /// Does one of all the things that a player can do.
    pub fn act(&mut self, (kind, at, share): Action) {
        let seen = self.seen();
        let nearest = seen.standing.iter().min_by_key(|tree| tree.2.translation.xz().distance(at).to_bits());
        let (tree, member) = (nearest.map(|tree| tree.0), seen.members.first().map(|member| member.0));
        let (forest, region, piece) = (self.forest, circle(at.x, at.y, 4.0 * share), self.pieces().first().copied());
        let mut cut = |id| _ = cut_at(&mut self.app, PlantTarget::InForest(forest, id), (6.0 * share) as u32, share);
        match (kind, tree, member, piece) {
            (0, ..) => self.edit(ForestEdit::Clear(region)).unwrap(),
            (1, ..) => self.edit(ForestEdit::Level { region, height: 0.2 * share, edge: 2.0 }).unwrap(),
            (2, ..) => _ = self.plant("oak", at),
            (3, Some(tree), ..) => self.edit(ForestEdit::Remove(tree)).unwrap(),
            (4, Some(tree), ..) => self.edit(ForestEdit::Grow(tree, share)).unwrap(),
            (5, _, Some(member), _) => self.edit(ForestEdit::PutBack(member)).unwrap(),
            (6, _, Some(member), _) => self.edit(ForestEdit::Remove(member)).unwrap(),
            (7, _, Some(member), _) => cut(member),
            (8, .., Some(piece)) => _ = self.ask(|_, mut cutter| cutter.buck(piece, 1.0 + share)).unwrap(),
            (9, .., Some(piece)) => _ = self.app.world_mut().despawn(piece),
            (_, Some(tree), ..) => cut(tree),
            _ => {}
        }
    }
}
