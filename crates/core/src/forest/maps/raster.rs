//! An image with all its channels, whatever format it came in.

use glam::UVec2;
use image::DynamicImage;

use crate::forest::description::{Channel, MapFile};
use crate::grammar::attachments::decode;
use crate::job::Limits;

/// Channels that differ by less than this share are grey, since a JPEG's are never quite equal.
const LEAST_COLOR: f32 = 0.03;

pub(super) enum Raster {
    /// Its samples are shares of the way from black to white.
    Shares(DynamicImage),
    /// Its samples are numbers as they stand, and NaN where it has no data.
    Real {
        size: UVec2,
        /// 1 for grey, 2 for grey and alpha, 3 for colour, and 4 for colour and alpha.
        channels: usize,
        samples: Vec<f32>,
    },
    /// Bare samples of two bytes, which would be far smoother with their bytes the other way round.
    SeemsSwapped(DynamicImage),
}

/// One channel, row by row.
pub(super) enum Samples {
    Shares(Vec<u16>),
    Real(Vec<f32>),
}

/// What an image has that its forest's file may not have meant.
#[derive(Clone, Copy, Default)]
pub(in crate::forest) struct Oddities {
    pub has_color: bool,
    pub has_transparency: bool,
    pub has_8_bits: bool,
    pub seems_swapped: bool,
    /// Whether it has floats, which are read as from black to white.
    pub is_clamped: bool,
}

impl Raster {
    pub fn decode(file: &MapFile, bytes: &[u8], limits: &Limits) -> Result<Self, String> {
        let is_tiff = matches!(bytes, [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..]);
        let is_exr = bytes.starts_with(&[0x76, 0x2F, 0x31, 0x01]);
        #[cfg(feature = "tiff")]
        if is_tiff && file.raw.is_none() {
            return super::tiff::decode(bytes, limits);
        }
        #[cfg(feature = "exr")]
        if is_exr && file.raw.is_none() {
            return super::exr::decode(bytes, limits);
        }
        match decode(bytes, limits) {
            _ if file.raw.is_some() => super::raw::decode(file, bytes, limits),
            Ok(image) => Ok(Self::Shares(image)),
            Err(_) if super::raw::has_raw_extension(file) => super::raw::decode(file, bytes, limits),
            Err(_) if is_tiff => Err("a TIFF needs the `tiff` feature".to_owned()),
            Err(_) if is_exr => Err("an EXR needs the `exr` feature".to_owned()),
            Err(cause) if image::guess_format(bytes).is_ok() => Err(cause),
            Err(cause) => Err(format!("{cause}, nor a TIFF or an EXR; for bare samples, say `raw: (samples: U16)`")),
        }
    }

    pub fn size(&self) -> UVec2 {
        match self {
            Self::Shares(image) | Self::SeemsSwapped(image) => UVec2::new(image.width(), image.height()),
            Self::Real { size, .. } => *size,
        }
    }

    pub fn oddities(&self) -> Oddities {
        fn of<T: Copy + Into<f32>>(samples: &[T], channels: usize, white: f32) -> Oddities {
            let pixels = || samples.chunks_exact(channels);
            let differs = |a: T, b: T| (a.into() - b.into()).abs() > LEAST_COLOR * white;
            Oddities {
                has_color: channels >= 3 && pixels().any(|rgb| differs(rgb[0], rgb[1]) || differs(rgb[1], rgb[2])),
                has_transparency: channels.is_multiple_of(2)
                    && pixels().any(|pixel| pixel[channels - 1].into() < white),
                ..Oddities::default()
            }
        }
        match self {
            // A game may have turned on more formats in the `image` crate, and some of those have floats.
            Self::Shares(image) if image.as_flat_samples_f32().is_some() => {
                Oddities { is_clamped: true, ..Oddities::default() }
            }
            Self::Shares(image) => {
                let channels = image.color().channel_count().into();
                match image.as_flat_samples_u16() {
                    Some(flat) => of(flat.samples, channels, u16::MAX.into()),
                    None => Oddities { has_8_bits: true, ..of(image.as_bytes(), channels, u8::MAX.into()) },
                }
            }
            Self::Real { channels, samples, .. } => of(samples, *channels, 1.0),
            Self::SeemsSwapped(_) => Oddities { seems_swapped: true, ..Oddities::default() },
        }
    }

