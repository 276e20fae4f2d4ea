//! Grows the pose texture when more nodes are wanted than it holds.
//!
//! The render world asks for room, and the main world replaces the image and has each [`PlantMaterial`] prepared
//! again. A game's own material cannot be reached so, and therefore waits until the texture has its full size.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use bevy::prelude::*;
use bevy::render::render_resource::TextureUsages;

use super::texture::{FORMAT, PoseRoom};
use crate::plugin::render::material::PlantMaterial;
use crate::plugin::render::tables::shared_table;

/// Every plant's material shares it, and so do both worlds. It is public only for the signature of a trait.
#[derive(Resource, Clone)]
pub struct PoseImage {
    pub(crate) handle: Handle<Image>,
    wanted_nodes: Arc<AtomicU32>,
}

fn image_with(room: PoseRoom) -> Image {
    let mut image = shared_table(room.rows() as usize, FORMAT, TextureUsages::RENDER_ATTACHMENT);
    image.texture_descriptor.label = Some("plant_poses");
    image
}

impl PoseImage {
    pub(super) fn new(images: &mut Assets<Image>) -> Self {
        Self { handle: images.add(image_with(PoseRoom::LEAST)), wanted_nodes: default() }
    }

    pub(crate) fn ask_for(&self, nodes: u32) {
        self.wanted_nodes.fetch_max(nodes, Relaxed);
    }
}

pub(super) fn grow(
    poses: Res<PoseImage>,
    mut images: ResMut<Assets<Image>>,
    mut materials: ResMut<Assets<PlantMaterial>>,
    mut room: Local<Option<PoseRoom>>,
) {
    let (room, wanted) = (room.get_or_insert(PoseRoom::LEAST), poses.wanted_nodes.load(Relaxed));
    // It grows before it is full, and by a good step, since preparing all materials takes a while.
    let larger = PoseRoom::for_nodes(wanted.saturating_add(wanted / 3));
    if wanted.saturating_add(wanted / 8) > room.nodes() && larger != *room {
        *room = larger;
        images.insert(&poses.handle, image_with(larger)).expect("its handle is held");
        // Iterating marks each as changed.
        materials.iter_mut().for_each(drop);
    }
}
