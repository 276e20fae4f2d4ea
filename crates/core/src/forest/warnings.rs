//! What a forest's file allows, but probably does not mean. None of it changes how the file is read, since that would
//! move the plants of saved games. Each warning says what to write instead.

use super::description::{Channel, MapFile, SpeciesKind, Terrain};
use super::file::{Entry, ForestFile};
use super::gltf::GltfOutline;
use super::layer::ScatterLayer;
use super::maps::{Map, Maps};
use crate::grammar::Diagnostic;

/// The steps of a height map may add this much to a slope, as a rise over a run: 2°.
const TOLERATED_SLOPE: f64 = 0.035;
/// Trunks may raise a layer's spacing by this factor with no warning.
const TOLERATED_RAISE: f64 = 2.0;

impl ForestFile {
    /// The warnings about its images.
    pub fn map_warnings(&self, maps: &Maps) -> Vec<Diagnostic> {
        let mut warnings = Vec::new();
        for (entry, file) in self.maps() {
            let map = maps.get(file);
            let of_ground = if entry == Entry::GroundImage { self.misread_heights(file, &map) } else { None };
            let mistakes = misread_channel(file, &map, &entry).into_iter().chain(of_ground);
            warnings.extend(mistakes.map(|(what, help)| self.warn(&entry, what, help)));
        }
        warnings
    }

    fn misread_heights(&self, file: &MapFile, map: &Map) -> Option<(String, String)> {
        let Terrain::Image(_, Some(heights)) = self.description.ground else {
            let [least, most] =
                map.real_range().filter(|&[least, most]| -0.01 <= least && least < most && most <= 1.01)?;
            let what = format!("its samples are from {least} to {most}, and are read as metres");
            return Some((what, "say `heights: (black, white)`, which is `(0, 1)` if that is meant".to_owned()));
        };
        let range = heights.max - heights.min;
        // A range of 1 only shifts the heights.
        if let Some([least, most]) = map.real_range().filter(|[least, most]| (most - least) > 2.0 && range > 1.5) {
            let what = format!("its samples are from {least} to {most}, and `heights` multiplies them by {range}");
            return Some((what, "if they are metres, leave `heights` out".to_owned()));
        }
        let layers = &self.description.layers;
        let reads_slope = self.formulas.read_slope()
            || layers.iter().flat_map(|layer| &layer.species).any(|species| species.slope.is_some())
            || layers.iter().flat_map(|layer| &layer.grass).any(|grass| grass.slope.is_some());
        let (step, is_packed) = (range / 255.0, matches!(file.channel, Some(Channel::TerrainRgb | Channel::Terrarium)));
        let is_stepped = map.oddities.has_8_bits && !is_packed && step > TOLERATED_SLOPE * map.pixel_size();
        (is_stepped && reads_slope && self.description.slope_span.is_none()).then(|| {
            let what = format!("it has 8 bits, so the ground rises in steps of {step:.2} m, which count as slopes");
            (what, format!("save it with 16 bits, or say `slope_span: {}`", (step / TOLERATED_SLOPE).ceil()))
        })
    }

    /// The warning about a ground that is one mesh of this glTF file, which the file itself shows elsewhere.
    pub fn ground_mesh_warning(&self, outline: &GltfOutline) -> Option<Diagnostic> {
        let Terrain::Mesh(name) = &self.description.ground else { return None };
        let (file, label) = name.split_once('#')?;
        let mesh = label.strip_prefix("Mesh")?.split('/').next()?.parse().ok()?;
        let what = "the transform of the node that shows this mesh is left out";
        let help = format!("for the ground as the file shows it, say `mesh: {file:?}`");
        outline.moves_mesh(mesh).then(|| self.warn(&Entry::GroundMesh, what, help))
    }

    /// The warning about a layer whose plants stand much farther apart than it says.
    pub fn spacing_warning(&self, index: usize, layer: &ScatterLayer) -> Option<Diagnostic> {
        let (asked, raised) = (layer.description.spacing, layer.own_spacing);
        let widest = layer.widest_species().filter(|_| raised > TOLERATED_RAISE * asked)?;
        let species = &layer.description.species[widest];
        let what = format!(
            "its foot reaches {:.2} m from its origin, which raises the spacing from {asked} to {raised:.2}",
            0.5 * raised
        );
        let help = match species.kind {
            SpeciesKind::Model if !species.centred => "if the model lies beside its origin, say `centred: true`",
            _ => "raise `spacing`, or give this species a layer of its own",
        };
        Some(self.warn(&Entry::of_species(species, index, widest), what, help))
    }
}

/// What is amiss, and what to write.
fn misread_channel(file: &MapFile, map: &Map, entry: &Entry) -> Option<(String, String)> {
    let (what, help) = match map.oddities {
        oddities if oddities.seems_swapped => (
            "it is read with the low byte first, and would be far smoother the other way round",
            "say `raw: (samples: U16BigEndian)`, or `U16` if it is meant",
        ),
        oddities if oddities.is_clamped => (
            "its floats are held from 0 to 1",
            "to read a TIFF or an EXR as it is, turn on the `tiff` or the `exr` feature",
        ),
        _ if file.channel.is_some() => return None,
        oddities if oddities.has_color => (
            "it is not grey, and only its brightness is read",
            match entry {
                Entry::GroundImage => "say `channel: TerrainRgb`, `Terrarium`, `Red`, `Green`, `Blue` or `Grey`",
                _ => "say `channel: Red`, `Green`, `Blue` or `Grey`",
            },
        ),
        oddities if oddities.has_transparency => {
            ("it is partly transparent, and its alpha is passed over", "say `channel: Alpha` or `Grey`")
        }
        _ => return None,
    };
    Some((what.to_owned(), help.to_owned()))
}
