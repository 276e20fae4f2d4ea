//! Runs pest on a piece of a statement, and turns its failures into advice.

use pest::Parser;
use pest::error::{ErrorVariant, InputLocation};

use super::diagnostic::Fault;
use super::node::{self, NodeKind};
use super::source::{Source, Span};

mod generated {
    #[derive(pest_derive::Parser)]
    #[grammar = "grammar/lsys.pest"]
    pub struct Lsys;
}

pub(super) use generated::Rule as Token;

pub(super) type Node<'a> = node::Node<'a, Token>;

impl NodeKind for Token {
    fn is_filler(self) -> bool {
        matches!(self, Self::EOI | Self::comma | Self::close)
    }
}

/// The nodes of `span`, read as `token`.
pub(super) fn parse(token: Token, span: Span, sources: &[Source]) -> Result<Vec<Node<'_>>, Fault> {
    let text = span.text(sources);
    let error = match generated::Lsys::parse(token, text) {
        Ok(pairs) => return Ok(pairs.flat_map(|whole| Node::new(whole, span).children()).collect()),
        Err(error) => error,
    };
    let (InputLocation::Pos(at) | InputLocation::Span((at, _))) = error.location;
    let expected = match &error.variant {
        ErrorVariant::ParsingError { positives, .. } => positives.as_slice(),
        ErrorVariant::CustomError { .. } => &[],
    };
    let at = text.len() - text[at..].trim_start().len();
    let found = text[at..].chars().next();
    let place = match found {
        Some(character) => span.part(at, at + character.len_utf8()),
        None => span.part(text.trim_end().len(), text.trim_end().len()),
    };
    let fault = advise(token, expected, found, place);
    Err(match hint_for_habit(token, &text[..at], &text[at..]) {
        Some(hint) => fault.help(hint),
        None => fault,
    })
}

/// A hint where the text is as another notation would have it.
fn hint_for_habit(whole: Token, before: &str, rest: &str) -> Option<String> {
    let next_word = rest.split(|c: char| !c.is_alphabetic()).next().unwrap_or_default().to_lowercase();
    let is_decimal_comma = before.ends_with(|c: char| c.is_ascii_digit())
        && rest.strip_prefix(',').is_some_and(|digits| digits.starts_with(|c: char| c.is_ascii_digit()));
    Some(match (whole, next_word.as_str()) {
        _ if is_decimal_comma => "if that is a decimal comma, write a point: `0.5`".to_owned(),
        (_, "and") => "write `&&`".to_owned(),
        (_, "or") => "write `||`".to_owned(),
        (_, "mod") => "write `%`".to_owned(),
        _ if before.trim_end().ends_with("not") => "write `!(...)`".to_owned(),
        (Token::right, _) if rest.starts_with(':') => {
            format!("a weight goes on the arrow, as in `->({})`, and a condition before it", rest[1..].trim())
        }
        (Token::numbers, _) if rest.starts_with(['°', 'º']) => {
            "angles are in degrees: write the number alone".to_owned()
        }
        (Token::numbers, _) if rest.starts_with(';') => "a line needs no `;` at its end".to_owned(),
        _ if before.ends_with('/') && rest.starts_with(['/', '*']) => "a comment starts with `#`".to_owned(),
        _ => return None,
    })
}

fn advise(whole: Token, expected: &[Token], found: Option<char>, place: Span) -> Fault {
    let wants = |token| expected.contains(&token);
    let what = match found {
        None if whole == Token::left => "the arrow".to_owned(),
        None => "the end of the line".to_owned(),
        Some(character) if character.is_ascii_graphic() => format!("`{character}`"),
        Some(character) => format!("`{character}` (U+{:04X})", u32::from(character)),
    };
    let expect = |thing: &str| Fault::new(place, format!("expected {thing}, found {what}"));
    match whole {
        Token::include => expect("a file name in double quotes").help("write `include \"other.lsys\"`"),
        Token::target => expect("one name before `=`").help("a constant is `name = 1`, and a rule is `A -> AB`"),
        Token::keyword => expect("one word, or text in double quotes"),
        _ if wants(Token::number) || wants(Token::expression) || (whole == Token::numbers && expected == [whole]) => {
            expect("a number, a name or `(`").help("add the value, or remove what comes before this")
        }
        _ if wants(Token::close) => expect("an operator, `,` or `)`").help(match found {
            None => "add the missing `)`",
            Some(_) => "a product needs its `*`, and values are parted by commas",
        }),
        _ if wants(Token::infix) => expect("an operator").help(match found {
            Some(')') => "this `)` closes nothing",
            _ => "a product needs its `*`, a range is `in 1..10`, and a comment starts with `#`",
        }),
        _ => match found {
            None => expect("a module").help("a rule is `left < A(x) > right : condition -> successor`"),
            Some('"') => Fault::new(place, "this quoted name is empty, or is never closed").help("write `\"name\"`"),
            Some('(') => expect("a module").help("parameters follow their symbol, as in `F(2)`"),
            Some(')') => expect("a module").help("this `)` closes nothing"),
            Some('<' | '>' | ':' | '=' | '→') => {
                expect("a module").help("a line holds one rule: `left < A > right : condition -> successor`")
            }
            Some(other) => Fault::new(place, format!("{what} is not a symbol"))
                .help(format!("remove it, or write it in quotes: `\"{other}\"`")),
        },
    }
}
