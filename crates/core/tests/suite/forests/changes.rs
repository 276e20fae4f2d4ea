//! What players do to a forest: that it converges, stays small, and is stored safely.

use bevy_lsystem_core::glam::{Quat, Vec2, Vec3};
use bevy_lsystem_core::host::forest::{
    AreaChange, Changes, Cut, Effect, ForestSaveError, Journal, Piece, PlantId, Pose, Region, Source,
};
use proptest::prelude::*;
use xxhash_rust::xxh3::xxh3_64;

use super::*;
use crate::common::seeded;

const FIELD: f32 = 60.0;

fn player(number: u32) -> Journal {
    let mut journal = Journal::default();
    journal.source = Source::Player(number);
    journal
}

/// Places in the field that never repeat.
fn scattered(count: usize) -> impl Iterator<Item = Vec2> {
    let mut state = 1_u64;
    let mut unit = move || {
        state = xxh3_64(&state.to_le_bytes());
        (state >> 40) as f32 / (1 << 24) as f32
    };
    (0..count).map(move |_| (Vec2::new(unit(), unit()) - 0.5) * FIELD)
}

fn circle(centre: Vec2, radius: f32, effect: Effect) -> AreaChange {
    AreaChange { region: Region::Circle { centre, radius }, layer: None, effect }
}

fn standing(forest: &Scatter, changes: &Changes, centre: Vec2, radius: f64) -> Vec<(PlantId, Placed)> {
    let all = plants(&forest.with_changes(changes.clone()), 0, centre.as_dvec2(), radius).into_iter();
    let all = all.map(|plant| (PlantId { layer: forest.layers[0].id, cell: plant.cell.into() }, plant));
    all.filter(|(id, _)| !changes.is_removed(*id)).collect()
}

/// One of all the things that a player can do, near a place.
fn act(journal: &mut Journal, forest: &Scatter, (kind, at, share): (u8, Vec2, f32)) {
    let plant = standing(forest, journal.changes(), at, 1.5).pop().map(|(id, _)| id);
    let pieces = journal
        .changes()
        .touched_plants()
        .flat_map(|plant| journal.changes().record(plant).pieces.into_iter().map(move |piece| (plant, piece.id)));
    let (piece, pose) = (pieces.last(), Pose { position: Vec3::new(at.x, 0.0, at.y), rotation: Quat::IDENTITY });
    match (kind, plant, piece) {
        (0, ..) => journal.change_area(forest, circle(at, 3.0 * share, Effect::Density(share.round()))),
        (1, ..) => journal
            .change_area(forest, circle(at, 4.0, Effect::Ground { kept: share.round(), height: share, edge: 1.0 })),
        (2, ..) => journal.change_area(forest, circle(at, 6.0 * share, Effect::Burn(share))),
        (3, Some(plant), _) => journal.remove(forest, plant),
        (4, Some(plant), _) => journal.take_out(forest, plant),
        (5, Some(plant), _) => journal.put_back(forest, plant),
        (6, Some(plant), _) => journal.set_data(forest, plant, &share.to_le_bytes()),
        (7, Some(plant), _) => journal.grow(forest, plant, share),
        (8, Some(plant), _) => {
            let life = journal.changes().record(plant).life;
            let cut =
                journal.cut(forest, plant, Cut { segment: 0, along: share, spot: None, is_in_piece: false, life });
            _ = journal.add_piece(
                forest,
                plant,
                Piece { cut, pose, scale: Vec3::ONE, age: 1.0, push: None, seconds: None },
            );
        }
        (9, _, Some((plant, piece))) => _ = journal.rest_piece(forest, plant, piece, pose),
        (10, _, Some((plant, piece))) => journal.remove_piece(plant, piece),
        _ => _ = journal.plant(forest, [0, 0], (at, share), None),
    }
}

fn actions(most: usize) -> impl Strategy<Value = Vec<(u8, Vec2, f32)>> {
    let place = (-3.0..3.0_f32, -3.0..3.0_f32).prop_map(Vec2::from);
    prop::collection::vec((0..13_u8, place, 0.0..1.0_f32), 1..most)
}

