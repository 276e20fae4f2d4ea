//! Forests: where their plants stand, and what their files may say.

use std::collections::BTreeSet;
use std::fs;
use std::path::PathBuf;

use bevy::prelude::*;
use bevy_lsystem::prelude::*;

use crate::common::*;

const POLE: &str = "size = 2\nthick = 0.4\naxiom = F(size) @leaf";

/// A forest of one layer, `trees`.
fn file(forest: &str, layer: &str, species: &str) -> String {
    format!(
        "(\n{forest}\nlayers: [(name: \"trees\", spacing: 2,\n{layer}\nspecies: [(plant: \"pole.lsys\",\n{species}\n)])])"
    )
}

struct Folder {
    path: PathBuf,
    _cleanup: tempfile::TempDir,
}

impl Folder {
    fn new(text: impl AsRef<[u8]>) -> Self {
        let cleanup = tempfile::tempdir().unwrap();
        let folder = Self { path: cleanup.path().canonicalize().unwrap(), _cleanup: cleanup };
        folder.write("pole.lsys", POLE);
        folder.write("wood.forest.ron", text);
        folder.ramp(0, 255);
        folder
    }

    fn write(&self, name: &str, text: impl AsRef<[u8]>) {
        fs::write(self.path.join(name), text).unwrap();
    }

    fn ramp(&self, left: u8, right: u8) {
        image::GrayImage::from_raw(2, 1, vec![left, right]).unwrap().save(self.path.join("ramp.png")).unwrap();
    }

    fn serve(&self, with: impl Bundle) -> (App, Entity) {
        let mut app = server(Some(watching(&self.path)));
        let forest = spawn(&mut app, with);
        until(&mut app, "the forest", are_loaded);
        (app, forest)
    }
}

fn spawn(app: &mut App, with: impl Bundle) -> Entity {
    let forest = Forest::new(app.world().resource::<AssetServer>().load("wood.forest.ron"));
    app.world_mut().spawn((forest, with)).id()
}

fn trees(world: &mut World) -> Vec<ForestPlant> {
    near(world, "trees", Vec3::ZERO, 60.0)
}

fn places(text: &str, with: impl Bundle) -> Vec<Vec3> {
    let (mut app, forest) = Folder::new(text).serve(with);
    assert!(app.world().get::<PlantError>(forest).is_none(), "{:?}", app.world().resource::<Heard>().failed);
    trees(app.world_mut()).iter().map(|tree| tree.transform.translation).collect()
}

fn gaps(plants: &[ForestPlant]) -> impl Iterator<Item = (f32, f32)> {
    plants.iter().enumerate().flat_map(move |(index, a)| {
        let gap = |b: &ForestPlant| a.transform.translation.xz().distance(b.transform.translation.xz());
        plants[..index].iter().map(move |b| (gap(b), a.trunk_radius + b.trunk_radius))
    })
}

#[test]
fn plants_keep_their_spacing_and_no_trunks_overlap_in_or_between_layers() {
    let text = r#"(layers: [
        (name: "grass", spacing: 0.01, species: [(plant: "pole.lsys", scale: (0.5, 1))]),
        (name: "trees", spacing: 3, species: [(plant: "pole.lsys", scale: (4, 6), constants: {"size": 1})]),
    ])"#;
    let (mut app, _) = Folder::new(text).serve(());
    let trees = trees(app.world_mut());
    assert!(gaps(&trees).all(|(gap, _)| gap > 2.999));
    let fill = trees.len() as f32 * 9.0 / (std::f32::consts::PI * 3600.0);
    assert!((0.5..0.62).contains(&fill), "{fill}");
    let both = ["grass", "trees"].map(|layer| near(app.world_mut(), layer, Vec3::ZERO, 12.0)).concat();
    assert!(both.len() > 500 && gaps(&both).all(|(gap, trunks)| gap > trunks - 1e-4));
}

