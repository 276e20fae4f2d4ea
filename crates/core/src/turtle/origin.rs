//! What a skeleton was made from, which gives it its settings and gives errors their place.

use std::sync::Arc;

use crate::grammar::settings::Settings;
use crate::grammar::{Error, Grammar};
use crate::job::Stop;

#[derive(Clone)]
pub(crate) enum Origin {
    Grammar(Grammar),
    /// Someone else's meshes. The skeleton only stands in for them, so that they can sway.
    Model {
        name: Arc<str>,
        settings: Arc<Settings>,
    },
}

impl Origin {
    pub fn grammar(&self) -> Option<&Grammar> {
        match self {
            Self::Grammar(grammar) => Some(grammar),
            Self::Model { .. } => None,
        }
    }

    pub fn settings(&self) -> &Settings {
        match self {
            Self::Grammar(grammar) => grammar.settings(),
            Self::Model { settings, .. } => settings,
        }
    }

    /// The error for `stop`, which happened during `stage`. A limit is blamed on a grammar's `setting`.
    pub fn explain(&self, stop: Stop, stage: &str, setting: &str, help: &str) -> Error {
        match self {
            Self::Grammar(grammar) => grammar.explain(stop, stage, setting, help),
            Self::Model { name, .. } => Error::stopped(name, stop, stage),
        }
    }
}
