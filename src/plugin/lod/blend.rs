//! The one or two levels that a size on screen calls for. `distant.wgsl` mirrors it.

/// The factor to each side of a swap over which two levels are dithered.
pub(crate) const FADE: f32 = 1.06;
/// As in Bevy's visibility ranges, a dither of 0 shows a level whole, and this much to either side hides it.
pub(crate) const WHOLE_DITHER: i8 = 16;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Blend {
    pub level: usize,
    /// How far it has given way to the next, short of [`WHOLE_DITHER`].
    pub dither: i8,
}

impl Blend {
    pub fn only(level: usize) -> Self {
        Self { level, dither: 0 }
    }

    /// For a plant of so many `pixels`, whose levels give way at `swaps`.
    #[inline]
    pub fn at(pixels: f32, swaps: &[f32]) -> Self {
        let level = swaps.iter().take_while(|&&swap| pixels * FADE < swap).count();
        let Some(swap) = swaps.get(level).filter(|&&swap| pixels < swap * FADE) else { return Self::only(level) };
        let share = 0.5 + (swap / pixels).log2() / (2.0 * FADE.log2());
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
