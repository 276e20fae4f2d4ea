//! Kinds of leaf, petal and fruit, and the files that they are made from.

use std::fs;

use bevy_lsystem_core::glam::Vec3;
use bevy_lsystem_core::host::bake::{
    BakedPlant, Baker, LevelSet, Maps, MaterialKind, Measures, Parts, TextureFiles, check_pictures,
};
use bevy_lsystem_core::host::work::without_pauses;
use bevy_lsystem_core::{Engine, Error, Export, Grammar, Limits, Part, Surface};
use proptest::prelude::*;

use crate::common::art::{Glb, ball, png};
use crate::common::{assert_sound, geometry, grow, seeded, skeleton};

const FAN: &str = "steps = 0\nsplit.depth = 40\nleaf.variation = 0\nplant.occlusion = 0\naxiom = R(40)\nR(n) : n > 0 ->>> F(0.1) /(137) [&(60) @leaf] R(n - 1)\n";

/// Reads a grammar that has these files beside it.
fn read_beside(text: &str, files: &[(&str, &[u8])]) -> Result<Grammar, Error> {
    let folder = tempfile::tempdir().unwrap();
    for (name, bytes) in files.iter().chain(&[("plant.lsys", text.as_bytes())]) {
        fs::write(folder.path().join(name), bytes).unwrap();
    }
    Engine::new().open(folder.path().join("plant.lsys"))
}

fn bake(grammar: &Grammar, levels: Option<LevelSet>) -> BakedPlant {
    without_pauses(Baker::default().bake(&Engine::new(), grammar, Parts::drawn(levels), &TextureFiles::new())).unwrap()
}

fn measure(grammar: &Grammar) -> Measures {
    without_pauses(Baker::default().measure(&Engine::new(), &grow(grammar), &TextureFiles::new())).unwrap()
}

/// The last full mesh of a plant, and its pictures.
fn last_organs(plant: &BakedPlant) -> (&Surface, &Maps) {
    let mesh = plant.meshes.iter().rfind(|mesh| mesh.levels.contains(&0)).unwrap();
    let MaterialKind::Grown(Some(texture)) = &plant.materials[mesh.material].kind else { panic!("it has no texture") };
    (&mesh.surface, &texture.maps)
}

fn extent(surface: &Surface) -> Vec3 {
    let points = || surface.positions.iter().map(|&point| Vec3::from(point));
    points().fold(Vec3::MIN, Vec3::max) - points().fold(Vec3::MAX, Vec3::min)
}

fn assert_near(found: f64, expected: f64, share: f64) {
    assert!((found / expected - 1.0).abs() < share, "{found} is not {expected}");
}

#[test]
fn each_kind_has_its_own_size_in_metres_and_its_own_colour() {
    let text = "leaf.variation = 0\nplant.occlusion = 0\nplant.height = 30\naxiom = F @leaf @young(2) @berry\n\
        leaf.size = 0.1\nleaf.color = 0, 1, 0\nleaf.young.size = 0.02\nleaf.young.color = 1, 0, 0\nfruit.berry.size = 0.01\nfruit.berry.color = 0, 0, 1";
    assert!(Grammar::parse(text).unwrap().warnings().is_empty());
    let surfaces = geometry(text).into_surfaces();
    let found = Vec::from_iter(
        surfaces.iter().map(|it| (it.part, (extent(it).y * 1000.0).round(), it.colors[0].map(|byte| byte > 128))),
    );
    let expected = [
        (Part::Leaf, 100.0, [false, true, false, true]),
        (Part::Leaf, 40.0, [true, false, false, true]),
        (Part::Fruit, 10.0, [false, false, true, true]),
    ];
    assert_eq!(found[1..], expected);
    assert_eq!(skeleton(text).segments()[0].end.y, 30.0);
}

