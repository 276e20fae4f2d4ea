//! The smoothing schemes, each on one row of control points whose two ends stay where they are.

use glam::Vec3;

use crate::grammar::settings::{Scheme, Settings};

pub(super) struct Curve {
    pub points: Vec<Vec3>,
    /// For each control point, the index of the point that stands for it. These rise strictly.
    pub old_points: Vec<usize>,
}

/// `lead` is the direction in which the curve should set out, where it leaves another.
pub(super) fn refine(mut points: Vec<Vec3>, lead: Option<Vec3>, settings: &Settings) -> Curve {
    let mut old_points: Vec<usize> = (0..points.len()).collect();
    let steps = settings.smooth_steps;
    if let Some(lead) = lead.filter(|_| settings.smooth != Scheme::FourPoint) {
        // A control point a little way along the parent's direction bends the curve out of it.
        points.insert(1, points[0] + lead * (0.25 * points[0].distance(points[1])));
        old_points.iter_mut().skip(1).for_each(|index| *index += 1);
    }
    if points.len() < 3 && lead.is_none() {
        return Curve { points, old_points };
    }
    let tension = match settings.smooth {
        Scheme::BSpline => 0.5,
        Scheme::Bezier => settings.tension as f32,
        scheme => {
            for step in 0..steps {
                points = subdivide(&points, scheme);
                if let Some(lead) = lead.filter(|_| scheme == Scheme::FourPoint) {
                    // It would swing wide of an added control point, so its first piece is a parabola.
                    points[1] = points[0] + 0.25 * (points[2] - points[0] + lead * points[0].distance(points[2]));
                }
                // Cutting a corner leaves two points for one. Taking each side in turn stays near it.
                let back = usize::from(scheme != Scheme::FourPoint && step % 2 == 1);
                old_points
                    .iter_mut()
                    .skip(1)
                    .for_each(|index| *index = 2 * *index - back + usize::from(scheme != Scheme::FourPoint));
                old_points.iter_mut().rev().take(1).for_each(|tip| *tip = points.len() - 1);
            }
            return Curve { points, old_points };
        }
    };
    let pieces = 1 << steps;
    old_points.iter_mut().for_each(|index| *index *= pieces);
    Curve { points: cubics(&points, tension, pieces), old_points }
}

/// The control point at `index`. Past either end, the row goes on in a straight line.
fn extended(points: &[Vec3], index: isize) -> Vec3 {
    let last = points.len() - 1;
    match usize::try_from(index) {
        Err(_) => 2.0 * points[0] - points[1],
        Ok(index) if index > last => 2.0 * points[last] - points[last - 1],
        Ok(index) => points[index],
    }
}

fn subdivide(points: &[Vec3], scheme: Scheme) -> Vec<Vec3> {
    let last = points.len() - 1;
    let mut finer = Vec::with_capacity(2 * points.len());
    for (index, &v) in points.iter().enumerate() {
        let at = |offset: isize| extended(points, index as isize + offset);
        let (l, r) = (at(-1), at(1));
        finer.extend(match scheme {
            Scheme::FourPoint => [v, (9.0 * (v + r) - (l + at(2))) / 16.0],
            Scheme::Campr if index == 0 => [v, (11.0 * v + 9.0 * r) / 20.0],
            Scheme::Campr if index == last => [(11.0 * v + 9.0 * l) / 20.0, v],
            Scheme::Campr => [(7.0 * l + 9.0 * v + 4.0 * r) / 20.0, (4.0 * l + 9.0 * v + 7.0 * r) / 20.0],
            _ => {
                [if index == 0 { v } else { (l + 3.0 * v) / 4.0 }, if index == last { v } else { (3.0 * v + r) / 4.0 }]
            }
        });
    }
    if scheme == Scheme::FourPoint {
        finer.pop();
    }
    finer
}

/// One cubic between each two control points, cut into `pieces`.
fn cubics(points: &[Vec3], tension: f32, pieces: usize) -> Vec<Vec3> {
    let mut curve = vec![points[0]];
    for index in 0..points.len() as isize - 1 {
        let [p0, p1, p2, p3] = [-1, 0, 1, 2].map(|offset| extended(points, index + offset));
        let (start, end) = ((p0 + 4.0 * p1 + p2) / 6.0, (p1 + 4.0 * p2 + p3) / 6.0);
        let handles = [start + (p2 - p0) * (tension / 3.0), end - (p3 - p1) * (tension / 3.0)];
        curve.extend((1..=pieces).map(|piece| {
            let t = piece as f32 / pieces as f32;
            let s = 1.0 - t;
            start * (s * s * s) + handles[0] * (3.0 * s * s * t) + handles[1] * (3.0 * s * t * t) + end * (t * t * t)
        }));
    }
    // Rounding must not move the tip.
    curve.pop();
    curve.extend(points.last());
    curve
}
