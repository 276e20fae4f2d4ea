//! Which modules a grammar can ever make, and how soon.

use crate::grammar::program::{Pattern, Program, Rule, Stage};
use crate::grammar::settings::Settings;

/// A module in some word.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Arrival {
    /// How many passes of the drawing rules it takes.
    pub drawing_passes: u32,
    pub step: u32,
}

pub(super) struct Reachable<'a> {
    program: &'a Program,
    is_exact: bool,
    /// The forms of each symbol.
    codes: Vec<Vec<usize>>,
    /// By code.
    arrivals: Vec<Option<Arrival>>,
}

impl<'a> Reachable<'a> {
    pub fn new(program: &'a Program, settings: &Settings) -> Self {
        let forms = &program.alphabet.forms;
        let mut codes = vec![Vec::new(); program.alphabet.spellings.len()];
        forms.iter().enumerate().for_each(|(code, form)| codes[form.symbol as usize].push(code));
        let mut this = Self { program, is_exact: settings.exact, codes, arrivals: vec![None; forms.len()] };
        this.add(&program.axiom.codes, Arrival { drawing_passes: 0, step: 0 });
        // Each round applies the rule that can apply soonest, as in Dijkstra's shortest paths.
        let mut waiting: Vec<_> = program.rules.iter().map(|rule| (rule, rule.patterns())).collect();
        loop {
            let ready = waiting
                .iter()
                .enumerate()
                .filter_map(|(at, (rule, patterns))| Some((this.outcome(rule, patterns)?, at)));
            let Some((arrival, at)) = ready.min() else { return this };
            this.add(&waiting.swap_remove(at).0.successor.codes, arrival);
        }
    }

    fn add(&mut self, codes: &[u16], arrival: Arrival) {
        codes.iter().for_each(|&code| _ = self.arrivals[usize::from(code)].get_or_insert(arrival));
    }

    /// When the rule's successor first appears.
    pub fn outcome(&self, rule: &Rule, patterns: &[Pattern]) -> Option<Arrival> {
        let mut latest = Arrival { drawing_passes: 0, step: 0 };
        for pattern in patterns {
            latest = latest.max(self.first_match(pattern, rule.stage)?);
        }
        Some(match rule.stage {
            Stage::Step => Arrival { step: latest.step + 1, ..latest },
            Stage::Split => latest,
            Stage::Draw => Arrival { drawing_passes: latest.drawing_passes + 1, ..latest },
        })
    }

    pub fn first_match(&self, pattern: &Pattern, stage: Stage) -> Option<Arrival> {
        if pattern.is_end {
            return Some(Arrival { drawing_passes: 0, step: 0 });
        }
        let seen =
            self.made(pattern).filter(|&(arity, _)| pattern.fits(arity, self.is_exact)).map(|(_, arrival)| arrival);
        seen.filter(|arrival| stage == Stage::Draw || arrival.drawing_passes == 0).min()
    }

    /// The modules with this pattern's symbol, by their number of values.
    pub fn made(&self, pattern: &Pattern) -> impl Iterator<Item = (u8, Arrival)> {
        let codes = self.codes[pattern.symbol as usize].iter();
        codes.filter_map(|&code| Some((self.program.alphabet.forms[code].arity, self.arrivals[code]?)))
    }

    /// The first step after which something may be drawn.
    pub fn first_drawing(&self) -> Option<u32> {
        let drawn = self.program.alphabet.forms.iter().zip(&self.arrivals).filter(|(form, _)| form.action.draws());
        drawn.filter_map(|(_, arrival)| Some((*arrival)?.step)).min()
    }
}
