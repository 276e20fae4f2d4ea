//! Binary glTF 2.0.

use std::io::{self, Write};

use glam::{Mat4, Vec3};
use gltf::json::animation::{Channel, Interpolation, Property, Sampler};
use gltf::json::buffer::Target;
use gltf::json::material::{
    AlphaCutoff, AlphaMode, NormalTexture, PbrBaseColorFactor, PbrMetallicRoughness, StrengthFactor,
};
use gltf::json::mesh::{Mode, Primitive, Semantic};
use gltf::json::validation::Checked::Valid;
use gltf::json::{self, Index, Material, Node};

use super::document::Document;
use super::fittings::{hulls, socket_node};
use super::levels::ExportedPlant;
use super::looks::Looks;
use crate::bake::Meshes;
use crate::engine::Engine;
use crate::grammar::Error;
use crate::job::Job;
use crate::mesh::Surface;
use crate::mesh::levels::{LevelSet, TRANSITIONS};
use crate::mesh::paint::LINEAR;
use crate::sway::skin::{FRAMES, SECONDS, Skin};
use crate::sway::weights::WindWeights;
use crate::turtle::{NONE, Part, Skeleton};

pub(super) struct Model {
    plant: ExportedPlant,
    skin: Option<Skin>,
    has_levels: bool,
}

impl Model {
    pub fn new(engine: &Engine, skeleton: Skeleton, wind: Option<f32>, has_levels: bool) -> Result<Self, Error> {
        let plant = ExportedPlant::new(engine, skeleton, Meshes::InScene(has_levels.then_some(LevelSet::Single)))?;
        let wind = wind.filter(|_| !plant.levels[0].is_empty());
        let skin = wind.map(|speed| Skin::new(&plant.baked.skeleton, &plant.baked.axes, speed));
        Ok(Self { plant, skin, has_levels })
    }

    /// Its nodes and meshes have the short `name`, and its scenes the `title`.
    pub fn write(&self, name: &str, title: &str, out: &mut impl Write) -> io::Result<()> {
        let mut document = Document::default();
        let weights = self.has_levels.then(|| WindWeights::new(&self.plant.baked.skeleton, &self.plant.baked.axes));
        let (mut materials, mut nodes) = (vec![None; self.plant.looks.len()], Vec::new());
        for (level, surfaces) in self.plant.levels.iter().enumerate() {
            let mut primitives = Vec::new();
            for (surface, index) in surfaces.iter().filter(|(surface, _)| !surface.indices.is_empty()) {
                let looks = &self.plant.looks[*index];
                let material = *materials[*index].get_or_insert_with(|| add_material(surface, looks, &mut document));
                primitives.push(self.primitive(surface, (looks, material), weights.as_ref(), &mut document));
            }
            let name = Some(if self.has_levels { format!("{name}_LOD{level}") } else { name.to_owned() });
            let mesh = add_mesh(name.clone(), primitives, &mut document);
            let least_pixels = TRANSITIONS.get(level).copied().unwrap_or(0.0);
            let extras = serde_json::value::to_raw_value(&serde_json::json!({ "least_pixels": least_pixels }))?;
            nodes.push(Node { name, mesh, extras: self.has_levels.then_some(extras), ..Node::default() });
        }
        // three.js can show a node in only one scene. The finest level comes first, so that it has the first animation.
        let finest = nodes.first().filter(|_| nodes.len() > 1).map(|finest| {
            let alone = Node { name: Some(name.to_owned()), mesh: finest.mesh, ..Node::default() };
            self.add_nodes(vec![alone], &mut document)
        });
        // Games load the first scene by its number, and it has always had every level.
        let all = self.add_nodes(nodes, &mut document);
        let all = document.scene(title, all);
        let shown = finest.map_or(all, |finest| document.scene("finest", finest));
        self.add_collider(name, &mut document);
        document.write(shown, out)
    }

    /// Adds the nodes of some meshes, with joints and sockets of their own. Gives those that have no parent.
    fn add_nodes(&self, meshes: Vec<Node>, document: &mut Document) -> Vec<Index<Node>> {
        let first_joint = document.root.nodes.len();
        let skin = self.skin.as_ref().map(|skin| add_skin(skin, document));
        let skinned = meshes.into_iter().map(|node| Node { skin: skin.filter(|_| node.mesh.is_some()), ..node });
        let mut loose = Vec::from_iter(skinned.map(|node| document.root.push(node)));
        loose.extend(skin.map(|_| Index::new(first_joint as u32)));
        for socket in self.plant.baked.skeleton.sockets() {
            let Some(skin) = self.skin.as_ref().filter(|_| socket.parent != NONE) else {
                loose.push(document.root.push(socket_node(socket, Vec3::ZERO)));
                continue;
            };
            let joint = usize::from(skin.joint_of(Part::Bark, socket.parent));
            let node = document.root.push(socket_node(socket, skin.joints[joint].pivot - skin.joints[0].pivot));
            document.root.nodes[first_joint + joint].children.get_or_insert_default().push(node);
        }
        loose
    }

