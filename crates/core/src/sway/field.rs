//! One moment of the air, laid out as the shader reads it. `air.wgsl` mirrors this file.

use std::f32::consts::{E, TAU};
use std::sync::{Arc, LazyLock};

use glam::{Vec2, Vec3, Vec3Swizzles, Vec4, Vec4Swizzles};

use super::cut_loads::{CutLoad, CutRange};
use super::sample::PlantTraits;
use super::shelter::{ShelterMap, at_height};
use crate::mesh::texture::smoothstep;
use crate::mesh::texture::tiling::Tiling;

/// The force of a wind of one metre a second: half the density of air.
pub(crate) const DRAG: f32 = 0.6;
/// The share of critical damping that a branch has.
pub(crate) const DAMPING: f32 = 0.22;
/// Every oscillation makes a whole number of cycles in this many seconds, so the clock can wrap unseen.
pub(crate) const PERIOD: f32 = 256.0;

pub(crate) const BAND_COUNT: usize = 32;
/// The law `beam` has so many bands for a limb in leaf, and as many again for a bare one.
pub(crate) const BEAM_BAND_COUNT: usize = 112;
pub(crate) const BEAM_BANDS_AN_OCTAVE: f32 = 16.0;
/// That of its first band, in hertz.
const LOWEST_BEAM_FREQUENCY: f32 = 0.07;
/// The most strikes that plants swing from at once.
pub const MOST_STRIKES: usize = 12;
pub(crate) const MOST_WAKES: usize = 24;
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
/// Three: the shelter map's centre, and its cells in a metre or 0 with no map; its mean; how far the broad gusts have travelled.
pub(crate) const SHELTER: usize = WEATHER + 1;
/// The counts of strikes and of wakes, and the damping of a limb in leaf and of a bare one.
pub(crate) const KNOCKS: usize = SHELTER + 3;
/// Two each: the plant's origin, and the share of its crown's height that was struck; the impulse, and its age.
pub(crate) const STRIKES: usize = KNOCKS + 1;
/// Two each: a place that a pusher has left, and its radius; its force, for how long it was there, nothing, and how long ago.
pub(crate) const WAKES: usize = STRIKES + 2 * MOST_STRIKES;
/// For each band of the law `beam`: how far its response is from the wind's force, and its frequency.
pub(crate) const BEAM_BANDS: usize = WAKES + 2 * MOST_WAKES;
/// A plant's own velocity, and how much of the world's wind it shuts out.
pub(crate) const LOCAL_WINDS: usize = BEAM_BANDS + 2 * BEAM_BAND_COUNT;
pub(crate) const TEXELS: usize = LOCAL_WINDS + LOCAL_WIND_SLOTS;
/// The force of the deepest snow.
pub(crate) const SNOW_LOAD: f32 = 130.0;

/// The cells along a side of the gust [`PATTERN`].
pub const PATTERN_SIZE: usize = 128;
/// The side of a cell of the gust pattern, in metres.
pub(crate) const PATTERN_CELL: f32 = 2.0;

/// Over a shelter map, the pattern also blows so many times as large, and changes the speed by this share of the gustiness.
pub(crate) const BROAD_GUST_SCALE: f32 = 8.0;
pub(crate) const BROAD_GUST_SHARE: f32 = 0.6;
/// Those gusts sweep faster air down into a stand. Where the speed is s, they add this times s · (1 − s) to that share.
pub(crate) const GUST_PENETRATION: f32 = 4.0;

/// The gusts' noise at the corners of its cells, in 127ths. Thousands of plants read it in a frame, so it is small enough to stay in a cache.
static CORNERS: LazyLock<[[i8; PATTERN_SIZE + 1]; PATTERN_SIZE + 1]> = LazyLock::new(|| {
    let corner = |x: usize, y: usize| {
        let [u, v] = [x, y].map(|at| (at % PATTERN_SIZE) as f32 / PATTERN_SIZE as f32);
        let noise =
            0.8 * Tiling::new(7, 7).at(u, v) + Tiling::new(17, 17).at(u, v) + 0.3 * Tiling::new(37, 37).at(u, v);
        (127.0 * noise.clamp(-1.0, 1.0)).round() as i8
    };
    std::array::from_fn(|y| std::array::from_fn(|x| corner(x, y)))
});

