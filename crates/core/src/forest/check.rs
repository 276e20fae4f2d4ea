//! Checks a forest's file and all that it names, with no game.

use std::path::Path;

use super::description::{Field, Species, SpeciesKind, Terrain};
use super::file::ForestFile;
use crate::engine::Engine;
use crate::grammar::{Diagnostic, Error, Grammar, sibling};
use crate::mesh::texture::file::decode;

impl Engine {
    /// Reads a `.forest.ron` file and the grammars and images that it names, and gives their warnings. Of a model or a
    /// mesh it only checks that the file is there.
    ///
    /// ```
    /// let warnings = bevy_lsystem_core::Engine::new().check_forest("../../assets/valley.forest.ron")?;
    /// assert!(warnings.is_empty());
    /// # Ok::<(), bevy_lsystem_core::Error>(())
    /// ```
    pub fn check_forest(&self, path: impl AsRef<Path>) -> Result<Vec<Diagnostic>, Error> {
        let forest = ForestOnDisk::open(self, path.as_ref())?;
        let description = &forest.file.description;
        if let Terrain::Mesh(mesh) = &description.ground {
            forest.find(Field::GroundMesh, mesh)?;
        }
        for (field, map) in description.maps() {
            forest.check_image(field, &map.image)?;
        }
        let mut warnings = Vec::new();
        for (field, species) in description.species() {
            match species.kind {
                SpeciesKind::Plant { .. } => warnings.extend_from_slice(forest.grammar(field, species)?.warnings()),
                SpeciesKind::Model { .. } => drop(forest.find(field, &species.file)?),
            }
        }
        Ok(warnings)
    }
}

/// A forest's file in a folder, beside the files that it names.
pub(crate) struct ForestOnDisk<'a> {
    engine: &'a Engine,
    pub file: ForestFile,
    name: String,
}

impl<'a> ForestOnDisk<'a> {
    pub fn open(engine: &'a Engine, path: &Path) -> Result<Self, Error> {
        let (name, text) = Engine::open_file(path)?;
        let file = ForestFile::read(&name, &engine.read_text(&name, text)?, engine.limits())?;
        Ok(Self { engine, file, name })
    }

    /// The path of a file that the forest names, without the label after its `#`.
    pub fn find(&self, field: Field, file: &str) -> Result<String, Error> {
        let path = sibling(&self.name, file.split('#').next().unwrap_or_default());
        if Path::new(&path).is_file() {
            Ok(path)
        } else {
            Err(self.file.blame(field, format_args!("there is no file `{path}`")))
        }
    }

    fn check_image(&self, field: Field, file: &str) -> Result<(), Error> {
        let bytes = std::fs::read(self.find(field, file)?).map_err(|cause| cause.to_string());
        let picture = bytes.and_then(|bytes| decode(&bytes, self.engine.limits()));
        picture.map(drop).map_err(|cause| self.file.blame(field, format_args!("cannot read the image: {cause}")))
    }

    /// The grammar of a species' first variant.
    pub fn grammar(&self, field: Field, species: &Species) -> Result<Grammar, Error> {
        let blame = |why: &str| self.file.blame(field, why);
        let grammar = crate::references::open_plant(self.engine, &self.name, &species.file, blame)?;
        grammar
            .with_overrides(&species.overrides(0))
            .map_err(|cause| blame("its `steps` or `constants` do not fit").because(&cause))
    }
}