    /// It has a scene to itself, so that it is not drawn.
    fn add_collider(&self, name: &str, document: &mut Document) {
        let (mut nodes, suffix) = (Vec::new(), if self.has_levels { "_LOD0" } else { "" });
        for (index, hull) in hulls(&self.plant.baked.skeleton).iter().enumerate() {
            let name = Some(format!("UCX_{name}{suffix}_{index:02}"));
            let primitive = add_primitive(hull, plain_attributes(hull, document), None, document);
            let mesh = add_mesh(name.clone(), vec![primitive], document);
            nodes.push(document.root.push(Node { name, mesh, ..Node::default() }));
        }
        if !nodes.is_empty() {
            document.scene("collider", nodes);
        }
    }

    fn primitive(
        &self,
        surface: &Surface,
        (looks, material): (&Looks, Index<Material>),
        weights: Option<&WindWeights>,
        document: &mut Document,
    ) -> Primitive {
        let (vertices, mut attributes) = (0..surface.positions.len(), plain_attributes(surface, document));
        if looks.color.is_some() || weights.is_some() {
            attributes.push((Semantic::TexCoords(0), document.attribute(&surface.uvs)));
        }
        if looks.normals.is_some()
            && let Ok(Some(tangents)) = Job::unbounded(|job| self.plant.baked.tangents(surface, job))
        {
            attributes.push((Semantic::Tangents, document.attribute(&tangents)));
        }
        if let Some(weights) = weights {
            // An impostor leans as one piece.
            let top = surface.positions.iter().map(|point| point[1]).fold(f32::MIN, f32::max);
            let leaning =
                |vertex: usize| [(surface.positions[vertex][1] / top).clamp(0.0, 1.0).max(0.0), 0.0, 0.0, 0.0];
            let of = |vertex| if surface.anchors.is_empty() { leaning(vertex) } else { weights.of(surface, vertex) };
            let (first, second): (Vec<_>, Vec<_>) =
                vertices.clone().map(of).map(|[a, b, c, d]| ([a, b], [c, d])).unzip();
            attributes.push((Semantic::TexCoords(1), document.attribute(&first)));
            attributes.push((Semantic::TexCoords(2), document.attribute(&second)));
        }
        if let Some(skin) = &self.skin {
            let joint = |vertex| {
                [surface.anchors.get(vertex).map_or(0, |&anchor| skin.joint_of(surface.part, anchor)), 0, 0, 0]
            };
            attributes.push((Semantic::Joints(0), document.attribute(&Vec::from_iter(vertices.clone().map(joint)))));
            attributes
                .push((Semantic::Weights(0), document.attribute(&vec![[1.0_f32, 0.0, 0.0, 0.0]; vertices.len()])));
        }
        add_primitive(surface, attributes, Some(material), document)
    }
}

/// Each plant's mesh is written once, and has a node wherever it stands.
#[cfg(feature = "procgen")]
pub(super) fn write_scene(scene: &super::scene::Scene, plants: &[Model], out: &mut impl Write) -> io::Result<()> {
    let (mut document, mut meshes, mut roots) = (Document::default(), Vec::new(), Vec::new());
    for model in plants {
        let mut primitives = Vec::new();
        for (surface, index) in model.plant.levels[0].iter().filter(|(surface, _)| !surface.indices.is_empty()) {
            let looks = &model.plant.looks[*index];
            primitives.push(model.primitive(
                surface,
                (looks, add_material(surface, looks, &mut document)),
                None,
                &mut document,
            ));
        }
        let file = model.plant.baked.skeleton.origin.grammar().map(|grammar| &grammar.program().sources[0].name);
        let name = file.map(|file| super::fittings::short_name(file.as_ref()));
        meshes.push((add_mesh(name.clone(), primitives, &mut document), name));
    }
    for (plant, place) in scene.places.iter().filter(|(_, place)| place.matrix3.determinant().is_normal()) {
        let ((mesh, name), (scale, rotation, position)) =
            (meshes[*plant].clone(), place.to_scale_rotation_translation());
        let rotation = Some(json::scene::UnitQuaternion(rotation.normalize().to_array()));
        roots.push(document.root.push(Node {
            name,
            mesh,
            rotation,
            scale: Some(scale.into()),
            translation: Some(position.into()),
            ..Node::default()
        }));
    }
    if let Some(solids) = Some(&scene.solids.0).filter(|solids| !solids.indices.is_empty()) {
        let (name, material) =
            (Some("solids".to_owned()), add_material(solids, &Looks::plain("solids"), &mut document));
        let primitive = add_primitive(solids, plain_attributes(solids, &mut document), Some(material), &mut document);
        let mesh = add_mesh(name.clone(), vec![primitive], &mut document);
        roots.push(document.root.push(Node { name, mesh, ..Node::default() }));
    }
    let scene = document.scene("scene", roots);
    document.write(scene, out)
}

type Attributes = Vec<(Semantic, Index<json::Accessor>)>;

