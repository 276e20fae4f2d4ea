//! The one rule by which a plant's level of detail is chosen, alone or in a forest, for a camera or for a light.
//!
//! A forest's impostors are drawn with no work on the CPU, so `sight` in `distant.wgsl` applies the rule's last
//! transition to them, with the constants of this file.

use bevy_lsystem_core::host::math::smoothstep;

use super::FadeWidth;

/// The factor to each side of a transition over which two levels are dithered.
const FADE: f32 = 1.06;
/// A shadow is cast by the level for a plant of this share of the size on screen.
pub(crate) const SHADOW_DETAIL: f32 = 0.35;
/// Over this last share of its reach, a forest's plant shrinks into the ground.
pub(crate) const SHRINKING_SHARE: f32 = 0.12;
/// As in Bevy's visibility ranges, a dither of 0 shows a level whole, and this much to either side hides it.
pub(crate) const WHOLE_DITHER: i8 = 16;

/// How many octaves of size a fade takes.
pub(crate) fn fade_octaves() -> f32 {
    2.0 * FADE.log2()
}

/// Chooses levels for one view.
#[derive(Clone, Copy)]
pub(crate) struct LevelRule<'a> {
    /// A plant's size in pixels at which each level gives way to the next.
    pub transitions: &'a [f32],
    /// In a light's view: the texels of its shadow map in a metre.
    pub shadow_density: Option<f32>,
    pub fade_width: FadeWidth,
}

/// One plant as the viewers see it.
#[derive(Clone, Copy)]
pub(crate) struct Sighting {
    /// The length whose pixels decide its level, in the world.
    pub diameter: f32,
    /// The most pixels that a metre takes there for any viewer.
    pub density: f32,
    /// The distance to the nearest viewer, as a share of the distance to which it is drawn.
    pub share_of_reach: f32,
}

impl LevelRule<'_> {
    #[inline]
    fn pixels(self, diameter: f32, density: f32) -> f32 {
        diameter * self.shadow_density.map_or(density, |texels| texels.min(SHADOW_DETAIL * density))
    }

    /// Whether a plant of this `diameter` shows any level before the last, where a metre takes `density` pixels.
    #[inline]
    pub fn shows_mesh(self, diameter: f32, density: f32) -> bool {
        self.transitions.last().is_none_or(|last| self.pixels(diameter, density) > last / FADE)
    }

    /// With fewer pixels in a metre, a plant of this `diameter` shows only its last level.
    pub fn least_density(self, diameter: f32) -> f32 {
        let detail = self.shadow_density.map_or(1.0, |_| SHADOW_DETAIL);
        self.transitions.last().map_or(0.0, |last| last / (FADE * detail * diameter))
    }

    /// `None` for a plant that is out of reach.
    #[inline]
    pub fn choose(self, plant: Sighting) -> Option<Blend> {
        (plant.share_of_reach < 1.0).then(|| Blend::at(self.pixels(plant.diameter, plant.density), self))
    }
}

impl Sighting {
    /// What a forest multiplies the plant's size by, so that it does not vanish at once at the end of its reach.
    #[inline]
    pub fn shrinkage(self) -> f32 {
        smoothstep(0.0, SHRINKING_SHARE, 1.0 - self.share_of_reach)
    }
}

/// The one or two levels that a plant shows.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Blend {
    /// The index of the finer one.
    pub level: usize,
    /// How far it has given way to the next, short of [`WHOLE_DITHER`].
    pub dither: i8,
}

impl Blend {
    pub fn only(level: usize) -> Self {
        Self { level, dither: 0 }
    }

    /// For a plant of so many `pixels`.
    #[inline]
    fn at(pixels: f32, LevelRule { transitions, fade_width, .. }: LevelRule) -> Self {
        let level = transitions.iter().take_while(|&&transition| pixels * FADE < transition).count();
        let Some(transition) = transitions.get(level).filter(|&&transition| pixels < transition * FADE) else {
            return Self::only(level);
        };
        let share = 0.5 + (transition / pixels).log2() / (fade_octaves() * fade_width.0);
        match (f32::from(WHOLE_DITHER) * share).round() as i8 {
            WHOLE_DITHER.. => Self::only(level + 1),
            dither => Self { level, dither: dither.max(0) },
        }
    }

    /// The level that has most of the pixels.
    pub fn dominant(self) -> usize {
        self.level + usize::from(self.dither >= WHOLE_DITHER / 2)
    }

    /// The dither of a level that shows.
    pub fn dither_of(self, level: usize) -> Option<i8> {
        let is_next = level == self.level + 1 && self.dither > 0;
        if is_next { Some(self.dither - WHOLE_DITHER) } else { (level == self.level).then_some(self.dither) }
    }
}
