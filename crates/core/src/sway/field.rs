//! One moment of the air, laid out as the shader reads it. `air.wgsl` mirrors this file.

use std::f32::consts::{E, TAU};
use std::sync::LazyLock;

use glam::{Vec2, Vec3, Vec3Swizzles, Vec4, Vec4Swizzles};

use crate::mesh::texture::smoothstep;
use crate::mesh::texture::tiling::Tiling;

/// The force of a wind of one metre a second: half the density of air.
pub(crate) const DRAG: f32 = 0.6;
/// The share of critical damping that a branch has.
pub(crate) const DAMPING: f32 = 0.22;
/// Every oscillation makes a whole number of cycles in this many seconds, so the clock can wrap unseen.
pub(crate) const PERIOD: f32 = 256.0;

pub(crate) const BAND_COUNT: usize = 32;
/// The most gusts that blow at once.
pub const MOST_GUSTS: usize = 8;
/// The most zones that act at once.
pub const MOST_ZONES: usize = 16;
/// The most pushers that act at once.
pub const MOST_PUSHERS: usize = 16;
/// How many winds single plants can have. Slot 0 stands for none.
pub const LOCAL_WIND_SLOTS: usize = 1024;

/// The wind's velocity, and its gustiness.
pub(crate) const WIND: usize = 0;
/// How far the gust pattern has travelled: now, and a moment ago.
pub(crate) const TRAVEL: usize = 1;
/// The clock, the flutter, the season, and the counts of gusts, zones and pushers in base 32.
pub(crate) const CLOCK: usize = 2;
/// For each frequency: how far its response is from the wind's force, and its cycles in a period.
pub(crate) const BANDS: usize = 3;
/// Two each: the front's slowness and age; its force and rate.
pub(crate) const GUSTS: usize = BANDS + BAND_COUNT;
/// Five each: three rows into the unit shape; velocity and presence; is a box, replaces, softness.
pub(crate) const ZONES: usize = GUSTS + 2 * MOST_GUSTS;
/// Two each: centre and radius; force.
pub(crate) const PUSHERS: usize = ZONES + 5 * MOST_ZONES;
/// The snow, the wetness, and how many leaves fall.
pub(crate) const WEATHER: usize = PUSHERS + 2 * MOST_PUSHERS;
/// A plant's own velocity, and how much of the world's wind it shuts out.
pub(crate) const LOCAL_WINDS: usize = WEATHER + 1;
pub(crate) const TEXELS: usize = LOCAL_WINDS + LOCAL_WIND_SLOTS;
/// The force of the deepest snow.
pub(crate) const SNOW_LOAD: f32 = 130.0;

/// The cells along a side of the gust [`PATTERN`].
pub const PATTERN_SIZE: usize = 128;
/// The side of a cell of the gust pattern, in metres.
pub(crate) const PATTERN_CELL: f32 = 2.0;

/// The gusts' noise. Each cell holds its four corners, so that one fetch gives a smooth value.
pub static PATTERN: LazyLock<Vec<Vec4>> = LazyLock::new(|| {
    let corner = |x: usize, y: usize| {
        let [u, v] = [x, y].map(|at| (at % PATTERN_SIZE) as f32 / PATTERN_SIZE as f32);
        (0.8 * Tiling::new(7, 7).at(u, v) + Tiling::new(17, 17).at(u, v) + 0.3 * Tiling::new(37, 37).at(u, v))
            .clamp(-1.0, 1.0)
    };
    let corners: Vec<f32> = (0..PATTERN_SIZE.pow(2)).map(|at| corner(at % PATTERN_SIZE, at / PATTERN_SIZE)).collect();
    let at = |cell: usize, x: usize, y: usize| {
        corners[(cell / PATTERN_SIZE + y) % PATTERN_SIZE * PATTERN_SIZE + (cell + x) % PATTERN_SIZE]
    };
    (0..corners.len()).map(|cell| Vec4::new(at(cell, 0, 0), at(cell, 1, 0), at(cell, 0, 1), at(cell, 1, 1))).collect()
});

/// Six bands to an octave.
pub(super) fn band_cycles(band: usize) -> f32 {
    (0.15 * (band as f32 / 6.0).exp2() * PERIOD).round()
}

/// The band of a branch of this length in metres: about one over its root, in hertz.
pub fn band_of(length: f32) -> u32 {
    (6.0 * (1.0 / (0.15 * length.sqrt())).log2()).round().clamp(0.0, BAND_COUNT as f32 - 1.0) as u32
}

pub(crate) fn force_of(velocity: Vec3) -> Vec3 {
    velocity * (DRAG * velocity.length())
}

/// One moment of the air, as the texels that a shader reads.
#[derive(Clone, Debug, PartialEq)]
pub struct Field(pub Vec<Vec4>);

/// The wind that one plant stands in, without gusts.
pub(super) struct Shelter {
    pub velocity: Vec3,
    /// How much of the world's own wind reaches it.
    pub(crate) exposure: f32,
}

impl Field {
    /// How many gusts, zones and pushers there are.
    pub(super) fn counts(&self) -> [usize; 3] {
        let packed = self.0[CLOCK].w as usize;
        [packed & 31, packed >> 5 & 31, packed >> 10]
    }

