//! Parts of a forest's ground.

use glam::{DVec2, Vec2};

/// A part of a forest as seen from above, in the X and Z of the forest's own space. It is a part of the stored saves.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub enum Region {
    /// A disc.
    Circle {
        /// Its middle.
        centre: Vec2,
        /// Its radius.
        radius: f32,
    },
    /// A rectangle, which may be turned.
    Rectangle {
        /// Its middle.
        centre: Vec2,
        /// Its full size.
        size: Vec2,
        /// How far it is turned about Y, in radians.
        angle: f32,
    },
    /// A strip with round ends.
    Road {
        /// What its middle runs through, in order.
        points: Vec<Vec2>,
        /// Its full width.
        width: f32,
    },
}

impl Region {
    /// Whether its places are numbers, and its sizes not negative.
    pub fn is_valid(&self) -> bool {
        let is_size = |size: f32| (0.0..=1e9).contains(&size);
        let is_place = |at: &Vec2| is_size(at.x.abs()) && is_size(at.y.abs());
        match self {
            Self::Circle { centre, radius } => is_place(centre) && is_size(*radius),
            Self::Rectangle { centre, size, angle } => {
                is_place(centre) && is_size(size.x) && is_size(size.y) && angle.is_finite()
            }
            Self::Road { points, width } => !points.is_empty() && points.iter().all(is_place) && is_size(*width),
        }
    }

    /// How far a point is outside of it. Inside, that is not over 0.
    pub(crate) fn distance(&self, at: DVec2) -> f64 {
        match self {
            Self::Circle { centre, radius } => at.distance(centre.as_dvec2()) - f64::from(*radius),
            Self::Rectangle { centre, size, angle } => {
                let (sin, cos) = libm::sincos((*angle).into());
                let inside = DVec2::new(cos, sin).rotate(at - centre.as_dvec2());
                (inside.abs() - 0.5 * size.as_dvec2()).max(DVec2::ZERO).length()
            }
            Self::Road { points, width } => {
                legs(points).map(|leg| distance_to_leg(leg, at)).fold(f64::INFINITY, f64::min) - 0.5 * f64::from(*width)
            }
        }
    }

    /// Whether it surely holds all that lies between these points. For a road, one leg must.
    pub(crate) fn holds_all(&self, corners: &[DVec2]) -> bool {
        match self {
            Self::Road { points, width } => {
                legs(points).any(|leg| corners.iter().all(|&at| distance_to_leg(leg, at) <= 0.5 * f64::from(*width)))
            }
            _ => corners.iter().all(|&at| self.distance(at) <= 0.0),
        }
    }

    /// Its middle, or where a road starts.
    pub(crate) fn first_point(&self) -> DVec2 {
        match self {
            Self::Circle { centre, .. } | Self::Rectangle { centre, .. } => centre.as_dvec2(),
            Self::Road { points, .. } => points.first().copied().unwrap_or_default().as_dvec2(),
        }
    }

    /// The corners of boxes that hold it, with a `margin`. A road has many.
    pub fn bounds(&self, margin: f64) -> Vec<[DVec2; 2]> {
        let round = |[a, b]: [DVec2; 2], radius: f32| {
            [a.min(b) - f64::from(radius) - margin, a.max(b) + f64::from(radius) + margin]
        };
        match self {
            Self::Circle { centre, radius } => vec![round([centre.as_dvec2(); 2], *radius)],
            Self::Rectangle { centre, size, .. } => vec![round([centre.as_dvec2(); 2], 0.5 * size.length())],
            Self::Road { points, width } => {
                legs(points).flat_map(stretches).map(|part| round(part, 0.5 * width)).collect()
            }
        }
    }
}

pub(super) fn distance_to_leg([from, to]: [DVec2; 2], at: DVec2) -> f64 {
    let share = (at - from).dot(to - from) / from.distance_squared(to).max(1e-18);
    at.distance(from.lerp(to, share.clamp(0.0, 1.0)))
}

/// Short parts of a leg. One box round a long one that runs at a slant would hold far more than the road.
fn stretches([from, to]: [DVec2; 2]) -> impl Iterator<Item = [DVec2; 2]> {
    const LENGTH: f64 = 32.0;
    const MOST: f64 = 256.0;
    let count = (from.distance(to) / LENGTH).ceil().clamp(1.0, MOST);
    (0..count as u32).map(move |index| [index, index + 1].map(|end| from.lerp(to, f64::from(end) / count)))
}

/// One point alone is a leg of no length.
fn legs(points: &[Vec2]) -> impl Iterator<Item = [DVec2; 2]> {
    let ends = points.iter().skip(usize::from(points.len() > 1));
    points.iter().zip(ends).map(|(from, to)| [from.as_dvec2(), to.as_dvec2()])
}