#[test]
fn a_seed_gives_one_forest_for_ever_from_whichever_part_is_asked_first() {
    let text = file("seed: 7,", "clumps: (size: 20, strength: 0.7),", "scale: (0.5, 2), lean: (0, 9), age: (0.2, 1)");
    let (mut app, forest) = Folder::new(text).serve(());
    let all = trees(app.world_mut());
    let corner = Vec3::new(31.0, 0.0, -17.0);
    let inside = all.iter().filter(|tree| tree.transform.translation.distance(corner) <= 9.0);
    assert_eq!(near(app.world_mut(), "trees", corner, 9.0), inside.cloned().collect::<Vec<_>>());
    let numbers = all.iter().flat_map(|ForestPlant { transform: at, age, plant, .. }| {
        [&at.translation.to_array()[..], &[at.scale.y, at.rotation.y, *age, plant.seed.unwrap() as f32]].concat()
    });
    let hash = numbers.fold(0_u64, |hash, number| (hash ^ u64::from(number.to_bits())).wrapping_mul(0x0100_0000_01B3));
    assert_eq!((all.len(), hash), (1075, 16968802701239192198));
    app.world_mut().get_mut::<Forest>(forest).unwrap().seed = Some(8);
    until(&mut app, "another forest", |world| trees(world).len() != all.len());
}

