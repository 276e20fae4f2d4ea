//! The materials of plants, and their images.

mod extension;
mod factory;
mod ground;
mod images;
mod imitation;
mod impostor;
mod mipmaps;

use bevy::prelude::*;

pub(crate) use extension::{CROWN, JOINT};
pub(super) use extension::{DEPTH_SHADER, FRAGMENT_SHADER, IMPOSTOR_SHADER};
pub use extension::{PlantMaterial, Sway};
pub(crate) use factory::{Drawing, MaterialFactory, Recipe, SurfaceMaterials};
pub use ground::{CanopyShade, GroundMaterial};
pub(crate) use images::{Generated, GeneratedImages, table, twig_images};
pub(super) use images::{shared_table, write_rows};
pub(crate) use impostor::{atlas, describe_impostor, quad};

use crate::plugin::Upkeep;
use crate::turtle::Part;

/// Gives a [`Plant`](crate::Plant) or a [`Forest`](crate::Forest) materials of your own, which sway like its own, and follow your
/// changes to them.
///
/// The file's colours no longer apply to such a part. Leaves and petals stay two-sided, and a
/// ready-made one keeps its shape unless your material has a texture.
#[derive(Component, Reflect, Clone, Debug, Default, PartialEq)]
#[reflect(Component, Default, Clone, Debug, PartialEq)]
#[type_path = "bevy_lsystem"]
#[non_exhaustive]
pub struct PlantMaterials {
    /// For tubes.
    pub bark: Option<Handle<StandardMaterial>>,
    /// For leaves.
    pub leaf: Option<Handle<StandardMaterial>>,
    /// For petals.
    pub petal: Option<Handle<StandardMaterial>>,
    /// For fruit.
    pub fruit: Option<Handle<StandardMaterial>>,
}

impl PlantMaterials {
    /// Sets the material of one part.
    #[must_use]
    pub fn with(mut self, part: Part, material: Handle<StandardMaterial>) -> Self {
        *[&mut self.bark, &mut self.leaf, &mut self.petal, &mut self.fruit][part as usize] = Some(material);
        self
    }

    fn of(&self, part: Part) -> Option<&Handle<StandardMaterial>> {
        [&self.bark, &self.leaf, &self.petal, &self.fruit][part as usize].as_ref()
    }
}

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
        .add_systems(PostUpdate, factory::follow_sources.in_set(Upkeep));
}
