//! Gathers a script, all that it includes, and the prelude.

use std::collections::HashSet;

use super::syntax;
use crate::grammar::{Error, Fault, Open, SMALLEST_FILE, Source, Span, sibling};
use crate::job::{Limit, Limits};

pub(super) const ROOT: usize = 0;
pub(super) const PRELUDE: usize = 1;

pub(super) struct Files {
    pub sources: Vec<Source>,
    /// Each file comes after those that it includes.
    pub order: Vec<usize>,
}

/// The files that a file asks for itself. A fault shows later, when the script is read.
pub fn includes(name: &str, bytes: &[u8]) -> Vec<String> {
    named_in(ROOT, &Source::decode(name, bytes)).into_iter().flatten().map(|(name, _)| name).collect()
}

fn named_in(file: usize, source: &Source) -> Result<Vec<(String, Span)>, Fault> {
    let paths = syntax::includes(file, &source.text)?;
    Ok(paths.iter().map(|path| (sibling(&source.name, path.unquoted()), path.span())).collect())
}

impl Files {
    pub fn gather(name: &str, bytes: &[u8], limits: &Limits, open: Open<'_>) -> Result<Self, Error> {
        let sources = vec![Source::new(name, ""), Source::new("<prelude>", include_str!("prelude.gen"))];
        let mut files = Self { sources, order: vec![PRELUDE] };
        match files.fill(name, bytes, limits, open) {
            Ok(()) => Ok(files),
            Err(fault) => Err(Error::new(vec![fault], Vec::new(), &files.sources)),
        }
    }

    fn fill(&mut self, name: &str, bytes: &[u8], limits: &Limits, open: Open<'_>) -> Result<(), Fault> {
        let mut size = 0;
        let mut decode = |name: &str, bytes: &[u8], at: Span| {
            size += (bytes.len() as u64).max(SMALLEST_FILE);
            // Readers stop just past the limit, so the true size is not known.
            limits
                .check_so_far(Limit::FileSize, size)
                .map_err(|excess| Fault::past_limit(at, excess.describe("the text")))?;
            let source = Source::decode(name, bytes);
            if source.text.contains('\0') { Err(Fault::new(at, format!("`{name}` is not text"))) } else { Ok(source) }
        };
        self.sources[ROOT] = decode(name, bytes, Span::default())?;
        let mut seen = HashSet::from([sibling("", name)]);
        let mut pending = vec![(ROOT, named_in(ROOT, &self.sources[ROOT])?.into_iter())];
        while let Some((file, includes)) = pending.last_mut() {
            let Some((name, at)) = includes.next() else {
                self.order.push(*file);
                pending.pop();
                continue;
            };
            if seen.insert(name.clone()) {
                let bytes = open(&name).map_err(|error| {
                    Fault::new(at, format!("cannot read `{name}`: {error}")).help("the path is relative to this file")
                })?;
                let file = self.sources.len();
                self.sources.push(decode(&name, &bytes, at)?);
                pending.push((file, named_in(file, &self.sources[file])?.into_iter()));
            }
        }
        Ok(())
    }
}
