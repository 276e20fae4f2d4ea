//! Single leaves and petals, each at one of a plant's own, for `falling.wgsl` to drop.

use glam::{Quat, Vec3};

use super::crown::Shading;
use super::paint::Paint;
use super::surface::Surface;
use crate::grammar::random::Draws;
use crate::grammar::settings::Settings;
use crate::turtle::{Organ, Part, Skeleton};

/// How far one can drift, over the plant's size.
pub const FARTHEST_DRIFT: f32 = 0.7;
const MOST_LEAVES: usize = 400;
/// A plant with fewer, such as a palm or a daisy, drops none.
const FEWEST_ORGANS: usize = 100;
/// A leaf of length 1 that is folded along its midrib.
const OUTLINE: [[f32; 3]; 6] =
    [[0.0, 0.0, -0.5], [-0.3, 0.09, -0.18], [-0.24, 0.07, 0.2], [0.0, 0.0, 0.5], [0.24, 0.07, 0.2], [0.3, 0.09, -0.18]];
/// About how long a leaf is beside a twig from a file.
const SHARE_OF_A_TWIG: f32 = 0.15;
/// About how much a generated texture darkens a leaf, in sRGB.
const TEXTURE_SHADE: f32 = 0.88;

/// The length of one leaf, where a ready-made one may be a whole sprig or twig.
fn single_length(organ: &Organ, settings: &Settings) -> f32 {
    let whole = organ.reach.length();
    match settings.organ(organ.kind) {
        Some(kind) if kind.is_twig() => kind.single_size.map_or(SHARE_OF_A_TWIG * whole, |size| whole.min(size as f32)),
        Some(kind) => whole / (kind.count.max(1) as f32).powf(0.35),
        None => whole,
    }
}

/// Each one's texture coordinates are two random numbers.
pub(crate) fn falling_leaves(skeleton: &Skeleton, is_on_plant: impl Fn(&Organ) -> bool) -> Option<Surface> {
    let (settings, paint) = (skeleton.settings(), Paint::new(skeleton, false));
    let can_fall =
        |(_, organ): &(usize, &Organ)| organ.part == Part::Petal || (organ.part == Part::Leaf && !settings.evergreen);
    let organs = || skeleton.organs.iter().enumerate().filter(can_fall);
    let count = Some(organs().count()).filter(|&count| count >= FEWEST_ORGANS)?;
    let mut surface = Surface { double_sided: true, ..Surface::empty(Part::Leaf) };
    for (index, organ) in organs().step_by(count.div_ceil(MOST_LEAVES)).filter(|(_, organ)| is_on_plant(organ)) {
        let mut draws = Draws::new(settings.seed).at(index as u64);
        let [first_random, second_random, turn] = [(); 3].map(|()| draws.unit() as f32);
        let (length, turn) = (single_length(organ, settings), Quat::from_rotation_y(turn * std::f32::consts::TAU));
        let (first, color) = (
            surface.positions.len() as u32,
            paint.organ(index, organ).map(|byte| (f32::from(byte) * TEXTURE_SHADE) as u8),
        );
        for corner in OUTLINE.map(Vec3::from) {
            surface.positions.push((organ.base + turn * corner * length).into());
            surface.normals.push((turn * Vec3::new(-corner.x, 1.0, 0.0).normalize()).into());
            surface.uvs.push([first_random, second_random]);
            surface.colors.push([color[0], color[1], color[2], 255]);
            surface.shading.push(Shading::OPEN.bytes());
            surface.anchors.push(index as u32);
        }
        surface.indices.extend([0, 1, 2, 0, 2, 3, 0, 3, 4, 0, 4, 5].map(|corner| first + corner));
    }
    (!surface.indices.is_empty()).then_some(surface)
}
