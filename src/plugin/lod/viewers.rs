//! How large a plant is on screen, and the levels that this calls for. `fade.wgsl` mirrors it.

use bevy::prelude::*;
use bevy::transform::helper::TransformHelper;

use super::{LodSettings, LodViewer};
use crate::mesh::levels::{IMPOSTOR, SWAPS};
use crate::sway::pose::Tag;

const MOST_VIEWERS: usize = 4;
/// The factor to each side of a swap over which the shader fades.
const FADE: f32 = 1.06;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Viewer {
    pub position: Vec3,
    /// The pixels in a metre that is a metre away. If negative, the pixels in a metre at any distance.
    pub focus: f32,
}

#[derive(Resource, Clone, Debug, Default)]
pub(crate) struct Viewers(pub Vec<Viewer>);

impl Viewers {
    /// By how much a plant's distance may change before its levels must be chosen again.
    pub const SLACK: f32 = 1.05;

    /// The most pixels that a metre at `point` takes for any viewer, and the distance to the nearest.
    #[inline]
    pub fn look_at(&self, point: Vec3) -> (f32, f32) {
        self.0.iter().fold((0.0, f32::INFINITY), |(pixels, nearest), viewer| {
            let distance = viewer.position.distance(point).max(1e-6);
            let own = if viewer.focus < 0.0 { -viewer.focus } else { viewer.focus / distance };
            (own.max(pixels), distance.min(nearest))
        })
    }

    /// As they are in the space of something at `place`.
    pub fn seen_by(&self, place: &GlobalTransform) -> Self {
        let (inverse, scale) = (place.affine().inverse(), place.scale().abs().max_element());
        let moved = |viewer: &Viewer| Viewer {
            position: inverse.transform_point3(viewer.position),
            focus: viewer.focus * if viewer.focus < 0.0 { scale } else { 1.0 },
        };
        Self(self.0.iter().map(moved).filter(|viewer| viewer.position.is_finite()).collect())
    }

    /// For the shader. The first with a focus of 0 ends them.
    pub fn texels(&self) -> impl Iterator<Item = Vec4> {
        self.0.iter().map(|viewer| viewer.position.extend(viewer.focus))
    }
}

pub(super) fn find(
    cameras: Query<(Entity, &Camera, &Projection, Has<LodViewer>), With<Camera3d>>,
    transforms: TransformHelper,
    settings: Res<LodSettings>,
    mut viewers: ResMut<Viewers>,
) {
    let are_marked = cameras.iter().any(|(.., is_marked)| is_marked);
    let mut cameras: Vec<_> = cameras
        .iter()
        .filter(|&(_, camera, _, is_marked)| if are_marked { is_marked } else { camera.is_active })
        .collect();
    cameras.sort_by_key(|&(entity, ..)| entity.index());
    let viewer = |(entity, camera, projection, _): (Entity, &Camera, &Projection, bool)| {
        let clip_from_view = projection.get_clip_from_view();
        let focus = 0.5 * clip_from_view.y_axis.y.abs() * camera.physical_viewport_size()?.y as f32;
        let focus = (focus * settings.quality).max(1e-6) * if clip_from_view.w_axis.w == 1.0 { -1.0 } else { 1.0 };
        let position = transforms.compute_global_transform(entity).ok()?.translation();
        position.extend(focus).is_finite().then_some(Viewer { position, focus })
    };
    viewers.0 = cameras.into_iter().filter_map(viewer).take(MOST_VIEWERS).collect();
}

/// A bit for each level that a plant has entities for. They are always neighbours.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Shown(u8);

impl Shown {
    pub const NONE: Self = Self(0);

    pub fn only(level: u8) -> Self {
        Self(1 << level)
    }

    /// What a plant of so many `pixels` needs now or soon, if its levels end at `coarsest`.
    #[inline]
    pub fn at(pixels: f32, coarsest: u8) -> Self {
        let level = |pixels: f32| (SWAPS.iter().filter(|&&swap| pixels < swap).count() as u8).min(coarsest);
        let margin = FADE * Viewers::SLACK;
        Self((2 << level(pixels / margin)) - (1 << level(pixels * margin)))
    }

    pub fn has(self, level: u8) -> bool {
        self.0 >> level & 1 == 1
    }

    /// A level fades only toward one that is there, so a camera that outruns the CPU sees no gap.
    pub fn tag(self, level: u8, tag: Tag) -> Tag {
        tag.fading(level > 0 && self.has(level - 1), level < IMPOSTOR && self.has(level + 1))
    }
}
