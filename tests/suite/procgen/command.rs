//! `lsys run`, `check` and `export`.

use std::fs;

use image::AnimationDecoder;

use crate::command::lsys;
use crate::common::*;

struct Folder(tempfile::TempDir);

impl Folder {
    fn put(&self, name: &str, text: &str) -> String {
        let path = self.0.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(&path, text).unwrap();
        path.to_str().unwrap().to_owned()
    }
}

#[test]
fn run_takes_includes_parameters_and_symbols() {
    let folder = Folder(tempfile::tempdir().unwrap());
    folder.put("lib/a.gen", "#include \"b.gen\"\n#include \"../main.gen\"\nparameter int a = b + 1;");
    folder.put("lib/b.gen", "parameter int b = 1; parameter string name; parameter vec3 at;");
    let main = "#include \"lib/a.gen\" #include \"lib/b.gen\" // #include \"none\"\n\
        int init() { print(a); appendSymbol(name); appendSymbol(at.y); }";
    let (main, input) = (folder.put("main.gen", main), folder.put("in.json", "\u{FEFF}[7, [true]]"));
    let flags = ["--set", "name=12", "--set", "at=[1,2,3]", "--set", "b=4", "--input", &input];
    assert_eq!(lsys(&[&["run", &main], &flags[..]].concat(), b""), (0, "[7,[true],\"12\",2.0]\n".into(), "5\n".into()));
    assert_eq!(lsys(&["run", "-"], b"int init() {}").1, "[]\n");
    assert_eq!(lsys(&["run", &main, "--set", "b=many"], b"").0, 1);
    assert_eq!(lsys(&["derive", &main], b"").0, 2);
    assert_eq!(lsys(&["derive", "-", "--set", "steps=many"], b"axiom = F").0, 2);

    folder.put("in.json", "[\n 1,,]");
    assert!(
        lsys(&["run", &main, "--input", &input], b"").2.starts_with(&format!("{input}:2:4: error: expected value"))
    );
    folder.put("in.json", "[1,\n  {\"_type\": \"Nope\"}]");
    assert!(
        lsys(&["run", &main, "--input", &input], b"").2.starts_with(&format!("{input}:2:3: error: the given symbol 1"))
    );
    let broken = folder.put("lib/b.gen", "\nparameter int b = c;");
    let (status, _, said) = lsys(&["check", &main], b"");
    assert!(status == 1 && said.contains(&format!("{broken}:2:19: error: unknown name `c`")), "{said}");
}

#[test]
fn the_bundled_scripts_have_no_warning() {
    for file in files_in("assets/scripts", "gen") {
        assert_eq!(lsys(&["check", file.to_str().unwrap()], b""), (0, String::new(), String::new()));
    }
    let manual = text_of("docs/procgen.md");
    let blocks: Vec<_> = manual.split("```c\n").skip(1).map(|rest| rest.split("```").next().unwrap()).collect();
    assert!(!blocks.is_empty());
    for block in blocks {
        let (status, out, said) = lsys(&["run", "-"], block.as_bytes());
        assert!(status == 0 && out.len() > 3 && said.is_empty(), "{block}\n{said}");
    }
}

