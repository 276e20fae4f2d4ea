//! A drawing as pixels, with no GPU.

use std::io::{self, Seek, Write};

use image::codecs::gif::{GifEncoder, Repeat};
use image::codecs::jpeg::JpegEncoder;
use image::{Delay, DynamicImage, Frame, ImageFormat, RgbaImage};
use tiny_skia::{Color, FillRule, LineCap, Paint, PathBuilder, Pixmap, Stroke, Transform};

use super::Axis;
use super::drawing::{Drawing, Shape};
use crate::derive::Word;
use crate::engine::Engine;

pub(super) fn pixels(drawing: &Drawing) -> io::Result<RgbaImage> {
    let (width, height) = drawing.size;
    let too_large = || io::Error::other("the picture is too large");
    let mut pixmap = Pixmap::new(width, height).ok_or_else(too_large)?;
    let color = |[red, green, blue]: [u8; 3]| Color::from_rgba8(red, green, blue, 255);
    pixmap.fill(color(drawing.background));
    for (shape, rgb) in &drawing.shapes {
        let (mut paint, mut path) = (Paint::default(), PathBuilder::new());
        paint.set_color(color(*rgb));
        let points = match shape {
            Shape::Line { ends, .. } => &ends[..],
            Shape::Filled(points) => points,
        };
        path.move_to(points[0].x, points[0].y);
        points[1..].iter().for_each(|point| path.line_to(point.x, point.y));
        match (path.finish(), shape) {
            (None, _) => {}
            (Some(path), &Shape::Line { width, .. }) => {
                let stroke = Stroke { width, line_cap: LineCap::Round, ..Stroke::default() };
                pixmap.stroke_path(&path, &paint, &stroke, Transform::identity(), None);
            }
            (Some(path), Shape::Filled(_)) => {
                pixmap.fill_path(&path, &paint, FillRule::Winding, Transform::identity(), None)
            }
        }
    }
    RgbaImage::from_raw(width, height, pixmap.take()).ok_or_else(too_large)
}

pub(super) fn write(drawing: &Drawing, is_png: bool, out: &mut (impl Write + Seek)) -> io::Result<()> {
    let picture = DynamicImage::from(pixels(drawing)?).into_rgb8();
    let written = if is_png {
        picture.write_to(out, ImageFormat::Png)
    } else {
        picture.write_with_encoder(JpegEncoder::new_with_quality(out, 92))
    };
    written.map_err(io::Error::other)
}

/// A looping GIF that takes about as long however many steps it has.
pub(super) struct GifWriter<W: Write> {
    encoder: GifEncoder<W>,
    millis: u32,
}

impl<W: Write> GifWriter<W> {
    pub fn new(out: W, steps: u32) -> io::Result<Self> {
        let mut encoder = GifEncoder::new_with_speed(out, 10);
        encoder.set_repeat(Repeat::Infinite).map_err(io::Error::other)?;
        Ok(Self { encoder, millis: (4000 / steps.max(1)).clamp(40, 600) })
    }

    pub fn add(&mut self, drawing: &Drawing, is_last: bool) -> io::Result<()> {
        let delay = Delay::from_numer_denom_ms(if is_last { 2000 } else { self.millis }, 1);
        self.encoder.encode_frame(Frame::from_parts(pixels(drawing)?, 0, 0, delay)).map_err(io::Error::other)
    }
}

/// A GIF with a frame for the axiom, and one for each step up to `last`. Each is fitted by itself.
pub(super) fn write_steps(
    engine: &Engine,
    last: &Word,
    axis: Axis,
    size: (u32, u32),
    out: &mut impl Write,
) -> io::Result<()> {
    let mut gif = GifWriter::new(out, last.step())?;
    let draw = |word: &Word| Drawing::new(&engine.trace(word).map_err(io::Error::other)?, axis, size);
    let mut word = engine.axiom(last.grammar()).map_err(io::Error::other)?;
    while word.step() < last.step() {
        gif.add(&draw(&word)?, false)?;
        word = engine.step(&word).map_err(io::Error::other)?;
    }
    gif.add(&draw(last)?, true)
}
