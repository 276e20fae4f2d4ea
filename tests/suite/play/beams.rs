//! Plants of the law `beam`, as a game sees them move, break, shelter each other and sound.

use bevy_lsystem::WindSound;

use super::*;

/// It swings at 0.74 Hz, by beam theory and less its own weight.
const POLE: &str = "wind.law = beam\nwood.stiffness = 10\nwood.density = 800\nthick = 0.1\naxiom = FFFFFFFF";
/// A stout post with a level limb toward -X, which has fruit at its end.
const LADEN: &str = "wind.law = beam\nthick = 0.3\naxiom = FF[+(90)!(0.04)FFF@fruit(0.15)]F";

fn grown_tree(app: &mut App, species: &str, with: impl Bundle) -> Entity {
    spawn_grown(app, &measured_text(species), with)
}

fn joint(app: &mut App, plant: Entity, segment: usize) -> Vec3 {
    let ask = |In((plant, segment)), wind: WindQuery| wind.joint(plant, segment).unwrap();
    app.world_mut().run_system_cached_with(ask, (plant, segment)).unwrap()
}

/// How far a joint is from rest in each frame, at 30 frames a second.
fn film(app: &mut App, plant: Entity, segment: usize, seconds: usize) -> Vec<Vec3> {
    let (rest, place) = (
        app.world().get::<Grown>(plant).unwrap().skeleton().segments()[segment].end,
        *app.world().get::<Transform>(plant).unwrap(),
    );
    let frame = |_| {
        step(app, 1.0 / 30.0);
        joint(app, plant, segment) - place * rest
    };
    (0..30 * seconds).map(frame).collect()
}

/// The frequency of a swing along X about zero, and the share of critical damping that it has.
fn swing_of(film: &[Vec3]) -> (f32, f32) {
    let rising = (1..film.len()).filter(|&at| film[at - 1].x < 0.0 && film[at].x >= 0.0).take(4);
    let times = Vec::from_iter(rising.map(|at| at as f32 - film[at].x / (film[at].x - film[at - 1].x)));
    let peak =
        |cycle: usize| film[times[cycle] as usize..times[cycle + 1] as usize].iter().map(|it| it.x).fold(0.0, f32::max);
    (3.0 * 30.0 / (times[3] - times[0]), (peak(0) / peak(2)).ln() / (2.0 * std::f32::consts::TAU))
}

/// Pulls with a steady wind, and lets go.
fn pulled(app: &mut App, plant: Entity, segment: usize) -> (f32, Vec<Vec3>) {
    step(app.insert_resource(Wind::new(6.0).steady()), 1000.0);
    let held = film(app, plant, segment, 1)[0].x;
    app.insert_resource(Wind::CALM.steady());
    (held, film(app, plant, segment, 32).split_off(45))
}

/// The last of the stem that has a third of the trunk's radius.
fn high_on_the_trunk(app: &App, tree: Entity) -> usize {
    let segments = app.world().get::<Grown>(tree).unwrap().skeleton().segments();
    let stout = (0..segments.len()).filter(|&it| segments[it].radius > 0.33 * segments[0].radius);
    stout.max_by(|&a, &b| segments[a].end.y.total_cmp(&segments[b].end.y)).unwrap()
}

#[test]
fn what_is_pulled_and_let_go_swings_at_its_own_frequency_and_leaves_damp_it() {
    let mut app = calm_server();
    for (scale, expected) in [(1.0, 0.7427), (2.0, 0.3714)] {
        let pole = spawn_grown(&mut app, POLE, Transform::from_scale(Vec3::splat(scale)));
        let (frequency, damping) = swing_of(&pulled(&mut app, pole, 7).1);
        println!("a pole: {frequency} Hz for {expected}, damped by {damping}");
        assert!((frequency / expected - 1.0).abs() < 0.03 && (0.02..0.05).contains(&damping));
    }
    for species in ["norway_spruce", "european_beech"] {
        let tree = grown_tree(&mut app, species, ());
        let segment = high_on_the_trunk(&app, tree);
        let expected = bevy_lsystem_core::host::wind::Mechanics::of(app.world().get::<Grown>(tree).unwrap().skeleton());
        let (expected, (frequency, damping)) =
            (expected.unwrap().frequency().unwrap(), swing_of(&pulled(&mut app, tree, segment).1));
        println!("{species}: {frequency} Hz for {expected}, damped by {damping}");
        assert!((frequency / expected - 1.0).abs() < 0.03 && (0.07..0.12).contains(&damping));
    }
}

