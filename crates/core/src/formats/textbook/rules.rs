//! Rules, in the many ways that they are printed.

use crate::formats::shared::Piece;
use crate::formats::shared::words::{Head, name_length, outside, split};
use crate::grammar::{Fault, Span};

/// The sides of a rule, whose arrow may be `=>` or `=`.
pub(super) fn sides(rule: &str) -> Option<(&str, &str)> {
    let at_equals = || match split(rule, '=') {
        (head, Some(body)) if head.rsplit(':').next().is_some_and(|head| head.trim().chars().count() == 1) => {
            Some((head, body))
        }
        _ => None,
    };
    let (head, body) = rule.split_once("->").or_else(|| rule.split_once("=>")).or_else(at_equals)?;
    Some((head.strip_suffix(" -").unwrap_or(head), body))
}

/// The rules on a line, where commas, semicolons or parentheses may part them.
pub(super) fn rules(line: Piece) -> Vec<Piece> {
    let arrows =
        if line.text.contains("->") { line.text.matches("->").count() } else { line.text.matches('=').count() };
    if arrows == 1 && !line.text.starts_with('(') {
        return vec![line];
    }
    let is_end =
        |&(at, c): &(usize, char)| ",;".contains(c) || (c == ')' && line.text[at + 1..].trim_start().starts_with('('));
    let ends = outside(line.text).filter(is_end).map(|(at, _)| at + 1);
    let cuts: Vec<_> = [0].into_iter().chain(ends).chain([line.text.len()]).collect();
    let bare = |cut: &[usize]| {
        let rule = line.text[cut[0]..cut[1]].trim_matches([',', ';', ' ']);
        line.with(rule.strip_prefix('(').and_then(|rule| rule.strip_suffix(')')).unwrap_or(rule)).trimmed()
    };
    cuts.windows(2).map(bare).filter(|rule| !rule.text.is_empty()).collect()
}

pub(super) fn number(text: &str) -> Option<f64> {
    let (digits, unit) = text.trim().strip_suffix('%').map_or((text, 1.0), |digits| (digits, 100.0));
    digits
        .trim()
        .replacen(',', ".", 1)
        .parse()
        .ok()
        .filter(|number: &f64| number.is_finite())
        .map(|number| number / unit)
}

pub(super) struct Rule<'a> {
    pub at: Span,
    pub head: Head<'a>,
    pub weight: Option<&'a str>,
    /// A number before the rule, which is a weight unless all the rules count up.
    pub leading_number: Option<&'a str>,
    pub successor: String,
    /// Whether it stands under symbios's `DECOMPOSITION` line, and so is applied once at the end.
    pub is_last: bool,
}

impl<'a> Rule<'a> {
    pub fn new(rule: Piece<'a>, is_last: bool) -> Result<Self, Fault> {
        let stray = || rule.fault("expected `axiom: F`, `angle: 25`, or a rule such as `A -> AB`");
        let (mut head, body) = sides(rule.text).ok_or_else(stray)?;
        let is_number = |text: &&str| number(text).is_some();
        let is_label = |text: &str| {
            let word = text.replace(' ', "");
            word.len() > 1
                && name_length(&word) == word.len()
                && (text.starts_with(char::is_lowercase) || text.ends_with(char::is_numeric))
        };
        let ((mut successor, mut weight), mut leading_number) = (split(body, ':'), None);
        // `p1: 0.5: A`, where `A : x > 1` and `A : 0.5` are no label.
        while let (first, Some(rest)) = split(head, ':')
            && (is_number(&first) || is_label(first))
            && !is_number(&rest)
        {
            (head, leading_number) = (rest, leading_number.or(Some(first).filter(is_number)));
        }
        // `A (0.5) -> B` and `A -> (0.5) B`. A pattern has names in its parentheses, and never a number.
        if let Some((rest, inside)) = head
            .trim_end()
            .strip_suffix(')')
            .and_then(|head| head.rsplit_once('('))
            .filter(|(rest, inside)| is_number(inside) && !rest.contains(':'))
        {
            (head, weight) = (rest, Some(inside));
        } else if let Some((inside, rest)) = successor
            .strip_prefix('(')
            .and_then(|successor| successor.split_once(')'))
            .filter(|(inside, _)| is_number(inside))
        {
            (successor, weight) = (rest, Some(inside));
        }
        let mut head = Head::new(head);
        weight = weight.or(head.condition.take_if(|condition| is_number(condition)));
        Ok(Self { at: rule.span(), head, weight, leading_number, successor: successor.trim().to_owned(), is_last })
    }

    pub fn symbol(&self) -> &'a str {
        self.head.predecessor.split('(').next().unwrap_or_default().trim()
    }
}