#[test]
fn export_draws_shapes_and_their_generations() {
    let folder = Folder(tempfile::tempdir().unwrap());
    let shapes = "using rgb = struct { int r; int g; int b; }; using fillColorStyle = struct { rgb color; };
        using point = struct { float x; float y; }; using rectangle = struct { point a; point b; collection style; };
        using circle = struct { float x; float y; float radius; };
        using grow = rule int { return this < 3; } { appendSymbol(circle(10 + 20 * this, 10, 10)); appendSymbol(this + 1); };
        int init() {
            appendSymbol(rectangle(point(0, 40), point(60, 60), collection(fillColorStyle(rgb(255, 0, 0)))));
            appendSymbol(0);
        }";
    let export = |script: &str, name: &str| {
        let (script, out) = (folder.put("a<b.gen", script), folder.0.path().join(name));
        (lsys(&["export", &script, "--size", "64x64", "-o", out.to_str().unwrap()], b""), out)
    };
    let film = image::codecs::gif::GifDecoder::new(std::io::Cursor::new(fs::read(export(shapes, "a.gif").1).unwrap()));
    let frames = film.unwrap().into_frames().collect_frames().unwrap();
    let circles = |frame: &image::Frame| [12, 32, 52].into_iter().filter(|&x| frame.buffer()[(x, 12)][0] < 50).count();
    assert_eq!(frames.iter().map(circles).collect::<Vec<_>>(), [0, 1, 2, 3]);
    assert!(frames.iter().all(|frame| frame.buffer()[(32, 52)].0 == [255, 0, 0, 255]));
    let svg = usvg::Tree::from_data(&fs::read(export(shapes, "a.svg").1).unwrap(), &usvg::Options::default()).unwrap();
    assert_eq!(svg.size().width(), 64.0);

    // Up, then to the right.
    let turtle = "using F = struct {}; using Plus = struct {}; parameter float THICKNESS = 1;
        int init() { appendSymbol(F()); appendSymbol(Plus()); appendSymbol(F()); }";
    let corner = image::open(export(turtle, "a.png").1).unwrap().into_luma8();
    assert_eq!([(4, 32), (32, 4), (59, 32), (32, 59)].map(|at| corner[at][0]), [0, 0, 255, 255]);

    for (script, name, status, words) in [
        ("int init() { appendSymbol(1); }", "b.svg", 1, "can be drawn"),
        ("using line = struct { float x; }; int init() { appendSymbol(line(1)); }", "b.svg", 1, "missing field `y`"),
        ("int init() { Box b; b.size.x = sqrt(-1); appendSymbol(b); }", "b.svg", 1, "its `size` is not a number"),
        (shapes, "b.glb", 1, "no symbol is a `Plant`"),
        (shapes, "b.scad", 2, "end its name in .glb"),
    ] {
        let ((found, _, said), out) = export(script, name);
        assert!(found == status && said.contains(words) && !out.exists(), "{said}");
    }
}

#[test]
fn a_scenes_plants_and_solids_are_exported_and_rendered() {
    let folder = Folder(tempfile::tempdir().unwrap());
    folder.put("plants/post.lsys", "color = 0, 0.8, 0\ndetail = 4\nthick = 0.5\naxiom = F");
    let script = folder.put(
        "scripts/yard.gen",
        "int init() {
        appendSymbol(Plant(\"../plants/post.lsys\", vec3(-2, 0, 0), upright(), 1, 0));
        appendSymbol(Plant(\"../plants/post.lsys\", vec3(2, 0, 0), upright(), 3, 0));
        appendSymbol(Box(vec3(0, 0.5, 0), upright(), vec3(1, 1, 1), vec3(1, 0, 0)));
    }",
    );
    let write = |command: &str, name: &str| {
        let out = folder.0.path().join(name);
        let (status, _, said) = lsys(&[command, &script, "--size", "96x96", "-o", out.to_str().unwrap()], b"");
        assert_eq!(status, 0, "{said}");
        out
    };
    let model = gltf::Gltf::from_slice(&fs::read(write("export", "yard.glb")).unwrap()).unwrap();
    assert_eq!((model.nodes().count(), model.meshes().count()), (3, 2));
    let (parts, _) = tobj::load_obj(write("export", "yard.obj"), &tobj::GPU_LOAD_OPTIONS).unwrap();
    let top = parts[0].mesh.positions.chunks(3).map(|point| point[1]).fold(0.0, f32::max);
    assert!(parts.len() == 2 && (2.99..3.8).contains(&top) && parts[1].mesh.indices.len() == 36, "{top}");
    let _turn = gpu_turn();
    for command in ["export", "render"] {
        let picture = image::open(write(command, "yard.png")).unwrap().into_rgba8();
        assert!(find(&picture, is_red).0 > 50 && find(&picture, is_green).0 > 200, "{command}");
    }
}