#[test]
fn messages_in_any_order_and_any_number_of_times_give_the_same_save() {
    let forest = wood("", "", "").grow();
    let deliveries = prop::collection::vec(any::<prop::sample::Index>(), 300);
    proptest!(seeded(300), |(actions in actions(60), deliveries in deliveries)| {
        let (mut players, mut sent, mut deliveries) = ([0, 1, 2].map(player), Vec::new(), deliveries.iter().cycle());
        let mut pick = |count: usize| deliveries.next().unwrap().index(count);
        for action in actions {
            let journal = &mut players[pick(3)];
            act(journal, &forest, action);
            sent.extend(journal.take_unsent().map(|change| change.to_bytes()));
            for _ in 0..sent.len().min(3) {
                players[pick(3)].apply(&Changes::from_bytes(&sent[pick(sent.len())]).unwrap()).unwrap();
            }
        }
        let mut late = player(3);
        late.apply(players[0].changes()).unwrap();
        let mut players: Vec<_> = players.into_iter().chain([late]).collect();
        for round in 0.. {
            prop_assert!(round < 4, "they never stop answering each other");
            for journal in &mut players {
                let mut left = sent.clone();
                while !left.is_empty() {
                    journal.apply(&Changes::from_bytes(&left.swap_remove(pick(left.len()))).unwrap()).unwrap();
                }
            }
            sent = players.iter_mut().filter_map(|journal| Some(journal.take_unsent()?.to_bytes())).collect();
            if sent.is_empty() {
                break;
            }
        }
        let outcome = |journal: &Journal| (journal.changes().to_bytes(), standing(&forest, journal.changes(), Vec2::ZERO, 9.0));
        let outcomes: Vec<_> = players.iter().map(outcome).collect();
        prop_assert!(outcomes.iter().all(|outcome| *outcome == outcomes[0]));
    });
}

#[test]
fn saving_and_loading_at_any_moment_changes_nothing_that_follows() {
    let forest = wood("", "", "").grow();
    proptest!(seeded(200), |(actions in actions(60), moments in any::<u64>())| {
        let (mut steady, mut interrupted) = (player(0), player(0));
        for (index, action) in actions.into_iter().enumerate() {
            if moments >> index & 1 == 1 {
                let saved = std::mem::replace(&mut interrupted, player(0)).changes().to_bytes();
                interrupted.replace(Changes::from_bytes(&saved).unwrap());
            }
            [&mut steady, &mut interrupted].into_iter().for_each(|journal| act(journal, &forest, action));
        }
        prop_assert_eq!(steady.changes().to_bytes(), interrupted.changes().to_bytes());
    });
}

#[test]
fn a_million_plantings_and_harvests_leave_a_save_of_the_size_of_what_stands() {
    let (forest, mut journal, mut crop) = (wood("", "", "").grow(), player(0), Vec::new());
    let sizes = [1, 999].map(|seasons| {
        for _ in 0..seasons {
            crop.drain(..).for_each(|plant| journal.remove(&forest, plant));
            crop.extend(scattered(1000).map(|at| journal.plant(&forest, [0, 0], (at, 0.1), None)));
            _ = (journal.take_touched(), journal.take_unsent());
        }
        journal.changes().to_bytes().len()
    });
    // Only the numbers of the facts have grown longer.
    assert!(sizes[0] < 80_000 && sizes[1] < sizes[0] + 5000, "{sizes:?}");
    assert!(crop.iter().all(|&plant| forest.with_changes(journal.changes().clone()).find(plant).is_some()));
    crop.drain(..).for_each(|plant| journal.remove(&forest, plant));
    assert!(journal.changes().to_bytes().len() < 120, "{:?}", journal.changes().to_bytes());
}

#[test]
fn changes_that_are_covered_are_dropped_and_that_changes_nothing() {
    let forest = wood("", "", "").grow();
    let effects: [fn(f32) -> Effect; 2] = [Effect::Burn, |height| Effect::Ground { kept: 0.0, height, edge: 1.0 }];
    for effect in effects {
        let (mut pruned, mut whole, mut counts) = (player(0), Journal::default(), Vec::new());
        for (index, at) in scattered(8000).enumerate() {
            let change = circle(at, 2.0 + (index % 5) as f32, effect((index % 7) as f32 / 7.0));
            [&mut pruned, &mut whole].into_iter().for_each(|journal| journal.change_area(&forest, change.clone()));
            counts.extend((index % 4000 == 3999).then(|| pruned.changes().facts().count()));
        }
        assert!(counts[1] < 1500 && counts[1] < counts[0] * 3 / 2, "{counts:?}");
        let [pruned, whole] = [pruned, whole].map(|journal| forest.with_changes(journal.changes().clone()));
        for at in scattered(20_000).map(|at| 1.3 * at.perp().as_dvec2()) {
            let read = |forest: &Scatter| (forest.changes.burn(0, at), forest.ground.height(at));
            assert_eq!(read(&pruned), read(&whole), "at {at}");
        }
    }
}

#[test]
fn a_region_holds_all_that_bears_on_it_and_the_regions_together_are_the_whole() {
    let (forest, mut journal) = (wood("", "", "").grow(), player(0));
    for (index, at) in scattered(600).enumerate() {
        act(&mut journal, &forest, ((index % 12) as u8, 20.0 * at, 0.9));
    }
    let road = Region::Road { points: vec![Vec2::splat(-600.0), Vec2::splat(600.0)], width: 9.0 };
    journal.change_area(&forest, AreaChange { region: road, layer: None, effect: Effect::Density(0.0) });
    let (whole, mut joined) = (journal.changes(), player(1));
    for centre in (0..49).map(|index| 200.0 * (Vec2::new((index % 7) as f32, (index / 7) as f32) - 3.0)) {
        let part = whole.part(&Region::Rectangle { centre, size: Vec2::splat(200.0), angle: 0.0 });
        assert!(part.to_bytes().len() < whole.to_bytes().len() / 4);
        if centre.x == centre.y {
            assert_eq!(standing(&forest, &part, centre, 100.0), standing(&forest, whole, centre, 100.0));
        }
        joined.apply(&part).unwrap();
    }
    assert!(joined.changes() == whole);
}

