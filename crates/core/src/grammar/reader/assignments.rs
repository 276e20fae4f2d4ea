//! Reads the statements that have an `=`: constants, settings, functions and the axiom.

use super::Reader;
use crate::grammar::diagnostic::{Fault, closest};
use crate::grammar::expr::{Expr, Function, is_random};
use crate::grammar::lines::is_axiom;
use crate::grammar::program::{Assigned, Assignment, Moment, Update};
use crate::grammar::scope::Locals;
use crate::grammar::settings::{Kind, SETTINGS, Value, setting_index, setting_meant_by};
use crate::grammar::source::Span;
use crate::grammar::symbols::Action;
use crate::grammar::syntax::{Node, Token, parse};
use crate::grammar::vectors::{COMPONENT_NAMES, Variable};

impl<'a> Reader<'a> {
    pub(super) fn assignment(&mut self, target: Span, value: Span) -> Result<(), Fault> {
        let known_faults = self.scope.faults.len();
        let outcome = self.define(target, value);
        if outcome.is_ok() && self.scope.faults.len() == known_faults {
            return Ok(());
        }
        let name = target.text(self.sources).split('(').next().unwrap_or_default().trim();
        self.scope.broken.insert(name);
        if let Some(successor) = value.text(self.sources).strip_prefix('>') {
            self.scope.faults.truncate(known_faults);
            return Err(Fault::new(
                Span { start: target.end, end: value.start + 1, ..target },
                "a rule needs `->`, not `=>`",
            )
            .help(format!("write `{} -> {}`", target.text(self.sources).trim(), successor.trim())));
        }
        if let Some(meant) =
            setting_meant_by(name).filter(|meant| is_not_one_number(meant) && *meant != name && !name.contains('.'))
        {
            self.scope.faults.truncate(known_faults);
            self.has_axiom |= meant == "axiom";
            return Err(Fault::new(
                target.trimmed(self.sources),
                format!("`{name}` is no setting; did you mean `{meant}`?"),
            )
            .help(format!("write `{meant} = {}`", value.text(self.sources).trim())));
        }
        if name.chars().count() != 1 || !self.looks_like_successor(name, value) {
            return outcome;
        }
        self.scope.faults.truncate(known_faults);
        let rule = format!("{} -> {}", target.text(self.sources).trim(), value.text(self.sources).trim());
        Err(Fault::new(Span { start: target.end, end: value.start, ..target }, "a rule needs `->`, not `=`")
            .help(format!("write `{rule}`; if this is a constant, define what it reads above it")))
    }

    /// `F = F+F` does, and `k = size/2` with a slip in `size` does not.
    fn looks_like_successor(&self, name: &str, value: Span) -> bool {
        let text = value.text(self.sources);
        let is_symbol_like = !name.chars().all(char::is_lowercase) || text.contains(['[', 'F']) || text.contains(name);
        is_symbol_like && parse(Token::word, value, self.sources).is_ok()
    }

    fn define(&mut self, target: Span, value: Span) -> Result<(), Fault> {
        let target = parse(Token::target, target, self.sources)?;
        let name = &target[0];
        match (name.text(), target.get(1)) {
            (text @ ("True" | "False"), _) => Err(Fault::new(name.span(), format!("`{text}` cannot be changed"))),
            (_, Some(arguments)) => self.function(name, arguments, value),
            (text, None) if is_axiom(text) => {
                let earlier = std::mem::replace(&mut self.program.axiom_span, name.span());
                if std::mem::replace(&mut self.has_axiom, true)
                    && earlier != Span::default()
                    && earlier.file == value.file
                {
                    self.scope.warnings.push(
                        Fault::new(earlier, "this axiom is not used: there is another below")
                            .help("remove one of the two"),
                    );
                }
                let modules = parse(Token::word, value, self.sources)?;
                self.program.axiom = self.successor(&modules, &Locals::default(), false)?;
                Ok(())
            }
            ("ignore", None) => self.ignore(value),
            _ => self.variable(name, value),
        }
    }

    fn ignore(&mut self, value: Span) -> Result<(), Fault> {
        self.program.ignored.clear();
        for node in parse(Token::word, value, self.sources)? {
            if node.token() == Token::arguments {
                return Err(Fault::new(node.span(), "`ignore` lists symbols, without parameters").help("remove these"));
            }
            let symbol = self.symbol(&node)?;
            if matches!(self.program.alphabet.action(symbol), Action::Save | Action::Restore) {
                return Err(Fault::new(node.span(), "a bracket cannot be ignored")
                    .help("remove it: contexts pass over side branches anyway"));
            }
            self.program.ignored.push(symbol);
        }
        Ok(())
    }

