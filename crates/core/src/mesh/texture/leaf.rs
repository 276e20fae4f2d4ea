//! Leaves, sprigs and fronds, drawn with the stalk at the bottom.

use std::f32::consts::PI;

use glam::{Vec2, Vec3, Vec4};

use super::{Texture, smoothstep};
use crate::grammar::random::Draws;
use crate::grammar::settings::Shape;
use crate::job::Job;

/// A card one unit long, with x from its midrib.
struct Card {
    size: usize,
    width: f32,
    strokes: Vec<Stroke>,
    draws: Draws,
}

/// What `shade` gives, a half-width and a colour, for each point along and out from a line.
struct Stroke {
    base: Vec2,
    angle: f32,
    length: f32,
    width: f32,
    shade: Box<dyn Fn(f32, f32) -> (f32, Vec3) + Send + Sync>,
}

const BLADE: f32 = 0.9;
const TUFT_NEEDLES: u32 = 150;

/// Veins for an outline, which has a shape of its own.
pub(super) fn veins() -> Texture {
    const SIZE: usize = 128;
    let unit = |at: usize| (at as f32 + 0.5) / SIZE as f32;
    let pixel =
        |at: usize| surface(Shape::Oval, 1.0 - unit(at / SIZE), (2.0 * unit(at % SIZE) - 1.0).abs()).extend(1.0);
    Texture::new(SIZE, (0..SIZE * SIZE).map(pixel).collect())
}

pub(super) async fn draw(shape: Shape, count: u32, is_petal: bool, job: &Job<'_>) -> Texture {
    let size = if count > 1 || matches!(shape, Shape::Frond | Shape::Tuft | Shape::Blossom) { 512 } else { 256 };
    let mut card = Card { size, width: shape.aspect(count), strokes: Vec::new(), draws: Draws::new(count.into()) };
    match shape {
        Shape::Needles => card.spray(count),
        Shape::Tuft => card.tuft(),
        Shape::Blossom => card.blossom(),
        Shape::Ear => card.ear(),
        Shape::Spike => card.spike(),
        Shape::Frond => {
            card.feather(Shape::Lance, 30, 0.85, 0.058, |along| (PI * (0.12 + 0.8 * along)).sin().powf(0.6))
        }
        Shape::Pinna => {
            card.feather(Shape::Lobed, 20, 1.3, 0.3, |along| (1.02 - along).powf(0.75) * (0.75 + 2.0 * along).min(1.0))
        }
        _ if count > 1 => card.sprig(shape, count),
        _ if is_petal || shape == Shape::Blade => card.blade(shape, Vec2::ZERO, 0.0, 0.99, 0.97 * card.width, 1.08),
        _ => {
            card.stalk(Vec2::ZERO, 0.0, 0.2, 0.025);
            card.blade(shape, Vec2::new(0.0, 0.1), 0.0, 0.89, 0.97 * card.width, 1.0);
        }
    }
    // What is cut away has the blade's colour, so that filtering brings no dark rim.
    let mut pixels = vec![Vec3::splat(BLADE).extend(0.0); size * size];
    for stroke in &card.strokes {
        card.paint(stroke, &mut pixels);
        job.pause().await;
    }
    Texture::new(size, pixels)
}

/// The length of one leaf of a sprig, over that of its card.
fn blade_length(shape: Shape, count: u32) -> f32 {
    if shape.aspect(1) < 0.3 { 0.34 } else { (1.1 / (count as f32).sqrt()).min(0.45) }
}

fn needle_length(count: u32) -> f32 {
    if count > 1 { 0.075 } else { 0.17 }
}

/// About how many leaves a card shows, and their mean length over the card's.
pub(crate) fn sprig_leaves(shape: Shape, count: u32) -> (f32, f32) {
    match shape {
        Shape::Needles => (110.0 * count.max(1) as f32, 0.875 * needle_length(count)),
        Shape::Tuft => (TUFT_NEEDLES as f32, 0.37),
        Shape::Blossom | Shape::Ear | Shape::Spike | Shape::Frond | Shape::Pinna => (1.0, 1.0),
        _ if count > 1 => (count as f32, 0.91 * blade_length(shape, count)),
        _ => (1.0, 1.0),
    }
}

