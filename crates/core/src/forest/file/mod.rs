//! Reads `.forest.ron` text into a [`Description`], and keeps the text for the errors that come later.

mod entry;
mod layers;
mod values;
mod version_1;
mod write;

use std::collections::HashMap;
use std::fmt::Display;
use std::str::FromStr;

pub use entry::Entry;

use super::description::{Description, Field, LayerSpecies, MapFile, Terrain};
use super::fields::Formulas;
use crate::grammar::{Diagnostic, Error, Fault, Source, Span};
use crate::job::{Limit, Limits};
use values::Located;
use version_1::Forest;

/// What messages call the text of a forest that came from no file.
pub const UNNAMED_FOREST: &str = "<forest>";

/// A forest's file, once it has been read.
#[derive(Debug)]
pub struct ForestFile {
    /// What the file says.
    pub description: Description,
    pub(super) formulas: Formulas,
    source: Source,
    spans: HashMap<Entry, Span>,
}

impl FromStr for Description {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Ok(ForestFile::read(UNNAMED_FOREST, text.as_bytes(), &Limits::default())?.description)
    }
}

impl ForestFile {
    /// Reads a file in any encoding. Messages call it `name`.
    pub fn read(name: &str, bytes: &[u8], limits: &Limits) -> Result<Self, Error> {
        limits
            .check(Limit::FileSize, bytes.len() as u64)
            .map_err(|excess| Error::about_file(name, excess.describe("the file")))?;
        let mut source = Source::decode(name, bytes);
        // RON takes neither these spaces nor these signs, which word processors put in.
        source.text = source.text.replace('\u{A0}', " ").replace('−', "-").replace(['“', '”'], "\"").into();
        let forest =
            parse(&source.text).map_err(|fault| Error::new(vec![fault], Vec::new(), std::slice::from_ref(&source)))?;
        let (first_address, mut spans) = (source.text.as_ptr().addr(), HashMap::new());
        let described = forest.describe(&mut |entry, Located { text, addresses }| {
            let (start, end) = (addresses.start - first_address, addresses.end - first_address);
            spans.insert(entry, Span { file: 0, start, end });
            text
        });
        let mut file = Self { description: Description::default(), formulas: Formulas::default(), source, spans };
        file.description = described.map_err(|(entry, message)| file.error_at(&entry, message))?;
        file.check_layers()?;
        file.formulas = Formulas::compile(&file, limits)?;
        Ok(file)
    }

    /// What messages call it.
    pub fn name(&self) -> &str {
        &self.source.name
    }

    /// The height map, the density maps and the images of fields.
    pub fn maps(&self) -> impl Iterator<Item = (Entry, &MapFile)> {
        let Description { ground, fields, layers, .. } = &self.description;
        let heights = if let Terrain::Image(map, _) = ground { Some((Entry::GroundImage, map)) } else { None };
        let layers = layers.iter().enumerate();
        let densities = layers.filter_map(|(index, layer)| Some((Entry::DensityImage(index), layer.density.as_ref()?)));
        let of_fields = fields.iter().filter_map(|(name, field)| match field {
            Field::Image(map) => Some((Entry::FieldSource(name.clone()), map)),
            _ => None,
        });
        heights.into_iter().chain(densities).chain(of_fields)
    }

    /// The species of all layers, each with the entry that names its file.
    pub fn species(&self) -> impl Iterator<Item = (Entry, &LayerSpecies)> {
        self.description.layers.iter().enumerate().flat_map(|(layer, described)| {
            let species = described.species.iter().enumerate();
            species.map(move |(index, species)| (Entry::of_species(species, layer, index), species))
        })
    }

    /// An error that points at an entry, and says its path and then `why`.
    pub fn blame(&self, entry: &Entry, why: impl Display) -> Error {
        self.error_at(entry, format!("`{entry}`: {why}"))
    }

