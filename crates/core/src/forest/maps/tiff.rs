//! TIFF files, with the floats, the signed heights and the gaps that maps of real land have.

use std::io::Cursor;

use glam::UVec2;
use image::{DynamicImage, ImageBuffer};
use tiff::decoder::{Decoder, DecodingResult};
use tiff::tags::Tag;
use tiff::{ColorType, TiffError};

use super::raster::Raster;
use crate::job::{Limit, Limits};

pub(super) fn decode(bytes: &[u8], limits: &Limits) -> Result<Raster, String> {
    let explain = |error: TiffError| match error {
        TiffError::LimitsExceeded => "it is past the `memory` limit".to_owned(),
        // The `tiff` crate, as of 0.11.3, fails so on sound files whose last tiles are cut by the edge.
        TiffError::IoError(cause) if cause.to_string().contains("lzw end code") => {
            format!("{cause}; if it has tiles, save it with Deflate in place of LZW, or in strips")
        }
        other => other.to_string(),
    };
    let mut most = tiff::decoder::Limits::default();
    // A byte of it may become a float.
    most.decoding_buffer_size = (limits.get(Limit::Memory) / 5) as usize;
    let mut decoder = Decoder::new(Cursor::new(bytes)).map_err(explain)?.with_limits(most);
    let (width, height) = decoder.dimensions().map_err(explain)?;
    let channels = match decoder.colortype().map_err(explain)? {
        ColorType::Gray(8..) | ColorType::Multiband { bit_depth: 8.., num_samples: 1 } => 1,
        ColorType::GrayA(8..) | ColorType::Multiband { bit_depth: 8.., num_samples: 2 } => 2,
        ColorType::RGB(8..) => 3,
        ColorType::RGBA(8..) => 4,
        other => return Err(format!("its pixels are {other:?}; save it as grey or RGB, of 8 bits or more")),
    };
    let no_data = decoder.get_tag_ascii_string(Tag::GdalNodata).ok().and_then(|text| text.trim().parse::<f64>().ok());
    let no_data = no_data.map(|value| value as f32);
    let count = (width as usize).checked_mul(height as usize).and_then(|pixels| pixels.checked_mul(channels));
    let unfit = || "its channels lie in separate planes, or in parts of bytes; save it interleaved".to_owned();
    let real_shares = |mut samples: Vec<f32>, white: f32| {
        samples
            .iter_mut()
            .for_each(|sample| *sample = if Some(*sample) == no_data { f32::NAN } else { *sample / white });
        let size = UVec2::new(width, height);
        (Some(samples.len()) == count).then_some(Raster::Real { size, channels, samples })
    };
    let real = |samples| real_shares(samples, 1.0);
    let raster = match decoder.read_image().map_err(explain)? {
        // Only floats can have gaps.
        DecodingResult::U8(samples) if no_data.is_some() => {
            real_shares(samples.into_iter().map(f32::from).collect(), u8::MAX.into())
        }
        DecodingResult::U16(samples) if no_data.is_some() => {
            real_shares(samples.into_iter().map(f32::from).collect(), u16::MAX.into())
        }
        DecodingResult::U8(samples) => match channels {
            1 => ImageBuffer::from_raw(width, height, samples).map(DynamicImage::ImageLuma8),
            2 => ImageBuffer::from_raw(width, height, samples).map(DynamicImage::ImageLumaA8),
            3 => ImageBuffer::from_raw(width, height, samples).map(DynamicImage::ImageRgb8),
            _ => ImageBuffer::from_raw(width, height, samples).map(DynamicImage::ImageRgba8),
        }
        .map(Raster::Shares),
        DecodingResult::U16(samples) => match channels {
            1 => ImageBuffer::from_raw(width, height, samples).map(DynamicImage::ImageLuma16),
            2 => ImageBuffer::from_raw(width, height, samples).map(DynamicImage::ImageLumaA16),
            3 => ImageBuffer::from_raw(width, height, samples).map(DynamicImage::ImageRgb16),
            _ => ImageBuffer::from_raw(width, height, samples).map(DynamicImage::ImageRgba16),
        }
        .map(Raster::Shares),
        DecodingResult::F16(samples) => real(samples.into_iter().map(f32::from).collect()),
        DecodingResult::F32(samples) => real(samples),
        DecodingResult::F64(samples) => real(samples.into_iter().map(|sample| sample as f32).collect()),
        DecodingResult::I8(samples) => real(samples.into_iter().map(f32::from).collect()),
        DecodingResult::I16(samples) => real(samples.into_iter().map(f32::from).collect()),
        DecodingResult::I32(samples) => real(samples.into_iter().map(|sample| sample as f32).collect()),
        DecodingResult::U32(_) | DecodingResult::U64(_) | DecodingResult::I64(_) => {
            return Err("its samples are whole numbers of 32 bits or more; save it with 16 bits, or as floats".into());
        }
    };
    raster.ok_or_else(unfit)
}
