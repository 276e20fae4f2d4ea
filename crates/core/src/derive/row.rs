//! How a word lies in memory: a row of small codes, and beside it a row of all their values.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};

use crate::grammar::symbols::Form;
use crate::job::{Job, Stop};

/// The index of a [`Form`]: one byte where the alphabet allows it.
pub(crate) trait Code: Pod + Eq + Send + Sync {
    fn new(code: u16) -> Self;
    fn index(self) -> usize;
}

impl Code for u8 {
    fn new(code: u16) -> Self {
        code as u8
    }

    #[inline(always)]
    fn index(self) -> usize {
        usize::from(self)
    }
}

impl Code for u16 {
    fn new(code: u16) -> Self {
        code
    }

    #[inline(always)]
    fn index(self) -> usize {
        usize::from(self)
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Row<C> {
    pub codes: Vec<C>,
    pub values: Vec<f64>,
}

impl<C> Row<C> {
    pub fn view(&self) -> WordSlice<'_, C> {
        WordSlice { codes: &self.codes, values: &self.values }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct WordSlice<'a, C> {
    pub codes: &'a [C],
    pub values: &'a [f64],
}

impl<'a, C: Code> WordSlice<'a, C> {
    pub fn modules(self, forms: &'a [Form]) -> impl Iterator<Item = (C, &'a [f64])> {
        let mut rest = self.values;
        self.codes.iter().map(move |&code| {
            let module_values;
            (module_values, rest) = rest.split_at(usize::from(forms[code.index()].arity));
            (code, module_values)
        })
    }

    /// How many values the modules in `range` have.
    pub fn count_values(self, range: Range<usize>, forms: &[Form]) -> usize {
        if self.values.is_empty() {
            return 0;
        }
        self.codes[range].iter().map(|code| usize::from(forms[code.index()].arity)).sum()
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Modules {
    Narrow(Row<u8>),
    Wide(Row<u16>),
}

/// Evaluates `$body` with the row inside `$modules`, whichever width it has.
macro_rules! with_row {
    ($modules:expr, $row:ident => $body:expr) => {
        match $modules {
            $crate::derive::Modules::Narrow($row) => $body,
            $crate::derive::Modules::Wide($row) => $body,
        }
    };
}
pub(crate) use with_row;

impl From<Row<u8>> for Modules {
    fn from(row: Row<u8>) -> Self {
        Self::Narrow(row)
    }
}

impl From<Row<u16>> for Modules {
    fn from(row: Row<u16>) -> Self {
        Self::Wide(row)
    }
}

/// How many codes and values a row has, or would have.
#[derive(Clone, Copy, Default)]
pub(super) struct Size {
    pub codes: u64,
    pub values: u64,
}

impl Size {
    pub fn plus(self, other: Self, times: u64) -> Self {
        Self {
            codes: self.codes.saturating_add(other.codes.saturating_mul(times)),
            values: self.values.saturating_add(other.values.saturating_mul(times)),
        }
    }
}

/// Memory that is kept from step to step, because fresh pages cost more than rewriting does.
pub(super) struct Buffer<T> {
    items: Vec<T>,
    len: usize,
}

impl<T> Default for Buffer<T> {
    fn default() -> Self {
        Self { items: Vec::new(), len: 0 }
    }
}

impl<T: Zeroable> Buffer<T> {
    /// Room for `len` items, whose contents mean nothing yet.
    pub fn fit(&mut self, len: usize, will_grow: bool, job: &Job) -> Result<&mut [T], Stop> {
        if self.items.len() < len {
            self.items = Vec::new();
            let roomy = if will_grow { job.zeroed(len * 3).ok() } else { None };
            self.items = roomy.map_or_else(|| job.zeroed(len), Ok)?;
        }
        self.len = len;
        Ok(&mut self.items[..len])
    }

    pub fn items(&self) -> &[T] {
        &self.items[..self.len]
    }

    pub fn into_vec(mut self) -> Vec<T> {
        self.items.truncate(self.len);
        self.items.shrink_to_fit();
        self.items
    }
}

pub(super) struct RowBuffer<C> {
    pub codes: Buffer<C>,
    pub values: Buffer<f64>,
}

impl<C: Code> RowBuffer<C> {
    pub fn new() -> Self {
        Self { codes: Buffer::default(), values: Buffer::default() }
    }

    pub fn view(&self) -> WordSlice<'_, C> {
        WordSlice { codes: self.codes.items(), values: self.values.items() }
    }

    pub fn into_row(self) -> Row<C> {
        Row { codes: self.codes.into_vec(), values: self.values.into_vec() }
    }
}
