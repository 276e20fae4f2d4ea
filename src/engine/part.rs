//! The parts of a plant.

/// One of the separately shaded parts of a plant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, bytemuck::Zeroable)]
#[non_exhaustive]
#[repr(u8)]
pub enum Part {
    /// The tubes of trunks, branches and stems.
    Bark = 0,
    /// Leaves.
    Leaf,
    /// Petals.
    Petal,
    /// Fruit.
    Fruit,
}

impl From<Part> for bevy_lsystem_core::Part {
    fn from(part: Part) -> Self {
        match part {
            Part::Bark => Self::Bark,
            Part::Leaf => Self::Leaf,
            Part::Petal => Self::Petal,
            Part::Fruit => Self::Fruit,
        }
    }
}

impl From<bevy_lsystem_core::Part> for Part {
    fn from(part: bevy_lsystem_core::Part) -> Self {
        [Self::Bark, Self::Leaf, Self::Petal, Self::Fruit][part as usize]
    }
}
