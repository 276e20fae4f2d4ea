//! What each construct does.

use bevy_lsystem_core::glam::{Quat, Vec3};
use proptest::prelude::*;

use super::*;
use crate::common::seeded;

const POINT: &str = "using P = struct { int x; float y; }; using Q = struct { P p; collection c; };";

/// Runs each body as `init`, in which `out` appends a symbol.
fn check(definitions: &str, cases: &[(&str, &str)]) {
    for (body, wanted) in cases {
        let text = format!("{definitions} int init() {{ {body} }}").replace("out(", "appendSymbol(");
        assert_eq!(run(&text).to_string(), format!("[{wanted}]"), "{text}");
    }
}

#[test]
fn operators_bind_in_procgens_order_and_warn_where_c_differs() {
    for (expression, wanted, warnings) in [
        ("24 / 2 * 3", "4", 1),
        ("17 % 5 * 2", "7", 1),
        ("17 % 10 / 2", "2", 1),
        ("true || false && false", "false", 1),
        ("true || 1 < 2 && false", "false", 1),
        ("(24 / 2) * 3", "36", 0),
        ("3 * 24 / 16 % 3", "1", 0),
        ("24 / 2 + 1 * 3", "15", 0),
        ("24 / 4 / 2 - 1 - 1", "1", 0),
        ("false && true || true", "true", 0),
        ("1 + 1 < 3 == 2 >= 2", "true", 0),
        ("-2 * -3 - +1", "5", 0),
        ("!true == !1", "true", 0),
    ] {
        let text = format!("int init() {{ appendSymbol({expression}); }}");
        assert_eq!(run(&text).to_string(), format!("[{wanted}]"), "{expression}");
        assert_eq!(Script::parse(&text).unwrap().warnings().len(), warnings, "{expression}");
    }
}

#[test]
fn numbers_strings_and_casts() {
    check(
        "using real = float;",
        &[
            ("out(7 / 2); out(-7 % 2); out(7.0 / 2); out(7 - 0.5); out(5.5 % 2);", "3,-1,3.5,6.5,1.5"),
            ("out(2147483647 + 1); out(16777216.0 + 1 == 16777216.0); out(1.5e2);", "-2147483648,true,150.0"),
            ("out(1 <= 1); out(1 < 1); out(1.0 >= 2); out(2 > 1); out(1 != 1.0);", "true,false,false,true,false"),
            (
                "out((int)(-2.9)); out((float) 1 / 2); out(int(2.5)); out((bool)(0.5)); out((real)(1));",
                "-2,0.5,2,true,1.0",
            ),
            ("float a = 1; bool b = 2; real c; out(a); out(b); out(c);", "1.0,true,0.0"),
            (
                r#"string s = "a\"\\\n"; s += "é" + (string)(2); out(s); out(s == "a"); out("// /*" != "");"#,
                r#""a\"\\\né2",false,true"#,
            ),
            (
                "out(sin(0)); out(cos(0)); out(sqrt(9)); out(floor(-0.5)); out(pow(2, 3)); out(atan2(0, 1));",
                "0.0,1.0,3.0,-1.0,8.0,0.0",
            ),
            ("int 2d = 1; /* a\n* b */ int size_1 = 2; // c\n out(2d + size_1);", "3"),
        ],
    );
}

