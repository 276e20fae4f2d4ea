//! The colour of each ring and organ.

use glam::{DVec3, Vec3, Vec4};
use wide::f32x4;

use super::boughs::Boughs;
use super::occlusion::Occlusion;
use crate::grammar::organs::{FRUIT, LEAF, NO_KIND, OrganKind, PETAL};
use crate::grammar::random::Draws;
use crate::grammar::symbols::Action;
use crate::turtle::{Organ, Part, Segment, Skeleton};

/// The sRGB colour that dead wood weathers toward, and how far.
const WEATHERED: Vec3 = Vec3::new(0.46, 0.43, 0.39);
const WEATHERING: f32 = 0.55;

/// The kind whose colour an organ has. An outline has that of the first kind of its part.
#[inline]
fn colored_as(organ: &Organ) -> OrganKind {
    match (organ.kind, organ.part) {
        (NO_KIND, Part::Leaf) => LEAF,
        (NO_KIND, _) => PETAL,
        (kind, _) => kind,
    }
}

/// The kind of leaf whose colour most of a plant's leaves have.
pub(crate) fn commonest_leaf(skeleton: &Skeleton) -> OrganKind {
    let count = |kind| skeleton.organs.iter().filter(|it| it.part == Part::Leaf && colored_as(it) == kind).count();
    let named = (FRUIT + 1..=skeleton.settings().organs.len() as OrganKind).map(|kind| (count(kind), kind));
    named.max().filter(|&(most, _)| most > count(LEAF)).map_or(LEAF, |(_, kind)| kind)
}

/// The own colour in sRGB of a kind of organ, or with none of bark. It is `None` where the turtle's applies instead.
pub(crate) fn natural_color(skeleton: &Skeleton, kind: OrganKind) -> Option<Vec3> {
    let (settings, sets_color) =
        (skeleton.settings(), |action| matches!(action, Action::Color | Action::Ink | Action::Hue));
    if settings.color.is_some()
        || skeleton.origin.grammar().is_some_and(|grammar| grammar.program().alphabet.has(sets_color))
    {
        return None;
    }
    let organ = settings.organ(kind);
    let set = organ.map_or(settings.bark_color, |organ| organ.color);
    let default = match organ.map(|organ| organ.family) {
        // A file brings its own colours.
        _ if organ.map_or(settings.bark_texture.is_some(), |organ| organ.has_own_colors()) => [1.0; 3],
        None => [0.42, 0.33, 0.24],
        Some(LEAF) => [0.3, 0.5, 0.16],
        Some(PETAL) => [0.93, 0.55, 0.7],
        Some(_) => [0.75, 0.12, 0.1],
    };
    Some(srgb(set.unwrap_or(default)))
}

pub(crate) fn srgb(color: [f64; 3]) -> Vec3 {
    DVec3::from(color).as_vec3().clamp(Vec3::ZERO, Vec3::ONE)
}

/// For each sRGB byte, its linear light.
pub(crate) static LINEAR: std::sync::LazyLock<[f32; 256]> = std::sync::LazyLock::new(|| {
    let linear = |srgb: f32| if srgb <= 0.04045 { srgb / 12.92 } else { libm::powf((srgb + 0.055) / 1.055, 2.4) };
    std::array::from_fn(|byte| linear(byte as f32 / 255.0))
});

/// The sRGB byte that is nearest to this linear light.
#[inline]
pub(crate) fn srgb_byte(linear: f32) -> u8 {
    // So many that no two bytes part within one step.
    const STEPS: usize = 4096;
    fn is_below(level: f32, linear: f32) -> bool {
        level * 1.006 < linear
    }
    static AT_STEPS: std::sync::LazyLock<[u8; STEPS]> = std::sync::LazyLock::new(|| {
        std::array::from_fn(|step| {
            LINEAR[..255].partition_point(|&level| is_below(level, step as f32 / STEPS as f32)) as u8
        })
    });
    let byte = AT_STEPS[((linear * STEPS as f32) as usize).min(STEPS - 1)];
    byte.saturating_add(is_below(LINEAR[usize::from(byte)], linear).into())
}

#[inline]
pub(crate) fn color_bytes(linear: Vec3) -> [u8; 4] {
    [srgb_byte(linear.x), srgb_byte(linear.y), srgb_byte(linear.z), 255]
}

#[inline]
pub(crate) fn linear_color([red, green, blue, _]: [u8; 4]) -> Vec3 {
    Vec3::from([red, green, blue].map(|byte| LINEAR[usize::from(byte)]))
}

