//! `lsys check`

use std::io::Write;
use std::path::{Path, PathBuf};

use bevy_lsystem::Format;
use bevy_lsystem_core::host::bake::check_pictures;

use crate::failure::{Failure, report};
use crate::options::{Options, is_forest, is_script};
use crate::scripts;

pub fn run(files: &[PathBuf], options: &Options, out: &mut impl Write) -> Result<(), Failure> {
    let mut failed = 0;
    for file in files {
        let failures = if is_script(file) {
            Vec::from_iter(scripts::open(file, options).err())
        } else if is_forest(file) {
            let outcome = options.engine().check_forest(file).map(|warnings| warnings.iter().for_each(report));
            Vec::from_iter(outcome.err().map(Failure::from))
        } else {
            grammars(file, options, out)?
        };
        failed += usize::from(!failures.is_empty());
        failures.into_iter().for_each(report);
    }
    if failed == 0 { Ok(()) } else { Err(Failure::Check { failed, total: files.len() }) }
}

/// Gives the failure of each entry that has one.
fn grammars(file: &Path, options: &Options, out: &mut impl Write) -> Result<Vec<Failure>, Failure> {
    let entries = match options.entries(file) {
        Ok(entries) => entries,
        Err(failure @ Failure::Call(_)) => return Err(failure),
        Err(failure) => return Ok(vec![failure]),
    };
    let format = entries.iter().find_map(|(_, grammar)| grammar.as_ref().ok()).map(|grammar| grammar.format());
    if let Some(format) = format.filter(|format| *format != Format::Lsys) {
        writeln!(out, "{}: read as {format}", file.display())?;
    }
    let check =
        |entry| -> Result<(), Failure> { Ok(check_pictures(&options.engine().into(), &options.prepare(entry)?)?) };
    Ok(entries.into_iter().filter_map(|entry| check(entry).err()).collect())
}
