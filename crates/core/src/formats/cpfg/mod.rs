//! cpfg's `.l` files, from L-studio and vlab.
//!
//! The `view` file is read first, since it names the `functions` that a model calls, its `surfaces` and its angle. Then
//! the `macros` are expanded, and the lines are joined into `statements`. `Start:` becomes constants, and `StartEach:`
//! and `EndEach:` become `before step:` and `after step:`. A production's `blocks` become its local values.

mod blocks;
mod conditions;
mod files;
mod functions;
mod macros;
mod scope;
mod spelling;
mod statements;
mod surfaces;
mod view;

use std::collections::BTreeMap;

use super::shared::expressions::{enclosed, truth};
use super::shared::words::{Head, free_name, split};
use super::shared::{Drawing, Piece, Translation};
use crate::grammar::includes::Open;
use crate::grammar::{Fault, Span};
use crate::job::Limits;
use blocks::Block;
use scope::Scope;
use spelling::{Habits, Spelling};
use statements::{Line, arrow, keyword};
use view::ViewFile;

pub(super) fn is_mark(line: &str) -> bool {
    matches!(keyword(line), Some(("lsystem" | "derivationlength" | "endlsystem", _)))
}

/// The files that `name`, which is the model or a file that goes with it, may ask for.
pub(super) fn files_named(model: &str, name: &str, text: &str) -> Vec<String> {
    let named = text.lines().filter_map(|line| macros::included(line).or_else(|| view::file_named(line)));
    let mut names: Vec<_> = named.map(|path| crate::grammar::includes::sibling(name, path)).collect();
    if name == model || name == files::specifications(model) {
        let companions = files::Companions::new(model, if name == model { "" } else { text });
        names.extend([files::specifications(model)].into_iter().chain(companions.views).chain(companions.colors));
    }
    names
}

pub(super) fn translate(whole: Piece, out: &mut Translation, limits: &Limits, open: Open<'_>) -> Result<(), Fault> {
    let view = ViewFile::read(out, open)?;
    let function_names =
        (1..).zip(&view.functions).filter_map(|(number, function)| Some((function.name.clone()?, number)));
    let function_names = function_names.flat_map(|(name, number)| [(name.to_uppercase(), number), (name, number)]);
    let statements = statements::statements(macros::expand(whole, function_names, out, limits, open)?);
    let words = || {
        statements.iter().filter_map(|line| {
            arrow(&line.text)
                .map(|(_, word)| word)
                .or(keyword(&line.text).filter(|(name, _)| *name == "axiom").map(|(_, word)| word))
        })
    };
    let has = |symbol: char| {
        words().any(|word| super::shared::words::outside(word).any(|(_, character)| character == symbol))
    };
    let has_coordinates =
        ["?P", "?H", "@M", "@R", "@Ts", "_("].iter().any(|module| words().any(|word| word.contains(module)))
            || out.text.contains("tropism.strength");
    // Its turtle starts with L along +X.
    out.defaults(if view.is_from_behind && !has_coordinates { &[] } else { &["start.roll = 180"] });
    out.defaults(&["rules.choose = first", "rules.exact = True"]);
    view.write_functions(out);
    for (name, definition) in Scope::DISTRIBUTIONS {
        out.defaults(&Vec::from_iter(statements.iter().any(|line| line.text.contains(name)).then_some(definition)));
    }
    if has('~') {
        out.defaults(&[&format!("surface_size = {}", first_step(words(), &out.text))]);
    }
    let mut scope = Scope::default();
    scope.functions = view.functions.len();
    let spelling = Spelling {
        view: &view,
        habits: Habits { has_outlines: has('{'), has_points: has('.'), has_surfaces: has('~') },
        scope,
        drawing: Drawing::default(),
        subsystem: None,
        called: Vec::new(),
        first_bare_turn: None,
        symbols: Default::default(),
    };
    let mut reader = Reader { spelling, out, lists: Vec::new(), globals_set: BTreeMap::new() };
    reader.variables(&statements)?;
    let mut systems = statements.split_inclusive(|line| matches!(keyword(&line.text), Some(("endlsystem", _))));
    reader.system(systems.next().unwrap_or_default())?;
    let mut missing = reader.spelling.called.clone();
    for system in systems {
        let label = keyword(&system[0].text).filter(|(name, _)| *name == "lsystem").map(|(_, label)| label);
        reader.spelling.subsystem =
            missing.iter().position(|called| Some(called.label.as_str()) == label).map(|at| missing.remove(at));
        match reader.spelling.subsystem {
            Some(_) => reader.system(system)?,
            None => reader
                .out
                .warn(Fault::new(system[0].at, "nothing calls what follows `endlsystem`, so it is passed over")),
        }
    }
    if let Some(called) = missing.first() {
        let at = statements.iter().find(|line| line.text.contains("?(")).map_or(Span::default(), |line| line.at);
        return Err(Fault::new(at, format!("this calls a sub-L-system, and there is no `Lsystem: {}`", called.label)));
    }
    reader.finish()
}

