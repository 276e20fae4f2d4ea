//! A file in any format to a [`Grammar`].
//!
//! `detect` tells the format from marks that only that format has, and `unread` names those that have no reader. Each
//! reader is a `translate`, which writes `.lsys` text and notes where each line came from. So every format has the
//! same checks and the same engine, messages point into the user's own file, and `lsys convert` only has to print.

mod cpfg;
mod detect;
mod fractint;
mod houdini;
mod inkscape;
mod leech;
mod lparser;
mod lpy;
mod mylsystem;
mod plant_file;
mod shared;
mod textbook;
mod unread;

use std::io;

use crate::grammar::attachments::{AttachmentList, Role};
use crate::grammar::includes::{Gathered, Open, included_by};
use crate::grammar::{Error, Fault, Format, Grammar, Source, Span};
use crate::job::{Limit, Limits};
use shared::{Piece, Translation, unpasted};

impl Grammar {
    /// Reads text, in any [`Format`], that includes no other file, under the default [`Limits`].
    ///
    /// ```
    /// # use bevy_lsystem_core as bevy_lsystem;
    /// let error = bevy_lsystem::Grammar::parse("axiom = F\nF -> F[+F").unwrap_err();
    /// assert_eq!(error.diagnostics()[0].line(), 2);
    /// ```
    pub fn parse(text: &str) -> Result<Self, Error> {
        let mut no_files = |_: &str| Err(io::Error::other("this text is not in a file"));
        read("<text>", text.as_bytes(), None, &Limits::default(), &mut no_files)
    }
}

/// The first system in a file.
pub(crate) fn read(
    name: &str,
    bytes: &[u8],
    format: Option<Format>,
    limits: &Limits,
    open: Open<'_>,
) -> Result<Grammar, Error> {
    let first = read_entries(name, bytes, format, limits, open).next();
    first.map_or_else(|| Err(Error::about_file(name, "it holds no system".to_owned())), |(_, grammar)| grammar)
}

type Entries = Box<dyn Iterator<Item = (String, Result<Grammar, Error>)>>;

/// Each system in a file, with its name. Only Fractint's have names, or come several to a file.
pub fn read_entries(name: &str, bytes: &[u8], format: Option<Format>, limits: &Limits, open: Open<'_>) -> Entries {
    let one = |grammar| -> Entries { Box::new(std::iter::once((String::new(), grammar))) };
    let native = |open: Open<'_>| {
        Grammar::compile(Gathered::new(name, bytes, limits, open), (Format::Lsys, Role::Plant), limits, open)
    };
    let source = Some(bytes).filter(|_| limits.check(Limit::FileSize, bytes.len() as u64).is_ok());
    // The `.lsys` reader says what is wrong with a file that is too long, or is no text.
    let Some(source) = source.map(|bytes| Source::decode(name, bytes)).filter(|source| !source.text.contains('\0'))
    else {
        return one(native(open));
    };
    let mut out = Translation::of(Source::new(name, unpasted(&source.text)));
    let text = out.originals[0].text.clone();
    let whole = Piece { text: &text, file: 0, start: 0 };
    let guess = || detect::detect(&source, &text);
    let Some(format) = format.or_else(guess) else {
        let refusal = |fault: Fault| Error::new(vec![fault], Vec::new(), &out.originals);
        return one(match unread::named(name, &text) {
            Some(fault) => Err(refusal(fault)),
            None if unread::may_be_lsys(&source.text) => native(open),
            None => Err(refusal(unread::unknown(Span::default()))),
        });
    };
    let named = move |error: Error| error.with_remark(&format!("the file is read as {format}"));
    let outcome = match format {
        Format::Lsys => return one(native(open)),
        Format::Fractint => {
            let (entries, limits) = (fractint::translate(whole, &out).into_iter(), *limits);
            return Box::new(entries.map(move |(name, entry)| {
                (name, entry.and_then(|entry| entry.compile(format, &limits)).map_err(named))
            }));
        }
        Format::Textbook | Format::Symbios => textbook::translate(whole, format, &mut out, limits),
        Format::Cpfg => cpfg::translate(whole, &mut out, limits, open),
        Format::Leech => leech::translate(whole, &mut out),
        Format::LParser => lparser::translate(whole, &mut out),
        Format::LPy => lpy::translate(whole, &mut out),
        Format::Houdini => houdini::translate(whole, &mut out),
        Format::Inkscape => inkscape::translate(whole, &mut out),
        Format::MyLsystem => mylsystem::translate(whole, &mut out),
        Format::PlantFile => plant_file::translate(whole, &mut out),
    };
    one(out.finish(outcome).and_then(|translation| translation.compile(format, limits)).map_err(named))
}

/// Lists the files that a grammar may ask for, so that they can be fetched before it is read.
pub struct Dependencies {
    format: Option<Format>,
    /// The name of the grammar's own file, which is the first that is shown.
    root: Option<String>,
    attachments: AttachmentList,
}

impl Dependencies {
    /// With no `format`, the first file's content tells which it is.
    pub fn new(format: Option<Format>) -> Self {
        Self { format, root: None, attachments: AttachmentList::default() }
    }

    /// The files that one file names. Show it the grammar's own file first.
    pub fn named_in(&mut self, name: &str, bytes: &[u8]) -> Vec<String> {
        if self.attachments.is_art(name) {
            return Vec::new();
        }
        let source = Source::decode(name, bytes);
        let text = unpasted(&source.text);
        let root = self.root.get_or_insert_with(|| name.to_owned());
        match self.format.get_or_insert_with(|| detect::detect(&source, &text).unwrap_or_default()) {
            Format::Lsys => [included_by(&source), self.attachments.named_in(&source)].concat(),
            Format::Cpfg => cpfg::files_named(root, name, &text),
            _ => Vec::new(),
        }
    }
}
