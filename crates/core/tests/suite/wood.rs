//! Wood from close by: forks, ends and moss, and a budget of triangles.

use std::collections::HashMap;

use bevy_lsystem_core::glam::{Vec3, Vec3Swizzles};
use bevy_lsystem_core::host::bake::{BakedPlant, Baker, LevelSet, Parts, TextureFiles};
use bevy_lsystem_core::host::work::without_pauses;
use bevy_lsystem_core::{Engine, Grammar, Part, Surface};
use proptest::prelude::*;

use crate::common::*;
use crate::words::any_word;

fn bake(text: &str, parts: Parts) -> BakedPlant {
    let grammar = Grammar::parse(text).unwrap();
    without_pauses(Baker::default().bake(&Engine::new(), &grammar, parts, &TextureFiles::new())).unwrap()
}

fn bark_in_scene(text: &str) -> Surface {
    bake(text, Parts::drawn(None)).meshes.remove(0).surface
}

fn bark(text: &str) -> Surface {
    geometry(text).into_surfaces().remove(0)
}

fn vertices(surface: &Surface) -> impl Iterator<Item = (Vec3, Vec3, [u8; 4])> + Clone {
    (0..surface.positions.len())
        .map(|at| (surface.positions[at].into(), surface.normals[at].into(), surface.colors[at]))
}

fn is_closed(surface: &Surface) -> bool {
    let mut edges = HashMap::new();
    for triangle in triangles(surface) {
        let corners = triangle.map(|index| (1e4 * Vec3::from(surface.positions[index])).round().as_ivec3());
        (0..3).for_each(|side| *edges.entry((corners[side], corners[(side + 1) % 3])).or_insert(0) += 1);
    }
    edges.iter().all(|(&(from, to), count)| edges.get(&(to, from)) == Some(count))
}

#[test]
fn a_branch_leaves_its_parent_with_the_parents_normals() {
    for (angle, diameter) in [(90, 0.1), (50, 0.2), (30, 0.3)] {
        let sharpest = |collar: u8| {
            let text = format!("detail = 24\nbark.collar = {collar}\naxiom = !(0.4)FF[+({angle})!({diameter})FF]FF");
            let bark = bark_in_scene(&text);
            // Each edge that goes out through the trunk's surface, with the angle that the light meets there.
            let edges = triangles(&bark).flat_map(|[a, b, c]| [[a, b], [b, c], [c, a]]);
            let corners = edges.filter_map(|edge| {
                let [(from, before), (to, after)] =
                    edge.map(|at| (Vec3::from(bark.positions[at]), Vec3::from(bark.normals[at])));
                let [inner, outer] = [from, to].map(|point| point.xz().length() - 0.201);
                let share = (inner < 0.0 && outer > 0.0).then_some(inner / (inner - outer))?;
                Some(before.lerp(after, share).angle_between(from.lerp(to, share).with_y(0.0)).to_degrees())
            });
            corners.reduce(f32::max).unwrap()
        };
        assert!(sharpest(0) > 80.0 && sharpest(1) < 30.0, "{angle}: {} and {}", sharpest(0), sharpest(1));
    }
}

#[test]
fn a_tall_trees_trunk_is_round_and_lumpy_and_has_roots() {
    let bark = bark_in_scene("bark.pattern = furrowed\nbark.flare = 0.4\nthick = 0.3\naxiom = F(1.5)F(30)");
    let radii = |height: f32| {
        let ring = vertices(&bark).filter(|(at, ..)| (at.y - height).abs() < 1e-3).map(|(at, ..)| at.xz().length());
        (ring.clone().count(), ring.clone().fold(0.0, f32::max) / ring.fold(f32::MAX, f32::min))
    };
    let [(_, at_the_ground), (sides, at_the_eyes)] = [0.0, 1.5].map(radii);
    assert!(sides > 20 && (1.02..1.2).contains(&at_the_eyes) && at_the_ground > 1.6, "{at_the_eyes} {at_the_ground}");
}