#[test]
fn a_bare_tree_is_quicker_and_moves_less_and_any_trunk_swings_across_the_wind() {
    let mut app = calm_server();
    let tree = grown_tree(&mut app, "european_beech", ());
    let segment = high_on_the_trunk(&app, tree);
    let [(far, slow), (near, quick)] = [Season::SUMMER, Season::WINTER].map(|season| {
        step(app.insert_resource(season).insert_resource(Wind::CALM.steady()), 1000.0);
        let (still, (held, film)) = (film(&mut app, tree, segment, 1)[0], pulled(&mut app, tree, segment));
        (held - still.x, swing_of(&Vec::from_iter(film.iter().map(|at| at - still))).0)
    });
    assert!(near < 0.5 * far && quick > 1.1 * slow, "{far} m at {slow} Hz, and bare {near} m at {quick} Hz");
    step(app.insert_resource(Season::SUMMER).insert_resource(Wind::STRONG), 1000.0);
    let film = film(&mut app, tree, segment, 30);
    let span =
        film.iter().fold(Vec3::MIN, |most, &at| most.max(at)) - film.iter().fold(Vec3::MAX, |least, &at| least.min(at));
    assert!(span.z > 0.3 * span.x && span.x > 0.3, "{span}");
}

#[test]
fn a_limb_springs_up_when_its_fruit_falls_or_its_end_is_cut_off_and_snow_weighs_it_down() {
    let mut app = calm_server();
    let [whole, cut] = [0.0, 10.0].map(|z| spawn_grown(&mut app, LADEN, Transform::from_xyz(0.0, 0.0, z)));
    assert_eq!(film(&mut app, whole, 3, 1)[29], Vec3::ZERO);
    cut_at(&mut app, cut, 4, 0.1).unwrap();
    let rise = Vec::from_iter(film(&mut app, cut, 3, 30).into_iter().map(|at| at.y));
    // By beam theory, 15.6 N at 3.07 m and 11.1 N at 2.5 m from the post bend the limb's first 2 m by 5.7 cm.
    let (highest, last) = (rise.iter().copied().fold(0.0, f32::max), rise[rise.len() - 1]);
    assert!(rise[0] < 0.2 * last && highest > 1.5 * last && (0.05..0.11).contains(&last), "{highest} {last}");
    assert_eq!(film(&mut app, whole, 3, 1)[29], Vec3::ZERO);
    // One that is loaded with that cut is there at once, and one that is made whole is back at rest.
    let loaded = spawn_grown(&mut app, LADEN, PlantCuts(vec![PlantCut::new(4, 0.1)]));
    assert!(film(&mut app, loaded, 3, 1)[3..].iter().all(|at| (at.y / last - 1.0).abs() < 0.02));
    app.world_mut().entity_mut(cut).remove::<PlantCuts>();
    assert_eq!(film(&mut app, cut, 3, 1)[29], Vec3::ZERO);

    app.insert_resource(Season::WINTER);
    let bare = film(&mut app, whole, 3, 1)[29].y;
    assert!((0.4 * last..0.8 * last).contains(&bare), "{bare} {last}");
    app.world_mut().resource_mut::<PlantWeather>().snow = 1.0;
    assert!(film(&mut app, whole, 3, 5)[149].y < bare - 0.01);
}

