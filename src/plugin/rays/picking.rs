//! Plants as a back end of `bevy_picking`.

use bevy::camera::visibility::RenderLayers;
use bevy::picking::backend::prelude::*;
use bevy::prelude::*;

use super::{PlantRaySettings, PlantRays};

/// Has pointers find plants and forests as they are drawn, leaves too, unless these have `Pickable::IGNORE`.
///
/// Events go to the plant or to its forest, and each one's `hit.extra_as::<PlantHit>()` has the rest.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_lsystem::prelude::*;
/// fn chop(click: On<Pointer<Click>>, mut cutter: PlantCutter) {
///     if let Some(hit) = click.hit.extra_as::<PlantHit>() {
///         cutter.cut(hit).ok();
///     }
/// }
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct PlantPickingPlugin;

impl Plugin for PlantPickingPlugin {
    fn build(&self, app: &mut App) {
        app.add_systems(PreUpdate, report_hits.in_set(PickingSystems::Backend));
    }
}

fn report_hits(
    pointers: Res<RayMap>,
    cameras: Query<&Camera>,
    targets: Query<(Option<&RenderLayers>, Option<&Pickable>)>,
    rays: PlantRays,
    mut hits: MessageWriter<PointerHits>,
) {
    for (id, &ray) in pointers.iter() {
        let (Ok(camera), Ok((seen, _))) = (cameras.get(id.camera), targets.get(id.camera)) else { continue };
        let can_pick = |entity| {
            targets.get(entity).is_ok_and(|(layers, pickable)| {
                layers.unwrap_or_default().intersects(seen.unwrap_or_default()) && pickable != Some(&Pickable::IGNORE)
            })
        };
        if let Some(hit) = rays.cast_with(ray, PlantRaySettings::default().with_foliage(), can_pick) {
            let (entity, data) = (
                hit.plant.entity(),
                HitData::new_with_extra(id.camera, hit.distance, Some(hit.point), Some(hit.normal), hit),
            );
            hits.write(PointerHits::new(id.pointer, vec![(entity, data)], camera.order as f32));
        }
    }
}
