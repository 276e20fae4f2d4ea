//! Which level of detail a plant shows.
//!
//! Each frame, the cameras are boiled down to a few *viewers*: a position, and how many pixels a metre takes at a
//! distance of one. A plant's size on screen is the largest that any viewer sees. That size picks a level, or near a
//! transition two levels and how far the one has faded into the other (`choice`). That
//! `fading` ends while the viewers stand still. The nearest cards of the finest level give way to solid `twigs`.

mod choice;
mod fading;
mod quality;
mod twigs;
mod viewers;

use std::time::Duration;

use bevy::camera::CameraUpdateSystems;
use bevy::prelude::*;
use bevy_lsystem_core::host::bake::IMPOSTOR;

pub(super) use choice::{Blend, LevelRule, SHADOW_DETAIL, SHRINKING_SHARE, Sighting, WHOLE_DITHER, fade_octaves};
pub(super) use fading::FadeWidth;
pub(super) use quality::GrassQuality;
pub use quality::PlantQuality;
pub(super) use viewers::{LongLens, MOST_VIEWERS, Viewer, ViewerMask, Viewers};

use super::sets::LSystemSystems;

/// Gives a [`Plant`](super::Plant) levels of detail: two coarser meshes, and an impostor. Without
/// it, a plant is always drawn in full. The plants of a [`Forest`](super::Forest) always have them.
///
/// The levels take longer to build than the plant does, and about 2 MB of pictures on the GPU.
#[derive(Component, Reflect, Clone, Copy, Debug, Default, PartialEq, Eq)]
#[reflect(Component, Default, Clone, Debug, PartialEq)]
#[type_path = "bevy_lsystem"]
#[non_exhaustive]
pub enum Lod {
    /// Fades from level to level by the plant's size on screen.
    #[default]
    Auto,
    /// Always shows this level, from 0, the full plant, to [`Lod::COARSEST`].
    Fixed(u8),
}

impl Lod {
    /// The level of the impostor.
    pub const COARSEST: u8 = IMPOSTOR;
}

/// How much detail all plants have.
#[derive(Resource, Reflect, Clone, Copy, Debug, PartialEq)]
#[reflect(Resource, Default, Clone, Debug, PartialEq)]
#[type_path = "bevy_lsystem"]
#[non_exhaustive]
pub struct LodSettings {
    /// Multiplies the distances at which one level gives way to the next. It starts at 1; less is faster.
    pub quality: f32,
    /// How long forests may take in a frame to take in the plants that workers have placed: at first 0.4 ms. Raise it behind a
    /// loading screen. With over 20 ms, the main thread places plants too. From 50 ms on it also grows them for that long, if
    /// Bevy's async compute pool has only one thread.
    pub streaming_time: Duration,
}

impl LodSettings {
    /// Sets the quality.
    #[must_use]
    pub const fn with_quality(self, quality: f32) -> Self {
        Self { quality, ..self }
    }

    /// Sets the time for streaming.
    #[must_use]
    pub const fn with_streaming_time(self, streaming_time: Duration) -> Self {
        Self { streaming_time, ..self }
    }
}

impl Default for LodSettings {
    fn default() -> Self {
        Self { quality: 1.0, streaming_time: Duration::from_micros(400) }
    }
}

/// Marks the cameras that levels of detail are chosen for, and that forests load around, even while
/// they are inactive. If no camera has it, all active 3D cameras count. Either way, at most four do.
///
/// A plant or a forest heeds only those that see its `RenderLayers`, unless none does.
#[derive(Component, Reflect, Clone, Copy, Debug, Default)]
#[reflect(Component, Default, Clone, Debug)]
#[type_path = "bevy_lsystem"]
pub struct LodViewer;

#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Choosing;

pub(super) fn plugin(app: &mut App) {
    app.init_resource::<LodSettings>()
        .init_resource::<PlantQuality>()
        .init_resource::<Viewers>()
        .init_resource::<FadeWidth>()
        .register_type::<(Lod, LodSettings, LodViewer, PlantQuality)>()
        .add_systems(
            PostUpdate,
            (viewers::find, fading::follow_viewers)
                .chain()
                .after(CameraUpdateSystems)
                .in_set(Choosing)
                .in_set(LSystemSystems::Lod),
        );
}
