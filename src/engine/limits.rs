//! How much a plant may cost.

macro_rules! limits {
    ($($(#[$doc:meta])+ $field:ident, $with:ident;)+) => {
        /// Bounds on what one plant may cost. Past one, the answer is a quick error that names it.
        ///
        /// ```
        /// # use bevy_lsystem::Limits;
        /// let limits = Limits::game().with_vertices(10_000_000);
        /// ```
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub struct Limits { $($(#[$doc])+ pub $field: u64),+ }

        impl Limits {$(
            #[doc = concat!("Sets [`", stringify!($field), "`](Self::", stringify!($field), ").")]
            #[must_use]
            pub const fn $with(self, $field: u64) -> Self {
                Self { $field, ..self }
            }
        )+}

        impl From<Limits> for bevy_lsystem_core::Limits {
            fn from(limits: Limits) -> Self {
                Self::default()$(.$with(limits.$field))+
            }
        }

        impl From<bevy_lsystem_core::Limits> for Limits {
            fn from(limits: bevy_lsystem_core::Limits) -> Self {
                Self { $($field: limits.$field),+ }
            }
        }
    };
}

limits! {
    /// Modules in a word, or symbols in a script's generation.
    modules, with_modules;
    /// Derivation steps, and passes of the drawing rules.
    steps, with_steps;
    /// Vertices in all of a plant's meshes.
    vertices, with_vertices;
    /// Bytes in a file together with all that it includes.
    file_size, with_file_size;
    /// Depth of parentheses, of functions that call functions, of includes, and of brackets in a context.
    nesting, with_nesting;
    /// Work in one call of the engine. A unit is about one module rewritten or one operator applied.
    work, with_work;
    /// Bytes in any one buffer, such as a word's parameters or the turtle's stack.
    memory, with_memory;
    /// Plants that one forest may have loaded around a viewer.
    plants, with_plants;
}

impl Default for Limits {
    fn default() -> Self {
        bevy_lsystem_core::Limits::default().into()
    }
}

impl Limits {
    /// Lower limits, fit for a game that loads files from mods.
    pub fn game() -> Self {
        bevy_lsystem_core::Limits::game().into()
    }
}
