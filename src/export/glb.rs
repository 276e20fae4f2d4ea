//! Binary glTF 2.0.

use std::io::{self, Write};

use glam::{Mat4, Vec3};
use serde_json::{Value, json};

use super::looks::{self, Looks, Picture};
use crate::engine::Engine;
use crate::grammar::Error;
use crate::mesh::paint::LINEAR;
use crate::mesh::texture::ALPHA_CUTOFF;
use crate::mesh::{Geometry, Surface};
use crate::sway::skin::{FRAMES, SECONDS, Skin};
use crate::turtle::{Axes, Part, Skeleton};

const UNSIGNED_BYTE: u32 = 5121;
const UNSIGNED_SHORT: u32 = 5123;
const UNSIGNED_INT: u32 = 5125;
const FLOAT: u32 = 5126;
const VERTICES: Option<u32> = Some(34962);
const INDICES: Option<u32> = Some(34963);
const CLAMP_TO_EDGE: u32 = 33071;

pub(super) struct Model<'a> {
    skeleton: &'a Skeleton,
    axes: Axes,
    geometry: Geometry,
    looks: Vec<Looks>,
    skin: Option<Skin>,
}

/// The lists of a glTF document, and its one buffer.
#[derive(Default)]
struct Document {
    lists: serde_json::Map<String, Value>,
    buffer: Vec<u8>,
}

impl Document {
    /// Gives its index.
    fn add(&mut self, list: &str, item: Value) -> usize {
        let items = self.lists.entry(list).or_insert_with(|| json!([])).as_array_mut();
        items.map_or(0, |items| {
            items.push(item);
            items.len() - 1
        })
    }

    fn view(&mut self, bytes: &[u8], target: Option<u32>) -> usize {
        let mut view = json!({ "buffer": 0, "byteOffset": self.buffer.len(), "byteLength": bytes.len() });
        target.into_iter().for_each(|target| view["target"] = target.into());
        self.buffer.extend_from_slice(bytes);
        self.buffer.resize(self.buffer.len().next_multiple_of(4), 0);
        self.add("bufferViews", view)
    }

    /// `accessor` has all but the view and the count.
    fn accessor<T: bytemuck::Pod>(&mut self, items: &[T], target: Option<u32>, mut accessor: Value) -> usize {
        accessor["bufferView"] = self.view(bytemuck::cast_slice(items), target).into();
        accessor["count"] = items.len().into();
        self.add("accessors", accessor)
    }

    fn texture(&mut self, picture: &Picture, repeats: bool) -> Value {
        let view = self.view(&picture.bytes, None);
        let source = self.add("images", json!({ "bufferView": view, "mimeType": picture.format.to_mime_type() }));
        let mut sampler = json!({ "magFilter": 9729, "minFilter": 9987 });
        if !repeats {
            (sampler["wrapS"], sampler["wrapT"]) = (CLAMP_TO_EDGE.into(), CLAMP_TO_EDGE.into());
        }
        let sampler = self.add("samplers", sampler);
        json!({ "index": self.add("textures", json!({ "source": source, "sampler": sampler })) })
    }
}

fn kind(shape: &str, component: u32) -> Value {
    json!({ "type": shape, "componentType": component })
}

fn with(mut object: Value, key: &str, value: impl Into<Value>) -> Value {
    object[key] = value.into();
    object
}

impl<'a> Model<'a> {
    pub fn new(engine: &Engine, skeleton: &'a Skeleton, wind: Option<f32>) -> Result<Self, Error> {
        let job = engine.job();
        let axes = Axes::new(&skeleton.segments, &job)
            .map_err(|stop| skeleton.grammar.explain(stop, "the mesh", "steps", ""))?;
        let geometry = crate::mesh::mesh_along(skeleton, &axes, crate::mesh::Purpose::ALONE, &job)?;
        let skin = wind.filter(|_| geometry.vertex_count() > 0).map(|speed| Skin::new(skeleton, &axes, speed));
        Ok(Self { skeleton, looks: looks::of(engine, skeleton, &geometry)?, axes, geometry, skin })
    }

    pub fn write(&self, name: &str, out: &mut impl Write) -> io::Result<()> {
        let mut document = Document::default();
        let surfaces = self.geometry.surfaces().iter().zip(&self.looks);
        let primitives: Vec<_> =
            surfaces.map(|(surface, looks)| self.primitive(surface, looks, &mut document)).collect();
        let (mut plant, mut roots) = (json!({ "name": name }), Vec::new());
        if !primitives.is_empty() {
            plant["mesh"] = document.add("meshes", json!({ "name": name, "primitives": primitives })).into();
        }
        if let Some(skin) = &self.skin {
            plant["skin"] = add_skin(skin, &mut document).into();
            roots.push(0);
        }
        roots.push(document.add("nodes", plant));
        document.add("scenes", json!({ "nodes": roots }));
        if !document.buffer.is_empty() {
            document.add("buffers", json!({ "byteLength": document.buffer.len() }));
        }
        let root = with(document.lists.into(), "asset", json!({ "version": "2.0", "generator": "bevy_lsystem" }));
        let mut text = serde_json::to_vec(&with(root, "scene", 0))?;
        text.resize(text.len().next_multiple_of(4), b' ');
        let chunks = [(b"JSON", &text), (b"BIN\0", &document.buffer)];
        let chunks = chunks.iter().filter(|(_, bytes)| !bytes.is_empty());
        let length = u32::try_from(12 + chunks.clone().map(|(_, bytes)| 8 + bytes.len()).sum::<usize>());
        let length = length.map_err(|_| io::Error::other("a .glb holds at most 4 GiB"))?;
        out.write_all(&[*b"glTF", 2_u32.to_le_bytes(), length.to_le_bytes()].concat())?;
        for (kind, bytes) in chunks {
            out.write_all(&[(bytes.len() as u32).to_le_bytes(), **kind].concat())?;
            out.write_all(bytes)?;
        }
        Ok(())
    }

