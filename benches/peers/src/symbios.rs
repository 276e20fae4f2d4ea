//! The peers' side of each measurement, from the same files.

use bevy_symbios::LSystemMeshBuilder;
use symbios::System;
use symbios_turtle_3d::{TurtleConfig, TurtleInterpreter};

use crate::{digest, report, timed};

struct Peer {
    system: System,
    turtle: TurtleInterpreter,
    steps: u32,
    sides: u32,
}

/// symbios wants a space between symbols, and cannot read braces in a rule.
fn spaced(text: &str) -> String {
    let (mut spaced, mut depth) = (String::new(), 0);
    for character in text.chars() {
        if depth == 0 && character != '(' {
            spaced.push(' ');
        }
        depth += i32::from(character == '(') - i32::from(character == ')');
        spaced.push(character);
    }
    spaced.split_whitespace().collect::<Vec<_>>().join(" ").replace('{', "Begin").replace('}', "End")
}

impl Peer {
    fn new(text: &str) -> Self {
        let lines = || text.lines().filter(|line| !line.starts_with('#'));
        let setting = |name: &str| lines().find_map(|line| line.strip_prefix(name)?.strip_prefix(" = "));
        let number = |name: &str, default: f32| setting(name).map_or(default, |value| value.parse().unwrap());
        let mut system = System::new();
        system.max_capacity = 100_000_000;
        if let Some(symbols) = setting("ignore") {
            system.add_directive(&format!("#ignore: {}", spaced(symbols))).unwrap();
        }
        for (left, right) in lines().filter_map(|line| line.split_once(" ->")) {
            let rule = match right.strip_prefix('(').and_then(|right| right.split_once(')')) {
                Some((weight, right)) => format!("{weight}: {left} -> {}", spaced(right)),
                None => format!("{left} -> {}", spaced(right)),
            };
            system.add_rule(&rule).unwrap();
        }
        system.set_axiom(&spaced(setting("axiom").unwrap())).unwrap();
        let config = TurtleConfig { default_angle: number("rot", 90.0).to_radians(), ..TurtleConfig::default() };
        let turtle = TurtleInterpreter::new(config).with_standard_symbols(&mut system.interner);
        Self { system, turtle, steps: number("steps", 4.0) as u32, sides: number("detail", 8.0) as u32 }
    }

    fn triangles(&self, skeleton: &symbios_turtle_3d::Skeleton) -> usize {
        let meshes = LSystemMeshBuilder::new().with_resolution(self.sides).build(skeleton);
        meshes.values().map(|mesh| mesh.indices().map_or(0, |indices| indices.len() / 3)).sum()
    }
}

/// Meshes only where `steps` is given.
pub fn stages(text: &str, steps: Option<u32>) {
    let mut peer = Peer::new(text);
    timed("derive", || peer.system.derive(steps.unwrap_or(peer.steps) as usize).unwrap());
    let System { state, interner, .. } = &peer.system;
    let skeleton = timed("turtle", || peer.turtle.build_skeleton(state));
    if steps.is_some() {
        report("triangles", timed("mesh", || peer.triangles(&skeleton)) as f64);
    }
    report("modules", state.len() as f64);
    let modules = (0..state.len()).filter_map(|index| state.get_view(index));
    let name = |symbol| match interner.resolve(symbol).unwrap() {
        "Begin" => "{",
        "End" => "}",
        other => other,
    };
    report("digest", digest(modules.map(|module| (name(module.sym), module.params))));
}

pub fn small() {
    let mut peer = Peer::new(&crate::workload("small_tree"));
    let grow = |seed| {
        peer.system.reset();
        peer.system.set_seed(seed);
        peer.system.derive(peer.steps as usize).unwrap();
        std::hint::black_box(peer.triangles(&peer.turtle.build_skeleton(&peer.system.state)));
        peer.system.state.len()
    };
    report("modules", timed("all", || (0..1000).map(grow).sum::<usize>()) as f64 / 1000.0);
}
