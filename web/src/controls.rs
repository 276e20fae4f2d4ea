//! What a visitor can change, and what the page is told.

use std::cell::RefCell;

use bevy::diagnostic::{Diagnostic, DiagnosticsStore};
use bevy::prelude::*;
use bevy_lsystem::prelude::*;
use bevy_lsystem::{Grammar, LSystemDiagnosticsPlugin as Counts};
use bevy_panorbit_camera::PanOrbitCamera;
use wasm_bindgen::prelude::*;

use crate::bridge::request;
use crate::scene::InFront;
use crate::views::VIEWS;

#[wasm_bindgen(getter_with_clone)]
#[derive(Clone, Default)]
pub struct Status {
    /// Whether all has loaded once, and is being drawn.
    pub is_shown: bool,
    pub pending_builds: f64,
    /// How many distinct plants have been built, and how many loaded from the baked folder.
    pub built_plants: f64,
    pub cached_plants: f64,
    pub plants: f64,
    pub triangles: f64,
    /// How many times the plant in front has grown.
    pub growths: u32,
    pub frames: u32,
    pub error: Option<String>,
}

thread_local!(static STATUS: RefCell<Status> = RefCell::default());

pub fn plugin(app: &mut App) {
    app.add_systems(Update, report).add_observer(|ready: On<PlantReady>, in_front: Query<(), With<InFront>>| {
        STATUS.with_borrow_mut(|status| status.growths += u32::from(in_front.contains(ready.entity)));
    });
}

fn report(
    forests: Forests,
    growing: Query<(), (With<Plant>, Without<Grown>, Without<PlantError>)>,
    errors: Query<&PlantError>,
    diagnostics: Res<DiagnosticsStore>,
    mut camera: Single<&mut Camera>,
) {
    let count = |path| diagnostics.get(&path).and_then(Diagnostic::value).unwrap_or(0.0);
    STATUS.with_borrow_mut(|status| {
        if !status.is_shown && growing.is_empty() && forests.are_loaded() {
            (status.is_shown, camera.is_active) = (true, true);
        }
        (status.plants, status.triangles) = (count(Counts::PLANTS), count(Counts::TRIANGLES));
        (status.pending_builds, status.frames) = (count(Counts::PENDING_BUILDS), status.frames + 1);
        (status.built_plants, status.cached_plants) = (count(Counts::BUILT_PLANTS), count(Counts::CACHED_PLANTS));
        status.error = errors.iter().next().map(ToString::to_string);
    });
}

#[wasm_bindgen]
pub fn status() -> Status {
    STATUS.with_borrow(Status::clone)
}

#[wasm_bindgen]
pub fn set_weather(speed: f32, autumn: f32) {
    request(move |world| {
        world.resource_mut::<Wind>().speed = speed;
        world.resource_mut::<Season>().autumn = autumn;
    });
}

/// Those that differ in more than their season.
#[wasm_bindgen]
pub fn view_names() -> Vec<String> {
    VIEWS.iter().filter(|view| view.season() == Season::SUMMER).map(|view| view.name.to_owned()).collect()
}

#[wasm_bindgen]
pub fn set_view(name: String) {
    request(move |world| {
        for mut camera in world.query::<&mut PanOrbitCamera>().iter_mut(world) {
            VIEWS.iter().filter(|view| view.name == name).for_each(|view| view.aim(&mut camera));
        }
    });
}

#[wasm_bindgen]
pub fn species_names() -> Vec<String> {
    Species::ALL.iter().map(|species| species.name().to_owned()).collect()
}

#[wasm_bindgen]
pub fn species_text(name: &str) -> Option<String> {
    Species::ALL.iter().find(|species| species.name() == name).map(|species| species.text().to_owned())
}

/// Regrows the plant in front from `text`, or says why that cannot be read.
#[wasm_bindgen]
pub fn set_grammar(text: &str) -> Option<String> {
    let grammar = match Grammar::parse(text) {
        Ok(grammar) => grammar,
        Err(error) => return Some(error.to_string()),
    };
    request(move |world| {
        let lsystem = world.resource_mut::<Assets<LSystem>>().add(grammar);
        for mut plant in world.query_filtered::<&mut Plant, With<InFront>>().iter_mut(world) {
            plant.lsystem = lsystem.clone();
        }
    });
    None
}
