//! The law `beam`, against beam theory and against measured trees. With `--nocapture`, each test prints its figures.

use std::f32::consts::PI;

use bevy_lsystem_core::glam::{Affine3A, Vec3};
use bevy_lsystem_core::host::bake::{BakedPlant, Baker, Parts, TextureFiles};
use bevy_lsystem_core::host::wind::{Air, Mechanics, PlantTraits, Stance, StrongestForce};
use bevy_lsystem_core::host::work::without_pauses;
use bevy_lsystem_core::{Engine, Grammar, Overrides, Skeleton};

use crate::common::*;

const SPECIES: [&str; 5] = ["norway_spruce", "scots_pine", "european_beech", "english_oak", "silver_birch"];
/// The least speed of each of Beaufort's forces, from 1.
const BEAUFORT: [f32; 12] = [0.3, 1.6, 3.4, 5.5, 8.0, 10.8, 13.9, 17.2, 20.8, 24.5, 28.5, 32.7];

fn wind(speed: f32) -> Vec3 {
    Vec3::X * 0.6 * speed * speed
}

fn tree(name: &str, years: f64, room: f64) -> Skeleton {
    let overrides = Overrides::new().with_constant("years", years).with_constant("room", room);
    grow(&species(name).with_overrides(&overrides).unwrap())
}

/// With the room that the yield table gives it at that age.
fn in_a_stand(name: &str, years: f64) -> Skeleton {
    let grammar = species(name);
    let [young, old] = ["room50", "room100"].map(|name| grammar.constants().find(|it| it.name == name).unwrap().value);
    tree(name, years, young * (years / 50.0).powf((old / young).log2()))
}

fn baked(skeleton: Skeleton) -> BakedPlant {
    without_pauses(Baker::default().bake_skeleton(&Engine::new(), skeleton, Parts::WOOD, &TextureFiles::new())).unwrap()
}

fn ends(skeleton: &Skeleton) -> Vec<Vec3> {
    skeleton.segments().iter().map(|segment| segment.end).collect()
}

fn pole(length: f32, diameter: f32, segments: usize) -> Skeleton {
    let wood = "wind.law = beam\nwood.stiffness = 10\nwood.density = 800";
    skeleton(&format!("{wood}\nthick = {diameter}\nlen = {length} / {segments}\naxiom = {}", "F".repeat(segments)))
}

#[test]
fn a_pole_swings_and_bends_as_beam_theory_says_however_finely_it_is_cut() {
    for (length, diameter) in [(4.0_f32, 0.1_f32), (10.0, 0.3), (0.3, 0.004), (12.0, 0.15)] {
        let rigidity = 10e9 * PI * diameter.powi(4) / 64.0;
        // A column buckles when its weight times its length squared is 7.84 times its rigidity.
        let steadiness = 1.0 - 800.0 * 9.81 * PI * diameter * diameter / 4.0 * length.powi(3) / (7.84 * rigidity);
        let frequency = 0.1399 * diameter * (10e9_f32 / 800.0).sqrt() / (length * length) * steadiness.sqrt();
        let deflection = wind(8.0).x * diameter * length.powi(4) / (8.0 * rigidity) / steadiness;
        for segments in [1, 2, 7, 40, 1000] {
            let pole = pole(length, diameter, segments);
            let misses = [
                Mechanics::of(&pole).unwrap().frequency().unwrap() / frequency - 1.0,
                pole.bent(wind(8.0)).segments().last().unwrap().end.x / deflection - 1.0,
            ];
            println!("{length} m in {segments}: frequency and deflection miss by {misses:.4?}");
            assert!(misses.iter().all(|miss| miss.abs() < 0.03), "{length} m in {segments}: {misses:?}");
        }
    }
}

