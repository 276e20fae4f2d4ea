//! Which rule made each part of a plant.
//!
//! Each rule gets forms of its own for the modules that draw. Rules match by symbol, so the plant is the same.

use std::collections::HashMap;
use std::sync::Arc;

use super::Grammar;
use super::diagnostic::{Diagnostic, Fault};
use super::program::Program;
use super::symbols::Form;

impl Grammar {
    /// The same grammar, whose segments and organs have a `maker`. Only the first 255 rules that draw get one.
    pub(crate) fn with_makers(self) -> Self {
        let mut program = Program::clone(&self.program);
        let Program { alphabet, axiom, axiom_span, rules, makers, .. } = &mut program;
        let rules = rules.iter_mut().map(|rule| (rule.span, &mut rule.successor));
        for (span, successor) in [(*axiom_span, axiom)].into_iter().chain(rules) {
            let Ok(maker) = u8::try_from(makers.len() + 1) else { break };
            let mut new_codes = HashMap::new();
            for code in &mut successor.codes {
                let form = alphabet.forms[usize::from(*code)];
                if let (true, Ok(next)) = (form.action.draws(), u16::try_from(alphabet.forms.len())) {
                    *code = *new_codes.entry(*code).or_insert_with(|| {
                        alphabet.forms.push(Form { maker, ..form });
                        next
                    });
                }
            }
            makers.extend((!new_codes.is_empty()).then_some(span));
        }
        Self { program: Arc::new(program), ..self }
    }

    /// The place of a maker's rule, with its line as the message.
    pub(crate) fn maker(&self, maker: u8) -> Option<Diagnostic> {
        let sources = &self.program.sources;
        let span = self.program.makers.get(usize::from(maker).checked_sub(1)?)?.original(sources);
        let text = &sources[span.file].text;
        let line = text[text[..span.start].rfind('\n').map_or(0, |end| end + 1)..].lines().next()?;
        Some(Diagnostic::new(Fault::new(span, line.trim()), sources, true))
    }

    pub(crate) fn included_files(&self) -> impl Iterator<Item = &str> {
        let sources = &self.program.sources;
        let attached = self.program.attachments.digests.iter().map(|(name, _)| name.as_str());
        sources.iter().map(|source| source.name.as_str()).chain(attached).filter(|name| *name != sources[0].name)
    }
}

#[test]
fn each_part_knows_its_rule_and_the_plant_is_the_same() {
    let grammar = Grammar::parse("steps = 2\naxiom = F A\nA -> [+F(random()) B]\nF < B -> F {f+f+f}").unwrap();
    let engine = crate::Engine::new();
    let [plain, traced] = [grammar.clone(), grammar.with_makers()]
        .map(|grammar| engine.trace(&engine.derive(&grammar).unwrap()).unwrap());
    let makers =
        traced.segments.iter().map(|segment| segment.maker).chain(traced.organs.iter().map(|organ| organ.maker));
    assert_eq!(
        makers.map(|maker| traced.origin.grammar().unwrap().maker(maker).unwrap().line()).collect::<Vec<_>>(),
        [2, 3, 4, 4]
    );
    assert!(engine.mesh(&plain).unwrap() == engine.mesh(&traced).unwrap());
}
