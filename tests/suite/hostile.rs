//! Files from mods and strangers. With `--nocapture`, it prints how long each refusal took.

use std::fs;
use std::process::Command;
use std::time::Instant;

use bevy::prelude::*;
use bevy_lsystem::prelude::*;

use crate::common::*;

/// Thirty definitions, each of which uses the one before it ten times.
fn multiplying(first: &str, next: fn(usize) -> String) -> String {
    first.to_owned() + &(1..30).map(next).collect::<String>()
}

fn cases() -> Vec<(&'static str, Vec<u8>, &'static str)> {
    let cpfg = |body: String| format!("Lsystem: 1\n{body}\nendlsystem");
    let functions =
        multiplying("f0(x) = x\n", |n| format!("f{n}(x) = sum({})\n", vec![format!("f{}(x)", n - 1); 10].join(",")));
    let macros = multiplying("#define M0 F\n", |n| format!("#define M{n} {}\n", format!("M{} ", n - 1).repeat(10)));
    let empty_macros = macros.replace("M0 F", "M0");
    let entities =
        multiplying("<!ENTITY e0 \"F\">", |n| format!("<!ENTITY e{n} \"{}\">", format!("&e{};", n - 1).repeat(10)));
    let nested = |open: &str, close: &str| format!("{}1{}", open.repeat(100_000), close.repeat(100_000));
    let texts = [
        ("doubling", "steps = 99\naxiom = F\nF -> FF".to_owned(), "`modules` limit"),
        ("doubling by chance", "steps = 99\naxiom = F\nF -> FF\nF -> F[F]".to_owned(), "`modules` limit"),
        ("doubling values", "steps = 99\naxiom = F(1)\nF(x) -> F(random())F(x)".to_owned(), "`modules` limit"),
        ("doubling as it is drawn", "draw.depth = 99\naxiom = F\nF ->> FF".to_owned(), "`modules` limit"),
        ("doubling as it splits", "split.depth = 99\naxiom = F\nF ->>> FF".to_owned(), "`modules` limit"),
        ("steps", "steps = 4e9\naxiom = F".to_owned(), "`steps` limit"),
        ("detail", "detail = 1e12\naxiom = F".to_owned(), "`vertices` limit"),
        ("draw.depth", "draw.depth = 4e9\naxiom = F\nF ->> F".to_owned(), "`steps` limit"),
        ("smoothing", "branch.smooth = chaikin\nbranch.smooth_steps = 999\naxiom = F+F+F".to_owned(), "limit"),
        ("an include cycle", "include \"plant\"".to_owned(), "cycle"),
        ("an include cycle in cpfg", cpfg("#include \"plant\"".to_owned()), "cycle"),
        ("functions", format!("{functions}axiom = F(f29(1))"), "`work` limit"),
        ("macros", cpfg(format!("{macros}Axiom: M29")), "`file_size` limit"),
        ("empty macros", cpfg(format!("{empty_macros}Axiom: M29")), "`file_size` limit"),
        ("macros in macros", cpfg(format!("#define M(x) x\nAxiom: F({})", nested("M(", ")"))), "limit"),
        ("entities", format!("<!DOCTYPE l [{entities}]><lsystem><axiom>&e29;</axiom></lsystem>"), "DOCTYPE"),
        ("nested elements", nested("<a>", "</a>"), "too deep"),
        ("parentheses", format!("axiom = F({})", nested("(", ")")), "`nesting` limit"),
        ("parentheses in cpfg", cpfg(format!("Axiom: F({})", nested("(", ")"))), "`nesting` limit"),
        ("parentheses in symbios", format!("omega: F({})", nested("(", ")")), "`nesting` limit"),
        ("entries", "a { Axiom F }\n".repeat(70_000), "at most 1000 entries"),
        ("short but endless", "steps = 1000\naxiom = A(0)\nA(n) : n < 21 -> A(n+1)A(n+1)\nA(n) -> A(n+sin(n)^2)".to_owned(), "`work` limit"),
        ("endless contexts", "steps = 1000\nignore = F\naxiom = A(0)\nA(n) : n < 19 -> A(n+1)A(n+1)\nA(n) -> F\nF > FX -> G\nF > [X] -> G".to_owned(), "`work` limit"),
    ];
    let noise = (0..200_000_u32).map(|index| (index.wrapping_mul(2_654_435_761) >> 13) as u8).collect();
    texts
        .into_iter()
        .map(|(name, text, words)| (name, text.into_bytes(), words))
        .chain([("binary", noise, "is not text")])
        .collect()
}

#[cfg(target_os = "linux")]
#[test]
fn each_is_refused_within_a_games_limits_and_a_gibibyte() {
    let folder = tempfile::tempdir().unwrap();
    for (name, bytes, words) in cases() {
        fs::write(folder.path().join("plant"), bytes).unwrap();
        let start = Instant::now();
        let output = Command::new("sh")
            .args([
                "-c",
                "ulimit -v 1048576; exec \"$@\"",
                "sh",
                env!("CARGO_BIN_EXE_lsys"),
                "stats",
                "plant",
                "--game",
                "--threads",
                "2",
            ])
            .current_dir(folder.path())
            .output()
            .unwrap();
        println!("{:6.2} s  {name}", start.elapsed().as_secs_f32());
        let said = String::from_utf8_lossy(&output.stderr);
        assert!(
            output.status.code() == Some(1) && said.starts_with("plant:") && said.contains(words),
            "{name}: {said}"
        );
    }
}

#[test]
fn no_path_in_an_asset_leaves_the_asset_source() {
    let outer = tempfile::tempdir().unwrap();
    let assets = outer.path().join("assets");
    fs::create_dir(&assets).unwrap();
    let secret = outer.path().join("secret");
    fs::write(&secret, "\n").unwrap();
    let mut app = server(Some(watching(&assets)));
    let paths = [
        "../secret",
        "a/../../secret",
        "..\\secret",
        secret.to_str().unwrap(),
        "embedded://bevy_lsystem/plants/oak.lsys",
    ];
    let forms = [
        "include \"PATH\"\naxiom = F",
        "bark.texture = \"PATH\"\naxiom = F",
        "Lsystem: 1\n#include \"PATH\"\nAxiom: F",
    ];
    for (index, text) in forms.iter().flat_map(|form| paths.map(|path| form.replace("PATH", path))).enumerate() {
        fs::write(assets.join(format!("{index}.lsys")), &text).unwrap();
        let plant = Plant::new(app.world().resource::<AssetServer>().load(format!("{index}.lsys")));
        let plant = app.world_mut().spawn(plant).id();
        until(&mut app, &text, |world| world.get::<Grown>(plant).is_some() || world.get::<PlantError>(plant).is_some());
        let error = app.world().get::<PlantError>(plant).map(PlantError::to_string).unwrap_or_default();
        assert!(error.contains("outside the asset source"), "{text}: {error}");
    }
}
