//! Runs pest on a script's file, and turns its failures into advice.

use pest::Parser;
use pest::error::{Error, ErrorVariant, InputLocation};

use crate::grammar::node::{self, NodeKind};
use crate::grammar::{Fault, Span};

mod generated {
    #[derive(pest_derive::Parser)]
    #[grammar = "procgen/script.pest"]
    pub struct Script;
}

pub(super) use generated::Rule as Token;

/// The parser and the checker recurse once for each level, on threads with small stacks.
const DEEPEST: usize = 64;

pub(super) type Node<'a> = node::Node<'a, Token>;

impl NodeKind for Token {
    fn is_filler(self) -> bool {
        use Token::*;
        spelling(self).is_some()
            || matches!(self, EOI | key_using | key_struct | key_rule | key_parameter | key_if)
            || matches!(self, key_else | key_while | key_return | key_convert | key_typeid)
    }
}

fn spelling(token: Token) -> Option<&'static str> {
    Some(match token {
        Token::semicolon => "`;`",
        Token::comma => "`,`",
        Token::equals => "`=`",
        Token::less => "`<`",
        Token::greater => "`>`",
        Token::open => "`(`",
        Token::close => "`)`",
        Token::open_brace => "`{`",
        Token::close_brace => "`}`",
        _ => return None,
    })
}

fn parse(token: Token, file: usize, text: &str) -> Result<Vec<Node<'_>>, Fault> {
    let pairs = generated::Script::parse(token, text).map_err(|error| advise(&error, file, text))?;
    Ok(pairs.flat_map(|pair| Node::new(pair, Span { file, start: 0, end: text.len() }).children()).collect())
}

/// The quoted names of the files that `text` includes. Once this has passed, [`definitions`] is safe.
pub fn includes(file: usize, text: &str) -> Result<Vec<Node<'_>>, Fault> {
    let (mut depth, mut includes) = (0_usize, Vec::new());
    for node in parse(Token::outline, file, text)? {
        match node.token() {
            Token::deeper if depth == DEEPEST => {
                return Err(Fault::past_limit(node.span(), format!("brackets nest more than {DEEPEST} deep here")));
            }
            Token::deeper => depth += 1,
            Token::shallower => depth = depth.saturating_sub(1),
            Token::open_comment => {
                return Err(Fault::new(node.span().part(0, 2), "this comment is never closed").help("end it with `*/`"));
            }
            _ => includes.push(node),
        }
    }
    Ok(includes)
}

pub(super) fn definitions(file: usize, text: &str) -> Result<Vec<Node<'_>>, Fault> {
    parse(Token::script, file, text)
}

fn has_for(line: &str) -> bool {
    let is_word = |at: usize| !line[..at].ends_with(|c: char| c.is_alphanumeric() || c == '_');
    line.match_indices("for").any(|(at, _)| is_word(at) && line[at + 3..].trim_start().starts_with('('))
}

fn advise(error: &Error<Token>, file: usize, text: &str) -> Fault {
    let (InputLocation::Pos(at) | InputLocation::Span((at, _))) = error.location;
    let expected = match &error.variant {
        ErrorVariant::ParsingError { positives, .. } => positives.as_slice(),
        ErrorVariant::CustomError { .. } => &[],
    };
    let wants = |token| expected.contains(&token);
    let (before, rest) = (text[..at].trim_end(), &text[at..]);
    let word =
        rest.find(|character: char| !character.is_ascii_alphanumeric() && character != '_').unwrap_or(rest.len());
    let found = &rest[..rest.ceil_char_boundary(word.clamp(1, 40))];
    let what = if found.is_empty() { "the end of the file".to_owned() } else { format!("`{found}`") };
    let here = Span { file, start: at, end: at + found.len() };
    let expect = |thing: &str| Fault::new(here, format!("expected {thing}, found {what}"));
    let line_before = before.rsplit('\n').next().unwrap_or_default();
    match () {
        () if found == "\"" && wants(Token::operand) => {
            Fault::new(here, "this string is never closed").help("end it with `\"` on the same line")
        }
        () if has_for(&text[before.len() - line_before.len()..rest.find('\n').map_or(text.len(), |end| at + end)]) => {
            Fault::new(here, "there is no `for`").help("write `while (condition) { ... }`")
        }
        () if wants(Token::EOI) || wants(Token::script) => {
            expect("`using`, `parameter`, `#include` or a function").help("a function starts like `int init() {`")
        }
        () if wants(Token::close_brace) && found.is_empty() => expect("`}`").help("a `{` above is never closed"),
        () if wants(Token::close_brace) && wants(Token::operand) => expect("a statement or `}`"),
        () if wants(Token::close_brace) => expect("a field or `}`").help("a field is like `float x;`"),
        () if wants(Token::operand) || wants(Token::prefix) => expect("a value"),
        () if wants(Token::semicolon) && text[before.len()..at].contains('\n') && !line_before.contains("//") => {
            Fault::new(Span { file, start: before.len(), end: before.len() }, "expected `;` at the end of this line")
        }
        () if wants(Token::semicolon) => expect("`;`"),
        () if wants(Token::open_brace) => expect("`{`").help("a body always has its braces"),
        () if wants(Token::string) => expect("a file name in double quotes"),
        () => match expected.iter().filter_map(|&token| spelling(token)).collect::<Vec<_>>() {
            marks if marks.is_empty() => expect("a name"),
            marks => expect(&marks.join(" or ")),
        },
    }
}
