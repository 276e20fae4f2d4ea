//! Our side of each measurement.

use std::num::NonZero;

use bevy_lsystem::{Engine, Grammar, Overrides};

use crate::{digest, report, timed};

/// `threads` is 0 for all of them.
pub fn stages(text: &str, threads: u32) {
    let engine = NonZero::new(threads as usize).into_iter().fold(Engine::new(), Engine::with_threads);
    let grammar = timed("parse", || Grammar::parse(text).unwrap());
    let word = timed("derive", || engine.derive(&grammar).unwrap());
    let skeleton = timed("turtle", || engine.trace(&word).unwrap());
    report("triangles", timed("mesh", || engine.mesh(&skeleton).unwrap()).triangle_count() as f64);
    report("modules", word.len() as f64);
    report("bytes", word.modules().map(|module| 1 + size_of_val(module.values)).sum::<usize>() as f64);
    report("digest", digest(word.modules().map(|module| (module.symbol, module.values))));
}

pub fn derive_alone(text: &str) {
    let grammar = Grammar::parse(text).unwrap();
    timed("derive", || Engine::new().with_threads(NonZero::<usize>::MIN).derive(&grammar).unwrap());
}

pub fn whole(text: &str) {
    let engine = Engine::new();
    timed("whole", || {
        engine.mesh(&engine.trace(&engine.derive(&Grammar::parse(text).unwrap()).unwrap()).unwrap()).unwrap()
    });
    let status = std::fs::read_to_string("/proc/self/status").expect("peak memory is read the Linux way");
    let kilobytes =
        status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.split_whitespace().next()?.parse::<f64>().ok());
    report("peak", kilobytes.unwrap() / 1000.0);
}

pub fn small() {
    let (engine, grammar) = (Engine::new(), Grammar::parse(&crate::workload("small_tree")).unwrap());
    let grow = |seed| {
        let word = engine.derive(&grammar.with_overrides(&Overrides::new().with_seed(seed)).unwrap()).unwrap();
        std::hint::black_box(engine.mesh(&engine.trace(&word).unwrap()).unwrap());
        word.len()
    };
    report("modules", timed("all", || (0..1000).map(grow).sum::<usize>()) as f64 / 1000.0);
}
