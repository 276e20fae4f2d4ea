//! What answers `?E`. The environments that come with the crate all fill `?E(value, left, up, x, y, z)`.

use std::collections::HashMap;
use std::fmt;
use std::sync::Arc;

use glam::{IVec3, Vec3, Vec3Swizzles};

use crate::turtle::{Probe, Skeleton};

/// The surroundings of a growing plant, which answer its `?E(...)` modules.
///
/// ```
/// # use bevy_lsystem_core as bevy_lsystem;
/// use bevy_lsystem::{Engine, Environment, Grammar, Probe, Skeleton};
///
/// struct Ceiling(f32);
///
/// impl Environment for Ceiling {
///     fn answer(&self, probes: &mut [Probe], _: &Skeleton) {
///         for probe in probes {
///             let room = self.0 - probe.position.y;
///             probe.values_mut().fill(room.into());
///         }
///     }
/// }
///
/// let grammar = Grammar::parse("steps = 9\naxiom = ?E(0)\n?E(room) : room > 0 -> F?E(0)")?;
/// let word = Engine::new().with_environment(Ceiling(3.0)).derive(&grammar)?;
/// assert_eq!(word.to_string(), "FFF?E(0)");
/// # Ok::<(), bevy_lsystem::Error>(())
/// ```
pub trait Environment: Send + Sync + 'static {
    /// Called after the axiom and after each step that has any `?E`, with all of them in the order
    /// of the word. `plant` is what has grown so far, in the file's units, before any smoothing.
    ///
    /// It is also asked about each `@bud`, with an empty `plant` and one value, which starts at 1. The bud's
    /// light is multiplied by the answer, held to 0..1.
    fn answer(&self, probes: &mut [Probe], plant: &Skeleton);
}

impl<E: Environment + ?Sized> Environment for Arc<E> {
    fn answer(&self, probes: &mut [Probe], plant: &Skeleton) {
        (**self).answer(probes, plant);
    }
}

/// Fills as many values as the module has. `better` is the way to turn, and `nearest` the point to move to.
pub(super) fn fill(probe: &mut Probe, value: f32, better: Vec3, nearest: Vec3) {
    let (better, left) = (better.normalize_or_zero(), probe.up.cross(probe.heading));
    let answers = [value, better.dot(left), better.dot(probe.up), nearest.x, nearest.y, nearest.z];
    probe.values_mut().iter_mut().zip(answers).for_each(|(slot, answer)| *slot = answer.into());
}

/// A space to stay inside, for topiary.
///
/// It fills `?E(room, left, up, x, y, z)`, or as much of that as the module has: the distance to the
/// surface, negative outside; the way inward along the turtle's L and U; and the nearest point inside.
#[derive(Clone)]
pub struct Volume(Arc<dyn Fn(Vec3) -> f32 + Send + Sync>);

impl Volume {
    /// Any shape: `room` gives the distance from a point to the surface, negative outside.
    pub fn new(room: impl Fn(Vec3) -> f32 + Send + Sync + 'static) -> Self {
        Self(Arc::new(room))
    }

    /// A ball.
    pub fn sphere(centre: Vec3, radius: f32) -> Self {
        Self::new(move |point| radius - point.distance(centre))
    }

    /// A box of this full size.
    pub fn cuboid(centre: Vec3, size: Vec3) -> Self {
        Self::new(move |point| {
            let beyond = (point - centre).abs() - 0.5 * size;
            -beyond.max(Vec3::ZERO).length() - beyond.max_element().min(0.0)
        })
    }

    /// An upright cone on a base with this centre.
    pub fn cone(base: Vec3, radius: f32, height: f32) -> Self {
        let slant = (radius * radius + height * height).sqrt().max(f32::MIN_POSITIVE);
        Self::new(move |point| {
            let point = point - base;
            ((radius * (height - point.y) - height * point.xz().length()) / slant).min(point.y)
        })
    }

    /// The distance from a point to the surface, negative outside.
    pub(super) fn room(&self, point: Vec3) -> f32 {
        self.0(point)
    }

    /// The space in this volume or in `other`.
    #[must_use]
    pub fn or(self, other: Self) -> Self {
        Self::new(move |point| self.0(point).max(other.0(point)))
    }
}

