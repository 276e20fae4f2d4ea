//! OpenSCAD: one solid for printing.

use std::io::{self, Write};

use glam::Vec3;

use super::drawing::outline_of;
use super::stl::upright;
use crate::turtle::{Part, Skeleton};

const PREAMBLE: &str = "
size = 100;     // the longest side, in millimetres
thinnest = 0.8; // nothing is thinner, in millimetres
$fn = 8;

function radius(r) = max(r * size, thinnest / 2);

// A ball is a little larger than its tubes, so that they overlap and do not merely touch.
module ball(at, r) translate(at * size) sphere(radius(r) * 1.15);

module tube(from, to, r) {
    way = (to - from) * size;
    translate(from * size) rotate([0, atan2(norm([way.x, way.y]), way.z), atan2(way.y, way.x)])
        cylinder(h = norm(way), r = radius(r));
    ball(to, r);
}

module sheet(at, x, y, points) {
    z = cross(x, y);
    multmatrix([for (i = [0 : 2]) [x[i], y[i], z[i], at[i] * size]])
        linear_extrude(thinnest, center = true) offset(delta = thinnest / 2, chamfer = true) polygon(points * size);
}
";

fn vector(point: Vec3) -> String {
    let Vec3 { x, y, z } = upright(point);
    format!("[{x:.6}, {y:.6}, {z:.6}]")
}

pub(super) fn write(skeleton: &Skeleton, name: &str, out: &mut impl Write) -> io::Result<()> {
    writeln!(out, "// {}\n{PREAMBLE}", name.replace('\\', "/"))?;
    let (min, max) = skeleton.bounds().unwrap_or_default();
    let unit = Some((max - min).max_element().recip()).filter(|unit| unit.is_normal()).unwrap_or(1.0);
    let at = |point: Vec3| vector(point * unit);
    let origin = skeleton.segments.first().map(|first| first.start).or(skeleton.organs.first().map(|first| first.base));
    // What the turtle jumped to hangs on a thread.
    let attach = |out: &mut dyn Write, parent: u32, start: Vec3, radius: f32| {
        let carrier = skeleton.segments.get(parent as usize).map(|carrier| carrier.end);
        if let Some(from) = carrier.or(origin).filter(|from| from.distance(start) * unit > 1e-5) {
            writeln!(out, "    tube({}, {}, 0);", at(from), at(start))?;
        }
        if carrier != Some(start) { writeln!(out, "    ball({}, {:.6});", at(start), radius * unit) } else { Ok(()) }
    };
    writeln!(out, "union() {{")?;
    for segment in &skeleton.segments {
        attach(out, segment.parent, segment.start, segment.radius)?;
        writeln!(out, "    tube({}, {}, {:.6});", at(segment.start), at(segment.end), segment.radius * unit)?;
    }
    for organ in &skeleton.organs {
        let outline = outline_of(organ, skeleton);
        attach(out, organ.parent, outline[0], 0.0)?;
        if organ.part == Part::Fruit {
            let middle = organ.base + 0.5 * organ.reach;
            writeln!(out, "    tube({}, {}, 0);", at(organ.base), at(middle))?;
            writeln!(out, "    ball({}, {:.6});", at(middle), 0.5 * organ.reach.length() * unit)?;
            continue;
        }
        let relative: Vec<_> = outline.iter().map(|&point| (point - outline[0]) * unit).collect();
        let area: Vec3 = relative.windows(2).map(|pair| pair[0].cross(pair[1])).sum();
        let (x, y) = area.try_normalize().unwrap_or(Vec3::Z).any_orthonormal_pair();
        let points: Vec<_> =
            relative.iter().map(|point| format!("[{:.6}, {:.6}]", point.dot(x), point.dot(y))).collect();
        writeln!(out, "    sheet({}, {}, {}, [{}]);", at(outline[0]), vector(x), vector(y), points.join(", "))?;
    }
    writeln!(out, "}}")
}
