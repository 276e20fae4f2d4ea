//! Age, season, weather and fire, which the shader shows without any rebuild.

use bevy::prelude::*;

/// Takes a [`Plant`](super::Plant) smoothly from nothing to full size, or holds it at any age.
/// Without it, a plant is full grown.
///
/// Branches lengthen and thicken from the root outward, and leaves unfold. The mesh stays the same,
/// and is shared with plants of any other age.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_lsystem::prelude::*;
/// fn sow(mut commands: Commands, assets: Res<AssetServer>) {
///     commands.spawn((Plant::new(assets.load("plants/oak.lsys")), Growth::over(10.0)));
/// }
/// ```
#[derive(Component, Reflect, Clone, Copy, Debug, PartialEq)]
#[reflect(Component, Clone, Debug, PartialEq)]
#[type_path = "bevy_lsystem"]
#[require(AgeRemainder)]
#[non_exhaustive]
pub struct Growth {
    /// From 0, nothing, to 1, full grown.
    pub age: f32,
    /// What each second adds to the age, once the plant is ready. It may be negative.
    pub rate: f32,
}

/// What rounding has left out of the age. A frame adds less to a slow one than an `f32` can hold.
#[derive(Component, Default)]
pub(super) struct AgeRemainder(pub f64);

impl Growth {
    /// Grows from nothing to full size in `seconds` of virtual time.
    pub fn over(seconds: f32) -> Self {
        if seconds > 0.0 { Self { age: 0.0, rate: 1.0 / seconds } } else { Self::held_at(1.0) }
    }

    /// Stays at `age`.
    pub const fn held_at(age: f32) -> Self {
        Self { age, rate: 0.0 }
    }
}

/// The time of year. As it goes on, petals fall, leaves turn one by one, and then they and the fruit
/// fall too. Plants with `leaf.evergreen` keep their leaves.
#[derive(Resource, Reflect, Clone, Copy, Debug, Default, PartialEq)]
#[reflect(Resource, Default, Clone, Debug, PartialEq)]
#[type_path = "bevy_lsystem"]
#[non_exhaustive]
pub struct Season {
    /// From 0, summer, to 1, winter.
    pub autumn: f32,
}

impl Season {
    /// Everything is green and in flower. This is the default.
    pub const SUMMER: Self = Self { autumn: 0.0 };
    /// Leaves have turned, and none has fallen.
    pub const AUTUMN: Self = Self { autumn: 0.55 };
    /// Branches are bare.
    pub const WINTER: Self = Self { autumn: 1.0 };

    /// From 0, summer, to 1, winter.
    pub const fn new(autumn: f32) -> Self {
        Self { autumn }
    }
}

/// What the weather does to all plants, forests and [`SwayingModel`](crate::SwayingModel)s. A change eases in. A plant
/// with a [wind of its own](crate::PlantWind::own) is out of the weather.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_lsystem::prelude::*;
/// fn snow_slowly(mut weather: ResMut<PlantWeather>, time: Res<Time>) {
///     weather.snow = (weather.snow + time.delta_secs() / 60.0).min(1.0);
/// }
/// ```
#[derive(Resource, Reflect, Clone, Copy, Debug, Default, PartialEq)]
#[reflect(Resource, Default, Clone, Debug, PartialEq)]
#[type_path = "bevy_lsystem"]
#[non_exhaustive]
pub struct PlantWeather {
    /// From 0 to 1. Snow lies on what faces up, bends boughs, and buries grass.
    pub snow: f32,
    /// From 0 to 1. Rain makes bark dark and shiny.
    pub wetness: f32,
    /// From 0 to 1, how many petals, leaves and fruit fall, drift and settle. Few leaves do so until the [`Season`] turns them.
    pub leaf_fall: f32,
}

/// How far a [`Plant`](super::Plant) has burnt, from 0 to 1. It browns, loses its leaves, and chars from the ground up.
/// For the plants of a forest, there is [`ForestEdit::Burn`](crate::ForestEdit::Burn).
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_lsystem::prelude::*;
/// fn burn_on(mut burning: Query<&mut PlantBurn>, time: Res<Time>) {
///     burning.iter_mut().for_each(|mut burn| burn.0 = (burn.0 + time.delta_secs() / 20.0).min(1.0));
/// }
/// ```
#[derive(Component, Reflect, Clone, Copy, Debug, Default, PartialEq)]
#[reflect(Component, Default, Clone, Debug, PartialEq)]
#[type_path = "bevy_lsystem"]
pub struct PlantBurn(pub f32);

pub(super) fn plugin(app: &mut App) {
    app.init_resource::<Season>()
        .init_resource::<PlantWeather>()
        .register_type::<(Growth, Season, PlantWeather, PlantBurn)>();
}
