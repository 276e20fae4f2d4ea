//! The table of settings: names, defaults, ranges and meanings.

use std::sync::Arc;

use super::attachments::GlbMesh;
use super::organs::{FRUIT, LEAF, OrganKind, OrganSettings, PETAL};

/// The value of a setting, as a file gives it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Value {
    Number(f64),
    Triple([f64; 3]),
    List(Vec<f64>),
    Choice(usize),
    Text(String),
    Colors(Vec<[u8; 3]>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Kind {
    /// A number between two bounds.
    Number(f64, f64),
    /// A whole number from 0 to a bound.
    Whole(f64),
    Triple,
    /// Three lengths.
    Size,
    /// From so many to so many numbers of one kind.
    List([usize; 2], &'static Kind),
    Choice(&'static [&'static str]),
    Text,
    Colors,
}

/// One row of the table of settings.
pub struct Setting {
    /// What a file calls it.
    pub name: &'static str,
    /// For a setting that each kind of organ has for itself, which of the first three kinds this one is for.
    pub(crate) family: Option<OrganKind>,
    pub(crate) kind: Kind,
    pub(crate) meaning: &'static str,
    pub(crate) set: fn(&mut Settings, &Value),
    /// `None` where the setting has no value until a file gives it one.
    pub(crate) get: fn(&Settings) -> Option<Value>,
}

impl Setting {
    /// As a file would write it.
    pub fn default_text(&self) -> Option<String> {
        match ((self.get)(&Settings::default())?, self.kind) {
            (Value::Number(number), _) => Some(number.to_string()),
            (Value::Triple([a, b, c]), _) => Some(format!("{a}, {b}, {c}")),
            (Value::Choice(index), Kind::Choice(words)) => Some(words[index].to_owned()),
            _ => None,
        }
    }

    /// Its meaning and its choices, in Markdown.
    pub fn description(&self) -> String {
        match self.kind {
            Kind::Choice(words) => format!("{}: `{}`", self.meaning, words.join("`, `")),
            _ => self.meaning.to_owned(),
        }
    }
}

/// A type that holds a setting.
trait Field: Sized {
    fn read(value: &Value) -> Option<Self>;
    fn value(&self) -> Option<Value>;
}

macro_rules! field {
    ($type:ty, $variant:ident, $read:expr, $write:expr) => {
        impl Field for $type {
            fn read(value: &Value) -> Option<Self> {
                if let Value::$variant(value) = value { Some($read(value)) } else { None }
            }

            fn value(&self) -> Option<Value> {
                Some(Value::$variant($write(self)))
            }
        }
    };
}

field!(f64, Number, |x: &f64| *x, |x: &f64| *x);
field!(u32, Number, |x: &f64| *x as u32, |x: &u32| f64::from(*x));
field!(u64, Number, |x: &f64| *x as u64, |x: &u64| *x as f64);
field!(bool, Number, |x: &f64| super::builtins::is_true(*x), |x: &bool| f64::from(*x));
field!([f64; 3], Triple, |x: &[f64; 3]| *x, |x: &[f64; 3]| *x);
field!(Vec<[u8; 3]>, Colors, Vec::clone, Vec::clone);
field!(Vec<f64>, List, Vec::clone, Vec::clone);
field!(String, Text, String::clone, String::clone);

impl<T: Field> Field for Option<T> {
    fn read(value: &Value) -> Option<Self> {
        T::read(value).map(Some)
    }

    fn value(&self) -> Option<Value> {
        self.as_ref()?.value()
    }
}

macro_rules! choice {
    ($name:ident { $($variant:ident = $word:literal),+ $(,)? }) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize)]
        #[doc = concat!("The words that a setting of the kind `", stringify!($name), "` can be.")]
        pub enum $name { $(#[doc = $word] $variant),+ }

        impl $name {
            const KIND: Kind = Kind::Choice(&[$($word),+]);
        }

        field!($name, Choice, |x: &usize| [$($name::$variant),+][*x], |x: &$name| *x as usize);
    };
}

