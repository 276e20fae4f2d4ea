//! Several players in one forest.

use bevy_lsystem::{ForestEditError, ForestSaveError};
use proptest::prelude::*;

use super::world::*;
use super::*;

fn player(number: u32) -> Game {
    Game::new(&wood(FORK, ""), ForestPlayer(number))
}

#[test]
fn a_tree_falls_for_everyone_and_lies_where_it_does_for_the_one_who_felled_it() {
    let [mut feller, mut other] = [1, 2].map(player);
    let tree = feller.trees().remove(0);
    feller.cut(&tree, 0, 0.5);
    let [felling] = &feller.sent()[..] else { panic!() };
    assert!(felling.to_bytes().len() < 300, "{}", felling.to_bytes().len());
    other.apply(felling).unwrap();
    let upright = other.seen().pieces[0].1;
    assert!(upright.up().y > 0.95 && other.seen().is_like(&feller.seen()), "{upright:?}");

    // The wind differs, and so does the fall.
    other.app.insert_resource(Wind::STORM);
    other.run(1.0);
    assert!((0.1..0.99).contains(&other.seen().pieces[0].1.up().y));
    feller.settle();
    feller.sent().iter().for_each(|change| other.apply(change).unwrap());
    other.settle();
    assert!(other.seen().pieces[0].1.up().y < 0.2 && other.seen().is_like(&feller.seen()));
    assert_eq!((other.sent(), other.save()), (vec![], feller.save()));

    let log = other.pieces()[0];
    other.app.world_mut().get_mut::<Transform>(log).unwrap().translation.x += 200.0;
    other.settle();
    other.sent().iter().for_each(|change| feller.apply(change).unwrap());
    feller.settle();
    assert!(other.seen().is_like(&feller.seen()) && feller.sent().is_empty());
    let mut far_away = player(3);
    far_away.apply(&feller.save().region(&circle(200.0 + upright.translation.x, upright.translation.z, 9.0))).unwrap();
    assert!(far_away.seen().is_like(&feller.seen()), "a region has the logs that were carried there");
}

#[test]
fn two_who_fell_one_tree_at_once_get_its_wood_once() {
    let mut players = [1, 2].map(player);
    let tree = players[0].trees().remove(0);
    let sent = [0, 1].map(|index| {
        players[index].cut(&tree, index as u32, 0.5);
        players[index].sent()
    });
    let whole = players[0].seen().pieces[0].0;
    for (player, changes) in players.iter_mut().zip(sent.iter().rev()) {
        changes.iter().for_each(|change| player.apply(change).unwrap());
        let masses = Vec::from_iter(player.seen().pieces.iter().map(|piece| piece.0));
        assert!(masses.len() == 2 && (masses.iter().sum::<f32>() / whole - 1.0).abs() < 1e-3, "{masses:?} of {whole}");
    }
}

#[test]
fn any_order_of_messages_converges_and_a_client_can_join_late() {
    let games = std::cell::RefCell::new([0, 1, 2].map(player));
    let picks = prop::collection::vec(any::<prop::sample::Index>(), 99);
    proptest!(seeded(12), |(actions in actions(16), picks in picks)| {
        let (games, mut sent, mut picks) = (&mut *games.borrow_mut(), Vec::new(), picks.iter().cycle());
        let mut pick = |count: usize| picks.next().unwrap().index(count);
        games.iter_mut().for_each(|game| game.load(ForestSave::default()));
        for action in actions {
            let game = &mut games[pick(2)];
            game.act(action);
            game.run([0.0, 0.0, 9.0][pick(3)]);
            sent.extend(game.sent());
            if !sent.is_empty() {
                games[pick(2)].apply(&sent[pick(sent.len())]).unwrap();
            }
        }
        let joined_at = games[0].save();
        games[2].apply(&joined_at).unwrap();
        for round in 0.. {
            prop_assert!(round < 5, "they never stop telling each other where the logs lie");
            for game in games.iter_mut() {
                let mut left = sent.clone();
                while !left.is_empty() {
                    game.apply(&left.swap_remove(pick(left.len()))).unwrap();
                }
                game.settle();
            }
            sent = games.iter_mut().flat_map(Game::sent).collect();
            if sent.is_empty() {
                break;
            }
        }
        let [first, others @ ..] = games;
        for other in others {
            prop_assert!(other.save() == first.save());
            prop_assert!(other.seen().is_like(&first.seen()), "{:?}\n{:?}", other.seen(), first.seen());
        }
    });
}

