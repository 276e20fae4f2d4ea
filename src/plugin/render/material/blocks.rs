//! Block compression, which leaves a picture a quarter or a half of its bytes on the GPU.
//!
//! It runs at each load, so it takes the corners of a block's colours and searches no further. The encoders that crates
//! offer search, and would take longer than loading a forest does.

use bevy::math::{IVec3, Vec2, Vec3Swizzles};
use bevy_lsystem_core::host::bake::ALPHA_CUTOFF;

const SIDE: usize = 4;
/// The least alpha that is not cut away.
const CUTOFF: u8 = (255.0 * ALPHA_CUTOFF).ceil() as u8;

type Block<const N: usize> = [[u8; N]; SIDE * SIDE];

/// The blocks of each mipmap level in turn. One that reaches over the edge repeats the last texels.
fn blocks<const N: usize>(bytes: &[u8], [width, height]: [u32; 2], mips: u32) -> impl Iterator<Item = Block<N>> {
    let mut rest = bytes.as_chunks::<N>().0;
    (0..mips).flat_map(move |mip| {
        let [width, height] = [width, height].map(|side| (side >> mip).max(1) as usize);
        let texels = rest.split_off(..width * height).expect("it has each level");
        let corners = (0..height).step_by(SIDE).flat_map(move |y| (0..width).step_by(SIDE).map(move |x| (x, y)));
        corners.map(move |(x, y)| {
            let mut block = [[0; N]; SIDE * SIDE];
            for (down, row) in block.as_chunks_mut::<SIDE>().0.iter_mut().enumerate() {
                let source = &texels[(y + down).min(height - 1) * width..][x..width];
                *row = source
                    .first_chunk()
                    .copied()
                    .unwrap_or_else(|| std::array::from_fn(|at| source[at.min(source.len() - 1)]));
            }
            block
        })
    })
}

/// One channel, as in BC4: two ends, and for each texel one of eight steps between them. No value crosses the `cutoff`.
fn channel(values: [u8; SIDE * SIDE], cutoff: u8) -> u64 {
    const CODES_FROM_LEAST: [u64; 8] = [1, 7, 6, 5, 4, 3, 2, 0];
    let (least, most) = values.iter().fold((u8::MAX, 0), |(least, most), &value| (least.min(value), most.max(value)));
    let (ends, range) = (u64::from(most) | u64::from(least) << 8, u32::from(most - least));
    if range == 0 {
        return ends;
    }
    let (steps_a_unit, first_kept) = ((7 << 16) / range, (7 * u32::from(cutoff.saturating_sub(least))).div_ceil(range));
    let code = |value: u8| {
        let nearest = (u32::from(value - least) * steps_a_unit + (1 << 15)) >> 16;
        let step = if value >= cutoff { nearest.max(first_kept) } else { nearest.min(first_kept - 1) };
        CODES_FROM_LEAST[step as usize & 7]
    };
    ends | values.iter().rev().fold(0, |codes, &value| codes << 3 | code(value)) << 16
}

/// Colours, as in BC1: two ends of 5, 6 and 5 bits, and for each texel one of four steps between them.
fn colors(block: &Block<4>) -> u64 {
    const CODES_FROM_SECOND: [u64; 4] = [1, 3, 2, 0];
    const STEPS: IVec3 = IVec3::new(31, 63, 31);
    let color = |texel: &[u8; 4]| IVec3::new(texel[0].into(), texel[1].into(), texel[2].into());
    // What is black and cut away is never seen.
    let seen = || block.iter().filter(|texel| texel[..3] != [0; 3] || texel[3] >= CUTOFF).map(color);
    let Some((least, most)) = seen().map(|color| (color, color)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))) else {
        return 0;
    };
    // Of the four diagonals of their box, it takes the one along which red and blue follow green.
    let from_middle = seen().map(|color| 2 * color - least - most);
    let is_against = from_middle.map(|offset| offset * offset.yyy()).sum::<IVec3>().cmplt(IVec3::ZERO);
    let inset = (most - least) / 12;
    let (low, high) = ((least + inset) * STEPS / 255, ((most - inset) * STEPS + 254) / 255);
    let mut ends = [IVec3::select(is_against, low, high), IVec3::select(is_against, high, low)];
    let bits = |end: IVec3| (end.x << 11 | end.y << 5 | end.z) as u64;
    // The greater comes first, or some GPUs would read another kind of block.
    if bits(ends[0]) < bits(ends[1]) {
        ends.reverse();
    }
    let [first, second] = ends.map(|end| end * 255 / STEPS);
    let axis = first - second;
    let steps_a_unit = 3.0 / axis.length_squared().max(1) as f32;
    let code =
        |texel| CODES_FROM_SECOND[(((color(texel) - second).dot(axis) as f32 * steps_a_unit + 0.5) as usize).min(3)];
    bits(ends[0]) | bits(ends[1]) << 16 | block.iter().rev().fold(0, |codes, texel| codes << 2 | code(texel)) << 32
}