impl Environment for Volume {
    fn answer(&self, probes: &mut [Probe], _: &Skeleton) {
        for probe in probes {
            let (at, room) = (probe.position, &self.0);
            let nudge = 1e-3 * (1.0 + at.length());
            let inward = Vec3::from(Vec3::AXES.map(|axis| room(at + axis * nudge) - room(at - axis * nudge)))
                .normalize_or_zero();
            fill(probe, room(at), inward, at - inward * room(at).min(0.0));
        }
    }
}

impl fmt::Debug for Volume {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Volume").finish_non_exhaustive()
    }
}

/// Spheres that push growth aside.
///
/// They fill `?E(room, left, up, x, y, z)`, or as much of that as the module has: the distance to the
/// nearest sphere, negative inside it; the way from its centre along the turtle's L and U; and the
/// point moved out to its surface, if it was inside.
#[derive(Clone, Debug, Default)]
pub struct Obstacles(Vec<(Vec3, f32)>);

impl Obstacles {
    /// None yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a sphere.
    #[must_use]
    pub fn with_sphere(mut self, centre: Vec3, radius: f32) -> Self {
        self.0.push((centre, radius));
        self
    }
}

impl Environment for Obstacles {
    fn answer(&self, probes: &mut [Probe], _: &Skeleton) {
        for probe in probes {
            let at = probe.position;
            let spheres = self
                .0
                .iter()
                .map(|&(centre, radius)| (at.distance(centre) - radius, (at - centre).normalize_or(probe.up)));
            let (room, away) = spheres.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or((f32::MAX, Vec3::ZERO));
            fill(probe, room, away, at - away * room.min(0.0));
        }
    }
}

/// Light from above, for which buds compete with their own plant and with its neighbours. Each leaf
/// and each segment shades a pyramid of cells below it, less with depth.
///
/// It fills `?E(light, left, up)`, or as much of that as the module has: the light, from 0 to 1, and
/// the way to more of it along the turtle's L and U.
#[derive(Clone, Debug)]
pub struct Shade {
    cell: f32,
    neighbours: HashMap<IVec3, u32>,
}

impl Shade {
    /// How many cells down a shadow reaches.
    const DEPTH: i32 = 6;

    /// Shade on a grid of cells this wide: about the length of a year's shoot.
    pub fn new(cell: f32) -> Self {
        Self { cell: if cell > 0.0 { cell } else { 1.0 }, neighbours: HashMap::new() }
    }

    /// Adds a plant that stands at `offset` from the one that is growing.
    #[must_use]
    pub fn with_neighbor(mut self, neighbour: &Skeleton, offset: Vec3) -> Self {
        let mut neighbours = std::mem::take(&mut self.neighbours);
        self.count(neighbour, offset, &mut neighbours);
        Self { neighbours, ..self }
    }

    fn cell_of(&self, point: Vec3) -> IVec3 {
        (point / self.cell).round().clamp(Vec3::splat(-1e9), Vec3::splat(1e9)).as_ivec3()
    }

    fn count(&self, plant: &Skeleton, offset: Vec3, casters: &mut HashMap<IVec3, u32>) {
        let points = plant
            .segments
            .iter()
            .map(|segment| segment.end)
            .chain(plant.organs.iter().map(|organ| organ.base + 0.5 * organ.reach));
        points.for_each(|point| *casters.entry(self.cell_of(point + offset)).or_default() += 1);
    }

    /// The light in `cell`, and the way out of its shadow.
    fn light(cell: IVec3, casters: &HashMap<IVec3, u32>) -> (f32, Vec3) {
        let (mut shadow, mut away, mut weight) = (0.0, Vec3::ZERO, 0.12);
        for up in 1..=Self::DEPTH {
            for offset in (-up..=up).flat_map(|x| (-up..=up).map(move |z| IVec3::new(x, up, z))) {
                let cast = casters.get(&(cell + offset)).map_or(0.0, |&count| weight * count as f32);
                (shadow, away) = (shadow + cast, away - offset.with_y(0).as_vec3().normalize_or_zero() * cast);
            }
            weight *= 0.45;
        }
        (libm::expf(-shadow), away + Vec3::Y * (0.2 * shadow + 1e-3))
    }
}

impl Environment for Shade {
    fn answer(&self, probes: &mut [Probe], plant: &Skeleton) {
        let mut casters = self.neighbours.clone();
        self.count(plant, Vec3::ZERO, &mut casters);
        let mut known = HashMap::new();
        for probe in probes {
            let cell = self.cell_of(probe.position);
            let (light, brighter) = *known.entry(cell).or_insert_with(|| Self::light(cell, &casters));
            fill(probe, light, brighter, probe.position);
        }
    }
}