#[test]
fn the_area_the_clearing_the_clumps_and_the_density_thin_it_out() {
    let all = places(&file("", "", ""), ());
    let only = |keep: fn(&Vec3) -> bool| all.iter().copied().filter(keep).collect::<Vec<_>>();
    assert_eq!(places(&file("area: Circle(radius: 20),", "", ""), ()), only(|at| at.length() <= 20.0));
    assert_eq!(
        places(&file("area: Rectangle(size: (80, 10)),", "", ""), ()),
        only(|at| at.x.abs() <= 40.0 && at.z.abs() <= 5.0)
    );
    assert_eq!(places(&file("", "clearing: 30,", ""), ()), only(|at| at.length() >= 30.0));

    let ramp = places(&file("", r#"density: (image: "ramp.png", size: (60, 200)),"#, ""), ());
    let right = ramp.iter().filter(|at| at.x > 0.0).count() as f32 / ramp.len() as f32;
    assert!(ramp.iter().all(|at| at.x.abs() <= 30.0) && (0.7..0.8).contains(&right), "{right}");

    // A plant in a clump has more neighbours than an even thinning would leave it.
    let clumped = places(&file("", "clumps: (size: 25, strength: 1),", ""), ());
    let neighbours = |places: &[Vec3]| {
        places.iter().map(|a| places.iter().filter(|b| a != *b && a.distance(**b) < 5.0).count()).sum::<usize>() as f32
            / (places.len() * places.len()) as f32
    };
    assert!(neighbours(&clumped) > 1.3 * neighbours(&all));
}

#[test]
fn plants_stand_on_an_image_a_function_or_a_mesh_within_their_limits() {
    let image = r#"ground: Image(image: "ramp.png", size: (40, 40), heights: (-10, 10)),"#;
    let on_image = places(&file(image, "", ""), ());
    assert!(on_image.len() > 150 && on_image.iter().all(|at| (at.y - 0.5 * at.x).abs() < 1e-3 && at.z.abs() <= 20.0));
    assert!(places(&file(image, "", "slope: (0, 26)"), ()).is_empty());
    assert_eq!(places(&file(image, "", "slope: (26, 27)"), ()), on_image);
    let band: Vec<_> = on_image.iter().copied().filter(|at| (2.0..=5.0).contains(&at.y)).collect();
    assert_eq!(places(&file(image, "", "height: (2, 5)"), ()), band);

    let function = ForestGround::from_fn(|at| (at.abs().max_element() <= 20.0).then_some(0.5 * at.x));
    assert!(farthest(&places(&file("", "", ""), function), &on_image) < 1e-3);

    let (mut app, forest) = Folder::new(file("", "", "")).serve(());
    let slope = Plane3d::default().mesh().size(40.0 * 1.25_f32.sqrt(), 40.0).subdivisions(9).build();
    let mesh =
        app.world_mut().resource_mut::<Assets<Mesh>>().add(slope.rotated_by(Quat::from_rotation_z(0.5_f32.atan())));
    app.world_mut().entity_mut(forest).insert(ForestGround::from_mesh(mesh.clone()));
    until(&mut app, "the mesh", |world| trees(world).len() == on_image.len());
    let on_mesh: Vec<_> = trees(app.world_mut()).iter().map(|tree| tree.transform.translation).collect();
    assert!(farthest(&on_mesh, &on_image) < 1e-3);
    app.world_mut().resource_mut::<Assets<Mesh>>().get_mut(&mesh).unwrap().translate_by(Vec3::Y * 100.0);
    until(&mut app, "the changed mesh", |world| trees(world)[0].transform.translation.y > 50.0);
}

#[test]
fn the_ground_can_be_a_mesh_in_a_gltf_file() {
    let on = |mesh: &str| {
        let folder = Folder::new(file(&format!("ground: Mesh(mesh: {mesh:?}),"), "", ""));
        let corners = [[-20_f32, -10.0, -20.0], [-20.0, -10.0, 20.0], [20.0, 10.0, 0.0]];
        folder.write("slope.bin", bytemuck::bytes_of(&corners));
        let slope = serde_json::json!({
            "asset": {"version": "2.0"},
            "buffers": [{"uri": "slope.bin", "byteLength": 36}],
            "bufferViews": [{"buffer": 0, "byteLength": 36}],
            "accessors": [{
                "bufferView": 0, "componentType": 5126, "count": 3, "type": "VEC3",
                "min": [-20, -10, -20], "max": [20, 10, 20],
            }],
            "meshes": [{"primitives": [{"attributes": {"POSITION": 0}}]}],
        });
        folder.write("slope.gltf", slope.to_string());
        let (_turn, mut stage) = renderer(default(), Some(watching(&folder.path)), |_| {});
        let forest = spawn(&mut stage.app, ());
        until(&mut stage.app, mesh, |world| !trees(world).is_empty() || world.get::<PlantError>(forest).is_some());
        let error = stage.app.world().get::<PlantError>(forest).map(PlantError::to_string);
        error.map_or_else(|| Ok(trees(stage.app.world_mut())), Err)
    };
    let places: Vec<_> =
        on("slope.gltf#Mesh0/Primitive0").unwrap().iter().map(|plant| plant.transform.translation).collect();
    assert!(places.len() > 70 && places.iter().all(|at| (at.y - 0.5 * at.x).abs() < 1e-3));
    for wrong in ["absent.gltf#Mesh0/Primitive0", "slope.gltf#Mesh7/Primitive0", "slope.gltf#Mesh0", "slope.gltf"] {
        let error = on(wrong).unwrap_err();
        assert!(error.contains(".gltf"), "{wrong}: {error}");
    }
}

#[test]
fn species_are_picked_by_weight_and_vary_within_their_ranges() {
    let second = r#"variants: 2, weight: 3, scale: (2, 3), lean: (5, 10), age: (0.3, 0.6)), (plant: "species:fern", variants: 1"#;
    let (mut app, _) = Folder::new(file("", "", second)).serve(());
    let all = trees(app.world_mut());
    let poles: Vec<_> = all.iter().filter(|tree| tree.transform.scale.x > 1.5).collect();
    assert!((0.7..0.8).contains(&(poles.len() as f32 / all.len() as f32)));
    assert_eq!(poles.iter().map(|pole| pole.plant.seed.unwrap()).collect::<BTreeSet<_>>(), [0, 1].into());
    for ForestPlant { transform, age, .. } in poles {
        let lean = transform.up().angle_between(Vec3::Y).to_degrees();
        assert!((4.99..10.01).contains(&lean) && transform.scale.x <= 3.001 && (0.3..=0.6).contains(age));
    }
}

#[test]
fn each_mistake_names_its_field_and_its_line() {
    let cases = [
        (file("sead: 1,", "", ""), 2, "`sead`"),
        (file("version: 2,", "", ""), 2, "`version`: this is version 2"),
        (file("area: Circle(radius: -1),", "", ""), 2, "radius`: must be from"),
        (file("", "distance: \"far\",", ""), 4, "`layers[0].distance`"),
        (file("", "distance: NaN,", ""), 4, "`layers[0].distance`: must be"),
        (file("", "distance: 1,5,", ""), 4, "decimal"),
        (file("", "distance: 3e6,", ""), 3, "past the `plants` limit"),
        (file("", r#"density: (image: "none.png", size: (1, 1)),"#, ""), 4, "`layers[0].density.image`: cannot read"),
        (file("", r#"density: (image: "pole.lsys", size: (1, 1)),"#, ""), 4, "neither a PNG nor a JPEG"),
        (file("", r#"density: (image: "../x.png", size: (1, 1)),"#, ""), 4, "outside the asset source"),
        (file("", "", "scale: (2, 1)"), 6, "`layers[0].species[0].scale`: the least comes first"),
        (file("", "", "variants: 1000000"), 6, "`layers[0].species[0].variants`"),
        (file("", "", "weight: 0"), 3, "`layers[0].species`"),
        (file("", "", r#"constants: {"sise": 1}"#), 5, "`layers[0].species[0]` cannot grow"),
        (file("", "", r#"), (plant: "none.lsys""#), 6, "`layers[0].species[1]` cannot grow"),
        (file("", "", r#"), (plant: "species:elm""#), 6, "the ready-made species are"),
        (file("", "grass: (),", ""), 3, "either `grass` or `species`"),
        (file("", "grass: (color: (0, 2, 0)),", ""), 4, "`layers[0].grass.color[1]`: must be from 0 to 1"),
        (r#"(layers: [(name: "a", spacing: 0.01, distance: 1e6, grass: ())])"#.to_owned(), 1, "lower `distance`"),
        (r#"(layers: [(name: "a", spacing: 1)])"#.to_owned(), 1, "needs a species"),
        ("(".repeat(100_000), 1, ""),
        (String::new(), 1, ""),
    ];
    for (text, line, words) in cases {
        let (app, forest) = Folder::new(&text).serve(());
        let error = app.world().get::<PlantError>(forest).map(PlantError::to_string).unwrap_or_default();
        assert!(error.starts_with(&format!("wood.forest.ron:{line}:")) && error.contains(words), "{words}: {error}");
    }
}

#[test]
fn the_file_may_be_saved_in_any_way() {
    let clean = file("// Žluťoučký\nseed: 3,", "", "height: (-5, 5)");
    let wide: Vec<u8> =
        format!("\u{FEFF}{}", clean.replace('\n', "\r\n")).encode_utf16().flat_map(u16::to_le_bytes).collect();
    let pasted = clean.replace('-', "−").replace(' ', "\u{A0}").replace("\"trees\"", "“trees”");
    for bytes in [wide, pasted.into_bytes(), clean.replace('\n', "\r").into_bytes()] {
        let (mut app, _) = Folder::new(bytes).serve(());
        let found: Vec<_> = trees(app.world_mut()).iter().map(|tree| tree.transform.translation).collect();
        assert_eq!(found, places(&clean, ()));
    }
}

#[test]
fn the_file_its_grammars_and_its_images_reload_and_a_mistake_keeps_the_forest() {
    let ground = r#"ground: Image(image: "ramp.png", size: (40, 40), heights: (0, 10)),"#;
    let folder = Folder::new(file(ground, "", ""));
    let (mut app, forest) = folder.serve(());
    folder.write("wood.forest.ron", file(ground, "", "scale: (2, 2)"));
    until(&mut app, "the file", |world| trees(world)[0].trunk_radius == 0.4);
    folder.write("pole.lsys", POLE.replace("0.4", "0.6"));
    until(&mut app, "the grammar", |world| trees(world)[0].trunk_radius == 0.6);
    folder.ramp(255, 255);
    until(&mut app, "the image", |world| trees(world)[0].transform.translation.y == 10.0);
    let good = trees(app.world_mut());
    for name in ["wood.forest.ron", "pole.lsys", "ramp.png"] {
        let bytes = fs::read(folder.path.join(name)).unwrap();
        folder.write(name, "axiom = ([");
        until(&mut app, "the mistake", |world| world.get::<PlantError>(forest).is_some());
        assert_eq!(trees(app.world_mut()), good);
        folder.write(name, bytes);
        until(&mut app, name, |world| world.get::<PlantError>(forest).is_none());
    }
}
