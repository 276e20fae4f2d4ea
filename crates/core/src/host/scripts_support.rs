//! Methods for a host on scripts and their symbols.

use std::fmt::Display;

use glam::{Quat, Vec3};

use super::files::{Open, SpeciesTexts};
use crate::job::Limit;
use crate::procgen::{Prop, Script, Solids, Symbol};
use crate::{Engine, Error, Limits};

/// How a host reads a [`Script`], and what it asks of one.
pub trait ScriptExt: Sized {
    /// Reads a script whose includes `open` gives. It warns of a `species:` name that is not among `species`.
    fn read(name: &str, bytes: &[u8], limits: &Limits, species: SpeciesTexts, open: Open<'_>) -> Result<Self, Error>;

    /// The name of its file.
    fn name(&self) -> &str;

    /// A hash that is equal for the same text, within one run of a program.
    fn fingerprint(&self) -> u64;

    /// Fails if the `engine` is cancelled, or if a scene of these `solids` and so many `things` is past its limits.
    fn check_scene(&self, engine: &Engine, solids: &Solids, things: usize) -> Result<(), Error>;
}

impl ScriptExt for Script {
    fn read(name: &str, bytes: &[u8], limits: &Limits, species: SpeciesTexts, open: Open<'_>) -> Result<Self, Error> {
        Self::read(name, bytes, limits, species, open)
    }

    fn name(&self) -> &str {
        Self::name(self)
    }

    fn fingerprint(&self) -> u64 {
        Self::fingerprint(self)
    }

    fn check_scene(&self, engine: &Engine, solids: &Solids, things: usize) -> Result<(), Error> {
        let fits = engine.limits().check_so_far(Limit::Vertices, solids.0.positions.len() as u64);
        let fits = fits.and(engine.limits().check_so_far(Limit::Plants, things as u64));
        engine
            .job()
            .proceed()
            .and(fits.map_err(Into::into))
            .map_err(|stop| Error::stopped(self.name(), stop, "the scene"))
    }
}

/// What a host asks of a [`Symbol`].
pub trait SymbolExt<'a> {
    /// The plant, the box or the tube of the prelude that it is. Anything else is `None`.
    fn prop(&self) -> Result<Option<Prop<'a>>, Error>;

    /// Where its `position` and its `rotation` put it, if they are a `vec3` and a `quat`.
    fn placement(&self) -> Result<(Vec3, Quat), Error>;

    /// An error at the definition of its type.
    fn blame(&self, why: impl Display) -> Error;
}

impl<'a> SymbolExt<'a> for Symbol<'a> {
    fn prop(&self) -> Result<Option<Prop<'a>>, Error> {
        Self::prop(self)
    }

    fn placement(&self) -> Result<(Vec3, Quat), Error> {
        Self::placement(self)
    }

    fn blame(&self, why: impl Display) -> Error {
        Self::blame(self, why)
    }
}
