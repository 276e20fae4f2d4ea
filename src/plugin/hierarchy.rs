//! What an entity has from those above it.

use bevy::camera::visibility::{RenderLayers, VisibilityRange};
use bevy::light::{NotShadowCaster, NotShadowReceiver};
use bevy::prelude::*;

/// `InheritedVisibility` would be a frame old, false for an entity that is new, and never worked out on a server.
pub(super) fn is_hidden(entity: Entity, entities: &Query<(&Visibility, Option<&ChildOf>)>) -> bool {
    let lineage =
        std::iter::successors(entities.get(entity).ok(), |(_, parent)| entities.get(parent.as_ref()?.parent()).ok());
    lineage.map(|(&visibility, _)| visibility).find(|&visibility| visibility != Visibility::Inherited)
        == Some(Visibility::Hidden)
}

/// Gives a new entity what its parent has and it lacks.
pub(super) fn inherit(world: &mut World, child: Entity) {
    fn copy<C: Component + Clone>(world: &mut World, parent: Entity, child: Entity) {
        if let Some(component) = world.get::<C>(parent).cloned()
            && let Ok(mut child) = world.get_entity_mut(child)
        {
            child.insert_if_new(component);
        }
    }
    let Some(&ChildOf(parent)) = world.get(child) else { return };
    copy::<RenderLayers>(world, parent, child);
    copy::<VisibilityRange>(world, parent, child);
    copy::<NotShadowCaster>(world, parent, child);
    copy::<NotShadowReceiver>(world, parent, child);
}
