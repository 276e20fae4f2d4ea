//! How game code speaks of wind.

use bevy::prelude::*;

/// The wind of the whole world. A change eases in.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_lsystem::prelude::*;
/// fn weather(mut wind: ResMut<Wind>) {
///     *wind = Wind::GALE.toward(Dir3::NEG_Z);
/// }
/// ```
#[derive(Resource, Reflect, Clone, Copy, Debug, PartialEq)]
#[reflect(Resource, Default, Clone, Debug, PartialEq)]
#[type_path = "bevy_lsystem"]
#[non_exhaustive]
pub struct Wind {
    /// The way that it blows toward, in the world.
    pub direction: Dir3,
    /// Its mean speed, in metres a second.
    pub speed: f32,
    /// From 0, a steady push, to 1, where the speed swings by up to 70% as gusts pass.
    pub gustiness: f32,
    /// How much leaves and petals flutter: 0 is not at all, and 1 is natural.
    pub flutter: f32,
}

impl Wind {
    /// Nothing moves.
    pub const CALM: Self = Self::new(0.0);
    /// Leaves and twigs are in motion. This is the default.
    pub const BREEZE: Self = Self::new(5.0);
    /// Large branches sway.
    pub const STRONG: Self = Self::new(11.0);
    /// Whole trees sway, and grass lies down.
    pub const GALE: Self = Self::new(18.0);
    /// Trunks bend.
    pub const STORM: Self = Self::new(26.0);

    /// A naturally gusty wind of `speed` metres a second, toward +X.
    pub const fn new(speed: f32) -> Self {
        Self { direction: Dir3::X, speed, gustiness: 0.5, flutter: 1.0 }
    }

    /// Sets the direction.
    #[must_use]
    pub const fn toward(self, direction: Dir3) -> Self {
        Self { direction, ..self }
    }

    /// Sets the gustiness.
    #[must_use]
    pub const fn with_gustiness(self, gustiness: f32) -> Self {
        Self { gustiness, ..self }
    }

    /// Sets the flutter.
    #[must_use]
    pub const fn with_flutter(self, flutter: f32) -> Self {
        Self { flutter, ..self }
    }

    /// Takes out gusts and flutter, so that plants bend and then hold still.
    #[must_use]
    pub const fn steady(self) -> Self {
        Self { gustiness: 0.0, flutter: 0.0, ..self }
    }
}

impl Default for Wind {
    fn default() -> Self {
        Self::BREEZE
    }
}

/// Write this message for one sudden gust. Its front sets out from `origin` and crosses the scene
/// downwind, for about 300 m. Eight can blow at once.
#[derive(Message, Reflect, Clone, Copy, Debug, PartialEq)]
#[reflect(Clone, Debug, PartialEq)]
#[type_path = "bevy_lsystem"]
#[non_exhaustive]
pub struct Gust {
    /// A point on its front when it starts.
    pub origin: Vec3,
    /// What it adds to the wind's speed at its peak, in metres a second.
    pub speed: f32,
    /// How long it takes to swell and die away at any one place.
    pub seconds: f32,
}

impl Gust {
    /// A gust of five seconds.
    pub const fn new(origin: Vec3, speed: f32) -> Self {
        Self { origin, speed, seconds: 5.0 }
    }

    /// Sets how long it lasts.
    #[must_use]
    pub const fn lasting(self, seconds: f32) -> Self {
        Self { seconds, ..self }
    }
}

/// Makes one [`Plant`](crate::Plant) answer the wind differently.
#[derive(Component, Reflect, Clone, Copy, Debug, PartialEq)]
#[reflect(Component, Default, Clone, Debug, PartialEq)]
#[type_path = "bevy_lsystem"]
#[non_exhaustive]
pub struct PlantWind {
    /// Multiplies how far it bends: 0 is rigid, and otherwise from 1/40 to 40, in steps of 3%.
    pub flex: f32,
    /// A wind of its own, in the world and in metres a second, in place of the world's wind, its
    /// gusts and its zones. A change eases in. There can be 1,023 different ones at a time.
    pub velocity: Option<Vec3>,
}

impl PlantWind {
    /// No wind reaches the plant, though a [`Pusher`] still does.
    pub const INDOORS: Self = Self::own(Vec3::ZERO);

    /// A wind of its own.
    pub const fn own(velocity: Vec3) -> Self {
        Self { flex: 1.0, velocity: Some(velocity) }
    }

    /// Sets the flex.
    #[must_use]
    pub const fn with_flex(self, flex: f32) -> Self {
        Self { flex, ..self }
    }
}

impl Default for PlantWind {
    fn default() -> Self {
        Self { flex: 1.0, velocity: None }
    }
}

/// The shape of a [`WindZone`], about its entity's origin.
#[derive(Reflect, Clone, Copy, Debug, PartialEq)]
#[reflect(Clone, Debug, PartialEq)]
#[type_path = "bevy_lsystem"]
#[non_exhaustive]
pub enum ZoneShape {
    /// A sphere of this radius.
    Sphere(f32),
    /// A box of this full size.
    Cuboid(Vec3),
}

/// A place with another wind. It moves, turns and scales with its entity, and acts on the plants
/// whose middle is in it. There can be 16.
#[derive(Component, Reflect, Clone, Copy, Debug, PartialEq)]
#[reflect(Component, Clone, Debug, PartialEq)]
#[type_path = "bevy_lsystem"]
#[require(Transform)]
#[non_exhaustive]
pub struct WindZone {
    /// Where it acts.
    pub shape: ZoneShape,
    /// Its wind in metres a second, which turns with the entity.
    pub velocity: Vec3,
    /// Whether its wind replaces the world's, or adds to it.
    pub replaces: bool,
    /// The share of the way in from its surface over which it comes to full strength.
    pub softness: f32,
}

impl WindZone {
    /// A zone that adds to the wind, such as a fan's.
    pub const fn adding(shape: ZoneShape, velocity: Vec3) -> Self {
        Self { shape, velocity, replaces: false, softness: 0.25 }
    }

    /// A zone that replaces the wind. With no velocity, it is a shelter.
    pub const fn replacing(shape: ZoneShape, velocity: Vec3) -> Self {
        Self { replaces: true, ..Self::adding(shape, velocity) }
    }

    /// Sets the softness.
    #[must_use]
    pub const fn with_softness(self, softness: f32) -> Self {
        Self { softness, ..self }
    }
}

/// A sphere that bends what it touches away from its centre, such as a player or a blast. It moves
/// and scales with its entity. There can be 16.
#[derive(Component, Reflect, Clone, Copy, Debug, PartialEq)]
#[reflect(Component, Clone, Debug, PartialEq)]
#[type_path = "bevy_lsystem"]
#[require(Transform)]
#[non_exhaustive]
pub struct Pusher {
    /// How far it reaches.
    pub radius: f32,
    /// It pushes as hard as a wind of this speed, less toward its surface.
    pub speed: f32,
}

impl Pusher {
    /// A pusher that flattens grass.
    pub const fn new(radius: f32) -> Self {
        Self { radius, speed: 30.0 }
    }

    /// Sets how hard it pushes.
    #[must_use]
    pub const fn with_speed(self, speed: f32) -> Self {
        Self { speed, ..self }
    }
}
