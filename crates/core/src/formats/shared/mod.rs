//! What the readers have in common.

mod drawing;
pub mod expressions;
mod piece;
mod translation;
mod typesetting;
pub mod words;

pub use drawing::{Drawing, sized};
pub use piece::Piece;
pub use translation::{Translation, fractions};
pub use typesetting::{is_blank, unpasted};