/// Half of a blade's width, from 0 to 1, at `along` from its base.
fn margin(shape: Shape, along: f32) -> f32 {
    let belly = |toward_tip: f32, fullness: f32| (PI * along.powf(toward_tip)).sin().max(0.0).powf(fullness);
    match shape {
        Shape::Round => belly(1.45, 0.55).max(0.12 - along * 0.12),
        Shape::Toothed => belly(0.6, 1.15) * (0.88 + 0.12 * (along * 13.0).fract()),
        Shape::Lobed => belly(1.3, 0.6) * (0.55 + 0.45 * (5.0 * PI * along).sin().abs().powf(0.8)),
        Shape::Lance => belly(0.8, 0.8),
        Shape::Blade => (0.7 + 2.0 * along).min(1.0) * (1.0 - along.powi(3)),
        _ => belly(0.85, 0.85),
    }
}

/// A blade's colour at `along` from its base and `out` from its midrib, both from 0 to 1.
fn surface(shape: Shape, along: f32, out: f32) -> Vec3 {
    let midrib = smoothstep(0.09 - 0.06 * along, 0.0, out);
    let from_vein = match shape {
        Shape::Blade | Shape::Lance | Shape::Round => out * 4.0,
        Shape::Lobed => (along - 0.16 * out) * 5.0 + 0.2,
        _ => (along - 0.22 * out) * 8.0 + 4.0,
    };
    let from_vein = 2.0 * (from_vein - from_vein.round()).abs();
    let vein = midrib.max(0.55 * smoothstep(0.2, 0.0, from_vein));
    let base = BLADE * (0.95 + 0.05 * from_vein) * if shape == Shape::Round { 0.85 + 0.18 * along } else { 1.0 };
    Vec3::splat(base) + Vec3::new(0.16, 0.12, 0.04) * if shape == Shape::Round { 0.3 * vein } else { vein }
}

/// `angle` is from the midrib, toward +x.
fn toward(angle: f32) -> Vec2 {
    Vec2::new(angle.sin(), angle.cos())
}

impl Card {
    fn between(&mut self, low: f32, high: f32) -> f32 {
        low + (high - low) * self.draws.unit() as f32
    }

    fn stroke(
        &mut self,
        base: Vec2,
        angle: f32,
        length: f32,
        width: f32,
        shade: impl Fn(f32, f32) -> (f32, Vec3) + Send + Sync + 'static,
    ) {
        self.strokes.push(Stroke { base, angle, length, width, shade: Box::new(shade) });
    }

    fn paint(&self, stroke: &Stroke, pixels: &mut [Vec4]) {
        let Stroke { base, angle, length, width, ref shade } = *stroke;
        let (direction, size) = (toward(angle), self.size as f32);
        let to_pixel = |point: Vec2| Vec2::new(point.x / self.width + 0.5, 1.0 - point.y) * size;
        let tip = base + direction * length;
        let corners = [to_pixel(base.min(tip) - width), to_pixel(base.max(tip) + width)];
        let span = |axis: usize| {
            let ends = corners.map(|corner| corner[axis].clamp(0.0, size) as usize);
            ends[0].min(ends[1])..ends[0].max(ends[1])
        };
        let pixel = (direction.perp().abs() * Vec2::new(self.width, 1.0)).length() / size;
        // A slanting stroke touches only a few pixels of each row of its box.
        let columns = |y: usize| {
            let rise = 1.0 - (y as f32 + 0.5) / size - base.y;
            let edge = |side: f32| base.x + (rise * direction.x + side * (0.5 * width + 2.0 * pixel)) / direction.y;
            let ([one, other], all) = ([-1.0, 1.0].map(|side| to_pixel(Vec2::X * edge(side)).x), span(0));
            all.start.max(one.min(other) as usize)..all.end.min((one.max(other) + 1.0) as usize)
        };
        for (y, x) in span(1).flat_map(|y| columns(y).map(move |x| (y, x))) {
            let point = Vec2::new(((x as f32 + 0.5) / size - 0.5) * self.width, 1.0 - (y as f32 + 0.5) / size) - base;
            let (along, out) = (point.dot(direction) / length, point.perp_dot(direction).abs());
            if (0.0..1.0).contains(&along) && out < 0.5 * width + pixel {
                let (margin, color) = shade(along, out / (0.5 * width));
                let cover = ((0.5 * width * margin - out) / pixel + 0.5).clamp(0.0, 1.0);
                let old = &mut pixels[y * self.size + x];
                *old = old.truncate().lerp(color, cover).extend(old.w + (1.0 - old.w) * cover);
            }
        }
    }