#[test]
fn a_struck_tree_shudders_and_a_pushed_branch_swings_back() {
    let mut app = calm_server();
    let [struck, beside] = [0.0, 1.0].map(|z| spawn_grown(&mut app, POLE, Transform::from_xyz(0.0, 0.0, z)));
    let [high, low] = [7.0, 1.0].map(|height| {
        app.world_mut().write_message(PlantStrike::new(struck, Vec3::Y * height, Vec3::X * 10.0));
        assert!(film(&mut app, beside, 7, 1).iter().all(|&at| at == Vec3::ZERO));
        let film = film(&mut app, struck, 7, 21);
        assert!((swing_of(&film).0 / 0.7427 - 1.0).abs() < 0.03 && film[film.len() - 1] == Vec3::ZERO);
        film.iter().map(|at| at.x).fold(0.0, f32::max)
    });
    assert!(high > 0.03 && low < 0.4 * high, "{high} {low}");

    let pusher = app.world_mut().spawn((Pusher::new(6.0).with_speed(10.0), Transform::from_xyz(-2.0, 4.0, 0.0))).id();
    let pushed = film(&mut app, struck, 7, 60)[1799].x;
    app.world_mut().despawn(pusher);
    let film = film(&mut app, struck, 7, 8);
    assert!(pushed > 0.01 && (film[0].x / pushed - 1.0).abs() < 0.1, "{pushed} {}", film[0]);
    assert!(film.iter().any(|at| at.x < -0.7 * pushed) && (swing_of(&film).0 / 0.7427 - 1.0).abs() < 0.03);
}

fn breaks_in(app: &mut App, wind: Wind, seconds: usize) -> Vec<BranchBroke> {
    app.insert_resource(wind);
    let tick = |_| {
        step(app, 0.25);
        Vec::from_iter(app.world_mut().resource_mut::<Messages<BranchBroke>>().drain())
    };
    (0..4 * seconds).flat_map(tick).collect()
}

#[test]
fn a_gale_breaks_twigs_and_a_storm_snaps_or_uproots_the_trunk() {
    // The middles of Beaufort's forces from 5 on, and a hurricane.
    const SPEEDS: [f32; 9] = [9.4, 12.3, 15.5, 19.0, 22.6, 26.5, 30.5, 35.0, 50.0];
    let mut falls = Vec::new();
    for species in MEASURED {
        let mut app = calm_server();
        let at = |index: u8| (StormDamage::default(), Transform::from_xyz(0.0, 0.0, 20.0 * f32::from(index)));
        let trees = [0, 1, 2, 3, 4, 5].map(|index| grown_tree(&mut app, species, at(index)));
        let trunk = app.world().get::<Grown>(trees[0]).unwrap().skeleton().segments()[0].radius;
        let breaks = SPEEDS.map(|speed| breaks_in(&mut app, Wind::new(speed), 30));
        let first = |is_wanted: &dyn Fn(&BranchBroke) -> bool| {
            5 + breaks.iter().take_while(|it| !it.iter().any(is_wanted)).count()
        };
        let twigs = first(&|broke| broke.radius < 0.15 * trunk);
        let trunks = first(&|broke| broke.radius > 0.45 * trunk);
        println!("{species}: twigs at force {twigs}, and trunks at {trunks}: {:?}", breaks.each_ref().map(Vec::len));
        // The pine misses by two, as the manual says.
        let latest = if species == "scots_pine" { 10 } else { 9 };
        assert!((7..=latest).contains(&twigs) && (9..=12).contains(&trunks) && twigs <= trunks, "{species}");
        falls.extend(breaks.concat().into_iter().filter(|broke| broke.radius > 0.45 * trunk).map(|broke| broke.cut));
    }
    assert!(falls.contains(&PlantCut::uprooted(0)) && falls.iter().any(|&cut| cut == PlantCut::broken(cut.segment)));
}