#[test]
fn sawn_and_broken_wood_is_closed_at_both_ends_and_a_hollow_shows_there() {
    for (ending, sides, hollow) in [("@sawn", 24, 0.0), ("@sawn", 5, 0.5), ("@broken", 24, 0.5), ("@dead", 5, 0.0)] {
        let log = bark(&format!("detail = {sides}\nwood.hollow = {hollow}\nthick = 0.4\naxiom = {ending} -FFF"));
        assert!(is_finite(&log) && is_closed(&log), "{ending} {sides}");
        let along = || vertices(&log).map(|(at, ..)| at.x.abs());
        assert_eq!(along().any(|x| x > 3.05), ending != "@sawn", "{ending}");
        let is_in_a_pit = |(at, ..): (Vec3, _, _)| at.yz().length() < 0.01 && (0.2..2.8).contains(&at.x.abs());
        assert_eq!(vertices(&log).any(is_in_a_pit), hollow > 0.0, "{ending}");
    }
}

#[test]
fn a_sawn_end_shows_its_rings() {
    let stump = bark("thick = 0.4\naxiom = @sawn F");
    let is_on_one_spoke = |(at, normal, _): &(Vec3, Vec3, _)| normal.y > 0.99 && at.z.abs() < 1e-5 && at.x < 0.0;
    let mut spoke = Vec::from_iter(vertices(&stump).filter(is_on_one_spoke));
    spoke.sort_by(|a, b| a.0.x.total_cmp(&b.0.x));
    let dark_rings = spoke.windows(3).filter(|it| it[1].2[0] + 15 < it[0].2[0].min(it[2].2[0])).count();
    assert!(dark_rings > 10, "{dark_rings}");
}

#[test]
fn dead_wood_is_grey_only_on_its_own_branch() {
    let bark = bark("bark.color = 0.6, 0.3, 0.1\nplant.occlusion = 0\naxiom = F[@dead -!(0.1)F]F");
    let redness = |is_there: fn(Vec3) -> bool| {
        let there = vertices(&bark).filter(|(at, ..)| is_there(*at));
        there.map(|(.., [red, _, blue, _])| red.saturating_sub(blue)).max().unwrap()
    };
    assert!(redness(|at| at.y > 1.9) > 120 && redness(|at| at.x.abs() > 0.9) < 80);
}

#[test]
fn moss_grows_low_down_and_on_top() {
    let green_share = |text: &str, is_there: &dyn Fn(Vec3, Vec3) -> bool| {
        let bark = bark(&format!("detail = 20\nlen = 0.2\nthick = 0.4\nbark.color = 0.6, 0.3, 0.3\n{text}"));
        let there = vertices(&bark).filter(|&(at, normal, _)| is_there(at, normal));
        there.clone().filter(|(.., [red, green, ..])| green > red).count() as f32 / there.count() as f32
    };
    let [trunk, log] = ["", "f(5)-"].map(|start| format!("bark.moss = 0.6\naxiom = {start}{}", "F".repeat(30)));
    let [low, high] = [0.0..0.5, 4.0..5.5].map(|heights| green_share(&trunk, &|at, _| heights.contains(&at.y)));
    let [top, underside] = [1.0, -1.0].map(|side| green_share(&log, &|_, normal| side * normal.y > 0.7));
    assert!(low > 0.3 && high < 0.2 * low && top > 0.3 && underside < 0.1 * top, "{low} {high} {top} {underside}");
    assert_eq!(green_share("axiom = FF", &|_, _| true), 0.0);
}