fn exchange(players: &mut [Journal; 2]) {
    for from in [0, 1, 0, 1] {
        if let Some(change) = players[from].take_unsent() {
            players[1 - from].apply(&change).unwrap();
        }
    }
}

#[test]
fn what_one_does_to_a_crop_that_another_harvests_leaves_its_log_and_nothing_else() {
    let forest = wood("", "", "").grow();
    for (kind, is_felled) in [(6, false), (7, false), (8, true)] {
        let mut players = [0, 1].map(player);
        let crop = players[0].plant(&forest, [0, 0], (Vec2::ZERO, 0.1), None);
        exchange(&mut players);
        players[0].remove(&forest, crop);
        act(&mut players[1], &forest, (kind, Vec2::ZERO, 0.5));
        exchange(&mut players);
        let changes = players[0].changes().clone();
        assert!(changes == *players[1].changes() && standing(&forest, &changes, Vec2::ZERO, 0.01).is_empty());
        assert_eq!([changes.touched_plants().count(), changes.record(crop).pieces.len()], [usize::from(is_felled); 2]);
        assert_eq!(changes.identity(crop).is_some(), is_felled);
    }
}

#[test]
fn a_log_that_two_have_cut_alike_goes_at_once_and_the_region_that_it_was_carried_to_says_so() {
    let (forest, mut players) = (wood("", "", "").grow(), [0, 1].map(player));
    players.iter_mut().for_each(|journal| act(journal, &forest, (8, Vec2::ZERO, 0.5)));
    exchange(&mut players);
    let (journal, base) = (&mut players[0], Region::Circle { centre: Vec2::X * 900.0, radius: 5.0 });
    let plant = journal.changes().touched_plants().next().unwrap();
    let [log, _] = journal.changes().record(plant).pieces.iter().map(|piece| piece.id).collect::<Vec<_>>()[..] else {
        panic!()
    };
    journal.rest_piece(&forest, plant, log, Pose { position: Vec3::X * 900.0, rotation: Quat::IDENTITY });
    let mut loaded = player(0);
    loaded.apply(&journal.changes().part(&base)).unwrap();
    assert_eq!(loaded.changes().record(plant).pieces.len(), 2);
    journal.remove_piece(plant, log);
    loaded.apply(&journal.changes().part(&base)).unwrap();
    assert_eq!(loaded.changes().record(plant).pieces.len(), 0);
}

#[test]
fn two_copies_that_were_changed_as_one_player_are_refused() {
    let forest = wood("", "", "").grow();
    let [mut first, second] = [1.0, 2.0].map(|x| {
        let mut journal = player(7);
        journal.plant(&forest, [0, 0], (Vec2::X * x, 1.0), None);
        journal
    });
    let before = first.changes().clone();
    assert_eq!(first.apply(second.changes()), Err(ForestSaveError::SamePlayer(7)));
    assert!(*first.changes() == before);
}

#[test]
fn a_save_that_is_cut_short_or_damaged_or_later_is_an_error_and_none_panics() {
    let (forest, mut journal) = (wood("", "", "").grow(), player(0));
    (0..40).for_each(|index| act(&mut journal, &forest, (index % 12, Vec2::X * f32::from(index / 12), 0.7)));
    let bytes = journal.changes().to_bytes();
    for length in 0..bytes.len() {
        assert_eq!(Changes::from_bytes(&bytes[..length]).err(), Some(ForestSaveError::Damaged));
    }
    let resealed = |changes: &[(usize, u8)]| {
        let mut body = bytes[..bytes.len() - 4].to_vec();
        changes.iter().for_each(|&(at, byte)| body[at % (bytes.len() - 4)] = byte);
        [&body[..], &(xxh3_64(&body) as u32).to_le_bytes()].concat()
    };
    assert_eq!(Changes::from_bytes(&resealed(&[(0, 2)])).err(), Some(ForestSaveError::LaterVersion(2)));
    proptest!(seeded(3000), |(changes in prop::collection::vec((0..bytes.len(), any::<u8>()), 1..4))| {
        if let Ok(read) = Changes::from_bytes(&resealed(&changes)) {
            let mut journal = player(0);
            journal.replace(read.part(&Region::Circle { centre: Vec2::ZERO, radius: 1e9 }));
            (0..12).for_each(|kind| act(&mut journal, &forest, (kind, Vec2::ZERO, 0.7)));
            prop_assert!(Changes::from_bytes(&journal.changes().to_bytes()).is_ok_and(|again| again == *journal.changes()));
        }
    });
}
