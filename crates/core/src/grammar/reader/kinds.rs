//! Reads the settings that add a kind of organ, such as `leaf.young.size`.

use super::Reader;
use crate::grammar::diagnostic::{Fault, closest};
use crate::grammar::organs::{FAMILIES, FRUIT, MOST_NAMED_KINDS, NamedKind, OrganKind, split_named};
use crate::grammar::settings::{SETTINGS, setting_index};
use crate::grammar::source::Span;
use crate::grammar::symbols::{Action, action_of};

impl Reader<'_> {
    /// Notes the kind that a setting names, so that the axiom can draw it wherever it stands. Faults are left for later.
    pub(super) fn declare_kind(&mut self, setting: &str) {
        let Some((family, name, _)) = split_named(setting) else { return };
        let kinds = &mut self.program.named_kinds;
        if is_free(name) && kinds.len() < MOST_NAMED_KINDS && kinds.iter().all(|kind| kind.name != name) {
            kinds.push(NamedKind { name: name.to_owned(), family });
            let (action, kind) = (FAMILIES[usize::from(family - 1)].1, FRUIT + kinds.len() as OrganKind);
            self.program.alphabet.add_organ(&format!("@{name}"), action, kind);
        }
    }

    /// The index of the setting, and that of the named kind which it is for. It is `None` for any other setting.
    pub(super) fn setting_of_kind(&self, setting: &str, span: Span) -> Result<Option<(usize, usize)>, Fault> {
        let Some((family, name, last_word)) = split_named(setting) else { return Ok(None) };
        let (family_name, kinds) = (FAMILIES[usize::from(family - 1)].0, &self.program.named_kinds);
        let fault = |message: String, help: String| Err(Fault::new(span, message).help(help));
        let kind = match kinds.iter().position(|kind| kind.name == name) {
            Some(kind) if kinds[kind].family == family => kind,
            Some(_) => {
                return fault(
                    format!("`{name}` is already a kind of another part"),
                    "give each a name of its own".into(),
                );
            }
            None if is_free(name) => {
                return fault(
                    format!("a plant has at most {MOST_NAMED_KINDS} named kinds"),
                    "an atlas can show many leaves as one kind".into(),
                );
            }
            None => {
                let help = "write it in small letters from a to z, and not as `leaf`, `petal`, `fruit` or `end`";
                return fault(format!("`{name}` cannot name a kind of {family_name}"), help.into());
            }
        };
        let plain = format!("{family_name}.{last_word}");
        let own = SETTINGS.iter().filter(|setting| setting.family == Some(family));
        let last_words = || own.clone().filter_map(|setting| Some(setting.name.split_once('.')?.1));
        match (setting_index(&plain), closest(last_word, last_words())) {
            (Some(index), _) if SETTINGS[index].family.is_some() => Ok(Some((index, kind))),
            (Some(_), _) => fault(format!("`{last_word}` is the same for all kinds"), format!("write `{plain}`")),
            (None, Some(meant)) => fault(
                format!("unknown setting `{setting}`; did you mean `{meant}`?"),
                format!("write `{family_name}.{name}.{meant}`"),
            ),
            (None, None) => fault(
                format!("unknown setting `{setting}`"),
                format!("a kind of {family_name} has `{}`", Vec::from_iter(last_words()).join("`, `")),
            ),
        }
    }
}

/// Whether `@name` can be read as a kind. It may hide a command, so that no later command can break a file.
fn is_free(name: &str) -> bool {
    !name.is_empty()
        && name.bytes().all(|byte| byte.is_ascii_lowercase())
        && !matches!(action_of(&format!("@{name}")), Action::Leaf | Action::Petal | Action::Fruit | Action::End)
}
