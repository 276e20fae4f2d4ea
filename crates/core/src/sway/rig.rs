//! A plant's joints, in the records of [`texels`](super::texels).

use std::ops::Range;
use std::sync::Arc;

use bytemuck::{Pod, Zeroable};
use glam::Vec3;
use rand::Rng;

use super::beam_rig::{Beams, Fitted};
use super::bones::{Bone, Pliancy, divide};
use super::bounds::Bounds;
use super::field::band_of;
use super::law::Compliance;
use super::texels::*;
use crate::grammar::random::Draws;
use crate::grammar::settings::Law;
use crate::job::{Excess, Job, Limit, Stop};
use crate::mechanics::trials::Loads;
use crate::mesh::boughs::Boughs;
use crate::mesh::paint::{commonest_leaf, natural_color, srgb};
use crate::turtle::{Axes, Organ, Part, Segment, Skeleton};

/// The widest texture that WebGL2 promises.
pub const WIDTH: usize = 2048;
/// The tallest that every desktop has.
const TALLEST: usize = 8192;
const DEEPEST: u32 = 32;
/// From this `leaf.variation` on, boughs differ in autumn as much as they can.
const FULL_AUTUMN_VARIATION: f32 = 0.16;

/// A plant's joints, which the wind turns and its vertices follow.
pub struct Rig {
    /// The records that a shader reads, in rows of [`WIDTH`].
    pub texels: Vec<Texel>,
    /// The room that the plant takes in the wind.
    pub bounds: Bounds,
    /// The nodes of each mesh level, from the full plant on. A level is posed without the others' nodes.
    pub levels: Vec<Range<u32>>,
    first_organ: usize,
    /// Only for the law `beam`.
    pub(crate) loads: Option<Arc<Loads>>,
}

impl std::fmt::Debug for Rig {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Rig").field("levels", &self.levels).finish_non_exhaustive()
    }
}

fn swing(band: u32, mut draws: Draws) -> Swing {
    Swing::new(band, draws.next_u32() as u8)
}

pub(super) fn texel_of(node: usize) -> usize {
    HEADER_TEXELS + NODE_TEXELS * node
}

/// The node that a vertex's index into the rig names.
pub fn node_of(index: u32) -> u32 {
    (index & !ORGAN_FLAG).saturating_sub(HEADER_TEXELS as u32) / NODE_TEXELS as u32
}

impl Rig {
    /// A rig with no joints, for a plant that will not sway.
    pub(crate) fn empty() -> Self {
        Self {
            texels: vec![[0; 4]; HEADER_TEXELS],
            bounds: Bounds::default(),
            levels: Vec::new(),
            first_organ: 0,
            loads: None,
        }
    }

