use super::*;

/// The breaks of each frame, with the time.
fn weather(app: &mut App, wind: Wind, seconds: f64, frame: f64) -> Vec<(f64, BranchBroke)> {
    let mut breaks = Vec::new();
    app.insert_resource(wind);
    for count in 1..=(seconds / frame).round() as u32 {
        step(app, frame);
        breaks.extend(
            app.world_mut()
                .resource_mut::<Messages<BranchBroke>>()
                .drain()
                .map(|broke| (f64::from(count) * frame, broke)),
        );
    }
    breaks
}

#[test]
fn a_breeze_breaks_nothing_and_a_storm_takes_twigs_and_then_limbs() {
    for species in [Species::Oak, Species::Birch, Species::Beech, Species::Pine] {
        let mut app = calm_server();
        let [tree, sturdy] = [(); 2].map(|()| spawn_grown(&mut app, species.text(), ()));
        app.world_mut().entity_mut(tree).insert(StormDamage::default());
        assert_eq!(weather(&mut app, Wind::STRONG, 60.0, 0.5), []);
        let breaks = weather(&mut app, Wind::STORM, 40.0, 0.25);
        let stoutest = |from, to| {
            breaks.iter().filter(|broke| (from..to).contains(&broke.0)).map(|broke| broke.1.radius).fold(0.0, f32::max)
        };
        let trunk = app.world().get::<Grown>(tree).unwrap().skeleton().segments()[0].radius;
        let [early, late] = [stoutest(0.0, 3.0), stoutest(3.0, 41.0)];
        println!(
            "{species:?}: {} breaks, of {early} m at first and {late} m later, on a trunk of {trunk} m",
            breaks.len()
        );
        assert!(breaks.len() > 10 && late > 1.5 * early && (0.1 * trunk..0.6 * trunk).contains(&late), "{species:?}");
        assert_eq!(
            app.world().get::<PlantCuts>(tree).unwrap().0,
            Vec::from_iter(breaks.iter().map(|broke| broke.1.cut))
        );
        assert!(app.world().get::<PlantCuts>(sturdy).is_none());
        let last = breaks.last().unwrap().1.piece;
        until(&mut app, "the last piece", |world| {
            world.get_entity(last).ok().is_none_or(|piece| piece.contains::<CutPiece>())
        });
        weather(&mut app, Wind::CALM, 31.0, 1.0);
        assert_eq!(app.world_mut().query::<&CutPiece>().iter(app.world()).count(), 0);
    }
}

#[test]
fn the_same_wind_and_seed_break_the_same_branches_at_any_frame_rate() {
    let cuts = |seed, frame| {
        let mut app = calm_server();
        spawn_grown(&mut app, Species::Oak.text(), StormDamage::default().with_seed(seed));
        let mut breaks = weather(&mut app, Wind::STORM, 8.0, frame);
        app.world_mut().write_message(Gust::new(Vec3::NEG_X * 5.0, 25.0));
        breaks.extend(weather(&mut app, Wind::STRONG, 6.0, frame));
        Vec::from_iter(breaks.into_iter().map(|broke| broke.1.cut))
    };
    let first = cuts(1, 1.0 / 125.0);
    assert!(first.len() > 10, "{first:?}");
    assert_eq!([cuts(1, 0.04), cuts(1, 2.0)], [first.clone(), first.clone()]);
    assert_ne!(cuts(2, 0.04), first);
}

#[test]
fn a_given_strength_is_the_bending_stress_in_pascals() {
    // The pole has 0.1 × 4 m² of side at a mean height of 2 m, so 20 m/s give 4 × 240 × 0.8 / (π × 0.05³) Pa.
    const STRESS: f32 = 1.956e6;
    for (strength, breaks) in [(1.2 * STRESS, false), (0.8 * STRESS, true)] {
        let mut app = calm_server();
        spawn_grown(&mut app, "thick = 0.1\naxiom = FFFF", StormDamage::default().with_strength(strength));
        let broken = weather(&mut app, Wind::new(20.0).steady(), 60.0, 1.0);
        assert_eq!(broken.first().map(|broke| broke.1.cut.segment), breaks.then_some(0));
    }
}

