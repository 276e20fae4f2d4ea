//! Pictures from users' files.

use std::io::Cursor;
use std::sync::Arc;

use image::{DynamicImage, ImageError, ImageReader};

use crate::job::{Limit, Limits};

/// The longest side of a texture that the engine makes of a picture.
pub(crate) const LARGEST_PICTURE: u32 = 2048;

/// A PNG or a JPEG, of which only the header has been read.
#[derive(Clone, Debug)]
pub(crate) struct Picture {
    /// The setting that names it.
    pub setting: String,
    pub bytes: Arc<[u8]>,
    /// A hash of those.
    pub digest: u128,
    /// Its width and its height, which are not 0.
    pub size: [u32; 2],
}

impl Picture {
    pub(super) fn new(setting: &str, bytes: Arc<[u8]>) -> Result<Self, String> {
        let size: [u32; 2] = reader(&bytes)?.into_dimensions().map_err(explain)?.into();
        if size.contains(&0) {
            return Err("it has no texels".to_owned());
        }
        Ok(Self { setting: setting.to_owned(), digest: xxhash_rust::xxh3::xxh3_128(&bytes), bytes, size })
    }
}

/// Reads a PNG or a JPEG, whatever size it claims to have.
pub(crate) fn decode(bytes: &[u8], limits: &Limits) -> Result<DynamicImage, String> {
    let (mut reader, mut most) = (reader(bytes)?, image::Limits::default());
    most.max_alloc = Some(limits.get(Limit::Memory));
    reader.limits(most);
    reader.decode().map_err(explain)
}

fn reader(bytes: &[u8]) -> Result<ImageReader<Cursor<&[u8]>>, String> {
    ImageReader::new(Cursor::new(bytes)).with_guessed_format().map_err(|error| error.to_string())
}

fn explain(error: ImageError) -> String {
    match error {
        ImageError::Limits(_) => "it is past the `memory` limit".to_owned(),
        ImageError::Unsupported(_) => "it is neither a PNG nor a JPEG".to_owned(),
        other => other.to_string(),
    }
}
