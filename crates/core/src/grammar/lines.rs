//! Cuts a file into statements, so that an error in one does not hide those in the others.

use super::program::{Moment, Stage};
use super::source::{Span, plain};

#[derive(Clone, Copy, Debug)]
pub(crate) enum Statement {
    Include(Span),
    Assignment {
        target: Span,
        value: Span,
    },
    Update {
        moment: Moment,
        /// What stands before the `=`, and the name in it.
        head: Span,
        target: Span,
        value: Span,
    },
    Rule {
        left: Span,
        right: Span,
        stage: Stage,
    },
    /// A line that is none of these.
    Other(Span),
}

pub(crate) fn is_axiom(name: &str) -> bool {
    matches!(name, "axiom" | "Axiom" | "AXIOM")
}

pub(crate) fn statements(file: usize, text: &str) -> impl Iterator<Item = Statement> {
    let mut lines = text
        .split('\n')
        .scan(0, move |start, line| {
            let span = Span { file, start: *start, end: *start + line.len() };
            *start = span.end + 1;
            Some(classify(line, span))
        })
        .flatten()
        .peekable();
    std::iter::from_fn(move || {
        let mut statement = lines.next()?;
        let continued = match &mut statement {
            Statement::Rule { right, .. } => right,
            Statement::Assignment { target, value } if is_axiom(text[target.start..target.end].trim()) => value,
            _ => return Some(statement),
        };
        while let Some(Statement::Other(next)) = lines.peek()
            && text[next.start..].starts_with(char::is_whitespace)
        {
            continued.end = next.end;
            lines.next();
        }
        Some(statement)
    })
}

/// Reads `before step: name`.
fn moment(head: &str) -> Option<(Moment, &str)> {
    let (words, name) = head.split_once(':')?;
    match words.split_whitespace().collect::<Vec<_>>()[..] {
        ["before", "step"] => Some((Moment::BeforeStep, name)),
        ["after", "step"] => Some((Moment::AfterStep, name)),
        _ => None,
    }
}

/// `None` for a line that holds nothing but a comment.
pub(super) fn classify(line: &str, span: Span) -> Option<Statement> {
    let (mut quoted, mut depth) = (false, 0_usize);
    let (mut arrow, mut equals, mut end) = (None, None, line.len());
    for (at, character) in line.char_indices() {
        let after = at + character.len_utf8();
        match plain(character) {
            '"' => quoted = !quoted && line[after..].contains('"'),
            _ if quoted => {}
            '#' => {
                end = at;
                break;
            }
            '(' => depth += 1,
            ')' => depth = depth.saturating_sub(1),
            '=' if depth == 0 => equals = equals.or(Some(at)),
            '→' => arrow = arrow.or(Some((at, after))),
            '-' if line[after..].starts_with('>') => arrow = arrow.or(Some((at, after + 1))),
            _ => {}
        }
    }
    let code = line[..end].trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{200B}' | '\u{FEFF}'));
    let is_include = code.strip_prefix("include").is_some_and(|rest| rest.starts_with([' ', '\t', '\u{A0}', '"']));
    Some(match (arrow, equals) {
        _ if code.is_empty() => return None,
        (Some((at, after)), _) => {
            let heads = line[after..].bytes().take(2).take_while(|&byte| byte == b'>').count();
            let stage = [Stage::Step, Stage::Draw, Stage::Split][heads];
            Statement::Rule { left: span.part(0, at), right: span.part(after + heads, end), stage }
        }
        (None, Some(at)) if let Some((moment, name)) = moment(&line[..at]) => {
            let (head, target) = (span.part(0, at), span.part(at - name.len(), at));
            Statement::Update { moment, head, target, value: span.part(at + 1, end) }
        }
        (None, Some(at)) => Statement::Assignment { target: span.part(0, at), value: span.part(at + 1, end) },
        (None, None) if is_include => Statement::Include(span.part(0, end)),
        (None, None) => Statement::Other(span.part(0, end)),
    })
}
