//! The world: four biomes and a river, with no edge. Each machine makes it from this code alone.

use bevy::prelude::*;
use bevy_lsystem::forest::{Description, Field, Grass, Layer, LayerSpecies};
use bevy_lsystem::prelude::*;

/// Where the players are, on the river's east bank.
pub const CAMP: Vec2 = Vec2::new(28.0, -5.0);
pub const WATER_LEVEL: f32 = -0.35;
/// The fields that say how much of each biome a place has, with the colour of its grass.
pub const BIOMES: [(&str, [f64; 3]); 4] = [
    ("taiga", [0.2, 0.33, 0.17]),
    ("heath", [0.42, 0.37, 0.27]),
    ("broadleaf", [0.27, 0.45, 0.14]),
    ("steppe", [0.47, 0.47, 0.2]),
];

/// The metres from the river's edge, which are negative in the water.
pub fn from_river(at: Vec2) -> f32 {
    // These sines are the same on all machines, and those of `f32` need not be.
    let middle = 16.0 * ops::sin(at.y / 47.0) + 40.0 * ops::sin(at.y / 310.0);
    (at.x - middle).abs() - 5.0
}

pub fn height(at: Vec2) -> f32 {
    let wave = |x: f32, z: f32, length: f32| ops::sin(at.dot(Vec2::new(x, z)) / length);
    let hills = 17.0 + 11.0 * wave(0.8, 0.6, 90.0) * wave(-0.4, 0.9, 120.0) + 5.0 * wave(0.3, -0.95, 41.0);
    let ease = |from: f32, to: f32| SmoothStepCurve.sample_clamped((from_river(at) - from) / (to - from));
    -1.4 + 1.9 * ease(-3.0, 3.0) + hills * ease(10.0, 150.0)
}

pub fn on_ground(at: Vec2) -> Vec3 {
    Vec3::new(at.x, height(at), at.y)
}

fn description() -> Description {
    let tree = |name: &str, weight: &str| {
        LayerSpecies::plant(format!("species:{name}")).with_variants(1).with_scale(0.75..=1.2).with_weight_by(weight)
    };
    // The trees of all biomes are one layer, so they keep their distance across the borders.
    let trees = Layer::new("trees", 7.5)
        .with_distance(450.0)
        .with_density_by("smoothstep(1, 4, river) * (0.9 * taiga + 0.25 * heath + 0.8 * broadleaf + 0.1 * steppe)")
        .with_species(tree("spruce", "taiga"))
        .with_species(tree("birch", "heath + 0.15 * taiga"))
        .with_species(tree("oak", "broadleaf"))
        .with_species(tree("pine", "steppe"))
        .with_species(tree("willow", "3 * (1 - cold) * smoothstep(10, 4, river)"));
    let grass = Grass::default().with_length(0.25..=0.6).with_length_by("0.55 + 0.45 * steppe + 0.3 * broadleaf");
    let grass = BIOMES.into_iter().fold(grass, |grass, (biome, color)| grass.with_color_by(biome, color));
    Description::new()
        .with_seed(4)
        .with_field("river", Field::Game)
        .with_field("warmth", Field::noise(260.0))
        .with_field("rain", Field::noise(200.0))
        .with_field("cold", Field::formula("smoothstep(0.56, 0.44, warmth)"))
        .with_field("wet", Field::formula("smoothstep(0.44, 0.56, rain)"))
        .with_field("taiga", Field::formula("cold * wet"))
        .with_field("heath", Field::formula("cold * (1 - wet)"))
        .with_field("broadleaf", Field::formula("(1 - cold) * wet"))
        .with_field("steppe", Field::formula("(1 - cold) * (1 - wet)"))
        .with_layer(trees)
        .with_layer(Layer::new("grass", 0.07).with_distance(110.0).with_density_by("river - 0.5").with_grass(grass))
}

/// The forest, as nobody has touched it.
pub fn forest(plans: &mut Assets<ForestPlan>) -> Result<impl Bundle> {
    Ok((
        Forest::new(plans.add(ForestPlan::new(&description())?)),
        ForestGround::from_fn(|at| Some(height(at))),
        ForestFields::default().with("river", from_river),
    ))
}
