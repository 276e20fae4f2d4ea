//! Reads `.forest.ron` text into a [`Description`], and keeps the text for the errors that come later.

mod values;
mod version_1;

use std::collections::HashMap;
use std::fmt::Display;

use super::description::{Description, Field};
use crate::grammar::{Error, Fault, Source, Span};
use crate::job::{Limit, Limits};
use values::Located;
use version_1::Forest;

/// A forest's file, once it has been read.
#[derive(Debug)]
pub struct ForestFile {
    /// What the file says.
    pub description: Description,
    source: Source,
    spans: HashMap<Field, Span>,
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
        let described = forest.describe(&mut |field, Located { text, addresses }| {
            let (start, end) = (addresses.start - first_address, addresses.end - first_address);
            spans.insert(field, Span { file: 0, start, end });
            text
        });
        let file = Self { description: Description::default(), source, spans };
        match described.and_then(|description| description.check().map(|()| description)) {
            Ok(description) => Ok(Self { description, ..file }),
            Err((field, message)) => Err(file.error_at(field, message)),
        }
    }

    /// An error that points at a field, and says its path and then `why`.
    pub fn blame(&self, field: Field, why: impl Display) -> Error {
        self.error_at(field, format!("`{field}`: {why}"))
    }

    /// The error of a species that cannot grow, followed by its `cause`.
    pub fn blame_species(&self, layer: usize, index: usize, cause: &Error) -> Error {
        let field = self.description.layers[layer].species[index].field(layer, index);
        self.error_at(field, format!("`layers[{layer}].species[{index}]` cannot grow")).because(cause)
    }

    /// The error of a layer that is past a limit.
    pub fn past_limit(&self, layer: usize, message: String) -> Error {
        self.error(Fault::past_limit(self.span_of(Field::LayerName(layer)), message))
    }

    /// An error in what a game asks of the file.
    pub fn refuse(&self, message: String) -> Error {
        Error::about_file(&self.source.name, message)
    }

    fn error_at(&self, field: Field, message: String) -> Error {
        self.error(Fault::new(self.span_of(field), message))
    }

    fn span_of(&self, field: Field) -> Span {
        self.spans.get(&field).copied().unwrap_or_default()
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
