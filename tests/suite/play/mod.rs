//! Hitting, cutting and breaking plants, changing forests, weather, and other people's models.

mod beams;
mod cuts;
mod edits;
mod far_cuts;
mod frontier;
mod models;
mod physics;
mod players;
mod questions;
mod rays;
mod saves;
mod servers;
mod storms;
mod timber;
mod weather;
mod woodcutter;
mod world;

use bevy::prelude::*;
use bevy_lsystem::CutError;
use bevy_lsystem::prelude::*;

use crate::common::*;

/// A trunk of four segments of 1 m, with a limb of two toward -X at 2 m, which has a leaf.
const FORK: &str = "thick = 0.2\nbark.color = 1, 0, 0\nleaf.color = 0, 1, 0\naxiom = FF[+(90)!(0.1)FF@leaf(0.8)]FF";
const POST: &str = "thick = 0.4\nbark.color = 1, 0, 0\naxiom = FFFF";

fn calm_server() -> App {
    server_with(None, |app| _ = app.insert_resource(Wind::CALM))
}

fn ray(origin: Vec3, direction: Vec3) -> Ray3d {
    Ray3d::new(origin, Dir3::new(direction).unwrap())
}

fn cast_with(app: &mut App, ray: Ray3d, settings: PlantRaySettings) -> Option<PlantHit> {
    let ask = |In((ray, settings)), rays: PlantRays| rays.cast_with(ray, settings, |_| true);
    app.world_mut().run_system_cached_with(ask, (ray, settings)).unwrap()
}

fn cast(app: &mut App, origin: Vec3, direction: Vec3) -> Option<PlantHit> {
    cast_with(app, ray(origin, direction), default())
}

fn cut_at(app: &mut App, plant: impl Into<PlantTarget>, segment: u32, along: f32) -> Result<Entity, CutError> {
    let cut =
        |In((plant, cut)): In<(PlantTarget, PlantCut)>, mut cutter: PlantCutter| cutter.cut_at(plant, cut, Vec3::X);
    app.world_mut()
        .run_system_cached_with::<_, Result<Entity, CutError>, _, _>(cut, (plant.into(), PlantCut::new(segment, along)))
        .unwrap()
}

/// Runs the frame of a cut, and the next.
fn shown(app: &mut App, piece: Entity) -> CutPiece {
    (0..2).for_each(|_| step(app, 0.0));
    app.world().get::<CutPiece>(piece).expect("it shows in the next frame").clone()
}

fn run(app: &mut App, seconds: f64) {
    (0..(seconds * 30.0) as u32).for_each(|_| step(app, 1.0 / 30.0));
}

fn spawn_forest(app: &mut App, text: &str, [forest, layer]: [&str; 2], with: impl Bundle) -> Entity {
    let forest = forest_of(app, text, forest, layer);
    let forest = app.world_mut().spawn((forest, with)).id();
    until(app, "the forest", |world| world.resource::<Heard>().ready.contains(&forest));
    forest
}

fn edit(app: &mut App, forest: Entity, edit: ForestEdit) {
    app.world_mut().get_mut::<ForestEdits>(forest).unwrap().push(edit);
    step(app, 0.0);
}

fn take_out(app: &mut App, plant: &ForestPlant) -> Entity {
    let take = |In(plant): In<PlantTarget>, mut forests: Forests| forests.take_out(plant);
    app.world_mut().run_system_cached_with(take, plant.into()).unwrap().unwrap()
}

/// Plays an example's story up to a `moment` with its camera off, and then draws. `now` is how far it has been played.
fn play_to(stage: &mut offscreen::Offscreen, camera: Entity, now: &mut f32, moment: f32) -> image::RgbaImage {
    stage.app.world_mut().get_mut::<Camera>(camera).unwrap().is_active = false;
    while *now < moment {
        stage.step(0.125);
        *now += 0.125;
    }
    settled(stage)
}

/// Light from all round, so that colours can be told apart, on nothing.
fn flat_light(app: &mut App) {
    app.insert_resource(GlobalAmbientLight { brightness: 2000.0, ..default() })
        .insert_resource(ClearColor(Color::NONE));
}