choice!(Choose { Class = "class", First = "first" });
choice!(Reach { Branch = "branch", Onward = "onward", Flat = "flat" });
choice!(Law { Scaled = "scaled", Classic = "classic", Beam = "beam" });
choice!(Radii { Turtle = "turtle", Pipe = "pipe" });
choice!(CrownShape { None = "none", Box = "box", Ellipsoid = "ellipsoid", Profile = "profile", Mesh = "mesh" });
choice!(Scheme {
    None = "none",
    Chaikin = "chaikin",
    BSpline = "bspline",
    FourPoint = "four_point",
    Bezier = "bezier",
    Campr = "campr",
});
choice!(BarkPattern {
    Furrowed = "furrowed",
    Plated = "plated",
    Papery = "papery",
    Ringed = "ringed",
    Smooth = "smooth",
    Ribbed = "ribbed",
    Scaly = "scaly",
    Mottled = "mottled",
});
choice!(Shape {
    Oval = "oval",
    Round = "round",
    Toothed = "toothed",
    Lobed = "lobed",
    Lance = "lance",
    Blade = "blade",
    Needles = "needles",
    Tuft = "tuft",
    Frond = "frond",
    Pinna = "pinna",
    Palmate = "palmate",
    Blossom = "blossom",
    Ear = "ear",
    Spike = "spike",
});

macro_rules! row {
    ($name:literal, $family:expr, $kind:expr, $meaning:literal, |$settings:ident| $place:expr) => {
        Setting {
            name: $name,
            family: $family,
            kind: $kind,
            meaning: $meaning,
            set: |$settings, value| {
                if let Some(value) = Field::read(value) {
                    $place = value;
                }
            },
            get: |$settings| $place.value(),
        }
    };
}

macro_rules! settings {
    (
        $($name:literal $field:ident: $type:ty = $default:expr, $kind:expr, $meaning:literal;)+
        organs:
        $($organ_name:literal $family:ident $organ_field:ident $([$map:literal])?, $organ_kind:expr, $organ_meaning:literal;)+
    ) => {
        /// Every setting but the two that are words, `axiom` and `ignore`.
        #[derive(Clone, Debug)]
        pub(crate) struct Settings {
            $(pub $field: $type,)+
            /// Each kind of organ, from the first.
            pub organs: Vec<OrganSettings>,
            /// What was read from `crown.mesh`.
            pub crown_model: Option<Arc<GlbMesh>>,
        }

        impl Default for Settings {
            fn default() -> Self {
                Self { $($field: $default,)+ organs: [LEAF, PETAL, FRUIT].map(OrganSettings::of_family).into(), crown_model: None }
            }
        }

        /// Every setting but the two that are words, `axiom` and `ignore`.
        pub static SETTINGS: &[Setting] = &[
            $(row!($name, None, $kind, $meaning, |settings| settings.$field),)+
            $(row!($organ_name, Some($family), $organ_kind, $organ_meaning,
                |settings| settings.organs[usize::from($family - 1)].$organ_field$([$map])?),)+
        ];
    };
}

const FAR: f64 = 1e15;
const ANY: Kind = Kind::Number(-FAR, FAR);
const NOT_NEGATIVE: Kind = Kind::Number(0.0, FAR);
const SHARE: Kind = Kind::Number(0.0, 1.0);
const COUNT: Kind = Kind::Whole(u32::MAX as f64);
const LENGTH: Kind = Kind::Number(1e-6, 1e6);
const ASPECT: Kind = Kind::Number(0.001, 10.0);
const CURL: Kind = Kind::Number(-270.0, 270.0);
const FOLD: Kind = Kind::Number(-80.0, 80.0);
const GRID: Kind = Kind::List([2, 2], &Kind::Whole(64.0));
const CELLS: Kind = Kind::List([1, 4096], &Kind::Whole(4095.0));

