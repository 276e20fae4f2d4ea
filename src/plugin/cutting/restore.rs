//! Makes a piece of a forest's plant that was not cut off here: by another player, or before the game was saved.

use std::sync::Arc;

use bevy::camera::visibility::RenderLayers;
use bevy::light::{NotShadowCaster, NotShadowReceiver};
use bevy::prelude::*;
use bevy_lsystem_core::host::wind::{PlantTraits, phase_at};
use bevy_lsystem_core::host::wood::Portion;

use super::detail::order_meshes;
use super::fall::Ground;
use super::piece::Start;
use super::remains::Urgency;
use super::remesh::PoseAtCut;
use super::split::NewPiece;
use crate::plugin::forest::{ForestPlantId, ForestStates, LayerPlant, Layout, cuts_now};
use crate::plugin::growth::PlantBurn;
use crate::plugin::plant::{ForestLevels, Grown, PlantCut, PlantCuts};
use crate::plugin::render::PlantMaterials;

/// A plant of a forest, as the source of pieces.
pub(super) struct Source<'a> {
    pub forest: Entity,
    pub layout: &'a Layout,
    pub found: LayerPlant,
    /// Where it stands in the world.
    pub place: GlobalTransform,
    /// Its poses at rest that have been made, by their age. Pieces share them.
    at_rest: Vec<Arc<PoseAtCut>>,
}

/// One piece of such a plant.
pub(super) struct Restored {
    pub cut: PlantCut,
    pub portion: Portion,
    pub start: Start,
    /// Whether it is just coming off the standing plant, and so has the pose which the wind gives that.
    pub is_bent: bool,
    pub age: f32,
    /// Where it is in the world, with the scale of its plant. With none, it is where it grew.
    pub place: Option<Transform>,
}

impl<'a> Source<'a> {
    pub fn new(world: &World, forest: Entity, layout: &'a Layout, id: ForestPlantId) -> Option<Self> {
        // A piece may have been carried far from its stump.
        let found =
            layout.scatter.find_even_off_the_ground(id.to_engine()).map(|(layer, placed)| LayerPlant { layer, placed });
        let found = found.filter(|&found| layout.variant(found).shape.model.is_none())?;
        Some(Self {
            forest,
            layout,
            found,
            place: forest_place(world, forest)? * found.transform(),
            at_rest: Vec::new(),
        })
    }

    fn pose(&mut self, world: &mut World, age: f32, is_bent: bool) -> Arc<PoseAtCut> {
        if let Some(known) = self.at_rest.iter().find(|pose| pose.traits.age == age && !is_bent) {
            return known.clone();
        }
        let traits = PlantTraits::new(age, is_bent.into(), 0, phase_at(self.found.placed.position));
        let pose = Arc::new(PoseAtCut::now(world, self.place.affine(), traits));
        self.at_rest.extend((!is_bent).then(|| pose.clone()));
        pose
    }

    /// Makes an empty entity into a piece. The caller orders its meshes.
    pub fn restore(&mut self, world: &mut World, entity: Entity, piece: Restored) {
        let (variant, looks) =
            (self.layout.variant(self.found), self.layout.looks(self.found, &mut self.layout.scatter.placer()));
        let new = NewPiece {
            grown: Grown { build: variant.build.clone(), shape: variant.shape.clone() },
            cut: piece.cut,
            portion: piece.portion,
            moment: self.pose(world, piece.age, piece.is_bent),
            plant_place: piece.place.map_or(self.place, Into::into),
            origin: piece.place.map(|place| place.translation),
            has_levels: true,
            start: piece.start,
        };
        if new.insert(world, entity).is_none() {
            return;
        }
        world.entity_mut(self.forest).clone_components::<(PlantMaterials, RenderLayers, NotShadowReceiver)>(entity);
        let ground = Ground::Of(self.forest, self.place.translation().y);
        let mut piece = world.entity_mut(entity);
        piece.insert((looks, ForestLevels { reach: variant.reach }, PlantBurn(looks.burn()), ground));
        if !self.layout.layers[self.found.layer].description().shadows {
            piece.insert(NotShadowCaster);
        }
    }
}

/// Where a forest is now. Its `GlobalTransform` is not yet right in the frame in which it is spawned or moved.
pub(super) fn forest_place(world: &World, forest: Entity) -> Option<GlobalTransform> {
    let own = GlobalTransform::from(*world.get::<Transform>(forest)?);
    Some(
        world
            .get::<ChildOf>(forest)
            .and_then(|child| forest_place(world, child.parent()))
            .map_or(own, |parent| parent * own),
    )
}

/// Lets the piece of a cut fall that has come in a forest's list of edits, ahead of the message that was to make it.
pub(super) fn let_fall(
    world: &mut World,
    (forest, id): (Entity, ForestPlantId),
    cut: PlantCut,
    push: Vec3,
    piece: Entity,
) -> Option<()> {
    let layout = world.resource_mut::<ForestStates>().let_fall(forest, id, cut)?;
    let mut source = Source::new(world, forest, &layout, id)?;
    let shape = &layout.variant(source.found).shape;
    let cuts = cuts_now(&layout.scatter.changes.record(id.to_engine()), shape);
    // It has the wood that the plant had when the cut was made.
    let mut before = PlantCuts(cuts[..cuts.iter().position(|&other| other == cut)?].to_vec()).portion(shape);
    let portion = before.split_off(shape.anatomy(), before.face_at(shape.anatomy(), cut.segment as usize, cut.along)?);
    let age = source.found.placed.age;
    source.restore(
        world,
        piece,
        Restored { cut, portion, start: Start::OffPlant(push), is_bent: true, age, place: None },
    );
    order_meshes(world, piece, Urgency::NextFrame);
    Some(())
}
