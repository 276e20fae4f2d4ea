//! The command line.

use std::fs::File;
use std::num::NonZero;
use std::path::{Path, PathBuf};

use bevy_lsystem::glam::Vec3;
use bevy_lsystem::{Axis, Engine, Grammar, Limits, Overrides};
use clap::{Args, Parser, Subcommand, ValueEnum};

use crate::Failure;

/// Checks, derives, measures, converts and exports L-system plants.
#[derive(Parser)]
#[command(name = "lsys", version)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Report all errors and warnings in each file
    Check {
        /// The grammars, or - for standard input
        #[arg(required = true, value_name = "FILE")]
        files: Vec<PathBuf>,
        #[command(flatten)]
        options: Options,
    },
    /// Print the derived word
    Derive {
        /// The grammar, or - for standard input
        file: PathBuf,
        /// Print it as the turtle reads it, after the drawing rules
        #[arg(long)]
        drawn: bool,
        #[command(flatten)]
        options: Options,
    },
    /// Grow the plant, and print its counts, its bounds and the time of each stage
    Stats(Stats),
    /// Write the plant as .glb, .obj, .scad, .stl, .svg, .png, .jpg, .gif or .json
    Export(Export),
    /// Print a grammar of any format as .lsys
    Convert {
        /// The grammar, or - for standard input
        file: PathBuf,
        #[command(flatten)]
        options: Options,
    },
    /// Draw the plant through Bevy, with no window: a .png or .jpg, or a .gif of wind or growth
    Render(Render),
    /// Edit a grammar, and watch it grow
    Studio {
        /// The grammar to start with
        file: Option<PathBuf>,
        #[command(flatten)]
        options: Options,
    },
}

#[derive(Args)]
pub struct Export {
    /// The grammar, or - for standard input
    pub file: PathBuf,
    /// The file to write, in the format that its extension names
    #[arg(short, long, value_name = "OUT", value_parser = exported)]
    pub output: PathBuf,
    /// The size of a drawing in pixels
    #[arg(long, value_name = "WxH", default_value = "800x800", value_parser = size)]
    pub size: (u32, u32),
    /// The axis that a drawing is seen along
    #[arg(long, default_value = "z", value_parser = axis)]
    pub axis: Axis,
    /// Give a .glb a skin, and a looping sway in a wind of so many metres a second
    #[arg(long, value_name = "SPEED", value_parser = number, num_args = 0..=1, default_missing_value = "8")]
    pub wind: Option<f64>,
    #[command(flatten)]
    pub options: Options,
}

#[derive(Args)]
pub struct Render {
    /// The grammar, or - for standard input
    pub file: PathBuf,
    /// The picture to write
    #[arg(short, long, value_name = "OUT", value_parser = picture)]
    pub output: PathBuf,
    /// Its size in pixels
    #[arg(long, value_name = "WxH", default_value = "800x800", value_parser = size)]
    pub size: (u32, u32),
    /// The speed of the wind in metres a second [default: 0, or 8 in a .gif]
    #[arg(long, value_name = "SPEED", value_parser = number)]
    pub wind: Option<f64>,
    /// Make the .gif show the plant growing
    #[arg(long)]
    pub growth: bool,
    /// How far grown it is, from 0 to 1
    #[arg(long, default_value = "1", value_parser = number, conflicts_with = "growth")]
    pub age: f64,
    /// The time of year, from 0 for summer to 1 for winter
    #[arg(long, default_value = "0", value_parser = number)]
    pub season: f64,
    /// Come this many times closer
    #[arg(long, default_value = "1", value_parser = number)]
    pub zoom: f64,
    /// The share of the way up the plant to look at
    #[arg(long, value_name = "SHARE", default_value = "0.5", value_parser = number)]
    pub focus: f64,
    #[command(flatten)]
    pub options: Options,
}

#[derive(Args)]
pub struct Stats {
    /// The grammar, or - for standard input
    pub file: PathBuf,
    /// Print one JSON object
    #[arg(long)]
    pub json: bool,
    /// Measure the plant bent by this steady force; 150 is a strong gust
    #[arg(long, value_name = "X,Y,Z", value_parser = vector, allow_hyphen_values = true, conflicts_with = "only")]
    pub force: Option<Vec3>,
    /// Stop after this stage
    #[arg(long, value_name = "STAGE")]
    pub only: Option<Stage>,
    #[command(flatten)]
    pub options: Options,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Stage {
    Derive,
}

/// What every command that takes a grammar accepts.
#[derive(Args)]
pub struct Options {
    /// Take this system, of a file that holds several [default: the first]
    #[arg(long, value_name = "NAME")]
    pub entry: Option<String>,
    /// Apply the rules this many times
    #[arg(long, value_name = "N")]
    steps: Option<u32>,
    /// Grow this individual
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// Override a constant, or a setting that is one number
    #[arg(long = "set", value_name = "NAME=VALUE", value_parser = constant)]
    constants: Vec<(String, f64)>,
    /// Use at most this many threads [default: every core]
    #[arg(long, value_name = "N")]
    threads: Option<NonZero<usize>>,
    /// Start from the lower limits that a game has
    #[arg(long)]
    game: bool,
    /// Change a limit: modules, steps, vertices, file_size, nesting, work or memory
    #[arg(long = "limit", value_name = "NAME=N", value_parser = limit)]
    limits: Vec<(LimitField, u64)>,
}

type LimitField = fn(&mut Limits) -> &mut u64;

impl Options {
    pub fn limits(&self) -> Limits {
        let mut limits = if self.game { Limits::game() } else { Limits::default() };
        self.limits.iter().for_each(|(field, value)| *field(&mut limits) = *value);
        limits
    }

