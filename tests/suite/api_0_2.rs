//! A program that uses all that 0.2 added to the public API, with its types spelled out. It must go on compiling.

use std::fmt::{Debug, Display};
use std::hash::Hash;

use bevy::diagnostic::DiagnosticPath;
use bevy::pbr::{ExtendedMaterial, MaterialExtension};
use bevy::prelude::*;
use bevy_lsystem::*;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::api::assert_traits;
use crate::command::lsys;
use crate::common::{forest_of, project, server, spawn_grown, step, until};

#[test]
fn the_traits() {
    assert_traits! {
        Support: [Environment + Clone + Debug];
        Format: [Copy + Debug + Default + Display + Eq + Hash + Serialize + DeserializeOwned];
        LSystemLoaderSettings, ForestEdits, PlantCuts: [Clone + Debug + Default + PartialEq + Serialize + DeserializeOwned];
        ForestEdit, ForestRegion, PlantCut: [Reflect + Clone + Debug + PartialEq + Serialize + DeserializeOwned];
        ForestEdits, PlantCuts, ForestMember: [Component + Reflect + Debug];
        CanopyMap, CutPiece: [Component + Reflect + Clone + Debug];
        PlantBurn, SimpleFall, StormDamage, SwayingModel, TrunkCollider: [Component + Reflect + Copy + Debug + Default + PartialEq];
        Resprout, ForestColliderRange: [Component + Reflect + Copy + Debug + PartialEq];
        PlantWeather: [Resource + Reflect + Copy + Debug + Default + PartialEq];
        PlantTarget: [Component + Reflect + Copy + Debug + Eq + Hash + From<Entity> + for<'a> From<&'a ForestPlant>];
        PlantRaySettings: [Reflect + Copy + Debug + Default + PartialEq];
        PlantHit: [Clone + Debug + Send + Sync];
        BranchBroke: [Message + Reflect + Clone + Debug + PartialEq];
        CutError, ForestEditError: [std::error::Error + Clone + PartialEq + Send + Sync];
        CanopyShade: [MaterialExtension + Clone + Debug];
        PlantPickingPlugin: [Plugin + Copy + Debug + Default];
    }
}

#[test]
fn the_engine() -> Result {
    use Format::*;
    let formats =
        [Lsys, Textbook, Symbios, Fractint, Cpfg, Leech, LParser, LPy, Houdini, Inkscape, MyLsystem, PlantFile];
    assert!(formats.iter().all(|format| Format::ALL.contains(format)));
    let engine: Engine = Engine::new().with_format(Lsys).with_environment(Support::new([[Vec3::X, Vec3::Y, Vec3::Z]]));
    let grammar = engine.read("a", "axiom = F".as_bytes())?;
    assert_eq!(grammar.format(), Lsys);
    let folder = tempfile::tempdir()?;
    Export::new().with_lods().save(&engine, &engine.derive(&grammar)?, folder.path().join("a.glb"))?;
    Export::new().save(&engine, &engine.derive(&grammar)?, folder.path().join("a.xml"))?;
    let _: Vec<Diagnostic> = Engine::new().check_forest(project("tests/stored/0.2/glade.forest.ron"))?;
    let _: StudioPlugin = StudioPlugin::default().with_format(Cpfg);
    use Species::*;
    let _: [Species; 11] = [OldOak, Beech, Maple, Poplar, Cherry, Acacia, Bamboo, Wheat, Lavender, Cactus, Ivy];
    Ok(())
}

#[test]
fn the_flags() {
    let folder = tempfile::tempdir().unwrap();
    let model = folder.path().join("a.glb");
    let arguments = ["export", "-", "--format", "lsys", "--lods", "-o", model.to_str().unwrap()];
    assert_eq!(lsys(&arguments, b"axiom = F").0, 0);
    let names = "lsys textbook symbios fractint cpfg leech lparser lpy houdini inkscape mylsystem plantfile";
    for name in names.split(' ') {
        assert_ne!(lsys(&["check", "-", "--format", name], b"").0, 2, "{name}");
    }
}

