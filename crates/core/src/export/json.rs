//! The word and the skeleton as JSON. It is written an item at a time, since both can be huge.

use std::io::{self, Write};

use serde_json::{Value, json};

use crate::derive::Word;
use crate::turtle::{Part, Skeleton};

fn list(out: &mut impl Write, key: &str, items: impl Iterator<Item = Value>) -> io::Result<()> {
    write!(out, ",\n\"{key}\": [")?;
    for (index, item) in items.enumerate() {
        write!(out, "{}\n{item}", if index == 0 { "" } else { "," })?;
    }
    write!(out, "]")
}

/// With the digits that an `f32` has, and no more.
fn number(value: f32) -> Value {
    value.to_string().parse::<f64>().map_or(Value::Null, Value::from)
}

fn vector(vector: glam::Vec3) -> Value {
    vector.to_array().map(number).into()
}

pub(super) fn write(word: &Word, skeleton: &Skeleton, name: &str, out: &mut impl Write) -> io::Result<()> {
    let (steps, seed) = (word.step(), word.grammar().seed());
    write!(out, "{{\"version\": 1, \"name\": {}, \"steps\": {steps}, \"seed\": {seed}", json!(name))?;
    list(out, "word", word.modules().map(|module| json!({ "symbol": module.symbol, "values": module.values })))?;
    let segments = skeleton.segments.iter().map(|segment| {
        json!({ "start": vector(segment.start), "end": vector(segment.end), "radius": number(segment.radius), "parent": segment.parent() })
    });
    list(out, "segments", segments)?;
    let carrier = |parent: u32| Some(parent).filter(|&parent| (parent as usize) < skeleton.segments.len());
    for (key, part) in [("leaves", Part::Leaf), ("petals", Part::Petal), ("fruits", Part::Fruit)] {
        let organs = skeleton.organs.iter().filter(|organ| organ.part == part).map(|organ| {
            let outline: Vec<_> = skeleton.points[organ.outline()].iter().copied().map(vector).collect();
            let (base, tip, up) = (vector(organ.base), vector(organ.base + organ.reach), vector(organ.up));
            json!({ "base": base, "tip": tip, "up": up, "outline": outline, "parent": carrier(organ.parent) })
        });
        list(out, key, organs)?;
    }
    let sockets = skeleton.sockets.iter().map(|socket| {
        let (position, heading, up) = (vector(socket.position), vector(socket.heading), vector(socket.up));
        json!({ "number": socket.number, "position": position, "heading": heading, "up": up, "parent": carrier(socket.parent) })
    });
    list(out, "sockets", sockets)?;
    writeln!(out, "}}")
}
