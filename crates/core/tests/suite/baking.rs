//! Baked plants, and the cache that keeps them.

use std::collections::BTreeMap;
use std::fs;
use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::{Duration, SystemTime};

use bevy_lsystem_core::glam::Vec3;
use bevy_lsystem_core::host::bake::{
    BakedPlant, Baker, Cache, Fetch, LevelSet, MaterialKind, Model, ModelMaterial, ModelMesh, Parts, ShippedFiles,
    TextureFiles,
};
use bevy_lsystem_core::host::wood::{Portion, Solid};
use bevy_lsystem_core::host::work::without_pauses;
use bevy_lsystem_core::{Engine, Error, Grammar, Limits, Overrides, Part, Support};
use proptest::prelude::*;

use crate::common::{grow, project, seeded, species};

const TWIG: &str = "size = 1\nbark.pattern = smooth\naxiom = F(size)[+F@leaf]@socket(1)F@fruit";
const SINGLE: Parts = Parts::drawn(Some(LevelSet::Single));
/// The bytes of an entry before its checksum.
const PREAMBLE: usize = 28;

fn grammar(text: &str) -> Grammar {
    Grammar::parse(text).unwrap()
}

fn baker(cache: Cache) -> Baker {
    let mut baker = Baker::default();
    baker.cache = cache;
    baker
}

fn in_folder(folder: &Path) -> Baker {
    baker(Cache::default().with_folder(folder, u64::MAX))
}

fn try_bake(baker: &Baker, engine: &Engine, grammar: &Grammar, parts: Parts) -> Result<BakedPlant, Error> {
    without_pauses(baker.bake(engine, grammar, parts, &TextureFiles::new()))
}

fn bake(baker: &Baker, grammar: &Grammar, parts: Parts) -> BakedPlant {
    try_bake(baker, &Engine::new(), grammar, parts).unwrap()
}

fn entry_of(folder: &Path, plant: &BakedPlant) -> PathBuf {
    folder.join(format!("{}.{}", plant.key.unwrap(), Cache::EXTENSION))
}

fn files(folder: &Path) -> BTreeMap<PathBuf, Vec<u8>> {
    let paths = fs::read_dir(folder).unwrap().map(|file| file.unwrap().path());
    paths.map(|path| (path.file_name().unwrap().into(), fs::read(path).unwrap())).collect()
}

/// All that a host draws a plant from.
fn contents(plant: &BakedPlant) -> impl PartialEq + use<> {
    let meshes =
        plant.meshes.iter().map(|mesh| (mesh.levels.clone(), mesh.material, mesh.surface.clone(), mesh.joints.clone()));
    let pictures = plant.materials.iter().map(|material| match &material.kind {
        MaterialKind::Grown(texture) => texture.as_ref().map(|texture| texture.maps.color.bytes.clone()),
        MaterialKind::TwigCards(atlas) => Some(atlas.bytes.clone()),
        MaterialKind::Model => None,
    });
    let impostor =
        plant.impostor.as_ref().map(|(index, impostor)| (*index, impostor.colors.clone(), impostor.normals.clone()));
    let skeleton = (plant.skeleton.segments().to_vec(), plant.skeleton.sockets().to_vec(), plant.skeleton.length());
    (meshes.collect::<Vec<_>>(), pictures.collect::<Vec<_>>(), impostor, skeleton, plant.rig.texels.clone())
}

#[test]
fn a_loaded_plant_is_the_one_that_was_built() {
    let smoothed = grammar("branch.smooth = chaikin\naxiom = F+F{.+f.+f.}F");
    for (grammar, parts) in [
        (species("shrub"), Parts::drawn(Some(LevelSet::Forest))),
        (grammar(TWIG), SINGLE),
        (grammar(TWIG), Parts::UNTEXTURED),
        (grammar(TWIG), Parts::WOOD),
        (grammar("axiom = A"), SINGLE),
        (smoothed, Parts::BARE),
    ] {
        let folder = tempfile::tempdir().unwrap();
        let [built, loaded] = [(); 2].map(|()| bake(&in_folder(folder.path()), &grammar, parts));
        assert!(!built.is_from_cache && loaded.is_from_cache, "{grammar:?} {parts:?}");
        assert!(built.key == loaded.key && contents(&built) == contents(&loaded), "{grammar:?} {parts:?}");
    }
}

