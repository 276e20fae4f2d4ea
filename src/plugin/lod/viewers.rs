//! How large a plant is on screen. `distant.wgsl` mirrors it.

use bevy::camera::visibility::RenderLayers;
use bevy::prelude::*;
use bevy::transform::helper::TransformHelper;

use super::{LodSettings, LodViewer, PlantQuality};

const MOST_CAMERAS: usize = 4;
/// A camera with a [`LongLens`] counts twice.
pub(crate) const MOST_VIEWERS: usize = 2 * MOST_CAMERAS;
/// One over the tangent of half the field of view: for Bevy's default of 45°, and for the widest that is long.
const DEFAULT_MAGNIFICATION: f32 = 2.414;
const LONG_MAGNIFICATION: f32 = 3.0;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Viewer {
    pub position: Vec3,
    /// The pixels in a metre that is a metre away. If negative, the pixels in a metre at any distance.
    pub focus: f32,
    pub layers: RenderLayers,
    pub long_lens: Option<LongLens>,
}

/// One that shows from afar what others show from nearby. An orthographic one does.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct LongLens {
    pub direction: Dir3,
    pub far: f32,
    pub is_orthographic: bool,
    magnification: f32,
}

impl Viewer {
    #[inline]
    fn density(&self, distance: f32) -> f32 {
        if self.focus < 0.0 { -self.focus } else { self.focus / distance.max(1e-6) }
    }

    /// A viewer that stands where the default lens would show as much of what is `distance` ahead.
    /// It brings that within a forest's reach, and has no say in levels of detail.
    pub fn closer(&self, lens: LongLens, distance: f32) -> Self {
        let half_height = if lens.is_orthographic { 1.0 } else { distance } / lens.magnification;
        let position = self.position + lens.direction * (distance - DEFAULT_MAGNIFICATION * half_height).max(0.0);
        Self { position, focus: 1e-6, layers: self.layers.clone(), long_lens: None }
    }
}

#[derive(Resource, Clone, Debug, Default)]
pub(crate) struct Viewers(pub Vec<Viewer>);

/// A bit for each of the [`Viewers`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct ViewerMask(pub u8);

impl Viewers {
    /// Those that see these layers, or all if none does.
    pub fn mask(&self, layers: Option<&RenderLayers>) -> ViewerMask {
        let bit =
            |(index, viewer): (usize, &Viewer)| u8::from(viewer.layers.intersects(layers.unwrap_or_default())) << index;
        let seeing: u8 = self.0.iter().enumerate().map(bit).sum();
        ViewerMask(if seeing == 0 { u8::MAX } else { seeing })
    }

    fn masked(&self, ViewerMask(mask): ViewerMask) -> impl Iterator<Item = &Viewer> {
        self.0.iter().enumerate().filter(move |(index, _)| mask >> index & 1 != 0).map(|(_, viewer)| viewer)
    }

    /// Those that count for something on these layers.
    pub fn of_layers(&self, layers: Option<&RenderLayers>) -> Self {
        Self(self.masked(self.mask(layers)).cloned().collect())
    }

    /// The most pixels that a metre at `point` takes for any viewer that counts for these layers.
    pub fn density_at(&self, point: Vec3, layers: Option<&RenderLayers>) -> f32 {
        self.masked(self.mask(layers)).map(|viewer| viewer.density(viewer.position.distance(point))).fold(0.0, f32::max)
    }

    /// The most pixels that a metre at `point` takes for any viewer, and the distance to the nearest.
    #[inline]
    pub fn look_at(&self, point: Vec3) -> (f32, f32) {
        self.look_from(self.0.iter().map(|viewer| viewer.position.distance(point)))
    }

    /// The same, for something at these `distances` from the viewers in turn.
    #[inline]
    pub fn look_from(&self, distances: impl Iterator<Item = f32>) -> (f32, f32) {
        self.0.iter().zip(distances).fold((0.0, f32::INFINITY), |(pixels, nearest), (viewer, distance)| {
            (viewer.density(distance).max(pixels), distance.min(nearest))
        })
    }

    /// Beyond this distance, no viewer sees so many pixels in a metre.
    pub fn reach_of(&self, density: f32) -> f32 {
        self.0.iter().map(|it| if it.focus < 0.0 { f32::INFINITY } else { it.focus / density }).fold(0.0, f32::max)
    }

    /// Where they are in the space of something at `place`. There are none if that has no size.
    pub fn positions_in(&self, place: &GlobalTransform) -> Vec<Vec3> {
        let inverse = place.affine().inverse();
        let positions = self.0.iter().map(|viewer| inverse.transform_point3(viewer.position));
        positions.filter(|position| position.is_finite()).collect()
    }
}

pub(super) fn find(
    cameras: Query<(Entity, &Camera, &Projection, Option<&RenderLayers>, Has<LodViewer>), With<Camera3d>>,
    transforms: TransformHelper,
    (settings, preset): (Res<LodSettings>, Res<PlantQuality>),
    mut viewers: ResMut<Viewers>,
) {
    let are_marked = cameras.iter().any(|(.., is_marked)| is_marked);
    let mut cameras: Vec<_> = cameras
        .iter()
        .filter(|&(_, camera, .., is_marked)| if are_marked { is_marked } else { camera.is_active })
        .collect();
    cameras.sort_by_key(|&(entity, ..)| entity.index());
    let viewer = |(entity, camera, projection, layers, _): (Entity, &Camera, &Projection, Option<&RenderLayers>, _)| {
        let (clip_from_view, place) =
            (projection.get_clip_from_view(), transforms.compute_global_transform(entity).ok()?);
        let (magnification, is_orthographic) = (clip_from_view.y_axis.y.abs(), clip_from_view.w_axis.w == 1.0);
        let focus = 0.5 * magnification * camera.physical_viewport_size()?.y as f32;
        let focus = (focus * settings.quality * preset.detail()).max(1e-6) * if is_orthographic { -1.0 } else { 1.0 };
        let direction = Dir3::new(place.affine().transform_vector3(Vec3::NEG_Z)).ok();
        let long_lens = direction
            .filter(|_| is_orthographic || magnification > LONG_MAGNIFICATION)
            .map(|direction| LongLens { direction, far: projection.far(), is_orthographic, magnification });
        let (position, layers) = (place.translation(), layers.cloned().unwrap_or_default());
        position.extend(focus).is_finite().then_some(Viewer { position, focus, layers, long_lens })
    };
    viewers.0 = cameras.into_iter().filter_map(viewer).take(MOST_CAMERAS).collect();
}