/// Positions, normals and colours.
fn plain_attributes(surface: &Surface, document: &mut Document) -> Attributes {
    let points = || surface.positions.iter().map(|&point| Vec3::from(point));
    let [min, max] = [Vec3::min, Vec3::max].map(|pick| points().reduce(pick).unwrap_or_default().to_array());
    let positions = document.attribute(&surface.positions);
    document.set_bounds(positions, &min, &max);
    let linear = |color: &[u8; 4]| color.map(|byte| (LINEAR[usize::from(byte)] * 65535.0 + 0.5) as u16);
    vec![
        (Semantic::Positions, positions),
        (Semantic::Normals, document.attribute(&surface.normals)),
        (Semantic::Colors(0), document.attribute(&Vec::from_iter(surface.colors.iter().map(linear)))),
    ]
}

fn add_primitive(
    surface: &Surface,
    attributes: Attributes,
    material: Option<Index<Material>>,
    document: &mut Document,
) -> Primitive {
    Primitive {
        attributes: attributes.into_iter().map(|(semantic, accessor)| (Valid(semantic), accessor)).collect(),
        indices: Some(document.accessor(&surface.indices, Some(Target::ElementArrayBuffer))),
        material,
        mode: Valid(Mode::Triangles),
        targets: None,
        extensions: None,
        extras: None,
    }
}

/// glTF has no empty meshes.
fn add_mesh(name: Option<String>, primitives: Vec<Primitive>, document: &mut Document) -> Option<Index<json::Mesh>> {
    let mesh = json::Mesh { name, primitives, weights: None, extensions: None, extras: None };
    (!mesh.primitives.is_empty()).then(|| document.root.push(mesh))
}

fn add_material(surface: &Surface, looks: &Looks, document: &mut Document) -> Index<Material> {
    let [color, normals, roughness] = [&looks.color, &looks.normals, &looks.roughness]
        .map(|picture| picture.as_ref().map(|picture| document.texture(picture, looks.repeats)));
    let info = |index| json::texture::Info { index, tex_coord: 0, extensions: None, extras: None };
    let plain_roughness = if surface.part == Part::Bark { 0.9 } else { 0.7 };
    document.root.push(Material {
        name: Some(looks.name.clone()),
        double_sided: surface.double_sided,
        alpha_mode: Valid(if looks.cutoff.is_some() { AlphaMode::Mask } else { AlphaMode::Opaque }),
        alpha_cutoff: looks.cutoff.map(AlphaCutoff),
        pbr_metallic_roughness: PbrMetallicRoughness {
            base_color_factor: PbrBaseColorFactor(looks.factor.extend(1.0).into()),
            base_color_texture: color.map(info),
            metallic_roughness_texture: roughness.map(info),
            metallic_factor: StrengthFactor(0.0),
            roughness_factor: StrengthFactor(if roughness.is_some() { 1.0 } else { plain_roughness }),
            ..Default::default()
        },
        normal_texture: normals.map(|index| NormalTexture {
            index,
            scale: 1.0,
            tex_coord: 0,
            extensions: None,
            extras: None,
        }),
        ..Material::default()
    })
}

/// The joints are the next nodes.
fn add_skin(skin: &Skin, document: &mut Document) -> Index<json::Skin> {
    let times: Vec<_> = (0..=FRAMES).map(|frame| SECONDS * frame as f32 / FRAMES as f32).collect();
    let input = document.accessor(&times, None);
    document.set_bounds(input, &[0.0], &[SECONDS]);
    let first = document.root.nodes.len();
    let (mut joints, mut samplers, mut channels) = (Vec::new(), Vec::new(), Vec::new());
    for (index, joint) in skin.joints.iter().enumerate() {
        let children = (1..skin.joints.len()).filter(|&child| skin.joints[child].parent == index);
        let children: Vec<_> = children.map(|child| Index::new((first + child) as u32)).collect();
        let node = document.root.push(Node {
            name: Some(format!("joint {index}")),
            translation: Some((joint.pivot - skin.joints[joint.parent].pivot).to_array()),
            children: Some(children).filter(|children| !children.is_empty()),
            ..Node::default()
        });
        let turns: Vec<_> = (0..=FRAMES).map(|frame| joint.turn(frame).to_array()).collect();
        let (output, interpolation) = (document.accessor(&turns, None), Valid(Interpolation::Linear));
        let sampler =
            Index::push(&mut samplers, Sampler { input, output, interpolation, extensions: None, extras: None });
        let target = json::animation::Target { node, path: Valid(Property::Rotation), extensions: None, extras: None };
        channels.push(Channel { sampler, target, extensions: None, extras: None });
        joints.push(node);
    }
    document.root.push(json::Animation {
        name: Some("sway".to_owned()),
        samplers,
        channels,
        extensions: None,
        extras: None,
    });
    let unbinding: Vec<_> =
        skin.joints.iter().map(|joint| Mat4::from_translation(-joint.pivot).to_cols_array()).collect();
    let inverse_bind_matrices = Some(document.accessor(&unbinding, None));
    let skeleton = Some(Index::new(first as u32));
    document.root.push(json::Skin {
        joints,
        skeleton,
        inverse_bind_matrices,
        name: None,
        extensions: None,
        extras: None,
    })
}