#[test]
fn an_atlas_shows_only_the_cells_that_are_named_and_its_maps_are_kept() {
    let text = format!(
        "{FAN}leaf.texture = \"a.png\"\nleaf.atlas = 2, 2\nleaf.cells = 1, 2\nleaf.opacity_map = \"o.png\"\n\
        leaf.normal_map = \"n.png\"\nleaf.roughness_map = \"r.png\"\nleaf.translucency_map = \"t.png\""
    );
    let flat = |texel| png(8, move |_, _| texel);
    let opacity = png(8, |x, _| [if x < 4 { 0 } else { 255 }; 4]);
    let files: [(_, &[u8]); 5] = [
        ("a.png", &flat([10, 200, 30, 255])),
        ("o.png", &opacity),
        ("n.png", &flat([100, 150, 250, 255])),
        ("r.png", &flat([40, 40, 40, 255])),
        ("t.png", &flat([220, 220, 220, 255])),
    ];
    let grammar = read_beside(&text, &files).unwrap();
    assert!(grammar.warnings().is_empty(), "{:?}", grammar.warnings());
    let plant = bake(&grammar, None);
    let (cards, maps) = last_organs(&plant);
    let cell = |uvs: &[[f32; 2]]| uvs.iter().fold([1_f32; 2], |least, uv| [least[0].min(uv[0]), least[1].min(uv[1])]);
    let cells = Vec::from_iter(cards.uvs.chunks(cards.uvs.len() / 40).map(cell));
    let count = |corner| cells.iter().filter(|&&cell| cell == corner).count();
    assert!(
        count([0.5, 0.0]) > 10 && count([0.0, 0.5]) > 10 && count([0.5, 0.0]) + count([0.0, 0.5]) == 40,
        "{cells:?}"
    );
    assert_eq!([&maps.color.bytes[..4], &maps.color.bytes[28..32]], [[10, 200, 30, 0], [10, 200, 30, 255]]);
    assert_eq!(maps.normals.as_ref().unwrap().bytes[..2], [100, 150]);
    assert_eq!(maps.finish.as_ref().unwrap().bytes[..2], [220, 40]);
    assert!(plant.vertices(&Engine::new(), plant.meshes.last().unwrap()).unwrap().tangents.is_some());
}

fn modelled_fruit() -> Vec<u8> {
    let mut model = Glb::new();
    let red = model.material([1.0, 0.0, 0.0], None);
    model.node(red, &ball(0.1, 12), &[])["translation"] = [0.0, 0.1, 0.0].as_slice().into();
    model.bytes()
}

#[test]
fn a_mesh_keeps_its_size_and_its_colour_and_is_coarser_in_later_levels() {
    let text = FAN.replace("@leaf", "@fruit").replace("leaf.variation = 0", "fruit.mesh = \"apple.glb\"");
    let files: [(_, &[u8]); 1] = [("apple.glb", &modelled_fruit())];
    let one =
        bake(&read_beside("plant.height = 9\naxiom = F @fruit\nfruit.mesh = \"apple.glb\"", &files).unwrap(), None);
    let fruit = &one.meshes[1].surface;
    assert!(extent(fruit).abs_diff_eq(Vec3::splat(0.2), 1e-3), "{}", extent(fruit));
    assert!(fruit.colors.iter().all(|color| color[0] > 150 && color[1..3] == [0, 0]));

    let plant = bake(&read_beside(&text, &files).unwrap(), Some(LevelSet::Single));
    let triangles = |level| {
        let meshes =
            plant.meshes.iter().filter(|mesh| mesh.levels.contains(&level) && mesh.surface.part == Part::Fruit);
        meshes.map(|mesh| mesh.surface.indices.len() / 3).sum::<usize>()
    };
    assert!(triangles(0) == 40 * 576 && (40..triangles(0) / 2).contains(&triangles(2)), "{}", triangles(2));
}

