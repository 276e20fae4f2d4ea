//! The edges of the plant's triangles, at rest. As a mesh of lines, they need nothing special of the GPU.

use std::sync::{Arc, Weak};

use bevy::asset::RenderAssetUsages;
use bevy::mesh::{Indices, PrimitiveTopology};
use bevy::prelude::*;
use bevy_lsystem_core::host::SkeletonExt;

use super::StageEntities;
use crate::plugin::Shape;
use crate::studio::Studio;

pub(super) fn follow(
    studio: Res<Studio>,
    entities: Res<StageEntities>,
    mut meshes: ResMut<Assets<Mesh>>,
    mut drawn: Local<(Weak<Shape>, u8)>,
    mut commands: Commands,
) {
    let (level, shape) =
        (studio.view.options.level, studio.view.shape.as_ref().filter(|_| studio.view.options.is_wireframe));
    let wanted = (shape.map_or_else(Weak::new, Arc::downgrade), level);
    if drawn.0.ptr_eq(&wanted.0) && drawn.1 == level {
        return;
    }
    *drawn = wanted;
    let (mut points, mut edges) = (Vec::<[f32; 3]>::new(), Vec::new());
    let surfaces = shape.iter().flat_map(|shape| &shape.surfaces).filter(|surface| surface.part.level == level);
    for mesh in surfaces.filter_map(|surface| meshes.get(&surface.mesh)) {
        let corners: Vec<_> =
            mesh.indices().into_iter().flat_map(Indices::iter).map(|index| (points.len() + index) as u32).collect();
        edges.extend(corners.as_chunks().0.iter().flat_map(|&[a, b, c]| [a, b, b, c, c, a]));
        points.extend(
            mesh.attribute(Mesh::ATTRIBUTE_POSITION).and_then(|positions| positions.as_float3()).unwrap_or_default(),
        );
    }
    if edges.is_empty() {
        commands.entity(entities.wires).remove::<Mesh3d>();
        return;
    }
    let is_dark = shape
        .and_then(|shape| shape.skeleton.grammar())
        .is_some_and(|grammar| grammar.background().iter().sum::<f32>() < 1.2);
    let ink = if is_dark { [0.8, 0.9, 0.8, 1.0] } else { [0.01, 0.03, 0.02, 1.0] };
    let mesh = Mesh::new(PrimitiveTopology::LineList, RenderAssetUsages::default())
        .with_inserted_attribute(Mesh::ATTRIBUTE_COLOR, vec![ink; points.len()])
        .with_inserted_attribute(Mesh::ATTRIBUTE_NORMAL, vec![Vec3::Z; points.len()])
        .with_inserted_attribute(Mesh::ATTRIBUTE_POSITION, points)
        .with_inserted_indices(Indices::U32(edges));
    commands.entity(entities.wires).insert((Mesh3d(meshes.add(mesh)), Visibility::Inherited));
}
