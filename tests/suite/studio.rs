//! The studio's real window, under Xvfb, worked with keys and a mouse. `STUDIO_PICTURES=DIR` keeps the screen of a failure.
#![cfg(target_os = "linux")]

use std::fs;
use std::io::{BufRead, BufReader};
use std::os::unix::fs::FileExt;
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use image::RgbImage;

/// Left, top, right and bottom, in the default layout.
type Region = [u32; 4];
const VIEW: Region = [440, 90, 970, 660];
const EDITOR: Region = [0, 50, 410, 520];
const PROBLEMS: Region = [0, 570, 410, 690];
const STATUS: Region = [0, 700, 1280, 720];

/// An event that is sent now is read in the next frame but one at the latest, and Bevy shows a frame one frame later.
const FRAMES_TO_ANSWER: usize = 4;

const STEM: &str = "size = 1 in 0..2\ncolor = 0, 0.7, 0\nrot = 30\nsteps = 2\naxiom = F(size)\n";

struct Process(Child);

impl Drop for Process {
    fn drop(&mut self) {
        let _ = (self.0.kill(), self.0.wait());
    }
}

struct Desk {
    studio: Option<Process>,
    _server: Process,
    display: String,
    home: tempfile::TempDir,
    _turn: std::sync::MutexGuard<'static, ()>,
}

fn is_green([red, green, blue]: [u8; 3]) -> bool {
    green > 60 && red < green / 2 && blue < green / 2
}

fn is_red([red, green, blue]: [u8; 3]) -> bool {
    red > 180 && green < 130 && blue < 130
}

/// Progress bars, selected text and the first button of a question.
fn is_blue(pixel: [u8; 3]) -> bool {
    pixel.iter().zip([0, 92, 128]).all(|(channel, blue)| channel.abs_diff(blue) < 6)
}

impl Desk {
    fn new() -> Self {
        let (turn, home) = (crate::common::gpu_turn(), tempfile::tempdir().unwrap());
        let mut xvfb = Command::new("Xvfb");
        xvfb.args([
            "-displayfd",
            "1",
            "-nolisten",
            "tcp",
            "-noreset",
            "-nocursor",
            "-screen",
            "0",
            "1280x720x24",
            "-fbdir",
        ])
        .arg(home.path());
        let mut server = xvfb.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().expect("scripts/test installs Xvfb");
        let display = format!(":{}", BufReader::new(server.stdout.take().unwrap()).lines().next().unwrap().unwrap());
        let desk = Self { studio: None, _server: Process(server), display, home, _turn: turn };
        fs::write(desk.file("stem.lsys"), STEM).unwrap();
        desk
    }

    fn file(&self, name: &str) -> PathBuf {
        self.home.path().join(name)
    }

    fn text(&self) -> String {
        fs::read_to_string(self.file("stem.lsys")).unwrap()
    }

    fn start(&mut self, arguments: &[&str]) {
        let mut studio = Command::new(env!("CARGO_BIN_EXE_lsys"));
        studio.arg("studio").args(arguments).current_dir(self.home.path()).env("DISPLAY", &self.display);
        studio.envs([("XDG_CONFIG_HOME", self.file("config")), ("XDG_DATA_HOME", self.file("data"))]);
        self.studio = None;
        self.until("an empty screen", |desk| desk.title().is_empty());
        self.studio = Some(Process(studio.spawn().unwrap()));
        self.until("the plant", |desk| desk.count(VIEW, is_green) > 500);
        self.send(&["search --name studio windowfocus"]);
        self.click(200, 450);
    }

    fn xdotool(&self, words: &str) -> String {
        let output = Command::new("xdotool").args(words.split(' ')).env("DISPLAY", &self.display).output();
        String::from_utf8(output.expect("scripts/test installs xdotool").stdout).unwrap().trim().to_owned()
    }

    fn title(&self) -> String {
        self.xdotool("search --name studio getwindowname")
    }

    /// Waits until the studio has shown so many more frames. Each frame paints over a mark that is put on the screen.
    fn frames(&self, count: usize) {
        const MARK: [u8; 3] = [255, 0, 255];
        let screen = fs::File::options().read(true).write(true).open(self.file("Xvfb_screen0")).unwrap();
        let last_pixel = screen.metadata().unwrap().len() - 4;
        for _ in 0..count {
            screen.write_all_at(&MARK, last_pixel).unwrap();
            self.until("a frame", |_| {
                let mut pixel = MARK;
                screen.read_exact_at(&mut pixel, last_pixel).unwrap();
                pixel != MARK
            });
        }
    }

    /// Sends each input once the studio has answered the one before. egui would take those of one frame as one.
    fn send(&self, inputs: &[&str]) {
        for input in inputs {
            self.xdotool(input);
            self.frames(FRAMES_TO_ANSWER);
        }
    }

    fn click(&self, x: u32, y: u32) {
        self.send(&[&format!("mousemove {x} {y}"), "click 1"]);
    }