/// The nearest bytes to four numbers from 0 to 1.
#[inline]
pub(crate) fn unit_bytes(shares: Vec4) -> [u8; 4] {
    let scaled = (f32x4::new(shares.to_array()) * 255.0 + 0.5).max(f32x4::ZERO).fast_min(f32x4::splat(255.0));
    let [a, b, c, d] = scaled.fast_trunc_int().to_array();
    [a as u8, b as u8, c as u8, d as u8]
}

/// An sRGB colour with this share of its light.
#[cfg(feature = "export")]
pub(crate) fn darkened(color: [u8; 4], share: f32) -> [u8; 4] {
    color_bytes(linear_color(color) * share)
}

pub(crate) struct Paint {
    /// For bark, and then for each kind of organ.
    natural: Vec<Option<Vec3>>,
    /// The colour of thin bark, and the radius from which it is gone.
    young_bark: Option<(Vec3, f32)>,
    /// Only for wood whose twigs have been widened: each segment's true radius, over the one that it is drawn with.
    true_shares: Vec<f32>,
    variation: f32,
    boughs: Boughs,
    draws: Draws,
    occlusion: Option<Occlusion>,
}

impl Paint {
    pub fn new(skeleton: &Skeleton, has_occlusion: bool) -> Self {
        let settings = skeleton.settings();
        let natural =
            Vec::from_iter((0..=settings.organs.len() as OrganKind).map(|kind| natural_color(skeleton, kind)));
        let stoutest = || skeleton.stoutest().max(f32::MIN_POSITIVE);
        Self {
            young_bark: natural[0].and(settings.young_bark_color).map(|color| (srgb(color), 0.35 * stoutest())),
            natural,
            true_shares: Vec::new(),
            variation: settings.variation as f32,
            boughs: Boughs::new(skeleton),
            draws: Draws::new(settings.seed),
            occlusion: has_occlusion.then(|| Occlusion::new(skeleton)).flatten(),
        }
    }

    /// For the `widened` copy of some `wood`, which keeps its colours.
    pub fn of_widened(wood: &Skeleton, widened: &Skeleton) -> Self {
        let shares = wood.segments.iter().zip(&widened.segments).map(|(own, wide)| (own.radius / wide.radius).min(1.0));
        Self { true_shares: shares.collect(), ..Self::new(wood, false) }
    }

    /// Takes a segment with its index.
    #[inline]
    pub fn bark(&self, (index, segment): (usize, &Segment), radius: f32, at: Vec3) -> [u8; 4] {
        let mut color = self.base(NO_KIND, segment.look);
        if let Some((young, gone)) = self.young_bark {
            let radius = radius * self.true_shares.get(index).unwrap_or(&1.0);
            color = young + (color - young) * ((radius / gone - 0.25) / 0.75).clamp(0.0, 1.0);
        }
        if segment.condition.is_dead {
            color = color.lerp(WEATHERED, WEATHERING);
        }
        self.finish(color, segment.look, at)
    }

    #[inline]
    pub fn organ(&self, index: usize, organ: &Organ) -> [u8; 4] {
        let mut draws = self.draws.at(index as u64);
        let mut spread = || (draws.unit() as f32 - 0.5) * self.variation;
        let brighter = 0.7 * spread();
        let of_bough = || (self.boughs.at(organ.base) - 0.5) * self.variation;
        let yellower = if organ.part == Part::Leaf { 0.25 * spread() + 0.55 * of_bough() } else { 0.0 };
        let tint = Vec3::new(1.0 + yellower, 1.0 + 0.2 * yellower, 1.0 - 0.5 * yellower) * (1.0 + brighter);
        self.finish(self.base(colored_as(organ), organ.look) * tint, organ.look, organ.base + 0.5 * organ.reach)
    }

    #[inline]
    fn base(&self, kind: OrganKind, [red, green, blue, _]: [u8; 4]) -> Vec3 {
        self.natural[usize::from(kind)].unwrap_or_else(|| Vec3::new(red.into(), green.into(), blue.into()) / 255.0)
    }

    #[inline]
    fn finish(&self, color: Vec3, look: [u8; 4], at: Vec3) -> [u8; 4] {
        // The default shade, a half, leaves a colour as the file gave it.
        let youth = 1.0 + 0.7 * (f32::from(look[3]) - 128.0) / 255.0;
        let light = self.occlusion.as_ref().map_or(1.0, |occlusion| occlusion.light(at));
        (color * (255.0 * youth * light) + 0.5).extend(255.0).to_array().map(|channel| channel as u8)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_byte_comes_back_from_its_linear_light() {
        assert!((0..=255).all(|byte| srgb_byte(LINEAR[usize::from(byte)]) == byte));
        assert_eq!([-1.0, f32::NAN, 7.0].map(srgb_byte), [0, 0, 255]);
    }
}
