//! The air through time. Its cost does not depend on the number of plants.
//!
//! Branches keep no state. Instead the air is run through one oscillator for each band of
//! frequencies, and a branch reads the response of its own band.

use std::sync::Arc;

use glam::{Affine3A, DVec2, Mat4, Vec3, Vec3Swizzles, Vec4, Vec4Swizzles};

use super::cut_loads::CutLoad;
use super::ease::Eased;
use super::field::*;
use super::finite;
use super::knocks::Knocks;
use super::shelter::{EasedShelter, ShelterMap};
use super::springs::Springs;
use crate::mesh::texture::smoothstep;

/// Faster than this, in metres a second, every plant lies flat anyway.
const FASTEST: f32 = 1000.0;
/// The farthest that a place can be, in metres.
const FARTHEST: f32 = 1e9;
/// In metres.
const PATTERN_WIDTH: f64 = PATTERN_SIZE as f64 * PATTERN_CELL as f64;

/// The frequency and the damping of a band of the law `beam`, from the damping in leaf and bare.
fn beam_band(band: usize, damping: [f32; 2]) -> (f32, f32) {
    (BEAM_FREQUENCIES[band % BEAM_BAND_COUNT], damping[band / BEAM_BAND_COUNT])
}

/// `velocity` held to what the air can take, with zero for what is not a number.
pub fn sane_velocity(velocity: Vec3) -> Vec3 {
    finite(velocity, FASTEST)
}

/// `value` held to `0..=most`, with zero for what is not a number.
pub(crate) fn sane(value: f32, most: f32) -> f32 {
    if value > 0.0 { value.min(most) } else { 0.0 }
}

struct Front {
    origin: Vec3,
    direction: Vec3,
    extra_speed: f32,
    /// How fast the front itself moves.
    pace: f32,
    rate: f32,
    age: f32,
    life: f32,
}

/// Something in the scene that fades in when it comes and out when it goes.
struct Source<const N: usize> {
    id: u64,
    shape: [Vec4; N],
    /// Its last part is the presence, from 0 to 1.
    strength: Eased,
}

pub(crate) struct Sources<const N: usize>(Vec<Source<N>>);

impl<const N: usize> Sources<N> {
    /// Makes these the ones that are present, and gives whether there was room for all.
    fn set(&mut self, most: usize, present: impl Iterator<Item = (u64, [Vec4; N], Vec3)>) -> bool {
        self.0.iter_mut().for_each(|source| source.strength.target.w = 0.0);
        let mut all_fit = true;
        for (id, shape, strength) in present {
            if let Some(source) = self.0.iter_mut().find(|source| source.id == id) {
                (source.shape, source.strength.target) = (shape, strength.extend(1.0));
            } else if self.0.len() < most {
                let mut eased = Eased::at(strength.extend(0.0));
                eased.target.w = 1.0;
                self.0.push(Source { id, shape, strength: eased });
            } else {
                all_fit = false;
            }
        }
        all_fit
    }

    fn advance(&mut self, seconds: f32) {
        self.0.iter_mut().for_each(|source| source.strength.advance(seconds));
        self.0.retain(|source| source.strength.target.w > 0.0 || !source.strength.is_settled());
    }
}

/// A part of the world that has a wind of its own.
pub struct Zone {
    /// Names it from one frame to the next.
    pub id: u64,
    /// From the unit sphere, or the box from -1 to 1.
    pub world_from_shape: Affine3A,
    /// Whether its shape is the box and not the sphere.
    pub is_box: bool,
    /// Whether its wind takes the place of the world's, or adds to it.
    pub replaces: bool,
    /// The share of its size over which it fades toward its edge.
    pub softness: f32,
    /// Its wind, in metres a second.
    pub velocity: Vec3,
}

/// A sphere that pushes branches aside.
pub struct Pusher {
    /// Names it from one frame to the next.
    pub id: u64,
    /// Its middle, in the world.
    pub centre: Vec3,
    /// Its radius.
    pub radius: f32,
    /// The speed of the wind that would push as hard.
    pub speed: f32,
}

/// The world's wind, gusts, zones, pushers and weather as they change over time.
pub struct Air {
    /// The winds that single plants have. Slot 0 stands for none.
    pub local_winds: Vec<Eased>,
    /// What has been cut off plants of the law `beam`.
    pub cut_loads: Arc<[CutLoad]>,
    started: bool,
    wind: Eased,
    flutter: Eased,
    weather: Eased,
    bands: Springs,
    /// There are none until a plant needs them, since they are many and slow to settle.
    beam_bands: Option<Springs>,
    knocks: Knocks,
    shelter: EasedShelter,
    travel: DVec2,
    clock: f64,
    fronts: Vec<Front>,
    zones: Sources<4>,
    pushers: Sources<1>,
}

