//! How a piece falls where there is no physics engine: one rigid body, which meets nothing but the ground.

use glam::{Quat, Vec3};

use crate::turtle::Capsule;

const GRAVITY: Vec3 = Vec3::new(0.0, -9.81, 0.0);
const STEP_SECONDS: f32 = 1.0 / 120.0;
const FRICTION: f32 = 0.9;
/// How fast an overlap is pushed out, for each metre of it, and at most.
const PUSH_RATE: f32 = 12.0;
const FASTEST_PUSH: f32 = 1.0;
const MOST_POINTS: usize = 48;
/// The share of its speed that a body loses in a second while it lies on the ground, and while its limbs are crushed.
const GROUND_DRAG: f32 = 1.5;
const CRUSHING_DRAG: f32 = 5.0;
/// Wood that is this far under the ground is a limb that is being crushed.
const CRUSHED_DEPTH: f32 = 0.1;
/// For a body that reaches no farther than this, the ground is the plane under it. A storm has thousands of those.
const SMALL_REACH: f32 = 1.5;
/// That plane is found again once the body has moved so far along the ground, or as far as it reaches.
const PLANE_SPAN: f32 = 0.2;
/// Such a body rests on no more than so many spheres.
const MOST_POINTS_IF_SMALL: usize = 10;
/// A body is at rest once it has been slower than [`REST_SPEED`] for so long.
const REST_SECONDS: f32 = 0.4;
const REST_SPEED: f32 = 0.06;
/// After so many seconds a body is at rest in any case.
const LONGEST_FALL: f32 = 30.0;

/// What a piece starts its fall with, in the world.
#[derive(Clone, Copy, Debug, Default)]
pub struct Launch {
    /// In metres a second.
    pub velocity: Vec3,
    /// Along the axis that it turns about, in radians a second.
    pub spin: Vec3,
    /// The share of its speed that the air takes in a second.
    pub drag: f32,
    /// For a stem that stands on its stump: that point, from the centre of mass.
    pub hinge: Option<Vec3>,
}

/// A falling piece as a rigid body, with a mass of 1 and the same inertia about every axis.
pub struct Body {
    /// Where its centre of mass is, in the world.
    pub position: Vec3,
    /// How it is turned.
    pub rotation: Quat,
    velocity: Vec3,
    spin: Vec3,
    drag: f32,
    inertia: f32,
    /// The spheres that it rests on, in its own space.
    points: Vec<(Vec3, f32)>,
    /// Those of all its stouter wood. They brake it as they sink into the ground.
    crown: Vec<(Vec3, f32)>,
    /// No part of those is farther from its centre.
    reach: f32,
    /// In its own space, and in the world.
    hinge: Option<[Vec3; 2]>,
    /// Only for a small body: a point of the ground under it, and how much that rises along X and Z.
    plane: Option<(Vec3, Vec3)>,
    seconds_owed: f32,
    seconds_still: f32,
    seconds_fallen: f32,
}

impl Body {
    /// It comes to rest on `stem`, which is a part of its `wood`. The capsules are in its own space, whose origin is its centre of mass.
    pub fn new(position: Vec3, rotation: Quat, [stem, wood]: [&[Capsule]; 2], launch: Launch) -> Self {
        let ends = |capsules: &[Capsule]| {
            Vec::from_iter(
                capsules.iter().flat_map(|capsule| [(capsule.start, capsule.radius), (capsule.end, capsule.radius)]),
            )
        };
        let (mut points, mut crown) = (ends(stem), ends(wood));
        points.dedup_by_key(|(point, _)| *point);
        let reach = points.iter().chain(&crown).map(|(point, radius)| point.length() + radius).fold(0.0, f32::max);
        let most_points = if reach > SMALL_REACH { MOST_POINTS } else { MOST_POINTS_IF_SMALL };
        let stride = points.len().div_ceil(most_points).max(1);
        let points: Vec<_> =
            points.iter().step_by(stride).chain(points.last().filter(|_| stride > 1)).copied().collect();
        crown.sort_by(|a, b| b.1.total_cmp(&a.1));
        crown.truncate(MOST_POINTS);
        let weights: f32 = crown.iter().map(|(_, radius)| radius * radius).sum();
        let moment: f32 =
            crown.iter().map(|(point, radius)| radius * radius * (point.length_squared() + radius * radius)).sum();
        crown.truncate(most_points);
        let Launch { velocity, spin, drag, hinge } = launch;
        Self {
            position,
            rotation,
            velocity,
            spin,
            drag,
            inertia: (0.6 * moment / weights).max(1e-8),
            points,
            crown,
            reach,
            hinge: hinge.map(|arm| [rotation.inverse() * arm, position + arm]),
            plane: None,
            seconds_owed: 0.0,
            seconds_still: 0.0,
            seconds_fallen: 0.0,
        }
    }

    /// Whether it has stopped moving for good.
    pub fn is_at_rest(&self) -> bool {
        self.seconds_still > REST_SECONDS || self.seconds_fallen > LONGEST_FALL
    }

