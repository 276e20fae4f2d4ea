//! Puts the pictures of all levels' twig cards into one texture, so that they need only one material.

use glam::Vec3;

use super::Level;
use crate::turtle::Part;

/// The levels' pictures of one part, one below the other.
#[derive(serde::Serialize, serde::Deserialize)]
pub struct TwigAtlas {
    /// Whether they show leaves or petals.
    pub part: Part,
    /// The width and the height in texels.
    pub size: [u32; 2],
    /// How many mipmap levels there are, the full size among them.
    pub mips: u32,
    /// RGBA in sRGB, and then each halving.
    #[serde(with = "crate::cache::bulk")]
    pub bytes: Vec<u8>,
    /// In linear light.
    pub mean_color: Vec3,
}

impl TwigAtlas {
    /// Points the cards of `part` at the atlas. It is `None` if there are none.
    pub(super) fn pack(part: Part, levels: &mut [Level]) -> Option<Self> {
        let mut all: Vec<_> =
            levels.iter_mut().flat_map(|level| &mut level.cards).filter(|cards| cards.surface.part == part).collect();
        let sides = || all.iter().map(|cards| cards.picture.texture.size);
        let (size, mips) = ([sides().max()?, sides().sum()], sides().min()?.ilog2() + 1);
        let mut bytes = Vec::new();
        for (halvings, cards) in (0..mips).flat_map(|halvings| all.iter().map(move |cards| (halvings, cards))) {
            // A narrower picture repeats, which keeps filtering at its edge as it was.
            for row in cards.picture.mip(halvings).rows() {
                (0..size[0] / cards.picture.texture.size).for_each(|_| bytes.extend_from_slice(row.as_flattened()));
            }
        }
        let mut top = 0.0;
        for cards in &mut all {
            let side = cards.picture.texture.size as f32;
            cards
                .surface
                .uvs
                .iter_mut()
                .for_each(|uv| *uv = [uv[0] * side / size[0] as f32, (top + uv[1] * side) / size[1] as f32]);
            top += side;
        }
        Some(Self { part, size, mips, bytes, mean_color: all[0].picture.texture.mean_color() })
    }
}
