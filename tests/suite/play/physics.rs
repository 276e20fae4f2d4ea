use avian3d::prelude::*;

use super::*;

pub fn physical() -> App {
    let mut app = server_with(None, |app| {
        app.init_asset::<Mesh>()
            .add_plugins((bevy::world_serialization::WorldSerializationPlugin, PhysicsPlugins::default()));
        app.insert_resource(Wind::CALM);
    });
    simulate(&mut app, 0.05);
    app
}

pub fn simulate(app: &mut App, seconds: f64) {
    app.world_mut().resource_mut::<Time<Fixed>>().set_timestep_hz(64.0);
    app.insert_resource(bevy::time::TimeUpdateStrategy::FixedTimesteps(1));
    (0..(seconds * 64.0) as u32).for_each(|_| app.update());
}

/// The first collider toward -Z from 0.5 m in front of a point.
fn collider_at(app: &mut App, point: Vec3) -> Option<Entity> {
    simulate(app, 0.1);
    let ask = |In(point): In<Vec3>, physics: SpatialQuery| {
        physics.cast_ray(point + Vec3::Z * 0.5, Dir3::NEG_Z, 0.6, true, &default())
    };
    app.world_mut().run_system_cached_with(ask, point).unwrap().map(|hit| hit.entity)
}

#[test]
fn a_trunk_collider_has_the_stout_wood_and_follows_cuts() {
    let mut app = physical();
    let plant = spawn_grown(&mut app, FORK, TrunkCollider::of_radius(0.08));
    assert_eq!(
        [Vec3::Y * 3.0, Vec3::new(-1.5, 2.0, 0.0)].map(|point| collider_at(&mut app, point)),
        [Some(plant), None]
    );
    let piece = cut_at(&mut app, plant, 1, 0.5).unwrap();
    app.world_mut().despawn(piece);
    assert_eq!([Vec3::Y * 3.0, Vec3::Y].map(|point| collider_at(&mut app, point)), [None, Some(plant)]);
    app.world_mut().entity_mut(plant).remove::<TrunkCollider>();
    assert_eq!(collider_at(&mut app, Vec3::Y), None);
}

#[test]
fn a_collider_constructor_hierarchy_gives_a_plant_its_trunk_whether_or_not_it_has_grown() {
    let mut app = physical();
    let hierarchy = || ColliderConstructorHierarchy::new(ColliderConstructor::TrimeshFromMesh);
    let early = spawn_grown(&mut app, FORK, hierarchy());
    let late = spawn_grown(&mut app, FORK, Transform::from_xyz(9.0, 0.0, 0.0));
    app.world_mut().spawn((hierarchy(), Transform::default(), Visibility::default())).add_child(late);
    assert_eq!(
        [Vec3::Y, Vec3::new(9.0, 1.0, 0.0)].map(|point| collider_at(&mut app, point)),
        [Some(early), Some(late)]
    );
    assert_eq!(app.world_mut().query::<&Collider>().iter(app.world()).count(), 2);
}

#[test]
fn a_forest_has_colliders_only_near_chosen_entities() {
    let mut app = physical();
    let forest = spawn_forest(&mut app, POST, ["", "spacing: 4,"], TrunkCollider::default());
    let count = |app: &mut App| app.world_mut().query::<&Collider>().iter(app.world()).count();
    assert_eq!(count(&mut app), 0);
    let walker = app.world_mut().spawn(ForestColliderRange(10.0)).id();
    for place in [Vec3::ZERO, Vec3::X * 2.0, Vec3::X * 500.0] {
        app.world_mut().entity_mut(walker).insert(Transform::from_translation(place));
        for tree in near(app.world_mut(), "trees", place, 10.0) {
            let collider = collider_at(&mut app, tree.transform.translation + Vec3::Y).unwrap();
            assert_eq!(app.world().get::<PlantTarget>(collider), Some(&(&tree).into()));
        }
        assert!((5..=near(app.world_mut(), "trees", place, 15.0).len()).contains(&count(&mut app)));
    }
    let trees = near(app.world_mut(), "trees", Vec3::X * 500.0, 10.0);
    edit(&mut app, forest, ForestEdit::Remove(trees[0].id));
    let member = take_out(&mut app, &trees[1]);
    assert_eq!(
        [0, 1].map(|tree| collider_at(&mut app, trees[tree].transform.translation + Vec3::Y)),
        [None, Some(member)]
    );
    app.world_mut().despawn(walker);
    simulate(&mut app, 0.1);
    assert_eq!(count(&mut app), 1);
}

