//! A glTF document that is being written, with its one buffer.

use std::io::{self, Write};

use gltf::json::accessor::{ComponentType, GenericComponentType, Type};
use gltf::json::buffer::{Target, View};
use gltf::json::texture::{MagFilter, MinFilter, Sampler, WrappingMode};
use gltf::json::validation::Checked::Valid;
use gltf::json::{self, Accessor, Index, Root};

use super::looks::Picture;

#[derive(Default)]
pub(super) struct Document {
    pub root: Root,
    buffer: Vec<u8>,
}

/// What an accessor can hold.
pub(super) trait Item: bytemuck::Pod {
    const KIND: (Type, ComponentType);
}

macro_rules! items {
    ($($item:ty = $shape:ident of $component:ident;)+) => {$(
        impl Item for $item {
            const KIND: (Type, ComponentType) = (Type::$shape, ComponentType::$component);
        }
    )+};
}

items! {
    u32 = Scalar of U32;
    f32 = Scalar of F32;
    [f32; 2] = Vec2 of F32;
    [f32; 3] = Vec3 of F32;
    [f32; 4] = Vec4 of F32;
    [f32; 16] = Mat4 of F32;
    [u8; 4] = Vec4 of U8;
    [u16; 4] = Vec4 of U16;
}

impl Document {
    fn view(&mut self, bytes: &[u8], target: Option<Target>) -> Index<View> {
        let offset = self.buffer.len();
        self.buffer.extend_from_slice(bytes);
        self.buffer.resize(self.buffer.len().next_multiple_of(4), 0);
        self.root.push(View {
            buffer: Index::new(0),
            byte_length: bytes.len().into(),
            byte_offset: Some(offset.into()),
            byte_stride: None,
            target: target.map(Valid),
            name: None,
            extensions: None,
            extras: None,
        })
    }

    /// Items of 16 bits are fractions.
    pub fn accessor<T: Item>(&mut self, items: &[T], target: Option<Target>) -> Index<Accessor> {
        let view = self.view(bytemuck::cast_slice(items), target);
        self.root.push(Accessor {
            buffer_view: Some(view),
            byte_offset: None,
            count: items.len().into(),
            type_: Valid(T::KIND.0),
            component_type: Valid(GenericComponentType(T::KIND.1)),
            normalized: T::KIND.1 == ComponentType::U16,
            min: None,
            max: None,
            sparse: None,
            name: None,
            extensions: None,
            extras: None,
        })
    }

    pub fn attribute<T: Item>(&mut self, items: &[T]) -> Index<Accessor> {
        self.accessor(items, Some(Target::ArrayBuffer))
    }

    pub fn set_bounds(&mut self, accessor: Index<Accessor>, min: &[f32], max: &[f32]) {
        let accessor = &mut self.root.accessors[accessor.value()];
        (accessor.min, accessor.max) = (Some(min.into()), Some(max.into()));
    }

    pub fn texture(&mut self, picture: &Picture, repeats: bool) -> Index<json::Texture> {
        let view = self.view(&picture.bytes, None);
        let mime_type = Some(json::image::MimeType(picture.format.to_mime_type().to_owned()));
        let image =
            json::Image { buffer_view: Some(view), mime_type, uri: None, name: None, extensions: None, extras: None };
        let wrap = Valid(if repeats { WrappingMode::Repeat } else { WrappingMode::ClampToEdge });
        let sampler = Sampler {
            mag_filter: Some(Valid(MagFilter::Linear)),
            min_filter: Some(Valid(MinFilter::LinearMipmapLinear)),
            wrap_s: wrap,
            wrap_t: wrap,
            ..Sampler::default()
        };
        let (source, sampler) = (self.root.push(image), Some(self.root.push(sampler)));
        self.root.push(json::Texture { source, sampler, name: None, extensions: None, extras: None })
    }

    pub fn scene(&mut self, name: &str, nodes: Vec<Index<json::Node>>) -> Index<json::Scene> {
        self.root.push(json::Scene { nodes, name: Some(name.to_owned()), extensions: None, extras: None })
    }

    pub fn write(mut self, default_scene: Index<json::Scene>, out: &mut impl Write) -> io::Result<()> {
        self.root.scene = Some(default_scene);
        self.root.asset.generator = Some("bevy_lsystem".to_owned());
        if !self.buffer.is_empty() {
            let byte_length = self.buffer.len().into();
            self.root.push(json::Buffer { byte_length, uri: None, name: None, extensions: None, extras: None });
        }
        let text = self.root.to_vec()?;
        // Each of the headers, and the text's padding.
        let length = u32::try_from(text.len() + self.buffer.len() + 32);
        let length = length.map_err(|_| io::Error::other("a .glb holds at most 4 GiB"))?;
        let header = gltf::binary::Header { magic: *b"glTF", version: 2, length };
        let bin = Some(self.buffer.into()).filter(|bytes: &std::borrow::Cow<[u8]>| !bytes.is_empty());
        gltf::Glb { header, json: text.into(), bin }.to_writer(out).map_err(|error| match error {
            gltf::Error::Io(error) => error,
            other => io::Error::other(other),
        })
    }
}
