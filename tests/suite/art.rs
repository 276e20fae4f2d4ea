//! An artist's models and textures, as they are really drawn.

use std::fs;

use bevy::prelude::*;
use bevy::world_serialization::WorldAssetRoot;
use bevy_lsystem::prelude::*;
use image::{DynamicImage, ImageBuffer, Luma, RgbaImage};
use serde_json::{Value, json};

use crate::common::art::{Glb, ball, png, png_of};
use crate::common::offscreen::Offscreen;
use crate::common::*;

const GREEN: [u8; 4] = [40, 150, 30, 255];
const WHOLE: [f32; 4] = [0.0, 0.0, 1.0, 1.0];
/// At these qualities, a plant of 2 m has its full meshes and its impostor.
const NEAR_AND_FAR: [f32; 2] = [20.0, 0.6];
const BUSH: &str = "steps = 4\nthick = 0.02\nlen = 0.3\nleaf.variation = 0\naxiom = A\n\
    A -> F [&(40) @leaf(0.5) A] /(120) [&(40) @leaf(0.5) A] /(120) [&(40) @leaf(0.5) A]\n";

/// How many pixels are drawn, and their mean colour in sRGB.
#[derive(Clone, Copy, Debug)]
struct Look(f32, Vec3);

impl Look {
    fn of(picture: &RgbaImage) -> Self {
        let light = mean_light(picture, |_, _| true);
        Self(find(picture, |pixel| pixel[3] > 0).0 as f32, Srgba::from(LinearRgba::from_vec3(light)).to_vec3())
    }

    /// By the measure of the levels of detail.
    fn is_like(self, other: Self) -> bool {
        other.0 > 200.0 && (self.0 / other.0 - 1.0).abs() < 0.15 && self.1.distance(other.1) < 0.1 * other.1.length()
    }
}

struct Gallery {
    stage: Offscreen,
    folder: tempfile::TempDir,
    camera: Entity,
}

impl Gallery {
    fn new() -> (impl Sized, Self) {
        let folder = tempfile::tempdir().unwrap();
        let assets = AssetPlugin { watch_for_changes_override: Some(false), ..watching(folder.path()) };
        let (turn, mut stage) = renderer(default(), Some(assets), register_scene_types);
        let world = stage.app.insert_resource(ClearColor(Color::NONE)).world_mut();
        world.insert_resource(GlobalAmbientLight { brightness: 600.0, ..default() });
        let sun = DirectionalLight { illuminance: 4000.0, ..default() };
        world.spawn((sun, Transform::from_xyz(0.5, 0.4, 1.0).looking_at(Vec3::ZERO, Vec3::Y)));
        let camera = world.spawn(camera(Vec3::Y, Vec3::new(0.4, 0.0, 1.0), 3.2)).id();
        (turn, Self { stage, folder, camera })
    }

    fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::write(self.folder.path().join(name), bytes).unwrap();
    }

    /// The picture once its textures, which workers prepare, have stopped changing it.
    fn look(&mut self) -> Look {
        let mut last = settled(&mut self.stage);
        loop {
            std::thread::sleep(std::time::Duration::from_millis(150));
            let picture = settled(&mut self.stage);
            if std::mem::replace(&mut last, picture) == last {
                return Look::of(&last);
            }
        }
    }

    fn as_scene(&mut self, path: &str) -> Look {
        let scene = self.stage.app.world().resource::<AssetServer>().load(path.to_owned());
        let entity = self.stage.app.world_mut().spawn(WorldAssetRoot(scene)).id();
        until(&mut self.stage.app, path, |world| world.get::<Children>(entity).is_some());
        let look = self.look();
        self.stage.app.world_mut().despawn(entity);
        look
    }

    fn as_plant(&mut self, path: &str) -> Look {
        let plant = Plant::new(self.stage.app.world().resource::<AssetServer>().load(path.to_owned()));
        let entity = self.stage.app.world_mut().spawn(plant).id();
        self.stage.wait_for_plants();
        let look = self.look();
        self.stage.app.world_mut().despawn(entity);
        look
    }

    /// One plant of a forest, at the origin, at each quality.
    fn in_forest<const N: usize>(&mut self, name: &str, species: &str, qualities: [f32; N]) -> [Look; N] {
        let layer =
            format!("name: \"trees\", spacing: 100, distance: 300, species: [({species}, variants: 1, tint: 0)]");
        self.write(&format!("{name}.forest.ron"), format!("(area: Circle(radius: 120), layers: [({layer})])"));
        let forest = Forest::new(self.stage.app.world().resource::<AssetServer>().load(format!("{name}.forest.ron")));
        let forest = self.stage.app.world_mut().spawn(forest).id();
        self.stage.wait_for_plants();
        let plant = near(self.stage.app.world_mut(), "trees", Vec3::ZERO, 120.0).pop().expect(name);
        let moved = Transform::from_matrix(plant.transform.to_matrix().inverse());
        self.stage.app.world_mut().entity_mut(forest).insert(moved);
        let looks = qualities.map(|quality| {
            set_quality(&mut self.stage, quality);
            self.look()
        });
        self.stage.app.world_mut().despawn(forest);
        looks
    }

    fn model_in_forest<const N: usize>(&mut self, name: &str, model: &Glb, qualities: [f32; N]) -> [Look; N] {
        self.write(&format!("{name}.glb"), model.bytes());
        self.in_forest(name, &format!("model: \"{name}.glb\", flex: 0"), qualities)
    }
}

