//! A model's view file: the turtle's first state, its tropisms, and the files of functions and surfaces.

use std::collections::BTreeMap;

use super::files::{self, Companions};
use super::functions::{self, Function};
use super::surfaces::Surface;
use crate::formats::shared::words::without_block_comments;
use crate::formats::shared::{Piece, Translation, fractions};
use crate::grammar::includes::{Open, sibling};
use crate::grammar::{Fault, Span};

/// So many files are more than any model has.
const MOST_FILES: usize = 100;

#[derive(Default)]
pub(super) struct ViewFile {
    pub exists: bool,
    pub has_colors: bool,
    pub color_increment: f64,
    pub is_in_pixels: bool,
    /// Whether its camera looks from -Z, and so sees the plant as ours would with no roll.
    pub is_from_behind: bool,
    /// The direction of each, unless it is of a kind that is not read.
    pub tropisms: Vec<Option<String>>,
    pub functions: Vec<Function>,
    pub surfaces: BTreeMap<String, Surface>,
}

/// The file that a line of a view file names.
pub(super) fn file_named(line: &str) -> Option<&str> {
    let (key, value) = line.split_once(':')?;
    match key.trim().to_lowercase().as_str() {
        "function" | "function set" => value.split_whitespace().next(),
        "surface" => value.split_whitespace().nth(1),
        _ => None,
    }
}

fn numbers(text: &str) -> Vec<f64> {
    text.split([' ', ','])
        .filter(|word| !word.is_empty())
        .map_while(|word| word.parse().ok().filter(|number: &f64| number.is_finite()))
        .collect()
}

impl ViewFile {
    /// Writes its settings.
    pub fn read(out: &mut Translation, open: Open<'_>) -> Result<Self, Fault> {
        let companions = Companions::find(&out.originals[0].name.clone(), open);
        let mut view = Self { color_increment: 1.0, ..Self::default() };
        let Some((name, bytes)) = files::first_that_opens(&companions.views, open) else {
            out.defaults(&["thick_delta = -0.02"]);
            return Ok(view);
        };
        let (file, text) = out.add_original(&name, &bytes);
        let clean = without_block_comments(Piece { text: &text, file, start: 0 })?;
        let lines =
            Piece { text: &clean, file, start: 0 }.lines().map(|line| line.split("//").map_or(line, |(code, _)| code));
        let (mut width, mut increment, mut first_color, mut is_solid) = (1.0, 0.0, 128, false);
        out.defaults(&["rot = 45", "detail = 8"]);
        view.exists = true;
        for (line, (key, value)) in lines.filter_map(|line| Some((line, line.split(":")?))) {
            let number = || value.split(" ").map_or(value, |(first, _)| first).number(&format!("the `{}`", key.text));
            match (key.text.to_lowercase().as_str(), &numbers(value.text)[..]) {
                ("angle factor" | "angle increment", _) if number().is_err() => {
                    out.warn(value.fault("this is no number, and is passed over"))
                }
                ("angle factor", _) => out.line(value.span(), format_args!("rot = 360 / {}", number()?)),
                ("angle increment", _) => out.line(value.span(), format_args!("rot = {}", number()?)),
                ("initial line width", _) => {
                    width = number()?;
                    is_solid = value.text.split_whitespace().nth(1).map_or(is_solid, |style| style.starts_with('s'));
                }
                ("line width increment", _) => increment = number()?,
                ("line style", _) => is_solid = !value.text.starts_with("pixel"),
                ("initial color", [index, ..]) => first_color = *index as usize % 256,
                ("color increment", [step, ..]) => view.color_increment = *step,
                ("viewpoint", [_, _, z]) => view.is_from_behind = *z < 0.0,
                ("tropism direction", [x, y, z]) => view.tropisms = vec![Some(format!("{x}, {y}, {z}"))],
                ("initial elasticity", [strength]) if *strength != 0.0 => {
                    out.line(value.span(), format_args!("tropism.strength = {strength}"))
                }
                ("tropism" | "torque", _) => view.add_tropism(line, out),
                _ if let Some(file) = file_named(line.text) => view.add_file(&sibling(&name, file), line, out, open)?,
                // The rest is about its camera, its lights and its window.
                _ => {}
            }
        }
        view.is_in_pixels = !is_solid;
        out.defaults(&[&format!("thick = {width}"), &format!("thick_delta = {}", 0.0 - increment)]);
        out.defaults(if is_solid { &[] } else { &["thick.pixels = 500"] });
        if let Some(Some(direction)) = view.tropisms.first() {
            out.defaults(&[&format!("tropism.direction = {direction}")]);
        }
        if let Some(colors) =
            files::first_that_opens(&companions.colors, open).and_then(|(name, bytes)| files::colors(&name, &bytes))
        {
            view.has_colors = true;
            out.palette(&colors, first_color);
            out.defaults(&[&format!("bg = {}", fractions(colors[0]))]);
        }
        Ok(view)
    }

