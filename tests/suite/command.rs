//! The `lsys` command as a script sees it.

use std::io::{Read, Write};
use std::process::{Child, Command, Stdio};

fn start(arguments: &[&str], input: &[u8]) -> Child {
    let mut command = Command::new(env!("CARGO_BIN_EXE_lsys"));
    let mut child =
        command.args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    // A wrong call ends before it reads.
    let _ = child.stdin.take().unwrap().write_all(input);
    child
}

/// The exit status, standard output and standard error.
pub fn lsys(arguments: &[&str], input: &[u8]) -> (i32, String, String) {
    let output = start(arguments, input).wait_with_output().unwrap();
    (
        output.status.code().unwrap(),
        String::from_utf8(output.stdout).unwrap(),
        String::from_utf8(output.stderr).unwrap(),
    )
}

#[test]
fn the_status_tells_bad_input_from_a_wrong_call() {
    assert_eq!(lsys(&["derive", "-", "--steps", "1"], b"axiom = A\nA -> AB"), (0, "AB\n".to_owned(), String::new()));
    assert_eq!(lsys(&["derive", "-", "--set", "sise=1"], b"size = 1\naxiom = A").0, 1);
    assert_eq!(lsys(&["check", "no such file"], b"").0, 1);
    assert_eq!(lsys(&["derive", "-", "--set", "size"], b"").0, 2);
    assert_eq!(lsys(&["stats", "-", "--force", "1,2"], b"").0, 2);
}

#[test]
fn a_limit_can_be_changed() {
    let (status, _, said) = lsys(&["derive", "-", "--limit", "modules=10"], b"axiom = A\nA -> AA");
    assert!(
        status == 1 && said.contains("needs 16 modules") && said.contains("the last step that fits is 3"),
        "{said}"
    );
}

#[test]
fn only_derive_gives_only_the_word_and_its_time() {
    let stats: serde_json::Value =
        serde_json::from_str(&lsys(&["stats", "-", "--json", "--only", "derive"], b"axiom = FF").1).unwrap();
    assert_eq!(stats.as_object().unwrap().keys().collect::<Vec<_>>(), ["modules", "seconds"]);
}

#[test]
fn stats_gives_a_plants_measures_in_metres() {
    let text = b"thick = 0.25\naxiom = F(2) @leaf\nleaf.size = 0.5";
    let stats: serde_json::Value = serde_json::from_str(&lsys(&["stats", "-", "--json"], text).1).unwrap();
    assert_eq!(["height", "diameter", "leaf_length"].map(|field| stats[field].as_f64()), [2.5, 0.25, 0.5].map(Some));
    assert!((0.05..0.12).contains(&stats["leaf_area"].as_f64().unwrap()), "{stats}");
    assert!(stats["frequency"].is_null() && stats["breaking_wind"].is_null(), "{stats}");
    // By beam theory this pole swings at 3.09 Hz. It would snap at 106 m/s if it did not bend away.
    let text = b"wind.law = beam\nwood.stiffness = 10\nwood.density = 800\nthick = 0.1\naxiom = F(4)";
    let stats: serde_json::Value = serde_json::from_str(&lsys(&["stats", "-", "--json"], text).1).unwrap();
    let [frequency, wind] = ["frequency", "breaking_wind"].map(|field| stats[field].as_f64().unwrap());
    assert!((3.05..3.12).contains(&frequency) && (106.0..120.0).contains(&wind), "{stats}");
}

#[test]
fn check_finds_a_texture_that_is_missing() {
    let (status, _, said) = lsys(&["check", "-"], b"axiom = F @leaf\nleaf.texture = \"absent.png\"");
    assert!(status == 1 && said.contains(":2:1: error: ") && said.contains("`leaf.texture`"), "{said}");
}

#[test]
fn a_closed_pipe_ends_it_quietly() {
    let mut child = start(&["derive", "-", "--steps", "22"], b"axiom = A\nA -> AA");
    child.stdout.take().unwrap().read_exact(&mut [0; 10]).unwrap();
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty());
}