fn disc(x: u32, y: u32) -> [u8; 4] {
    let [red, green, blue, _] = GREEN;
    [red, green, blue, if x.abs_diff(32).pow(2) + y.abs_diff(32).pow(2) < 27 * 27 { 255 } else { 0 }]
}

fn comb(hidden: [u8; 3]) -> Vec<u8> {
    png(512, |x, _| if x % 16 < 9 { [120, 200, 60, 255] } else { [hidden[0], hidden[1], hidden[2], 0] })
}

fn in_16_bits(png: &[u8]) -> Vec<u8> {
    png_of(image::load_from_memory(png).unwrap().into_rgba16())
}

/// Crossed cards, whose material has these fields too.
fn cards(color: [f32; 3], picture: Option<&[u8]>, edges: [f32; 4], fields: Value) -> Glb {
    let mut model = Glb::new();
    let material = model.material(color, picture);
    model.cards(material, 2.0, edges);
    model.json["materials"][0].as_object_mut().unwrap().extend(fields.as_object().unwrap().clone());
    model
}

#[test]
fn a_model_looks_in_a_forest_as_it_does_as_a_scene_from_near_and_far() {
    let masked = |picture: &[u8], edges| cards([1.0; 3], Some(picture), edges, json!({"alphaMode": "MASK"}));
    let halves = png(64, |x, _| if x < 32 { [200, 40, 20, 255] } else { GREEN });
    let mut shifted = cards([1.0; 3], Some(&halves), [0.0, 0.0, 0.45, 1.0], json!({}));
    shifted.json["materials"][0]["pbrMetallicRoughness"]["baseColorTexture"]["extensions"] =
        json!({"KHR_texture_transform": {"offset": [0.52, 0]}});
    shifted.json["extensionsUsed"] = json!(["KHR_texture_transform"]);
    let faint = png(64, |x, _| [40, 150, 30, if (21..44).contains(&x) { 255 } else { 80 }]);
    let mut glossy = cards([0.01, 0.15, 0.06], None, WHOLE, json!({}));
    glossy.json["materials"][0]["pbrMetallicRoughness"]["roughnessFactor"] = json!(0.5);
    let mut mirrored = cards([0.1, 0.6, 0.1], None, WHOLE, json!({"doubleSided": false}));
    mirrored.json["nodes"][0]["scale"] = json!([-1, 1, 1]);
    let mut two_scenes = cards([0.1, 0.6, 0.1], None, WHOLE, json!({}));
    let red = two_scenes.material([0.8, 0.1, 0.1], None);
    two_scenes.cards(red, 1.0, WHOLE);
    (two_scenes.json["scenes"], two_scenes.json["scene"]) = (json!([{"nodes": [1]}, {"nodes": [0]}]), json!(1));

    let (_turn, mut gallery) = Gallery::new();
    let mut misses = Vec::new();
    for (name, model) in [
        ("repeating", masked(&png(64, disc), [0.0, -1.0, 1.0, 0.0])),
        ("shifted", shifted),
        ("faint", cards([1.0; 3], Some(&faint), WHOLE, json!({"alphaMode": "MASK", "alphaCutoff": 0.2}))),
        ("16-bits", masked(&in_16_bits(&png(64, disc)), WHOLE)),
        ("glowing", cards([0.02; 3], None, WHOLE, json!({"emissiveFactor": [0, 0.7, 0.9]}))),
        ("glossy", glossy),
        ("black-when-clear", masked(&comb([0; 3]), WHOLE)),
        ("mirrored", mirrored),
        ("two-scenes", two_scenes),
    ] {
        let looks = gallery.model_in_forest(name, &model, NEAR_AND_FAR);
        let scene = gallery.as_scene(&format!("{name}.glb#Scene{}", model.json["scene"]));
        misses.extend(
            (!looks.iter().all(|look| look.is_like(scene))).then(|| format!("{name}: {looks:?}, and {scene:?}")),
        );
    }
    assert!(misses.is_empty(), "{misses:#?}");
}

