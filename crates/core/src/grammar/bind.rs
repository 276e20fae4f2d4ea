//! Works out a program's assignments, under overrides.

use std::ops::RangeInclusive;

use super::diagnostic::{Fault, MOST_FAULTS, closest};
use super::expr::{Expr, Machine};
use super::organs::{FRUIT, OrganSettings};
use super::overrides::Overrides;
use super::program::{Assigned, Assignment, Program};
use super::random::Draws;
use super::settings::{CrownShape, Kind, SETTINGS, Settings, Value, setting_index};
use super::source::Span;

/// A number that a file assigns: one of its own constants, or a setting.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Constant {
    /// Its name.
    pub name: String,
    /// Its value, after overrides.
    pub value: f64,
    /// The range that the file suggests for it, as in `height = 3 in 1..10`.
    pub range: Option<RangeInclusive<f64>>,
}

/// What a program's names stand for.
#[derive(Clone, Debug, Default)]
pub(crate) struct Bindings {
    pub settings: Settings,
    pub globals: Vec<f64>,
    pub constants: Vec<Constant>,
}

/// The stream of random numbers for assignments. Steps use their own numbers.
const ASSIGNMENT_DRAWS: u64 = u64::MAX - 1;

/// The sides of the stoutest tube, and what a file reads as `detail` before it sets it.
pub(crate) const DEFAULT_DETAIL: f64 = 25.0;

pub(super) fn bind(program: &Program, overrides: &Overrides) -> Result<Bindings, Vec<Fault>> {
    // Assignments may draw from the seed, which is itself assigned.
    let mut binder = Binder::run(program, overrides, overrides.seed.unwrap_or(0));
    let seed = overrides.seed.unwrap_or(binder.bindings.settings.seed);
    if overrides.seed.is_none() && seed != 0 {
        binder = Binder::run(program, overrides, seed);
    }
    binder.bindings.settings.seed = seed;
    binder.check_together();
    binder.faults.truncate(MOST_FAULTS);
    if binder.faults.is_empty() { Ok(binder.bindings) } else { Err(binder.faults) }
}

struct Binder<'a> {
    program: &'a Program,
    overrides: &'a Overrides,
    draws: Draws,
    bindings: Bindings,
    faults: Vec<Fault>,
}

impl<'a> Binder<'a> {
    fn run(program: &'a Program, overrides: &'a Overrides, seed: u64) -> Self {
        let draws = Draws::new(seed).at(ASSIGNMENT_DRAWS);
        let mut binder = Self { program, overrides, draws, bindings: Bindings::default(), faults: Vec::new() };
        binder.bindings.settings.seed = seed;
        binder.add_kinds_and_files();
        for (name, &value) in &overrides.constants {
            if !program.assignments.iter().any(|a| a.name == *name && matches!(a.value, Assigned::Number(_))) {
                binder.override_default(name, value);
            }
        }
        let defaults = SETTINGS.iter().map(|setting| match (setting.get)(&binder.bindings.settings) {
            Some(Value::Number(value)) => value,
            _ => DEFAULT_DETAIL,
        });
        binder.bindings.globals = defaults.collect();
        for assignment in &program.assignments {
            // Keyed by name, so that adding a line to a file leaves its other constants as they were.
            binder.draws = assignment.name.bytes().fold(draws, |draws, byte| draws.at(u64::from(byte)));
            binder.assign(assignment);
        }
        binder
    }

    fn add_kinds_and_files(&mut self) {
        let (settings, attachments) = (&mut self.bindings.settings, &self.program.attachments);
        settings.organs.extend(self.program.named_kinds.iter().map(|kind| {
            let defaults = OrganSettings::of_family(kind.family);
            OrganSettings { prefix: defaults.setting(&kind.name), ..defaults }
        }));
        for (organ, files) in settings.organs.iter_mut().zip(&attachments.organs) {
            organ.files = files.clone();
        }
        settings.crown_model.clone_from(&attachments.crown);
    }

    /// Finds the settings that are each in range, and do not fit each other.
    fn check_together(&mut self) {
        let settings = &self.bindings.settings;
        let mut refuse = |setting: &str, message: String, help: &str| {
            self.faults.push(Fault::new(self.program.span_of(setting), format!("`{setting}` {message}")).help(help));
        };
        for organ in &settings.organs {
            let [columns, rows] = organ.grid();
            let count = f64::from(columns) * f64::from(rows);
            if count == 0.0 {
                refuse(
                    &organ.setting("atlas"),
                    "has no cells".to_owned(),
                    "it is the columns and the rows, each from 1",
                );
            } else if let Some(cell) =
                organ.cells.iter().flatten().find(|&&cell| cell >= count && organ.atlas.is_some())
            {
                let message = format!("names cell {cell}, and the atlas has {columns} by {rows}");
                refuse(&organ.setting("cells"), message, "cells are counted row by row, from 0");
            }
        }
        match settings.crown_shape {
            CrownShape::Profile if settings.crown_profile.is_none() => {
                refuse(
                    "crown.shape",
                    "is a profile, and there is none".to_owned(),
                    "add `crown.profile = 0.6, 1, 0.7, 0`",
                );
            }
            CrownShape::Mesh if settings.crown_mesh.is_none() => {
                refuse("crown.shape", "is a mesh, and there is none".to_owned(), "add `crown.mesh = \"model.glb\"`");
            }
            _ => {}
        }
    }

