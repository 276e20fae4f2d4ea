//! The material that makes a plant move.

use bevy::mesh::{MeshVertexAttribute, MeshVertexBufferLayoutRef, VertexFormat};
use bevy::pbr::{ExtendedMaterial, MaterialExtension, MaterialExtensionKey, MaterialExtensionPipeline};
use bevy::prelude::*;
use bevy::render::render_resource::{AsBindGroup, RenderPipelineDescriptor, SpecializedMeshPipelineError};
use bevy::shader::ShaderRef;

/// The material of a plant's parts: Bevy's standard one, swaying.
pub type PlantMaterial = ExtendedMaterial<StandardMaterial, Sway>;

/// A vertex's place in its plant's rig.
pub(crate) const JOINT: MeshVertexAttribute =
    MeshVertexAttribute::new("Plant_Joint", 0x15F5_7E40_0001, VertexFormat::Uint32);

/// Bends a plant's mesh in the vertex shader. It holds that plant's rig, so take it from the
/// [`PlantMaterial`] of the part that it is for. It uses bindings 200 to 202, and location 8.
#[derive(Asset, AsBindGroup, Reflect, Clone, Debug)]
#[type_path = "bevy_lsystem"]
#[bind_group_data(SwayKey)]
pub struct Sway {
    #[texture(200, sample_type = "u_int", visibility(vertex))]
    pub(super) rig: Handle<Image>,
    #[texture(201, filterable = false, visibility(vertex))]
    pub(super) air: Handle<Image>,
    #[texture(202, filterable = false, visibility(vertex))]
    pub(super) gust_pattern: Handle<Image>,
    /// Whether the file's colours apply. They do not to a user's own material.
    pub(super) tinted: bool,
    pub(super) fades: bool,
    pub(super) is_impostor: bool,
}

/// What a [`Sway`] changes in its pipeline.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct SwayKey {
    tinted: bool,
    fades: bool,
    is_impostor: bool,
}

impl From<&Sway> for SwayKey {
    fn from(sway: &Sway) -> Self {
        Self { tinted: sway.tinted, fades: sway.fades, is_impostor: sway.is_impostor }
    }
}

const SHADER: &str = "embedded://bevy_lsystem/plugin/material/plant.wgsl";

// `specialize` has no asset server to ask for these.
pub(super) const LAYERS_SHADER: Handle<Shader> = bevy::asset::uuid_handle!("e2a8c4d7-51b6-4c09-b7f3-0a9d36e85c14");
pub(super) const DEPTH_SHADER: Handle<Shader> = bevy::asset::uuid_handle!("7c1b5e0a-93d4-4f6b-8a21-5d0e6c47b9f3");

impl MaterialExtension for Sway {
    fn vertex_shader() -> ShaderRef {
        SHADER.into()
    }

    fn prepass_vertex_shader() -> ShaderRef {
        SHADER.into()
    }

    fn deferred_vertex_shader() -> ShaderRef {
        SHADER.into()
    }

    fn specialize(
        _: &MaterialExtensionPipeline,
        descriptor: &mut RenderPipelineDescriptor,
        layout: &MeshVertexBufferLayoutRef,
        key: MaterialExtensionKey<Self>,
    ) -> Result<(), SpecializedMeshPipelineError> {
        let joint = layout.0.get_layout(&[JOINT.at_shader_location(8)])?;
        if let Some(buffer) = descriptor.vertex.buffers.first_mut() {
            buffer.attributes.extend(joint.attributes);
        }
        let SwayKey { tinted, fades, is_impostor } = key.bind_group_data;
        // Levels fade by the dither that Bevy has for its visibility ranges.
        let dither = "VISIBILITY_RANGE_DITHER";
        let [has_range, is_prepass, has_targets] = [dither, "PREPASS_PIPELINE", "PREPASS_FRAGMENT"]
            .map(|def| descriptor.vertex.shader_defs.contains(&def.into()));
        match &mut descriptor.fragment {
            Some(fragment) if fades && is_prepass && !has_targets => fragment.shader = DEPTH_SHADER,
            Some(fragment) if is_impostor && !is_prepass => fragment.shader = LAYERS_SHADER,
            _ => {}
        }
        let defs = [
            (tinted, "PLANT_TINTED"),
            (fades, "PLANT_FADES"),
            (is_impostor, "PLANT_IMPOSTOR"),
            (has_range, "PLANT_HAS_RANGE"),
            (fades && !has_range, dither),
        ];
        for (_, name) in defs.into_iter().filter(|&(is_wanted, _)| is_wanted) {
            descriptor.vertex.shader_defs.push(name.into());
            descriptor.fragment.iter_mut().for_each(|fragment| fragment.shader_defs.push(name.into()));
        }
        Ok(())
    }
}
