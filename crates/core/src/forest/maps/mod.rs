//! The images that a forest lays on its ground.
//!
//! A file of any format becomes a `raster`, and one channel of that becomes a `map`, which can be read at any place.

#[cfg(feature = "exr")]
mod exr;
mod map;
mod raster;
mod raw;
#[cfg(feature = "tiff")]
mod tiff;

use std::sync::Arc;

pub use map::Map;

use super::description::{MapFile, Terrain};
use super::file::{Entry, ForestFile};
use super::ground::Ground;
use crate::grammar::Error;
use crate::job::{Limit, Limits};

/// All the images that one file names. Layers often name one image, and then share its pixels.
#[derive(Default)]
pub struct Maps(Vec<(MapFile, Arc<Map>)>);

impl Maps {
    /// Whether this image has been added.
    pub fn has(&self, map: &MapFile) -> bool {
        self.0.iter().any(|(known, _)| known == map)
    }

    /// Adds one of [`ForestFile::maps`], from its `bytes` or from the reason why there are none.
    pub fn add(
        &mut self,
        file: &ForestFile,
        (entry, map): (&Entry, &MapFile),
        bytes: Result<Vec<u8>, String>,
        limits: &Limits,
    ) -> Result<(), Error> {
        let decoded = bytes.and_then(|bytes| Map::decode(map, &bytes, limits));
        let decoded = decoded.map_err(|cause| file.blame(entry, format_args!("cannot read the image: {cause}")))?;
        self.0.push((map.clone(), Arc::new(decoded)));
        let bytes = self.0.iter().map(|(_, map)| map.bytes() as u64).sum();
        limits
            .check(Limit::Memory, bytes)
            .map_err(|excess| file.blame(entry, excess.describe("with this map, the forest")))
    }

    /// One that has been added.
    pub fn get(&self, map: &MapFile) -> Arc<Map> {
        let found = self.0.iter().find(|(known, _)| known == map);
        found.expect("all of a file's maps are added before any is used").1.clone()
    }

    /// The ground of a file whose maps these are. It is `None` if that is a mesh, which the host must load.
    pub fn ground(&self, file: &ForestFile) -> Result<Option<Ground>, Error> {
        match &file.description.ground {
            Terrain::Flat => Ok(Some(Ground::Flat)),
            Terrain::Image(map, Some(heights)) => Ok(Some(Ground::Image(self.get(map), [heights.min, heights.max]))),
            Terrain::Image(map, None) if self.get(map).real_range().is_some() => {
                Ok(Some(Ground::Image(self.get(map), [0.0, 1.0])))
            }
            Terrain::Image(..) => Err(file.blame(
                &Entry::GroundImage,
                "its pixels are from black to white, so the ground needs `heights: (black, white)` in metres",
            )),
            Terrain::Mesh(_) => Ok(None),
        }
    }
}