#[test]
fn structures_and_collections_are_copied() {
    check(
        POINT,
        &[
            ("Q q; out(q);", r#"{"_type":"Q","p":{"_type":"P","x":0,"y":0.0},"c":null}"#),
            (
                "Q a; Q b = a; b.p.x += 2; b.p.x *= 4; b.p.x -= 2; b.p.x /= 2; out(a.p.x); out(b.p.x); out(P(1, 2).y);",
                "0,3,2.0",
            ),
            (
                "collection c = collection(1, 2.5); c.insert(true); c.del(0); out(c); out(c.size()); out(c.at(1));",
                "[2.5,true],2,true",
            ),
            ("Q q; q.c.insert(1); out(q.c); q.c.at(0) = 5; q.c.insert(q.c); out(q.c);", "[1],[5,[5]]"),
            ("any a; out(a); a = P(3, 0); out(convert<P>(a).x); a = 1; out(a);", r#""any (empty)",3,1"#),
            (
                "any a = 1.0; out(typeid(a) == typeid<float>); out(typeid<a> == typeid<int>); out(typeid<P> == typeid<Q>);",
                "true,false,false",
            ),
        ],
    );
}

#[test]
fn functions_and_flow() {
    let functions = "int fact(int n) { if (n < 2) { return 1; } return n * fact(n - 1); }
        int sign(int n) { if (n < 0) { return -1; } else if (n == 0) { return 0; } else { return later(); } }
        int later() { return 1; }
        void change(collection c) { c.insert(1); count += 1; return; count = 99; }
        float first(collection c) { return c.at(0); }
        bool loud() { out(9); return true; }
        parameter int count; parameter float half = 1 / 2.0; parameter float twice = half * 4;";
    check(
        functions,
        &[
            ("out(fact(10)); out(sign(-4)); out(sign(0)); out(sign(4));", "3628800,-1,0,1"),
            (
                "collection c; change(c); change(c); out(c.size()); out(count); out(twice); out(first(collection(0.5)));",
                "0,2,2.0,0.5",
            ),
            ("int i = 0; while (i < 3) { int fresh; fresh += i; out(fresh); i += 1; }", "0,1,2"),
            ("int count = 5; { int count = count + 1; out(count); } out(count);", "6,5"),
            ("out(false && loud()); out(true || loud()); out(true && loud());", "false,true,9,true"),
        ],
    );
}

#[test]
fn deriving_ends_at_the_maximum_or_when_no_rule_applies() {
    let rules = "using down = rule int { return this > 0; } { out(this - 1); out(0.5); };
        using erase = rule bool { return this; } { }";
    check(
        rules,
        &[
            ("out(2); out(true); out(false);", "0,0.5,0.5,false"),
            ("out(2); setMaximumIterations(1);", "1,0.5"),
            ("out(2); setMaximumIterations(0);", "2"),
            ("out(2); setMaximumIterations(-1);", "0,0.5,0.5"),
        ],
    );
    let text = format!("{rules} int init() {{ out(3); setMaximumIterations(1); }}").replace("out(", "appendSymbol(");
    assert_eq!([2, 9].map(|steps| try_run(&text, &Inputs::new().with_steps(steps)).unwrap().step()), [2, 3]);
}

#[test]
fn rules_see_their_neighbours_and_ancestors() {
    let sum = "using pair = rule int { return hasSymbol(getCurrentStringId(), getCurrentPosition() + 1); } {
        out(this + convert<int>(getSymbol(0, getCurrentPosition() + 1))); skipSymbol(); };";
    check(sum, &[("out(1); out(2); out(3); out(4); out(5); setMaximumIterations(1);", "3,7,5")]);
    check("using eat = rule bool { return true; } { skipSymbol(2); };", &[("out(true); out(1); out(2); out(3);", "3")]);
    let family = "using split = rule int { return true; } { out(0.5); out(true); };
        using ask = rule bool { return true; } {
            int id = getCurrentStringId();
            out(collection(id, getSymbol(id - 1, getParent(id, getCurrentPosition())), getParent(id, 9), hasSymbol(id, -1)));
        };";
    check(family, &[("out(7); out(8);", "0.5,[2,7,-1,false],0.5,[2,8,-1,false]")]);
    let root = "using ask = rule bool { return true; } { out(getParent(1, getCurrentPosition())); };";
    check(root, &[("out(true); out(true);", "0,0")]);
}

#[test]
fn the_rules_that_apply_are_equally_likely_and_a_seed_repeats() {
    let text = "using a = rule bool { return true; } { appendSymbol(0); }; using b = rule bool { return true; } { appendSymbol(1); };
        using never = rule bool { return false; } { appendSymbol(3); }; using c = rule bool { return true; } { appendSymbol(2); };
        int init() { setRandomSeed(1); int i = 0; while (i < 3000) { appendSymbol(true); i += 1; } }";
    let picks = |text: &str, seed| -> Vec<usize> {
        try_run(text, &Inputs::new().with_seed(seed)).unwrap().symbols().map(|symbol| symbol.read().unwrap()).collect()
    };
    let first = picks(text, 0);
    assert!((0..3).all(|rule| (900..1100).contains(&first.iter().filter(|&&drawn| drawn == rule).count())));
    assert!(
        first == picks(text, 0) && first != picks(text, 1) && first != picks(&text.replace("Seed(1)", "Seed(2)"), 0)
    );

    let draws = run("int init() { int i = 0; while (i < 999) { appendSymbol(uniform(2, 4) - random()); i += 1; } }");
    let draws: Vec<f32> = draws.symbols().map(|symbol| symbol.read().unwrap()).collect();
    assert!(
        draws.iter().all(|draw| (1.0..4.0).contains(draw)) && (draws.iter().sum::<f32>() / 999.0 - 2.5).abs() < 0.1
    );
}

#[test]
fn a_scripts_own_names_hide_the_preludes_and_the_built_in_ones() {
    let script_text = "using vec3 = struct { int n; }; int min(int a) { return 1; } float sin(float a) { return 2; }";
    check(
        script_text,
        &[("out(vec3(1)); out(min(0)); out(sin(0)); out(yaw(0).y);", r#"{"_type":"vec3","n":1},1,2.0,0.0"#)],
    );
}

proptest! {
    #![proptest_config(seeded(32))]

    #[test]
    fn the_prelude_turns_vectors_as_glam_does(a in [0.1..9_f32, -9.0..9_f32, -9.0..9_f32], degrees in -360.0..360_f32) {
        let text = "parameter vec3 a; parameter float degrees; int init() {
            appendSymbol(rotate(then(turn(a, degrees), yaw(30)), mix(a, cross(a, vec3(0, 1, 0)), abs(min(-0.25, 1)))));
            appendSymbol(rotate(upright(), normalize(a))); }";
        let a = Vec3::from(a);
        let result = try_run(text, &Inputs::new().with_parameter("a", a).with_parameter("degrees", degrees)).unwrap();
        let turn = Quat::from_rotation_y(30_f32.to_radians()) * Quat::from_axis_angle(a.normalize(), degrees.to_radians());
        for (symbol, wanted) in result.symbols().zip([turn * a.lerp(a.cross(Vec3::Y), 0.25), a.normalize()]) {
            prop_assert!(symbol.read::<Vec3>().unwrap().abs_diff_eq(wanted, 1e-4));
        }
    }
}
