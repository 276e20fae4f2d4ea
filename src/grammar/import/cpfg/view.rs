//! The angle and the widths from a model's view file.

use crate::grammar::diagnostic::Fault;
use crate::grammar::import::words::without_block_comments;
use crate::grammar::import::{Piece, Translation, unpasted};
use crate::grammar::includes::{Open, sibling};
use crate::grammar::source::{Source, Span};

/// A width in pixels is taken as so many steps.
const STEPS_A_PIXEL: f64 = 0.1;

/// The model's own name first, and then those that vlab's models have.
pub(super) fn candidates(model: &str) -> impl Iterator<Item = String> {
    let file = model.rsplit(['/', '\\']).next().unwrap_or(model);
    let stem = file.rsplit_once('.').map_or(file, |(stem, _)| stem);
    [stem, "view", "plant", "fractal", "leaf", "tree"].into_iter().map(move |stem| sibling(model, &format!("{stem}.v")))
}

/// Gives whether it has found an angle.
pub(super) fn apply(out: &mut Translation, open: Open<'_>) -> Result<bool, Fault> {
    let model = out.originals[0].name.clone();
    let Some((name, bytes)) = candidates(&model).find_map(|name| open(&name).ok().map(|bytes| (name, bytes))) else {
        out.line(Span::default(), "thick_delta = -0.02");
        return Ok(false);
    };
    let source = Source::new(&name, unpasted(&Source::decode(&name, &bytes).text));
    let text = source.text.clone();
    let whole = Piece { text: &text, file: out.originals.len(), start: 0 };
    out.originals.push(source);
    let clean = without_block_comments(whole)?;
    let entries = || Piece { text: &clean, ..whole }.lines().filter_map(|line| line.split(":"));
    let value =
        |wanted: &str| entries().filter(|(key, _)| key.text.eq_ignore_ascii_case(wanted)).last().map(|own| own.1);
    let is_solid = value("line style").is_some_and(|style| !style.text.starts_with("pixel"));
    let in_pixels = !is_solid || value("initial line width").is_some_and(|width| width.text.ends_with("pixels"));
    let unit = if in_pixels { STEPS_A_PIXEL } else { 1.0 };
    let settings: [(&str, &str, &dyn Fn(f64) -> f64); 4] = [
        ("angle factor", "rot", &|factor| 360.0 / factor),
        ("angle increment", "rot", &|angle| angle),
        ("initial line width", "thick", &|width| width * unit),
        ("line width increment", "thick_delta", &|increment| 0.0 - increment * unit),
    ];
    for (key, setting, convert) in settings {
        if let Some(value) = value(key) {
            let number = value.split(" ").map_or(value, |(first, _)| first).number(&format!("the `{key}`"))?;
            out.line(value.span(), format_args!("{setting} = {}", convert(number)));
        }
    }
    if let Some((key, _)) = entries().find(|(key, _)| ["tropism", "torque"].iter().any(|own| key.text.starts_with(own)))
    {
        out.warn(key.fault("the view file's tropisms are passed over").help("`.lsys` has `tropism.strength`"));
    }
    Ok(value("angle factor").or(value("angle increment")).is_some())
}
