//! Each smoothing scheme against its closed form.

use bevy_lsystem_core::Part;
use bevy_lsystem_core::glam::Vec3;

use crate::common::{farthest, skeleton, text_of};

const CONTROL: [Vec3; 4] = [Vec3::ZERO, Vec3::new(1.0, 3.0, 0.0), Vec3::new(4.0, 3.0, 0.0), Vec3::new(5.0, 0.0, 0.0)];

fn points_of(text: &str) -> Vec<Vec3> {
    let skeleton = skeleton(text);
    [skeleton.segments()[0].start].into_iter().chain(skeleton.segments().iter().map(|segment| segment.end)).collect()
}

fn smoothed(scheme: &str, steps: u32) -> Vec<Vec3> {
    let points = points_of(&format!(
        "branch.smooth = {scheme}\nbranch.smooth_steps = {steps}\naxiom = @to(1,3,0) @to(4,3,0) @to(5,0,0)"
    ));
    assert_eq!([points[0], points[points.len() - 1]], [CONTROL[0], CONTROL[3]]);
    points
}

fn blend(points: &[Vec3], weights: &[f32]) -> Vec3 {
    points.iter().zip(weights).map(|(&point, &weight)| point * weight).sum()
}

fn bezier(points: [Vec3; 4], t: f32) -> Vec3 {
    let s = 1.0 - t;
    blend(&points, &[s * s * s, 3.0 * s * s * t, 3.0 * s * t * t, t * t * t])
}

fn sample(count: usize, curve: impl Fn(f32) -> Vec3) -> Vec<Vec3> {
    (0..count).map(|index| curve(index as f32 / (count - 1) as f32)).collect()
}

#[test]
fn chaikin_tends_to_the_quadratic_b_spline() {
    let curve = smoothed("chaikin", 7);
    for exact in sample(9, |t| blend(&CONTROL, &[0.5 * (1.0 - t).powi(2), 0.5 + t - t * t, 0.5 * t * t])) {
        // The middle of each side of the finer polygon is on the limit curve.
        assert!(curve.windows(2).any(|side| side[0].midpoint(side[1]).distance(exact) < 1e-4));
    }
}

#[test]
fn bspline_is_the_uniform_cubic_b_spline() {
    let basis =
        |t: f32| [(1.0 - t).powi(3), 3.0 * t * t * (t - 2.0) + 4.0, 3.0 * t * (1.0 + t - t * t) + 1.0, t.powi(3)];
    assert!(farthest(&smoothed("bspline", 3)[8..=16], &sample(9, |t| blend(&CONTROL, &basis(t)) / 6.0)) < 1e-5);
}

#[test]
fn bezier_has_the_ends_and_tangents_of_its_tension() {
    let [p0, p1, p2, p3] = CONTROL;
    let (start, end) = ((p0 + 4.0 * p1 + p2) / 6.0, (p1 + 4.0 * p2 + p3) / 6.0);
    let cubic = [start, start + 0.9 * (p2 - p0) / 3.0, end - 0.9 * (p3 - p1) / 3.0, end];
    assert!(farthest(&smoothed("bezier\nbranch.tension = 0.9", 3)[8..=16], &sample(9, |t| bezier(cubic, t))) < 1e-5);
}

#[test]
fn four_point_reproduces_a_cubic() {
    let cubic = |x: f32| Vec3::new(x, 0.02 * x * x * x - 0.1 * x * x, 0.0);
    let word: String = (1..8).map(|x| format!("@to({x}, {}, 0)", cubic(x as f32).y)).collect();
    let curve = points_of(&format!("branch.smooth = four_point\nbranch.smooth_steps = 3\naxiom = {word}"));
    assert!(farthest(&curve[24..=32], &sample(9, |t| cubic(3.0 + t))) < 1e-5);
}

#[test]
fn campr_is_its_grammar_and_errs_as_the_docs_say() {
    let by_rules = points_of(&format!("steps = 3\n{}", text_of("tests/cases/open/bezier_by_subdivision.lsys")));
    assert!(farthest(&smoothed("campr", 3), &by_rules) < 1e-5);
    let errors = (1..=5).map(|steps| {
        let curve = smoothed("campr", steps);
        let exact = sample(curve.len(), |t| bezier(CONTROL, t));
        format!(
            " {:.3} |",
            curve.iter().zip(exact).map(|(point, exact)| point.distance(exact)).sum::<f32>() / curve.len() as f32
        )
    });
    let row = format!("| mean error |{}", errors.collect::<String>());
    assert!(text_of("docs/curves.md").contains(&row), "{row}");
}

#[test]
fn a_fork_stays_attached_and_is_smooth_along_both_ways() {
    for scheme in ["chaikin", "bspline", "four_point", "bezier", "campr"] {
        let word = "rot = 50\naxiom = F-(20)F[+F+(20)F]-(20)FF";
        let (plain, smooth) =
            (skeleton(word), skeleton(&format!("branch.smooth = {scheme}\nbranch.smooth_steps = 4\n{word}")));
        let segments = smooth.segments();
        for (segment, parent) in segments.iter().filter_map(|segment| Some((segment, &segments[segment.parent()?]))) {
            assert_eq!(segment.start, parent.end);
            assert!((segment.end - segment.start).angle_between(parent.end - parent.start) < 0.4, "{scheme}");
        }
        assert!([3, 5].iter().all(|&tip| segments.iter().any(|segment| segment.end == plain.segments()[tip].end)));
        assert_eq!((smooth.count(Part::Bark), smooth.length()), (6, plain.length()));
    }
}

#[test]
fn pipe_radii_add_up_in_cross_section() {
    let skeleton = skeleton("thick = 4\nbranch.radii = pipe\naxiom = !(9)F[+F]F[+F][-F]F");
    let areas: Vec<_> = skeleton.segments().iter().map(|segment| segment.radius.powi(2).round()).collect();
    assert_eq!(areas, [4.0, 1.0, 3.0, 1.0, 1.0, 1.0]);
}
