//! The kinds of value in a forest's file. Each checks itself as it is read, so an error has its line.

use serde::de::{Error as _, MapAccess, Visitor};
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
    Turn = -360.0..=360.0;
    Extent = 0.0..=1e9;
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Number<B>(pub f64, std::marker::PhantomData<B>);

impl<'de, B: Bounds> Deserialize<'de> for Number<B> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let (value, (low, high)) = (f64::deserialize(deserializer)?, B::BOUNDS);
        if !(low..=high).contains(&value) {
            return Err(D::Error::custom(format!("must be from {low} to {high}, not {value}")));
        }
        Ok(Self(value, std::marker::PhantomData))
    }
}

/// The least and the most.
#[derive(Clone, Copy, Debug)]
pub(super) struct Between<B>(pub Number<B>, pub Number<B>);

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

/// A whole number from 1 to `MOST`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Count<const MOST: u32>(pub u32);

impl<'de, const MOST: u32> Deserialize<'de> for Count<MOST> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match u32::deserialize(deserializer)? {
            count if (1..=MOST).contains(&count) => Ok(Self(count)),
            count => Err(D::Error::custom(format!("must be from 1 to {MOST}, not {count}"))),
        }
    }
}

/// A list that has at least `LEAST` items.
#[derive(Debug)]
pub(super) struct AtLeast<T, const LEAST: usize>(pub Vec<T>);

impl<'de, T: Deserialize<'de>, const LEAST: usize> Deserialize<'de> for AtLeast<T, LEAST> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match Vec::deserialize(deserializer)? {
            items if items.len() >= LEAST => Ok(Self(items)),
            items => Err(D::Error::custom(format!("needs at least {LEAST}, not {}", items.len()))),
        }
    }
}

/// Reads a map as a list, so that a name that comes twice is not lost.
pub(super) fn named<'de, D: Deserializer<'de>, T: Deserialize<'de>>(
    deserializer: D,
) -> Result<Vec<(Located, T)>, D::Error> {
    struct Pairs<T>(Vec<(Located, T)>);

    impl<'de, T: Deserialize<'de>> Visitor<'de> for Pairs<T> {
        type Value = Vec<(Located, T)>;

        fn expecting(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
            f.write_str("a map of names in double quotes")
        }

        fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Self::Value, A::Error> {
            while let Some(pair) = map.next_entry()? {
                self.0.push(pair);
            }
            Ok(self.0)
        }
    }

    deserializer.deserialize_map(Pairs(Vec::new()))
}

pub(super) fn version<'de, D: Deserializer<'de>>(deserializer: D) -> Result<(), D::Error> {
    match u32::deserialize(deserializer)? {
        1 => Ok(()),
        version => Err(D::Error::custom(format!("this is version {version}, and only version 1 can be read"))),
    }
}
