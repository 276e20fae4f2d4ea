//! A plant's meshes with the attributes that its shaders read.

use super::{BakedMesh, BakedPlant};
use crate::engine::Engine;
use crate::grammar::Error;
use crate::job::{Job, Stop};
use crate::mesh::Surface;
use crate::mesh::falling::Falling;
use crate::mesh::paint::LINEAR;
use crate::sway::rig::Rig;
use crate::turtle::{Organ, Part};
use crate::wood::portion::Portion;

/// One indexed list of triangles, ready for a GPU.
pub struct Vertices {
    /// Each vertex's position.
    pub positions: Vec<[f32; 3]>,
    /// Each vertex's normal.
    pub normals: Vec<[f32; 3]>,
    /// Each vertex's tangent. Only bark has them, and organs with a normal map.
    pub tangents: Option<Vec<[f32; 4]>>,
    /// Each vertex's texture coordinates.
    pub uvs: Vec<[f32; 2]>,
    /// Each vertex's colour, in linear light.
    pub colors: Vec<[f32; 4]>,
    /// Each vertex's way out of the crown, and its share of the sky's light.
    pub crown: Vec<[i8; 4]>,
    /// Each vertex's index into the rig.
    pub joints: Vec<u32>,
    /// Three to a triangle.
    pub indices: Vec<u32>,
}

impl BakedPlant {
    /// The vertices of one of the meshes of a plant that a grammar has grown.
    pub fn vertices(&self, engine: &Engine, mesh: &BakedMesh) -> Result<Vertices, Error> {
        self.vertices_of(mesh.surface.clone(), mesh.joints.clone(), &engine.job())
            .map_err(|stop| self.skeleton.origin.explain(stop, "the mesh", "steps", ""))
    }

    /// Single organs for a shader to drop, from the whole plant or from what is `left` of it. Each mesh comes with the
    /// kind of organ whose material it takes, or with 0 if it is plain leaves that have no picture.
    pub fn falling_organs(&self, left: Option<&Portion>) -> Vec<(u8, Vertices)> {
        let is_on_plant = |organ: &Organ| left.is_none_or(|left| left.has_organ(self.anatomy(), organ));
        let falling = Falling { skeleton: &self.skeleton, twig_colors: &self.twig_colors, is_on_plant: &is_on_plant };
        let meshes = Job::unbounded(|job| -> Result<_, Stop> {
            let with_joints = |surface: Surface| {
                let (kind, joints) = (surface.kind, joints(&surface, surface.part, &self.rig, job)?);
                Ok((kind, self.vertices_of(surface, joints, job)?))
            };
            falling.surfaces(job)?.into_iter().map(with_joints).collect()
        });
        meshes.unwrap_or_default()
    }

    /// Each vertex's tangent, if the surface may have a normal map.
    pub(crate) fn tangents(&self, surface: &Surface, job: &Job) -> Result<Option<Vec<[f32; 4]>>, Stop> {
        if surface.part == Part::Bark {
            let tangent = |vertex| surface.tangent(vertex, &self.skeleton, &self.axes);
            return for_each_vertex(surface.positions.len(), job, tangent).map(Some);
        }
        let organ = self.skeleton.settings().organ(surface.kind);
        Ok(organ.filter(|organ| organ.is_twig() || organ.files.has_normal_map()).map(|_| surface.tangents_by_uvs()))
    }

    pub(super) fn vertices_of(&self, surface: Surface, joints: Vec<u32>, job: &Job) -> Result<Vertices, Stop> {
        let (count, linear) = (surface.positions.len(), &*LINEAR);
        let tangents = self.tangents(&surface, job)?;
        let colors =
            for_each_vertex(count, job, |vertex| surface.colors[vertex].map(|byte| linear[usize::from(byte)]))?;
        let Surface { positions, normals, uvs, indices, shading, .. } = surface;
        Ok(Vertices { positions, normals, tangents, uvs, colors, crown: shading, joints, indices })
    }
}

/// Each vertex's index into the full plant's rig. Its anchors are those of this `part`.
pub(super) fn joints(surface: &Surface, part: Part, rig: &Rig, job: &Job) -> Result<Vec<u32>, Stop> {
    for_each_vertex(surface.anchors.len(), job, |vertex| rig.index(part, surface.anchors[vertex]))
}

fn for_each_vertex<T: bytemuck::Zeroable + Send>(
    count: usize,
    job: &Job,
    item: impl Fn(usize) -> T + Sync,
) -> Result<Vec<T>, Stop> {
    let mut items = job.zeroed(count)?;
    job.map(job.chunks(count).zip(items.chunks_mut(job.grain)), |(range, slots)| {
        range.zip(slots).for_each(|(index, slot)| *slot = item(index));
        Ok(())
    })?;
    Ok(items)
}
