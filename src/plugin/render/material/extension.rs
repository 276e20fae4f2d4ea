//! The material that makes a plant move.

use std::sync::Arc;

use bevy::ecs::system::SystemParamItem;
use bevy::ecs::system::lifetimeless::SRes;
use bevy::mesh::{MeshVertexAttribute, MeshVertexBufferLayoutRef, VertexFormat};
use bevy::pbr::{ExtendedMaterial, MaterialExtension, MaterialExtensionKey, MaterialExtensionPipeline};
use bevy::prelude::*;
use bevy::render::render_asset::RenderAssets;
use bevy::render::render_resource::binding_types::texture_2d;
use bevy::render::render_resource::*;
use bevy::render::renderer::RenderDevice;
use bevy::render::texture::GpuImage;
use bevy::shader::ShaderRef;
use bevy_lsystem_core::host::wind::Rig;

use super::base::BaseKey;
use super::pipeline::{self, SampleChoice};
use crate::plugin::render::instance::Instance;
use crate::plugin::render::internals::BevyPipeline;
use crate::plugin::render::pose::{PoseImage, PoseRoom};
use crate::plugin::render::style::Style;

/// The material of a plant's parts: Bevy's standard one, swaying.
pub type PlantMaterial = ExtendedMaterial<StandardMaterial, Sway>;

/// A vertex's place in its plant's rig.
pub(crate) const JOINT: MeshVertexAttribute =
    MeshVertexAttribute::new("Plant_Joint", 0x15F5_7E40_0001, VertexFormat::Uint32);

/// A vertex's place in its plant's crown.
pub(crate) const CROWN: MeshVertexAttribute =
    MeshVertexAttribute::new("Plant_Crown", 0x15F5_7E40_0002, VertexFormat::Snorm8x4);

/// Bends a plant's mesh in the vertex shader. It holds that plant's rig, so take it from the
/// [`PlantMaterial`] of the part that it is for. It keeps bindings 200 to 202 and locations 6 and 8, and in a
/// forest locations 9 to 15 too.
#[derive(Asset, Reflect, Clone, Debug)]
#[type_path = "bevy_lsystem"]
pub struct Sway {
    pub(crate) rig_image: Handle<Image>,
    pub(super) poses: Handle<Image>,
    #[reflect(ignore, clone)]
    pub(crate) rig: Option<Arc<Rig>>,
    #[reflect(ignore, clone)]
    pub(crate) key: SwayKey,
    /// The picture of several twigs, if each of its cards shows one cell of that.
    #[reflect(ignore, clone)]
    pub(super) twig_grid: Option<AssetId<Image>>,
}

/// What a [`Sway`] changes in its pipeline.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct SwayKey {
    /// Whether the file's colours apply. They do not to a user's own material.
    pub(super) is_tinted: bool,
    pub(crate) fades: bool,
    pub(super) is_cut_out: bool,
    pub(super) is_faceted: bool,
    pub(super) is_falling: bool,
    pub(crate) is_impostor: bool,
    pub(crate) is_instanced: bool,
    /// Whether each vertex walks the rig by itself.
    pub(super) is_unposed: bool,
    /// The number of its `Part`.
    pub(super) part: u8,
    /// Whether the red of its roughness map is its translucency.
    pub(super) has_finish: bool,
    pub(super) is_model: bool,
    /// Whether it is that of solid twigs, and whether it is that of their cards.
    pub(super) is_twig: bool,
    pub(super) has_twigs: bool,
    /// Whether a game's picture is on cards that would each show one cell of a picture of twigs.
    pub(super) shows_whole_picture: bool,
    /// Whether it is generated bark, which can be its own fine detail.
    pub(super) has_detail: bool,
    pub(crate) style: Style,
    pub(super) base: BaseKey,
    pub(super) sample_choice: SampleChoice,
}

impl From<&Sway> for SwayKey {
    fn from(sway: &Sway) -> Self {
        sway.key
    }
}

/// Those of the rig and of the pose texture.
pub(crate) const BINDINGS: [u32; 2] = [200, 201];

/// It is not derived, since it must know whether a game has extended the material: see `pose/room.rs`.
impl AsBindGroup for Sway {
    type Data = SwayKey;
    type Param = (SRes<RenderAssets<GpuImage>>, SRes<PipelineCache>, SRes<PoseImage>);

    fn label() -> &'static str {
        "Sway"
    }

    fn bind_group_data(&self) -> SwayKey {
        self.key
    }

    fn unprepared_bind_group(
        &self,
        layout: &BindGroupLayout,
        device: &RenderDevice,
        (images, pipelines, pose_image): &mut SystemParamItem<'_, '_, Self::Param>,
        _: bool,
    ) -> Result<UnpreparedBindGroup, AsBindGroupError> {
        let (rig, poses) =
            images.get(&self.rig_image).zip(images.get(&self.poses)).ok_or(AsBindGroupError::RetryNextUpdate)?;
        let unextended = || pipelines.get_bind_group_layout(&PlantMaterial::bind_group_layout_descriptor(device));
        if PoseRoom::of(poses) != PoseRoom::MOST && layout.id() != unextended().id() {
            pose_image.ask_for(PoseRoom::MOST.nodes());
            return Err(AsBindGroupError::RetryNextUpdate);
        }
        let view =
            |image: &GpuImage| OwnedBindingResource::TextureView(TextureViewDimension::D2, image.texture_view.clone());
        Ok(UnpreparedBindGroup {
            bindings: BindingResources(BINDINGS.into_iter().zip([rig, poses].map(view)).collect()),
        })
    }

    fn bind_group_layout_entries(_: &RenderDevice, _: bool) -> Vec<BindGroupLayoutEntry> {
        BINDINGS.map(|binding| texture_2d(TextureSampleType::Uint).build(binding, ShaderStages::VERTEX)).into()
    }
}

pub(crate) const VERTEX_SHADER: &str = "embedded://bevy_lsystem/plugin/render/shaders/plant.wgsl";

impl MaterialExtension for Sway {
    fn vertex_shader() -> ShaderRef {
        VERTEX_SHADER.into()
    }

    fn prepass_vertex_shader() -> ShaderRef {
        VERTEX_SHADER.into()
    }

    fn deferred_vertex_shader() -> ShaderRef {
        VERTEX_SHADER.into()
    }

    fn specialize(
        _: &MaterialExtensionPipeline,
        descriptor: &mut RenderPipelineDescriptor,
        layout: &MeshVertexBufferLayoutRef,
        key: MaterialExtensionKey<Self>,
    ) -> Result<(), SpecializedMeshPipelineError> {
        let joint = layout.0.get_layout(&[CROWN.at_shader_location(6), JOINT.at_shader_location(8)])?;
        if let Some(buffer) = descriptor.vertex.buffers.first_mut() {
            buffer.attributes.extend(joint.attributes);
        }
        descriptor.vertex.buffers.extend(key.bind_group_data.is_instanced.then(Instance::layout));
        pipeline::fit(descriptor, key.bind_group_data, BevyPipeline::of(descriptor, key.mesh_key));
        Ok(())
    }
}
