//! Works out fields and formulas at one place.

use glam::{DVec2, Vec3Swizzles};

use super::formulas::{CompiledField, Driver, GIVEN_NAMES, Near};
use super::{Fields, Source};
use crate::forest::file::Entry;
use crate::forest::grid::cells_in;
use crate::forest::placer::PlantPlacer;
use crate::grammar::formula::Formula;

/// The index of `slope` among the names of a formula.
pub(super) const SLOPE: usize = 3;

/// A place on the ground, and what has been worked out for it so far.
pub(in crate::forest) struct Site {
    pub at: DVec2,
    pub height: f64,
    slope: Option<f64>,
    /// For each name of a formula. It is empty until one is worked out.
    values: Vec<f64>,
    /// A bit for each of those values that is known.
    known: u128,
    /// A bit for each that is no number, or that comes of one that is none.
    faulty: u128,
}

impl Site {
    pub fn new(at: DVec2, height: f64) -> Self {
        Self { at, height, slope: None, values: Vec::new(), known: 0, faulty: 0 }
    }
}

impl PlantPlacer<'_> {
    /// The value of the field of this name. It is `None` if there is no such field, no ground, or no number.
    pub fn field(&mut self, name: &str, at: DVec2) -> Option<f64> {
        let slot =
            GIVEN_NAMES.len() + self.scatter.fields.file.description.fields.keys().position(|key| key == name)?;
        let mut site = Site::new(at, self.scatter.ground.height(at)?);
        self.work_out(slot, &mut site).then(|| site.values[slot])
    }

    /// In degrees.
    pub(in crate::forest) fn slope(&self, site: &mut Site) -> f64 {
        let (ground, span) = (&self.scatter.ground, self.scatter.fields.file.description.slope_span);
        *site.slope.get_or_insert_with(|| ground.slope(site.at, site.height, span))
    }

    /// What a formula multiplies by, held to 0 or more. One that is missing, or that is no number, changes nothing.
    #[inline]
    pub(in crate::forest) fn factor(&mut self, driver: &Option<Driver>, site: &mut Site) -> f64 {
        driver.as_ref().and_then(|driver| self.drive(driver, site)).map_or(1.0, |value| value.max(0.0))
    }

    /// The same, held to at most 1.
    #[inline]
    pub(in crate::forest) fn share(&mut self, driver: &Option<Driver>, site: &mut Site) -> f64 {
        self.factor(driver, site).min(1.0)
    }

    /// `None` if it is no number, which has then been reported.
    pub(in crate::forest) fn drive(&mut self, driver: &Driver, site: &mut Site) -> Option<f64> {
        let value = self.evaluate(&driver.formula, site)?;
        if !value.is_finite() {
            self.scatter.fields.report(|| driver.entry.clone(), value, site.at);
        }
        value.is_finite().then_some(value)
    }

    /// `None` if it reads a field that is no number.
    fn evaluate(&mut self, formula: &Formula, site: &mut Site) -> Option<f64> {
        let are_numbers = formula.inputs.iter().all(|&slot| self.work_out(slot, site));
        are_numbers.then(|| self.calculator.evaluate(formula, &site.values))
    }

    /// Puts the value of a name among those of the site, and gives whether it is a number.
    fn work_out(&mut self, slot: usize, site: &mut Site) -> bool {
        let (fields, bit) = (&*self.scatter.fields, 1 << slot);
        if site.known & bit == 0 {
            site.values.resize(GIVEN_NAMES.len() + fields.sources.len(), 0.0);
            let value = match slot.checked_sub(GIVEN_NAMES.len()) {
                Some(index) => self.value_of(fields, index, site),
                None if slot == SLOPE => Some(self.slope(site)),
                None => Some([site.at.x, site.at.y, site.height][slot]),
            };
            site.known |= bit;
            match value {
                Some(value) => site.values[slot] = value,
                None => site.faulty |= bit,
            }
        }
        site.faulty & bit == 0
    }

    fn value_of(&mut self, fields: &Fields, index: usize, site: &mut Site) -> Option<f64> {
        let value = match (&fields.sources[index], &fields.file.formulas.fields[index]) {
            (Source::Function(function), _) => function(site.at.as_vec2()).into(),
            (Source::Image(map), _) => map.at(site.at).unwrap_or(0.0),
            (Source::Noise(noise), _) => noise.at(site.at),
            (Source::Compiled, CompiledField::Distance(shapes)) => shapes.distance(site.at),
            (Source::Compiled, CompiledField::Near(near)) => self.nearness(near, site.at),
            (Source::Compiled, CompiledField::Formula(formula)) => self.evaluate(formula, site)?,
            (Source::Compiled, CompiledField::Other) => return None,
        };
        if value.is_nan() {
            let name = || fields.file.description.fields.keys().nth(index).cloned().unwrap_or_default();
            fields.report(|| Entry::Field(name()), value, site.at);
            return None;
        }
        // A game's distance to nothing is infinite, and a formula could not multiply that by 0.
        Some(value.clamp(f32::MIN.into(), f32::MAX.into()))
    }

    fn nearness(&mut self, near: &Near, at: DVec2) -> f64 {
        let layer = &self.scatter.layers[near.layer];
        let cells = cells_in(layer.cell(at - near.radius), layer.cell(at + near.radius));
        let trunks = cells.filter_map(|cell| self.trunk(near.layer, cell));
        let roots = trunks.filter(|trunk| near.counts[usize::from(trunk.species)]).map(|trunk| trunk.root.xz());
        1.0 - roots.map(|root| root.as_dvec2().distance(at)).fold(near.radius, f64::min) / near.radius
    }
}
