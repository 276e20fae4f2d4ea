//! The kinds of value in a forest's file. Each checks itself as it is read, so an error has its line.

use serde::de::Error as _;
use serde::{Deserialize, Deserializer};

use crate::forest::description::Interval;

/// The inclusive bounds of a number.
pub(super) trait Bounds {
    const BOUNDS: (f64, f64);
}

macro_rules! bounds {
    ($($name:ident = $low:literal ..= $high:literal;)+) => {$(
        #[derive(Clone, Copy, Debug)]
        pub(super) struct $name;

        impl Bounds for $name {
            const BOUNDS: (f64, f64) = ($low, $high);
        }
    )+};
}

bounds! {
    Length = 0.01..=1e9;
    Width = 0.0005..=10.0;
    Place = -1e9..=1e9;
    Share = 0.0..=1.0;
    Weight = 0.0..=1e9;
    Scale = 0.001..=1000.0;
    Flex = 0.0..=40.0;
    Degrees = 0.0..=90.0;
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Number<B>(pub f64, std::marker::PhantomData<B>);

impl<B> Number<B> {
    pub const fn new(value: f64) -> Self {
        Self(value, std::marker::PhantomData)
    }
}

impl<'de, B: Bounds> Deserialize<'de> for Number<B> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let (value, (low, high)) = (f64::deserialize(deserializer)?, B::BOUNDS);
        if !(low..=high).contains(&value) {
            return Err(D::Error::custom(format!("must be from {low} to {high}, not {value}")));
        }
        Ok(Self::new(value))
    }
}

/// The least and the most.
#[derive(Clone, Copy, Debug)]
pub(super) struct Between<B>(pub Number<B>, pub Number<B>);

impl<B> Between<B> {
    pub const fn new(low: f64, high: f64) -> Self {
        Self(Number::new(low), Number::new(high))
    }
}

impl<B> From<Between<B>> for Interval {
    fn from(Between(min, max): Between<B>) -> Self {
        Self { min: min.0, max: max.0 }
    }
}

impl<'de, B: Bounds> Deserialize<'de> for Between<B> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let (low, high) = <(Number<B>, Number<B>)>::deserialize(deserializer)?;
        if low.0 > high.0 {
            return Err(D::Error::custom(format!("the least comes first: write ({}, {})", high.0, low.0)));
        }
        Ok(Self(low, high))
    }
}

/// A string that knows where it was read, for the errors that come later.
#[derive(Clone, Debug)]
pub(super) struct Located {
    pub text: String,
    /// The addresses of its bytes in the file's text.
    pub addresses: std::ops::Range<usize>,
}

impl<'de> Deserialize<'de> for Located {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let raw = <&ron::value::RawValue>::deserialize(deserializer)?.trim();
        let text = raw.into_rust().map_err(|_| D::Error::custom("expected text in double quotes"))?;
        let start = raw.get_ron().as_ptr().addr();
        Ok(Self { text, addresses: start..start + raw.get_ron().len() })
    }
}

pub(super) fn variants<'de, D: Deserializer<'de>>(deserializer: D) -> Result<u32, D::Error> {
    match u32::deserialize(deserializer)? {
        count @ 1..=64 => Ok(count),
        count => Err(D::Error::custom(format!("must be from 1 to 64, not {count}"))),
    }
}

pub(super) fn version<'de, D: Deserializer<'de>>(deserializer: D) -> Result<(), D::Error> {
    match u32::deserialize(deserializer)? {
        1 => Ok(()),
        version => Err(D::Error::custom(format!("this is version {version}, and only version 1 can be read"))),
    }
}
