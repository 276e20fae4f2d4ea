//! All that stands in the valley. The web page shows the same.

use bevy::prelude::*;
use bevy_lsystem::CanopyMap;
use bevy_lsystem::prelude::*;

use crate::common::stage::Stage;
use crate::valley;
use crate::views::View;

/// Toward it: on the left of one who looks down the valley.
const SUN: Vec3 = Vec3::new(-0.8, 0.56, -0.1);

/// The plant that a visitor can swap.
#[derive(Component)]
pub struct InFront;

/// Gives the forest's entity.
pub fn spawn(stage: &mut Stage, view: &View) -> Entity {
    stage.light(view.eye_and_focus(), SUN, 180.0);
    stage.commands.insert_resource(view.season());
    stage.commands.insert_resource(Wind::new(5.0));
    let canopy = CanopyMap::new(&mut stage.images, 2800.0);
    valley::spawn(stage, &canopy);
    let tree = |file: &'static str, years, room| {
        Plant::new(stage.assets.load(file)).with_constant("years", years).with_constant("room", room)
    };
    let (oak, beech) = (tree("plants/english_oak.lsys", 110.0, 24.0), tree("plants/european_beech.lsys", 14.0, 4.0));
    let at = |x, z| Transform::from_xyz(x, valley::height(Vec2::new(x, z)), z);
    stage.commands.spawn((Plant::new(stage.assets.load("plants/cherry.lsys")), Lod::Auto, at(9.0, -13.0), InFront));
    stage.commands.spawn((oak, Lod::Auto, at(-14.0, -24.0)));
    stage.commands.spawn((beech, at(14.0, 6.0)));
    let forest = Forest::new(stage.assets.load("valley.forest.ron"));
    stage
        .commands
        .spawn((forest, canopy, WindShelter::default(), ForestGround::from_fn(|at| Some(valley::height(at)))))
        .id()
}
