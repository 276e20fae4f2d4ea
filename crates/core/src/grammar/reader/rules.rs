//! Reads the statements that have an arrow.

use std::collections::HashMap;

use rand::Rng;

use super::Reader;
use crate::grammar::diagnostic::{Fault, closest};
use crate::grammar::program::{Item, Local, Pattern, Rule, Stage, Successor};
use crate::grammar::random::Draws;
use crate::grammar::scope::Locals;
use crate::grammar::source::{Source, Span, plain};
use crate::grammar::symbols::{Action, SYMBOLS, Symbol, action_of};
use crate::grammar::syntax::{Node, Token, parse};

/// The left side of a rule, in its parts.
#[derive(Default)]
struct Head<'a> {
    left: Vec<Node<'a>>,
    predecessor: Vec<Node<'a>>,
    right: Vec<Node<'a>>,
    /// Whether the predecessor is in parentheses.
    is_run: bool,
    locals: Vec<Node<'a>>,
    condition: Option<Node<'a>>,
}

/// Pairs each symbol with its parameters, if it has any.
fn modules<'a, 'n>(nodes: &'n [Node<'a>]) -> impl Iterator<Item = (&'n Node<'a>, Option<&'n Node<'a>>)> {
    nodes.chunk_by(|_, next| next.token() == Token::arguments).map(|module| (&module[0], module.get(1)))
}

fn run_in_context(span: Span) -> Fault {
    Fault::new(span, "only the modules that a rule replaces go in parentheses").help("write `A B < (C D) > E F -> ...`")
}

impl<'a> Head<'a> {
    /// Reads `span`, allowing for a label before it and for the first `-` of `-->` after it.
    fn read(span: Span, sources: &'a [Source]) -> Result<Self, Fault> {
        let text = span.text(sources);
        let without_dash = text.strip_suffix(|c| plain(c) == '-').filter(|rest| rest.ends_with(char::is_whitespace));
        let ends = || without_dash.map(str::len).into_iter().chain([text.len()]);
        let read_from = |start: usize| {
            let mut tries: Vec<_> = ends().map(|end| Self::exactly(span.part(start, end), sources)).collect();
            tries.swap_remove(tries.iter().position(Result::is_ok).unwrap_or(0))
        };
        let is_label = |label: &str| !label.is_empty() && label.chars().all(|c| c.is_alphanumeric() || c == '_');
        let Some((label, _)) = text.split_once(':').filter(|(label, _)| is_label(label.trim())) else {
            return read_from(0);
        };
        let (whole, labelled) = (read_from(0), read_from(label.len() + 1));
        let name = label.trim_start();
        match (whole, labelled) {
            // `1: A -> B` is numbered, where `A : x > 0 -> B` and `1 : x > 0 -> B` have conditions.
            (_, Ok(labelled)) if name.chars().all(|c| c.is_ascii_digit()) => Ok(labelled),
            (Ok(whole), _) => Ok(whole),
            // In `AB : x > 0 -> C`, the rest is a rule only by accident.
            (Err(fault), _) if name.ends_with(char::is_whitespace) && !name.contains(char::is_numeric) => Err(fault),
            (Err(_), labelled) if name.chars().count() > 1 && name.contains(char::is_numeric) => labelled,
            (Err(fault), labelled) => labelled.or(Err(fault)),
        }
    }

