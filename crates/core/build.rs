//! Hashes the engine's source, so that a cache can tell the plants that any other engine has baked.
//!
//! The version number would not do: meshes change between commits that share one.

use std::path::{Path, PathBuf};
use std::{fs, io};

use xxhash_rust::xxh3::Xxh3;

/// Hidden files and editors' backups are left out, so that every copy of one commit has the same hash.
fn sources_in(folder: &Path, found: &mut Vec<PathBuf>) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        if path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b".")) {
            continue;
        } else if path.is_dir() {
            sources_in(&path, found)?;
        } else if path
            .extension()
            .is_some_and(|extension| ["rs", "pest", "lsys"].iter().any(|known| extension == *known))
        {
            found.push(path);
        }
    }
    Ok(())
}

fn main() -> io::Result<()> {
    let (mut sources, mut hasher) = (Vec::new(), Xxh3::new());
    sources_in(Path::new("src"), &mut sources)?;
    sources.sort();
    for source in sources {
        // Git may give files other line ends on Windows.
        hasher.update(fs::read_to_string(source)?.replace('\r', "").as_bytes());
    }
    println!("cargo::rustc-env=LSYSTEM_SOURCE_HASH={:016x}", hasher.digest());
    println!("cargo::rerun-if-changed=src");
    Ok(())
}