    /// The error of a species that cannot grow, followed by its `cause`.
    pub fn blame_species(&self, layer: usize, index: usize, cause: &Error) -> Error {
        let entry = Entry::of_species(&self.description.layers[layer].species[index], layer, index);
        self.error_at(&entry, format!("`layers[{layer}].species[{index}]` cannot grow")).because(cause)
    }

    /// The error of a `fault` in the `formula` of an entry. Its span counts from the start of that formula.
    pub(super) fn blame_formula(&self, entry: &Entry, formula: &str, fault: Fault) -> Error {
        let whole = self.span_of(entry);
        // Escapes would shift the places within it.
        let is_verbatim = self.source.text.get(whole.start + 1..whole.end.saturating_sub(1)) == Some(formula);
        let span = if is_verbatim { whole.part(fault.span.start + 1, fault.span.end + 1) } else { whole };
        self.error(Fault { span, message: format!("`{entry}`: {}", fault.message), ..fault })
    }

    /// The error of a layer that is past a limit.
    pub fn past_limit(&self, layer: usize, message: String) -> Error {
        self.error(Fault::past_limit(self.span_of(&Entry::LayerName(layer)), message))
    }

    /// An error in what a game asks of the file.
    pub fn refuse(&self, message: String) -> Error {
        Error::about_file(&self.source.name, message)
    }

    /// A warning that points at an entry, and says its path, `what` is amiss, and what to write.
    pub(super) fn warn(&self, entry: &Entry, what: impl Display, help: impl Into<String>) -> Diagnostic {
        let fault = Fault::new(self.span_of(entry), format!("`{entry}`: {what}")).help(help);
        Diagnostic::new(fault, std::slice::from_ref(&self.source), true)
    }

    fn error_at(&self, entry: &Entry, message: String) -> Error {
        self.error(Fault::new(self.span_of(entry), message))
    }

    fn span_of(&self, entry: &Entry) -> Span {
        self.spans.get(entry).copied().unwrap_or_default()
    }

    fn error(&self, fault: Fault) -> Error {
        Error::new(vec![fault], Vec::new(), std::slice::from_ref(&self.source))
    }
}

fn parse(text: &str) -> Result<Forest, Fault> {
    let fault = |error: ron::error::SpannedError, field: String| {
        let offset = |place: ron::error::Position| {
            let line = text.split_inclusive('\n').take(place.line - 1).map(str::len).sum::<usize>();
            line + text[line..].chars().take(place.col - 1).map(char::len_utf8).sum::<usize>()
        };
        let (start, end) = (offset(error.span.start), offset(error.span.end));
        let start = end.max(start) - text[start..end.max(start)].trim_start().len();
        let field = if field.len() > 1 { format!("`{}`: ", field.trim_end_matches(".?")) } else { String::new() };
        let mut message = error.code.to_string();
        if let Some(first_letter) = message.get_mut(..1) {
            first_letter.make_ascii_lowercase();
        }
        let fault = Fault::new(Span { file: 0, start, end: end.max(start) }, field + &message);
        let line = text[..start].rfind('\n').map_or(0, |end| end + 1);
        let mut signs = text.as_bytes()[line..].windows(3).take(start + 1 - line);
        let has_comma = signs.any(|signs| signs[0].is_ascii_digit() && signs[1] == b',' && signs[2].is_ascii_digit());
        if has_comma { fault.help("a decimal comma? Write a point, as in 1.5") } else { fault }
    };
    let options = ron::Options::default().with_default_extension(ron::extensions::Extensions::IMPLICIT_SOME);
    let mut reader =
        ron::Deserializer::from_str_with_options(text, &options).map_err(|error| fault(error, String::new()))?;
    let forest = serde_path_to_error::deserialize(&mut reader).map_err(|error| {
        let field = error.path().to_string();
        fault(reader.span_error(error.into_inner()), field)
    })?;
    reader.end().map_err(|error| fault(reader.span_error(error), String::new()))?;
    Ok(forest)
}
