//! The ground that a game gives a forest.

use std::fmt;
use std::sync::Arc;

use bevy::prelude::*;
use bevy_lsystem_core::host::forest::Ground;

/// What a [`Forest`](crate::Forest) stands on, in its own space, in place of the file's `ground`.
#[derive(Component, Reflect, Clone)]
#[reflect(opaque, Clone, Debug)]
#[type_path = "bevy_lsystem"]
pub struct ForestGround(pub(super) GroundSource);

#[derive(Clone)]
pub(super) enum GroundSource {
    Ready(Ground),
    Mesh(Handle<Mesh>),
}

impl ForestGround {
    /// `height` takes X and Z, and gives Y, or `None` where nothing grows. It runs on other threads.
    pub fn from_fn(height: impl Fn(Vec2) -> Option<f32> + Send + Sync + 'static) -> Self {
        Self(GroundSource::Ready(Ground::Function(Arc::new(height))))
    }

    /// Plants stand on the top of a list of triangles, and follow changes to it.
    pub fn from_mesh(mesh: Handle<Mesh>) -> Self {
        Self(GroundSource::Mesh(mesh))
    }
}

impl fmt::Debug for ForestGround {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ForestGround").finish_non_exhaustive()
    }
}
