//! A plant's size, as a forester and a botanist would measure it.

use glam::Vec3;

use super::twigs::Twig;
use super::{Baker, TextureFiles};
use crate::engine::Engine;
use crate::grammar::Error;
use crate::grammar::attachments::decode;
use crate::grammar::organs::{LEAF, NO_KIND, OrganKind};
use crate::mesh::template::Template;
use crate::mesh::texture::{Texture, sprig_leaves};
use crate::turtle::{Organ, Part, Skeleton};

/// The height at which a trunk is measured, in metres.
const BREAST_HEIGHT: f32 = 1.3;

/// A plant's measures, in metres.
#[derive(Clone, Copy, Debug)]
pub struct Measures {
    /// From the ground to its top.
    pub height: f64,
    /// That of its stoutest stem at 1.3 m, if any is that tall.
    pub diameter: Option<f64>,
    /// The mean length of one leaf with its stalk, also where an organ shows many.
    pub leaf_length: Option<f64>,
    /// The area of one side of all its leaves, in square metres.
    pub leaf_area: f64,
}

/// Sums over some leaves.
#[derive(Clone, Copy, Default)]
struct Leaves {
    count: f64,
    length: f64,
    area: f64,
}

impl Leaves {
    fn plus(self, more: Self) -> Self {
        Self { count: self.count + more.count, length: self.length + more.length, area: self.area + more.area }
    }

    fn scaled(self, factor: f32) -> Self {
        let factor = f64::from(factor);
        Self { length: self.length * factor, area: self.area * factor * factor, ..self }
    }

    /// Those of all the organs of a kind, if these are on one that is a unit long.
    fn on_each(self, skeleton: &Skeleton, kind: OrganKind) -> Self {
        leaves_of(skeleton, kind).map(|organ| self.scaled(organ.reach.length())).fold(Self::default(), Self::plus)
    }
}

fn leaves_of(skeleton: &Skeleton, kind: OrganKind) -> impl Iterator<Item = &Organ> {
    skeleton.organs.iter().filter(move |organ| (organ.part, organ.kind) == (Part::Leaf, kind))
}

fn kinds_of_leaves(skeleton: &Skeleton) -> Vec<OrganKind> {
    let kinds = 0..=skeleton.settings().organs.len() as OrganKind;
    kinds.filter(|&kind| leaves_of(skeleton, kind).next().is_some()).collect()
}

impl Baker {
    /// Measures a plant. A leaf's area is what its texture does not cut away.
    pub async fn measure(&self, engine: &Engine, skeleton: &Skeleton, files: &TextureFiles) -> Result<Measures, Error> {
        let mut all = Leaves::default();
        for kind in kinds_of_leaves(skeleton) {
            let Some(twig) = Twig::of(skeleton, kind)? else {
                all = all.plus(self.flat_leaves(engine, (skeleton, kind), files).await?);
                continue;
            };
            let (twig, mut on_twig) = (twig.grow(engine, 0).await?, Leaves::default());
            for kind in kinds_of_leaves(&twig.skeleton) {
                on_twig = on_twig.plus(self.flat_leaves(engine, (&twig.skeleton, kind), &TextureFiles::new()).await?);
            }
            all = all.plus(on_twig.scaled(1.0 / twig.card.y).on_each(skeleton, kind));
        }
        Ok(Measures {
            height: skeleton.bounds().map_or(0.0, |(_, max)| max.y.max(0.0).into()),
            diameter: diameter(skeleton).map(f64::from),
            leaf_length: (all.count > 0.0).then(|| all.length / all.count),
            leaf_area: all.area,
        })
    }

    /// The leaves of a kind that is no twig.
    async fn flat_leaves(
        &self,
        engine: &Engine,
        (skeleton, kind): (&Skeleton, OrganKind),
        files: &TextureFiles,
    ) -> Result<Leaves, Error> {
        let Some(organ) = skeleton.settings().organ(kind) else {
            return Ok(leaves_of(skeleton, NO_KIND)
                .map(|leaf| outline(skeleton, leaf))
                .fold(Leaves::default(), Leaves::plus));
        };
        let from_host = files.get(&Part::Leaf).filter(|_| kind == LEAF && organ.files.color().is_none());
        let texture = match from_host.and_then(|bytes| decode(bytes, engine.limits()).ok()) {
            Some(picture) => Some(Texture::of(picture.into_rgba8())),
            None => self.flat_texture(engine, skeleton, (Part::Leaf, kind)).await?.map(|it| it.maps.color.clone()),
        };
        let (count, length) = if organ.has_own_colors() { (1.0, 1.0) } else { sprig_leaves(organ.shape, organ.count) };
        let area = Template::new(organ, f32::MAX, false).covered_area(texture.as_ref());
        Ok(Leaves { count: count.into(), length: (count * length).into(), area: area.into() }.on_each(skeleton, kind))
    }
}

fn outline(skeleton: &Skeleton, leaf: &Organ) -> Leaves {
    let points = &skeleton.points[leaf.outline()];
    let doubled: Vec3 = points.windows(2).map(|pair| (pair[0] - points[0]).cross(pair[1] - points[0])).sum();
    Leaves { count: 1.0, length: leaf.reach.length().into(), area: 0.5 * f64::from(doubled.length()) }
}

fn diameter(skeleton: &Skeleton) -> Option<f32> {
    let mut end_radii = vec![None; skeleton.segments.len()];
    for segment in &skeleton.segments {
        if let Some(end) = segment.parent().map(|parent| &mut end_radii[parent]) {
            *end = Some(segment.radius.max(end.unwrap_or(0.0)));
        }
    }
    let stems =
        skeleton.segments.iter().zip(end_radii).filter(|(it, _)| (it.start.y..it.end.y).contains(&BREAST_HEIGHT));
    let diameters = stems.map(|(stem, end_radius)| {
        let share = (BREAST_HEIGHT - stem.start.y) / (stem.end.y - stem.start.y);
        2.0 * (stem.radius + (end_radius.unwrap_or(stem.radius) - stem.radius) * share)
    });
    diameters.reduce(f32::max)
}
