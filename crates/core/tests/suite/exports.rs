//! Each format that is written, as a reader that is not ours sees it.

use std::fs;
use std::path::PathBuf;

use bevy_lsystem_core::glam::{Mat4, Vec3, Vec4};
use bevy_lsystem_core::{Axis, Engine, Export, Grammar};
use image::AnimationDecoder;

use crate::common::*;

const TITLE: &str = "</title><b>\"Ünï\" & */ \\";
const TWIG: &str =
    "rot = 90\nthick = 0.1\nbg = 1, 1, 1\nsteps = 2\naxiom = F(2)[+F{f-f-f}][-F@leaf]&F@fruit(0.3)A\nA -> FA";

struct Shelf(tempfile::TempDir);

impl Shelf {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn save(&self, text: &str, export: Export, name: &str) -> PathBuf {
        let (engine, path) = (Engine::new(), self.0.path().join(name));
        let grammar = Grammar::parse(&format!("# {TITLE}\n{text}")).unwrap();
        export.save(&engine, &engine.derive(&grammar).unwrap(), &path).unwrap();
        path
    }
}

fn bounds(points: impl Iterator<Item = Vec3>) -> [Vec3; 2] {
    points.fold([Vec3::MAX, Vec3::MIN], |[min, max], point| [min.min(point), max.max(point)])
}

fn twig_points() -> impl Iterator<Item = Vec3> {
    geometry(TWIG).into_surfaces().into_iter().flat_map(|surface| surface.positions).map(Vec3::from)
}

#[test]
fn an_obj_has_the_mesh_and_its_materials() {
    let shelf = Shelf::new();
    let path = shelf.save(TWIG, Export::new(), "my #1 twig.obj");
    let (models, materials) = tobj::load_obj(&path, &tobj::GPU_LOAD_OPTIONS).unwrap();
    assert_eq!(models.iter().map(|model| model.mesh.indices.len() / 3).sum::<usize>(), geometry(TWIG).triangle_count());
    let points = models.iter().flat_map(|model| model.mesh.positions.chunks(3)).map(Vec3::from_slice);
    assert_eq!(bounds(points), bounds(twig_points()));
    let materials = materials.unwrap();
    let names: Vec<_> = models.iter().map(|model| materials[model.mesh.material_id.unwrap()].name.as_str()).collect();
    assert_eq!(names, ["bark", "leaf", "leaf_cards", "fruit"]);
    let card = image::open(path.with_file_name(materials[2].dissolve_texture.as_ref().unwrap())).unwrap().into_rgba8();
    assert!(card.pixels().any(|pixel| pixel[3] == 0) && card.pixels().any(|pixel| pixel[3] == 255));
}

#[test]
fn an_stl_has_the_mesh_with_z_up() {
    let shelf = Shelf::new();
    let mesh = stl_io::read_stl(&mut fs::File::open(shelf.save(TWIG, Export::new(), "twig.STL")).unwrap()).unwrap();
    assert_eq!(mesh.faces.len(), geometry(TWIG).triangle_count());
    assert_eq!(bounds(mesh.vertices.iter().map(|at| Vec3::new(at[0], at[2], -at[1]))), bounds(twig_points()));
}

#[test]
fn an_svg_has_each_line_and_outline_and_its_title_stays_text() {
    fn paths(group: &usvg::Group) -> Vec<usvg::Path> {
        let of = |node: &usvg::Node| match node {
            usvg::Node::Group(group) => paths(group),
            usvg::Node::Path(path) => vec![(**path).clone()],
            _ => Vec::new(),
        };
        group.children().iter().flat_map(of).collect()
    }
    let shelf = Shelf::new();
    let plant = "thick = 0.1\naxiom = F(2)[+F{f-f-f}]-F(3)&F(4)";
    for (axis, shape) in [(Axis::Z, 4.0 / 2.0), (Axis::X, 4.0 / 2.0), (Axis::Y, 4.0 / 4.0)] {
        let text =
            fs::read_to_string(shelf.save(plant, Export::new().with_axis(axis).with_size(300, 200), "a.svg")).unwrap();
        let all = paths(usvg::Tree::from_str(&text, &usvg::Options::default()).unwrap().root());
        let (lines, fills): (Vec<_>, Vec<_>) = all[1..].iter().partition(|path| path.stroke().is_some());
        let verbs = lines.iter().flat_map(|path| path.data().verbs());
        assert_eq!((verbs.filter(|verb| **verb == usvg::tiny_skia_path::PathVerb::Line).count(), fills.len()), (4, 1));
        let [min, max] =
            bounds(lines.iter().flat_map(|path| path.data().points()).map(|at| Vec3::new(at.x, at.y, 0.0)));
        assert!(((max.x - min.x) / (max.y - min.y) - shape).abs() < 0.01, "{axis:?}: {min} {max}");
        assert!(
            min.min_element() >= 0.0
                && max.x < 300.0
                && max.y < 200.0
                && (max.x - min.x > 200.0 || max.y - min.y > 170.0)
        );
        let document = roxmltree::Document::parse(&text).unwrap();
        assert_eq!(document.descendants().find(|node| node.has_tag_name("title")).unwrap().text(), Some(TITLE));
    }
}

