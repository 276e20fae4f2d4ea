//! Under `AssetMode::Processed`, packs a forest's maps into its file, as they were saved.
//!
//! Bevy's processor may compress an image for the GPU, which would move every plant.

use bevy::asset::io::{Reader, SliceReader, Writer};
use bevy::asset::processor::{AssetProcessor, Process, ProcessContext, ProcessError};
use bevy::asset::{AssetLoader, AssetPath, AsyncWriteExt, LoadContext};
use bevy::platform::collections::HashMap;
use bevy::prelude::*;
use bevy_lsystem_core::Error;
use bevy_lsystem_core::host::ErrorExt;
use bevy_lsystem_core::host::forest::ForestFile;

use super::asset::ForestPlan;
use super::named_files::read_with;
use crate::plugin::asset::{Loading, Shared, path_beside};

pub(super) fn plugin(app: &mut App) {
    let shared = app.world().resource::<Shared>().clone();
    app.register_asset_loader(PackedForestLoader(shared.clone()));
    if let Some(processor) = app.world().get_resource::<AssetProcessor>().cloned() {
        app.register_asset_loader(SourceLoader(shared));
        processor.register_processor(ForestPacker(processor.server().clone()));
        processor.set_default_processor::<ForestPacker>("forest.ron");
    }
}

/// Each part is its length in eight bytes, and then itself: the text, and each image's name and bytes.
fn pack(parts: &[Vec<u8>]) -> Vec<u8> {
    parts.iter().flat_map(|part| (part.len() as u64).to_le_bytes().into_iter().chain(part.iter().copied())).collect()
}

fn unpack(mut bytes: &[u8]) -> Option<Vec<&[u8]>> {
    let mut parts = Vec::new();
    while !bytes.is_empty() {
        let (length, rest) = bytes.split_first_chunk()?;
        let (part, rest) = rest.split_at_checked(u64::from_le_bytes(*length).try_into().ok()?)?;
        parts.push(part);
        bytes = rest;
    }
    Some(parts)
}

#[derive(Asset, TypePath)]
#[type_path = "bevy_lsystem"]
struct ForestSource {
    text: Vec<u8>,
    /// As the file names each, and where it is.
    images: Vec<(String, AssetPath<'static>)>,
}

/// Only through a loader does the processor learn which files the result depends on.
#[derive(TypePath)]
#[type_path = "bevy_lsystem"]
struct SourceLoader(Shared);

impl AssetLoader for SourceLoader {
    type Asset = ForestSource;
    type Settings = ();
    type Error = Error;

    async fn load(
        &self,
        reader: &mut dyn Reader,
        _: &(),
        context: &mut LoadContext<'_>,
    ) -> Result<ForestSource, Error> {
        let file = Loading::start(&self.0, reader, context.path()).await?.unwatched();
        // A fault is left for the load that follows, which can report it to the game.
        let forest = ForestFile::read(&file.name, &file.bytes, &file.limits).ok();
        let mut images = Vec::new();
        for name in forest.as_ref().map(image_names).unwrap_or_default() {
            if let Ok(path) = path_beside(&file.source, &file.name, &name) {
                _ = context.read_asset_bytes(path.clone()).await;
                images.push((name, path));
            }
        }
        Ok(ForestSource { text: file.bytes.clone(), images })
    }
}

fn image_names(forest: &ForestFile) -> Vec<String> {
    let mut names: Vec<_> = forest.maps().map(|(_, map)| map.image.clone()).collect();
    names.sort();
    names.dedup();
    names
}

#[derive(TypePath)]
#[type_path = "bevy_lsystem"]
struct ForestPacker(AssetServer);

impl ForestPacker {
    async fn read_unprocessed(&self, path: &AssetPath<'static>) -> Option<Vec<u8>> {
        read_with(self.0.get_source(path.source()).ok()?.reader(), path).await.ok()
    }
}

impl Process for ForestPacker {
    type Settings = ();
    type OutputLoader = PackedForestLoader;

    async fn process(&self, context: &mut ProcessContext<'_>, _: &(), writer: &mut Writer) -> Result<(), ProcessError> {
        let source = context.load_source_asset::<SourceLoader>(&()).await?;
        let ForestSource { text, images } = source.take().ok_or(ProcessError::WrongMetaType)?;
        let mut parts = vec![text];
        for (name, path) in images {
            if let Some(bytes) = self.read_unprocessed(&path).await {
                parts.extend([name.into_bytes(), bytes]);
            }
        }
        writer.write_all(&pack(&parts)).await.map_err(|error| ProcessError::AssetSaveError(error.into()))
    }
}

#[derive(TypePath)]
#[type_path = "bevy_lsystem"]
struct PackedForestLoader(Shared);

impl AssetLoader for PackedForestLoader {
    type Asset = ForestPlan;
    type Settings = ();
    type Error = Error;

    async fn load(&self, reader: &mut dyn Reader, _: &(), context: &mut LoadContext<'_>) -> Result<ForestPlan, Error> {
        let (name, mut bytes) = (context.path().to_string(), Vec::new());
        reader.read_to_end(&mut bytes).await.map_err(|error| Error::unreadable(&name, &error))?;
        let parts = unpack(&bytes).unwrap_or_default();
        let Some((text, images)) = parts.split_first() else {
            return Err(Error::about_file(
                &name,
                "the processed file is damaged; delete it, and it is made again".to_owned(),
            ));
        };
        let packed: HashMap<_, _> = images
            .as_chunks()
            .0
            .iter()
            .map(|[name, image]| (String::from_utf8_lossy(name).into_owned(), image.to_vec()))
            .collect();
        let file = Loading::start(&self.0, &mut SliceReader::new(text), context.path()).await?.unwatched();
        ForestPlan::load(file, packed, context).await
    }
}
