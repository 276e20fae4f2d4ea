//! Checks a forest's file and all that it names, with no game.

use std::path::Path;

use super::plan::{Located, Plan, Species, Terrain};
use crate::engine::Engine;
use crate::grammar::{Diagnostic, Error, Grammar, sibling};
use crate::mesh::texture::file::decode;

impl Engine {
    /// Reads a `.forest.ron` file and the grammars and images that it names, and gives their warnings. Of a model or a
    /// mesh it only checks that the file is there.
    ///
    /// ```
    /// let warnings = bevy_lsystem::Engine::new().check_forest("assets/valley.forest.ron")?;
    /// assert!(warnings.is_empty());
    /// # Ok::<(), bevy_lsystem::Error>(())
    /// ```
    pub fn check_forest(&self, path: impl AsRef<Path>) -> Result<Vec<Diagnostic>, Error> {
        let (name, file) = Self::open_file(path.as_ref())?;
        let plan = Plan::read(&name, &self.read_text(&name, file)?, self.limits())?;
        let check = Check { engine: self, plan: &plan, name: &name };
        match &plan.forest.ground {
            Terrain::Flat => {}
            Terrain::Image { image, .. } => check.image("ground.image", image)?,
            Terrain::Mesh { mesh } => check.exists("ground.mesh", mesh)?,
        }
        let mut warnings = Vec::new();
        for (index, layer) in plan.forest.layers.iter().enumerate() {
            if let Some(density) = &layer.density {
                check.image(&format!("layers[{index}].density.image"), &density.image)?;
            }
            for (number, species) in layer.species.iter().enumerate() {
                let field = format!("layers[{index}].species[{number}]");
                match &species.model {
                    Some(model) => check.exists(&format!("{field}.model"), model)?,
                    None => warnings.extend_from_slice(check.plant(&format!("{field}.plant"), species)?.warnings()),
                }
            }
        }
        Ok(warnings)
    }
}

struct Check<'a> {
    engine: &'a Engine,
    plan: &'a Plan,
    name: &'a str,
}

impl Check<'_> {
    /// Without the label after its `#`.
    fn path(&self, file: &Located) -> String {
        sibling(self.name, file.text.split('#').next().unwrap_or_default())
    }

    fn blame(&self, field: &str, file: &Located, why: impl std::fmt::Display) -> Error {
        self.plan.blame(file, format!("`{field}`: {why}"))
    }

    fn exists(&self, field: &str, file: &Located) -> Result<(), Error> {
        let path = self.path(file);
        if Path::new(&path).is_file() {
            Ok(())
        } else {
            Err(self.blame(field, file, format_args!("there is no file `{path}`")))
        }
    }

    fn image(&self, field: &str, file: &Located) -> Result<(), Error> {
        self.exists(field, file)?;
        let bytes = std::fs::read(self.path(file)).map_err(|cause| cause.to_string());
        let picture = bytes.and_then(|bytes| decode(&bytes, self.engine.limits()));
        picture.map(drop).map_err(|cause| self.blame(field, file, format_args!("cannot read the image: {cause}")))
    }

    fn plant(&self, field: &str, species: &Species) -> Result<Grammar, Error> {
        let blame = |why: &str| self.blame(field, species.file(), why);
        let grammar = crate::references::open(self.engine, self.name, &species.file().text, blame)?;
        grammar
            .with_overrides(&species.overrides(0))
            .map_err(|cause| blame("its `steps` or `constants` do not fit").because(&cause))
    }
}
