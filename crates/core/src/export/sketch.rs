//! A script's symbols as flat lines and shapes. The names and fields are those of ProcGen's own SVG programs.

use std::f32::consts::TAU;

use glam::{Quat, Vec2, Vec3, Vec3Swizzles};
use serde::Deserialize;

use super::Axis;
use super::drawing::{Drawing, Shape};
use super::scene::Scene;
use crate::grammar::Error;
use crate::procgen::{Generation, Prop, Symbol};

pub(super) const NOTHING: &str = "no symbol is one that can be drawn: `line`, `circle`, `ellipse`, `rectangle`, `path`, \
     `polyline`, the turtle's `F`, or the prelude's `Plant`, `Box` and `Tube`";
const BLACK: [u8; 3] = [0; 3];
const OVAL_SIDES: u8 = 64;

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum Figure {
    Line { x: f32, y: f32, xb: f32, yb: f32 },
    Circle { x: f32, y: f32, radius: f32 },
    Ellipse { x: f32, y: f32, dx: f32, dy: f32 },
    Rectangle { a: Point, b: Point },
    Path { points: Vec<Point> },
    Polyline { points: Vec<Point> },
}

#[derive(Deserialize, Clone, Copy)]
struct Point {
    x: f32,
    y: f32,
}

#[derive(Deserialize)]
struct Styled {
    #[serde(default)]
    style: Vec<Style>,
}

#[derive(Deserialize)]
enum Style {
    #[serde(rename = "fillColorStyle")]
    Fill { color: Rgb },
    #[serde(rename = "strokeColorStyle")]
    Stroke { color: Rgb },
    #[serde(rename = "strokeWidthStyle")]
    Width { thickness: f32 },
}

#[derive(Deserialize)]
struct Rgb {
    r: f32,
    g: f32,
    b: f32,
}

/// Each shape with how near it is, and its colour.
#[derive(Default)]
struct Sketch(Vec<(f32, Shape, [u8; 3])>);

/// Not yet fitted to its picture.
pub(super) fn drawing(generation: &Generation, scene: &Scene, axis: Axis) -> Result<Drawing, Error> {
    let setting = |name, default: f32| generation.parameter(name).map_or(Ok(default), |parameter| parameter.read());
    let mut sketch = Sketch::default();
    let (mut turtle, mut saved) = ((Vec2::ZERO, -90.0_f32), Vec::new());
    for symbol in generation.symbols() {
        match (symbol.prop()?, symbol.type_name()) {
            (Some(Prop::Box { position, rotation, size, color }), _) => {
                sketch.cuboid(position, rotation, size, color, axis)
            }
            (Some(Prop::Tube { ends, radii, color }), _) => {
                let [start, end] = ends.map(|end| axis.view(end));
                let line = Shape::Line { ends: [start.xy(), end.xy()], width: radii[0] + radii[1] };
                sketch.0.push((start.midpoint(end).z, line, bytes(color)));
            }
            (_, "line" | "circle" | "ellipse" | "rectangle" | "path" | "polyline") => sketch.figure(symbol)?,
            (_, "F") => {
                let end = turtle.0 + Vec2::from_angle(turtle.1.to_radians()) * setting("STEPSIZE", 10.0)?;
                if !end.is_finite() {
                    return Err(symbol.blame("`ANGLE` or `STEPSIZE` takes the turtle out of range"));
                }
                sketch.0.push((0.0, Shape::Line { ends: [turtle.0, end], width: setting("THICKNESS", 2.0)? }, BLACK));
                turtle.0 = end;
            }
            (_, "Plus") => turtle.1 = (turtle.1 + setting("ANGLE", 90.0)?) % 360.0,
            (_, "Minus") => turtle.1 = (turtle.1 - setting("ANGLE", 90.0)?) % 360.0,
            (_, "Push") => saved.push(turtle),
            (_, "Pop") => turtle = saved.pop().unwrap_or(turtle),
            _ => {}
        }
    }
    sketch.0.extend(scene.places.iter().flat_map(|&(plant, place)| Drawing::layers(&scene.plants[plant], place, axis)));
    Ok(Drawing::of_layers(sketch.0, [255; 3]))
}

fn bytes(color: Vec3) -> [u8; 3] {
    (color * 255.0 + 0.5).as_u8vec3().into()
}

impl Sketch {
    fn figure(&mut self, symbol: Symbol) -> Result<(), Error> {
        symbol.check_numbers()?;
        let (mut fill, mut stroke, mut width) = (None, None, 1.0);
        for style in symbol.read::<Styled>()?.style {
            match style {
                Style::Fill { color: Rgb { r, g, b } } => fill = Some([r, g, b].map(|channel| channel as u8)),
                Style::Stroke { color: Rgb { r, g, b } } => stroke = Some([r, g, b].map(|channel| channel as u8)),
                Style::Width { thickness } => width = thickness.abs(),
            }
        }
        let joined = |points: Vec<Point>| points.iter().map(|point| Vec2::new(point.x, point.y)).collect();
        let oval = |centre: Vec2, radii: Vec2| {
            let around = |side| Vec2::from_angle(TAU * f32::from(side) / f32::from(OVAL_SIDES));
            (0..OVAL_SIDES).map(|side| centre + radii * around(side)).collect()
        };
        let (mut points, is_closed): (Vec<Vec2>, _) = match symbol.read()? {
            Figure::Line { x, y, xb, yb } => (vec![Vec2::new(x, y), Vec2::new(xb, yb)], false),
            Figure::Polyline { points } => (joined(points), false),
            Figure::Circle { x, y, radius } => (oval(Vec2::new(x, y), Vec2::splat(radius)), true),
            Figure::Ellipse { x, y, dx, dy } => (oval(Vec2::new(x, y), Vec2::new(dx, dy)), true),
            Figure::Rectangle { a, b } => {
                ([(a.x, a.y), (b.x, a.y), (b.x, b.y), (a.x, b.y)].map(Vec2::from).into(), true)
            }
            Figure::Path { points } => (joined(points), true),
        };
        // With no colour at all, a figure is black.
        let plain = (fill.is_none() && stroke.is_none()).then_some(BLACK);
        if is_closed && let Some(&first) = points.first() {
            self.0.extend(fill.or(plain).map(|color| (0.0, Shape::Filled(points.clone()), color)));
            points.push(first);
        }
        if let Some(color) = stroke.or((!is_closed).then_some(BLACK)) {
            self.0.extend(points.array_windows().map(|&ends| (0.0, Shape::Line { ends, width }, color)));
        }
        Ok(())
    }

    /// Its faces toward the viewer, darker as they turn away.
    fn cuboid(&mut self, centre: Vec3, rotation: Quat, size: Vec3, color: Vec3, axis: Axis) {
        let (centre, sides) = (axis.view(centre), Vec3::AXES.map(|side| axis.view(rotation * side)));
        for out in 0..3 {
            let [normal, across, along] =
                [0, 1, 2].map(|turn| (out + turn) % 3).map(|dimension| 0.5 * size[dimension] * sides[dimension]);
            let (middle, facing) = (centre + normal * sides[out].z.signum(), sides[out].z.abs());
            if facing > 1e-4 {
                let corners = [across + along, across - along, -across - along, along - across];
                let face = Shape::Filled(corners.iter().map(|corner| (middle + corner).xy()).collect());
                self.0.push((middle.z, face, bytes(color * (0.55 + 0.45 * facing))));
            }
        }
    }
}
