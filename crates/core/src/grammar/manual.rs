//! Keeps the manual's tables the same as the parser's. With `UPDATE_DOCS=1`, it rewrites them.

use super::builtins::BUILTINS;
use super::settings::SETTINGS;
use super::symbols::SYMBOLS;

fn code(text: &str) -> String {
    if text == "`" { "`` ` ``".to_owned() } else { format!("`{}`", text.replace('|', "\\|")) }
}

fn settings() -> String {
    let rows = SETTINGS.iter().map(|setting| {
        format!("| `{}` | {} | {} |\n", setting.name, setting.default_text().unwrap_or_default(), setting.description())
    });
    format!("| name | default | meaning |\n|---|---|---|\n{}", rows.collect::<String>())
}

#[test]
fn the_manual_lists_every_symbol_setting_and_function() {
    let symbols: String =
        SYMBOLS.iter().map(|(name, _, meaning)| format!("| {} | {meaning} |\n", code(name))).collect();
    let functions: Vec<_> = BUILTINS.iter().map(|builtin| code(builtin.usage)).collect();
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/language.md");
    let written = std::fs::read_to_string(path).unwrap().replace("\r\n", "\n");
    let mut page = written.clone();
    for (name, table) in [
        ("symbols", format!("| symbol | what it does |\n|---|---|\n{symbols}")),
        ("settings", settings()),
        ("functions", functions.join(", ") + "\n"),
    ] {
        let (start, end) = (format!("<!-- {name} -->\n"), format!("<!-- end of {name} -->"));
        page.replace_range(page.find(&start).unwrap() + start.len()..page.find(&end).unwrap(), &format!("\n{table}\n"));
    }
    if std::env::var_os("UPDATE_DOCS").is_some() {
        std::fs::write(path, page).unwrap();
    } else {
        assert!(page == written, "docs/language.md is out of date: run the tests with UPDATE_DOCS=1");
    }
}
