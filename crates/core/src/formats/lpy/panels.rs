//! The part of a file that L-Py's editor writes: the sliders' values, and the colours.

use crate::formats::shared::Piece;

pub(super) const MARK: &str = "###### INITIALISATION ######";

/// L-Py's default colours, by number.
const PALETTE: [[u8; 3]; 7] =
    [[160, 160, 160], [195, 135, 45], [90, 180, 30], [180, 0, 0], [180, 180, 45], [0, 0, 180], [180, 0, 180]];

/// Reads `scalars = [('name', 'Integer', 3, 0, 10), ...]`.
pub(super) fn sliders(section: Piece<'_>) -> Vec<(Piece<'_>, &str)> {
    let lists = section.text.lines().filter_map(|line| line.trim().strip_prefix("scalars = ["));
    let sliders = lists.flat_map(|list| list.split('(').skip(1)).filter_map(|slider| {
        let mut parts = slider.split([',', ')']).map(str::trim);
        let name = parts
            .next()?
            .split('\'')
            .nth(1)
            .filter(|name| !name.is_empty() && name.chars().all(|c| c.is_alphanumeric() || c == '_'))?;
        let value = parts.find(|part| !part.contains('\''))?;
        (matches!(value, "True" | "False") || value.parse::<f64>().is_ok_and(f64::is_finite))
            .then_some((section.with(name), value))
    });
    sliders.collect()
}

/// Reads `Material("Color_2", ambient = (30,60,10), diffuse = 3)`, and the `setMaterial(2, Color_2)` after it.
pub(super) fn palette(section: &str) -> Vec<[u8; 3]> {
    let numbers = |line: &str, key: &str| -> Vec<f64> {
        let value = line.split_once(key).map_or("", |(_, value)| value);
        value.split([',', ')']).map_while(|number| number.trim_matches([' ', '=', '(']).parse().ok()).collect()
    };
    let (mut palette, mut color) = (PALETTE.to_vec(), PALETTE[0]);
    for line in section.lines() {
        if let [index, ..] = numbers(line, "setMaterial")[..] {
            let index = (index as usize).min(255);
            palette.resize(palette.len().max(index + 1), PALETTE[0]);
            palette[index] = color;
        } else if line.contains("Material(") {
            let diffuse = numbers(line, "diffuse").first().copied().unwrap_or(2.0);
            color = <[f64; 3]>::try_from(numbers(line, "ambient"))
                .unwrap_or([80.0; 3])
                .map(|channel| (channel * diffuse) as u8);
        }
    }
    palette
}