    pub fn engine(&self) -> Engine {
        self.threads.into_iter().fold(Engine::new().with_limits(self.limits()), Engine::with_threads)
    }

    pub fn overrides(&self) -> Overrides {
        let overrides =
            self.constants.iter().fold(Overrides::new(), |all, (name, value)| all.with_constant(name, *value));
        let overrides = self.steps.into_iter().fold(overrides, Overrides::with_steps);
        self.seed.into_iter().fold(overrides, Overrides::with_seed)
    }

    /// The systems in `file` that `--entry` allows, with their names.
    pub fn entries(&self, file: &Path) -> Result<Vec<Entry>, Failure> {
        let engine = self.engine();
        let mut entries = match File::open(file) {
            _ if file.as_os_str() == "-" => engine.read_entries("<stdin>", std::io::stdin()),
            Ok(text) => engine.read_entries(&file.to_string_lossy(), text),
            Err(_) => vec![(String::new(), engine.open(file))],
        };
        let Some(wanted) = &self.entry else { return Ok(entries) };
        let exact = entries.iter().position(|(name, _)| name == wanted);
        match (exact.or_else(|| entries.iter().position(|(name, _)| name.eq_ignore_ascii_case(wanted))), &entries[..]) {
            (Some(index), _) => Ok(vec![entries.swap_remove(index)]),
            (None, [(name, Err(_))]) if name.is_empty() => Ok(entries),
            (None, _) => Err(Failure::Entry(format!(
                "{}:1:1: error: there is no entry {wanted:?}{}",
                file.display(),
                listed(&entries)
            ))),
        }
    }

    /// Shows a grammar's warnings, and applies the overrides.
    pub fn prepare(&self, (_, grammar): Entry) -> Result<Grammar, Failure> {
        let grammar = grammar?;
        grammar.warnings().iter().for_each(crate::report);
        Ok(grammar.with_overrides(&self.overrides())?)
    }

    /// The one system of `file` to work on.
    pub fn grammar(&self, file: &Path) -> Result<Grammar, Failure> {
        let mut entries = self.entries(file)?;
        if entries.len() > 1 {
            crate::report(format!(
                "{}:1:1: warning: with no `--entry`, this takes the first{}",
                file.display(),
                listed(&entries)
            ));
        }
        self.prepare(entries.swap_remove(0))
    }
}

type Entry = (String, Result<Grammar, bevy_lsystem::Error>);

fn listed(entries: &[Entry]) -> String {
    let names: Vec<_> =
        entries.iter().map(|(name, _)| name.escape_debug().to_string()).filter(|name| !name.is_empty()).collect();
    if names.is_empty() {
        "\n  = only a Fractint file has entries".to_owned()
    } else {
        format!("\n  = there are {}", names.join(", "))
    }
}

fn axis(text: &str) -> Result<Axis, String> {
    let named =
        [("x", Axis::X), ("y", Axis::Y), ("z", Axis::Z)].into_iter().find(|own| own.0.eq_ignore_ascii_case(text));
    named.map(|own| own.1).ok_or_else(|| "write x, y or z".to_owned())
}

fn exported(text: &str) -> Result<PathBuf, String> {
    let known = bevy_lsystem::Export::EXTENSIONS;
    match text.to_lowercase().rsplit_once('.') {
        Some((_, extension)) if known.contains(&extension) => Ok(text.into()),
        _ => Err(format!("end the name in .{}", known.join(", ."))),
    }
}

fn number(text: &str) -> Result<f64, String> {
    match text.trim() {
        "True" => Ok(1.0),
        "False" => Ok(0.0),
        text => text
            .parse()
            .ok()
            .filter(|value: &f64| value.is_finite())
            .ok_or(format!("`{text}` is not a number, such as 22.5")),
    }
}

fn constant(text: &str) -> Result<(String, f64), String> {
    let (name, value) = text.split_once('=').ok_or("there is no `=`")?;
    Ok((name.trim().to_owned(), number(value)?))
}

fn limit(text: &str) -> Result<(LimitField, u64), String> {
    let (name, value) = constant(text)?;
    let field: LimitField = match name.as_str() {
        "modules" => |limits| &mut limits.modules,
        "steps" => |limits| &mut limits.steps,
        "vertices" => |limits| &mut limits.vertices,
        "file_size" => |limits| &mut limits.file_size,
        "nesting" => |limits| &mut limits.nesting,
        "work" => |limits| &mut limits.work,
        "memory" => |limits| &mut limits.memory,
        _ => return Err(format!("there is no limit `{name}`")),
    };
    if value < 0.0 { Err("a limit cannot be negative".to_owned()) } else { Ok((field, value as u64)) }
}

fn vector(text: &str) -> Result<Vec3, String> {
    match text.split(',').map(number).collect::<Result<Vec<_>, _>>()?[..] {
        [x, y, z] => Ok(Vec3::new(x as f32, y as f32, z as f32)),
        _ => Err("write three numbers, such as 150,0,0".to_owned()),
    }
}

fn size(text: &str) -> Result<(u32, u32), String> {
    let side = |side: &str| side.parse().ok().filter(|side| (1..=8192).contains(side));
    let size = text.split_once(['x', '×']).and_then(|(width, height)| side(width).zip(side(height)));
    size.ok_or_else(|| "write a width and a height of up to 8192, such as 800x600".to_owned())
}

fn picture(text: &str) -> Result<PathBuf, String> {
    match text.to_lowercase().rsplit_once('.') {
        Some((_, "png" | "jpg" | "jpeg" | "gif")) => Ok(text.into()),
        _ => Err("end the name in .png, .jpg or .gif".to_owned()),
    }
}
