//! What a game puts on a plant, a forest or a script's scene goes for the entities that draw it too.

use bevy::camera::visibility::{RenderLayers, VisibilityRange};
use bevy::ecs::entity_disabling::Disabled;
use bevy::ecs::query::Allow;
use bevy::light::{NotShadowCaster, NotShadowReceiver};
use bevy::prelude::*;

use super::forest::Forest;
use super::hierarchy::inherit;
use super::plant::{Grown, Plant};
use super::scenes::SpawnedByPlugin;
use super::sets::FollowChanges;
use super::wind::PlantWind;

#[cfg(feature = "procgen")]
type Owner = Or<(With<Plant>, With<Grown>, With<Forest>, With<super::ProcGen>)>;
#[cfg(not(feature = "procgen"))]
type Owner = Or<(With<Plant>, With<Grown>, With<Forest>)>;

pub(super) fn plugin(app: &mut App) {
    let systems = (
        pass_on::<RenderLayers>,
        pass_on::<VisibilityRange>,
        pass_on::<NotShadowCaster>,
        pass_on::<NotShadowReceiver>,
        pass_on::<Disabled>,
    );
    let touches = (touch::<Transform>, touch::<Visibility>, touch::<Plant>, touch::<PlantWind>);
    #[cfg(feature = "procgen")]
    let touches = (touches, touch::<super::ProcGen>);
    app.add_systems(PostUpdate, (systems, touches).in_set(FollowChanges)).add_observer(
        |added: On<Add, SpawnedByPlugin>, mut commands: Commands| {
            let child = added.entity;
            commands.queue(move |world: &mut World| inherit(world, child));
        },
    );
}

fn pass_on<C: Component + Clone>(
    changed: Query<Entity, (Changed<C>, Owner, Allow<Disabled>)>,
    mut removed: RemovedComponents<C>,
    owners: Query<(Option<&C>, &Children), (Owner, Allow<Disabled>)>,
    ours: Query<(), (With<SpawnedByPlugin>, Allow<Disabled>)>,
    children: Query<&Children, Allow<Disabled>>,
    mut commands: Commands,
) {
    for (component, of_owner) in owners.iter_many(changed.iter().chain(removed.read())) {
        for top in of_owner.iter().filter(|&child| ours.contains(child)) {
            for entity in children.iter_descendants(top).chain([top]) {
                match component {
                    Some(component) => _ = commands.entity(entity).try_insert(component.clone()),
                    None => _ = commands.entity(entity).try_remove::<C>(),
                }
            }
        }
    }
}

/// No system saw what became of an entity while it was disabled, so it counts as changed once it is back.
fn touch<C: Component<Mutability = bevy::ecs::component::Mutable>>(
    mut enabled: RemovedComponents<Disabled>,
    mut components: Query<&mut C, (Owner, Allow<Disabled>)>,
) {
    for entity in enabled.read() {
        if let Ok(mut component) = components.get_mut(entity) {
            component.set_changed();
        }
    }
}
