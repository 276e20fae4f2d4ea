//! Checks a forest's file and all that it names, with no game.

use std::path::Path;

use super::description::{LayerSpecies, SpeciesKind, Terrain, variant_overrides};
use super::file::{Entry, ForestFile};
use super::gltf::GltfOutline;
use super::maps::Maps;
use crate::engine::Engine;
use crate::engine::pictures::check_pictures;
use crate::grammar::{Diagnostic, Error, Grammar, sibling};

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
        let (file, mut maps, mut warnings) = (&forest.file, Maps::default(), Vec::new());
        let read = |entry: &Entry, name: &str| {
            forest.find(entry, name).map(|path| std::fs::read(path).map_err(|cause| cause.to_string()))
        };
        if let Terrain::Mesh(mesh) = &file.description.ground {
            let outline = GltfOutline::read(&read(&Entry::GroundMesh, mesh)?.unwrap_or_default());
            warnings.extend(file.ground_mesh_warning(&outline));
        }
        for (entry, map) in file.maps() {
            if !maps.has(map) {
                maps.add(file, (&entry, map), read(&entry, &map.image)?, self.limits())?;
            }
        }
        maps.ground(file)?;
        warnings.extend(file.map_warnings(&maps));
        for (entry, species) in file.species() {
            match species.kind {
                SpeciesKind::Plant => {
                    let grammar = forest.grammar(&entry, species)?;
                    check_pictures(self, &grammar)?;
                    warnings.extend_from_slice(grammar.warnings());
                }
                SpeciesKind::Model => drop(forest.find(&entry, &species.file)?),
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
    pub fn find(&self, entry: &Entry, file: &str) -> Result<String, Error> {
        let path = sibling(&self.name, file.split('#').next().unwrap_or_default());
        if Path::new(&path).is_file() {
            Ok(path)
        } else {
            Err(self.file.blame(entry, format_args!("there is no file `{path}`")))
        }
    }

    /// The grammar of a species' first variant.
    pub fn grammar(&self, entry: &Entry, species: &LayerSpecies) -> Result<Grammar, Error> {
        let blame = |why: &str| self.file.blame(entry, why);
        let grammar = crate::references::open_plant(self.engine, &self.name, &species.file, blame)?;
        grammar
            .with_overrides(&variant_overrides(species, 0))
            .map_err(|cause| blame("its `steps` or `constants` do not fit").because(&cause))
    }
}
