//! What a script works with. Values behave as copies, and share their memory until one is changed.

use std::sync::Arc;

/// An index into a program's types.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Type(pub u32);

impl Type {
    pub const ANY: Self = Self(0);
    pub const COLLECTION: Self = Self(1);
    pub const INT: Self = Self(2);
    pub const BOOL: Self = Self(3);
    pub const FLOAT: Self = Self(4);
    pub const STRING: Self = Self(5);
    pub const VOID: Self = Self(6);
    /// Of what already has an error. It fits everywhere, so that one slip makes one message.
    pub const UNKNOWN: Self = Self(7);

    pub fn is_number(self) -> bool {
        matches!(self, Self::INT | Self::FLOAT)
    }

    pub fn is_structure(self) -> bool {
        self.0 > Self::UNKNOWN.0
    }
}

#[derive(Clone, Debug, Default)]
pub(super) enum Value {
    /// An `any` that holds nothing.
    #[default]
    Empty,
    Int(i32),
    Float(f32),
    Bool(bool),
    Text(Arc<String>),
    Compound(Arc<Compound>),
}

/// A structure or a collection. It knows its size, so that limits are checked without a walk.
#[derive(Clone, Debug)]
pub(super) struct Compound {
    kind: Type,
    /// Never less than the true depth.
    depth: u32,
    bytes: u64,
    items: Vec<Value>,
}

const SLOT: u64 = 16;
const HEADER: u64 = 64;

impl Value {
    pub fn text(text: impl Into<String>) -> Self {
        Self::Text(Arc::new(text.into()))
    }

    pub fn compound(kind: Type, items: Vec<Self>) -> Self {
        let mut compound = Compound { kind, depth: 0, bytes: 0, items };
        compound.measure();
        Self::Compound(Arc::new(compound))
    }

    pub fn kind(&self) -> Type {
        match self {
            Self::Empty => Type::ANY,
            Self::Int(_) => Type::INT,
            Self::Float(_) => Type::FLOAT,
            Self::Bool(_) => Type::BOOL,
            Self::Text(_) => Type::STRING,
            Self::Compound(compound) => compound.kind,
        }
    }

    /// The fields of a structure, or the items of a collection.
    #[inline]
    pub fn items(&self) -> &[Self] {
        if let Self::Compound(compound) = self { &compound.items } else { &[] }
    }

    #[inline]
    pub fn float(&self) -> f32 {
        match *self {
            Self::Float(value) => value,
            _ => self.int() as f32,
        }
    }

    #[inline]
    pub fn int(&self) -> i32 {
        match *self {
            Self::Int(value) => value,
            Self::Float(value) => value as i32,
            Self::Bool(value) => value.into(),
            _ => 0,
        }
    }

    #[inline]
    pub fn is_true(&self) -> bool {
        match *self {
            Self::Bool(value) => value,
            _ => self.float() != 0.0,
        }
    }

    #[inline]
    pub fn depth(&self) -> u32 {
        if let Self::Compound(compound) = self { compound.depth } else { 0 }
    }

    /// Its size if nothing in it were shared, which is what writing it out costs.
    #[inline]
    pub fn bytes(&self) -> u64 {
        match self {
            Self::Text(text) => SLOT + HEADER + text.len() as u64,
            Self::Compound(compound) => compound.bytes,
            _ => SLOT,
        }
    }

    /// Its share of what it holds with others.
    pub fn shallow_bytes(&self) -> u64 {
        let holders = match self {
            Self::Text(text) => Arc::strong_count(text),
            Self::Compound(compound) => Arc::strong_count(compound),
            _ => 1,
        };
        (self.bytes() / holders as u64).max(SLOT)
    }

    /// Changes what is found by following `fields`. Adds to `copied` the items that had to be copied first.
    pub fn edit(&mut self, fields: &[u32], copied: &mut u64, edit: Edit) {
        match (self, fields, edit) {
            (whole, [], Edit::Set(value)) => *whole = value,
            (Self::Compound(shared), fields, edit) => {
                if Arc::strong_count(shared) > 1 {
                    *copied += shared.items.len() as u64;
                }
                Arc::make_mut(shared).edit(fields, copied, edit);
            }
            _ => {}
        }
    }
}

/// Its indices are known to be in range.
pub(super) enum Edit {
    Set(Value),
    Insert(Value),
    Replace(usize, Value),
    Delete(usize),
}

impl Compound {
    fn measure(&mut self) {
        (self.depth, self.bytes) = self.items.iter().fold((1, SLOT + HEADER), |(depth, bytes), item| {
            (depth.max(item.depth() + 1), bytes.saturating_add(item.bytes()))
        });
    }

    fn count_in(&mut self, item: &Value) {
        (self.depth, self.bytes) = (self.depth.max(item.depth() + 1), self.bytes.saturating_add(item.bytes()));
    }

    fn edit(&mut self, fields: &[u32], copied: &mut u64, edit: Edit) {
        match (fields, edit) {
            ([field, rest @ ..], edit) => {
                self.items[*field as usize].edit(rest, copied, edit);
                *copied += self.items.len() as u64 / 4;
                self.measure();
            }
            (_, Edit::Insert(item)) => {
                self.count_in(&item);
                self.items.push(item);
            }
            (_, Edit::Replace(index, item)) => {
                self.bytes -= self.items[index].bytes();
                self.count_in(&item);
                self.items[index] = item;
            }
            (_, Edit::Delete(index)) => {
                self.bytes -= self.items.remove(index).bytes();
                *copied += (self.items.len() - index) as u64 / 16;
                if self.items.is_empty() {
                    self.measure();
                }
            }
            (_, Edit::Set(_)) => {}
        }
    }
}