    fn function(&mut self, name: &Node<'a>, arguments: &Node<'a>, value: Span) -> Result<(), Fault> {
        let mut locals = Locals { in_function: true, ..Locals::default() };
        arguments.children().try_for_each(|argument| locals.bind(&argument, 1))?;
        let nodes = parse(Token::numbers, value, self.sources)?;
        if let Some(extra) = nodes.get(1) {
            return Err(Fault::new(extra.span(), "a function is one expression").help("remove this"));
        }
        let body = self.scope.expression(&nodes[0], &locals)?;
        self.scope.function_names.insert(name.text(), self.scope.functions.len());
        let is_random = is_random(&body.ops, &self.scope.functions);
        self.scope.functions.push(Function { arguments: locals.count, body, is_random });
        Ok(())
    }

    fn variable(&mut self, name: &Node<'a>, value: Span) -> Result<(), Fault> {
        let (of_kind, named_kind) = self.setting_of_kind(name.text(), name.span())?.unzip();
        let setting = of_kind.or(setting_index(name.text()));
        if setting.is_none() && name.text().contains('.') {
            return Err(unknown_setting(name));
        }
        let (value, range) = match setting.map(|index| SETTINGS[index].kind) {
            Some(Kind::Choice(words)) => (Assigned::Literal(self.choice(name.text(), words, value)?), None),
            Some(Kind::Text) => (Assigned::Literal(self.path(name.text(), value)?), None),
            Some(Kind::Colors) => (Assigned::Literal(self.colors(name.text(), value)?), None),
            Some(Kind::List(counts, _)) => (self.list(name.text(), counts, value)?, None),
            None if self.vector(name, value)? => return Ok(()),
            kind => self.numbers(name.text(), matches!(kind, Some(Kind::Triple | Kind::Size)), value)?,
        };
        if matches!(value, Assigned::Number(_)) {
            self.scope.globals.insert(name.text(), Variable { first: self.next_slot(), size: 1 });
        }
        self.program.assignments.push(Assignment {
            name: name.text().to_owned(),
            span: name.span(),
            setting,
            named_kind,
            value,
            range,
        });
        Ok(())
    }

    fn next_slot(&self) -> usize {
        SETTINGS.len() + self.program.assignments.len()
    }

    /// Gives whether the value is a vector. Each of its components is then a constant, such as `pull.x`.
    fn vector(&mut self, name: &Node<'a>, value: Span) -> Result<bool, Fault> {
        let [node] = &parse(Token::numbers, value, self.sources)?[..] else { return Ok(false) };
        let known = (self.scope.faults.len(), self.scope.warnings.len());
        let components = self.scope.components(node, &Locals::default())?;
        if components.len() == 1 {
            // It is read again as a number.
            self.scope.faults.truncate(known.0);
            self.scope.warnings.truncate(known.1);
            return Ok(false);
        }
        self.scope.globals.insert(name.text(), Variable { first: self.next_slot(), size: components.len() });
        self.program.assignments.extend(components.into_iter().zip(COMPONENT_NAMES).map(|(expr, component)| {
            Assignment {
                name: format!("{}.{component}", name.text()),
                span: name.span(),
                setting: None,
                named_kind: None,
                value: Assigned::Number(expr),
                range: None,
            }
        }));
        Ok(true)
    }

    pub(super) fn update(&mut self, moment: Moment, target: Span, value: Span) -> Result<(), Fault> {
        let (span, nodes) = (target.trimmed(self.sources), parse(Token::numbers, value, self.sources)?);
        let name = span.text(self.sources);
        let slot = match self.scope.globals.get(name) {
            _ if setting_index(name).is_some() => Err(Fault::new(span, "a setting cannot change from step to step")),
            Some(&Variable { first, size: 1 }) => Ok(first),
            Some(_) => Err(Fault::new(span, "only a single number can change from step to step")),
            None => {
                Err(Fault::new(span, format!("`{name}` has no first value")).help(format!("add a line `{name} = 0`")))
            }
        }?;
        if let Some(extra) = nodes.get(1) {
            return Err(Fault::new(extra.span(), "the new value is one expression").help("remove this"));
        }
        let value = self.scope.expression(&nodes[0], &Locals::default())?;
        self.program.updates.push(Update { span, moment, slot, value });
        Ok(())
    }

    fn colors(&self, name: &str, value: Span) -> Result<Value, Fault> {
        let color = |text: &str| {
            let digits =
                Some(text.trim_start_matches('#')).filter(|digits| digits.len() == 6 && !digits.starts_with('+'))?;
            let [_, rgb @ ..] = u32::from_str_radix(digits, 16).ok()?.to_be_bytes();
            Some(rgb)
        };
        let text = parse(Token::keyword, value, self.sources).map(|nodes| nodes[0].unquoted()).unwrap_or_default();
        let colors: Option<Vec<_>> = text.split_whitespace().map(color).collect();
        colors.filter(|colors| !colors.is_empty()).map(Value::Colors).ok_or_else(|| {
            Fault::new(
                value.trimmed(self.sources),
                format!("`{name}` is colours of six hexadecimal digits, in double quotes"),
            )
            .help(format!("write `{name} = \"5c4033 3a7d2c\"`"))
        })
    }

