//! Levels of detail, as they are really drawn.

use bevy::core_pipeline::prepass::DepthPrepass;
use bevy::light::CascadeShadowConfigBuilder;
use bevy::prelude::*;
use image::RgbaImage;

use bevy_lsystem::prelude::*;

use crate::common::offscreen::Offscreen;
use crate::common::*;

const SIDE: u32 = 512;
/// A plant's size in pixels at each swap.
const SWAPS: [f32; 3] = [440.0, 200.0, 80.0];
const FOREST_SWAPS: [f32; 6] = [900.0, 550.0, 340.0, 205.0, 125.0, 80.0];
/// Against the light and with it, and from no side that the levels were fitted or baked from.
const SIDES: [Vec3; 2] = [Vec3::new(0.9, 0.1, -0.55), Vec3::new(-0.5, 0.4, 1.0)];

#[derive(Debug)]
struct Silhouette {
    area: f32,
    color: Vec3,
    column: f32,
}

/// A pixel on an edge counts in part. The colour is that of all the plant's light together, in sRGB.
fn silhouette(picture: &RgbaImage) -> Silhouette {
    let (mut light, mut column) = (Vec4::ZERO, 0.0);
    for (x, _, &image::Rgba([red, green, blue, alpha])) in picture.enumerate_pixels().filter(|pixel| pixel.2[3] > 0) {
        let pixel = LinearRgba::from(Srgba::rgba_u8(red, green, blue, alpha)).to_vec4();
        (light, column) = (light + pixel, column + x as f32 * pixel.w);
    }
    let color = Srgba::from(LinearRgba::from_vec4(light / light.w)).to_vec3();
    Silhouette { area: light.w, color, column: column / light.w }
}

/// The change in area and in colour, as shares.
fn change(fine: &Silhouette, coarse: &Silhouette) -> (f32, f32) {
    (coarse.area / fine.area - 1.0, coarse.color.distance(fine.color) / fine.color.length())
}

fn is_slight(area: f32, color: f32) -> bool {
    area.abs() < 0.15 && color < 0.1
}

struct Bench {
    stage: Offscreen,
    camera: Entity,
    plant: Entity,
    warm: Vec<Lod>,
    side: u32,
}

impl Bench {
    fn new() -> (impl Sized, Self) {
        Self::of_size(SIDE)
    }

    fn of_size(side: u32) -> (impl Sized, Self) {
        let (turn, mut stage) = renderer_of_size(side, default(), None, |_| {});
        let world = stage.app.insert_resource(ClearColor(Color::NONE)).world_mut();
        world.insert_resource(GlobalAmbientLight { brightness: 600.0, ..default() });
        let sun = DirectionalLight { illuminance: 5000.0, ..default() };
        world.spawn((sun, Transform::from_xyz(-1.0, 1.2, 0.8).looking_at(Vec3::ZERO, Vec3::Y)));
        let camera = world.spawn((camera(Vec3::ZERO, Vec3::Z, 1.0), DepthPrepass)).id();
        let plant = world.spawn_empty().id();
        (turn, Self { stage, camera, plant, warm: Vec::new(), side })
    }

    fn plant(&mut self, text: &str) {
        self.warm.clear();
        self.stage.app.world_mut().despawn(self.plant);
        self.plant = spawn_grown(&mut self.stage.app, text, Lod::Fixed(0));
    }

    /// Shows a forest of one such plant, and gives that forest.
    fn forest(&mut self, text: &str) -> Entity {
        let in_forest = spawn_forest_of_one(&mut self.stage, text, default());
        self.stage.app.world_mut().despawn(self.plant);
        // Its twin tells its size.
        self.plant = self.stage.app.world_mut().spawn((in_forest.plant, Visibility::Hidden)).id();
        settled(&mut self.stage);
        // A camera with perspective has shaders of its own.
        self.look(FOREST_SWAPS[0], Vec3::Z);
        settled(&mut self.stage);
        in_forest.forest
    }

    /// Draws the forest with the levels for a plant that is so many times as large on screen.
    fn silhouette_at(&mut self, quality: f32) -> Silhouette {
        set_quality(&mut self.stage, quality);
        self.stage.step(0.0);
        silhouette(&self.stage.picture())
    }