settings! {
    "steps" steps: u32 = 4, COUNT, "how many times the rules are applied";
    "seed" seed: u64 = 0, Kind::Whole(9_007_199_254_740_992.0), "picks the individual, where there is chance";
    "len" len: f64 = 1.0, ANY, "the first step length";
    "len_delta" len_delta: f64 = -0.1, ANY, "what `` ` `` adds";
    "thick" thick: f64 = 0.2, NOT_NEGATIVE, "the first diameter; no segment is thinner than 1% of it";
    "thick.pixels" pixels: Option<f64> = None, Kind::Number(1.0, 1e6), "makes diameters pixels, of a picture in which the plant is this many across";
    "thick_delta" thick_delta: f64 = -0.1, ANY, "what `!` adds";
    "rot" rot: f64 = 90.0, ANY, "the turning angle, in degrees";
    "rot_delta" rot_delta: f64 = 10.0, ANY, "what `~` adds";
    "rot.yaw" yaw: Option<f64> = None, ANY, "the angle of `+` and `-`, in place of `rot`";
    "rot.pitch" pitch: Option<f64> = None, ANY, "the angle of `&` and `^`, in place of `rot`";
    "rot.roll" roll: Option<f64> = None, ANY, "the angle of `\\` and `/`, in place of `rot`";
    "start.roll" start_roll: f64 = 0.0, ANY, "how far the turtle has rolled about H before the first module, in degrees";
    "color" color: Option<[f64; 3]> = None, Kind::Triple, "the turtle's first colour, in sRGB; black if only `;` is used";
    "color_delta" color_delta: [f64; 3] = [-0.1; 3], Kind::Triple, "what `;` adds";
    "ink.palette" palette: Option<Vec<[u8; 3]>> = None, Kind::Colors, "the colours that `@ink` counts from 0, as in `\"5c4033 3a7d2c\"`";
    "ink.start" first_ink: u32 = 0, Kind::Whole(65_535.0), "the number that the first `@hue` counts from";
    "bg" background: [f64; 3] = [0.9; 3], Kind::Triple, "the background of previews and pictures";
    "detail" detail: Option<f64> = None, NOT_NEGATIVE, "the sides of a tube; under 3, a flat ribbon. Unset, 25 for stout tubes down to 3 for twigs";
    "shade.start" shade: f64 = 0.5, SHARE, "the turtle's first shade, from 0 to 1: a higher shade makes a part lighter in colour, and a leaf softer in the wind";
    "shade.delta" shade_delta: f64 = 0.04, Kind::Number(-1.0, 1.0), "what `'` adds";
    "rules.choose" choose: Choose = Choose::Class, Choose::KIND, "how one of several rules is chosen";
    "rules.reach" reach: Reach = Reach::Branch, Reach::KIND, "how far a right context looks";
    "rules.circular" circular: bool = false, ANY, "`True` joins the two ends of the main axis for contexts";
    "rules.exact" exact: bool = false, ANY, "`True` matches a module only if it has just as many values as the pattern has names";
    "split.depth" split_depth: u32 = 1, COUNT, "how many times the splitting rules are applied in each step";
    "draw.depth" draw_depth: u32 = 1, COUNT, "how many times the drawing rules are applied";
    "tropism.direction" tropism_direction: [f64; 3] = [0.0, -1.0, 0.0], Kind::Triple, "T, the way that branches are drawn toward";
    "tropism.strength" tropism: f64 = 0.0, ANY, "after each segment the turtle turns toward T by this, times the sine of the angle to T, in radians";
    "branch.smooth" smooth: Scheme = Scheme::None, Scheme::KIND, "the curve that replaces the straight segments";
    "branch.smooth_steps" smooth_steps: u32 = 2, COUNT, "how many times smoothing halves the segments";
    "branch.tension" tension: f64 = 0.5, SHARE, "the length of the end tangents of `bezier`";
    "branch.radii" radii: Radii = Radii::Turtle, Radii::KIND, "`pipe` makes each cross-section the sum of those that it carries, with `thick` at the root";
    "plant.height" height: Option<f64> = None, Kind::Number(1e-6, 1e6), "scales the finished plant to this height, in metres";
    "plant.occlusion" occlusion: f64 = 0.5, SHARE, "how much darker it is deep inside the foliage";
    "plant.low_poly" low_poly: bool = false, ANY, "`True` gives flat faces with no textures, and solid clumps in place of leaves";
    "plant.triangles" triangles: Option<u32> = None, COUNT, "the most triangles that the plant is drawn with, at any level of detail";
    "crown.shape" crown_shape: CrownShape = CrownShape::None, CrownShape::KIND, "a space that the plant grows into, and is clipped to";
    "crown.size" crown_size: Option<[f64; 3]> = None, Kind::Size, "its width, height and depth; unset, 2 each, or those of its mesh";
    "crown.centre" crown_centre: Option<[f64; 3]> = None, Kind::Triple, "its middle; unset, it stands on the ground, or where its mesh is";
    "crown.profile" crown_profile: Option<Vec<f64>> = None, Kind::List([2, 64], &SHARE), "its widths from the bottom to the top, as shares of the whole";
    "crown.mesh" crown_mesh: Option<String> = None, Kind::Text, "a `.glb` file with a closed surface";
    "light.cell" light_cell: f64 = 0.5, Kind::Number(1e-6, 1e6), "the width of the cells in which leaves shade a `@bud`";
    "light.shade" light_shade: f64 = 1.0, Kind::Number(0.0, 1000.0), "multiplies the shade that leaves cast on a `@bud`";
    "light.room" light_room: Option<f64> = None, Kind::Number(1e-6, 1e6), "the distance to a ring of neighbours as tall as the plant; unset, it grows in the open";
    "wind.law" law: Law = Law::Scaled, Law::KIND, "how a part's bend follows from its size, or with `beam` from its wood and its load";
    "wind.flex" flex: f64 = 1.0, Kind::Number(0.0, 1000.0), "multiplies every compliance";
    "bark.color" bark_color: Option<[f64; 3]> = None, Kind::Triple, "the colour of tubes; brown if unset";
    "bark.young_color" young_bark_color: Option<[f64; 3]> = None, Kind::Triple, "the colour that tubes turn to as they get thin";
    "bark.pattern" bark_pattern: BarkPattern = BarkPattern::Smooth, BarkPattern::KIND, "the generated texture";
    "bark.size" bark_size: Option<f64> = None, LENGTH, "about how many metres wide the bark's texture is; unset, it goes once round any tube, but in a scene a tree's generated bark has a size to suit its girth";
    "bark.lumps" lumps: Option<f64> = None, Kind::Number(0.0, 0.4), "how uneven the stout wood of a plant in a scene is, as a share of its radius; unset, 0.07 with a tree's bark";
    "bark.moss" moss: f64 = 0.0, SHARE, "how much moss grows on it: most near the ground, on top of limbs and toward -Z";
    "bark.flare" flare: f64 = 0.0, Kind::Number(0.0, 4.0), "how much wider the trunk is at its foot, as a share of its radius";
    "bark.thinnest" thinnest: Option<f64> = None, Kind::Number(0.0005, 10.0), "how many metres across the twigs of its meshes are, where they have grown thicker";
    "bark.roots" roots: f64 = 1.0, Kind::Number(0.0, 4.0), "multiplies how far the roots of a plant in a scene spread and sink";
    "bark.collar" collar: f64 = 1.0, Kind::Number(0.0, 4.0), "multiplies how far the fork between a branch and its parent is rounded, in a scene";
    "bark.texture" bark_texture: Option<String> = None, Kind::Text, "an image to use instead, relative to this file";
    "bark.normal_map" bark_normal_map: Option<String> = None, Kind::Text, "the normal map that goes with it";
    "wood.stiffness" stiffness: f64 = 9.0, Kind::Number(1e-6, 1e4), "Young's modulus of its green wood in GPa, for `wind.law = beam`";
    "wood.density" density: f64 = 900.0, Kind::Number(1e-3, 1e5), "the density of its green wood in kg/m³, for that law";
    "wood.strength" strength: f64 = 55.0, Kind::Number(1e-6, 1e6), "the bending stress that breaks its green wood in MPa, for that law";
    "wood.hollow" hollow: f64 = 0.0, Kind::Number(0.0, 0.85), "the share of its radius that stout wood has lost inside, which shows where it is cut or broken";
    "leaf.autumn_color" autumn_color: [f64; 3] = [0.8, 0.5, 0.12], Kind::Triple, "the colour that all leaves turn to";
    "leaf.evergreen" evergreen: bool = false, ANY, "`True` keeps leaves green and on the plant all year";
    "leaf.variation" variation: f64 = 0.3, SHARE, "how much colour differs from leaf to leaf, and from petal to petal";
    organs:
    "leaf.color" LEAF color, Kind::Triple, "the colour of leaves; green if unset";
    "leaf.size" LEAF size, LENGTH, "the length of `@leaf` in metres, whatever the plant's size; its x multiplies that";
    "leaf.shape" LEAF shape, Shape::KIND, "the generated shape of `@leaf`";
    "leaf.count" LEAF count, Kind::Whole(24.0), "over 1, `@leaf` is a sprig of this many leaves for the price of one";
    "leaf.single_size" LEAF single_size, LENGTH, "makes `@leaf` a branched twig, with as many leaves of this length in metres as fit on it";
    "leaf.one_twig" LEAF one_twig, ANY, "`True` gives every card the same twig, and not one of four, for a quarter of the memory";
    "leaf.width" LEAF width, ASPECT, "the width of `@leaf` over its length, in place of its shape's own";
    "leaf.curl" LEAF curl, CURL, "how far `@leaf` arches away from U, in degrees; costs triangles";
    "leaf.fold" LEAF fold, FOLD, "how far each half of `@leaf` rises from the midrib, in degrees; doubles its triangles";
    "leaf.texture" LEAF maps[0], Kind::Text, "an image to use instead, with the stalk at the bottom";
    "leaf.opacity_map" LEAF maps[1], Kind::Text, "an image that is white where the texture shows, in place of its alpha";
    "leaf.normal_map" LEAF maps[2], Kind::Text, "the texture's normal map, with green upward";
    "leaf.roughness_map" LEAF maps[3], Kind::Text, "an image that is dark where the texture is glossy";
    "leaf.translucency_map" LEAF maps[4], Kind::Text, "an image that is bright where light shines through the texture";
    "leaf.atlas" LEAF atlas, GRID, "how many columns and rows of leaves the texture has";
    "leaf.cells" LEAF cells, CELLS, "which of those to use, counted row by row from 0 at the top left; unset, all";
    "leaf.mesh" LEAF mesh, Kind::Text, "a `.glb` file to use instead, which grows along Y from its origin and faces Z";
    "leaf.twig" LEAF twig, Kind::Text, "a `.lsys` file whose plant each `@leaf` shows";
    "petal.color" PETAL color, Kind::Triple, "the colour of petals; pink if unset";
    "petal.size" PETAL size, LENGTH, "as for leaves";
    "petal.shape" PETAL shape, Shape::KIND, "the generated shape of `@petal`";
    "petal.single_size" PETAL single_size, LENGTH, "as for leaves";
    "petal.one_twig" PETAL one_twig, ANY, "as for leaves";
    "petal.width" PETAL width, ASPECT, "as for leaves";
    "petal.curl" PETAL curl, CURL, "as for leaves";
    "petal.fold" PETAL fold, FOLD, "as for leaves";
    "petal.texture" PETAL maps[0], Kind::Text, "as for leaves";
    "petal.opacity_map" PETAL maps[1], Kind::Text, "as for leaves";
    "petal.normal_map" PETAL maps[2], Kind::Text, "as for leaves";
    "petal.roughness_map" PETAL maps[3], Kind::Text, "as for leaves";
    "petal.translucency_map" PETAL maps[4], Kind::Text, "as for leaves";
    "petal.atlas" PETAL atlas, GRID, "as for leaves";
    "petal.cells" PETAL cells, CELLS, "as for leaves";
    "petal.mesh" PETAL mesh, Kind::Text, "as for leaves";
    "petal.twig" PETAL twig, Kind::Text, "as for leaves";
    "fruit.color" FRUIT color, Kind::Triple, "the colour of `@fruit`; red if unset";
    "fruit.size" FRUIT size, LENGTH, "as for leaves";
    "fruit.width" FRUIT width, ASPECT, "the width of `@fruit` over its length";
    "fruit.curl" FRUIT curl, CURL, "as for leaves, if it is a card";
    "fruit.texture" FRUIT maps[0], Kind::Text, "as for leaves";
    "fruit.opacity_map" FRUIT maps[1], Kind::Text, "as for leaves; it makes `@fruit` a card";
    "fruit.normal_map" FRUIT maps[2], Kind::Text, "as for leaves";
    "fruit.roughness_map" FRUIT maps[3], Kind::Text, "as for leaves";
    "fruit.translucency_map" FRUIT maps[4], Kind::Text, "as for leaves, if it is a card";
    "fruit.atlas" FRUIT atlas, GRID, "as for leaves; it makes `@fruit` a card";
    "fruit.cells" FRUIT cells, CELLS, "as for leaves";
    "fruit.mesh" FRUIT mesh, Kind::Text, "as for leaves";
    "fruit.twig" FRUIT twig, Kind::Text, "as for leaves; it makes `@fruit` a card";
}