#[test]
fn a_plant_of_wood_alone_has_a_rig_and_no_mesh() {
    let plant = bake(&Baker::default(), &grammar(TWIG), Parts::WOOD);
    assert!(plant.meshes.is_empty() && plant.materials.is_empty() && plant.impostor.is_none());
    assert_eq!(plant.rig.header().size, bake(&Baker::default(), &grammar(TWIG), SINGLE).rig.header().size);
}

#[test]
fn entries_are_the_same_on_any_number_of_threads() {
    let bush = Engine::new().open(project("benches/workloads/bush.lsys")).unwrap();
    let bush = bush.with_overrides(&Overrides::new().with_steps(8)).unwrap();
    let [one, three] = [1, 3].map(|threads| {
        let (folder, engine) =
            (tempfile::tempdir().unwrap(), Engine::new().with_threads(NonZero::new(threads).unwrap()));
        let large = try_bake(&in_folder(folder.path()), &engine, &bush, Parts::UNTEXTURED).unwrap();
        assert!(large.meshes[0].joints.len() > 100_000, "it is too small to be shared out");
        try_bake(&in_folder(folder.path()), &engine, &grammar(TWIG), SINGLE).unwrap();
        files(folder.path())
    });
    assert!(one == three);
}

#[test]
fn the_key_follows_the_content_and_nothing_else() {
    let folder = tempfile::tempdir().unwrap();
    let key = |grammar: &Grammar, parts| bake(&Baker::default(), grammar, parts).key.unwrap().to_string();
    let including = |name: &str, included: &str| {
        fs::write(folder.path().join(name), "include \"base.lsys\"").unwrap();
        fs::write(folder.path().join("base.lsys"), included).unwrap();
        key(&Engine::new().open(folder.path().join(name)).unwrap(), Parts::WOOD)
    };
    assert_eq!(including("a.lsys", "size = 1\naxiom = F"), including("b.lsys", "size = 1\r\naxiom = F"));
    assert_eq!(
        key(&grammar("axiom = F"), Parts::WOOD),
        "5403becdc78f74db4d47b6a39450d9ca",
        "it differs from run to run"
    );

    let (twig, with) = (grammar(TWIG), |overrides| grammar(TWIG).with_overrides(&overrides).unwrap());
    let textured = |bytes: &[u8], limits| {
        let (files, engine) = ([(Part::Leaf, bytes.to_vec())].into(), Engine::new().with_limits(limits));
        without_pauses(Baker::default().bake(&engine, &twig, SINGLE, &files)).unwrap().key.unwrap().to_string()
    };
    let beside_wall = |x: f32| {
        let wall = Support::new([[Vec3::new(x, -9.0, -9.0), Vec3::new(x, 9.0, -9.0), Vec3::new(x, 0.0, 9.0)]]);
        let engine = Engine::new().with_environment(wall);
        let climber = grammar("steps = 1\naxiom = F?E(0, 0, 0, 0)\n?E(a, b, c, d) -> F(1 + abs(a))");
        try_bake(&Baker::default(), &engine, &climber, Parts::WOOD).unwrap().key.unwrap().to_string()
    };
    let entries =
        Engine::new().read_entries("two.l", "A {\nAngle 4\nAxiom F\n}\nB {\nAngle 4\nAxiom F+F\n}".as_bytes());
    let keys = [
        including("a.lsys", "axiom = F"),
        including("a.lsys", "axiom = FF"),
        key(&twig, Parts::WOOD),
        key(&twig, Parts::UNTEXTURED),
        key(&twig, SINGLE),
        key(&twig, Parts::drawn(Some(LevelSet::Forest))),
        key(&with(Overrides::new().with_seed(1)), Parts::WOOD),
        key(&with(Overrides::new().with_steps(1)), Parts::WOOD),
        key(&with(Overrides::new().with_constant("size", 2.0)), Parts::WOOD),
        key(entries[0].1.as_ref().unwrap(), Parts::WOOD),
        key(entries[1].1.as_ref().unwrap(), Parts::WOOD),
        textured(b"one picture", Limits::default()),
        textured(b"another", Limits::default()),
        textured(b"another", Limits::game()),
        beside_wall(0.1),
        beside_wall(0.2),
    ];
    assert_eq!(std::collections::HashSet::<_>::from_iter(&keys).len(), keys.len(), "{keys:#?}");
}

