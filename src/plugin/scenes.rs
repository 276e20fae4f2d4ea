//! What it takes for a plant to be stored in a Bevy scene.
//!
//! A scene names each type by its path, so every reflected type pins that to the crate's root with `#[type_path]`.

use bevy::prelude::*;
use bevy::reflect::impl_reflect;

use super::sets::FollowChanges;
use crate::{Limits, Part};

// These types exist without the `plugin` feature too, so they get their reflection here.
impl_reflect!(
    #[reflect(Default, Clone, Debug, PartialEq)]
    #[type_path = "bevy_lsystem"]
    struct Limits {
        modules: u64,
        steps: u64,
        vertices: u64,
        file_size: u64,
        nesting: u64,
        work: u64,
        memory: u64,
        plants: u64,
    }
);

impl_reflect!(
    #[reflect(Clone, Debug, PartialEq, Hash)]
    #[type_path = "bevy_lsystem"]
    enum Part {
        Bark,
        Leaf,
        Petal,
        Fruit,
    }
);

/// On each child that the plugin spawns. A scene or a clone can copy such a child, but not the
/// assets that it draws, so the copy is despawned and its parent grows anew.
#[derive(Component, Reflect, Default)]
#[reflect(Component, Default)]
#[type_path = "bevy_lsystem"]
// The name that stored scenes have.
#[type_name = "Offshoot"]
pub(super) struct SpawnedByPlugin {
    #[reflect(ignore, clone = "is_never_copied")]
    is_original: bool,
}

fn is_never_copied(_: &bool) -> bool {
    false
}

impl SpawnedByPlugin {
    /// For an entity with no parent.
    pub const ORIGINAL: Self = Self { is_original: true };

    pub fn of(parent: Entity) -> impl Bundle {
        (Self::ORIGINAL, ChildOf(parent))
    }
}

/// They wait for a system, since a scene is still writing to them when they are noticed.
#[derive(Resource, Default)]
struct Copies(Vec<Entity>);

pub(super) fn plugin(app: &mut App) {
    let despawn_copies = despawn_copies.run_if(|copies: Res<Copies>| !copies.0.is_empty());
    app.init_resource::<Copies>()
        .register_type::<SpawnedByPlugin>()
        .add_observer(notice)
        .add_systems(PostUpdate, despawn_copies.in_set(FollowChanges));
}

fn notice(added: On<Add, SpawnedByPlugin>, spawned_children: Query<&SpawnedByPlugin>, mut copies: ResMut<Copies>) {
    if spawned_children.get(added.entity).is_ok_and(|spawned| !spawned.is_original) {
        copies.0.push(added.entity);
    }
}

fn despawn_copies(mut copies: ResMut<Copies>, mut commands: Commands) {
    copies.0.drain(..).for_each(|copy| commands.entity(copy).try_despawn());
}
