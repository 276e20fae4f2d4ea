//! Twigs: small plants that are grown by a grammar of their own, and shown as a picture on an organ's card.
//!
//! The cards that are `near` a viewer give way to `solid` meshes of the same twigs.

mod near;
mod solid;

use std::sync::LazyLock;

use glam::Vec2;

pub use near::{CARD_BITS, NearCard, NearTwigs, TWIG_MESH_LENGTH, TWIG_PIXELS};

use super::Baker;
use crate::cache::Key;
use crate::engine::Engine;
use crate::grammar::organs::{LEAF, OrganKind, OrganSettings};
use crate::grammar::settings::Shape;
use crate::grammar::{Error, Grammar, Overrides};
use crate::mesh::levels::twig_picture::TwigPicture;
use crate::mesh::texture::mip::Sampler;
use crate::mesh::texture::{Look, Maps};
use crate::mesh::{Geometry, Surface};
use crate::turtle::{Part, Skeleton};

/// Keeps a twig's picture from bleeding into the next.
const MARGIN: f32 = 1.02;
/// A twig may be this many times the size of its card, and is then scaled down.
const TOLERATED: f32 = 1.04;
const MOST_TRIES: u32 = 4;
/// The lengths of cards are rounded to so many steps in each doubling, so that plants of one species share a picture.
const STEPS_A_DOUBLING: f64 = 6.0;

static BUILT_IN: LazyLock<[Grammar; 3]> = LazyLock::new(|| {
    [include_str!("broadleaf.lsys"), include_str!("needles.lsys"), include_str!("tufts.lsys")]
        .map(|text| Grammar::parse(text).expect("each built-in twig is read in the tests"))
});

/// The twig of one kind of organ.
pub(super) struct Twig<'a> {
    /// The plant that it is on.
    plant: &'a Grammar,
    organ: &'a OrganSettings,
    grammar: Grammar,
    /// The length of its card in metres, if its grammar grows to that.
    length: Option<f32>,
}

/// One of the twigs in a picture.
pub(super) struct GrownTwig {
    pub skeleton: Skeleton,
    geometry: Geometry,
    /// The width and the length of a card that holds it.
    pub card: Vec2,
}

impl<'a> Twig<'a> {
    /// `None` if that kind of organ is no twig.
    pub fn of(skeleton: &'a Skeleton, kind: OrganKind) -> Result<Option<Self>, Error> {
        let organ = skeleton.settings().organ(kind).filter(|organ| organ.is_twig() && !skeleton.settings().low_poly);
        let (Some(organ), Some(plant)) = (organ, skeleton.origin.grammar()) else { return Ok(None) };
        let lengths = || skeleton.organs.iter().filter(|it| it.kind == kind).map(|it| f64::from(it.reach.length()));
        let mean = lengths().sum::<f64>() / lengths().count() as f64;
        let length = libm::exp2((libm::log2(mean) * STEPS_A_DOUBLING).round() / STEPS_A_DOUBLING);
        let blade = organ.single_size.unwrap_or(length).min(0.6 * length);
        let built_in = || {
            &BUILT_IN[match organ.shape {
                Shape::Needles => 1,
                Shape::Tuft => 2,
                _ => 0,
            }]
        };
        let grammar = organ.files.twig.as_ref().unwrap_or_else(built_in);
        let has = |name: &str| grammar.constants().any(|constant| constant.name == name);
        let sizes = [("length", length), ("width", length * f64::from(organ.aspect()))].into_iter();
        let built_in_sizes = [("blade", blade), ("breadth", f64::from(organ.shape.aspect(1)))];
        let sizes = sizes
            .chain(built_in_sizes.into_iter().filter(|_| organ.files.twig.is_none()))
            .filter(|(name, _)| has(name));
        let overrides = sizes.fold(Overrides::new(), |all, (name, value)| all.with_constant(name, value));
        let twig = Self { plant, organ, grammar: grammar.clone(), length: has("length").then_some(length as f32) };
        let grammar = grammar.with_overrides(&overrides).map_err(|cause| twig.blame(&cause))?;
        Ok(Some(Self { grammar, ..twig }))
    }

    fn blame(&self, cause: &Error) -> Error {
        let (last_word, advice) = if self.organ.twig.is_some() {
            ("twig", "")
        } else {
            ("single_size", "; try larger leaves, or shorter twigs")
        };
        let setting = self.organ.setting(last_word);
        self.plant.blame(&setting, format!("cannot grow the twig of `{setting}`{advice}")).because(cause)
    }