/// That noise for a shader. Each cell holds its four corners, so that one fetch gives a smooth value.
pub static PATTERN: LazyLock<Vec<Vec4>> =
    LazyLock::new(|| (0..PATTERN_SIZE.pow(2)).map(|at| corners_of(at % PATTERN_SIZE, at / PATTERN_SIZE)).collect());

#[inline]
fn corners_of(x: usize, y: usize) -> Vec4 {
    let [near, far] = [&CORNERS[y], &CORNERS[y + 1]];
    Vec4::from([near[x], near[x + 1], far[x], far[x + 1]].map(f32::from)) * (1.0 / 127.0)
}

#[inline]
fn pattern_at(cell: glam::IVec2, share: Vec2) -> f32 {
    let corners = corners_of(cell.x as usize, cell.y as usize);
    let column = corners.xy().lerp(corners.zw(), share.y);
    column.x + (column.y - column.x) * share.x
}

fn in_broad_gust(speed: f32, gust: f32) -> f32 {
    speed * (1.0 + BROAD_GUST_SHARE * gust + GUST_PENETRATION * gust.max(0.0) * (1.0 - speed).max(0.0))
}

/// Six bands to an octave.
pub(super) fn band_cycles(band: usize) -> f32 {
    (0.15 * (band as f32 / 6.0).exp2() * PERIOD).round()
}

/// The band of a branch of this length in metres: about one over its root, in hertz.
pub fn band_of(length: f32) -> u32 {
    (6.0 * (1.0 / (0.15 * length.sqrt())).log2()).round().clamp(0.0, BAND_COUNT as f32 - 1.0) as u32
}

/// The band that is nearest to a frequency.
pub(super) fn band_at(frequency: f32) -> u32 {
    band_of(frequency.powi(-2))
}

/// The frequency of each band of the law `beam`.
pub(super) static BEAM_FREQUENCIES: LazyLock<[f32; BEAM_BAND_COUNT]> = LazyLock::new(|| {
    std::array::from_fn(|band| LOWEST_BEAM_FREQUENCY * libm::exp2f(band as f32 / BEAM_BANDS_AN_OCTAVE))
});

pub(super) fn beam_band_at(frequency: f32) -> u8 {
    let band = (BEAM_BANDS_AN_OCTAVE * libm::log2f(frequency / LOWEST_BEAM_FREQUENCY)).round() as u8;
    band.min(BEAM_BAND_COUNT as u8 - 1)
}

pub(crate) fn force_of(velocity: Vec3) -> Vec3 {
    velocity * (DRAG * velocity.length())
}

/// One moment of the air.
#[derive(Clone, Debug, PartialEq)]
pub struct Field {
    /// What a shader reads.
    pub texels: Arc<[Vec4]>,
    /// Those of all plants that have any.
    pub cut_loads: Arc<[CutLoad]>,
    pub(super) shelter: Shelter,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Shelter {
    None,
    Map(Arc<ShelterMap>),
    /// The speeds of one place in a map, which are all that one plant needs of it.
    Even(Vec4),
}

/// The wind that one plant stands in, without gusts.
pub(super) struct LocalAir {
    pub velocity: Vec3,
    /// How much of the world's own wind reaches it.
    pub(crate) exposure: f32,
}

impl Field {
    /// How many gusts, zones and pushers there are.
    pub(super) fn counts(&self) -> [usize; 3] {
        let packed = self.texels[CLOCK].w as usize;
        [packed & 31, packed >> 5 & 31, packed >> 10]
    }

    /// The time of year, from 0 for summer to 1 for winter.
    pub fn season(&self) -> f32 {
        self.texels[CLOCK].z
    }

    /// A plant with a wind of its own is out of the weather.
    pub(super) fn snow_load(&self, local_wind: usize) -> f32 {
        SNOW_LOAD * self.texels[WEATHER].x * (1.0 - self.texels[LOCAL_WINDS + local_wind].w)
    }

    /// How many of its leaves a plant that sheds them has lost.
    pub fn bareness(&self) -> f32 {
        smoothstep(0.6, 1.0, self.season())
    }

    /// The map of its shelter, if it has one.
    pub fn shelter_map(&self) -> Option<&Arc<ShelterMap>> {
        if let Shelter::Map(map) = &self.shelter { Some(map) } else { None }
    }

