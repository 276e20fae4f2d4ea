//! The plain way of deriving, and tests of every fast path against it on random grammars.

use std::num::NonZero;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::choice::Pass;
use crate::engine::Engine;
use crate::grammar::builtins::is_true;
use crate::grammar::program::{Item, Pattern, Rule, Successor};
use crate::grammar::random::Draws;
use crate::grammar::settings::{Choose, Reach};
use crate::grammar::symbols::{Action, Symbol};
use crate::grammar::{Grammar, Overrides};

type Plain = Vec<(Symbol, Vec<f64>)>;

struct Reference<'a> {
    grammar: &'a Grammar,
    word: Plain,
}

impl Reference<'_> {
    fn action(&self, at: usize) -> Action {
        self.word.get(at).map_or(Action::Restore, |module| self.grammar.program().alphabet.action(module.0))
    }

    /// The `]` that ends the axis that `at` is on.
    fn end_of_axis(&self, mut at: usize) -> usize {
        while self.action(at) != Action::Restore {
            at = 1 + if self.action(at) == Action::Save { self.end_of_axis(at + 1) } else { at };
        }
        at
    }

    fn is_ignored(&self, at: usize) -> bool {
        self.grammar.program().ignored.contains(&self.word[at].0)
    }

    fn binds(&self, pattern: &Pattern, at: usize, bound: &mut [f64]) -> bool {
        let ((symbol, values), names) = (&self.word[at], usize::from(pattern.names));
        let fits = *symbol == pattern.symbol
            && (values.len() == names || (values.len() > names && !self.grammar.settings().exact));
        if fits {
            bound[pattern.first..][..names].copy_from_slice(&values[..names]);
        }
        fits
    }

    fn left_holds(&self, patterns: &[Pattern], at: usize, bound: &mut [f64]) -> bool {
        let is_module = |&at: &usize| !matches!(self.action(at), Action::Save | Action::Restore);
        let mut path = (0..at).rev().filter(is_module).filter(|&before| self.end_of_axis(before) > at);
        patterns.iter().all(|pattern| {
            let mut fits = false;
            let found = path.find(|&at| {
                fits = self.binds(pattern, at, bound);
                fits || !self.is_ignored(at)
            });
            fits || (pattern.is_end && found.is_none())
        })
    }

    fn right_holds(&self, items: &[Item], mut next: usize, bound: &mut [f64]) -> bool {
        let (mut taken, reach) = (Vec::new(), self.grammar.settings().reach);
        items.iter().all(|item| {
            let mut at = next;
            loop {
                match (self.action(at), item) {
                    (Action::Restore, Item::Module(_)) if reach != Reach::Branch && at < self.word.len() => at += 1,
                    (Action::Save, Item::Module(_)) if reach == Reach::Flat => at += 1,
                    (Action::Restore, _) => return matches!(item, Item::Module(pattern) if pattern.is_end),
                    (Action::Save, Item::Branch(inner))
                        if !taken.contains(&at) && self.right_holds(inner, at + 1, bound) =>
                    {
                        taken.push(at);
                        return true;
                    }
                    (Action::Save, _) => at = self.end_of_axis(at + 1) + 1,
                    (_, Item::Module(pattern)) if self.binds(pattern, at, bound) => {
                        next = at + 1;
                        return true;
                    }
                    _ if self.is_ignored(at) => at += 1,
                    _ => return false,
                }
            }
        })
    }

    fn make(&self, successor: &Successor, bound: &[f64], step: u32, mut draws: Draws) -> Plain {
        let mut values =
            successor.values.iter().map(|expr| self.grammar.machine(step).evaluate(expr, bound, &mut draws));
        let forms = successor.codes.iter().map(|&code| self.grammar.program().alphabet.forms[usize::from(code)]);
        forms.map(|form| (form.symbol, values.by_ref().take(form.arity.into()).collect())).collect()
    }

    /// What the module at `at` becomes, and how many modules that replaces.
    fn rewrite(&self, at: usize, pass: Pass) -> (Plain, usize) {
        let mut applicable: Vec<(&Rule, Vec<f64>, f64)> = Vec::new();
        for (index, rule) in (0..).zip(&self.grammar.program().rules) {
            let (mut bound, mut draws) = (vec![0.0; rule.parameters], pass.for_test(at, index));
            if self.binds(&rule.predecessor, at, &mut bound)
                && self.left_holds(&rule.left, at, &mut bound)
                && rule
                    .run
                    .iter()
                    .zip(at + 1..)
                    .all(|(next, at)| at < self.word.len() && self.binds(next, at, &mut bound))
                && self.right_holds(&rule.right, at + 1 + rule.run.len(), &mut bound)
            {
                for (slot, local) in (rule.parameters - rule.locals.len()..).zip(&rule.locals) {
                    bound[slot] = self.grammar.machine(pass.step).evaluate(
                        &local.value,
                        &bound,
                        &mut pass.for_local(at, local.key),
                    );
                }
                let [condition, weight] = [&rule.condition, &rule.weight].map(|expr| {
                    expr.as_ref().map_or(1.0, |expr| self.grammar.machine(pass.step).evaluate(expr, &bound, &mut draws))
                });
                applicable.extend((is_true(condition) && weight > 0.0).then_some((rule, bound, weight)));
            }
        }
        let class = |rule: &Rule| (rule.condition.is_some(), rule.condition.is_some() || rule.has_context());
        let Some(best) = applicable.iter().map(|(rule, ..)| class(rule)).max() else {
            return (vec![self.word[at].clone()], 1);
        };
        match self.grammar.settings().choose {
            Choose::Class => applicable.retain(|(rule, ..)| class(rule) == best),
            Choose::First if applicable[0].0.weight.is_none() => applicable.truncate(1),
            Choose::First => applicable.retain(|(rule, ..)| rule.weight.is_some()),
        }
        let mut left = pass.for_choice(at).unit() * applicable.iter().map(|(.., weight)| weight).sum::<f64>();
        let (rule, bound, _) = applicable
            .iter()
            .find(|(.., weight)| {
                left -= weight;
                left < 0.0
            })
            .unwrap();
        (self.make(&rule.successor, bound, pass.step, pass.for_values(at)), 1 + rule.run.len())
    }

    fn derive(grammar: &Grammar) -> Plain {
        let mut this = Reference { grammar, word: Vec::new() };
        this.word = this.make(&grammar.program().axiom, &[], 0, Pass::of_step(grammar.seed(), 0).for_values(0));
        for step in 1..=grammar.steps() {
            while let Some(cut) = (0..this.word.len()).find(|&at| this.action(at) == Action::Cut) {
                let end = this.end_of_axis(cut);
                this.word.drain(cut..end);
            }
            let (mut at, mut next) = (0, Vec::new());
            while at < this.word.len() {
                let (successor, replaced) = this.rewrite(at, Pass::of_step(grammar.seed(), step));
                next.extend(successor);
                at += replaced;
            }
            this.word = next;
        }
        this.word
    }
}