#[test]
fn a_cut_plant_with_no_entity_has_a_collider_for_what_is_left_of_it() {
    let mut app = physical();
    let with = (TrunkCollider::default(), bevy_lsystem::ForestCutEntities::NearViewers);
    let forest = spawn_forest(&mut app, POST, ["", "spacing: 4,"], with);
    app.world_mut().spawn(ForestColliderRange(10.0));
    let tree = near(app.world_mut(), "trees", Vec3::ZERO, 10.0).remove(0);
    for (segment, expected) in [(2, [true, true, false]), (0, [true, false, false])] {
        edit(&mut app, forest, ForestEdit::Cut(tree.id, PlantCut::new(segment, 0.5)));
        let found = [0.3, 2.0, 3.5].map(|height| collider_at(&mut app, tree.transform.translation + Vec3::Y * height));
        assert_eq!(found.map(|collider| collider.is_some()), expected);
        assert_eq!(app.world().get::<PlantTarget>(found[0].unwrap()), Some(&(&tree).into()));
    }
}

#[test]
fn no_capsule_is_ever_turned_into_a_polyhedron() {
    fn is_all_capsules(collider: &Collider) -> bool {
        collider.shape_scaled().as_compound().unwrap().shapes().iter().all(|(_, shape)| shape.as_capsule().is_some())
    }
    let mut app = physical();
    app.add_observer(|inserted: On<Insert, Collider>, colliders: Query<&Collider>| {
        assert!(is_all_capsules(colliders.get(inserted.entity).unwrap()));
    });
    let forest = forest_with(&mut app, FORK, ["", "spacing: 4,", "scale: (0.7, 1.9), lean: (0, 9)"]);
    app.world_mut().spawn((forest, TrunkCollider::default(), Transform::from_rotation(Quat::from_rotation_y(0.3))));
    app.world_mut().spawn(ForestColliderRange(20.0));
    until(&mut app, "the forest", |world| !near(world, "trees", Vec3::ZERO, 20.0).is_empty());
    for tree in &near(app.world_mut(), "trees", Vec3::ZERO, 20.0)[..10] {
        cut_at(&mut app, tree, 1, 0.5).unwrap();
    }
    simulate(&mut app, 0.5);
    let colliders: Vec<_> = app.world_mut().query::<&Collider>().iter(app.world()).map(is_all_capsules).collect();
    assert!(colliders.len() > 50 && colliders.iter().all(|&is_sound| is_sound), "{colliders:?}");
}

#[test]
fn a_felled_tree_falls_as_a_rigid_body_the_way_that_it_was_pushed() {
    let mut app = physical();
    app.world_mut().spawn((RigidBody::Static, Collider::half_space(Vec3::Y)));
    let tree = spawn_grown(&mut app, Species::Birch.text(), TrunkCollider::default());
    let piece = cut_at(&mut app, tree, 0, 0.5).unwrap();
    let body = shown(&mut app, piece);
    simulate(&mut app, 8.0);
    let piece = app.world().entity(piece);
    let lying = piece.get::<Transform>().unwrap();
    assert!((piece.get::<ComputedMass>().unwrap().value() / body.mass - 1.0).abs() < 1e-3);
    assert!(
        lying.up().x > 0.8 && (0.0..2.5).contains(&(*lying * body.centre).y) && lying.translation.length() < 4.0,
        "{lying:?}"
    );
}
