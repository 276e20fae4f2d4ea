//! The distance to the nearest of many shapes. Each becomes straight legs, which are kept in a tree of boxes.

use glam::DVec2;

use crate::forest::description::Shape;
use crate::forest::region::distance_to_leg;

/// How many legs stand for a spline between two of its points.
const SPLINE_LEGS: u32 = 16;

#[derive(Debug)]
pub(super) struct Shapes(BoxTree<Piece>);

#[derive(Debug)]
enum Piece {
    /// All that is within a radius of a leg.
    Strip(Leg, f64),
    /// What these edges enclose.
    Polygon(BoxTree<Leg>),
}

type Leg = [DVec2; 2];
/// The least and the greatest corner.
type Corners = [DVec2; 2];

impl Shapes {
    pub fn new(shapes: &[Shape]) -> Self {
        let strips = |points: &[DVec2], width: f64| {
            let strip = |leg: Leg| {
                let [min, max] = corners(leg);
                ([min - 0.5 * width, max + 0.5 * width], Piece::Strip(leg, 0.5 * width))
            };
            points.array_windows().copied().map(strip).collect::<Vec<_>>()
        };
        let polygon = |points: &[DVec2]| {
            let edges = points.iter().zip(points.iter().cycle().skip(1)).map(|(&from, &to)| [from, to]);
            let edges = BoxTree::new(edges.map(|edge| (corners(edge), edge)).collect());
            vec![(edges.boxes[0], Piece::Polygon(edges))]
        };
        let pieces = shapes.iter().flat_map(|shape| match shape {
            Shape::Circle { centre, radius } => strips(&[*centre; 2], 2.0 * radius),
            Shape::Rectangle { centre, size, angle } => {
                // A turn about Y takes X toward -Z.
                let (sin, cos) = libm::sincos(-angle.to_radians());
                let signs = [[-0.5, -0.5], [0.5, -0.5], [0.5, 0.5], [-0.5, 0.5]];
                polygon(&signs.map(|signs| centre + DVec2::new(cos, sin).rotate(size * DVec2::from(signs))))
            }
            Shape::Polygon { points } => polygon(points),
            Shape::Path { points, width } => strips(points, *width),
            Shape::Spline { points, width } => strips(&spline(points), *width),
        });
        Self(BoxTree::new(pieces.collect()))
    }

    /// It is negative inside of a shape, and infinite if there is none.
    pub fn distance(&self, at: DVec2) -> f64 {
        self.0.least(at, |piece| match piece {
            Piece::Strip(leg, radius) => distance_to_leg(*leg, at) - radius,
            Piece::Polygon(edges) => {
                let distance = edges.least(at, |&edge| distance_to_leg(edge, at));
                if edges.enclose(at) { -distance } else { distance }
            }
        })
    }
}

pub(super) fn points_of(shape: &Shape) -> usize {
    match shape {
        Shape::Circle { .. } | Shape::Rectangle { .. } => 1,
        Shape::Polygon { points } | Shape::Path { points, .. } | Shape::Spline { points, .. } => points.len(),
    }
}

fn corners([from, to]: Leg) -> Corners {
    [from.min(to), from.max(to)]
}

/// Points along a centripetal Catmull-Rom spline, which makes no loop or cusp however unevenly its points lie.
fn spline(points: &[DVec2]) -> Vec<DVec2> {
    let time = |from: DVec2, to: DVec2| libm::sqrt(from.distance(to)).max(1e-6);
    let velocity = |index: usize| {
        let here = points[index];
        let (before, after) = (index.checked_sub(1).map(|index| points[index]), points.get(index + 1).copied());
        // Past its ends, it goes straight on.
        let before = before.unwrap_or(2.0 * here - after.unwrap_or(here));
        let after = after.unwrap_or(2.0 * here - before);
        let (into, out) = (time(before, here), time(here, after));
        (here - before) / into + (after - here) / out - (after - before) / (into + out)
    };
    let spans = points.array_windows().enumerate().flat_map(|(index, &[from, to])| {
        let [start, end] = [index, index + 1].map(|index| velocity(index) * time(from, to));
        (0..SPLINE_LEGS).map(move |step| {
            let t = f64::from(step) / f64::from(SPLINE_LEGS);
            from + (to - from) * (t * t * (3.0 - 2.0 * t)) + (start * (1.0 - t) - end * t) * (t * (1.0 - t))
        })
    });
    spans.chain(points.last().copied()).collect()
}