#[test]
fn a_models_own_levels_take_turns_and_one_without_gets_coarser_meshes() {
    let (_turn, mut gallery) = Gallery::new();
    let mut model = Glb::new();
    for (level, (color, rings)) in
        [([1.0, 0.0, 0.0], 16), ([0.0, 1.0, 0.0], 8), ([0.0, 0.0, 1.0], 4)].into_iter().enumerate()
    {
        let material = model.material(color, None);
        let node = model.node(material, &ball(1.0 + 0.02 * level as f32, rings), &[]);
        (node["name"], node["translation"]) = (format!("Tree_LOD{level}").into(), json!([0, 1, 0]));
    }
    // The ball is 80 pixels.
    let looks = gallery.model_in_forest("levels", &model, [20.0, 3.3, 1.3]);
    let shares = looks.map(|Look(_, color)| (color / color.element_sum()).cmpgt(Vec3::splat(0.6)).bitmask());
    assert_eq!(shares, [1, 2, 4], "{looks:?}");

    let mut model = Glb::new();
    let material = model.material([0.0, 1.0, 0.0], None);
    model.node(material, &ball(1.0, 200), &[])["translation"] = json!([0, 1, 0]);
    let [full, coarse] = gallery.model_in_forest("fine", &model, [20.0, 1.3]);
    assert!(coarse.is_like(full), "{coarse:?} {full:?}");
}

#[test]
fn a_texture_looks_the_same_in_16_bits_and_whatever_is_under_its_clear_texels() {
    let grey = DynamicImage::from(ImageBuffer::from_fn(32, 32, |x, _| Luma([90 + 2 * x as u8])));
    let post = "steps = 0\nthick = 0.5\naxiom = F(1.6)\n";
    let (_turn, mut gallery) = Gallery::new();
    for (name, text, setting, pictures) in [
        ("leaf", BUSH, "leaf.texture", [in_16_bits(&png(64, disc)), png(64, disc)]),
        ("rim", BUSH, "leaf.texture", [comb([0; 3]), comb([120, 200, 60])]),
        ("bark", post, "bark.texture", [png_of(grey.to_luma16()), png_of(grey)]),
    ] {
        let [odd, plain] = [0, 1].map(|index| {
            let name = format!("{name}{index}");
            gallery.write(&format!("{name}.png"), &pictures[index]);
            gallery.write(&format!("{name}.lsys"), format!("{text}{setting} = \"{name}.png\""));
            gallery.in_forest(&name, &format!("plant: \"{name}.lsys\""), NEAR_AND_FAR)
        });
        assert!(odd.iter().zip(plain).all(|(odd, plain)| odd.is_like(plain)), "{name}: {odd:?} {plain:?}");
    }
}

