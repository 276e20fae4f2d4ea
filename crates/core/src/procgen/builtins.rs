//! The functions that every script has.

use super::value::Type;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Builtin {
    AppendSymbol,
    SetMaximumIterations,
    SetRandomSeed,
    Random,
    Uniform,
    Sin,
    Cos,
    Sqrt,
    Floor,
    Pow,
    Atan2,
    Print,
    CurrentPosition,
    CurrentStringId,
    HasSymbol,
    GetSymbol,
    GetParent,
    SkipSymbol,
}

use Builtin::*;

/// Each with its name, its arguments and its result.
pub(super) const BUILTINS: &[(&str, Builtin, &[Type], Type)] = &[
    ("appendSymbol", AppendSymbol, &[Type::ANY], Type::VOID),
    ("setMaximumIterations", SetMaximumIterations, &[Type::INT], Type::VOID),
    ("setRandomSeed", SetRandomSeed, &[Type::FLOAT], Type::VOID),
    ("random", Random, &[], Type::FLOAT),
    ("uniform", Uniform, &[Type::FLOAT; 2], Type::FLOAT),
    ("sin", Sin, &[Type::FLOAT], Type::FLOAT),
    ("cos", Cos, &[Type::FLOAT], Type::FLOAT),
    ("sqrt", Sqrt, &[Type::FLOAT], Type::FLOAT),
    ("floor", Floor, &[Type::FLOAT], Type::FLOAT),
    ("pow", Pow, &[Type::FLOAT; 2], Type::FLOAT),
    ("atan2", Atan2, &[Type::FLOAT; 2], Type::FLOAT),
    ("print", Print, &[Type::ANY], Type::VOID),
    ("getCurrentPosition", CurrentPosition, &[], Type::INT),
    ("getCurrentStringId", CurrentStringId, &[], Type::INT),
    ("hasSymbol", HasSymbol, &[Type::INT; 2], Type::BOOL),
    ("getSymbol", GetSymbol, &[Type::INT; 2], Type::ANY),
    ("getParent", GetParent, &[Type::INT; 2], Type::INT),
    ("skipSymbol", SkipSymbol, &[Type::INT], Type::VOID),
];

impl Builtin {
    /// Whether earlier generations have to be kept for it.
    pub(crate) fn looks_back(self) -> bool {
        matches!(self, HasSymbol | GetSymbol | GetParent)
    }
}
