use bevy_lsystem::{Engine, Export, Grammar};

use super::*;

#[test]
fn any_mesh_bends_in_the_wind_and_at_a_pusher_and_is_itself_again_afterwards() {
    let (_turn, mut stage) = renderer(default(), None, flat_light);
    let world = stage.app.world_mut();
    world.spawn(camera(Vec3::Y * 2.0, Vec3::Z, 6.0));
    let pole = Mesh3d(world.resource_mut::<Assets<Mesh>>().add(Cylinder::new(0.1, 2.0).mesh().segments(16)));
    let red = world.resource_mut::<Assets<StandardMaterial>>().add(Color::srgb(1.0, 0.0, 0.0));
    let place = Transform::from_xyz(0.0, 2.0, 0.0).with_scale(Vec3::splat(2.0));
    let model = world
        .spawn((Transform::default(), Visibility::default(), children![(pole, MeshMaterial3d(red.clone()), place)]))
        .id();
    let plain = settled(&mut stage);
    // A mirror must not turn it inside out.
    let pole = stage.app.world().get::<Children>(model).unwrap()[0];
    stage.app.world_mut().get_mut::<Transform>(pole).unwrap().scale.x *= -1.0;
    stage.app.world_mut().entity_mut(model).insert((SwayingModel::default(), PlantWind::default().with_flex(3.0)));
    until(&mut stage.app, "the model", |world| world.get::<Grown>(model).is_some());
    assert_eq!(differences(&plain, &settled(&mut stage)), 0);

    let column = |picture: &image::RgbaImage| find(picture, is_red).1 - find(&plain, is_red).1;
    let bent = after(&mut stage, Wind::STORM.steady(), 20.0);
    assert!(column(&bent) > 3.0 && find(&bent, is_red).0 < 12 * find(&plain, is_red).0 / 10, "{}", column(&bent));
    assert!(cast(&mut stage.app, Vec3::new(0.0, 3.6, 5.0), Vec3::NEG_Z).is_none());
    let hit = cast(&mut stage.app, Vec3::new(0.0, 0.2, 5.0), Vec3::NEG_Z).unwrap();
    assert!(
        hit.plant == model.into() && hit.cut.is_none() && hit.normal.z > 0.9 && (hit.point.z - 0.2).abs() < 0.01,
        "{hit:?}"
    );
    assert_eq!(cut_at(&mut stage.app, model, 0, 0.5), Err(CutError::NoWood));
    stage.app.world_mut().spawn((Pusher::new(3.0).with_speed(40.0), Transform::from_xyz(0.8, 2.5, 0.0)));
    assert!(column(&after(&mut stage, Wind::CALM, 20.0)) < -2.0);

    stage.app.world_mut().resource_mut::<Assets<StandardMaterial>>().get_mut(&red).unwrap().base_color =
        Color::srgb(0.0, 1.0, 0.0);
    assert!(find(&settled(&mut stage), is_green).0 > 400);
    stage.app.world_mut().get_mut::<Transform>(pole).unwrap().scale.x *= -1.0;
    stage.app.world_mut().entity_mut(model).remove::<SwayingModel>();
    assert_eq!(find(&settled(&mut stage), is_green), find(&plain, is_red));
}

#[test]
fn a_forest_scatters_gltf_scenes_that_sway_or_stand_still() {
    let folder = tempfile::tempdir().unwrap();
    let word = Engine::new().derive(&Grammar::parse(FORK).unwrap()).unwrap();
    Export::new().save(&Engine::new(), &word, folder.path().join("fork.glb")).unwrap();
    let (_turn, mut stage) = renderer(default(), Some(watching(folder.path())), flat_light);
    stage.app.world_mut().spawn(camera(Vec3::Y * 2.0, Vec3::Z, 16.0));
    let spawn = |app: &mut App, name: &str, species: &str| {
        let plan = format!(
            r#"(area: Circle(radius: 6), layers: [(name: "trees", spacing: 4, distance: 200, species: [({species})])])"#
        );
        std::fs::write(folder.path().join(format!("{name}.forest.ron")), plan).unwrap();
        let forest = Forest::new(app.world().resource::<AssetServer>().load(format!("{name}.forest.ron")));
        app.world_mut().spawn(forest).id()
    };
    for (flex, sways) in [(5, true), (0, false)] {
        let forest = spawn(&mut stage.app, &format!("flex{flex}"), &format!(r#"model: "fork.glb", flex: {flex}"#));
        let areas = [10.0, 1.0].map(|quality| {
            set_quality(&mut stage, quality);
            settled(&mut stage);
            let [calm, stormy] = [Wind::CALM, Wind::STORM].map(|wind| after(&mut stage, wind, 20.0));
            assert_eq!(differences(&calm, &stormy) > 0, sways, "quality {quality}");
            assert!(find(&calm, is_green).0 > 0, "quality {quality}");
            find(&calm, is_red).0 as f32
        });
        assert!(areas[0] > 100.0 && (areas[1] / areas[0] - 1.0).abs() < 0.3, "{areas:?}");
        let tree = near(stage.app.world_mut(), "trees", Vec3::ZERO, 9.0).remove(0);
        let hit = cast(&mut stage.app, tree.transform.translation + Vec3::new(0.0, 0.2, 0.5), Vec3::NEG_Z);
        assert_eq!(hit.unwrap().plant, (&tree).into());
        stage.app.world_mut().despawn(forest);
    }
    let mistakes = [
        (r#"model: "absent.glb""#, "absent.glb"),
        (r#"model: "fork.glb#Mesh0""#, "fork.glb"),
        (r#"model: "fork.glb", plant: "species:oak""#, "either a `plant` or a `model`"),
        (r#"model: "fork.glb", steps: 3"#, "no `steps`"),
        ("weight: 1", "a `plant` or a `model`"),
    ];
    for (index, (species, message)) in mistakes.into_iter().enumerate() {
        let forest = spawn(&mut stage.app, &format!("wrong{index}"), species);
        until(&mut stage.app, species, |world| world.get::<PlantError>(forest).is_some());
        let error = stage.app.world().get::<PlantError>(forest).unwrap().to_string();
        assert!(error.contains(message) && error.contains(".forest.ron:1:"), "{error}");
    }
}