#[test]
fn trees_swing_as_fast_as_they_were_measured_to() {
    let conifers = SPECIES[..2].iter().flat_map(|name| [40.0, 50.0, 65.0, 80.0, 100.0].map(|years| (name, years)));
    let broadleaves = SPECIES[2..4].iter().flat_map(|name| [50.0, 65.0, 80.0, 100.0].map(|years| (name, years)));
    let mut worst = 0.0_f64;
    for (name, years) in conifers.chain(broadleaves) {
        let tree = in_a_stand(name, years);
        let size = without_pauses(Baker::default().measure(&Engine::new(), &tree, &TextureFiles::new())).unwrap();
        let measured = match SPECIES[..2].contains(name) {
            true => 0.0766 + 3.1219 * 100.0 * size.diameter.unwrap() / size.height.powi(2),
            false => 0.66 * size.height.powf(-0.41),
        };
        let ours = f64::from(Mechanics::of(&tree).unwrap().frequency().unwrap());
        println!("{name} of {years} years and {:.0} m: {ours:.3} Hz, and measured {measured:.3}", size.height);
        worst = worst.max((ours / measured - 1.0).abs());
    }
    assert!(worst < 0.25, "{worst}");
}

#[test]
fn a_crown_folds_up_and_a_trunk_snaps_as_measured() {
    for (name, measured) in SPECIES.into_iter().zip([1.49, 1.25, 1.1, 1.15, 1.12]) {
        let tree = Mechanics::of(&grow(&species(name))).unwrap();
        let exponent = (tree.crown_drag(25.0).unwrap() / tree.crown_drag(10.0).unwrap()).ln() / 2.5_f32.ln();
        let snapping = tree.breaking_wind().unwrap();
        println!("{name}: drag goes with the power of {exponent:.2}, and it snaps at {snapping:.1} m/s");
        assert!((exponent - measured).abs() <= 0.2 && (30.0..=55.0).contains(&snapping), "{name}");
    }
}

/// Whether a tenth of the wood with these diameters has moved by more than its own thickness.
fn is_seen_to_move(rest: &Skeleton, bent: &Skeleton, diameters: &std::ops::Range<f32>) -> bool {
    let wood = rest.segments().iter().zip(bent.segments()).filter(|(it, _)| diameters.contains(&(2.0 * it.radius)));
    let moved = wood.clone().filter(|(rest, bent)| rest.end.distance(bent.end) > 2.0 * rest.radius);
    10 * moved.count() > wood.count()
}

/// The first of Beaufort's forces whose middle `shows` something.
fn first_force(shows: impl Fn(Vec3) -> bool) -> usize {
    (1..12).find(|&force| shows(wind(BEAUFORT[force - 1].midpoint(BEAUFORT[force])))).unwrap_or(12)
}

fn first_force_on(tree: &Skeleton, diameters: std::ops::Range<f32>) -> usize {
    first_force(|wind| is_seen_to_move(tree, &tree.bent(wind), &diameters))
}

#[test]
fn leaves_twigs_and_branches_in_the_open_first_move_near_beauforts_forces() {
    // A leaf has no thickness, and is seen to move when it turns by 3°.
    let leaf = skeleton("wind.law = beam\nthick = 1\naxiom = F(0.1)@leaf(0.1)");
    let leaves = first_force(|wind| leaf.bent(wind).bounds().unwrap().1.x > 0.1 * 3.0_f32.to_radians());
    println!("leaves at force {leaves}");
    assert!(leaves.abs_diff(2) <= 1);
    let trees = SPECIES.map(|name| tree(name, 80.0, 40.0));
    for (part, diameters, beaufort) in
        [("twigs", 0.0..0.02, 3), ("small branches", 0.02..0.06, 4), ("large branches", 0.1..0.2, 6)]
    {
        let forces = trees.each_ref().map(|tree| first_force_on(tree, diameters.clone()));
        println!("{part} at {forces:?}");
        // The small branches of the beech and the large ones of the birch miss by two, as the manual says.
        let misses = forces.map(|force| force.abs_diff(beaufort));
        assert!(misses.iter().all(|&miss| miss <= 2) && misses.iter().filter(|&&miss| miss > 1).count() <= 1, "{part}");
    }
}

