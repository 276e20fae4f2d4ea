//! Moves each growing plant on in age.

use bevy::prelude::*;

use super::components::Grown;
use crate::plugin::growth::{AgeRemainder, Growth};

pub(super) fn age(mut plants: Query<(&mut Growth, &mut AgeRemainder), With<Grown>>, time: Res<Time>) {
    for (mut growth, mut remainder) in &mut plants {
        let exact =
            (f64::from(growth.age) + remainder.0 + f64::from(growth.rate) * time.delta_secs_f64()).clamp(0.0, 1.0);
        if growth.rate != 0.0 && !exact.is_nan() {
            let age = exact as f32;
            remainder.0 = exact - f64::from(age);
            growth.reborrow().map_unchanged(|growth| &mut growth.age).set_if_neq(age);
        }
    }
}
