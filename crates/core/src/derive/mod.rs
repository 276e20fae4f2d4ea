//! [`Grammar`] to [`Word`]: parallel rewriting, as in chapter 1 of "The Algorithmic Beauty of Plants" (Prusinkiewicz and
//! Lindenmayer, 1990).
//!
//! A word is a row of small codes and a row of values. A `Table` says beforehand what each code may become. One pass
//! (`rewrite`) links each module to its neighbours in the tree (`context`), chooses its rule (`choice`), adds up the
//! lengths, and lets each thread write its own part of the new word. There are two short cuts: `lookup`, where the two
//! neighbours alone decide, and `expand`, which makes many steps at once where nothing is left to decide.

mod choice;
mod context;
mod cut;
mod expand;
mod lookup;
#[cfg(test)]
mod reference;
mod rewrite;
mod row;
mod table;
mod word;

use std::sync::Arc;

pub(crate) use row::{Code, Modules, WordSlice, with_row};
pub use word::{Module, Word};

use crate::grammar::program::{Moment, Stage};
use crate::grammar::symbols::Action;
use crate::grammar::{Error, Grammar};
use crate::job::{Job, Limit, Stop};
use choice::Pass;
use cut::cut;
use expand::Expander;
use rewrite::Rewriter;
use row::{Row, RowBuffer};
use table::Table;

/// A run of steps that stopped after `done` of them.
struct Failure {
    stop: Stop,
    done: u32,
}

pub(crate) fn axiom(grammar: &Grammar, job: &Job) -> Result<Word, Error> {
    let grammar = &grammar.at_start();
    let axiom = &grammar.program().axiom;
    let mut machine = grammar.machine(0);
    let mut draws = Pass::of_step(grammar.seed(), 0).for_values(0);
    let values = axiom.values.iter().map(|expr| {
        job.spend(expr.cost)?;
        let value = machine.evaluate(expr, &[], &mut draws);
        if value.is_finite() { Ok(value) } else { Err(Stop::NotFinite { rule: u32::MAX, value }) }
    });
    let fits = job.limits.check(Limit::Modules, axiom.codes.len() as u64).map_err(Stop::from);
    let values = fits.and_then(|()| values.collect()).map_err(|stop| grammar.explain(stop, "the axiom", "", ""))?;
    let modules = if grammar.program().alphabet.forms.len() <= 256 {
        Modules::Narrow(Row { codes: axiom.codes.iter().map(|&code| u8::new(code)).collect(), values })
    } else {
        Modules::Wide(Row { codes: axiom.codes.clone(), values })
    };
    Ok(Word { grammar: grammar.clone(), modules: Arc::new(modules), step: 0, is_drawn: false })
}

/// Refuses to go `steps` steps on from `word` if that is past the limit.
pub(crate) fn check_steps(word: &Word, steps: u32, job: &Job) -> Result<(), Error> {
    let total = u64::from(word.step) + u64::from(steps);
    job.limits
        .check(Limit::Steps, total)
        .map_err(|excess| word.grammar.explain(excess.into(), "the plant", "steps", ""))
}

/// The word `steps` steps later. Queries are left as the rules wrote them.
pub(crate) fn advance(word: &Word, steps: u32, job: &Job) -> Result<Word, Error> {
    check_steps(word, steps, job)?;
    if steps == 0 {
        return Ok(word.clone());
    }
    let grammar = &word.grammar;
    let modules =
        with_row!(&*word.modules, row => advance_row(grammar, row.view(), word.step, steps, job).map(Modules::from));
    let modules = modules.map_err(|Failure { stop, done }| {
        let last = word.step + done;
        grammar.explain(stop, &format!("step {}", last + 1), "steps", &format!("the last step that fits is {last}"))
    })?;
    Ok(Word {
        grammar: grammar.clone(),
        modules: Arc::new(modules),
        step: word.step.saturating_add(steps),
        is_drawn: false,
    })
}

fn advance_row<C: Code>(
    grammar: &Grammar,
    start: WordSlice<C>,
    made: u32,
    steps: u32,
    job: &Job,
) -> Result<Row<C>, Failure> {
    let table = Table::<C>::new(grammar, Stage::Step, job).map_err(|stop| Failure { stop, done: 0 })?;
    let cuts = grammar.program().alphabet.has(|action| action == Action::Cut);
    if !cuts && let Some(expander) = Expander::new(&table, steps) {
        return expander.expand(start, steps, job);
    }
    let pass = |done: u32| Pass::of_step(grammar.seed(), made.saturating_add(done + 1));
    rewrite_repeatedly(&table, start, steps, pass, &mut Vec::new(), job)
}

