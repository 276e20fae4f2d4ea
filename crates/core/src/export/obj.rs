//! Wavefront OBJ, with its materials and their pictures beside it.

use std::io::{self, Write};
use std::path::Path;

use glam::Vec3;

use super::looks::Looks;
use super::whole::Pending;
use crate::mesh::Geometry;
use crate::mesh::paint::color_bytes;

pub(super) fn save(geometry: &Geometry, looks: &[Looks], name: &str, path: &Path) -> io::Result<()> {
    // These formats have no way to quote a space or a `#`.
    let stem = path.file_stem().unwrap_or_default().to_string_lossy().replace(|c: char| !c.is_alphanumeric(), "_");
    let (library, mut materials, mut files) = (format!("{stem}.mtl"), Vec::new(), Vec::new());
    for looks in looks {
        let [red, green, blue] = color(color_bytes(looks.factor)).to_array();
        writeln!(materials, "newmtl {}\nKd {red:.3} {green:.3} {blue:.3}\nKs 0 0 0", looks.name)?;
        if let Some(picture) = &looks.color {
            let file = format!("{stem}_{}.{}", looks.name, picture.format.extensions_str()[0]);
            let keys = ["map_Kd", "map_d"];
            keys[..1 + usize::from(looks.cutoff.is_some())]
                .iter()
                .try_for_each(|key| writeln!(materials, "{key} {file}"))?;
            files.push(Pending::new(&path.with_file_name(file), |out| out.write_all(&picture.bytes))?);
        }
    }
    files.push(Pending::new(&path.with_file_name(&library), |out| out.write_all(&materials))?);
    files.push(Pending::new(path, |out| {
        // A backslash at its end would join the next line to the comment.
        writeln!(out, "# {}\nmtllib {library}", name.replace('\\', "/"))?;
        write(geometry, looks, out)
    })?);
    files.into_iter().try_for_each(Pending::commit)
}

fn color([red, green, blue, _]: [u8; 4]) -> Vec3 {
    Vec3::new(red.into(), green.into(), blue.into()) / 255.0
}

fn write(geometry: &Geometry, looks: &[Looks], out: &mut impl Write) -> io::Result<()> {
    let mut first = 1;
    for (surface, Looks { name, .. }) in geometry.surfaces().iter().zip(looks) {
        writeln!(out, "o {name}\nusemtl {name}")?;
        for ([x, y, z], Vec3 { x: red, y: green, z: blue }) in
            surface.positions.iter().zip(surface.colors.iter().map(|&bytes| color(bytes)))
        {
            writeln!(out, "v {x} {y} {z} {red:.3} {green:.3} {blue:.3}")?;
        }
        surface.uvs.iter().try_for_each(|[u, v]| writeln!(out, "vt {u:.4} {:.4}", 1.0 - v))?;
        surface.normals.iter().try_for_each(|[x, y, z]| writeln!(out, "vn {x:.4} {y:.4} {z:.4}"))?;
        for triangle in surface.indices.as_chunks::<3>().0 {
            let [a, b, c] = triangle.map(|corner| first + corner as usize);
            writeln!(out, "f {a}/{a}/{a} {b}/{b}/{b} {c}/{c}/{c}")?;
        }
        first += surface.positions.len();
    }
    Ok(())
}