/// Encodes the blocks, of which many in a row are alike where a picture is empty.
fn encode<const N: usize>(blocks: impl Iterator<Item = Block<N>>, halves: impl Fn(&Block<N>) -> [u64; 2]) -> Vec<u8> {
    let (mut bytes, mut last) = (Vec::new(), ([[0; N]; SIDE * SIDE], halves(&[[0; N]; SIDE * SIDE])));
    blocks.for_each(|block| {
        if block != last.0 {
            last = (block, halves(&block));
        }
        bytes.extend_from_slice(last.1.map(u64::to_le_bytes).as_flattened());
    });
    bytes
}

/// From four bytes a texel.
pub(super) fn bc3(bytes: &[u8], size: [u32; 2], mips: u32) -> Vec<u8> {
    encode(blocks::<4>(bytes, size, mips), |block| [channel(block.map(|texel| texel[3]), CUTOFF), colors(block)])
}

/// The red and green of a normal, tilted by at most about 54°. Bevy works out the third part as a square root, which is no
/// number if the error of a block takes these two out of the unit circle.
pub(super) fn two_part_normal(parts: [u8; 2]) -> [u8; 2] {
    const LONGEST: f32 = 0.81 * 127.5;
    let slope = Vec2::from(parts.map(f32::from)) - 127.5;
    (slope.clamp_length_max(LONGEST) + 128.0).to_array().map(|part| part as u8)
}

/// From two bytes a texel.
pub(super) fn bc5(bytes: &[u8], size: [u32; 2], mips: u32) -> Vec<u8> {
    encode(blocks::<2>(bytes, size, mips), |block| [0, 1].map(|at| channel(block.map(|texel| texel[at]), 0)))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    /// As the format's specification has it.
    fn decode_channel(bits: u64, texel: usize) -> f32 {
        let [first, second] = [bits & 255, bits >> 8 & 255].map(|end| end as f32);
        let share = [0.0, 7.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0][(bits >> (16 + 3 * texel) & 7) as usize] / 7.0;
        first + (second - first) * share
    }

    fn decode_color(bits: u64, texel: usize) -> [f32; 3] {
        let share = [0.0, 3.0, 1.0, 2.0][(bits >> (32 + 2 * texel) & 3) as usize] / 3.0;
        [(11, 31), (5, 63), (0, 31)].map(|(shift, steps)| {
            let [first, second] = [bits, bits >> 16].map(|end| (end >> shift & steps) as f32 * 255.0 / steps as f32);
            first + (second - first) * share
        })
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(3), ..ProptestConfig::default() })]

        #[test]
        fn a_channel_is_within_half_a_step_or_keeps_its_side_of_the_cutoff(values: [u8; 16]) {
            let step = f32::from(values.iter().max().unwrap() - values.iter().min().unwrap()) / 7.0;
            for (texel, &value) in values.iter().enumerate() {
                prop_assert!((decode_channel(channel(values, 0), texel) - f32::from(value)).abs() <= 0.51 * step);
                let alpha = decode_channel(channel(values, CUTOFF), texel);
                prop_assert!((alpha - f32::from(value)).abs() <= 1.01 * step && (alpha > 127.99) == (value >= CUTOFF));
            }
        }

        #[test]
        fn a_normal_stays_in_the_unit_circle(normals: [[u8; 2]; 16]) {
            let channels = [0, 1].map(|at| channel(normals.map(|normal| two_part_normal(normal)[at]), 0));
            for texel in 0..16 {
                prop_assert!((Vec2::from(channels.map(|bits| decode_channel(bits, texel))) / 127.5 - 1.0).length() < 1.0);
            }
            prop_assert_eq!(two_part_normal([100, 150]), [100, 150]);
        }

        #[test]
        fn a_blend_of_two_colours_is_within_a_step(from: [u8; 3], to: [u8; 3], shares: [u8; 16]) {
            let mix = |at: usize, share: u8| (u32::from(from[at]) * u32::from(255 - share) + u32::from(to[at]) * u32::from(share)) / 255;
            let block = shares.map(|share| [mix(0, share) as u8, mix(1, share) as u8, mix(2, share) as u8, 255]);
            // Green tells which way the other channels run.
            prop_assume!(from[1].abs_diff(to[1]) > 8);
            for (texel, color) in block.iter().enumerate() {
                for (at, decoded) in decode_color(colors(&block), texel).into_iter().enumerate() {
                    prop_assert!((decoded - f32::from(color[at])).abs() <= 9.0 + f32::from(from[at].abs_diff(to[at])) / 5.0);
                }
            }
        }
    }

    #[test]
    fn a_level_that_is_smaller_than_a_block_takes_a_whole_one() {
        let texels = 8 * 12 + 4 * 6 + 2 * 3 + 1;
        assert_eq!(bc3(&vec![200; 4 * texels], [8, 12], 4).len(), 16 * (6 + 2 + 1 + 1));
    }
}
