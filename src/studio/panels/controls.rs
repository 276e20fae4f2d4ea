//! Steps, constants, weather and counts.

use bevy_egui::egui::{self, CollapsingHeader, ComboBox, DragValue, Grid, Slider, SliderClamping, Ui};
use bevy_lsystem_core::Part;
use bevy_lsystem_core::host::editor::overridden_seed;

use super::count;
use crate::plugin::{Lod, Season, Wind};
use crate::studio::Studio;
use crate::studio::action::Action;
use crate::studio::grower::Animation;

pub(super) struct Controls {
    animation: Animation,
    /// The constant that is being dragged, whose text is read a moment later.
    dragged: Option<(String, f64)>,
}

impl Default for Controls {
    fn default() -> Self {
        Self { animation: Animation { stride: 1, seconds: 0.4 }, dragged: None }
    }
}

pub(super) fn show(ui: &mut Ui, studio: &mut Studio, wind: &mut Wind, season: &mut Season) {
    ui.spacing_mut().slider_width = (ui.available_width() - 150.0).clamp(50.0, 260.0);
    let mut section = |title: &str, body: &mut dyn FnMut(&mut Ui)| {
        CollapsingHeader::new(egui::RichText::new(title).strong()).default_open(true).show_unindented(ui, body);
        ui.separator();
    };
    section("Steps", &mut |ui| steps(ui, studio));
    section("Constants", &mut |ui| constants(ui, studio));
    section("Scene", &mut |ui| {
        ui.add(Slider::new(&mut wind.speed, 0.0..=30.0).max_decimals(1).text("wind, m/s"));
        ui.add(Slider::new(&mut wind.gustiness, 0.0..=1.0).fixed_decimals(2).text("gustiness"));
        ui.add(Slider::new(&mut studio.view.options.age, 0.0..=1.0).fixed_decimals(2).text("growth"));
        ui.add(Slider::new(&mut season.autumn, 0.0..=1.0).fixed_decimals(2).text("autumn"));
        ui.add(Slider::new(&mut studio.view.options.level, 0..=Lod::COARSEST).text("level of detail"));
    });
    section("Counts", &mut |ui| counts(ui, studio));
}

fn steps(ui: &mut Ui, studio: &mut Studio) {
    let Studio { grower, actions, panels, .. } = studio;
    if grower.entries.len() > 1 {
        let chosen = grower.entry.clone().unwrap_or_else(|| grower.entries[0].clone());
        ComboBox::from_label("entry").selected_text(chosen).show_ui(ui, |ui| {
            for name in &grower.entries {
                if ui.selectable_value(&mut grower.entry, Some(name.clone()), name).clicked() {
                    (grower.steps, studio.view.follows_plant) = (None, true);
                }
            }
        });
    }
    let of_script = grower.script.as_ref().map_or(0, |run| run.generation.step());
    let of_file = grower.grammar.as_ref().map_or(of_script, |grammar| grammar.steps());
    ui.horizontal_wrapped(|ui| {
        let mut steps = grower.steps.unwrap_or(of_file);
        if ui.add(DragValue::new(&mut steps).speed(0.05).suffix(" steps").update_while_editing(false)).changed() {
            grower.steps = Some(steps);
        }
        let buttons = [
            ("Run", Action::Run(grower.steps)),
            ("+1", Action::Step),
            ("Reset", Action::Run(Some(0))),
            ("Stop", Action::Stop),
        ];
        actions.extend(buttons.into_iter().filter(|(name, _)| ui.button(*name).clicked()).map(|button| button.1));
    });
    if grower.steps.is_some() && ui.link("Back to the file's steps").clicked() {
        actions.push(Action::Run(None));
    }
    ui.horizontal_wrapped(|ui| {
        let animation = &mut panels.controls.animation;
        actions.extend(ui.button("Animate").clicked().then_some(Action::Animate(*animation)));
        ui.add(DragValue::new(&mut animation.stride).range(1..=1000).speed(0.05).prefix("every "));
        ui.add(DragValue::new(&mut animation.seconds).range(0.01..=10.0).speed(0.01).prefix("for ").suffix(" s"));
    });
}

fn constants(ui: &mut Ui, studio: &mut Studio) {
    if studio.grower.script.is_some() {
        let mut seed = overridden_seed(&studio.grower.overrides).unwrap_or(0);
        if ui.add(DragValue::new(&mut seed).speed(0.1).prefix("seed ")).changed() {
            studio.grower.overrides = std::mem::take(&mut studio.grower.overrides).with_seed(seed);
        }
    }
    let Some(grammar) = studio.grower.grammar.clone() else { return };
    let mut dragged = studio.panels.controls.dragged.take();
    let mut control = |ui: &mut Ui, name: &str, value: f64, add: &dyn Fn(&mut Ui, &mut f64) -> egui::Response| {
        let mut value = dragged.take_if(|held| held.0 == name).map_or(value, |held| held.1);
        let response = add(ui, &mut value);
        if response.changed() {
            studio.set(name, value);
        }
        if response.dragged() || response.changed() {
            studio.panels.controls.dragged = Some((name.to_owned(), value));
        }
    };
    control(ui, "seed", grammar.seed() as f64, &|ui, seed| {
        ui.add(DragValue::new(seed).range(0.0..=9e15).max_decimals(0).speed(0.1).prefix("seed "))
    });
    let mut ranged =
        grammar.constants().filter_map(|constant| Some((constant, constant.range.clone()?))).take(200).peekable();
    if ranged.peek().is_none() {
        ui.weak("A constant with a range gets a slider: size = 2 in 1..5");
    }
    for (constant, range) in ranged {
        let (low, high) = (*range.start(), *range.end());
        let is_whole = [low, high, constant.value].iter().all(|number| number.fract() == 0.0) && high - low > 4.0;
        let decimals = if is_whole { 0 } else { (2.0 - (high - low).log10().floor()).clamp(1.0, 12.0) as usize };
        control(ui, &constant.name, constant.value, &|ui, value| {
            ui.add(
                Slider::new(value, range.clone())
                    .clamping(SliderClamping::Never)
                    .max_decimals(decimals)
                    .text(&constant.name),
            )
        });
    }
}

fn counts(ui: &mut Ui, studio: &Studio) {
    let (Some((word, time)), Some(shape)) = (&studio.grower.word, &studio.view.shape) else { return };
    let surfaces = shape.surfaces.iter().filter(|surface| surface.part.level == studio.view.options.level);
    let millis = |time: std::time::Duration| format!("{:.1} ms", time.as_secs_f64() * 1000.0);
    let organs = [Part::Leaf, Part::Petal, Part::Fruit].map(|part| count(shape.skeleton.count(part)));
    let rows = [
        ("modules", count(word.len())),
        ("segments", count(shape.skeleton.count(Part::Bark))),
        ("leaves, petals, fruit", organs.join(" / ")),
        ("triangles", count(surfaces.map(|surface| surface.part.triangles as usize).sum())),
        ("deriving", millis(*time)),
        ("until it was shown", millis(studio.view.build_time)),
    ];
    Grid::new("counts").show(ui, |ui| {
        for (name, value) in rows {
            ui.weak(name);
            ui.label(value);
            ui.end_row();
        }
    });
}
