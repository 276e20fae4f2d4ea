//! Lets the page's script get at the world, which Bevy's event loop owns.

use std::cell::RefCell;

use bevy::prelude::*;

thread_local!(static REQUESTS: RefCell<Vec<Box<dyn FnOnce(&mut World)>>> = RefCell::default());

/// Does this at the start of the next frame.
pub fn request(change: impl FnOnce(&mut World) + 'static) {
    REQUESTS.with_borrow_mut(|requests| requests.push(Box::new(change)));
}

pub fn plugin(app: &mut App) {
    app.add_systems(PreUpdate, |world: &mut World| REQUESTS.take().into_iter().for_each(|change| change(world)));
}
