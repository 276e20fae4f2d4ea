//! Fields: numbers that depend on the place, and the formulas by which they drive a forest.
//!
//! Reading a file compiles its `formulas`. [`Fields`] joins them to the seed, the images and the game's functions. A
//! `site` then works out, for one place, just the fields that are asked for, each once.

mod formulas;
mod noise;
mod shapes;
mod site;

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use glam::{DVec2, Vec2};

pub(super) use formulas::{Formulas, LayerDrivers};
pub(super) use site::Site;

use super::description::Field;
use super::file::{Entry, ForestFile};
use super::layer::hash_of_name;
use super::maps::{Map, Maps};
use crate::grammar::Error;
use crate::grammar::random::Draws;
use noise::Noise;

/// A game's function of X and Z.
pub type FieldFunction = Arc<dyn Fn(Vec2) -> f32 + Send + Sync>;

/// Keeps the random numbers of fields apart from those of layers that have the same names.
const FIELD_DRAWS: u64 = u64::MAX;

/// The fields of one forest, ready to be read at any place.
pub struct Fields {
    pub(super) file: Arc<ForestFile>,
    /// In the order of their names.
    sources: Vec<Source>,
    /// The first place at which one was not a number.
    fault: Mutex<Option<Error>>,
}

/// What a field's numbers come from.
enum Source {
    Image(Arc<Map>),
    Noise(Noise),
    Function(FieldFunction),
    /// The file alone says all, and its formulas have that.
    Compiled,
}

impl Fields {
    /// Each of the game's `functions` takes the place of the field of its name.
    pub fn new(
        file: Arc<ForestFile>,
        seed: u64,
        maps: &Maps,
        functions: &BTreeMap<String, FieldFunction>,
    ) -> Result<Self, Error> {
        let fields = &file.description.fields;
        if let Some(name) = functions.keys().find(|name| !fields.contains_key(*name)) {
            return Err(file.refuse(format!("the game gives a function for `{name}`, which is no field")));
        }
        let source = |(name, field): (&String, &Field)| match (functions.get(name), field) {
            (Some(function), _) => Ok(Source::Function(function.clone())),
            (None, Field::Game) => Err(file.blame(&Entry::Field(name.clone()), "the game gives no function for it")),
            (None, Field::Image(map)) => Ok(Source::Image(maps.get(map))),
            (None, &Field::Noise { size, octaves }) => {
                Ok(Source::Noise(Noise::new(Draws::new(seed).at(FIELD_DRAWS).at(hash_of_name(name)), size, octaves)))
            }
            (None, Field::Distance(_) | Field::Near { .. } | Field::Formula(_)) => Ok(Source::Compiled),
        };
        let sources = fields.iter().map(source).collect::<Result<_, _>>()?;
        Ok(Self { file, sources, fault: Mutex::default() })
    }

    /// The error of the first field or formula that has come out as no number, on any thread.
    pub fn fault(&self) -> Option<Error> {
        self.lock_fault().clone()
    }

    /// For when a game's function has changed.
    pub fn forget_fault(&self) {
        *self.lock_fault() = None;
    }

    fn lock_fault(&self) -> MutexGuard<'_, Option<Error>> {
        self.fault.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn drivers(&self, layer: usize) -> &LayerDrivers {
        &self.file.formulas.layers[layer]
    }

    fn report(&self, entry: impl FnOnce() -> Entry, value: f64, at: DVec2) {
        let error = || self.file.blame(&entry(), format_args!("it is {value} at ({:.2}, {:.2})", at.x, at.y));
        self.lock_fault().get_or_insert_with(error);
    }
}
