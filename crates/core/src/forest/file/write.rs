//! Writes a [`Description`] as `.forest.ron` text, without the values that a reader would assume.

use std::collections::BTreeMap;
use std::fmt;

use glam::DVec2;

use crate::forest::description::{
    Area, Channel, Clumps, Description, Field, Grass, Interval, Layer, LayerSpecies, MapFile, Raw, Shape, SpeciesKind,
    Terrain,
};

/// A list that would be longer than this on one line has a line for each item.
const LONGEST_LINE: usize = 100;

impl fmt::Display for Description {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let record = Record::default()
            .with("version", &1_u32)
            .unless("seed", &self.seed, &0)
            .unless("area", &self.area, &Area::Endless)
            .unless("ground", &self.ground, &Terrain::Flat)
            .optional("slope_span", &self.slope_span)
            .unless("fields", &self.fields, &BTreeMap::new())
            .with("layers", &self.layers);
        writeln!(f, "{}", record.named(""))
    }
}

/// A value that a forest's file can hold.
trait ToRon {
    fn to_ron(&self) -> String;
}

fn enclose([open, close]: [&str; 2], items: Vec<String>) -> String {
    let line = items.join(", ");
    if line.len() <= LONGEST_LINE && !line.contains('\n') {
        return format!("{open}{line}{close}");
    }
    let lines: String = items.iter().map(|item| format!("    {},\n", item.replace('\n', "\n    "))).collect();
    format!("{open}\n{lines}{close}")
}

/// The keys and values of a struct.
#[derive(Default)]
struct Record(Vec<String>);

impl Record {
    fn with(mut self, key: &str, value: &impl ToRon) -> Self {
        self.0.push(format!("{key}: {}", value.to_ron()));
        self
    }

    fn unless<T: ToRon + PartialEq>(self, key: &str, value: &T, usual: &T) -> Self {
        if value == usual { self } else { self.with(key, value) }
    }

    fn optional(self, key: &str, value: &Option<impl ToRon>) -> Self {
        value.iter().fold(self, |record, value| record.with(key, value))
    }

    fn named(self, name: &str) -> String {
        enclose([&format!("{name}("), ")"], self.0)
    }
}

macro_rules! as_displayed {
    ($($kind:ty),+) => {$(
        impl ToRon for $kind {
            fn to_ron(&self) -> String {
                self.to_string()
            }
        }
    )+};
}

as_displayed!(bool, u32, u64, f64);

impl ToRon for String {
    fn to_ron(&self) -> String {
        let escaped = |sign: char| match sign {
            '"' | '\\' => format!("\\{sign}"),
            // The reader takes the last four for a word processor's doing, and replaces them.
            _ if sign.is_control() || matches!(sign, '\u{A0}' | '−' | '“' | '”') => {
                sign.escape_unicode().to_string()
            }
            _ => sign.to_string(),
        };
        format!("\"{}\"", self.chars().map(escaped).collect::<String>())
    }
}

impl<T: ToRon> ToRon for Vec<T> {
    fn to_ron(&self) -> String {
        enclose(["[", "]"], self.iter().map(T::to_ron).collect())
    }
}

impl<T: ToRon> ToRon for BTreeMap<String, T> {
    fn to_ron(&self) -> String {
        enclose(["{", "}"], self.iter().map(|(key, value)| format!("{}: {}", key.to_ron(), value.to_ron())).collect())
    }
}

impl<const N: usize> ToRon for [f64; N] {
    fn to_ron(&self) -> String {
        enclose(["(", ")"], self.iter().map(f64::to_ron).collect())
    }
}

impl ToRon for (String, [f64; 3]) {
    fn to_ron(&self) -> String {
        enclose(["(", ")"], vec![self.0.to_ron(), self.1.to_ron()])
    }
}

impl ToRon for DVec2 {
    fn to_ron(&self) -> String {
        self.to_array().to_ron()
    }
}

impl ToRon for Interval {
    fn to_ron(&self) -> String {
        [self.min, self.max].to_ron()
    }
}

impl ToRon for Channel {
    fn to_ron(&self) -> String {
        format!("{self:?}")
    }
}

impl ToRon for Raw {
    fn to_ron(&self) -> String {
        Record(vec![format!("samples: {:?}", self.samples)]).optional("width", &self.width).named("")
    }
}

impl ToRon for Clumps {
    fn to_ron(&self) -> String {
        Record::default().with("size", &self.size).with("strength", &self.strength).named("")
    }
}

