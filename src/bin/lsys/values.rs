//! Reads the values of flags.

use std::path::PathBuf;

use bevy_lsystem::glam::Vec3;
use bevy_lsystem::{Axis, Format, Limits};

pub type LimitField = fn(&mut Limits) -> &mut u64;

pub fn axis(text: &str) -> Result<Axis, String> {
    let named =
        [("x", Axis::X), ("y", Axis::Y), ("z", Axis::Z)].into_iter().find(|pair| pair.0.eq_ignore_ascii_case(text));
    named.map(|pair| pair.1).ok_or_else(|| "write x, y or z".to_owned())
}

pub fn format(text: &str) -> Result<Format, String> {
    let names: Vec<_> = Format::ALL.iter().map(Format::to_string).collect();
    let index = names.iter().position(|name| name.eq_ignore_ascii_case(&text.replace(['-', '_'], "")));
    index.map(|index| Format::ALL[index]).ok_or_else(|| format!("write one of {}", names.join(", ")))
}

pub fn exported(text: &str) -> Result<PathBuf, String> {
    let known = [bevy_lsystem::Export::EXTENSIONS, &["xml"]].concat();
    match text.to_lowercase().rsplit_once('.') {
        Some((_, extension)) if known.contains(&extension) => Ok(text.into()),
        _ => Err(format!("end the name in .{}", known.join(", ."))),
    }
}

pub fn number(text: &str) -> Result<f64, String> {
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

pub fn named(text: &str) -> Result<(String, String), String> {
    let (name, value) = text.split_once('=').ok_or("there is no `=`")?;
    Ok((name.trim().to_owned(), value.to_owned()))
}

pub fn limit(text: &str) -> Result<(LimitField, u64), String> {
    let (name, value) = named(text)?;
    let value = number(&value)?;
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

pub fn vector(text: &str) -> Result<Vec3, String> {
    match text.split(',').map(number).collect::<Result<Vec<_>, _>>()?[..] {
        [x, y, z] => Ok(Vec3::new(x as f32, y as f32, z as f32)),
        _ => Err("write three numbers, such as 150,0,0".to_owned()),
    }
}

pub fn size(text: &str) -> Result<(u32, u32), String> {
    let side = |side: &str| side.parse().ok().filter(|side| (1..=8192).contains(side));
    let size = text.split_once(['x', '×']).and_then(|(width, height)| side(width).zip(side(height)));
    size.ok_or_else(|| "write a width and a height of up to 8192, such as 800x600".to_owned())
}

pub fn picture(text: &str) -> Result<PathBuf, String> {
    match text.to_lowercase().rsplit_once('.') {
        Some((_, "png" | "jpg" | "jpeg" | "gif")) => Ok(text.into()),
        _ => Err("end the name in .png, .jpg or .gif".to_owned()),
    }
}
