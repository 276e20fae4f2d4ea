//! Grammars printed as `.lsys`.

use std::fs;

use bevy_lsystem_core::{Engine, Grammar, Overrides};
use proptest::prelude::*;

use crate::common::*;
use crate::words::any_word;

#[test]
fn printing_writes_includes_in_and_keeps_comments_and_ranges() {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("parts")).unwrap();
    fs::write(folder.path().join("a.lsys"), "# A\n\n\nsize=1 in 0..9# m\ninclude \"parts/leaf.lsys\"\naxiom=F\n\tL")
        .unwrap();
    fs::write(folder.path().join("parts/leaf.lsys"), "leaf.texture=\"leaf.png\"\nL→@leaf").unwrap();
    let grammar = Engine::new().open(folder.path().join("a.lsys")).unwrap();
    let printed = grammar.with_overrides(&Overrides::new().with_constant("size", 2.5)).unwrap().to_string();
    assert_eq!(
        printed,
        "# A\n\nsize = 2.5 in 0..9  # m\nleaf.texture = \"parts/leaf.png\"\nL -> @leaf\naxiom = F\n    L\n"
    );
}

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn printing_and_reading_a_grammar_gives_it_back(
        axiom in any_word(),
        rules in prop::collection::vec((
            prop::sample::select(vec!["A", " F < A", "p1: F(x):x>0", "-", "A > -", "- -", "A>[F]"]),
            prop::sample::select(vec!["->", "→", "->>", "->>>", "-> (2)", "->(k)"]),
            any_word(),
            prop::sample::select(vec!["", "# note", "\n  F", "\n\n# a = 1"]),
        ), 0..4),
    ) {
        let rules = rules.iter().map(|(head, arrow, body, end)| format!("{head}{arrow}{body}{end}\n"));
        let text = format!("k=random(1,2) in 0..3\nsteps=2\naxiom={axiom}\n{}", rules.collect::<String>());
        let grammar = Grammar::parse(&text).unwrap();
        let again = Grammar::parse(&grammar.to_string()).unwrap();
        prop_assert_eq!(again.to_string(), grammar.to_string());
        prop_assert!(again.constants().eq(grammar.constants()));
        let [a, b] = [grammar, again].map(|grammar| Engine::new().draw(&Engine::new().derive(&grammar).unwrap()).unwrap().to_string());
        prop_assert_eq!(a, b);
    }
}