/// How stout a trunk has grown decides this, by far more than one force.
#[test]
fn beauforts_force_for_a_trunk_is_between_that_for_one_from_a_stand_and_one_from_the_open() {
    for (name, (years, beaufort)) in SPECIES.iter().flat_map(|name| [(name, (20.0, 5)), (name, (80.0, 7))]) {
        let [slender, stout] = [in_a_stand(name, years), tree(name, years, 40.0)]
            .map(|tree| first_force_on(&tree, tree.segments()[0].radius..f32::MAX));
        println!("{name} of {years} years: at force {slender} from a stand, and at {stout} from the open");
        assert!((slender..=stout).contains(&beaufort), "{name}");
    }
}

#[test]
fn the_rig_is_within_three_percent_of_the_exact_pose_and_within_its_bounds() {
    let mut worst = 0.0_f32;
    for (name, (years, room)) in
        SPECIES.iter().flat_map(|name| [(15.0, 3.0), (80.0, 6.0), (80.0, 40.0)].map(|it| (name, it)))
    {
        let plant = baked(tree(name, years, room));
        let winds = [
            (5.0, Vec3::X),
            (11.0, Vec3::NEG_Z),
            (16.0, Vec3::new(-1.0, -0.2, 0.5)),
            (26.0, Vec3::X),
            (26.0, Vec3::new(-0.8, 0.0, 0.6)),
        ];
        let misses = winds.map(|(speed, way)| {
            let mut air = Air::default();
            air.set_wind(way.normalize() * speed, 0.0, 0.0);
            let (field, exact) = (air.field(0.0), plant.skeleton.bent(way.normalize() * wind(speed).x));
            let traits = PlantTraits::new(1.0, 1.0, 0, 0.0);
            let mut poser = plant.poser(Stance { field: &field, world_from_local: Affine3A::IDENTITY, traits });
            let posed = Vec::from_iter((0..exact.segments().len()).map(|segment| poser.segment(segment).0[1]));
            assert!(
                farthest(&posed, &ends(&plant.skeleton))
                    < plant.rig.bounds.margin(StrongestForce::new(&field).in_the_open())
            );
            100.0 * farthest(&posed, &ends(&exact)) / height(&plant.skeleton)
        });
        println!("{name} of {years} years with {room} m: {misses:.1?} % of its height");
        worst = misses.into_iter().fold(worst, f32::max);
    }
    assert!(worst < 3.0, "{worst}");
}

#[test]
fn bounds_hold_each_joint_in_gusts_and_snow_and_are_tight_in_a_breeze() {
    for (name, room) in SPECIES.iter().flat_map(|name| [(name, 6.0), (name, 40.0)]) {
        let (plant, traits) = (baked(tree(name, 80.0, room)), PlantTraits::new(1.0, 1.0, 0, 0.3));
        for (speed, snow, season) in
            [(0.0, 0.0, 1.0), (0.0, 1.0, 0.0), (5.0, 0.0, 0.0), (5.0, 1.0, 1.0), (18.0, 0.0, 0.0)]
        {
            let mut air = Air::default();
            air.set_wind(Vec3::new(0.8, 0.0, 0.6) * speed, 1.0, 1.0);
            air.set_weather(snow, 0.0, 0.0);
            air.advance(1000.0);
            for _ in 0..40 {
                air.advance(0.83);
                let field = air.field(season);
                let mut poser = plant.poser(Stance { field: &field, world_from_local: Affine3A::IDENTITY, traits });
                let segments = plant.skeleton.segments().iter().enumerate();
                let shift = segments.map(|(index, it)| poser.segment(index).0[1].distance(it.end)).fold(0.0, f32::max);
                let margin = plant.rig.bounds.margin(StrongestForce::new(&field).in_the_open());
                assert!(shift < margin, "{name} with {room} m in {speed} m/s and {snow} of snow: {shift} {margin}");
            }
        }
        let margin = plant.rig.bounds.margin(wind(8.0).x);
        let exact = farthest(&ends(&plant.skeleton), &ends(&plant.skeleton.bent(wind(8.0))));
        println!("{name} with {room} m: a margin of {margin:.1} m for {exact:.1} m");
        // A twig with leaves takes up to 2 m.
        assert!(margin < 2.0 * exact + 2.0, "{name}");
    }
}

