//! Each format that is written, as a reader that is not ours sees it.

use std::fs;
use std::path::{Path, PathBuf};

use bevy::mesh::skinning::SkinnedMesh;
use bevy::prelude::*;
use bevy_lsystem::{Axis, Engine, Export, ExportError, Grammar, Species};
use image::AnimationDecoder;

use crate::command::lsys;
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
        let all = paths(usvg::Tree::from_str(&text, &default()).unwrap().root());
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

/// Bevy's default features do this by themselves.
fn register_scene_types(app: &mut App) {
    use bevy::animation::{AnimatedBy, AnimationTargetId};
    use bevy::camera::{primitives::Aabb, visibility::*};
    use bevy::gltf::{GltfMaterialName, GltfMeshName, GltfSceneName};
    app.register_type::<(Transform, GlobalTransform, TransformTreeChanged, ChildOf, Children, Name, Aabb)>()
        .register_type::<(Visibility, InheritedVisibility, ViewVisibility, VisibilityClass, DynamicSkinnedMeshBounds)>()
        .register_type::<(Mesh3d, SkinnedMesh, MeshMaterial3d<StandardMaterial>, bevy::render::sync_world::SyncToRenderWorld)>()
        .register_type::<(AnimationPlayer, AnimatedBy, AnimationTargetId, GltfMaterialName, GltfMeshName, GltfSceneName)>();
}

#[test]
fn a_glb_with_levels_has_fewer_triangles_in_each_of_like_bounds_and_weights_for_the_wind() {
    let shelf = Shelf::new();
    let file = gltf::Gltf::open(shelf.save(Species::Birch.text(), Export::new().with_lods(), "birch.glb")).unwrap();
    let levels = file.default_scene().unwrap().nodes().enumerate().map(|(level, node)| {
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

#[test]
fn bevys_own_loader_plays_the_sway_of_a_glb() {
    let shelf = Shelf::new();
    shelf.save(Species::Birch.text(), Export::new().with_wind(12.0), "birch.glb");
    let (_turn, mut stage) = renderer(default(), Some(watching(shelf.0.path())), register_scene_types);
    let assets = stage.app.world().resource::<AssetServer>().clone();
    let (graph, sway) = AnimationGraph::from_clip(assets.load("birch.glb#Animation0"));
    let world = stage.app.insert_resource(ClearColor(Color::BLACK)).world_mut();
    let graph = AnimationGraphHandle(world.resource_mut::<Assets<AnimationGraph>>().add(graph));
    world.insert_resource(GlobalAmbientLight { brightness: 3000.0, ..default() });
    world.spawn(WorldAssetRoot(assets.load("birch.glb#Scene0")));
    until(&mut stage.app, "the model", |world| world.query::<&SkinnedMesh>().iter(world).count() == 2);
    let world = stage.app.world_mut();
    world.spawn(camera(Vec3::Y * 7.0, Vec3::Z, 18.0));
    stage.warm_up();
    let column = |picture: &image::RgbaImage| {
        let green: Vec<_> = picture
            .enumerate_pixels()
            .filter(|pixel| pixel.2[1] > pixel.2[0].saturating_add(10))
            .map(|pixel| pixel.0)
            .collect();
        assert!(green.len() > 1000, "{} pixels are leaves", green.len());
        green.iter().sum::<u32>() as f32 / green.len() as f32
    };
    let at_rest = column(&stage.picture());
    let world = stage.app.world_mut();
    let (player, mut playing) = world.query::<(Entity, &mut AnimationPlayer)>().single_mut(world).unwrap();
    playing.play(sway).repeat();
    world.entity_mut(player).insert(graph);
    let [first, later, looped] = [2.0, 4.0, 4.0].map(|seconds| {
        step(&mut stage.app, seconds);
        stage.warm_up();
        column(&stage.picture())
    });
    assert!(
        first > at_rest + 2.0 && first > later + 1.0 && (looped - first).abs() < 0.05,
        "{at_rest} {first} {later} {looped}"
    );
}

fn files(folder: &Path) -> Vec<(PathBuf, Vec<u8>)> {
    let mut paths: Vec<_> = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths.into_iter().map(|path| (path.clone(), fs::read(path).unwrap())).collect()
}

#[test]
fn a_failed_export_leaves_the_old_files_as_they_were() {
    let shelf = Shelf::new();
    let paths = Export::EXTENSIONS.iter().map(|extension| shelf.save(TWIG, Export::new(), &format!("a.{extension}")));
    let (paths, before): (Vec<_>, _) = (paths.collect(), files(shelf.0.path()));
    for path in &paths {
        let (status, _, said) = lsys(&["export", "-", "-o", path.to_str().unwrap()], b"axiom = F(1e30)");
        assert!(status == 1 && said.starts_with("<stdin>:1:"), "{said}");
    }
    // This one fails at its second frame, when the file is half written.
    let (engine, text) = (Engine::new(), "steps = 2\naxiom = A\nA -> F(1e30)\nF(x) -> F");
    let word = engine.derive(&Grammar::parse(text).unwrap()).unwrap();
    assert!(matches!(Export::new().save(&engine, &word, shelf.0.path().join("a.gif")), Err(ExportError::Engine(_))));
    assert!(matches!(
        Export::new().save(&engine, &word, shelf.0.path().join("a.fbx")),
        Err(ExportError::Format { .. })
    ));
    assert!(matches!(
        Export::new().save(&engine, &word, shelf.0.path().join("no/a.svg")),
        Err(ExportError::Write { .. })
    ));
    assert_eq!(lsys(&["export", "-", "-o", "a.fbx"], b"").0, 2);
    assert!(files(shelf.0.path()) == before);
}

#[cfg(unix)]
#[test]
fn an_export_that_is_killed_leaves_the_old_file_whole() {
    let shelf = Shelf::new();
    let path = shelf.save(TWIG, Export::new(), "a.stl");
    let before = fs::read(&path).unwrap();
    // The system ends a process whose file passes this size.
    let status = std::process::Command::new("sh")
        .args(["-c", "ulimit -c 0; ulimit -f 8; exec \"$@\"", "sh", env!("CARGO_BIN_EXE_lsys"), "export"])
        .args([project("assets/plants/birch.lsys"), "-o".into(), path.clone()])
        .status()
        .unwrap();
    assert!(status.code().is_none() && fs::read(&path).unwrap() == before, "{status}");
}
