//! The plants that come with the crate.

use crate::grammar::Grammar;

macro_rules! species {
    ($($(#[$doc:meta])+ $variant:ident = $name:literal,)+) => {
        /// A ready-made plant, in metres. Each seed grows another individual.
        ///
        /// With the plugin it is also an asset path: `Plant::new(assets.load(Species::Oak))`.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Species { $($(#[$doc])+ $variant),+ }

        impl Species {
            /// All of them, trees first.
            pub const ALL: &[Self] = &[$(Self::$variant),+];

            /// The name of its file, without `.lsys`.
            pub const fn name(self) -> &'static str {
                match self { $(Self::$variant => $name),+ }
            }

            /// Its `.lsys` text, to start a plant of your own from.
            pub const fn text(self) -> &'static str {
                match self { $(Self::$variant => include_str!(concat!("../assets/plants/", $name, ".lsys"))),+ }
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
}

impl Species {
    /// Its grammar.
    pub fn grammar(self) -> Grammar {
        Grammar::parse(self.text()).expect("every species is read in the tests")
    }
}
