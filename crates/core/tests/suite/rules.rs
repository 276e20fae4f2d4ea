//! Runs, local values, `@end`, constants that change, vectors, and forces in the file.

use bevy_lsystem_core::glam::Vec3;
use bevy_lsystem_core::{Engine, Grammar, Overrides};

use crate::common::{farthest, geometry, skeleton};

/// Also as the grammar prints itself.
fn word(text: &str) -> String {
    let grammar = Grammar::parse(&format!("steps = 1\n{text}")).unwrap();
    let [word, again] = [Grammar::parse(&grammar.to_string()).unwrap(), grammar]
        .map(|it| Engine::new().derive(&it).unwrap().to_string());
    assert_eq!(word, again);
    word
}

fn error(text: &str) -> String {
    Grammar::parse(text).and_then(|grammar| Engine::new().derive(&grammar)).unwrap_err().to_string()
}

fn ends(text: &str) -> Vec<Vec3> {
    skeleton(text).segments().iter().map(|segment| segment.end).collect()
}

#[test]
fn a_run_is_replaced_whole_and_the_first_of_two_that_overlap_wins() {
    assert_eq!(word("axiom = A(1)A(2)A(3)[B]A(4)\n(A(x) A(y)) -> C(x + y)"), "C(3)A(3)[B]A(4)");
    assert_eq!(word("axiom = XABCAB\nX < (A B) > C -> D\nB -> E"), "XDCAE");
    assert!(error("axiom = A\n(A B) < C -> D").contains("only the modules that a rule replaces"));
}

#[test]
fn a_local_value_is_drawn_once_for_a_module() {
    assert_eq!(word("axiom = A(2)A(5)\nA(x) : y = x * 2; x = y + 1; y < 9 -> B(x, y)"), "B(5,4)A(5)");
    let halves = word(&format!(
        "axiom = {}\nA : r = random(); r < 0.5 -> B(r < 0.5)\nA : r = random(); r >= 0.5 -> C(r >= 0.5)",
        "A".repeat(400)
    ));
    assert!(!halves.contains(['A', '0']) && (160..240).contains(&halves.matches('B').count()), "{halves}");
}

#[test]
fn the_end_of_a_word_or_a_branch_is_a_context() {
    assert_eq!(word("axiom = AA[AA]A\n@end < A -> L\nA > @end -> R"), "LA[AR]R");
    assert_eq!(word("axiom = A[BC]A[B]\nA > [B @end] -> X"), "A[BC]X[B]");
    assert!(
        error("axiom = A\nA > @end B -> C").contains("nothing lies beyond")
            && error("axiom = @end").contains("only in a context")
    );
}

#[test]
fn a_right_context_reaches_as_far_as_the_file_says() {
    for (reach, expected) in [("branch", "[A]BA[B]C"), ("onward", "[X]BA[B]C"), ("flat", "[X]BX[B]C")] {
        assert_eq!(word(&format!("rules.reach = {reach}\naxiom = [A]BA[B]C\nA > B -> X")), expected);
    }
}

#[test]
fn a_constant_can_change_from_step_to_step() {
    let text = "a = 1\nb = 0\nbefore step: b = b + a\nafter step: a = a * 2\nsteps = 3\naxiom = A\nA -> B(a, b) A";
    assert_eq!(word(text), "B(1,1)B(2,3)B(4,7)A");
    let (engine, grammar) = (Engine::new(), Grammar::parse(text).unwrap());
    let derived = engine.derive(&grammar).unwrap();
    assert_eq!(engine.derive(derived.grammar()).unwrap().to_string(), derived.to_string());
    assert!(engine.step(&derived).unwrap().to_string().ends_with("B(8,15)A"));
    assert!(error("a = 1\nafter step: a = a / 0\naxiom = A").starts_with("<text>:2:13: error: in step 1"));
    assert!(error("before step: rot = 1\naxiom = A").contains("a setting cannot change"));
}