#[test]
fn the_components() {
    let mut images = Assets::<Image>::default();
    let map: CanopyMap = CanopyMap::new(&mut images, 9_f32);
    let _: (&Handle<Image>, f32) = (map.image(), map.size());
    let ground: GroundMaterial = ExtendedMaterial { base: default(), extension: CanopyShade::new(&map) };
    let _: ExtendedMaterial<StandardMaterial, CanopyShade> = ground;
    let _: Option<Surroundings> = Surroundings::of_mesh(&Mesh::from(Cuboid::default()), Transform::IDENTITY);
    let _: Option<Format> = LSystemLoaderSettings::default().format;
    let _: [DiagnosticPath; 3] = [
        LSystemDiagnosticsPlugin::FOREST_SHADOW_TRIANGLES,
        LSystemDiagnosticsPlugin::FOREST_DRAW_CALLS,
        LSystemDiagnosticsPlugin::GRASS_BLADES,
    ];

    let PlantWeather { snow, wetness, leaf_fall, .. } = default();
    let storm = StormDamage::default().with_strength(1_f32).with_seed(2_u64);
    let _: ([Option<f32>; 2], u64) = ([storm.strength, storm.debris_seconds], storm.seed);
    let numbers: [f32; 7] = [
        snow,
        wetness,
        leaf_fall,
        PlantBurn(1.0).0,
        Resprout::over(2_f32).seconds,
        TrunkCollider::of_radius(3_f32).min_radius,
        ForestColliderRange(4.0).0,
    ];
    assert_eq!(numbers, [0.0, 0.0, 0.0, 1.0, 2.0, 3.0, 4.0]);
    let _ = (SimpleFall, PlantPickingPlugin, [CutError::NoPlant, CutError::Regrown, CutError::NoWood]);
    use ForestEditError::*;
    let _ = [NoForest, NoLayer(String::new()), NoSpecies(0_u32), OutOfRange(""), TooManyPlanted];
    let _ = |broke: BranchBroke| -> ([Entity; 2], PlantCut, Vec3, f32) {
        ([broke.plant, broke.piece], broke.cut, broke.point, broke.radius)
    };
    let _ = |piece: CutPiece| -> (f32, Vec3, Vec<Capsule>) { (piece.mass, piece.centre, piece.capsules) };
    let _ = |member: &ForestMember| -> (Entity, ForestPlantId) { (member.forest, member.id) };
    let _ = |cuts: &PlantCuts, grown: &Grown| -> Vec<Capsule> { cuts.capsules(grown, 0_f32) };
}

#[test]
fn the_system_parameters() -> Result {
    let mut app = server(None);
    let plant = spawn_grown(&mut app, "axiom = F(4)", ());
    step(&mut app, 0.0);
    let chop = |rays: PlantRays, mut cutter: PlantCutter| -> (PlantTarget, [Result<Entity, CutError>; 2]) {
        let ray = Ray3d::new(Vec3::new(0.0, 2.0, 5.0), Dir3::NEG_Z);
        let settings = PlantRaySettings::default().with_max_distance(9_f32).with_radius(0.5_f32).with_foliage();
        let _: ([f32; 2], bool) = ([settings.max_distance, settings.radius], settings.foliage);
        let _: Option<PlantHit> = rays.cast(ray);
        let hit: PlantHit = rays.cast_with(ray, settings, |_: Entity| true).unwrap();
        let _: (Part, Option<PlantCut>, [Vec3; 2], f32) = (hit.part, hit.cut, [hit.point, hit.normal], hit.distance);
        let cut = PlantCut::new(0_u32, 0.1_f32);
        let _: (u32, f32, Vec<PlantCut>) = (cut.segment, cut.along, PlantCuts(vec![cut]).0);
        (hit.plant, [cutter.cut(&hit), cutter.cut_at(hit.plant.entity(), cut, Vec3::X)])
    };
    let (target, pieces) = app.world_mut().run_system_cached::<_, _, _>(chop).unwrap();
    let _: &[Result<Entity, CutError>; 2] = &pieces;
    assert!(PlantTarget::Entity(plant) == target && pieces.iter().all(Result::is_ok));

    let forest = forest_of(&mut app, "axiom = F", "", "spacing: 5,");
    let forest = app.world_mut().spawn(forest).id();
    until(&mut app, "the forest", crate::common::are_loaded);
    let change = |In(forest): In<Entity>, mut forests: Forests| {
        let _: Option<f32> = forests.ground_height(forest, Vec2::ZERO);
        let id = forests.near("trees", Vec3::ZERO, 30.0).next().unwrap().id;
        let _: Option<ForestPlant> = forests.get(forest, id);
        let edited: Result<(), ForestEditError> = forests.edit(forest, every_edit(id).remove(0));
        let member: Option<Entity> = forests.take_out(PlantTarget::InForest(forest, id));
        edited.is_ok() && member.is_some()
    };
    let has_changed: bool = app.world_mut().run_system_cached_with(change, forest)?;
    assert!(has_changed);
    Ok(())
}

/// Each kind of edit and of region, as `tests/stored/0.2` has them.
pub fn every_edit(id: ForestPlantId) -> Vec<ForestEdit> {
    let circle = |x: f32| ForestRegion::Circle { centre: Vec2::new(x, 15.0), radius: 3.0 };
    vec![
        ForestEdit::Clear(ForestRegion::Road {
            points: vec![Vec2::new(-20.0, 9.0), Vec2::new(20.0, 12.0)],
            width: 3.0,
        }),
        ForestEdit::Density {
            region: ForestRegion::Rectangle { centre: Vec2::new(-12.0, -12.0), size: Vec2::new(12.0, 8.0), angle: 0.5 },
            layer: "trees".to_owned(),
            density: 0.25,
        },
        ForestEdit::Raise { region: circle(0.0), by: 1.5, edge: 2.0 },
        ForestEdit::Level { region: circle(9.0), height: -1.0, edge: 1.0 },
        ForestEdit::Refresh(circle(-9.0)),
        ForestEdit::Burn { region: circle(-9.0), amount: 0.5 },
        ForestEdit::Plant { layer: "trees".to_owned(), species: 1_u32, position: Vec2::new(1.0, 10.5), age: 0.5 },
        ForestEdit::TakeOut(id),
        ForestEdit::PutBack(id),
        ForestEdit::Cut(id, PlantCut::new(0, 0.5)),
        ForestEdit::Remove(id),
    ]
}
