//! Each reader's turtle and rules, and how a format is chosen.

use bevy_lsystem_core::glam::Vec3;
use bevy_lsystem_core::{Engine, Export, Format, Grammar, Part};

use crate::common::*;
use crate::formats::{ends, flat, warnings, word};

fn assert_near(found: &[Vec3], expected: &[Vec3]) {
    assert!(found.len() == expected.len() && farthest(found, expected) < 1e-4, "{found:?}");
}

fn radii(text: &str) -> Vec<f32> {
    grow(&read(text)).segments().iter().map(|segment| (segment.radius * 1e4).round() / 1e4).collect()
}

#[test]
fn each_sample_is_taken_for_its_own_format() {
    use Format::*;
    let formats = SAMPLES.map(|name| read(sample(name)).format());
    assert_eq!(
        formats,
        [PlantFile, MyLsystem, Fractint, Cpfg, Textbook, Symbios, Leech, LParser, LPy, Houdini, Inkscape]
    );
    assert!(Format::ALL.iter().all(|format| *format == Lsys || formats.contains(format)));
}

#[test]
fn leech_has_edges_widths_in_hundredths_and_chances_that_may_erase() {
    assert_near(&ends("#define maxgen 1\nSTART : Fl\np1 : Fl -> Fl+Fr"), &flat(&[(0.0, 1.0), (-1.0, 1.0)]));
    assert_eq!(radii("#define maxgen 0\n#define width 10\nSTART : F!(3)F"), [0.05, 0.15]);
    let chances = word(&format!("#define maxgen 1\nSTART : {}\np1 : A -> (.25) B\n -> (.25) C", "A".repeat(1000)), 1);
    assert!((430..570).contains(&chances.len()) && chances.contains('B') && chances.contains('C'));
    assert_eq!(word("#define d sin(30)\nSTART : A(1)A\np1 : A(x) : x = 1 -> B(d<0.51)\np2 : A(x) -> C", 1), "B(1)A");
}

#[test]
fn lparser_scales_thickness_with_length_and_hands_a_number_on() {
    let text = "recursion 0\nangle 180\nthickness 20\naxiom F'(.5)F:(.5)+Z";
    assert_near(&ends(text), &flat(&[(0.0, 1.0), (0.0, 1.5), (-0.25, 1.5)]));
    assert_eq!(radii(text), [0.1, 0.05, 0.025]);
    assert_near(&ends("recursion 1\naxiom A(3)A\nrule A = gF"), &flat(&[(0.0, 4.0), (0.0, 6.0)]));
    assert_near(&ends("1 # steps\n90\n10\nA\nA=F+F\n@\nanything"), &flat(&[(0.0, 1.0), (-1.0, 1.0)]));
}

#[test]
fn lpy_follows_each_way_through_a_production() {
    let model = |body: &str| format!("k = 2\nk *= 2\nAxiom: A(1)A(5)A(9)\nproduction:\nA(x):\n{body}\nendlsystem");
    assert_eq!(
        word(&model("  if 0 < x < k: produce B\n  elif not x > 6 and k:\n    x += 1\n    produce C(x)"), 1),
        "BC(6)A(9)"
    );
    assert_eq!(
        word(&model("  nproduce B(x)\n  if x > k: x = 0 if x > 6 else 7\n  nproduce C(x)"), 1),
        "B(1)C(1)B(5)C(7)B(9)C(0)"
    );
    let drawn = word(
        &format!("Axiom: {}\nproduction:\nA:\n  if random() < 0.5: produce B\n  else: produce C", "A".repeat(200)),
        1,
    );
    assert!(!drawn.contains('A') && drawn.contains('B') && drawn.contains('C'));
    // Its z is up.
    assert_eq!(word("Axiom: F(2)?P(0,0,0)\nproduction:\n?P(x,y,z) --> B(z)", 1), "F(2)B(2)");
    assert_near(&ends("Axiom: LineTo(1,2,3)\nproduction:\nendlsystem"), &[Vec3::new(2.0, 3.0, 1.0)]);
}

#[test]
fn houdini_turns_right_at_a_plus_and_inkscape_draws_six_letters() {
    assert_near(
        &ends("Premise: F+\"F-H\nAngle: 90\nStep Size: 2\nGenerations: 0"),
        &flat(&[(0.0, 2.0), (1.0, 2.0), (1.0, 2.5)]),
    );
    assert_eq!(word("premise A(1)\nrule1 A(k):k==1=B(k+b)", 1), "B(1.9)");
    let some = word(&format!("Premise: {}\nA=B:0.25", "A".repeat(1000)), 1);
    assert!((200..300).contains(&some.matches('B').count()) && some.len() == 1000);
    let fields = "Axiom: A+G-CX\nRules: Y=Y\nOrder: 0\nLeft angle: 90\nRight angle: 180";
    assert_near(&ends(fields), &flat(&[(0.0, 1.0), (0.0, 1.0)]));
}

