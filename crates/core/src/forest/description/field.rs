//! Numbers that depend on the place.

use glam::DVec2;

use super::MapFile;

/// A number for each place. Formulas read fields by name, and drive layers, species and grass.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Field {
    /// An image, from 0 on black to 1 on white. It is 0 off the image.
    Image(MapFile),
    /// Smooth noise that is spread evenly from 0 to 1, so it is over 0.7 on 30% of the land.
    Noise {
        /// About how far it is from one high to the next.
        size: f64,
        /// How many scales of detail it has, each half of the last, from 1 to 8.
        octaves: u32,
    },
    /// The metres to the edge of the nearest shape. Inside of one, that is negative.
    Distance(Vec<Shape>),
    /// 1 at the root of a plant of another layer, which falls evenly to 0 at `radius`.
    Near {
        /// The layer's name. It must be spaced more widely than each layer of plants that reads this field.
        layer: String,
        /// The names of the species that count. With none, all do.
        species: Vec<String>,
        /// It is at most 8 times that layer's spacing.
        radius: f64,
    },
    /// An expression as a grammar has them, of `x`, `z`, the ground's `height` and `slope`, and other fields.
    Formula(String),
    /// A function that the game gives.
    Game,
}

impl Field {
    /// Noise of three octaves.
    pub fn noise(size: f64) -> Self {
        Self::Noise { size, octaves: 3 }
    }

    /// A [`Field::Formula`].
    pub fn formula(text: impl Into<String>) -> Self {
        Self::Formula(text.into())
    }
}

/// A part of the ground as seen from above, for a [`Field::Distance`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Shape {
    /// A disc.
    Circle {
        /// Its middle.
        centre: DVec2,
        /// Its radius.
        radius: f64,
    },
    /// A rectangle, which may be turned.
    Rectangle {
        /// Its middle.
        centre: DVec2,
        /// Its full size.
        size: DVec2,
        /// How far it is turned about Y, in degrees.
        angle: f64,
    },
    /// What a ring of straight edges encloses.
    Polygon {
        /// Its corners, in order.
        points: Vec<DVec2>,
    },
    /// A strip of straight legs, with round ends.
    Path {
        /// What its middle runs through, in order.
        points: Vec<DVec2>,
        /// Its full width.
        width: f64,
    },
    /// A strip that curves smoothly, with round ends.
    Spline {
        /// What its middle runs through, in order.
        points: Vec<DVec2>,
        /// Its full width.
        width: f64,
    },
}
