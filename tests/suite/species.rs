//! The bundled plants, and the grammars in the docs.

use bevy_lsystem::glam::Vec3;
use bevy_lsystem::{Engine, Grammar, Overrides, Part, Skeleton, Species};

use crate::common::{files_in, geometry, grow, height};
use crate::meshes::assert_sound;

fn distance_to_wood(point: Vec3, skeleton: &Skeleton) -> f32 {
    let distances = skeleton.segments().iter().map(|segment| {
        let (along, to_point) = (segment.end - segment.start, point - segment.start);
        (to_point - along * (to_point.dot(along) / along.length_squared()).clamp(0.0, 1.0)).length() - segment.radius
    });
    distances.fold(f32::MAX, f32::min)
}

#[test]
fn every_individual_is_sound_light_and_its_own() {
    use Species::*;
    for species in Species::ALL {
        let is_small = matches!(species, Shrub | Fern | Grass | Reeds | Daisy | Sunflower | Wheat | Lavender | Cactus);
        let grammar = species.grammar();
        assert!(grammar.warnings().is_empty() && grammar.constants().any(|constant| constant.range.is_some()));
        let mut lengths = Vec::new();
        for seed in 0..20 {
            let name = format!("{species:?} {seed}");
            let skeleton = grow(&grammar.with_overrides(&Overrides::new().with_seed(seed)).unwrap());
            let geometry = Engine::new().mesh(&skeleton).unwrap();
            assert!(
                geometry.triangle_count() <= if is_small { 3_000 } else { 40_000 },
                "{name}: {}",
                geometry.triangle_count()
            );
            assert!(skeleton.bounds().unwrap().0.y > -0.04 * height(&skeleton), "{name} goes into the ground");
            for surface in geometry.surfaces() {
                assert_sound(surface, &name);
                let stalks = surface
                    .uvs
                    .iter()
                    .zip(&surface.positions)
                    .filter(|(uv, _)| surface.part == Part::Leaf && uv[1] == 1.0);
                let stalks: Vec<_> = stalks.collect();
                for row in stalks.chunk_by(|a, b| a.0[0] < b.0[0]) {
                    let (left, right) = (Vec3::from(*row[0].1), Vec3::from(*row[row.len() - 1].1));
                    let stalk = if row.len() == 3 { Vec3::from(*row[1].1) } else { 0.5 * (left + right) };
                    assert!(distance_to_wood(stalk, &skeleton) < 1e-3, "{name}: a leaf floats at {stalk}");
                }
            }
            assert!(!lengths.contains(&skeleton.length()), "{name} is a twin");
            lengths.push(skeleton.length());
        }
    }
}

#[test]
fn every_asset_grows_at_both_ends_of_each_range() {
    for path in [files_in("assets/plants", "lsys"), files_in("assets/classics", "lsys")].concat() {
        let grammar = Engine::new().open(&path).unwrap();
        assert!(grammar.warnings().is_empty() && !grow(&grammar).segments().is_empty(), "{}", path.display());
        for (name, range) in grammar.constants().filter_map(|constant| Some((&constant.name, constant.range.clone()?)))
        {
            let [low, high] = [range.start(), range.end()].map(|&end| {
                Engine::new()
                    .mesh(&grow(&grammar.with_overrides(&Overrides::new().with_constant(name, end)).unwrap()))
                    .unwrap()
            });
            assert!(low != high && low.triangle_count() > 0, "{}: `{name}` changes nothing", path.display());
        }
    }
}

#[test]
fn every_grammar_in_the_docs_grows() {
    let pages =
        files_in("docs", "md").into_iter().chain(files_in("", "md")).map(|path| std::fs::read_to_string(path).unwrap());
    let pages = pages.collect::<String>();
    let grammars: Vec<_> = pages.split("```lsys\n").skip(1).map(|rest| rest.split("```").next().unwrap()).collect();
    assert!(grammars.len() > 5);
    for text in grammars {
        assert!(Grammar::parse(text).unwrap().warnings().is_empty() && geometry(text).triangle_count() > 0, "{text}");
    }
}
