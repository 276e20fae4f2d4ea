//! Other programs' formats.

use bevy_lsystem_core::glam::Vec3;
use bevy_lsystem_core::{Engine, Grammar, Overrides, Part};

use crate::common::*;

pub fn word(text: &str, steps: u32) -> String {
    let grammar = read(text).with_overrides(&Overrides::new().with_steps(steps)).unwrap();
    Engine::new().derive(&grammar).unwrap().to_string()
}

pub fn ends(text: &str) -> Vec<Vec3> {
    grow(&read(text)).segments().iter().map(|segment| segment.end).collect()
}

pub fn flat(points: &[(f32, f32)]) -> Vec<Vec3> {
    points.iter().map(|&(x, y)| Vec3::new(x, y, 0.0)).collect()
}

pub fn warnings(text: &str) -> String {
    read(text).warnings().iter().map(|warning| format!("{}: {}\n", warning.line(), warning.message())).collect()
}

#[test]
fn a_plant_file_is_the_grammar_that_it_stands_for() {
    let clean = sample("bush.plant");
    let rules = clean.split_once("\nA\n").unwrap().1;
    let settings = "steps = 3\nrot = 22.5\nthick = 0.5\nthick_delta = -0.06\nshade.start = 0.4\nshade.delta = 0.05";
    let native = skeleton(&format!("{settings}\ndetail = 10\nwind.law = classic\naxiom = A\n{rules}"));
    for numbers in ["3,22.5,0.25,0.03,0.4,0.05", "3; 22,5; 0,25; 0,03; 0,4; 0,05", "3\n22,5\n0,25\n0,03\n0,4\n0,05"] {
        assert!(is_same(&grow(&read(format!("{numbers}\nA\n{rules}"))), &native), "{numbers}");
    }
    assert!(is_same(&grow(&read(clean)), &native));
}

#[test]
fn mylsystem_has_three_angles_and_branches_that_shrink() {
    let xml = "<lsystem><iteration>0</iteration><length>2</length><thickness>5</thickness>
        <angle><U>90</U><L>180,0</L><H>0</H></angle><axiom>G[+F][&F[&amp;F]]</axiom></lsystem>";
    assert!(farthest(&ends(xml), &flat(&[(0.0, 2.0), (-1.6, 2.0), (0.0, 0.4), (0.0, 1.68)])) < 1e-5);
    let radii: Vec<_> = grow(&read(xml)).segments().iter().map(|segment| (segment.radius * 1e4).round()).collect();
    assert_eq!(radii, [2500.0, 1750.0, 1750.0, 1225.0]);
    let legacy = encoding_rs::WINDOWS_1250.encode(&sample("shrub.xml")).0.into_owned();
    assert!(read(legacy).to_string().starts_with("# Keř\n"));
}

#[test]
fn fractint_has_two_headings_a_mirror_and_a_scale() {
    let entry = |axiom: &str| ends(&format!("x {{\nAngle 4\nAxiom {axiom}\n}}"));
    assert_eq!(entry("f+Fg-F"), flat(&[(1.0, 0.0), (1.0, 1.0), (2.0, 2.0)]));
    assert_eq!(entry("+D\\90dF/90MD"), flat(&[(1.0, 0.0), (1.0, 1.0), (1.0, 2.0), (3.0, 2.0)]));
    assert_eq!(entry("[!+F\\90D]+F|F"), flat(&[(0.0, -1.0), (0.0, -2.0), (0.0, 1.0), (0.0, 0.0)]));
    assert_eq!(entry("@3F[@I3F]@Q4F@IQ36F"), flat(&[(3.0, 0.0), (4.0, 0.0), (9.0, 0.0), (10.0, 0.0)]));
    assert_eq!(word(&sample("curves.l"), 1), "\"start\"F+F--F+F--F+F--F+F--F+F--F+F");
    let color = |axiom: &str| {
        Engine::new().mesh(&grow(&read(format!("x {{ Axiom {axiom} }}")))).unwrap().surfaces()[0].colors[0]
    };
    assert!(color("C5F") == color("C2<4>1F") && color("C5F") != color("C6F"));
    assert!(warnings("x {\nAngle 4\nAxiom F?F\\\n}").contains("3: `?` means nothing"));
}

#[test]
fn cpfg_takes_the_first_rule_whose_parameters_match_exactly() {
    assert_eq!(word(&cpfg("Axiom: AA(1)A(1,2)\nA --> B\nA --> C\nA(x) : x/2 --> *"), 1), "BA(1,2)");
    assert_eq!(word(&cpfg("consider: AB\nAxiom: AF+B\nA < B > * : * --> C(sin(30)<0.51,atan(1))"), 1), "AF+C(1,45)");
    assert_eq!(word(&cpfg("Axiom: A(2)\ndecomposition\nmaximum depth: 900\nA(n) : n>0 --> FA(n-1)"), 0), "FFA(0)");
    let macros =
        "#define N 2\n#define TWICE(x) x x\n#ifdef N\n#define W TWICE(F(N+1))\n#else\n#define W f\n#endif\nAxiom: W";
    assert_eq!(word(&cpfg(macros), 0), "F(3)F(3)");
    let drawn = cpfg("Axiom: #(2)Ag!(1)G\nhomomorphism\nmaximum depth: 2\nA --> BB\nB --> G~l");
    assert_eq!(ends(&drawn), flat(&[(0.0, 1.0), (0.0, 2.0), (0.0, 4.0)]));
    assert_eq!((grow(&read(&drawn)).count(Part::Leaf), grow(&read(&drawn)).segments()[0].radius), (2, 1.0));
    let said = warnings(&cpfg("Axiom: F@Gt~l(2)\nF --> +F"));
    assert!(
        ["3: `@Gt` has no match", "3: the surface `~l`", "4: no view file"].iter().all(|words| said.contains(words)),
        "{said}"
    );
}

