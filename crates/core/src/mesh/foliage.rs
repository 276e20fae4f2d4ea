//! The surfaces of leaves, petals and fruit.

use std::ops::Range;

use glam::Mat3;

use super::outline::{LONG_OUTLINE, Triangulator};
use super::paint::Paint;
use super::surface::{BufferSizes, Surface, Writer};
use super::template::Template;
use crate::job::{Job, Stop, Tally};
use crate::turtle::{Organ, Part, Skeleton};

/// The organs of one part that are all outlines, or all ready-made.
pub(super) struct Foliage<'a> {
    skeleton: &'a Skeleton,
    part: Part,
    template: Option<Template>,
    batches: Vec<(Range<usize>, BufferSizes)>,
}

const KINDS: [(Part, bool); 5] =
    [(Part::Leaf, false), (Part::Leaf, true), (Part::Petal, false), (Part::Petal, true), (Part::Fruit, true)];

fn kind(organ: &Organ) -> (Part, bool) {
    (organ.part, organ.points == 0)
}

/// How many pixels long the organs of `part` are.
fn mean_pixels(skeleton: &Skeleton, part: Part, pixel: f32) -> f32 {
    if pixel == 0.0 {
        return f32::MAX;
    }
    let organs = || skeleton.organs.iter().filter(|organ| organ.part == part);
    organs().map(|organ| organ.reach.length() / pixel).sum::<f32>() / organs().count() as f32
}

impl<'a> Foliage<'a> {
    pub fn plan(skeleton: &'a Skeleton, pixel: f32, job: &Job) -> Result<Vec<Self>, Stop> {
        let size = job.grain.div_ceil(8);
        let ranges =
            || (0..skeleton.organs.len()).step_by(size).map(|first| first..skeleton.organs.len().min(first + size));
        // For each kind: how many organs, how many points, and how many long outlines.
        let counts = job.map(ranges(), |range| {
            let mut counts = [(0, 0, 0); KINDS.len()];
            for organ in &skeleton.organs[range] {
                let (organs, points, long) =
                    &mut counts[KINDS.iter().position(|&known| known == kind(organ)).unwrap_or(0)];
                (*organs, *points) = (*organs + 1, *points + u64::from(organ.points));
                *long += u64::from(organ.points > LONG_OUTLINE);
            }
            Ok(counts)
        })?;
        let present = KINDS.iter().enumerate().filter(|&(index, _)| counts.iter().any(|counts| counts[index].0 > 0));
        let plans = present.map(|(index, &(part, ready_made))| {
            let template =
                ready_made.then(|| Template::new(part, skeleton.settings(), mean_pixels(skeleton, part, pixel)));
            let room = |(organs, points, long): (u64, u64, u64)| match &template {
                Some(template) => BufferSizes {
                    vertices: organs * template.vertices.len() as u64,
                    triangles: organs * template.triangles.len() as u64,
                },
                None => BufferSizes { vertices: points + long, triangles: points - 2 * (organs - long) },
            };
            let batches = ranges()
                .zip(counts.iter().map(|counts| room(counts[index])))
                .filter(|(_, room)| room.vertices > 0)
                .collect();
            Self { skeleton, part, template, batches }
        });
        Ok(plans.collect())
    }

    pub fn room(&self) -> BufferSizes {
        BufferSizes::total(&self.batches)
    }

    pub fn build(&self, paint: &Paint, job: &Job) -> Result<Surface, Stop> {
        let surface = Surface::build(self.part, &self.batches, job, |range, writer| {
            let (mut triangulator, mut tally) = (Triangulator::default(), Tally::new(job));
            let organs = range.clone().zip(&self.skeleton.organs[range.clone()]);
            for (index, organ) in organs.filter(|(_, organ)| kind(organ) == (self.part, self.template.is_some())) {
                let color = paint.organ(index, organ);
                match &self.template {
                    Some(template) => place(template, organ, color, index as u32, writer),
                    None => triangulator.write(
                        organ,
                        &self.skeleton.points[organ.outline()],
                        color,
                        index as u32,
                        writer,
                        &mut tally,
                    )?,
                }
            }
            tally.settle()
        })?;
        Ok(Surface { cutout: self.template.is_some() && self.part != Part::Fruit, ..surface })
    }
}

fn place(template: &Template, organ: &Organ, color: [u8; 4], anchor: u32, writer: &mut Writer) {
    let size = organ.reach.length();
    let heading = organ.reach.normalize_or(glam::Vec3::Y);
    let across = heading.cross(organ.up).try_normalize().unwrap_or_else(|| heading.any_orthonormal_vector());
    let turn = Mat3::from_cols(across, heading, across.cross(heading));
    let vertices = template
        .vertices
        .iter()
        .map(|&(position, normal, uv)| (organ.base + turn * position * size, turn * normal, uv));
    let first = writer.vertices(color, anchor, vertices);
    for (slot, triangle) in writer.triangles(template.triangles.len()).iter_mut().zip(&template.triangles) {
        *slot = triangle.map(|corner| first + corner);
    }
}
