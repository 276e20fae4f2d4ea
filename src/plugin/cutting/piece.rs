//! What is cut off a plant.

use bevy::prelude::*;
use bevy_lsystem_core::Capsule;
use bevy_lsystem_core::host::wood::{Launch, Solid, capsule, heading_of};

/// Wood that is thinner than this share of a piece's stoutest has no capsule, as if the fall crushed it.
const THINNEST_SHARE: f32 = 0.14;
/// How fast a stem that has been cut through starts to tip, in radians a second.
const TIPPING_SPEED: f32 = 0.3;

/// On what a [`PlantCutter`](crate::PlantCutter) or a storm has taken off a plant, from the frame in which that shows.
///
/// The entity has no parent and no scale, and its origin is the middle of its cut. It can be hit and cut again. It falls as
/// a rigid body if the app has avian3d's physics, and otherwise by [`SimpleFall`](crate::SimpleFall).
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_lsystem::prelude::*;
/// fn weigh(pieces: Query<&CutPiece, Added<CutPiece>>) {
///     pieces.iter().for_each(|piece| info!("{} kg of firewood", piece.mass));
/// }
/// ```
#[derive(Component, Reflect, Clone, Debug)]
#[reflect(opaque, Clone, Debug)]
#[type_path = "bevy_lsystem"]
#[non_exhaustive]
pub struct CutPiece {
    /// In kilograms, as green wood with its leaves.
    pub mass: f32,
    /// Its centre of mass, in its own space.
    pub centre: Vec3,
    /// Round its stouter wood, in its own space.
    pub capsules: Vec<Capsule>,
    /// What it comes to rest on: capsules round its main stem and its centre. Its limbs sink into the ground, as if they broke.
    pub body: Vec<Capsule>,
    /// `None` for one that is loaded where it lay.
    pub(crate) launch: Option<Launch>,
    /// The share of its speed that the air takes in a second.
    #[cfg_attr(not(feature = "avian"), expect(dead_code, reason = "only a physics engine reads it"))]
    pub(crate) drag: f32,
}

/// How a piece came off.
#[derive(Clone, Copy)]
pub(super) struct Breakage {
    pub start: Start,
    pub is_stout: bool,
    pub rotation: Quat,
}

/// What a piece does first.
#[derive(Clone, Copy)]
pub(super) enum Start {
    /// It comes off a standing plant. A stem is pushed this way in the world, which may be zero.
    OffPlant(Vec3),
    OffPiece,
    /// It is loaded where it had come to rest.
    Lying,
}

impl CutPiece {
    /// `place` is where the plant's space is in the piece's.
    pub(super) fn new(solid: &Solid, place: Transform, parting: Option<Breakage>) -> Self {
        let scale = place.scale.element_product().abs().cbrt();
        let placed = |own: Capsule| capsule(place * own.start, place * own.end, own.radius * scale);
        let ([wood, leaves], centre) = (solid.masses(scale), place * solid.centre(scale));
        let mass = (wood + leaves).max(1e-6);
        let mut launch = Launch { drag: (0.05 + 3.0 * leaves / mass).min(1.5), ..default() };
        if let (Some(Breakage { start: Start::OffPlant(push), is_stout: true, rotation }), Some(butt)) =
            (parting, solid.butt())
            && (rotation * (place.scale * heading_of(butt))).normalize_or_zero().y > 0.7
        {
            let arm = rotation * centre;
            let toward = push.with_y(0.0).try_normalize().unwrap_or(arm.with_y(0.0).normalize_or(Vec3::X));
            let spin = Vec3::Y.cross(toward) * TIPPING_SPEED;
            launch = Launch { velocity: spin.cross(arm), spin, hinge: Some(-arm), ..launch };
        }
        let mut body: Vec<_> = solid.stem_capsules().into_iter().map(placed).collect();
        // A crooked piece would otherwise roll until most of it was under the ground.
        body.push(capsule(centre, centre, 0.5 * scale * solid.stoutest()));
        Self {
            mass,
            centre,
            capsules: solid.capsules(THINNEST_SHARE * solid.stoutest()).into_iter().map(placed).collect(),
            body,
            launch: Some(launch).filter(|_| !matches!(parting, Some(Breakage { start: Start::Lying, .. }))),
            drag: launch.drag,
        }
    }
}
