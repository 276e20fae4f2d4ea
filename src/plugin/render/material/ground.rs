//! A material for the ground under a forest.

use bevy::pbr::{ExtendedMaterial, MaterialExtension};
use bevy::prelude::*;
use bevy::render::render_resource::AsBindGroup;
use bevy::shader::ShaderRef;

use crate::plugin::render::CanopyMap;

/// Bevy's standard material, in the shade of a forest. [`CanopyMap`] has an example.
pub type GroundMaterial = ExtendedMaterial<StandardMaterial, CanopyShade>;

/// Darkens a surface by a [`CanopyMap`]. It uses bindings 210 to 212.
#[derive(Asset, AsBindGroup, Reflect, Clone, Debug)]
#[type_path = "bevy_lsystem"]
pub struct CanopyShade {
    #[texture(210)]
    #[sampler(211)]
    image: Handle<Image>,
    /// WebGL2 has no smaller uniform.
    #[uniform(212)]
    size: Vec4,
}

impl CanopyShade {
    /// It follows the map from then on.
    pub fn new(map: &CanopyMap) -> Self {
        Self { image: map.image().clone(), size: Vec4::splat(map.size()) }
    }
}

const SHADER: &str = "embedded://bevy_lsystem/plugin/render/shaders/ground.wgsl";

impl MaterialExtension for CanopyShade {
    fn fragment_shader() -> ShaderRef {
        SHADER.into()
    }

    fn deferred_fragment_shader() -> ShaderRef {
        SHADER.into()
    }
}