    pub(crate) fn new(skeleton: &Skeleton, axes: &Axes, job: &Job) -> Result<Self, Stop> {
        let compliance = Compliance::new(skeleton);
        let first_organ = skeleton.segments.len() + axes.heads.len();
        let full = 0..(first_organ + skeleton.organs.len()) as u32;
        // Chains are copies, and a huge plant can afford only short ones.
        let deepest = ((1 << 20) / axes.heads.len().max(1) as u32).clamp(2, DEEPEST);
        let is_beam = skeleton.settings().law == Law::Beam && !skeleton.segments.is_empty();
        let beams = is_beam.then(|| Beams::new(skeleton, axes, job)).transpose()?;
        // Under that law, a record for each segment follows the nodes.
        let (first_record, ranks) = (texel_of(full.len()), if is_beam { skeleton.ranks() } else { Vec::new() });
        let mut rig = Self {
            texels: job.zeroed(first_record + BEAM_RECORD_TEXELS * ranks.len())?,
            bounds: Bounds::new(skeleton, &compliance),
            levels: vec![full],
            first_organ,
            loads: None,
        };
        *rig.header_mut() = Header { autumn_tint: autumn_tint(skeleton), size: compliance.size, ..Header::zeroed() };
        let pliancy_of = |index: usize| match (&beams, &skeleton.segments[index]) {
            (Some(beams), _) => beams.pliancies[index],
            (None, it) => Pliancy { compliance: compliance.of_segment(it), heading: it.heading(), pivot: it.start },
        };
        let starts = divide(skeleton, axes, (pliancy_of, &compliance.reach), deepest * 3 / 4, job)?;
        let mut firsts = vec![0; ranks.len()];
        let mut chains = Chains { deepest, made: vec![None; first_organ] };
        let draws = Draws::new(skeleton.settings().seed);
        for (axis, &head) in axes.heads.iter().enumerate() {
            job.proceed()?;
            let band =
                beams.as_ref().map_or(band_of(compliance.reach[head as usize]), |it| it.plain_band(head as usize));
            let (swing, mut first_of_bone) = (swing(band, draws.at(head.into())), head);
            let (first, base) = (&skeleton.segments[head as usize], skeleton.segments.len() + axis);
            let mut last = rig.add_base(skeleton, first, base, &mut chains);
            let (root, mut bone, mut chain) = (rig.joint(base).root, Bone::default(), None);
            for index in axes.from(head) {
                let segment = &skeleton.segments[index];
                let is_at_root = index == head as usize && first.parent().is_none();
                if starts[index]
                    && let Some(longer) =
                        if is_at_root { Some(Chain::default()) } else { chains.through(last, &mut rig) }
                {
                    (bone, chain, first_of_bone) = (Bone::default(), Some(longer), index as u32);
                }
                bone = bone.with(segment, pliancy_of(index));
                let mut link = link(&bone, segment.end, swing);
                if let Some(ranks) = ranks.get(index).map(|ranks| [ranks.start, ranks.end]) {
                    let record = (first_record + BEAM_RECORD_TEXELS * index) as u32;
                    link = bytemuck::cast(BeamLink { end: link.end, record, ranks, unused: 0, shape: link.shape });
                    firsts[index] = first_of_bone;
                }
                // Past the deepest chain, a branch rides on the last bone that there was room for.
                let joint = chain.map_or_else(|| rig.riding(last, segment.end), |chain| Joint { link, root, chain });
                rig.set_node(index, joint);
                last = index;
            }
        }
        let boughs = Boughs::new(skeleton);
        for (index, organ) in skeleton.organs.iter().enumerate() {
            rig.add_organ((index, organ), skeleton, boughs, compliance.of_organ(organ), draws.at(!(index as u64)));
        }
        rig.check_size()?;
        if let Some(beams) = &beams {
            rig.add_mechanics(skeleton, first_record, beams.fit(skeleton, (&firsts, &compliance.reach), job)?);
        }
        rig.fit_lean(skeleton, axes, beams.as_ref());
        Ok(rig)
    }

    fn add_mechanics(&mut self, skeleton: &Skeleton, first_record: usize, fitted: Fitted) {
        let Fitted { records, loads, slack, shifts } = fitted;
        let (records, flex) = (bytemuck::cast_slice(&records), skeleton.settings().flex as f32);
        self.texels[first_record..][..records.len()].copy_from_slice(records);
        self.header_mut().beam = BeamHeader { drag: loads.drag, flex, ..BeamHeader::zeroed() };
        self.loads = Some(Arc::new(loads));
        let ends = skeleton.segments.iter().enumerate().map(|(index, segment)| (index, segment.end));
        let bases = skeleton.organs.iter().map(|organ| (organ.parent as usize, organ.base));
        let points = ends.chain(bases).filter(|&(segment, _)| segment < skeleton.segments.len());
        let travel = points.map(|(segment, point)| self.travel(segment).of_point(point)).fold(0.0, f32::max);
        let slack = slack.map(|force| if flex > 0.0 { (force / flex).min(1e9) } else { 0.0 });
        self.bounds.set_travel(travel, slack, (flex, shifts));
    }

    /// Whether its law is `beam`.
    #[inline]
    pub fn is_beam(&self) -> bool {
        self.loads.is_some()
    }

