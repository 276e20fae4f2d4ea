//! A plant's main branches as the joints of a skin, with a sway that loops, for other engines.

use std::f32::consts::TAU;

use glam::{Quat, Vec3};

use super::law::Compliance;
use crate::grammar::random::Draws;
use crate::turtle::{Axes, Part, Skeleton};

pub(crate) const SECONDS: f32 = 8.0;
pub(crate) const FRAMES: usize = 96;
/// As many as Bevy can skin.
const MOST_JOINTS: usize = 256;

#[derive(Clone, Copy, Default)]
pub(crate) struct Joint {
    /// The first joint does not move, and is its own parent.
    pub parent: usize,
    pub pivot: Vec3,
    /// The sum of its segments' headings, each times the bend that the wind gives it.
    bend: Vec3,
    cycles: f32,
    phase: f32,
}

impl Joint {
    /// Relative to its parent. The last frame is the first again.
    pub fn turn(&self, frame: usize) -> Quat {
        let time = TAU * (frame % FRAMES) as f32 / FRAMES as f32;
        let swing = self.cycles * time + self.phase;
        let force =
            Vec3::new(1.0 + 0.45 * time.sin() + 0.3 * swing.sin(), 0.0, 0.25 * (swing - time + self.phase).cos());
        Quat::from_scaled_axis(self.bend.cross(force).clamp_length_max(0.5))
    }
}

pub(crate) struct Skin {
    /// Each comes after its parent.
    pub joints: Vec<Joint>,
    /// By anchor.
    bark: Vec<u8>,
    organs: Vec<u8>,
}

impl Skin {
    pub fn new(skeleton: &Skeleton, axes: &Axes, speed: f32) -> Self {
        let (segments, compliance) = (&skeleton.segments, Compliance::new(skeleton));
        let mut starts = Vec::new();
        for &head in &axes.heads {
            let mut path_length = f32::INFINITY;
            for index in axes.from(head) {
                if path_length > compliance.size / 8.0 {
                    starts.push(index);
                    path_length = 0.0;
                }
                path_length += segments[index].length();
            }
        }
        starts.sort_by(|&a, &b| compliance.reach[b].total_cmp(&compliance.reach[a]));
        starts.truncate(MOST_JOINTS - 1);
        starts.sort_unstable();

        let force = 0.6 * super::finite(Vec3::splat(speed), 100.0).x.powi(2);
        let (mut joints, mut bark) = (vec![Joint::default()], Vec::<u8>::new());
        // For each segment, whether it is on the axis of its joint, and so adds to the bend.
        let mut bends = Vec::<bool>::new();
        for (index, segment) in segments.iter().enumerate() {
            let carrier = segment.parent().map_or(0, |parent| bark[parent]);
            let is_start = starts.binary_search(&index).is_ok();
            if is_start {
                // A short branch swings faster.
                let cycles = (SECONDS * 0.9 / compliance.reach[index].sqrt()).round().clamp(2.0, 12.0);
                let phase = TAU * Draws::new(index as u64).unit() as f32;
                joints.push(Joint { parent: carrier.into(), pivot: segment.start, bend: Vec3::ZERO, cycles, phase });
            }
            bark.push(if is_start { (joints.len() - 1) as u8 } else { carrier });
            bends.push(
                is_start || segment.parent().is_some_and(|parent| bends[parent] && axes.next(parent) == Some(index)),
            );
            if bends[index] {
                joints[usize::from(bark[index])].bend += segment.heading() * (force * compliance.of_segment(segment));
            }
        }
        let carrier = |bark: &[u8], parent: u32| bark[..segments.len()].get(parent as usize).copied().unwrap_or(0);
        let organs = skeleton.organs.iter().map(|organ| carrier(&bark, organ.parent)).collect();
        for &head in &axes.heads {
            bark.push(carrier(&bark, segments[head as usize].parent));
        }
        Self { joints, bark, organs }
    }

    pub fn joint_of(&self, part: Part, anchor: u32) -> u8 {
        (if part == Part::Bark { &self.bark } else { &self.organs })[anchor as usize]
    }
}
