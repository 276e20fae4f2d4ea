//! Fills a word's queries from the turtle and the environment.

use std::sync::Arc;

use glam::DVec3;

use super::crown_shape::CrownVolume;
use super::environments::{Environment, Obstacles};
use super::vigour;
use crate::derive::{self, Code, Word, with_row};
use crate::grammar::Error;
use crate::grammar::symbols::Action;
use crate::job::{Job, Stop};
use crate::turtle::{self, Probe, Skeleton};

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
    let crown = CrownVolume::of(grammar.settings(), job).map_err(fail)?;
    if let Some(crown) = &crown {
        // The way inward takes six more points.
        crown.spend(9 * probes.len(), job).map_err(fail)?;
    }
    if let Some(environment) = environment.or(crown.as_ref().map(|crown| &crown.volume as _)) {
        ask(environment, &mut probes, &plant).map_err(fail)?;
    } else if let Some(obstacles) = obstacles_among(&probes, job).map_err(fail)? {
        ask(&obstacles, &mut probes, &plant).map_err(fail)?;
    }
    if probes.iter().any(|(action, _)| matches!(action, Action::Bud | Action::Branch)) {
        vigour::light_buds(&mut probes, &plant, environment, job).map_err(fail)?;
        if let Some(crown) = &crown {
            let buds = probes.iter_mut().filter(|(action, _)| *action == Action::Bud).map(|(_, bud)| bud);
            crown.guide(buds.collect(), job).map_err(fail)?;
        }
        job.pause().await;
        let actions: Vec<_> = with_row!(&*drawn.modules, row => row.codes.iter().map(|code| alphabet.forms[code.index()].action).collect());
        vigour::share_out(&actions, &mut probes);
    }
    for ((_, probe), range) in probes.iter().zip(ranges) {
        values[range].iter_mut().zip(&probe.values).for_each(|(value, answer)| *value = *answer);
    }
    Ok(word)
}

/// The word's own `@obstacle` modules, if it has any.
fn obstacles_among(probes: &[(Action, Probe)], job: &Job) -> Result<Option<Obstacles>, Stop> {
    let spheres = probes.iter().filter(|(action, _)| *action == Action::Obstacle).map(|(_, probe)| &probe.values);
    let count = spheres.clone().count();
    job.spend(2 * count as u64 * probes.len() as u64)?;
    let add = |all: Obstacles, sphere: &[f64]| all.with_sphere(DVec3::from_slice(sphere).as_vec3(), sphere[3] as f32);
    Ok((count > 0).then(|| spheres.fold(Obstacles::new(), |all, sphere| add(all, sphere))))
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