    /// The middle of the plant, and its height or width, whichever is more.
    fn extent(&self) -> (Vec3, f32) {
        let skeleton = self.stage.app.world().get::<Grown>(self.plant).unwrap().skeleton();
        let surfaces = bevy_lsystem::Engine::new().mesh(skeleton).unwrap().into_surfaces();
        let points = || surfaces.iter().flat_map(|surface| &surface.positions).map(|&point| Vec3::from(point));
        let (min, max) = (points().reduce(Vec3::min).unwrap(), points().reduce(Vec3::max).unwrap());
        let middle = min.midpoint(max);
        (middle, points().map(|point| 2.0 * (point - middle).xz().length()).fold(max.y - min.y, f32::max))
    }

    /// Looks from `back`, from as far as makes the plant so many `pixels`.
    fn look(&mut self, pixels: f32, back: Vec3) {
        let (middle, size) = self.extent();
        let projection = PerspectiveProjection { fov: 0.2, far: 1e5, ..default() };
        let distance = size / pixels * 0.5 * self.side as f32 / (0.5 * projection.fov).tan();
        let place = Transform::from_translation(middle + back.normalize() * distance).looking_at(middle, Vec3::Y);
        self.stage.app.world_mut().entity_mut(self.camera).insert((Projection::from(projection), place));
    }

    fn picture(&mut self, lod: Lod) -> RgbaImage {
        self.stage.app.world_mut().entity_mut(self.plant).insert(lod);
        // Once a level of this plant has been drawn, its shaders are there.
        if self.warm.contains(&lod) {
            self.stage.step(0.0)
        } else {
            self.stage.warm_up()
        }
        self.warm.push(lod);
        self.stage.picture()
    }

    fn visible_levels(&mut self) -> Vec<u8> {
        let world = self.stage.app.world_mut();
        let mut parts = world.query::<(&PlantPart, &InheritedVisibility)>();
        let levels: std::collections::BTreeSet<_> =
            parts.iter(world).filter(|part| part.1.get()).map(|part| part.0.level).collect();
        levels.into_iter().collect()
    }
}

#[test]
fn each_level_keeps_the_area_and_the_colour_of_the_one_before_where_they_swap() {
    let (_turn, mut bench) = Bench::new();
    bench.stage.app.world_mut().entity_mut(bench.camera).insert(Msaa::Sample4);
    let others = ["bush", "flower"].map(|name| (name, text_of(&format!("assets/plants/{name}.lsys"))));
    let species = Species::ALL.iter().map(|species| (species.name(), species.text().to_owned()));
    let mut misses = Vec::new();
    // A list of names spares the time for the rest, while one plant's levels are worked on.
    let only = std::env::var("LEVEL_PLANTS").ok();
    for (name, text) in species.chain(others).filter(|(name, _)| only.as_ref().is_none_or(|only| only.contains(name))) {
        bench.plant(&text);
        for (back, (level, pixels)) in SIDES.into_iter().flat_map(|back| (0..).zip(SWAPS).map(move |swap| (back, swap)))
        {
            bench.look(pixels, back);
            let pictures = [level, level + 1].map(|level| bench.picture(Lod::Fixed(level)));
            if let Some(folder) = std::env::var_os("LEVEL_PICTURES") {
                for (side, picture) in ["a", "b"].iter().zip(&pictures) {
                    picture.save(std::path::Path::new(&folder).join(format!("{name}_{level}{side}.png"))).unwrap();
                }
            }
            let [fine, coarse] = pictures.each_ref().map(silhouette);
            let (area, color) = change(&fine, &coarse);
            println!("{name}, level {level} to the next: area {:+.1}%, colour {:.1}%", 100.0 * area, 100.0 * color);
            misses.extend((!is_slight(area, color)).then_some((name, level, area, color)));
        }
    }
    assert!(misses.is_empty(), "{misses:?}");
}