#[test]
fn vectors_add_scale_and_spread_into_a_module() {
    assert_eq!(
        word("axiom = P(vec2(0, 0)) P(4, 8)\nP(vec2 a) > P(vec2 b) -> P(a) P((3 * a + b) / 4, b.y)"),
        "P(0,0)P(1,2,8)P(4,8)"
    );
    let products = "up = vec3(0, 2, 0)\naxiom = A(3, 0, 4)\nA(vec3 v) : n = normalize(up); -> B(length(v), dot(v, up + v), cross(v, n))";
    assert_eq!(word(products), "B(5,25,-4,0,3)");
    assert_eq!(word("axiom = A(normalize(vec2(0, 0)), lerp(vec2(0, 2), vec2(4, 4), 0.5))"), "A(0,0,2,3)");
    let pulled = Grammar::parse("pull = vec2(1, 2)\naxiom = A(pull)")
        .unwrap()
        .with_overrides(&Overrides::new().with_constant("pull.y", 5.0));
    assert!(pulled.unwrap().to_string().starts_with("pull = vec2(1, 5)\n"));
    for (text, words) in [
        ("axiom = A(vec2(1, 2) + vec3(1, 2, 3))", "mixes a `vec2`"),
        ("axiom = A(vec2(1, 2) * random())", "drawn anew"),
        ("axiom = A\nA : vec2(1, 2) -> B", "one number is needed"),
        (&format!("axiom = A({}vec3(1, 2, 3){})", "normalize(".repeat(40), ")".repeat(40)), "too long"),
    ] {
        assert!(error(text).contains(words), "{}", error(text));
    }
}

#[test]
fn lists_and_splines_are_read_by_place() {
    assert_eq!(word("axiom = A(pick(0, 7, 8), pick(1.9, 7, 8))"), "A(7,8)");
    assert!(error("axiom = A(pick(2, 7, 8))").contains("not a number"));
    // The middle point has a weight of 2/3 at its own knot, and the ends hold beyond them.
    let text = "curve(x) = round(1000 * spline(x, 0, 0, 0.5, 3, 1, 0.3))\naxiom = A(curve(-1), curve(0.5), curve(2))";
    assert_eq!(word(text), "A(0,2050,300)");
}

#[test]
fn forces_and_obstacles_in_the_file_shape_a_stem() {
    let stem = |start: &str| *ends(&format!("axiom = @tropism(0.5) {start} FFFFFF")).last().unwrap();
    assert!(stem("@toward(1, 0, 0)").x > 3.0 && stem("@attract(0, 3, -2, 9)").z < -1.0);
    assert_eq!(stem("@attract(20, 3, 0, 9)"), Vec3::Y * 6.0);
    assert_eq!(word("axiom = @obstacle(0, 5, 0, 2) F ?E(0)"), "@obstacle(0,5,0,2)F?E(2)");
}

#[test]
fn the_turtle_aims_droops_joins_and_scales_its_angles() {
    let (half, near) = (0.5_f32.sqrt(), |a: Vec<Vec3>, b: &[Vec3]| a.len() == b.len() && farthest(&a, b) < 1e-5);
    assert!(near(ends("axiom = @aim(0, 0, 3) F"), &[Vec3::Z]));
    assert!(near(ends("axiom = [@droop(1) F] &(90) @droop(pi / 2) F"), &[Vec3::Y, Vec3::NEG_Y]));
    assert!(near(ends("start.roll = 180\naxiom = @angle(0.5) + F"), &[Vec3::new(half, half, 0.0)]));
    let joined = skeleton("axiom = f @anchor f + f @join f @join");
    assert_eq!(
        Vec::from_iter(joined.segments().iter().map(|it| (it.start.x, it.start.y, it.end.x))),
        [(0.0, 1.0, -1.0), (-1.0, 2.0, -2.0)]
    );
    assert_eq!(skeleton("thick = 2\naxiom = @ball").bounds(), Some((Vec3::NEG_Y, Vec3::Y)));
    assert_eq!(skeleton("thick.pixels = 100\nthick = 4\naxiom = F(50)").segments()[0].radius, 1.0);
}

#[test]
fn ink_counts_through_the_palette() {
    let color = |word: &str| {
        geometry(&format!("ink.palette = \"ff0000 #0000ff\"\nink.start = 1\naxiom = {word} F")).surfaces()[0].colors[0]
    };
    assert!(color("@ink(0)")[0] > 200 && color("@ink(1)")[2] > 200);
    assert!(color("@hue(1)") == color("@ink(0)") && color("@ink(-1)") == color("@ink(1)"));
}
