//! All that stands in the valley. The web page shows the same.

use bevy::prelude::*;
use bevy_lsystem::CanopyMap;
use bevy_lsystem::prelude::*;

use crate::common::stage::Stage;
use crate::valley;
use crate::views::View;

/// Toward it: low, and on the left of one who looks down the valley.
const SUN: Vec3 = Vec3::new(-0.88, 0.38, -0.1);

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
    let stand = |file: &'static str, x, z| {
        (Plant::new(stage.assets.load(file)), Lod::Auto, Transform::from_xyz(x, valley::height(Vec2::new(x, z)), z))
    };
    let (cherry, oak) = (stand("plants/cherry.lsys", 9.0, -13.0), stand("plants/old_oak.lsys", -14.0, -24.0));
    stage.commands.spawn((cherry, InFront));
    stage.commands.spawn(oak);
    let forest = Forest::new(stage.assets.load("valley.forest.ron"));
    stage.commands.spawn((forest, canopy, ForestGround::from_fn(|at| Some(valley::height(at))))).id()
}
