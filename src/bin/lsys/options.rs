//! The flags that all commands share, and the grammar that they pick.

use std::fs::File;
use std::num::NonZero;
use std::path::Path;

use bevy_lsystem::procgen::Script;
use bevy_lsystem::{Engine, Format, Grammar, Limits, Overrides};
use bevy_lsystem_core::host::GrammarExt;
use clap::Args;

use crate::failure::{Failure, report};
use crate::values::{LimitField, format, limit, named, number};

/// What every command that takes a grammar accepts.
#[derive(Args)]
pub struct Options {
    /// Take this system, of a file that holds several [default: the first]
    #[arg(long, value_name = "NAME")]
    pub entry: Option<String>,
    /// Read it as this format, whatever it looks like: lsys, textbook, symbios, fractint, cpfg, leech, lparser, lpy, houdini,
    /// inkscape, mylsystem or plantfile
    #[arg(long, value_name = "NAME", value_parser = format)]
    pub format: Option<Format>,
    /// Apply the rules this many times
    #[arg(long, value_name = "N")]
    pub steps: Option<u32>,
    /// Grow this individual
    #[arg(long, value_name = "N")]
    pub seed: Option<u64>,
    /// Override a constant, a setting that is one number, or a script's parameter
    #[arg(long = "set", value_name = "NAME=VALUE", value_parser = named)]
    pub values: Vec<(String, String)>,
    /// Use at most this many threads [default: every core]
    #[arg(long, value_name = "N")]
    threads: Option<NonZero<usize>>,
    /// Start from the lower limits that a game has
    #[arg(long)]
    pub game: bool,
    /// Change a limit: modules, steps, vertices, file_size, nesting, work or memory
    #[arg(long = "limit", value_name = "NAME=N", value_parser = limit)]
    limits: Vec<(LimitField, u64)>,
}

impl Options {
    pub fn limits(&self) -> Limits {
        let mut limits = if self.game { Limits::game() } else { Limits::default() };
        self.limits.iter().for_each(|(field, value)| *field(&mut limits) = *value);
        limits
    }

    pub fn engine(&self) -> Engine {
        let engine = self.threads.into_iter().fold(Engine::new().with_limits(self.limits()), Engine::with_threads);
        self.format.into_iter().fold(engine, Engine::with_format)
    }

    pub fn overrides(&self) -> Result<Overrides, Failure> {
        let overrides = self.values.iter().try_fold(Overrides::new(), |all, (name, value)| match number(value) {
            Ok(value) => Ok(all.with_constant(name, value)),
            Err(why) => Err(Failure::Call(format!("`--set {name}`: {why}"))),
        })?;
        let overrides = self.steps.into_iter().fold(overrides, Overrides::with_steps);
        Ok(self.seed.into_iter().fold(overrides, Overrides::with_seed))
    }

    /// The systems in `file` that `--entry` allows, with their names.
    pub fn entries(&self, file: &Path) -> Result<Vec<Entry>, Failure> {
        if is_script(file) {
            return Err(Failure::Call(format!(
                "{} is a script: use `run`, `check`, `export` or `render`",
                file.display()
            )));
        }
        self.overrides()?;
        let engine = self.engine();
        let mut entries = match File::open(file) {
            _ if file.as_os_str() == "-" => engine.read_entries("<stdin>", std::io::stdin()),
            Ok(text) => engine.read_entries(&file.to_string_lossy(), text),
            Err(_) => vec![(String::new(), engine.open(file))],
        };
        let Some(wanted) = &self.entry else { return Ok(entries) };
        let exact = entries.iter().position(|(name, _)| name == wanted);
        match (exact.or_else(|| entries.iter().position(|(name, _)| name.eq_ignore_ascii_case(wanted))), &entries[..]) {
            (Some(index), _) => Ok(vec![entries.swap_remove(index)]),
            (None, [(name, Err(_))]) if name.is_empty() => Ok(entries),
            (None, _) => Err(Failure::Placed(format!(
                "{}:1:1: error: there is no entry {wanted:?}{}",
                file.display(),
                listed(&entries)
            ))),
        }
    }

    /// Shows a grammar's warnings, and applies the overrides.
    pub fn prepare(&self, (_, grammar): Entry) -> Result<Grammar, Failure> {
        let grammar = grammar?;
        grammar.warnings().iter().for_each(report);
        Ok(grammar.with_overrides(&self.overrides()?)?)
    }

    /// The one system of `file` to work on.
    pub fn grammar(&self, file: &Path) -> Result<Grammar, Failure> {
        self.prepare(self.first_entry(file)?)
    }

    /// The same, for a file or a picture of its plant, which has no game round it.
    pub fn grammar_to_show(&self, file: &Path) -> Result<Grammar, Failure> {
        let grammar = self.grammar(file)?;
        grammar.unanswered_query().iter().for_each(report);
        Ok(grammar)
    }

    /// The same, for one who wants only its word, and has no need of a picture.
    pub fn grammar_of_word(&self, file: &Path) -> Result<Grammar, Failure> {
        let grammar = self.first_entry(file)?.1?;
        let warnings = grammar.warnings().iter();
        warnings.filter(|warning| !warning.message().starts_with("this plant draws nothing")).for_each(report);
        Ok(grammar.with_overrides(&self.overrides()?)?)
    }

    fn first_entry(&self, file: &Path) -> Result<Entry, Failure> {
        let mut entries = self.entries(file)?;
        if entries.len() > 1 {
            report(format!(
                "{}:1:1: warning: with no `--entry`, this takes the first{}",
                file.display(),
                listed(&entries)
            ));
        }
        Ok(entries.swap_remove(0))
    }
}

pub fn is_forest(file: &Path) -> bool {
    file.to_string_lossy().ends_with(".forest.ron")
}

pub fn is_script(file: &Path) -> bool {
    file.extension()
        .is_some_and(|extension| Script::EXTENSIONS.iter().any(|known| extension.eq_ignore_ascii_case(known)))
}

type Entry = (String, Result<Grammar, bevy_lsystem::Error>);

fn listed(entries: &[Entry]) -> String {
    let names: Vec<_> =
        entries.iter().map(|(name, _)| name.escape_debug().to_string()).filter(|name| !name.is_empty()).collect();
    if names.is_empty() {
        "\n  = only a Fractint file has entries".to_owned()
    } else {
        format!("\n  = there are {}", names.join(", "))
    }
}
