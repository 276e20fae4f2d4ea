//! Reads as much of a game's shader as tells which names it has.

/// The names and keywords, in order.
pub(super) fn words_of(source: &str) -> Vec<String> {
    let code = without_comments(source);
    let words = code.split(|letter: char| !letter.is_alphanumeric() && letter != '_');
    words.filter(|word| !word.is_empty()).map(str::to_owned).collect()
}

fn without_comments(source: &str) -> String {
    let (mut code, mut rest, mut depth) = (String::new(), source, 0_u32);
    while let Some(letter) = rest.chars().next() {
        let length = match () {
            () if rest.starts_with("/*") => {
                depth += 1;
                2
            }
            () if depth > 0 && rest.starts_with("*/") => {
                depth -= 1;
                code.push(' ');
                2
            }
            () if depth == 0 && rest.starts_with("//") => rest.find('\n').unwrap_or(rest.len()),
            () => {
                code.extend((depth == 0).then_some(letter));
                letter.len_utf8()
            }
        };
        rest = &rest[length..];
    }
    code
}
