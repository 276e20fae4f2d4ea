//! Values on their way in and out.

use bevy_lsystem_core::glam::Vec3;
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::*;

const SHED: &str = "using Shed = struct { vec3 at; string roof; int doors; collection tools; };
    parameter Shed shed; parameter int count = 1 / 0; int init() { appendSymbol(shed); }";

#[derive(Serialize, Deserialize, Clone, Debug, PartialEq)]
#[serde(deny_unknown_fields)]
struct Shed {
    at: Vec3,
    roof: Roof,
    doors: Option<u8>,
    tools: Vec<f32>,
}

#[derive(Serialize, Deserialize, Clone, Debug, PartialEq)]
enum Roof {
    Tin,
}

fn given(inputs: Inputs) -> Result<Generation, Error> {
    try_run(SHED, &inputs.with_parameter("count", 2.0))
}

#[test]
fn a_rust_value_comes_back_as_it_went_in() {
    #[derive(Deserialize, Debug, PartialEq)]
    #[serde(tag = "_type")]
    enum Tagged {
        Shed { doors: u8 },
    }
    for tools in [vec![], vec![0.1, 2.0, 1e30]] {
        let shed = Shed { at: Vec3::new(0.1, -2.0, 3e-20), roof: Roof::Tin, doors: Some(2), tools };
        let generation = given(Inputs::new().with_parameter("shed", &shed)).unwrap();
        let symbol = generation.symbols().next().unwrap();
        assert_eq!((symbol.type_name(), symbol.read().unwrap()), ("Shed", shed));
        assert_eq!(symbol.read::<Tagged>().unwrap(), Tagged::Shed { doors: 2 });
        assert_eq!(generation.parameter("count").unwrap().read::<i32>().unwrap(), 2);
        let again = given(Inputs::new().with_symbol(symbol)).unwrap();
        assert_eq!(format!("{:?}", again.symbols().next().unwrap()), format!("{symbol:?}"));
    }
}

#[test]
fn a_value_that_does_not_fit_is_named_by_its_path() {
    let shed = |json| Inputs::new().with_parameter("shed", json);
    for (inputs, words) in [
        (Inputs::new().with_parameter("sehd", 1), "no parameter `sehd`; did you mean `shed`?"),
        (shed(json!({"doors": 1.5})), "2:20: error: the given `shed`, at `doors`: expected `int`, found 1.5"),
        (shed(json!({"doors": 3e9})), "expected `int`"),
        (shed(json!({"at": {"x": 1e39}})), "at `at.x`: expected `float`"),
        (shed(json!({"at": [1, 2]})), "expected `vec3`, found a row of 2"),
        (shed(json!({"dors": 1})), "did you mean `doors`?"),
        (shed(json!({"_type": "quat"})), "expected `Shed`, found \"quat\""),
        (shed(json!({"tools": [1, {}]})), "at `tools[1]`: it needs a `_type`"),
        (Inputs::new().with_symbol(1).with_symbol(json!({"_type": "Shad"})), "symbol 1: there is no structure `Shad`"),
        (Inputs::new().with_symbol(std::collections::HashMap::from([((1, 2), 3)])), "key must be a string"),
    ] {
        let error = given(inputs).unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
    }
    let generation = given(shed(json!({"roof": "Tin", "doors": 300}))).unwrap();
    let error = generation.symbols().next().unwrap().read::<Shed>().unwrap_err().to_string();
    assert!(error.contains("1:7: error: cannot use this `Shed`: doors: invalid value"), "{error}");
}
