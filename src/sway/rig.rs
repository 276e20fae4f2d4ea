//! A plant's joints, laid out as the shader reads them.
//!
//! A *link* is two texels: a point and the compliance of its bone up to there; the bone's heading,
//! and packed traits. A *joint* is its own link, and then a texel with its root and the place of its
//! chain. A *chain* is the links on the way from the root, in order. An *organ* is its base and
//! compliance, and then its heading, joint and traits.

use glam::Vec3;
use rand::Rng;

use super::bones::{Bone, divide};
use super::field::band_of;
use super::law::Compliance;
use crate::grammar::random::Draws;
use crate::job::{Excess, Job, Limit, Stop};
use crate::mesh::paint::{natural_color, srgb};
use crate::turtle::{Axes, Organ, Part, Skeleton};

pub(crate) type Texel = [u32; 4];

/// The widest texture that WebGL2 promises.
pub(crate) const WIDTH: usize = 2048;
/// The tallest that every desktop has.
const TALLEST: usize = 8192;
const DEEPEST: u32 = 32;
/// Marks a vertex's index into the rig as that of an organ.
const ORGAN_FLAG: u32 = 1 << 31;
/// The two bits from here on are the vertex's level of detail.
pub(crate) const LEVEL_SHIFT: u32 = 28;
/// The plant's size and its autumn colour come first, and then what `fit_levels` writes.
const HEADER: usize = 5;

pub(crate) struct Rig {
    pub texels: Vec<Texel>,
    /// A box that holds the plant in any pose.
    pub bounds: (Vec3, Vec3),
    first_organ: usize,
}

pub(super) fn texel(vector: Vec3, last: u32) -> Texel {
    [vector.x.to_bits(), vector.y.to_bits(), vector.z.to_bits(), last]
}

pub(super) fn vector(texel: Texel) -> Vec3 {
    Vec3::new(f32::from_bits(texel[0]), f32::from_bits(texel[1]), f32::from_bits(texel[2]))
}

/// The band and the phase of something that swings by itself.
fn swing(length: f32, mut draws: Draws) -> u32 {
    band_of(length) << 8 | draws.next_u32() & 255
}

impl Rig {
    pub fn new(skeleton: &Skeleton, axes: &Axes, job: &Job) -> Result<Self, Stop> {
        let compliance = Compliance::new(skeleton);
        let first_organ = HEADER + 3 * (skeleton.segments.len() + axes.heads.len());
        let fixed = first_organ + 2 * skeleton.organs.len();
        // Chains are copies, and a huge plant can afford only short ones.
        let deepest = ((1 << 20) / axes.heads.len().max(1) as u32).clamp(2, DEEPEST);
        let mut rig = Self { texels: job.zeroed(fixed)?, bounds: (Vec3::INFINITY, Vec3::NEG_INFINITY), first_organ };
        rig.texels[0] = texel(autumn_tint(skeleton), compliance.size.to_bits());
        let starts = divide(skeleton, axes, &compliance, deepest * 3 / 4, job)?;
        let mut chains = Chains { deepest, made: vec![None; skeleton.segments.len() + axes.heads.len()] };
        let draws = Draws::new(skeleton.grammar.seed());
        for (axis, &head) in axes.heads.iter().enumerate() {
            job.proceed()?;
            let swing = swing(compliance.reach[head as usize], draws.at(head.into()));
            let (first, base) = (&skeleton.segments[head as usize], skeleton.segments.len() + axis);
            let mut last = rig.add_base(skeleton, first, base, &mut chains);
            let (mut bone, mut chain) = (Bone::default(), None);
            for index in axes.from(head) {
                let segment = &skeleton.segments[index];
                if starts[index]
                    && let Some(longer) = if index == head as usize && first.parent().is_none() {
                        Some(rig.joint(base)[2])
                    } else {
                        chains.through(last, &mut rig)
                    }
                {
                    (bone, chain) = (Bone::default(), Some(longer));
                }
                bone = bone.with(segment, compliance.of_segment(segment));
                // Past the deepest chain, a branch rides on the last bone that there was room for.
                let joint = chain.map_or_else(
                    || rig.riding(last, segment.end),
                    |chain| bone_joint(&bone, segment.end, swing, chain),
                );
                rig.set_joint(index, joint);
                last = index;
            }
        }
        for (index, organ) in skeleton.organs.iter().enumerate() {
            rig.add_organ(index, organ, skeleton, compliance.of_organ(organ), draws.at(!(index as u64)));
        }
        let most = WIDTH * TALLEST;
        if rig.texels.len() > most {
            let bytes = |texels: usize| (texels * size_of::<Texel>()) as u64;
            return Err(
                Excess { limit: Limit::Memory, allowed: bytes(most), needed: Some(bytes(rig.texels.len())) }.into()
            );
        }
        // A mitre sticks out by up to twice the radius, and a card by its width.
        let settings = skeleton.settings();
        let stoutest =
            skeleton.segments.iter().map(|segment| segment.radius).fold(0.0, f32::max) * (1.0 + settings.flare as f32);
        let widest = [settings.leaf_width, settings.petal_width, Some(settings.fruit_width)]
            .into_iter()
            .flatten()
            .fold(1.0, f64::max) as f32;
        let largest = skeleton.organs.iter().map(|organ| organ.reach.length()).fold(0.0, f32::max);
        let margin = 1.01 * compliance.size + 2.2 * stoutest + 0.5 * widest * largest;
        rig.bounds = (rig.bounds.0 - margin, rig.bounds.1 + margin);
        Ok(rig)
    }

