//! The layout of a rig's texture. `rig.wgsl` reads the same records.
//!
//! A [`Header`] comes first. Then come the *nodes*, each a [`Joint`] or an [`OrganJoint`], which are
//! what vertices hang on and what is posed. A *chain* is the [`Link`]s on the way from a root, in order.

use bytemuck::{Pod, Zeroable};
use glam::{IVec3, Vec3};

use crate::mechanics::drag::Drag;
use crate::mechanics::trials::LEVELS;

/// Four words of a texture that holds records.
pub type Texel = [u32; 4];

/// The texels before a rig's first node.
pub const HEADER_TEXELS: usize = size_of::<Header>() / size_of::<Texel>();
pub(crate) const NODE_TEXELS: usize = size_of::<Joint>() / size_of::<Texel>();
pub(crate) const LINK_TEXELS: usize = size_of::<Link>() / size_of::<Texel>();
/// Set in a vertex's index into the rig, and in the last word of its node, for an organ.
pub(crate) const ORGAN_FLAG: u32 = 1 << 31;

/// The first record of a rig.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct Header {
    /// What turns a leaf of any brightness to the autumn colour of that brightness, in linear light.
    pub(crate) autumn_tint: Vec3,
    /// The longest way from a root to a tip.
    pub size: f32,
    /// The length whose pixels decide the level of detail.
    pub diameter: f32,
    /// As one piece, the plant tilts by `lean_gain` · F / (1 + `lean_saturation` · F) under a force F.
    pub(crate) lean_gain: f32,
    pub(crate) lean_saturation: f32,
    /// The texel of the joint whose swing that tilt follows.
    pub stem: u32,
    /// All zeros, if the plant has no levels of detail.
    pub impostor: ImpostorFrame,
    /// All zeros, if the plant has no solid twigs.
    pub(crate) twigs: Twigs,
    /// All zeros, unless its law is `beam`.
    pub(crate) beam: BeamHeader,
}

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub(crate) struct BeamHeader {
    pub drag: Drag,
    pub flex: f32,
    /// The share of its lean that it loses with its leaves.
    pub lean_loss: f32,
    /// Under a force F, its lean follows 1 / (1 + this · F) of the gust pattern.
    pub gust_inertia: f32,
}

/// What holds for all the cards that have solid twigs.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub(crate) struct Twigs {
    pub length: f32,
    pub reach: f32,
    /// The texel of the first [`Card`]. They come last in the rig.
    pub first_card: u32,
    pub unused: u32,
}

/// What a solid twig takes from the card that it stands in for.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub(crate) struct Card {
    /// The way across it, as long as the card is.
    pub across: Vec3,
    pub joint: u32,
    /// In sRGB.
    pub color: [u8; 4],
    pub crown: [i8; 4],
    pub unused: [u32; 2],
}

/// The cylinder that an impostor was baked round.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct ImpostorFrame {
    /// Its middle.
    pub centre: Vec3,
    /// Its radius.
    pub radius: f32,
    /// How far its ends are from its middle.
    pub half_height: f32,
    /// 1 if its foliage turns and falls.
    pub(crate) sheds: f32,
    /// How much of the wood and of the foliage is sheets, which light shines through.
    pub(crate) sheet_shares: [f32; 2],
    /// The area that the plant covers from each elevation.
    pub(crate) areas: [f32; 4],
}

/// A bone, up to some point on it.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub(super) struct Link {
    pub end: Vec3,
    pub compliance: f32,
    pub heading: Vec3,
    pub shape: BoneShape,
}

/// What a [`Link`]'s words mean under the law `beam`.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub(super) struct BeamLink {
    pub end: Vec3,
    /// The texel of its [`BeamRecord`], or 0 if it does not bend.
    pub record: u32,
    /// The first of the ranks that it carries, and one past the last.
    pub ranks: [u32; 2],
    pub unused: u32,
    pub shape: BoneShape,
}

/// No part of a [`Gain`] is larger.
pub(crate) const MOST_GAIN: f32 = 8.0;
pub(super) const BEAM_RECORD_TEXELS: usize = size_of::<BeamRecord>() / size_of::<Texel>();

/// The mechanics of a bone, up to some point on it.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub(super) struct BeamRecord {
    /// Crossed with the force on a square metre of the wood that it carries, this is its turn.
    pub wood: Vec3,
    /// How far a torque of 1 turns it.
    pub flexibility: f32,
    /// As for the wood.
    pub leaves: Vec3,
    /// Those of its limb, in summer and in winter.
    pub bands: [u8; 2],
    /// The X and the Z of the axis that its weight bends it about, in 127ths.
    pub sag_axis: [i8; 2],
    /// How far it turns when the leaves and the fruit have fallen.
    pub spring: Vec3,
    /// The most that a unit of force turns it.
    pub most: f32,
    /// The middle of its flexibility.
    pub pivot: Vec3,
    /// The longest way from its start to the end of anything that it carries.
    pub reach: f32,
    /// For each level and the next, in summer and in winter.
    pub gains: [[[Gain; 2]; 2]; LEVELS - 1],
}

