//! Which parts of a plant a caller needs.

use crate::mesh::levels::LevelSet;

/// What to bake besides the skeleton and the wood, which every plant has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize)]
pub struct Parts {
    /// Whether it gets a rig, without which it can neither sway nor be hit.
    pub rig: bool,
    /// Which meshes it gets.
    pub meshes: Meshes,
    /// Whether the generated textures of those meshes are drawn.
    pub textures: bool,
}

/// Which meshes a plant gets.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize)]
pub enum Meshes {
    /// It gets none.
    None,
    /// The meshes of [`Engine::mesh`](crate::Engine::mesh), which have their shade in their colours.
    Bare,
    /// Meshes with roots, joined forks and the shade of the crown, and with these levels of detail, if any.
    InScene(Option<LevelSet>),
}

impl Parts {
    /// All that it takes to place, hit, cut and break a plant, and no mesh.
    pub const WOOD: Self = Self { rig: true, meshes: Meshes::None, textures: false };
    /// The rig, the wood and the full meshes, with no textures.
    pub const UNTEXTURED: Self = Self { meshes: Meshes::InScene(None), ..Self::WOOD };
    /// Only the meshes of [`Engine::mesh`](crate::Engine::mesh).
    pub const BARE: Self = Self { rig: false, meshes: Meshes::Bare, textures: false };

    /// All that it takes to draw a plant in the wind.
    pub const fn drawn(levels: Option<LevelSet>) -> Self {
        Self { rig: true, meshes: Meshes::InScene(levels), textures: true }
    }

    /// Whether they are those of [`drawn`](Self::drawn).
    pub(super) const fn are_drawn(self) -> bool {
        self.rig && self.textures && matches!(self.meshes, Meshes::InScene(_))
    }

    /// The levels of detail that are asked for.
    pub const fn levels(self) -> Option<LevelSet> {
        if let Meshes::InScene(levels) = self.meshes { levels } else { None }
    }
}
