//! What an uprooted tree takes with it, and the ground that it leaves.

use std::f32::consts::TAU;

use glam::{Vec2, Vec3};

use super::ends::End;
use crate::grammar::random::Draws;
use crate::mesh::Surface;
use crate::mesh::vertex::Vertex;

/// The radius of the plate, in radii of the trunk's foot.
const PLATE_RADII: f32 = 6.0;
const SPOKES: usize = 28;
const ROOTS: usize = 80;
/// In sRGB. The mean colour of the bark's texture darkens them.
const LITTER: Vec3 = Vec3::new(88.0, 80.0, 60.0);
const SOIL: Vec3 = Vec3::new(70.0, 61.0, 52.0);
const SUBSOIL: Vec3 = Vec3::new(98.0, 87.0, 73.0);
const ROOT: Vec3 = Vec3::new(122.0, 106.0, 88.0);

/// A ring of the surface: its radius and how far it is out from the end, in radii of the plate, and its colour.
type Ring = (f32, f32, Vec3);

impl End<'_> {
    /// A disc of soil round the foot of the trunk, which is thickest in its middle, with torn roots sticking out.
    pub fn root_plate(&self, surface: &mut Surface) {
        let rings = [
            (0.1, -0.03, LITTER),
            (0.55, 0.0, LITTER),
            (0.95, 0.03, LITTER),
            (1.0, 0.13, SOIL),
            (0.82, 0.25, SOIL),
            (0.6, 0.35, SUBSOIL),
            (0.32, 0.44, SUBSOIL),
            (0.0, 0.47, SUBSOIL),
        ];
        self.revolve(&rings, surface);
        let mut draws = Draws::of_place(self.centre.to_array());
        for _ in 0..ROOTS {
            let [turn, share, length, girth, bend] = [(); 5].map(|()| draws.unit() as f32);
            let (share, length) = (0.9 * share.sqrt(), 0.25 + 0.45 * length * length);
            let start = self.on_plate(turn, share, 0.38 - 0.3 * share * share);
            let middle = self.on_plate(
                turn + 0.02 * (bend - 0.5),
                share * (1.0 + 0.7 * length),
                0.38 - 0.3 * share * share + length * (0.8 - 0.8 * share),
            );
            let tip = self.on_plate(
                turn + 0.09 * (bend - 0.5),
                share * (1.0 + 1.1 * length),
                0.38 - 0.3 * share * share + length * (1.4 - 1.1 * share),
            );
            self.add_root([start, middle, tip], self.radius * (0.04 + 0.26 * girth.powi(4)), surface);
        }
    }

    /// A low wall of soil round a dark floor. A game's ground cannot be dug into.
    pub fn torn_ground(&self, surface: &mut Surface) {
        let rings = [
            (1.15, -0.25, SOIL),
            (0.98, 0.07, SUBSOIL),
            (0.8, 0.05, SOIL),
            (0.55, 0.02, SOIL * 0.6),
            (0.0, 0.01, SOIL * 0.4),
        ];
        self.revolve(&rings, surface);
    }

    /// The point at a share of a whole `turn` round the end, and at this radius and height in radii of the plate.
    fn on_plate(&self, turn: f32, share: f32, rise: f32) -> Vec3 {
        let ((across, up), (sin, cos)) = (self.normal.any_orthonormal_pair(), libm::sincosf(TAU * turn));
        self.centre + ((across * cos + up * sin) * share + self.normal * rise) * (PLATE_RADII * self.radius)
    }

    /// The rings come in the order in which the outside is on the side of the end's normal as they close in.
    fn revolve(&self, rings: &[Ring], surface: &mut Surface) {
        let draws = Draws::of_place(self.centre.to_array());
        let corner = |ring: usize, spoke: usize| {
            let ((share, rise, color), spoke) = (rings[ring], spoke % SPOKES);
            let mut own = draws.at(ring as u64).at(if share > 0.0 { spoke as u64 } else { 0 });
            let [out, up, light] = [(); 3].map(|()| own.unit() as f32 - 0.5);
            let ragged = 1.0 + 0.22 * (draws.at(!(spoke as u64 / 2)).unit() as f32 - 0.5) + 0.1 * out;
            (
                self.on_plate(spoke as f32 / SPOKES as f32, share * ragged, rise + 0.13 * up * share.sqrt()),
                color * (1.0 + 0.55 * light),
            )
        };
        for (ring, spoke) in (1..rings.len()).flat_map(|ring| (0..SPOKES).map(move |spoke| (ring, spoke))) {
            let [a, b, c, d] =
                [corner(ring - 1, spoke), corner(ring - 1, spoke + 1), corner(ring, spoke), corner(ring, spoke + 1)];
            [[a, b, c], [c, b, d]].into_iter().for_each(|face| self.add_face(face, surface));
        }
    }

    fn add_root(&self, [start, middle, tip]: [Vec3; 3], radius: f32, surface: &mut Surface) {
        let (across, up) = (tip - start).normalize_or(self.normal).any_orthonormal_pair();
        let round = [across, up, -across, -up];
        for side in 0..round.len() {
            let [near, far] = [side, (side + 1) % round.len()].map(|side| round[side] * radius);
            let [a, b, c, d] =
                [start + near, start + far, middle + 0.6 * near, middle + 0.6 * far].map(|it| (it, ROOT));
            [[a, b, c], [c, b, d], [c, d, (tip, ROOT)]].into_iter().for_each(|face| self.add_face(face, surface));
        }
    }

    fn add_face(&self, corners @ [(a, _), (b, _), (c, _)]: [(Vec3, Vec3); 3], surface: &mut Surface) {
        let (Some(normal), (across, up)) = ((b - a).cross(c - a).try_normalize(), self.normal.any_orthonormal_pair())
        else {
            return;
        };
        for (position, color) in corners {
            // The bark's texture, several times finer, shows as crumbs of soil.
            let place = (position - self.centre) / self.radius;
            let uv = Vec2::new(place.dot(across), place.dot(up)) + place.dot(self.normal);
            let index = surface.push(Vertex { position, normal, uv, color: color.extend(255.0), ..self.rim[0][0] });
            surface.indices.push(index);
        }
    }
}
