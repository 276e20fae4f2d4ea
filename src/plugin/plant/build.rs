//! One distinct plant, on its way or finished.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use bevy::prelude::*;
use bevy_lsystem_core::{Cancel, Error};

use super::shape::Shape;
use super::surroundings::Surroundings;
use crate::plugin::asset::LSystem;

/// Dropping it cancels its work, and frees its assets.
pub(crate) struct Build {
    pub lsystem: AssetId<LSystem>,
    pub cancel: Cancel,
    pub outcome: OnceLock<Result<Arc<Shape>, Error>>,
    waiting: Mutex<Vec<Entity>>,
    _surroundings: Option<Surroundings>,
}

impl Build {
    pub fn new(lsystem: AssetId<LSystem>, surroundings: Option<Surroundings>) -> Self {
        Self {
            lsystem,
            cancel: Cancel::default(),
            outcome: OnceLock::new(),
            waiting: Mutex::default(),
            _surroundings: surroundings,
        }
    }

    pub fn waiting(&self) -> std::sync::MutexGuard<'_, Vec<Entity>> {
        self.waiting.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Drop for Build {
    fn drop(&mut self) {
        self.cancel.cancel();
    }
}