#[test]
fn pictures_show_the_drawing_and_a_gif_each_step() {
    let (shelf, export) = (Shelf::new(), Export::new().with_size(90, 60));
    let ell = "color = 1, 0, 0\nbg = 0, 0, 1\nthick = 0.3\nsteps = 3\naxiom = F-A\nA -> FA";
    for name in ["a.png", "a.jpg"] {
        let picture = image::open(shelf.save(ell, export, name)).unwrap().into_rgb8();
        let is_red = |x, y| picture[(x, y)][0] > picture[(x, y)][2];
        assert!(picture.dimensions() == (90, 60) && is_red(6, 40) && is_red(80, 17) && !is_red(80, 40));
    }
    let file = std::io::BufReader::new(fs::File::open(shelf.save(ell, export, "a.gif")).unwrap());
    let frames = image::codecs::gif::GifDecoder::new(file).unwrap().into_frames().collect_frames().unwrap();
    assert!(frames.len() == 4 && frames.windows(2).all(|pair| pair[0].buffer() != pair[1].buffer()));
}

#[test]
fn json_has_the_word_and_the_skeleton() {
    let shelf = Shelf::new();
    let json: serde_json::Value =
        serde_json::from_slice(&fs::read(shelf.save(TWIG, Export::new(), "a.json")).unwrap()).unwrap();
    assert_eq!(
        (&json["name"], &json["word"][0]),
        (&TITLE.into(), &serde_json::json!({"symbol": "F", "values": [2.0]}))
    );
    assert_eq!(
        json["segments"][1],
        serde_json::json!({"start": [0.0, 2.0, 0.0], "end": [-1.0, 2.0, 0.0], "radius": 0.05, "parent": 0})
    );
    assert_eq!(["segments", "leaves", "fruits"].map(|key| json[key].as_array().unwrap().len()), [6, 2, 1]);
    let scad = fs::read_to_string(shelf.save(TWIG, Export::new(), "a.scad")).unwrap();
    assert!(scad.starts_with("// </title><b>\"Ünï\" & */ /\n") && scad.matches("    sheet(").count() == 2);
}

#[test]
fn a_glb_with_levels_has_fewer_triangles_in_each_of_like_bounds_and_weights_for_the_wind() {
    let shelf = Shelf::new();
    let file =
        gltf::Gltf::open(shelf.save(&text_of("assets/plants/birch.lsys"), Export::new().with_lods(), "birch.glb"))
            .unwrap();
    let shown = file.default_scene().unwrap().nodes().map(|node| (node.name(), node.mesh().unwrap().name()));
    assert_eq!(Vec::from_iter(shown), [(Some("birch"), Some("birch_LOD0"))]);
    let levels = file.scenes().next().unwrap().nodes().enumerate().map(|(level, node)| {
        assert!(node.name().unwrap().ends_with(&format!("_LOD{level}")));
        let (mut triangles, mut top, mut largest) = (0, 0.0_f32, Vec4::ZERO);
        for primitive in node.mesh().unwrap().primitives() {
            assert!(primitive.material().pbr_metallic_roughness().base_color_texture().is_some());
            let reader = primitive.reader(|_| file.blob.as_deref());
            let [first, second] = [1, 2].map(|set| reader.read_tex_coords(set).unwrap().into_f32());
            for ([_, height, _], ([stem, branch], [flutter, phase])) in
                reader.read_positions().unwrap().zip(first.zip(second))
            {
                let weights = Vec4::new(stem, branch, flutter, phase);
                assert!(
                    weights.min_element() >= 0.0 && (height > 0.0 || weights == Vec4::ZERO),
                    "{weights} at {height}"
                );
                (top, largest) = (top.max(height), largest.max(weights));
            }
            triangles += primitive.indices().unwrap().count() / 3;
        }
        assert!(
            largest.max_element() <= 1.0 && (largest.x > 0.8) && (level == 3 || largest.min_element() > 0.5),
            "{largest}"
        );
        (triangles, top)
    });
    let levels: Vec<_> = levels.collect();
    assert!(levels.len() == 4 && levels[3].0 == 14, "{levels:?}");
    assert!(
        levels.windows(2).all(|pair| 2 * pair[1].0 < pair[0].0 && (pair[1].1 / pair[0].1 - 1.0).abs() < 0.1),
        "{levels:?}"
    );
}

fn mean_texel(file: &gltf::Gltf, material: &gltf::Material) -> Vec3 {
    let texture = material.pbr_metallic_roughness().base_color_texture().unwrap().texture();
    let gltf::image::Source::View { view, .. } = texture.source().source() else { panic!("it is in another file") };
    let bytes = &file.blob.as_ref().unwrap()[view.offset()..][..view.length()];
    let picture = image::load_from_memory(bytes).unwrap().into_rgba32f();
    let sum: Vec4 = picture.pixels().map(|texel| Vec4::from(texel.0).with_w(1.0) * texel[3]).sum();
    sum.truncate() / sum.w
}

