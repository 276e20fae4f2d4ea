//! A script that has been read and checked.

use std::sync::Arc;
use std::{fmt, io};

use super::{check, files, program};
use crate::grammar::{Diagnostic, Error, Open};
use crate::job::Limits;
use crate::references::SpeciesTexts;

/// A ProcGen script whose types have been checked. Cheap to clone.
///
/// [`Engine::open_script`](crate::Engine::open_script) reads one from a file, with its includes.
#[derive(Clone)]
pub struct Script(pub(super) Arc<program::Program>);

impl Script {
    /// The extensions of a script's file.
    pub const EXTENSIONS: &[&str] = &["gen", "procgen"];

    /// Reads text that includes no other file, under the default [`Limits`].
    pub fn parse(text: &str) -> Result<Self, Error> {
        let mut no_files = |_: &str| Err(io::Error::other("this text is not in a file"));
        Self::read("<text>", text.as_bytes(), &Limits::default(), &[], &mut no_files)
    }

    pub(crate) fn read(
        name: &str,
        bytes: &[u8],
        limits: &Limits,
        species: SpeciesTexts,
        open: Open<'_>,
    ) -> Result<Self, Error> {
        Ok(Self(Arc::new(check::check(files::Files::gather(name, bytes, limits, open)?, limits, species)?)))
    }

    /// The name of each `parameter`, and the name of its type.
    pub fn parameters(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.parameters.iter().map(|parameter| (parameter.name.as_str(), self.0.info(parameter.kind).name.as_str()))
    }

    /// What is allowed, but was probably not meant.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.0.warnings
    }

    /// The name of its file.
    pub(crate) fn name(&self) -> &str {
        &self.0.sources[files::ROOT].name
    }

    /// Equal for the same text, within one run of a program.
    pub(crate) fn fingerprint(&self) -> u64 {
        use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
        BuildHasherDefault::<DefaultHasher>::default().hash_one(&self.0.sources)
    }
}

impl fmt::Debug for Script {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Script").field("name", &self.name()).finish_non_exhaustive()
    }
}