    pub(super) fn beam_record(&self, link: &BeamLink) -> Option<&BeamRecord> {
        let texels = (link.record > 0).then(|| &self.texels[link.record as usize..][..BEAM_RECORD_TEXELS])?;
        Some(bytemuck::from_bytes(bytemuck::cast_slice(texels)))
    }

    /// What holds for the plant as a whole.
    pub fn header(&self) -> &Header {
        bytemuck::from_bytes(bytemuck::cast_slice(&self.texels[..HEADER_TEXELS]))
    }

    pub(crate) fn header_mut(&mut self) -> &mut Header {
        bytemuck::from_bytes_mut(bytemuck::cast_slice_mut(&mut self.texels[..HEADER_TEXELS]))
    }

    /// What a vertex of the full plant with this anchor carries to the shader.
    pub fn index(&self, part: Part, anchor: u32) -> u32 {
        if part == Part::Bark {
            texel_of(anchor as usize) as u32
        } else {
            texel_of(self.first_organ + anchor as usize) as u32 | ORGAN_FLAG
        }
    }

    /// Gives a coarser level copies of the nodes that its vertices' `indices` name, and points them there.
    pub(crate) fn add_level<'a>(&mut self, indices: impl Iterator<Item = &'a mut u32>) -> Result<(), Stop> {
        let first = (self.texels.len() - HEADER_TEXELS).div_ceil(NODE_TEXELS);
        self.texels.resize(texel_of(first), [0; 4]);
        let mut copies = vec![None; self.levels[0].len()];
        for index in indices {
            let node = node_of(*index) as usize;
            let copy = *copies[node].get_or_insert_with(|| {
                self.texels.extend_from_within(texel_of(node)..texel_of(node + 1));
                (self.texels.len() - NODE_TEXELS) as u32
            });
            *index = copy | *index & ORGAN_FLAG;
        }
        self.levels.push(first as u32..node_of(self.texels.len() as u32));
        self.check_size()
    }

    fn check_size(&self) -> Result<(), Stop> {
        let bytes = |texels: usize| (texels * size_of::<Texel>()) as u64;
        let (allowed, needed) = (bytes(WIDTH * TALLEST), bytes(self.texels.len()));
        if needed > allowed {
            Err(Excess { limit: Limit::Memory, allowed, needed: Some(needed) }.into())
        } else {
            Ok(())
        }
    }

    pub(super) fn joint(&self, node: usize) -> Joint {
        *bytemuck::from_bytes(bytemuck::cast_slice(&self.texels[texel_of(node)..][..NODE_TEXELS]))
    }

    pub(super) fn organ(&self, index: usize) -> OrganJoint {
        *bytemuck::from_bytes(bytemuck::cast_slice(&self.texels[texel_of(self.first_organ + index)..][..NODE_TEXELS]))
    }

    /// Whether the season or fire has taken an organ. `sway.wgsl` shrinks it away round that point.
    pub fn has_fallen(&self, organ: usize, season: f32, burn: f32) -> bool {
        let organ = self.organ(organ);
        season > organ.seasons.falls() - 0.02
            || burn > 0.2 + 0.6 * (organ.base.dot(Vec3::new(37.0, 59.0, 71.0))).rem_euclid(1.0)
    }

    /// Adds a level that is posed with the full plant's nodes.
    pub(crate) fn repeat_level(&mut self) {
        self.levels.push(self.levels[0].clone());
    }

    pub(super) fn links(&self, chain: Chain) -> &[Link] {
        bytemuck::cast_slice(&self.texels[chain.texels()])
    }

    fn set_node(&mut self, node: usize, record: impl Pod) {
        self.texels[texel_of(node)..][..NODE_TEXELS].copy_from_slice(bytemuck::cast_slice(&[record]));
    }

    fn riding(&self, carrier: usize, end: Vec3) -> Joint {
        let joint = self.joint(carrier);
        Joint { link: Link { end, ..joint.link }, ..joint }
    }

    /// Adds the joint at the base of an axis, and gives the one that its first bone hangs from.
    fn add_base(&mut self, skeleton: &Skeleton, first: &Segment, base: usize, chains: &mut Chains) -> usize {
        let (joint, carrier) = match first.parent() {
            None => (rooted(first.start), base),
            Some(parent) if skeleton.segments[parent].end == first.start => (self.joint(parent), parent),
            // The gap that the turtle jumped is a bone that does not bend.
            Some(parent) => match chains.through(parent, self) {
                Some(chain) => (Joint { root: self.joint(parent).root, chain, ..rooted(first.start) }, base),
                None => (self.riding(parent, first.start), base),
            },
        };
        self.set_node(base, joint);
        carrier
    }

    fn add_organ(
        &mut self,
        (index, organ): (usize, &Organ),
        skeleton: &Skeleton,
        boughs: Boughs,
        compliance: f32,
        mut draws: Draws,
    ) {
        let carrier = if (organ.parent as usize) < skeleton.segments.len() {
            texel_of(organ.parent as usize)
        } else {
            self.texels.extend_from_slice(bytemuck::cast_slice(&[rooted(organ.base)]));
            self.texels.len() - NODE_TEXELS
        };
        let random = draws.unit() as f32;
        let seasons = match organ.part {
            Part::Leaf if skeleton.settings().evergreen => Seasons::new(2.0, 2.0),
            Part::Leaf => {
                let lateness = 0.25 * random + 0.75 * boughs.at(organ.base);
                let strength = (skeleton.settings().variation as f32 / FULL_AUTUMN_VARIATION).min(1.0);
                Seasons::new(0.05 + 0.3 * lateness, 0.6 + 0.39 * (0.5 * random + 0.5 * draws.unit() as f32))
                    .with_hue(0.5 + strength * (lateness - 0.5))
            }
            Part::Petal => Seasons::new(2.0, 0.25 + 0.25 * random),
            _ => Seasons::new(2.0, 0.7 + 0.29 * random),
        };
        // A clump of `plant.low_poly` hangs on one of its leaves, and must not flap like one.
        let is_loose = f32::from(!skeleton.settings().low_poly);
        let joint = OrganJoint {
            base: organ.base,
            seasons,
            heading: organ.reach.normalize_or(Vec3::Y),
            compliance: is_loose * compliance,
            carrier: carrier as u32,
            swing: swing(band_of(organ.reach.length()), draws),
            flutter: is_loose * f32::from(organ.part != Part::Fruit),
            kind: ORGAN_FLAG,
        };
        self.set_node(self.first_organ + index, joint);
    }
}

