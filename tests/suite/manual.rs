//! What the manual shows is true. Its Rust is tested with the crate's docs.

use std::fs;

use bevy_lsystem::{Engine, Grammar};

use crate::common::{files_in, grow, text_of};

fn pages() -> impl Iterator<Item = (String, String)> {
    let name = |path: &std::path::Path| path.file_name().unwrap().to_str().unwrap().to_owned();
    files_in("docs", "md").into_iter().map(move |path| (name(&path), fs::read_to_string(path).unwrap()))
}

#[test]
fn each_grammar_draws_something_with_no_warning() {
    let mut count = 0;
    for (page, text) in pages() {
        for block in text.split("```lsys\n").skip(1).map(|rest| rest.split("```").next().unwrap()) {
            let grammar = Grammar::parse(block).unwrap_or_else(|error| panic!("{page}: {error}"));
            let triangles = Engine::new().mesh(&grow(&grammar)).unwrap().triangle_count();
            assert!(grammar.warnings().is_empty() && triangles > 0, "{page}: {block}");
            count += 1;
        }
    }
    assert!(count >= 15, "{count}");
}

#[test]
fn each_page_is_in_the_crates_docs_and_its_links_lead_somewhere() {
    let (modules, links) = (text_of("src/manual/mod.rs"), text_of("src/manual/links.md"));
    let anchor = |heading: &str| {
        heading.to_lowercase().replace(' ', "-").replace(|c: char| !c.is_alphanumeric() && c != '-', "")
    };
    for (page, text) in pages() {
        let stem = page.trim_end_matches(".md");
        assert!(modules.contains(&format!("{stem},")) || modules.contains(&format!("{stem})")), "{page}");
        assert!(!text.contains(".md)"), "{page} has a link that is not by reference");
        let labels = text.split("][").skip(1).filter_map(|rest| rest.split(']').next());
        for label in labels.filter(|label| label.contains(".md")) {
            let (target, place) = label.split_once('#').unwrap_or((label, ""));
            let target = text_of(&format!("docs/{target}"));
            let mut headings =
                target.lines().filter_map(|line| Some(line.strip_prefix("##")?.trim_start_matches(['#', ' '])));
            assert!(place.is_empty() || headings.any(|heading| anchor(heading) == place), "{page}: {label}");
            assert!(
                text.contains(&format!("[{label}]: {label}\n")) && links.contains(&format!("[{label}]:")),
                "{label}"
            );
        }
    }
}
