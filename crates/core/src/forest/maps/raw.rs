//! Files of bare samples, as terrain tools write them.

use glam::UVec2;
use image::ImageBuffer;

use super::raster::Raster;
use crate::forest::description::{MapFile, Raw, RawSamples};
use crate::job::{Limit, Limits};

fn extension(file: &MapFile) -> String {
    file.image.rsplit_once('.').map_or(String::new(), |(_, extension)| extension.to_ascii_lowercase())
}

pub(super) fn has_raw_extension(file: &MapFile) -> bool {
    matches!(&*extension(file), "raw" | "r8" | "r16" | "r32")
}

pub(super) fn decode(file: &MapFile, bytes: &[u8], limits: &Limits) -> Result<Raster, String> {
    limits.check(Limit::Memory, 2 * bytes.len() as u64).map_err(|_| "it is past the `memory` limit")?;
    let Raw { samples, width } = file.raw.map_or_else(|| guess(file, bytes.len()), Ok)?;
    let sample_bytes = match samples {
        RawSamples::U8 => 1,
        RawSamples::U16 | RawSamples::U16BigEndian => 2,
        RawSamples::F32 => 4,
    };
    let columns = width.map_or((bytes.len() / sample_bytes).isqrt(), |width| width as usize).max(1);
    let rows = bytes.len() / sample_bytes / columns;
    let fits = rows * columns * sample_bytes == bytes.len() && (width.is_some() || rows == columns);
    let (true, Ok(columns), Ok(rows)) = (fits, u32::try_from(columns), u32::try_from(rows)) else {
        let shape = width.map_or("square".to_owned(), |width| format!("whole rows of {width}"));
        let help = "say `raw: (samples: U16, width: 513)`, with its own kind and width";
        return Err(format!("its {} bytes make no {shape} of {samples:?} samples; {help}", bytes.len()));
    };
    let words = |read: fn([u8; 2]) -> u16| Vec::from_iter(bytes.as_chunks().0.iter().copied().map(read));
    let of_words = |words: Vec<u16>| {
        ImageBuffer::from_raw(columns, rows, words).map(image::DynamicImage::ImageLuma16).unwrap_or_default()
    };
    Ok(match samples {
        RawSamples::U8 => {
            let image = ImageBuffer::from_raw(columns, rows, bytes.to_vec());
            Raster::Shares(image.map(image::DynamicImage::ImageLuma8).unwrap_or_default())
        }
        RawSamples::U16 => match words(u16::from_le_bytes) {
            words if file.raw.is_none() && seems_swapped(&words) => Raster::SeemsSwapped(of_words(words)),
            words => Raster::Shares(of_words(words)),
        },
        RawSamples::U16BigEndian => Raster::Shares(of_words(words(u16::from_be_bytes))),
        RawSamples::F32 => {
            let samples = bytes.as_chunks().0.iter().copied().map(f32::from_le_bytes).collect();
            Raster::Real { size: UVec2::new(columns, rows), channels: 1, samples }
        }
    })
}

/// The layout of a square map, by its extension or else by its length.
fn guess(file: &MapFile, length: usize) -> Result<Raw, String> {
    let is_square = |sample_bytes: usize| (length / sample_bytes).isqrt().pow(2) * sample_bytes == length;
    let samples = match &*extension(file) {
        "r8" => RawSamples::U8,
        "r32" => RawSamples::F32,
        "raw" if is_square(4) => {
            let help = "say `raw: (samples: U8)` or `raw: (samples: F32)`";
            return Err(format!("its {length} bytes make a square of bytes, and one of floats too; {help}"));
        }
        "raw" if is_square(1) => RawSamples::U8,
        _ => RawSamples::U16,
    };
    Ok(Raw { samples, width: None })
}

/// Land changes little from one sample to the next, and the low byte of its height changes much.
fn seems_swapped(words: &[u16]) -> bool {
    let roughness =
        |read: fn(u16) -> u16| words.array_windows().map(|&[a, b]| u64::from(read(a).abs_diff(read(b)))).sum::<u64>();
    roughness(|word| word) > 4 * roughness(u16::swap_bytes)
}
