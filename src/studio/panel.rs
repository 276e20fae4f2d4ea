//! The names of the panels, as the stored layout has them.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Panel {
    Editor,
    View,
    Controls,
    Seeds,
    Problems,
    Word,
    Help,
}

impl Panel {
    pub const ALL: [Self; 7] =
        [Self::Editor, Self::View, Self::Controls, Self::Seeds, Self::Problems, Self::Word, Self::Help];

    pub fn title(self) -> String {
        format!("{self:?}")
    }
}