impl Default for Air {
    fn default() -> Self {
        Self {
            local_winds: vec![Eased::default()],
            cut_loads: Arc::default(),
            started: false,
            wind: Eased::default(),
            flutter: Eased::default(),
            weather: Eased::default(),
            bands: Springs::at_rest(BAND_COUNT, Vec3::ZERO),
            beam_bands: None,
            knocks: Knocks::default(),
            shelter: EasedShelter::default(),
            travel: DVec2::ZERO,
            clock: 0.0,
            fronts: Vec::new(),
            zones: Sources(Vec::new()),
            pushers: Sources(Vec::new()),
        }
    }
}

impl Air {
    /// Each is from 0 to 1. What is set before the first wind is there at once.
    pub fn set_weather(&mut self, snow: f32, wetness: f32, leaf_fall: f32) {
        self.weather.target = Vec4::new(snow, wetness, leaf_fall, 0.0).map(|share| sane(share, 1.0));
        if !self.started {
            self.weather = Eased::at(self.weather.target);
        }
    }

    /// The first wind is there at once, and later ones ease in.
    pub fn set_wind(&mut self, velocity: Vec3, gustiness: f32, flutter: f32) {
        self.wind.target = sane_velocity(velocity).extend(sane(gustiness, 1.0));
        self.flutter.target = Vec4::splat(sane(flutter, 4.0));
        if !std::mem::replace(&mut self.started, true) {
            (self.wind, self.flutter) = (Eased::at(self.wind.target), Eased::at(self.flutter.target));
            self.bands = Springs::at_rest(BAND_COUNT, self.force());
            self.beam_bands = self.beam_bands.take().map(|_| Springs::at_rest(2 * BEAM_BAND_COUNT, self.force()));
        }
    }

    fn force(&self) -> Vec3 {
        force_of(self.wind.value.xyz())
    }

    /// From now on, works out what plants of the law `beam` need.
    pub fn expect_beams(&mut self) {
        let force = self.force();
        self.beam_bands.get_or_insert_with(|| Springs::at_rest(2 * BEAM_BAND_COUNT, force));
    }

    /// Eases to another map of the shelter.
    pub fn set_shelter(&mut self, map: Option<ShelterMap>) {
        self.shelter.set(map.map(Arc::new));
    }

    /// Gives the plant at `origin` an `impulse` on each square metre, at a share of its crown's height. Gives whether there
    /// was room for it.
    pub fn strike(&mut self, origin: Vec3, height_share: f32, impulse: Vec3) -> bool {
        self.knocks.strike(finite(origin, FARTHEST), sane(height_share, 1.0), finite(impulse, FASTEST))
    }

    /// Gives whether there was room for it.
    pub fn add_gust(&mut self, origin: Vec3, direction: Vec3, extra_speed: f32, seconds: f32) -> bool {
        const RANGE: f32 = 300.0;
        let (extra_speed, seconds) = (sane(extra_speed, FASTEST), sane(seconds, 600.0).max(0.3));
        let pace = (0.5 * (self.wind.target.xyz().length() + extra_speed)).max(5.0);
        let has_room = self.fronts.len() < MOST_GUSTS;
        self.fronts.extend(has_room.then(|| Front {
            origin: finite(origin, FARTHEST),
            direction: direction.normalize_or(Vec3::X),
            extra_speed,
            pace,
            rate: 6.0 / seconds,
            age: 0.0,
            life: seconds + RANGE / pace,
        }));
        has_room
    }

    /// Gives whether there was room for all.
    pub fn set_zones(&mut self, zones: impl Iterator<Item = Zone>) -> bool {
        let shaped = zones.filter_map(|zone| {
            let rows = Mat4::from(zone.world_from_shape.inverse()).transpose();
            let kind = Vec4::new(zone.is_box.into(), zone.replaces.into(), sane(zone.softness, 1.0).max(0.01), 0.0);
            let is_sane = rows.is_finite() && rows.to_cols_array().iter().all(|part| part.abs() < FARTHEST);
            is_sane.then(|| (zone.id, [rows.x_axis, rows.y_axis, rows.z_axis, kind], sane_velocity(zone.velocity)))
        });
        self.zones.set(MOST_ZONES, shaped)
    }

