//! The command line.

use std::path::PathBuf;

use bevy_lsystem::Axis;
use bevy_lsystem::glam::Vec3;
use clap::{Args, Parser, Subcommand, ValueEnum};

use crate::options::Options;
use crate::values::{axis, exported, number, picture, size, vector};

/// Checks, derives, measures, converts, exports and bakes L-system plants, and runs ProcGen scripts.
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
        /// The grammars, scripts or forests, or - for standard input
        #[arg(required = true, value_name = "FILE")]
        files: Vec<PathBuf>,
        #[command(flatten)]
        options: Options,
    },
    /// Build plants ahead of time under a game's limits, into a folder that the game ships
    Bake(Bake),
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
    /// Write the plant as .glb, .obj, .scad, .stl, .svg, .png, .jpg, .gif, .json or MyLsystem's .xml; or a script's scene as any but .scad and .xml
    Export(Export),
    /// Print a grammar of any format as .lsys
    Convert {
        /// The grammar, or - for standard input
        file: PathBuf,
        #[command(flatten)]
        options: Options,
    },
    /// Draw the plant, or a script's scene, through Bevy, with no window: a .png or .jpg, or a .gif of wind or growth
    Render(Render),
    /// Run a ProcGen script, and print its last generation as a JSON array
    Run {
        /// The script, or - for standard input
        file: PathBuf,
        /// Symbols to start with, as a JSON array
        #[arg(long, value_name = "FILE.json")]
        input: Option<PathBuf>,
        #[command(flatten)]
        options: Options,
    },
    /// Edit a grammar or a script, and watch it grow
    Studio {
        /// The grammar or script to start with
        file: Option<PathBuf>,
        #[command(flatten)]
        options: Options,
    },
}

#[derive(Args)]
pub struct Bake {
    /// The forests, grammars or scripts, or ready-made plants such as species:oak
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// The folder to add to
    #[arg(short, long, value_name = "DIR")]
    pub output: PathBuf,
    /// Bake grammars and scripts for plants that have a `Lod`; a forest's always have levels
    #[arg(long)]
    pub lods: bool,
    /// Bake no meshes, for a server that has `PlantMeshes::OnlyToDraw`
    #[arg(long, conflicts_with = "lods")]
    pub server: bool,
    #[command(flatten)]
    pub options: Options,
}

#[derive(Args)]
pub struct Export {
    /// The grammar or script, or - for a grammar on standard input
    pub file: PathBuf,
    /// Symbols for a script to start with, as a JSON array
    #[arg(long, value_name = "FILE.json")]
    pub input: Option<PathBuf>,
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
    /// Give a .glb four levels of detail, and weights for the wind
    #[arg(long)]
    pub lods: bool,
    #[command(flatten)]
    pub options: Options,
}

#[derive(Args)]
pub struct Render {
    /// The grammar or script, or - for a grammar on standard input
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
    /// The share of the way up the plant to look at [default: 0.5, or with --eye a little above level]
    #[arg(long, value_name = "SHARE", value_parser = number)]
    pub focus: Option<f64>,
    /// Stand this many metres from the plant's origin, with the eyes at 1.7 m and a game's field of view
    #[arg(long, value_name = "METRES", value_parser = number)]
    pub eye: Option<f64>,
    /// Leave out the ground and the sky
    #[arg(long)]
    pub plain: bool,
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
