//! The height of the ground.

use std::sync::{Arc, OnceLock};

use glam::{DVec2, Vec2, Vec3, Vec3Swizzles};

use super::changes::Changes;
use super::maps::Map;

/// What gives the height under a forest.
#[derive(Clone, Default)]
pub enum Ground {
    /// Level ground, at a height of 0.
    #[default]
    Flat,
    /// With the heights of black and of white.
    Image(Arc<Map>, [f64; 2]),
    /// The top of a mesh.
    Mesh(Arc<Triangles>),
    /// A game's function of X and Z.
    Function(Arc<dyn Fn(Vec2) -> Option<f32> + Send + Sync>),
    /// Other ground, where a game may have raised or levelled it.
    Changed(Arc<Ground>, Arc<Changes>),
}

impl Ground {
    /// `None` where there is no ground.
    pub fn height(&self, at: DVec2) -> Option<f64> {
        match self {
            Self::Flat => Some(0.0),
            Self::Image(map, [black, white]) => Some(black + (white - black) * map.at(at)?),
            Self::Mesh(triangles) => triangles.height(at.as_vec2()).map(f64::from),
            Self::Function(height) => height(at.as_vec2()).map(f64::from),
            Self::Changed(before, changes) => Some(changes.height(at, before.height(at)?)),
        }
        .filter(|height| height.is_finite())
    }

    /// Whether its heights come from a game's function.
    pub fn is_the_games(&self) -> bool {
        match self {
            Self::Changed(before, _) => before.is_the_games(),
            other => matches!(other, Self::Function(_)),
        }
    }

    /// In degrees, at a point of this `height`. It is measured over a `span` round the point, or else just ahead of it.
    pub(super) fn slope(&self, at: DVec2, height: f64, span: Option<f64>) -> f64 {
        let over_span = |span: f64| {
            let rise = |step: DVec2| match [at + step, at - step].map(|at| self.height(at)) {
                [Some(ahead), Some(behind)] => ahead - behind,
                [ahead, behind] => 2.0 * (ahead.unwrap_or(height) - behind.unwrap_or(height)),
            };
            DVec2::new(rise(0.5 * span * DVec2::X), rise(0.5 * span * DVec2::Y)) / span
        };
        libm::atan(span.map_or_else(|| self.gradient(at, height), over_span).length()).to_degrees()
    }

    /// How much it rises in a unit of X and of Z.
    pub(crate) fn gradient(&self, at: DVec2, height: f64) -> DVec2 {
        const STEP: f64 = 0.25;
        let rise = |step: DVec2| {
            let ahead = self.height(at + step).map(|ahead| ahead - height);
            ahead.or_else(|| Some(height - self.height(at - step)?)).unwrap_or(0.0)
        };
        DVec2::new(rise(STEP * DVec2::X), rise(STEP * DVec2::Y)) / STEP
    }
}

/// A mesh, as seen from above.
pub struct Triangles {
    points: Vec<[f32; 3]>,
    indices: Vec<u32>,
    /// Made by the first worker that asks.
    grid: OnceLock<Grid>,
}

struct Grid {
    min: Vec2,
    cells_per_unit: Vec2,
    side: usize,
    /// The triangles whose bounds touch each cell.
    cells: Vec<Vec<u32>>,
}

impl Grid {
    fn cell(&self, at: Vec2) -> [usize; 2] {
        ((at - self.min) * self.cells_per_unit).to_array().map(|cell| (cell as usize).min(self.side - 1))
    }
}

impl Triangles {
    /// Takes a mesh's positions, and three indices for each triangle.
    pub fn new(points: Vec<[f32; 3]>, indices: Vec<u32>) -> Self {
        Self { points, indices, grid: OnceLock::new() }
    }

    fn corners(&self, triangle: usize) -> Option<[Vec3; 3]> {
        let corner = |corner: usize| Some(Vec3::from(*self.points.get(self.indices[3 * triangle + corner] as usize)?));
        Some([corner(0)?, corner(1)?, corner(2)?])
    }

    fn make_grid(&self) -> Grid {
        let count = self.indices.len() / 3;
        let points = || self.points.iter().map(|&point| Vec3::from(point).xz()).filter(|point| point.is_finite());
        let (min, max) = (points().fold(Vec2::MAX, Vec2::min), points().fold(Vec2::MIN, Vec2::max));
        let mut side = (count / 4).isqrt().max(1);
        loop {
            let mut grid = Grid { min, cells_per_unit: side as f32 / (max - min), side, cells: Vec::new() };
            let span = |grid: &Grid, triangle: usize| {
                let [a, b, c] = self.corners(triangle).unwrap_or_default().map(Vec3::xz);
                [a.min(b).min(c), a.max(b).max(c)].map(|corner| grid.cell(corner))
            };
            let spans = (0..count).map(|triangle| span(&grid, triangle));
            // Long, thin triangles would each be in most cells of a fine grid.
            if spans.map(|[from, to]| (to[0] + 1 - from[0]) * (to[1] + 1 - from[1])).sum::<usize>() > 16 * count {
                side = side.div_ceil(2);
                continue;
            }
            grid.cells.resize(side * side, Vec::new());
            for triangle in 0..count {
                let [from, to] = span(&grid, triangle);
                for row in from[1]..=to[1] {
                    grid.cells[row * side..][from[0]..=to[0]].iter_mut().for_each(|cell| cell.push(triangle as u32));
                }
            }
            return grid;
        }
    }

    /// The highest, where there are several.
    fn height(&self, at: Vec2) -> Option<f32> {
        let grid = self.grid.get_or_init(|| self.make_grid());
        let [column, row] = grid.cell(at);
        let height = |&triangle: &u32| {
            let [a, b, c] = self.corners(triangle as usize)?;
            let (to_b, to_c, to_point) = (b.xz() - a.xz(), c.xz() - a.xz(), at - a.xz());
            let shares = Vec2::new(to_point.perp_dot(to_c), to_b.perp_dot(to_point)) / to_b.perp_dot(to_c);
            let is_inside = shares.x >= -1e-5 && shares.y >= -1e-5 && shares.x + shares.y <= 1.0 + 1e-5;
            is_inside.then_some(a.y + (b.y - a.y) * shares.x + (c.y - a.y) * shares.y)
        };
        grid.cells[row * grid.side + column].iter().filter_map(height).reduce(f32::max)
    }
}
