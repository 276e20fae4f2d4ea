//! The plants of a forest that a ray may meet, or that reach into a box.
//!
//! Each layer follows the ray in stretches, and the layer that is farthest behind goes next. So the plants come about
//! in order, and a hit in one layer spares all layers the rest of the way.

use std::cmp::Reverse;
use std::sync::Arc;

use bevy::math::DVec2;
use bevy::platform::collections::HashMap;
use bevy::prelude::*;
use bevy_lsystem_core::host::forest::{Placed, PlantPlacer};
use bevy_lsystem_core::host::wood::{BoxRay, Ray};

use super::layer_room::{LayerRoom, Track};
use super::layout::{DEFAULT_REACH, LayerPlant, ResolvedLayer};
use super::standing::GrownForest;

/// Among the plants of a layer, a ray with no end is followed for so many times the distance that they are drawn to.
const LONGEST_SEARCH: f32 = 3.0;
/// Any ray is followed for at least so many times the reach of a layer's largest plant, with or without plants beside it.
const REACHES_OF_A_LONG_RAY: f32 = 1200.0;
/// A ray that is so far under the ground has gone into a hill.
const BURIED_DEPTH: f32 = 2.0;
/// No ray is followed farther than this.
const LONGEST_RAY: f32 = 1e5;

/// How far the air can bend a forest's plants.
pub(crate) struct Bending<F> {
    /// The most force on a plant that nothing pushes.
    pub force: f32,
    /// Whether a pusher touches the sphere of this centre and radius, in the forest's space.
    pub is_pushed: F,
}

/// How far one layer has followed a ray.
struct Walk {
    layer: usize,
    room: LayerRoom,
    /// The least and the greatest height that its plants can stand at.
    root_heights: [f32; 2],
    distance: f32,
    /// How much more of the ray it may follow near the ground, and how much of that among its plants.
    allowances: [f32; 2],
    /// How far it follows a ray that is buried.
    farthest_buried: f32,
}

struct Search<'a, F> {
    forest: GrownForest<'a>,
    ray: Ray,
    track: Track,
    is_pushed: F,
    /// Whether the ray has no end and has gone into a hill. It would otherwise go on under hills for a hundred kilometres.
    is_buried: bool,
    is_endless: bool,
    placer: PlantPlacer<'a>,
    /// By layer and place, the blocks that have been looked through, and whether each has any plants.
    seen: HashMap<(usize, IVec2), bool>,
    /// The plants that have not been visited yet, each with where the ray comes near it. The nearest is last.
    waiting: Vec<(f32, LayerPlant)>,
}

impl GrownForest<'_> {
    /// Hands `visit` each plant that the ray may meet, roughly in order. It gives how long the ray is then.
    pub fn along(
        self,
        ray: Ray,
        bending: Bending<impl Fn(Vec3, f32) -> bool>,
        mut visit: impl FnMut(LayerPlant) -> f32,
    ) {
        let layers = self.layout.layers.iter().enumerate().filter(|(_, layer)| !layer.variants.is_empty());
        let walk = |(index, layer): (usize, &ResolvedLayer)| {
            let room = LayerRoom::new(self.layout, index, bending.force);
            // A server draws nothing, and must go as far as its clients.
            let drawn = LONGEST_SEARCH * (layer.distance as f32).max(DEFAULT_REACH * 2.0 * room.reach);
            let near_the_ground =
                drawn.max(REACHES_OF_A_LONG_RAY * (room.reach + ray.radius).max(layer.scatter.spacing as f32));
            let root_heights = self.layout.scatter.root_heights(index).map(|height| height as f32);
            let among_plants = if ray.length.is_finite() { f32::INFINITY } else { drawn };
            Walk {
                layer: index,
                room,
                root_heights,
                distance: 0.0,
                allowances: [near_the_ground, among_plants],
                farthest_buried: drawn,
            }
        };
        let mut walks: Vec<_> = layers.map(walk).collect();
        let (placer, is_pushed) = (self.layout.scatter.placer(), bending.is_pushed);
        let mut search = Search {
            forest: self,
            ray,
            track: Track::of(&ray),
            is_pushed,
            is_buried: false,
            is_endless: ray.length.is_infinite(),
            placer,
            seen: default(),
            waiting: Vec::new(),
        };
        loop {
            walks.retain(|walk| {
                let farthest = if search.is_buried { walk.farthest_buried } else { LONGEST_RAY };
                walk.distance <= search.ray.length.min(farthest) && walk.allowances.iter().all(|&left| left > 0.0)
            });
            let hindmost = walks.iter_mut().min_by(|a, b| a.distance.total_cmp(&b.distance));
            let searched = hindmost.as_ref().map_or(f32::INFINITY, |walk| walk.distance).min(search.ray.length);
            match (search.waiting.pop_if(|(entry, _)| *entry <= searched), hindmost) {
                (Some((_, found)), _) => search.ray.length = visit(found),
                (None, Some(walk)) => search.advance(walk),
                (None, None) => return,
            }
        }
    }

    /// Hands `visit` each plant at rest that may reach into a box, from the layers that pass `test`.
    pub fn reaching_into(self, [min, max]: [Vec3; 2], test: impl Fn(usize) -> bool, mut visit: impl FnMut(LayerPlant)) {
        let (scatter, mut placer) = (&self.layout.scatter, self.layout.scatter.placer());
        for index in (0..self.layout.layers.len()).filter(|&index| test(index)) {
            let room = LayerRoom::new(self.layout, index, 0.0);
            let (min, max) = (
                min - Vec3::new(room.radius, room.above, room.radius),
                max + Vec3::new(room.radius, room.below, room.radius),
            );
            for block in scatter.blocks_between(index, min.xz().as_dvec2(), max.xz().as_dvec2()) {
                let plants = placer.block(index, block);
                let near =
                    plants.iter().filter(|placed| placed.position.cmpge(min).all() && placed.position.cmple(max).all());
                let near = near.map(|&placed| LayerPlant { layer: index, placed });
                near.filter(|found| self.has_no_entity(found)).for_each(&mut visit);
            }
        }
    }
}

