//! How large a plant is on screen. `distant.wgsl` mirrors it.

use bevy::prelude::*;
use bevy::transform::helper::TransformHelper;

use super::{LodSettings, LodViewer};

pub(crate) const MOST_VIEWERS: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Viewer {
    pub position: Vec3,
    /// The pixels in a metre that is a metre away. If negative, the pixels in a metre at any distance.
    pub focus: f32,
}

#[derive(Resource, Clone, Debug, Default)]
pub(crate) struct Viewers(pub Vec<Viewer>);

impl Viewers {
    /// The most pixels that a metre at `point` takes for any viewer, and the distance to the nearest.
    #[inline]
    pub fn look_at(&self, point: Vec3) -> (f32, f32) {
        self.look_from(self.0.iter().map(|viewer| viewer.position.distance(point)))
    }

    /// The same, for something at these `distances` from the viewers in turn.
    #[inline]
    pub fn look_from(&self, distances: impl Iterator<Item = f32>) -> (f32, f32) {
        self.0.iter().zip(distances).fold((0.0, f32::INFINITY), |(pixels, nearest), (viewer, distance)| {
            let distance = distance.max(1e-6);
            let density = if viewer.focus < 0.0 { -viewer.focus } else { viewer.focus / distance };
            (density.max(pixels), distance.min(nearest))
        })
    }

    /// Where they are in the space of something at `place`. There are none if that has no size.
    pub fn positions_in(&self, place: &GlobalTransform) -> Vec<Vec3> {
        let inverse = place.affine().inverse();
        let positions = self.0.iter().map(|viewer| inverse.transform_point3(viewer.position));
        positions.filter(|position| position.is_finite()).collect()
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
