//! Plants that ask about their environment.

use bevy_lsystem_core::glam::Vec3;
use bevy_lsystem_core::{Engine, Environment, Grammar, Obstacles, Shade, Skeleton, Volume};

use crate::common::{grow, text_of};

fn grammar(name: &str) -> Grammar {
    Grammar::parse(&text_of(&format!("assets/plants/{name}.lsys"))).unwrap()
}

fn grow_in(name: &str, environment: impl Environment) -> Skeleton {
    let engine = Engine::new().with_environment(environment);
    engine.trace(&engine.derive(&grammar(name)).unwrap()).unwrap()
}

fn distances(plant: &Skeleton, from: Vec3) -> impl Iterator<Item = f32> {
    plant.segments().iter().map(move |segment| segment.end.distance(from))
}

#[test]
fn topiary_fills_its_volume_and_stays_in_it() {
    let farthest = distances(&grow_in("topiary", Volume::sphere(Vec3::Y, 0.8)), Vec3::Y).fold(0.0, f32::max);
    assert!((0.75..0.9).contains(&farthest), "{farthest}");
    // A game's volume takes the place of the file's own shape.
    assert!(distances(&grow_in("topiary", Volume::sphere(Vec3::Y, 9.0)), Vec3::Y).any(|distance| distance > 2.0));
}

#[test]
fn growth_goes_round_an_obstacle() {
    let centre = Vec3::new(0.2, 1.3, 0.0);
    let plant = grow_in("seeker", Obstacles::new().with_sphere(centre, 0.45));
    assert!(distances(&plant, centre).all(|distance| distance > 0.4) && plant.bounds().unwrap().1.y > 2.3);
    assert!(distances(&grow(&grammar("seeker")), centre).any(|distance| distance < 0.3));
}

#[test]
fn buds_compete_for_light_with_their_plant_and_its_neighbour() {
    let alone = grow_in("sapling", Shade::new(0.2));
    let crowded = grow_in("sapling", Shade::new(0.2).with_neighbor(&alone, Vec3::X * 0.7));
    let mean_x = |plant: &Skeleton| {
        plant.segments().iter().map(|segment| segment.end.x).sum::<f32>() / plant.segments().len() as f32
    };
    assert!(alone.length() < grow(&grammar("sapling")).length() && crowded.length() < alone.length());
    assert!(mean_x(&crowded) < mean_x(&alone));
}

#[test]
fn a_query_that_is_cut_off_is_passed_over() {
    let grammar = Grammar::parse("steps = 0\naxiom = F[X?P(7,7,7)]Y F?P(0,0,0)\nX ->> %\nY ->> ?P(0,0,0)").unwrap();
    assert_eq!(Engine::new().derive(&grammar).unwrap().to_string(), "F[X?P(7,7,7)]YF?P(0,2,0)");
}

#[test]
fn a_subdivided_curve_is_pushed_out_of_a_sphere() {
    let (centre, curve) = (Vec3::new(0.3, 3.0, 0.0), "../classics/curve_obstacle");
    let pushed = grow_in(curve, Obstacles::new().with_sphere(centre, 1.5));
    assert!(pushed.segments().len() == 31 && distances(&pushed, centre).all(|distance| distance > 1.499));
    assert!(distances(&grow_in(curve, Obstacles::new()), centre).any(|distance| distance < 0.5));
    assert!(distances(&grow(&grammar(curve)), Vec3::new(-0.4, 3.0, 0.0)).all(|distance| distance > 1.399));
}