#[test]
fn render_draws_the_plant_on_its_background_and_a_failure_keeps_the_old_picture() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("plant.png");
    let arguments = ["render", "-", "--size", "64x64", "-o", path.to_str().unwrap()];
    assert_eq!(lsys(&arguments, b"bg = 0, 0, 1\ncolor = 1, 0, 0\naxiom = F").0, 0);
    assert_eq!(lsys(&arguments, b"axiom = F(1)\nF(x) -> F(x / 0)").0, 1);
    let picture = image::open(path).unwrap().into_rgb8();
    assert_eq!(picture[(1, 1)].0, [0, 0, 255]);
    assert!(picture[(32, 32)][0] > 100 && picture[(32, 32)][2] < 60);
}

#[test]
fn render_stands_a_plant_on_the_ground_and_its_camera_at_eye_height() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("plant.png");
    // A red pole of 1.7 m, with a blue one on top.
    let text = b"thick = 0.3\naxiom = ;(1, 0, 0) F(1.7) [&(90) !(0.01) F(0.1)] [;(0, 0, 1) F(9)]";
    let [outdoors, plain] = [&[][..], &["--plain"]].map(|more| {
        let arguments =
            ["render", "-", "--size", "64x64", "--eye", "3", "--focus", "0.159", "-o", path.to_str().unwrap()];
        assert_eq!(lsys(&[&arguments, more].concat(), text).0, 0);
        image::open(&path).unwrap().into_rgb8()
    });
    // What is as high as the eyes is on the horizon.
    let [sky, ground, above, below] = [(4, 29), (4, 35), (32, 24), (32, 52)].map(|place| outdoors[place].0);
    assert!(
        sky[2] > sky[0] && ground[2] < ground[0] && above[2] > above[0] && below[0] > below[2],
        "{sky:?} {ground:?} {above:?} {below:?}"
    );
    assert_eq!(plain[(4, 29)], plain[(4, 35)]);
}

#[test]
fn render_animates_growth() {
    use image::AnimationDecoder;
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("plant.gif");
    let arguments = ["render", "-", "--growth", "--size", "32x32", "-o", path.to_str().unwrap()];
    assert_eq!(lsys(&arguments, b"bg = 0, 0, 1\ncolor = 1, 0, 0\naxiom = F").0, 0);
    let gif = image::codecs::gif::GifDecoder::new(std::io::Cursor::new(std::fs::read(path).unwrap())).unwrap();
    let red = |frame: image::Frame| frame.buffer().pixels().filter(|pixel| pixel[0] > pixel[2]).count();
    let areas: Vec<_> = gif.into_frames().map(|frame| red(frame.unwrap())).collect();
    assert!(areas[0] == 0 && areas[20] > 0 && areas[59] > areas[20], "{areas:?}");
}

/// These are promised: add to them, and take none away.
#[test]
fn each_released_flag_field_and_feature_is_there() {
    for (command, flags) in [
        ("check", ""),
        ("derive", "drawn"),
        ("stats", "json force only"),
        ("export", "input output size axis wind"),
        ("convert", ""),
        ("render", "output size wind growth age season zoom focus"),
        ("run", "input"),
        ("studio", ""),
    ] {
        let help = lsys(&[command, "--help"], b"").1;
        for flag in flags.split_whitespace().chain(["entry", "steps", "seed", "set", "threads", "game", "limit"]) {
            assert!(help.contains(&format!("--{flag} ")), "{command} --{flag}");
        }
    }
    let stats: serde_json::Value = serde_json::from_str(&lsys(&["stats", "-", "--json"], b"axiom = F").1).unwrap();
    let numbers = "modules segments length leaves petals fruits min/2 max/2 vertices triangles";
    for field in numbers.split(' ').chain(["seconds/parse", "seconds/derive", "seconds/turtle", "seconds/mesh"]) {
        assert!(stats.pointer(&format!("/{field}")).is_some_and(serde_json::Value::is_number), "{field}");
    }
    let manifest = crate::common::text_of("Cargo.toml");
    for feature in ["plugin", "species", "hot_reload", "gizmos", "export", "procgen", "cli", "studio", "render"] {
        assert!(manifest.contains(&format!("\n{feature} = [")), "{feature}");
    }
}
