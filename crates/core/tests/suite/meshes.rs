//! The shapes of tubes and outlines.

use std::collections::HashMap;

use bevy_lsystem_core::Part;
use bevy_lsystem_core::glam::{Vec2, Vec3};
use proptest::prelude::*;

use crate::common::*;
use crate::words::any_word;

#[test]
fn a_bent_tube_shares_its_rings_and_is_closed() {
    let geometry = geometry("detail = 8\naxiom = F+F/(40)&(30)!(0.1)F^F");
    let [bark] = geometry.surfaces() else { panic!() };
    assert_sound(bark, "tube");
    assert_eq!(bark.positions.len(), (5 + 1) * 9 + 2);
    let mut edges = HashMap::new();
    for triangle in triangles(bark) {
        let corners = triangle.map(|index| bark.positions[index].map(f32::to_bits));
        (0..3).for_each(|side| *edges.entry((corners[side], corners[(side + 1) % 3])).or_insert(0) += 1);
    }
    assert!(edges.iter().all(|(&(from, to), &count)| count == 1 && edges.get(&(to, from)) == Some(&1)));
}

#[test]
fn a_tube_does_not_twist_when_the_turtle_rolls_nor_narrow_at_a_bend() {
    let geometry = geometry("detail = 6\naxiom = F/(77)F/(131)+(60)F/(20)&(45)F");
    let segments = skeleton("axiom = F/(77)F/(131)+(60)F/(20)&(45)F");
    for (ring, segment) in segments.segments().iter().enumerate() {
        for side in 0..6 {
            let [from, to] = [ring, ring + 1].map(|ring| Vec3::from(geometry.surfaces()[0].positions[ring * 7 + side]));
            let heading = segment.end - segment.start;
            assert!((to - from).reject_from(heading).length() < 1e-5);
            assert!(((to - segment.end).reject_from(heading).length() - 0.1).abs() < 1e-5);
        }
    }
}

#[test]
fn a_tube_tapers_and_its_bark_is_not_stretched() {
    let geometry = geometry("detail = 4\naxiom = !(0.4)F!(0.2)F");
    let bark = &geometry.surfaces()[0];
    let radius = |index: usize| Vec3::from(bark.positions[index]).with_y(0.0).length();
    assert_eq!([0, 5, 10].map(radius), [0.2, 0.1, 0.05]);
    let way_round = std::f32::consts::TAU * 0.15;
    assert!((Vec2::from(bark.uvs[0]).distance(bark.uvs[5].into()) - 1.0 / way_round).abs() < 1e-5);
}

#[test]
fn a_concave_outline_covers_just_its_area_whichever_way_it_runs() {
    for (outline, expected) in
        [("f(3)+f(3)+f+f(2)-f-f(2)+f", 7.0), ("f(3)-f(3)-f-f(2)+f+f(2)-f", 7.0), ("ff+f+ff", 2.0)]
    {
        let geometry = geometry(&format!("axiom = &(30){{{outline}}}"));
        let [leaf] = geometry.surfaces() else { panic!() };
        assert_sound(leaf, outline);
        assert!(leaf.double_sided && leaf.uvs.iter().flatten().all(|part| (-1e-5..1.00001).contains(part)));
        assert!((triangles(leaf).map(|triangle| area(leaf, triangle).length()).sum::<f32>() - expected).abs() < 1e-4);
    }
}

#[test]
fn parts_are_separate_and_take_the_turtles_colour_once_it_is_used() {
    let parts: Vec<_> = geometry("axiom = F{f+f}{w+w}@leaf@fruit")
        .surfaces()
        .iter()
        .map(|surface| (surface.part, surface.cutout))
        .collect();
    assert_eq!(
        parts,
        [(Part::Bark, false), (Part::Leaf, false), (Part::Leaf, true), (Part::Petal, false), (Part::Fruit, false)]
    );
    assert_eq!(geometry("axiom = ;(1, 0.2, 0)F").surfaces()[0].colors[0], [255, 51, 0, 255]);
    assert!(geometry("detail = 2\naxiom = F+F").surfaces()[0].normals.iter().all(|normal| normal[2].abs() > 0.999));
}

#[test]
fn capsules_follow_the_thick_branches() {
    let capsules = skeleton("axiom = !(1)FFF[+!(0.1)F]-(40)FF").capsules(0.2);
    let ends: Vec<_> =
        capsules.iter().map(|capsule| (capsule.start.distance(capsule.end).round(), capsule.radius)).collect();
    assert_eq!(ends, [(3.0, 0.5), (2.0, 0.5)]);
}

proptest! {
    #![proptest_config(seeded(2500))]

    #[test]
    fn any_word_gives_a_finite_mesh(word in any_word(), setting in prop::sample::select(&[
        "", "detail = 2", "bark.flare = 1", "bark.flare = 2", "branch.smooth = campr", "branch.smooth = four_point",
        "branch.smooth = bezier", "branch.radii = pipe", "plant.height = 2", "thick = 0",
    ][..])) {
        let geometry = geometry(&format!("{setting}\naxiom = {word}"));
        prop_assert!(geometry.surfaces().iter().all(is_finite));
    }
}

#[test]
fn a_long_toothed_outline_covers_just_its_area() {
    let geometry = geometry(&format!("rot = 7.2\naxiom = {{{}}}", "-(45)f+(90)f-(45)+".repeat(50)));
    let [leaf] = geometry.surfaces() else { panic!() };
    assert_sound(leaf, "toothed");
    // Fifty teeth of a half each, on a regular polygon with sides of the root of two.
    let expected = 25.0 + 25.0 / (std::f32::consts::PI / 50.0).tan();
    assert!((triangles(leaf).map(|triangle| area(leaf, triangle).length()).sum::<f32>() - expected).abs() < 0.01);
}

#[test]
fn bark_of_a_given_size_is_as_fine_on_a_trunk_as_on_a_limb() {
    for diameter in [0.32, 0.64, 1.6] {
        let bark = geometry(&format!("bark.size = 0.5\nthick = {diameter}\naxiom = FFF")).into_surfaces().remove(0);
        let on_the_side = |corners: &[usize; 3]| corners.iter().all(|&corner| bark.normals[corner][1].abs() < 0.1);
        let sides = Vec::from_iter(triangles(&bark).filter(on_the_side));
        assert!(sides.len() > 20);
        for corners in sides {
            let [a, b, c] = corners.map(|corner| bevy_lsystem_core::glam::Vec2::from(bark.uvs[corner]));
            let size = (area(&bark, corners).length() / (0.5 * (b - a).perp_dot(c - a).abs())).sqrt();
            assert!((size / 0.5 - 1.0).abs() < 0.03, "{diameter}: {size}");
        }
    }
}
