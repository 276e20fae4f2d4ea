//! The fields of a forest's file.

use serde::Deserialize;

use super::maps::{Channel, Density, Raw};
use super::{Note, Pair, vector};
use crate::forest::description as plain;
use crate::forest::file::Entry;
use crate::forest::file::values::{AtLeast, Count, Extent, Length, Located, Number, Place, Turn};

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) enum Field {
    Image {
        image: Located,
        size: Pair<Length>,
        #[serde(default)]
        repeat: bool,
        channel: Option<Channel>,
        #[serde(default)]
        flip: bool,
        raw: Option<Raw>,
    },
    Noise {
        size: Number<Length>,
        octaves: Option<Count<8>>,
    },
    Distance(Vec<Shape>),
    Near {
        layer: Located,
        #[serde(default)]
        species: Vec<String>,
        radius: Number<Length>,
    },
    Formula(Located),
    Game,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) enum Shape {
    Circle { centre: Pair<Place>, radius: Number<Extent> },
    Rectangle { centre: Pair<Place>, size: Pair<Extent>, angle: Option<Number<Turn>> },
    Polygon { points: AtLeast<Pair<Place>, 3> },
    Path { points: AtLeast<Pair<Place>, 2>, width: Number<Extent> },
    Spline { points: AtLeast<Pair<Place>, 2>, width: Number<Extent> },
}

impl Field {
    pub fn describe(self, entry: Entry, note: Note) -> plain::Field {
        match self {
            Self::Image { image, size, repeat, channel, flip, raw } => {
                plain::Field::Image(Density { image, size, repeat, channel, flip, raw }.describe(entry, note))
            }
            Self::Noise { size, octaves: None } => plain::Field::noise(size.0),
            Self::Noise { size, octaves: Some(octaves) } => plain::Field::Noise { size: size.0, octaves: octaves.0 },
            Self::Distance(shapes) => plain::Field::Distance(shapes.into_iter().map(Into::into).collect()),
            Self::Near { layer, species, radius } => {
                plain::Field::Near { layer: note(entry, layer), species, radius: radius.0 }
            }
            Self::Formula(text) => plain::Field::Formula(note(entry, text)),
            Self::Game => plain::Field::Game,
        }
    }
}

impl From<Shape> for plain::Shape {
    fn from(shape: Shape) -> Self {
        let places = |points: Vec<Pair<Place>>| points.into_iter().map(vector).collect();
        match shape {
            Shape::Circle { centre, radius } => Self::Circle { centre: vector(centre), radius: radius.0 },
            Shape::Rectangle { centre, size, angle } => Self::Rectangle {
                centre: vector(centre),
                size: vector(size),
                angle: angle.map_or(0.0, |angle| angle.0),
            },
            Shape::Polygon { points } => Self::Polygon { points: places(points.0) },
            Shape::Path { points, width } => Self::Path { points: places(points.0), width: width.0 },
            Shape::Spline { points, width } => Self::Spline { points: places(points.0), width: width.0 },
        }
    }
}
