//! What users can store since 0.2 must open in every later version. The files under `tests/stored/` never change.

use bevy::prelude::*;
use bevy_lsystem::prelude::*;
use bevy_lsystem::{Engine, ForestPlantId, Format, SimpleFall};

use crate::api_0_2::every_edit;
use crate::common::*;
use crate::hashes::hash;
use crate::stored::{load, only, register};

fn game() -> App {
    let folder = project("tests/stored/0.2");
    server_with(Some(AssetPlugin { watch_for_changes_override: Some(false), ..watching(&folder) }), register)
}

fn edits() -> ForestEdits {
    let id: ForestPlantId = serde_json::from_str(r#"{"layer": 5, "cell": [1, -2]}"#).unwrap();
    ForestEdits(every_edit(id))
}

fn cuts() -> PlantCuts {
    PlantCuts(vec![PlantCut::new(7, 0.25)])
}

fn plant() -> (PlantCuts, PlantBurn, Resprout, StormDamage, TrunkCollider) {
    let storm = StormDamage::default().with_strength(4e7).with_seed(3);
    (cuts(), PlantBurn(0.5), Resprout::over(9.0), storm, TrunkCollider::of_radius(0.02))
}

fn stored(name: &str) -> String {
    text_of(&format!("tests/stored/0.2/{name}"))
}

#[test]
fn the_language_grows_the_same_plant() {
    let engine = Engine::new();
    let word = engine.derive(&engine.open(project("tests/stored/0.2/vine.lsys")).unwrap()).unwrap();
    let skeleton = engine.trace(&word).unwrap();
    let ends = skeleton.segments().iter().flat_map(|segment| segment.end.extend(segment.radius).to_array());
    assert_eq!(
        (hash(word.to_string().bytes()), hash(ends.flat_map(f32::to_le_bytes))),
        (0x416B_8CA4_F22A_A06A, 0x9EF3_D63E_698C_B193)
    );
}

#[test]
fn edits_and_cuts_are_read_by_serde() {
    let found: (ForestEdits, PlantCuts) = serde_json::from_str(&stored("save.json")).unwrap();
    assert_eq!(found, (edits(), cuts()));
}

#[test]
fn a_scene_opens_whole_and_its_edits_give_the_same_forest() {
    let mut app = game();
    let world = app.world_mut();
    load(world, &stored("glade.scn.ron"));
    assert_eq!((only(world), only(world), only(world), only(world), only(world)), plant());
    assert_eq!((only(world), only(world), only(world)), (edits(), ForestColliderRange(30.0), SimpleFall));
    assert_eq!((only(world), world.resource::<PlantWeather>().snow), (SwayingModel::default(), 0.5));
    until(&mut app, "the forest", are_loaded);
    step(&mut app, 0.0);
    let mut places: Vec<_> = near(app.world_mut(), "trees", Vec3::ZERO, 40.0)
        .iter()
        .map(|plant| plant.transform.translation.to_array().map(f32::to_bits))
        .collect();
    places.sort_unstable();
    assert_eq!(
        (places.len(), hash(places.concat().into_iter().flat_map(u32::to_le_bytes))),
        (46, 0x57F7_5E27_8775_1CBA)
    );
    assert_eq!(app.world().resource::<Heard>().failed, [""; 0]);
}

#[test]
fn a_forest_of_models_is_read() {
    assert!(Engine::new().check_forest(project("tests/stored/0.2/rocks.forest.ron")).unwrap().is_empty());
}

#[test]
fn a_meta_file_names_the_format() {
    let mut app = game();
    let twig: Handle<LSystem> = app.world().resource::<AssetServer>().load("twig.txt");
    until(&mut app, "the twig", |world| world.resource::<Assets<LSystem>>().contains(&twig));
    assert_eq!(app.world().resource::<Assets<LSystem>>().get(&twig).unwrap().grammar().format(), Format::Inkscape);
}