#[test]
fn a_glb_has_its_colours_in_its_textures_and_its_leaves_face_out_of_the_crown() {
    let shelf = Shelf::new();
    let file = gltf::Gltf::open(shelf.save(&text_of("assets/plants/oak.lsys"), Export::new(), "oak.glb")).unwrap();
    let [bark, leaves] = [0, 1].map(|index| file.meshes().next().unwrap().primitives().nth(index).unwrap());
    let [brown, green] = [&bark, &leaves].map(|primitive| mean_texel(&file, &primitive.material()));
    assert!(
        brown.x > 1.2 * brown.z && brown.x < 0.5 && green.y > 1.2 * green.x && green.y > 2.0 * green.z,
        "{brown} {green}"
    );
    assert!(bark.bounding_box().min[1] < -0.3, "it has no roots");

    let reader = leaves.reader(|_| file.blob.as_deref());
    let colors = Vec::from_iter(reader.read_colors(0).unwrap().into_rgb_f32().map(Vec3::from));
    let mean = colors.iter().sum::<Vec3>() / colors.len() as f32;
    assert!(mean.min_element() > 0.5 && mean.max_element() < 1.25 * mean.min_element(), "{mean}");
    let [points, normals] =
        [reader.read_positions(), reader.read_normals()].map(|it| Vec::from_iter(it.unwrap().map(Vec3::from)));
    let middle = points.iter().sum::<Vec3>() / points.len() as f32;
    let outward = points.iter().zip(&normals).filter(|&(point, normal)| normal.dot(point - middle) > 0.0);
    assert!(10 * outward.count() > 8 * points.len());
    for corners in Vec::from_iter(reader.read_indices().unwrap().into_u32()).as_chunks::<3>().0 {
        let [a, b, c] = corners.map(|corner| points[corner as usize]);
        assert!((b - a).cross(c - a).dot(corners.iter().map(|&corner| normals[corner as usize]).sum()) >= 0.0);
    }
}

#[test]
fn no_node_of_a_glb_is_in_two_scenes_and_the_first_animation_moves_the_default_one() {
    let export = Export::new().with_lods().with_wind(5.0);
    let file = gltf::Gltf::open(Shelf::new().save("axiom = F[+F@socket(1)@leaf]F", export, "twig.glb")).unwrap();
    let roots = Vec::from_iter(file.scenes().flat_map(|scene| scene.nodes()).map(|node| node.index()));
    assert_eq!(std::collections::BTreeSet::from_iter(&roots).len(), roots.len());
    for (scene, animation) in [file.default_scene(), file.scenes().next()].into_iter().flatten().zip(file.animations())
    {
        let joint = scene.nodes().find_map(|node| node.skin()?.skeleton()).unwrap().index();
        assert!(scene.nodes().any(|node| node.index() == joint));
        assert_eq!(animation.channels().next().unwrap().target().node().index(), joint);
    }
    assert_eq!(file.animations().count(), 2);
}

#[test]
fn a_glb_has_short_names_sockets_and_a_collider_that_is_not_drawn() {
    let (shelf, text) =
        (Shelf::new(), "thick = 0.4\nfruit.color = 1, 0, 0\naxiom = F(3) [+(90) !(0.02) F @socket(7) @fruit]");
    for export in [Export::new(), Export::new().with_wind(5.0)] {
        let file = gltf::Gltf::open(shelf.save(text, export, "my #1 tree.glb")).unwrap();
        let named = |name: &str| file.nodes().find(|node| node.name() == Some(name)).expect(name);
        let parent =
            |node: &gltf::Node| file.nodes().find(|other| other.children().any(|it| it.index() == node.index()));
        let lineage = std::iter::successors(Some(named("socket_7")), parent);
        let place =
            lineage.fold(Mat4::IDENTITY, |below, node| Mat4::from_cols_array_2d(&node.transform().matrix()) * below);
        assert!(place.transform_point3(Vec3::Y).abs_diff_eq(Vec3::new(-2.0, 3.0, 0.0), 1e-4), "{place}");

        let fruit = named("my_1_tree").mesh().unwrap().primitives().last().unwrap().material();
        assert_eq!(fruit.pbr_metallic_roughness().base_color_factor()[1..], [0.0, 0.0, 1.0]);
        assert_eq!(file.default_scene().unwrap().name(), Some(TITLE));
        let hulls = Vec::from_iter(file.scenes().find(|scene| scene.name() == Some("collider")).unwrap().nodes());
        assert_eq!(Vec::from_iter(hulls.iter().map(|hull| hull.name().unwrap())), ["UCX_my_1_tree_00"]);
        let hull = hulls[0].mesh().unwrap().primitives().next().unwrap();
        let reader = hull.reader(|_| file.blob.as_deref());
        let points = Vec::from_iter(reader.read_positions().unwrap().map(Vec3::from));
        let corners = Vec::from_iter(reader.read_indices().unwrap().into_u32().map(|corner| points[corner as usize]));
        let volume = corners.as_chunks().0.iter().map(|[a, b, c]| a.cross(*b).dot(*c) / 6.0).sum::<f32>();
        assert!((volume / (3.0 * 0.04 * std::f32::consts::PI) - 0.9).abs() < 0.05, "{volume}");
    }
}
