//! Pictures from users' files.

use std::io::Cursor;

use super::Texture;
use crate::job::{Limit, Limits};

/// Reads a PNG or a JPEG, whatever size it claims to have.
pub(crate) fn decode(bytes: &[u8], limits: &Limits) -> Result<image::DynamicImage, String> {
    let mut reader = image::ImageReader::new(Cursor::new(bytes)).with_guessed_format().map_err(|e| e.to_string())?;
    let mut most = image::Limits::default();
    most.max_alloc = Some(limits.get(Limit::Memory));
    reader.limits(most);
    reader.decode().map_err(|error| match error {
        image::ImageError::Limits(_) => "it is past the `memory` limit".to_owned(),
        image::ImageError::Unsupported(_) => "it is neither a PNG nor a JPEG".to_owned(),
        other => other.to_string(),
    })
}

impl Texture {
    /// A small copy of any picture.
    pub(crate) fn of(picture: &image::DynamicImage) -> Self {
        let small = picture.resize_exact(128, 128, image::imageops::FilterType::Triangle).into_rgba32f();
        Self::new(128, small.pixels().map(|pixel| pixel.0.into()).collect())
    }
}