#[test]
fn a_budget_is_kept_at_every_level_and_mostly_used_and_the_leaves_keep_their_area() {
    let leaf_area = |surfaces: &[Surface]| -> f32 {
        let leaves = surfaces.iter().filter(|surface| surface.part == Part::Leaf);
        leaves.flat_map(|leaves| triangles(leaves).map(|triangle| area(leaves, triangle).length())).sum()
    };
    for name in ["oak", "bush", "fern"] {
        let whole = geometry(&text_of(&format!("assets/plants/{name}.lsys")));
        for budget in [whole.triangle_count() / 2, whole.triangle_count() / 8] {
            let text = format!("{}\nplant.triangles = {budget}", text_of(&format!("assets/plants/{name}.lsys")));
            let lean = geometry(&text);
            assert!((budget * 7 / 10..=budget).contains(&lean.triangle_count()), "{name}: {}", lean.triangle_count());
            let kept = leaf_area(lean.surfaces()) / leaf_area(whole.surfaces());
            assert!((0.75..1.25).contains(&kept), "{name} in {budget}: {kept}");
            let plant = bake(&text, Parts::drawn(Some(LevelSet::Single)));
            for level in 0..3 {
                let meshes = plant.meshes.iter().filter(|mesh| mesh.levels.contains(&level));
                let triangles: usize = meshes.map(|mesh| mesh.surface.indices.len() / 3).sum();
                assert!((1..=budget).contains(&triangles), "{name} in {budget}, level {level}: {triangles}");
            }
        }
    }
}

#[test]
fn a_budget_that_is_too_small_or_unused_says_so() {
    let error = Engine::new().mesh(&skeleton("axiom = F\nplant.triangles = 2")).unwrap_err().to_string();
    assert!(error.contains(":2:") && error.contains("raise `plant.triangles` to"), "{error}");
    let oak = |budget: &str| {
        Engine::new().mesh(&skeleton(&format!("{}\nplant.triangles = {budget}", text_of("assets/plants/oak.lsys"))))
    };
    let error = oak("1").unwrap_err().to_string();
    let advised = error.split("`plant.triangles` to ").nth(1).and_then(|rest| rest.split(' ').next()).unwrap();
    assert!(oak(advised).is_ok(), "{error}");
    let grammar = Grammar::parse("axiom = F\nplant.low_poly = True\nplant.triangles = 9").unwrap();
    assert!(grammar.warnings()[0].message().contains("`plant.triangles` is not used"));
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn any_word_gives_finite_wood_in_a_scene(word in any_word(), start in prop::sample::select(&[
        "", "@dead", "@sawn", "@broken",
    ][..]), setting in prop::sample::select(&[
        "", "detail = 2", "detail = 9", "bark.flare = 4", "branch.smooth = campr", "thick = 0", "thick = 9",
        "bark.collar = 4", "plant.low_poly = True",
    ][..])) {
        let text = format!("{setting}\nbark.lumps = 0.4\nbark.moss = 1\nwood.hollow = 0.8\naxiom = {start} {word}");
        prop_assert!(bake(&text, Parts::drawn(None)).meshes.iter().all(|mesh| is_finite(&mesh.surface)));
    }
}

#[test]
fn twigs_are_drawn_as_thin_as_the_file_says_and_the_trunk_and_the_skeleton_stay() {
    let tree = "steps = 6\nthick = 0.8\nrot = 30\nbranch.radii = pipe\naxiom = FA\nA -> [+FA][-FA]\n";
    // The radius of a twig in the skeleton, and how wide the foot of the trunk and the tip of that twig are drawn.
    let widths = |text: &str| {
        let (skeleton, geometry) = (skeleton(text), geometry(text));
        let ways_from =
            |centre: Vec3| geometry.surfaces()[0].positions.iter().map(move |&at| centre.distance(at.into()));
        let width_at = |centre, within: f32| 2.0 * ways_from(centre).filter(|&way| way < within).fold(0.0, f32::max);
        let twig = skeleton.segments().iter().min_by(|a, b| a.radius.total_cmp(&b.radius)).unwrap();
        (twig.radius, width_at(Vec3::ZERO, 0.5), width_at(twig.end, 0.06))
    };
    let (grown, thin) = (widths(tree), widths(&format!("{tree}bark.thinnest = 0.01")));
    assert_eq!((thin.0, thin.1), (grown.0, grown.1));
    assert!(grown.2 > 0.05 && (0.004..0.011).contains(&thin.2), "{grown:?} {thin:?}");
    assert_eq!(widths(&format!("{tree}bark.thinnest = 0.5")), grown);
}
