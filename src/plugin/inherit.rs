//! What a game puts on a plant, a forest or a script's scene goes for the entities that draw it too.

use bevy::camera::visibility::{RenderLayers, VisibilityRange};
use bevy::ecs::entity_disabling::Disabled;
use bevy::ecs::query::Allow;
use bevy::light::{NotShadowCaster, NotShadowReceiver};
use bevy::prelude::*;

use super::scenes::Offshoot;
use super::{Forest, Grown, Plant, PlantWind, Upkeep};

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
    app.add_systems(PostUpdate, (systems, touches).in_set(Upkeep)).add_observer(
        |added: On<Add, Offshoot>, mut commands: Commands| {
            let child = added.entity;
            commands.queue(move |world: &mut World| inherit(world, child));
        },
    );
}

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

fn pass_on<C: Component + Clone>(
    changed: Query<Entity, (Changed<C>, Owner, Allow<Disabled>)>,
    mut removed: RemovedComponents<C>,
    owners: Query<(Option<&C>, &Children), (Owner, Allow<Disabled>)>,
    ours: Query<(), (With<Offshoot>, Allow<Disabled>)>,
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
        components.get_mut(entity).into_iter().for_each(|mut component| component.set_changed());
    }
}