#[test]
fn each_level_of_a_forest_keeps_the_area_and_the_colour_of_the_one_before_too() {
    let (_turn, mut bench) = Bench::of_size(960);
    bench.stage.app.world_mut().entity_mut(bench.camera).insert(Msaa::Sample4);
    let mut misses = Vec::new();
    for species in [Species::Oak, Species::Birch, Species::Spruce, Species::Pine] {
        let forest = bench.forest(species.text());
        for (back, pixels) in SIDES.into_iter().cycle().zip(FOREST_SWAPS) {
            bench.look(pixels, back);
            let [fine, coarse] = [1.08, 0.92].map(|quality| bench.silhouette_at(quality));
            let (area, color) = change(&fine, &coarse);
            println!("{species:?} at {pixels} pixels: area {:+.1}%, colour {:.1}%", 100.0 * area, 100.0 * color);
            misses.extend((!is_slight(area, color)).then_some((species, pixels, area, color)));
        }
        bench.stage.app.world_mut().despawn(forest);
    }
    assert!(misses.is_empty(), "{misses:?}");
}

#[test]
fn a_forests_plant_does_not_jump_in_a_gale_where_it_starts_to_sway_as_one_piece() {
    let (_turn, mut bench) = Bench::new();
    bench.forest(Species::Birch.text());
    bench.look(400.0, Vec3::Z);
    // From 170 pixels to 60, by 4% at a time.
    let sweep = |bench: &mut Bench| -> Vec<_> {
        (0..26).map(|step| bench.silhouette_at(170.0 / 400.0 * 0.96_f32.powi(step)).column).collect()
    };
    let calm = sweep(&mut bench);
    for seconds in [30.0, 1.3] {
        step(bench.stage.app.insert_resource(Wind::GALE), seconds);
        let leans: Vec<_> = sweep(&mut bench).iter().zip(&calm).map(|(windy, calm)| windy - calm).collect();
        // One pixel at the size where the motion changes is three here.
        assert!(leans[0] > 8.0 && leans.windows(2).all(|pair| (pair[0] - pair[1]).abs() < 1.5), "{leans:?}");
        assert!(leans.iter().all(|lean| (lean / leans[0] - 1.0).abs() < 0.35), "{leans:?}");
    }
}

#[test]
fn levels_follow_the_size_on_screen_and_fade_with_no_holes() {
    let (_turn, mut bench) = Bench::new();
    bench.plant(Species::Oak.text());
    for (level, pixels) in (0..).zip([510.0, 300.0, 130.0, 40.0]) {
        bench.look(pixels, Vec3::Z);
        assert!(bench.picture(Lod::Fixed(level)) == bench.picture(Lod::Auto), "at {pixels} pixels");
        assert_eq!(bench.visible_levels(), [level]);
    }
    for (level, pixels) in (0..).zip(SWAPS) {
        bench.look(pixels, Vec3::Z);
        let [fine, coarse, mixed] = [Lod::Fixed(level), Lod::Fixed(level + 1), Lod::Auto].map(|lod| bench.picture(lod));
        assert_eq!(bench.visible_levels(), [level, level + 1]);
        let mut counts = [0, 0, 0];
        for ((fine, coarse), mixed) in fine.pixels().zip(coarse.pixels()).zip(mixed.pixels()) {
            let is_like = |other: &image::Rgba<u8>| (0..4).all(|at| other[at].abs_diff(mixed[at]) < 12);
            counts[[fine, coarse].into_iter().position(is_like).unwrap_or(2)] +=
                u32::from(!(is_like(fine) && is_like(coarse)));
        }
        let [of_fine, of_coarse, of_neither] = counts;
        assert!(3 * of_fine > of_coarse && 3 * of_coarse > of_fine && 8 * of_neither < of_fine, "{counts:?}");
    }
}

#[test]
fn all_levels_sway_in_phase() {
    let (_turn, mut bench) = Bench::new();
    bench.plant(Species::Birch.text());
    bench.look(160.0, Vec3::Z);
    let columns = |bench: &mut Bench| [0, 1, 2, 3].map(|level| silhouette(&bench.picture(Lod::Fixed(level))).column);
    let calm = columns(&mut bench);
    bench.stage.app.insert_resource(Wind::GALE);
    let moments: Vec<_> = [30.0, 0.9, 0.9, 0.9, 0.9, 2.5, 2.5, 2.5]
        .map(|seconds| {
            step(&mut bench.stage.app, seconds);
            Vec4::from(columns(&mut bench)) - Vec4::from(calm)
        })
        .into();
    let mean = moments.iter().sum::<Vec4>() / moments.len() as f32;
    let product = |a: usize, b: usize| moments.iter().map(|at| (at[a] - mean[a]) * (at[b] - mean[b])).sum::<f32>();
    for level in 1..4 {
        let correlation = product(0, level) / (product(0, 0) * product(level, level)).sqrt();
        assert!(mean[0] > 3.0 && (mean[level] / mean[0] - 1.0).abs() < 0.35 && correlation > 0.9, "{moments:?}");
    }
}

