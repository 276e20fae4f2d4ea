//! The shape that a file gives its crown.

use std::fs;

use bevy_lsystem_core::glam::{Vec3, Vec3Swizzles};
use bevy_lsystem_core::host::GrammarExt;
use bevy_lsystem_core::{Engine, Grammar, Part, Skeleton};

use crate::common::art::{Glb, ball};
use crate::common::{grow, skeleton, species, text_of};

const BUSH: &str = "steps = 7\nlen = 0.5\naxiom = A\nA -> F @leaf(0.1) [&(35) A] /(120) [&(35) A] /(120) [&(35) A]\n";

fn ends(plant: &Skeleton) -> impl Iterator<Item = Vec3> {
    plant.segments().iter().map(|segment| segment.end)
}

#[test]
fn any_plant_is_clipped_to_each_kind_of_shape() {
    let folder = tempfile::tempdir().unwrap();
    let mut model = Glb::new();
    let material = model.material([1.0; 3], None);
    model.node(material, &ball(1.0, 16), &[])["translation"] = [0.0, 1.0, 0.0].as_slice().into();
    fs::write(folder.path().join("ball.glb"), model.bytes()).unwrap();
    // Each measure is 1 at the surface.
    let shapes: [(&str, fn(Vec3) -> f32); 4] = [
        ("box\ncrown.size = 2, 2, 1", |at| ((at - Vec3::Y) * Vec3::new(1.0, 1.0, 2.0)).abs().max_element()),
        ("ellipsoid\ncrown.size = 2, 3, 2", |at| (at / Vec3::new(1.0, 1.5, 1.0) - Vec3::Y).length()),
        ("profile\ncrown.profile = 0.2, 1", |at| (at.xz().length() / (0.2 + 0.4 * at.y)).max(0.5 * at.y)),
        ("mesh\ncrown.mesh = \"ball.glb\"", |at| at.distance(Vec3::Y)),
    ];
    for (shape, measure) in shapes {
        fs::write(folder.path().join("bush.lsys"), format!("{BUSH}crown.shape = {shape}")).unwrap();
        let grammar = Engine::new().open(folder.path().join("bush.lsys")).unwrap();
        let plant = grow(&grammar);
        let at_the_surface = ends(&plant).filter(|&end| measure(end) > 0.98).count();
        assert!(ends(&plant).all(|end| measure(end) < 1.001) && at_the_surface > 5, "{shape}: {at_the_surface}");
        assert!(
            grammar.warnings().is_empty() && (5..skeleton(BUSH).count(Part::Leaf)).contains(&plant.count(Part::Leaf)),
            "{shape}"
        );
    }
}

#[test]
fn a_trunk_stays_where_it_leads_into_the_crown_and_a_branch_that_does_not_goes() {
    let plant = skeleton("axiom = F [+F@leaf] F F F F\ncrown.shape = box\ncrown.centre = 0, 3.5, 0");
    let heights = Vec::from_iter(ends(&plant).map(|end| (end.y * 100.0).round() / 100.0));
    assert_eq!((heights, plant.count(Part::Leaf)), (vec![1.0, 2.0, 3.0, 4.0, 4.5], 0));
}

#[test]
fn a_tree_that_grows_by_the_light_fills_its_crown() {
    let text = format!(
        "{}crown.shape = box\ncrown.size = 4, 3, 4\ncrown.centre = 0, 4, 0",
        text_of("assets/plants/tree.lsys")
    );
    let plant = skeleton(&text);
    let corner = |end: Vec3| (end - 4.0 * Vec3::Y).cmpgt(Vec3::ZERO).bitmask();
    let far_out = ends(&plant).filter(|end| end.xz().abs().max_element() > 1.5);
    assert_eq!(std::collections::BTreeSet::from_iter(far_out.map(corner)).len(), 8);
    assert!(ends(&plant).all(|end| end.xz().abs().max_element() < 2.001 && end.y < 5.501));
}

#[test]
fn the_topiary_needs_no_game_and_a_plant_that_does_says_so() {
    let topiary = species("topiary");
    let farthest = ends(&grow(&topiary)).map(|end| end.distance(Vec3::Y)).fold(0.0, f32::max);
    assert!((0.75..0.9).contains(&farthest) && topiary.unanswered_query().is_none(), "{farthest}");
    assert!(species("seeker").unanswered_query().unwrap().message().contains("nothing answers this `?E`"));
}

#[test]
fn a_shape_that_lacks_its_outline_is_an_error() {
    for (settings, expected) in [
        ("crown.shape = profile", "add `crown.profile"),
        ("crown.shape = mesh", "add `crown.mesh"),
        ("crown.shape = box\ncrown.size = 1, 0, 1", "`crown.size`"),
        ("crown.shape = profile\ncrown.profile = 1, 2", "`crown.profile`"),
    ] {
        let error = Grammar::parse(&format!("axiom = F\n{settings}")).unwrap_err().to_string();
        assert!(error.contains(expected), "{error}");
    }
}
