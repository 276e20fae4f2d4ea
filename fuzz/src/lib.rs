//! What must hold for any bytes.

use std::num::NonZero;

use bevy_lsystem::procgen::Inputs;
use bevy_lsystem::{Engine, Format, Limits};

/// Small limits keep each run short.
fn engine() -> Engine {
    let mut limits = Limits::game();
    (limits.modules, limits.vertices, limits.work, limits.steps, limits.file_size) =
        (5000, 50_000, 300_000, 40, 1 << 16);
    limits.memory = 1 << 24;
    Engine::new().with_limits(limits).with_threads(NonZero::<usize>::MIN)
}

/// Reading gives a message or a grammar, and what a grammar prints derives the same word. `start`
/// steers the text toward one format.
pub fn read(start: &str, bytes: &[u8]) {
    read_with(engine(), start, bytes);
}

/// Like [`read`], for a format that no first line makes sure.
pub fn read_as(format: Format, bytes: &[u8]) {
    read_with(engine().with_format(format), "", bytes);
}

/// A forest gives a message or its warnings.
pub fn check_forest(bytes: &[u8]) {
    let path = std::env::temp_dir().join(format!("fuzz-{}.forest.ron", std::process::id()));
    std::fs::write(&path, bytes).unwrap();
    assert!(engine().check_forest(&path).err().is_none_or(|error| error.to_string().contains(": error: ")));
}

/// A cpfg model's companions, which are parted by form feeds: the view, a function, a surface and the materials.
pub fn read_companions(bytes: &[u8]) {
    let folder = std::env::temp_dir().join(format!("fuzz-{}", std::process::id()));
    std::fs::create_dir_all(&folder).unwrap();
    let parts = bytes.split(|&byte| byte == 12).chain(std::iter::repeat(&[][..]));
    ["frond.v", "profile.func", "leaflet.s", "frond.mat"]
        .into_iter()
        .zip(parts)
        .for_each(|(name, part)| std::fs::write(folder.join(name), part).unwrap());
    let (engine, model) = (engine(), include_bytes!("../../crates/core/tests/formats/frond/frond.l"));
    let grown = engine
        .read(&folder.join("frond.l").to_string_lossy(), &model[..])
        .and_then(|grammar| engine.trace(&engine.derive(&grammar)?));
    assert!(grown.err().is_none_or(|error| error.to_string().contains(": error: ")));
}

fn read_with(engine: Engine, start: &str, bytes: &[u8]) {
    // In a folder that is not there, so that no include is found.
    for (_, grammar) in engine.read_entries("/nowhere/plant", &[start.as_bytes(), bytes].concat()[..]) {
        match grammar {
            Err(error) => assert!(error.to_string().contains(": error: ")),
            Ok(grammar) => {
                grammar.warnings().iter().for_each(|warning| assert!(warning.to_string().contains(": warning: ")));
                let Ok(word) = engine.derive(&grammar).map_err(|error| error.to_string()) else { continue };
                let printed = grammar.to_string();
                let again = bevy_lsystem::Grammar::parse(&printed).unwrap_or_else(|error| panic!("{printed}\n{error}"));
                assert_eq!(engine.derive(&again).unwrap().to_string(), word.to_string(), "{printed}");
            }
        }
    }
}

/// A mesh is finite, and its triangles name its vertices.
pub fn grow(bytes: &[u8]) {
    let engine = engine();
    let grown = engine.read("/nowhere/plant", bytes).and_then(|own| engine.mesh(&engine.trace(&engine.derive(&own)?)?));
    let Ok(geometry) = grown.map_err(|error| error.to_string()) else { return };
    for surface in geometry.surfaces() {
        let numbers = surface.positions.iter().chain(&surface.normals).flatten().chain(surface.uvs.iter().flatten());
        assert!(numbers.into_iter().all(|number| number.is_finite()));
        assert!(surface.indices.iter().all(|&index| (index as usize) < surface.positions.len()));
    }
}

/// A script gives a message or an array.
pub fn run(bytes: &[u8]) {
    let engine = engine();
    match engine.read_script("/nowhere/script", bytes).and_then(|script| engine.run(&script, &Inputs::new())) {
        Ok(generation) => assert!(generation.to_string().ends_with(']')),
        Err(error) => assert!(error.to_string().contains(": error: ")),
    }
}
