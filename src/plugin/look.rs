//! What a game sets to change how plants look, and nothing else about them.

use bevy::platform::collections::HashMap;
use bevy::prelude::*;

use super::forest::ForestPlantId;

/// One WGSL file that changes how all plants and all grass are shaded, at every level of detail and in every pass.
/// [The manual](crate::manual::looks) lists the functions that it may define. It is hot reloaded as any shader is.
///
/// ```no_run
/// # use bevy::prelude::*;
/// # use bevy_lsystem::prelude::*;
/// fn set_look(mut commands: Commands, assets: Res<AssetServer>) {
///     commands.insert_resource(PlantShader(assets.load("shaders/my_plants.wgsl")));
/// }
/// ```
#[derive(Resource, Reflect, Clone, Debug, PartialEq)]
#[reflect(Resource, Clone, Debug, PartialEq)]
#[type_path = "bevy_lsystem"]
pub struct PlantShader(pub Handle<Shader>);

impl PlantShader {
    /// A look of flat colours in a few bands of light. Its file, `toon.wgsl`, is a start for one's own.
    pub const TOON: Self = Self(bevy::asset::uuid_handle!("c85d2f47-0e93-4a1b-b6d8-34f7a9e1c052"));
}

/// Tints, highlights or fades one [`Plant`](crate::Plant). For the plants of a forest, there is [`ForestLooks`].
///
/// Up to 1,023 different looks show at once, each on any number of plants.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_lsystem::prelude::*;
/// let selected = PlantLook::default().with_highlight(Color::srgb(0.5, 0.4, 0.0));
/// let ghost = PlantLook::default().with_tint(Color::srgb(0.5, 0.7, 1.0)).with_opacity(0.5);
/// ```
#[derive(Component, Reflect, Clone, Copy, Debug, PartialEq)]
#[reflect(Component, Default, Clone, Debug, PartialEq)]
#[type_path = "bevy_lsystem"]
#[non_exhaustive]
pub struct PlantLook {
    /// Multiplies its colours. It starts white.
    pub tint: Color,
    /// A glow, which is strongest at its edges and as bright by night as by day. It starts black.
    pub highlight: Color,
    /// The share of its pixels that are drawn, and of its shadow, in 16 steps. It starts at 1.
    pub opacity: f32,
}

impl PlantLook {
    /// Sets the tint.
    #[must_use]
    pub fn with_tint(self, tint: impl Into<Color>) -> Self {
        Self { tint: tint.into(), ..self }
    }

    /// Sets the highlight.
    #[must_use]
    pub fn with_highlight(self, highlight: impl Into<Color>) -> Self {
        Self { highlight: highlight.into(), ..self }
    }

    /// Sets the opacity.
    #[must_use]
    pub const fn with_opacity(self, opacity: f32) -> Self {
        Self { opacity, ..self }
    }
}

impl Default for PlantLook {
    fn default() -> Self {
        Self { tint: Color::WHITE, highlight: Color::BLACK, opacity: 1.0 }
    }
}

/// On a [`Forest`](crate::Forest): a [`PlantLook`] for some of its plants. It is no part of the forest's save, and is not
/// sent to other players. It goes for a plant that has become an entity too, unless that has a look of its own.
#[derive(Component, Reflect, Clone, Debug, Default, PartialEq, Deref, DerefMut)]
#[reflect(Component, Default, Clone, Debug, PartialEq)]
#[type_path = "bevy_lsystem"]
pub struct ForestLooks(pub HashMap<ForestPlantId, PlantLook>);

/// On a plant that has been taken out of its forest: what the [`ForestLooks`] have for it.
#[derive(Component, Clone, Copy)]
pub(crate) struct LookFromForest(pub PlantLook);

/// On a player's entity: cuts a round hole in the plants that stand between it and a camera. Shadows and grass stay whole.
///
/// At most four count, and each camera sees through to the one that it looks most nearly at. The first that is spawned has the plants' shaders compiled
/// again, so spawn it as the game loads, and give it a radius of 0 while it is not wanted.
#[derive(Component, Reflect, Clone, Copy, Debug, PartialEq)]
#[reflect(Component, Clone, Debug, PartialEq)]
#[type_path = "bevy_lsystem"]
#[require(Transform)]
#[non_exhaustive]
pub struct PlantSeeThrough {
    /// That of the hole, in metres round the entity.
    pub radius: f32,
}

impl PlantSeeThrough {
    /// With a hole of this radius.
    pub const fn new(radius: f32) -> Self {
        Self { radius }
    }
}

pub(super) fn plugin(app: &mut App) {
    app.register_type::<(PlantShader, PlantLook, ForestLooks, PlantSeeThrough)>();
}