    fn exactly(span: Span, sources: &'a [Source]) -> Result<Self, Fault> {
        let mut head = Self::default();
        let mut in_right_context = false;
        for node in parse(Token::left, span, sources)? {
            match node.token() {
                Token::after if head.is_run => return Err(run_in_context(node.span())),
                Token::local => head.locals.push(node),
                Token::row if let Some(run) = node.children().find(|child| child.token() == Token::run) => {
                    if in_right_context {
                        return Err(run_in_context(run.span()));
                    }
                    (head.predecessor, head.is_run) = (run.children().collect(), true);
                }
                Token::after => head.left = std::mem::take(&mut head.predecessor),
                Token::before => in_right_context = true,
                Token::expression => head.condition = Some(node),
                Token::row => {
                    let row = if in_right_context { &mut head.right } else { &mut head.predecessor };
                    row.extend(node.children().filter(|module| module.token() != Token::none));
                }
                _ => {}
            }
        }
        let (Some(first), Some(last)) = (head.predecessor.first(), head.predecessor.last()) else {
            return Err(Fault::new(span.trimmed(sources), "a rule rewrites one module, and `*` is none"));
        };
        if modules(&head.predecessor).count() > 1 && !head.is_run {
            let span = Span { end: last.span().end, ..first.span() };
            return Err(Fault::new(span, "a rule rewrites exactly one module")
                .help("a long name goes in double quotes, a neighbour in a context, `A > B -> C`, and a run in parentheses, `(A B) -> C`"));
        }
        Ok(head)
    }
}

impl<'a> Reader<'a> {
    pub(super) fn rule(&mut self, left: Span, right: Span, stage: Stage) -> Result<(), Fault> {
        let body = parse(Token::right, right, self.sources);
        let mut locals = Locals::default();
        let head = Head::read(left, self.sources).and_then(|head| self.head(&head, stage, &mut locals));
        let (mut rule, body) = match (head, body) {
            (Ok(rule), Ok(body)) => (rule, body),
            (head, body) => {
                self.scope.faults.extend(head.err().into_iter().chain(body.err()));
                return Ok(());
            }
        };
        let weights = usize::from(body.first().is_some_and(|node| node.token() == Token::weight));
        for weight in body[..weights].iter().flat_map(Node::children) {
            rule.weight = Some(self.scope.expression(&weight, &locals)?);
        }
        rule.successor = self.successor(&body[weights..], &locals, stage == Stage::Draw)?;
        self.program.rules.push(rule);
        Ok(())
    }

    fn head(&mut self, head: &Head<'a>, stage: Stage, locals: &mut Locals<'a>) -> Result<Rule, Fault> {
        let mut run = Vec::new();
        for (symbol, arguments) in modules(&head.predecessor) {
            let pattern = self.pattern(symbol, arguments, locals)?;
            self.check_rewritable(&pattern, symbol, stage)?;
            run.push(pattern);
        }
        let mut left = Vec::new();
        for (symbol, arguments) in modules(&head.left) {
            let pattern = self.pattern(symbol, arguments, locals)?;
            if matches!(self.program.alphabet.action(pattern.symbol), Action::Save | Action::Restore) {
                return Err(Fault::new(symbol.span(), "a left context cannot have a bracket")
                    .help("remove it: the path to the root passes over brackets"));
            }
            if pattern.is_end && !left.is_empty() {
                return Err(beyond_end(symbol));
            }
            left.push(pattern);
        }
        left.reverse();
        let right = self.right_context(&head.right, locals)?;
        let (mut values, mut times_set) = (Vec::new(), HashMap::new());
        for parts in head.locals.iter().map(|local| local.children().collect::<Vec<_>>()) {
            let components = self.scope.components(&parts[1], locals)?;
            let (name, size) = (parts[0].text(), components.len());
            locals.rebind(name, size);
            let earlier = times_set.entry(name).or_insert(0);
            let draws = name.bytes().fold(Draws::new(0), |draws, byte| draws.at(byte.into()));
            values.extend(
                components
                    .into_iter()
                    .zip(*earlier..)
                    .map(|(value, turn)| Local { key: draws.at(turn).next_u64(), value }),
            );
            *earlier += size as u64;
        }
        let condition = head.condition.as_ref().map(|node| self.scope.expression(node, locals)).transpose()?;
        Ok(Rule {
            span: head.predecessor[0].span(),
            stage,
            predecessor: run.remove(0),
            run,
            locals: values,
            left,
            right,
            parameters: locals.count,
            condition,
            weight: None,
            successor: Successor::default(),
        })
    }

