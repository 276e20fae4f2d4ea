//! Methods for a host on the root's types. As traits, they stay out of those types' promised API.

use std::io;
use std::sync::Arc;

use super::files::SpeciesTexts;
use super::work::{Excess, Limit, Workers};
use crate::turtle::Part;
use crate::{Diagnostic, Engine, Error, Grammar, Limits, Skeleton};

/// What a host sets on an [`Engine`], and asks of it.
pub trait EngineExt {
    /// Takes its threads and its pauses from `workers`.
    #[must_use]
    fn with_workers(self, workers: Arc<dyn Workers>) -> Self;

    /// Sets the ready-made plants that forests and scripts can name, as in `species:oak`.
    #[must_use]
    fn with_species(self, species: SpeciesTexts) -> Self;

    /// Its limits.
    fn limits(&self) -> &Limits;

    /// Whether it has an environment.
    fn has_environment(&self) -> bool;
}

impl EngineExt for Engine {
    fn with_workers(self, workers: Arc<dyn Workers>) -> Self {
        Self::with_workers(self, workers)
    }

    fn with_species(mut self, species: SpeciesTexts) -> Self {
        self.species = species;
        self
    }

    fn limits(&self) -> &Limits {
        Self::limits(self)
    }

    fn has_environment(&self) -> bool {
        Self::has_environment(self)
    }
}

/// How a host holds its own work to the [`Limits`].
pub trait LimitsExt {
    /// The value of `limit`, held to what the engine's 32-bit indices can count.
    fn get(&self, limit: Limit) -> u64;

    /// Fails if `needed` is past `limit`.
    fn check(&self, limit: Limit, needed: u64) -> Result<(), Excess>;
}

impl LimitsExt for Limits {
    fn get(&self, limit: Limit) -> u64 {
        Self::get(self, limit)
    }

    fn check(&self, limit: Limit, needed: u64) -> Result<(), Excess> {
        Self::check(self, limit, needed)
    }
}

/// The errors that a host makes.
pub trait ErrorExt {
    /// An error about a file as a whole, which has no text to show.
    fn about_file(name: &str, message: String) -> Self;

    /// The error of a file that cannot be read.
    fn unreadable(name: &str, cause: &io::Error) -> Self;
}

impl ErrorExt for Error {
    fn about_file(name: &str, message: String) -> Self {
        Self::about_file(name, message)
    }

    fn unreadable(name: &str, cause: &io::Error) -> Self {
        Self::unreadable(name, cause)
    }
}

/// What a host asks of a [`Grammar`].
pub trait GrammarExt {
    /// A hash that is equal for the same files under the same names and overrides, within one run of a program.
    fn fingerprint(&self) -> u64;

    /// An error at the line that assigns `setting`.
    fn blame(&self, setting: &str, message: String) -> Error;

    /// A warning, if it has a `?E` that only a game's environment could answer.
    fn unanswered_query(&self) -> Option<Diagnostic>;
}

impl GrammarExt for Grammar {
    fn fingerprint(&self) -> u64 {
        Self::fingerprint(self)
    }

    fn blame(&self, setting: &str, message: String) -> Error {
        Self::blame(self, setting, message)
    }

    fn unanswered_query(&self) -> Option<Diagnostic> {
        Self::unanswered_query(self)
    }
}

/// What a host asks of a [`Skeleton`].
pub trait SkeletonExt {
    /// The same plant with no leaves.
    #[must_use]
    fn without_leaves(self) -> Self;

    /// The index of the segment that carries the socket at `index`, if any does.
    fn socket_parent(&self, index: usize) -> Option<usize>;

    /// The grammar that it grew from. A model's skeleton has none.
    fn grammar(&self) -> Option<&Grammar>;
}

impl SkeletonExt for Skeleton {
    fn without_leaves(mut self) -> Self {
        self.organs.retain(|organ| organ.part != Part::Leaf);
        self
    }

    fn socket_parent(&self, index: usize) -> Option<usize> {
        Some(self.sockets.get(index)?.parent as usize).filter(|&parent| parent < self.segments.len())
    }

    fn grammar(&self) -> Option<&Grammar> {
        self.origin.grammar()
    }
}
