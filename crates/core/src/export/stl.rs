//! Binary STL, with Z up.

use std::io::{self, Write};

use glam::Vec3;

use crate::mesh::Geometry;

/// Printers have Z where the engine has Y.
pub(super) fn upright(point: Vec3) -> Vec3 {
    Vec3::new(point.x, 0.0 - point.z, point.y)
}

pub(super) fn write(geometry: &Geometry, out: &mut impl Write) -> io::Result<()> {
    // No name goes here: a header that starts with "solid" passes for text.
    write!(out, "{:80}", "bevy_lsystem")?;
    out.write_all(&u32::try_from(geometry.triangle_count()).map_err(io::Error::other)?.to_le_bytes())?;
    for surface in geometry.surfaces() {
        for triangle in surface.indices.as_chunks::<3>().0 {
            let [a, b, c] = triangle.map(|corner| upright(surface.positions[corner as usize].into()));
            let normal = (b - a).cross(c - a).normalize_or_zero();
            [normal, a, b, c]
                .iter()
                .flat_map(Vec3::to_array)
                .try_for_each(|value| out.write_all(&value.to_le_bytes()))?;
            out.write_all(&[0, 0])?;
        }
    }
    Ok(())
}
