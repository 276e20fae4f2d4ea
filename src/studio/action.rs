//! What menus, shortcuts and dialogs ask for.

use std::path::PathBuf;

use bevy_lsystem_core::Export;

use super::grower::Animation;
use super::panel::Panel;

#[derive(Clone, PartialEq)]
pub(super) enum Action {
    /// Gives up the document, once its changes are saved or refused.
    Leave(Destination),
    Discard(Destination),
    /// And then perhaps leaves.
    Save(Option<Destination>),
    SaveAs(PathBuf, Option<Destination>),
    /// Takes the file's text, or keeps this one.
    CatchUp(bool),
    Export(PathBuf, Export),
    Convert,
    /// So many steps, or the file's.
    Run(Option<u32>),
    Step,
    Animate(Animation),
    Stop,
    Show(Panel),
}

#[derive(Clone, PartialEq)]
pub(super) enum Destination {
    Text(&'static str, &'static str),
    File(PathBuf),
    Quit,
}
