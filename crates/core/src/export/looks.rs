//! The pictures on a plant's surfaces, as files.

use std::io::Cursor;

use image::{ImageFormat, RgbaImage};

use crate::bake::{BakedMaterial, MaterialKind};
use crate::engine::Engine;
use crate::grammar::Error;
use crate::mesh::texture::{Texture, files_of};
use crate::turtle::{Part, Skeleton};

#[derive(Clone)]
pub(super) struct Picture {
    pub bytes: Vec<u8>,
    /// PNG or JPEG.
    pub format: ImageFormat,
}

pub(super) struct Looks {
    /// Different for each of a plant's materials.
    pub name: String,
    pub color: Option<Picture>,
    pub normals: Option<Picture>,
    /// Whether the colour's alpha gives the shape.
    pub is_cut: bool,
}

impl Looks {
    /// With vertex colours alone.
    pub fn plain(name: &str) -> Self {
        Self { name: name.to_owned(), color: None, normals: None, is_cut: false }
    }

    /// For cards with pictures that were baked from the plant.
    pub fn cards(name: &str, color: Option<Picture>) -> Self {
        Self { color, is_cut: true, ..Self::plain(name) }
    }

    /// `color` and `normals` are the files that the grammar names for the material's part.
    pub fn of(material: BakedMaterial, [color, normals]: [Option<Picture>; 2]) -> Self {
        let name = ["bark", "leaf", "petal", "fruit"][material.part as usize];
        let generated = match material.kind {
            MaterialKind::TwigCards(atlas) => {
                return Self::cards(&format!("{name}_twigs"), png_of(atlas.size, &atlas.bytes));
            }
            MaterialKind::Grown(texture) => texture.filter(|_| color.is_none()),
            MaterialKind::Model => None,
        };
        Self {
            name: format!("{name}{}", if material.cutout { "_cards" } else { "" }),
            is_cut: material.cutout || (material.part != Part::Bark && color.is_some()),
            color: color.or_else(|| png(&generated.as_ref()?.color)),
            normals: normals.or_else(|| png(generated.as_ref()?.normals.as_ref()?)),
        }
    }
}

/// Reads the colour and the normal map that a plant's grammar names for a part.
pub(super) fn named_files(engine: &Engine, skeleton: &Skeleton, part: Part) -> Result<[Option<Picture>; 2], Error> {
    let Some(grammar) = skeleton.origin.grammar() else { return Ok([None, None]) };
    let read = |name: &str| {
        let bytes = engine.read_file(name).map_err(|error| error.to_string())?;
        let format =
            image::guess_format(&bytes).ok().filter(|format| matches!(format, ImageFormat::Png | ImageFormat::Jpeg));
        let format = format.ok_or("it is neither a PNG nor a JPEG")?;
        let is_whole = (bytes.len() as u64) <= engine.limits().file_size;
        is_whole.then_some(Picture { bytes, format }).ok_or("it is past the `file_size` limit".to_owned())
    };
    let picture = |(setting, name)| {
        read(name).map_err(|cause| grammar.blame(setting, format!("cannot read `{setting}`: {cause}")))
    };
    let [color, normals] = files_of(part, grammar).map(|file| file.map(picture).transpose());
    Ok([color?, normals?])
}

fn png(Texture { size, bytes }: &Texture) -> Option<Picture> {
    png_of([*size; 2], bytes)
}

/// `bytes` are RGBA, and may go on with mipmaps.
pub(super) fn png_of([width, height]: [u32; 2], bytes: &[u8]) -> Option<Picture> {
    let (pixels, mut file) = (bytes.get(..(4 * width * height) as usize)?, Cursor::new(Vec::new()));
    RgbaImage::from_raw(width, height, pixels.to_vec())?.write_to(&mut file, ImageFormat::Png).ok()?;
    Some(Picture { bytes: file.into_inner(), format: ImageFormat::Png })
}
