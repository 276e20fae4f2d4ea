//! The materials of plants, and their images.
//!
//! Every part is Bevy's `StandardMaterial` with our [`Sway`] as its `extension`, which holds the plant's rig and the
//! pose texture. A worker says how a surface should look in a [`Recipe`], and the `factory` makes the material from
//! that, or from a game's own. It remembers what each was made from, and follows changes to that.

mod base;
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

pub use custom::PlantMaterials;
pub(super) use extension::BINDINGS;
pub(crate) use extension::{CROWN, JOINT};
pub use extension::{PlantMaterial, Sway};
pub(crate) use factory::{Drawing, MaterialFactory, Recipe, SurfaceMaterials};
pub use ground::{CanopyShade, GroundMaterial};
pub(crate) use images::{Generated, GeneratedImages, twig_images};
pub(crate) use impostor::{atlas, quad};
pub(super) use pipeline::{DEPTH_SHADER, FRAGMENT_SHADER, IMPOSTOR_SHADER, lighting_defs};

use crate::plugin::sets::FollowChanges;

/// Those that only a lost GPU had.
pub(crate) fn forget_images(mut commands: Commands) {
    commands.insert_resource(GeneratedImages::default());
    commands.insert_resource(mipmaps::Mipmaps::default());
}

pub(super) fn plugin(app: &mut App) {
    app.add_plugins((MaterialPlugin::<PlantMaterial>::default(), MaterialPlugin::<GroundMaterial>::default()))
        .init_resource::<GeneratedImages>()
        .init_resource::<factory::Dependents>()
        .init_resource::<mipmaps::Mipmaps>()
        .add_systems(PostUpdate, factory::follow_sources.in_set(FollowChanges))
        .add_systems(Last, base::follow_bases);
}
