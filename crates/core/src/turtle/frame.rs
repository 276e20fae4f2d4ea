//! The turtle's three directions, and how they turn.
//!
//! Only sums and products of single lanes use vector instructions, so that every machine rounds alike.

use glam::{Vec2, Vec3, Vec3A};

/// An angle, as its cosine and sine.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Turn {
    pub cos: f32,
    pub sin: f32,
}

impl Turn {
    /// Right angles come out exact, so that drawings on a grid stay on it.
    pub fn degrees(degrees: f64) -> Self {
        let degrees = if degrees.abs() < 720.0 { degrees } else { libm::fmod(degrees, 360.0) };
        let quarters = (degrees / 90.0 + 8.5) as i32 - 8;
        let (sin, cos) = libm::sincosf((degrees - 90.0 * f64::from(quarters)).to_radians() as f32);
        let (cos, sin) = [(cos, sin), (-sin, cos), (-cos, -sin), (sin, -cos)][(quarters & 3) as usize];
        Self { cos, sin }
    }

    #[inline]
    pub fn reversed(self) -> Self {
        Self { sin: -self.sin, ..self }
    }

    /// Turns `from` toward `to`, and `to` along with it.
    #[inline]
    fn apply(self, from: &mut Vec3A, to: &mut Vec3A) {
        (*from, *to) = (*from * self.cos + *to * self.sin, *to * self.cos - *from * self.sin);
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Frame {
    pub heading: Vec3A,
    pub left: Vec3A,
    pub up: Vec3A,
}

impl Frame {
    pub const UPRIGHT: Self = Self { heading: Vec3A::Y, left: Vec3A::NEG_X, up: Vec3A::Z };

    #[inline]
    pub fn yaw(&mut self, turn: Turn) {
        turn.apply(&mut self.heading, &mut self.left);
    }

    #[inline]
    pub fn pitch(&mut self, turn: Turn) {
        turn.apply(&mut self.up, &mut self.heading);
    }

    #[inline]
    pub fn roll(&mut self, turn: Turn) {
        turn.apply(&mut self.left, &mut self.up);
    }

    #[inline]
    pub fn level(&mut self) {
        let heading = Vec3::from(self.heading);
        let left = Vec3::new(heading.z, 0.0, -heading.x);
        if left.length_squared() > 1e-10 {
            let left = left.normalize();
            (self.left, self.up) = (left.into(), heading.cross(left).into());
        }
    }

    /// Exchanges the heading for `spare`, and lies down in the XY plane with the same side up.
    pub fn swap(&mut self, spare: &mut Vec2) {
        let heading = std::mem::replace(spare, Vec2::new(self.heading.x, self.heading.y).normalize_or(Vec2::Y));
        let up = if self.up.z < 0.0 { -1.0 } else { 1.0 };
        *self = Self {
            heading: heading.extend(0.0).into(),
            left: (heading.perp() * up).extend(0.0).into(),
            up: Vec3A::Z * up,
        };
    }

    /// Takes out the rounding that turns have gathered.
    pub fn square_up(&mut self) {
        let heading = Vec3::from(self.heading).normalize();
        let up = heading.cross(self.left.into()).normalize();
        *self = Self { heading: heading.into(), left: up.cross(heading).into(), up: up.into() };
    }

    /// Turns toward the unit vector `target`, by `strength` times the sine of the angle to it.
    pub fn lean(&mut self, target: Vec3, strength: f32) {
        let torque = Vec3::from(self.heading).cross(target);
        let size = torque.length();
        if size > 1e-6 {
            let (sin, cos) = libm::sincosf(strength * size);
            self.rotate(torque / size, Turn { cos, sin });
        }
    }

    /// Takes the shortest turn to the unit vector `target`.
    pub fn aim(&mut self, target: Vec3) {
        let heading = Vec3::from(self.heading);
        let (torque, cos) = (heading.cross(target), heading.dot(target));
        let sin = torque.length();
        self.rotate(if sin > 1e-6 { torque / sin } else { self.up.into() }, Turn { cos, sin });
        self.square_up();
    }

    fn rotate(&mut self, axis: Vec3, Turn { cos, sin }: Turn) {
        for direction in [&mut self.heading, &mut self.left, &mut self.up] {
            let old = Vec3::from(*direction);
            *direction = (old * cos + axis.cross(old) * sin + axis * (axis.dot(old) * (1.0 - cos))).into();
        }
    }
}
