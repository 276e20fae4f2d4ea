//! The picture of the plant, and what the mouse does over it.

use bevy::math::{Mat4, Vec2, Vec3, Vec3Swizzles};
use bevy_egui::egui::{self, ComboBox, PointerButton, Sense, Ui};
use bevy_lsystem_core::Skeleton;
use bevy_lsystem_core::host::SkeletonExt;
use bevy_lsystem_core::host::editor::PickablePart;

use super::editor::bytes_at;
use crate::studio::Studio;
use crate::studio::action::Action;
use crate::studio::panel::Panel;
use crate::studio::stage::{Gesture, Lens};

const LENSES: [(Lens, &str); 5] = [
    (Lens::Automatic, "Automatic"),
    (Lens::Flat, "2D"),
    (Lens::Orthographic, "Orthographic"),
    (Lens::Perspective, "Perspective"),
    (Lens::Eye, "At eye height"),
];

pub(super) fn show(ui: &mut Ui, studio: &mut Studio) {
    let view = &mut studio.view;
    ui.horizontal_wrapped(|ui| {
        let options = &mut view.options;
        ComboBox::from_id_salt("lens").selected_text(LENSES[options.lens as usize].1).show_ui(ui, |ui| {
            for (lens, name) in LENSES {
                _ = ui.selectable_value(&mut options.lens, lens, name);
            }
        });
        view.follows_plant |= ui.button("Fit").on_hover_text("Keep all of the plant in view").clicked();
        ui.checkbox(&mut options.has_figure, "Figure").on_hover_text("A person of 1.8 m");
        ui.checkbox(&mut options.is_wireframe, "Wireframe");
        ui.checkbox(&mut options.shows_rig, "Rig");
        ui.checkbox(&mut options.has_leaves, "Leaves");
        ui.checkbox(&mut options.is_outdoors, "Ground")
            .on_hover_text("Ground and sky, unless the plant is flat or sets `bg`");
    });
    let (area, response) =
        ui.allocate_exact_size(ui.available_size().max(egui::Vec2::splat(8.0)), Sense::click_and_drag());
    let size = Vec2::new(area.width(), area.height());
    view.size = (size * ui.pixels_per_point()).round().as_uvec2();
    let whole = egui::Rect::from_min_max(egui::pos2(0.0, 0.0), egui::pos2(1.0, 1.0));
    ui.painter().image(view.texture, area, whole, egui::Color32::WHITE);
    let hint = match &studio.grower.script {
        Some(run) if run.bounds.is_none() => {
            "This script makes no Plant, Box or Tube. Export a drawing to see its flat figures."
        }
        Some(_) => "Drag to turn, right-drag to move, scroll to zoom.",
        None => "Drag to turn, right-drag to move, scroll to zoom. Click a part to see its rule.",
    };
    let (corner, font) = (area.left_bottom() + egui::vec2(6.0, -4.0), egui::FontId::proportional(12.0));
    // Its shadow keeps it legible on the ground and on any background.
    for (offset, gray) in [(1.0, 0), (0.0, 225)] {
        let (place, color) = (corner + egui::Vec2::splat(offset), egui::Color32::from_gray(gray));
        ui.painter_at(area).text(place, egui::Align2::LEFT_BOTTOM, hint, font.clone(), color);
    }

    // The camera turns about the middle of the view.
    if response.dragged() || response.hovered() && ui.input(|input| input.smooth_scroll_delta.y != 0.0) {
        for (width, color) in [(3.0_f32, egui::Color32::WHITE), (1.0, egui::Color32::BLACK)] {
            for arm in [egui::vec2(9.0, 0.0), egui::vec2(0.0, 9.0)] {
                ui.painter().line_segment([area.center() - arm, area.center() + arm], (width, color));
            }
        }
    }

    let drag = Vec2::new(response.drag_delta().x, response.drag_delta().y) / size.y;
    let turns = response.dragged_by(PointerButton::Primary) && !ui.input(|input| input.modifiers.shift);
    let zoom = if response.hovered() {
        ui.input(|input| 0.003 * input.smooth_scroll_delta.y + input.zoom_delta().ln())
    } else {
        0.0
    };
    view.gesture = if turns {
        Gesture { turn: drag, pan: Vec2::ZERO, zoom }
    } else {
        Gesture { turn: Vec2::ZERO, pan: drag, zoom }
    };

    if let (Some(at), Some(shape)) = (response.interact_pointer_pos().filter(|_| response.clicked()), &view.shape) {
        let part = pick(&shape.skeleton, view.clip_from_world, Vec2::new(at.x - area.left(), at.y - area.top()), size);
        let Some(rule) = part.and_then(|part| part.rule(shape.skeleton.grammar()?)) else { return };
        studio.notice = Some(Ok(format!("Made by line {}: {}", rule.line(), rule.message())));
        if rule.file() == studio.document.name() {
            studio.panels.editor.select(bytes_at(&studio.document.text, rule.line(), 1, usize::MAX / 2));
            studio.actions.push(Action::Show(Panel::Editor));
        }
    }
}

/// The nearest part that is under `at`, or else one that is close to it.
fn pick(skeleton: &Skeleton, clip_from_world: Mat4, at: Vec2, size: Vec2) -> Option<PickablePart> {
    const SLACK: f32 = 6.0;
    let project = |point: Vec3| {
        let clip = clip_from_world * point.extend(1.0);
        let place = clip.truncate() / clip.w;
        (clip.w > 0.0).then(|| ((place.xy() * Vec2::new(0.5, -0.5) + 0.5) * size).extend(place.z))
    };
    let right = clip_from_world.row(0).truncate().normalize_or_zero();
    let hits = PickablePart::all(skeleton).filter_map(|part| {
        let ([start, end], radius) = (part.ends, part.radius);
        let (from, to, side) = (project(start)?, project(end)?, project(start + right * radius)?);
        let along = (at - from.xy()).dot((to - from).xy()) / (to - from).xy().length_squared().max(1e-9);
        let nearest = from.lerp(to, along.clamp(0.0, 1.0));
        let miss = (nearest.xy().distance(at) - from.xy().distance(side.xy())).max(0.0);
        (miss < SLACK).then_some((miss, -nearest.z, part))
    });
    hits.min_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1))).map(|hit| hit.2)
}