    fn choice(&self, name: &str, words: &[&str], value: Span) -> Result<Value, Fault> {
        let word = parse(Token::keyword, value, self.sources).map(|nodes| nodes[0].unquoted()).unwrap_or_default();
        words.iter().position(|known| known.eq_ignore_ascii_case(word)).map(Value::Choice).ok_or_else(|| {
            let span = value.trimmed(self.sources);
            Fault::new(span, format!("`{name}` cannot be `{}`", span.text(self.sources)))
                .help(format!("write one of `{}`", words.join("`, `")))
        })
    }

    fn path(&self, name: &str, value: Span) -> Result<Value, Fault> {
        let example = match name.rsplit('.').next() {
            Some("mesh") => "model.glb",
            Some("twig") => "twig.lsys",
            _ => "image.png",
        };
        match parse(Token::keyword, value, self.sources).as_deref() {
            Ok([path]) if path.token() == Token::quoted => {
                let file = &self.sources[value.file].name;
                Ok(Value::Text(crate::grammar::includes::sibling(file, path.unquoted())))
            }
            _ => Err(Fault::new(value.trimmed(self.sources), format!("`{name}` is a file name in double quotes"))
                .help(format!("write `{name} = \"{example}\"`"))),
        }
    }

    fn list(&mut self, name: &str, [least, most]: [usize; 2], value: Span) -> Result<Assigned, Fault> {
        let nodes = parse(Token::numbers, value, self.sources)?;
        if let Some(range) = nodes.last().filter(|node| node.token() == Token::range) {
            return Err(range_of_several(range));
        } else if !(least..=most).contains(&nodes.len()) {
            let wanted = if least == most { least.to_string() } else { format!("from {least} to {most}") };
            let message = format!("`{name}` is {wanted} numbers, not {}", nodes.len());
            return Err(Fault::new(value.trimmed(self.sources), message).help("put commas between them"));
        }
        let numbers = nodes.iter().map(|node| self.scope.expression(node, &Locals::default()));
        numbers.collect::<Result<_, _>>().map(Assigned::List)
    }

    fn numbers(&mut self, name: &str, is_triple: bool, value: Span) -> Result<(Assigned, Option<[Expr; 2]>), Fault> {
        let mut nodes = parse(Token::numbers, value, self.sources)?;
        let range = nodes.pop_if(|node| node.token() == Token::range);
        let mut compile = |nodes: &[Node<'a>]| -> Result<Vec<Expr>, Fault> {
            nodes.iter().map(|node| self.scope.expression(node, &Locals::default())).collect()
        };
        let mut numbers = compile(&nodes)?;
        let bounds = range.as_ref().map(|range| compile(&range.children().collect::<Vec<_>>())).transpose()?;
        let span = value.trimmed(self.sources);
        let wrong_count = |wanted: &str| Fault::new(span, format!("`{name}` is {wanted}, not {}", nodes.len()));
        if is_triple {
            if let Some(range) = range {
                return Err(range_of_several(&range));
            }
            let three = numbers
                .try_into()
                .map_err(|_| wrong_count("three numbers").help(format!("write `{name} = 0.4, 0.5, 0.2`")))?;
            return Ok((Assigned::Triple(three), None));
        }
        if numbers.len() > 1 {
            return Err(wrong_count("one number").help("if that is a decimal comma, write a point: `22.5`"));
        }
        Ok((Assigned::Number(numbers.remove(0)), bounds.and_then(|bounds| bounds.try_into().ok())))
    }
}

fn range_of_several(range: &Node<'_>) -> Fault {
    Fault::new(range.span(), "only a single number can have a range").help("give a constant the range, and use it here")
}

fn is_not_one_number(setting: &str) -> bool {
    setting_index(setting).is_none_or(|index| !matches!(SETTINGS[index].kind, Kind::Number(..) | Kind::Whole(_)))
}

fn unknown_setting(name: &Node<'_>) -> Fault {
    let text = name.text();
    let names = || SETTINGS.iter().map(|setting| setting.name);
    if let Some(meant) = closest(text, names()) {
        return Fault::new(name.span(), format!("unknown setting `{text}`; did you mean `{meant}`?"))
            .help(format!("write `{meant}`"));
    }
    let family: Vec<_> = names().filter(|known| known.split('.').next() == text.split('.').next()).collect();
    Fault::new(name.span(), format!("unknown setting `{text}`")).help(if family.is_empty() {
        "a name of your own has no dot in it".to_owned()
    } else {
        format!("there are `{}`", family.join("`, `"))
    })
}
