//! SVG.

use std::io::{self, Write};

use super::drawing::{Drawing, Shape};

fn hex([red, green, blue]: [u8; 3]) -> String {
    format!("#{red:02x}{green:02x}{blue:02x}")
}

pub(super) fn write(drawing: &Drawing, name: &str, out: &mut impl Write) -> io::Result<()> {
    let (width, height) = drawing.size;
    let title = name.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
    writeln!(
        out,
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}">"#
    )?;
    writeln!(out, "<title>{title}</title>")?;
    writeln!(out, r#"<rect width="{width}" height="{height}" fill="{}"/>"#, hex(drawing.background))?;
    writeln!(out, r#"<g fill="none" stroke-linecap="round" stroke-linejoin="round">"#)?;
    let is_one_path = |a: &(Shape, [u8; 3]), b: &(Shape, [u8; 3])| match (&a.0, &b.0) {
        (Shape::Line { width, .. }, Shape::Line { width: next, .. }) => width == next && a.1 == b.1,
        _ => false,
    };
    // Common readers refuse an attribute of many megabytes.
    for run in drawing.shapes.chunk_by(is_one_path).flat_map(|run| run.chunks(10_000)) {
        match &run[0] {
            (Shape::Line { width, .. }, color) => {
                write!(out, r#"<path stroke="{}" stroke-width="{width:.2}" d=""#, hex(*color))
            }
            (Shape::Filled(_), color) => write!(out, r#"<path fill="{}" d=""#, hex(*color)),
        }?;
        let mut pen = None;
        for (shape, _) in run {
            let (points, end) = match shape {
                Shape::Line { ends, .. } => (&ends[..], ""),
                Shape::Filled(points) => (&points[..], "Z"),
            };
            for (index, point) in points.iter().enumerate().skip(usize::from(pen == points.first())) {
                write!(out, "{}{:.2} {:.2}", if index == 0 { 'M' } else { 'L' }, point.x, point.y)?;
            }
            write!(out, "{end}")?;
            pen = points.last();
        }
        writeln!(out, r#""/>"#)?;
    }
    writeln!(out, "</g>\n</svg>")
}
