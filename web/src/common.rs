//! What the page shares with all examples.

#[allow(dead_code, reason = "the page uses a part of this")]
#[path = "../../examples/common/stage.rs"]
pub mod stage;
