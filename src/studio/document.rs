//! The text that is being edited, and its file.

use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use bevy_lsystem_core::host::editor::{decode_text, guess_encoding, write_whole};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

/// The editor lays all of its text out at each key.
const LARGEST: u64 = 2 << 20;

pub(super) struct Document {
    pub text: String,
    pub path: Option<PathBuf>,
    /// What it is called while it has no file.
    stem: String,
    /// The text as it was last opened or saved.
    clean: String,
    /// The file as it was last seen.
    on_disk: Vec<u8>,
}

fn read(path: &Path) -> io::Result<Vec<u8>> {
    if !path.metadata()?.is_file() {
        return Err(io::Error::other("it is not an ordinary file"));
    }
    let mut bytes = Vec::new();
    std::fs::File::open(path)?.take(LARGEST + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > LARGEST { Err(io::Error::other("it is over 2 MiB, too large to edit")) } else { Ok(bytes) }
}

impl Document {
    pub fn untitled(stem: &str, text: &str) -> Self {
        Self { text: text.to_owned(), path: None, stem: stem.to_owned(), clean: text.to_owned(), on_disk: Vec::new() }
    }

    pub fn open(path: &Path) -> io::Result<Self> {
        let on_disk = read(path)?;
        let text = decode_text(&on_disk);
        if text.contains('\0') {
            return Err(io::Error::other("it is not text"));
        }
        Ok(Self { path: Some(std::path::absolute(path)?), on_disk, ..Self::untitled("", &text) })
    }

    /// The name in messages, which includes are relative to.
    pub fn name(&self) -> String {
        let untitled = || if self.stem.contains('.') { self.stem.clone() } else { format!("{}.lsys", self.stem) };
        self.path.as_ref().map_or_else(untitled, |path| path.to_string_lossy().into_owned())
    }

    pub fn file_name(&self) -> String {
        Path::new(&self.name()).file_name().unwrap_or_default().to_string_lossy().into_owned()
    }

    pub fn has_changes(&self) -> bool {
        self.text != self.clean
    }

    /// Whether something else has written the file since it was last seen.
    pub fn is_outdated(&self) -> bool {
        self.path.as_deref().and_then(|path| read(path).ok()).is_some_and(|bytes| bytes != self.on_disk)
    }

    /// Takes note of what the file now holds, and if `adopts` it, drops the changes here.
    pub fn catch_up(&mut self, adopts: bool) {
        if let Some(bytes) = self.path.as_deref().and_then(|path| read(path).ok()) {
            (self.clean, self.on_disk) = (decode_text(&bytes), bytes);
            if adopts {
                self.text = self.clean.clone();
            }
        }
    }

    pub fn save(&mut self, path: &Path) -> io::Result<()> {
        let (path, bytes) = (std::path::absolute(path)?, encode_like(&self.on_disk, &self.text));
        write_whole(&path, |out| out.write_all(&bytes))?;
        (self.path, self.on_disk, self.clean) = (Some(path), bytes, self.text.clone());
        Ok(())
    }
}

/// With the encoding and the line ends of the `old` file, for the program that wrote it. Text that
/// would not come back the same from a code page is written as UTF-8.
fn encode_like(old: &[u8], text: &str) -> Vec<u8> {
    let (old_text, encoding, _) = guess_encoding(old).decode(old);
    let mark = if Encoding::for_bom(old).is_some() { "\u{FEFF}" } else { "" };
    let written = format!("{mark}{}", if old_text.contains("\r\n") { text.replace('\n', "\r\n") } else { text.into() });
    let bytes = match encoding {
        encoding if encoding == UTF_16LE => written.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        encoding if encoding == UTF_16BE => written.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        other => other.encode(&written).0.into_owned(),
    };
    if encoding == UTF_8 || decode_text(&bytes) == text { bytes } else { written.into_bytes() }
}

#[test]
fn a_save_keeps_the_encoding_and_the_line_ends_unless_that_would_lose_text() {
    assert_eq!(encode_like(b"\xFF\xFEa\0\r\0\n\0", "é\n"), b"\xFF\xFE\xE9\0\r\0\n\0");
    assert_eq!(encode_like(b"# caf\xE9 au lait\n", "# caf\u{E9} noir\n"), b"# caf\xE9 noir\n");
    assert_eq!(encode_like(b"# caf\xE9 au lait\n", "A → B"), "A → B".as_bytes());
}
