//! The `lsys` command.

mod arguments;
mod bake;
mod check;
mod failure;
#[cfg(feature = "render")]
mod offscreen;
mod options;
#[cfg(feature = "render")]
#[path = "../../studio/stage/outdoors.rs"]
mod outdoors;
mod progress;
#[cfg(feature = "render")]
mod render;
mod scripts;
mod stats;
#[cfg(feature = "studio")]
mod studio;
mod values;

use std::io::{self, BufWriter, Write};
use std::process::ExitCode;

use bevy_lsystem::{Export, ExportError};
use clap::Parser;

use arguments::{Arguments, Command};
use failure::{Failure, report};
use progress::timed;

fn main() -> ExitCode {
    let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    match run(Arguments::parse().command, &mut out).and_then(|()| Ok(out.flush()?)) {
        Ok(()) => return ExitCode::SUCCESS,
        Err(Failure::Output(error)) if error.kind() == io::ErrorKind::BrokenPipe => return ExitCode::SUCCESS,
        Err(Failure::Check { total: 1, .. }) => {}
        Err(failure @ Failure::Call(_)) => {
            report(failure);
            return ExitCode::from(2);
        }
        Err(failure) => report(failure),
    }
    ExitCode::FAILURE
}

fn run(command: Command, out: &mut impl Write) -> Result<(), Failure> {
    match command {
        Command::Bake(mut arguments) => {
            // A game loads no plant that was baked under higher limits than its own.
            arguments.options.game = true;
            bake::run(&arguments, out)
        }
        Command::Check { files, options } => check::run(&files, &options, out),
        Command::Derive { file, drawn, options } => {
            let (engine, grammar) = (options.engine(), options.grammar_of_word(&file)?);
            let (word, _) = timed("deriving", || {
                engine.derive(&grammar).and_then(|word| if drawn { engine.draw(&word) } else { Ok(word) })
            });
            Ok(writeln!(out, "{}", word?)?)
        }
        Command::Convert { file, options } => Ok(write!(out, "{}", options.grammar(&file)?)?),
        Command::Export(arguments) => export(&arguments),
        Command::Run { file, input, options } => {
            let generation = scripts::run(&file, input.as_deref(), &options)?;
            serde_json::to_writer(&mut *out, &generation).map_err(io::Error::from)?;
            Ok(writeln!(out)?)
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

fn export(
    arguments::Export { file, input, output, size, axis, wind, lods, options }: &arguments::Export,
) -> Result<(), Failure> {
    if *lods && !output.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("glb")) {
        return Err(Failure::Call("only a .glb file takes `--lods`".to_owned()));
    }
    let export = Export::new().with_size(size.0, size.1).with_axis(*axis);
    let export = if *lods { export.with_lods() } else { export };
    let (export, engine) =
        (wind.iter().fold(export, |export, &speed| export.with_wind(speed as f32)), options.engine());
    let (outcome, _) = if options::is_script(file) {
        let generation = scripts::run(file, input.as_deref(), options)?;
        timed("exporting", || export.save_generation(&engine, &generation, output))
    } else if input.is_some() {
        return Err(Failure::Call("only a script, a .gen or .procgen file, takes `--input`".to_owned()));
    } else {
        let grammar = options.grammar_to_show(file)?;
        timed("exporting", || export.save(&engine, &engine.derive(&grammar)?, output))
    };
    outcome.map_err(|error| match error {
        ExportError::Engine(error) => error.into(),
        ExportError::Format { .. } => Failure::Call(error.to_string()),
        _ => Failure::Other(error.to_string()),
    })
}