fn one_of(texts: &'static [&'static str]) -> prop::sample::Select<&'static str> {
    prop::sample::select(texts)
}

fn any_grammar() -> impl Strategy<Value = String> {
    const FIXED: &[&str] = &[
        "a(1)",
        "b(2,3)",
        "c",
        "F",
        "F(0)",
        "+",
        "/(40)",
        "[a(2)F]",
        "[+c[Fb(1)]]",
        "[]",
        "{f+F[c]w}",
        "{f}",
        "@leaf ",
        "f@join ",
        "@attract(1,2,0,9)@tropism(0.3)",
    ];
    const FREE: &[&str] = &[
        "a(x+1)",
        "b(k*x,step)",
        "a(x-0.5)F(x)",
        "b(random())",
        "c",
        "F",
        "+",
        "[a(x)]",
        "[cFc]",
        "[c%F]",
        "a(k+2)",
        "{F&F}",
        "[c{]",
    ];
    let row = |pieces, most| prop::collection::vec(one_of(pieces), 0..most).prop_map(|row| row.concat());
    let fixed = (one_of(&["a", "b(x)", "b(x,y)", "c", "F"]), one_of(&["", "", "", "(2)"]), row(FIXED, 4))
        .prop_map(|(head, weight, body)| format!("{head} ->{weight} {body}\n"));
    let free = (
        one_of(&["", "", "c <", "F <", "a(l) <", "cF <", "@end <", "@end c <"]),
        one_of(&["a(x)", "b(x)", "b(x,y)", "F(x)", "(a(x) c)", "(F a(x))", "(c b(x) F)"]),
        one_of(&["", "", "> c", "> F", "> b(r)", "> [c]", "> [a(r)][]c", "> F[c[F]]", "> @end", "> [F @end]"]),
        one_of(&["", "", ": x < 3", ": random() < 0.5", ": x = x + random();", ": k = x * 2; k < 3"]),
        one_of(&["", "", "(2)", "(0)", "(floor(x) - 1)"]),
        row(FREE, 4),
    )
        .prop_map(|(left, head, right, condition, weight, body)| {
            let body = if left.contains('l') {
                body + "a(l)"
            } else if right.contains('r') {
                body + "a(r)"
            } else {
                body
            };
            format!("{left} {head} {right} {condition} ->{weight} {body}\n")
        });
    let by_neighbours = (
        one_of(&["", "c <", "a <", "F <"]),
        one_of(&["a", "b", "c", "F"]),
        one_of(&["", "> c", "> a", "> b", "> @end"]),
        row(FIXED, 4),
    )
        .prop_map(|(left, head, right, body)| format!("{left} {head} {right} -> {body}\n"));
    let rules = prop_oneof![
        prop::collection::vec(by_neighbours, 1..6),
        prop::collection::vec(fixed.clone(), 1..5),
        prop::collection::vec(prop_oneof![fixed, free], 1..8)
    ];
    let settings = one_of(&[
        "",
        "ignore = F+",
        "ignore = +c/",
        "rules.choose = first",
        "rules.exact = True",
        "rules.reach = onward",
        "rules.reach = flat",
    ]);
    (settings, any::<u16>(), row(FIXED, 9), rules, prop::bool::weighted(0.1)).prop_map(
        |(settings, seed, axiom, rules, is_wide)| {
            let filler: String = (0..if is_wide { 300 } else { 0 }).map(|name| format!("\"s{name}\"")).collect();
            format!(
                "k = 0.5\ndetail = 3\nseed = {seed}\n{settings}\naxiom = {axiom}\nZ -> {filler}\n{}",
                rules.concat()
            )
        },
    )
}

