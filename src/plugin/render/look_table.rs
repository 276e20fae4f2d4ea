//! Numbers the [`PlantLook`]s that are in use, so that a plant carries only a number. `looks.wgsl` reads the table.

use std::sync::Arc;

use bevy::platform::collections::HashMap;
use bevy::prelude::*;
use bevy_lsystem_core::host::wind::Texel;

use crate::plugin::lod::WHOLE_DITHER;
use crate::plugin::look::PlantLook;

/// An instance has so many bits for the number of its look.
pub(crate) const LOOK_BITS: u32 = 10;
/// The brightest that a tint and a highlight can be.
pub(super) const MOST_BRIGHTNESS: f32 = 16.0;

/// A look as the GPU gets it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct PackedLook(Texel);

impl PackedLook {
    pub fn of(look: &PlantLook) -> Self {
        // Square roots, since most colours are far below the brightest.
        let roots =
            |color: Color| color.to_linear().to_f32_array_no_alpha().map(|part| (part / MOST_BRIGHTNESS).sqrt());
        let [red, green, blue] = roots(look.tint).map(|root| u32::from((root * 65535.0).round() as u16));
        let [r, g, b] = roots(look.highlight).map(|root| (root * 255.0).round() as u8);
        let absent = (f32::from(WHOLE_DITHER) * (1.0 - look.opacity.clamp(0.0, 1.0))).round() as u32;
        Self([red | green << 16, blue, u32::from_le_bytes([r, g, b, 0]), absent])
    }

    pub fn is_faded(self) -> bool {
        self.0[3] > 0
    }
}

/// On a forest: the looks of its plants, by the id of their tile and their index in it.
#[derive(Component, Clone, Default)]
#[component(clone_behavior = Ignore)]
pub(crate) struct DrawnLooks(pub Arc<HashMap<u32, Vec<(u32, PackedLook)>>>);

/// A look's number, which is 0 for none, and whether it needs a material that can fade.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct NumberedLook {
    pub number: u16,
    pub is_faded: bool,
}

#[derive(Resource, Default)]
pub(crate) struct LookTable {
    /// From number 1 on.
    pub(super) texels: Vec<Texel>,
    numbers: HashMap<PackedLook, u16>,
    /// For the plants of forests, by the id of their tile and their index in it.
    pub(super) in_tiles: HashMap<u32, HashMap<u32, NumberedLook>>,
    /// What that was made from, and how often.
    forests: Vec<DrawnLooks>,
    pub(super) revision: u64,
}

impl LookTable {
    pub(super) fn number(&mut self, look: PackedLook) -> NumberedLook {
        if !self.numbers.contains_key(&look) && self.texels.len() + 1 == 1 << LOOK_BITS {
            warn_once!("more than {} different `PlantLook`s are in use, and the rest do not show", self.texels.len());
            return default();
        }
        let number = *self.numbers.entry(look).or_insert_with(|| {
            self.texels.push(look.0);
            self.texels.len() as u16
        });
        NumberedLook { number, is_faded: look.is_faded() }
    }

    pub(super) fn begin<'a>(&mut self, forests: impl Iterator<Item = &'a DrawnLooks> + Clone) {
        // A look keeps its number while there is room, since a plant whose number changes is written to the GPU again.
        let is_crowded = self.texels.len() > 3 << (LOOK_BITS - 2);
        if is_crowded {
            self.texels.clear();
            self.numbers.clear();
        }
        let address = |looks: &DrawnLooks| Arc::as_ptr(&looks.0);
        if is_crowded || !forests.clone().map(address).eq(self.forests.iter().map(address)) {
            self.forests = forests.clone().cloned().collect();
            let mut numbered = |looks: &Vec<_>| looks.iter().map(|&(index, look)| (index, self.number(look))).collect();
            let in_tiles =
                forests.flat_map(|forest| forest.0.iter()).map(|(&tile, looks)| (tile, numbered(looks))).collect();
            (self.in_tiles, self.revision) = (in_tiles, self.revision + 1);
        }
    }
}
