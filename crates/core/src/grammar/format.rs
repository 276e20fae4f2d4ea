//! The notations that a grammar can be read from.

use std::fmt;

/// A notation that grammars are written in.
///
/// A file's content tells which it is in. To overrule that, see [`Engine::with_format`](crate::Engine::with_format).
///
/// ```
/// # use bevy_lsystem_core as bevy_lsystem;
/// use bevy_lsystem::{Format, Grammar};
///
/// let grammar = Grammar::parse("Koch {\nAngle 6\nAxiom F\nF=F+F--F+F\n}")?;
/// assert_eq!(grammar.format(), Format::Fractint);
/// # Ok::<(), bevy_lsystem::Error>(())
/// ```
///
/// ```
/// # use bevy_lsystem_core as bevy_lsystem;
/// # use bevy_lsystem::{Format, Grammar};
/// let grammar = Grammar::parse("axiom = F")?;
/// assert_eq!(grammar.format(), Format::Lsys);
/// # Ok::<(), bevy_lsystem::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub enum Format {
    /// This crate's own language.
    #[default]
    Lsys,
    /// As books and Wikipedia print them: `axiom: F`, `F → FF`.
    Textbook,
    /// The notation of the symbios crates: `omega: A`.
    Symbios,
    /// Fractint's `.l` files, of many named entries.
    Fractint,
    /// cpfg's `.l` files, from L-studio and vlab.
    Cpfg,
    /// The notation of Jonathan Leech's lsys: `START : F`.
    Leech,
    /// LParser's `.ls` files.
    LParser,
    /// L-Py's `.lpy` files that need no Python.
    LPy,
    /// The premise and the rules of Houdini's L-System node.
    Houdini,
    /// The fields of Inkscape's L-system extension.
    Inkscape,
    /// MyLsystem's XML.
    MyLsystem,
    /// Šuljagić's plant files: six numbers, the axiom, and the rules.
    PlantFile,
}

impl Format {
    /// Every format.
    pub const ALL: &[Self] = {
        use Format::*;
        &[Lsys, Textbook, Symbios, Fractint, Cpfg, Leech, LParser, LPy, Houdini, Inkscape, MyLsystem, PlantFile]
    };
}

/// Prints the word that `lsys --format` takes, such as `cpfg`.
impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&format!("{self:?}").to_lowercase())
    }
}
