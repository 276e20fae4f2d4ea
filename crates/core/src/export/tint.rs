//! Moves a plant's colours from its vertices into its materials, since many engines ignore vertex colours.

use glam::Vec3;
use image::Rgba;

use super::looks::{Looks, Picture, png_of};
use crate::grammar::attachments::decode;
use crate::job::Limits;
use crate::mesh::Surface;
use crate::mesh::paint::{color_bytes, linear_color};

/// This share of a material's area is no brighter than its tint. A vertex colour can only darken.
const SHARE_BELOW: f32 = 0.8;
/// A small patch of another colour loses no more light than this to that limit.
const MOST_DIMMING: f32 = 1.5;

/// Gives `looks` the colour of the `surfaces` that have it, and leaves their vertices only the differences from that.
pub(super) fn move_color(surfaces: &mut [&mut Surface], looks: &mut Looks, limits: &Limits) {
    let tint = Vec3::from([0, 1, 2].map(|channel| typical(surfaces, channel)));
    for color in surfaces.iter_mut().flat_map(|surface| &mut surface.colors) {
        *color = color_bytes(((linear_color(*color) + 1e-6) / (tint + 1e-6)).min(Vec3::ONE));
    }
    match looks.color.as_ref().filter(|_| tint != Vec3::ONE).and_then(|picture| tinted(picture, tint, limits)) {
        Some(picture) => looks.color = Some(picture),
        None => looks.factor = tint,
    }
}

/// In linear light.
fn typical(surfaces: &[&mut Surface], channel: usize) -> f32 {
    let mut areas = [0.0_f64; 256];
    for surface in surfaces {
        for corners in surface.indices.as_chunks::<3>().0.iter().map(|corners| corners.map(|corner| corner as usize)) {
            let [a, b, c] = corners.map(|corner| Vec3::from(surface.positions[corner]).as_dvec3());
            for corner in corners {
                areas[usize::from(surface.colors[corner][channel])] += (b - a).cross(c - a).length();
            }
        }
    }
    let mut left = f64::from(SHARE_BELOW) * areas.iter().sum::<f64>();
    let usual = areas.iter().position(|area| {
        left -= area;
        left < 0.0
    });
    let light = |byte: Option<usize>| linear_color([byte.map_or(u8::MAX, |byte| byte as u8); 4]).x;
    light(usual).max(light(areas.iter().rposition(|&area| area > 0.0)) / MOST_DIMMING)
}

fn tinted(picture: &Picture, tint: Vec3, limits: &Limits) -> Option<Picture> {
    let mut texels = decode(&picture.bytes, limits).ok()?.into_rgba8();
    for Rgba(texel) in texels.pixels_mut() {
        let color = color_bytes(linear_color(*texel) * tint);
        texel[..3].copy_from_slice(&color[..3]);
    }
    png_of(texels.dimensions().into(), &texels)
}