    /// The grammar of one of the twigs in its picture, with these shares of its card's width and length.
    fn variant(&self, index: usize, room: Vec2) -> Result<Grammar, Error> {
        let mut overrides = Overrides::new().with_seed(self.grammar.seed().wrapping_add(index as u64));
        for constant in self.grammar.constants() {
            if let Some(axis) = ["width", "length"].iter().position(|name| *name == constant.name) {
                overrides = overrides.with_constant(&constant.name, constant.value * f64::from(room[axis]));
            }
        }
        let grammar = self.grammar.with_overrides(&overrides)?;
        let blade = grammar.constants().find(|constant| constant.name == "blade").map(|blade| blade.value);
        let (shape, width, curl, fold) = match self.organ.shape {
            _ if self.organ.twig.is_some() => return Ok(grammar),
            Shape::Needles => (Shape::Blade, Some(0.11), 0.0, 0.0),
            Shape::Tuft => (Shape::Blade, Some(0.034), 0.0, 0.0),
            shape => (shape, None, 30.0, 14.0),
        };
        Ok(grammar.with_leaves(OrganSettings {
            family: LEAF,
            color: Some([0.94; 3]),
            size: blade,
            single_size: None,
            count: 1,
            shape,
            width,
            curl,
            fold,
            ..self.organ.clone()
        }))
    }

    /// That of its picture, or of its solid meshes.
    pub fn look(&self, is_solid: bool) -> Look {
        let OrganSettings { shape, curl, fold, .. } = *self.organ;
        let key = Key::of(&("twig", self.grammar.content(), self.organ.aspect(), shape, self.organ.content()));
        let side = self.organ.twig_grid();
        if is_solid { Look::SolidTwig { key: Key::of(&(key, curl, fold)), side } } else { Look::Twig { key, side } }
    }

    /// A twig that is too large for its card is grown again in less room, since scaling it would shrink its leaves.
    pub async fn grow(&self, engine: &Engine, index: usize) -> Result<GrownTwig, Error> {
        let (engine, shape) = (engine.clone().without_environment(), Vec2::new(self.organ.aspect(), 1.0));
        let (mut room, mut tries) = (Vec2::ONE, 1);
        loop {
            let grown = async {
                let skeleton = super::grow(&engine, &self.variant(index, room)?).await?;
                Ok((engine.mesh(&skeleton)?, skeleton))
            };
            let (geometry, skeleton) = grown.await.map_err(|cause| self.blame(&cause))?;
            let points = geometry.surfaces.iter().flat_map(|surface| &surface.positions);
            let extent = points.fold(Vec2::ZERO, |extent, &[x, y, _]| extent.max(Vec2::new(2.0 * x.abs(), y)));
            let needed = MARGIN * extent / shape;
            if !needed.max_element().is_normal() {
                let setting = self.organ.setting("twig");
                return Err(self
                    .plant
                    .blame(&setting, format!("the twig of `{setting}` draws nothing above its origin")));
            }
            let length = self.length.unwrap_or(needed.max_element());
            if needed.max_element() <= TOLERATED * length || tries == MOST_TRIES {
                return Ok(GrownTwig { skeleton, geometry, card: shape * needed.max_element().max(length) });
            }
            (room, tries) = (room * (length / needed).min(Vec2::ONE), tries + 1);
        }
    }

    async fn grow_all(&self, engine: &Engine) -> Result<Vec<GrownTwig>, Error> {
        let mut twigs = Vec::new();
        for index in 0..self.organ.twig_grid().pow(2) {
            twigs.push(self.grow(engine, index).await?);
            engine.job().pause().await;
        }
        Ok(twigs)
    }

    /// The picture on each kind of surface that some `twigs` have, if it has one.
    async fn pictures(
        &self,
        baker: &Baker,
        engine: &Engine,
        twigs: &[GrownTwig],
    ) -> Result<Vec<((Part, OrganKind), Option<Sampler>)>, Error> {
        let mut pictures = Vec::new();
        for twig in twigs {
            for &Surface { part, kind, .. } in &twig.geometry.surfaces {
                if pictures.iter().all(|(known, _)| *known != (part, kind)) {
                    let texture = baker.flat_texture(engine, &twig.skeleton, (part, kind)).await;
                    let texture = texture.map_err(|cause| self.blame(&cause))?;
                    pictures.push(((part, kind), texture.map(|texture| Sampler::new(texture.maps.color.clone()))));
                }
            }
        }
        Ok(pictures)
    }

    pub async fn draw(&self, baker: &Baker, engine: &Engine) -> Result<Maps, Error> {
        let (job, twigs) = (engine.job(), self.grow_all(engine).await?);
        let mut picture = TwigPicture::new(self.organ.twig_grid());
        let pictures = self.pictures(baker, engine, &twigs).await?;
        for (index, GrownTwig { skeleton, geometry, card }) in twigs.into_iter().enumerate() {
            let with_picture = |surface: Surface| {
                let found = pictures.iter().find(|(known, _)| *known == (surface.part, surface.kind));
                (surface, found.and_then(|(_, sampler)| sampler.as_ref()))
            };
            let drawn = picture.draw(index, geometry.surfaces.into_iter().map(with_picture).collect(), card, &job);
            drawn.map_err(|stop| self.blame(&skeleton.origin.explain(stop, "its picture", "", "")))?;
            job.pause().await;
        }
        Ok(picture.into_maps())
    }
}
