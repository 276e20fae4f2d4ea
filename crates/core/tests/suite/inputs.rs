//! Small files in other dialects, and a newcomer's slips. Each folder's `expected.json` gives a file one or more right outcomes.

use bevy_lsystem_core::{Engine, Grammar, Limits};
use regex::Regex;
use serde_json::Value;

use crate::common::{project, text_of};

fn is_right(path: &str, right: &Value) -> Result<(), String> {
    let engine = Engine::new().with_limits(Limits::game());
    let grown = engine
        .open(project(path))
        .and_then(|grammar| engine.derive(&grammar))
        .and_then(|word| Ok((engine.trace(&word)?, word)));
    let diagnostics = grown.as_ref().map_or_else(|error| error.diagnostics(), |(_, word)| word.grammar().warnings());
    let said: String =
        diagnostics.iter().map(|it| format!("{} {} ", it.message(), it.help().unwrap_or_default())).collect();
    let says = |key: &str| right[key].as_str().map(|pattern| Regex::new(pattern).unwrap().is_match(&said));
    let is_right = match &grown {
        _ if says("message") == Some(true) => true,
        Err(_) => says("never") == Some(false),
        Ok((plant, word)) => {
            let (segments, top) = (plant.segments().len(), plant.bounds().map_or(0.0, |(_, max)| f64::from(max.y)));
            right["word"] == word.to_string()
                || (right["some"] == true && segments > 0)
                || (right["quiet"] == true && said.is_empty())
                || (right["segments"] == segments && (top - right["max_y"].as_f64().unwrap_or(top)).abs() < 0.01)
        }
    };
    is_right.then_some(()).ok_or(format!("{path}: {said}; right: {}", right["why"]))
}

#[test]
fn each_dialect_and_each_slip_has_its_right_outcome() {
    for folder in ["dialects", "slips"] {
        let expected: Value =
            serde_json::from_str(&text_of(&format!("crates/core/tests/inputs/{folder}/expected.json"))).unwrap();
        let cases = expected.as_object().unwrap();
        let faults: Vec<_> = cases
            .iter()
            .filter_map(|(name, right)| is_right(&format!("crates/core/tests/inputs/{folder}/{name}"), right).err())
            .collect();
        assert!(cases.len() > 20 && faults.is_empty(), "{faults:#?}");
    }
}

fn said(text: &str) -> String {
    let grammar = Grammar::parse(text);
    let diagnostics = grammar.as_ref().map_or_else(|error| error.diagnostics(), Grammar::warnings);
    diagnostics
        .iter()
        .map(|it| format!("{}: {}; {}\n", it.line(), it.message(), it.help().unwrap_or_default()))
        .collect()
}

#[test]
fn a_slip_is_named_on_its_line() {
    for (text, words) in [
        ("axiom = F A\nB < A -> F", "2: this rule never applies: nothing makes `B`"),
        ("axiom = F A\nA ->> B\nB -> F", "3: this rule never applies: only a drawing rule"),
        ("axiom = F A\nA > ε -> F", "write `@end`"),
        ("steps = 1\naxiom = A\nA -> B\nB -> F", "2: this plant draws nothing before step 2"),
        ("axiom = F A\nA -> F\nA -> [+F]\nrules.choose = first", "3: this rule never applies: the one on line 2"),
        ("axiom = F A(1)\nA(x) : x > 0 -> A(x, 2)", "2: nothing reads value 2"),
        ("axiom = F Petal", "`@petal`"),
        ("axiom = F bud\nB -> F", "did you mean `@bud`?"),
        ("axiom = F knot\nB -> F", "write `\"knot\"`"),
        ("axiom = F\nleaf_colour = 0, 1, 0", "2: `leaf_colour` is no setting; did you mean `leaf.color`?"),
        ("axiom = F\nstesp = 3", "the setting is called `steps`"),
        ("axiom = F\nthick = 0.1\nthick = 0.2", "2: nothing reads this `thick`"),
        ("axiom = F ;(200, 30, 30) F", "0 to 1"),
        ("axiom = F\nrot = 25°", "2: expected an operator"),
        ("axiom = F\nlen = 0", "2: a `len` of 0"),
        ("axiom = F +(0.52) F\nrot = pi / 6", "2: angles are in degrees"),
        ("axiom = F A(1)\nA(x) -> F(sin(30))", "2: `sin` works in radians"),
        ("axiom = F {f+f+f", "never closed"),
        ("axiom = F\nleaf.color = 0, 1, 0", "2: `leaf.color` is not used: the plant has no leaves"),
        ("axiom = F\naxiom = FF", "1: this axiom is not used"),
    ] {
        assert!(said(text).contains(words), "{text}\n{}", said(text));
    }
    assert_eq!(said("axiom = F@leaf\nleaf.shape = Oval"), "");
}

#[test]
fn a_format_with_no_reader_is_refused_by_name() {
    for (text, name) in [
        ("#include <lpfgall.h>\nAxiom: A();", "lpfg"),
        ("Axiom: A\nproduction:\ndef f(x):\n  return x\nA --> F\nendlsystem", "needs Python"),
        ("Axiom: A\nproduction:\nA:\n  for i in range(3):\n    nproduce F", "the statement `for`"),
        ("startshape tree\nshape tree { CIRCLE[] }", "Context Free"),
        ("protected void init() [ Axiom ==> A(1); ]", "GroIMP"),
        ("60\nF\nF:F+F", "in no format that is known"),
    ] {
        assert!(said(text).contains(name) && said(text).contains("are read"), "{}", said(text));
    }
}