#[test]
fn organs_of_an_artists_own_last_through_the_levels_and_light_shines_through_by_their_map() {
    let (_turn, mut gallery) = Gallery::new();
    let mut berry = Glb::new();
    let blue = berry.material([0.0, 0.0, 1.0], None);
    berry.node(blue, &ball(0.06, 6), &[])["translation"] = json!([0, 0.06, 0]);
    gallery.write("berry.glb", berry.bytes());
    gallery.write("atlas.png", png(128, |x, y| if y < 64 { disc(x % 64, y) } else { [255, 0, 0, 255] }));
    let atlas = "leaf.texture = \"atlas.png\"\nleaf.atlas = 2, 2\nleaf.cells = 0, 1\n";
    gallery.write("bush.lsys", format!("{}{atlas}fruit.mesh = \"berry.glb\"", BUSH.replace("-> F", "-> F @fruit")));
    let looks = gallery.in_forest("bush", "plant: \"bush.lsys\"", [20.0, 3.0, 0.6]);
    assert!(looks.iter().all(|look| look.1.y > 1.5 * look.1.x && look.is_like(looks[0])), "{looks:?}");

    gallery.stage.app.world_mut().entity_mut(gallery.camera).insert(camera(Vec3::Y, Vec3::NEG_Z, 3.2));
    let [dull, bright] = [0, 255].map(|value| {
        gallery.write(&format!("{value}.png"), png(4, |_, _| [value, value, value, 255]));
        gallery.write(
            &format!("{value}.lsys"),
            format!("axiom = @leaf(2)\n{atlas}leaf.translucency_map = \"{value}.png\""),
        );
        gallery.in_forest(&value.to_string(), &format!("plant: \"{value}.lsys\""), [20.0])[0].1.y
    });
    assert!(bright > 1.3 * dull, "{bright} {dull}");
}

#[test]
fn from_close_by_a_card_gives_way_to_a_twig_that_looks_the_same_and_has_depth() {
    let (_turn, mut gallery) = Gallery::new();
    let spray = "axiom = @leaf\nleaf.size = 2\nleaf.single_size = 0.3\nleaf.color = 0.3, 0.6, 0.2\n";
    gallery.write("solid.lsys", spray);
    // A plant with a budget keeps its cards.
    gallery.write("card.lsys", format!("{spray}plant.triangles = 1000"));
    let mut looks_from = |back: Vec3, size: f32| {
        gallery.stage.app.world_mut().entity_mut(gallery.camera).insert(camera(Vec3::Y, back, size));
        ["solid", "card"].map(|name| {
            let [in_forest] = gallery.in_forest(name, &format!("plant: \"{name}.lsys\""), [20.0]);
            [in_forest, gallery.as_plant(&format!("{name}.lsys"))]
        })
    };
    let [solid, card] = looks_from(Vec3::Z, 2.2);
    assert!((0..2).all(|at| solid[at].is_like(card[at])), "{solid:?} {card:?}");
    let [solid, card] = looks_from(Vec3::X, 2.2);
    assert!((0..2).all(|at| solid[at].0 > 300.0 && card[at].0 < 30.0), "{solid:?} {card:?}");
    let [solid, _] = looks_from(Vec3::X, 4.0);
    assert!(solid.iter().all(|look| look.0 < 30.0), "it is out of reach: {solid:?}");
}

#[test]
fn the_leaves_of_a_twig_are_paler_underneath() {
    let (_turn, mut gallery) = Gallery::new();
    gallery.write("spray.lsys", "axiom = @leaf\nleaf.size = 2\nleaf.single_size = 0.3\nleaf.color = 0.3, 0.6, 0.2");
    let world = gallery.stage.app.world_mut();
    world.query::<&mut DirectionalLight>().single_mut(world).unwrap().illuminance = 0.0;
    set_quality(&mut gallery.stage, 20.0);
    let [top, underside] = [Vec3::Z, Vec3::NEG_Z].map(|back| {
        gallery.stage.app.world_mut().entity_mut(gallery.camera).insert(camera(Vec3::Y, back, 2.2));
        gallery.as_plant("spray.lsys").1
    });
    assert!(underside.z / underside.y > 1.04 * top.z / top.y, "{top} {underside}");
}

