//! What must hold of a forest's layers together.

use super::{Entry, ForestFile};
use crate::grammar::Error;

const MOST_LAYERS: usize = 32;
const MOST_VARIANTS: u32 = 256;

impl ForestFile {
    /// Finds the first layer that does not fit with the others, or that has nothing to grow.
    pub(super) fn check_layers(&self) -> Result<(), Error> {
        let (layers, mut variants) = (&self.description.layers, 0);
        for (index, layer) in layers.iter().enumerate() {
            variants += layer.species.iter().map(|species| species.variants).sum::<u32>();
            let (key, problem) = if layers[..index].iter().any(|other| other.name == layer.name) {
                ("name", "another layer has this name".to_owned())
            } else if layer.grass.is_some() && !layer.species.is_empty() {
                ("grass", "a layer has either `grass` or `species`, so make two layers".to_owned())
            } else if layer.grass.is_none() && layer.species.iter().all(|species| species.weight == 0.0) {
                ("species", "this layer needs a species whose `weight` is over 0, or `grass`".to_owned())
            } else if variants > MOST_VARIANTS {
                ("species", format!("a forest has at most {MOST_VARIANTS} variants in all"))
            } else if index == MOST_LAYERS {
                ("name", format!("a forest has at most {MOST_LAYERS} layers"))
            } else {
                continue;
            };
            return Err(self.error_at(&Entry::LayerName(index), format!("`layers[{index}].{key}`: {problem}")));
        }
        Ok(())
    }
}
