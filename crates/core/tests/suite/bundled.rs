//! The bundled plants, and the grammars in the docs.

use bevy_lsystem_core::{Engine, Grammar, Overrides};

use crate::common::{files_in, geometry, grow};

#[test]
fn every_asset_grows_at_both_ends_of_each_range() {
    for path in [files_in("assets/plants", "lsys"), files_in("assets/classics", "lsys")].concat() {
        let grammar = Engine::new().open(&path).unwrap();
        assert!(grammar.warnings().is_empty() && !grow(&grammar).segments().is_empty(), "{}", path.display());
        for (name, range) in grammar.constants().filter_map(|constant| Some((&constant.name, constant.range.clone()?)))
        {
            let [low, high] = [range.start(), range.end()].map(|&end| {
                Engine::new()
                    .mesh(&grow(&grammar.with_overrides(&Overrides::new().with_constant(name, end)).unwrap()))
                    .unwrap()
            });
            assert!(low != high && low.triangle_count() > 0, "{}: `{name}` changes nothing", path.display());
        }
    }
}

#[test]
fn every_grammar_in_the_docs_grows() {
    let pages =
        files_in("docs", "md").into_iter().chain(files_in("", "md")).map(|path| std::fs::read_to_string(path).unwrap());
    let pages = pages.collect::<String>();
    let grammars: Vec<_> = pages.split("```lsys\n").skip(1).map(|rest| rest.split("```").next().unwrap()).collect();
    assert!(grammars.len() > 5);
    for text in grammars {
        assert!(Grammar::parse(text).unwrap().warnings().is_empty() && geometry(text).triangle_count() > 0, "{text}");
    }
}
