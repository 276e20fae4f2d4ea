//! ProcGen scripts, through the command and in scenes.

mod command;
mod scenes;
