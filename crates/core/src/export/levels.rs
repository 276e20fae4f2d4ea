//! A baked plant as meshes and picture files, for an engine that has none of our shaders.

use super::looks::{Looks, Picture, named_files, png_of};
use crate::bake::{BakedPlant, Baker, Meshes, Parts};
use crate::engine::Engine;
use crate::grammar::Error;
use crate::job::without_pauses;
use crate::mesh::crown::Shading;
use crate::mesh::levels::LevelSet;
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
    /// With levels, it is the plant as it stands in a scene, two coarser meshes, and the impostor.
    pub fn new(engine: &Engine, skeleton: Skeleton, has_levels: bool) -> Result<Self, Error> {
        let read = |part| named_files(engine, &skeleton, part);
        let files = [Part::Bark, Part::Leaf, Part::Petal, Part::Fruit].map(read);
        let colors = [Part::Bark, Part::Leaf, Part::Petal].into_iter().filter(|_| has_levels).filter_map(|part| {
            let [color, _] = files[part as usize].as_ref().ok()?;
            Some((part, color.as_ref().map(|Picture { bytes, .. }| bytes.clone())?))
        });
        let meshes = if has_levels { Meshes::InScene(Some(LevelSet::Single)) } else { Meshes::Bare };
        let parts = Parts { rig: false, meshes, textures: true };
        let mut baked = without_pauses(Baker::default().bake_skeleton(engine, skeleton, parts, &colors.collect()))?;

        // Only a file that some mesh shows has to be readable.
        let materials = std::mem::take(&mut baked.materials).into_iter();
        let looks = materials.map(|material| files[material.part as usize].clone().map(|own| Looks::of(material, own)));
        let mut looks = looks.collect::<Result<Vec<_>, _>>()?;
        let mut levels = vec![Level::new(); baked.impostor.as_ref().map_or(1, |(index, _)| usize::from(*index))];
        for mut mesh in std::mem::take(&mut baked.meshes) {
            for (color, &shading) in mesh.surface.colors.iter_mut().zip(&mesh.surface.shading) {
                *color = darkened(*color, Shading::brightness(Shading::from_bytes(shading).0.w));
            }
            levels[usize::from(mesh.levels.start)].push((mesh.surface, mesh.material));
        }
        if let Some((_, impostor)) = baked.impostor.take() {
            let (surface, picture) = impostor.crossed_cards();
            levels.push(vec![(surface, looks.len())]);
            looks.push(Looks::cards("impostor", png_of([ATLAS_SIZE[0] / 2, ATLAS_SIZE[1]], &picture)));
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
