//! A plant and a forest under what Bevy lets a game do. docs/games.md has the same list.

mod assets;
mod cameras;
mod entities;
mod motion;

use bevy::core_pipeline::tonemapping::{DebandDither, Tonemapping};
use bevy::prelude::*;
use bevy_lsystem::prelude::*;

use crate::common::offscreen::Offscreen;
use crate::common::*;

const BERRY: &str = "color = 1, 0, 0\nthick = 0.1\naxiom = F(0.1)@fruit(1)";

fn stem(color: &str) -> String {
    format!("color = {color}\nthick = 0.3\nlen = 0.5\nwind.flex = 30\naxiom = FFFFFF")
}

fn perspective_camera(place: Transform) -> impl Bundle {
    (Camera3d::default(), Msaa::Off, Tonemapping::None, DebandDither::Disabled, place)
}

/// A red plant on the left, and a green one of a forest on the right. Both are children of `root`.
struct Pair {
    stage: Offscreen,
    root: Entity,
    plant: Entity,
    forest: Entity,
    camera: Entity,
}

impl Pair {
    const EYE: Transform = Transform::from_xyz(0.0, 1.5, 9.0);

    fn new(extra: fn(&mut App)) -> (impl Sized, Self) {
        let (turn, mut stage) = renderer(default(), None, extra);
        let world = stage.app.insert_resource(GlobalAmbientLight { brightness: 3000.0, ..default() }).world_mut();
        let root = world.spawn((Transform::default(), Visibility::default())).id();
        let camera = world.spawn(perspective_camera(Self::EYE)).id();
        set_quality(&mut stage, 40.0);
        let plant = spawn_grown(&mut stage.app, &stem("1, 0, 0"), (Transform::from_xyz(-2.0, 0.0, 0.0), ChildOf(root)));
        let forest = spawn_forest_of_one(&mut stage, &stem("0, 1, 0"), Transform::from_xyz(0.8, 0.0, 0.0)).forest;
        stage.app.world_mut().entity_mut(forest).insert(ChildOf(root));
        (turn, Self { stage, root, plant, forest, camera })
    }

    fn world(&mut self) -> &mut World {
        self.stage.app.world_mut()
    }

    fn insert_on_both(&mut self, bundle: impl Bundle + Clone) {
        [self.plant, self.forest]
            .into_iter()
            .for_each(|entity| _ = self.world().entity_mut(entity).insert(bundle.clone()));
    }

    fn remove_from_both<B: Bundle>(&mut self) {
        [self.plant, self.forest].into_iter().for_each(|entity| _ = self.world().entity_mut(entity).remove::<B>());
    }

    fn replace_camera(&mut self, with: impl Bundle) {
        let old = self.camera;
        self.world().despawn(old);
        self.camera = self.world().spawn(perspective_camera(Self::EYE)).insert(with).id();
    }

    /// The pixels of the plant and of the forest, and their mean columns.
    fn find(&mut self) -> [(usize, f32); 2] {
        self.stage.warm_up();
        let picture = self.stage.picture();
        [is_red, is_green].map(|test| find(&picture, test))
    }

    fn areas(&mut self) -> [usize; 2] {
        self.find().map(|(area, _)| area)
    }

    #[track_caller]
    fn assert_both_sway(&mut self, under: &str) {
        self.stage.wait_for_plants();
        let [calm, windy] = [Wind::CALM, Wind::STRONG.steady()].map(|wind| {
            step(self.stage.app.insert_resource(wind), 100.0);
            self.find()
        });
        let sways = |index: usize| calm[index].0 > 80 && windy[index].0 > 80 && windy[index].1 > calm[index].1 + 4.0;
        assert!(sways(0) && sways(1), "{under}: from {calm:?} to {windy:?}");
    }
}