    /// A far smaller copy for posing one plant on the CPU, and the traits that the plant has in that.
    #[must_use]
    pub fn for_one_plant(&self, root: Vec3, traits: PlantTraits) -> (Self, PlantTraits) {
        let field = Self {
            texels: self.texels[..LOCAL_WINDS]
                .iter()
                .chain([&self.texels[LOCAL_WINDS + traits.wind_slot]])
                .copied()
                .collect(),
            cut_loads: self.cut_loads(traits.cuts).into(),
            shelter: self.shelter_map().map_or(Shelter::None, |map| Shelter::Even(map.speeds_at(root.xz()))),
        };
        (field, PlantTraits { wind_slot: 0, cuts: CutRange { first: 0, ..traits.cuts }, ..traits })
    }

    pub(super) fn cut_loads(&self, CutRange { first, count }: CutRange) -> &[CutLoad] {
        self.cut_loads.get(usize::from(first)..usize::from(first) + usize::from(count)).unwrap_or_default()
    }

    pub(super) fn strikes(&self) -> impl Iterator<Item = [Vec4; 2]> {
        self.texels[STRIKES..].as_chunks().0.iter().copied().take(self.texels[KNOCKS].x as usize)
    }

    pub(super) fn wakes(&self) -> impl Iterator<Item = [Vec4; 2]> {
        self.texels[WAKES..].as_chunks().0.iter().copied().take(self.texels[KNOCKS].y as usize)
    }

    /// The force of the snow on a plant, and how wet its ground is.
    pub fn snow_and_wetness(&self, local_wind: usize) -> (f32, f32) {
        (self.snow_load(local_wind), self.texels[WEATHER].y)
    }

    /// What shelter and the broad gusts multiply the world's wind by, at a `height` above the ground at `root`.
    #[inline]
    pub fn sheltering(&self, root: Vec3, height: f32) -> f32 {
        let speeds = match &self.shelter {
            Shelter::None => return 1.0,
            Shelter::Map(map) => map.speeds_at(root.xz()),
            Shelter::Even(speeds) => *speeds,
        };
        let place = (root.xz() - self.texels[SHELTER + 2].xy()) / (BROAD_GUST_SCALE * PATTERN_CELL);
        let broad = pattern_at(place.floor().as_ivec2() & (PATTERN_SIZE as i32 - 1), place - place.floor());
        in_broad_gust(at_height(speeds, height), self.texels[WIND].w * broad)
    }

    /// No place has more.
    pub fn most_sheltering(&self) -> f32 {
        let gust = self.texels[WIND].w;
        // The fastest gust can be in a place that has some shelter.
        let peak = (1.0 + (BROAD_GUST_SHARE + GUST_PENETRATION) * gust) / (2.0 * GUST_PENETRATION * gust);
        self.shelter_map().map_or(1.0, |map| in_broad_gust(map.most, gust).max(in_broad_gust(peak.min(1.0), gust)))
    }

    /// Whether the weather has any leaves fall.
    pub fn leaves_fall(&self) -> bool {
        self.texels[WEATHER].z > 0.0
    }

    /// The force on a plant at `point`, with `random` from -1 to 1 in place of the gust pattern.
    pub fn mean_force(&self, point: Vec3, local_wind: usize, sheltering: f32, random: f32) -> Vec3 {
        let LocalAir { velocity, exposure } = self.air_at(point, local_wind, sheltering);
        force_of(velocity * (1.0 + 0.7 * self.texels[WIND].w * random)) + self.gust_force(point) * exposure
    }

    /// The size of the force now, at a `height` above the ground at `root`.
    pub fn present_force(&self, root: Vec3, height: f32, local_wind: usize) -> f32 {
        let LocalAir { velocity, exposure } =
            self.air_at(root + Vec3::Y * height, local_wind, self.sheltering(root, height));
        (force_of(velocity * self.gustiness(root).x) + self.gust_force(root) * exposure).length()
    }

    /// No [`mean_force`](Self::mean_force) in the world's wind is greater.
    pub fn strongest_mean_force(&self) -> f32 {
        let speed_of = |zone: &[Vec4]| zone[3].xyz().length();
        let from_zones: f32 = self.texels[ZONES..].chunks(5).take(self.counts()[1]).map(speed_of).sum();
        let (wind, sheltering) = (self.texels[WIND], self.most_sheltering());
        let from_gusts: f32 = self.gusts(Vec3::ZERO).map(|(force, ..)| force.length()).sum();
        DRAG * ((sheltering * wind.xyz().length() + from_zones) * (1.0 + 0.7 * wind.w)).powi(2)
            + from_gusts * sheltering * sheltering
    }

