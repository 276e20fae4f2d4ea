//! Drag the control points of a branching curve, click to add more, and compare each smoothing scheme with the exact Bézier curves.

use bevy::prelude::*;
use bevy_egui::egui::{self, Color32, Sense, Slider, Stroke};
use bevy_egui::{EguiContexts, EguiPlugin, EguiPrimaryContextPass};
use bevy_lsystem::{Engine, Grammar};

const SCHEMES: [&str; 6] = ["none", "chaikin", "bspline", "four_point", "bezier", "campr"];
const EXACT: Color32 = Color32::from_rgb(240, 170, 60);
const SMOOTHED: Color32 = Color32::from_rgb(120, 210, 120);

#[derive(Resource)]
struct Sketch {
    points: Vec<Vec2>,
    /// For each point, the earlier one that it follows. The root has itself.
    parents: Vec<usize>,
    steps: u32,
    gravity: f32,
    /// The degrees that each joint curls by.
    temperature: f32,
    sphere: Vec2,
    radius: f32,
}

fn main() -> AppExit {
    let points = [(0.0, 0.0), (0.3, 2.6), (1.2, 5.2), (4.0, 5.6), (-1.6, 4.8), (-4.2, 4.6)].map(Vec2::from);
    App::new()
        .add_plugins((DefaultPlugins, EguiPlugin::default()))
        .insert_resource(Sketch {
            points: points.into(),
            parents: vec![0, 0, 1, 2, 1, 4],
            steps: 3,
            gravity: 0.0,
            temperature: 0.0,
            sphere: Vec2::new(3.0, 2.0),
            radius: 1.2,
        })
        .add_systems(Startup, |mut commands: Commands| _ = commands.spawn(Camera2d))
        .add_systems(EguiPrimaryContextPass, show)
        .run()
}

impl Sketch {
    /// The control points from the root to each tip.
    fn paths(&self) -> impl Iterator<Item = Vec<usize>> {
        (1..self.points.len()).filter(|point| !self.parents.contains(point)).map(|tip| {
            let mut path: Vec<_> =
                std::iter::successors(Some(tip), |&point| (point > 0).then(|| self.parents[point])).collect();
            path.reverse();
            path
        })
    }

    /// The new point follows the nearest one, so it lengthens a branch or starts another.
    fn add(&mut self, point: Vec2) {
        let shaped = self.shaped();
        let nearest = (0..shaped.len())
            .min_by(|&a, &b| shaped[a].distance(point).total_cmp(&shaped[b].distance(point)))
            .unwrap_or(0);
        self.points.push(self.points[nearest] + point - shaped[nearest]);
        self.parents.push(nearest);
    }

    /// The turtle's way from `point` to all that follow it.
    fn word(&self, shaped: &[Vec2], point: usize) -> String {
        let followers = (1..shaped.len()).rev().filter(|&next| self.parents[next] == point);
        followers
            .map(|next| format!("[@to({}, {}, 0) {}]", shaped[next].x, shaped[next].y, self.word(shaped, next)))
            .collect()
    }

    /// The control points under the forces, worked out from the root. Each segment keeps its length.
    fn shaped(&self) -> Vec<Vec2> {
        let mut shaped = self.points.clone();
        for path in self.paths() {
            let mut turn = Vec2::X;
            for pair in path.windows(2) {
                let (start, rest) = (shaped[pair[0]], self.points[pair[1]] - self.points[pair[0]]);
                let curled = Vec2::from_angle(self.temperature.to_radians()).rotate(turn.rotate(rest));
                let reach = |end: Vec2| start + (end - start).normalize_or(Vec2::Y) * rest.length();
                let mut end = reach(start + curled - Vec2::Y * self.gravity * rest.length());
                // Pushed out, it is too far or too near, so the two are settled in turn.
                for _ in 0..20 {
                    end = reach(self.sphere + (end - self.sphere).clamp_length_min(self.radius));
                }
                (shaped[pair[1]], turn) = (end, Vec2::from_angle((end - start).to_angle() - rest.to_angle()));
            }
        }
        shaped
    }
}

/// What the engine makes of the control points: the points on the way to each tip.
fn smoothed(sketch: &Sketch, points: &[Vec2], scheme: &str) -> Result<Vec<Vec<Vec2>>> {
    let (axiom, steps) = (format!("@at({}, {}, 0) {}", points[0].x, points[0].y, sketch.word(points, 0)), sketch.steps);
    let grammar = Grammar::parse(&format!("branch.smooth = {scheme}\nbranch.smooth_steps = {steps}\naxiom = {axiom}"))?;
    let skeleton = Engine::new().trace(&Engine::new().derive(&grammar)?)?;
    let segments = skeleton.segments();
    Ok(sketch
        .paths()
        .map(|path| {
            let miss = |segment: &&bevy_lsystem::Segment| segment.end.xy().distance(points[path[path.len() - 1]]);
            let tip = segments.iter().min_by(|a, b| miss(a).total_cmp(&miss(b)));
            let back = std::iter::successors(tip, |segment| segments.get(segment.parent()?));
            let mut curve: Vec<_> = back.map(|segment| segment.end.xy()).chain([points[0]]).collect();
            curve.reverse();
            curve
        })
        .collect())
}

