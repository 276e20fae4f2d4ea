//! What a glTF file says of its scenes and nodes. The host loads its meshes.

use serde::Deserialize;

/// The part of a glTF file that says which scene it means, and where its meshes are put.
#[derive(Default, Deserialize)]
#[serde(default)]
pub struct GltfOutline {
    /// The index of the scene that the file shows.
    pub scene: usize,
    nodes: Vec<Node>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Node {
    mesh: Option<usize>,
    children: Vec<usize>,
    matrix: Option<[f32; 16]>,
    translation: Option<[f32; 3]>,
    rotation: Option<[f32; 4]>,
    scale: Option<[f32; 3]>,
}

impl Node {
    fn has_transform(&self) -> bool {
        self.matrix.is_some_and(|matrix| matrix != glam::Mat4::IDENTITY.to_cols_array())
            || self.translation.is_some_and(|translation| translation != [0.0; 3])
            || self.rotation.is_some_and(|rotation| rotation[..3] != [0.0; 3])
            || self.scale.is_some_and(|scale| scale != [1.0; 3])
    }
}

impl GltfOutline {
    /// Reads a `.gltf` or a `.glb`. A file that cannot be read has an empty outline, and its loader says what is wrong.
    pub fn read(bytes: &[u8]) -> Self {
        // The text of a `.glb` follows a header of 20 bytes.
        let text = if bytes.starts_with(b"glTF") { bytes.get(20..).unwrap_or_default() } else { bytes };
        Self::deserialize(&mut serde_json::Deserializer::from_slice(text)).unwrap_or_default()
    }

    /// Whether any node that shows this mesh, or an ancestor of one, has a transform.
    pub(super) fn moves_mesh(&self, mesh: usize) -> bool {
        let mut is_moved: Vec<_> = self.nodes.iter().map(Node::has_transform).collect();
        let mut waiting: Vec<_> = (0..self.nodes.len()).filter(|&node| is_moved[node]).collect();
        while let Some(node) = waiting.pop() {
            for &child in &self.nodes[node].children {
                if is_moved.get(child) == Some(&false) {
                    is_moved[child] = true;
                    waiting.push(child);
                }
            }
        }
        self.nodes.iter().zip(is_moved).any(|(node, is_moved)| is_moved && node.mesh == Some(mesh))
    }
}