    fn stalk(&mut self, base: Vec2, angle: f32, length: f32, width: f32) {
        self.stroke(base, angle, length, width, |along, _| (1.0 - 0.5 * along, Vec3::new(0.95, 0.68, 0.6)));
    }

    fn blade(&mut self, shape: Shape, base: Vec2, angle: f32, length: f32, width: f32, light: f32) {
        if shape == Shape::Palmate {
            for (turn, size) in [(1.75, 0.42), (-1.75, 0.42), (0.85, 0.66), (-0.85, 0.66), (0.0, 0.82)] {
                let (middle, size) = (base + toward(angle) * (0.17 * length), size * length);
                self.blade(Shape::Oval, middle, angle + turn, size, 0.55 * size, light);
            }
            return self.stalk(base, angle, 0.2 * length, 0.03 * length);
        }
        self.stroke(base, angle, length, width, move |along, out| {
            (margin(shape, along), surface(shape, along, out) * light)
        });
    }

    fn needle(&mut self, base: Vec2, angle: f32, length: f32, width: f32) {
        let light = self.between(0.68, 0.98);
        self.stroke(base, angle, length, width, move |along, _| {
            (1.0 - along.powi(4), Vec3::splat(light * (0.85 + 0.2 * along)))
        });
    }

    /// A twig with leaves on alternate sides, and the last at its tip.
    fn sprig(&mut self, shape: Shape, count: u32) {
        let is_narrow = shape.aspect(1) < 0.3;
        let length = blade_length(shape, count);
        let twig = 0.98 - length;
        self.stalk(Vec2::ZERO, 0.0, twig + 0.05, 0.016);
        for leaf in 0..count {
            let (along, side) = ((leaf + 1) as f32 / count as f32, if leaf % 2 == 0 { 1.0 } else { -1.0 });
            let spread = if is_narrow { self.between(0.3, 0.65) } else { self.between(0.8, 1.25) - 0.35 * along };
            let angle = if leaf + 1 == count { 0.1 } else { side * spread };
            let base = Vec2::new(0.0, twig * (0.08 + 0.92 * along));
            let (leaf_length, light) = (length * self.between(0.82, 1.0), self.between(0.8, 1.08));
            // Small leaves stand out on stalks of all lengths, to fill the card.
            let room = (0.44 * self.width / angle.sin().abs() - leaf_length)
                .min((0.98 - base.y) / angle.cos() - leaf_length)
                .max(0.0);
            let stalk = room * if leaf % 4 < 2 { self.between(0.8, 1.0) } else { self.between(0.05, 0.3) };
            self.stalk(base, angle, stalk + 0.03, 0.009);
            self.blade(shape, base + toward(angle) * stalk, angle, leaf_length, leaf_length * shape.aspect(1), light);
        }
    }

    /// Pairs of leaflets along a midrib, as long as `profile` says.
    fn feather(&mut self, shape: Shape, pairs: u32, angle: f32, aspect: f32, profile: fn(f32) -> f32) {
        for (pair, side) in (0..pairs).flat_map(|pair| [(pair, -1.0), (pair, 1.0)]) {
            let along = pair as f32 / pairs as f32;
            let angle = angle * (1.0 - 0.7 * along.powi(3)) + self.between(-0.04, 0.04);
            let base = Vec2::new(0.0, 0.03 + 0.9 * along);
            let length = (0.49 * self.width * profile(along) / angle.sin()).min((0.995 - base.y) / angle.cos());
            let light = self.between(0.85, 1.08);
            self.blade(shape, base, side * angle, length, (length * aspect).clamp(0.011, 0.046), light);
        }
        self.stroke(Vec2::ZERO, 0.0, 0.98, 0.014, |along, _| (1.0 - 0.7 * along, Vec3::new(1.0, 0.95, 0.7)));
    }

    /// A flat spray of a conifer: one shoot, with `count - 1` more on its sides.
    fn spray(&mut self, count: u32) {
        let needle = needle_length(count);
        for shoot in 1..count {
            let (along, side) = (shoot as f32 / count as f32, if shoot % 2 == 0 { 1.0 } else { -1.0 });
            let (angle, length) =
                (side * self.between(0.65, 0.85), 0.5 * (1.0 - 0.7 * along) * self.between(0.85, 1.0));
            self.shoot(Vec2::new(0.0, 0.75 * along), angle, length, needle);
        }
        self.shoot(Vec2::ZERO, 0.0, 1.0 - needle, needle);
    }