    /// From 0 for a steady wind to 1.
    pub fn gustiness_share(&self) -> f32 {
        self.texels[WIND].w
    }

    fn gust_force(&self, point: Vec3) -> Vec3 {
        self.gusts(point).map(|(force, rate, age)| force * (E * rate * age * (-rate * age).exp())).sum()
    }

    /// Each pusher's centre and radius, and its force.
    pub fn pushers(&self) -> impl Iterator<Item = (Vec4, f32)> + Clone {
        self.texels[PUSHERS..].chunks(2).take(self.counts()[2]).map(|pusher| (pusher[0], pusher[1].x))
    }

    pub(super) fn air_at(&self, point: Vec3, local_wind: usize, sheltering: f32) -> LocalAir {
        let (mut velocity, mut exposure) = (self.texels[WIND].xyz() * sheltering, sheltering * sheltering);
        for zone in self.texels[ZONES..].chunks(5).take(self.counts()[1]) {
            let inside = Vec3::from([0, 1, 2].map(|row| zone[row].dot(point.extend(1.0))));
            let distance = if zone[4].x > 0.0 { inside.abs().max_element() } else { inside.length() };
            let weight = zone[3].w * smoothstep(0.0, zone[4].z, 1.0 - distance);
            let kept = 1.0 - weight * zone[4].y;
            (velocity, exposure) = (velocity * kept + zone[3].xyz() * weight, exposure * kept);
        }
        let local = self.texels[LOCAL_WINDS + local_wind];
        LocalAir { velocity: velocity * (1.0 - local.w) + local.xyz(), exposure: exposure * (1.0 - local.w) }
    }

    /// What the gust pattern multiplies the speed by at `point`: now, and a moment ago.
    pub(super) fn gustiness(&self, point: Vec3) -> Vec2 {
        // The pattern is read at two places, which travel apart.
        let places = (point.xzxz() - self.texels[TRAVEL]) / PATTERN_CELL;
        let floors = places.floor();
        let (cells, shares) = (floors.as_ivec4() & (PATTERN_SIZE as i32 - 1), places - floors);
        1.0 + 0.7
            * self.texels[WIND].w
            * Vec2::new(pattern_at(cells.xy(), shares.xy()), pattern_at(cells.zw(), shares.zw()))
    }

    /// Each gust's force, its rate, and how long ago its front passed `point`.
    pub(super) fn gusts(&self, point: Vec3) -> impl Iterator<Item = (Vec3, f32, f32)> {
        let gusts = self.texels[GUSTS..].chunks(2).take(self.counts()[0]);
        gusts.map(move |gust| (gust[1].xyz(), gust[1].w, (gust[0].w - gust[0].xyz().dot(point)).max(0.0)))
    }

    /// The velocity of the air at `point`.
    pub fn velocity(&self, point: Vec3) -> Vec3 {
        let ground = self.shelter_map().map_or(0.0, |map| map.ground_at(point.xz()));
        let LocalAir { velocity, exposure } = self.air_at(point, 0, self.sheltering(point, point.y - ground));
        let force = force_of(velocity * self.gustiness(point).x) + self.gust_force(point) * exposure;
        force.normalize_or_zero() * (force.length() / DRAG).sqrt()
    }
}

/// The exact response of a branch of this `frequency` and `damping` to a gust that swells and dies as t·e^(1 − t), with
/// t = `rate` × `age`.
pub(super) fn gust_response(frequency: f32, damping: f32, rate: f32, age: f32) -> f32 {
    let natural = TAU * frequency;
    let (decay, ringing) = (damping * natural, natural * (1.0 - damping * damping).sqrt());
    let stiffness = rate * (rate - 2.0 * decay) + natural * natural;
    let slope = E * rate * natural * natural / stiffness;
    let offset = 2.0 * slope * (rate - decay) / stiffness;
    let swing = (offset * (rate - decay) - slope) / ringing;
    (slope * age + offset) * (-rate * age).exp()
        + (swing * (ringing * age).sin() - offset * (ringing * age).cos()) * (-decay * age).exp()
}
