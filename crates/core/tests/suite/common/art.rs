//! Writes the small pictures and models that stand for an artist's files. The plugin's tests use it too.

use std::io::Cursor;

use image::{DynamicImage, ImageFormat, Rgba, RgbaImage};
use serde_json::{Value, json};

pub fn png_of(picture: impl Into<DynamicImage>) -> Vec<u8> {
    let mut bytes = Cursor::new(Vec::new());
    picture.into().write_to(&mut bytes, ImageFormat::Png).unwrap();
    bytes.into_inner()
}

pub fn png(side: u32, texel: impl Fn(u32, u32) -> [u8; 4]) -> Vec<u8> {
    png_of(RgbaImage::from_fn(side, side, |x, y| Rgba(texel(x, y))))
}

/// A binary glTF file in the making.
pub struct Glb {
    pub json: Value,
    buffer: Vec<u8>,
}

impl Glb {
    pub fn new() -> Self {
        Self { json: json!({"asset": {"version": "2.0"}, "scene": 0, "scenes": [{"nodes": []}]}), buffer: Vec::new() }
    }

    fn add(&mut self, list: &str, item: Value) -> usize {
        let items = self.json.as_object_mut().unwrap().entry(list).or_insert(json!([])).as_array_mut().unwrap();
        items.push(item);
        items.len() - 1
    }

    fn view(&mut self, bytes: &[u8]) -> usize {
        let view = json!({"buffer": 0, "byteOffset": self.buffer.len(), "byteLength": bytes.len()});
        self.buffer.extend(bytes);
        self.buffer.resize(self.buffer.len().next_multiple_of(4), 0);
        self.add("bufferViews", view)
    }

    fn accessor<const N: usize>(&mut self, rows: &[[f32; N]]) -> usize {
        let view = self.view(bytemuck::cast_slice(rows.as_flattened()));
        let bound =
            |pick: fn(f32, f32) -> f32| Vec::from_iter((0..N).map(|at| rows.iter().map(|row| row[at]).reduce(pick)));
        let (min, max, kind) = (bound(f32::min), bound(f32::max), format!("VEC{N}"));
        self.add("accessors", json!({"bufferView": view, "componentType": 5126, "count": rows.len(), "type": kind, "min": min, "max": max}))
    }

    /// A matte material for both sides, with a colour in linear light.
    pub fn material(&mut self, [red, green, blue]: [f32; 3], picture: Option<&[u8]>) -> usize {
        let mut surface = json!({"baseColorFactor": [red, green, blue, 1], "metallicFactor": 0, "roughnessFactor": 1});
        if let Some(picture) = picture {
            let view = self.view(picture);
            let source = self.add("images", json!({"bufferView": view, "mimeType": "image/png"}));
            surface["baseColorTexture"] = json!({"index": self.add("textures", json!({"source": source}))});
        }
        self.add("materials", json!({"pbrMetallicRoughness": surface, "doubleSided": true}))
    }

    /// Adds a node to the first scene, in which each three points are a triangle. Gives that node, to say more of it.
    pub fn node(&mut self, material: usize, points: &[[f32; 3]], uvs: &[[f32; 2]]) -> &mut Value {
        let mut attributes = json!({"POSITION": self.accessor(points)});
        if !uvs.is_empty() {
            attributes["TEXCOORD_0"] = self.accessor(uvs).into();
        }
        let mesh = self.add("meshes", json!({"primitives": [{"attributes": attributes, "material": material}]}));
        let node = self.add("nodes", json!({"mesh": mesh}));
        self.json["scenes"][0]["nodes"].as_array_mut().unwrap().push(node.into());
        &mut self.json["nodes"][node]
    }

    /// Two upright squares that cross, and show the texture between these edges.
    pub fn cards(&mut self, material: usize, side: f32, [left, top, right, bottom]: [f32; 4]) -> &mut Value {
        let corners = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 0.0], [1.0, 1.0], [0.0, 1.0]];
        let first = corners.map(|[u, v]| [(u - 0.5) * side, v * side, 0.0]);
        let uvs = corners.map(|[u, v]| [left + u * (right - left), bottom + v * (top - bottom)]);
        self.node(material, &[first, first.map(|[x, y, z]| [z, y, x])].concat(), &[uvs, uvs].concat())
    }

    pub fn bytes(&self) -> Vec<u8> {
        let mut json = self.json.clone();
        json["buffers"] = json!([{"byteLength": self.buffer.len()}]);
        let mut text = json.to_string().into_bytes();
        text.resize(text.len().next_multiple_of(4), b' ');
        let length = |bytes: usize| (bytes as u32).to_le_bytes();
        let chunks =
            [&length(text.len()), b"JSON", &text[..], &length(self.buffer.len()), b"BIN\0", &self.buffer].concat();
        [b"glTF", &length(2), &length(12 + chunks.len()), &chunks[..]].concat()
    }
}

/// The triangles of a ball round the origin, with so many rings.
pub fn ball(radius: f32, rings: u16) -> Vec<[f32; 3]> {
    let point = |ring: u16, step: u16| {
        let [down, round] =
            [ring, step % (2 * rings)].map(|count| std::f32::consts::PI * f32::from(count) / f32::from(rings));
        [down.sin() * round.cos(), down.cos(), down.sin() * round.sin()].map(|part| part * radius)
    };
    let corners = [(0, 0), (0, 1), (1, 1), (0, 0), (1, 1), (1, 0)];
    let cells = (0..rings).flat_map(|ring| (0..2 * rings).map(move |step| (ring, step)));
    cells.flat_map(|(ring, step)| corners.map(|(down, round)| point(ring + down, step + round))).collect()
}
