//! The plants that come with the crate.

use bevy_lsystem_core::Grammar;
use bevy_lsystem_core::host::files::SpeciesTexts;

macro_rules! species {
    ($($(#[$doc:meta])+ $variant:ident = $name:literal $(from $base:literal)?,)+) => {
        /// A ready-made plant, in metres. Each seed grows another individual.
        ///
        /// With the plugin it is also an asset path: `Plant::new(assets.load(Species::Oak))`.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Species { $($(#[$doc])+ $variant),+ }

        /// In the order of [`Species::ALL`].
        pub(crate) const SPECIES_TEXTS: SpeciesTexts = &[$(($name, Species::$variant.text())),+];

        impl Species {
            /// All of them. New ones are added at the end.
            pub const ALL: &[Self] = &[$(Self::$variant),+];

            /// The name of its file, without `.lsys`.
            pub const fn name(self) -> &'static str {
                match self { $(Self::$variant => $name),+ }
            }

            /// Its `.lsys` text, to start a plant of your own from.
            pub const fn text(self) -> &'static str {
                match self { $(Self::$variant => concat!(
                    // Its first line is the `include`, which this makes a comment of.
                    $(include_str!(concat!("../assets/plants/", $base, ".lsys")), "\n# All that is above stands for: ",)?
                    include_str!(concat!("../assets/plants/", $name, ".lsys")),
                )),+ }
            }
        }
    };
}

species! {
    /// A broad, crooked oak.
    Oak = "oak",
    /// A silver birch.
    Birch = "birch",
    /// A Norway spruce.
    Spruce = "spruce",
    /// A Scots pine.
    Pine = "pine",
    /// A weeping willow.
    Willow = "willow",
    /// A coconut palm.
    Palm = "palm",
    /// A shrub with red berries.
    Shrub = "shrub",
    /// A fern.
    Fern = "fern",
    /// A tuft of grass.
    Grass = "grass",
    /// A clump of reed mace.
    Reeds = "reeds",
    /// Ox-eye daisies.
    Daisy = "daisy",
    /// A sunflower.
    Sunflower = "sunflower",
    /// An old oak with heavy limbs. It and the next five shape themselves by the light: their constant `room` is
    /// the distance to their neighbours, and under about 6 m they grow tall, with a bare trunk.
    OldOak = "old_oak" from "tree",
    /// A beech.
    Beech = "beech" from "tree",
    /// A maple, which turns scarlet in autumn.
    Maple = "maple" from "tree",
    /// A Lombardy poplar.
    Poplar = "poplar" from "tree",
    /// A cherry in blossom.
    Cherry = "cherry" from "tree",
    /// A flat-topped acacia.
    Acacia = "acacia" from "tree",
    /// A clump of bamboo.
    Bamboo = "bamboo",
    /// Ripe wheat.
    Wheat = "wheat",
    /// Lavender in flower.
    Lavender = "lavender",
    /// A saguaro cactus.
    Cactus = "cactus",
    /// Ivy, which climbs a [`Support`](crate::Support), or else makes a loose mound.
    Ivy = "ivy",
}

impl From<Species> for crate::forest::LayerSpecies {
    fn from(species: Species) -> Self {
        Self::plant(format!("species:{}", species.name()))
    }
}

impl Species {
    /// Its grammar.
    pub fn grammar(self) -> Grammar {
        Grammar::parse(self.text()).expect("every species is read in the tests")
    }
}
