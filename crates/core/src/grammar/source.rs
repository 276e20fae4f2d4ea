//! The text of a grammar's files, and places in it.

use std::sync::Arc;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

/// One file, decoded, with `\n` for every line end.
#[derive(Clone, Debug, Hash)]
pub(crate) struct Source {
    pub name: String,
    pub text: Arc<str>,
    /// For the translation of another format, where each line came from.
    pub origins: Vec<Span>,
}

impl Source {
    pub fn new(name: &str, text: impl Into<Arc<str>>) -> Self {
        Self { name: name.to_owned(), text: text.into(), origins: Vec::new() }
    }

    pub fn decode(name: &str, bytes: &[u8]) -> Self {
        // `decode` lets a byte-order mark overrule the guess, and drops it.
        let (text, ..) = guess_encoding(bytes).decode(bytes);
        // Ctrl-Z ends a file from DOS.
        let text = text.trim_end_matches('\u{1A}').replace("\r\n", "\n").replace('\r', "\n");
        Self::new(name, text)
    }
}

/// The encoding that a file's bytes are most likely in.
pub fn guess_encoding(bytes: &[u8]) -> &'static Encoding {
    let zeros = |first: usize| bytes.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count();
    let most_pairs = bytes.len() / 4;
    match (zeros(0) > most_pairs, zeros(1) > most_pairs) {
        (false, true) => UTF_16LE,
        (true, false) => UTF_16BE,
        _ if str::from_utf8(bytes).is_ok() => UTF_8,
        _ if let Some(declared) = declared_encoding(bytes) => declared,
        _ => {
            let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
            detector.feed(bytes, true);
            let guess = detector.guess(None, Utf8Detection::Deny);
            // A wrong guess of a two-byte code page would swallow the symbol after each accent.
            if guess.is_single_byte() || bytes.windows(4).any(|run| run.iter().all(|byte| !byte.is_ascii())) {
                guess
            } else {
                encoding_rs::WINDOWS_1252
            }
        }
    }
}

/// The code page that an XML declaration names.
fn declared_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    let declaration = bytes.trim_ascii_start().strip_prefix(b"<?xml")?.split(|&byte| byte == b'>').next()?;
    let labels = declaration.split(|byte| b"\"'".contains(byte));
    labels.filter_map(Encoding::for_label).find(|encoding| encoding.is_single_byte())
}

/// A range of bytes in one of a grammar's files. The default stands for the first file as a whole.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Span {
    pub file: usize,
    pub start: usize,
    pub end: usize,
}

impl Span {
    pub fn text(self, sources: &[Source]) -> &str {
        &sources[self.file].text[self.start..self.end]
    }

    /// Where it is in the file that the user wrote.
    pub fn original(self, sources: &[Source]) -> Self {
        let Source { text, origins, .. } = &sources[self.file];
        let Some(last) = origins.last() else { return self };
        let origin = *origins.get(text[..self.start].matches('\n').count()).unwrap_or(last);
        let mut places = origin.text(sources).match_indices(self.text(sources));
        match (places.next(), places.next()) {
            (Some((at, same)), None) if !same.is_empty() => origin.part(at, at + same.len()),
            _ => origin,
        }
    }

    /// The part from `start` to `end`, both counted from this span's start.
    pub fn part(self, start: usize, end: usize) -> Self {
        Self { file: self.file, start: self.start + start, end: self.start + end }
    }

    pub fn trimmed(self, sources: &[Source]) -> Self {
        let text = self.text(sources).trim_end();
        self.part(text.len() - text.trim_start().len(), text.len())
    }
}

/// The plain character for one that books and web pages print in its place.
pub(crate) fn plain(character: char) -> char {
    match character {
        '−' | '–' => '-',
        '∧' => '^',
        '’' | '′' => '\'',
        '∗' | '×' => '*',
        other => other,
    }
}
