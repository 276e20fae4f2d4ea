//! One plant of a forest, as the GPU gets it.

use bevy::math::Affine3A;
use bevy::mesh::{VertexBufferLayout, VertexFormat};
use bevy::prelude::*;
use bevy::render::render_resource::{VertexAttribute, VertexStepMode};
use bytemuck::{Pod, Zeroable};

use crate::plugin::render::look_table::LOOK_BITS;
use crate::plugin::render::looks::Looks;
use crate::plugin::render::tag::{PartTag, SLOT_BITS, TwigRole};

/// `PlantVertex` in `vertex.wgsl` has these from location 9 on.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub(crate) struct Instance {
    /// In the forest's space.
    pub(super) position: Vec3,
    /// Negative once the plant is removed.
    pub(super) scale: f32,
    rotation: [i16; 4],
    looks: Looks,
    /// A mesh's [`PartTag`] with no dither, or the bits of the time at which an impostor began to fade in.
    pub(super) slot_or_arrival: u32,
    /// What shaders take for `instance_index`. With 0, they find the forest's transform.
    mesh_index: u16,
    /// The number of its look, and above that a mesh's dither. An impostor works out its own.
    look_and_dither: i16,
}

impl Instance {
    pub fn new(place: Transform, looks: Looks) -> Self {
        Self {
            position: place.translation,
            scale: place.scale.x,
            rotation: place.rotation.to_array().map(|part| (part * f32::from(i16::MAX)).round() as i16),
            looks,
            ..Self::zeroed()
        }
    }

    pub fn layout() -> VertexBufferLayout {
        use VertexFormat::{Float32x4, Sint16x2, Snorm16x4, Uint16, Uint32, Uint32x2};
        let formats = [Float32x4, Snorm16x4, Uint32x2, Uint32, Sint16x2];
        let mut layout = VertexBufferLayout::from_vertex_formats(VertexStepMode::Instance, formats);
        // The last two numbers are read from the same place, since ANGLE on Metal converts a whole buffer at each draw
        // if an attribute starts between multiples of four bytes.
        let offset = std::mem::offset_of!(Self, mesh_index) as u64;
        layout.attributes.push(VertexAttribute { format: Uint16, offset, shader_location: formats.len() as u32 });
        layout.offset_locations_by(9)
    }

    pub(super) fn with_look_and_dither(self, look: u16, dither: i8) -> Self {
        Self { look_and_dither: look as i16 | i16::from(dither) << LOOK_BITS, ..self }
    }

    pub(super) fn with_slot(self, slot: u32, twig_role: TwigRole) -> Self {
        Self { slot_or_arrival: PartTag { has_looks: false, slot, dither: 0, twig_role }.bits(), ..self }
    }

    /// The `MeshTag` that it would have as an entity.
    pub(super) fn tag(&self) -> u32 {
        let (slot, dither) = (self.slot_or_arrival % (1 << SLOT_BITS), (self.look_and_dither >> LOOK_BITS) as i8);
        PartTag { has_looks: false, slot, dither, twig_role: TwigRole::None }.bits()
    }

    /// The same plant, where the mesh uniform of this index puts it.
    pub(super) fn at_origin_of(&self, mesh_index: u16) -> Self {
        Self { position: Vec3::ZERO, scale: 1.0, rotation: [0, 0, 0, i16::MAX], mesh_index, ..*self }
    }

    #[inline]
    pub(super) fn rotation(&self) -> Quat {
        Quat::from_array(self.rotation.map(f32::from)).normalize()
    }

    pub(super) fn age(&self) -> f32 {
        self.looks.age()
    }

    pub(super) fn affine(&self) -> Affine3A {
        Affine3A::from_scale_rotation_translation(Vec3::splat(self.scale), self.rotation(), self.position)
    }
}

#[test]
fn every_attribute_starts_at_a_multiple_of_four_bytes() {
    let layouts = [Instance::layout(), super::grass::Patch::layout(), super::pose::NodeRun::layout()];
    assert_eq!(layouts[0].array_stride, size_of::<Instance>() as u64);
    assert!(layouts.iter().flat_map(|layout| &layout.attributes).all(|attribute| attribute.offset % 4 == 0));
}