    /// egui hears of Ctrl once a frame, so it is held until the key has had its effect.
    fn control(&self, key: &str, what: &str, is_done: impl Fn(&Self) -> bool) {
        self.send(&["keydown ctrl", &format!("key {key}")]);
        self.until(what, is_done);
        self.send(&["keyup ctrl"]);
    }

    fn write(&self, text: &str) {
        let typed =
            Command::new("xdotool").args(["type", "--delay", "15", "--", text]).env("DISPLAY", &self.display).status();
        assert!(typed.unwrap().success());
        self.frames(FRAMES_TO_ANSWER);
    }

    /// Xvfb keeps the screen in an XWD file, whose pixels come last.
    fn screen(&self) -> RgbImage {
        let bytes = fs::read(self.file("Xvfb_screen0")).unwrap();
        let pixels = bytes[bytes.len() - 1280 * 720 * 4..].chunks(4).flat_map(|pixel| [pixel[2], pixel[1], pixel[0]]);
        RgbImage::from_raw(1280, 720, pixels.collect()).unwrap()
    }

    fn count(&self, [left, top, right, bottom]: Region, test: fn([u8; 3]) -> bool) -> usize {
        let screen = self.screen();
        (top..bottom).flat_map(|y| (left..right).map(move |x| (x, y))).filter(|&at| test(screen[at].0)).count()
    }

    /// The plant's pixels, once they have stopped changing.
    fn plant(&self) -> usize {
        let mut last = None;
        loop {
            let now = self.count(VIEW, is_green);
            if last.replace(now) == Some(now) {
                return now;
            }
            self.frames(2 * FRAMES_TO_ANSWER);
        }
    }

    fn has_question(&self) -> bool {
        self.count([400, 300, 880, 560], is_blue) > 200
    }

    fn until(&self, what: &str, is_done: impl Fn(&Self) -> bool) {
        let start = Instant::now();
        while !is_done(self) {
            if start.elapsed() > Duration::from_secs(120) {
                let folder = std::env::var_os("STUDIO_PICTURES").map(PathBuf::from);
                if let Some(folder) = folder {
                    self.screen().save(folder.join(format!("{what}.png"))).unwrap();
                }
                panic!("gave up waiting for {what}");
            }
            std::thread::sleep(Duration::from_millis(20));
        }
    }

    /// Takes the format of this place in the list, and the name that is offered.
    fn export(&self, choice: u32, name: &str) {
        self.control("e", "the formats", Self::has_question);
        self.click(560, 206 + 26 * choice);
        self.xdotool("key Return");
        self.until("the file dialog", |desk| {
            desk.count([850, 450, 900, 500], |pixel| pixel[0] < 40) == 2500
                && desk.count([540, 530, 600, 550], is_blue) > 50
        });
        self.xdotool("key Return");
        self.until(name, |desk| desk.file(name).exists());
    }
}

#[test]
fn a_rule_is_typed_broken_mended_stopped_saved_and_exported() {
    let mut desk = Desk::new();
    desk.start(&["stem.lsys"]);
    let stem = desk.plant();
    assert_eq!(desk.title(), "stem.lsys - lsys studio");
    desk.write("F -> F[+F][-F]");
    // Until all of the rule has grown, the plant leans to one side.
    desk.until("the branches", |desk| {
        let [left, right] = [[440, 90, 600, 660], [810, 90, 970, 660]].map(|side| desk.count(side, is_green));
        left > 200 && left.abs_diff(right) < left / 4
    });
    let bush = desk.plant();
    assert!(bush != stem && desk.title() == "stem.lsys* - lsys studio");

    desk.write("[");
    desk.until("the error", |desk| [EDITOR, PROBLEMS, STATUS].iter().all(|&region| desk.count(region, is_red) > 10));
    assert_eq!(desk.plant(), bush);
    desk.click(100, 572);
    desk.until("the error's place", |desk| desk.count(EDITOR, is_blue) > 20);
    desk.xdotool("key BackSpace");
    desk.until("the mending", |desk| desk.count(PROBLEMS, is_red) == 0);

    // Neither keys nor a drag in a panel move the camera. A drag in the view does.
    desk.send(&["mousemove 200 400", "mousedown 1", "mousemove 700 450", "mouseup 1"]);
    assert_eq!(desk.plant(), bush);
    desk.send(&["mousedown 1", "mousemove 700 650", "mouseup 1"]);
    desk.until("the camera", |desk| desk.count(VIEW, is_green) < bush * 9 / 10);
    desk.click(548, 61);
    desk.until("the fit", |desk| desk.count(VIEW, is_green) == bush);

    desk.control("s", "the save", |desk| desk.text() == format!("{STEM}F -> F[+F][-F]"));
    desk.export(0, "stem.png");
    let picture = image::open(desk.file("stem.png")).unwrap().into_rgb8();
    assert!(picture.dimensions() == (1920, 1080) && picture.pixels().filter(|pixel| is_green(pixel.0)).count() > bush);
    desk.export(2, "stem.glb");
    assert!(fs::read(desk.file("stem.glb")).unwrap().starts_with(b"glTF"));

    let endless = "steps = 9999\naxiom = A(0)\nA(n) : n < 21 -> A(n+1)A(n+1)\nA(n) -> A(n+sin(n)^2)";
    fs::write(desk.file("stem.lsys"), endless).unwrap();
    desk.until("the progress", |desk| desk.count(STATUS, is_blue) > 50);
    desk.xdotool("key F8");
    desk.until("the stop", |desk| desk.count(STATUS, is_blue) == 0);
    assert_eq!((desk.plant(), desk.count(STATUS, is_blue)), (bush, 0));
}