#[test]
fn each_species_stands_at_any_age_and_in_any_room() {
    for (seed, name) in (0..4).flat_map(|seed| SPECIES.map(|name| (seed, name))) {
        for (years, room) in [1.0, 4.0, 10.0, 20.0, 35.0, 60.0, 120.0, 200.0]
            .into_iter()
            .flat_map(|it| [2.0, 4.0, 9.0, 40.0].map(|room| (it, room)))
        {
            let overrides = Overrides::new().with_seed(seed).with_constant("years", years).with_constant("room", room);
            let (engine, grammar) = (Engine::new(), species(name).with_overrides(&overrides).unwrap());
            assert!(engine.trace(&engine.derive(&grammar).unwrap()).is_ok(), "{name} {years} {room} {seed}");
        }
    }
}

#[test]
fn wood_that_cannot_stand_or_is_not_positive_is_an_error_that_names_its_setting() {
    let error = |text: &str| {
        let engine = Engine::new();
        let grown =
            Grammar::parse(&format!("wind.law = beam\n{text}")).and_then(|it| engine.trace(&engine.derive(&it)?));
        grown.err().map(|error| error.to_string()).unwrap_or_default()
    };
    // This column needs 10.4 GPa, and this beam 35 MPa.
    let [column, beam] = ["thick = 0.1\nwood.density = 800\naxiom = F(18.7)", "thick = 0.1\naxiom = +(90)F(10)"];
    assert!(error(&format!("wood.stiffness = 10\n{column}")).contains(":2:1: error: the plant would buckle"));
    assert!(error(column).contains("raise `wood.stiffness` above 10."));
    assert_eq!(error(&format!("wood.stiffness = 11\n{column}")), "");
    assert!(
        error(&format!("wood.strength = 30\n{beam}"))
            .contains("break under its own weight; raise `wood.strength` above 3")
    );
    assert_eq!(error(beam), "");
    for (setting, value) in
        ["wood.stiffness", "wood.density", "wood.strength"].iter().flat_map(|it| [(it, "0"), (it, "-2")])
    {
        assert!(error(&format!("{setting} = {value}\naxiom = F")).contains(&format!("`{setting}`")), "{setting}");
    }
}

proptest::proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn any_plant_that_stands_has_a_finite_pose_in_any_wind(word in crate::words::ordinary_word(), speed in 0.0_f32..1000.0, thick in 0.0_f32..1.0) {
        let (engine, grammar) = (Engine::new(), Grammar::parse(&format!("wind.law = beam\nthick = {thick}\naxiom = {word}")).unwrap());
        if let Ok(rest) = engine.trace(&engine.derive(&grammar).unwrap()) {
            proptest::prop_assert!(rest.bent(wind(speed)).bounds().is_none_or(|(min, max)| min.is_finite() && max.is_finite()));
            let (plant, mut air) = (baked(rest), Air::default());
            air.set_wind(Vec3::Z * speed, 1.0, 1.0);
            let (field, traits) = (air.field(0.8), PlantTraits::new(1.0, 1.0, 0, 0.0));
            let mut poser = plant.poser(Stance { field: &field, world_from_local: Affine3A::IDENTITY, traits });
            proptest::prop_assert!((0..plant.skeleton.segments().len()).all(|segment| poser.segment(segment).0[1].is_finite()));
        }
    }
}
