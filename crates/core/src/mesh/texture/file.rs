//! Textures from users' pictures.

use glam::Vec4;
use image::imageops::{FilterType, resize};
use image::{DynamicImage, Rgba, RgbaImage};

use super::{Maps, Texture};
use crate::grammar::attachments::LARGEST_PICTURE;
use crate::grammar::organs::MAP_NAMES;

/// The share of light that shines through a leaf where its translucency map is white.
pub const MOST_TRANSMISSION: f32 = 0.6;
/// What a leaf has for a map that it lacks: its translucency, and its roughness.
const PLAIN_FINISH: [u8; 2] = [170, 166];
/// The side of the copy that a picture's levels of detail are baked from.
const SMALL_COPY: u32 = 128;

impl Texture {
    /// A small copy of any picture.
    pub(crate) fn of(mut picture: RgbaImage) -> Self {
        fill_clear_texels(&mut picture);
        Self::resized(&picture, SMALL_COPY)
    }

    fn resized(picture: &RgbaImage, side: u32) -> Self {
        let square = resize(picture, side, side, FilterType::Triangle);
        Self::new(side as usize, square.pixels().map(|texel| floats(texel) / 255.0).collect())
    }

    fn at_full_size(picture: &RgbaImage) -> Self {
        Self::resized(picture, picture.width().max(picture.height()).min(LARGEST_PICTURE).next_power_of_two())
    }
}

impl Maps {
    /// From an organ's pictures, in the order of [`MAP_NAMES`]. It is `None` if there is no colour.
    pub(crate) fn of_pictures(pictures: [Option<DynamicImage>; MAP_NAMES.len()], is_cut_out: bool) -> Option<Self> {
        let [color, opacity, normals, roughness, translucency] = pictures;
        let mut color = color?.into_rgba8();
        if !is_cut_out || opacity.is_some() {
            copy_into(&mut color, 3, opacity.as_ref().filter(|_| is_cut_out), u8::MAX);
        }
        fill_clear_texels(&mut color);
        let normals = normals.map(|normals| {
            let mut normals = normals.into_rgba8();
            copy_into(&mut normals, 3, None, u8::MAX);
            Texture::at_full_size(&normals)
        });
        let finish = roughness.as_ref().or(translucency.as_ref()).map(|first| {
            let mut finish = RgbaImage::from_pixel(first.width(), first.height(), Rgba([0, 0, 0, u8::MAX]));
            copy_into(&mut finish, 0, translucency.as_ref(), PLAIN_FINISH[0]);
            copy_into(&mut finish, 1, roughness.as_ref(), PLAIN_FINISH[1]);
            Texture::at_full_size(&finish)
        });
        Some(Self { normals, finish, ..Self::of_color(Texture::at_full_size(&color)) })
    }
}

/// Sets one channel of a picture to the brightness of a `map`, or with none to a `plain` value.
fn copy_into(picture: &mut RgbaImage, channel: usize, map: Option<&DynamicImage>, plain: u8) {
    let (width, height) = picture.dimensions();
    // A mask is often white all over, with its shape in its alpha.
    let map = map.map(|map| resize(&map.to_luma_alpha8(), width, height, FilterType::Triangle));
    for (x, y, texel) in picture.enumerate_pixels_mut() {
        let brightness = |[grey, alpha]: [u8; 2]| (u16::from(grey) * u16::from(alpha) / 255) as u8;
        texel[channel] = map.as_ref().map_or(plain, |map| brightness(map[(x, y)].0));
    }
}

fn floats(texel: &Rgba<u8>) -> Vec4 {
    Vec4::from(texel.0.map(f32::from))
}

/// Half as wide and high. Colours are weighted by alpha, so that what is cut away leaves no rim.
pub fn halved(picture: &RgbaImage) -> RgbaImage {
    let (width, height) = picture.dimensions();
    RgbaImage::from_fn((width / 2).max(1), (height / 2).max(1), |x, y| {
        let texel = |[right, down]: [u32; 2]| {
            floats(&picture[((2 * x + right).min(width - 1), (2 * y + down).min(height - 1))])
        };
        let texels = [[0, 0], [1, 0], [0, 1], [1, 1]].map(texel);
        let weighted: Vec4 = texels.iter().map(|texel| texel.with_w(1.0) * (texel.w + 1e-4)).sum();
        let alpha = texels.iter().map(|texel| texel.w).sum::<f32>() / 4.0;
        // What has any colour at all must not count as clear.
        Rgba((weighted / weighted.w + 0.5).with_w(alpha.ceil()).to_array().map(|channel| channel as u8))
    })
}

/// Gives each wholly clear texel the colour of those nearby that show, since filtering mixes it in.
pub fn fill_clear_texels(picture: &mut RgbaImage) {
    if picture.width().max(picture.height()) <= 1 || picture.pixels().all(|texel| texel[3] > 0) {
        return;
    }
    let mut half = halved(picture);
    fill_clear_texels(&mut half);
    for (x, y, texel) in picture.enumerate_pixels_mut().filter(|(.., texel)| texel[3] == 0) {
        texel.0[..3].copy_from_slice(&half[((x / 2).min(half.width() - 1), (y / 2).min(half.height() - 1))].0[..3]);
    }
}
