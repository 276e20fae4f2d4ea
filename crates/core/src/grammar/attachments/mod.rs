//! The meshes, pictures and twigs that a grammar names.
//!
//! They are read with the grammar, as its includes are, so it is whole without its files and changes when they do. Only
//! a texture that needs no work is left to the host, which may know more formats.

mod glb;
mod listing;
mod picture;

use std::sync::Arc;

pub(crate) use glb::GlbMesh;
pub(crate) use listing::AttachmentList;
pub(crate) use picture::{LARGEST_PICTURE, Picture, decode};

use super::Grammar;
use super::diagnostic::{Error, Fault};
use super::format::Format;
use super::includes::{Gathered, Open};
use super::organs::{FRUIT, MAP_NAMES, OrganSettings};
use super::program::Program;
use super::settings::{CrownShape, Settings};
use crate::job::{Limit, Limits};

/// What has been read of the files that one kind of organ names.
#[derive(Clone, Debug, Default)]
pub(crate) struct OrganFiles {
    /// In the order of [`MAP_NAMES`].
    pub pictures: [Option<Picture>; MAP_NAMES.len()],
    pub mesh: Option<Arc<GlbMesh>>,
    pub twig: Option<Grammar>,
}

impl OrganFiles {
    pub fn color(&self) -> Option<&Picture> {
        self.pictures[0].as_ref()
    }

    pub fn has_opacity_map(&self) -> bool {
        self.pictures[1].is_some()
    }

    pub fn has_normal_map(&self) -> bool {
        self.pictures[2].is_some()
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Attachments {
    /// In the order of the kinds.
    pub organs: Vec<OrganFiles>,
    pub crown: Option<Arc<GlbMesh>>,
    /// The name of each file that was read for them, and a hash of its bytes.
    pub digests: Vec<(String, u128)>,
}

/// What a grammar is read as.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Role {
    Plant,
    Twig,
}

/// Whether a file is a picture or a mesh by its name. Those count toward the `memory` limit, and not toward `file_size`.
pub fn is_art(name: &str) -> bool {
    let extension = name.rsplit_once('.').map_or("", |(_, extension)| extension);
    ["png", "jpg", "jpeg", "glb"].iter().any(|known| extension.eq_ignore_ascii_case(known))
}

struct Attacher<'a> {
    program: &'a Program,
    limits: &'a Limits,
    open: Open<'a>,
    digests: Vec<(String, u128)>,
    /// How many bytes have been read.
    size: u64,
    warnings: Vec<Fault>,
}

/// Reads all that the `settings` of a `program` name, and gives the warnings about it too.
pub(super) fn read(
    (program, settings): (&Program, &Settings),
    role: Role,
    limits: &Limits,
    open: Open<'_>,
) -> Result<(Attachments, Vec<Fault>), Error> {
    let mut attacher = Attacher { program, limits, open, digests: Vec::new(), size: 0, warnings: Vec::new() };
    let organs = settings.organs.iter().map(|organ| attacher.organ(organ, role)).collect::<Result<_, _>>()?;
    let crown = settings.crown_mesh.as_ref().filter(|_| settings.crown_shape == CrownShape::Mesh);
    let crown = crown.map(|name| attacher.mesh("crown.mesh", name, GlbMesh::read_shape)).transpose()?;
    Ok((Attachments { organs, crown, digests: attacher.digests }, attacher.warnings))
}

impl Attacher<'_> {
    fn organ(&mut self, organ: &OrganSettings, role: Role) -> Result<OrganFiles, Error> {
        let mut files = OrganFiles::default();
        if role == Role::Twig && organ.is_twig() {
            let setting = organ.setting(if organ.twig.is_some() { "twig" } else { "single_size" });
            return Err(self.program.blame(&setting, "a twig cannot have twigs of its own".to_owned()));
        } else if let Some(name) = &organ.twig {
            return Ok(OrganFiles { twig: Some(self.twig(&organ.setting("twig"), name)?), ..files });
        }
        if let Some(name) = &organ.mesh {
            let mesh = self.mesh(&organ.setting("mesh"), name, GlbMesh::read_organ)?;
            for (index, bytes) in [(0, &mesh.color_texture), (2, &mesh.normal_map)] {
                let picture = bytes.clone().map(|bytes| self.picture(organ.setting("mesh"), name, bytes));
                files.pictures[index] = picture.transpose()?;
            }
            files.mesh = Some(mesh);
        }
        let is_left_to_host = role == Role::Plant
            && organ.family != FRUIT
            && !organ.prefix.contains('.')
            && organ.maps[1..].iter().all(Option::is_none)
            && (organ.atlas.is_none() && organ.mesh.is_none() && !organ.is_twig());
        for (index, name) in organ.maps.iter().enumerate().filter(|_| !is_left_to_host) {
            let Some(name) = name else { continue };
            let setting = organ.setting(MAP_NAMES[index]);
            let bytes = self.bytes(&setting, name)?;
            files.pictures[index] = Some(self.picture(setting, name, bytes.into())?);
        }
        Ok(files)
    }

    fn cannot_read(&self, setting: &str, name: &str, cause: &str) -> Error {
        self.program.blame(setting, format!("cannot read `{name}` for `{setting}`: {cause}"))
    }

    fn bytes(&mut self, setting: &str, name: &str) -> Result<Vec<u8>, Error> {
        let bytes = (self.open)(name).map_err(|cause| self.cannot_read(setting, name, &cause.to_string()))?;
        self.size += bytes.len() as u64;
        if self.size > self.limits.get(Limit::Memory) {
            return Err(self.cannot_read(setting, name, "the plant's files are past the `memory` limit"));
        } else if !is_art(name) && bytes.len() as u64 > self.limits.get(Limit::FileSize) {
            return Err(self.cannot_read(setting, name, "it is past the `file_size` limit"));
        }
        self.digests.push((name.to_owned(), xxhash_rust::xxh3::xxh3_128(&bytes)));
        Ok(bytes)
    }

    fn picture(&mut self, setting: String, name: &str, bytes: Arc<[u8]>) -> Result<Picture, Error> {
        let picture = Picture::new(&setting, bytes).map_err(|cause| self.cannot_read(&setting, name, &cause))?;
        if let [width, height] = picture.size
            && width.max(height) > LARGEST_PICTURE
        {
            let message =
                format!("`{setting}` has {width} by {height} texels, and is scaled down to {LARGEST_PICTURE}");
            self.warnings.push(Fault::new(self.program.span_of(&setting), message).help("a smaller file loads sooner"));
        }
        Ok(picture)
    }

    fn mesh(
        &mut self,
        setting: &str,
        name: &str,
        read: fn(&[u8], &Limits) -> Result<GlbMesh, String>,
    ) -> Result<Arc<GlbMesh>, Error> {
        let bytes = self.bytes(setting, name)?;
        read(&bytes, self.limits).map(Arc::new).map_err(|cause| self.cannot_read(setting, name, &cause))
    }

    fn twig(&mut self, setting: &str, name: &str) -> Result<Grammar, Error> {
        let (bytes, limits) = (self.bytes(setting, name)?, self.limits);
        let mut open = |name: &str| {
            let bytes = (self.open)(name)?;
            self.digests.push((name.to_owned(), xxhash_rust::xxh3::xxh3_128(&bytes)));
            Ok(bytes)
        };
        let gathered = Gathered::new(name, &bytes, limits, &mut open);
        Grammar::compile(gathered, (Format::Lsys, Role::Twig), limits, &mut open)
            .map_err(|cause| self.cannot_read(setting, name, "it is no sound `.lsys` file").because(&cause))
    }
}
