//! A program that uses the whole public API, with its types spelled out. It must go on compiling: add
//! to it, and never change what is there.

use std::collections::BTreeMap;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::num::NonZero;
use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use bevy::asset::{AssetLoadError, AssetPath};
use bevy::diagnostic::DiagnosticPath;
use bevy::pbr::{ExtendedMaterial, MaterialExtension};
use bevy::platform::collections::HashSet;
use bevy::prelude::*;
use bevy_lsystem::procgen::{Generation, Inputs, Script, Symbol};
use bevy_lsystem::{Axis, Cancel, *};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::common::{project, server, until};

/// Each type has at least these traits.
macro_rules! assert_traits {
    ($($($type:ty),+ : [$($bounds:tt)+];)+) => {$({
        fn has<T: $($bounds)+>() {}
        $(has::<$type>();)+
    })+};
}
pub(crate) use assert_traits;

#[test]
fn the_traits() {
    assert_traits! {
        Engine, Grammar, Word, Skeleton, Cancel, Volume, Obstacles, Shade, Script, Generation, LSystem, ForestPlan,
            ProcGenScript, Sway, PlantReady, PlantFailed, StudioPlugin, Symbol<'static>: [Clone + Debug + Send + Sync];
        Geometry, Surface, Constant, Probe, Inputs, ForestPlant: [Clone + Debug + PartialEq + Send + Sync];
        Segment, Socket, Capsule, Module<'static>, Export, Gust, ZoneShape: [Copy + Debug + PartialEq + Send + Sync];
        Diagnostic, Error, ErrorKind: [Clone + Debug + Eq + Send + Sync];
        Limits, Part, Axis, Species, ForestPlantId, LSystemSystems: [Copy + Debug + Eq + Hash + Send + Sync];
        Overrides: [Clone + Debug + Eq + Hash + Default];
        Part: [Ord];
        Engine, Limits, Cancel, Obstacles, Export, Axis, Inputs, StudioPlugin, PlantGizmos: [Default];
        Grammar, Word, Diagnostic, Generation: [Display];
        Error, ExportError, PlantError: [std::error::Error + Send + Sync];
        ExportError: [From<Error>];
        Volume, Obstacles, Shade, Arc<dyn Environment>: [Environment];
        Generation, Symbol<'static>: [Serialize];
        Inputs, ForestPlantId: [Serialize + DeserializeOwned];
        LSystem, ForestPlan, ProcGenScript, PlantMaterial: [Asset];
        Sway: [MaterialExtension];
        LSystemPlugin, LSystemDiagnosticsPlugin: [Plugin + Copy + Debug + Default];
        StudioPlugin: [Plugin];
        LSystemSystems: [SystemSet];
        PlantGizmos: [GizmoConfigGroup];
        Gust: [Message + Reflect];
        PlantReady, PlantFailed: [EntityEvent];
        Plant, PlantMaterials, Forest, RemovedPlants, ProcGen: [Component + Reflect + Clone + Debug + Default + PartialEq];
        PlantWind, AtSocket, Lod: [Component + Reflect + Copy + Debug + Default + PartialEq];
        Growth, WindZone, Pusher, PlantPart: [Component + Reflect + Copy + Debug + PartialEq];
        LodViewer, ShowRig: [Component + Reflect + Copy + Debug + Default];
        ShowWind: [Component + Reflect + Copy + Debug];
        Grown, Surroundings, ForestGround, PlantError, Generated: [Component + Reflect + Clone + Debug];
        Wind, Season, LodSettings: [Resource + Reflect + Copy + Debug + Default + PartialEq];
        PlantLimits: [Resource + Reflect + Clone + Debug + Default + std::ops::DerefMut<Target = Limits>];
        ShowStudio: [Resource + Reflect + Copy + Debug + Eq + std::ops::DerefMut<Target = bool>];
    }
}

struct Ceiling;

impl Environment for Ceiling {
    fn answer(&self, probes: &mut [Probe], _: &Skeleton) {
        for probe in probes {
            let (_, _, _): ([Vec3; 2], glam::Vec3, &[f64]) =
                ([probe.heading, probe.up], probe.position, probe.values());
            let values: &mut [f64] = probe.values_mut();
            values.fill(4.0);
        }
    }
}

