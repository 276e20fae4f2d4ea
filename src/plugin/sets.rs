//! The system sets that more than one part of the plugin is ordered by.

use bevy::prelude::*;

/// The plugin's systems. All but the last are in `PostUpdate`.
#[derive(SystemSet, Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum LSystemSystems {
    /// Starts builds, shows the finished ones and ages plants, before transforms are propagated.
    Build,
    /// Chooses levels of detail and streams forests, after that and still before transforms are propagated.
    Lod,
    /// Moves the air and what rides on sockets, after transforms are propagated.
    Wind,
    /// Counts for the [`LSystemDiagnosticsPlugin`](crate::LSystemDiagnosticsPlugin), in `Last`.
    Diagnostics,
}

/// What follows changes to assets and scenes, ahead of all else in [`LSystemSystems::Build`].
#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct FollowChanges;

/// Then forests order their variants.
#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct PreparingForests;

/// Then cuts are meshed, and pieces fall.
#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Cutting;

/// Then builds are started, uploaded and shown.
#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct BuildSteps;

/// Last, plants grow older.
#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Ageing;
