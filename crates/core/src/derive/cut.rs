//! Removes each `%` with the rest of its branch.

use super::row::{Code, Row, WordSlice};
use crate::grammar::symbols::{Action, Form};
use crate::job::{Job, Stop};

/// The word without what is cut, or `None` where nothing is. `queries` has an item for each query of
/// the word, or is empty; those of the removed queries are removed from it.
pub(super) fn cut<C: Code>(
    word: WordSlice<C>,
    forms: &[Form],
    queries: &mut Vec<usize>,
    job: &Job,
) -> Result<Option<Row<C>>, Stop> {
    let cuts = (0..=u16::MAX).zip(forms).filter(|(_, form)| form.action == Action::Cut);
    if !cuts.into_iter().any(|(code, _)| word.codes.contains(&C::new(code))) {
        return Ok(None);
    }
    job.spend(2 * word.codes.len() as u64)?;
    let mut row = Row { codes: Vec::with_capacity(word.codes.len()), values: Vec::with_capacity(word.values.len()) };
    let mut old_queries = std::mem::take(queries).into_iter();
    // While cutting: how many branches deep the cut part is.
    let mut cutting: Option<usize> = None;
    for (at, (code, values)) in word.modules(forms).enumerate() {
        if at % Job::GRAIN == 0 {
            job.proceed()?;
        }
        let action = forms[code.index()].action;
        cutting = match (cutting, action) {
            (None, Action::Cut) => Some(0),
            (Some(depth), Action::Save) => Some(depth + 1),
            (Some(depth), Action::Restore) => depth.checked_sub(1),
            (same, _) => same,
        };
        let query = action.is_query().then(|| old_queries.next()).flatten();
        if cutting.is_none() {
            row.codes.push(code);
            row.values.extend_from_slice(values);
            queries.extend(query);
        }
    }
    Ok(Some(row))
}
