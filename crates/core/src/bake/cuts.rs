//! The meshes of what a cut leaves of a plant, and of what it takes off.

use std::collections::HashMap;
use std::sync::OnceLock;

use glam::Vec3;

use super::vertices::{Vertices, joints};
use super::{BakedMesh, BakedPlant};
use crate::grammar::Error;
use crate::job::{Job, Stop};
use crate::mesh::{Purpose, Surface, surfaces};
use crate::sway::pose::Pose;
use crate::sway::poser::Poser;
use crate::turtle::Part;
use crate::wood::clip::clip;
use crate::wood::portion::Portion;

/// What a host keeps of a grown plant's mesh once that is on the GPU, so that it can be cut later.
pub struct CutSource(Source);

enum Source {
    /// The full plant can be meshed again, so only its shade is kept, with the index of its surface.
    Full(usize, Vec<[i8; 4]>),
    /// A coarser surface, with each vertex's index into the rig.
    Coarse(Surface, Vec<u32>),
}

/// The full meshes of one plant, which the first cut that needs them makes. Cuts that come close together share them.
#[derive(Default)]
pub struct FullSurfaces(OnceLock<Vec<Surface>>);

impl BakedPlant {
    /// What is kept of one of its meshes.
    pub fn cut_source(&self, BakedMesh { levels, material, surface, joints }: BakedMesh) -> CutSource {
        let is_full = levels.start == 0 && self.skeleton.settings().budget().is_none();
        // The full plant's surfaces have the first materials, in their own order.
        CutSource(if is_full { Source::Full(material, surface.shading) } else { Source::Coarse(surface, joints) })
    }

    /// What a `portion` has of each of the meshes in `sources`, with the number that it came with. Meshes of which it
    /// has nothing are left out. With a `poser`, the vertices are moved to that pose.
    pub fn cut_meshes<'a>(
        &self,
        sources: impl Iterator<Item = (usize, &'a CutSource)> + Clone,
        full: &FullSurfaces,
        portion: &Portion,
        mut poser: Option<&mut Poser>,
    ) -> Result<Vec<(usize, Vertices)>, Error> {
        let cut_all = |job: &Job| -> Result<_, Stop> {
            let mut meshes = Vec::new();
            for (number, CutSource(source)) in sources.clone() {
                let mut kept = match source {
                    Source::Full(index, _) => {
                        let all = self.full_surfaces(sources.clone().map(|(_, source)| source), full, job)?;
                        // Only a forged entry of a cache can fail this.
                        let is_whole = |surface: &&Surface| surface.positions.len() == surface.shading.len();
                        let Some(surface) = all.get(*index).filter(is_whole) else { continue };
                        clip(surface, self.wood(), portion)
                    }
                    Source::Coarse(surface, _) => clip(surface, self.wood(), portion),
                };
                if kept.indices.is_empty() {
                    continue;
                }
                if let Some(poser) = &mut poser {
                    bake_pose(&mut kept, poser);
                }
                let joints = match source {
                    Source::Full(..) => joints(&kept, kept.part, &self.rig, job)?,
                    // Each level has its own copies of the nodes.
                    Source::Coarse(surface, joints) => {
                        let by_anchor: HashMap<_, _, foldhash::fast::FixedState> =
                            surface.anchors.iter().zip(joints).collect();
                        kept.anchors.iter().map(|anchor| *by_anchor[anchor]).collect()
                    }
                };
                meshes.push((number, self.vertices_of(kept, joints, job)?));
            }
            Ok(meshes)
        };
        Job::unbounded(cut_all).map_err(|stop| self.skeleton.origin.explain(stop, "a cut plant's mesh", "steps", ""))
    }

    fn full_surfaces<'a, 'b>(
        &self,
        sources: impl Iterator<Item = &'a CutSource>,
        FullSurfaces(shared): &'b FullSurfaces,
        job: &Job,
    ) -> Result<&'b [Surface], Stop> {
        if let Some(known) = shared.get() {
            return Ok(known);
        }
        let mut all = surfaces(&self.skeleton, &self.axes, Purpose::IN_SCENE, job)?.surfaces;
        for CutSource(source) in sources {
            if let Source::Full(index, shading) = source
                && let Some(surface) = all.get_mut(*index)
            {
                surface.shading.clone_from(shading);
            }
        }
        Ok(shared.get_or_init(|| all))
    }
}

fn bake_pose(surface: &mut Surface, poser: &mut Poser) {
    let mut last: Option<(u32, Pose)> = None;
    for ((position, normal), &anchor) in surface.positions.iter_mut().zip(&mut surface.normals).zip(&surface.anchors) {
        let pose =
            || (anchor, if surface.part == Part::Bark { poser.wood(anchor) } else { poser.organ(anchor as usize) });
        let (_, pose) = last.insert(last.filter(|last| last.0 == anchor).unwrap_or_else(pose));
        (*position, *normal) = (pose.carry((*position).into()).into(), (pose.turn * Vec3::from(*normal)).into());
    }
}
