//! Other programs' formats, through the command and the asset loader.

use std::fs;

use bevy::prelude::*;
use bevy_lsystem::prelude::*;
use bevy_lsystem::{Engine, Format, LSystemLoaderSettings, Overrides};

use crate::command::lsys;
use crate::common::*;

#[test]
fn each_command_takes_an_entry_by_its_name() {
    let file = project("crates/core/tests/formats/curves.l");
    let file = file.to_str().unwrap();
    let spiral = lsys(&["derive", file, "--entry", "spiral&1", "--steps", "1"], b"");
    assert_eq!(spiral.1, "\"start\"@ink(4)D\"turn\"(30)@scale(0.9,0.9)@hue(1)X\n");
    let (status, _, said) = lsys(&["stats", file, "--entry", "Kock"], b"");
    assert!(status == 1 && said.contains("there are Koch, Spiral&1, Comb"), "{said}");
    assert!(lsys(&["convert", file], b"").2.contains("this takes the first"));
    let (status, _, said) = lsys(&["check", "-"], b"a {\nAxiom F\n}\nb {\nAxiom F[\n}");
    assert!(status == 1 && said.starts_with("<stdin>:5:8: error: this bracket"), "{said}");
}

#[test]
fn the_asset_loader_reads_every_format_and_claims_no_common_extension() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| fs::write(folder.path().join(name), text).unwrap();
    SAMPLES.into_iter().for_each(|name| write(name, &sample(name)));
    write("bush.txt", &sample("bush.plant"));
    write("model.l", &cpfg("#include \"parts.h\"\nAxiom: STEM"));
    write("parts.h", "#define STEM F+F");
    write("model.v", "angle factor: 2 /* half a turn */\ninitial line width: 3\nline style: cylinder");
    let mut app = server(Some(watching(folder.path())));
    let assets = app.world().resource::<AssetServer>().clone();
    for path in SAMPLES.into_iter().chain(["bush.txt", "curves.l#Comb", "curves.l#Spiral&1", "model.l"]) {
        let plant = app.world_mut().spawn(Plant::new(assets.load(path))).id();
        until(&mut app, path, |world| world.get::<Grown>(plant).is_some() || world.get::<PlantError>(plant).is_some());
        let (file, label) = path.split_once('#').unzip();
        let file = folder.path().join(file.unwrap_or(path));
        let entries = Engine::new().read_entries(file.to_str().unwrap(), fs::File::open(&file).unwrap());
        let (_, expected) = entries.into_iter().find(|(name, _)| label.is_none_or(|label| label == name)).unwrap();
        let grown =
            app.world().get::<Grown>(plant).unwrap_or_else(|| panic!("{:?}", app.world().get::<PlantError>(plant)));
        assert!(is_same(grown.skeleton(), &grow(&expected.unwrap())), "{path}");
        if path == "model.l" {
            assert_eq!((grown.skeleton().segments()[1].end, grown.skeleton().segments()[1].radius), (Vec3::ZERO, 1.5));
        }
    }
    for extension in ["txt", "xml", "ron", "v", "h"] {
        assert!(bevy::tasks::block_on(assets.get_asset_loader_with_extension(extension)).is_err(), "{extension}");
    }
}

#[test]
fn a_flag_and_a_loader_setting_overrule_the_guess() {
    let text = "Axiom: A\nRules: A=AB";
    assert_eq!(lsys(&["check", "-"], text.as_bytes()).1, "-: read as textbook\n");
    let (status, said, _) = lsys(&["check", "-", "--format", "inkscape"], text.as_bytes());
    assert_eq!((status, said.as_str()), (0, "-: read as inkscape\n"));
    assert!(lsys(&["check", "-", "--format", "cpfg"], text.as_bytes()).2.contains("the file is read as cpfg"));
    assert_eq!(lsys(&["check", "-", "--format", "cobol"], b"").0, 2);

    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("a.txt"), text).unwrap();
    fs::write(folder.path().join("b.lsys"), "axiom = FF").unwrap();
    // As the first release's asset processor wrote it.
    let meta = r#"(meta_format_version: "1.0", asset: Load(loader: "bevy_lsystem::plugin::asset::loader::LSystemLoader", settings: ()))"#;
    fs::write(folder.path().join("b.lsys.meta"), meta).unwrap();
    let mut app = server(Some(watching(folder.path())));
    let assets = app.world().resource::<AssetServer>().clone();
    let as_inkscape = |settings: &mut LSystemLoaderSettings| settings.format = Some(Format::Inkscape);
    for (handle, expected) in
        [(assets.load_builder().with_settings(as_inkscape).load("a.txt"), 4), (assets.load("b.lsys"), 2)]
    {
        let plant = app.world_mut().spawn(Plant::new(handle)).id();
        until(&mut app, "the plant", |world| segments(world, plant) == Some(expected));
    }
}

#[test]
fn check_reads_a_forest_and_all_that_it_names() {
    assert_eq!(
        lsys(&["check", project("assets/valley.forest.ron").to_str().unwrap()], b""),
        (0, String::new(), String::new())
    );
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.forest.ron");
    fs::write(folder.path().join("bad.lsys"), "axiom = F[").unwrap();
    for (species, words) in [
        (r#"plant: "species:oka""#, "the ready-made species are"),
        (r#"plant: "bad.lsys""#, "bad.lsys:1:10: error"),
        (r#"model: "rock.glb""#, "there is no file"),
        (r#"plant: "species:oak", constants: {"sise": 1}"#, "cannot override `sise`"),
    ] {
        fs::write(&path, format!("(layers: [(name: \"a\", spacing: 1,\nspecies: [({species})])])")).unwrap();
        let (status, _, said) = lsys(&["check", path.to_str().unwrap()], b"");
        assert!(status == 1 && said.contains("a.forest.ron:2:") && said.contains(words), "{said}");
    }
}

#[test]
fn the_asset_loader_fetches_the_files_that_a_cpfg_model_names() {
    let plant = grow(&Engine::new().open(project("crates/core/tests/formats/frond/frond.l")).unwrap());
    let mut app = server(Some(watching(&project("crates/core/tests/formats"))));
    let handle = app.world().resource::<AssetServer>().load("frond/frond.l");
    let entity = app.world_mut().spawn(Plant::new(handle)).id();
    until(&mut app, "the frond", |world| segments(world, entity).is_some());
    assert!(is_same(app.world().get::<Grown>(entity).unwrap().skeleton(), &plant));
}

#[test]
fn what_convert_prints_is_lsys_and_grows_the_same_plant() {
    let samples = SAMPLES.map(|name| project(&format!("crates/core/tests/formats/{name}")));
    for file in samples.into_iter().chain(files_in("assets/plants", "lsys")) {
        let overrides = Overrides::new().with_steps(3).with_seed(9);
        let original = Engine::new().open(&file).unwrap().with_overrides(&overrides).unwrap();
        let (status, printed, _) = lsys(&["convert", file.to_str().unwrap(), "--steps", "3", "--seed", "9"], b"");
        assert!(status == 0 && printed.contains("axiom = "), "{printed}");
        let [a, b] = [original, read(&printed)].map(|grammar| Engine::new().mesh(&grow(&grammar)).unwrap());
        assert!(a == b, "{printed}");
    }
}
