//! Fills a word's queries from the turtle and the environment.

use std::sync::Arc;

use super::vigour;
use crate::derive::{self, Code, Word, with_row};
use crate::grammar::Error;
use crate::grammar::symbols::Action;
use crate::job::{Job, Stop};
use crate::turtle::{self, Probe, Skeleton};

/// The surroundings of a growing plant, which answer its `?E(...)` modules.
///
/// ```
/// use bevy_lsystem::{Engine, Environment, Grammar, Probe, Skeleton};
///
/// struct Ceiling(f32);
///
/// impl Environment for Ceiling {
///     fn answer(&self, probes: &mut [Probe], _: &Skeleton) {
///         for probe in probes {
///             let room = self.0 - probe.position.y;
///             probe.values_mut().fill(room.into());
///         }
///     }
/// }
///
/// let grammar = Grammar::parse("steps = 9\naxiom = ?E(0)\n?E(room) : room > 0 -> F?E(0)")?;
/// let word = Engine::new().with_environment(Ceiling(3.0)).derive(&grammar)?;
/// assert_eq!(word.to_string(), "FFF?E(0)");
/// # Ok::<(), bevy_lsystem::Error>(())
/// ```
pub trait Environment: Send + Sync + 'static {
    /// Called after the axiom and after each step that has any `?E`, with all of them in the order
    /// of the word. `plant` is what has grown so far, in the file's units, before any smoothing.
    ///
    /// It is also asked about each `@bud`, with an empty `plant` and one value, which starts at 1. The bud's
    /// light is multiplied by the answer, held to 0..1.
    fn answer(&self, probes: &mut [Probe], plant: &Skeleton);
}

impl<E: Environment + ?Sized> Environment for Arc<E> {
    fn answer(&self, probes: &mut [Probe], plant: &Skeleton) {
        (**self).answer(probes, plant);
    }
}

pub(super) async fn answer(
    mut word: Word,
    environment: Option<&dyn Environment>,
    job: &Job<'_>,
) -> Result<Word, Error> {
    let grammar = word.grammar().clone();
    let alphabet = &grammar.program().alphabet;
    if !alphabet.has(Action::is_query) {
        return Ok(word);
    }
    let mut places = Vec::new();
    let mut offset = 0;
    with_row!(&*word.modules, row => for form in row.codes.iter().map(|code| alphabet.forms[code.index()]) {
        let values = offset..offset + u32::from(form.arity);
        offset = values.end;
        if form.action.is_query() {
            places.push((form.action, values));
        }
    });
    if places.is_empty() {
        return Ok(word);
    }
    let mut drawn_places: Vec<usize> = (0..places.len()).collect();
    let drawn = derive::draw(&word, &mut drawn_places, job)?;
    job.pause().await;
    let (plant, probes) = turtle::sketch(&drawn, job)?;
    job.pause().await;
    let stage = format!("step {}", word.step());
    let fail = |stop| grammar.explain(stop, &stage, "steps", "");
    job.spend(20 * places.len() as u64).map_err(fail)?;

    let values = with_row!(Arc::make_mut(&mut word.modules), row => &mut row.values);
    let ranges = drawn_places.iter().map(|&place| places[place].1.start as usize..places[place].1.end as usize);
    let probes =
        probes.into_iter().zip(ranges.clone()).map(|(probe, range)| Probe { values: values[range].into(), ..probe });
    let mut probes: Vec<_> = drawn_places.iter().map(|&place| places[place].0).zip(probes).collect();
    for (action, probe) in &mut probes {
        let answer = match action {
            Action::QueryPosition => probe.position,
            Action::QueryHeading => probe.heading,
            _ => continue,
        };
        probe.values.iter_mut().zip(answer.to_array()).for_each(|(value, part)| *value = part.into());
    }
    if let Some(environment) = environment {
        ask(environment, &mut probes, &plant).map_err(fail)?;
    }
    if probes.iter().any(|(action, _)| matches!(action, Action::Bud | Action::Branch)) {
        vigour::light_buds(&mut probes, &plant, environment, job).map_err(fail)?;
        job.pause().await;
        let actions: Vec<_> = with_row!(&*drawn.modules, row => row.codes.iter().map(|code| alphabet.forms[code.index()].action).collect());
        vigour::share_out(&actions, &mut probes);
    }
    for ((_, probe), range) in probes.iter().zip(ranges) {
        values[range].iter_mut().zip(&probe.values).for_each(|(value, answer)| *value = *answer);
    }
    Ok(word)
}

/// Hands each `?E` to the environment.
fn ask(environment: &dyn Environment, probes: &mut [(Action, Probe)], plant: &Skeleton) -> Result<(), Stop> {
    let queries: Vec<_> = probes.iter_mut().filter(|(action, _)| *action == Action::QueryEnvironment).collect();
    let mut asked: Vec<_> = queries.iter().map(|(_, probe)| probe.clone()).collect();
    if !asked.is_empty() {
        environment.answer(&mut asked, plant);
    }
    if asked.iter().flat_map(|probe| &probe.values).any(|value| !value.is_finite()) {
        return Err(Stop::BadAnswer);
    }
    queries.into_iter().zip(asked).for_each(|((_, probe), answered)| *probe = answered);
    Ok(())
}
