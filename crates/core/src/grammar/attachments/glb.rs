//! The scene of a `.glb` file as one mesh.
//!
//! The `gltf` crate panics on some indices that are out of range, and these files may come with a mod.

use std::collections::HashMap;
use std::sync::Arc;

use glam::{Mat4, Quat, Vec3, Vec3Swizzles, Vec4};
use serde::Deserialize;

use crate::corners::corners_of;
use crate::job::{Limit, Limits};

/// No coordinate is larger.
const FARTHEST: f32 = 1e9;
const TRIANGLE_LIST: u32 = 4;

/// In the scene's own space. The lists of its vertices' attributes are all of one length.
#[derive(Debug, Default)]
pub(crate) struct GlbMesh {
    pub positions: Vec<Vec3>,
    pub normals: Vec<Vec3>,
    pub uvs: Vec<[f32; 2]>,
    /// Each vertex's colour in linear light, times that of its material.
    pub colors: Vec<Vec3>,
    pub triangles: Vec<[u32; 3]>,
    /// The least and the greatest corner of its box.
    pub bounds: [Vec3; 2],
    pub is_cut_out: bool,
    pub is_double_sided: bool,
    pub color_texture: Option<Arc<[u8]>>,
    pub normal_map: Option<Arc<[u8]>>,
    /// A hash of its file.
    pub digest: u128,
}

macro_rules! json {
    ($($name:ident { $($field:ident: $type:ty),+ })+) => {$(
        #[derive(Default, Deserialize)]
        #[serde(default, rename_all = "camelCase")]
        struct $name { $($field: $type),+ }
    )+};
}

json! {
    Root {
        extensions_required: Vec<String>, scene: usize, scenes: Vec<Scene>, nodes: Vec<Node>, meshes: Vec<Mesh>,
        accessors: Vec<Accessor>, buffer_views: Vec<View>, materials: Vec<Material>, textures: Vec<Texture>, images: Vec<Image>
    }
    Scene { nodes: Vec<usize> }
    Node {
        mesh: Option<usize>, children: Vec<usize>, matrix: Option<[f32; 16]>, translation: [f32; 3],
        rotation: Option<[f32; 4]>, scale: Option<[f32; 3]>
    }
    Mesh { primitives: Vec<Primitive> }
    Primitive { attributes: HashMap<String, usize>, indices: Option<usize>, material: Option<usize>, mode: Option<u32> }
    Accessor { buffer_view: Option<usize>, byte_offset: usize, component_type: u32, count: usize, r#type: String, sparse: Option<serde_json::Value> }
    View { buffer: usize, byte_offset: usize, byte_length: usize, byte_stride: Option<usize> }
    Material { pbr_metallic_roughness: Colors, normal_texture: Option<TextureUse>, alpha_mode: Option<String>, double_sided: bool }
    Colors { base_color_factor: Option<[f32; 4]>, base_color_texture: Option<TextureUse> }
    TextureUse { index: usize }
    Texture { source: Option<usize> }
    Image { buffer_view: Option<usize> }
}

fn item<'a, T>(items: &'a [T], index: usize, what: &str) -> Result<&'a T, String> {
    items.get(index).ok_or_else(|| format!("it has no {what} {index}"))
}

struct File<'a> {
    root: Root,
    buffer: &'a [u8],
    limits: &'a Limits,
}

impl GlbMesh {
    /// Reads the triangles alone.
    pub fn read_shape(bytes: &[u8], limits: &Limits) -> Result<Self, String> {
        Ok(File::new(bytes, limits)?.scene()?.0)
    }

    /// Reads a mesh that grows from its origin along Y, and its pictures.
    pub fn read_organ(bytes: &[u8], limits: &Limits) -> Result<Self, String> {
        let file = File::new(bytes, limits)?;
        let (mesh, materials) = file.scene()?;
        if mesh.length() < 1e-3 * (mesh.bounds[1] - mesh.bounds[0]).max_element().max(1e-6) {
            return Err("it must grow along Y from its stalk at the origin, and has nothing above that".to_owned());
        }
        Ok(Self {
            is_cut_out: materials
                .iter()
                .flatten()
                .any(|it| it.alpha_mode.as_ref().is_some_and(|mode| mode != "OPAQUE")),
            is_double_sided: materials.iter().flatten().any(|material| material.double_sided),
            color_texture: file.shared_picture(&materials, |it| &it.pbr_metallic_roughness.base_color_texture)?,
            normal_map: file.shared_picture(&materials, |material| &material.normal_texture)?,
            digest: xxhash_rust::xxh3::xxh3_128(bytes),
            ..mesh
        })
    }

    /// How far it reaches along Y.
    pub fn length(&self) -> f32 {
        self.bounds[1].y
    }