#[test]
fn an_uprooted_tree_has_a_plate_of_soil_and_a_broken_one_has_splinters() {
    let mut app = calm_server();
    let [sawn, broken, uprooted] = [PlantCut::new(0, 0.3), PlantCut::broken(0), PlantCut::uprooted(0)].map(|cut| {
        let post = spawn_grown(&mut app, POST, ());
        let piece = cut_at(&mut app, post, cut.segment, cut.along).unwrap();
        shown(&mut app, piece);
        until(&mut app, "its mesh", |world| world.get::<Children>(piece).is_some());
        let (world, part) = (app.world(), app.world().get::<Children>(piece).unwrap()[0]);
        let mesh = world.resource::<Assets<Mesh>>().get(world.get::<Mesh3d>(part).unwrap()).unwrap();
        let points =
            mesh.attribute(Mesh::ATTRIBUTE_POSITION).unwrap().as_float3().unwrap().iter().map(|&it| Vec3::from(it));
        points.fold(Vec2::ZERO, |most, at| most.max(Vec2::new(at.xz().length(), cut.along - at.y)))
    });
    assert!(sawn.x < 0.3 && sawn.y < 0.01 && broken.x < 0.3 && broken.y > 0.1 && uprooted.x > 1.0 && uprooted.y > 0.4);
}

const CONIFER: &str = "wind.law = beam\nthick = 0.25\nwood.strength = 30\nleaf.evergreen = True\nsteps = 12\n\
    axiom = F(4) A(0.25)\nA(d) -> !(d) F /(137) [&(80) !(0.04) F @leaf(2) F @leaf(2)] A(d - 0.015)";