#[test]
fn textbooks_and_symbios_are_read_as_they_stand() {
    assert_eq!(word(&sample("fern.lsys"), 1), "F+[[X]-X]-F[-FX]+X");
    assert_eq!(word("variables : A B\naxiom : A\nrules : (A → AB), (B → A)", 4), "ABAABABA");
    assert_eq!(word("ω: F−F\np1: F → S/////F\np2: S → ε", 1), "S/////F-S/////F");
    assert_eq!(word("omega: Bud\nBud -> F Leaf(2) Bud // grows", 1), "F\"Leaf\"(2)\"Bud\"");
    assert_eq!(ends("n = 1, δ = 90°\nF\nF → G+F"), flat(&[(0.0, 1.0), (-1.0, 1.0)]));
    let weighted = word(&format!("axiom: {}\n0,25: A -> B\nA -> C : 0.75", "A".repeat(2000)), 1);
    assert!((440..560).contains(&weighted.matches('B').count()) && !weighted.contains('A'));
    assert_eq!(word("omega: A [ B ] C\nB > C -> D", 1), "A[D]C");
}

#[test]
fn what_cannot_be_honoured_is_named_with_its_line() {
    let cases = [
        (cpfg("Axiom: A\nA : 1 {while (1) {x=1;}} --> F(x)"), 4, "a loop"),
        (cpfg("Start: {n=0;}\nA : 1 {n=n+1;} --> F\nAxiom: AB\nB --> F(n)"), 4, "changes the global `n`"),
        (cpfg("Axiom: F(func(1,2))"), 3, "the function `func`"),
        (cpfg("Axiom: ?(2,1)A$"), 3, "a sub-L-system"),
        (cpfg("Axiom: A\n\nA --> F(sise)"), 5, "unknown name `sise`"),
        (cpfg("Axiom: A\nA --> F(1/0)"), 4, "is infinite"),
        (cpfg("Axiom: F§F"), 3, "U+00A7"),
        (cpfg("#define R 0,5\nAxiom: F(R)"), 3, "decimal comma"),
        (cpfg("/* never closed"), 3, "never closed"),
        ("3,22,5,0,25,0,03,0,4,0,05\nA".to_owned(), 1, "decimal comma"),
        ("3\n22.5\n1\n0\n0.5\n0\nA\nA->F#F".to_owned(), 8, "`#` (U+0023)"),
        ("3\n22.5\n1".to_owned(), 3, "ends before the radius's decrement"),
        ("<lsystem>\n<length>1,000</length></lsystem>".to_owned(), 2, "decimal comma"),
        ("<lsystem>\n<axiom>F</axion></lsystem>".to_owned(), 2, "well-formed"),
        ("<html></html>".to_owned(), 1, "`axiom = F`"),
        ("Koch {\nAxiom F\n".to_owned(), 1, "never closed"),
        ("Koch {\nAxiom F\nFF+F\n}".to_owned(), 3, "a rule such as"),
        ("axiom: F\nF -> F=F".to_owned(), 2, "U+003D"),
        ("axiom: F\nHere F means draw.".to_owned(), 2, "a rule such as"),
        ("rot = 22,5\naxiom = F".to_owned(), 1, "decimal comma"),
        ("{\"start\": \"F\"}".to_owned(), 1, "`axiom = F`"),
        ("Dear reader,".to_owned(), 1, "`A -> AB`"),
    ];
    for (text, line, words) in cases {
        let engine = Engine::new();
        let error =
            engine.read("plant", text.as_bytes()).and_then(|grammar| engine.derive(&grammar)).unwrap_err().to_string();
        assert!(error.starts_with(&format!("plant:{line}:")) && error.contains(words), "{text}\n{error}");
    }
}

#[test]
fn every_format_reads_the_same_however_it_was_saved() {
    for name in SAMPLES {
        let clean = sample(name);
        let wide =
            |unit: fn(u16) -> [u8; 2]| format!("\u{FEFF}{clean}").encode_utf16().flat_map(unit).collect::<Vec<_>>();
        let pasted =
            clean.replace("-->", "—>").replace("->", "→").replace('-', "−").replace('^', "∧").replace('\'', "’");
        let pasted = pasted.replace("windows−", "windows-").replace("fi", "ﬁ").replace(' ', "\u{A0}");
        let variants = [
            wide(u16::to_le_bytes),
            wide(u16::to_be_bytes),
            encoding_rs::WINDOWS_1250.encode(&clean).0.into_owned(),
            format!("\u{FEFF}{clean}").into(),
            clean.replace('\n', "\r\n").into(),
            clean.replace('\n', "\r").into(),
            clean.replace(' ', "\t").into(),
            clean.replace('\n', " \t\n").into(),
            format!("\n \n{}", clean.replace('\n', "\n\n")).into(),
            clean.trim_end().into(),
            format!("{pasted}\u{C}").into(),
        ];
        for (index, bytes) in variants.into_iter().enumerate() {
            assert!(is_same(&grow(&read(bytes)), &grow(&read(&clean))), "variant {index} of {name}");
        }
    }
}

#[test]
fn a_rule_about_the_semicolon_that_goes_on_with_a_brace_is_no_fractint_entry() {
    for head in [";", "F < ;"] {
        let grammar = Grammar::parse(&format!("{head} -> F\n  {{f+f+f}}\nsteps = 1\naxiom = F;")).unwrap();
        assert_eq!(Engine::new().derive(&grammar).unwrap().to_string(), "FF{f+f+f}");
    }
}
