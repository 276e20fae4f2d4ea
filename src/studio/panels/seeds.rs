//! Nine individuals to pick from.

use std::sync::{Arc, Mutex, PoisonError};

use bevy_egui::egui::{self, Button, ColorImage, TextureHandle, TextureOptions, Ui};
use bevy_lsystem_core::host::editor::thumbnail;
use bevy_lsystem_core::{Cancel, Engine, Limits, Overrides, Word};

use crate::studio::Studio;

const SIDE: u32 = 200;

#[derive(Default)]
pub(super) struct Seeds {
    first: u64,
    /// The word's revision and the first seed, of the pictures that are made or under way.
    ordered: Option<(u64, u64)>,
    cancel: Cancel,
    drawn: Arc<Mutex<Vec<(usize, Option<ColorImage>)>>>,
    pictures: [Option<TextureHandle>; 9],
}

fn draw(engine: &Engine, like: &Word, seed: u64) -> Option<ColorImage> {
    let grammar = like.grammar().with_overrides(&Overrides::new().with_seed(seed)).ok()?;
    let word = (0..like.step()).try_fold(engine.axiom(&grammar).ok()?, |word, _| engine.step(&word).ok())?;
    let picture = thumbnail(&engine.trace(&word).ok()?, SIDE).ok()?;
    Some(ColorImage::from_rgba_unmultiplied([SIDE as usize; 2], &picture))
}

impl Seeds {
    fn order(&mut self, word: &Word) {
        std::mem::take(&mut self.cancel).cancel();
        self.drawn = Arc::default();
        let engine = Engine::new().with_limits(Limits::game()).with_cancel(self.cancel.clone());
        let (word, first, drawn) = (word.clone(), self.first, self.drawn.clone());
        std::thread::spawn(move || {
            for index in 0..9 {
                let picture = draw(&engine, &word, first + index as u64);
                drawn.lock().unwrap_or_else(PoisonError::into_inner).push((index, picture));
            }
        });
    }
}

pub(super) fn show(ui: &mut Ui, studio: &mut Studio) {
    let (seeds, Some((word, _))) = (&mut studio.panels.seeds, &studio.grower.word) else {
        ui.weak("Nothing is derived yet.");
        return;
    };
    if seeds.ordered.replace((studio.grower.revision, seeds.first)) != seeds.ordered {
        seeds.order(word);
    }
    for (index, picture) in std::mem::take(&mut *seeds.drawn.lock().unwrap_or_else(PoisonError::into_inner)) {
        seeds.pictures[index] = picture.map(|picture| ui.ctx().load_texture("seed", picture, TextureOptions::LINEAR));
    }
    ui.spacing_mut().item_spacing = egui::vec2(3.0, 3.0);
    ui.spacing_mut().button_padding = egui::vec2(3.0, 3.0);
    let (side, mut picked) = (egui::Vec2::splat((ui.available_width() / 3.0 - 9.0).clamp(20.0, 300.0)), None);
    for (row, pictures) in (0..).zip(seeds.pictures.chunks(3)) {
        ui.horizontal(|ui| {
            for (seed, picture) in (seeds.first + 3 * row..).zip(pictures) {
                let button = picture.as_ref().map_or_else(
                    || Button::new(seed.to_string()).min_size(side),
                    |picture| Button::image((picture.id(), side)),
                );
                if ui
                    .add(button.selected(seed == word.grammar().seed()))
                    .on_hover_text(format!("Seed {seed}"))
                    .clicked()
                {
                    picked = Some(seed);
                }
            }
        });
    }
    ui.horizontal(|ui| {
        if ui.add_enabled(seeds.first > 0, Button::new("Previous nine")).clicked() {
            seeds.first -= 9;
        }
        if ui.button("Next nine").clicked() {
            seeds.first += 9;
        }
    });
    if let Some(seed) = picked {
        studio.set("seed", seed as f64);
    }
}
