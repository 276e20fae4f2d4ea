//! Triangles for an outline, which may be concave, or not quite flat.

use earcut::Earcut;
use glam::{Vec2, Vec3};

use super::surface::Writer;
use crate::job::{Stop, Tally};
use crate::turtle::Organ;

/// An outline of more points than this gets one more vertex, at its centre.
pub(super) const LONG_OUTLINE: u32 = 64;

/// Memory that is kept from one outline to the next.
#[derive(Default)]
pub(super) struct Triangulator {
    flat: Vec<Vec2>,
    triangles: Vec<[u32; 3]>,
    earcut: Earcut<f64>,
    corners: Vec<u32>,
}

impl Triangulator {
    pub fn write(
        &mut self,
        organ: &Organ,
        outline: &[Vec3],
        color: [u8; 4],
        anchor: u32,
        writer: &mut Writer,
        tally: &mut Tally,
    ) -> Result<(), Stop> {
        tally.add(outline.len() as u64)?;
        // In units of its length, so that no size of outline overflows or vanishes.
        let unit = 1.0 / organ.reach.length().max(1e-18);
        let relative = |point: Vec3| (point - outline[0]) * unit;
        let area: Vec3 = outline[1..].windows(2).map(|pair| relative(pair[0]).cross(relative(pair[1]))).sum();
        let normal = if area.length_squared() > 1e-12 { area.normalize() } else { organ.up.normalize_or(Vec3::Z) };
        let along = (organ.reach * unit)
            .reject_from_normalized(normal)
            .try_normalize()
            .unwrap_or_else(|| normal.any_orthonormal_vector());
        let across = along.cross(normal);
        self.flat.clear();
        self.flat
            .extend(outline.iter().map(|&point| Vec2::new(relative(point).dot(across), relative(point).dot(along))));

        let (min, max) =
            self.flat.iter().fold((Vec2::ZERO, Vec2::ZERO), |(min, max), &point| (min.min(point), max.max(point)));
        let to_uv = (max - min).max(Vec2::splat(1e-9)).recip();
        let vertices = outline.iter().zip(&self.flat).map(|(&point, &flat)| {
            let uv = (flat - min) * to_uv;
            (point, normal, [uv.x, 1.0 - uv.y])
        });
        let first = writer.vertices(color, anchor, vertices);

        let is_long = outline.len() > LONG_OUTLINE as usize;
        let centre = if is_long { self.flat.iter().sum::<Vec2>() / outline.len() as f32 } else { Vec2::ZERO };
        if is_long {
            let (point, uv) = (
                outline[0] + outline.iter().map(|&point| point - outline[0]).sum::<Vec3>() / outline.len() as f32,
                (centre - min) * to_uv,
            );
            writer.vertices(color, anchor, [(point, normal, [uv.x, 1.0 - uv.y])].into_iter());
        }

        if !(self.fan() || self.ladder() || (is_long && self.wheel(centre))) {
            // Ear clipping can take the square of the number of points, and cannot be interrupted.
            tally.add((outline.len() as u64).pow(2) / 4)?;
            self.clip_ears();
        }
        self.triangles.truncate(outline.len() - if is_long { 0 } else { 2 });
        for (slot, triangle) in writer.triangles(self.triangles.len()).iter_mut().zip(&self.triangles) {
            *slot = triangle.map(|corner| first + corner);
        }
        Ok(())
    }

    /// Most outlines can be seen whole from their base. Gives whether this one can.
    fn fan(&mut self) -> bool {
        self.triangles.clear();
        let mut crossings = 0;
        for (corner, pair) in (1..).zip(self.flat[1..].windows(2)) {
            let (a, b) = (pair[0], pair[1]);
            let (area, sliver) = (a.perp_dot(b), 1e-4 * (b - a).length_squared().min(a.length_squared()));
            crossings += u32::from((a.x > 0.0) != (b.x > 0.0));
            if area < -sliver {
                return false;
            }
            if area > sliver {
                self.triangles.push([0, corner, corner + 1]);
            }
        }
        crossings <= 1
    }

    /// Pairs the two sides of a long outline off, rung by rung, as a leaf's margins allow.
    fn ladder(&mut self) -> bool {
        self.triangles.clear();
        let (mut right, mut left) = (0, self.flat.len() as u32 - 1);
        let at = |corner: u32| self.flat[corner as usize];
        while right + 1 < left {
            let triangle =
                if at(right + 1).y <= at(left - 1).y { [left, right, right + 1] } else { [left, right, left - 1] };
            let rises = |from: u32, to: u32| at(to).y >= at(from).y;
            let is_right = triangle[2] == right + 1;
            if area(&self.flat, triangle) <= 0.0 || !rises(if is_right { right } else { left }, triangle[2]) {
                return false;
            }
            self.triangles.push(triangle);
            if is_right { right += 1 } else { left -= 1 }
        }
        true
    }

    /// Spokes from the centre, for a flower or a toothed disc. Gives whether all of it can be seen from there.
    fn wheel(&mut self, centre: Vec2) -> bool {
        let count = self.flat.len() as u32;
        self.triangles.clear();
        // Turns round the centre are counted on a line well away from where the outline closes.
        let seam = (self.flat[0] - centre).perp().as_dvec2();
        let (mut covered, mut overlap, mut crossings) = (0.0, 0.0, 0);
        for (from, to) in (0..count).map(|corner| (corner, (corner + 1) % count)) {
            let [a, b] = [from, to].map(|corner| (self.flat[corner as usize] - centre).as_dvec2());
            crossings += u32::from((a.perp_dot(seam) > 0.0) != (b.perp_dot(seam) > 0.0));
            if a.perp_dot(b) > 0.0 {
                covered += a.perp_dot(b);
                self.triangles.push([count, from, to]);
            } else if to == 0 {
                overlap = -a.perp_dot(b);
            } else {
                return false;
            }
        }
        // After many turns, rounding makes an outline end a little past its start.
        overlap <= 0.005 * covered && crossings == 2
    }

    fn clip_ears(&mut self) {
        self.earcut.earcut(self.flat.iter().map(|point| point.as_dvec2().to_array()), &[], &mut self.corners);
        self.triangles.clear();
        for &[a, b, c] in self.corners.as_chunks().0 {
            let area = area(&self.flat, [a, b, c]);
            if area != 0.0 {
                self.triangles.push(if area > 0.0 { [a, b, c] } else { [a, c, b] });
            }
        }
    }
}

fn area(flat: &[Vec2], triangle: [u32; 3]) -> f32 {
    let [a, b, c] = triangle.map(|corner| flat[corner as usize]);
    (b - a).perp_dot(c - a)
}