impl Settings {
    /// The settings of a kind of organ. Bark and outlines have none.
    #[inline]
    pub fn organ(&self, kind: OrganKind) -> Option<&OrganSettings> {
        self.organs.get(usize::from(kind).checked_sub(1)?)
    }

    /// Whether its generated bark is that of a tree, and not the skin of a stem, a palm or a cactus.
    fn has_tree_bark(&self) -> bool {
        !self.low_poly && !matches!(self.bark_pattern, BarkPattern::Smooth | BarkPattern::Ribbed | BarkPattern::Ringed)
    }

    /// How many metres wide the bark's texture is on a tube of this `girth`. With `None`, it goes once round.
    #[inline]
    pub fn bark_width(&self, girth: f32, is_in_scene: bool) -> Option<f32> {
        let is_usual = is_in_scene && self.has_tree_bark() && self.bark_texture.is_none();
        // Young wood has finer bark. A birch's scars are few, and would be seen to repeat.
        let widest = if self.bark_pattern == BarkPattern::Papery { 1.3 } else { 0.6 };
        let usual = || is_usual.then(|| widest * (0.75 * girth.sqrt()).clamp(0.33, 1.0));
        self.bark_size.map(|metres| metres as f32).or_else(usual)
    }

    pub fn lumps(&self) -> f32 {
        self.lumps.unwrap_or(if self.has_tree_bark() { 0.07 } else { 0.0 }) as f32
    }

