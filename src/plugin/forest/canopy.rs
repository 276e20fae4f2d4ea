//! Paints a forest's crowns into a map, as seen from above.

use std::sync::Arc;

use bevy::camera::visibility::RenderLayers;
use bevy::prelude::*;
use bevy::tasks::AsyncComputeTaskPool;
use bevy::tasks::futures::check_ready;
use bevy::transform::helper::TransformHelper;
use bevy_lsystem_core::host::forest::{CROWN_DENSITY, cells_in};

use super::state::{CanopyInputs, ForestStates};
use crate::plugin::lod::Viewers;
use crate::plugin::render::canopy_map::{CanopyMap, HEIGHT_SCALE, SIDE};
use crate::plugin::render::{DrawnForest, DrawnLayer, TexelUploads};
use crate::plugin::slices::pause;

/// The map is painted again once the viewer has moved by this share of its size.
const STRAY_SHARE: f32 = 0.05;

pub(super) fn update(
    forests: Query<(&CanopyMap, &DrawnForest, Option<&RenderLayers>)>,
    (transforms, viewers): (TransformHelper, Res<Viewers>),
    mut states: ResMut<ForestStates>,
    (images, uploads): (Option<ResMut<Assets<Image>>>, Option<ResMut<TexelUploads>>),
) {
    let (Some(mut images), Some(mut uploads)) = (images, uploads) else { return };
    for (&forest, state) in states.0.iter_mut().filter(|(_, state)| !state.is_idle) {
        let progress = &mut state.canopy;
        let (Ok((map, drawn, layers)), Ok(place)) = (forests.get(forest), transforms.compute_global_transform(forest))
        else {
            *progress = default();
            continue;
        };
        if let Some((texels, painted)) = progress.task.as_mut().and_then(check_ready).zip(progress.painted.as_ref()) {
            if let Some(image) = images.get_mut_untracked(&painted.map.image) {
                image.data = Some(texels.clone());
            }
            uploads.0.insert(painted.map.image.clone(), texels);
            progress.task = None;
        }
        let Some(centre) = viewers.of_layers(layers).0.first().map(|viewer| viewer.position.xz()) else { continue };
        let subject = CanopyInputs { layers: drawn.0.clone(), place, map: map.clone(), centre };
        // Painting for each tile that arrives would keep the worker from the other tiles.
        let has_all_tiles = state.layout.as_ref().is_some_and(|layout| state.tile_sets.has_caught_up(layout));
        let is_stale =
            |painted: &CanopyInputs| !painted.lies_like(&subject) || (has_all_tiles && !painted.has_tiles_of(&subject));
        if !progress.is_painting() && progress.painted.as_ref().is_none_or(is_stale) {
            progress.painted = Some(subject.clone());
            progress.task = Some(AsyncComputeTaskPool::get().spawn(async move { subject.paint().await }));
        }
    }
}

impl CanopyInputs {
    /// Those whose plants are wider than a texel.
    fn layers(&self) -> impl Iterator<Item = &DrawnLayer> {
        let least = self.map.size / SIDE as f32 / self.place.scale().abs().max_element();
        self.layers.iter().filter(move |layer| {
            let mut radii = layer.variants.iter().map(|variant| variant.rig.rig.header().impostor.radius);
            layer.casts_shadows && radii.any(|radius| radius * layer.largest_scale > least)
        })
    }

    fn lies_like(&self, other: &Self) -> bool {
        (self.place, &self.map.image) == (other.place, &other.map.image)
            && self.centre.distance(other.centre) < STRAY_SHARE * self.map.size
    }

    fn has_tiles_of(&self, other: &Self) -> bool {
        let tiles =
            |subject: &Self| -> Vec<_> { subject.layers().flat_map(|layer| &layer.tiles).map(Arc::as_ptr).collect() };
        Arc::ptr_eq(&self.layers, &other.layers) || tiles(self) == tiles(other)
    }

    async fn paint(&self) -> Vec<u8> {
        pause().await;
        let (mut light, mut heights) = (vec![1.0_f32; (SIDE * SIDE) as usize], Vec2::ZERO);
        let layers: Vec<_> = self.layers().collect();
        for layer in layers {
            for tile in &layer.tiles {
                heights += tile.crowns(&layer.variants).map(|crown| self.paint_crown(crown, &mut light)).sum::<Vec2>();
                pause().await;
            }
        }
        let byte = |share: f32| (255.0 * share + 0.5) as u8;
        let height = byte(heights.x / heights.y / HEIGHT_SCALE);
        light.into_iter().flat_map(|light| [byte(1.0 - light), height]).collect()
    }

    /// Gives its height times its area, and its area.
    fn paint_crown(&self, (centre, radius, height): (Vec3, f32, f32), light: &mut [f32]) -> Vec2 {
        let (texel, scale) = (self.map.size / SIDE as f32, self.place.scale().abs().max_element());
        let (centre, radius) =
            (self.place.transform_point(centre).xz(), (radius * scale / texel).min(0.02 * SIDE as f32));
        if (centre - self.centre).abs().max_element() > 0.48 * self.map.size {
            return Vec2::ZERO;
        }
        // A crown that is smaller than a texel is spread over one, more thinly.
        let (centre, spread) = (centre / texel - 0.5, radius.max(1.0));
        let density = (2.4 * CROWN_DENSITY * (radius / spread).powi(2)).min(1.3);
        for at in cells_in((centre - spread).ceil().as_ivec2(), (centre + spread).floor().as_ivec2()) {
            let inside = (1.0 - at.as_vec2().distance_squared(centre) / (spread * spread)).max(0.0);
            light[(at.y.rem_euclid(SIDE) * SIDE + at.x.rem_euclid(SIDE)) as usize] *=
                1.0 - (density * inside).min(0.92);
        }
        Vec2::new(height * scale, 1.0) * radius * radius
    }
}