/// A surface with no file is taken to be as long as the first step that a word makes.
fn first_step<'a>(words: impl Iterator<Item = &'a str>, constants: &str) -> String {
    let lengths = words.flat_map(|word| word.split(['F', 'f']).skip(1)).filter_map(|rest| rest.strip_prefix('('));
    let factors = lengths.filter_map(|length| length.split([')', '*']).next()).map(|factor| free_name(factor.trim()));
    let is_known = |factor: &String| {
        factor.parse::<f64>().is_ok_and(|size| size > 0.0 && size.is_finite())
            || constants.contains(&format!("\n{factor} = "))
    };
    factors.take(100).find(is_known).unwrap_or_else(|| "1".to_owned())
}

/// The symbols after `ignore:` or `consider:`.
struct List {
    is_considered: bool,
    symbols: Vec<String>,
    subsystem: Option<String>,
    at: Span,
}

struct Reader<'a> {
    spelling: Spelling<'a>,
    out: &'a mut Translation,
    lists: Vec<List>,
    /// The globals that productions set, and where.
    globals_set: BTreeMap<String, Span>,
}

impl Reader<'_> {
    /// The arrays, and the blocks that run before and between the steps.
    fn variables(&mut self, statements: &[Line]) -> Result<(), Fault> {
        let mut blocks = Vec::new();
        for Line { text, at } in statements {
            if let Some((name @ ("define" | "start" | "starteach" | "endeach" | "end"), value)) = keyword(text) {
                if !value.starts_with('{') {
                    return Err(Fault::new(*at, "expected a block of statements in braces"));
                }
                blocks.push((name, enclosed(value, *at)?.0, *at));
            }
        }
        let scope = &mut self.spelling.scope;
        for &(_, block, at) in blocks.iter().filter(|(name, ..)| *name != "define") {
            for name in blocks::names_set(block).filter(|name| scope.globals.insert((*name).to_owned())) {
                self.out.line(at, format_args!("{} = 0", free_name(name)));
            }
        }
        blocks.sort_by_key(|(name, ..)| (*name != "define", *name != "start"));
        for (name, statements, at) in blocks {
            let moment = match name {
                "define" => {
                    scope.define_arrays(statements, at, self.out)?;
                    continue;
                }
                "end" => {
                    self.out.warn(Fault::new(at, "`End:` runs after the last step, and is passed over"));
                    continue;
                }
                "starteach" => "before step: ",
                "endeach" => "after step: ",
                _ => "",
            };
            let mut block = Block::new(scope, at, false);
            block.read(statements)?;
            for (name, value) in block.assignments {
                if !moment.is_empty() && !block.scope.globals.contains(&name) && name.starts_with('_') {
                    self.out.line(at, format_args!("{name} = 0"));
                }
                self.out.line(at, format_args!("{moment}{name} = {value}"));
            }
            match block.seed {
                Some(seed) if moment.is_empty() => self.out.line(at, format_args!("seed = floor(abs({seed}))")),
                Some(_) => self.out.warn(Fault::new(at, "`srand` is passed over")),
                None => {}
            }
        }
        Ok(())
    }

    fn system(&mut self, statements: &[Line]) -> Result<(), Fault> {
        let drawing_rules =
            statements.iter().skip_while(|line| !matches!(keyword(&line.text), Some(("homomorphism", _))));
        for Line { text, at } in
            drawing_rules.take_while(|line| !matches!(keyword(&line.text), Some(("decomposition", _))))
        {
            let predecessor = arrow(text).map_or("", |(head, _)| Head::new(head).predecessor);
            let symbols = self.spelling.symbols_of(predecessor, *at)?;
            self.spelling.drawing.rewritten.extend(symbols);
        }
        let mut section = "->";
        for &Line { ref text, at } in statements {
            let spelling = &mut self.spelling;
            spelling.scope.locals.clear();
            spelling.drawing.is_in_drawing_rule = false;
            let (name, value) = match keyword(text) {
                None => {
                    self.production(text, at, section)?;
                    continue;
                }
                Some((word @ ("homomorphism" | "decomposition"), _)) => {
                    section = if word == "homomorphism" { "->>" } else { "->>>" };
                    continue;
                }
                Some((word @ ("consider" | "ignore"), symbols)) => {
                    let subsystem = spelling.subsystem.as_ref().map(|subsystem| subsystem.label.clone());
                    self.lists.push(List {
                        is_considered: word == "consider",
                        symbols: spelling.symbols_of(symbols, at)?,
                        subsystem,
                        at,
                    });
                    continue;
                }
                Some(("maximumdepth", depth)) => (
                    if section == "->>>" { "split.depth" } else { "draw.depth" },
                    spelling.scope.expression(depth, at)?,
                ),
                // A sub-L-system's own axiom and length are for when it is run alone.
                Some(_) if spelling.subsystem.is_some() => continue,
                Some(("axiom", word)) => ("axiom", spelling.word(word, at, self.out)?),
                Some(("derivationlength", steps)) => ("steps", whole_number(spelling.scope.expression(steps, at)?)),
                Some(("seed", seed)) if section == "->" => ("seed", spelling.scope.expression(seed, at)?),
                Some(("ringl-system" | "ringlsystem", "")) => ("rules.circular", "True".to_owned()),
                Some(("ringl-system" | "ringlsystem", value)) => {
                    ("rules.circular", spelling.scope.expression(value, at)?)
                }
                Some(_) => continue,
            };
            self.out.line(at, format_args!("{name} = {value}"));
        }
        Ok(())
    }

    /// `left < predecessor > right : {before} condition {after} --> successor : weight`
    fn production(&mut self, text: &str, at: Span, section: &str) -> Result<(), Fault> {
        let stray = || Fault::new(at, "expected a keyword such as `Axiom:`, or a production such as `A --> AB`");
        let (head, body) = arrow(text).ok_or_else(stray)?;
        let head = Head::new(head);
        let mut written = head.written(None, true, |word| self.spelling.pattern(word, at, self.out))?;
        let (mut block, mut rest) =
            (Block::new(&mut self.spelling.scope, at, true), head.condition.unwrap_or_default());
        if rest.starts_with('{') {
            let (before, after) = enclosed(rest, at)?;
            block.read(before)?;
            rest = after;
        }
        let (condition, after) = rest.split_at(rest.find('{').unwrap_or(rest.len()));
        let condition = Some(condition.trim()).filter(|condition| !matches!(*condition, "" | "*"));
        let mut condition = condition.map(|condition| block.scope.expression(condition, at).map(truth)).transpose()?;
        if !after.is_empty() {
            let (statements, "") = enclosed(after, at)? else { return Err(stray()) };
            condition = condition.map(|condition| block.keep(condition));
            block.read(statements)?;
        }
        self.globals_set.extend(block.globals_set.into_iter().map(|name| (name, at)));
        if condition.is_some() || !block.assignments.is_empty() {
            written += " :";
            written.extend(block.assignments.iter().map(|(name, value)| format!(" {name} = {value};")));
            written.extend(condition.map(|condition| format!(" {condition}")));
        }
        let (successor, weight) = split(body, ':');
        let weight = weight.map(|weight| self.spelling.scope.expression(weight, at)).transpose()?;
        let weight = weight.map_or_else(String::new, |weight| format!("({weight})"));
        self.spelling.drawing.is_in_drawing_rule = section == "->>";
        let successor = self.spelling.word(successor, at, self.out)?;
        self.out.line(at, format_args!("{written} {section}{weight} {successor}"));
        Ok(())
    }

    fn finish(self) -> Result<(), Fault> {
        let Self { spelling, out, lists, globals_set } = self;
        if let Some((name, at)) = globals_set.into_iter().find(|(name, _)| spelling.scope.globals_read.contains(name)) {
            let fault = Fault::new(at, format!("a production that changes the global `{name}` is not read"));
            return Err(fault.help("all modules are rewritten at once here, so none can see what another has set"));
        }
        let mut ignored = Vec::new();
        for list in &lists {
            let is_ignored = |symbol: &str| list.symbols.iter().any(|listed| listed == symbol) != list.is_considered;
            let symbols = spelling
                .symbols
                .iter()
                .filter(|(subsystem, symbol)| *subsystem == list.subsystem && is_ignored(symbol));
            ignored.extend(symbols.map(|(_, symbol)| symbol.as_str()).filter(|symbol| !"[]".contains(symbol)));
            if is_ignored("]") {
                out.line(list.at, if is_ignored("[") { "rules.reach = flat" } else { "rules.reach = onward" });
            }
        }
        if let Some(list) = lists.first() {
            out.line(list.at, format_args!("ignore = {}", ignored.join(" ")));
        }
        if let Some(at) = spelling.first_bare_turn.filter(|_| !spelling.view.exists) {
            let warning = Fault::new(at, "no view file gives the angle, so this turns by 90°");
            out.warn(warning.help("put the model's `.v` file beside it, or override `rot`"));
        }
        for warning in spelling.scope.warnings {
            out.warn(warning);
        }
        spelling.drawing.write_rules(out);
        Ok(())
    }
}

fn whole_number(expression: String) -> String {
    if expression.contains(['.', '/', '*']) { format!("floor({expression})") } else { expression }
}
