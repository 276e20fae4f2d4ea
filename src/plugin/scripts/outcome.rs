//! What a worker makes of a script, ready to be spawned.

use std::sync::Arc;

use bevy::asset::AssetPath;
use bevy::prelude::*;

use super::structures::Spawner;
use crate::plugin::asset::LSystem;
use crate::procgen::Generation;

pub(super) enum Piece {
    Plant(PlantSource, u64, Transform),
    Solids(Box<Mesh>),
    Custom(Spawner),
}

#[derive(Clone)]
pub(super) enum PlantSource {
    Asset(AssetPath<'static>),
    Read(Arc<LSystem>),
}

pub(super) struct Outcome {
    pub generation: Generation,
    pub pieces: std::vec::IntoIter<Piece>,
}