    /// The width of a column round the Y axis that holds it, about.
    pub fn width(&self) -> f32 {
        2.0 * self.bounds[0].abs().max(self.bounds[1].abs()).xz().max_element()
    }
}

impl<'a> File<'a> {
    fn new(bytes: &'a [u8], limits: &'a Limits) -> Result<Self, String> {
        let chunk = |rest: &'a [u8]| {
            let (length, rest) = rest.split_first_chunk::<4>()?;
            rest.get(4..)?.split_at_checked(u32::from_le_bytes(*length) as usize)
        };
        if !bytes.starts_with(b"glTF") {
            return Err("it is no binary glTF file; export it as `.glb`".to_owned());
        }
        let (text, rest) = bytes.get(12..).and_then(chunk).ok_or("it is cut short")?;
        let root: Root = serde_json::from_slice(text).map_err(|error| error.to_string())?;
        if let Some(extension) = root.extensions_required.first() {
            return Err(format!("it needs the extension {extension:?}; export it without"));
        }
        Ok(Self { root, buffer: chunk(rest).map_or(&[][..], |(buffer, _)| buffer), limits })
    }

    /// With the material of each primitive.
    fn scene(&self) -> Result<(GlbMesh, Vec<Option<&Material>>), String> {
        let Root { scenes, scene, nodes, meshes, materials, .. } = &self.root;
        let mut waiting =
            Vec::from_iter(item(scenes, *scene, "scene")?.nodes.iter().map(|&node| (node, Mat4::IDENTITY)));
        let (mut all, mut used, mut is_seen) = (GlbMesh::default(), Vec::new(), vec![false; nodes.len()]);
        while let Some((index, above)) = waiting.pop() {
            let node = item(nodes, index, "node")?;
            if std::mem::replace(&mut is_seen[index], true) {
                return Err(format!("its node {index} is in the scene twice"));
            }
            let rotation = Quat::from_vec4(node.rotation.map_or(Vec4::W, Vec4::from).normalize_or(Vec4::W));
            let own = Mat4::from_scale_rotation_translation(
                node.scale.unwrap_or([1.0; 3]).into(),
                rotation,
                node.translation.into(),
            );
            let place = above * node.matrix.map_or(own, |matrix| Mat4::from_cols_array(&matrix));
            waiting.extend(node.children.iter().map(|&child| (child, place)));
            let Some(mesh) = node.mesh else { continue };
            for primitive in &item(meshes, mesh, "mesh")?.primitives {
                let material = primitive.material.map(|index| item(materials, index, "material")).transpose()?;
                self.add((primitive, material), place, &mut all)?;
                used.push(material);
                if (all.positions.len() + all.triangles.len() + used.len()) as u64 > self.limits.get(Limit::Vertices) {
                    return Err("it is past the `vertices` limit".to_owned());
                }
            }
        }
        if all.triangles.is_empty() {
            return Err("its scene has no triangles".to_owned());
        }
        all.bounds = corners_of(all.positions.iter().copied());
        Ok((all, used))
    }

    fn add(
        &self,
        (primitive, material): (&Primitive, Option<&Material>),
        place: Mat4,
        all: &mut GlbMesh,
    ) -> Result<(), String> {
        if primitive.mode.is_some_and(|mode| mode != TRIANGLE_LIST) {
            return Err("it has a mesh that is not a list of triangles".to_owned());
        }
        let attribute = |name: &str| primitive.attributes.get(name).map(|&index| self.values(index)).transpose();
        let positions = attribute("POSITION")?.ok_or("it has a mesh with no positions")?;
        let positions = Vec::from_iter(positions.iter().map(|point| place.transform_point3(point.truncate())));
        let (first, count) = (all.positions.len() as u32, positions.len());
        let indices: Vec<u32> = match primitive.indices {
            Some(index) => self.items(index, whole_number)?.into_iter().map(|[index, ..]| index).collect(),
            None => (0..count as u32).collect(),
        };
        let [normals, uvs, colors] = [attribute("NORMAL")?, attribute("TEXCOORD_0")?, attribute("COLOR_0")?];
        if indices.iter().any(|&index| index as usize >= count)
            || [&normals, &uvs, &colors].into_iter().flatten().any(|values| values.len() != count)
        {
            return Err("it has a mesh with too few vertices for its indices or its attributes".to_owned());
        } else if !positions.iter().all(|point| point.abs().cmplt(Vec3::splat(FARTHEST)).all()) {
            return Err("it has a vertex that is too far away".to_owned());
        }
        let is_mirrored = place.determinant() < 0.0;
        let triangles = indices.as_chunks().0.iter().map(|&[a, b, c]| if is_mirrored { [a, c, b] } else { [a, b, c] });
        let normals = match normals {
            Some(normals) => {
                let turn = Mat4::from_mat3(glam::Mat3::from_mat4(place).inverse().transpose());
                normals.iter().map(|normal| turn.transform_vector3(normal.truncate())).collect()
            }
            None => smooth_normals(&positions, triangles.clone()),
        };
        let factor = material.and_then(|it| it.pbr_metallic_roughness.base_color_factor).map_or(Vec4::ONE, Vec4::from);
        all.triangles.extend(triangles.map(|triangle| triangle.map(|corner| first + corner)));
        all.positions.extend(positions);
        all.normals.extend(normals.iter().map(|normal| normal.normalize_or(Vec3::Z)));
        all.uvs.extend(uvs.unwrap_or(vec![Vec4::ZERO; count]).iter().map(|uv| [uv.x, uv.y]));
        all.colors.extend(colors.unwrap_or(vec![Vec4::ONE; count]).iter().map(|color| (color * factor).truncate()));
        Ok(())
    }

    fn view(&self, index: Option<usize>) -> Result<(&View, &'a [u8]), String> {
        let view = index.map(|index| item(&self.root.buffer_views, index, "buffer view")).transpose()?;
        let view = view.filter(|view| view.buffer == 0).ok_or("it keeps some of its data in another file")?;
        let bytes = self.buffer.get(view.byte_offset..).and_then(|rest| rest.get(..view.byte_length));
        Ok((view, bytes.ok_or("it is cut short")?))
    }

    /// An accessor's items, of which `read` is given the bytes of each component.
    fn items<T: Copy + Default>(&self, index: usize, read: impl Fn(&[u8]) -> T) -> Result<Vec<[T; 4]>, String> {
        let accessor = item(&self.root.accessors, index, "accessor")?;
        let components = ["SCALAR", "VEC2", "VEC3", "VEC4"].iter().position(|name| *name == accessor.r#type);
        let size =
            [(5121, 1), (5123, 2), (5125, 4), (5126, 4)].into_iter().find(|(code, _)| *code == accessor.component_type);
        let (Some(last_component), Some((_, size)), None) = (components, size, &accessor.sparse) else {
            return Err(format!("its accessor {index} is sparse, or of a type that no plain mesh has"));
        };
        let ((view, bytes), length) = (self.view(accessor.buffer_view)?, size * (last_component + 1));
        let strides =
            bytes.get(accessor.byte_offset..).unwrap_or_default().chunks(view.byte_stride.unwrap_or(0).max(length));
        let read_item = |bytes: &[u8]| std::array::from_fn(|at| bytes.chunks(size).nth(at).map_or(T::default(), &read));
        let items: Vec<_> =
            strides.take(accessor.count).filter_map(|stride| stride.get(..length)).map(read_item).collect();
        (items.len() == accessor.count).then_some(items).ok_or_else(|| "it is cut short".to_owned())
    }

    /// Bytes and shorts stand for shares.
    fn values(&self, index: usize) -> Result<Vec<Vec4>, String> {
        let value = |bytes: &[u8]| match bytes.len() {
            4 => f32::from_bits(whole_number(bytes)),
            size => whole_number(bytes) as f32 / ((1 << (8 * size)) - 1) as f32,
        };
        let values: Vec<_> = self.items(index, value)?.into_iter().map(Vec4::from).collect();
        let are_numbers = values.iter().all(|value| value.is_finite());
        are_numbers.then_some(values).ok_or_else(|| format!("its accessor {index} has a value that is no number"))
    }

    /// The picture that all of the `materials` have for one `purpose`.
    fn shared_picture(
        &self,
        materials: &[Option<&Material>],
        purpose: fn(&Material) -> &Option<TextureUse>,
    ) -> Result<Option<Arc<[u8]>>, String> {
        let source = |material: &Option<&Material>| {
            let used = material.and_then(|material| purpose(material).as_ref());
            used.map_or(Ok(None), |used| item(&self.root.textures, used.index, "texture").map(|texture| texture.source))
        };
        let mut sources = materials.iter().map(source).collect::<Result<Vec<_>, _>>()?;
        sources.dedup();
        match sources[..] {
            [None] => Ok(None),
            [Some(image)] => Ok(Some(self.view(item(&self.root.images, image, "image")?.buffer_view)?.1.into())),
            _ => Err("its materials have different textures; put them into one atlas".to_owned()),
        }
    }
}

fn whole_number(bytes: &[u8]) -> u32 {
    bytes.iter().rev().fold(0, |number, &byte| number << 8 | u32::from(byte))
}

fn smooth_normals(positions: &[Vec3], triangles: impl Iterator<Item = [u32; 3]>) -> Vec<Vec3> {
    let mut normals = vec![Vec3::ZERO; positions.len()];
    for corners in triangles {
        let [a, b, c] = corners.map(|corner| positions[corner as usize]);
        for corner in corners {
            normals[corner as usize] += (b - a).cross(c - a);
        }
    }
    normals
}