#[test]
fn a_card_shows_a_twig_with_leaves_of_their_real_size() {
    for (shape, size) in [("oval", 0.07), ("lobed", 0.1), ("needles", 0.02), ("tuft", 0.05)] {
        let grammar =
            Grammar::parse(&format!("{FAN}leaf.size = 0.6\nleaf.shape = {shape}\nleaf.single_size = {size}")).unwrap();
        assert_near(measure(&grammar).leaf_length.unwrap(), size, 0.1);
        let plant = bake(&grammar, None);
        let (cards, maps) = last_organs(&plant);
        assert_sound(cards, shape);
        let texels = &maps.color.bytes.as_chunks::<4>().0[..(maps.color.size as usize).pow(2)];
        let covered = texels.iter().filter(|texel| texel[3] > 127).count() as f32 / texels.len() as f32;
        assert!((0.08..0.5).contains(&covered) && maps.normals.is_some(), "{shape}: {covered}");
    }
}

#[test]
fn a_twig_can_be_any_grammar_and_its_plant_changes_with_it() {
    let with_twig = |color: &str| {
        let twig = format!("thick = 0.01\nleaf.color = {color}\naxiom = F [+(40) @leaf] [-(40) @leaf] @leaf");
        bake(&read_beside(&format!("{FAN}leaf.twig = \"twig.lsys\""), &[("twig.lsys", twig.as_bytes())]).unwrap(), None)
    };
    let [red, blue] = ["1, 0, 0", "0, 0, 1"].map(with_twig);
    let mean = |plant: &BakedPlant| *last_organs(plant).1.color.bytes.last_chunk::<4>().unwrap();
    assert!(
        mean(&red)[0] > 2 * mean(&red)[2] && mean(&blue)[2] / 2 > mean(&blue)[0],
        "{:?} {:?}",
        mean(&red),
        mean(&blue)
    );
    assert_ne!(red.key, blue.key);
}

#[test]
fn leaves_petals_and_fruit_can_each_be_cells_of_an_atlas_a_mesh_or_a_twig_and_each_sways_and_falls() {
    let files: [(_, &[u8]); 3] =
        [("a.png", &png(8, |_, _| [255; 4])), ("a.glb", &modelled_fruit()), ("twig.lsys", b"axiom = F [+F] @leaf")];
    let sources =
        ["texture = \"a.png\"\nKIND.atlas = 2, 1\nKIND.curl = 60", "mesh = \"a.glb\"", "twig = \"twig.lsys\""];
    for (family, (source, is_card)) in ["leaf", "petal", "fruit"]
        .into_iter()
        .flat_map(|family| sources.into_iter().zip([true, false, true]).map(move |it| (family, it)))
    {
        let text = format!("{}KIND.{source}", FAN.replace("@leaf", "@own")).replace("KIND", &format!("{family}.own"));
        let grammar = read_beside(&text, &files).unwrap();
        assert!(grammar.warnings().is_empty(), "{text}: {:?}", grammar.warnings());
        let plant = bake(&grammar, Some(LevelSet::Single));
        let mesh = plant.meshes.iter().rfind(|mesh| mesh.levels.contains(&0)).unwrap();
        assert!(mesh.surface.part != Part::Bark && mesh.surface.cutout == is_card, "{text}");
        assert!(!is_card || mesh.surface.double_sided, "{text}");
        assert!(!source.contains("curl") || mesh.surface.indices.len() > 40 * 6, "{text}");
        // Each hangs on a joint of its own.
        assert_eq!(std::collections::BTreeSet::from_iter(&mesh.joints).len(), 40, "{text}");
        assert!((0..40).all(|organ| !plant.rig.has_fallen(organ, 0.0, 0.0) && plant.rig.has_fallen(organ, 1.0, 0.0)));
    }
}

#[test]
fn one_twig_has_all_of_a_smaller_picture_and_a_count_brings_sprigs_back() {
    let with =
        |settings: &str| bake(&Grammar::parse(&format!("{FAN}leaf.single_size = 0.1\n{settings}")).unwrap(), None);
    let [four, one, sprigs] = ["", "leaf.one_twig = True", "leaf.count = 5"].map(with);
    assert_eq!(last_organs(&four).1.color.size, 2 * last_organs(&one).1.color.size);
    assert!(one.near_twigs.as_ref().unwrap().cards.iter().all(|card| card.mesh == 0) && sprigs.near_twigs.is_none());
    assert!(last_organs(&one).0.uvs.as_flattened().iter().all(|&side| side == 0.0 || side == 1.0));
}