/// By de Casteljau's construction.
fn bezier(control: &[Vec2], count: usize) -> Vec<Vec2> {
    let between = |points: Vec<Vec2>, t: f32| points.windows(2).map(|pair| pair[0].lerp(pair[1], t)).collect();
    let at = |t: f32| (1..control.len()).fold(control.to_vec(), |points, _| between(points, t))[0];
    (0..count).map(|index| at(index as f32 / (count - 1).max(1) as f32)).collect()
}

fn show(mut contexts: EguiContexts, mut sketch: ResMut<Sketch>) -> Result {
    let context = contexts.ctx_mut()?;
    let mut ui =
        egui::Ui::new(context.clone(), "curves".into(), egui::UiBuilder::new().max_rect(context.viewport_rect()));
    egui::Panel::top("forces").show_inside(&mut ui, |ui| {
        ui.horizontal_wrapped(|ui| {
            ui.add(Slider::new(&mut sketch.steps, 1..=6).text("halvings"));
            ui.add(Slider::new(&mut sketch.gravity, 0.0..=1.0).text("gravity"));
            ui.add(Slider::new(&mut sketch.temperature, -40.0..=40.0).text("temperature"));
            ui.add(Slider::new(&mut sketch.radius, 0.0..=3.0).text("sphere"));
        });
        ui.label("Drag the dots or the sphere's centre, and click to add a dot. Green is the scheme, and orange the exact Bézier curve.");
    });
    let room = ui.available_rect_before_wrap();
    let size = room.size() / egui::vec2(3.0, 2.0);
    for (index, scheme) in SCHEMES.into_iter().enumerate() {
        let corner = room.min + size * egui::vec2((index % 3) as f32, (index / 3) as f32);
        plot(&ui, egui::Rect::from_min_size(corner, size).shrink(2.0), scheme, &mut sketch)?;
    }
    Ok(())
}

fn plot(ui: &egui::Ui, area: egui::Rect, scheme: &str, sketch: &mut Sketch) -> Result {
    let (painter, zoom) = (ui.painter_at(area), (area.width() / 11.0).min(area.height() / 8.5));
    let place = |point: Vec2| area.center() + egui::vec2(point.x, 3.2 - point.y) * zoom;
    let line = |points: &[Vec2], width: f32, color| {
        painter.line(points.iter().copied().map(place).collect(), Stroke::new(width, color))
    };
    painter.rect_filled(area, 4.0, Color32::from_gray(22));
    painter.circle_filled(place(sketch.sphere), sketch.radius * zoom, Color32::from_rgb(40, 50, 75));
    let points = sketch.shaped();
    let mut errors = Vec::new();
    for (path, curve) in sketch.paths().zip(smoothed(sketch, &points, scheme)?) {
        let control: Vec<_> = path.iter().map(|&index| points[index]).collect();
        line(&control, 1.0, Color32::from_gray(75));
        line(&bezier(&control, 64), 1.5, EXACT);
        line(&curve, 2.5, SMOOTHED);
        errors.extend(curve.iter().zip(bezier(&control, curve.len())).map(|(point, exact)| point.distance(exact)));
    }
    let title = format!("{scheme}: mean error {:.3}", errors.iter().sum::<f32>() / errors.len() as f32);
    painter.text(
        area.min + egui::vec2(8.0, 6.0),
        egui::Align2::LEFT_TOP,
        title,
        egui::FontId::proportional(15.0),
        Color32::WHITE,
    );

    let background = ui.interact(area, egui::Id::new(scheme), Sense::click());
    let shown = points.into_iter().chain([sketch.sphere]).collect::<Vec<_>>();
    for (index, (point, shown)) in sketch.points.iter_mut().chain([&mut sketch.sphere]).zip(shown).enumerate() {
        let handle = egui::Rect::from_center_size(place(shown), egui::Vec2::splat(18.0));
        let response = ui.interact(handle, egui::Id::new((scheme, index)), Sense::drag());
        *point += Vec2::new(response.drag_delta().x, -response.drag_delta().y) / zoom;
        painter.circle_filled(handle.center(), if response.hovered() { 6.0 } else { 4.0 }, Color32::WHITE);
    }
    if let Some(at) = background.interact_pointer_pos().filter(|_| background.clicked()) {
        let offset = (at - area.center()) / zoom;
        sketch.add(Vec2::new(offset.x, 3.2 - offset.y));
    }
    Ok(())
}
