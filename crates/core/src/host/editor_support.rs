//! What an editor needs to follow the engine's work, and to lead from a plant back to its text.

use glam::Vec3;

use crate::grammar::Source;
use crate::grammar::symbols::{Action, SYMBOLS, action_of};
#[cfg(feature = "procgen")]
use crate::procgen::{Generation, Inputs, Script};
use crate::{Cancel, Diagnostic, Engine, Error, Grammar, Overrides, Skeleton, Word};

/// A file in any encoding as text, with `\n` for every line end.
pub fn decode_text(bytes: &[u8]) -> String {
    Source::decode("", bytes).text.to_string()
}

/// What a symbol does when the turtle reads it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SymbolRole {
    /// The turtle passes over it.
    Nothing,
    /// It draws a segment, a leaf, a petal or a fruit.
    Draws,
    /// It moves the turtle, or changes its state.
    Steers,
}

impl SymbolRole {
    /// The role of the symbol that is spelled `name`.
    pub fn of(name: &str) -> Self {
        match action_of(name) {
            Action::None => Self::Nothing,
            Action::Draw | Action::DrawTo | Action::Leaf | Action::Petal | Action::Fruit => Self::Draws,
            _ => Self::Steers,
        }
    }
}

/// Each symbol that the turtle reads, with its meaning in Markdown.
pub fn symbols() -> impl Iterator<Item = (&'static str, &'static str)> {
    SYMBOLS.iter().map(|&(name, _, meaning)| (name, meaning))
}

/// How many characters a message is about.
pub fn marked_width(diagnostic: &Diagnostic) -> usize {
    diagnostic.width()
}

/// The work that has been done so far by the engines that `cancel` can stop.
pub fn work_spent(cancel: &Cancel) -> u64 {
    cancel.spent()
}

/// Fails if so many `steps` from `word` would be past the engine's limit.
pub fn check_steps(engine: &Engine, word: &Word, steps: u32) -> Result<(), Error> {
    crate::derive::check_steps(word, steps, &engine.job())
}

/// The names of the files that a grammar includes.
pub fn included_files(grammar: &Grammar) -> impl Iterator<Item = &str> {
    grammar.included_files()
}

/// The seed that `overrides` set.
pub fn overridden_seed(overrides: &Overrides) -> Option<u64> {
    overrides.seed()
}

/// The same overrides, but for that of the constant `name`.
pub fn without_override(overrides: Overrides, name: &str) -> Overrides {
    overrides.without(name)
}

/// The script that gave a generation.
#[cfg(feature = "procgen")]
pub fn script_of(generation: &Generation) -> &Script {
    &generation.script
}

/// What that script was given.
#[cfg(feature = "procgen")]
pub fn inputs_of(generation: &Generation) -> &Inputs {
    &generation.inputs
}

/// As many of these `modules` as a word has. Its brackets need not balance, so it is only for printing.
pub fn excerpt(word: &Word, modules: std::ops::Range<usize>) -> Word {
    word.excerpt(modules)
}

/// The corners of a box round the plants and the solids among a script's symbols, if it has any.
#[cfg(all(feature = "export", feature = "procgen"))]
pub fn scene_bounds(engine: &Engine, generation: &Generation) -> Result<Option<(Vec3, Vec3)>, Error> {
    Ok(crate::export::scene::Scene::new(engine, generation)?.bounds())
}

/// The same grammar, whose plants remember which rule made each of their parts.
pub fn with_makers(grammar: Grammar) -> Grammar {
    grammar.with_makers()
}

/// A segment, a leaf, a petal or a fruit as a round bar, to be picked with the mouse.
pub struct PickablePart {
    /// The two ends of the bar.
    pub ends: [Vec3; 2],
    /// Its radius.
    pub radius: f32,
    maker: u8,
}

impl PickablePart {
    /// Each of a skeleton's parts.
    pub fn all(skeleton: &Skeleton) -> impl Iterator<Item = Self> {
        let segments = skeleton.segments.iter();
        let wood = segments.map(|segment| Self {
            ends: [segment.start, segment.end],
            radius: segment.radius,
            maker: segment.maker,
        });
        wood.chain(skeleton.organs.iter().map(|organ| Self {
            ends: [0.2, 0.8].map(|share| organ.base + share * organ.reach),
            radius: 0.2 * organ.reach.length(),
            maker: organ.maker,
        }))
    }

    /// The place of the rule that made it, with that line as the message. The `grammar` must come from [`with_makers`].
    pub fn rule(&self, grammar: &Grammar) -> Option<Diagnostic> {
        grammar.maker(self.maker)
    }
}
