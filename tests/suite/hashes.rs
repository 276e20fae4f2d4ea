//! What seeds give, as numbers. The web page has this file too, so that a browser can be held to the same pins.

use bevy::asset::io::embedded::EmbeddedAssetRegistry;
use bevy::prelude::*;
use bevy_lsystem::prelude::*;
use bevy_lsystem::{Engine, Overrides};

const FOREST: &str = r#"(seed: 7, layers: [
    (name: "hashed", spacing: 3, clumps: (size: 20, strength: 0.8), species: [
        (plant: "species:shrub", variants: 2, scale: (0.7, 2), age: (0.5, 1), slope: (0, 12)),
        (plant: "species:fern", variants: 2, lean: (0, 8), height: (1, 50), clumps: (size: 9, strength: 0.9)),
    ]),
])"#;

/// FNV-1a, which unlike the standard hasher will never change.
pub fn hash(bytes: impl Iterator<Item = u8>) -> u64 {
    bytes.fold(0xCBF2_9CE4_8422_2325, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01B3))
}

pub fn hash_species(species: Species) -> u64 {
    let grammar = species.grammar().with_overrides(&Overrides::new().with_seed(7)).unwrap();
    let word = Engine::new().derive(&grammar).unwrap();
    let skeleton = Engine::new().trace(&word).unwrap();
    let segments = skeleton.segments().iter().flat_map(|segment| segment.end.extend(segment.radius).to_array());
    let bounds = <[_; 2]>::from(skeleton.bounds().unwrap()).into_iter().flat_map(|corner| corner.to_array());
    let organs = [Part::Leaf, Part::Petal, Part::Fruit].map(|part| skeleton.count(part) as f32);
    let numbers = segments.chain(bounds).chain(organs).flat_map(f32::to_le_bytes);
    hash(word.to_string().bytes().chain(numbers))
}

pub fn spawn_forest(files: Res<EmbeddedAssetRegistry>, assets: Res<AssetServer>, mut commands: Commands) {
    files.insert_asset(default(), "hashed.forest.ron".as_ref(), FOREST.as_bytes());
    let bowl = ForestGround::from_fn(|at| Some(0.002 * (at.x * at.x + at.y * at.y)));
    commands.spawn((Forest::new(assets.load("embedded://hashed.forest.ron")), bowl, Visibility::Hidden));
}

/// `None` until that forest is ready.
pub fn hash_forest(forests: Forests) -> Option<u64> {
    let describe = |plant: ForestPlant| {
        let numbers = plant.transform.translation.extend(plant.age).to_array().map(f32::to_bits);
        format!("{:?} {:?} {numbers:?}", plant.id, plant.plant.seed)
    };
    let plants: String = forests.near("hashed", Vec3::ZERO, 100.0).map(describe).collect();
    (!plants.is_empty()).then(|| hash(plants.bytes()))
}