#[test]
fn a_storm_breaks_the_same_branches_for_a_client_and_its_debris_leaves_the_save() {
    let [mut server, mut client] = [0, 1].map(player);
    server.app.insert_resource(Wind::new(60.0)).world_mut().entity_mut(server.forest).insert(StormDamage::default());
    server.trees().iter().take(5).for_each(|tree| _ = take_out(&mut server.app, tree));
    server.run(8.0);
    server.app.insert_resource(Wind::CALM);
    for is_cleared in [false, true] {
        server.sent().iter().for_each(|change| client.apply(change).unwrap());
        let [here, there] = [server.seen(), client.seen()];
        assert!(here.members == there.members && here.members.iter().all(|member| !member.3.is_empty()), "{here:?}");
        assert_eq!([here.pieces.is_empty(), here.pieces.len() == there.pieces.len()], [is_cleared, true]);
        server.run(31.0);
    }
}

#[test]
fn a_log_that_a_physics_engine_has_no_ground_for_ends_up_where_it_lies_for_the_others() {
    use avian3d::prelude::{Collider, GravityScale, LinearVelocity, RigidBody};
    let mut feller = player(1);
    let mut app = super::physics::physical();
    let forest = app.world_mut().spawn(ForestPlayer(2)).id();
    let mut far_away = Game::in_app(app, forest, &wood(FORK, ""));
    let tree = feller.trees().remove(0);
    feller.cut(&tree, 0, 0.5);
    let run = |game: &mut Game, seconds: u32| {
        game.seen();
        super::physics::simulate(&mut game.app, seconds.into());
        game.seen()
    };
    feller.sent().iter().for_each(|change| far_away.apply(change).unwrap());
    assert!(run(&mut far_away, 2).pieces[0].1.translation.y < -5.0);
    feller.settle();
    feller.sent().iter().for_each(|change| far_away.apply(change).unwrap());
    run(&mut far_away, 12);
    assert!(run(&mut far_away, 3).is_like(&feller.seen()), "{:?}", far_away.seen().pieces);
    let log = far_away.pieces()[0];
    assert_eq!((far_away.sent(), far_away.app.world().get(log)), (vec![], Some(&RigidBody::Dynamic)));
    far_away.app.world_mut().spawn((RigidBody::Static, Collider::half_space(Vec3::Y)));
    assert!(run(&mut far_away, 2).is_like(&feller.seen()));
    // It is asleep, and touches that ground once something wakes it.
    far_away.app.world_mut().entity_mut(log).insert(LinearVelocity(Vec3::NEG_Y));
    run(&mut far_away, 2);
    assert_eq!(far_away.app.world().get(log), Some(&GravityScale(1.0)));
}

#[test]
fn two_machines_with_one_number_are_an_error() {
    let [mut first, mut second] = [4, 4].map(player);
    first.plant("oak", Vec2::ONE);
    second.plant("oak", Vec2::X);
    assert_eq!(first.apply(&second.sent()[0]), Err(ForestEditError::Save(ForestSaveError::SamePlayer(4))));
}

#[test]
fn a_tree_still_falls_when_the_list_of_edits_comes_ahead_of_the_message_of_its_cut() {
    let [mut server, mut client] = [(); 2].map(|()| Game::new(&wood(FORK, ""), ()));
    let tree = server.trees().remove(0);
    server.cut(&tree, 0, 0.5);
    let edits = server.app.world().get::<ForestEdits>(server.forest).unwrap().clone();
    client.app.world_mut().entity_mut(client.forest).insert(edits.clone());
    assert_eq!(client.seen().members, server.seen().members);
    let tree = PlantTarget::InForest(client.forest, tree.id);
    cut_at(&mut client.app, tree, 0, 0.5).unwrap();
    assert_eq!(cut_at(&mut client.app, tree, 0, 0.5), Err(CutError::NoWood));
    [&mut server, &mut client].into_iter().for_each(Game::settle);
    assert!(client.seen().pieces.len() == 1 && client.seen().is_like(&server.seen()), "{:?}", client.seen());
    assert_eq!(client.app.world().get::<ForestEdits>(client.forest), Some(&edits));
}