    fn primitive(&self, surface: &Surface, looks: &Looks, document: &mut Document) -> Value {
        let points = || surface.positions.iter().map(|&point| Vec3::from(point));
        let [min, max] = [Vec3::min, Vec3::max].map(|pick| points().reduce(pick).unwrap_or_default().to_array());
        let bounded = with(with(kind("VEC3", FLOAT), "min", &min[..]), "max", &max[..]);
        let linear = |color: &[u8; 4]| color.map(|byte| (LINEAR[usize::from(byte)] * 65535.0 + 0.5) as u16);
        let colors: Vec<_> = surface.colors.iter().map(linear).collect();
        let mut attributes = json!({
            "POSITION": document.accessor(&surface.positions, VERTICES, bounded),
            "NORMAL": document.accessor(&surface.normals, VERTICES, kind("VEC3", FLOAT)),
            "COLOR_0": document.accessor(&colors, VERTICES, with(kind("VEC4", UNSIGNED_SHORT), "normalized", true)),
        });
        let roughness = if surface.part == Part::Bark { 0.9 } else { 0.7 };
        let mut material = json!({
            "name": looks.name,
            "doubleSided": surface.double_sided,
            "pbrMetallicRoughness": { "metallicFactor": 0.0, "roughnessFactor": roughness },
        });
        if let Some(picture) = &looks.color {
            attributes["TEXCOORD_0"] = document.accessor(&surface.uvs, VERTICES, kind("VEC2", FLOAT)).into();
            material["pbrMetallicRoughness"]["baseColorTexture"] =
                document.texture(picture, surface.part == Part::Bark);
        }
        if let Some(picture) = &looks.normals {
            let tangent = |vertex| surface.tangent(vertex, self.skeleton, &self.axes);
            let tangents: Vec<_> = (0..surface.positions.len()).map(tangent).collect();
            attributes["TANGENT"] = document.accessor(&tangents, VERTICES, kind("VEC4", FLOAT)).into();
            material["normalTexture"] = document.texture(picture, true);
        }
        if looks.is_cut {
            material = with(with(material, "alphaMode", "MASK"), "alphaCutoff", ALPHA_CUTOFF);
        }
        if let Some(skin) = &self.skin {
            let joint = |&anchor: &u32| [skin.joint_of(surface.part, anchor), 0, 0, 0];
            let joints: Vec<_> = surface.anchors.iter().map(joint).collect();
            attributes["JOINTS_0"] = document.accessor(&joints, VERTICES, kind("VEC4", UNSIGNED_BYTE)).into();
            let weights = vec![[1.0_f32, 0.0, 0.0, 0.0]; joints.len()];
            attributes["WEIGHTS_0"] = document.accessor(&weights, VERTICES, kind("VEC4", FLOAT)).into();
        }
        let indices = document.accessor(&surface.indices, INDICES, kind("SCALAR", UNSIGNED_INT));
        json!({ "attributes": attributes, "indices": indices, "material": document.add("materials", material) })
    }
}

/// The joints are the first nodes.
fn add_skin(skin: &Skin, document: &mut Document) -> usize {
    let times: Vec<_> = (0..=FRAMES).map(|frame| SECONDS * frame as f32 / FRAMES as f32).collect();
    let times = document.accessor(&times, None, with(with(kind("SCALAR", FLOAT), "min", [0.0]), "max", [SECONDS]));
    let (mut samplers, mut channels) = (Vec::new(), Vec::new());
    for (index, joint) in skin.joints.iter().enumerate() {
        let offset = joint.pivot - skin.joints[joint.parent].pivot;
        let mut node = json!({ "name": format!("joint {index}"), "translation": offset.to_array() });
        let children: Vec<_> = (1..skin.joints.len()).filter(|&child| skin.joints[child].parent == index).collect();
        if !children.is_empty() {
            node["children"] = children.into();
        }
        document.add("nodes", node);
        let turns: Vec<_> = (0..=FRAMES).map(|frame| joint.turn(frame).to_array()).collect();
        samplers.push(json!({ "input": times, "output": document.accessor(&turns, None, kind("VEC4", FLOAT)) }));
        channels.push(json!({ "sampler": index, "target": { "node": index, "path": "rotation" } }));
    }
    document.add("animations", json!({ "name": "sway", "samplers": samplers, "channels": channels }));
    let unbinding: Vec<_> =
        skin.joints.iter().map(|joint| Mat4::from_translation(-joint.pivot).to_cols_array()).collect();
    let unbinding = document.accessor(&unbinding, None, kind("MAT4", FLOAT));
    let joints: Vec<_> = (0..skin.joints.len()).collect();
    document.add("skins", json!({ "joints": joints, "skeleton": 0, "inverseBindMatrices": unbinding }))
}
