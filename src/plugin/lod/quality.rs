//! Presets of quality.

use bevy::prelude::*;

/// How much plants may cost to draw, for a game's menu of graphics settings. `LodSettings::quality` multiplies what it gives.
///
/// ```no_run
/// # use bevy::prelude::*;
/// # use bevy_lsystem::prelude::*;
/// App::new().add_plugins((DefaultPlugins, LSystemPlugin)).insert_resource(PlantQuality::Medium);
/// ```
#[derive(Resource, Reflect, Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[reflect(Resource, Default, Clone, Debug, PartialEq, Hash)]
#[type_path = "bevy_lsystem"]
#[non_exhaustive]
pub enum PlantQuality {
    /// For phones and handhelds. Levels change at 0.32 of the distance, grass reaches half as far, the edges of leaves are
    /// not smoothed, light is simpler, and the sun's shadows are cast by plain shapes. To change to it or from it compiles the plants' shaders again.
    Low,
    /// Levels change at 0.7 of the distance.
    Medium,
    /// What the distances in a forest's file are meant for.
    #[default]
    High,
    /// Levels change at 1.6 times the distance.
    Ultra,
}

impl PlantQuality {
    /// What it multiplies the distances of levels by.
    pub(crate) fn detail(self) -> f32 {
        match self {
            Self::Low => 0.32,
            Self::Medium => 0.7,
            Self::High => 1.0,
            Self::Ultra => 1.6,
        }
    }
}

/// What the quality does to grass, besides what it does to every viewer.
#[derive(Clone, Copy, Debug)]
pub(crate) struct GrassQuality {
    /// Multiplies the pixels in a metre. Grass keeps more of its detail than trees, since a few wide blades do not look like grass.
    pub detail: f32,
    /// Multiplies how far it is drawn.
    pub reach: f32,
}

impl GrassQuality {
    pub fn of(preset: PlantQuality, settings: &super::LodSettings) -> Self {
        let quality = (preset.detail() * settings.quality).clamp(1e-3, 1.0);
        Self { detail: quality.powf(-0.32), reach: if preset == PlantQuality::Low { 0.5 } else { 1.0 } }
    }
}
