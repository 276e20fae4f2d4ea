//! The kinds of leaf, petal and fruit that a plant has.
//!
//! `@leaf`, `@petal` and `@fruit` are the first three kinds. A setting such as `leaf.young.size` adds one, which `@young` draws.

use super::attachments::OrganFiles;
use super::settings::Shape;
use super::symbols::Action;

/// The number of a kind of organ, from 1. Bark and outlines have 0.
pub(crate) type OrganKind = u8;

pub(crate) const NO_KIND: OrganKind = 0;
pub(crate) const LEAF: OrganKind = 1;
pub(crate) const PETAL: OrganKind = 2;
pub(crate) const FRUIT: OrganKind = 3;

/// The most kinds that a file can add. Each is a material of its own.
pub(crate) const MOST_NAMED_KINDS: usize = 16;

/// The first word of the settings of each of the first three kinds, and what draws them.
pub(crate) const FAMILIES: [(&str, Action); 3] =
    [("leaf", Action::Leaf), ("petal", Action::Petal), ("fruit", Action::Fruit)];

/// The last words of the settings that name an organ's pictures, in the order of [`OrganSettings::maps`].
pub(crate) const MAP_NAMES: [&str; 5] = ["texture", "opacity_map", "normal_map", "roughness_map", "translucency_map"];

/// The width of a twig's card over its length.
const TWIG_ASPECT: f32 = 0.8;
/// A picture has at most so many twigs to a side.
pub(crate) const TWIG_GRID: usize = 2;

/// A kind that a file adds.
#[derive(Clone, Debug)]
pub(crate) struct NamedKind {
    pub name: String,
    /// Which of the first three kinds it is like.
    pub family: OrganKind,
}

/// All that a file says of one kind of organ.
#[derive(Clone, Debug)]
pub(crate) struct OrganSettings {
    /// What the names of its settings start with, as in `leaf` or `leaf.young`.
    pub prefix: String,
    /// Which of the first three kinds it is, or is like.
    pub family: OrganKind,
    pub color: Option<[f64; 3]>,
    pub size: Option<f64>,
    pub shape: Shape,
    pub count: u32,
    pub single_size: Option<f64>,
    pub one_twig: bool,
    pub width: Option<f64>,
    pub curl: f64,
    pub fold: f64,
    pub maps: [Option<String>; MAP_NAMES.len()],
    pub atlas: Option<Vec<f64>>,
    pub cells: Option<Vec<f64>>,
    pub mesh: Option<String>,
    pub twig: Option<String>,
    /// What was read from the files that it names.
    pub files: OrganFiles,
}

impl OrganSettings {
    /// The defaults of one of the first three kinds.
    pub fn of_family(family: OrganKind) -> Self {
        Self {
            prefix: FAMILIES[usize::from(family - 1)].0.to_owned(),
            family,
            color: None,
            size: None,
            shape: if family == PETAL { Shape::Round } else { Shape::Oval },
            count: 1,
            single_size: None,
            one_twig: false,
            width: (family == FRUIT).then_some(1.0),
            curl: 0.0,
            fold: 0.0,
            maps: Default::default(),
            atlas: None,
            cells: None,
            mesh: None,
            twig: None,
            files: OrganFiles::default(),
        }
    }

    /// The whole name of one of its settings.
    pub fn setting(&self, last_word: &str) -> String {
        format!("{}.{last_word}", self.prefix)
    }

    pub fn texture(&self) -> Option<&String> {
        self.maps[0].as_ref()
    }

    /// Whether it is a card with a picture of a twig.
    pub fn is_twig(&self) -> bool {
        self.twig.is_some() || (self.single_size.is_some() && self.count <= 1)
    }

    /// How many twigs its picture has to a side.
    pub fn twig_grid(&self) -> usize {
        if self.one_twig { 1 } else { TWIG_GRID }
    }

