//! An image that is laid on the ground.

use glam::DVec2;

/// An image that is laid on the ground, with its middle at the origin and its top toward -Z.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct MapFile {
    /// Its file, relative to the forest's: a PNG, a JPEG, a TIFF, an EXR or a RAW.
    pub image: String,
    /// The size that it covers along X and Z.
    pub size: DVec2,
    /// Whether it repeats beyond that.
    pub repeat: bool,
    /// What is read of each pixel. With `None` that is its brightness, with a warning if it has colour or alpha.
    pub channel: Option<Channel>,
    /// Whether its first row lies toward +Z.
    pub flip: bool,
    /// For a file of bare samples, what its extension and its length do not tell.
    pub raw: Option<Raw>,
}

impl MapFile {
    /// An image that covers `size` once.
    pub fn new(image: impl Into<String>, size: DVec2) -> Self {
        Self { image: image.into(), size, repeat: false, channel: None, flip: false, raw: None }
    }

    /// Sets what is read of each pixel.
    #[must_use]
    pub fn with_channel(self, channel: Channel) -> Self {
        Self { channel: Some(channel), ..self }
    }
}

/// What is read of each pixel of a [`MapFile`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Channel {
    /// Its brightness.
    Grey,
    /// Its red.
    Red,
    /// Its green.
    Green,
    /// Its blue.
    Blue,
    /// Its opacity.
    Alpha,
    /// Metres that are packed into its bytes, as -10000 + 0.1 (65536 R + 256 G + B).
    TerrainRgb,
    /// Metres that are packed into its bytes, as 256 R + G + B / 256 - 32768.
    Terrarium,
}

/// The layout of a file of bare samples, which are row by row.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Raw {
    /// How each is stored.
    pub samples: RawSamples,
    /// How many make a row. With `None` the map is square.
    pub width: Option<u32>,
}

/// How each sample of a [`Raw`] file is stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum RawSamples {
    /// One byte, from black to white.
    U8,
    /// Two bytes from black to white, with the low one first.
    U16,
    /// The same with the high byte first.
    U16BigEndian,
    /// A float of four bytes, with the low one first.
    F32,
}
