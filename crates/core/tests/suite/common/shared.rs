//! The helpers that the plugin's tests use too.

use std::path::PathBuf;

use bevy_lsystem_core::glam::Vec3;
use bevy_lsystem_core::{Engine, Grammar, Skeleton, Surface};
use proptest::test_runner::{Config, RngSeed};

use super::project;

pub fn text_of(path: &str) -> String {
    std::fs::read_to_string(project(path)).unwrap()
}

pub fn files_in(folder: &str, extension: &str) -> Vec<PathBuf> {
    let paths = std::fs::read_dir(project(folder)).unwrap().map(|entry| entry.unwrap().path());
    let files: Vec<_> = paths.filter(|path| path.extension().is_some_and(|found| found == extension)).collect();
    assert!(!files.is_empty(), "{folder} has no .{extension} file");
    files
}

pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

pub fn grow(grammar: &Grammar) -> Skeleton {
    Engine::new().trace(&Engine::new().derive(grammar).unwrap()).unwrap()
}

pub fn skeleton(text: &str) -> Skeleton {
    grow(&Grammar::parse(text).unwrap())
}

pub fn height(skeleton: &Skeleton) -> f32 {
    skeleton.bounds().map(|(min, max)| max.y - min.y).unwrap()
}

pub fn farthest(a: &[Vec3], b: &[Vec3]) -> f32 {
    assert!(a.len() == b.len() && !a.is_empty());
    assert!(a.iter().chain(b).all(|point| point.is_finite()));
    a.iter().zip(b).map(|(a, b)| a.distance(*b)).fold(0.0, f32::max)
}

pub const SAMPLES: [&str; 11] = [
    "bush.plant",
    "shrub.xml",
    "curves.l",
    "sapling.l",
    "fern.lsys",
    "words.lsys",
    "twig.leech",
    "coral.ls",
    "bud.lpy",
    "hedge.txt",
    "lace.txt",
];

pub fn sample(name: &str) -> String {
    text_of(&format!("crates/core/tests/formats/{name}"))
}

pub fn read(bytes: impl AsRef<[u8]>) -> Grammar {
    Engine::new().read("plant", bytes.as_ref()).unwrap()
}

pub fn is_same(a: &Skeleton, b: &Skeleton) -> bool {
    !a.segments().is_empty() && Engine::new().mesh(a).unwrap() == Engine::new().mesh(b).unwrap()
}

pub fn triangles(surface: &Surface) -> impl Iterator<Item = [usize; 3]> {
    surface.indices.as_chunks().0.iter().map(|triangle| triangle.map(|index| index as usize))
}

/// Along the normal, and as long as the area.
pub fn area(surface: &Surface, triangle: [usize; 3]) -> Vec3 {
    let [a, b, c] = triangle.map(|index| Vec3::from(surface.positions[index]));
    0.5 * (b - a).cross(c - a)
}

pub fn is_finite(surface: &Surface) -> bool {
    surface.positions.iter().flatten().chain(surface.uvs.iter().flatten()).all(|part| part.is_finite())
        && surface.normals.iter().all(|&normal| (Vec3::from(normal).length() - 1.0).abs() < 1e-3)
        && surface.indices.iter().all(|&index| (index as usize) < surface.positions.len())
}

/// No NaN, and no triangle that is degenerate or faces against its normals.
pub fn assert_sound(surface: &Surface, name: &str) {
    assert!(is_finite(surface), "{name}");
    for triangle in triangles(surface) {
        let normal: Vec3 = triangle.iter().map(|&index| Vec3::from(surface.normals[index])).sum();
        assert!(
            area(surface, triangle).dot(normal) > 0.0,
            "{name}: {:?} at {:?}",
            surface.part,
            surface.positions[triangle[0]]
        );
    }
}

pub fn cpfg(body: &str) -> String {
    format!("Lsystem: 1\nderivation length: 1\n{body}\nendlsystem\n")
}
