//! Plants that shape themselves by the light or by a support, and the forms that a scene gives their wood.

use bevy::prelude::*;
use bevy_lsystem::prelude::*;
use bevy_lsystem::{Engine, Grammar, Overrides, Shade, Skeleton, Support};

use crate::common::*;

/// The values of each module of this name, in order.
fn values(text: &str, name: &str) -> Vec<Vec<f64>> {
    let word = Engine::new().derive(&Grammar::parse(text).unwrap()).unwrap();
    word.modules().filter(|module| module.symbol == name).map(|module| module.values.to_vec()).collect()
}

#[test]
fn light_is_summed_toward_the_root_and_shared_out_by_the_bias() {
    let text = "axiom = @branch(0, 0) F [@branch(0, 0, 0.5) +F @bud(0, 0) [+F @bud(0, 0)]] FF @bud(0, 0)";
    let close =
        |found: Vec<Vec<f64>>, wanted: &[f64]| found.concat().iter().zip(wanted).all(|(a, b)| (a - b).abs() < 1e-4);
    assert!(close(values(text, "@branch"), &[3.0, 5.0, 2.0, 2.0, 0.5]));
    assert!(close(values(text, "@bud"), &[0.25, 1.0, 0.25, 1.0, 0.5, 1.0]));
}

#[test]
fn a_bud_under_leaves_is_darker_and_is_told_the_way_out() {
    let roof = "[f(2) +(90) f(0.5) @leaf(3) @leaf(3) @leaf(3) | @leaf(1)]";
    let [open, under] = ["", roof]
        .map(|roof| values(&format!("light.cell = 1\naxiom = F(0.1) {roof} @bud(0, 0, 0, 0, 0, 0)"), "@bud").remove(0));
    assert!(open[1] > 0.999 && under[1] < 0.95 && under[2] < -0.01, "{open:?} {under:?}");
    assert!((under[4] - 0.1).abs() < 1e-6 && under[5] == 1.0);
}

#[test]
fn shed_branches_count_toward_the_thickness_of_their_stem() {
    let radii: Vec<_> = skeleton("branch.radii = pipe\nthick = 2\naxiom = F[@shed(3)]F")
        .segments()
        .iter()
        .map(|segment| segment.radius)
        .collect();
    assert_eq!(radii, [1.0, 0.5]);
}

/// Its height over its width, and the height of its lowest leaf over its own.
fn form(skeleton: &Skeleton) -> (f32, f32) {
    let (min, max) = skeleton.bounds().unwrap();
    let geometry = Engine::new().mesh(skeleton).unwrap();
    let leaves =
        geometry.surfaces().iter().filter(|surface| surface.part == Part::Leaf).flat_map(|surface| &surface.positions);
    let mut heights: Vec<_> = leaves.map(|point| point[1]).collect();
    heights.sort_by(f32::total_cmp);
    (2.0 * max.y / (max - min).xz().element_sum(), heights[heights.len() / 50] / max.y)
}

#[test]
fn one_file_gives_a_broad_tree_in_the_open_and_a_tall_one_with_a_bare_trunk_among_neighbours() {
    for species in [Species::Beech, Species::OldOak] {
        let open = grow(&species.grammar());
        let crowded = grow(&species.grammar().with_overrides(&Overrides::new().with_constant("room", 3.5)).unwrap());
        let ring = [Vec3::X, Vec3::Z, Vec3::NEG_X, Vec3::NEG_Z].into_iter();
        let engine = Engine::new()
            .with_environment(ring.fold(Shade::new(1.0), |shade, side| shade.with_neighbor(&open, 11.0 * side)));
        let in_a_ring = engine.trace(&engine.derive(&species.grammar()).unwrap()).unwrap();
        let (broad, low) = form(&open);
        for (slender, bare) in [form(&crowded), form(&in_a_ring)] {
            assert!(
                broad < 1.3 && slender > 1.2 * broad && bare > 1.3 * low,
                "{species:?}: {broad} {low}, {slender} {bare}"
            );
        }
        assert!(height(&crowded) > height(&open));
    }
}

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

#[test]
fn low_poly_gives_flat_faces_and_a_few_closed_clumps_where_the_leaves_were() {
    for species in [Species::Oak, Species::Spruce, Species::Palm, Species::Daisy] {
        let (plain, styled) =
            (geometry(species.text()), geometry(&format!("{}\nplant.low_poly = True", species.text())));
        assert!(styled.triangle_count() < 5000, "{species:?}: {}", styled.triangle_count());
        for surface in styled.surfaces() {
            let mut areas = Vec3::ZERO;
            for corners in
                surface.indices.as_chunks::<3>().0.iter().map(|triangle| triangle.map(|corner| corner as usize))
            {
                let [a, b, c] = corners.map(|corner| Vec3::from(surface.positions[corner]));
                areas += (b - a).cross(c - a);
                assert!(
                    corners
                        .iter()
                        .all(|&corner| (b - a).cross(c - a).normalize().dot(surface.normals[corner].into()) > 0.999)
                );
            }
            assert!(!surface.cutout && (surface.part != Part::Leaf || areas.length() < 1e-2), "{species:?}: {areas}");
        }
        let [before, after] = [plain, styled].map(|geometry| {
            geometry.surfaces().iter().flat_map(|surface| &surface.positions).map(|at| at[1]).fold(0.0, f32::max)
        });
        assert!((after / before - 1.0).abs() < 0.15, "{species:?}: {before} and {after}");
    }
}