impl BeamRecord {
    pub fn sag_axis(&self) -> Vec3 {
        Vec3::new(self.sag_axis[0].into(), 0.0, self.sag_axis[1].into()) / 127.0
    }
}

/// A bone's gain across the wind, what the cosine to the wind adds to that, and its gain about the axis of its sag. They are
/// signed numbers of 12, 10 and 10 bits, from the highest bit down.
#[repr(transparent)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub(super) struct Gain(u32);

impl Gain {
    /// How far each part is from the highest bit, how many bits it leaves, and what its lowest bit stands for.
    const STARTS: IVec3 = IVec3::new(0, 12, 22);
    const SPARE_BITS: IVec3 = IVec3::new(20, 22, 22);
    const UNITS: Vec3 = Vec3::new(MOST_GAIN / 2048.0, MOST_GAIN / 512.0, MOST_GAIN / 2048.0);

    pub fn new(parts: Vec3) -> Self {
        let most = IVec3::MAX >> Self::SPARE_BITS;
        let counts = (parts / Self::UNITS).round().as_ivec3().clamp(-most, most);
        Self(((counts << Self::SPARE_BITS).as_uvec3() >> Self::STARTS.as_uvec3()).element_sum())
    }

    #[inline]
    pub fn parts(self) -> Vec3 {
        (IVec3::splat(self.0 as i32) << Self::STARTS >> Self::SPARE_BITS).as_vec3() * Self::UNITS
    }
}

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub(super) struct Joint {
    pub link: Link,
    pub root: Vec3,
    /// The bones between the root and this one.
    pub chain: Chain,
}

/// Where a leaf, a petal or a fruit is attached.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub(super) struct OrganJoint {
    pub base: Vec3,
    pub seasons: Seasons,
    pub heading: Vec3,
    pub compliance: f32,
    /// The texel of the joint that carries it.
    pub carrier: u32,
    pub swing: Swing,
    /// 1 if it flutters.
    pub flutter: f32,
    /// [`ORGAN_FLAG`].
    pub kind: u32,
}

/// How something swings by itself: 5 bits of frequency band, above 8 of jitter.
#[repr(transparent)]
#[derive(Clone, Copy, Default, Pod, Zeroable)]
pub(super) struct Swing(u32);

impl Swing {
    pub fn new(band: u32, jitter: u8) -> Self {
        Self(band << 8 | u32::from(jitter))
    }

    pub fn band(self) -> i32 {
        (self.0 >> 8 & 31) as i32
    }

    /// From 0 to 255. It shifts the frequency and the phase.
    pub fn jitter(self) -> f32 {
        (self.0 & 255) as f32
    }
}

/// 10 bits of chord share, 9 of smoothness, and a [`Swing`].
#[repr(transparent)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub(super) struct BoneShape(u32);

impl BoneShape {
    pub fn new(chord_share: f32, smoothness: f32, swing: Swing) -> Self {
        Self(((chord_share * 1023.0 + 0.5) as u32) << 22 | ((smoothness * 511.0 + 0.5) as u32) << 13 | swing.0)
    }

    pub fn chord_share(self) -> f32 {
        (self.0 >> 22) as f32 / 1023.0
    }

    pub fn smoothness(self) -> f32 {
        (self.0 >> 13 & 511) as f32 / 511.0
    }

    pub fn swing(self) -> Swing {
        Swing(self.0 & 8191)
    }
}

/// The texel of the first link, above 6 bits for how many there are.
#[repr(transparent)]
#[derive(Clone, Copy, Default, Pod, Zeroable)]
pub(super) struct Chain(u32);

impl Chain {
    pub fn new(first: usize, links: u32) -> Self {
        Self((first as u32) << 6 | links)
    }

    pub fn links(self) -> u32 {
        self.0 & 63
    }

    pub fn texels(self) -> std::ops::Range<usize> {
        let first = (self.0 >> 6) as usize;
        first..first + LINK_TEXELS * self.links() as usize
    }
}

/// The seasons at which an organ starts to turn, and falls, a byte each. Past 1 is never.
#[repr(transparent)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub(super) struct Seasons(u32);

impl Seasons {
    pub fn new(turns: f32, falls: f32) -> Self {
        Self(((turns * 127.0) as u32) << 8 | (falls * 127.0) as u32)
    }

    /// A third byte is from 0 for a browner autumn to 1 for a yellower one.
    pub fn with_hue(self, hue: f32) -> Self {
        Self(self.0 | ((hue * 254.0).round() as u32) << 16)
    }

    pub fn falls(self) -> f32 {
        (self.0 & 255) as f32 / 127.0
    }
}
