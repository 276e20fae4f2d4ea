//! Lists the files that a grammar's settings name before it is read, for a host that must fetch them first.

use std::collections::HashSet;

use crate::grammar::includes::sibling;
use crate::grammar::lines::{Statement, statements};
use crate::grammar::organs::{MAP_NAMES, split_named};
use crate::grammar::source::Source;
use crate::grammar::syntax::{Token, parse};

#[derive(Default)]
pub(crate) struct AttachmentList {
    /// The pictures and meshes so far, which name no further files.
    art: HashSet<String>,
    /// The textures that the host loads by itself, unless some other setting has the engine work on them.
    held_back: Vec<String>,
    works_on_textures: bool,
}

impl AttachmentList {
    pub fn is_art(&self, name: &str) -> bool {
        self.art.contains(name)
    }

    /// The files to fetch, now that this text has been seen too.
    pub fn named_in(&mut self, source: &Source) -> Vec<String> {
        let (sources, mut art, mut twigs) = (std::slice::from_ref(source), Vec::new(), Vec::new());
        for statement in statements(0, &source.text) {
            let Statement::Assignment { target, value } = statement else { continue };
            let setting = target.text(sources).trim();
            let Some((_, last_word)) = setting.rsplit_once('.').filter(|_| !setting.starts_with("bark.")) else {
                continue;
            };
            let quoted = parse(Token::keyword, value, sources).ok().filter(|nodes| nodes[0].token() == Token::quoted);
            let name = quoted.map(|nodes| sibling(&source.name, nodes[0].unquoted()));
            if last_word == "texture" && split_named(setting).is_none() && !setting.starts_with("fruit.") {
                self.held_back.extend(name);
                continue;
            }
            let names_art = last_word == "mesh" || MAP_NAMES.contains(&last_word);
            self.works_on_textures |= names_art || matches!(last_word, "twig" | "atlas" | "single_size");
            match last_word {
                "twig" => twigs.extend(name),
                _ if names_art => art.extend(name),
                _ => {}
            }
        }
        if self.works_on_textures {
            art.append(&mut self.held_back);
        }
        self.art.extend(art.iter().cloned());
        [twigs, art].concat()
    }
}