#[test]
fn a_pusher_breaks_what_it_touches_and_a_plant_indoors_is_safe() {
    let mut app = calm_server();
    let tree = spawn_grown(&mut app, FORK, StormDamage::default());
    spawn_grown(&mut app, FORK, (StormDamage::default(), PlantWind::INDOORS, Transform::from_xyz(50.0, 0.0, 0.0)));
    let blast = app.world_mut().spawn((Pusher::new(0.8).with_speed(150.0), Transform::from_xyz(-1.8, 2.2, 0.0))).id();
    let breaks = weather(&mut app, Wind::CALM, 0.5, 0.25);
    assert!(
        matches!(&breaks[..], [(_, first), ..] if first.plant == tree && (2..4).contains(&first.cut.segment)),
        "{breaks:?}"
    );
    app.world_mut().despawn(blast);
    let breaks = weather(&mut app, Wind::new(200.0), 5.0, 0.25);
    assert!(!breaks.is_empty() && breaks.iter().all(|broke| broke.1.plant == tree), "{breaks:?}");
}

#[test]
fn only_so_much_of_a_storms_debris_is_drawn_once_it_lies_still() {
    use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

    use bevy::render::mesh::allocator::MeshAllocatorSettings;
    use bevy::render::{Render, RenderApp, RenderSystems};
    static LEAST_THRESHOLD: AtomicU64 = AtomicU64::new(u64::MAX);
    let (_turn, mut stage) = renderer(default(), None, |app| {
        let note = |settings: Res<MeshAllocatorSettings>| {
            LEAST_THRESHOLD.fetch_min(settings.slab_allocator_settings.large_threshold, Relaxed);
        };
        app.sub_app_mut(RenderApp).add_systems(Render, note.in_set(RenderSystems::Cleanup));
    });
    let eye = (Camera3d::default(), Transform::from_xyz(0.0, 2.0, 30.0), bevy_lsystem::LodViewer);
    let eye = stage.app.world_mut().spawn(eye).id();
    set_quality(&mut stage, 40.0);
    let mut damage = StormDamage::default();
    damage.debris_seconds = None;
    let forest = forest_of(&mut stage.app, Species::Birch.text(), "area: Circle(radius: 20),", "spacing: 5,");
    stage.app.world_mut().spawn((forest, damage));
    stage.wait_for_plants();
    let stop_drawing = |app: &mut App| app.world_mut().get_mut::<Camera>(eye).unwrap().is_active = false;
    stop_drawing(&mut stage.app);
    for tree in near(stage.app.world_mut(), "trees", Vec3::ZERO, 20.0) {
        take_out(&mut stage.app, &tree);
    }
    let breaks = weather(&mut stage.app, Wind::STORM, 30.0, 0.25).len();
    // A piece begins to fall once a worker has made its body.
    for seconds in [5.0, 60.0] {
        weather(&mut stage.app, Wind::CALM, seconds, 0.25);
        stage.wait_for_plants();
        stop_drawing(&mut stage.app);
    }
    let world = stage.app.world_mut();
    let pieces = Vec::from_iter(world.query_filtered::<Has<Children>, With<CutPiece>>().iter(world));
    let drawn = pieces.iter().filter(|&&has_parts| has_parts).count();
    assert!(breaks > 800 && pieces.len() >= breaks && (200..=500).contains(&drawn), "{drawn} of {breaks}");
    // The game's setting is changed only while cut meshes are uploaded.
    assert_eq!(LEAST_THRESHOLD.load(Relaxed), MeshAllocatorSettings::default().slab_allocator_settings.large_threshold);
}
