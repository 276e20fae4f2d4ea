//! The parts of a forest that an edit applies to.

use bevy::prelude::*;
use bevy_lsystem_core::host::forest::Region;

/// A part of a forest as seen from above, in the X and Z of the forest's own space.
#[derive(Reflect, Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[reflect(Clone, Debug, PartialEq)]
#[type_path = "bevy_lsystem"]
#[non_exhaustive]
pub enum ForestRegion {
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

impl ForestRegion {
    /// The same region as the engine's type, which cannot be reflected.
    pub(in crate::plugin::forest) fn to_engine(&self) -> Region {
        match self.clone() {
            Self::Circle { centre, radius } => Region::Circle { centre, radius },
            Self::Rectangle { centre, size, angle } => Region::Rectangle { centre, size, angle },
            Self::Road { points, width } => Region::Road { points, width },
        }
    }
}
