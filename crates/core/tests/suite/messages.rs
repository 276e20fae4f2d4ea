//! Reading files: what is accepted, and what is said about the rest.

use bevy_lsystem_core::{Engine, Error, ErrorKind, Geometry, Grammar, Limits, Overrides};
use proptest::prelude::*;

use crate::common::seeded;

fn word(text: &str) -> String {
    Engine::new().derive(&Grammar::parse(text).unwrap()).unwrap().to_string()
}

fn grow_in_a_game(bytes: &[u8]) -> Result<Geometry, Error> {
    let engine = Engine::new().with_limits(Limits::game());
    engine.mesh(&engine.trace(&engine.derive(&engine.read("plant.lsys", bytes)?)?)?)
}

#[test]
fn a_message_reads_like_the_compilers() {
    let error = Engine::new().read("birch.lsys", &b"size = 2\naxiom = A(1)\nA(x) -> A(x * sise)"[..]).unwrap_err();
    let expected = "birch.lsys:3:15: error: unknown name `sise`\n  |\n3 | A(x) -> A(x * sise)\n  |               ^^^^ did you mean `size`?";
    assert_eq!(error.to_string().trim_end(), expected);
}

#[test]
fn a_fault_of_the_whole_file_blames_no_line() {
    let grammar = Engine::new().read("a.lsys", &b"axiom = F"[..]).unwrap();
    let error = grammar.with_overrides(&Overrides::new().with_constant("size", 1.0)).unwrap_err();
    assert_eq!(error.to_string(), "a.lsys:1:1: error: cannot override `size`: there is no such constant");
    let error = Engine::new().read("a.lsys", &b"size = 1"[..]).unwrap_err();
    assert_eq!(error.to_string(), "a.lsys:1:1: error: there is no axiom\n  = add the first word, such as `axiom = F`");
}

#[test]
fn all_errors_come_in_one_pass_and_each_once() {
    let error = Grammar::parse("a = 1 +\nb = a\naxiom = F[\nF -> F(c) G(d)\nAB -> *\nrot = 22,5").unwrap_err();
    let places: Vec<_> =
        error.diagnostics().iter().map(|diagnostic| (diagnostic.line(), diagnostic.column())).collect();
    assert_eq!(places, [(1, 8), (3, 10), (4, 8), (4, 13), (5, 1), (5, 7), (6, 7)]);
    assert!(error.diagnostics().iter().all(|diagnostic| diagnostic.help().is_some()));
}

#[test]
fn each_mistake_is_named() {
    for (text, expected) in [
        ("axiom = F(2x)", "a product needs its `*`"),
        ("axiom = F((1+2)", "missing `)`"),
        ("x = (1\naxiom = F", "never closed"),
        ("axiom = F(y)\ny = 1", "move the definition up"),
        ("axiom = @leaff", "put a space"),
        ("axiom = @to(1)", "`@to(x, y, z)`"),
        ("angle: 25\naxiom = F", "write `rot = 25`"),
        ("axiom = F\nwind.law = soft", "`scaled`, `classic`"),
        ("axiom = F\nsteps = 1.5", "whole number"),
        ("axiom = F\nA(1) -> B", "plain name"),
        ("axiom = F\nA(x) < B(x) -> B", "two parameters"),
        ("axiom = F\n?P(x) ->> F", "cannot rewrite a query"),
        ("axiom = F\nAB : 1 > 0 -> C", "exactly one module"),
        ("axiom = F\u{1b}[2J", "U+001B"),
    ] {
        let said = Grammar::parse(text).unwrap_err().to_string();
        assert!(said.contains(expected) && !said.contains('\u{1b}'), "{text}: {said}");
    }
}

#[test]
fn arrows_labels_and_conditions_are_told_apart() {
    assert_eq!(word("steps = 1\nx = 1\naxiom = A\nA : x > 0 -> B"), "B");
    assert_eq!(word("steps = 1\naxiom = AB\n1: A -> C\nrule_2 : B --> D"), "CD");
    assert_eq!(word("steps = 1\naxiom = a-b-\na < --> +"), "a+b-");
    assert_eq!(word("steps = 1\naxiom = \"a#b->\" # A -> B\n  @leaf f"), "\"a#b->\"@leaf f");
}

#[test]
fn every_encoding_and_line_end_reads_the_same() {
    let text = "# Keř, příliš žluťoučký\nsteps = 1\naxiom = A\nA -> F\n  [+F]\n";
    let utf16 =
        |mark: &str, bytes: fn(u16) -> [u8; 2]| format!("{mark}{text}").encode_utf16().flat_map(bytes).collect();
    let files: [Vec<u8>; 7] = [
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
        format!("\u{FEFF}{text}").into(),
        utf16("\u{FEFF}", u16::to_le_bytes),
        utf16("\u{FEFF}", u16::to_be_bytes),
        utf16("", u16::to_le_bytes),
        encoding_rs::WINDOWS_1250.encode(text).0.into(),
    ];
    for bytes in files {
        let engine = Engine::new();
        assert_eq!(engine.derive(&engine.read("plant.lsys", &bytes[..]).unwrap()).unwrap().to_string(), "F[+F]");
    }
}

