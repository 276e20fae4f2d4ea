//! Draws twigs thinner than they have grown. A plant of few segments has few twigs, and the pipe model makes each stout.

use std::borrow::Cow;

use crate::turtle::Skeleton;

/// Wood that is so many times as thick as a twig keeps its radius.
const UNTHINNED: f32 = 5.0;

/// A plant's wood with the radii that `bark.thinnest` gives it.
pub(crate) fn thinned(skeleton: &Skeleton) -> Cow<'_, Skeleton> {
    let Some(across) = skeleton.settings().thinnest.filter(|_| !skeleton.segments.is_empty()) else {
        return Cow::Borrowed(skeleton);
    };
    // A few segments may be far thinner than the twigs, which are a good part of all.
    let mut radii = Vec::from_iter(skeleton.segments.iter().map(|segment| segment.radius));
    let (_, &mut twig, _) = radii.select_nth_unstable_by(skeleton.segments.len() / 4, f32::total_cmp);
    let (drawn, kept) = (0.5 * across as f32, (UNTHINNED * twig).min(skeleton.stoutest()));
    if drawn >= twig {
        return Cow::Borrowed(skeleton);
    }
    let mut wood = Skeleton::clone(skeleton);
    for radius in wood.segments.iter_mut().map(|segment| &mut segment.radius) {
        if *radius <= twig {
            *radius = radius.min(drawn);
        } else if *radius < kept {
            *radius = drawn + (*radius - twig) * (kept - drawn) / (kept - twig);
        }
    }
    Cow::Owned(wood)
}
