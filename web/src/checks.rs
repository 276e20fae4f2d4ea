//! What only `scripts/test-web` asks of the page.

use std::cell::Cell;

use bevy::prelude::*;
use bevy_lsystem::Species;
use wasm_bindgen::prelude::*;

use crate::bridge::request;
use crate::hashes::{hash_forest, hash_species, spawn_forest};

thread_local!(static FOREST_HASH: Cell<Option<u64>> = const { Cell::new(None) });

/// With no drawing, the page's tasks are the plugin's and Bevy's, and none waits for a software GPU.
#[wasm_bindgen]
pub fn set_drawing(is_drawing: bool) {
    request(move |world| {
        world.query::<&mut Camera>().iter_mut(world).for_each(|mut camera| camera.is_active = is_drawing)
    });
}

#[wasm_bindgen]
pub fn species_hash(name: &str) -> Option<u64> {
    Species::ALL.iter().find(|species| species.name() == name).copied().map(hash_species)
}

#[wasm_bindgen]
pub fn plant_hashed_forest() {
    request(|world| _ = world.run_system_cached(spawn_forest));
}

/// Ask until there is one.
#[wasm_bindgen]
pub fn forest_hash() -> Option<u64> {
    request(|world| FOREST_HASH.set(world.run_system_cached(hash_forest).ok().flatten()));
    FOREST_HASH.get()
}