#[test]
fn a_model_keeps_its_impostor() {
    let model = |height: f32| {
        let mesh = ModelMesh {
            positions: vec![[-1.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, height, 0.5]],
            normals: vec![[0.0, 0.0, 1.0]; 3],
            uvs: vec![[0.0; 2]; 3],
            colors: vec![Vec3::X; 3],
            indices: vec![0, 1, 2],
            material: 0,
            is_cards: false,
            levels: 0..3,
        };
        let material =
            ModelMaterial { double_sided: true, cutout: false, picture: None, repeats: false, has_mipmaps: false };
        Model { name: "sail".to_owned(), flex: 1.0, meshes: vec![mesh], materials: vec![material] }
    };
    let folder = tempfile::tempdir().unwrap();
    let [built, loaded, taller] = [2.0, 2.0, 3.0].map(|height| {
        without_pauses(in_folder(folder.path()).bake_model(&Engine::new(), &model(height), SINGLE)).unwrap()
    });
    assert!(!built.is_from_cache && loaded.is_from_cache && !taller.is_from_cache);
    assert!(built.impostor.is_some() && contents(&built) == contents(&loaded));
}

#[test]
fn the_coarsest_mesh_of_a_model_has_far_fewer_triangles() {
    let positions = crate::common::art::ball(1.0, 100);
    let count = positions.len();
    let mesh = ModelMesh {
        normals: positions.clone(),
        positions,
        uvs: vec![[0.0; 2]; count],
        colors: vec![Vec3::X; count],
        indices: (0..count as u32).collect(),
        material: 0,
        is_cards: false,
        levels: 0..3,
    };
    let corners = mesh.coarser(2, 2.0).0.indices.len();
    assert!((300..count / 2).contains(&corners), "{corners} of {count}");
}

#[test]
fn an_entry_that_is_damaged_or_not_this_plants_is_built_again_and_replaced() {
    let folder = tempfile::tempdir().unwrap();
    let again = |text| bake(&in_folder(folder.path()), &grammar(text), Parts::UNTEXTURED);
    let (built, other) = (again(TWIG), again("axiom = FF"));
    let path = entry_of(folder.path(), &built);
    let good = fs::read(&path).unwrap();
    let cut_short = (0..good.len()).step_by(17).map(|length| good[..length].to_vec());
    // The first bytes hold the layout's version and the engine's.
    let flipped = (0..80).chain((80..good.len()).step_by(17)).map(|at| {
        let mut bytes = good.clone();
        bytes[at] ^= 4;
        bytes
    });
    let others = [fs::read(entry_of(folder.path(), &other)).unwrap(), [&good[..], b"more"].concat(), b"<html>".into()];
    for bad in cut_short.chain(flipped).chain(others) {
        fs::write(&path, bad).unwrap();
        let plant = again(TWIG);
        assert!(!plant.is_from_cache && contents(&plant) == contents(&built));
        assert_eq!(fs::read(&path).unwrap(), good);
    }
}

/// Changes the value in an entry, and gives it a checksum that fits.
fn forged(entry: &[u8], change: impl FnOnce(&mut [u8])) -> Vec<u8> {
    let body = &entry[PREAMBLE + 8..];
    let ((.., size), compressed) = postcard::take_from_bytes::<(u128, [u64; 6], u64)>(body).unwrap();
    let mut value = lz4_flex::block::decompress(compressed, size as usize).unwrap();
    change(&mut value);
    let body = [&body[..body.len() - compressed.len()], &lz4_flex::block::compress(&value)].concat();
    [&entry[..PREAMBLE], &xxhash_rust::xxh3::xxh3_64(&body).to_le_bytes(), &body].concat()
}

