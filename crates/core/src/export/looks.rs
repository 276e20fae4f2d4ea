//! The pictures on a plant's surfaces, as files.

use std::io::Cursor;

use glam::Vec3;
use image::{ImageFormat, RgbaImage};

use crate::bake::{BakedMaterial, MaterialKind};
use crate::engine::Engine;
use crate::grammar::Error;
use crate::grammar::attachments::decode;
use crate::grammar::organs::FRUIT;
use crate::grammar::settings::Settings;
use crate::mesh::paint::{color_bytes, linear_color};
use crate::mesh::texture::{ALPHA_CUTOFF, Look, Texture, files_of};
use crate::turtle::{Part, Skeleton};

/// Leaves cover under half of a twig's picture, so other engines' mipmaps would thin them away at the usual cutoff.
const TWIG_CUTOFF: f32 = 0.35;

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
    /// Multiplies the colour, in linear light. It is white unless there is no picture to hold it.
    pub factor: Vec3,
    pub normals: Option<Picture>,
    /// In its green.
    pub roughness: Option<Picture>,
    /// Whether its pictures repeat beyond their edges.
    pub repeats: bool,
    /// The least alpha that shows, if the colour's alpha gives the shape.
    pub cutoff: Option<f32>,
}

impl Looks {
    /// With vertex colours alone.
    pub fn plain(name: &str) -> Self {
        Self {
            name: name.to_owned(),
            color: None,
            factor: Vec3::ONE,
            normals: None,
            roughness: None,
            repeats: false,
            cutoff: None,
        }
    }

    /// For cards with pictures that were baked from the plant.
    pub fn cards(name: &str, color: Option<Picture>) -> Self {
        Self { color, cutoff: Some(ALPHA_CUTOFF), ..Self::plain(name) }
    }

    /// `files` are the colour and the normal map that the grammar names for the material's part.
    pub fn of(material: BakedMaterial, files: [Option<Picture>; 2], settings: &Settings) -> Self {
        let name = ["bark", "leaf", "petal", "fruit"][material.part as usize];
        let [color, normals] = if material.takes_named_files() { files } else { [None, None] };
        let generated = match material.kind {
            MaterialKind::TwigCards(atlas) => {
                return Self::cards(&format!("{name}_twigs"), png_of(atlas.size, &atlas.bytes));
            }
            MaterialKind::Grown(texture) => texture.filter(|_| color.is_none()),
            MaterialKind::Model => None,
        };
        let is_of_twigs = generated.as_ref().is_some_and(|generated| matches!(generated.look, Look::Twig { .. }));
        let cutoff = if is_of_twigs { TWIG_CUTOFF } else { ALPHA_CUTOFF };
        let maps = generated.as_ref().map(|generated| &generated.maps);
        Self {
            name: match settings.organ(material.organ_kind) {
                Some(organ) if material.organ_kind > FRUIT => organ.prefix.replace('.', "_"),
                Some(_) if material.part != Part::Fruit && !settings.low_poly => format!("{name}_cards"),
                _ => name.to_owned(),
            },
            cutoff: (material.cutout || (material.part != Part::Bark && color.is_some())).then_some(cutoff),
            repeats: material.part == Part::Bark
                || generated.as_ref().is_some_and(|generated| generated.look.repeats()),
            color: color.or_else(|| png(&maps?.color)),
            factor: Vec3::ONE,
            normals: normals.or_else(|| png(maps?.normals.as_ref()?)),
            roughness: maps.and_then(|maps| png(maps.finish.as_ref()?)),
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
        decode(&bytes, engine.limits()).map(|_| Picture { bytes, format })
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

/// Gives what is black and cut away the mean colour of the rest, so that other engines' filtering brings no dark rim.
pub(super) fn fill_background(bytes: &mut [u8]) {
    let texels = bytes.as_chunks_mut::<4>().0;
    let is_shown = |texel: &[u8; 4]| f32::from(texel[3]) >= 255.0 * ALPHA_CUTOFF;
    let shown = Vec::from_iter(texels.iter().copied().filter(is_shown).map(linear_color));
    let mean = color_bytes(shown.iter().sum::<Vec3>() / shown.len().max(1) as f32);
    for texel in texels.iter_mut().filter(|texel| texel[..3] == [0; 3] && !is_shown(texel)) {
        texel[..3].copy_from_slice(&mean[..3]);
    }
}

/// `bytes` are RGBA, and may go on with mipmaps.
pub(super) fn png_of([width, height]: [u32; 2], bytes: &[u8]) -> Option<Picture> {
    let (pixels, mut file) = (bytes.get(..(4 * width * height) as usize)?, Cursor::new(Vec::new()));
    RgbaImage::from_raw(width, height, pixels.to_vec())?.write_to(&mut file, ImageFormat::Png).ok()?;
    Some(Picture { bytes: file.into_inner(), format: ImageFormat::Png })
}
