//! A node of pest's syntax tree, for grammars and scripts alike.

use pest::RuleType;
use pest::iterators::Pair;

use super::source::Span;

/// The kinds of node that one pest grammar has.
pub(crate) trait NodeKind: RuleType {
    /// Whether it is punctuation or a keyword, which says nothing once the tree is made.
    fn is_filler(self) -> bool;
}

/// A piece of the syntax tree that knows its place in the file.
#[derive(Clone)]
pub(crate) struct Node<'a, K> {
    pair: Pair<'a, K>,
    /// Of all the text that was parsed.
    origin: Span,
}

impl<'a, K: NodeKind> Node<'a, K> {
    pub fn new(pair: Pair<'a, K>, origin: Span) -> Self {
        Self { pair, origin }
    }

    pub fn token(&self) -> K {
        self.pair.as_rule()
    }

    pub fn text(&self) -> &'a str {
        self.pair.as_str()
    }

    pub fn unquoted(&self) -> &'a str {
        self.text().strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(self.text())
    }

    pub fn span(&self) -> Span {
        let start = self.pair.as_span().start();
        self.origin.part(start, start + self.text().trim_end().len())
    }

    /// The nodes inside this one, without the filler.
    pub fn children(&self) -> impl Iterator<Item = Self> + use<'a, K> {
        let (pairs, origin) = (self.pair.clone().into_inner(), self.origin);
        pairs.filter(|pair| !pair.as_rule().is_filler()).map(move |pair| Self { pair, origin })
    }

    /// The same, to be matched against.
    #[cfg(feature = "procgen")]
    pub fn child_list(&self) -> Vec<Self> {
        self.children().collect()
    }
}