#[test]
fn the_engine() -> Result<(), Box<dyn std::error::Error>> {
    let limits = Limits::game().with_modules(999).with_steps(9).with_vertices(9999).with_file_size(9999);
    let limits = limits.with_nesting(9).with_work(1 << 30).with_memory(1 << 24).with_plants(9);
    let Limits { modules, steps, vertices, file_size, nesting, work, memory, plants, .. } = limits;
    let _: [u64; 8] = [modules, steps, vertices, file_size, nesting, work, memory, plants];
    let cancel = Cancel::default();
    let engine = Engine::new().with_limits(limits).with_threads(NonZero::<usize>::MIN).with_cancel(cancel.clone());
    let engine = engine.with_environment(Ceiling);

    let text = "size = 1 in 1..3\naxiom = F(size) @socket(2) @leaf ?E(0)";
    let _: [Grammar; 2] = [engine.open(project("tests/stored/0.1/stem.lsys"))?, engine.read("a", text.as_bytes())?];
    let _: Vec<(String, Result<Grammar, Error>)> = engine.read_entries("a", text.as_bytes());
    let overrides = Overrides::new().with_seed(1_u64).with_steps(2_u32).with_constant("size", 2_f64);
    let grammar: Grammar = Grammar::parse(text)?.with_overrides(&overrides)?;
    let _: (u32, u64, [f32; 3], &[Diagnostic]) =
        (grammar.steps(), grammar.seed(), grammar.background(), grammar.warnings());
    let Constant { name, value, range, .. } = grammar.constants().next().unwrap();
    let _: (&String, &f64, &Option<RangeInclusive<f64>>) = (name, value, range);

    let word: Word = engine.derive(&grammar)?;
    let _: [Word; 2] = [engine.step(&engine.axiom(&grammar)?)?, engine.draw(&word)?];
    let _: (&Grammar, u32, usize, bool) = (word.grammar(), word.step(), word.len(), word.is_empty());
    let Module { symbol, values, .. } = word.modules().last().unwrap();
    assert_eq!((symbol, values), ("?E", &[4_f64][..]));

    let skeleton: Skeleton = engine.trace(&word)?.bent(Vec3::X);
    let _: (usize, f64, Option<(Vec3, Vec3)>) = (skeleton.count(Part::Leaf), skeleton.length(), skeleton.bounds());
    let (segments, sockets, capsules): (&[Segment], &[Socket], Vec<Capsule>) =
        (skeleton.segments(), skeleton.sockets(), skeleton.capsules(0_f32));
    let (segment, socket, capsule) = (segments[0], sockets[0], capsules[0]);
    let _: [Vec3; 7] =
        [segment.start, segment.end, socket.position, socket.heading, socket.up, capsule.start, capsule.end];
    let _: ([f32; 2], Option<usize>, u32) = ([segment.radius, capsule.radius], segment.parent(), socket.number);

    let geometry: Geometry = engine.mesh(&skeleton)?;
    let _: ([usize; 2], &[Surface]) = ([geometry.vertex_count(), geometry.triangle_count()], geometry.surfaces());
    let Surface { part, double_sided, cutout, positions, normals, uvs, colors, indices, .. } =
        geometry.into_surfaces().remove(0);
    let _: ([bool; 2], [Vec<[f32; 3]>; 2], Vec<[f32; 2]>, Vec<[u8; 4]>, Vec<u32>) =
        ([double_sided, cutout], [positions, normals], uvs, colors, indices);
    assert_eq!([part, Part::Leaf, Part::Petal, Part::Fruit][0], Part::Bark);

    let ball = Volume::new(|at: Vec3| 1_f32 - at.length()).or(Volume::sphere(Vec3::Y, 1_f32));
    let _: Volume = ball.or(Volume::cuboid(Vec3::Y, Vec3::ONE)).or(Volume::cone(Vec3::Y, 1_f32, 2_f32));
    let _: (Obstacles, Shade) =
        (Obstacles::new().with_sphere(Vec3::Y, 1_f32), Shade::new(1_f32).with_neighbor(&skeleton, Vec3::X));

    let folder = tempfile::tempdir()?;
    let export = Export::new().with_size(9_u32, 9_u32).with_axis([Axis::X, Axis::Y, Axis::Z][0]).with_wind(1_f32);
    let _: &[&str] = Export::EXTENSIONS;
    export.save(&engine, &word, folder.path().join("a.glb"))?;
    match export.save(&engine, &word, "a.unknown") {
        Err(ExportError::Format { path, known, .. }) => drop::<(PathBuf, &[&str])>((path, known)),
        Err(ExportError::Write { path, cause, .. }) => {
            return Err::<(), (PathBuf, std::io::Error)>((path, cause)).map_err(|own| own.1.into());
        }
        Err(ExportError::Engine(error)) => return Err(<Error>::into(error)),
        other => panic!("{other:?}"),
    }

    let _: [Script; 2] =
        [engine.open_script(project("tests/stored/0.1/hedge.gen"))?, engine.read_script("a", &b"int init() {}"[..])?];
    let script = Script::parse("parameter int n; int init() { print(n); }")?;
    let _: (&[&str], Vec<(&str, &str)>, &[Diagnostic]) =
        (Script::EXTENSIONS, script.parameters().collect(), script.warnings());
    let inputs = Inputs::new().with_seed(1_u64).with_steps(1_u32).with_parameter("n", 2).with_symbol(3);
    let generation: Generation =
        engine.run(&script, &inputs).and(engine.run_printing(&script, &inputs, |_: &str| {}))?;
    let (first, _, _): (Symbol, usize, u32) =
        (generation.symbols().next().unwrap(), generation.symbols().len(), generation.step());
    assert_eq!((first.type_name(), generation.parameter("n").unwrap().read::<i32>()?), ("int", 2));
    export.save_generation(&engine, &generation, folder.path().join("a.json"))?;

    cancel.cancel();
    let error: Error = engine.derive(&grammar).unwrap_err();
    assert!(cancel.is_cancelled() && error.kind() == [ErrorKind::Input, ErrorKind::Limit, ErrorKind::Cancelled][2]);
    let own: &Diagnostic = &error.diagnostics()[0];
    let _: (bool, [&str; 2], [usize; 2], Option<&str>) =
        (own.is_warning(), [own.file(), own.message()], [own.line(), own.column()], own.help());

    use Species::*;
    let all = [Oak, Birch, Spruce, Pine, Willow, Palm, Shrub, Fern, Grass, Reeds, Daisy, Sunflower];
    assert!(Species::ALL.starts_with(&all));
    let _: ([&'static str; 2], Grammar, AssetPath) = ([Oak.name(), Oak.text()], Oak.grammar(), Oak.into());
    Ok(())
}

#[test]
fn the_weather() {
    const WINDS: [Wind; 6] = [Wind::CALM, Wind::BREEZE, Wind::STRONG, Wind::GALE, Wind::STORM, Wind::new(1.0)];
    let Wind { direction, speed, gustiness, flutter, .. } =
        WINDS[5].toward(Dir3::Z).steady().with_gustiness(0.5).with_flutter(2.0);
    assert_eq!((direction, [speed, gustiness, flutter]), (Dir3::Z, [1_f32, 0.5, 2.0]));
    let Gust { origin, speed, seconds, .. } = Gust::new(Vec3::X, 1.0).lasting(2.0);
    assert_eq!((origin, [speed, seconds]), (Vec3::X, [1_f32, 2.0]));
    let PlantWind { flex, velocity, .. } = [PlantWind::INDOORS, PlantWind::own(Vec3::X)][1].with_flex(2.0);
    assert_eq!((flex, velocity), (2_f32, Some(Vec3::X)));
    let zones = [
        WindZone::adding(ZoneShape::Sphere(1_f32), Vec3::X),
        WindZone::replacing(ZoneShape::Cuboid(Vec3::ONE), Vec3::X),
    ];
    let WindZone { shape, velocity, replaces, softness, .. } = zones[0].with_softness(0.5);
    assert_eq!((shape, velocity, replaces, softness), (ZoneShape::Sphere(1.0), Vec3::X, false, 0.5_f32));
    let Pusher { radius, speed, .. } = Pusher::new(1.0).with_speed(2.0);
    let Growth { age, rate, .. } = [Growth::over(2_f32), Growth::held_at(1_f32)][0];
    assert_eq!([radius, speed, age, rate], [1_f32, 2.0, 0.0, 0.5]);
    assert_eq!([Season::SUMMER, Season::AUTUMN, Season::WINTER, Season::new(0.25)][3].autumn, 0.25_f32);
    let LodSettings { quality, streaming_time, .. } =
        LodSettings::default().with_quality(2.0).with_streaming_time(Duration::ZERO);
    assert_eq!((quality, streaming_time, ShowWind::new(3.0).size), (2_f32, Duration::ZERO, 3_f32));
}

#[derive(Component, serde::Deserialize)]
struct Lamp {}

fn plant(mut commands: Commands, assets: Res<AssetServer>) {
    let plant = Plant::new(assets.load("stem.lsys")).with_seed(1).with_steps(1).with_constant("size", 3.0);
    let _: (&Handle<LSystem>, Option<u64>, Option<u32>, &BTreeMap<String, f64>) =
        (&plant.lsystem, plant.seed, plant.steps, &plant.constants);
    let looks = PlantMaterials::default().with(Part::Bark, Handle::default());
    let _: [&Option<Handle<StandardMaterial>>; 4] = [&looks.bark, &looks.leaf, &looks.petal, &looks.fruit];
    let lod = [Lod::Auto, Lod::Fixed(Lod::COARSEST)][0];
    commands.spawn((plant, looks, lod, Surroundings::new(Ceiling), ShowRig, LodViewer, children![AtSocket(1_u32)]));

    let forest = Forest::new(assets.load("copse.forest.ron")).with_seed(1).with_distance("trees", 9.0);
    let _: (&Handle<ForestPlan>, Option<u64>, &BTreeMap<String, f32>) = (&forest.plan, forest.seed, &forest.distances);
    let [ground, _] =
        [ForestGround::from_fn(|_: Vec2| Some(0_f32)), ForestGround::from_mesh(Handle::<Mesh>::default())];
    commands.spawn((forest, ground, RemovedPlants(HashSet::<ForestPlantId>::new())));

    let scene = ProcGen::new(assets.load("hedge.gen"))
        .with_seed(1_u64)
        .with_steps(1_u32)
        .with_parameter("span", 1)
        .with_symbol(1);
    let _: (&Handle<ProcGenScript>, &Inputs) = (&scene.script, &scene.inputs);
    commands.spawn(scene);
}

fn ask(
    plant: Single<(Entity, &Grown)>,
    parts: Query<&PlantPart>,
    scene: Single<&Generated>,
    wind: WindQuery,
    mut forests: Forests,
) -> bool {
    let (_, _): (&Skeleton, &Generation) = (plant.1.skeleton(), &scene);
    let _: Vec<(Part, u8)> = parts.iter().map(|own| (own.part, own.level)).collect();
    let (_, joint, socket): (Vec3, Option<Vec3>, Option<GlobalTransform>) =
        (wind.velocity_at(Vec3::Y), wind.joint(plant.0, 0_usize), wind.socket(plant.0, 1_u32));
    let tree: ForestPlant = forests.near("trees", Vec3::ZERO, 20_f32).next().unwrap();
    let _: (Entity, ForestPlantId, &Plant, Transform, [f32; 2]) =
        (tree.forest, tree.id, &tree.plant, tree.transform, [tree.age, tree.trunk_radius]);
    forests.remove(&tree);
    joint.is_some() && socket.is_some() && forests.are_loaded()
}

fn complain(failed: On<PlantFailed>) {
    match (failed.entity, &failed.error) {
        (entity, PlantError::Engine(error)) => panic!("{entity}: {}", error as &Error),
        (_, PlantError::Load(error)) => panic!("{}", error as &Arc<AssetLoadError>),
        (_, other) => panic!("{other}"),
    }
}

#[test]
fn the_plugin() {
    let _: fn(PlantMaterial) -> ExtendedMaterial<StandardMaterial, Sway> = |material| material;
    let _: &Grammar = LSystem::from(Species::Oak.grammar()).grammar();
    let _: &Script = ProcGenScript::from(Script::parse("int init() {}").unwrap()).script();
    let studio = StudioPlugin::default().with_file("a").with_entry("b").with_overrides(Overrides::new());
    let _: (StudioPlugin, ShowStudio) = (studio.with_limits(Limits::default()), ShowStudio(true));
    let _: [DiagnosticPath; 3] = [
        LSystemDiagnosticsPlugin::PLANTS,
        LSystemDiagnosticsPlugin::TRIANGLES,
        LSystemDiagnosticsPlugin::PENDING_BUILDS,
    ];
    let _ = [LSystemSystems::Build, LSystemSystems::Lod, LSystemSystems::Wind, LSystemSystems::Diagnostics];

    let mut app = server(Some(crate::common::watching(&project("tests/stored/0.1"))));
    app.register_structure::<Lamp>("Lamp").insert_resource(PlantLimits(Limits::game())).add_observer(complain);
    app.add_observer(|ready: On<PlantReady>| _ = Entity::index(ready.entity))
        .world_mut()
        .run_system_cached(plant)
        .unwrap();
    until(&mut app, "all three", |world| world.resource::<crate::common::Heard>().ready.len() == 3);
    assert!(app.world_mut().run_system_cached(ask).unwrap());
}

/// A name that Bevy's prelude has too would be ambiguous here.
mod preludes {
    use bevy::prelude::*;
    use bevy_lsystem::prelude::*;

    #[expect(dead_code, reason = "it only has to compile")]
    type All<'a> = (
        (AtSocket, Forest, ForestGround, ForestPlant, Forests<'a, 'a>, Generated, Grown, Growth, Gust, LSystem, Lod),
        (LSystemPlugin, Part, Plant, PlantError, PlantFailed, PlantMaterials, PlantPart, PlantReady, PlantWind),
        (ProcGen, Pusher, Season, Species, Surroundings, Wind, WindQuery<'a, 'a>, WindZone, ZoneShape, App),
    );

    const _: fn(&mut App, String) -> &mut App = <App as RegisterStructure>::register_structure::<super::Lamp>;
}