#[test]
fn leaves_that_are_neighbours_are_more_alike_in_hue_than_those_of_other_boughs() {
    let text = "steps = 0\nsplit.depth = 400\nleaf.size = 0.1\nplant.occlusion = 0\naxiom = R(400)\nR(n) : n > 0 ->>> F(0.02) @leaf R(n - 1)";
    let leaves = geometry(text).into_surfaces().pop().unwrap();
    let hues = Vec::from_iter(
        leaves.colors.chunks(leaves.colors.len() / 400).map(|it| f32::from(it[0][0]) / f32::from(it[0][2])),
    );
    let difference =
        |apart: usize| hues.iter().zip(&hues[apart..]).map(|(a, b)| (a - b).abs()).sum::<f32>() / (400 - apart) as f32;
    assert!(difference(25) > 1.4 * difference(1), "{} and {}", difference(25), difference(1));
}

#[test]
fn a_plant_is_measured_as_a_forester_would() {
    let square = "thick = 0.5\naxiom = F(1) !(0.3) F(0.6) !(0.1) F(0.4) { f(0.5) + f(0.5) + f(0.5) + f(0.5) }";
    let Measures { height, diameter, leaf_area, .. } = measure(&Grammar::parse(square).unwrap());
    for (found, expected) in [(height, 2.5), (diameter.unwrap(), 0.2), (leaf_area, 0.25)] {
        assert_near(found, expected, 1e-3);
    }
    let disc = png(64, |x, y| [0, 200, 0, if (x as f32 - 31.5).hypot(y as f32 - 31.5) < 32.0 { 255 } else { 0 }]);
    let discs =
        read_beside("axiom = F @disc @disc\nleaf.disc.size = 0.2\nleaf.disc.texture = \"d.png\"", &[("d.png", &disc)]);
    let measures = measure(&discs.unwrap());
    assert_near(measures.leaf_area, 2.0 * std::f64::consts::PI * 0.01, 0.03);
    assert_near(measures.leaf_length.unwrap(), 0.2, 1e-3);
    assert_eq!(measures.diameter, None);
}

#[test]
fn what_is_missing_or_odd_is_an_error_that_names_its_setting() {
    let (picture, mut flat) = (png(4, |_, _| [255; 4]), Glb::new());
    let material = flat.material([1.0; 3], None);
    flat.node(material, &[[0.0; 3], [1.0, 0.0, 0.0], [0.0, 0.0, 1.0]], &[]);
    let files: [(_, &[u8]); 7] = [
        ("a.png", &picture),
        ("short.png", &picture[..picture.len() - 20]),
        ("text.png", b"no picture"),
        ("flat.glb", &flat.bytes()),
        ("broken.lsys", b"axiom = F("),
        ("empty.lsys", b"axiom = A"),
        ("nested.lsys", b"axiom = @leaf\nleaf.twig = \"nested.lsys\""),
    ];
    for (settings, expected) in [
        ("leaf.texture = \"a.png\"\nleaf.normal_map = \"absent.png\"", "for `leaf.normal_map`"),
        ("leaf.young.texture = \"text.png\"", "`leaf.young.texture`: it is neither a PNG nor a JPEG"),
        ("leaf.young.texture = \"short.png\"", "`leaf.young.texture`"),
        ("leaf.texture = \"a.png\"\nleaf.atlas = 2, 2\nleaf.cells = 0, 4", "`leaf.cells` names cell 4"),
        ("leaf.texture = \"a.png\"\nleaf.atlas = 2, 0", "`leaf.atlas` has no cells"),
        ("leaf.atlas = 2", "`leaf.atlas` is 2 numbers, not 1"),
        ("leaf.mesh = \"a.png\"", "`leaf.mesh`: it is no binary glTF file"),
        ("leaf.mesh = \"flat.glb\"", "must grow along Y"),
        ("leaf.twig = \"broken.lsys\"", "broken.lsys:1:"),
        ("leaf.twig = \"empty.lsys\"", "the twig of `leaf.twig` draws nothing"),
        ("leaf.twig = \"nested.lsys\"", "a twig cannot have twigs"),
        ("leaf.young.sise = 1", "did you mean `size`?"),
        ("leaf.young.size = 1\nfruit.young.size = 1", "already a kind of another part"),
        ("leaf.fruit.size = 1", "`fruit` cannot name a kind of leaf"),
    ] {
        let outcome = read_beside(&format!("axiom = F @leaf\n{settings}"), &files).and_then(|grammar| {
            check_pictures(&Engine::new(), &grammar)?;
            without_pauses(Baker::default().bake(&Engine::new(), &grammar, Parts::drawn(None), &TextureFiles::new()))
                .map(drop)
        });
        let error = outcome.expect_err(settings).to_string();
        assert!(error.contains(expected) && error.contains("plant.lsys:"), "{settings}: {error}");
    }
}

