//! Grammars of awkward shapes, at any size.

pub const ALL: [(&str, usize); 6] = [
    ("nested brackets", 1_000_000),
    ("side branches at one node", 1_000_000),
    ("a run of ignored symbols", 1_000_000),
    ("a round outline", 100_000),
    ("a toothed outline", 100_000),
    ("rules", 10_000),
];

pub fn text(name: &str, size: usize) -> String {
    // Short texts that multiply, so that the time is not all parsing.
    let times = |piece: &str| {
        format!("N({size})\nN(n) : n > 1 -> N(floor(n / 2)) N(n - floor(n / 2))\nN(n) -> {piece}\nsteps = 24")
    };
    let body = match name {
        "nested brackets" => format!("steps = 2\naxiom = {}{}\nF < F > [F] -> +F", "[F".repeat(size), "]".repeat(size)),
        "side branches at one node" => format!("F < a -> F\nF > [x] -> f\naxiom = F{}", times("[+a]")),
        "a run of ignored symbols" => format!("ignore = + F\na < + > b -> F\naxiom = aRb\nR -> {}", times("+")),
        "a round outline" => format!("rot = 360 / {size}\naxiom = {{R}}\nR -> {}", times("f+")),
        "a toothed outline" => format!(
            "rot = 720 / {size}\naxiom = {{R}}\nR -> {}",
            times("+(50)f-(100)f+(50)+").replacen(&size.to_string(), &(size / 2).to_string(), 1)
        ),
        _ => {
            let rules = (0..size).map(|rule| format!("\"s{rule}\" -> F+\"s{}\"\n", (rule + 1) % size));
            let axiom = (0..size).map(|rule| format!("[\"s{rule}\"]"));
            format!("steps = 10\naxiom = {}\n{}", axiom.collect::<String>(), rules.collect::<String>())
        }
    };
    format!("detail = 3\n{body}")
}