#[test]
fn all_levels_cast_shadows_turn_in_autumn_and_are_bare_in_winter() {
    let (_turn, mut bench) = Bench::new();
    bench.plant(Species::Oak.text());
    bench.look(80.0, Vec3::Z);
    for level in 0..=Lod::COARSEST {
        let [summer, autumn, winter] = [Season::SUMMER, Season::AUTUMN, Season::WINTER].map(|season| {
            bench.stage.app.insert_resource(season);
            silhouette(&bench.picture(Lod::Fixed(level)))
        });
        assert!(summer.color.y > summer.color.x && autumn.color.x > autumn.color.y, "{level}: {summer:?} {autumn:?}");
        assert!((0.1..0.6).contains(&(winter.area / summer.area)), "{level}: {summer:?} {winter:?}");
    }

    let world = bench.stage.app.insert_resource(Season::SUMMER).world_mut();
    world.query::<&mut DirectionalLight>().iter_mut(world).for_each(|mut sun| sun.illuminance = 0.0);
    let ground = world.resource_mut::<Assets<Mesh>>().add(Plane3d::default().mesh().size(200.0, 200.0));
    let white = world.resource_mut::<Assets<StandardMaterial>>().add(Color::WHITE);
    world.spawn((Mesh3d(ground), MeshMaterial3d(white)));
    let cascades = CascadeShadowConfigBuilder { num_cascades: 1, maximum_distance: 150.0, ..default() };
    let sun = DirectionalLight { shadow_maps_enabled: true, illuminance: 1e5, ..default() };
    world.spawn((sun, cascades.build(), Transform::from_xyz(0.0, 1.0, 2.0).looking_at(Vec3::ZERO, Vec3::Y)));
    world.entity_mut(bench.camera).insert(camera(Vec3::NEG_Z * 35.0, Vec3::Y, 50.0));
    bench.warm.clear();
    let shadows =
        [0, 1, 2, 3].map(|level| bench.picture(Lod::Fixed(level)).pixels().filter(|pixel| pixel[2] < 250).count());
    assert!(shadows.iter().all(|&area| area > 5000 && area.abs_diff(shadows[0]) < shadows[0] / 4), "{shadows:?}");
}

#[test]
fn any_plant_has_levels_and_each_is_no_heavier_than_the_last() {
    let (_turn, mut stage) = renderer(default(), None, |_| {});
    let classics = files_in("assets/classics", "lsys").into_iter().map(|file| std::fs::read_to_string(file).unwrap());
    let odd = ["axiom = @leaf", "axiom = f@fruit", "axiom = F+F+F+F", "thick = 1e-9\naxiom = F(1e9)", "axiom = X"];
    for text in classics.chain(odd.map(str::to_owned)) {
        let plant = spawn_grown(&mut stage.app, &text, Lod::Auto);
        let world = stage.app.world();
        let mut triangles = [0; 4];
        for &part in world.get::<Children>(plant).into_iter().flatten() {
            let mesh = world.resource::<Assets<Mesh>>().get(world.get::<Mesh3d>(part).unwrap()).unwrap();
            let points = mesh.attribute(Mesh::ATTRIBUTE_POSITION).unwrap().as_float3().unwrap();
            assert!(points.iter().flatten().all(|value| value.is_finite()), "{text}");
            triangles[usize::from(world.get::<PlantPart>(part).unwrap().level)] += mesh.indices().unwrap().len() / 3;
        }
        assert_eq!(triangles.contains(&0), text == "axiom = X", "{triangles:?} of {text}");
        assert!(triangles[0] >= triangles[1] && triangles[1] >= triangles[2], "{triangles:?} of {text}");
    }
}