    /// The time of year, from 0 for summer to 1 for winter.
    pub fn season(&self) -> f32 {
        self.0[CLOCK].z
    }

    /// A plant with a wind of its own is out of the weather.
    pub(super) fn snow_load(&self, local_wind: usize) -> f32 {
        SNOW_LOAD * self.0[WEATHER].x * (1.0 - self.0[LOCAL_WINDS + local_wind].w)
    }

    /// A far smaller copy for posing one plant on the CPU, whose own wind is then in slot 0.
    #[must_use]
    pub fn for_one_plant(&self, wind_slot: usize) -> Self {
        Self([&self.0[..LOCAL_WINDS], &[self.0[LOCAL_WINDS + wind_slot]]].concat())
    }

    /// Whether the weather has any leaves fall.
    pub fn leaves_fall(&self) -> bool {
        self.0[WEATHER].z > 0.0
    }

    /// The force on a plant at `point`, with `random` from -1 to 1 in place of the gust pattern.
    pub fn mean_force(&self, point: Vec3, local_wind: usize, random: f32) -> Vec3 {
        let Shelter { velocity, exposure } = self.shelter(point, local_wind);
        force_of(velocity * (1.0 + 0.7 * self.0[WIND].w * random)) + self.gust_force(point) * exposure
    }

    fn gust_force(&self, point: Vec3) -> Vec3 {
        self.gusts(point).map(|(force, rate, age)| force * (E * rate * age * (-rate * age).exp())).sum()
    }

    /// Each pusher's centre and radius, and its force.
    pub fn pushers(&self) -> impl Iterator<Item = (Vec4, f32)> + Clone {
        self.0[PUSHERS..].chunks(2).take(self.counts()[2]).map(|pusher| (pusher[0], pusher[1].x))
    }

    pub(super) fn shelter(&self, point: Vec3, local_wind: usize) -> Shelter {
        let (mut velocity, mut exposure) = (self.0[WIND].xyz(), 1.0);
        for zone in self.0[ZONES..].chunks(5).take(self.counts()[1]) {
            let inside = Vec3::from([0, 1, 2].map(|row| zone[row].dot(point.extend(1.0))));
            let distance = if zone[4].x > 0.0 { inside.abs().max_element() } else { inside.length() };
            let weight = zone[3].w * smoothstep(0.0, zone[4].z, 1.0 - distance);
            let kept = 1.0 - weight * zone[4].y;
            (velocity, exposure) = (velocity * kept + zone[3].xyz() * weight, exposure * kept);
        }
        let local = self.0[LOCAL_WINDS + local_wind];
        Shelter { velocity: velocity * (1.0 - local.w) + local.xyz(), exposure: exposure * (1.0 - local.w) }
    }

    /// What the gust pattern multiplies the speed by at `point`: now, and a moment ago.
    pub(super) fn gustiness(&self, point: Vec3) -> Vec2 {
        // The pattern is read at two places, which travel apart.
        let places = (point.xzxz() - self.0[TRAVEL]) / PATTERN_CELL;
        let floors = places.floor();
        let (cells, shares) = (floors.as_ivec4() & (PATTERN_SIZE as i32 - 1), places - floors);
        let at = |cell: glam::IVec2, share: Vec2| {
            let corners = PATTERN[cell.y as usize * PATTERN_SIZE + cell.x as usize];
            let column = corners.xy().lerp(corners.zw(), share.y);
            column.x + (column.y - column.x) * share.x
        };
        1.0 + 0.7 * self.0[WIND].w * Vec2::new(at(cells.xy(), shares.xy()), at(cells.zw(), shares.zw()))
    }

    /// Each gust's force, its rate, and how long ago its front passed `point`.
    pub(super) fn gusts(&self, point: Vec3) -> impl Iterator<Item = (Vec3, f32, f32)> {
        let gusts = self.0[GUSTS..].chunks(2).take(self.counts()[0]);
        gusts.map(move |gust| (gust[1].xyz(), gust[1].w, (gust[0].w - gust[0].xyz().dot(point)).max(0.0)))
    }

    /// The velocity of the air at `point`.
    pub fn velocity(&self, point: Vec3) -> Vec3 {
        let Shelter { velocity, exposure } = self.shelter(point, 0);
        let force = force_of(velocity * self.gustiness(point).x) + self.gust_force(point) * exposure;
        force.normalize_or_zero() * (force.length() / DRAG).sqrt()
    }
}

/// The exact response of a branch of `frequency` to a gust that swells and dies as t·e^(1 − t), with
/// t = `rate` × `age`.
pub(super) fn gust_response(frequency: f32, rate: f32, age: f32) -> f32 {
    let natural = TAU * frequency;
    let (decay, ringing) = (DAMPING * natural, natural * (1.0 - DAMPING * DAMPING).sqrt());
    let stiffness = rate * (rate - 2.0 * decay) + natural * natural;
    let slope = E * rate * natural * natural / stiffness;
    let offset = 2.0 * slope * (rate - decay) / stiffness;
    let swing = (offset * (rate - decay) - slope) / ringing;
    (slope * age + offset) * (-rate * age).exp()
        + (swing * (ringing * age).sin() - offset * (ringing * age).cos()) * (-decay * age).exp()
}
