//! Plants that are shaped by the meshes of a scene, and for their place in it.

use bevy::prelude::*;
use bevy_lsystem::prelude::*;
use bevy_lsystem::{Engine, Grammar, Support};

use crate::common::*;

#[test]
fn ivy_climbs_the_mesh_that_it_is_given_and_faces_outward() {
    let mut app = server(None);
    let tower = Cylinder::new(1.0, 8.0).mesh().build();
    let support = Surroundings::of_mesh(&tower, Transform::from_xyz(0.0, 4.0, -1.1)).unwrap();
    let ivy = spawn_grown(&mut app, Species::Ivy.text(), support);
    let skeleton = app.world().get::<Grown>(ivy).unwrap().skeleton();
    let from_axis = |point: Vec3| point.xz() - Vec2::NEG_Y * 1.1;
    let high: Vec<_> = skeleton.segments().iter().filter(|segment| segment.end.y > 1.0).collect();
    assert!(high.len() > 200 && high.iter().all(|segment| (from_axis(segment.end).length() - 1.0).abs() < 0.05));
    let geometry = Engine::new().mesh(skeleton).unwrap();
    let leaves = geometry.surfaces().iter().find(|surface| surface.part == Part::Leaf).unwrap();
    let on_wall = || leaves.positions.iter().zip(&leaves.normals).filter(|(point, _)| (0.5..7.5).contains(&point[1]));
    let facing =
        on_wall().filter(|&(&point, &normal)| from_axis(point.into()).dot(Vec3::from(normal).xz()) > 0.3).count();
    assert!(10 * facing > 9 * on_wall().count(), "{facing} of {}", on_wall().count());
    assert!(height(&grow(&Species::Ivy.grammar())) < 1.5);
}

#[test]
fn a_support_answers_with_the_nearest_of_many_triangles() {
    let ball = Sphere::new(2.0).mesh().ico(12).unwrap();
    let engine =
        Engine::new().with_environment(Support::new(ball.triangles().unwrap().map(|triangle| triangle.vertices)));
    let text = "steps = 1\naxiom = AAAAAAAAAAAAAAAAAAAA\nA -> [/(random(0, 360)) +(random(0, 180)) f(random(0.1, 5)) ?P(0, 0, 0) ?E(0, 0, 0, 0, 0, 0)]";
    let word = engine.derive(&Grammar::parse(text).unwrap()).unwrap();
    let queries: Vec<_> = word.modules().filter(|module| module.values.len() >= 3).collect();
    assert_eq!(queries.len(), 40);
    for pair in queries.chunks(2) {
        let point = |values: &[f64]| bevy::math::DVec3::from_slice(values).as_vec3();
        let (at, answer) = (point(pair[0].values), pair[1].values);
        assert!(
            (answer[0] as f32 - (at.length() - 2.0).abs()).abs() < 0.01
                && (point(&answer[3..]).distance(at) - answer[0] as f32).abs() < 1e-4
        );
    }
}

#[test]
fn in_a_scene_a_trunk_sinks_roots_and_a_branch_has_a_collar() {
    let mut app = server(None);
    let mut wood = |text: &str| -> Vec<Vec3> {
        let plant = spawn_grown(&mut app, &format!("detail = 16\nthick = 1\n{text}"), ());
        let mesh = app.world().get::<Mesh3d>(app.world().get::<Children>(plant).unwrap()[0]).unwrap();
        let mesh = app.world().resource::<Assets<Mesh>>().get(mesh).unwrap();
        mesh.attribute(Mesh::ATTRIBUTE_POSITION)
            .unwrap()
            .as_float3()
            .unwrap()
            .iter()
            .map(|&point| point.into())
            .collect()
    };
    let tree = "axiom = F(4) [-!(0.4)F(3)] F(4) @leaf";
    let lowest = |points: &[Vec3]| points.iter().map(|point| point.y).fold(0.0, f32::min);
    let collar = |points: &[Vec3]| {
        points
            .iter()
            .filter(|at| (0.4..0.8).contains(&at.x) && (3.0..5.0).contains(&at.y) && (at.y - 4.0).abs() > 0.01)
            .map(|at| at.y - 4.0)
            .fold(0.0, f32::max)
    };
    let (shaped, plain) = (wood(tree), wood(&format!("bark.roots = 0\nbark.collar = 0\n{tree}")));
    // Deep enough for a slope of 45 degrees.
    let found = [lowest(&shaped), collar(&shaped), lowest(&plain), collar(&plain)];
    assert!(found[0] < -0.5 && found[1] > 0.28 && found[2] > -1e-6 && found[3] < 0.21, "{found:?}");
    assert!(lowest(&wood("axiom = FF+F")) > -1e-6);
    let rim: Vec<_> = wood(&format!("bark.flare = 0.6\n{tree}"))
        .iter()
        .filter(|at| at.y.abs() < 1e-4)
        .map(|at| at.length())
        .collect();
    assert!(rim.iter().any(|&radius| radius > 0.95) && rim.iter().any(|&radius| radius < 0.7), "{rim:?}");
}
