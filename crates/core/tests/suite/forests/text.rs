use bevy_lsystem_core::forest::*;
use proptest::prelude::*;

use super::*;
use crate::common::{seeded, text_of};

/// No value in it is the one that a reader would assume.
fn with_every_value() -> Description {
    let mut map = MapFile::new("a.raw", DVec2::new(10.0, 0.25)).with_channel(Channel::Red);
    (map.repeat, map.flip, map.raw) = (true, true, Some(Raw { samples: RawSamples::U16BigEndian, width: Some(9) }));
    let mut oak = LayerSpecies::plant("plants/oak.lsys")
        .with_weight(0.1)
        .with_weight_by("wet")
        .with_variants(2)
        .with_constant("wind.flex", -1e-7)
        .with_scale(0.5..=1.0 / 0.3)
        .with_scale_by("1 - wet");
    (oak.name, oak.steps, oak.tint, oak.clumps) =
        ("big oak".into(), Some(4), 0.0, Some(Clumps { size: 3.0, strength: 1.0 }));
    (oak.lean, oak.age) = ((1.0..=2.0).into(), (0.5..=0.75).into());
    (oak.slope, oak.height) = (Some((0.0..=9.0).into()), Some((-4.0..=1e9).into()));
    let mut rock = LayerSpecies::model("rock.glb#Scene1");
    (rock.flex, rock.centred) = (0.0, true);
    let mut trees = Layer::new("trees", 5.0).with_distance(99.0).with_clumps(7.0, 0.5).with_density_by("river / 4");
    (trees.shadows, trees.clearing, trees.density) = (false, Some(3.0), Some(map.clone()));
    let mut grass =
        Grass::default().with_length(0.1..=0.2).with_length_by("oaks").with_color_by("wet", [0.1, 0.2, 0.3]);
    (grass.width, grass.lean, grass.dry, grass.shade_loss) = (0.1, 5.0, 0.0, 1.0);
    (grass.color, grass.dry_color, grass.slope, grass.height) = ([1.0; 3], [0.0; 3], oak.slope, oak.height);
    let points = vec![DVec2::ZERO, DVec2::X, DVec2::NEG_ONE];
    let shapes = vec![
        Shape::Circle { centre: DVec2::Y, radius: 2.0 },
        Shape::Rectangle { centre: DVec2::Y, size: DVec2::ONE, angle: -30.0 },
        Shape::Polygon { points: points.clone() },
        Shape::Path { points: points.clone(), width: 0.0 },
        Shape::Spline { points, width: 3.0 },
    ];
    let mut forest = Description::new()
        .with_seed(u64::MAX)
        .with_area(Area::Rectangle(DVec2::new(3.0, 4.0)))
        .with_ground(Terrain::Image(map.clone(), Some((-1.0..=1.0).into())))
        .with_field("mask", Field::Image(map))
        .with_field("moisture", Field::Noise { size: 50.0, octaves: 1 })
        .with_field("wet", Field::formula("moisture * mask * houses"))
        .with_field("houses", Field::Game)
        .with_field("river", Field::Distance(shapes))
        .with_field("oaks", Field::Near { layer: "trees".into(), species: vec!["big oak".into()], radius: 6.0 })
        .with_layer(trees.with_species(oak).with_species(rock))
        .with_layer(Layer::new("meadow", 0.1).with_grass(grass));
    forest.slope_span = Some(2.0);
    forest
}

#[test]
fn what_is_written_is_read_as_the_same_forest() {
    let valley: Description = text_of("assets/valley.forest.ron").parse().unwrap();
    let on_a_mesh = Description::new().with_area(Area::Circle(5.0)).with_ground(Terrain::Mesh("land.glb".into()));
    for forest in [with_every_value(), valley, on_a_mesh, Description::new()] {
        assert_eq!(forest.to_string().parse::<Description>().unwrap(), forest);
    }
}

#[test]
fn a_forest_is_written_as_one_would_by_hand() {
    let layer = Layer::new("trees", 5.5).with_species(LayerSpecies::plant("species:oak").with_scale(0.8..=1.0));
    let text = r#"(
    version: 1,
    seed: 4,
    layers: [(name: "trees", spacing: 5.5, species: [(plant: "species:oak", scale: (0.8, 1))])],
)
"#;
    assert_eq!(Description::new().with_seed(4).with_layer(layer).to_string(), text);
}

proptest! {
    #![proptest_config(seeded(128))]

    #[test]
    fn any_name_and_any_number_come_back_as_they_were(name in "[\\PC\\s\"\\\\“”−\u{A0}\0\u{1A}]{0,12}", number in any::<f64>()) {
        let layer = Layer::new(&name, 1.0).with_species(LayerSpecies::plant(&name).with_constant(&name, number));
        let forest = Description::new().with_layer(layer);
        prop_assert_eq!(forest.to_string().parse::<Description>().unwrap(), forest);
    }
}

#[test]
fn a_value_from_code_that_makes_no_sense_is_named() {
    let mistakes: [(fn(&mut Description), &str); 7] = [
        (|forest| forest.layers[0].spacing = f64::NAN, "`layers[0].spacing`: must be from"),
        (|forest| forest.layers[0].species[0].scale.min = f64::INFINITY, "`layers[0].species[0].scale[0]`"),
        (|forest| forest.layers[0].species[0].variants = 0, "`layers[0].species[0].variants`"),
        (|forest| forest.layers[0].species[0].centred = true, "`centred` is for a model"),
        (|forest| forest.layers[0].species[1].steps = Some(1), "a model has no `steps`"),
        (|forest| forest.layers[1].name = "trees".into(), "another layer has this name"),
        (|forest| _ = forest.fields.remove("wet"), "unknown name `wet`"),
    ];
    for (spoil, words) in mistakes {
        let mut forest = with_every_value();
        spoil(&mut forest);
        let error = forest.to_string().parse::<Description>().unwrap_err().to_string();
        assert!(error.contains(words), "{words}: {error}");
    }
}

#[test]
fn a_species_is_named_after_its_file() {
    let plants =
        ["species:oak", "plants\\old.oak.lsys", "a.b/curves.l#Koch"].map(|file| LayerSpecies::plant(file).name);
    assert_eq!(
        (plants, LayerSpecies::model("pack/rock.glb#Scene2").name),
        (["oak", "old.oak", "Koch"].map(String::from), "rock".into())
    );
}