#[test]
fn a_forged_entry_is_refused_or_is_safe_to_use() {
    let (folder, twig) = (tempfile::tempdir().unwrap(), grammar(TWIG));
    let path = entry_of(folder.path(), &bake(&in_folder(folder.path()), &twig, Parts::UNTEXTURED));
    let (good, counts) = (fs::read(&path).unwrap(), Mutex::new([0; 2]));
    // The skeleton comes first, and has the most indices.
    let place = prop_oneof![0..250_usize, any::<usize>()];
    proptest!(seeded(1500), |(changes in prop::collection::vec((place, any::<u8>()), 1..4))| {
        let change = |value: &mut [u8]| changes.iter().for_each(|&(at, byte)| value[at % value.len()] = byte);
        fs::write(&path, forged(&good, change)).unwrap();
        let mut plant = bake(&in_folder(folder.path()), &twig, Parts::UNTEXTURED);
        counts.lock().unwrap()[usize::from(plant.is_from_cache)] += 1;
        for mesh in &plant.meshes {
            let vertices = plant.vertices(&Engine::new(), mesh).unwrap();
            prop_assert!(vertices.indices.iter().all(|&index| (index as usize) < vertices.positions.len()));
        }
        let stump = Portion::after_cuts(plant.anatomy(), [(0, 0.5)].into_iter());
        let sources: Vec<_> = std::mem::take(&mut plant.meshes).into_iter().map(|mesh| plant.cut_source(mesh)).collect();
        _ = plant.cut_meshes(sources.iter().enumerate(), &Default::default(), &stump, None);
        _ = (plant.size(), plant.toughness(), plant.falling_organs(None), Solid::at_rest(plant.wood(), &stump));
    });
    assert!(counts.into_inner().unwrap().iter().all(|&count| count > 100));
}

#[test]
fn a_cache_lets_in_no_plant_that_is_past_the_limits() {
    let (folder, twig) = (tempfile::tempdir().unwrap(), grammar(TWIG));
    let under =
        |limits| try_bake(&in_folder(folder.path()), &Engine::new().with_limits(limits), &twig, Parts::UNTEXTURED);
    assert!(!under(Limits::game()).unwrap().is_from_cache);
    assert!(under(Limits::default()).unwrap().is_from_cache);
    assert!(under(Limits::game().with_vertices(10)).err().unwrap().to_string().contains("`vertices` limit"));
}

#[test]
fn a_folder_that_cannot_be_written_gets_one_warning() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let baker = in_folder(&file.path().join("plants"));
    for text in [TWIG, "axiom = F"] {
        assert_eq!(
            bake(&baker, &grammar(text), Parts::UNTEXTURED).skeleton.segments(),
            grow(&grammar(text)).segments()
        );
    }
    let warnings = baker.cache.take_warnings();
    assert!(warnings.len() == 1 && warnings[0].contains(file.path().to_str().unwrap()), "{warnings:?}");
}

#[test]
fn a_full_folder_loses_what_was_used_longest_ago_and_no_other_file() {
    let (folder, stem) = (tempfile::tempdir().unwrap(), |seed| grammar(&format!("seed = {seed}\naxiom = FFF")));
    let notes = folder.path().join("notes.lsysbake");
    fs::write(&notes, [0; 10_000]).unwrap();
    let paths = [0, 1, 2, 3].map(|seed| {
        let path = entry_of(folder.path(), &bake(&in_folder(folder.path()), &stem(seed), Parts::UNTEXTURED));
        let written = SystemTime::UNIX_EPOCH + Duration::from_secs(1000 * (seed + 1));
        fs::File::options().write(true).open(&path).unwrap().set_modified(written).unwrap();
        path
    });
    let size = fs::metadata(&paths[0]).unwrap().len();
    let limited = |limit| baker(Cache::default().with_folder(folder.path(), limit));
    let roomy = limited(9 * size / 2 + 20);
    assert!(bake(&roomy, &stem(0), Parts::UNTEXTURED).is_from_cache);
    let newest = entry_of(folder.path(), &bake(&roomy, &stem(4), Parts::UNTEXTURED));
    assert_eq!(paths.each_ref().map(|path| path.exists()), [true, false, true, true]);
    assert!(newest.exists());

    // A limit that has been lowered applies even if nothing is written.
    assert!(bake(&limited(2 * size), &stem(3), Parts::UNTEXTURED).is_from_cache);
    assert!(files(folder.path()).len() == 2 && paths[3].exists() && notes.exists());
    let tiny = limited(size / 2);
    assert!(!entry_of(folder.path(), &bake(&tiny, &stem(5), Parts::UNTEXTURED)).exists());
    assert!(tiny.cache.take_warnings()[0].contains("larger than the folder's limit"));
}

