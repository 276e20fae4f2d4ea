//! The organs that no twig card stands for. Leaves stay as they are. Of each cluster of petals or fruit, one
//! stays where it is on its twig, and grows for the rest.

use glam::Vec3;

use crate::job::{Job, Stop};
use crate::turtle::{Organ, Part, Skeleton};

/// The width of a cluster in pixels.
const CLUSTER_PIXELS: f32 = 5.0;

pub(crate) struct Clusters<'a> {
    full: &'a Skeleton,
    /// The organ that stays of each cluster.
    pub anchors: Vec<u32>,
    /// How many times as long it must be to have the area of them all.
    scales: Vec<f32>,
    /// No organ grows longer than this.
    longest: f32,
    pixel: f32,
}

fn middle(organ: &Organ, scale: f32) -> Vec3 {
    organ.base + organ.reach * (0.5 * scale)
}

impl<'a> Clusters<'a> {
    pub fn new(full: &'a Skeleton, is_left: impl Fn(u32) -> bool, pixel: f32, job: &Job) -> Result<Self, Stop> {
        let place = |(index, organ): (u32, &Organ)| {
            let width = CLUSTER_PIXELS * pixel;
            let alone = (organ.part == Part::Leaf || organ.reach.length() > width).then_some(index);
            ((organ.part, organ.kind, alone, (middle(organ, 1.0) / width).floor().as_ivec3().to_array()), index)
        };
        let mut places: Vec<_> = (0..).zip(&full.organs).filter(|&(index, _)| is_left(index)).map(place).collect();
        job.proceed()?;
        places.sort_unstable();
        let mut kept = Vec::new();
        for cluster in places.chunk_by(|a, b| a.0 == b.0) {
            job.proceed()?;
            let organs = || cluster.iter().map(|&(_, index)| (index, &full.organs[index as usize]));
            let length = organs().map(|(_, organ)| organ.reach.length_squared()).sum::<f32>().sqrt();
            let centre = organs().map(|(_, organ)| middle(organ, 1.0)).sum::<Vec3>() / cluster.len() as f32;
            let scale = |organ: &Organ| Some(length / organ.reach.length()).filter(|scale| scale.is_finite());
            let miss = |organ: &Organ| scale(organ).map_or(f32::MAX, |scale| middle(organ, scale).distance(centre));
            let best = organs().min_by(|a, b| miss(a.1).total_cmp(&miss(b.1)));
            kept.extend(best.map(|(index, organ)| (index, scale(organ).unwrap_or(1.0))));
        }
        let (anchors, scales) = kept.into_iter().unzip();
        Ok(Self { full, anchors, scales, longest: 2.5 * CLUSTER_PIXELS * pixel, pixel })
    }

    /// A `share` of all organs, evenly spread, which grow for the rest.
    pub fn thinned(full: &'a Skeleton, share: f32, pixel: f32) -> Self {
        // Steps of the golden ratio fall into no rhythm with a grammar's own.
        let stays = |&index: &u32| (f64::from(index) * 0.618_033_988_75).fract() < f64::from(share);
        let anchors = Vec::from_iter((0..full.organs.len() as u32).filter(stays));
        let scales = vec![(full.organs.len() as f32 / anchors.len() as f32).sqrt(); anchors.len()];
        Self { full, anchors, scales, longest: f32::MAX, pixel }
    }

    /// The organs that stay, with no wood. At an `amount` of 1, each has the area of its cluster.
    pub fn organs(&self, amount: f32) -> Skeleton {
        let mut kept = self.full.emptied();
        for (&index, scale) in self.anchors.iter().zip(&self.scales) {
            let organ = self.full.organs[index as usize];
            let longest = self.longest / organ.reach.length();
            let scale = scale.powf(amount).min(longest.max(1.0));
            let first_point = kept.points.len() as u32;
            let outline = self.full.points[organ.outline()].iter().map(|&point| organ.base.lerp(point, scale));
            kept.points.extend(simplified(outline.collect(), self.pixel));
            let points = kept.points.len() as u32 - first_point;
            kept.organs.push(Organ { parent: u32::MAX, reach: organ.reach * scale, first_point, points, ..organ });
        }
        kept
    }
}

/// Without the corners that hold less than two pixels, for as long as four are left.
fn simplified(outline: Vec<Vec3>, pixel: f32) -> Vec<Vec3> {
    let mut kept: Vec<Vec3> = Vec::new();
    let mut spare = outline.len().saturating_sub(4);
    let whole: Vec3 = outline.windows(2).map(|pair| (pair[0] - outline[0]).cross(pair[1] - outline[0])).sum();
    let least = (4.0 * pixel * pixel).min(0.05 * whole.length());
    for (index, &point) in outline.iter().enumerate() {
        let next = outline[(index + 1) % outline.len()];
        match kept.last() {
            Some(&last) if spare > 0 && (point - last).cross(next - last).length() < least => spare -= 1,
            _ => kept.push(point),
        }
    }
    kept
}
