//! The `.func` and `.fset` files that `func` reads: B-splines, by their control points.

use crate::formats::shared::Piece;
use crate::grammar::{Fault, Span};

pub(super) struct Function {
    /// In capitals, a macro for its number.
    pub name: Option<String>,
    /// As the arguments of `spline`.
    pub points: String,
    pub at: Span,
}

pub(super) fn read(file: Piece) -> Result<Vec<Function>, Fault> {
    let (mut functions, mut name) = (Vec::new(), None);
    let mut lines = file.lines().map(Piece::trimmed).filter(|line| !line.text.is_empty());
    while let Some(line) = lines.next() {
        match line.split(":") {
            Some((key, value)) if key.text == "name" => name = Some(value.text.to_uppercase()),
            Some((key, count)) if key.text == "points" => {
                let (count, mut numbers) = (count.number("the number of points")? as usize, Vec::new());
                for point in lines.by_ref().take(count) {
                    let (x, y) = point.split(" ").ok_or_else(|| point.fault("expected a point's x and y"))?;
                    numbers.extend([x.number("a point's x")?.to_string(), y.number("a point's y")?.to_string()]);
                }
                if count < 2 || numbers.len() / 2 < count {
                    return Err(line.fault("this function has too few points"));
                }
                functions.push(Function { name: name.take(), points: numbers.join(", "), at: line.span() });
            }
            _ => {}
        }
    }
    if functions.is_empty() { Err(file.with(&file.text[..0]).fault("this file holds no function")) } else { Ok(functions) }
}
