//! Writes a number back into `.lsys` text.

/// Changes the value in the last line that assigns `name`, and leaves its range and comment. Gives whether there is one.
pub(super) fn assign(text: &mut String, name: &str, value: f64) -> bool {
    let old = text.rsplit('\n').find_map(|line| {
        let code = line.split('#').next()?.trim_start().strip_prefix(name)?.trim_start().strip_prefix('=')?;
        let is_range =
            |&(at, _): &(usize, &str)| code[..at].ends_with([' ', '\t']) && code[at + 2..].starts_with([' ', '\t']);
        Some(code[..code.match_indices("in").find(is_range).map_or(code.len(), |(at, _)| at)].trim())
    });
    let range = old.map(|old| (old.as_ptr().addr() - text.as_ptr().addr(), old.len()));
    range.map(|(start, len)| text.replace_range(start..start + len, &value.to_string())).is_some()
}

#[test]
fn only_the_value_changes() {
    let mut text = "size = 1\nsize  = min(2, 3) in 0..9 # in metres\nsizes = 4\n# size = 5".to_owned();
    assert!(assign(&mut text, "size", 2.5) && !assign(&mut text, "seed", 1.0));
    assert_eq!(text, "size = 1\nsize  = 2.5 in 0..9 # in metres\nsizes = 4\n# size = 5");
}
