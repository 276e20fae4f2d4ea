use bevy_lsystem_core::forest::{Description, Field, Layer, LayerSpecies, Shape};
use bevy_lsystem_core::glam::{DVec3, Vec2};
use bevy_lsystem_core::host::forest::{AreaChange, Effect, Journal, Region};
use proptest::prelude::*;

use super::*;
use crate::common::seeded;

fn of_field(field: Field) -> Scatter {
    let layer = Layer::new("a", 1.0).with_species(LayerSpecies::plant("stick.lsys"));
    Setup { text: Description::new().with_field("f", field).with_layer(layer).to_string(), ..Setup::default() }.grow()
}

fn value(scatter: &Scatter, x: f64, z: f64) -> f64 {
    scatter.placer().field("f", DVec2::new(x, z)).unwrap()
}

fn all(setup: &Setup) -> Vec<Placed> {
    plants(&setup.grow(), 0, DVec2::ZERO, 40.0)
}

fn share(plants: &[Placed], test: impl Fn(&Placed) -> bool) -> f64 {
    plants.iter().filter(|plant| test(plant)).count() as f64 / plants.len() as f64
}

#[test]
fn a_formula_thins_a_layer_and_moves_no_plant() {
    let (whole, thinned) = (all(&wood("", "", "")), all(&wood("", r#"density_by: "smoothstep(-10, 10, x)","#, "")));
    let between = |plants: &[Placed], from: f32, to: f32| {
        Vec::from_iter(plants.iter().copied().filter(|plant| (from..to).contains(&plant.position.x)))
    };
    assert_eq!((between(&thinned, -99.0, -10.0), between(&thinned, 10.0, 99.0)), (vec![], between(&whole, 10.0, 99.0)));
    let kept = between(&thinned, -3.0, 3.0).len() as f32 / between(&whole, -3.0, 3.0).len() as f32;
    assert!((0.42..0.58).contains(&kept) && thinned.iter().all(|plant| whole.contains(plant)), "{kept}");
}

#[test]
fn a_field_has_the_values_of_one_channel_of_an_image() {
    let image = crate::common::art::png(2, |x, y| [255, 255 * x as u8, 51 * y as u8, 255]);
    let of = |channel: &str| {
        let fields = format!(r#"fields: {{"f": Image(image: "a.png", size: (10, 10), channel: {channel})}},"#);
        let scatter = wood(&fields, "", "").with_image(image.clone()).grow();
        [(-5.0, -5.0), (2.5, 5.0), (6.0, 0.0)].map(|(x, z)| (value(&scatter, x, z) * 100.0).round())
    };
    assert_eq!(["Red", "Green", "Blue"].map(of), [[100.0, 100.0, 0.0], [0.0, 75.0, 0.0], [0.0, 20.0, 0.0]]);
}

#[test]
fn two_biomes_in_one_layer_have_a_soft_border_and_keep_their_spacing() {
    let second = r#"weight_by: "east"), (plant: "other.lsys", weight_by: "1 - east", scale_by: "0.5 + z / 80""#;
    let plants = all(&wood(r#"fields: {"east": Formula("smoothstep(-8, 8, x)")},"#, "", second));
    assert!(
        plants.iter().all(|plant| plant.position.x.abs() < 8.0 || (plant.species == 0) == (plant.position.x > 0.0))
    );
    let border: Vec<_> = plants.iter().copied().filter(|plant| plant.position.x.abs() < 2.0).collect();
    assert!((0.4..0.6).contains(&share(&border, |plant| plant.species == 0)));
    assert!(border.iter().all(|a| border.iter().all(|b| a == b || a.position.distance(b.position) > 0.999)));
    for plant in plants {
        let scale = if plant.species == 0 { 1.0 } else { 0.5 + plant.position.z / 80.0 };
        assert!((plant.scale - scale).abs() < 1e-5 && plant.scale >= 0.01, "{plant:?}");
    }
}

#[test]
fn a_formula_reads_the_ground() {
    let ground = r#"ground: Image(image: "a.r32", size: (100, 100)), fields: {"f": Formula("1000 * slope + height")},"#;
    let ramp = [-50.0_f32, 50.0, -50.0, 50.0].map(f32::to_le_bytes).concat();
    let scatter = wood(ground, "", "").with_image(ramp).grow();
    assert!((value(&scatter, 7.0, 3.0) - 45_007.0).abs() < 1e-6);
    assert_eq!(
        (scatter.placer().field("f", DVec2::splat(60.0)), scatter.placer().field("g", DVec2::ZERO)),
        (None, None)
    );
}

#[test]
fn noise_is_spread_evenly_and_is_the_same_for_ever() {
    for octaves in [1, 3, 8] {
        let scatter = of_field(Field::Noise { size: 10.0, octaves });
        let values: Vec<_> =
            (0..10_000).map(|at| value(&scatter, f64::from(at % 100) * 7.3, f64::from(at / 100) * 7.3)).collect();
        for bound in [0.1, 0.3, 0.5, 0.7, 0.9] {
            let below = values.iter().filter(|&&value| value < bound).count() as f64 / 1e4;
            assert!((below - bound).abs() < 0.03, "{octaves} octaves: {below} is below {bound}");
        }
    }
    let smooth = of_field(Field::Noise { size: 10.0, octaves: 1 });
    let line: Vec<_> = (0..10_000).map(|at| value(&smooth, 0.2 * f64::from(at), 3.0)).collect();
    let highs = line.array_windows().filter(|[a, b, c]| b > a && b > c).count();
    assert!((150..330).contains(&highs), "{highs} highs in 200 times its size");
    assert_eq!(value(&of_field(Field::noise(300.0)), 12.5, -800.0), 0.273_508_783_364_696_1);
}

#[test]
fn each_shape_gives_the_distance_to_its_edge() {
    let points = |points: &[[f64; 2]]| points.iter().copied().map(DVec2::from).collect::<Vec<_>>();
    let notched = points(&[[0.0, 0.0], [10.0, 0.0], [10.0, 10.0], [6.0, 10.0], [6.0, 4.0], [0.0, 4.0]]);
    let bend = points(&[[-10.0, 0.0], [0.0, 10.0], [10.0, 0.0]]);
    let cases = [
        (Shape::Circle { centre: DVec2::X, radius: 2.0 }, vec![[1.0, 0.0, -2.0], [4.0, 4.0, 3.0]]),
        (
            Shape::Rectangle { centre: DVec2::ZERO, size: DVec2::new(20.0, 2.0), angle: 45.0 },
            vec![[5.0, -5.0, -1.0], [5.0, 5.0, 6.07]],
        ),
        (
            Shape::Polygon { points: notched },
            vec![[8.0, 4.0, -2.0], [3.0, 6.0, 2.0], [-3.0, 4.0, 3.0], [2.0, 1.0, -1.0]],
        ),
        (
            Shape::Path { points: bend.clone(), width: 2.0 },
            vec![[-5.0, 5.0, -1.0], [0.0, 15.0, 4.0], [13.0, -4.0, 4.0]],
        ),
        // It passes through its points, and bulges out of the straight legs between them.
        (Shape::Spline { points: bend, width: 2.0 }, vec![[0.0, 10.0, -1.0], [10.0, 0.0, -1.0], [-5.0, 6.25, -1.0]]),
    ];
    for (shape, samples) in cases {
        let scatter = of_field(Field::Distance(vec![shape.clone()]));
        for [x, z, distance] in samples {
            assert!(
                (value(&scatter, x, z) - distance).abs() < 0.01,
                "{shape:?} at {x}, {z}: {}",
                value(&scatter, x, z)
            );
        }
    }
    let none = r#"fields: {"houses": Distance([])},"#;
    assert_eq!(all(&wood(none, r#"density_by: "houses + 0 * houses","#, "")), all(&wood("", "", "")));
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn many_shapes_give_the_least_of_their_distances(
        circles in prop::collection::vec((-50.0..50.0, -50.0..50.0, 0.0..20.0), 1..60),
        places in prop::collection::vec((-70.0..70.0, -70.0..70.0), 50),
    ) {
        let shapes = circles.iter().map(|&(x, z, radius)| Shape::Circle { centre: DVec2::new(x, z), radius });
        let scatter = of_field(Field::Distance(shapes.collect()));
        for (x, z) in places {
            let each = circles.iter().map(|circle| DVec2::new(x - circle.0, z - circle.1).length() - circle.2);
            prop_assert!((value(&scatter, x, z) - each.fold(f64::INFINITY, f64::min)).abs() < 1e-9);
        }
    }
}

fn mushrooms(spacing: f64) -> Setup {
    let text = format!(
        r#"(fields: {{"oaks": Near(layer: "trees", species: ["oak"], radius: 3), "shade": Formula("oaks > 0")}}, layers: [
            (name: "mushrooms", spacing: {spacing}, density_by: "shade", species: [(plant: "mushroom.lsys")]),
            (name: "trees", spacing: 8, species: [(plant: "oak.lsys"), (plant: "pine.lsys")]),
        ])"#
    );
    Setup { text, ..Setup::default() }
}

#[test]
fn mushrooms_grow_under_each_oak_and_nowhere_else_from_whichever_part_is_asked_first() {
    let scatter = mushrooms(0.7).grow();
    let (found, mut oaks) = (plants(&scatter, 0, DVec2::ZERO, 40.0), plants(&scatter, 1, DVec2::ZERO, 44.0));
    oaks.retain(|tree| tree.species == 0);
    let is_under = |mushroom: &Placed, oak: &Placed| mushroom.position.distance(oak.position) < 3.0;
    assert!(found.iter().all(|mushroom| oaks.iter().any(|oak| is_under(mushroom, oak))));
    oaks.retain(|oak| oak.position.length() < 37.0);
    assert!(oaks.len() > 10 && oaks.iter().all(|oak| found.iter().filter(|one| is_under(one, oak)).count() > 20));
    assert!(found.iter().all(|mushroom| scatter.placer().plant(0, mushroom.cell) == Some(*mushroom)));
    assert!(scatter.influence() >= 8.0 + 3.0);
    let error = mushrooms(8.0).error();
    assert!(error.contains("`layers[0].density_by`") && error.contains("must be under"), "{error}");
}

#[test]
fn fields_colour_and_shorten_grass_and_no_shade_lies_where_no_tree_can_grow() {
    let text = r#"(fields: {"east": Formula("smoothstep(0, 10, x)")}, layers: [
        (name: "grass", spacing: 0.1, grass: (length: (0.1, 0.2), color: (0, 1, 0), length_by: "2 - 3 * east",
            color_by: [("east", (1, 0, 0)), ("z", (0, 0, 1))])),
        (name: "trees", spacing: 1, species: [(plant: "oak.lsys", weight_by: "east")]),
    ])"#;
    let scatter = Setup { text: text.into(), ..Setup::default() }.grow();
    let grass = scatter.layers[0].description.grass.as_ref().unwrap();
    let [west, middle, east] =
        [[-5.0, 0.0], [5.0, 0.0], [20.0, 0.5]].map(|at| scatter.placer().grass_at(0, grass, at.into()).unwrap());
    assert_eq!([west.length, middle.length, east.length], [1.0, 0.5, 0.0]);
    assert_eq!(
        [west.color, middle.color, east.color],
        [DVec3::Y, DVec3::new(0.5, 0.5, 0.0), DVec3::new(0.5, 0.0, 0.5)]
    );
    assert!(west.cover == 0.0 && east.cover > 0.01 && east.density < west.density, "{}", east.cover);
}

#[test]
fn an_edit_of_the_density_puts_no_plant_where_its_formula_allows_none() {
    let region = Region::Circle { centre: Vec2::ZERO, radius: 50.0 };
    let (clumped, mut journal) =
        (wood("", r#"clumps: (size: 9, strength: 1), density_by: "x","#, "").grow(), Journal::default());
    journal.change_area(&clumped, AreaChange { region, layer: None, effect: Effect::Density(1.0) });
    let edited = clumped.with_changes(journal.changes().clone());
    assert_eq!(plants(&edited, 0, DVec2::ZERO, 40.0), all(&wood("", r#"density_by: "x","#, "")));
}

#[test]
fn a_formula_need_not_be_a_number_where_its_species_cannot_grow() {
    let setup = wood("", "", r#"), (plant: "high.lsys", height: (100, 900), weight_by: "sqrt(height - 100)""#);
    assert_eq!(all(&setup).len(), all(&wood("", "", "")).len());
}

#[test]
fn only_three_layers_in_a_row_may_each_depend_on_the_next() {
    let chain = |length: u32| {
        let layer = |index: u32| {
            Layer::new(format!("l{index}"), f64::from(index + 1)).with_species(LayerSpecies::plant("a.lsys"))
        };
        let link = |forest: Description, index: u32| {
            let near = Field::Near { layer: format!("l{}", index + 1), species: Vec::new(), radius: 2.0 };
            forest.with_field(format!("n{index}"), near).with_layer(layer(index).with_density_by(format!("n{index}")))
        };
        (0..length).fold(Description::new(), link).with_layer(layer(length)).to_string().parse::<Description>()
    };
    assert!(chain(3).is_ok() && chain(4).unwrap_err().to_string().contains("more than 3 layers in a row"));
}

#[test]
fn a_field_that_is_no_number_is_an_error_and_changes_nothing() {
    let error = wood("", r#"density_by: "sqrt(-1 - abs(x))","#, "").error();
    assert!(
        error.starts_with("wood.forest.ron:2:") && error.contains("`layers[0].density_by`: it is NaN at ("),
        "{error}"
    );

    let mut setup = wood(r#"fields: {"f": Game, "g": Formula("f > 0")},"#, r#"density_by: "g","#, r#"scale_by: "f""#);
    setup.functions.insert("f".into(), Arc::new(|at| if at.x > 500.0 { f32::NAN } else { 0.0 }));
    let (scatter, far) = (setup.grow(), DVec2::X * 900.0);
    assert!(plants(&scatter, 0, DVec2::ZERO, 20.0).is_empty() && scatter.fields.fault().is_none());
    assert_eq!(plants(&scatter, 0, far, 20.0), plants(&wood("", "", "").grow(), 0, far, 20.0));
    let error = scatter.fields.fault().unwrap().to_string();
    assert!(error.starts_with("wood.forest.ron:1:11:") && error.contains("`fields.f`: it is NaN at (8"), "{error}");
}

#[test]
fn each_mistake_names_its_place_and_its_cause() {
    let of_fields = |fields: &str| wood(&format!("fields: {{{fields}}},"), "", "");
    let of_formula =
        |formula: &str| wood(r#"fields: {"moisture": Noise(size: 9)},"#, &format!("density_by: {formula:?},"), "");
    let mut stranger = wood("", "", "");
    stranger.functions.insert("rivers".into(), Arc::new(|_| 0.0));
    let many = String::from_iter((0..121).map(|index| format!("\"f{index}\": Game,")));
    let cases = [
        (of_formula("1 - moistrue"), ":2:51:", "did you mean `moisture`?"),
        (of_formula("thick"), ":2:47:", "the names are x, z, height, slope, moisture"),
        (of_formula("step"), ":2:47:", "unknown name `step`"),
        (of_formula("random()"), ":2:47:", "read a `Noise` field"),
        (of_formula("smoothstep(x)"), ":2:47:", "cannot take 1 argument"),
        (of_formula("smothstep(0, 1, x)"), ":2:47:", "did you mean `smoothstep`?"),
        (of_formula("0 < x < 1"), ":2:53:", "write `1 < x && x < 5`"),
        (
            of_fields(&format!(r#""a": Distance([Spline(width: 1, points: [{}])])"#, "(0,0),".repeat(30_001))),
            ":1:11:",
            "at most 30000 points",
        ),
        (of_formula("0,5"), ":2:47:", "a fraction is written"),
        (of_formula("(x"), ":2:47:", "never closed"),
        (of_formula(""), ":2:47:", "expected a number"),
        (of_formula("x\n+ y"), ":2:46:", "unknown name `y`"),
        (of_formula("vec2(x, z)"), ":2:47:", "this is a vector"),
        (of_formula(&["x"; 2000].join(" + ")), ":2:47:", "at most 2000 operations"),
        (of_fields(r#""a": Formula("b"), "b": Formula("1 + a")"#), ":1:24:", "`fields.a`: it depends on itself"),
        (of_fields(r#""a": Game, "a": Game"#), ":1:22:", "another field has this name"),
        (of_fields(r#""a": Game"#), ":1:11:", "the game gives no function"),
        (of_fields(r#""wet land": Game"#), ":1:11:", "one word"),
        (of_fields(r#""height": Game"#), ":1:11:", "has this name already"),
        (of_fields(&many), ":1:", "at most 120 fields"),
        (of_fields(r#""a": Noise(size: 9, octaves: 40)"#), ":1:", "must be from 1 to 8"),
        (of_fields(r#""a": Distance([Polygon(points: [(0, 0)])])"#), ":1:", "needs at least 3"),
        (of_fields(r#""f": Near(layer: "b", radius: 1)"#), ":1:28:", "no layer of plants named `b`"),
        (
            of_fields(r#""f": Near(layer: "a", species: ["oak"], radius: 1)"#),
            ":1:28:",
            "no species named `oak`; it has stick",
        ),
        (of_fields(r#""f": Near(layer: "a", radius: 9)"#), ":1:28:", "at most 8"),
        (stranger, ":1:1:", "`rivers`, which is no field"),
    ];
    for (setup, place, words) in cases {
        let error = setup.error();
        assert!(
            error.starts_with(&format!("wood.forest.ron{place}")) && error.contains(words),
            "{place} {words}: {error}"
        );
    }
}
