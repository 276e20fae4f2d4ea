//! The meshes of ready-made parts, one unit long: X across, Y along H, and Z toward U.

use std::f32::consts::{PI, TAU};

use glam::{Quat, Vec2, Vec3};

use super::simplify::{Simplified, simplify};
use super::texture::{ALPHA_CUTOFF, Texture};
use crate::grammar::attachments::GlbMesh;
use crate::grammar::organs::OrganSettings;

/// A mesh is simplified on a grid whose cells are so many pixels wide, and no more than this share of its length.
const CELL_PIXELS: f32 = 2.0;
const WIDEST_CELL: f32 = 0.25;
/// A twig's card keeps this share clear of its cell's edges, so that a shader can tell which cell a vertex has.
const TWIG_INSET: f32 = 1e-4;

#[derive(Default)]
pub(crate) struct Template {
    pub(super) vertices: Vec<(Vec3, Vec3, [f32; 2])>,
    /// Only for a mesh from a file: each vertex's colour in linear light.
    pub(super) colors: Vec<Vec3>,
    pub(super) triangles: Vec<[u32; 3]>,
    /// Only for a card on an atlas: the first corner of each cell that it may show, and the size of one.
    pub(super) cells: Vec<Vec2>,
    pub(super) cell_size: Vec2,
}

/// Where a `point` of a flat card lies on the curled and folded card of an organ, and how the card is turned there.
pub(crate) fn onto_card(organ: &OrganSettings, point: Vec2) -> (Vec3, Quat) {
    let (curl, (rise, spread)) = (organ.curl.to_radians() as f32, libm::sincosf(organ.fold.to_radians() as f32));
    let (sin, cos) = libm::sincosf(curl * point.y);
    let midrib = if curl.abs() > 1e-3 { Vec3::new(0.0, sin, cos - 1.0) / curl } else { Vec3::Y * point.y };
    let turn = Quat::from_rotation_x(-curl * point.y);
    (midrib + turn * Vec3::new(point.x * spread, 0.0, point.x.abs() * rise), turn)
}

impl Template {
    /// With the detail that shows when it is so many `pixels` long. Fruit is rounder where there `are_few`.
    pub fn new(organ: &OrganSettings, pixels: f32, are_few: bool) -> Self {
        let (grid, cells) = match &organ.files.mesh {
            _ if organ.is_twig() => ([organ.twig_grid() as u32; 2], (0..organ.twig_grid().pow(2) as u32).collect()),
            Some(mesh) => return Self::of_mesh(mesh, pixels),
            // One that has a size in metres is meant to be seen from close by.
            None if !organ.is_card() => {
                return Self::ellipsoid(organ.aspect(), are_few || organ.size.is_some(), pixels);
            }
            None if organ.atlas.is_some() && organ.files.color().is_some() => (organ.grid(), organ.used_cells()),
            None => ([1; 2], Vec::new()),
        };
        let (width, fold) = (organ.aspect(), organ.fold.to_radians() as f32);
        let fold_shows = pixels * (width * fold.abs()) > 3.0;
        let cell_size = 1.0 / Vec2::from(grid.map(|side| side as f32));
        let inset = if organ.is_twig() && !organ.one_twig { TWIG_INSET } else { 0.0 };
        let corner = |cell: u32| (Vec2::new((cell % grid[0]) as f32, (cell / grid[0]) as f32) + inset) * cell_size;
        Self {
            cells: cells.into_iter().map(corner).collect(),
            cell_size: cell_size * (1.0 - 2.0 * inset),
            ..Self::card(width, organ.curl.to_radians() as f32, if fold_shows { fold } else { 0.0 }, pixels)
        }
    }

    fn of_mesh(mesh: &GlbMesh, pixels: f32) -> Self {
        let look = |vertex: usize| {
            let uv = (4.0 * Vec2::from(mesh.uvs[vertex])).as_ivec2();
            (
                uv.to_array(),
                (4.0 * mesh.colors[vertex]).as_ivec3().to_array(),
                mesh.normals[vertex].round().as_ivec3().to_array(),
            )
        };
        let cell = mesh.length() * (CELL_PIXELS / pixels).min(WIDEST_CELL);
        let coarse = (pixels < f32::MAX).then(|| simplify(&mesh.positions, &mesh.triangles, cell, look));
        let whole = || Simplified {
            vertices: (0..).zip(mesh.positions.iter().copied()).collect(),
            triangles: mesh.triangles.clone(),
        };
        let Simplified { vertices, triangles } =
            coarse.filter(|coarse| !coarse.triangles.is_empty()).unwrap_or_else(whole);
        let vertex = |&(old, position): &(u32, Vec3)| {
            (position / mesh.length(), mesh.normals[old as usize], mesh.uvs[old as usize])
        };
        Self {
            colors: vertices.iter().map(|&(old, _)| mesh.colors[old as usize]).collect(),
            vertices: vertices.iter().map(vertex).collect(),
            triangles,
            ..Self::default()
        }
    }

    /// The area of one side, less what a `texture` cuts away.
    pub fn covered_area(&self, texture: Option<&Texture>) -> f32 {
        const SAMPLES: u16 = 2048;
        let is_covered = |uvs: [Vec2; 3], index: u16| {
            // These points fill a square evenly, and its far half is folded onto the triangle.
            let point = (f32::from(index) * Vec2::new(0.754_877_7, 0.569_840_3) + 0.5).fract();
            let point = if point.element_sum() > 1.0 { 1.0 - point } else { point };
            let uv = uvs[0] + (uvs[1] - uvs[0]) * point.x + (uvs[2] - uvs[0]) * point.y;
            let cell = usize::from(index).checked_rem(self.cells.len());
            let uv = cell.map_or(uv, |cell| self.cells[cell] + uv * self.cell_size);
            texture.is_none_or(|texture| f32::from(texture.texel(uv)[3]) >= 255.0 * ALPHA_CUTOFF)
        };
        let samples = (usize::from(SAMPLES) / self.triangles.len().div_ceil(16)).max(1) as u16;
        let area = |corners: &[u32; 3]| {
            let vertices @ [a, b, c] = corners.map(|corner| self.vertices[corner as usize]);
            let covered = (0..samples).filter(|&index| is_covered(vertices.map(|vertex| vertex.2.into()), index));
            0.5 * (b.0 - a.0).cross(c.0 - a.0).length() * covered.count() as f32 / f32::from(samples)
        };
        self.triangles.iter().map(area).sum()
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

    fn ellipsoid(width: f32, may_be_round: bool, pixels: f32) -> Self {
        let is_speck = pixels * width.max(1.0) < 10.0;
        let is_round = may_be_round && pixels > 40.0;
        let rows = if is_speck { 2 } else { 4 + 3 * u32::from(is_round) };
        // A flat one is a flower's disc, and is seen face on.
        let sides = if is_speck { 5 } else { (6.0 * width).clamp(if is_round { 12.0 } else { 7.0 }, 20.0) as u32 };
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