#[test]
fn a_storm_breaks_a_forests_trees_near_the_players_only_and_a_save_has_that() {
    let load = |save: ForestSave| {
        let mut app = calm_server();
        let forest = forest_with(&mut app, CONIFER, ["", "spacing: 8,", r#"name: "fir""#]);
        let forest = app.world_mut().spawn((forest, StormDamage::default(), save)).id();
        until(&mut app, "the forest", are_loaded);
        (app, forest)
    };
    let (mut app, forest) = load(ForestSave::default());
    assert_eq!(breaks_in(&mut app, Wind::new(45.0), 5), []);
    let players = [Vec3::ZERO, Vec3::X * 3000.0];
    let entities = players.map(|at| app.world_mut().spawn((WindRange(30.0), Transform::from_translation(at))).id());
    assert_eq!(breaks_in(&mut app, Wind::BREEZE, 10), []);
    assert_eq!(app.world_mut().query::<&ForestMember>().iter(app.world()).count(), 0);
    let breaks = breaks_in(&mut app, Wind::new(45.0), 10);
    let counts = players.map(|at| breaks.iter().filter(|broke| broke.point.xz().distance(at.xz()) < 45.0).count());
    assert!(counts[0] > 10 && counts[1] > 10 && counts[0] + counts[1] == breaks.len(), "{counts:?}");
    entities.into_iter().for_each(|player| _ = app.world_mut().despawn(player));
    step(app.insert_resource(Wind::CALM), 1.0);

    let cuts = |app: &mut App| {
        let mut all =
            Vec::from_iter(app.world_mut().query::<&PlantCuts>().iter(app.world()).flat_map(|it| it.0.clone()));
        all.sort_by_key(|cut| (cut.segment, cut.along.to_bits()));
        all
    };
    let save = app.world().get::<ForestSave>(forest).unwrap().to_bytes();
    let (mut later, _) = load(ForestSave::from_bytes(&save).unwrap());
    assert!(cuts(&mut later) == cuts(&mut app));
}

#[test]
fn a_storm_goes_on_with_a_cut_tree_that_is_no_entity_and_a_pusher_breaks_standing_trees_in_a_calm() {
    let mut app = calm_server();
    let with = (StormDamage::default(), bevy_lsystem::ForestCutEntities::NearViewers);
    spawn_forest(&mut app, CONIFER, ["", "spacing: 8,"], with);
    let tree = near(app.world_mut(), "trees", Vec3::ZERO, 12.0)[0].transform.translation;
    app.world_mut().spawn((WindRange(1.0), Transform::from_translation(tree)));
    assert!(breaks_in(&mut app, Wind::new(40.0), 20).len() > 1);

    let other = near(app.world_mut(), "trees", Vec3::X * 500.0, 12.0)[0].transform.translation;
    let pusher = Transform::from_translation(other + Vec3::new(1.0, 8.0, 0.0));
    assert_eq!(breaks_in(&mut app, Wind::CALM, 3), []);
    app.world_mut().spawn((WindRange(10.0), Pusher::new(6.0).with_speed(200.0), pusher));
    assert_ne!(breaks_in(&mut app, Wind::CALM, 6), []);
}

fn speed_at(app: &mut App, x: f32, y: f32) -> f32 {
    let ask = |In(at): In<Vec3>, wind: WindQuery| {
        (-5..5).map(|step| wind.velocity_at(at + Vec3::Z * (6.0 * step as f32)).length()).sum::<f32>() / 100.0
    };
    app.world_mut().run_system_cached_with(ask, Vec3::new(x, y, 0.0)).unwrap()
}

/// Lets the shelter follow, until `is_there` holds of the speed at a place.
fn wait_for_speed(app: &mut App, [x, y]: [f32; 2], is_there: impl Fn(f32) -> bool) {
    let start = std::time::Instant::now();
    while !is_there(speed_at(app, x, y)) {
        assert!(start.elapsed().as_secs() < 60, "the speed at {x}, {y} stays {}", speed_at(app, x, y));
        step(app, 0.5);
    }
    step(app, 2.0);
}

#[test]
fn wind_grows_with_height_and_is_weak_in_a_stand_and_behind_it_but_strong_at_an_edge_and_on_a_ridge() {
    let mut app = server_with(None, |app| _ = app.insert_resource(Wind::new(10.0).steady()));
    let player = app.world_mut().spawn(WindRange(30.0)).id();
    let forest = spawn_forest(&mut app, CONIFER, ["area: Circle(radius: 80),", "spacing: 4,"], WindShelter::default());
    wait_for_speed(&mut app, [0.0, 10.0], |speed| speed < 0.9);
    let open = [1.0, 10.0, 40.0].map(|y| speed_at(&mut app, -150.0, y));
    let along = [-85.0, 0.0, 95.0, 230.0].map(|x| speed_at(&mut app, x, 10.0));
    let floor = speed_at(&mut app, 0.0, 1.0);
    println!("in the open {open:.2?}; at the edge, inside, behind and far behind {along:.2?}; on the floor {floor:.2}");
    assert!(open.iter().zip([0.6, 1.0, 1.24]).all(|(speed, by_the_log_law)| (speed - by_the_log_law).abs() < 0.02));
    assert!(along[0] > 0.95 && along[1] < 0.55 && along[2] < 0.7 && along[3] > 0.85 && floor < 0.25);

    step(app.insert_resource(Wind::new(10.0)), 10.0);
    let in_gusts = [(); 60].map(|()| {
        step(&mut app, 1.0);
        speed_at(&mut app, 0.0, 10.0)
    });
    let [lull, gust] = [f32::min, f32::max].map(|pick| in_gusts.into_iter().reduce(pick).unwrap());
    assert!(lull < along[1] && gust > 1.6 * along[1], "gusts reach into the stand: {lull} to {gust}");
    step(app.insert_resource(Wind::new(10.0).steady()), 1000.0);

    // A plant feels what is said of its place.
    let poles = [-150.0, 0.0].map(|x| spawn_grown(&mut app, POLE, Transform::from_xyz(x, 0.0, 0.0)));
    let [exposed, sheltered] = poles.map(|pole| film(&mut app, pole, 7, 1)[0].x);
    let ask = |wind: WindQuery| [-150.0, 0.0].map(|x| wind.velocity_at(Vec3::new(x, 5.6, 0.0)).length_squared());
    let forces = app.world_mut().run_system_cached(ask).unwrap();
    assert!((sheltered / exposed / (forces[1] / forces[0]) - 1.0).abs() < 0.02);
    poles.into_iter().for_each(|pole| _ = app.world_mut().despawn(pole));

    for x in [1002.0, 0.0] {
        for entity in [forest, player] {
            app.world_mut().get_mut::<Transform>(entity).unwrap().translation.x = x;
        }
        step(&mut app, 0.0);
        assert!((speed_at(&mut app, x, 10.0) - along[1]).abs() < 0.03, "the shelter moves with the world's origin");
    }

    let before = speed_at(&mut app, 15.0, 10.0);
    edit(
        &mut app,
        forest,
        ForestEdit::Clear(ForestRegion::Road {
            points: vec![Vec2::new(0.0, -100.0), Vec2::new(0.0, 100.0)],
            width: 30.0,
        }),
    );
    wait_for_speed(&mut app, [15.0, 10.0], |speed| speed > 1.25 * before);
    println!("at the edge of a new road {:.2}, from {before:.2}", speed_at(&mut app, 15.0, 10.0));
    app.insert_resource(Wind::new(10.0).toward(Dir3::NEG_X).steady());
    wait_for_speed(&mut app, [95.0, 10.0], |speed| speed > 0.97);
    assert!(speed_at(&mut app, -95.0, 10.0) < 0.7);

    let ridge = ForestGround::from_fn(|at| Some(25.0 / (1.0 + ((at.x - 170.0) / 60.0).powi(2))));
    app.world_mut().entity_mut(forest).insert(ridge);
    wait_for_speed(&mut app, [170.0, 35.0], |speed| speed > 1.3);
    app.world_mut().entity_mut(forest).remove::<WindShelter>();
    wait_for_speed(&mut app, [0.0, 1.0], |speed| (speed - 1.0).abs() < 1e-5);
}

#[test]
fn leaves_rustle_and_wood_creaks_more_in_more_wind_and_nearer() {
    let mut app = calm_server();
    let hear = |app: &mut App, wind: Wind, x: f32| {
        let listen = |In(x): In<f32>, sounds: WindSounds| sounds.at(Vec3::new(x, 1.7, 0.0));
        app.insert_resource(wind);
        let moments = [(); 16].map(|()| {
            step(app, 7.3);
            app.world_mut().run_system_cached_with(listen, x).unwrap()
        });
        moments.map(|WindSound { rustle, creak, .. }| Vec2::new(rustle, creak)).into_iter().sum::<Vec2>() / 16.0
    };
    grown_tree(&mut app, "european_beech", ());
    let by_wind = [Wind::CALM, Wind::BREEZE, Wind::STRONG, Wind::STORM].map(|wind| hear(&mut app, wind, 3.0));
    let by_distance = [3.0, 22.0, 31.0].map(|x| hear(&mut app, Wind::GALE, x));
    println!("{by_wind:.2?} {by_distance:.2?}");
    assert!(
        by_wind[0] == Vec2::ZERO && by_wind.is_sorted_by(|a, b| a.cmplt(*b).all()) && by_wind[3].max_element() < 1.0
    );
    assert!(by_distance.is_sorted_by(|a, b| a.cmpgt(*b).all()) && by_distance[2] == Vec2::ZERO);
    assert_eq!(hear(&mut app, Wind::GALE.steady(), 3.0).y, 0.0);
    app.insert_resource(Season::WINTER);
    assert!(hear(&mut app, Wind::STRONG, 3.0).x < 0.5 * by_wind[2].x);
    spawn_forest(&mut app, CONIFER, ["", "spacing: 6,"], ());
    assert!(hear(&mut app, Wind::STRONG, 500.0).cmpgt(Vec2::splat(0.05)).all());
}