    /// Reads `tropism: T: 0 1 0 A: 90 E: 0.2`.
    fn add_tropism(&mut self, line: Piece, out: &mut Translation) {
        let after = |key: &str| numbers(line.text.split_once(key).map_or("", |(_, rest)| rest));
        let is_plain = line.text.trim_start().starts_with("tropism") && after("A:").iter().all(|&angle| angle == 0.0);
        let direction = <[f64; 3]>::try_from(after("T:")).ok().filter(|_| is_plain);
        if let [strength] = after("E:")[..] {
            if direction.is_some() && self.tropisms.is_empty() {
                out.line(line.span(), format_args!("tropism.strength = {strength}"));
            } else if strength != 0.0 {
                out.warn(line.trimmed().fault("this tropism is passed over").help("one plain tropism acts at a time"));
            }
        }
        self.tropisms.push(direction.map(|[x, y, z]| format!("{x}, {y}, {z}")));
    }

    fn add_file(&mut self, name: &str, line: Piece, out: &mut Translation, open: Open<'_>) -> Result<(), Fault> {
        let line = line.trimmed();
        if out.originals.len() > MOST_FILES {
            return Err(Fault::past_limit(line.span(), format!("a view file names at most {MOST_FILES} files")));
        }
        let is_surface = line.text.to_lowercase().starts_with("surface");
        let (file, text) = match open(name) {
            Ok(bytes) => out.add_original(name, &bytes),
            // A leaf stands in for it, with a warning, if it is drawn.
            Err(_) if is_surface => out.add_original(name, &[]),
            Err(error) => return Err(line.fault(format!("cannot read `{name}`: {error}"))),
        };
        let words: Vec<_> = line.text.split_once(':').map_or("", |(_, value)| value).split_whitespace().collect();
        if is_surface {
            let scale = words.get(2).and_then(|scale| scale.parse().ok()).unwrap_or(1.0);
            self.surfaces.extend(Surface::read(&text, scale).map(|surface| (format!("~{}", words[0]), surface)));
            return Ok(());
        }
        // A function with no name of its own has that of its file.
        let stem = words[0].split('.').next().unwrap_or_default().to_owned();
        let functions = functions::read(Piece { text: &text, file, start: 0 })?;
        let is_alone = functions.len() == 1;
        for function in functions {
            let name = function.name.filter(|name| name != "noname").or(is_alone.then(|| stem.clone()));
            self.functions.push(Function { name, ..function });
        }
        Ok(())
    }

    pub fn write_functions(&self, out: &mut Translation) {
        for (number, Function { points, at, .. }) in (1..).zip(&self.functions) {
            out.line(*at, format_args!("func{number}(x) = spline(x, {points})"));
        }
        let calls: Vec<_> = (1..=self.functions.len()).map(|number| format!("func{number}(x)")).collect();
        if !calls.is_empty() {
            out.line(Span::default(), format_args!("func(number, x) = pick(number - 1, {})", calls.join(", ")));
        }
    }
}
