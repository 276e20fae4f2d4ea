//! Who does what and when: the clients join, fell, buck and plant, and then all quit and load.

use std::path::PathBuf;

use bevy::prelude::*;
use bevy_lsystem::prelude::*;

use super::land::{CAMP, on_ground};
use super::machine::{self, Job, Mailbox};
use super::network::{FIRST, Network, SECOND, SERVER, boot, save_of};

pub const SECONDS: f32 = 30.0;
/// When all quit and load.
pub const RESTART: f32 = 25.0;
/// Where the first client and the second fell a tree.
const FELLINGS: [Vec2; 2] = [Vec2::new(18.0, -5.0), Vec2::new(40.0, -10.0)];

#[derive(Resource)]
pub struct SaveFile(pub PathBuf);

#[derive(Clone, Copy)]
enum Event {
    Work(u32, Job),
    SecondJoins,
    Restart,
}

fn timetable() -> impl Iterator<Item = (f32, Event)> {
    let row = |index: u8| {
        let (player, species) = [(FIRST, "oak"), (SECOND, "spruce")][usize::from(index % 2)];
        let at = CAMP + Vec2::new(2.6 * f32::from(index) - 9.0, -8.0);
        (16.0 + 0.5 * f32::from(index), Event::Work(player, Job::Plant(species, at)))
    };
    let events = [
        (0.5, Event::Work(FIRST, Job::Fell(FELLINGS[0], Vec3::new(0.9, 0.0, 0.44)))),
        (3.0, Event::SecondJoins),
        (5.0, Event::Work(SECOND, Job::Fell(FELLINGS[1], Vec3::new(-0.95, 0.0, 0.3)))),
        // Each bucks the tree that the other has felled.
        (11.0, Event::Work(SECOND, Job::MakeTimber(FELLINGS[0]))),
        (14.0, Event::Work(FIRST, Job::MakeTimber(FELLINGS[1]))),
        (15.0, Event::Work(SECOND, Job::Mow(CAMP + Vec2::new(0.5, -2.0), 10.0))),
        (RESTART, Event::Restart),
    ];
    events.into_iter().chain((0..6).map(row))
}

pub fn plugin(app: &mut App) {
    app.add_plugins(machine::plugin)
        .init_non_send::<Network>()
        .add_systems(Startup, begin)
        .add_systems(PreUpdate, play)
        .add_systems(Update, walk);
}

fn begin(world: &mut World) -> Result {
    world.spawn((ForestTrail::new(0.5, 20.0), Transform::from_translation(on_ground(CAMP))));
    world.non_send_mut::<Network>().server = Some(boot(SERVER, ForestSave::default())?);
    world.run_system_cached_with(machine::start, (FIRST, ForestSave::default()))?
}

fn walk(mut player: Single<&mut Transform, With<ForestTrail>>, time: Res<Time>) {
    let way = Vec2::from_angle(0.085 * time.elapsed_secs()) * Vec2::new(9.0, 11.0);
    player.translation = on_ground(CAMP + Vec2::Y * 2.0 + way);
}

fn play(world: &mut World) -> Result {
    let (now, frame) = (world.resource::<Time>().elapsed_secs(), world.resource::<Time>().delta());
    let mut network = world.remove_non_send::<Network>().ok_or("there is no network")?;
    for (_, event) in timetable().filter(|(moment, _)| (now - frame.as_secs_f32()..now).contains(moment)) {
        match (event, &mut network.second) {
            (Event::Work(SECOND, job), Some(second)) => _ = second.world_mut().write_message(job),
            (Event::Work(_, job), _) => _ = world.write_message(job),
            (Event::SecondJoins, _) => {
                network.second = Some(boot(SECOND, ForestSave::default())?);
                welcome(&mut network, SECOND)?;
            }
            (Event::Restart, _) => network = restart(world, network)?,
        }
    }
    network.advance(frame, &mut world.resource_mut::<Mailbox>());
    world.insert_non_send(network);
    Ok(())
}

/// The server sends a client its whole save, as one more message.
fn welcome(network: &mut Network, client: u32) -> Result {
    let save = save_of(network.server.as_mut().ok_or("there is no server")?.world_mut())?;
    network.post(client, save.to_bytes());
    Ok(())
}

/// Only the server keeps anything. The clients start with nothing, and join again.
fn restart(world: &mut World, mut old: Network) -> Result<Network> {
    let file = world.resource::<SaveFile>().0.clone();
    std::fs::write(&file, save_of(old.server.as_mut().ok_or("there is no server")?.world_mut())?.to_bytes())?;
    let forest = world.query_filtered::<Entity, With<Forest>>().single(world)?;
    world.despawn(forest);

    let mut network = Network::default();
    network.server = Some(boot(SERVER, ForestSave::from_bytes(&std::fs::read(&file)?)?)?);
    network.second = Some(boot(SECOND, ForestSave::default())?);
    world.run_system_cached_with::<_, Result, _, _>(machine::start, (FIRST, ForestSave::default()))??;
    [FIRST, SECOND].into_iter().try_for_each(|client| welcome(&mut network, client))?;
    Ok(network)
}
