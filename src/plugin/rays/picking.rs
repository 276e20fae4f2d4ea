//! Plants as a back end of `bevy_picking`.

use bevy::camera::visibility::RenderLayers;
use bevy::picking::backend::prelude::*;
use bevy::prelude::*;

use super::{PlantRaySettings, PlantRays};

/// Has pointers find plants and forests as they are drawn, leaves too, unless these have `Pickable::IGNORE`.
///
/// A pointer goes on past one that does not block what is behind it. Events go to the plant or to its forest, and each one's `hit.extra_as::<PlantHit>()` has the rest.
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
        let (settings, mut picks) = (PlantRaySettings::default().with_foliage(), Vec::<(Entity, HitData)>::new());
        let blocks =
            |entity| targets.get(entity).is_ok_and(|(_, pickable)| pickable.is_none_or(|it| it.should_block_lower));
        while picks.last().is_none_or(|&(last, _)| !blocks(last))
            && let Some(hit) =
                rays.cast_with(ray, settings, |entity| can_pick(entity) && picks.iter().all(|pick| pick.0 != entity))
        {
            let entity = hit.plant.entity();
            picks.push((
                entity,
                HitData::new_with_extra(id.camera, hit.distance, Some(hit.point), Some(hit.normal), hit),
            ));
        }
        if !picks.is_empty() {
            hits.write(PointerHits::new(id.pointer, picks, camera.order as f32));
        }
    }
}
