//! A baked plant as meshes and picture files, for an engine that has none of our shaders.

use glam::Vec3;

use super::looks::{Looks, Picture, fill_background, named_files, png_of};
use super::tint::move_color;
use crate::bake::{BakedPlant, Baker, Meshes, Parts};
use crate::engine::Engine;
use crate::grammar::Error;
use crate::job::without_pauses;
use crate::mesh::crown::Shading;
use crate::mesh::levels::impostor::ATLAS_SIZE;
use crate::mesh::paint::darkened;
use crate::mesh::{Geometry, Surface};
use crate::turtle::{Part, Skeleton};

/// Surfaces, each with the index of its looks.
pub(super) type Level = Vec<(Surface, usize)>;

pub(super) struct ExportedPlant {
    /// Its meshes, its materials and its impostor have been taken out.
    pub baked: BakedPlant,
    /// There is at least the full plant's. The impostor's vertices have no anchors.
    pub levels: Vec<Level>,
    pub looks: Vec<Looks>,
}

impl ExportedPlant {
    /// With levels, it is the full plant, two coarser meshes, and the impostor.
    pub fn new(engine: &Engine, skeleton: Skeleton, meshes: Meshes) -> Result<Self, Error> {
        let parts = Parts { rig: false, meshes, textures: true };
        let read = |part| named_files(engine, &skeleton, part);
        let files = [Part::Bark, Part::Leaf, Part::Petal, Part::Fruit].map(read);
        let colors =
            [Part::Bark, Part::Leaf, Part::Petal].into_iter().filter(|_| parts.levels().is_some()).filter_map(|part| {
                let [color, _] = files[part as usize].as_ref().ok()?;
                Some((part, color.as_ref().map(|Picture { bytes, .. }| bytes.clone())?))
            });
        let mut baked = without_pauses(Baker::default().bake_skeleton(engine, skeleton, parts, &colors.collect()))?;

        // Only a file that some mesh shows has to be readable.
        let materials = std::mem::take(&mut baked.materials).into_iter();
        let looks = materials.map(|material| {
            files[material.part as usize].clone().map(|own| Looks::of(material, own, baked.skeleton.settings()))
        });
        let mut looks = looks.collect::<Result<Vec<_>, _>>()?;
        let mut levels = vec![Level::new(); baked.impostor.as_ref().map_or(1, |(index, _)| usize::from(*index))];
        for mut mesh in std::mem::take(&mut baked.meshes) {
            shade_as_a_crown(&mut mesh.surface);
            levels[usize::from(mesh.levels.start)].push((mesh.surface, mesh.material));
        }
        if let Some((_, impostor)) = baked.impostor.take() {
            let (surface, mut picture) = impostor.crossed_cards();
            fill_background(&mut picture);
            levels.push(vec![(surface, looks.len())]);
            looks.push(Looks::cards("impostor", png_of([ATLAS_SIZE[0] / 2, ATLAS_SIZE[1]], &picture)));
        }
        for (index, looks) in looks.iter_mut().enumerate() {
            let surfaces = levels.iter_mut().flatten().filter(|(_, other)| *other == index);
            move_color(&mut Vec::from_iter(surfaces.map(|(surface, _)| surface)), looks, engine.limits());
        }
        Ok(Self { baked, levels, looks })
    }

    /// The full plant, with the looks of each of its surfaces.
    pub fn into_full(mut self) -> (Geometry, Vec<Looks>) {
        (
            Geometry { surfaces: self.levels.swap_remove(0).into_iter().map(|(surface, _)| surface).collect() },
            self.looks,
        )
    }
}

/// Does to the colours and the normals what our shader would.
fn shade_as_a_crown(surface: &mut Surface) {
    let is_bent = surface.double_sided && surface.part != Part::Bark;
    for (index, shading) in surface.shading.iter().copied().map(Shading::from_bytes).enumerate() {
        surface.colors[index] = darkened(surface.colors[index], Shading::brightness(shading.0.w));
        if is_bent {
            let own = Vec3::from(surface.normals[index]);
            surface.normals[index] = shading.bend(if own.dot(shading.0.truncate()) < 0.0 { -own } else { own }).into();
        }
    }
    // Other engines turn the normal of a back face round, so each leaf must have its front outward.
    for triangle in surface.indices.as_chunks_mut::<3>().0.iter_mut().filter(|_| is_bent) {
        let [a, b, c] = triangle.map(|corner| Vec3::from(surface.positions[corner as usize]));
        let normal: Vec3 = triangle.iter().map(|&corner| Vec3::from(surface.normals[corner as usize])).sum();
        if (b - a).cross(c - a).dot(normal) < 0.0 {
            triangle.swap(1, 2);
        }
    }
}