    fn shoot(&mut self, base: Vec2, angle: f32, length: f32, needle: f32) {
        self.stalk(base, angle, length, 0.2 * needle);
        let count = (22.0 * length / needle) as u32;
        for index in 0..count {
            let along = index as f32 / count as f32;
            let spread =
                self.between(0.25, 1.0) * (1.0 - 0.5 * along.powi(6)) * if index % 2 == 0 { 1.0 } else { -1.0 };
            let needle_length = needle * self.between(0.75, 1.0);
            self.needle(base + toward(angle) * (length * along), angle + spread, needle_length, 0.13 * needle);
        }
    }

    /// A twig with bunches of five-petalled flowers, and gaps between them.
    fn blossom(&mut self) {
        const BUNCHES: [[f32; 2]; 6] =
            [[0.1, 0.16], [-0.17, 0.33], [0.2, 0.47], [-0.16, 0.64], [0.16, 0.76], [-0.05, 0.87]];
        const FLOWERS_A_BUNCH: usize = 5;
        let twig = |along: f32, _| (1.0 - 0.5 * along, Vec3::new(0.3, 0.26, 0.22));
        self.stroke(Vec2::ZERO, 0.0, 0.85, 0.018, twig);
        for [out, along] in BUNCHES {
            self.stroke(Vec2::new(0.0, along - out.abs()), out.signum() * 0.25 * PI, 1.4 * out.abs(), 0.012, twig);
        }
        for (flower, bunch) in BUNCHES.into_iter().flat_map(|bunch| [bunch; FLOWERS_A_BUNCH]).enumerate() {
            // The first of each bunch lie under the others, and are darker.
            let rank = (flower % FLOWERS_A_BUNCH) as f32 / (FLOWERS_A_BUNCH - 1) as f32;
            let middle = Vec2::from(bunch) + toward(2.4 * flower as f32) * 0.075 * (1.0 - rank).sqrt();
            let turn = self.between(0.0, PI);
            let light = Vec3::new(0.85, 0.68, 0.74).lerp(Vec3::ONE, rank) * self.between(0.88, 1.0);
            for petal in 0..5 {
                self.stroke(middle, turn + 0.4 * PI * petal as f32, 0.062, 0.054, move |along, _| {
                    (
                        margin(Shape::Round, along),
                        Vec3::new(0.9, 0.5, 0.6).lerp(Vec3::ONE, smoothstep(0.0, 0.5, along)) * light,
                    )
                });
            }
        }
    }

    /// Two rows of grains, each with a long bristle.
    fn ear(&mut self) {
        const GRAINS: u32 = 18;
        for grain in (0..GRAINS).rev() {
            let (base, side) =
                (Vec2::new(0.0, 0.5 * grain as f32 / GRAINS as f32), if grain % 2 == 0 { 1.0 } else { -1.0 });
            let (bristle, light) = (side * self.between(0.08, 0.26), self.between(0.85, 1.08));
            self.needle(base, bristle, 0.5, 0.009);
            self.blade(Shape::Oval, base, side * 0.45, 0.13, 0.06, light);
        }
    }

    /// Whorls of tiny flowers, which crowd toward the tip.
    fn spike(&mut self) {
        self.stroke(Vec2::ZERO, 0.0, 0.9, 0.02, |_, _| (1.0, Vec3::new(0.7, 1.0, 0.45)));
        for height in [0.1, 0.32, 0.44, 0.55, 0.65, 0.74, 0.82, 0.88] {
            for angle in [-1.0, 1.0, -0.5, 0.5, 0.0] {
                let light = self.between(0.7, 1.1);
                self.blade(Shape::Round, Vec2::new(0.0, height), angle * (1.1 - 0.5 * height), 0.095, 0.05, light);
            }
        }
    }

    /// Long needles that stand out all round the end of a twig.
    fn tuft(&mut self) {
        self.stalk(Vec2::ZERO, 0.0, 0.6, 0.03);
        for index in 0..TUFT_NEEDLES {
            let along = index as f32 / TUFT_NEEDLES as f32;
            let (angle, length) = (self.between(-1.0, 1.0) * (1.45 - 0.6 * along), self.between(0.3, 0.44));
            self.needle(Vec2::new(0.0, 0.1 + 0.46 * along), angle, length, 0.013);
        }
    }
}
