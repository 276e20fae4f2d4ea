//! The images of a forest's file.

use serde::Deserialize;

use super::{Note, Pair, vector};
use crate::forest::description::{self as plain, MapFile};
use crate::forest::file::Entry;
use crate::forest::file::values::{Count, Length, Located};

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Density {
    pub image: Located,
    pub size: Pair<Length>,
    #[serde(default)]
    pub repeat: bool,
    pub channel: Option<Channel>,
    #[serde(default)]
    pub flip: bool,
    pub raw: Option<Raw>,
}

#[derive(Debug, Deserialize)]
pub(super) enum Channel {
    #[serde(alias = "Gray")]
    Grey,
    Red,
    Green,
    Blue,
    Alpha,
    TerrainRgb,
    Terrarium,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Raw {
    samples: RawSamples,
    width: Option<Count<{ u32::MAX }>>,
}

#[derive(Debug, Deserialize)]
enum RawSamples {
    U8,
    U16,
    U16BigEndian,
    F32,
}

impl Density {
    pub fn describe(self, entry: Entry, note: Note) -> MapFile {
        MapFile {
            image: note(entry, self.image),
            size: vector(self.size),
            repeat: self.repeat,
            channel: self.channel.map(Into::into),
            flip: self.flip,
            raw: self.raw.map(Into::into),
        }
    }
}

impl From<Channel> for plain::Channel {
    fn from(channel: Channel) -> Self {
        match channel {
            Channel::Grey => Self::Grey,
            Channel::Red => Self::Red,
            Channel::Green => Self::Green,
            Channel::Blue => Self::Blue,
            Channel::Alpha => Self::Alpha,
            Channel::TerrainRgb => Self::TerrainRgb,
            Channel::Terrarium => Self::Terrarium,
        }
    }
}

impl From<Raw> for plain::Raw {
    fn from(raw: Raw) -> Self {
        let samples = match raw.samples {
            RawSamples::U8 => plain::RawSamples::U8,
            RawSamples::U16 => plain::RawSamples::U16,
            RawSamples::U16BigEndian => plain::RawSamples::U16BigEndian,
            RawSamples::F32 => plain::RawSamples::F32,
        };
        Self { samples, width: raw.width.map(|width| width.0) }
    }
}
