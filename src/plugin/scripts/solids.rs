//! All of a scene's boxes and tubes as one mesh, so that they cost one entity and one draw.

use bevy::prelude::*;

const TUBE_SIDES: u32 = 12;

#[derive(Default)]
pub(super) struct Solids(pub Option<Mesh>);

impl Solids {
    pub fn vertices(&self) -> usize {
        self.0.as_ref().map_or(0, Mesh::count_vertices)
    }

    pub fn add_box(&mut self, position: Vec3, rotation: Quat, size: Vec3, color: Vec3) {
        self.add(Cuboid::from_size(size).into(), position, rotation, color);
    }

    pub fn add_tube(&mut self, [start, end]: [Vec3; 2], [radius_bottom, radius_top]: [f32; 2], color: Vec3) {
        let Ok((along, height)) = Dir3::new_and_length(end - start) else { return };
        let tube = ConicalFrustum { radius_top, radius_bottom, height }.mesh().resolution(TUBE_SIDES).build();
        self.add(tube, start.midpoint(end), Quat::from_rotation_arc(Vec3::Y, *along), color);
    }

    fn add(&mut self, solid: Mesh, position: Vec3, rotation: Quat, color: Vec3) {
        let colors = vec![Color::srgb_from_array(color.into()).to_linear().to_f32_array(); solid.count_vertices()];
        let solid = solid
            .with_removed_attribute(Mesh::ATTRIBUTE_UV_0)
            .with_inserted_attribute(Mesh::ATTRIBUTE_COLOR, colors)
            .rotated_by(rotation)
            .translated_by(position);
        match &mut self.0 {
            // It fails only for meshes with other attributes.
            Some(all) => _ = all.merge(&solid),
            None => self.0 = Some(solid),
        }
    }
}
