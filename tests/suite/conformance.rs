//! Runs the cases in `tests/cases/`, which carry their expected results in `#>` comments.

use std::path::Path;

use regex::Regex;
use serde_json::Value;

use crate::command::lsys;
use crate::common::files_in;

fn same_word(got: &str, want: &str) -> bool {
    let number = Regex::new(r"([(,])(-?[\d.]+(?:[eE][-+]?\d+)?)").unwrap();
    let [got, want] = [got, want].map(|word| word.split_whitespace().collect::<String>());
    // The turtle, which fills queries, works in f32.
    let tolerance = if want.contains('?') { 1e-4 } else { 1e-9 };
    let numbers = |word: &str| number.captures_iter(word).map(|found| found[2].parse().unwrap()).collect::<Vec<f64>>();
    number.replace_all(&got, "${1}0") == number.replace_all(&want, "${1}0")
        && numbers(&got).iter().zip(numbers(&want)).all(|(a, b)| (a - b).abs() <= tolerance * b.abs().max(1.0))
}

fn same_stats(got: &Value, want: &Value) -> bool {
    let point =
        |value: &Value| value.as_array().into_iter().flatten().map(|part| part.as_f64().unwrap()).collect::<Vec<_>>();
    let size = [point(&want["min"]), point(&want["max"])].concat().into_iter().map(f64::abs).fold(1.0, f64::max);
    want.as_object().unwrap().iter().all(|(key, want)| match (&got[key], want) {
        (got @ Value::Array(_), Value::Array(_)) => {
            point(got).iter().zip(point(want)).map(|(a, b)| (a - b).powi(2)).sum::<f64>().sqrt() <= 1e-3 * size
        }
        (got, _) if key == "length" => {
            (got.as_f64().unwrap() - want.as_f64().unwrap()).abs() <= 1e-3 * want.as_f64().unwrap()
        }
        (got, _) => got == want,
    })
}

fn check(path: &Path, kind: &str, mut flags: Vec<&str>, want: &str) {
    let line = matches!(kind, "error" | "warning").then(|| flags.pop().unwrap().replace('*', r"\d+"));
    let verb: &[&str] = match kind {
        "stats" => &["stats", "--json"],
        "warning" => &["check"],
        _ => &["derive"],
    };
    let (status, got, said) = lsys(&[verb, &[path.to_str().unwrap()], &flags].concat(), b"");
    let holds = match (kind, line) {
        (_, Some(line)) => Regex::new(&format!(r"(?i):{line}:\d+: {kind}: .*({want})")).unwrap().is_match(&said),
        ("word", _) => same_word(&got, want),
        ("stats", _) => same_stats(&serde_json::from_str(&got).unwrap(), &serde_json::from_str(want).unwrap()),
        _ => want.split(' ').map(|pair| pair.split_once('=').unwrap()).all(|(symbol, share)| {
            (got.matches(symbol).count() as f64 / got.trim().len() as f64 - share.parse::<f64>().unwrap()).abs() < 0.01
        }),
    };
    assert!(
        holds && status == i32::from(kind == "error"),
        "{}: {kind} {flags:?}: wanted {want}, got {got:.300} {said}",
        path.display()
    );
}

#[test]
fn every_case_holds() {
    let comment = Regex::new(r"(?m)^#> (\w+)(.*?): ?(.*)$").unwrap();
    for path in
        ["core", "errors", "open", "wind"].iter().flat_map(|folder| files_in(&format!("tests/cases/{folder}"), "lsys"))
    {
        let text = std::fs::read_to_string(&path).unwrap();
        assert!(comment.is_match(&text), "{} expects nothing", path.display());
        for found in comment.captures_iter(&text) {
            check(&path, &found[1], found[2].split_whitespace().collect(), &found[3]);
        }
    }
}
