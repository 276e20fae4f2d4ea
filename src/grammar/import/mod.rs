//! Other programs' formats. Each is translated to `.lsys` text that remembers where its lines came from.

mod cpfg;
mod detect;
mod fractint;
mod mylsystem;
mod piece;
mod plant_file;
mod textbook;
mod translation;
mod words;

pub(crate) use detect::Format;
pub(super) use detect::detect;
use piece::Piece;
pub(super) use translation::Translation;

use super::diagnostic::Error;
use super::includes::Open;
use super::source::{Source, plain};
use crate::job::Limits;

fn is_blank(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\u{200B}' | '\u{FEFF}')
}

/// `text` without what typesetting has put in.
fn unpasted(text: &str) -> String {
    let mut clean = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '\u{200B}' | '\u{FEFF}' | '\u{AD}' => {}
            '→' | '⟶' => clean.push_str("->"),
            '—' => clean.push_str("--"),
            'ﬀ' => clean.push_str("ff"),
            'ﬁ' => clean.push_str("fi"),
            'ﬂ' => clean.push_str("fl"),
            '“' | '”' => clean.push('"'),
            '\n' => clean.push('\n'),
            _ if character.is_whitespace() => clean.push(' '),
            _ => clean.push(plain(character)),
        }
    }
    clean
}

/// The systems in a file, each with its name. Only Fractint's have names, or come several to a file.
pub(super) fn translate(
    format: Format,
    source: &Source,
    limits: &Limits,
    open: Open<'_>,
) -> Vec<(String, Result<Translation, Error>)> {
    let mut translation = Translation::of(Source::new(&source.name, unpasted(&source.text)));
    let text = translation.originals[0].text.clone();
    let whole = Piece { text: &text, file: 0, start: 0 };
    let outcome = match format {
        Format::Fractint => return fractint::translate(whole, &translation),
        Format::PlantFile => plant_file::translate(whole, &mut translation),
        Format::MyLsystem => mylsystem::translate(whole, &mut translation),
        Format::Cpfg => cpfg::translate(whole, &mut translation, limits, open),
        Format::Textbook | Format::Lsys => textbook::translate(whole, &mut translation),
    };
    vec![(String::new(), translation.finish(outcome))]
}

/// The files that a text of this format, or one that it includes, may ask for.
#[cfg(feature = "plugin")]
pub(super) fn files_named(format: Format, source: &Source, is_root: bool) -> Vec<String> {
    if format == Format::Cpfg { cpfg::files_named(&source.name, &unpasted(&source.text), is_root) } else { Vec::new() }
}
