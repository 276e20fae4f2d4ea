//! Settings that another setting leaves without effect.

use crate::grammar::diagnostic::Fault;
use crate::grammar::organs::{MAP_NAMES, OrganSettings};
use crate::grammar::program::{Assignment, Program};
use crate::grammar::settings::{CrownShape, Settings};

pub(super) fn ignored_settings(program: &Program, settings: &Settings) -> Vec<Fault> {
    let assigned = program.assignments.iter().filter(|it| it.setting.is_some() && it.span.file == 0);
    let warnings = assigned.filter_map(|Assignment { name, span, named_kind, .. }| {
        let (prefix, last_word) = name.rsplit_once('.')?;
        let kind = (1..).zip(&settings.organs).find(|(_, organ)| organ.prefix == prefix);
        let (why, help) = match kind {
            Some((kind, _)) if named_kind.is_some() && program.alphabet.forms.iter().all(|form| form.kind != kind) => {
                let command = format!("@{}", prefix.split_once('.')?.1);
                (format!("nothing draws `{command}`"), format!("add `{command}` to a rule"))
            }
            Some((_, organ)) => in_organ(last_word, organ)?,
            None if prefix == "crown" => in_crown(last_word, settings.crown_shape)?,
            None if name == "plant.triangles" && settings.low_poly => {
                ("`plant.low_poly` takes its place".into(), "remove one of the two".into())
            }
            None => return None,
        };
        Some(Fault::new(*span, format!("`{name}` is not used: {why}")).help(help))
    });
    let mut warnings: Vec<_> = warnings.collect();
    // One for all the settings of a kind that is missing.
    warnings.dedup_by(|a, b| a.help == b.help && a.help.starts_with("add"));
    warnings
}

/// Why a setting has no effect, and what to do about it.
fn in_organ(last_word: &str, organ: &OrganSettings) -> Option<(String, String)> {
    let is_map = MAP_NAMES.contains(&last_word);
    let replaced_by =
        |other: &str| Some((format!("`{}` takes its place", organ.setting(other)), "remove one of the two".into()));
    let needs = |other: &str| Some((format!("it goes with `{}`", organ.setting(other)), "set that too".into()));
    match last_word {
        _ if organ.twig.is_some() && is_map => replaced_by("twig"),
        "shape" | "count" | "single_size" | "atlas" | "cells" | "mesh" if organ.twig.is_some() => replaced_by("twig"),
        "single_size" if !organ.is_twig() => replaced_by("count"),
        "one_twig" if organ.single_size.is_none() && organ.twig.is_none() => needs("single_size"),
        "curl" | "translucency_map" if !organ.is_card() && organ.mesh.is_none() => needs("opacity_map"),
        "normal_map" | "roughness_map" | "translucency_map" if organ.is_twig() => {
            Some(("a twig's picture keeps only the colour and the opacity of its leaves".into(), "remove it".into()))
        }
        "shape" | "count" | "width" | "curl" | "fold" | "atlas" | "cells"
            if organ.mesh.is_some() && !organ.is_twig() =>
        {
            replaced_by("mesh")
        }
        "cells" if organ.atlas.is_none() => needs("atlas"),
        _ if (is_map || last_word == "atlas") && organ.texture().is_none() && organ.files.color().is_none() => {
            needs("texture")
        }
        _ => None,
    }
}

fn in_crown(last_word: &str, shape: CrownShape) -> Option<(String, String)> {
    let needs = |what: &str| Some((format!("it goes with {what}"), "set that too".into()));
    match (last_word, shape) {
        ("shape", _) | ("profile", CrownShape::Profile) | ("mesh", CrownShape::Mesh) => None,
        ("profile" | "mesh", _) => needs(&format!("`crown.shape = {last_word}`")),
        (_, CrownShape::None) => needs("a `crown.shape`"),
        _ => None,
    }
}
