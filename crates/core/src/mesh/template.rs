//! The meshes of ready-made parts, one unit long: X across, Y along H, and Z toward U.

use std::f32::consts::{PI, TAU};

use glam::Vec3;

use crate::grammar::settings::{Settings, Shape};
use crate::turtle::Part;

#[derive(Default)]
pub(super) struct Template {
    pub vertices: Vec<(Vec3, Vec3, [f32; 2])>,
    pub triangles: Vec<[u32; 3]>,
}

impl Shape {
    /// The width of its card over the length, when `count` of them make a sprig.
    pub(crate) fn aspect(self, count: u32) -> f32 {
        match self {
            Self::Lance | Self::Blade if count > 1 => 0.45,
            Self::Needles if count > 1 => 0.8,
            Self::Tuft => 0.9,
            Self::Frond => 0.5,
            Self::Pinna => 0.3,
            Self::Blossom => 0.7,
            Self::Ear => 0.28,
            Self::Spike => 0.16,
            _ if count > 1 => 0.85,
            Self::Oval => 0.55,
            Self::Palmate => 1.0,
            Self::Round => 0.9,
            Self::Toothed => 0.7,
            Self::Lobed => 0.6,
            Self::Lance => 0.2,
            Self::Blade => 0.05,
            Self::Needles => 0.3,
        }
    }
}

impl Template {
    /// With the detail that shows when it is so many `pixels` long.
    pub fn new(part: Part, settings: &Settings, pixels: f32) -> Self {
        let card = |width: Option<f64>, aspect: f32, curl: f64, fold: f64| {
            let (width, fold) = (width.map_or(aspect, |width| width as f32), fold.to_radians() as f32);
            let fold_shows = pixels * (width * fold.abs()) > 3.0;
            Self::card(width, curl.to_radians() as f32, if fold_shows { fold } else { 0.0 }, pixels)
        };
        match part {
            Part::Leaf => card(
                settings.leaf_width,
                settings.leaf_shape.aspect(settings.leaf_count),
                settings.leaf_curl,
                settings.leaf_fold,
            ),
            Part::Petal => {
                card(settings.petal_width, settings.petal_shape.aspect(1), settings.petal_curl, settings.petal_fold)
            }
            Part::Bark | Part::Fruit => Self::ellipsoid(settings.fruit_width as f32, pixels),
        }
    }

    fn card(width: f32, curl: f32, fold: f32, pixels: f32) -> Self {
        let rows = ((curl.abs() / 22_f32.to_radians()).ceil() as u32).max(1) + u32::from(curl != 0.0);
        let rows = rows.min((pixels * curl.abs() / 12.0).sqrt().ceil() as u32).max(1);
        let columns: &[f32] = if fold == 0.0 { &[-1.0, 1.0] } else { &[-1.0, 0.0, 1.0] };
        let (rise, spread) = libm::sincosf(fold);
        let directions = |along: f32| {
            let (sin, cos) = libm::sincosf(curl * along);
            (Vec3::new(0.0, cos, -sin), Vec3::new(0.0, sin, cos))
        };
        let (mut template, mut midrib) = (Self::default(), Vec3::ZERO);
        for row in 0..=rows {
            let along = row as f32 / rows as f32;
            let (_, up) = directions(along);
            template.vertices.extend(columns.iter().map(|&side| {
                let position = midrib + (Vec3::X * (side * spread) + up * (side.abs() * rise)) * (0.5 * width);
                let normal = if side == 0.0 { up } else { up * spread - Vec3::X * (side * rise) };
                (position, normal, [0.5 + 0.5 * side, 1.0 - along])
            }));
            midrib += directions(along + 0.5 / rows as f32).0 / rows as f32;
        }
        template.join_rows(columns.len() as u32, |_, _| true);
        template
    }

    fn ellipsoid(width: f32, pixels: f32) -> Self {
        let is_speck = pixels * width.max(1.0) < 10.0;
        let rows = if is_speck { 2 } else { 4 };
        // A flat one is a flower's disc, and is seen face on.
        let sides = if is_speck { 5 } else { (6.0 * width).clamp(7.0, 20.0) as u32 };
        let mut template = Self::default();
        let radii = 0.5 * Vec3::new(width, 1.0, width);
        for row in 0..=rows {
            let (ring, height) = libm::sincosf(PI * row as f32 / rows as f32);
            template.vertices.extend((0..=sides).map(|side| {
                let (sin, cos) = libm::sincosf(TAU * (side % sides) as f32 / sides as f32);
                let direction = Vec3::new(ring * sin, -height, ring * cos);
                let uv = [side as f32 / sides as f32, 1.0 - row as f32 / rows as f32];
                (0.5 * Vec3::Y + direction * radii, (direction / radii).normalize(), uv)
            }));
        }
        // At a pole, one triangle of each quad has no area.
        template.join_rows(sides + 1, |row, is_lower| if is_lower { row > 0 } else { row < rows - 1 });
        template
    }

    fn join_rows(&mut self, columns: u32, keep: impl Fn(u32, bool) -> bool) {
        for row in 0..self.vertices.len() as u32 / columns - 1 {
            for below in row * columns..(row + 1) * columns - 1 {
                let above = below + columns;
                self.triangles.extend(keep(row, true).then_some([below, below + 1, above + 1]));
                self.triangles.extend(keep(row, false).then_some([below, above + 1, above]));
            }
        }
    }
}
