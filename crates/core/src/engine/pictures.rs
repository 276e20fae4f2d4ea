//! Decodes and checks the pictures that a grammar names.

use image::DynamicImage;

use super::Engine;
use crate::grammar::attachments::{Picture, decode, is_art};
use crate::grammar::organs::{MAP_NAMES, OrganSettings};
use crate::grammar::{Error, Grammar};
use crate::mesh::texture::files_of;
use crate::turtle::Part;

/// The pictures of a kind of organ, in the order of [`MAP_NAMES`].
pub(crate) fn decode_pictures(
    organ: &OrganSettings,
    grammar: &Grammar,
    engine: &Engine,
) -> Result<[Option<DynamicImage>; MAP_NAMES.len()], Error> {
    let mut decoded: [_; MAP_NAMES.len()] = Default::default();
    for (slot, picture) in decoded.iter_mut().zip(&organ.files.pictures) {
        let Some(Picture { setting, bytes, .. }) = picture else { continue };
        let blame = |cause| grammar.blame(setting, format!("cannot read `{setting}`: {cause}"));
        *slot = Some(decode(bytes, engine.limits()).map_err(blame)?);
    }
    Ok(decoded)
}

/// Finds what is wrong with any picture that a grammar names. One that a host loads may be in a format that only it knows.
pub fn check_pictures(engine: &Engine, grammar: &Grammar) -> Result<(), Error> {
    for (setting, name) in
        [Part::Bark, Part::Leaf, Part::Petal].into_iter().flat_map(|part| files_of(part, grammar)).flatten()
    {
        let blame = |cause: String| grammar.blame(setting, format!("cannot read `{setting}`: {cause}"));
        let bytes = engine.read_file(name).map_err(|cause| blame(cause.to_string()))?;
        if is_art(name) {
            decode(&bytes, engine.limits()).map_err(blame)?;
        }
    }
    let twigs = grammar.settings().organs.iter().filter_map(|organ| organ.files.twig.as_ref());
    for grammar in twigs.chain([grammar]) {
        for organ in &grammar.settings().organs {
            decode_pictures(organ, grammar, engine)?;
        }
    }
    Ok(())
}