    /// Gives whether there was room for all.
    pub fn set_pushers(&mut self, pushers: impl Iterator<Item = Pusher>) -> bool {
        let shaped = pushers.map(|pusher| {
            let sphere = finite(pusher.centre, FARTHEST).extend(sane(pusher.radius, FARTHEST).max(1e-6));
            (pusher.id, [sphere], force_of(Vec3::X * sane(pusher.speed, FASTEST)))
        });
        let all_fit = self.pushers.set(MOST_PUSHERS, shaped);
        let present =
            self.pushers.0.iter().filter(|pusher| pusher.strength.target.w > 0.0 && self.beam_bands.is_some());
        self.knocks.follow(present.map(|pusher| (pusher.id, pusher.shape[0], pusher.strength.value.x)));
        all_fit
    }

    /// Moves the gusts along with a world whose origin has changed.
    pub fn shift(&mut self, by: Vec3) {
        self.travel += by.xz().as_dvec2();
        self.drift(0.0);
        self.knocks.shift(by);
        self.shelter.shift(by);
        self.fronts.iter_mut().for_each(|front| front.origin = finite(front.origin + by, FARTHEST));
    }

    /// Lets so many `seconds` pass.
    pub fn advance(&mut self, seconds: f64) {
        // Only the last part of a long step leaves a trace in the oscillators.
        const MEMORY: f64 = 60.0;
        const LONGEST_SUBSTEP: f64 = 1.0 / 240.0;
        if seconds <= 0.0 {
            return;
        }
        self.clock = (self.clock + seconds) % f64::from(PERIOD);
        let remembered = seconds.min(MEMORY);
        self.wind.advance((seconds - remembered) as f32);
        self.drift(seconds - remembered);
        let (steady, damping) = (self.force(), self.beam_damping());
        // Those of the law `beam` can swing for longer than that.
        if let Some(bands) = self.beam_bands.as_mut().filter(|_| seconds > remembered) {
            bands.prepare((seconds - remembered) as f32, |band| beam_band(band, damping));
            bands.step(steady, false);
        }
        if self.wind.is_settled() && self.bands.are_at(steady) && self.beam_bands.iter().all(|it| it.are_at(steady)) {
            self.drift(remembered);
        } else {
            let substeps = (remembered / LONGEST_SUBSTEP).ceil();
            self.oscillate(remembered / substeps, substeps as u32);
        }
        let seconds = seconds as f32;
        self.flutter.advance(seconds);
        self.weather.advance(seconds);
        self.local_winds.iter_mut().for_each(|wind| wind.advance(seconds));
        self.zones.advance(seconds);
        // What a running player touches must give way at once.
        self.pushers.advance(3.0 * seconds);
        self.knocks.advance(seconds);
        self.shelter.advance(seconds);
        self.fronts.iter_mut().for_each(|front| front.age += seconds);
        self.fronts.retain(|front| front.age < front.life);
    }

    /// How fast the gust pattern moves. It never quite stops, since zones and own winds read it too.
    fn pattern_velocity(&self) -> DVec2 {
        let velocity = self.wind.value.xyz().xz().as_dvec2();
        velocity + DVec2::new(1.2, 0.9) * (1.0 - velocity.length() / 2.0).max(0.0)
    }

    fn drift(&mut self, seconds: f64) {
        let tile = DVec2::splat(PATTERN_WIDTH * f64::from(BROAD_GUST_SCALE));
        self.travel = (self.travel + self.pattern_velocity() * seconds).rem_euclid(tile);
    }

    /// The share of critical damping of a limb in leaf, and of a bare one. The faster the wind, the more its drag damps.
    fn beam_damping(&self) -> [f32; 2] {
        let speed = self.wind.value.xyz().length().min(25.0);
        [0.1 + 0.006 * speed, 0.03 + 0.002 * speed]
    }

    fn oscillate(&mut self, step: f64, steps: u32) {
        let damping = self.beam_damping();
        self.bands.prepare(step as f32, |band| (band_cycles(band) / PERIOD, DAMPING));
        if let Some(bands) = &mut self.beam_bands {
            bands.prepare(step as f32, |band| beam_band(band, damping));
        }
        for _ in 0..steps {
            self.wind.advance(0.5 * step as f32);
            let force = self.force();
            self.drift(step);
            self.wind.advance(0.5 * step as f32);
            for bands in [&mut self.bands].into_iter().chain(&mut self.beam_bands) {
                bands.step(force, self.wind.is_settled());
            }
        }
    }

