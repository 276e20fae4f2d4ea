//! The `.s` files of Bézier patches. Each patch is drawn as an outline through points on its edge.

use glam::DVec3;

/// Points on each of a patch's four edges.
const POINTS_A_SIDE: usize = 4;
const MOST_PATCHES: usize = 32;

/// Outlines, in steps along the turtle's L, H and U.
pub(super) struct Surface(Vec<Vec<DVec3>>);

impl Surface {
    pub fn read(text: &str, scale: f64) -> Option<Self> {
        let numbers =
            |line: &str| line.split([' ', ':']).filter_map(|word| word.parse::<f64>().ok()).collect::<Vec<_>>();
        let header = |key: &str| text.lines().find(|line| line.trim_start().starts_with(key)).map(numbers);
        let vector = |key: &str| Some(DVec3::from_array(header(key)?.try_into().ok()?));
        let (contact, heading) = (vector("CONTACT POINT")?, vector("HEADING")?.try_normalize()?);
        let left = vector("UP")?.cross(heading).try_normalize()?;
        let scale = scale / header("SIZE")?.first()?;
        let local =
            |point: DVec3| DVec3::new(point.dot(left), point.dot(heading), point.dot(heading.cross(left))) * scale;
        let rows = text.lines().map(numbers).filter(|row| row.len() == 12);
        let rows: Vec<[DVec3; 4]> =
            rows.map(|row| std::array::from_fn(|at| local(DVec3::from_slice(&row[3 * at..]) - contact))).collect();
        let outlines: Vec<_> = rows.as_chunks().0.iter().map(outline).collect();
        let is_sound =
            (1..=MOST_PATCHES).contains(&outlines.len()) && outlines.iter().flatten().all(|point| point.is_finite());
        is_sound.then_some(Self(outlines))
    }

    /// `scale` has no factor, one for all three directions, or one for each.
    pub fn drawn(&self, scale: &[String]) -> String {
        let factor =
            |axis: usize| scale.get(axis).or(scale.first()).map_or(String::new(), |factor| format!(" * {factor}"));
        let [across, along, up] = [0, 1, 2].map(factor);
        let point = |DVec3 { x, y, z }: &DVec3| format!("[G({y:.5}{along})+(90)G({x:.5}{across})^(90)G({z:.5}{up}).]");
        self.0.iter().map(|outline| format!("{{{}}}", outline.iter().map(point).collect::<String>())).collect()
    }
}

fn outline(patch: &[[DVec3; 4]; 4]) -> Vec<DVec3> {
    let reversed = |[a, b, c, d]: [DVec3; 4]| [d, c, b, a];
    let edges = [patch[0], patch.map(|row| row[3]), reversed(patch[3]), reversed(patch.map(|row| row[0]))];
    let on_edge = |[a, b, c, d]: [DVec3; 4]| {
        (0..POINTS_A_SIDE).map(|at| at as f64 / POINTS_A_SIDE as f64).map(move |t| {
            let [ab, bc, cd] = [a.lerp(b, t), b.lerp(c, t), c.lerp(d, t)];
            ab.lerp(bc, t).lerp(bc.lerp(cd, t), t)
        })
    };
    edges.into_iter().flat_map(on_edge).collect()
}
