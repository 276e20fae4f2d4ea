//! `.forest.ron` files as assets.

use std::sync::Arc;

use bevy::asset::io::Reader;
use bevy::asset::{AssetLoader, AssetPath, AsyncReadExt, LoadContext};
use bevy::math::DVec2;
use bevy::prelude::*;

use super::components::GroundSource;
use crate::forest::ground::Ground;
use crate::forest::map::{Map, decode};
use crate::forest::plan::{Located, Plan, Terrain};
use crate::grammar::Error;
use crate::job::{Limit, Limits};
use crate::plugin::LSystem;
use crate::plugin::asset::{Reading, Shared, digest, path_in};

/// A `.forest.ron` file: what grows in a [`Forest`](super::Forest), and where.
#[derive(Asset, TypePath, Clone)]
pub struct ForestPlan {
    pub(super) plan: Arc<Plan>,
    pub(super) ground: GroundSource,
    /// By layer.
    pub(super) densities: Vec<Option<Arc<Map>>>,
    /// By layer, and then by species.
    pub(super) plants: Vec<Vec<Handle<LSystem>>>,
}

impl std::fmt::Debug for ForestPlan {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("ForestPlan").field("plants", &self.plants).finish_non_exhaustive()
    }
}

#[derive(TypePath)]
pub(super) struct ForestLoader(pub Shared);

impl AssetLoader for ForestLoader {
    type Asset = ForestPlan;
    type Settings = ();
    type Error = Error;

    async fn load(&self, reader: &mut dyn Reader, _: &(), context: &mut LoadContext<'_>) -> Result<ForestPlan, Error> {
        let (root, limits) = (context.path().clone(), self.0.lock().limits);
        let name = root.path().to_string_lossy().replace('\\', "/");
        let mut bytes = Vec::new();
        let read = reader.take(limits.get(Limit::FileSize) + 1).read_to_end(&mut bytes).await;
        read.map_err(|error| Error::about_file(&name, format!("cannot read the file: {error}")))?;
        let mut seen = vec![(root.clone(), Some(digest(&bytes)))];
        let plan = match Plan::read(&name, &bytes, &limits) {
            Ok(plan) => Files { plan: Arc::new(plan), context, limits, seen: &mut seen }.gather().await,
            Err(error) => Err(error),
        };
        self.0.lock().seen.insert(root, seen);
        plan
    }

    fn extensions(&self) -> &[&str] {
        &["forest.ron"]
    }
}

/// Gets at what a plan names.
struct Files<'a, 'c> {
    plan: Arc<Plan>,
    context: &'a mut LoadContext<'c>,
    limits: Limits,
    seen: &'a mut Vec<Reading>,
}

impl Files<'_, '_> {
    async fn gather(mut self) -> Result<ForestPlan, Error> {
        let plan = self.plan.clone();
        let ground = match &plan.forest.ground {
            Terrain::Flat => GroundSource::Ready(Ground::Flat),
            Terrain::Image { image, size, heights, repeat } => {
                let map = self.map("ground.image", image, DVec2::new(size.0.0, size.1.0), *repeat).await?;
                GroundSource::Ready(Ground::Image(map, [heights.0.0, heights.1.0]))
            }
            Terrain::Mesh { mesh } => {
                let (file, label) = mesh.text.split_once('#').unzip();
                let path = self.path("ground.mesh", mesh, file.unwrap_or(&mesh.text))?;
                let path = label.into_iter().fold(path, |path, label| path.with_label(label.to_owned()));
                GroundSource::Mesh(self.context.load(path))
            }
        };
        let (mut densities, mut plants) = (Vec::new(), Vec::new());
        for (index, layer) in plan.forest.layers.iter().enumerate() {
            densities.push(match &layer.density {
                Some(own) => {
                    let (field, size) = (format!("layers[{index}].density.image"), (own.size.0.0, own.size.1.0));
                    Some(self.map(&field, &own.image, size.into(), own.repeat).await?)
                }
                None => None,
            });
            let handles = layer.species.iter().enumerate().map(|(species, own)| {
                let path = self.plant(&format!("layers[{index}].species[{species}].plant"), &own.plant)?;
                Ok(self.context.load(path))
            });
            plants.push(handles.collect::<Result<_, Error>>()?);
        }
        Ok(ForestPlan { plan, ground, densities, plants })
    }

    fn plant(&self, field: &str, value: &Located) -> Result<AssetPath<'static>, Error> {
        #[cfg(feature = "species")]
        if let Some(name) = value.text.strip_prefix("species:") {
            let all = crate::Species::ALL.iter();
            return all.clone().find(|species| species.name() == name).map(|&species| species.into()).ok_or_else(
                || {
                    let names: Vec<_> = all.map(|species| species.name()).collect();
                    self.plan.blame(value, format!("`{field}`: the ready-made species are {}", names.join(", ")))
                },
            );
        }
        let (file, label) = value.text.split_once('#').unzip();
        let path = self.path(field, value, file.unwrap_or(&value.text))?;
        Ok(label.into_iter().fold(path, |path, label| path.with_label(label.to_owned())))
    }

    fn path(&self, field: &str, value: &Located, file: &str) -> Result<AssetPath<'static>, Error> {
        path_in(&self.context.path().source().clone_owned(), &self.plan.path_of(file))
            .ok_or_else(|| self.plan.blame(value, format!("`{field}` is outside the asset source")))
    }

    async fn map(&mut self, field: &str, image: &Located, size: DVec2, repeats: bool) -> Result<Arc<Map>, Error> {
        let path = self.path(field, image, &image.text)?;
        let bytes = self.context.read_asset_bytes(path.clone()).await.map_err(|error| error.to_string());
        self.seen.push((path, bytes.as_deref().ok().map(digest)));
        match bytes.and_then(|bytes| decode(&bytes, &self.limits)) {
            Ok(picture) => Ok(Arc::new(Map::new(picture, size, repeats))),
            Err(cause) => Err(self.plan.blame(image, format!("`{field}`: cannot read the image: {cause}"))),
        }
    }
}