    /// The most triangles of a mesh. A low-poly plant has no finer mesh to start from.
    pub fn budget(&self) -> Option<usize> {
        self.triangles.filter(|_| !self.low_poly).map(|triangles| triangles as usize)
    }

    /// In sRGB, from 0 to 1.
    pub fn background_color(&self) -> [f32; 3] {
        self.background.map(|channel| channel.clamp(0.0, 1.0) as f32)
    }
}

/// The index in [`SETTINGS`] of the setting of this name.
pub fn setting_index(name: &str) -> Option<usize> {
    SETTINGS.iter().position(|setting| setting.name == name)
}

/// The setting that a constant of this name was probably meant to be.
pub(crate) fn setting_meant_by(name: &str) -> Option<&'static str> {
    let name = name.to_lowercase();
    Some(match name.as_str() {
        "angle" | "delta" | "δ" | "rotation" | "theta" => "rot",
        "iterations" | "iteration" | "iters" | "generations" | "depth" | "order" | "n" | "step_count" => "steps",
        "length" | "step_length" | "distance" => "len",
        "width" | "thickness" | "diameter" | "radius" => "thick",
        "colour" => "color",
        "background" => "bg",
        "sides" | "resolution" => "detail",
        "ignore" => "ignore",
        "premise" | "start" | "omega" | "ω" | "initiator" => "axiom",
        "height" => "plant.height",
        "tropism" | "gravity" => "tropism.strength",
        "smooth" => "branch.smooth",
        "flex" | "wind" => "wind.flex",
        other => {
            let dotted = other.replace("colour", "color").replace('_', ".");
            let names = || SETTINGS.iter().map(|setting| setting.name);
            names()
                .find(|name| name.replace('_', ".") == dotted)
                .or_else(|| super::diagnostic::closest(&dotted, names()))?
        }
    })
}

impl Kind {
    /// What a number of this kind must be, if `value` is not that.
    pub fn objection(self, value: f64) -> Option<String> {
        match self {
            _ if !value.is_finite() => Some("a finite number".to_owned()),
            Self::Number(low, high) if !(low..=high).contains(&value) => Some(match (low == -FAR, high == FAR) {
                (true, _) => format!("between {low:e} and {high:e}"),
                (_, true) => format!("from {low} to {high:e}"),
                _ => format!("from {low} to {high}"),
            }),
            Self::Whole(high) if !(0.0..=high).contains(&value) || value.fract() != 0.0 => {
                Some(format!("a whole number from 0 to {high}"))
            }
            Self::Size => LENGTH.objection(value),
            Self::List(_, each) => each.objection(value),
            Self::Triple if value.abs() > FAR => Some(format!("between -{FAR:e} and {FAR:e}")),
            _ => None,
        }
    }
}
