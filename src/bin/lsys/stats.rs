//! `lsys stats`.

use std::io::Write;

use bevy_lsystem::Part;
use bevy_lsystem_core::host::bake::{BakedPlant, Baker, Parts, texture_files};
use bevy_lsystem_core::host::wind::Mechanics;
use bevy_lsystem_core::host::work::without_pauses;
use serde_json::{Map, Value, json};

use crate::arguments::Stats;
use crate::failure::Failure;
use crate::progress::timed;

pub fn run(stats: &Stats, out: &mut impl Write) -> Result<(), Failure> {
    let fields = measure(stats)?;
    if stats.json {
        let object: Map<_, _> = fields.into_iter().map(|(name, value)| (name.to_owned(), value)).collect();
        return Ok(writeln!(out, "{}", Value::Object(object))?);
    }
    for (name, value) in fields {
        writeln!(out, "{name:<13} {}", plain(&value))?;
    }
    Ok(())
}

fn measure(stats: &Stats) -> Result<Vec<(&'static str, Value)>, Failure> {
    let engine = stats.options.engine();
    let start = std::time::Instant::now();
    let grammar = stats.options.grammar(&stats.file)?;
    let parse = start.elapsed().as_secs_f64();
    let (word, derive) = timed("deriving", || engine.derive(&grammar));
    let word = word?;
    let modules = ("modules", json!(word.len()));
    if stats.only.is_some() {
        return Ok(vec![modules, ("seconds", json!({ "parse": parse, "derive": derive }))]);
    }
    let (skeleton, turtle) = timed("drawing", || engine.trace(&word));
    let skeleton = skeleton?;
    let mechanics = Mechanics::of(&skeleton);
    let skeleton = stats.force.into_iter().fold(skeleton, |skeleton, force| skeleton.bent(force));
    let (engine, baker) = (engine.into(), Baker::default());
    // A texture that cannot be read is for `lsys check` to report.
    let files = texture_files(&engine, &grammar).unwrap_or_default();
    let bake = baker.bake_skeleton(&engine, skeleton, Parts::BARE, &files);
    let (plant, mesh) = timed("meshing", || without_pauses(bake));
    let BakedPlant { skeleton, meshes, .. } = plant?;
    let measures = without_pauses(baker.measure(&engine, &skeleton, &files))?;
    let surfaces = || meshes.iter().map(|mesh| &mesh.surface);
    let (min, max) = skeleton.bounds().map(|(min, max)| (min.to_array(), max.to_array())).unzip();
    Ok(vec![
        modules,
        ("segments", json!(skeleton.count(Part::Bark))),
        ("length", json!(skeleton.length())),
        ("leaves", json!(skeleton.count(Part::Leaf))),
        ("petals", json!(skeleton.count(Part::Petal))),
        ("fruits", json!(skeleton.count(Part::Fruit))),
        ("height", json!(measures.height)),
        ("diameter", json!(measures.diameter)),
        ("leaf_length", json!(measures.leaf_length)),
        ("leaf_area", json!(measures.leaf_area)),
        ("frequency", json!(mechanics.as_ref().and_then(Mechanics::frequency))),
        ("breaking_wind", json!(mechanics.as_ref().and_then(Mechanics::breaking_wind))),
        ("min", json!(min)),
        ("max", json!(max)),
        ("vertices", json!(surfaces().map(|surface| surface.positions.len()).sum::<usize>())),
        ("triangles", json!(surfaces().map(|surface| surface.indices.len() / 3).sum::<usize>())),
        ("seconds", json!({ "parse": parse, "derive": derive, "turtle": turtle, "mesh": mesh })),
    ])
}

fn plain(value: &Value) -> String {
    match value {
        Value::Null => "none".to_owned(),
        Value::Number(number) if number.is_f64() => format!("{:.4}", number.as_f64().unwrap_or_default()),
        Value::Array(items) => items.iter().map(plain).collect::<Vec<_>>().join(", "),
        Value::Object(seconds) => {
            let stages = ["parse", "derive", "turtle", "mesh"].into_iter();
            stages
                .filter_map(|stage| Some(format!("{stage} {}", plain(seconds.get(stage)?))))
                .collect::<Vec<_>>()
                .join(", ")
        }
        other => other.to_string(),
    }
}