    /// `ground` gives the height under a point, and `wind` is the velocity of the air.
    pub fn advance(&mut self, seconds: f32, wind: Vec3, ground: impl Fn(Vec3) -> f32) {
        self.seconds_owed += seconds;
        while self.seconds_owed >= STEP_SECONDS && !self.is_at_rest() {
            self.seconds_owed -= STEP_SECONDS;
            let centre = self.position;
            if self.reach > SMALL_REACH {
                // Ground is taken to be no steeper than two in one.
                let is_near = centre.y - ground(centre) <= 3.0 * self.reach;
                self.step(wind, is_near.then_some(&ground));
                continue;
            }
            let known =
                self.plane.filter(|(under, _)| (centre - *under).with_y(0.0).length() < PLANE_SPAN.min(self.reach));
            let (under, slope) = *self.plane.insert(known.unwrap_or_else(|| {
                let level = ground(centre);
                let rise = |way: Vec3| (ground(centre + way * self.reach) - level) / self.reach.max(1e-6);
                (centre.with_y(level), Vec3::new(rise(Vec3::X), 0.0, rise(Vec3::Z)))
            }));
            let height = |point: Vec3| under.y + slope.dot(point - under);
            self.step(wind, (centre.y - height(centre) <= self.reach * (1.0 + slope.length())).then_some(height));
        }
    }

    /// High in the air there is no `ground`.
    fn step(&mut self, wind: Vec3, ground: Option<impl Fn(Vec3) -> f32>) {
        let contact = |&(point, radius): &(Vec3, f32)| {
            let (ground, arm) = (ground.as_ref()?, self.rotation * point - Vec3::Y * radius);
            Some((arm, ground(self.position + arm) - (self.position + arm).y)).filter(|&(_, depth)| depth > 0.0)
        };
        let mut contacts: Vec<_> = self.points.iter().filter_map(contact).collect();
        let is_off_the_stump = |(arm, _): &(Vec3, f32)| {
            self.hinge.is_none_or(|[local, world]| (self.position + *arm).distance(world) > 0.5 * local.length())
        };
        contacts.retain(is_off_the_stump);
        let is_crushing =
            self.crown.iter().filter_map(contact).any(|sunk| sunk.1 > CRUSHED_DEPTH && is_off_the_stump(&sunk));
        // The hinge tears when the stem lands, or when it has gone past the level.
        self.hinge = self.hinge.filter(|[_, world]| contacts.is_empty() && self.position.y > world.y);
        let (air, drag) = match (is_crushing, contacts.is_empty()) {
            (true, _) => (Vec3::ZERO, self.drag + CRUSHING_DRAG),
            (false, false) => (Vec3::ZERO, self.drag + GROUND_DRAG),
            (false, true) => (wind, self.drag),
        };
        let air = if self.hinge.is_some() { Vec3::ZERO } else { air };
        self.velocity += (GRAVITY + (air - self.velocity) * drag) * STEP_SECONDS;
        self.spin *= 1.0 - drag * STEP_SECONDS;
        for _ in 0..4 {
            if let Some([local, world]) = self.hinge {
                let arm = self.rotation * local;
                let wanted = (world - self.position - arm) * PUSH_RATE;
                Vec3::AXES
                    .into_iter()
                    .for_each(|axis| _ = self.push(arm, axis, wanted.dot(axis), f32::NEG_INFINITY..f32::INFINITY));
            }
            for &(arm, depth) in &contacts {
                let grip =
                    FRICTION * self.push(arm, Vec3::Y, (depth * PUSH_RATE).min(FASTEST_PUSH), 0.0..f32::INFINITY);
                for axis in [Vec3::X, Vec3::Z] {
                    _ = self.push(arm, axis, 0.0, -grip..grip);
                }
            }
        }
        self.position += self.velocity * STEP_SECONDS;
        self.rotation = (Quat::from_scaled_axis(self.spin * STEP_SECONDS) * self.rotation).normalize();
        let speed = self.velocity.length() + self.spin.length() * self.inertia.sqrt();
        let is_still = self.hinge.is_none() && speed < REST_SPEED + GRAVITY.length() * STEP_SECONDS;
        self.seconds_still = if is_still { self.seconds_still + STEP_SECONDS } else { 0.0 };
        self.seconds_fallen += STEP_SECONDS;
    }

    /// Applies the impulse, within `limits`, that gives the point at `arm` this speed along `axis`, and gives it.
    fn push(&mut self, arm: Vec3, axis: Vec3, speed: f32, limits: std::ops::Range<f32>) -> f32 {
        let lever = arm.cross(axis);
        let lacking = speed - (self.velocity + self.spin.cross(arm)).dot(axis);
        let impulse = (lacking / (1.0 + lever.length_squared() / self.inertia)).max(limits.start).min(limits.end);
        self.velocity += axis * impulse;
        self.spin += lever * (impulse / self.inertia);
        impulse
    }
}