    /// What a vertex with this anchor carries to the shader.
    pub fn index(&self, part: Part, anchor: u32) -> u32 {
        if part == Part::Bark {
            HEADER as u32 + 3 * anchor
        } else {
            (self.first_organ as u32 + 2 * anchor) | ORGAN_FLAG
        }
    }

    pub(super) fn joint(&self, joint: usize) -> [Texel; 3] {
        std::array::from_fn(|part| self.texels[HEADER + 3 * joint + part])
    }

    fn set_joint(&mut self, joint: usize, texels: [Texel; 3]) {
        self.texels[HEADER + 3 * joint..][..3].copy_from_slice(&texels);
    }

    fn riding(&self, carrier: usize, point: Vec3) -> [Texel; 3] {
        let [own, bone, chain] = self.joint(carrier);
        [texel(point, own[3]), bone, chain]
    }

    fn rooted(&mut self, point: Vec3) -> [Texel; 3] {
        self.bounds = (self.bounds.0.min(point), self.bounds.1.max(point));
        bone_joint(&Bone::default(), point, 0, texel(point, 0))
    }

    /// Adds the joint at the base of an axis, and gives the one that its first bone hangs from.
    fn add_base(
        &mut self,
        skeleton: &Skeleton,
        first: &crate::turtle::Segment,
        base: usize,
        chains: &mut Chains,
    ) -> usize {
        let (joint, carrier) = match first.parent() {
            None => (self.rooted(first.start), base),
            Some(parent) if skeleton.segments[parent].end == first.start => (self.joint(parent), parent),
            // The gap that the turtle jumped is a bone that does not bend.
            Some(parent) => match chains.through(parent, self) {
                Some(chain) => (bone_joint(&Bone::default(), first.start, 0, chain), base),
                None => (self.riding(parent, first.start), base),
            },
        };
        self.set_joint(base, joint);
        carrier
    }

    fn add_organ(&mut self, index: usize, organ: &Organ, skeleton: &Skeleton, compliance: f32, mut draws: Draws) {
        let joint = if (organ.parent as usize) < skeleton.segments.len() {
            self.index(Part::Bark, organ.parent)
        } else {
            let joint = self.rooted(organ.base);
            self.texels.extend(joint);
            self.texels.len() as u32 - 3
        };
        let luck = draws.unit() as f32;
        // The seasons at which it starts to turn, and falls. Past 1 is never.
        let (turns, falls) = match organ.part {
            Part::Leaf if skeleton.settings().evergreen => (2.0, 2.0),
            Part::Leaf => (0.05 + 0.3 * luck, 0.6 + 0.39 * (0.5 * luck + 0.5 * draws.unit() as f32)),
            Part::Petal => (2.0, 0.25 + 0.25 * luck),
            _ => (2.0, 0.7 + 0.29 * luck),
        };
        let seasons = ((turns * 127.0) as u32) << 8 | (falls * 127.0) as u32;
        let heading = (organ.reach.normalize_or(Vec3::Y) * 511.0 + 512.5).as_uvec3();
        let flutters = u32::from(organ.part != Part::Fruit);
        let traits = [
            heading.x << 20 | heading.y << 10 | heading.z,
            joint,
            flutters << 13 | swing(organ.reach.length(), draws),
            seasons,
        ];
        self.texels[self.first_organ + 2 * index..][..2]
            .copy_from_slice(&[texel(organ.base, compliance.to_bits()), traits]);
    }
}

fn bone_joint(bone: &Bone, end: Vec3, swing: u32, chain: Texel) -> [Texel; 3] {
    let traits = ((bone.chord_share(end) * 1023.0 + 0.5) as u32) << 22
        | ((bone.smoothness() * 511.0 + 0.5) as u32) << 13
        | swing;
    [texel(end, bone.headings.length().to_bits()), texel(bone.headings.normalize_or(Vec3::Y), traits), chain]
}

/// What turns a leaf of any brightness to the autumn colour of that brightness, in linear light.
fn autumn_tint(skeleton: &Skeleton) -> Vec3 {
    let linear = |color: Vec3| color.powf(2.2);
    let summer =
        natural_color(&skeleton.grammar, Part::Leaf).map_or(0.2, |color| linear(color).dot(Vec3::new(0.2, 0.7, 0.1)));
    linear(srgb(skeleton.settings().autumn_color)) / summer.max(0.01)
}

/// The chains made so far, by the joint that they end in.
struct Chains {
    deepest: u32,
    made: Vec<Option<u32>>,
}

impl Chains {
    /// The chain for a bone that starts at `joint`, unless it would be too long.
    fn through(&mut self, joint: usize, rig: &mut Rig) -> Option<Texel> {
        let [own, bone, chain] = rig.joint(joint);
        let (first, depth) = ((chain[3] >> 6) as usize, chain[3] & 63);
        if depth + 1 >= self.deepest || rig.texels.len() > WIDTH * TALLEST {
            return None;
        }
        let place = *self.made[joint].get_or_insert_with(|| {
            let place = (rig.texels.len() as u32) << 6 | (depth + 1);
            rig.texels.extend_from_within(first..first + 2 * depth as usize);
            rig.texels.extend([own, bone]);
            place
        });
        Some(texel(vector(chain), place))
    }
}
