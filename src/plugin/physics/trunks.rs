//! The collider of a plant.

use avian3d::prelude::{Collider, ColliderConstructorHierarchy, RigidBody};
use bevy::prelude::*;
use bevy_lsystem_core::Capsule;
use bevy_lsystem_core::host::wind::grown;
use bevy_lsystem_core::host::wood::Solid;

use crate::plugin::forest::Forest;
use crate::plugin::growth::Growth;
use crate::plugin::plant::{Grown, Plant, PlantCuts, PlantPart, Shape};

/// A young plant's collider is made again so many times as it grows.
const GROWTH_STEPS: f32 = 16.0;

/// Gives a [`Plant`] an avian3d collider of capsules round its trunk and stouter limbs, at rest. It follows regrowth, growth
/// and cuts. The plant is made a static body, unless it or an ancestor is a body already.
///
/// On a [`Forest`], the plants near each [`ForestColliderRange`](crate::ForestColliderRange) get one.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_lsystem::prelude::*;
/// # #[derive(Component)] struct Player;
/// fn plant(mut commands: Commands, assets: Res<AssetServer>) {
///     commands.spawn((Plant::new(assets.load("plants/oak.lsys")), TrunkCollider::default()));
///     commands.spawn((Forest::new(assets.load("valley.forest.ron")), TrunkCollider::default()));
///     commands.spawn((Player, ForestColliderRange(20.0)));
/// }
/// ```
#[derive(Component, Reflect, Clone, Copy, Debug, PartialEq)]
#[reflect(Component, Default, Clone, Debug, PartialEq)]
#[type_path = "bevy_lsystem"]
#[non_exhaustive]
pub struct TrunkCollider {
    /// Thinner wood has no capsule: by default 0.05, in the plant's own units.
    pub min_radius: f32,
}

impl Default for TrunkCollider {
    fn default() -> Self {
        Self::of_radius(0.05)
    }
}

impl TrunkCollider {
    /// With capsules round all wood of this radius or more.
    pub const fn of_radius(min_radius: f32) -> Self {
        Self { min_radius }
    }

    /// `None` if there is no wood that is stout enough.
    pub(super) fn collider(self, shape: &Shape, cuts: Option<&PlantCuts>, age: f32) -> Option<Collider> {
        let scale = grown(age, 0.0);
        let Some(model) = &shape.model else {
            let capsules = Solid::at_rest(shape.wood(), &cuts.cloned().unwrap_or_default().portion(shape))
                .capsules(self.min_radius / scale);
            return compound(&capsules, scale);
        };
        let points =
            model.surfaces.iter().flat_map(|surface| &surface.positions).map(|&point| Vec3::from(point) * scale);
        if shape.is_rigid() {
            return Collider::convex_hull(points.collect());
        }
        compound(shape.model_capsule().filter(|stem| stem.radius * scale >= self.min_radius).as_slice(), scale)
    }
}

pub(super) fn compound(capsules: &[Capsule], scale: f32) -> Option<Collider> {
    let shape = |capsule: &Capsule| {
        (
            Vec3::ZERO,
            Quat::IDENTITY,
            Collider::capsule_endpoints(capsule.radius * scale, capsule.start * scale, capsule.end * scale),
        )
    };
    (!capsules.is_empty()).then(|| Collider::compound(capsules.iter().map(shape).collect()))
}

/// avian3d scales a new collider by the lengths of its entity's axes. Rounding makes those of most turned entities
/// uneven, and then each capsule becomes a polyhedron, which is slow. So a body is unturned while it gets its collider.
pub(super) fn insert_collider(collider: Collider) -> impl EntityCommand {
    move |mut entity: EntityWorldMut| {
        let is_even = |scale: Vec3| scale.max_element() - scale.min_element() <= 1e-5 * scale.min_element();
        let place = entity.get::<GlobalTransform>().copied();
        let turned = place.filter(|place| entity.contains::<RigidBody>() && is_even(place.scale()));
        let unturned = |place: GlobalTransform| {
            GlobalTransform::from_translation(place.translation()) * Transform::from_scale(Vec3::splat(place.scale().y))
        };
        let set_place = |entity: &mut EntityWorldMut, place: Option<GlobalTransform>| {
            if let Some((mut global, place)) = entity.get_mut::<GlobalTransform>().zip(place) {
                *global.bypass_change_detection() = place;
            }
        };
        set_place(&mut entity, turned.map(unturned));
        entity.insert(collider);
        set_place(&mut entity, turned);
    }
}

/// The age that a plant's collider was made for.
#[derive(Component)]
pub(super) struct FittedAge(f32);

type Parts = (
    Entity,
    Ref<'static, TrunkCollider>,
    Ref<'static, Grown>,
    Option<Ref<'static, PlantCuts>>,
    Option<&'static Growth>,
);

pub(super) fn fit(
    plants: Query<(Parts, Option<&FittedAge>), Without<Forest>>,
    mut healed: RemovedComponents<PlantCuts>,
    (parents, bodies): (Query<&ChildOf>, Query<(), With<RigidBody>>),
    mut commands: Commands,
) {
    let healed: Vec<_> = healed.read().collect();
    for ((entity, trunk, grown, cuts, growth), fitted) in &plants {
        let age =
            growth.map_or(1.0, |growth| (growth.age.clamp(0.0, 1.0) * GROWTH_STEPS).round() / GROWTH_STEPS).max(0.0);
        let is_cut = cuts.as_ref().is_some_and(Ref::is_changed) || healed.contains(&entity);
        if !(trunk.is_changed() || grown.is_changed() || is_cut || fitted.is_none_or(|fitted| fitted.0 != age)) {
            continue;
        }
        let has_body =
            bodies.contains(entity) || parents.iter_ancestors(entity).any(|ancestor| bodies.contains(ancestor));
        let mut plant = commands.entity(entity);
        match trunk.collider(&grown.shape, cuts.as_deref(), age) {
            Some(collider) => {
                plant.try_insert_if(RigidBody::Static, || !has_body).queue_silenced(insert_collider(collider))
            }
            None => plant.try_remove::<Collider>(),
        }
        .try_insert(FittedAge(age));
    }
}

pub(super) fn remove(
    removed: On<Remove, (TrunkCollider, Grown)>,
    fitted: Query<(), With<FittedAge>>,
    mut commands: Commands,
) {
    if fitted.contains(removed.entity) {
        commands.entity(removed.entity).try_remove::<(Collider, FittedAge)>();
    }
}

/// Over a plant, avian3d's `ColliderConstructorHierarchy` finds no mesh yet, or takes each leaf. It removes itself when it
/// is done, and the plants under it then get what was meant.
pub(super) fn replace_mesh_colliders(
    done: On<Remove, ColliderConstructorHierarchy>,
    children: Query<&Children>,
    (plants, parts): (Query<(), Or<(With<Plant>, With<Forest>)>>, Query<(), With<PlantPart>>),
    mut commands: Commands,
) {
    for entity in children.iter_descendants(done.entity).chain([done.entity]) {
        if plants.contains(entity) {
            commands.entity(entity).try_insert_if_new(TrunkCollider::default());
        } else if parts.contains(entity) {
            commands.entity(entity).try_remove::<Collider>();
        }
    }
}