#[test]
fn an_artists_leaves_fall_with_their_own_picture_and_fruit_comes_to_lie_under_the_tree() {
    let (_turn, mut gallery) = Gallery::new();
    let red_disc = |x, y| [200, 0, 0, disc(x, y)[3]];
    gallery.write("atlas.png", png(128, |x, y| if y < 64 { red_disc(x % 64, y) } else { GREEN }));
    gallery.write("twig.lsys", "leaf.color = 0.8, 0, 0\nthick = 0.001\naxiom = F(0.1) @leaf");
    let mop = "steps = 120\nthick = 0.001\nwind.flex = 0\nleaf.autumn_color = 1, 0, 0\nfruit.color = 0, 0, 1\n\
               axiom = F(2) A\nA -> /(137) [&(random(30, 80)) @leaf(0.3) f(0.3) @fruit(0.1)] A\n";
    let is_blue = |[red, green, blue, _]: [u8; 4]| blue > 60 && red < blue / 2 && green < blue / 2;
    let mut weather = PlantWeather::default();
    weather.leaf_fall = 1.0;
    gallery.stage.app.insert_resource(weather).insert_resource(Wind::new(0.0));
    gallery.stage.app.world_mut().entity_mut(gallery.camera).insert(camera(Vec3::Y, Vec3::new(0.0, 0.3, 1.0), 3.2));
    set_quality(&mut gallery.stage, 20.0);
    for (name, leaves) in [
        ("atlas.lsys", "leaf.texture = \"atlas.png\"\nleaf.atlas = 2, 2\nleaf.cells = 0, 1"),
        ("twigs.lsys", "leaf.twig = \"twig.lsys\"\nleaf.single_size = 0.2"),
    ] {
        gallery.write(name, format!("{mop}{leaves}"));
        let world = gallery.stage.app.world_mut();
        let plant = Plant::new(world.resource::<AssetServer>().load(name));
        let plant = world.spawn(plant).id();
        let [summer, winter] = [Season::SUMMER, Season::WINTER].map(|season| {
            gallery.stage.app.insert_resource(season);
            gallery.stage.wait_for_plants();
            let ground = image::imageops::crop_imm(&settled(&mut gallery.stage), 0, 80, 128, 48).to_image();
            [is_red, is_green, is_blue].map(|test| find(&ground, test).0)
        });
        assert!(summer[0] > 10 && summer[1..] == [0, 0], "{name}: {summer:?}");
        assert!(winter[0] > 100 && winter[2] > 100, "{name}: {winter:?}");
        gallery.stage.app.world_mut().despawn(plant);
    }
}

#[test]
fn a_twig_goes_with_the_branch_that_it_is_on_and_with_its_plant() {
    let (_turn, mut gallery) = Gallery::new();
    gallery.write("spray.lsys", "thick = 0.001\naxiom = F(0.2) @leaf\nleaf.size = 2\nleaf.single_size = 0.3");
    set_quality(&mut gallery.stage, 20.0);
    let world = gallery.stage.app.world_mut();
    world.entity_mut(gallery.camera).insert(camera(Vec3::Y, Vec3::X, 2.2));
    let plant = Plant::new(world.resource::<AssetServer>().load("spray.lsys"));
    let plant = world.spawn(plant).id();
    gallery.stage.wait_for_plants();
    assert!(gallery.look().0 > 300.0);
    gallery.stage.app.world_mut().entity_mut(plant).insert(PlantCuts(vec![PlantCut::new(0, 0.5)]));
    gallery.stage.wait_for_plants();
    assert!(gallery.look().0 < 30.0);
    gallery.stage.app.world_mut().entity_mut(plant).remove::<PlantCuts>();
    assert!(gallery.look().0 > 300.0);
    gallery.stage.app.world_mut().entity_mut(plant).remove::<Plant>();
    assert_eq!(gallery.look().0, 0.0);
}

#[test]
fn the_dither_between_two_levels_ends_while_the_camera_stands_still() {
    let (_turn, mut gallery) = Gallery::new();
    gallery.write("bush.lsys", BUSH);
    let world = gallery.stage.app.world_mut();
    let plant = Plant::new(world.resource::<AssetServer>().load("bush.lsys"));
    world.spawn((plant, Lod::Auto));
    gallery.stage.wait_for_plants();
    let levels_shown = |stage: &mut Offscreen| {
        let world = stage.app.world_mut();
        let mut parts = world.query::<(&PlantPart, &Visibility)>();
        let shown = parts.iter(world).filter(|(_, visibility)| **visibility != Visibility::Hidden);
        std::collections::BTreeSet::from_iter(shown.map(|(part, _)| part.level)).len()
    };
    let is_fading = |&notch: &i32| {
        set_quality(&mut gallery.stage, 1.03_f32.powi(notch));
        gallery.stage.step(0.0);
        levels_shown(&mut gallery.stage) == 2
    };
    assert!((0..60).find(is_fading).is_some());
    (0..3).for_each(|_| gallery.stage.step(0.2));
    assert_eq!(levels_shown(&mut gallery.stage), 1);
    gallery.stage.app.world_mut().get_mut::<Transform>(gallery.camera).unwrap().translation.x += 0.4;
    gallery.stage.step(0.1);
    assert_eq!(levels_shown(&mut gallery.stage), 2);
}
