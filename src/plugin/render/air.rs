//! Hands the air and the viewers to the GPU, in rows of a texture that `air.wgsl` reads.
//!
//! They are this frame's field, the last frame's, the viewers with what else a game sets, the gust pattern, the map
//! of the shelter, and the loads that have been cut off plants. The pose texture
//! starts with them too, so that a plant's material takes only two of WebGL2's 16 textures.

use std::sync::Arc;

use bevy::prelude::*;
use bevy::render::render_asset::RenderAssets;
use bevy::render::render_resource::{TextureFormat, TextureId, TextureUsages};
use bevy::render::renderer::RenderQueue;
use bevy::render::texture::GpuImage;
use bevy::render::{Extract, Render, RenderApp};
use bevy_lsystem_core::host::wind::{
    CutLoad, Field, MOST_CUT_LOADS, PATTERN, PATTERN_SIZE, SHELTER_SIDE, Texel, WIDTH,
};

use super::arrival::ArrivalClock;
use super::look_table::{LOOK_BITS, LookTable};
use super::steps::RenderStep;
use super::tables::{shared_table, write_rows};
use crate::plugin::lod::{FadeWidth, GrassQuality, LodSettings, MOST_VIEWERS, PlantQuality, Viewers};
use crate::plugin::look::PlantSeeThrough;
use crate::plugin::sets::{FollowChanges, LSystemSystems};
use crate::plugin::wind::WindState;

pub(super) const NOW_ROW: usize = 0;
pub(super) const BEFORE_ROW: usize = 1;
pub(super) const VIEWERS_ROW: usize = 2;
pub(super) const PATTERN_ROW: usize = 3;
pub(super) const SHELTER_ROW: usize = PATTERN_ROW + PATTERN_SIZE * PATTERN_SIZE / WIDTH;
pub(super) const CUTS_ROW: usize = SHELTER_ROW + SHELTER_SIDE * SHELTER_SIDE / WIDTH;
pub(super) const AIR_ROWS: usize = CUTS_ROW + MOST_CUT_LOADS * size_of::<CutLoad>() / size_of::<Texel>() / WIDTH;

pub(super) const MOST_SEE_THROUGH: usize = 4;
/// In the row of the viewers.
pub(super) const FIRST_SEE_THROUGH: usize = MOST_VIEWERS + 1;
/// Where the look of number 0 would be, in the same row.
pub(super) const LOOK_TABLE: usize = FIRST_SEE_THROUGH + MOST_SEE_THROUGH;
const _: () = assert!(LOOK_TABLE + (1 << LOOK_BITS) <= WIDTH);

#[repr(C)]
#[derive(Clone, Copy, Default, bytemuck::Pod, bytemuck::Zeroable)]
struct ViewersRow {
    /// Each one's position and focus. The first with a focus of 0 ends them.
    viewers: [Vec4; MOST_VIEWERS],
    arrival_clock: f32,
    fade_width: f32,
    unused: [f32; 2],
    /// Each one's position and radius. The first with a radius of 0 ends them.
    see_through: [Vec4; MOST_SEE_THROUGH],
}

/// The air alone: for grass, and for the pass that writes the pose texture.
#[derive(Resource, Clone)]
pub(crate) struct AirImage(pub(super) Handle<Image>);

/// The images that start with the air, each with the last of its textures that was given all its rows.
#[derive(Resource)]
pub(super) struct AirTargets(pub Vec<(AssetId<Image>, Option<TextureId>)>);

/// The render world's copy of what the frame is drawn with.
#[derive(Resource, Clone)]
pub(crate) struct FrameAir {
    pub field: Field,
    before: Field,
    pub viewers: Viewers,
    see_through: [Vec4; MOST_SEE_THROUGH],
    pub arrival_clock: f32,
    pub fade_width: FadeWidth,
    pub grass: GrassQuality,
}

/// Whether plants need the meshes of their falling leaves.
#[derive(Resource, Default, PartialEq)]
pub(crate) struct LeavesFall(pub bool);