    fn check_rewritable(&mut self, pattern: &Pattern, symbol: &Node<'a>, stage: Stage) -> Result<(), Fault> {
        match self.program.alphabet.action(pattern.symbol) {
            Action::Save | Action::Restore => Err(Fault::new(symbol.span(), "a bracket cannot be rewritten")
                .help("put a symbol of your own beside it, and rewrite that")),
            Action::End => Err(end_outside_context(symbol)),
            action if stage == Stage::Draw && action.is_query() => {
                Err(Fault::new(symbol.span(), "a drawing rule cannot rewrite a query")
                    .help("read it as the context of another module: `A > ?P(x, y, z) ->> ...`"))
            }
            Action::Cut => {
                let warning = Fault::new(symbol.span(), "this rule never applies");
                self.scope.warnings.push(warning.help("`%` is removed before any rule sees it"));
                Ok(())
            }
            _ => Ok(()),
        }
    }

    fn right_context(&mut self, nodes: &[Node<'a>], locals: &mut Locals<'a>) -> Result<Vec<Item>, Fault> {
        self.check_brackets(nodes)?;
        let (mut items, mut outer) = (Vec::new(), Vec::new());
        for (symbol, arguments) in modules(nodes) {
            let pattern = self.pattern(symbol, arguments, locals)?;
            let action = self.program.alphabet.action(pattern.symbol);
            if action != Action::Restore && matches!(items.last(), Some(Item::Module(Pattern { is_end: true, .. }))) {
                return Err(beyond_end(symbol));
            }
            match action {
                Action::Save => {
                    outer.push(std::mem::take(&mut items));
                    self.scope.check_nesting(outer.len() as u64, symbol.span())?;
                }
                Action::Restore => {
                    let branch = std::mem::replace(&mut items, outer.pop().unwrap_or_default());
                    items.push(Item::Branch(branch));
                }
                _ => items.push(Item::Module(pattern)),
            }
        }
        Ok(items)
    }

    fn pattern(
        &mut self,
        symbol: &Node<'a>,
        arguments: Option<&Node<'a>>,
        locals: &mut Locals<'a>,
    ) -> Result<Pattern, Fault> {
        let first = locals.count;
        for argument in arguments.into_iter().flat_map(Node::children) {
            match argument.children().collect::<Vec<_>>().as_slice() {
                [name] if argument.token() == Token::vector => {
                    locals.bind(name, if argument.text().starts_with("vec2") { 2 } else { 3 })?
                }
                [name] if name.token() == Token::name => locals.bind(name, 1)?,
                _ => {
                    return Err(Fault::new(argument.span(), "before the arrow, a parameter is a plain name")
                        .help("test its value in a condition: `A(x) : x == 1 -> ...`"));
                }
            }
        }
        let (names, symbol_id) = (arity(locals.count - first, symbol)?, self.symbol(symbol)?);
        let is_end = self.program.alphabet.action(symbol_id) == Action::End;
        if is_end && names > 0 {
            return Err(Fault::new(symbol.span(), "`@end` has no values"));
        }
        Ok(Pattern { symbol: symbol_id, names, first, is_end })
    }

    pub(super) fn successor(
        &mut self,
        nodes: &[Node<'a>],
        locals: &Locals<'a>,
        drawing: bool,
    ) -> Result<Successor, Fault> {
        if let Err(fault) = self.check_brackets(nodes) {
            self.scope.faults.push(fault);
        }
        let mut successor = Successor::default();
        for (node, arguments) in modules(nodes) {
            let symbol = self.symbol(node)?;
            let first = successor.values.len();
            for argument in arguments.into_iter().flat_map(Node::children) {
                successor.values.extend(self.scope.components(&argument, locals)?);
            }
            let arity = arity(successor.values.len() - first, node)?;
            check_arity(self.program.alphabet.action(symbol), arity, node)?;
            let code = self.program.alphabet.code(symbol, arity, drawing);
            successor.spans.push(Span { end: arguments.unwrap_or(node).span().end, ..node.span() });
            successor.codes.push(code.ok_or_else(|| Fault::new(node.span(), "more than 65536 different symbols"))?);
        }
        Ok(successor)
    }

    fn check_brackets(&self, nodes: &[Node<'a>]) -> Result<(), Fault> {
        let mut open = Vec::new();
        for (symbol, arguments) in modules(nodes) {
            match (symbol.unquoted(), arguments) {
                ("[" | "]", Some(arguments)) => {
                    return Err(Fault::new(arguments.span(), "a bracket takes no parameters").help("remove these"));
                }
                ("[", None) => open.push(symbol),
                ("]", None) if open.pop().is_none() => {
                    return Err(
                        Fault::new(symbol.span(), "this bracket `]` closes nothing").help("remove it, or add its `[`")
                    );
                }
                _ => {}
            }
        }
        open.pop().map_or(Ok(()), |bracket| {
            Err(Fault::new(bracket.span(), "this bracket `[` is never closed").help("add its `]` in the same rule"))
        })
    }

    pub(super) fn symbol(&mut self, node: &Node<'a>) -> Result<Symbol, Fault> {
        let text = node.unquoted();
        let alphabet = &mut self.program.alphabet;
        match node.token() {
            Token::symbol if text.is_ascii() => Ok(alphabet.symbol(text, false)),
            Token::symbol => Ok(alphabet.symbol(&text.chars().map(plain).collect::<String>(), false)),
            Token::quoted => {
                let is_plain = text.len() == 1 && text.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
                Ok(alphabet.symbol(text, !is_plain && action_of(text) == Action::None))
            }
            _ if action_of(text) != Action::None || alphabet.draws_organ(text) => Ok(alphabet.symbol(text, false)),
            _ => {
                let kinds = Vec::from_iter(self.program.named_kinds.iter().map(|kind| format!("@{}", kind.name)));
                let all = SYMBOLS.iter().map(|symbol| symbol.0).chain(kinds.iter().map(String::as_str));
                let known = || all.clone().filter(|name| name[..1] == text[..1]);
                let help = match (known().find(|name| text.starts_with(name)), closest(text, known())) {
                    (Some(start), _) => format!("for `{start}` and then more symbols, put a space after it"),
                    (None, Some(meant)) => format!("did you mean `{meant}`?"),
                    (None, None) => format!("there are `{}`", known().collect::<Vec<_>>().join("`, `")),
                };
                Err(Fault::new(node.span(), format!("unknown command `{text}`")).help(help))
            }
        }
    }
}

fn beyond_end(symbol: &Node<'_>) -> Fault {
    Fault::new(symbol.span(), "nothing lies beyond `@end`").help("put `@end` farthest from the predecessor")
}

fn end_outside_context(symbol: &Node<'_>) -> Fault {
    Fault::new(symbol.span(), "`@end` stands only in a context").help("write `A > @end -> ...`")
}

fn arity(count: usize, symbol: &Node<'_>) -> Result<u8, Fault> {
    u8::try_from(count).map_err(|_| Fault::new(symbol.span(), "a module has at most 255 parameters"))
}

/// Too few parameters for the turtle would be a silent mistake.
fn check_arity(action: Action, arity: u8, symbol: &Node<'_>) -> Result<(), Fault> {
    let usage = match (action, arity) {
        (Action::End, _) => return Err(end_outside_context(symbol)),
        (Action::DrawTo | Action::JumpTo | Action::Aim | Action::Toward, 0..3) => "(x, y, z)",
        (Action::Attract | Action::Obstacle, 0..4) => "(x, y, z, r)",
        (Action::Color, 1..3) => "(r, g, b)",
        (Action::Tropism, 0) => "(strength)",
        (Action::Scale | Action::Ink | Action::Hue | Action::Shed | Action::Droop | Action::ScaleAngles, 0) => "(x)",
        (Action::Bud, 0..2) => "(vigour, light)",
        (Action::Branch, 0..2) => "(light, segments)",
        _ => return Ok(()),
    };
    let name = symbol.unquoted();
    Err(Fault::new(symbol.span(), format!("`{name}` has too few parameters")).help(format!("write `{name}{usage}`")))
}
