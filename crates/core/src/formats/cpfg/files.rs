//! Finds the files that go with a model. vlab names them in the `cpfg` command of its `specifications` file.

use crate::grammar::includes::{Open, sibling};

const SPECIFICATIONS: &str = "specifications";

/// The names to try for the view file, and for the colours: those of the command, and else those that most models have.
pub(super) struct Companions {
    pub views: Vec<String>,
    pub colors: Vec<String>,
}

impl Companions {
    pub fn find(model: &str, open: Open<'_>) -> Self {
        Self::new(model, &String::from_utf8_lossy(&open(&specifications(model)).unwrap_or_default()))
    }

    pub fn new(model: &str, specifications: &str) -> Self {
        let file = model.rsplit(['/', '\\']).next().unwrap_or(model);
        let stem = file.rsplit_once('.').map_or(file, |(stem, _)| stem);
        let command = specifications
            .lines()
            .find(|line| line.contains("cpfg") && line.split_whitespace().any(|word| word == file));
        let names = |extensions: &[&str], stems: &[&str]| {
            let named = command
                .unwrap_or_default()
                .split_whitespace()
                .filter(|word| extensions.iter().any(|end| word.ends_with(end)));
            let usual =
                stems.iter().flat_map(|stem| extensions.iter().map(move |extension| format!("{stem}{extension}")));
            named.map(str::to_owned).chain(usual).map(|name| sibling(model, &name)).collect()
        };
        Self {
            views: names(&[".v"], &[stem, "view", "plant", "fractal", "leaf", "tree"]),
            colors: names(&[".map", ".mat"], &[stem, "material"]),
        }
    }
}

pub(super) fn specifications(model: &str) -> String {
    sibling(model, SPECIFICATIONS)
}

pub(super) fn first_that_opens(names: &[String], open: Open<'_>) -> Option<(String, Vec<u8>)> {
    names.iter().find_map(|name| open(name).ok().map(|bytes| (name.clone(), bytes)))
}

/// The colours of a `.map` or a `.mat` file, by number. The first is the background.
pub(super) fn colors(name: &str, bytes: &[u8]) -> Option<Vec<[u8; 3]>> {
    if name.ends_with(".map") {
        return Some(bytes.as_chunks().0.iter().copied().take(256).collect()).filter(|_| bytes.len() >= 768);
    }
    // A material is its number, its transparency, its ambient, diffuse, emitted and specular colours, and its shininess.
    let (materials, []) = bytes.as_chunks::<15>() else { return None };
    let mut colors = vec![[128; 3]; 256];
    for material in materials {
        let lit = |at: usize| material[5 + at].saturating_add(material[8 + at]).max(material[2 + at]);
        colors[usize::from(material[0])] =
            [0, 1, 2].map(|at| if material[0] == 0 { material[8 + at] } else { lit(at) });
    }
    Some(colors).filter(|_| !materials.is_empty())
}
