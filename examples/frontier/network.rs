//! The server and the second client, and a bad network between them and the first client.

use std::time::Duration;

use bevy::prelude::*;
use bevy::time::TimeUpdateStrategy;
use bevy_lsystem::PlantMeshes;
use bevy_lsystem::prelude::*;

use super::machine::{self, Mailbox};

/// The players' numbers.
pub const SERVER: u32 = 0;
pub const FIRST: u32 = 1;
pub const SECOND: u32 = 2;

/// A message on its way.
struct Packet {
    to: u32,
    bytes: Vec<u8>,
    seconds_left: f32,
}

/// The machines that are not the window's. An `App` cannot be sent to another thread, so nor can this.
#[derive(Default)]
pub struct Network {
    pub server: Option<App>,
    pub second: Option<App>,
    packets: Vec<Packet>,
    count: u32,
}

/// A machine with no renderer. It has loaded when this returns.
pub fn boot(player: u32, save: ForestSave) -> Result<App> {
    let mut app = App::new();
    app.add_plugins((MinimalPlugins, AssetPlugin::default(), TransformPlugin, LSystemPlugin, machine::plugin));
    app.insert_resource(PlantMeshes::OnlyToDraw)
        .insert_resource(TimeUpdateStrategy::ManualDuration(Duration::ZERO))
        .finish();
    app.world_mut().run_system_cached_with::<_, Result, _, _>(machine::start, (player, save))??;
    while !app.world_mut().run_system_cached(|forests: Forests| forests.are_loaded())? {
        std::thread::sleep(Duration::from_millis(5));
        app.update();
    }
    Ok(app)
}

/// What a machine's forest has come to.
pub fn save_of(world: &mut World) -> Result<ForestSave> {
    Ok(world.query::<&ForestSave>().single(world)?.clone())
}

impl Network {
    /// Delays a message by up to a second, so that some overtake others, and sends each third one twice.
    pub fn post(&mut self, to: u32, bytes: Vec<u8>) {
        self.count += 1;
        let seconds_left = (0.618 * self.count as f32).fract();
        if self.count.is_multiple_of(3) {
            self.packets.push(Packet { to, bytes: bytes.clone(), seconds_left: seconds_left + 0.7 });
        }
        self.packets.push(Packet { to, bytes, seconds_left });
    }

    /// Carries the messages, and runs a frame on each machine. `first` is the mailbox of the window's.
    pub fn advance(&mut self, time: Duration, first: &mut Mailbox) {
        self.packets.iter_mut().for_each(|packet| packet.seconds_left -= time.as_secs_f32());
        let mut posts = Vec::from_iter(first.outgoing.drain(..).map(|bytes| (SERVER, bytes)));
        for Packet { to, bytes, .. } in self.packets.extract_if(.., |packet| packet.seconds_left < 0.0) {
            // The server passes each change on. That it goes back to its sender too does no harm.
            posts.extend([FIRST, SECOND].map(|client| (client, bytes.clone())).into_iter().filter(|_| to == SERVER));
            match (to, &mut self.server, &mut self.second) {
                (FIRST, ..) => first.incoming.push(bytes),
                (SERVER, Some(app), _) | (SECOND, _, Some(app)) => {
                    app.world_mut().resource_mut::<Mailbox>().incoming.push(bytes)
                }
                _ => {}
            }
        }
        for (app, others) in [(&mut self.server, &[FIRST, SECOND][..]), (&mut self.second, &[SERVER])] {
            let Some(app) = app else { continue };
            app.insert_resource(TimeUpdateStrategy::ManualDuration(time)).update();
            for bytes in app.world_mut().resource_mut::<Mailbox>().outgoing.drain(..) {
                posts.extend(others.iter().map(|&to| (to, bytes.clone())));
            }
        }
        posts.into_iter().for_each(|(to, bytes)| self.post(to, bytes));
    }
}
