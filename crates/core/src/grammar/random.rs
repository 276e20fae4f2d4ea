//! Random numbers that depend on the seed and the place, and on nothing else.

use std::convert::Infallible;

use rand::{Rng, TryRng};

/// SplitMix64, started from a key. It is spelled out here because its values must never change.
#[derive(Clone, Copy, Debug)]
pub struct Draws(u64);

const GOLDEN_GAMMA: u64 = 0x9E37_79B9_7F4A_7C15;

#[inline]
fn scramble(mut bits: u64) -> u64 {
    bits = (bits ^ (bits >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    bits = (bits ^ (bits >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
    bits ^ (bits >> 31)
}

impl Draws {
    /// The stream of this seed.
    pub fn new(seed: u64) -> Self {
        Self(scramble(seed.wrapping_add(GOLDEN_GAMMA)))
    }

    /// An independent stream for `key`: a step, a position or a purpose.
    #[inline]
    pub fn at(self, key: u64) -> Self {
        Self(scramble(self.0 ^ key.wrapping_add(1).wrapping_mul(0xD1B5_4A32_D192_ED03)))
    }

    /// The stream of some coordinates, which is the same wherever they are met.
    pub(crate) fn of_place(coordinates: impl IntoIterator<Item = f32>) -> Self {
        coordinates.into_iter().fold(Self::new(0), |draws, coordinate| draws.at(coordinate.to_bits().into()))
    }

    /// Even in `0..1`.
    #[inline]
    pub fn unit(&mut self) -> f64 {
        // A signed integer is quicker to convert, and these bits fit one.
        (self.next_u64() >> 11).cast_signed() as f64 / (1_u64 << 53) as f64
    }

    /// Box and Muller's standard normal value.
    pub fn normal(&mut self) -> f64 {
        let radius = libm::sqrt(-2.0 * libm::log(1.0 - self.unit()));
        radius * libm::cos(std::f64::consts::TAU * self.unit())
    }
}

impl TryRng for Draws {
    type Error = Infallible;

    #[inline]
    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        Ok((self.next_u64() >> 32) as u32)
    }

    #[inline]
    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        self.0 = self.0.wrapping_add(GOLDEN_GAMMA);
        Ok(scramble(self.0))
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Infallible> {
        for chunk in bytes.chunks_mut(8) {
            chunk.copy_from_slice(&self.next_u64().to_le_bytes()[..chunk.len()]);
        }
        Ok(())
    }
}
