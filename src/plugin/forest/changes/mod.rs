//! What a game changes in a forest: from an edit to the tiles and the entities that show it.
//!
//! Each forest has a `ledger`, which holds the engine's set of facts. An edit is `check`ed, and is then `perform`ed on those
//! facts once. The game keeps either the `list` of its edits, from which the facts are made again at each load, or a
//! `save` of the facts themselves. Once a frame, `revise` brings the forest up to the facts that have come and gone.

mod check;
mod edits;
mod ledger;
mod list;
mod losses;
mod perform;
mod region;
mod revise;
mod save;

use bevy::prelude::*;

pub use edits::{ForestEdit, ForestEditError, ForestEdits};
pub(crate) use ledger::{Ledger, announce, record, write_facts};
pub use losses::ForestLoss;
pub(crate) use perform::{cut_now, cuts_now};
pub use region::ForestRegion;
pub(super) use revise::revise;
pub use save::{ForestChanged, ForestPlayer, ForestSave};

pub(super) fn plugin(app: &mut App) {
    app.register_type::<(ForestEdits, ForestSave, ForestPlayer, ForestChanged)>()
        .add_message::<ForestChanged>()
        .add_observer(ledger::adopt_save)
        .add_observer(ledger::give_up_save)
        .add_observer(ledger::adopt_player)
        .add_observer(ledger::give_up_player);
}
