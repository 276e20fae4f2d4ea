//! A square of one layer's plants, in the order that they are culled and drawn in.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use bevy::math::Vec3A;
use bevy::math::bounding::{Aabb3d, BoundingVolume};
use bevy::prelude::*;

use super::variant::DrawnVariant;
use crate::plugin::render::grass::GrassGround;
use crate::plugin::render::instance::Instance;

/// The side of a block, in cells.
pub(crate) const BLOCK_CELLS: i32 = 16;
/// The most blocks along a tile's side.
pub(crate) const MOST_BLOCKS: i32 = 8;

/// What is known of some plants together, in the forest's space.
#[derive(Clone, Copy)]
pub(super) struct Extent {
    /// At rest, with their roots.
    pub bounds: Aabb3d,
    pub largest_diameter: f32,
}

impl Extent {
    fn merged(self, other: Self) -> Self {
        Self {
            bounds: self.bounds.merge(&other.bounds),
            largest_diameter: self.largest_diameter.max(other.largest_diameter),
        }
    }
}

/// What names a plant within its tile.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum PlantKey {
    /// The number of its cell.
    Cell(u16),
    /// The cell that names a planted one.
    Planted([i32; 2]),
}

impl PlantKey {
    /// `cell` is counted from the tile's corner.
    pub fn in_cell(cell: IVec2) -> Self {
        Self::Cell((cell.y * BLOCK_CELLS * MOST_BLOCKS + cell.x) as u16)
    }
}

#[derive(Clone)]
pub(crate) struct Tile {
    /// Lasts through removals.
    pub(in crate::plugin::render) id: u32,
    /// By variant, and then by block.
    pub instances: Vec<Instance>,
    /// For each instance that was not planted, the number of its cell.
    cells: Arc<[u16]>,
    /// The cells that name the planted instances, in order, each with the index of its instance.
    planted: Arc<[([i32; 2], u32)]>,
    /// Where the instances of each variant and block start.
    starts: Arc<[u32]>,
    /// In Morton order, so that the blocks in a view are few runs.
    pub(super) blocks: Arc<[Option<Extent>]>,
    pub(super) extent: Option<Extent>,
    pub(in crate::plugin::render) arrival: f32,
    /// In a layer of grass, which has no instances.
    pub(in crate::plugin::render) ground: Option<Arc<GrassGround>>,
}

pub(crate) struct TileBuilder<'a> {
    variants: &'a [DrawnVariant],
    /// Each with its place among the starts, and its key.
    plants: Vec<(u32, PlantKey, Instance)>,
    blocks: Vec<Option<Extent>>,
}

impl<'a> TileBuilder<'a> {
    /// `side` is in cells, and a power of two times [`BLOCK_CELLS`].
    pub fn new(variants: &'a [DrawnVariant], side: i32) -> Self {
        Self { variants, plants: Vec::new(), blocks: vec![None; (side / BLOCK_CELLS).pow(2) as usize] }
    }

    /// `cell` is counted from the tile's corner.
    pub fn add(&mut self, (cell, key): (IVec2, PlantKey), variant: usize, instance: Instance) {
        let spread = |bits: i32| bits & 1 | (bits & 2) << 1 | (bits & 4) << 2;
        let block = (spread(cell.x / BLOCK_CELLS) | spread(cell.y / BLOCK_CELLS) << 1) as usize;
        let header = self.variants[variant].rig.rig.header();
        let cylinder = Cylinder::of(&instance, &self.variants[variant]);
        let half_size = cylinder.axis.abs() * cylinder.half_height
            + cylinder.radius * (1.0 - cylinder.axis * cylinder.axis).map(|square| square.max(0.0).sqrt());
        let bounds = Aabb3d::new(cylinder.centre, half_size).merge(&Aabb3d::new(instance.position, Vec3A::ZERO));
        let extent = Extent { bounds, largest_diameter: header.diameter * instance.scale };
        self.blocks[block] = Some(self.blocks[block].map_or(extent, |before| before.merged(extent)));
        self.plants.push(((variant * self.blocks.len() + block) as u32, key, instance));
    }

    pub fn build(mut self) -> Tile {
        static NEXT_ID: AtomicU32 = AtomicU32::new(0);
        self.plants.sort_by_key(|plant| plant.0);
        let groups = 0..=(self.variants.len() * self.blocks.len()) as u32;
        let keys = || self.plants.iter().map(|plant| plant.1);
        let planted = keys()
            .zip(0..)
            .filter_map(|(key, index)| if let PlantKey::Planted(cell) = key { Some((cell, index)) } else { None });
        let mut planted: Vec<_> = planted.collect();
        planted.sort_unstable();
        Tile {
            id: NEXT_ID.fetch_add(1, Ordering::Relaxed),
            instances: self.plants.iter().map(|plant| plant.2).collect(),
            cells: keys().map(|key| if let PlantKey::Cell(cell) = key { cell } else { u16::MAX }).collect(),
            planted: planted.into(),
            starts: groups.map(|group| self.plants.partition_point(|plant| plant.0 < group) as u32).collect(),
            extent: self.blocks.iter().flatten().copied().reduce(Extent::merged),
            blocks: self.blocks.into(),
            arrival: 0.0,
            ground: None,
        }
    }
}