impl<F: Fn(Vec3, f32) -> bool> Search<'_, F> {
    /// Takes a layer one stretch along the ray, or as far as the ray is clear of it.
    fn advance(&mut self, walk: &mut Walk) {
        let (scatter, ray, room) = (&self.forest.layout.scatter, self.ray, &walk.room);
        let stride = (2.0 * scatter.layers[walk.layer].spacing as f32).max(room.radius + ray.radius);
        let length = stride.min(ray.length - walk.distance);
        let (middle, half_span) =
            (ray.origin + ray.direction * (walk.distance + 0.5 * length), 0.5 * length * ray.direction.abs());
        let ([least, most], farthest) = (walk.root_heights, half_span.y + room.reach + ray.radius);
        let off_its_heights = (least - middle.y).max(middle.y - most) - farthest;
        if off_its_heights > 0.0 {
            walk.distance += stride + off_its_heights / ray.direction.y.abs();
            return;
        }
        let is_pushed_within = |way: f32| (self.is_pushed)(middle, way + 2.0 * room.reach + ray.radius);
        let is_pushed = is_pushed_within(0.5 * length);
        let extents = if is_pushed { [room.reach; 3] } else { [room.radius, room.below, room.above] };
        let [radius, below, above] = extents.map(|extent| extent + ray.radius);
        let ground = scatter.ground.height(middle.xz().as_dvec2());
        self.is_buried |= self.is_endless && ground.is_some_and(|ground| ground as f32 - middle.y > BURIED_DEPTH);
        // Ground is taken to be no steeper than one in one.
        let clearance = ground.map_or(0.0, |ground| {
            // A plant that meets this stretch has its root between these heights.
            let (lowest, highest) =
                ((middle.y - half_span.y - above).max(least), (middle.y + half_span.y + below).min(most));
            let off_the_ground =
                (lowest - ground as f32).max(ground as f32 - highest) - half_span.xz().length() - radius;
            // If no root can be at such a height, this stretch is clear, but the next may not be.
            if lowest > highest { f32::MIN_POSITIVE } else { off_the_ground }
        });
        if clearance > 0.0 {
            let way = stride + if is_pushed_within(stride + clearance) { 0.0 } else { 0.7 * clearance };
            walk.distance += way;
            walk.allowances[0] -= if clearance < 2.0 * room.reach { way } else { 0.0 };
            return;
        }
        let (centre, half_size) = (middle.xz().as_dvec2(), DVec2::from(half_span.xz() + radius));
        // The samples of a block could all miss a gully that the ray runs along.
        let is_clear_here = ground.is_some_and(|ground| !(-below..=above).contains(&(middle.y - ground as f32)))
            && !is_pushed_within(4.0 * stride);
        let (known, mut has_plants) = (self.waiting.len(), false);
        for block in scatter.blocks_between(walk.layer, centre - half_size, centre + half_size) {
            let corners = scatter.corners_of_block(walk.layer, block);
            if let Some(&has_any) = self.seen.get(&(walk.layer, block)) {
                has_plants |= has_any;
                continue;
            } else if !is_pushed && !room.is_beside(corners, &ray, self.track) {
                continue;
            }
            // It is asked of a block that is remembered too, so that no answer depends on what was asked before.
            let is_clear = is_clear_here && room.is_clear_of(corners, &ray, self.track, &scatter.ground);
            let plants = if is_clear { Arc::default() } else { self.placer.block(walk.layer, block) };
            self.seen.insert((walk.layer, block), !plants.is_empty());
            has_plants |= !plants.is_empty();
            for &placed in plants.iter() {
                let found = LayerPlant { layer: walk.layer, placed };
                let entry = self.entry(&placed, walk).filter(|_| self.forest.has_no_entity(&found));
                self.waiting.extend(entry.map(|entry| (entry, found)));
            }
        }
        if self.waiting.len() > known {
            // The bits of numbers that are not negative are in the order of those numbers.
            self.waiting.sort_by_key(|(entry, _)| Reverse(entry.abs().to_bits()));
        }
        walk.distance += stride;
        walk.allowances[0] -= stride;
        walk.allowances[1] -= if has_plants { stride } else { 0.0 };
    }

    /// How far along the ray comes near enough to meet a plant, if it ever does.
    #[inline]
    fn entry(&self, placed: &Placed, Walk { layer, room, .. }: &Walk) -> Option<f32> {
        let ray = &self.ray;
        if !ray.touches_sphere(placed.position, room.reach) {
            return None;
        } else if (self.is_pushed)(placed.position, room.reach) {
            return Some(((placed.position - ray.origin).dot(ray.direction) - room.reach - ray.radius).max(0.0));
        }
        let ((min, max), back) =
            (room.boxes[self.forest.layout.layers[*layer].variant_of(placed)], placed.rotation.inverse());
        let unturned = Ray { origin: back * (ray.origin - placed.position), direction: back * ray.direction, ..*ray };
        BoxRay::new(&unturned).entry(min * placed.scale, max * placed.scale, 0.0)
    }
}
