//! The plants and the solids among a script's symbols, with each plant grown once however often it stands.

use std::collections::HashMap;

use glam::{Affine3A, Vec3};

use super::levels::ExportedPlant;
use super::looks::Looks;
use crate::engine::Engine;
use crate::grammar::{Error, Overrides};
use crate::job::Limit;
use crate::mesh::{Geometry, Surface};
use crate::procgen::{Generation, Prop, Solids};
use crate::references;
use crate::turtle::Skeleton;

#[derive(Default)]
pub(crate) struct Scene {
    pub plants: Vec<Skeleton>,
    /// Each with its index among the plants.
    pub places: Vec<(usize, Affine3A)>,
    pub solids: Solids,
}

impl Scene {
    pub fn new(engine: &Engine, generation: &Generation) -> Result<Self, Error> {
        let (mut scene, mut grown, job) = (Self::default(), HashMap::new(), engine.job());
        let mut parts = 0;
        for symbol in generation.symbols() {
            match symbol.prop()? {
                None => continue,
                Some(Prop::Box { position, rotation, size, color }) => {
                    scene.solids.add_box(position, rotation, size, color)
                }
                Some(Prop::Tube { ends, radii, color }) => scene.solids.add_tube(ends, radii, color),
                Some(Prop::Plant { file, position, rotation, scale, seed }) => {
                    let index = *grown.entry((file, seed)).or_insert(scene.plants.len());
                    if index == scene.plants.len() {
                        let blame = |why: &str| symbol.blame(format_args!("`{file}`: {why}"));
                        let grammar = references::open_plant(engine, generation.script.name(), file, blame)?;
                        scene.plants.push(
                            engine
                                .trace(&engine.derive(&grammar.with_overrides(&Overrides::new().with_seed(seed))?)?)?,
                        );
                    }
                    parts += scene.plants[index].segments.len() + scene.plants[index].organs.len();
                    scene.places.push((
                        index,
                        Affine3A::from_scale_rotation_translation(Vec3::splat(scale), rotation, position),
                    ));
                }
            }
            // Each part takes a vertex at the very least.
            let fits = job.limits.check_so_far(Limit::Vertices, (parts + scene.solids.0.positions.len()) as u64);
            job.proceed()
                .and(fits.map_err(Into::into))
                .map_err(|stop| Error::stopped(generation.script.name(), stop, "the scene"))?;
        }
        Ok(scene)
    }

    pub fn is_empty(&self) -> bool {
        self.places.is_empty() && self.solids.0.indices.is_empty()
    }

    pub fn bounds(&self) -> Option<(Vec3, Vec3)> {
        let bounds: Vec<_> = self.plants.iter().map(Skeleton::bounds).collect();
        let corners = self.places.iter().filter_map(|&(plant, place)| Some((bounds[plant]?, place))).flat_map(
            |((min, max), place)| {
                (0..8).map(move |corner| {
                    place.transform_point3(Vec3::select(
                        glam::BVec3::new(corner & 1 > 0, corner & 2 > 0, corner & 4 > 0),
                        max,
                        min,
                    ))
                })
            },
        );
        let points = corners.chain(self.solids.0.positions.iter().map(|&point| point.into()));
        points.map(|point| (point, point)).reduce(|(min, max), (point, _)| (min.min(point), max.max(point)))
    }

    /// All of it in the scene's own space, for the formats that cannot place one mesh twice.
    pub(super) fn flattened(&self, engine: &Engine, name: &str) -> Result<(Geometry, Vec<Looks>), Error> {
        let (mut surfaces, mut all_looks, mut vertices) = (Vec::new(), Vec::new(), 0);
        for (index, plant) in self.plants.iter().enumerate() {
            let (geometry, looks) = ExportedPlant::new(engine, plant.clone(), crate::bake::Meshes::Bare)?.into_full();
            let places = self.places.iter().filter(|(other, _)| *other == index);
            vertices += geometry.vertex_count() as u64 * places.clone().count() as u64;
            engine
                .limits()
                .check_so_far(Limit::Vertices, vertices)
                .map_err(|excess| Error::stopped(name, excess.into(), "the scene"))?;
            all_looks.extend(looks.into_iter().map(|looks| Looks { name: format!("{}_{index}", looks.name), ..looks }));
            surfaces.extend(
                geometry.surfaces.iter().map(|surface| repeated(surface, places.clone().map(|(_, place)| *place))),
            );
        }
        if !self.solids.0.indices.is_empty() {
            surfaces.push(self.solids.0.clone());
            all_looks.push(Looks::plain("solids"));
        }
        Ok((Geometry { surfaces }, all_looks))
    }
}

fn repeated(surface: &Surface, places: impl Iterator<Item = Affine3A>) -> Surface {
    let mut all = surface.emptied();
    for place in places {
        let first = all.positions.len() as u32;
        all.positions.extend(surface.positions.iter().map(|&point| place.transform_point3(point.into()).to_array()));
        all.normals.extend(
            surface
                .normals
                .iter()
                .map(|&normal| place.transform_vector3(normal.into()).normalize_or(Vec3::Y).to_array()),
        );
        all.uvs.extend(&surface.uvs);
        all.colors.extend(&surface.colors);
        all.indices.extend(surface.indices.iter().map(|index| first + index));
    }
    all
}