fn rewrite_repeatedly<C: Code>(
    table: &Table<C>,
    start: WordSlice<C>,
    passes: u32,
    pass: impl Fn(u32) -> Pass,
    queries: &mut Vec<usize>,
    job: &Job,
) -> Result<Row<C>, Failure> {
    let mut rewriter = Rewriter::new(table);
    let (mut old, mut new) = (RowBuffer::new(), RowBuffer::new());
    for done in 0..passes {
        let word = if done == 0 { start } else { old.view() };
        let is_settled = |code: &C| table.certain[code.index()] == code.index() as u32;
        // A depth is only a bound, and is often far more than is needed.
        if done > 0 && table.stage != Stage::Step && word.codes.iter().all(is_settled) {
            break;
        }
        job.spend(table.forms.len() as u64)
            .and_then(|()| cut(word, table.forms, queries, job))
            .and_then(|cut| {
                rewriter.rewrite(cut.as_ref().map_or(word, Row::view), &mut new, pass(done), passes - done, job)
            })
            .map_err(|stop| Failure { stop, done })?;
        std::mem::swap(&mut old, &mut new);
    }
    Ok(old.into_row())
}

/// The word, with its constants as the file changes them just before the next step, or just after the last.
pub(crate) fn update(word: Word, moment: Moment, job: &Job) -> Result<Word, Error> {
    if word.grammar.program().updates.is_empty() {
        return Ok(word);
    }
    let step = word.step.saturating_add(u32::from(moment == Moment::BeforeStep));
    Ok(Word { grammar: word.grammar.updated(moment, step, job)?, ..word })
}

/// The word after the splitting rules.
pub(crate) fn split(word: Word, job: &Job) -> Result<Word, Error> {
    let (grammar, step) = (&word.grammar, word.step);
    let depth = grammar.settings().split_depth;
    if depth == 0 || !grammar.program().has_rules(Stage::Split) {
        return Ok(word);
    }
    let pass = |done| Pass::of_splitting(grammar.seed(), step, done);
    let modules = job.limits.check(Limit::Steps, depth.into()).map_err(Stop::from).and_then(|()| {
        with_row!(&*word.modules, row => {
            let table = Table::new(grammar, Stage::Split, job)?;
            let split = rewrite_repeatedly(&table, row.view(), depth, pass, &mut Vec::new(), job);
            split.map(Modules::from).map_err(|failure| failure.stop)
        })
    });
    let modules =
        modules.map_err(|stop| grammar.explain(stop, &format!("splitting step {step}"), "split.depth", ""))?;
    Ok(Word { modules: Arc::new(modules), ..word })
}

/// The word as the turtle reads it: after the drawing rules, and without what is cut. `queries` has an
/// item for each query of `word`, or is empty; it keeps those of the queries that are drawn.
pub(crate) fn draw(word: &Word, queries: &mut Vec<usize>, job: &Job) -> Result<Word, Error> {
    if word.is_drawn {
        return Ok(word.clone());
    }
    let drawn =
        with_row!(&*word.modules, row => draw_row(word, row.view(), queries, job).map(|row| row.map(Modules::from)));
    let stage = || format!("drawing step {}", word.step);
    let setting = if word.grammar.settings().draw_depth > 1 { "draw.depth" } else { "steps" };
    let drawn = drawn.map_err(|stop| word.grammar.explain(stop, &stage(), setting, ""))?;
    Ok(Word { modules: drawn.map_or_else(|| word.modules.clone(), Arc::new), is_drawn: true, ..word.clone() })
}

/// `None` where drawing changes nothing.
fn draw_row<C: Code>(
    word: &Word,
    row: WordSlice<C>,
    queries: &mut Vec<usize>,
    job: &Job,
) -> Result<Option<Row<C>>, Stop> {
    let grammar = &word.grammar;
    let (program, depth) = (grammar.program(), grammar.settings().draw_depth);
    job.limits.check(Limit::Steps, depth.into())?;
    if depth == 0 || !program.has_rules(Stage::Draw) {
        return cut(row, &program.alphabet.forms, queries, job);
    }
    let table = Table::<C>::new(grammar, Stage::Draw, job)?;
    let pass = |done| Pass::of_drawing(grammar.seed(), word.step, done);
    let drawn = rewrite_repeatedly(&table, row, depth, pass, queries, job).map_err(|failure| failure.stop)?;
    Ok(Some(cut(drawn.view(), table.forms, queries, job)?.unwrap_or(drawn)))
}