/// Items, and boxes round all of them, round each half of them, and so on.
#[derive(Debug)]
struct BoxTree<T> {
    items: Vec<T>,
    /// The box round a run of items is followed by the boxes of its first half, and then by those of its second.
    boxes: Vec<Corners>,
}

/// A run of items, and the index of the box round it.
#[derive(Clone, Copy)]
struct Branch {
    index: usize,
    first: usize,
    count: usize,
}

impl Branch {
    fn halves(self) -> [Self; 2] {
        let (Self { index, first, count }, half) = (self, self.count / 2);
        [
            Self { index: index + 1, first, count: half },
            Self { index: index + 2 * half, first: first + half, count: count - half },
        ]
    }
}

impl<T> BoxTree<T> {
    fn new(mut items: Vec<(Corners, T)>) -> Self {
        fn divide<T>(items: &mut [(Corners, T)], boxes: &mut Vec<Corners>) {
            let all = items.iter().map(|item| item.0).reduce(|[a, b], [c, d]| [a.min(c), b.max(d)]);
            boxes.extend(all);
            if let Some([min, max]) = all.filter(|_| items.len() > 1) {
                let (axis, half) = ((max - min).max_position(), items.len() / 2);
                let middle = |([min, max], _): &(Corners, T)| min[axis] + max[axis];
                items.select_nth_unstable_by(half, |a, b| middle(a).total_cmp(&middle(b)));
                divide(&mut items[..half], boxes);
                divide(&mut items[half..], boxes);
            }
        }
        let mut boxes = Vec::new();
        divide(&mut items, &mut boxes);
        Self { items: items.into_iter().map(|item| item.1).collect(), boxes }
    }

    fn root(&self) -> Branch {
        Branch { index: 0, first: 0, count: self.items.len() }
    }

    /// The least `distance` of any item. Outside of an item's box, it must be no less than the distance to that box.
    fn least(&self, at: DVec2, distance: impl Fn(&T) -> f64) -> f64 {
        if self.items.is_empty() { f64::INFINITY } else { self.least_in(self.root(), at, &distance, f64::INFINITY) }
    }

    fn least_in(&self, branch: Branch, at: DVec2, distance: &impl Fn(&T) -> f64, mut least: f64) -> f64 {
        if branch.count == 1 {
            return least.min(distance(&self.items[branch.first]));
        }
        let mut halves = branch.halves().map(|half| {
            let [min, max] = self.boxes[half.index];
            (at.distance(at.max(min).min(max)), half)
        });
        if halves[1].0 < halves[0].0 {
            halves.reverse();
        }
        for (gap, half) in halves {
            if gap <= least.max(0.0) {
                least = self.least_in(half, at, distance, least);
            }
        }
        least
    }
}

impl BoxTree<Leg> {
    /// Whether a line from the point toward +X crosses an odd number of these edges.
    fn enclose(&self, at: DVec2) -> bool {
        self.is_crossed_oddly(self.root(), at)
    }

    fn is_crossed_oddly(&self, branch: Branch, at: DVec2) -> bool {
        let [min, max] = self.boxes[branch.index];
        if at.y < min.y || at.y >= max.y || at.x > max.x {
            false
        } else if branch.count == 1 {
            let [from, to] = self.items[branch.first];
            at.x < from.x + (to.x - from.x) * (at.y - from.y) / (to.y - from.y)
        } else {
            let [first, second] = branch.halves();
            self.is_crossed_oddly(first, at) != self.is_crossed_oddly(second, at)
        }
    }
}
