//! The `lsys` command.

mod arguments;
#[cfg(feature = "render")]
mod offscreen;
mod progress;
#[cfg(feature = "render")]
mod render;
mod stats;
#[cfg(feature = "studio")]
mod studio;
#[cfg(feature = "render")]
#[path = "../../export/whole.rs"]
mod whole;

use std::fmt::Display;
use std::io::{self, BufWriter, Write};
use std::process::ExitCode;

use bevy_lsystem::{Export, ExportError};
use clap::Parser;

use arguments::{Arguments, Command};
use progress::timed;

#[derive(Debug, thiserror::Error)]
enum Failure {
    #[error(transparent)]
    Plant(#[from] bevy_lsystem::Error),
    #[error("error: cannot write the output: {0}")]
    Output(#[from] io::Error),
    #[error("{failed} of {total} files have errors")]
    Check { failed: usize, total: usize },
    #[error("{0}")]
    Entry(String),
    #[error("error: {0}")]
    Other(String),
}

fn main() -> ExitCode {
    let mut out = BufWriter::new(io::stdout().lock());
    match run(Arguments::parse().command, &mut out).and_then(|()| Ok(out.flush()?)) {
        Ok(()) => return ExitCode::SUCCESS,
        Err(Failure::Output(error)) if error.kind() == io::ErrorKind::BrokenPipe => return ExitCode::SUCCESS,
        Err(Failure::Check { total: 1, .. }) => {}
        Err(failure) => report(failure),
    }
    ExitCode::FAILURE
}

fn run(command: Command, out: &mut impl Write) -> Result<(), Failure> {
    match command {
        Command::Check { files, options } => {
            let failures = |file: &&std::path::PathBuf| match options.entries(file) {
                Ok(entries) => entries.into_iter().filter_map(|entry| options.prepare(entry).err()).collect(),
                Err(failure) => vec![failure],
            };
            let failed = files.iter().filter(|file| failures(file).into_iter().map(report).count() > 0).count();
            if failed == 0 { Ok(()) } else { Err(Failure::Check { failed, total: files.len() }) }
        }
        Command::Derive { file, drawn, options } => {
            let (engine, grammar) = (options.engine(), options.grammar(&file)?);
            let (word, _) = timed("deriving", || {
                engine.derive(&grammar).and_then(|word| if drawn { engine.draw(&word) } else { Ok(word) })
            });
            Ok(writeln!(out, "{}", word?)?)
        }
        Command::Convert { file, options } => Ok(write!(out, "{}", options.grammar(&file)?)?),
        Command::Export(arguments::Export { file, output, size, axis, wind, options }) => {
            let (engine, grammar) = (options.engine(), options.grammar(&file)?);
            let export = Export::new().with_size(size.0, size.1).with_axis(axis);
            let export = wind.into_iter().fold(export, |export, speed| export.with_wind(speed as f32));
            let (outcome, _) = timed("exporting", || export.save(&engine, &engine.derive(&grammar)?, &output));
            outcome.map_err(|error| match error {
                ExportError::Plant(error) => error.into(),
                other => Failure::Other(other.to_string()),
            })
        }
        Command::Stats(stats) => stats::run(&stats, out),
        #[cfg(feature = "studio")]
        Command::Studio { file, options } => studio::run(file, &options),
        #[cfg(not(feature = "studio"))]
        Command::Studio { .. } => {
            Err(Failure::Other("this `lsys` has no studio: build it with `--features studio`".to_owned()))
        }
        #[cfg(feature = "render")]
        Command::Render(render) => render::run(&render),
        #[cfg(not(feature = "render"))]
        Command::Render(_) => {
            Err(Failure::Other("this `lsys` cannot render: build it with `--features render`".to_owned()))
        }
    }
}

fn report(message: impl Display) {
    // With standard error closed there is nobody to tell, and `eprintln!` would panic.
    let _ = writeln!(io::stderr(), "{message}\n");
}
