//! Text that was pasted from a book or a web page.

use crate::grammar::source::plain;

pub fn is_blank(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\u{200B}' | '\u{FEFF}')
}

/// `text` without what typesetting has put in.
pub fn unpasted(text: &str) -> String {
    let mut clean = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '\u{200B}' | '\u{FEFF}' | '\u{AD}' => {}
            '→' | '⟶' | '⇒' | '↦' => clean.push_str("->"),
            '—' => clean.push_str("--"),
            'ﬀ' => clean.push_str("ff"),
            'ﬁ' => clean.push_str("fi"),
            'ﬂ' => clean.push_str("fl"),
            '“' | '”' => clean.push('"'),
            'ₗ' => clean.push('l'),
            'ᵣ' => clean.push('r'),
            '\n' => clean.push('\n'),
            _ if character.is_whitespace() => clean.push(' '),
            _ => clean.push(plain(character)),
        }
    }
    clean
}
