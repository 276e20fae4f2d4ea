//! The strings of symbols: the one being read, the one being written, and those before.

use super::value::Value;
use crate::job::{Excess, Limit, Limits};

#[derive(Default)]
struct Row {
    symbols: Vec<Value>,
    /// Only if the past is kept.
    parents: Vec<u32>,
    bytes: u64,
}

#[derive(Default)]
pub(super) struct Strings {
    keeps_past: bool,
    /// By id, from the empty string that is current during `init`.
    past: Vec<Row>,
    past_bytes: u64,
    current: Row,
    next: Row,
    pub id: usize,
    pub position: usize,
    /// How many symbols after this one its rule has swallowed.
    pub skipped: usize,
}

impl Strings {
    pub fn new(keeps_past: bool) -> Self {
        Self { keeps_past, ..Self::default() }
    }

    pub fn current(&self) -> &[Value] {
        &self.current.symbols
    }

    pub fn into_current(self) -> Vec<Value> {
        self.current.symbols
    }

    #[inline]
    pub fn append(&mut self, symbol: Value, limits: &Limits) -> Result<(), Excess> {
        self.next.bytes += symbol.bytes();
        self.next.symbols.push(symbol);
        if self.keeps_past {
            self.next.parents.push(self.position as u32);
        }
        limits.check_so_far(Limit::Modules, self.next.symbols.len() as u64)?;
        limits.check_so_far(Limit::Memory, self.next.bytes + self.past_bytes)
    }

    /// What was written becomes what is read.
    pub fn shift(&mut self) {
        let old = std::mem::replace(&mut self.current, std::mem::take(&mut self.next));
        if self.keeps_past {
            self.past_bytes += old.symbols.iter().map(Value::shallow_bytes).sum::<u64>();
            self.past.push(old);
        }
        (self.id, self.position) = (self.id + 1, 0);
    }

    pub fn symbol(&self, id: i32, position: i32) -> Option<&Value> {
        let id = usize::try_from(id).ok()?;
        let row = if id == 0 || id == self.id { &self.current } else { self.past.get(id)? };
        row.symbols.get(usize::try_from(position).ok()?)
    }

    pub fn parent(&self, id: i32, position: i32) -> Option<u32> {
        let id = usize::try_from(id).ok()?;
        let row = self.past.get(id).or_else(|| [&self.current, &self.next].get(id.checked_sub(self.id)?).copied())?;
        row.parents.get(usize::try_from(position).ok()?).copied()
    }
}
