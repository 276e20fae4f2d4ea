//! Values that a game or the command line puts in place of a file's own.

use std::collections::BTreeMap;
use std::hash::{Hash, Hasher};

/// Values to use in place of a file's own. Assignments that read one see the new value.
///
/// ```
/// # use bevy_lsystem_core as bevy_lsystem;
/// # use bevy_lsystem::{Grammar, Overrides};
/// let grammar = Grammar::parse("size = 2\nhalf = size / 2\naxiom = F(half)")?;
/// let larger = grammar.with_overrides(&Overrides::new().with_constant("size", 6.0))?;
/// assert_eq!(larger.constants().last().unwrap().value, 3.0);
/// # Ok::<(), bevy_lsystem::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Overrides {
    pub(super) seed: Option<u64>,
    pub(super) constants: BTreeMap<String, f64>,
}

impl Overrides {
    /// Overrides nothing.
    pub fn new() -> Self {
        Self::default()
    }

    /// Picks another individual.
    #[must_use]
    pub fn with_seed(self, seed: u64) -> Self {
        Self { seed: Some(seed), ..self }
    }

    /// Sets how many times the rules are applied.
    #[must_use]
    pub fn with_steps(self, steps: u32) -> Self {
        self.with_constant("steps", f64::from(steps))
    }

    /// Sets one of the file's constants, or any setting that is one number.
    #[must_use]
    pub fn with_constant(mut self, name: impl Into<String>, value: f64) -> Self {
        self.constants.insert(name.into(), value);
        self
    }

    pub(crate) fn seed(&self) -> Option<u64> {
        self.seed
    }

    pub(crate) fn without(mut self, name: &str) -> Self {
        self.constants.remove(name);
        Self { seed: self.seed.filter(|_| name != "seed"), ..self }
    }

    pub(super) fn then(&self, later: &Self) -> Self {
        let mut constants = self.constants.clone();
        constants.extend(later.constants.clone());
        let earlier_seed = self.seed.filter(|_| !later.constants.contains_key("seed"));
        Self { seed: later.seed.or(earlier_seed), constants }
    }

    /// By bits, so that even a NaN equals itself.
    fn entries(&self) -> impl Iterator<Item = (&String, u64)> {
        self.constants.iter().map(|(name, value)| (name, value.to_bits()))
    }
}

impl PartialEq for Overrides {
    fn eq(&self, other: &Self) -> bool {
        self.seed == other.seed && self.entries().eq(other.entries())
    }
}

impl Eq for Overrides {}

impl Hash for Overrides {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.seed.hash(state);
        self.entries().for_each(|entry| entry.hash(state));
    }
}