impl MapFile {
    fn record(&self) -> Record {
        Record::default()
            .with("image", &self.image)
            .with("size", &self.size)
            .unless("repeat", &self.repeat, &false)
            .optional("channel", &self.channel)
            .unless("flip", &self.flip, &false)
            .optional("raw", &self.raw)
    }
}

impl ToRon for MapFile {
    fn to_ron(&self) -> String {
        self.record().named("")
    }
}

impl ToRon for Area {
    fn to_ron(&self) -> String {
        match self {
            Self::Endless => "Endless".to_owned(),
            Self::Circle(radius) => Record::default().with("radius", radius).named("Circle"),
            Self::Rectangle(size) => Record::default().with("size", size).named("Rectangle"),
        }
    }
}

impl ToRon for Terrain {
    fn to_ron(&self) -> String {
        match self {
            Self::Flat => "Flat".to_owned(),
            Self::Image(map, heights) => map.record().optional("heights", heights).named("Image"),
            Self::Mesh(mesh) => Record::default().with("mesh", mesh).named("Mesh"),
        }
    }
}

impl ToRon for Field {
    fn to_ron(&self) -> String {
        let record = Record::default();
        match self {
            Self::Image(map) => map.record().named("Image"),
            Self::Noise { size, octaves } => record.with("size", size).with("octaves", octaves).named("Noise"),
            Self::Distance(shapes) => format!("Distance({})", shapes.to_ron()),
            Self::Near { layer, species, radius } => {
                record.with("layer", layer).unless("species", species, &Vec::new()).with("radius", radius).named("Near")
            }
            Self::Formula(text) => format!("Formula({})", text.to_ron()),
            Self::Game => "Game".to_owned(),
        }
    }
}

impl ToRon for Shape {
    fn to_ron(&self) -> String {
        let record = Record::default();
        match self {
            Self::Circle { centre, radius } => record.with("centre", centre).with("radius", radius).named("Circle"),
            Self::Rectangle { centre, size, angle } => {
                record.with("centre", centre).with("size", size).unless("angle", angle, &0.0).named("Rectangle")
            }
            Self::Polygon { points } => record.with("points", points).named("Polygon"),
            Self::Path { points, width } => record.with("points", points).with("width", width).named("Path"),
            Self::Spline { points, width } => record.with("points", points).with("width", width).named("Spline"),
        }
    }
}

impl ToRon for Layer {
    fn to_ron(&self) -> String {
        let Self { name, spacing, distance, shadows, clearing, clumps, density, density_by, species, grass } = self;
        Record::default()
            .with("name", name)
            .with("spacing", spacing)
            .optional("distance", distance)
            .unless("shadows", shadows, &true)
            .optional("clearing", clearing)
            .optional("clumps", clumps)
            .optional("density", density)
            .optional("density_by", density_by)
            .unless("species", species, &Vec::new())
            .optional("grass", grass)
            .named("")
    }
}

impl ToRon for LayerSpecies {
    fn to_ron(&self) -> String {
        let (key, usual) = match self.kind {
            SpeciesKind::Plant => ("plant", Self::plant(&self.file)),
            SpeciesKind::Model => ("model", Self::model(&self.file)),
        };
        Record::default()
            .with(key, &self.file)
            .unless("name", &self.name, &usual.name)
            .unless("weight", &self.weight, &usual.weight)
            .optional("weight_by", &self.weight_by)
            .unless("variants", &self.variants, &usual.variants)
            .optional("steps", &self.steps)
            .unless("constants", &self.constants, &usual.constants)
            .unless("flex", &self.flex, &usual.flex)
            .unless("centred", &self.centred, &usual.centred)
            .optional("clumps", &self.clumps)
            .unless("scale", &self.scale, &usual.scale)
            .optional("scale_by", &self.scale_by)
            .unless("lean", &self.lean, &usual.lean)
            .unless("age", &self.age, &usual.age)
            .unless("tint", &self.tint, &usual.tint)
            .optional("slope", &self.slope)
            .optional("height", &self.height)
            .named("")
    }
}

impl ToRon for Grass {
    fn to_ron(&self) -> String {
        let usual = Self::default();
        Record::default()
            .unless("length", &self.length, &usual.length)
            .optional("length_by", &self.length_by)
            .unless("width", &self.width, &usual.width)
            .unless("lean", &self.lean, &usual.lean)
            .unless("color", &self.color, &usual.color)
            .unless("color_by", &self.color_by, &usual.color_by)
            .unless("dry_color", &self.dry_color, &usual.dry_color)
            .unless("dry", &self.dry, &usual.dry)
            .unless("shade_loss", &self.shade_loss, &usual.shade_loss)
            .optional("slope", &self.slope)
            .optional("height", &self.height)
            .named("")
    }
}