#[test]
fn cpfg_runs_its_blocks_its_conditions_and_its_sub_systems() {
    assert_near(&ends(&cpfg("Axiom: +(90)F")), &[Vec3::X]);
    let blocks =
        "Axiom: A(1)A(5)\nA(x) : {y = x * 2;} y > 0 {if (y > 4) {y = 4; z = 1;} else {z = x > 0 ? 2 : 3;}} --> B(y,z)";
    assert_eq!(word(&cpfg(blocks), 1), "B(2,2)B(4,1)");
    assert_eq!(
        word(&cpfg("Start: {n = 1;}\nStartEach: {n = n * 3;}\nEndEach: {n = n - 1;}\nAxiom: A\nA --> B(n)A"), 2),
        "B(3)B(6)A"
    );
    assert_eq!(word(&cpfg("Define: {array a[2][2] = {1, 2, 3, 4};}\nAxiom: A(a[1][0],a[0,1])"), 0), "A(3,2)");
    assert_eq!(
        word(
            &cpfg("#define K 2\n#if K == 1\nAxiom: A\n#elif defined(K) && K > 1\nAxiom: B\n#else\nAxiom: C\n#endif"),
            0
        ),
        "B"
    );
    assert_eq!(word(&cpfg("Axiom: A[BC]A[B]\nA > [B] --> X"), 1), "A[BC]X[B]");
    let nested = cpfg("Axiom: A?(2,3)A$\nA --> F") + "Lsystem: 2\nAxiom: A\nA --> +(90)F(2)\nendlsystem";
    assert_near(&ends(&nested), &flat(&[(0.0, 1.0), (6.0, 1.0)]));
    assert!(
        warnings(&cpfg("Start: {n = 0;}\nAxiom: F\nF : 1 {n = n + 1; printf(\"%f\", n);} --> FF"))
            .contains("`printf` is passed over")
    );
}

#[test]
fn a_cpfg_model_brings_its_functions_surfaces_and_colours() {
    let grammar = Engine::new().open(project("crates/core/tests/formats/frond/frond.l")).unwrap();
    let plant = grow(&grammar);
    assert!(grammar.warnings().is_empty() && (plant.segments().len(), plant.count(Part::Leaf)) == (6, 12));
    // The first leaflets are the longest: 2 long, at 50° from the stem.
    assert!((plant.bounds().unwrap().1.x - 2.0 * 50_f32.to_radians().sin()).abs() < 0.03);
    let [red, green, ..] = Engine::new().mesh(&plant).unwrap().surfaces()[1].colors[0];
    assert!(green > 3 * red && is_same(&plant, &grow(&read(grammar.to_string()))));
}

#[test]
fn a_cpfg_variable_may_have_the_name_of_a_function() {
    let name = project("crates/core/tests/formats/frond/frond.l");
    for block in ["profile = 2;", "x = 1; profile = 2;", "if (1) {x = 1;} profile = 2;"] {
        let text = format!("Lsystem: 1\nderivation length: 1\nAxiom: A\nA : 1 {{{block}}} --> F(profile * func(1, 0))");
        let grammar = Engine::new().read(name.to_str().unwrap(), text.as_bytes()).unwrap();
        assert!((grow(&grammar).length() - 2.0).abs() < 1e-4, "{block}");
    }
}

#[test]
fn mylsystem_is_written_where_the_grammar_fits() {
    let (folder, engine) = (tempfile::tempdir().unwrap(), Engine::new());
    let path = folder.path().join("plant.xml");
    let save = |grammar: &Grammar| Export::new().save(&engine, &engine.derive(grammar).unwrap(), &path);
    let shrub = read(sample("shrub.xml"));
    save(&shrub).unwrap();
    assert!(is_same(&grow(&engine.open(&path).unwrap()), &grow(&shrub)));
    save(&read("# <A & B>\naxiom = F&F")).unwrap();
    assert!(engine.open(&path).unwrap().to_string().starts_with("# <A & B>\n"));
    for text in ["axiom = F\nF -> F(2)", "axiom = F\nF < F -> FF", "axiom = F\nF -> G"] {
        assert!(save(&read(text)).unwrap_err().to_string().contains(":2:"), "{text}");
    }
}
