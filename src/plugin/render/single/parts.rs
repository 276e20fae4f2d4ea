//! Poses the plants that are entities. While one is in view, its meshes' `MeshTag` names its slot.

use bevy::camera::visibility::RenderLayers;
use bevy::math::Affine3A;
use bevy::mesh::{MeshTag, VertexAttributeValues};
use bevy::platform::collections::HashMap;
use bevy::prelude::*;
use bevy::render::MainWorld;
use bevy_lsystem_core::host::wind::{PlantTraits, Texel, node_of};

use crate::plugin::growth::PlantBurn;
use crate::plugin::lod::Viewers;
use crate::plugin::look::{LookFromForest, PlantLook};
use crate::plugin::render::air::FrameAir;
use crate::plugin::render::look_table::{LookTable, PackedLook};
use crate::plugin::render::looks::Looks;
use crate::plugin::render::material::{JOINT, PlantMaterial};
use crate::plugin::render::pose::{GpuRig, PlantId, PoseList, PoseRequest, SINGLE_SLOTS};
use crate::plugin::render::tag::{PartTag, TwigRole};
use crate::plugin::scenes::SpawnedByPlugin;
use crate::plugin::wind::{Traits, WindPlace, traits_of};

/// On each mesh of a plant that is an entity.
#[derive(Component)]
#[require(MeshTag)]
pub(crate) struct PosedPart {
    pub(super) rig: GpuRig,
    level_index: usize,
    /// The entity that has its traits. The meshes of one plant and level share a pose.
    pub(super) plant: Entity,
    pub dither: i8,
    pub twig_role: TwigRole,
    pub leans_when_small: bool,
    /// The force that its bounds allow for, once they are fitted.
    pub(super) bounded_force: Option<f32>,
    pub has_fixed_bounds: bool,
}

impl PosedPart {
    pub fn new(rig: GpuRig, level_index: usize, plant: Entity) -> Self {
        Self {
            rig,
            level_index,
            plant,
            dither: 0,
            twig_role: TwigRole::None,
            leans_when_small: false,
            bounded_force: None,
            has_fixed_bounds: false,
        }
    }
}

struct VisiblePlant {
    slot: u32,
    entity: Entity,
    rig: GpuRig,
    level_index: usize,
    world_from_local: Affine3A,
    traits: PlantTraits,
    looks: Texel,
    look: Option<PackedLook>,
    pixels: f32,
    leans_when_small: bool,
}

#[derive(Resource, Default)]
pub(super) struct VisiblePlants {
    plants: Vec<VisiblePlant>,
    /// By plant and level: the slot, and whether it has been seen in this frame. A slot that stays spares
    /// Bevy from uploading the mesh's uniform again.
    slots: HashMap<(Entity, usize), (u32, bool)>,
    free_slots: Vec<u32>,
}

#[derive(Resource, Default)]
pub(super) struct ExtractedPlants(Vec<VisiblePlant>);

/// A game may put a plant's mesh and material on an entity of its own, which then sways as a plant does.
pub(super) fn adopt_copies(
    mut copies: Query<
        (Entity, &Mesh3d, &mut MeshMaterial3d<PlantMaterial>, &GlobalTransform),
        (Without<SpawnedByPlugin>, Or<(Changed<Mesh3d>, Changed<MeshMaterial3d<PlantMaterial>>)>),
    >,
    meshes: Res<Assets<Mesh>>,
    mut materials: ResMut<Assets<PlantMaterial>>,
    mut commands: Commands,
) {
    for (entity, mesh, mut handle, place) in &mut copies {
        let Some(material) = materials.get(&*handle) else { continue };
        let Some(rig) = material.extension.rig.clone() else { continue };
        let joints = meshes.get(mesh).and_then(|mesh| mesh.try_attribute(JOINT).ok());
        let Some(VertexAttributeValues::Uint32(joints)) = joints else { continue };
        let node = joints.first().map_or(0, |&index| node_of(index));
        let level_index =
            rig.levels.iter().position(|nodes| nodes.contains(&node)).filter(|_| !material.extension.key.is_impostor);
        let (level_index, image) = (level_index.unwrap_or(rig.levels.len()), material.extension.rig_image.id());
        commands
            .entity(entity)
            .try_insert(PosedPart::new(GpuRig { rig, image }, level_index, entity))
            .try_insert_if_new(WindPlace::at(place.translation()));
        if material.extension.key.is_instanced {
            let mut single = material.clone();
            single.extension.key.is_instanced = false;
            handle.0 = materials.add(single);
        }
    }
}

