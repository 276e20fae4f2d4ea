//! Where the panels are, in a form that does not depend on the crate that docks them.

use egui_dock::{DockState, Node, NodeIndex, Split, Tree};
use serde::{Deserialize, Serialize};

use super::panel::Panel;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Layout {
    Tabs {
        panels: Vec<Panel>,
        active: usize,
    },
    /// With the first one's share.
    Row(f32, Box<[Layout; 2]>),
    Column(f32, Box<[Layout; 2]>),
}

impl Default for Layout {
    fn default() -> Self {
        let tabs = |panels: &[Panel]| Self::Tabs { panels: panels.to_vec(), active: 0 };
        let left = Self::Column(0.76, [tabs(&[Panel::Editor]), tabs(&[Panel::Problems, Panel::Word])].into());
        let side = tabs(&[Panel::Controls, Panel::Seeds, Panel::Help]);
        Self::Row(0.33, [left, Self::Row(0.66, [tabs(&[Panel::View]), side].into())].into())
    }
}

impl Layout {
    pub fn of(dock: &DockState<Panel>) -> Self {
        Self::at(dock.main_surface(), NodeIndex::root())
    }

    fn at(tree: &Tree<Panel>, node: NodeIndex) -> Self {
        let both = || [node.left(), node.right()].map(|child| Self::at(tree, child)).into();
        match tree.iter().nth(node.0) {
            Some(Node::Leaf(leaf)) => Self::Tabs { panels: leaf.tabs.clone(), active: leaf.active.0 },
            Some(Node::Horizontal(split)) => Self::Row(split.fraction, both()),
            Some(Node::Vertical(split)) => Self::Column(split.fraction, both()),
            _ => Self::Tabs { panels: Vec::new(), active: 0 },
        }
    }

    pub fn dock(&self) -> DockState<Panel> {
        let mut dock = DockState::new(vec![Panel::View]);
        // A file that was edited by hand could have a panel twice, or a place with none.
        let layout = Some(self.clone()).filter(|layout| layout.is_sound(&mut Vec::new(), 0)).unwrap_or_default();
        layout.fill(dock.main_surface_mut(), NodeIndex::root());
        dock
    }

    fn is_sound(&self, seen: &mut Vec<Panel>, depth: usize) -> bool {
        match self {
            Self::Tabs { panels, active } => {
                *active < panels.len()
                    && panels.iter().all(|panel| !seen.contains(panel) && (seen.push(*panel), true).1)
            }
            Self::Row(share, both) | Self::Column(share, both) => {
                (0.0..=1.0).contains(share)
                    && depth < Panel::ALL.len()
                    && both.iter().all(|half| half.is_sound(seen, depth + 1))
            }
        }
    }

    fn fill(&self, tree: &mut Tree<Panel>, node: NodeIndex) {
        match self {
            Self::Tabs { panels, active } => {
                tree[node] = Node::leaf_with(panels.clone());
                if let Some(leaf) = tree[node].get_leaf_mut() {
                    leaf.active = (*active).into();
                }
            }
            Self::Row(share, both) | Self::Column(share, both) => {
                let side = if matches!(self, Self::Row(..)) { Split::Right } else { Split::Below };
                let children = tree.split(node, side, *share, Node::leaf(Panel::View));
                both.iter().zip(children).for_each(|(half, child)| half.fill(tree, child));
            }
        }
    }
}

#[test]
fn a_stored_layout_comes_back_and_a_broken_one_is_replaced() {
    let stored = r#"{"column": [0.3, [{"tabs": {"panels": ["word", "editor"], "active": 1}}, {"tabs": {"panels": ["view"], "active": 0}}]]}"#;
    let layout: Layout = serde_json::from_str(stored).unwrap();
    assert_eq!(Layout::of(&layout.dock()), layout);
    let twice: Layout = serde_json::from_str(&stored.replace("word", "view")).unwrap();
    assert_eq!(Layout::of(&twice.dock()), Layout::default());
}
