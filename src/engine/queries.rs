//! Fills a word's queries from the turtle and the environment.

use std::sync::Arc;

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
    fn answer(&self, probes: &mut [Probe], plant: &Skeleton);
}

impl<E: Environment + ?Sized> Environment for Arc<E> {
    fn answer(&self, probes: &mut [Probe], plant: &Skeleton) {
        (**self).answer(probes, plant);
    }
}

pub(super) fn answer(mut word: Word, environment: Option<&dyn Environment>, job: &Job) -> Result<Word, Error> {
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
    let (plant, probes) = turtle::sketch(&derive::draw(&word, &mut drawn_places, job)?, job)?;
    let stage = format!("step {}", word.step());
    let fail = |stop| grammar.explain(stop, &stage, "steps", "");
    job.spend(20 * places.len() as u64).map_err(fail)?;

    let values = with_row!(Arc::make_mut(&mut word.modules), row => &mut row.values);
    let (mut asked, mut asked_places) = (Vec::new(), Vec::new());
    for (mut probe, place) in probes.into_iter().zip(drawn_places) {
        let (action, range) = &places[place];
        let range = range.start as usize..range.end as usize;
        if *action == Action::QueryEnvironment {
            probe.values = values[range.clone()].into();
            asked.push(probe);
            asked_places.push(range);
        } else {
            let answer = if *action == Action::QueryPosition { probe.position } else { probe.heading };
            values[range].iter_mut().zip(answer.to_array()).for_each(|(value, part)| *value = part.into());
        }
    }
    if let Some(environment) = environment.filter(|_| !asked.is_empty()) {
        environment.answer(&mut asked, &plant);
        for (probe, range) in asked.iter().zip(asked_places) {
            if probe.values.iter().any(|value| !value.is_finite()) {
                return Err(fail(Stop::BadAnswer));
            }
            values[range].iter_mut().zip(&probe.values).for_each(|(value, answer)| *value = *answer);
        }
    }
    Ok(word)
}
