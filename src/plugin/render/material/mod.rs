//! The materials of plants, and their images.
//!
//! Every part is Bevy's `StandardMaterial` with our [`Sway`] as its `extension`, which holds the plant's rig and the
//! pose texture. A worker says how a surface should look in a [`Recipe`], and the `factory` makes the material from
//! that, or from a game's own. It remembers what each was made from, and follows changes to that.

mod base;
mod blocks;
mod custom;
mod extension;
mod factory;
mod ground;
mod images;
mod imitation;
mod impostor;
mod mipmaps;
mod pipeline;

use bevy::prelude::*;
use bevy::render::renderer::{RenderAdapterInfo, RenderDevice};

pub use custom::PlantMaterials;
pub(super) use extension::{BINDINGS, VERTEX_SHADER};
pub(crate) use extension::{CROWN, JOINT};
pub use extension::{PlantMaterial, Sway};
pub(super) use factory::follow_sources;
pub(crate) use factory::{Drawing, MaterialFactory, Recipe, SurfaceMaterials};
pub use ground::{CanopyShade, GroundMaterial};
pub(crate) use images::{Generated, GeneratedImages, TextureSupport, twig_images};
pub(crate) use imitation::{ModelFinish, mean_color};
pub(crate) use impostor::{atlas, quad};
pub(super) use pipeline::{DEPTH_SHADER, FRAGMENT_SHADER, GRASS_PART, IMPOSTOR_SHADER, fit_grass};

use crate::plugin::sets::FollowChanges;

/// Starts with no images, for the first GPU or for one that replaces a lost one.
pub(crate) fn forget_images(gpu: (Option<Res<RenderDevice>>, Option<Res<RenderAdapterInfo>>), mut commands: Commands) {
    let support = gpu.0.zip(gpu.1).map(|(device, adapter)| TextureSupport::of(&device, &adapter));
    commands.insert_resource(GeneratedImages::new(support.unwrap_or_default()));
    commands.insert_resource(mipmaps::Mipmaps::default());
}

pub(super) fn plugin(app: &mut App) {
    app.add_plugins((MaterialPlugin::<PlantMaterial>::default(), MaterialPlugin::<GroundMaterial>::default()))
        .init_resource::<GeneratedImages>()
        .init_resource::<factory::Dependents>()
        .init_resource::<mipmaps::Mipmaps>()
        .add_systems(PostUpdate, follow_sources.in_set(FollowChanges))
        .add_systems(PreStartup, forget_images)
        .add_systems(Last, base::follow_bases);
}
