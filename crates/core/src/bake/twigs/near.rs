//! Which of a plant's cards give way to solid twigs from close by, and where those go.

use std::collections::HashMap;
use std::sync::Arc;

use glam::{Vec3, Vec4};

use super::Twig;
use crate::bake::{BakedMesh, BakedPlant, Baker, GeneratedTexture, Vertices};
use crate::corners::corners_of;
use crate::engine::Engine;
use crate::grammar::Error;
use crate::mesh::crown::Shading;
use crate::mesh::paint::LINEAR;
use crate::sway::texels::{Card, Twigs};

/// A card is known by a number of so many bits.
pub const CARD_BITS: u32 = 14;
/// A card that is longer than so many pixels gives way to its twig, if it is within reach.
pub const TWIG_PIXELS: f32 = 190.0;
/// The length of a twig's mesh. Only a shader puts it in its place, so a game's rays and colliders must find next to nothing.
pub const TWIG_MESH_LENGTH: f32 = 1.0 / 4096.0;
/// The reach in lengths of a card is the first of these at which no cube of its size has more than so many cards.
const REACHES: [f32; 3] = [3.5, 2.6, 1.9];
const MOST_CARDS: usize = 110;

/// The solid twigs of one kind of organ.
pub struct NearTwigs {
    /// The index of the material of the cards that they stand in for.
    pub material: usize,
    /// In the order of their records in the rig.
    pub cards: Vec<NearCard>,
    /// The corners of a box round the cards' bases.
    pub bounds: [Vec3; 2],
    /// The mean length of a card.
    pub length: f32,
    /// No twig is drawn farther away, at a scale of 1.
    pub reach: f32,
}

/// One card that has a twig.
#[derive(Clone, Copy)]
pub struct NearCard {
    /// Where it is attached, at rest.
    pub base: Vec3,
    /// Its length.
    pub length: f32,
    /// Its index among the skeleton's organs.
    pub organ: u32,
    /// Which of the meshes it shows.
    pub mesh: usize,
}

impl GeneratedTexture {
    /// The meshes of solid twigs. Where a plant's vertex has its crown, these have the way from their card.
    pub fn twig_vertices(&self) -> impl Iterator<Item = Vertices> {
        self.maps.twigs.iter().map(|twig| Vertices {
            positions: twig.positions.iter().map(|point| point.map(|part| part * TWIG_MESH_LENGTH)).collect(),
            normals: twig.normals.clone(),
            tangents: Some(twig.tangents_by_uvs()),
            uvs: twig.uvs.clone(),
            colors: twig.colors.iter().map(|color| color.map(|byte| LINEAR[usize::from(byte)])).collect(),
            crown: twig.shading.clone(),
            joints: vec![0; twig.positions.len()],
            indices: twig.indices.clone(),
        })
    }
}

fn reach(cards: &[NearCard], length: f32) -> Option<f32> {
    REACHES.map(|lengths| lengths * length).into_iter().find(|&reach| {
        let mut counts = HashMap::<_, usize, foldhash::fast::FixedState>::default();
        cards.iter().for_each(|card| *counts.entry((card.base / reach).floor().as_ivec3()).or_default() += 1);
        reach.is_normal() && counts.values().all(|&count| count <= MOST_CARDS)
    })
}

impl Baker {
    /// Gives a plant that has its rig and its meshes the solid twigs of its commonest kind of twig.
    pub(in crate::bake) async fn add_near_twigs(&self, engine: &Engine, plant: &mut BakedPlant) -> Result<(), Error> {
        let (skeleton, settings) = (&plant.skeleton, plant.skeleton.settings());
        let has_twigs = |mesh: &&BakedMesh| {
            mesh.levels.start == 0 && settings.organ(mesh.surface.kind).is_some_and(|it| it.is_twig())
        };
        let commonest = plant.meshes.iter().filter(has_twigs).max_by_key(|mesh| mesh.surface.positions.len());
        let Some(BakedMesh { material, surface, joints, .. }) = commonest.filter(|_| settings.budget().is_none())
        else {
            return Ok(());
        };
        let meshes = settings.organ(surface.kind).map_or(1, |kind| kind.twig_grid().pow(2));
        let (mut cards, mut records, mut first) = (Vec::new(), Vec::new(), 0);
        for anchors in surface.anchors.chunk_by(|a, b| a == b) {
            let organ = &skeleton.organs[anchors[0] as usize];
            let shades =
                surface.shading.iter().skip(first).take(anchors.len()).map(|&bytes| Shading::from_bytes(bytes).0);
            let (length, mesh) = (organ.reach.length(), organ.cell(meshes));
            cards.push(NearCard { base: organ.base, length, organ: anchors[0], mesh });
            records.push(Card {
                across: organ.frame().x_axis * length,
                joint: joints[first],
                color: surface.colors[first],
                crown: Shading(shades.sum::<Vec4>() / anchors.len() as f32).bytes(),
                unused: [0; 2],
            });
            first += anchors.len();
        }
        let length = cards.iter().map(|card| card.length).sum::<f32>() / cards.len() as f32;
        let reach = reach(&cards, length).filter(|_| cards.len() <= 1 << CARD_BITS);
        let (Some(reach), Some(twig)) = (reach, Twig::of(skeleton, surface.kind)?) else { return Ok(()) };
        let draw = async { twig.solid(self, engine).await.map(Some) };
        let solid = self.texture(twig.look(true), engine, draw).await?;
        let (Some(solid), Some(rig)) = (solid, Arc::get_mut(&mut plant.rig)) else { return Ok(()) };
        rig.header_mut().twigs = Twigs { length, reach, first_card: rig.texels.len() as u32, unused: 0 };
        rig.texels.extend_from_slice(bytemuck::cast_slice(&records));
        let bounds = corners_of(cards.iter().map(|card| card.base));
        plant.near_twigs = Some(Arc::new(NearTwigs { material: *material, cards, bounds, length, reach }));
        plant.solid_twigs = Some(solid);
        Ok(())
    }
}