#[test]
fn no_work_is_lost_to_a_crash_a_change_on_disk_or_closing() {
    let mut desk = Desk::new();
    desk.start(&["stem.lsys"]);
    desk.write("# kept");
    // The slider of `size`.
    desk.send(&["mousemove 1015 175", "mousedown 1"]);
    let has_file = |desk: &Desk, folder: &str, test: fn(&str) -> bool| {
        let files = fs::read_dir(desk.file(folder)).into_iter().flatten();
        files.filter_map(|file| fs::read_to_string(file.ok()?.path()).ok()).any(|text| test(&text))
    };
    desk.until("the copy", |desk| {
        has_file(desk, "data/bevy_lsystem/unsaved", |text| text.contains("# kept") && text.contains("size = 0."))
    });
    desk.send(&["mouseup 1"]);
    // The cross that hides the help.
    desk.click(1207, 34);
    desk.until("the layout", |desk| {
        has_file(desk, "config/bevy_lsystem", |text| text.contains("seeds") && !text.contains("help"))
    });

    desk.start(&[]);
    assert_eq!((desk.title().as_str(), desk.text().as_str()), ("stem.lsys* - lsys studio", STEM));
    fs::write(desk.file("stem.lsys"), "axiom = FF").unwrap();
    desk.until("the question of the disk", Desk::has_question);
    let [x, y] = desk
        .screen()
        .enumerate_pixels()
        .find(|pixel| pixel.1 > 300 && pixel.0 > 400 && is_blue(pixel.2.0))
        .map(|pixel| [pixel.0, pixel.1])
        .unwrap();
    desk.click(x + 10, y + 8);
    desk.until("the answer", |desk| !desk.has_question());

    desk.control("q", "the question of saving", Desk::has_question);
    desk.xdotool("key Return");
    desk.until("the end", |desk| desk.title().is_empty());
    let saved = desk.text();
    assert!(!saved.starts_with("size = 1 ") && saved.ends_with(&format!("{}# kept", &STEM[8..])), "{saved}");
    assert!(desk.studio.as_mut().unwrap().0.wait().unwrap().success());
    assert!(!has_file(&desk, "data/bevy_lsystem/unsaved", |_| true));
    assert!(has_file(&desk, "config/bevy_lsystem", |text| text.contains("stem.lsys") && !text.contains("help")));
}

#[test]
fn leaves_can_be_left_out_a_tab_is_dragged_and_a_recent_script_is_opened() {
    let mut desk = Desk::new();
    fs::write(desk.file("leafy.lsys"), "bark.color = 1, 0, 0\nleaf.color = 0, 0.7, 0\naxiom = F@leaf").unwrap();
    let post = "appendSymbol(Plant(\"stem.lsys\", vec3(0, 0, 0), upright(), 3, 0));";
    let slab = "appendSymbol(Box(vec3(0, 0, 0), upright(), vec3(2, 0.2, 2), vec3(1, 0, 0)));";
    fs::write(desk.file("yard.gen"), format!("int init() {{ {post} {slab} }}")).unwrap();
    desk.start(&["yard.gen"]);
    desk.until("the recent file", |desk| desk.file("config/bevy_lsystem/studio.json").exists());

    desk.start(&["leafy.lsys"]);
    desk.click(800, 61);
    desk.until("the bare stem", |desk| desk.count(VIEW, is_green) == 0 && desk.count(VIEW, is_red) > 200);
    desk.click(20, 10);
    desk.click(40, 212);
    desk.until("the scene", |desk| desk.title().starts_with("yard.gen") && desk.count(VIEW, is_green) > 500);

    // From the seeds' tab to the editor's bar.
    desk.send(&["mousemove 1110 34", "mousedown 1", "mousemove 900 100", "mousemove 300 34", "mouseup 1"]);
    desk.until("the layout", |desk| {
        let layout = fs::read_to_string(desk.file("config/bevy_lsystem/studio.json")).unwrap();
        layout.split_whitespace().collect::<String>().contains("\"editor\",\"seeds\"")
    });
}
