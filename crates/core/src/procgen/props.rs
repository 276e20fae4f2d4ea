//! The prelude's structures that stand for things in a scene.

use glam::{Quat, Vec3};

use super::files::PRELUDE;
use super::generation::Symbol;
use super::value::Value;
use crate::grammar::Error;

/// Past this, an `f32` cannot be squared.
const FARTHEST: f32 = 1e18;

/// One of the prelude's structures that a host shows. Colours are in sRGB.
pub enum Prop<'a> {
    /// A plant that a grammar grows.
    Plant {
        /// Its grammar, relative to the script, or a name such as `species:oak`.
        file: &'a str,
        /// Where its root is.
        position: Vec3,
        /// How it is turned.
        rotation: Quat,
        /// What its size is multiplied by.
        scale: f32,
        /// Picks the individual.
        seed: u64,
    },
    /// A solid box.
    Box {
        /// Where its middle is.
        position: Vec3,
        /// How it is turned.
        rotation: Quat,
        /// Its full size.
        size: Vec3,
        /// Its colour.
        color: Vec3,
    },
    /// A round bar, which may taper.
    Tube {
        /// The middles of its ends.
        ends: [Vec3; 2],
        /// Its radius at each of those.
        radii: [f32; 2],
        /// Its colour.
        color: Vec3,
    },
}

fn is_measurable(value: &Value) -> bool {
    value.float().abs() < FARTHEST && value.items().iter().all(is_measurable)
}

fn floats<const N: usize>(value: &Value) -> [f32; N] {
    std::array::from_fn(|index| value.items()[index].float())
}

fn vector(value: &Value) -> Vec3 {
    floats(value).into()
}

/// One that was never assigned is all zero, and turns nothing.
fn rotation(value: &Value) -> Quat {
    glam::Vec4::from(floats(value)).try_normalize().map_or(Quat::IDENTITY, Quat::from_vec4)
}

impl<'a> Symbol<'a> {
    /// Fails if any number in it is too large to place, or is no number at all.
    pub(crate) fn check_numbers(&self) -> Result<(), Error> {
        match self.0.fields().find(|(_, field)| !is_measurable(field.value)) {
            Some((name, _)) => {
                Err(self.blame(format_args!("its `{name}` is not a number under {FARTHEST:e}: {self:?}")))
            }
            None => Ok(()),
        }
    }

    /// `None` for anything else, a script's own `Box` included.
    pub(crate) fn prop(&self) -> Result<Option<Prop<'a>>, Error> {
        if self.0.program.info(self.0.value.kind()).span.file != PRELUDE {
            return Ok(None);
        }
        let prop = match (self.type_name(), self.0.value.items()) {
            ("Plant", [Value::Text(file), position, turned, scale, seed]) => Prop::Plant {
                file,
                position: vector(position),
                rotation: rotation(turned),
                scale: scale.float(),
                seed: seed.int().cast_unsigned().into(),
            },
            ("Box", [position, turned, size, color]) => Prop::Box {
                position: vector(position),
                rotation: rotation(turned),
                size: vector(size).abs(),
                color: vector(color).saturate(),
            },
            ("Tube", [start, end, first, last, color]) => Prop::Tube {
                ends: [start, end].map(vector),
                radii: [first, last].map(|radius| radius.float().abs()),
                color: vector(color).saturate(),
            },
            _ => return Ok(None),
        };
        self.check_numbers().map(|()| Some(prop))
    }

    /// Where the `position` and the `rotation` of any structure put it, if they are a `vec3` and a `quat`.
    pub(crate) fn placement(&self) -> Result<(Vec3, Quat), Error> {
        let mut placement = (Vec3::ZERO, Quat::IDENTITY);
        for (name, field) in self.0.fields() {
            match (name, field.type_name(), field.value.items().len()) {
                ("position", "vec3", 3) => placement.0 = vector(field.value),
                ("rotation", "quat", 4) => placement.1 = rotation(field.value),
                _ => continue,
            }
            if !is_measurable(field.value) {
                self.check_numbers()?;
            }
        }
        Ok(placement)
    }
}
