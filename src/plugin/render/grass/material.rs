//! The material of a layer of grass, and the meshes that number its blades.

use bevy::asset::RenderAssetUsages;
use bevy::ecs::system::SystemParam;
use bevy::mesh::{Indices, MeshVertexBufferLayoutRef, PrimitiveTopology};
use bevy::pbr::{ExtendedMaterial, MaterialExtension, MaterialExtensionKey, MaterialExtensionPipeline};
use bevy::prelude::*;
use bevy::render::render_resource::{AsBindGroup, RenderPipelineDescriptor, ShaderType, SpecializedMeshPipelineError};
use bevy::shader::ShaderRef;
use bevy_lsystem_core::forest::Grass;
use bevy_lsystem_core::host::wind::band_of;

use super::DrawnGrass;
use super::ground::GroundTexels;
use super::layout::{GrassLayout, PATCH_BLADES};
use super::patch::Patch;
use super::trails::trail_image;
use crate::plugin::render::internals::{BevyPipeline, add_blade_textures};
use crate::plugin::render::material::fit_grass;
use crate::plugin::render::style::Style;

/// The shapes of a blade, from near to far. It has one triangle for its tip, and two for each other segment.
pub(crate) const BLADE_SEGMENTS: [u16; 3] = [3, 2, 1];

pub(crate) type GrassMaterial = ExtendedMaterial<StandardMaterial, Blades>;

#[derive(Asset, AsBindGroup, TypePath, Clone)]
#[type_path = "bevy_lsystem"]
#[bind_group_data(Style)]
pub(crate) struct Blades {
    #[uniform(204)]
    settings: BladeSettings,
    pub style: Style,
}

impl From<&Blades> for Style {
    fn from(blades: &Blades) -> Self {
        blades.style
    }
}

/// As in `blade.wgsl`. Colours are linear, and the lean is in radians.
#[derive(ShaderType, Clone, Copy)]
pub(crate) struct BladeSettings {
    color: Vec3,
    spacing: f32,
    dry_color: Vec3,
    dry_share: f32,
    /// The least and the greatest.
    pub lengths: Vec2,
    width: f32,
    lean: f32,
    top_rank: u32,
    /// The frequency band that a blade swings in.
    band: i32,
    /// 1 if the ground has the colour and the length of the blades, and otherwise 0.
    is_varied: u32,
}

const SHADER: &str = "embedded://bevy_lsystem/plugin/render/shaders/grass.wgsl";
const FRAGMENT_SHADER: &str = "embedded://bevy_lsystem/plugin/render/shaders/grass_fragment.wgsl";

impl MaterialExtension for Blades {
    fn vertex_shader() -> ShaderRef {
        SHADER.into()
    }

    fn prepass_vertex_shader() -> ShaderRef {
        SHADER.into()
    }

    fn deferred_vertex_shader() -> ShaderRef {
        SHADER.into()
    }

    fn fragment_shader() -> ShaderRef {
        FRAGMENT_SHADER.into()
    }

    fn deferred_fragment_shader() -> ShaderRef {
        FRAGMENT_SHADER.into()
    }

    fn specialize(
        _: &MaterialExtensionPipeline,
        descriptor: &mut RenderPipelineDescriptor,
        _: &MeshVertexBufferLayoutRef,
        key: MaterialExtensionKey<Self>,
    ) -> Result<(), SpecializedMeshPipelineError> {
        descriptor.vertex.buffers.push(Patch::layout());
        add_blade_textures(descriptor);
        fit_grass(descriptor, key.bind_group_data, BevyPipeline::of(descriptor, key.mesh_key));
        Ok(())
    }
}

/// A patch of blades. A position is a blade's number, how far along it the vertex is, and to which side.
fn mesh(segments: u16) -> Mesh {
    let (mut places, mut indices) = (Vec::new(), Vec::new());
    for blade in 0..PATCH_BLADES * PATCH_BLADES {
        let first = places.len() as u16;
        for along in (0..segments).map(|row| f32::from(row) / f32::from(segments)) {
            // Every shape has about the area of the triangle.
            let width = if segments == 1 { 1.0 } else { 0.8 * (1.0 - along * along) };
            places.extend([-width, width].map(|side| [blade as f32, along, side]));
        }
        places.push([blade as f32, 1.0, 0.0]);
        indices.extend((first..first + 2 * segments - 1).flat_map(|corner| [corner, corner + 1, corner + 2]));
    }
    // The rest only tell Bevy's shaders what the vertex stage hands on.
    let count = places.len();
    Mesh::new(PrimitiveTopology::TriangleList, RenderAssetUsages::RENDER_WORLD)
        .with_inserted_attribute(Mesh::ATTRIBUTE_POSITION, places)
        .with_inserted_attribute(Mesh::ATTRIBUTE_NORMAL, vec![Vec3::Y; count])
        .with_inserted_attribute(Mesh::ATTRIBUTE_UV_0, vec![Vec2::ZERO; count])
        .with_inserted_attribute(Mesh::ATTRIBUTE_COLOR, vec![Vec4::ONE; count])
        .with_inserted_indices(Indices::U16(indices))
}

pub(crate) struct GrassLook {
    pub drawn: DrawnGrass,
    pub material: Handle<GrassMaterial>,
    pub trails: Handle<Image>,
}

#[derive(SystemParam)]
pub(crate) struct GrassFactory<'w> {
    server: Res<'w, AssetServer>,
    style: Res<'w, Style>,
    materials: ResMut<'w, Assets<GrassMaterial>>,
}

impl GrassFactory<'_> {
    pub fn make(&mut self, layout: GrassLayout, grass: &Grass, images: &mut Assets<Image>) -> GrassLook {
        let linear = |srgb: [f64; 3]| Color::srgb_from_array(srgb.map(|channel| channel as f32)).to_linear().to_vec3();
        let lengths = Vec2::new(grass.length.min as f32, grass.length.max as f32);
        let texels = GroundTexels::of(grass);
        let settings = BladeSettings {
            color: linear(grass.color),
            spacing: layout.spacing,
            dry_color: linear(grass.dry_color),
            dry_share: grass.dry as f32,
            lengths,
            width: grass.width as f32,
            lean: grass.lean.to_radians() as f32,
            top_rank: layout.top_rank,
            band: band_of(2.0 * lengths.y) as i32,
            is_varied: u32::from(texels == GroundTexels::WithColorAndLength),
        };
        let (extension, trails) = (Blades { settings, style: *self.style }, images.add(trail_image()));
        let base = StandardMaterial { cull_mode: None, perceptual_roughness: 0.7, reflectance: 0.05, ..default() };
        GrassLook {
            drawn: DrawnGrass {
                layout,
                settings,
                texels,
                trails: trails.id(),
                meshes: BLADE_SEGMENTS.map(|segments| self.server.add(mesh(segments))),
            },
            material: self.materials.add(GrassMaterial { base, extension }),
            trails,
        }
    }
}