#[test]
fn programs_can_share_a_folder() {
    let (folder, twig) = (tempfile::tempdir().unwrap(), grammar(TWIG));
    let expected = contents(&bake(&Baker::default(), &twig, Parts::UNTEXTURED));
    let run = || {
        // It holds only a few entries, so they are deleted while others read them.
        let baker = baker(Cache::default().with_folder(folder.path(), 12_000));
        let plants = (0..60).map(|seed| {
            bake(&baker, &twig.with_overrides(&Overrides::new().with_seed(seed)).unwrap(), Parts::UNTEXTURED);
            bake(&baker, &twig, Parts::UNTEXTURED)
        });
        (plants.collect::<Vec<_>>(), baker.cache.take_warnings())
    };
    for (plants, warnings) in
        std::thread::scope(|scope| [(); 3].map(|()| scope.spawn(run)).map(|run| run.join().unwrap()))
    {
        assert!(plants.iter().all(|plant| contents(plant) == expected) && warnings.is_empty(), "{warnings:?}");
    }
}

/// A shipped folder that notes what it is asked for.
struct Host(PathBuf, Arc<Mutex<Vec<String>>>);

impl ShippedFiles for Host {
    fn name(&self) -> String {
        "baked".to_owned()
    }

    fn fetch<'a>(&'a self, name: &'a str, _: u64) -> Fetch<'a> {
        self.1.lock().unwrap().push(name.to_owned());
        Box::pin(async move { fs::read(self.0.join(name)).ok() })
    }
}

#[test]
fn a_shipped_folder_is_only_read_and_is_asked_only_for_what_it_lists() {
    let (folder, twig, asked) = (tempfile::tempdir().unwrap(), grammar(TWIG), Arc::new(Mutex::new(Vec::new())));
    let path = entry_of(folder.path(), &bake(&in_folder(folder.path()), &twig, Parts::WOOD));
    let game = || baker(Cache::default().with_shipped(Host(folder.path().into(), asked.clone())));
    assert!(bake(&game(), &twig, Parts::WOOD).is_from_cache, "it needs no index");
    let unlisted = game();
    assert!(!bake(&unlisted, &twig, Parts::BARE).is_from_cache);
    assert!(unlisted.cache.take_warnings()[0].contains("`baked` has no `index.lsysbake`"));

    in_folder(folder.path()).cache.write_index().unwrap();
    let (before, listed) = (files(folder.path()), game());
    asked.lock().unwrap().clear();
    assert!(bake(&listed, &twig, Parts::WOOD).is_from_cache && !bake(&listed, &twig, Parts::BARE).is_from_cache);
    assert_eq!(*asked.lock().unwrap(), ["index.lsysbake", path.file_name().unwrap().to_str().unwrap()]);
    assert!(files(folder.path()) == before && listed.cache.take_warnings().is_empty());

    let mut entry = fs::read(&path).unwrap();
    entry[PREAMBLE - 1] ^= 1;
    fs::write(&path, entry).unwrap();
    assert!(!bake(&listed, &twig, Parts::WOOD).is_from_cache);
    assert!(listed.cache.take_warnings()[0].contains("is from another version"));
}