impl Tile {
    pub fn of_grass(ground: Option<GrassGround>) -> Self {
        Self { ground: ground.map(Arc::new), ..TileBuilder::new(&[], BLOCK_CELLS).build() }
    }

    /// The middle of each plant's crown, with the crown's radius and the plant's height.
    pub fn crowns<'a>(&'a self, variants: &'a [DrawnVariant]) -> impl Iterator<Item = (Vec3, f32, f32)> + 'a {
        variants.iter().enumerate().flat_map(move |(index, variant)| {
            let plants = self.instances[self.range(index, 0..self.blocks.len())].iter();
            let frame = &variant.rig.rig.header().impostor;
            plants.filter(|plant| plant.scale > 0.0).map(move |plant| {
                let scale = plant.scale * plant.age();
                (
                    plant.position + plant.rotation() * frame.centre * scale,
                    frame.radius * scale,
                    (frame.centre.y + frame.half_height) * scale,
                )
            })
        })
    }

    /// The instances of one variant in a run of blocks.
    #[inline]
    pub fn range(&self, variant: usize, blocks: Range<usize>) -> Range<usize> {
        let first = variant * self.blocks.len();
        self.starts[first + blocks.start] as usize..self.starts[first + blocks.end] as usize
    }

    /// Has its plants fade in from this reading of the [`ArrivalClock`](super::ArrivalClock).
    pub fn arrive(&mut self, arrival: f32) {
        self.arrival = arrival;
        self.instances.iter_mut().for_each(|instance| instance.slot_or_arrival = arrival.to_bits());
    }

    /// The cells that name its planted plants.
    pub fn planted(&self) -> impl Iterator<Item = [i32; 2]> {
        self.planted.iter().map(|(cell, _)| *cell)
    }

    pub fn id(&self) -> u32 {
        self.id
    }

    /// The index of each instance that has a key in `wanted`, with that key's value.
    pub fn find<'a, T: Copy>(&'a self, wanted: &'a BTreeMap<PlantKey, T>) -> impl Iterator<Item = (usize, T)> + 'a {
        let has_cells = matches!(wanted.first_key_value(), Some((PlantKey::Cell(_), _)));
        let cells = if has_cells { &self.cells[..] } else { &[] }.iter().enumerate();
        let planted = wanted.iter().filter_map(|(key, &value)| {
            let found = self.planted.binary_search_by_key(key, |(cell, _)| PlantKey::Planted(*cell)).ok()?;
            Some((self.planted[found].1 as usize, value))
        });
        cells.filter_map(|(index, &cell)| Some((index, *wanted.get(&PlantKey::Cell(cell))?))).chain(planted)
    }

    /// Hides the plants whose keys have `true`, and shows those whose keys have `false`.
    pub fn set_hidden(&mut self, keys: &BTreeMap<PlantKey, bool>) {
        for (index, is_hidden) in Vec::from_iter(self.find(keys)) {
            let scale = &mut self.instances[index].scale;
            *scale = scale.copysign(if is_hidden { -1.0 } else { 1.0 });
        }
    }

    pub fn len(&self) -> usize {
        self.instances.len()
    }

    /// How many plants are within their reach of some eye.
    pub fn count_near(&self, variants: &[DrawnVariant], eyes: &[Vec3]) -> usize {
        let count = |(index, variant): (usize, &DrawnVariant)| {
            let is_near =
                |plant: &&Instance| eyes.iter().any(|eye| eye.distance(plant.position) < variant.reach * plant.scale);
            self.instances[self.range(index, 0..self.blocks.len())].iter().filter(is_near).count()
        };
        variants.iter().enumerate().map(count).sum()
    }
}

/// Holds one plant at rest.
pub(super) struct Cylinder {
    pub centre: Vec3A,
    pub axis: Vec3A,
    pub radius: f32,
    pub half_height: f32,
}

impl Cylinder {
    /// How far from its root any part of a plant of this variant is at rest, at a scale of 1.
    pub fn reach_from_root(variant: &DrawnVariant) -> f32 {
        let frame = &variant.rig.rig.header().impostor;
        (frame.centre.xz().length() + frame.radius).hypot(frame.centre.y.abs() + frame.half_height)
    }

    #[inline]
    pub fn of(instance: &Instance, variant: &DrawnVariant) -> Self {
        let (frame, rotation) = (&variant.rig.rig.header().impostor, instance.rotation());
        // A young plant is drawn in toward its root.
        let youth = 1.0 - instance.age();
        let off_root = Vec2::new(frame.centre.xz().length() - frame.radius, frame.centre.y.abs() - frame.half_height);
        let padding = off_root.max(Vec2::ZERO) * f32::from(youth > 0.0);
        Self {
            centre: Vec3A::from(instance.position) + rotation * Vec3A::from(frame.centre * instance.scale),
            axis: rotation * Vec3A::Y,
            radius: (frame.radius + padding.x) * instance.scale,
            half_height: (frame.half_height + padding.y) * instance.scale,
        }
    }
}
