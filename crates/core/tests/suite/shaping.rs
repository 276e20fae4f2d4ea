//! Plants that shape themselves by the light or by a support, and the forms that a scene gives their wood.

use bevy_lsystem_core::glam::{Vec3, Vec3Swizzles};
use bevy_lsystem_core::{Engine, Grammar, Overrides, Part, Shade, Skeleton};

use crate::common::*;

/// The values of each module of this name, in order.
fn values(text: &str, name: &str) -> Vec<Vec<f64>> {
    let word = Engine::new().derive(&Grammar::parse(text).unwrap()).unwrap();
    word.modules().filter(|module| module.symbol == name).map(|module| module.values.to_vec()).collect()
}

#[test]
fn light_is_summed_toward_the_root_and_shared_out_by_the_bias() {
    let text = "axiom = @branch(0, 0) F [@branch(0, 0, 0.5) +F @bud(0, 0) [+F @bud(0, 0)]] FF @bud(0, 0)";
    let close =
        |found: Vec<Vec<f64>>, wanted: &[f64]| found.concat().iter().zip(wanted).all(|(a, b)| (a - b).abs() < 1e-4);
    assert!(close(values(text, "@branch"), &[3.0, 5.0, 2.0, 2.0, 0.5]));
    assert!(close(values(text, "@bud"), &[0.25, 1.0, 0.25, 1.0, 0.5, 1.0]));
}

#[test]
fn a_bud_under_leaves_is_darker_and_is_told_the_way_out() {
    let roof = "[f(2) +(90) f(0.5) @leaf(3) @leaf(3) @leaf(3) | @leaf(1)]";
    let [open, under] = ["", roof]
        .map(|roof| values(&format!("light.cell = 1\naxiom = F(0.1) {roof} @bud(0, 0, 0, 0, 0, 0)"), "@bud").remove(0));
    assert!(open[1] > 0.999 && under[1] < 0.95 && under[2] < -0.01, "{open:?} {under:?}");
    assert!((under[4] - 0.1).abs() < 1e-6 && under[5] == 1.0);
}

#[test]
fn shed_branches_count_toward_the_thickness_of_their_stem() {
    let radii: Vec<_> = skeleton("branch.radii = pipe\nthick = 2\naxiom = F[@shed(3)]F")
        .segments()
        .iter()
        .map(|segment| segment.radius)
        .collect();
    assert_eq!(radii, [1.0, 0.5]);
}

/// Its height over its width, and the height of its lowest leaf over its own.
fn form(skeleton: &Skeleton) -> (f32, f32) {
    let (min, max) = skeleton.bounds().unwrap();
    let geometry = Engine::new().mesh(skeleton).unwrap();
    let leaves =
        geometry.surfaces().iter().filter(|surface| surface.part == Part::Leaf).flat_map(|surface| &surface.positions);
    let mut heights: Vec<_> = leaves.map(|point| point[1]).collect();
    heights.sort_by(f32::total_cmp);
    (2.0 * max.y / (max - min).xz().element_sum(), heights[heights.len() / 50] / max.y)
}

#[test]
fn one_file_gives_a_broad_tree_in_the_open_and_a_tall_one_with_a_bare_trunk_among_neighbours() {
    for name in ["beech", "old_oak"] {
        let open = grow(&species(name));
        let crowded = grow(&species(name).with_overrides(&Overrides::new().with_constant("room", 3.5)).unwrap());
        let ring = [Vec3::X, Vec3::Z, Vec3::NEG_X, Vec3::NEG_Z].into_iter();
        let engine = Engine::new()
            .with_environment(ring.fold(Shade::new(1.0), |shade, side| shade.with_neighbor(&open, 11.0 * side)));
        let in_a_ring = engine.trace(&engine.derive(&species(name)).unwrap()).unwrap();
        let (broad, low) = form(&open);
        for (slender, bare) in [form(&crowded), form(&in_a_ring)] {
            assert!(
                broad < 1.3 && slender > 1.2 * broad && bare > 1.3 * low,
                "{name}: {broad} {low}, {slender} {bare}"
            );
        }
        assert!(height(&crowded) > height(&open));
    }
}

#[test]
fn low_poly_gives_flat_faces_and_a_few_closed_clumps_where_the_leaves_were() {
    for name in ["oak", "spruce", "palm", "daisy"] {
        let text = text_of(&format!("assets/plants/{name}.lsys"));
        let (plain, styled) = (geometry(&text), geometry(&format!("{text}\nplant.low_poly = True")));
        assert!(styled.triangle_count() < 5000, "{name}: {}", styled.triangle_count());
        for surface in styled.surfaces() {
            let mut areas = Vec3::ZERO;
            for corners in
                surface.indices.as_chunks::<3>().0.iter().map(|triangle| triangle.map(|corner| corner as usize))
            {
                let [a, b, c] = corners.map(|corner| Vec3::from(surface.positions[corner]));
                areas += (b - a).cross(c - a);
                assert!(
                    corners
                        .iter()
                        .all(|&corner| (b - a).cross(c - a).normalize().dot(surface.normals[corner].into()) > 0.999)
                );
            }
            assert!(!surface.cutout && (surface.part != Part::Leaf || areas.length() < 1e-2), "{name}: {areas}");
        }
        let [before, after] = [plain, styled].map(|geometry| {
            geometry.surfaces().iter().flat_map(|surface| &surface.positions).map(|at| at[1]).fold(0.0, f32::max)
        });
        assert!((after / before - 1.0).abs() < 0.15, "{name}: {before} and {after}");
    }
}
