//! What a game needs of a `.glb` besides its meshes: sockets, a collider and a name.

use std::f32::consts::TAU;

use glam::{Mat3, Quat, Vec3};
use gltf::json::Node;
use gltf::json::scene::UnitQuaternion;

use crate::mesh::Surface;
use crate::turtle::{Capsule, Part, Skeleton, Socket};

/// Blender keeps 63 bytes of a name, and we add to it.
const LONGEST_NAME: usize = 32;
/// Wood that is thinner than this share of the stoutest has no collider.
const COLLIDING_SHARE: f32 = 0.4;
const MOST_HULLS: usize = 16;
const HULL_SIDES: u32 = 8;

/// The stem of a file's name, in letters, digits and underscores.
pub(super) fn short_name(path: &std::path::Path) -> String {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let name = Vec::from_iter(stem.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty())).join("_");
    if name.is_empty() { "plant".to_owned() } else { name[..name.floor_char_boundary(LONGEST_NAME)].to_owned() }
}

/// Its Y is the turtle's heading, and its Z the turtle's up. Its parent is at `origin`.
pub(super) fn socket_node(socket: &Socket, origin: Vec3) -> Node {
    let turn = Quat::from_mat3(&Mat3::from_cols(socket.heading.cross(socket.up), socket.heading, socket.up));
    Node {
        name: Some(format!("socket_{}", socket.number)),
        translation: Some((socket.position - origin).into()),
        rotation: Some(UnitQuaternion(turn.normalize().to_array())),
        ..Node::default()
    }
}

/// Convex prisms round the trunk and the main limbs, the stoutest first.
pub(super) fn hulls(skeleton: &Skeleton) -> Vec<Surface> {
    let mut capsules = skeleton.capsules(COLLIDING_SHARE * skeleton.stoutest());
    capsules.sort_by(|a, b| b.radius.total_cmp(&a.radius));
    capsules.iter().filter_map(prism).take(MOST_HULLS).collect()
}

fn prism(&Capsule { start, end, radius }: &Capsule) -> Option<Surface> {
    let (along, mut hull) = ((end - start).try_normalize()?, Surface::empty(Part::Bark));
    let (across, up) = along.any_orthonormal_pair();
    for side in 0..HULL_SIDES {
        let (sin, cos) = libm::sincosf(TAU * side as f32 / HULL_SIDES as f32);
        let outward = across * cos + up * sin;
        hull.positions.extend([start, end].map(|centre| (centre + outward * radius).to_array()));
        hull.normals.extend([outward.to_array(); 2]);
        hull.colors.extend([[u8::MAX; 4]; 2]);
        let [this, next] = [side, (side + 1) % HULL_SIDES].map(|side| 2 * side);
        hull.indices.extend([this, next, next + 1, this, next + 1, this + 1]);
        if this > 0 && next > 0 {
            hull.indices.extend([0, next, this, 1, this + 1, next + 1]);
        }
    }
    Some(hull)
}
