//! Version 1 of a `.forest.ron` file, key by key. RON lets a file name these structs, so their names must stay.

mod fields;
mod layers;
mod maps;

use std::collections::BTreeMap;

use glam::DVec2;
use serde::Deserialize;

use super::Entry;
use super::values::{self, Between, Length, Located, Number, Place};
use crate::forest::description::{self as plain, Description};
use fields::Field;
use layers::Layer;
use maps::{Channel, Density, Raw};

/// Remembers where the text of an entry was read, and gives that text.
type Note<'a> = &'a mut dyn FnMut(Entry, Located) -> String;

/// The entry to point at, and the message.
type Mistake = (Entry, String);

/// An X and a Z.
type Pair<B> = (Number<B>, Number<B>);

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Forest {
    #[serde(default, rename = "version", deserialize_with = "values::version")]
    _version: (),
    #[serde(default)]
    seed: u64,
    #[serde(default)]
    area: Area,
    #[serde(default)]
    ground: Terrain,
    slope_span: Option<Number<Length>>,
    #[serde(default, deserialize_with = "values::named")]
    fields: Vec<(Located, Field)>,
    layers: Vec<Layer>,
}

#[derive(Debug, Default, Deserialize)]
#[serde(deny_unknown_fields)]
enum Area {
    #[default]
    Endless,
    Circle {
        radius: Number<Length>,
    },
    Rectangle {
        size: Pair<Length>,
    },
}

#[derive(Debug, Default, Deserialize)]
#[serde(deny_unknown_fields)]
enum Terrain {
    #[default]
    Flat,
    Image {
        image: Located,
        size: Pair<Length>,
        heights: Option<Between<Place>>,
        #[serde(default)]
        repeat: bool,
        channel: Option<Channel>,
        #[serde(default)]
        flip: bool,
        raw: Option<Raw>,
    },
    Mesh {
        mesh: Located,
    },
}

impl Forest {
    /// Gives the plain values. `note` is told where each piece of text was read.
    pub fn describe(self, note: Note) -> Result<Description, Mistake> {
        let area = match self.area {
            Area::Endless => plain::Area::Endless,
            Area::Circle { radius } => plain::Area::Circle(radius.0),
            Area::Rectangle { size } => plain::Area::Rectangle(vector(size)),
        };
        let ground = match self.ground {
            Terrain::Flat => plain::Terrain::Flat,
            Terrain::Image { image, size, heights, repeat, channel, flip, raw } => plain::Terrain::Image(
                Density { image, size, repeat, channel, flip, raw }.describe(Entry::GroundImage, note),
                heights.map(Into::into),
            ),
            Terrain::Mesh { mesh } => plain::Terrain::Mesh(note(Entry::GroundMesh, mesh)),
        };
        let mut fields = BTreeMap::new();
        for (name, field) in self.fields {
            let name = note(Entry::Field(name.text.clone()), name);
            let field = field.describe(Entry::FieldSource(name.clone()), note);
            if fields.insert(name.clone(), field).is_some() {
                let entry = Entry::Field(name);
                return Err((entry.clone(), format!("`{entry}`: another field has this name")));
            }
        }
        let layers = self.layers.into_iter().enumerate().map(|(index, layer)| layer.describe(index, note));
        let (layers, slope_span) = (layers.collect::<Result<_, _>>()?, self.slope_span.map(|span| span.0));
        Ok(Description { seed: self.seed, area, ground, slope_span, fields, layers })
    }
}

fn vector<B>((x, z): Pair<B>) -> DVec2 {
    DVec2::new(x.0, z.0)
}
