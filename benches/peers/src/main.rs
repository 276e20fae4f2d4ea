//! Times bevy_lsystem beside the symbios crates: `cargo run --release [-- peers|threads|shapes|small]`.
//!
//! Each figure is the median of several runs, each the first in a new process.

mod ours;
mod shapes;
mod symbios;

use std::collections::BTreeMap;
use std::process::Command;
use std::time::Instant;

/// Each workload, and the steps at which meshes are compared: the peer's mesher is too slow for more.
const WORKLOADS: [(&str, u32); 5] = [("bush", 8), ("flower", 8), ("weed", 8), ("tree", 15), ("signals", 33)];

type Figures = BTreeMap<String, f64>;

fn workload(name: &str) -> String {
    std::fs::read_to_string(format!("{}/../workloads/{name}.lsys", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

fn report(name: &str, value: f64) {
    println!("{name} {value}");
}

fn timed<R>(name: &str, work: impl FnOnce() -> R) -> R {
    let start = Instant::now();
    let result = std::hint::black_box(work());
    report(name, start.elapsed().as_secs_f64() * 1000.0);
    result
}

/// A digest of a word that fits an `f64`, with parameters rounded to `f32`.
fn digest<'a>(modules: impl Iterator<Item = (&'a str, &'a [f64])>) -> f64 {
    let parts = modules.flat_map(|(symbol, values)| {
        symbol.bytes().map(u32::from).chain(values.iter().map(|&value| (value as f32).to_bits()))
    });
    (parts.fold(0_u64, |hash, part| (hash ^ u64::from(part)).wrapping_mul(0x0100_0000_01B3)) >> 12) as f64
}

fn measure(runs: usize, arguments: &[&str]) -> Figures {
    let mut all: BTreeMap<String, Vec<f64>> = BTreeMap::new();
    for _ in 0..runs {
        let output = Command::new(std::env::current_exe().unwrap()).arg("child").args(arguments).output().unwrap();
        assert!(output.status.success(), "{arguments:?}: {}", String::from_utf8_lossy(&output.stderr));
        for (name, value) in String::from_utf8(output.stdout).unwrap().lines().filter_map(|line| line.split_once(' ')) {
            all.entry(name.to_owned()).or_default().push(value.parse().unwrap());
        }
    }
    let median = |mut values: Vec<f64>| *values.select_nth_unstable_by(runs / 2, f64::total_cmp).1;
    all.into_iter().map(|(name, values)| (name, median(values))).collect()
}

fn child(arguments: &[&str]) {
    let number = |text: &str| text.parse::<u32>().unwrap();
    match *arguments {
        ["ours", name, threads] => ours::stages(&workload(name), number(threads)),
        ["ours", name, threads, steps] => {
            ours::stages(&format!("{}\nsteps = {steps}", workload(name)), number(threads))
        }
        ["ours-derive", name] => ours::derive_alone(&workload(name)),
        ["ours-small"] => ours::small(),
        ["shape", name, size] => ours::whole(&shapes::text(name, number(size) as usize)),
        ["symbios", name] => symbios::stages(&workload(name), None),
        ["symbios", name, steps] => symbios::stages(&workload(name), Some(number(steps))),
        ["symbios-small"] => symbios::small(),
        ["floor", bytes] => drop(timed("floor", || vec![1_u8; number(bytes) as usize])),
        _ => panic!("unknown call {arguments:?}"),
    }
}

fn peers() {
    println!(
        "| workload | modules | derive, ms | floor | peer | times | turtle, ms | peer | times | mesh, ns a triangle | peer | times | file to mesh, ms | peer's word and turtle |"
    );
    println!("|{}", "---|".repeat(14));
    for (name, steps) in WORKLOADS {
        let (us, peer) = (measure(7, &["ours", name, "0"]), measure(3, &["symbios", name]));
        if name == "weed" {
            assert!((0.5..2.0).contains(&(us["modules"] / peer["modules"])), "the weeds differ in length");
        } else {
            assert_eq!(us["digest"], peer["digest"], "{name}: the words differ");
        }
        let floor = measure(7, &["floor", &us["bytes"].to_string()])["floor"];
        let steps = steps.to_string();
        let meshes = [measure(7, &["ours", name, "0", &steps]), measure(1, &["symbios", name, &steps])];
        let [our_mesh, peer_mesh] = meshes.map(|figures| 1e6 * figures["mesh"] / figures["triangles"]);
        // For each module, so that the weeds compare.
        let times = |stage: &str| peer[stage] / us[stage] * us["modules"] / peer["modules"];
        println!(
            "| {name} | {} | {:.1} | {floor:.1} | {:.0} | {:.1} | {:.1} | {:.0} | {:.1} | {our_mesh:.0} | {peer_mesh:.0} | {:.0} | {:.0} | {:.0} |",
            us["modules"],
            us["derive"],
            peer["derive"],
            times("derive"),
            us["turtle"],
            peer["turtle"],
            times("turtle"),
            peer_mesh / our_mesh,
            us["parse"] + us["derive"] + us["turtle"] + us["mesh"],
            peer["derive"] + peer["turtle"],
        );
    }
}

fn threads() {
    println!("| two threads over one | derive | two processes deriving | turtle | mesh |\n|---|---|---|---|---|");
    for (name, _) in WORKLOADS {
        let [one, two] = ["1", "2"].map(|threads| measure(7, &["ours", name, threads]));
        let [derive, turtle, mesh] = ["derive", "turtle", "mesh"].map(|stage| one[stage] / two[stage]);
        // The most that this machine's two cores can give: two processes that share nothing.
        let alone = || measure(15, &["ours-derive", name])["derive"];
        let pair = std::thread::scope(|scope| [scope.spawn(alone), scope.spawn(alone)].map(|run| run.join().unwrap()));
        let ceiling = 4.0 * alone() / (pair[0] + pair[1]);
        println!("| {name} | {derive:.2} | {ceiling:.2} | {turtle:.2} | {mesh:.2} |");
    }
}

fn shapes() {
    println!(
        "| shape | size | ms | peak MB | time over a tenth of it | memory over a tenth of it |\n|---|---|---|---|---|---|"
    );
    for (name, size) in shapes::ALL {
        let [small, large] = [size / 10, size].map(|size| measure(5, &["shape", name, &size.to_string()]));
        let [time, memory] = ["whole", "peak"].map(|figure| large[figure] / small[figure]);
        println!("| {name} | {size} | {:.0} | {:.0} | {time:.1} | {memory:.1} |", large["whole"], large["peak"]);
    }
}

fn small() {
    let (us, peer) = (measure(3, &["ours-small"]), measure(1, &["symbios-small"]));
    println!(
        "1,000 seeds of a tree of {:.0} modules (the peer's: {:.0}), word to mesh: {:.0} ms, the peer {:.0} ms, {:.0} times",
        us["modules"],
        peer["modules"],
        us["all"],
        peer["all"],
        peer["all"] / us["all"]
    );
}

fn main() {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let arguments: Vec<&str> = arguments.iter().map(String::as_str).collect();
    if let ["child", rest @ ..] = &arguments[..] {
        return child(rest);
    }
    for (name, table) in [("peers", peers as fn()), ("threads", threads), ("shapes", shapes), ("small", small)] {
        if arguments.is_empty() || arguments.contains(&name) {
            table();
            println!();
        }
    }
}
