//! The surfaces of leaves, petals and fruit.

use std::ops::Range;

use glam::Vec2;

use super::Purpose;
use super::outline::{LONG_OUTLINE, Triangulator};
use super::paint::{Paint, color_bytes, linear_color};
use super::surface::{BufferSizes, Surface, Writer};
use super::template::Template;
use crate::grammar::organs::{LEAF, MOST_NAMED_KINDS, NO_KIND, OrganKind};
use crate::job::{Job, Stop, Tally};
use crate::turtle::{Organ, Part, Skeleton};

/// The outlines of one part, or the organs of one kind.
pub(super) struct Foliage<'a> {
    skeleton: &'a Skeleton,
    part: Part,
    kind: OrganKind,
    template: Option<Template>,
    batches: Vec<(Range<usize>, BufferSizes)>,
}

/// The most surfaces of organs: outlines of leaves and of petals, and each kind.
const SLOTS: usize = 5 + MOST_NAMED_KINDS;

/// A plant in a scene can afford more triangles for each of so many organs.
const FEW_ORGANS: u64 = 64;

/// The place of an organ's surface among the others.
#[inline]
fn slot(part: Part, kind: OrganKind) -> usize {
    match (kind, part) {
        (NO_KIND, Part::Leaf) => 0,
        (LEAF, _) => 1,
        (NO_KIND, _) => 2,
        _ => usize::from(kind) + 1,
    }
}

/// How many pixels long the organs of a kind are.
fn mean_pixels(skeleton: &Skeleton, kind: OrganKind, pixel: f32) -> f32 {
    if pixel == 0.0 {
        return f32::MAX;
    }
    let organs = || skeleton.organs.iter().filter(|organ| organ.kind == kind);
    organs().map(|organ| organ.reach.length() / pixel).sum::<f32>() / organs().count() as f32
}

impl<'a> Foliage<'a> {
    pub fn plan(skeleton: &'a Skeleton, Purpose { pixel, is_in_scene }: Purpose, job: &Job) -> Result<Vec<Self>, Stop> {
        let size = job.grain.div_ceil(8);
        let ranges =
            || (0..skeleton.organs.len()).step_by(size).map(|first| first..skeleton.organs.len().min(first + size));
        // For each slot: how many organs, how many points, and how many long outlines.
        let counts = job.map(ranges(), |range| {
            let mut counts = [(0, 0, 0); SLOTS];
            for organ in &skeleton.organs[range] {
                let (organs, points, long) = &mut counts[slot(organ.part, organ.kind)];
                (*organs, *points) = (*organs + 1, *points + u64::from(organ.points));
                *long += u64::from(organ.points > LONG_OUTLINE);
            }
            Ok(counts)
        })?;
        let first_in = |index: usize| {
            let (range, _) = ranges().zip(&counts).find(|(_, counts)| counts[index].0 > 0)?;
            Some((index, skeleton.organs[range].iter().find(|organ| slot(organ.part, organ.kind) == index)?))
        };
        let plans = (0..SLOTS).filter_map(first_in).map(|(index, &Organ { part, kind, .. })| {
            let are_few = is_in_scene && counts.iter().map(|counts| counts[index].0).sum::<u64>() <= FEW_ORGANS;
            let template = |organ| Template::new(organ, mean_pixels(skeleton, kind, pixel), are_few);
            let template = skeleton.settings().organ(kind).map(template);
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
            Self { skeleton, part, kind, template, batches }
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
            for (index, organ) in organs.filter(|(_, organ)| (organ.part, organ.kind) == (self.part, self.kind)) {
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
        let organ = self.skeleton.settings().organ(self.kind);
        let mesh = organ.filter(|organ| !organ.is_twig()).and_then(|organ| organ.files.mesh.as_ref());
        Ok(Surface {
            kind: self.kind,
            cutout: organ.is_some_and(|organ| organ.is_cut_out()),
            double_sided: mesh.map_or(organ.is_none_or(|organ| organ.is_card()), |mesh| mesh.is_double_sided),
            ..surface
        })
    }
}

pub(super) fn place(template: &Template, organ: &Organ, color: [u8; 4], anchor: u32, writer: &mut Writer) {
    let (size, turn) = (organ.reach.length(), organ.frame());
    let cell = (!template.cells.is_empty()).then(|| template.cells[organ.cell(template.cells.len())]);
    let vertices = template.vertices.iter().map(|&(position, normal, uv)| {
        let uv = cell.map_or(uv, |corner| (corner + Vec2::from(uv) * template.cell_size).into());
        (organ.base + turn * position * size, turn * normal, uv)
    });
    let first = writer.next;
    if template.colors.is_empty() {
        writer.vertices(color, anchor, vertices);
    } else {
        let tint = linear_color(color);
        for (vertex, own) in vertices.zip(&template.colors) {
            writer.vertices(color_bytes(tint * own), anchor, [vertex].into_iter());
        }
    }
    for (slot, triangle) in writer.triangles(template.triangles.len()).iter_mut().zip(&template.triangles) {
        *slot = triangle.map(|corner| first + corner);
    }
}
