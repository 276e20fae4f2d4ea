//! The twigs of a card's picture as meshes with real leaves, which take a card's place from close by.

use glam::{Vec2, Vec3, Vec4};

use super::{GrownTwig, Twig};
use crate::bake::Baker;
use crate::engine::Engine;
use crate::grammar::Error;
use crate::mesh::Surface;
use crate::mesh::paint::{color_bytes, linear_color};
use crate::mesh::template::onto_card;
use crate::mesh::texture::mip::Sampler;
use crate::mesh::texture::{Maps, Texture};
use crate::turtle::Part;

/// The side of the picture of each kind of the twig's own organs, in texels.
const CELL: usize = 256;
/// A vein that is lighter than its blade by all of white lies so many texels deep.
const VEIN_DEPTH: f32 = 7.0;

impl Twig<'_> {
    /// Its meshes, and one texture for all that is on them.
    pub(in crate::bake) async fn solid(&self, baker: &Baker, engine: &Engine) -> Result<Maps, Error> {
        let twigs = self.grow_all(engine).await?;
        let pictures = self.pictures(baker, engine, &twigs).await?;
        let grid = (1..).map(|power| 1 << power).find(|grid| grid * grid >= pictures.len()).unwrap_or(2);
        let mesh = |GrownTwig { geometry, card, .. }: &GrownTwig| {
            let mut mesh = Surface { double_sided: true, cutout: true, ..Surface::empty(Part::Leaf) };
            for surface in &geometry.surfaces {
                let cell = pictures.iter().position(|(known, _)| *known == (surface.part, surface.kind)).unwrap_or(0);
                let corner = Vec2::new((cell % grid) as f32, (cell / grid) as f32);
                // Bark repeats, which a cell cannot, and is too thin here to show more than its mean colour.
                let bark = pictures[cell].1.as_ref().filter(|_| surface.part == Part::Bark);
                let (tint, first) = (bark.map(|it| it.texture.mean_color()), mesh.positions.len() as u32);
                for index in 0..surface.positions.len() {
                    let mut vertex = surface.vertex(index);
                    let (on_card, turn) = onto_card(self.organ, vertex.position.truncate() / card.y);
                    let depth = turn * Vec3::Z * (vertex.position.z / card.y);
                    let inside = if surface.part == Part::Bark { Vec2::splat(0.5) } else { vertex.uv };
                    let color = color_bytes(linear_color(surface.colors[index]) * tint.unwrap_or(Vec3::ONE));
                    (vertex.position, vertex.normal) = (on_card + depth, turn * vertex.normal);
                    vertex.uv = (corner + inside.clamp(Vec2::splat(0.002), Vec2::splat(0.998))) / grid as f32;
                    vertex.color = color.map(f32::from).into();
                    // In place of its shade, each vertex has the way from its card.
                    vertex.shading = Some((127.0 * depth).round().extend(0.0).to_array().map(|part| part as i8));
                    mesh.push(vertex);
                }
                mesh.indices.extend(surface.indices.iter().map(|index| first + index));
            }
            mesh
        };
        let cells = pictures.iter().map(|((part, _), picture)| picture.as_ref().filter(|_| *part != Part::Bark));
        Ok(Maps { twigs: twigs.iter().map(mesh).collect(), ..atlas(&Vec::from_iter(cells), grid) })
    }
}

/// The pictures in a square `grid`, with white for those that are missing, and their veins as a normal map.
fn atlas(pictures: &[Option<&Sampler>], grid: usize) -> Maps {
    let side = grid * CELL;
    let texel = |x: usize, y: usize| {
        let Some(picture) = pictures.get(y / CELL * grid + x / CELL) else { return Vec4::ONE.with_w(0.0) };
        let uv = (Vec2::new((x % CELL) as f32, (y % CELL) as f32) + 0.5) / CELL as f32;
        let at_our_size =
            |picture: &Sampler| picture.mip((picture.texture.size / CELL as u32).max(1).ilog2()).texel(uv);
        picture.map_or(Vec4::ONE, |picture| Vec4::from(at_our_size(picture).map(f32::from)) / 255.0)
    };
    let colors = Vec::from_iter((0..side * side).map(|at| texel(at % side, at / side)));
    let normal = |at: usize| {
        let height = |step: usize| -VEIN_DEPTH * colors[(at + step) % colors.len()].y;
        let slope = 0.5 * Vec2::new(height(colors.len() - 1) - height(1), height(side) - height(colors.len() - side));
        (0.5 + 0.5 * slope.extend(1.0).normalize()).extend(1.0)
    };
    let normals = Texture::new(side, (0..side * side).map(normal).collect());
    Maps { normals: Some(normals), ..Maps::of_color(Texture::new(side, colors)) }
}