    /// Whether it is flat, if it has no mesh. Fruit is a ball, unless something gives it an outline.
    pub fn is_card(&self) -> bool {
        self.family != FRUIT || self.is_twig() || self.atlas.is_some() || self.files.has_opacity_map()
    }

    /// Whether a texture's alpha gives it its shape.
    pub fn is_cut_out(&self) -> bool {
        match &self.files.mesh {
            Some(mesh) if !self.is_twig() => mesh.is_cut_out || self.files.has_opacity_map(),
            _ => self.is_card(),
        }
    }

    /// Whether a file gives it its colours.
    pub fn has_own_colors(&self) -> bool {
        self.texture().is_some() || self.mesh.is_some() || self.twig.is_some()
    }

    /// The length in metres that `@leaf` and its like have, if that is fixed.
    pub fn fixed_size(&self) -> Option<f32> {
        let modelled = self.files.mesh.as_ref().filter(|_| !self.is_twig()).map(|mesh| mesh.length());
        self.size.map(|size| size as f32).or(modelled)
    }

    /// The columns and the rows of its texture.
    pub fn grid(&self) -> [u32; 2] {
        self.atlas.as_deref().and_then(<[f64]>::first_chunk).map_or([1; 2], |sides| sides.map(|side| side as u32))
    }

    /// The cells of its texture that it shows, counted row by row.
    pub fn used_cells(&self) -> Vec<u32> {
        match self.cells.as_ref().filter(|_| self.atlas.is_some()) {
            Some(cells) => cells.iter().map(|&cell| cell as u32).collect(),
            None => (0..self.grid()[0] * self.grid()[1]).collect(),
        }
    }

    /// All that one such organ's looks depend on, of what files give it.
    pub fn content(&self) -> impl serde::Serialize {
        let pictures = self.files.pictures.each_ref().map(|picture| picture.as_ref().map(|picture| picture.digest));
        (pictures, self.files.mesh.as_ref().map(|mesh| mesh.digest), &self.atlas, &self.cells)
    }

    /// Its width over its length.
    pub fn aspect(&self) -> f32 {
        match (&self.files.mesh, self.width, self.files.color()) {
            (Some(mesh), ..) if !self.is_twig() => mesh.width() / mesh.length(),
            (_, Some(width), _) => width as f32,
            _ if self.is_twig() => TWIG_ASPECT,
            (.., Some(picture)) => {
                let [width, height] = [0, 1].map(|axis| picture.size[axis] as f32 / self.grid()[axis] as f32);
                (width / height).clamp(0.001, 10.0)
            }
            _ => self.shape.aspect(self.count),
        }
    }
}

impl Shape {
    /// The width of its card over the length, when `count` of them make a sprig.
    pub(crate) fn aspect(self, count: u32) -> f32 {
        match self {
            Self::Lance | Self::Blade if count > 1 => 0.45,
            Self::Needles if count > 1 => 0.8,
            Self::Tuft => 0.9,
            Self::Frond => 0.5,
            Self::Pinna => 0.3,
            Self::Blossom => 0.7,
            Self::Ear => 0.28,
            Self::Spike => 0.16,
            _ if count > 1 => 0.85,
            Self::Oval => 0.55,
            Self::Palmate => 1.0,
            Self::Round => 0.9,
            Self::Toothed => 0.7,
            Self::Lobed => 0.6,
            Self::Lance => 0.2,
            Self::Blade => 0.05,
            Self::Needles => 0.3,
        }
    }
}

/// Splits a setting such as `leaf.young.size` into its family, the name of its kind, and its last word.
pub(crate) fn split_named(setting: &str) -> Option<(OrganKind, &str, &str)> {
    let (family, rest) = setting.split_once('.')?;
    let (name, last_word) = rest.split_once('.')?;
    let index = FAMILIES.iter().position(|(known, _)| *known == family)?;
    Some((index as OrganKind + 1, name, last_word))
}
