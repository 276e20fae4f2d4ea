//! Forests with no game: their text, their fields, their maps and what happens to them.

mod changes;
mod fields;
mod maps;
mod text;

use std::collections::BTreeMap;
use std::sync::Arc;

use bevy_lsystem_core::glam::{DVec2, Vec3Swizzles};
use bevy_lsystem_core::host::bake::{Baker, Parts, TextureFiles};
use bevy_lsystem_core::host::forest::{FieldFunction, Fields, ForestFile, Maps, Placed, Scatter, ScatterLayer};
use bevy_lsystem_core::host::work::without_pauses;
use bevy_lsystem_core::{Engine, Error, Grammar, Limits};

/// All that a forest is made from. Each of its species is a thin stick.
#[derive(Default)]
struct Setup {
    text: String,
    image: Vec<u8>,
    functions: BTreeMap<String, FieldFunction>,
}

/// A forest with one layer, which has more keys at each level of its file.
fn wood(forest: &str, layer: &str, species: &str) -> Setup {
    let species = format!("species: [(plant: \"stick.lsys\", {species})]");
    Setup { text: format!("({forest}\nlayers: [(name: \"a\", spacing: 1, {layer}\n{species})])"), ..Setup::default() }
}

impl Setup {
    /// Every image that the forest names has these bytes.
    fn with_image(self, image: Vec<u8>) -> Self {
        Self { image, ..self }
    }

    /// The forest, and its warnings.
    fn try_grow(&self) -> Result<(Scatter, Vec<String>), Error> {
        let (limits, mut maps) = (Limits::default(), Maps::default());
        let file = Arc::new(ForestFile::read("wood.forest.ron", self.text.as_bytes(), &limits)?);
        for (entry, map) in file.maps() {
            maps.add(&file, (&entry, map), Ok(self.image.clone()), &limits)?;
        }
        let stick = Grammar::parse("thick = 0.02\naxiom = F(2)[+F][-F]").unwrap();
        let stick = without_pauses(Baker::default().bake(&Engine::new(), &stick, Parts::WOOD, &TextureFiles::new()))?;
        let seed = file.description.seed;
        let layers = file.description.layers.iter().map(|layer| {
            let sizes = layer.species.iter().map(|species| vec![stick.size(); species.variants as usize]).collect();
            Arc::new(ScatterLayer::new(layer.clone(), seed, layer.density.as_ref().map(|map| maps.get(map)), sizes))
        });
        let fields = Fields::new(file.clone(), seed, &maps, &self.functions)?;
        let scatter = Scatter::new(fields, maps.ground(&file)?.unwrap(), layers.collect())?;
        scatter.try_formulas()?;
        Ok((scatter, file.map_warnings(&maps).iter().map(ToString::to_string).collect()))
    }

    /// It must have no warning.
    fn grow(&self) -> Scatter {
        let (scatter, warnings) = self.try_grow().unwrap();
        assert_eq!(warnings, [""; 0]);
        scatter
    }

    fn error(&self) -> String {
        self.try_grow().err().unwrap_or_else(|| panic!("no error in {}", self.text)).to_string()
    }

    fn warning(&self) -> String {
        self.try_grow().unwrap().1.concat()
    }
}

/// The plants of a layer within `radius` of a point.
fn plants(scatter: &Scatter, layer: usize, centre: DVec2, radius: f64) -> Vec<Placed> {
    let (cells, mut placer) = (scatter.cells_between(layer, centre - radius, centre + radius), scatter.placer());
    let plants = cells.filter_map(|cell| placer.plant(layer, cell));
    plants.filter(|plant| plant.position.xz().as_dvec2().distance(centre) <= radius).collect()
}