proptest! {
    #![proptest_config(Config { cases: 4000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn every_way_of_deriving_gives_the_plain_word_and_the_same_plant(text in any_grammar(), grain in 1_usize..40) {
        let grammar = Grammar::parse(&text).unwrap();
        let spellings = &grammar.program().alphabet.spellings;
        let plain = Reference::derive(&grammar);
        let alone = Engine::new().with_threads(NonZero::<usize>::MIN);
        let shared = Engine::new().with_threads(NonZero::new(3).unwrap()).with_grain(grain + plain.len() / 50);
        let earlier = alone.derive(&grammar.with_overrides(&Overrides::new().with_steps(3)).unwrap()).unwrap();
        let words = [alone.derive(&grammar), shared.derive(&grammar), alone.step(&earlier)].map(Result::unwrap);
        for word in &words {
            let expected = plain.iter().map(|(symbol, values)| (spellings[*symbol as usize].as_str(), &values[..]));
            prop_assert!(word.modules().map(|module| (module.symbol, module.values)).eq(expected), "{}", word);
        }
        let [one, many] = [alone, shared].map(|engine| {
            let skeleton = engine.trace(&words[0]).unwrap();
            (engine.mesh(&skeleton).unwrap(), skeleton.organs.iter().map(|organ| organ.parent).collect::<Vec<_>>(), skeleton.segments)
        });
        prop_assert_eq!(one, many);
    }
}
