//! What the main world tells the renderer of a forest.

use std::sync::Arc;

use bevy::camera::visibility::RenderLayers;
use bevy::light::{NotShadowCaster, NotShadowReceiver};
use bevy::prelude::*;
use bevy::render::Extract;

use super::tile::Tile;
use super::variant::DrawnVariant;
use crate::plugin::lod::{PlantQuality, ViewerMask, Viewers};
use crate::plugin::render::grass::DrawnGrass;
use crate::plugin::render::look_table::{DrawnLooks, LookTable};
use crate::plugin::render::material::PlantMaterial;

/// It is replaced whenever anything in it changes.
#[derive(Component, Clone)]
#[component(clone_behavior = Ignore)]
pub(crate) struct DrawnForest(pub Arc<[DrawnLayer]>);

pub(crate) struct DrawnLayer {
    pub variants: Arc<[DrawnVariant]>,
    pub tiles: Vec<Arc<Tile>>,
    pub batches: Vec<(Entity, Batch)>,
    /// How far away its farthest plant is drawn.
    pub distance: f32,
    /// The largest scale that a plant of it has.
    pub largest_scale: f32,
    pub casts_shadows: bool,
    pub grass: Option<DrawnGrass>,
}

/// The meshes of one variant that have one material.
#[derive(Clone)]
pub(crate) struct Batch {
    pub variant: usize,
    /// Each with its index among the forest's levels, or else among the shapes of a blade of grass or of a solid twig.
    pub meshes: Arc<[(usize, AssetId<Mesh>)]>,
    pub content: BatchContent,
}

/// Which of the plants at its levels a batch draws.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum BatchContent {
    All,
    Whole,
    Fading,
    /// The solid twigs of the cards that this entity draws, for as long as it has this material.
    Twigs(Entity, AssetId<PlantMaterial>),
}

pub(crate) struct ExtractedForest {
    pub entity: Entity,
    pub layers: Arc<[DrawnLayer]>,
    pub looks: Option<DrawnLooks>,
    /// The layers and variants that show solid twigs.
    pub with_twigs: Vec<(usize, usize)>,
    pub place: GlobalTransform,
    pub is_visible: bool,
    pub casts_shadows: bool,
    pub receives_shadows: bool,
    /// Those that count for it, and which of all they are.
    pub viewers: Viewers,
    pub viewer_mask: ViewerMask,
}

#[derive(Resource, Default)]
pub(crate) struct ExtractedForests(pub Vec<ExtractedForest>);

type Appearance = (Option<&'static RenderLayers>, Has<NotShadowCaster>, Has<NotShadowReceiver>);

pub(super) fn extract(
    forests: Extract<
        Query<(Entity, &DrawnForest, Option<&DrawnLooks>, &GlobalTransform, &InheritedVisibility, Appearance)>,
    >,
    materials: Extract<Query<&MeshMaterial3d<PlantMaterial>>>,
    settings: Extract<(Res<Viewers>, Res<PlantQuality>)>,
    mut extracted: ResMut<ExtractedForests>,
) {
    let (viewers, quality) = (&settings.0, *settings.1);
    let shows_twigs = |batch: &Batch| matches!(batch.content, BatchContent::Twigs(cards, own) if materials.get(cards).is_ok_and(|it| it.id() == own));
    extracted.0.clear();
    for (entity, drawn, looks, &place, visibility, (render_layers, casts_none, receives_none)) in &forests {
        let layers = drawn.0.iter().enumerate().filter(|_| quality > PlantQuality::Low);
        let batches = layers.flat_map(|(index, layer)| layer.batches.iter().map(move |(_, batch)| (index, batch)));
        extracted.0.push(ExtractedForest {
            with_twigs: batches.filter(|(_, it)| shows_twigs(it)).map(|(layer, it)| (layer, it.variant)).collect(),
            entity,
            layers: drawn.0.clone(),
            looks: looks.cloned(),
            place,
            is_visible: visibility.get(),
            casts_shadows: !casts_none,
            receives_shadows: !receives_none,
            viewers: viewers.of_layers(render_layers),
            viewer_mask: viewers.mask(render_layers),
        });
    }
}

pub(super) fn number_looks(forests: Res<ExtractedForests>, mut table: ResMut<LookTable>) {
    table.begin(forests.0.iter().filter_map(|forest| forest.looks.as_ref()));
}
