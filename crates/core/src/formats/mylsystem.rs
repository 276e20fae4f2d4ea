//! MyLsystem's XML.

use roxmltree::{Document, Node};

use super::shared::words::plain_word;
use super::shared::{Piece, Translation};
use crate::grammar::diagnostic::Fault;
use crate::grammar::source::Span;

const SIGNS: &str = "[]+-&^\\/|";
/// Stands for a bare `&` while the XML is read. It is one byte too, so every place stays as it is.
const AMPERSAND: &str = "\u{7F}";
/// The parser recurses, and this format has three levels.
const DEEPEST: usize = 32;

pub(super) fn translate(whole: Piece, out: &mut Translation) -> Result<(), Fault> {
    let whole = whole.trimmed();
    let xml = mended(whole)?;
    let document = Document::parse(&xml).map_err(|error| {
        let line = whole.lines().nth(error.pos().row as usize - 1).unwrap_or(whole);
        let column = line.text.char_indices().nth(error.pos().col as usize - 1).map_or(0, |(at, _)| at);
        line.with(&line.text[column..]).fault(match error {
            roxmltree::Error::DtdDetected => "a DOCTYPE, with the entities that it can define, is not read".to_owned(),
            _ => format!("this is not well-formed XML: {error}"),
        })
    })?;
    let span = |node: Node| whole.with(&whole.text[node.range()]).span();
    let root = document.root_element();
    if !root.tag_name().name().eq_ignore_ascii_case("lsystem") {
        return Err(Fault::new(span(root), "expected an `<lsystem>`").help("a `.lsys` file starts like `axiom = F`"));
    }
    let mut has_axiom = false;
    for node in root.descendants().skip(1).filter(Node::is_element) {
        let text: String = node.children().filter(Node::is_text).filter_map(|text| text.text()).collect();
        let (name, text, at) = (node.tag_name().name(), text.replace(AMPERSAND, "&"), span(node));
        // With its entities worked out, a text has lost its exact place.
        let value = Piece { text: text.trim(), file: 0, start: 0 };
        has_axiom |= name.eq_ignore_ascii_case("axiom");
        element(name, value, at, out).map_err(|fault| Fault { span: at, ..fault })?;
    }
    if !has_axiom {
        return Err(Fault::new(span(root), "there is no `<axiom>`"));
    }
    out.line(span(root), "G ->> F");
    Ok(())
}

fn element(name: &str, value: Piece, at: Span, out: &mut Translation) -> Result<(), Fault> {
    // Each branch is shorter and thinner than what carries it.
    let word = |word: Piece| Ok::<_, Fault>(plain_word(word, SIGNS)?.replace('[', "[@scale(0.8, 0.7) "));
    let number = |setting: &str, unit: f64| Ok(format!("{setting} = {}", value.number(&format!("`<{name}>`"))? / unit));
    let line = match name.to_lowercase().as_str() {
        "angle" | "rule" | "formula" if value.text.is_empty() => return Ok(()),
        "iteration" => number("steps", 1.0),
        "length" => number("len", 1.0),
        "thickness" => number("thick", 10.0),
        "u" => number("rot.yaw", 1.0),
        "l" => number("rot.pitch", 1.0),
        "h" => number("rot.roll", 1.0),
        "angle" => number("rot", 1.0),
        "axiom" => word(value).map(|word| format!("axiom = {word}")),
        "formula" | "rule" => {
            let (left, right) = value.split("->").ok_or_else(|| value.fault("expected a rule, such as `F->FF`"))?;
            Ok(format!("{} -> {}", plain_word(left, SIGNS)?, word(right)?))
        }
        other => {
            match other {
                "name" | "information" => out.comment(at, value.text),
                _ => out.warn(Fault::new(at, format!("`<{name}>` is not known, and is passed over"))),
            }
            return Ok(());
        }
    };
    out.line(at, line?);
    Ok(())
}

/// The text with no bare `&`, if it is not nested too deeply.
fn mended(whole: Piece) -> Result<String, Fault> {
    let mut depth = 0_usize;
    for tag in whole.text.split('<').skip(1) {
        let mut quote = None;
        let end = tag.find(|character| {
            quote =
                if quote == Some(character) { None } else { quote.or(Some(character).filter(|c| "\"'".contains(*c))) };
            quote.is_none() && character == '>'
        });
        if tag.starts_with('/') {
            depth = depth.saturating_sub(1);
        } else if tag.starts_with("![")
            || (tag.starts_with(['!', '?']) && !tag.starts_with("!DOCTYPE") && end.is_none())
        {
            // What is in these could pass for closing tags.
            return Err(whole.with(tag).fault("CDATA, and a `<` in a comment, are not read"));
        } else if !tag.starts_with(['!', '?']) && !tag[..end.unwrap_or(0)].ends_with('/') {
            depth += 1;
        }
        if depth > DEEPEST || whole.text.len() > 1 << 20 {
            return Err(Fault::past_limit(whole.with(tag).span(), "this is too deep or too long for MyLsystem".into()));
        }
    }
    if let Some(at) = whole.text.find(AMPERSAND) {
        return Err(super::shared::words::unknown(AMPERSAND, whole.with(&whole.text[at..=at]).span()));
    }
    let mut parts = whole.text.split('&');
    let first = parts.next().unwrap_or_default().to_owned();
    Ok(parts.fold(first, |xml, part| {
        let is_entity = ["amp;", "lt;", "gt;", "quot;", "apos;", "#"].iter().any(|name| part.starts_with(name));
        xml + if is_entity { "&" } else { AMPERSAND } + part
    }))
}