    /// The air as it is now, in this `season`.
    pub fn field(&self, season: f32) -> Field {
        self.field_of(season, |eased| eased.value, 0.0)
    }

    /// The air of some `seconds` ago, with all that eases at its target. Unlike the air that is drawn, it does not
    /// depend on where frames fell.
    pub fn settled_field(&self, season: f32, seconds: f32) -> Field {
        self.field_of(season, |eased| eased.target, seconds)
    }

    fn field_of(&self, season: f32, read: impl Fn(&Eased) -> Vec4, seconds_ago: f32) -> Field {
        /// How long ago the slowest branches felt the gust that they now show, in seconds.
        const LAG: f64 = 0.9;
        let mut texels = vec![Vec4::ZERO; TEXELS];
        let speed = read(&self.wind).xyz().length();
        let travel = self.travel.rem_euclid(DVec2::splat(PATTERN_WIDTH));
        let (now, earlier) = (travel.as_vec2(), (travel - self.pattern_velocity() * LAG).as_vec2());
        let counts = self.fronts.len() | self.zones.0.len() << 5 | self.pushers.0.len() << 10;
        (texels[WIND], texels[WEATHER]) = (read(&self.wind), read(&self.weather));
        texels[TRAVEL] = Vec4::new(now.x, now.y, earlier.x, earlier.y);
        texels[CLOCK] =
            Vec4::new((self.clock / f64::from(PERIOD)) as f32, self.flutter.value.x, sane(season, 1.0), counts as f32);
        for (band, force) in self.bands.forces().enumerate() {
            texels[BANDS + band] = (force - self.force()).extend(band_cycles(band));
        }
        self.write_for_beams(&mut texels);
        if let Some(map) = &self.shelter.now {
            let place = map.centre.extend(map.cell.recip()).extend(0.0);
            texels[SHELTER..KNOCKS].copy_from_slice(&[place, map.mean, self.travel.as_vec2().extend(0.0).extend(0.0)]);
        }
        for (slot, front) in texels[GUSTS..].chunks_mut(2).zip(&self.fronts) {
            // Upwind of its origin a gust is already under way, and must not come at a stroke.
            let age = front.age - seconds_ago;
            let presence = smoothstep(0.0, 0.7, age) * smoothstep(0.0, 3.0, front.life - age);
            let force = DRAG * front.extra_speed * (front.extra_speed + 2.0 * speed) * presence;
            let slowness = front.direction / front.pace;
            slot.copy_from_slice(&[
                slowness.extend(age + slowness.dot(front.origin)),
                (front.direction * force).extend(front.rate),
            ]);
        }
        for (slot, Source { shape: [x, y, z, kind], strength, .. }) in texels[ZONES..].chunks_mut(5).zip(&self.zones.0)
        {
            slot.copy_from_slice(&[*x, *y, *z, read(strength), *kind]);
        }
        for (slot, Source { shape: [sphere], strength, .. }) in texels[PUSHERS..].chunks_mut(2).zip(&self.pushers.0) {
            slot.copy_from_slice(&[*sphere, Vec4::splat(read(strength).x * read(strength).w)]);
        }
        texels[LOCAL_WINDS..].iter_mut().zip(&self.local_winds).for_each(|(slot, wind)| *slot = read(wind));
        let shelter = self.shelter.now.clone().map_or(Shelter::None, Shelter::Map);
        Field { texels: texels.into(), cut_loads: self.cut_loads.clone(), shelter }
    }

    fn write_for_beams(&self, texels: &mut [Vec4]) {
        let ([strikes, wakes], [in_leaf, bare], steady) = (self.knocks.counts(), self.beam_damping(), self.force());
        texels[KNOCKS] = Vec4::new(strikes as f32, wakes as f32, in_leaf, bare);
        texels[STRIKES..].iter_mut().zip(self.knocks.strike_texels()).for_each(|(slot, texel)| *slot = texel);
        texels[WAKES..].iter_mut().zip(self.knocks.wake_texels()).for_each(|(slot, texel)| *slot = texel);
        let forces = self.beam_bands.iter().flat_map(Springs::forces).chain(std::iter::repeat(steady));
        for ((slot, force), &frequency) in
            texels[BEAM_BANDS..LOCAL_WINDS].iter_mut().zip(forces).zip(BEAM_FREQUENCIES.iter().cycle())
        {
            *slot = (force - steady).extend(frequency);
        }
    }
}
