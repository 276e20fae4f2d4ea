//! Replaces each axis with a finer curve.
//!
//! Every scheme maps a row of control points to a longer row, and says where on it each old point
//! went. Side branches and organs move with that place. A side branch's curve starts from the
//! direction of the branch that it leaves, so a fork is smooth along each of its ways.

use glam::{Vec3, Vec4};

use super::axes::Axes;
use super::schemes::{Curve, refine};
use super::skeleton::{NONE, Segment, Skeleton};
use crate::grammar::settings::Scheme;
use crate::job::{Job, Limit, Stop};

pub(super) fn smooth(skeleton: &mut Skeleton, job: &Job) -> Result<(), Stop> {
    let settings = skeleton.origin.settings();
    if settings.smooth == Scheme::None || settings.smooth_steps == 0 {
        return Ok(());
    }
    let old = &skeleton.segments;
    let axes = Axes::new(old, job)?;
    let most = ((old.len() + axes.heads.len()) as u64).saturating_mul(2_u64.saturating_pow(settings.smooth_steps));
    job.limits.check(Limit::Vertices, most)?;
    job.afford::<Segment>(most)?;
    job.spend(most.saturating_mul(8))?;

    let mut new: Vec<Segment> = Vec::new();
    // For each old segment, the new one that ends where its end went.
    let mut became = vec![NONE; old.len()];
    let moved = |became: &[u32], new: &[Segment], parent: u32| match became.get(parent as usize) {
        Some(&index) => (index, new[index as usize].end - old[parent as usize].end),
        None => (NONE, Vec3::ZERO),
    };
    // What does not start at its parent's end cannot bend to follow it, and is moved whole.
    let mut carried = vec![Vec3::ZERO; old.len()];
    for &head in &axes.heads {
        job.proceed()?;
        let run: Vec<usize> = axes.from(head).collect();
        let first = &old[head as usize];
        let (mut parent, shift) = moved(&became, &new, first.parent);
        let joined = new.get(parent as usize).filter(|_| old[first.parent as usize].end == first.start);
        let start = joined.map_or(first.start + shift, |parent| parent.end);
        let offset = if joined.is_some() { carried[first.parent as usize] } else { shift };
        let mut points = vec![start];
        points.extend(run.iter().map(|&index| old[index].end + offset));
        let lead = joined.map(|parent| parent.heading()).filter(|lead| lead.dot(first.heading()) > 0.2);
        let Curve { points, old_points } = refine(points, lead, settings);
        for (position, &index) in run.iter().enumerate() {
            let (from, to) = (&old[index], run.get(position + 1).map_or(&old[index], |&next| &old[next]));
            let range = old_points[position]..old_points[position + 1];
            for at in range.clone() {
                let along = (at - range.start) as f32 / range.len() as f32;
                new.push(Segment { start: points[at], end: points[at + 1], parent, ..blend(from, to, along) });
                parent = new.len() as u32 - 1;
            }
            (became[index], carried[index]) = (parent, offset);
        }
    }
    for organ in &mut skeleton.organs {
        let shift;
        (organ.parent, shift) = moved(&became, &new, organ.parent);
        organ.base += shift;
        skeleton.points[organ.outline()].iter_mut().for_each(|point| *point += shift);
    }
    for socket in &mut skeleton.sockets {
        let shift;
        (socket.parent, shift) = moved(&became, &new, socket.parent);
        socket.position += shift;
    }
    skeleton.unsmoothed = Some((old.len(), skeleton.length()));
    skeleton.segments = new;
    skeleton.drop_empty_segments();
    Ok(())
}

fn blend(from: &Segment, to: &Segment, along: f32) -> Segment {
    let look = |segment: &Segment| Vec4::from(segment.look.map(f32::from));
    Segment {
        radius: from.radius + (to.radius - from.radius) * along,
        look: (look(from) + (look(to) - look(from)) * along + 0.5).to_array().map(|channel| channel as u8),
        ..*from
    }
}
