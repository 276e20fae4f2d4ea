//! The grammars that the studio's menu offers.

pub(super) const FIRST_TEXT: &str = "\
# Change anything, and the plant regrows.
spread = 38 in 10..80
shrink = 0.74 in 0.5..0.9

steps = 10
thick = 0.22
branch.radii = pipe
leaf.count = 5
axiom = F(0.6) A(1)

# A bud of size s makes a stem,
# and three smaller buds.
A(s) -> F(s) B(s) B(s) B(s)
B(s) -> /(normal(120, 20))
        [&(spread * random(0.6, 1.3))
         F(s / 3) A(s * shrink)]

# Buds are drawn as leaves.
A(s) ->> @leaf(0.45)
B(s) ->> /(120) [&(50) @leaf(0.45)]
";

pub(super) const NEW_TEXT: &str = "steps = 4\nrot = 25\naxiom = F\n\n";

macro_rules! texts {
    ($($name:literal = $path:literal),+ $(,)?) => {
        &[$(($name, include_str!(concat!("../../assets/", $path, ".lsys")))),+]
    };
}

pub(super) const CLASSICS: &[(&str, &str)] = texts![
    "bush" = "plants/bush",
    "flower" = "plants/flower",
    "weed" = "classics/weed",
    "weed with buds" = "classics/weed_with_buds",
    "Koch island" = "classics/koch_island",
    "Hilbert curve" = "classics/hilbert",
    "Anabaena" = "classics/anabaena",
    "curve under gravity" = "classics/curve_gravity",
    "curve under heat" = "classics/curve_temperature",
    "curve round an obstacle" = "classics/curve_obstacle",
];

pub(super) const SCRIPTS: &[(&str, &str)] = &[
    ("rooms.gen", include_str!("../../assets/scripts/rooms.gen")),
    ("sierpinski.gen", include_str!("../../assets/scripts/sierpinski.gen")),
];
