//! How much a plant may cost.

/// Bounds on what one plant may cost. Past one, the answer is a quick error that names it.
///
/// ```
/// # use bevy_lsystem_core::Limits;
/// let limits = Limits::game().with_vertices(10_000_000);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Limits {
    /// Modules in a word, or symbols in a script's generation.
    pub modules: u64,
    /// Derivation steps, and passes of the drawing rules.
    pub steps: u64,
    /// Vertices in all of a plant's meshes.
    pub vertices: u64,
    /// Bytes in a file together with all that it includes.
    pub file_size: u64,
    /// Depth of parentheses, of functions that call functions, of includes, and of brackets in a context.
    pub nesting: u64,
    /// Work in one call of the engine. A unit is about one module rewritten or one operator applied.
    pub work: u64,
    /// Bytes in any one buffer, such as a word's parameters or the turtle's stack.
    pub memory: u64,
    /// Plants that one forest may have loaded around a viewer.
    pub plants: u64,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            modules: 100_000_000,
            steps: 10_000,
            vertices: 50_000_000,
            file_size: 16 << 20,
            nesting: 256,
            work: 4_000_000_000,
            memory: 2 << 30,
            plants: 10_000_000,
        }
    }
}

impl Limits {
    /// Lower limits, fit for a game that loads files from mods.
    pub fn game() -> Self {
        Self {
            modules: 5_000_000,
            steps: 1_000,
            vertices: 2_000_000,
            file_size: 1 << 20,
            nesting: 256,
            work: 100_000_000,
            memory: 128 << 20,
            plants: 1_000_000,
        }
    }

    /// Sets [`modules`](Self::modules).
    #[must_use]
    pub const fn with_modules(self, modules: u64) -> Self {
        Self { modules, ..self }
    }

    /// Sets [`steps`](Self::steps).
    #[must_use]
    pub const fn with_steps(self, steps: u64) -> Self {
        Self { steps, ..self }
    }

    /// Sets [`vertices`](Self::vertices).
    #[must_use]
    pub const fn with_vertices(self, vertices: u64) -> Self {
        Self { vertices, ..self }
    }

    /// Sets [`file_size`](Self::file_size).
    #[must_use]
    pub const fn with_file_size(self, file_size: u64) -> Self {
        Self { file_size, ..self }
    }

    /// Sets [`nesting`](Self::nesting).
    #[must_use]
    pub const fn with_nesting(self, nesting: u64) -> Self {
        Self { nesting, ..self }
    }

    /// Sets [`work`](Self::work).
    #[must_use]
    pub const fn with_work(self, work: u64) -> Self {
        Self { work, ..self }
    }

    /// Sets [`memory`](Self::memory).
    #[must_use]
    pub const fn with_memory(self, memory: u64) -> Self {
        Self { memory, ..self }
    }

    /// Sets [`plants`](Self::plants).
    #[must_use]
    pub const fn with_plants(self, plants: u64) -> Self {
        Self { plants, ..self }
    }

    /// The value of `limit`, held to what the engine's 32-bit indices can count.
    #[inline]
    pub(crate) fn get(&self, limit: Limit) -> u64 {
        const INDICES: u64 = i32::MAX as u64;
        match limit {
            Limit::Modules => self.modules.min(INDICES),
            Limit::Steps => self.steps,
            Limit::Vertices => self.vertices.min(INDICES),
            Limit::FileSize => self.file_size.min(INDICES / 4),
            Limit::Nesting => self.nesting.min(1024),
            Limit::Work => self.work,
            Limit::Memory => self.memory.min(isize::MAX as u64).min(16 << 30),
            Limit::Plants => self.plants.min(INDICES),
        }
    }

    /// For a count that is still growing, so that what it would have come to is not known.
    #[inline]
    pub(crate) fn check_so_far(&self, limit: Limit, count: u64) -> Result<(), Excess> {
        self.check(limit, count).map_err(|excess| Excess { needed: None, ..excess })
    }

    /// Fails if `needed` is past `limit`.
    #[inline]
    pub(crate) fn check(&self, limit: Limit, needed: u64) -> Result<(), Excess> {
        let allowed = self.get(limit);
        if needed <= allowed {
            return Ok(());
        }
        let known = limit != Limit::Work && needed != u64::MAX;
        Err(Excess { limit, allowed, needed: known.then_some(needed) })
    }
}

/// Names one field of the [`Limits`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Limit {
    /// [`Limits::modules`].
    Modules,
    /// [`Limits::steps`].
    Steps,
    /// [`Limits::vertices`].
    Vertices,
    /// [`Limits::file_size`].
    FileSize,
    /// [`Limits::nesting`].
    Nesting,
    /// [`Limits::work`].
    Work,
    /// [`Limits::memory`].
    Memory,
    /// [`Limits::plants`].
    Plants,
}

/// A limit that was passed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Excess {
    pub(crate) limit: Limit,
    pub(crate) allowed: u64,
    pub(crate) needed: Option<u64>,
}

impl Excess {
    /// Says that `subject`, such as "step 9", is past the limit.
    pub fn describe(&self, subject: &str) -> String {
        let (name, unit) = match self.limit {
            Limit::Modules => ("modules", "modules"),
            Limit::Steps => ("steps", "steps"),
            Limit::Vertices => ("vertices", "vertices"),
            Limit::FileSize => ("file_size", "bytes"),
            Limit::Nesting => ("nesting", "levels"),
            Limit::Work => ("work", "units"),
            Limit::Memory => ("memory", "bytes"),
            Limit::Plants => ("plants", "plants"),
        };
        let allowed = self.allowed;
        match self.needed {
            Some(needed) => format!("{subject} needs {needed} {unit}, past the `{name}` limit of {allowed}"),
            None => format!("{subject} goes past the `{name}` limit of {allowed} {unit}"),
        }
    }
}
