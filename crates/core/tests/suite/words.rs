//! Random words for property tests.

use proptest::prelude::*;

const ORDINARY: &str = "F F F(0) F(-2) F(0.01) f + -(180) &(33) /(71) | $ ! !(3) { } w G . ' @leaf @fruit(2) @to(1,2,3) @tropism(0.4) @socket";
const ODD: &str = "F(1e-9) F(1e9) !(0) @leaf(0) @petal(-1) @to(0,0,0) @at(1,2,3) @scale(0.5,3) @swap @thicken @slide \
    @hue(-3) @tropism(2) A % & / @fruit";

/// Its lengths are near enough to each other for an `f32` to measure them all.
pub fn ordinary_word() -> impl Strategy<Value = String> {
    word_of(ORDINARY.split(' ').collect(), 1)
}

pub fn any_word() -> impl Strategy<Value = String> {
    word_of(ORDINARY.split(' ').chain(ODD.split(' ')).chain(["\"a #b\""]).collect(), 0)
}

fn word_of(modules: Vec<&'static str>, least_rows: usize) -> impl Strategy<Value = String> {
    // A name ends at a space.
    let module = prop::sample::select(modules)
        .prop_map(|module| module.to_owned() + if module.starts_with('@') { " " } else { "" });
    let row = module.prop_recursive(4, 60, 8, |inner| {
        (any::<bool>(), prop::collection::vec(inner, 0..8))
            .prop_map(|(is_branch, row)| if is_branch { format!("[{}]", row.concat()) } else { row.concat() })
    });
    prop::collection::vec(row, least_rows..8).prop_map(|row| row.concat())
}
