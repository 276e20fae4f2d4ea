//! The pictures on a plant's surfaces, as files.

use std::io::Cursor;

use image::{ImageFormat, RgbaImage};

use crate::engine::Engine;
use crate::grammar::Error;
use crate::mesh::texture::{Look, Texture, files_of};
use crate::mesh::{Geometry, Surface};
use crate::turtle::{Part, Skeleton};

pub(super) struct Picture {
    pub bytes: Vec<u8>,
    /// PNG or JPEG.
    pub format: ImageFormat,
}

pub(super) struct Looks {
    /// Different for each of a plant's surfaces.
    pub name: String,
    pub color: Option<Picture>,
    pub normals: Option<Picture>,
    /// Whether the colour's alpha gives the shape.
    pub is_cut: bool,
}

impl Looks {
    /// With vertex colours alone.
    #[cfg(feature = "procgen")]
    pub fn plain(name: &str) -> Self {
        Self { name: name.to_owned(), color: None, normals: None, is_cut: false }
    }
}

/// For each surface.
pub(super) fn of(engine: &Engine, skeleton: &Skeleton, geometry: &Geometry) -> Result<Vec<Looks>, Error> {
    let settings = skeleton.settings();
    let read = |name: &str| {
        let bytes = engine.read_file(name).map_err(|error| error.to_string())?;
        let format =
            image::guess_format(&bytes).ok().filter(|format| matches!(format, ImageFormat::Png | ImageFormat::Jpeg));
        let format = format.ok_or("it is neither a PNG nor a JPEG")?;
        let is_whole = (bytes.len() as u64) <= engine.limits().file_size;
        is_whole.then_some(Picture { bytes, format }).ok_or("it is past the `file_size` limit".to_owned())
    };
    let picture = |(setting, name)| {
        read(name).map_err(|cause| skeleton.grammar.blame(setting, format!("cannot read `{setting}`: {cause}")))
    };
    let looks = |surface: &Surface| {
        let [color, normals] = files_of(surface.part, settings).map(|file| file.map(picture).transpose());
        let (name, color, normals) = (["bark", "leaf", "petal", "fruit"][surface.part as usize], color?, normals?);
        let is_cut = surface.cutout || (surface.part != Part::Bark && color.is_some());
        let drawn = Look::of(surface, settings)
            .filter(|_| color.is_none())
            .map(|look| crate::job::without_pauses(look.draw(&engine.job())));
        let (drawn, drawn_normals) =
            drawn.transpose().map_err(|stop| skeleton.grammar.explain(stop, "the textures", "", ""))?.unzip();
        Ok(Looks {
            name: format!("{name}{}", if surface.cutout { "_cards" } else { "" }),
            color: color.or_else(|| png(drawn?)),
            normals: normals.or_else(|| png(drawn_normals??)),
            is_cut,
        })
    };
    geometry.surfaces().iter().map(looks).collect()
}

fn png(Texture { size, bytes }: Texture) -> Option<Picture> {
    png_of([size; 2], bytes)
}

/// `bytes` are RGBA, and may go on with halvings.
pub(super) fn png_of([width, height]: [u32; 2], mut bytes: Vec<u8>) -> Option<Picture> {
    bytes.truncate((4 * width * height) as usize);
    let mut file = Cursor::new(Vec::new());
    RgbaImage::from_raw(width, height, bytes)?.write_to(&mut file, ImageFormat::Png).ok()?;
    Some(Picture { bytes: file.into_inner(), format: ImageFormat::Png })
}
