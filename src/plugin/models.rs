//! Gives other people's models our wind.
//!
//! A model's meshes are copied into one build, on a skeleton that stands in for it. The entity then shows that as a
//! plant would, and the first meshes lose their materials.

use bevy::ecs::system::SystemState;
use bevy::prelude::*;
use bevy_lsystem_core::host::bake::LevelSet;

use super::lod::Lod;
use super::plant::{BuildQueue, Model, ModelAssets, ModelPart, PlantError, PlantReady, despawn_parts, fail};
use super::scenes::SpawnedByPlugin;
use super::sets::{BuildSteps, LSystemSystems};

/// Has any mesh, or a scene such as a glTF one, bend in the [`Wind`](crate::Wind) and its gusts, zones and pushers, and take
/// the [`PlantWeather`](crate::PlantWeather). Put it on the mesh's entity or on an ancestor, whose Y axis is up.
///
/// It takes the meshes that have a `StandardMaterial`, as they are placed when they load, and draws copies of them that
/// bend as a tree of that size would. A [`PlantWind`](crate::PlantWind) sets how far, and a [`Lod`] adds an impostor.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_lsystem::prelude::*;
/// fn plant(mut commands: Commands, assets: Res<AssetServer>) {
///     commands.spawn((WorldAssetRoot(assets.load("bought/palm.glb#Scene0")), SwayingModel::default()));
/// }
/// ```
#[derive(Component, Reflect, Clone, Copy, Debug, Default, PartialEq)]
#[reflect(Component, Default, Clone, Debug, PartialEq)]
#[type_path = "bevy_lsystem"]
#[require(Transform, Visibility)]
#[non_exhaustive]
pub struct SwayingModel {}

/// The material that a mesh had before its copy was drawn in its stead.
#[derive(Component, Reflect)]
#[reflect(Component)]
#[type_path = "bevy_lsystem"]
struct ReplacedMaterial(Handle<StandardMaterial>);

/// On a model whose build has yet to be ordered.
#[derive(Component)]
struct AwaitsOrder;

type Original = MeshMaterial3d<StandardMaterial>;

pub(super) fn plugin(app: &mut App) {
    let systems = (notice.run_if(any_with_component::<SwayingModel>), order.run_if(any_with_component::<AwaitsOrder>));
    app.register_type::<(SwayingModel, ReplacedMaterial)>()
        .add_observer(super::wind::WindPlace::add_to::<SwayingModel>)
        .add_observer(despawn_parts::<SwayingModel>)
        .add_observer(replace_originals)
        .add_observer(restore_originals)
        .add_systems(
            PostUpdate,
            systems.chain().after(super::sets::Cutting).before(BuildSteps).in_set(LSystemSystems::Build),
        );
}

fn notice(
    changed: Query<
        Entity,
        (Or<(Changed<Original>, Changed<Mesh3d>, Changed<SwayingModel>, Added<Lod>)>, Without<SpawnedByPlugin>),
    >,
    (models, parents): (Query<(), With<SwayingModel>>, Query<&ChildOf>),
    mut commands: Commands,
) {
    for entity in &changed {
        if let Some(model) =
            [entity].into_iter().chain(parents.iter_ancestors(entity)).find(|&ancestor| models.contains(ancestor))
        {
            commands.entity(model).try_insert(AwaitsOrder);
        }
    }
}

/// A model and all under it, but for what the plugin has spawned, and other models.
fn own_entities(world: &World, model: Entity) -> Vec<Entity> {
    let (mut found, mut next) = (vec![model], 0);
    while let Some(&entity) = found.get(next) {
        let is_own = |&child: &Entity| {
            world.get::<SpawnedByPlugin>(child).is_none() && world.get::<SwayingModel>(child).is_none()
        };
        found.extend(world.get::<Children>(entity).into_iter().flat_map(|children| children.iter()).filter(is_own));
        next += 1;
    }
    found
}

fn order(
    world: &mut World,
    models: &mut QueryState<(Entity, Has<Lod>, NameOrEntity), (With<AwaitsOrder>, With<SwayingModel>)>,
    params: &mut SystemState<(BuildQueue<'static>, ModelAssets<'static>, Commands<'static, 'static>)>,
) {
    let describe = |(root, has_levels, name): (Entity, bool, bevy::ecs::name::NameOrEntityItem)| {
        let part = |entity| {
            let material = world
                .get::<Original>(entity)
                .map(|original| &original.0)
                .or(world.get::<ReplacedMaterial>(entity).map(|replaced| &replaced.0))?;
            ModelPart::of(world, entity, Some(root), Some(material.clone()))
        };
        let parts = own_entities(world, root).into_iter().filter_map(part).collect();
        (root, has_levels.then_some(LevelSet::Single), Model { name: name.to_string(), parts, flex: 1.0 })
    };
    let described: Vec<_> = models.iter(world).map(describe).collect();
    let Ok((mut queue, assets, mut commands)) = params.get_mut(world) else { return };
    for (entity, levels, model) in described {
        // A scene has no meshes until it has been spawned.
        match (!model.parts.is_empty()).then(|| assets.build(model, levels, &mut queue)) {
            Some(Ok(None)) => continue,
            Some(Ok(Some(build))) => queue.builds.wait_for(build, entity, &mut commands),
            Some(Err(error)) => commands.queue(fail(entity, PlantError::logged(error))),
            None => {}
        }
        commands.entity(entity).try_remove::<AwaitsOrder>();
    }
    params.apply(world);
}

fn replace_originals(ready: On<PlantReady>, models: Query<(), With<SwayingModel>>, mut commands: Commands) {
    let Some(model) = models.contains(ready.entity).then_some(ready.entity) else { return };
    commands.queue(move |world: &mut World| {
        for entity in own_entities(world, model) {
            let Ok(mut entity) = world.get_entity_mut(entity) else { continue };
            if let Some(material) = entity.take::<Original>() {
                entity.insert(ReplacedMaterial(material.0));
            }
        }
    });
}

fn restore_originals(removed: On<Remove, SwayingModel>, mut commands: Commands) {
    let model = removed.entity;
    commands.queue(move |world: &mut World| {
        for entity in own_entities(world, model) {
            let Ok(mut entity) = world.get_entity_mut(entity) else { continue };
            if let Some(material) = entity.take::<ReplacedMaterial>() {
                entity.insert_if_new(MeshMaterial3d(material.0));
            }
        }
    });
}