    /// A named kind stands in for the first of its family while one of its settings is set.
    fn set(&mut self, index: usize, named_kind: Option<usize>, value: &Value) {
        let settings = &mut self.bindings.settings;
        let places = SETTINGS[index].family.zip(named_kind);
        let swap = |settings: &mut Settings| {
            if let Some((family, named_kind)) = places {
                settings.organs.swap(usize::from(family - 1), usize::from(FRUIT) + named_kind);
            }
        };
        swap(settings);
        (SETTINGS[index].set)(settings, value);
        swap(settings);
    }

    fn override_default(&mut self, name: &str, value: f64) {
        let is_number = |index: &usize| matches!(SETTINGS[*index].kind, Kind::Number(..) | Kind::Whole(_));
        if let Some(index) = setting_index(name).filter(is_number) {
            self.check(name, SETTINGS[index].kind, value, Span::default());
            return (SETTINGS[index].set)(&mut self.bindings.settings, &Value::Number(value));
        }
        let assigned = self.program.assignments.iter().map(|assignment| assignment.name.as_str());
        let why = match closest(name, assigned.chain(SETTINGS.iter().map(|setting| setting.name))) {
            Some(meant) if meant == name => "it is not one number".to_owned(),
            Some(meant) => format!("there is no such constant; did you mean `{meant}`?"),
            None => "there is no such constant".to_owned(),
        };
        self.faults.push(Fault::new(Span::default(), format!("cannot override `{name}`: {why}")));
    }

    fn evaluate(&mut self, expr: &Expr) -> f64 {
        Machine::new(&self.program.functions, &self.bindings.globals, 0).evaluate(expr, &[], &mut self.draws)
    }

    fn check(&mut self, name: &str, kind: Kind, value: f64, span: Span) {
        if let Some(wanted) = kind.objection(value) {
            let how = if self.overrides.constants.contains_key(name) { "is overridden with" } else { "comes out as" };
            self.faults.push(Fault::new(span, format!("`{name}` must be {wanted}, but {how} {value:?}")));
        }
    }

    fn assign(&mut self, assignment: &Assignment) {
        let Assignment { name, span, setting, .. } = assignment;
        let kind = setting.map_or(Kind::Number(f64::MIN, f64::MAX), |index| SETTINGS[index].kind);
        let mut number = 0.0;
        let value = match &assignment.value {
            Assigned::Literal(value) => value.clone(),
            Assigned::Triple(exprs) => Value::Triple(exprs.each_ref().map(|expr| {
                let value = self.evaluate(expr);
                self.check(name, kind, value, *span);
                value
            })),
            Assigned::List(exprs) => {
                let values: Vec<_> = exprs.iter().map(|expr| self.evaluate(expr)).collect();
                if let Some(&wrong) = values.iter().find(|&&value| kind.objection(value).is_some()) {
                    self.check(name, kind, wrong, *span);
                }
                Value::List(values)
            }
            Assigned::Number(expr) => {
                number = self.overrides.constants.get(name).copied().unwrap_or_else(|| self.evaluate(expr));
                self.check(name, kind, number, *span);
                number = self.overrides.seed.filter(|_| name == "seed").map_or(number, |seed| seed as f64);
                let range = assignment.range.as_ref().map(|bounds| self.range(bounds, *span));
                self.bindings.constants.push(Constant { name: name.clone(), value: number, range });
                Value::Number(number)
            }
        };
        if let Some(index) = setting {
            self.set(*index, assignment.named_kind, &value);
        }
        // A stand-in for a bad value keeps one fault from being reported at each of its readers.
        self.bindings.globals.push(if number.is_finite() { number } else { 1.0 });
    }

    fn range(&mut self, bounds: &[Expr; 2], span: Span) -> RangeInclusive<f64> {
        let [low, high] = bounds.each_ref().map(|bound| self.evaluate(bound));
        if !(low.is_finite() && high.is_finite() && low <= high) {
            let fault = Fault::new(span, format!("the range {low}..{high} is empty or not finite"));
            self.faults.push(fault.help("write the lower end first"));
        }
        low..=high
    }
}
