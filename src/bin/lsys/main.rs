//! The `lsys` command.

mod arguments;
#[cfg(feature = "render")]
mod offscreen;
mod progress;
#[cfg(feature = "render")]
mod render;
mod stats;

use std::fmt::Display;
use std::io::{self, BufWriter, Write};
use std::process::ExitCode;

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
    #[error("error: {0}")]
    Render(String),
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
            let failed = files.iter().filter_map(|file| options.grammar(file).err()).map(report).count();
            if failed == 0 { Ok(()) } else { Err(Failure::Check { failed, total: files.len() }) }
        }
        Command::Derive { file, drawn, options } => {
            let (engine, grammar) = (options.engine(), options.grammar(&file)?);
            let (word, _) = timed("deriving", || {
                engine.derive(&grammar).and_then(|word| if drawn { engine.draw(&word) } else { Ok(word) })
            });
            Ok(writeln!(out, "{}", word?)?)
        }
        Command::Stats(stats) => stats::run(&stats, out),
        #[cfg(feature = "render")]
        Command::Render(render) => render::run(&render),
        #[cfg(not(feature = "render"))]
        Command::Render(_) => {
            Err(Failure::Render("this `lsys` cannot render: build it with `--features render`".to_owned()))
        }
    }
}

fn report(message: impl Display) {
    // With standard error closed there is nobody to tell, and `eprintln!` would panic.
    let _ = writeln!(io::stderr(), "{message}\n");
}
