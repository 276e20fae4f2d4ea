//! A skeleton as flat lines and shapes, fitted to a picture.

use std::io;

use glam::{Affine3A, Vec2, Vec3, Vec3Swizzles};

use super::Axis;
use crate::grammar::organs::OrganSettings;
use crate::mesh::paint::Paint;
use crate::turtle::{Organ, Part, Skeleton};

const LARGEST_SIDE: u32 = 16_384;
/// In pixels.
const THINNEST_LINE: f32 = 0.75;

/// Bounds that hold nothing.
pub(super) const NOWHERE: (Vec2, Vec2) = (Vec2::INFINITY, Vec2::NEG_INFINITY);

impl Axis {
    /// Right, down, and toward the viewer.
    pub(super) fn view(self, point: Vec3) -> Vec3 {
        match self {
            Self::X => Vec3::new(-point.z, -point.y, point.x),
            Self::Y => Vec3::new(point.x, point.z, point.y),
            Self::Z => Vec3::new(point.x, -point.y, point.z),
        }
    }
}

/// In pixels, with Y down.
pub(super) enum Shape {
    Line { ends: [Vec2; 2], width: f32 },
    Filled(Vec<Vec2>),
}

pub(super) struct Drawing {
    pub size: (u32, u32),
    pub background: [u8; 3],
    /// From the back to the front, each with its colour in sRGB.
    pub shapes: Vec<(Shape, [u8; 3])>,
}

/// A ready-made part has a plain outline of about its shape, which starts at its base.
pub(super) fn outline_of(organ: &Organ, skeleton: &Skeleton) -> Vec<Vec3> {
    if organ.points > 0 {
        return skeleton.points[organ.outline()].to_vec();
    }
    let width = skeleton.settings().organ(organ.kind).map_or(1.0, OrganSettings::aspect);
    let across = organ.reach.cross(organ.up) * (0.5 * width);
    let half = [(0.0, 0.0), (0.15, 0.6), (0.4, 0.9), (0.7, 0.65)];
    let sides = half.into_iter().chain([(1.0, 0.0)]).chain(half[1..].iter().rev().map(|&(along, out)| (along, -out)));
    sides.map(|(along, out)| organ.base + organ.reach * along + across * out).collect()
}

impl Drawing {
    pub fn new(skeleton: &Skeleton, axis: Axis, size: (u32, u32)) -> io::Result<Self> {
        let background = skeleton.settings().background_color().map(|channel| (channel * 255.0 + 0.5) as u8);
        Self::of_layers(Self::layers(skeleton, Affine3A::IDENTITY, axis), background).fitted(size)
    }

    /// The shapes of a plant that stands at `place`, with how near each is.
    pub fn layers(skeleton: &Skeleton, place: Affine3A, axis: Axis) -> Vec<(f32, Shape, [u8; 3])> {
        let (view, scale) = (|point| axis.view(place.transform_point3(point)), place.x_axis.length());
        let paint = Paint::new(skeleton, true);
        let mut shapes = Vec::new();
        for (index, segment) in skeleton.segments.iter().enumerate() {
            let (ends, middle) =
                ([segment.start, segment.end].map(|end| view(end).xy()), segment.start.midpoint(segment.end));
            let color = paint.bark((index, segment), segment.radius, middle);
            shapes.push((view(middle).z, Shape::Line { ends, width: 2.0 * segment.radius * scale }, color));
        }
        for (index, organ) in skeleton.organs.iter().enumerate() {
            let middle = view(organ.base + 0.5 * organ.reach);
            let shape = match organ.part {
                Part::Fruit => Shape::Line { ends: [middle.xy(); 2], width: organ.reach.length() * scale },
                _ => Shape::Filled(outline_of(organ, skeleton).into_iter().map(|point| view(point).xy()).collect()),
            };
            shapes.push((middle.z, shape, paint.organ(index, organ)));
        }
        shapes.into_iter().map(|(near, shape, [red, green, blue, _])| (near, shape, [red, green, blue])).collect()
    }

    /// From shapes with how near each is. It has no size until it is fitted.
    pub fn of_layers(mut shapes: Vec<(f32, Shape, [u8; 3])>, background: [u8; 3]) -> Self {
        shapes.sort_by(|a, b| (a.0 + 0.0).total_cmp(&(b.0 + 0.0)));
        Self { size: (0, 0), background, shapes: shapes.into_iter().map(|(_, shape, color)| (shape, color)).collect() }
    }

    pub fn fitted(self, size: (u32, u32)) -> io::Result<Self> {
        let bounds = self.grow(NOWHERE);
        self.fitted_to(bounds, size)
    }

    /// These bounds, grown to hold it.
    pub fn grow(&self, (mut min, mut max): (Vec2, Vec2)) -> (Vec2, Vec2) {
        for (shape, _) in &self.shapes {
            let (points, margin) = match shape {
                Shape::Line { ends, width } => (&ends[..], 0.5 * width),
                Shape::Filled(points) => (&points[..], 0.0),
            };
            points.iter().for_each(|&point| (min, max) = (min.min(point - margin), max.max(point + margin)));
        }
        (min, max)
    }

    pub fn fitted_to(mut self, (min, max): (Vec2, Vec2), size: (u32, u32)) -> io::Result<Self> {
        if ![size.0, size.1].iter().all(|side| (1..=LARGEST_SIDE).contains(side)) {
            return Err(io::Error::other(format!("each side of a picture must be from 1 to {LARGEST_SIDE} pixels")));
        }
        self.size = size;
        let size = Vec2::new(self.size.0 as f32, self.size.1 as f32);
        let zoom = Some((0.94 * size / (max - min)).min_element()).filter(|zoom| zoom.is_finite()).unwrap_or(1.0);
        let place = |point: &mut Vec2| *point = (*point - min.midpoint(max)) * zoom + 0.5 * size;
        for (shape, _) in &mut self.shapes {
            match shape {
                Shape::Line { ends, width } => {
                    ends.iter_mut().for_each(place);
                    *width = (*width * zoom).max(THINNEST_LINE);
                }
                Shape::Filled(points) => points.iter_mut().for_each(place),
            }
        }
        Ok(self)
    }
}
