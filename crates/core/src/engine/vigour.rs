//! Fills `@bud` and `@branch`. The buds' light is summed toward the root, and shared out again as vigour.
//!
//! This is the extended Borchert-Honda model of Palubicki and others, "Self-organizing tree models for image
//! synthesis" (2009), with vigour as a share of the whole plant's.

use super::environments::Environment;
use super::light::Light;
use crate::grammar::symbols::Action;
use crate::job::{Job, Stop};
use crate::turtle::{Probe, Skeleton};

/// What lies ahead of a point, up to the end of its branch.
#[derive(Clone, Copy, Default)]
struct Ahead {
    light: f64,
    segments: f64,
    bias: Option<f64>,
}

/// Puts the light into each `@bud` of `probes`, with the way to more of it and where the bud is.
pub(super) fn light_buds(
    probes: &mut [(Action, Probe)],
    plant: &Skeleton,
    environment: Option<&dyn Environment>,
    job: &Job,
) -> Result<(), Stop> {
    let light = Light::new(plant);
    let mut buds: Vec<_> =
        probes.iter_mut().filter(|(action, _)| *action == Action::Bud).map(|query| &mut query.1).collect();
    job.spend(light.cost() * buds.len() as u64)?;
    // The environment is shown no plant, so it adds only what is round this one.
    let mut outside = Vec::new();
    if let Some(environment) = environment {
        outside.extend(buds.iter().map(|bud| Probe { values: [1.0].into(), ..Probe::clone(bud) }));
        environment.answer(&mut outside, &plant.emptied());
    }
    for (index, bud) in buds.iter_mut().enumerate() {
        job.proceed()?;
        let let_through = outside.get(index).map_or(1.0, |probe| probe.values[0]);
        if !let_through.is_finite() {
            return Err(Stop::BadAnswer);
        }
        let (amount, direction) = light.at(bud.position);
        let (direction, left) = (direction.normalize_or_zero(), bud.up.cross(bud.heading));
        let answers = [amount, direction.dot(left), direction.dot(bud.up), bud.position.y, bud.heading.y];
        bud.values.iter_mut().skip(1).zip(answers).for_each(|(slot, answer)| *slot = answer.into());
        bud.values[1] *= let_through.clamp(0.0, 1.0);
    }
    Ok(())
}

/// `actions` are those of the drawn word, and `probes` its queries in order, with the buds already lit.
pub(super) fn share_out(actions: &[Action], probes: &mut [(Action, Probe)]) {
    let share = |side: f64, main: f64| if side > 0.0 { side / (side + main) } else { 0.0 };
    // For each branch and bud, from the last: its share of the vigour that reaches it.
    let (mut shares, mut ahead, mut outer) = (Vec::new(), Ahead::default(), Vec::new());
    let mut backward = probes.iter_mut().rev();
    for &action in actions.iter().rev() {
        match (action, action.is_query().then(|| backward.next()).flatten()) {
            (Action::Draw | Action::DrawTo, _) => ahead.segments += 1.0,
            (Action::Restore, _) => outer.push(std::mem::take(&mut ahead)),
            (Action::Save, _) => {
                let side = std::mem::replace(&mut ahead, outer.pop().unwrap_or_default());
                shares.push(share(side.light * side.bias.unwrap_or(1.0), ahead.light));
                (ahead.light, ahead.segments) = (ahead.light + side.light, ahead.segments + side.segments);
            }
            (Action::Bud, Some((_, bud))) => {
                shares.push(share(bud.values[1], ahead.light));
                ahead.light += bud.values[1];
            }
            (Action::Branch, Some((_, branch))) => {
                (branch.values[0], branch.values[1]) = (ahead.light, ahead.segments);
                ahead.bias = branch.values.get(2).map(|bias| bias.clamp(0.0, 1e6));
            }
            _ => {}
        }
    }
    let (mut vigour, mut outer) = (1.0, Vec::new());
    let mut buds = probes.iter_mut().filter(|(action, _)| *action == Action::Bud);
    for &action in actions {
        if action == Action::Restore {
            vigour = outer.pop().unwrap_or(0.0);
        } else if matches!(action, Action::Save | Action::Bud) {
            let taken = vigour * shares.pop().unwrap_or(0.0);
            vigour -= taken;
            if action == Action::Save {
                outer.push(std::mem::replace(&mut vigour, taken));
            } else if let Some((_, bud)) = buds.next() {
                bud.values[0] = taken;
            }
        }
    }
}