/// A plant with no levels has materials that cannot fade, which keeps its wood's early depth test, until a look fades it.
pub(super) fn allow_fading(
    looks: Query<&PlantLook>,
    parts: Query<(&PosedPart, &MeshMaterial3d<PlantMaterial>)>,
    mut materials: ResMut<Assets<PlantMaterial>>,
) {
    let is_faded = |look: &PlantLook| look.opacity < 1.0;
    if !looks.iter().any(is_faded) {
        return;
    }
    for (_, handle) in parts.iter().filter(|(part, _)| looks.get(part.plant).is_ok_and(is_faded)) {
        if let Some(mut material) = materials.get_mut(handle).filter(|material| !material.extension.key.fades) {
            material.extension.key.fades = true;
        }
    }
}

pub(super) fn list_visible(
    mut parts: Query<(&PosedPart, &ViewVisibility, &GlobalTransform, Option<&RenderLayers>, &mut MeshTag)>,
    plants: Query<(Traits, Option<&Looks>, Option<&PlantBurn>, (Option<&PlantLook>, Option<&LookFromForest>))>,
    viewers: Res<Viewers>,
    visible: ResMut<VisiblePlants>,
) {
    let VisiblePlants { plants: listed, slots, free_slots } = visible.into_inner();
    listed.clear();
    for (part, _, place, layers, mut tag) in parts.iter_mut().filter(|(_, visibility, ..)| visibility.get()) {
        let unused = (slots.len() + free_slots.len()) as u32 + 1;
        let new_slot = || (free_slots.pop().unwrap_or(unused), false);
        let (slot, is_listed) = slots.entry((part.plant, part.level_index)).or_insert_with(new_slot);
        let slot = if *slot < SINGLE_SLOTS { *slot } else { 0 };
        let (traits, looks, burn, (own_look, from_forest)) = plants.get(part.plant).unwrap_or_default();
        let is_sheltered = traits.0.is_some_and(|wind| wind.velocity.is_some());
        let (traits, burn) = (traits_of(traits), burn.map_or(0.0, |burn| burn.0));
        let looks = looks.copied().unwrap_or_default().with_condition(traits.age, burn).texel(is_sheltered);
        let look = own_look.or(from_forest.map(|from_forest| &from_forest.0)).map(PackedLook::of);
        let has_looks = slot > 0 && (looks != Texel::default() || look.is_some());
        tag.set_if_neq(MeshTag(PartTag { has_looks, slot, dither: part.dither, twig_role: part.twig_role }.bits()));
        if !std::mem::replace(is_listed, true) && slot > 0 {
            let header = part.rig.rig.header();
            let size = if header.diameter > 0.0 { header.diameter } else { header.size };
            listed.push(VisiblePlant {
                slot,
                entity: part.plant,
                rig: part.rig.clone(),
                level_index: part.level_index,
                world_from_local: place.affine(),
                traits,
                looks,
                look,
                pixels: size * place.scale().abs().max_element() * viewers.density_at(place.translation(), layers),
                leans_when_small: part.leans_when_small && !viewers.0.is_empty(),
            });
        }
    }
    let freed = free_slots.len();
    free_slots.extend(slots.extract_if(|_, (_, is_listed)| !std::mem::take(is_listed)).map(|(_, (slot, _))| slot));
    if free_slots.len() > freed {
        // The lowest go first, so that few rows are uploaded.
        free_slots.sort_by(|a, b| b.cmp(a));
    }
}

pub(super) fn extract(mut main_world: ResMut<MainWorld>, mut extracted: ResMut<ExtractedPlants>) {
    std::mem::swap(&mut main_world.resource_mut::<VisiblePlants>().plants, &mut extracted.0);
}

pub(super) fn pose(
    plants: Res<ExtractedPlants>,
    air: Res<FrameAir>,
    mut list: ResMut<PoseList>,
    mut table: ResMut<LookTable>,
) {
    for plant in &plants.0 {
        let request = PoseRequest {
            plant: PlantId::Entity(plant.entity),
            rig: &plant.rig,
            level_index: plant.level_index,
            world_from_local: plant.world_from_local,
            traits: plant.traits,
            pixels: plant.pixels,
            leans_when_small: plant.leans_when_small,
            is_shared: false,
        };
        list.fill(plant.slot, &request, &air.field);
        if plant.looks != Texel::default() || plant.look.is_some() {
            let slots = list.looks.len().max(plant.slot as usize + 1);
            list.looks.resize(slots, default());
            list.looks[plant.slot as usize] = plant.looks;
            list.looks[plant.slot as usize][3] = plant.look.map_or(0, |look| table.number(look).number.into());
        }
    }
}
