use bevy_lsystem::PlantMeshes;

use super::*;

#[test]
fn a_server_with_no_meshes_places_hits_cuts_and_breaks_as_one_with_them() {
    let [with, without] = [PlantMeshes::Always, PlantMeshes::OnlyToDraw].map(|meshes| {
        let mut app = calm_server();
        spawn_forest(app.insert_resource(meshes), FORK, ["area: Circle(radius: 30),", "spacing: 8,"], ());
        let trees = near(app.world_mut(), "trees", Vec3::ZERO, 30.0);
        let origin = trees[0].transform.translation + Vec3::new(0.0, 0.5, 2.0);
        let hit = cast(&mut app, origin, Vec3::NEG_Z).unwrap().point;
        let piece = cut_at(&mut app, &trees[0], 0, 0.25).unwrap();
        until(&mut app, "the piece", |world| world.get::<CutPiece>(piece).is_some());
        let mass = shown(&mut app, piece).mass;
        run(&mut app, 8.0);
        let fallen = *app.world().get::<Transform>(piece).unwrap();

        let exposed = spawn_grown(&mut app, FORK, (StormDamage::default(), Transform::from_xyz(100.0, 0.0, 0.0)));
        run(app.insert_resource(Wind::new(90.0)), 10.0);
        let breaks = app.world().get::<PlantCuts>(exposed).cloned();
        assert!(breaks.is_some() && fallen.up().y < 0.5, "{fallen:?}");
        assert_eq!(app.world().resource::<Assets<Mesh>>().is_empty(), meshes == PlantMeshes::OnlyToDraw);
        (trees.iter().map(|tree| tree.transform).collect::<Vec<_>>(), hit, mass, fallen, breaks)
    });
    assert_eq!(with, without);
}

#[test]
fn rays_meet_the_same_wood_and_leaves_without_meshes() {
    for species in [Species::Birch, Species::Palm, Species::Sunflower] {
        let [with, without] = [PlantMeshes::Always, PlantMeshes::OnlyToDraw].map(|meshes| {
            let mut app = calm_server();
            let plant = spawn_grown(app.insert_resource(meshes), species.text(), ());
            let (min, max) = app.world().get::<Grown>(plant).unwrap().skeleton().bounds().unwrap();
            let grid = (0..900).map(|at| Vec3::new((at % 30) as f32, (at / 30) as f32, 40.0) / 25.0 - 0.08);
            let rays = grid.map(|share| ray(min + (max - min) * share, Vec3::NEG_Z));
            let hits = rays.map(|ray| cast_with(&mut app, ray, PlantRaySettings::default().with_foliage()));
            hits.map(|hit| hit.map(|hit| hit.point)).collect::<Vec<_>>()
        });
        assert!(with.iter().flatten().count() > 40, "{species:?}");
        assert_eq!(with.iter().zip(&without).find(|(with, without)| with != without), None, "{species:?}");
    }
}