    pub fn into_channel(self, channel: Option<Channel>) -> Result<Samples, String> {
        let channel = channel.unwrap_or(Channel::Grey);
        let image = match self {
            Self::Shares(image) | Self::SeemsSwapped(image) => image,
            Self::Real { channels, samples, .. } => {
                let pixels = samples.chunks_exact(channels);
                return Ok(Samples::Real(match (channel, channels) {
                    (Channel::Grey, 3..) => pixels.map(brightness).collect(),
                    _ => index_of(channel, channels).map(|index| pixels.map(|pixel| pixel[index]).collect())?,
                }));
            }
        };
        let channels = usize::from(image.color().channel_count());
        let packed = |metres: fn(f64) -> f64| {
            if channels < 3 || image.as_flat_samples_u8().is_none() {
                return Err(NOT_PACKED.to_owned());
            }
            let height = |pixel: &[u8]| match pixel {
                [_, _, _, 0] => f32::NAN,
                _ => metres(u32::from_be_bytes([0, pixel[0], pixel[1], pixel[2]]).into()) as f32,
            };
            Ok(Samples::Real(image.as_bytes().chunks_exact(channels).map(height).collect()))
        };
        match channel {
            Channel::Grey => Ok(Samples::Shares(image.into_luma16().into_raw())),
            Channel::TerrainRgb => packed(|number| 0.1 * number - 10_000.0),
            Channel::Terrarium => packed(|number| number / 256.0 - 32_768.0),
            Channel::Red | Channel::Green | Channel::Blue | Channel::Alpha => {
                let index = index_of(channel, channels)?;
                Ok(Samples::Shares(match image.as_flat_samples_u8() {
                    Some(flat) => {
                        flat.samples.chunks_exact(channels).map(|pixel| 257 * u16::from(pixel[index])).collect()
                    }
                    None if channels < 3 => image.into_luma_alpha16().pixels().map(|pixel| pixel[index]).collect(),
                    None => image.into_rgba16().pixels().map(|pixel| pixel[index]).collect(),
                }))
            }
        }
    }
}

const NOT_PACKED: &str = "heights are packed only into colours of 8 bits, which it does not have";

/// Where a channel is within a pixel. A grey pixel is as red as it is bright.
fn index_of(channel: Channel, channels: usize) -> Result<usize, String> {
    match (channel, channels) {
        (Channel::TerrainRgb | Channel::Terrarium, _) => Err(NOT_PACKED.to_owned()),
        (Channel::Alpha, 1 | 3) => Err("it has no alpha channel".to_owned()),
        (Channel::Alpha, _) => Ok(channels - 1),
        (Channel::Green, 3..) => Ok(1),
        (Channel::Blue, 3..) => Ok(2),
        _ => Ok(0),
    }
}

/// It is written from the green, so that a grey pixel keeps its exact value.
fn brightness(pixel: &[f32]) -> f32 {
    pixel[1] + 0.2126 * (pixel[0] - pixel[1]) + 0.0722 * (pixel[2] - pixel[1])
}

impl Samples {
    pub fn bytes(&self) -> usize {
        match self {
            Self::Shares(samples) => size_of_val(&samples[..]),
            Self::Real(samples) => size_of_val(&samples[..]),
        }
    }

    /// Puts the last row first.
    pub fn flip(&mut self, width: usize) {
        fn flip<T>(samples: &mut [T], width: usize) {
            samples.reverse();
            samples.chunks_exact_mut(width).for_each(<[T]>::reverse);
        }
        match self {
            Self::Shares(samples) => flip(samples, width),
            Self::Real(samples) => flip(samples, width),
        }
    }
}