#[test]
fn a_setting_that_has_no_effect_says_so() {
    let large = crate::common::art::png_of(image::GrayImage::new(2049, 1));
    let files: [(_, &[u8]); 3] =
        [("a.png", &png(4, |_, _| [255; 4])), ("large.png", &large), ("a.glb", &modelled_fruit())];
    for (settings, expected) in [
        ("leaf.young.size = 1", "nothing draws `@young`"),
        ("leaf.cells = 1", "goes with `leaf.atlas`"),
        ("leaf.normal_map = \"a.png\"", "goes with `leaf.texture`"),
        ("leaf.mesh = \"a.glb\"\nleaf.curl = 20", "`leaf.mesh` takes its place"),
        ("leaf.single_size = 0.1\nleaf.count = 9", "`leaf.count` takes its place"),
        ("leaf.one_twig = True", "goes with `leaf.single_size`"),
        ("fruit.curl = 20\nF -> F @fruit", "goes with `fruit.opacity_map`"),
        ("leaf.texture = \"large.png\"\nleaf.atlas = 1, 1", "is scaled down to 2048"),
        ("crown.size = 1, 1, 1", "goes with a `crown.shape`"),
    ] {
        let grammar = read_beside(&format!("axiom = F @leaf\n{settings}"), &files).unwrap();
        let warnings = grammar.warnings();
        assert!(warnings.len() == 1 && warnings[0].message().contains(expected), "{settings}: {warnings:?}");
    }
}

#[test]
fn a_damaged_mesh_is_refused_or_is_safe_to_use() {
    let mut model = Glb::new();
    let material = model.material([1.0; 3], Some(&png(2, |_, _| [255; 4])));
    model.cards(material, 1.0, [0.0, 0.0, 1.0, 1.0]);
    let good = model.bytes();
    let byte = prop_oneof![any::<u8>(), b'0'..=b'9'];
    proptest!(seeded(400), |(changes in prop::collection::vec((0..good.len(), byte), 1..4))| {
        let mut bytes = good.clone();
        changes.iter().for_each(|&(at, byte)| bytes[at] = byte);
        if let Ok(grammar) = read_beside("axiom = F @leaf\nleaf.mesh = \"a.glb\"", &[("a.glb", &bytes)]) {
            let engine = Engine::new().with_limits(Limits::game());
            _ = without_pauses(Baker::default().bake(&engine, &grammar, Parts::UNTEXTURED, &TextureFiles::new()));
        }
    });
}

#[test]
fn an_export_has_a_material_for_each_kind() {
    let text = "axiom = F @leaf @young @berry\nleaf.young.single_size = 0.2\nfruit.berry.size = 0.1";
    let (engine, folder) = (Engine::new(), tempfile::tempdir().unwrap());
    let path = folder.path().join("plant.glb");
    Export::new().save(&engine, &engine.derive(&Grammar::parse(text).unwrap()).unwrap(), &path).unwrap();
    let file = gltf::Gltf::open(path).unwrap();
    let materials = Vec::from_iter(file.materials().map(|it| (it.name().unwrap(), it.normal_texture().is_some())));
    assert_eq!(materials[1..], [("leaf_cards", false), ("leaf_young", true), ("fruit_berry", false)]);
}
