//! Why a command failed, and how that is told.

use std::fmt::Display;
use std::io::{self, Write};

#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error(transparent)]
    Plant(#[from] bevy_lsystem::Error),
    #[error("error: cannot write the output: {0}")]
    Output(#[from] io::Error),
    #[error("{failed} of {total} files have errors")]
    Check { failed: usize, total: usize },
    /// A message that starts with its place.
    #[error("{0}")]
    Placed(String),
    /// The command line is at fault.
    #[error("error: {0}")]
    Call(String),
    #[error("error: {0}")]
    Other(String),
}

pub fn report(message: impl Display) {
    // With standard error closed there is nobody to tell, and `eprintln!` would panic.
    let _ = writeln!(io::stderr(), "{message}\n");
}