fn link(bone: &Bone, end: Vec3, swing: Swing) -> Link {
    Link {
        end,
        compliance: bone.headings.length(),
        heading: bone.headings.normalize_or(Vec3::Y),
        shape: BoneShape::new(bone.chord_share(end), bone.smoothness(), swing),
    }
}

fn rooted(root: Vec3) -> Joint {
    Joint { link: link(&Bone::default(), root, Swing::default()), root, chain: Chain::default() }
}

fn autumn_tint(skeleton: &Skeleton) -> Vec3 {
    let linear = |color: Vec3| color.powf(2.2);
    let summer = natural_color(skeleton, commonest_leaf(skeleton))
        .map_or(0.2, |color| linear(color).dot(Vec3::new(0.2, 0.7, 0.1)));
    linear(srgb(skeleton.settings().autumn_color)) / summer.max(0.01)
}

/// The chains made so far, by the joint that they end in.
struct Chains {
    deepest: u32,
    made: Vec<Option<Chain>>,
}

impl Chains {
    /// The chain for a bone that starts at `joint`, unless it would be too long.
    fn through(&mut self, joint: usize, rig: &mut Rig) -> Option<Chain> {
        let Joint { link, chain, .. } = rig.joint(joint);
        if chain.links() + 1 >= self.deepest || rig.texels.len() > WIDTH * TALLEST {
            return None;
        }
        Some(*self.made[joint].get_or_insert_with(|| {
            let longer = Chain::new(rig.texels.len(), chain.links() + 1);
            rig.texels.extend_from_within(chain.texels());
            rig.texels.extend_from_slice(bytemuck::cast_slice(&[link]));
            longer
        }))
    }
}