pub(super) fn plugin(app: &mut App) {
    let notice = |weather: Res<WindState>, mut leaves: ResMut<LeavesFall>| {
        _ = leaves.set_if_neq(LeavesFall(weather.field.leaves_fall()))
    };
    app.init_resource::<LeavesFall>()
        .add_systems(PostUpdate, notice.before(FollowChanges).in_set(LSystemSystems::Build));
    let image = shared_table(AIR_ROWS, TextureFormat::Rgba32Uint, TextureUsages::empty());
    let image = AirImage(app.world_mut().resource_mut::<Assets<Image>>().add(image));
    app.insert_resource(image.clone());
    if let Some(render_app) = app.get_sub_app_mut(RenderApp) {
        let field = WindState::default().field;
        render_app
            .insert_resource(AirTargets(vec![(image.0.id(), None)]))
            .insert_resource(image)
            .insert_resource(FrameAir {
                before: field.clone(),
                field,
                viewers: default(),
                see_through: default(),
                arrival_clock: 0.0,
                fade_width: default(),
                grass: GrassQuality::of(default(), &default()),
            })
            .add_systems(ExtractSchedule, extract)
            .add_systems(Render, upload.in_set(RenderStep::Upload));
    }
}

fn extract(
    weather: Extract<Res<WindState>>,
    viewers: Extract<Res<Viewers>>,
    fades: Extract<(Res<ArrivalClock>, Res<FadeWidth>)>,
    quality: Extract<(Res<PlantQuality>, Res<LodSettings>)>,
    see_through: Extract<Query<(&PlantSeeThrough, &GlobalTransform)>>,
    air: ResMut<FrameAir>,
) {
    let air = air.into_inner();
    std::mem::swap(&mut air.field, &mut air.before);
    air.field = weather.field.clone();
    air.viewers.0.clone_from(&viewers.0);
    (air.arrival_clock, air.fade_width) = (fades.0.now(), *fades.1);
    air.grass = GrassQuality::of(*quality.0, &quality.1);
    let holes = see_through.iter().map(|(hole, place)| place.translation().extend(hole.radius));
    let mut holes = holes.filter(|hole| hole.w > 0.0 && hole.is_finite());
    air.see_through = std::array::from_fn(|_| holes.next().unwrap_or_default());
}

fn upload(
    air: Res<FrameAir>,
    looks: Res<LookTable>,
    mut targets: ResMut<AirTargets>,
    images: Res<RenderAssets<GpuImage>>,
    queue: Res<RenderQueue>,
    mut rows: Local<Vec<Vec4>>,
) {
    let mut viewers = ViewersRow {
        arrival_clock: air.arrival_clock,
        fade_width: air.fade_width.0,
        see_through: air.see_through,
        ..default()
    };
    viewers
        .viewers
        .iter_mut()
        .zip(&air.viewers.0)
        .for_each(|(slot, viewer)| *slot = viewer.position.extend(viewer.focus));
    rows.resize(PATTERN_ROW * WIDTH, Vec4::ZERO);
    let viewers = bytemuck::cast_slice(std::slice::from_ref(&viewers));
    for (row, texels) in [(NOW_ROW, &air.field.texels[..]), (BEFORE_ROW, &air.before.texels), (VIEWERS_ROW, viewers)] {
        rows[row * WIDTH..][..texels.len()].copy_from_slice(texels);
    }
    let table = &mut rows[VIEWERS_ROW * WIDTH + LOOK_TABLE + 1..][..looks.texels.len()];
    table.iter_mut().zip(&looks.texels).for_each(|(slot, &texel)| *slot = bytemuck::cast(texel));
    // These seldom change, and are written only then.
    let (now, before) = (&air.field, &air.before);
    let has_new_map = now.shelter_map().map(Arc::as_ptr) != before.shelter_map().map(Arc::as_ptr);
    let mut shelter = None;
    for (image, filled) in &mut targets.0 {
        let Some(GpuImage { texture, .. }) = images.get(*image) else { continue };
        let is_new = filled.replace(texture.id()) != Some(texture.id());
        if is_new {
            write_rows(&queue, texture, PATTERN_ROW, &PATTERN);
        }
        if let Some(map) = now.shelter_map().filter(|_| is_new || has_new_map) {
            write_rows(&queue, texture, SHELTER_ROW, shelter.get_or_insert_with(|| map.texels()));
        }
        if is_new || !Arc::ptr_eq(&now.cut_loads, &before.cut_loads) {
            let texels: &[Texel] = bytemuck::cast_slice(&now.cut_loads);
            (CUTS_ROW..).zip(texels.chunks(WIDTH)).for_each(|(row, texels)| write_rows(&queue, texture, row, texels));
        }
        write_rows(&queue, texture, NOW_ROW, &rows);
    }
}
