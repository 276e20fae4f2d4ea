//! The colour of each ring and organ.

use glam::{DVec3, Vec3, Vec4};
use wide::f32x4;

use super::occlusion::Occlusion;
use crate::grammar::random::Draws;
use crate::grammar::symbols::Action;
use crate::turtle::{Organ, Part, Skeleton};

/// A part's own colour in sRGB, or `None` where the turtle's applies instead.
pub(crate) fn natural_color(skeleton: &Skeleton, part: Part) -> Option<Vec3> {
    let (settings, sets_color) =
        (skeleton.settings(), |action| matches!(action, Action::Color | Action::Ink | Action::Hue));
    if settings.color.is_some()
        || skeleton.origin.grammar().is_some_and(|grammar| grammar.program().alphabet.has(sets_color))
    {
        return None;
    }
    let (set, texture, default) = match part {
        Part::Bark => (settings.bark_color, &settings.bark_texture, [0.42, 0.33, 0.24]),
        Part::Leaf => (settings.leaf_color, &settings.leaf_texture, [0.3, 0.5, 0.16]),
        Part::Petal => (settings.petal_color, &settings.petal_texture, [0.93, 0.55, 0.7]),
        Part::Fruit => (settings.fruit_color, &None, [0.75, 0.12, 0.1]),
    };
    // A picture brings its own colours.
    Some(srgb(set.unwrap_or(if texture.is_some() { [1.0; 3] } else { default })))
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

/// The nearest bytes to four numbers from 0 to 1.
#[inline]
pub(crate) fn unit_bytes(shares: Vec4) -> [u8; 4] {
    let scaled = (f32x4::new(shares.to_array()) * 255.0 + 0.5).max(f32x4::ZERO).fast_min(f32x4::splat(255.0));
    let [a, b, c, d] = scaled.fast_trunc_int().to_array();
    [a as u8, b as u8, c as u8, d as u8]
}

/// An sRGB colour with this share of its light.
#[cfg(feature = "export")]
pub(crate) fn darkened([red, green, blue, _]: [u8; 4], share: f32) -> [u8; 4] {
    color_bytes(Vec3::from([red, green, blue].map(|byte| LINEAR[usize::from(byte)])) * share)
}

pub(crate) struct Paint {
    natural: [Option<Vec3>; 4],
    /// The colour of thin bark, and the radius from which it is gone.
    young_bark: Option<(Vec3, f32)>,
    variation: f32,
    draws: Draws,
    occlusion: Option<Occlusion>,
}

impl Paint {
    pub fn new(skeleton: &Skeleton, has_occlusion: bool) -> Self {
        let settings = skeleton.settings();
        let natural = [Part::Bark, Part::Leaf, Part::Petal, Part::Fruit].map(|part| natural_color(skeleton, part));
        let stoutest = || skeleton.segments.iter().map(|segment| segment.radius).fold(f32::MIN_POSITIVE, f32::max);
        Self {
            natural,
            young_bark: natural[0].and(settings.young_bark_color).map(|color| (srgb(color), 0.35 * stoutest())),
            variation: settings.variation as f32,
            draws: Draws::new(settings.seed),
            occlusion: has_occlusion.then(|| Occlusion::new(skeleton)).flatten(),
        }
    }

    #[inline]
    pub fn bark(&self, look: [u8; 4], radius: f32, at: Vec3) -> [u8; 4] {
        let mut color = self.base(Part::Bark, look);
        if let Some((young, gone)) = self.young_bark {
            color = young + (color - young) * ((radius / gone - 0.25) / 0.75).clamp(0.0, 1.0);
        }
        self.finish(color, look, at)
    }

    #[inline]
    pub fn organ(&self, index: usize, organ: &Organ) -> [u8; 4] {
        let mut draws = self.draws.at(index as u64);
        let mut spread = || (draws.unit() as f32 - 0.5) * self.variation;
        let (brighter, yellower) = (0.7 * spread(), if organ.part == Part::Leaf { 0.8 * spread() } else { 0.0 });
        let tint = Vec3::new(1.0 + yellower, 1.0 + 0.2 * yellower, 1.0 - 0.5 * yellower) * (1.0 + brighter);
        self.finish(self.base(organ.part, organ.look) * tint, organ.look, organ.base + 0.5 * organ.reach)
    }

    #[inline]
    fn base(&self, part: Part, [red, green, blue, _]: [u8; 4]) -> Vec3 {
        self.natural[part as usize].unwrap_or_else(|| Vec3::new(red.into(), green.into(), blue.into()) / 255.0)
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
