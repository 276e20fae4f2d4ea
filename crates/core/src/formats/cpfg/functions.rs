//! The `.func` and `.fset` files that `func` reads: B-splines, by their control points.

use crate::formats::shared::Piece;
use crate::grammar::{Fault, Span};

pub(super) struct Function {
    /// As it is and in capitals, a macro for its number.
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
            Some((key, value)) if key.text == "name" => name = Some(value.text.to_owned()),
            Some((key, count)) if key.text == "points" => {
                let (count, mut points) = (count.number("the number of points")? as usize, Vec::new());
                for point in lines.by_ref().take(count) {
                    let words: Vec<_> = point.text.split_whitespace().map(|word| point.with(word)).collect();
                    let (x, y, times) = match words[..] {
                        [x, y] => (x, y, 1.0),
                        [x, y, times] => (x, y, times.number("how many times the point counts")?),
                        _ => return Err(point.fault("expected a point's x and y")),
                    };
                    let point = format!("{}, {}", x.number("a point's x")?, y.number("a point's y")?);
                    points.extend(std::iter::repeat_n(point, times.clamp(1.0, 3.0) as usize));
                }
                if count < 2 || points.len() < count {
                    return Err(line.fault("this function has too few points"));
                }
                functions.push(Function { name: name.take(), points: points.join(", "), at: line.span() });
            }
            _ => {}
        }
    }
    if functions.is_empty() {
        Err(file.with(&file.text[..0]).fault("this file holds no function"))
    } else {
        Ok(functions)
    }
}
