//! What plants of the law `beam` go on swinging from: blows, and pushers that have let go.

use glam::{Vec3, Vec4, Vec4Swizzles};

use super::field::{MOST_STRIKES, MOST_WAKES};
use crate::mesh::texture::smoothstep;

/// For so many seconds a knock is remembered, if there is room.
const LIFE: f32 = 20.0;
/// It fades out in its last second, or faster if its room is wanted.
const HURRY: f32 = 3.0;
/// A pusher has let go of a place once it is this share of its radius away.
const STRIDE: f32 = 0.5;

struct Knock {
    /// A strike's plant and its height share, or a wake's sphere.
    place: Vec4,
    /// A strike's impulse on each square metre. Or a wake's force, and for how long that had pushed.
    strength: Vec3,
    age: f32,
    seconds_left: f32,
}

impl Knock {
    fn new(place: Vec4, strength: Vec3) -> Self {
        Self { place, strength, age: 0.0, seconds_left: LIFE }
    }

    fn presence(&self) -> f32 {
        smoothstep(0.0, 1.0, self.seconds_left)
    }
}

/// Where a pusher has been for some time.
struct Stay {
    id: u64,
    sphere: Vec4,
    force: f32,
    seconds: f32,
}

#[derive(Default)]
pub(super) struct Knocks {
    strikes: Vec<Knock>,
    /// A *wake* is a place that a pusher has left.
    wakes: Vec<Knock>,
    stays: Vec<Stay>,
}

impl Knocks {
    pub fn counts(&self) -> [usize; 2] {
        [self.strikes.len(), self.wakes.len()]
    }

    /// Gives whether there was room for it.
    pub fn strike(&mut self, origin: Vec3, height_share: f32, impulse: Vec3) -> bool {
        let has_room = self.strikes.len() < MOST_STRIKES;
        self.strikes.extend(has_room.then(|| Knock::new(origin.extend(height_share), impulse)));
        has_room
    }

    /// Takes each pusher that is present, with its sphere and its force.
    pub fn follow(&mut self, pushers: impl Iterator<Item = (u64, Vec4, f32)> + Clone) {
        let has_left = |stay: &mut Stay| {
            let is_there = |sphere: Vec4| sphere.xyz().distance(stay.sphere.xyz()) < STRIDE * stay.sphere.w;
            !pushers.clone().any(|(id, sphere, _)| id == stay.id && is_there(sphere))
        };
        for Stay { sphere, force, seconds, .. } in self.stays.extract_if(.., has_left) {
            if self.wakes.len() < MOST_WAKES && seconds > 0.0 {
                self.wakes.push(Knock::new(sphere, Vec3::new(force, seconds, 0.0)));
            }
        }
        for (id, sphere, force) in pushers {
            match self.stays.iter_mut().find(|stay| stay.id == id) {
                Some(stay) => (stay.sphere.w, stay.force) = (sphere.w, force),
                None => self.stays.push(Stay { id, sphere, force, seconds: 0.0 }),
            }
        }
    }

    pub fn advance(&mut self, seconds: f32) {
        self.stays.iter_mut().for_each(|stay| stay.seconds = (stay.seconds + seconds).min(10.0 * LIFE));
        for (knocks, most) in [(&mut self.strikes, MOST_STRIKES), (&mut self.wakes, MOST_WAKES)] {
            let crowded = knocks.len().saturating_sub(2 * most / 3);
            for (index, knock) in knocks.iter_mut().enumerate() {
                knock.age += seconds;
                knock.seconds_left = match index < crowded {
                    true => knock.seconds_left.min(1.0) - HURRY * seconds,
                    false => knock.seconds_left - seconds,
                };
            }
            knocks.retain(|knock| knock.seconds_left > 0.0);
        }
    }

    pub fn shift(&mut self, by: Vec3) {
        let knocks = self.strikes.iter_mut().chain(&mut self.wakes).map(|knock| &mut knock.place);
        knocks.chain(self.stays.iter_mut().map(|stay| &mut stay.sphere)).for_each(|place| *place += by.extend(0.0));
    }

    pub fn strike_texels(&self) -> impl Iterator<Item = Vec4> {
        self.strikes.iter().flat_map(|it| [it.place, (it.strength * it.presence()).extend(it.age)])
    }

    pub fn wake_texels(&self) -> impl Iterator<Item = Vec4> {
        self.wakes.iter().flat_map(|it| [it.place, it.strength.with_x(it.strength.x * it.presence()).extend(it.age)])
    }
}