#[test]
fn includes_are_relative_and_a_cycle_is_an_error() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| std::fs::write(folder.path().join(name), text).unwrap();
    std::fs::create_dir(folder.path().join("parts")).unwrap();
    write("plant.lsys", "include \"parts/stem.lsys\"\naxiom = F(size)");
    write("parts/stem.lsys", "include \"../size.lsys\"");
    write("size.lsys", "size = 3");
    let open = || Engine::new().open(folder.path().join("plant.lsys"));
    assert_eq!(Engine::new().derive(&open().unwrap()).unwrap().to_string(), "F(3)");
    write("size.lsys", "size = 3\ninclude \"./plant.lsys\"");
    let error = open().unwrap_err();
    assert!(error.diagnostics()[0].file().ends_with("size.lsys") && error.to_string().contains("cycle"), "{error}");
}

#[test]
fn an_override_is_checked_like_the_file() {
    let grammar = Grammar::parse("size = 2 in 1..10\naxiom = F").unwrap();
    let said =
        |name, value| grammar.with_overrides(&Overrides::new().with_constant(name, value)).unwrap_err().to_string();
    assert!(said("sise", 1.0).contains("did you mean `size`?"));
    assert!(said("size", f64::NAN).contains("finite"));
    assert!(said("thick", -1.0).contains("`thick` must be"));
    assert_eq!(grammar.constants().next().unwrap().range, Some(1.0..=10.0));
}

#[test]
fn runaway_plants_meet_a_limit() {
    let doubling: String = (1..80).map(|n| format!("f{n}(x) = f{0}(x) + f{0}(x)\n", n - 1)).collect();
    for (text, limit) in [
        ("steps = 99\naxiom = F\nF -> FF".to_owned(), "modules"),
        ("steps = 99\naxiom = F\nF -> FF\nF -> FFF".to_owned(), "modules"),
        ("steps = 99\naxiom = F(1,1,1,1,1,1,1,1)\nF(x) -> F(x,x,x,x,x,x,x,x)F(x,x,x,x,x,x,x,x)".to_owned(), "memory"),
        ("draw.depth = 99\naxiom = F\nF ->> FF".to_owned(), "modules"),
        ("steps = 4e9\naxiom = F".to_owned(), "steps"),
        ("detail = 1e14\naxiom = F".to_owned(), "vertices"),
        ("branch.smooth = chaikin\nbranch.smooth_steps = 999\naxiom = F+F".to_owned(), "vertices"),
        ("steps = 999\naxiom = A\nA : step < 21 -> AA".to_owned(), "work"),
        ("steps = 21\naxiom = A\nA -> BA\nB -> BB\nB ->> [{]".replace("[{]", "{{"), "vertices"),
        (format!("f0(x) = x\n{doubling}axiom = F(f79(1))"), "work"),
        (format!("axiom = F({}1{})", "(".repeat(100_000), ")".repeat(100_000)), "nesting"),
        ("#".repeat(2 << 20), "file_size"),
    ] {
        let error = grow_in_a_game(text.as_bytes()).unwrap_err();
        assert!(
            error.kind() == ErrorKind::Limit && error.to_string().contains(&format!("`{limit}` limit")),
            "{text:.80}: {error}"
        );
    }
    assert!(grow_in_a_game(b"axiom = F(1e300)").unwrap_err().to_string().contains("too far"));
    assert!(grow_in_a_game(b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR").unwrap_err().to_string().contains("not text"));
}

#[test]
fn nothing_recurses_on_brackets_or_operators() {
    assert_eq!(word(&format!("steps = 0\naxiom = v({}1{})", "-".repeat(20_000), "**1+0".repeat(20_000))), "v(1)");
    let text = format!("steps = 1\naxiom = {}A{}\nF < A -> F", "[F".repeat(100_000), "]".repeat(100_000));
    assert_eq!(crate::common::skeleton(&text).segments().len(), 100_001);
}

proptest! {
    #![proptest_config(seeded(3000))]

    #[test]
    fn no_text_panics(pieces in prop::collection::vec(prop::sample::select(&[
        "axiom = ", "\n", "\n  ", "\r", " ", "\t", "->", "->>", "-->", "→", "−", "<", ">", ":", "*", "=", "(", ")", ",", "[", "]", "{", "}",
        "F", "A", "x", "é", "語", "\u{301}", "\u{A0}", "\u{200B}", "1", ".", "..", " in ", "1e999", "\"", "#", "?P", "?", "@to", "@", "%", "p1:", "rot",
        "include ", "ignore", "wind.law", "random", "\naxiom = F\n",
    ][..]), 0..24)) {
        if let Err(error) = grow_in_a_game(pieces.concat().as_bytes()) {
            prop_assert!(error.to_string().contains(": error: "));
        }
    }
}
