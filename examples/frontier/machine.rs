//! What each machine runs, whether it is the server or a client: the forest, the player's jobs, and the messages.

use bevy::prelude::*;
use bevy_lsystem::prelude::*;

use super::land::{self, on_ground};

/// The bytes that the network has brought, and those that it is to take.
#[derive(Resource, Default)]
pub struct Mailbox {
    pub incoming: Vec<Vec<u8>>,
    pub outgoing: Vec<Vec<u8>>,
}

/// What a player does.
#[derive(Message, Clone, Copy, Debug)]
pub enum Job {
    /// Fells the tree that is nearest to a place, toward a direction.
    Fell(Vec2, Vec3),
    /// Takes the limbs off the felled tree whose butt is nearest to a place, and cuts it into logs.
    MakeTimber(Vec2),
    Plant(&'static str, Vec2),
    Mow(Vec2, f32),
}

pub fn plugin(app: &mut App) {
    app.init_resource::<Mailbox>()
        .add_message::<Job>()
        .add_systems(Update, (receive, work).chain())
        .add_systems(Last, send);
}

/// Starts the game as a player, from a save that may be empty.
pub fn start(
    In((player, save)): In<(u32, ForestSave)>,
    mut plans: ResMut<Assets<ForestPlan>>,
    mut commands: Commands,
) -> Result {
    commands.spawn((land::forest(&mut plans)?, ForestPlayer(player), save));
    Ok(())
}

fn send(mut changes: MessageReader<ForestChanged>, mut mailbox: ResMut<Mailbox>) {
    mailbox.outgoing.extend(changes.read().map(|changed| changed.change.to_bytes()));
}

fn receive(forest: Single<Entity, With<Forest>>, mut forests: Forests, mut mailbox: ResMut<Mailbox>) {
    for bytes in mailbox.incoming.drain(..) {
        let change = ForestSave::from_bytes(&bytes).map_err(Into::into);
        if let Err(error) = change.and_then(|change| forests.apply(*forest, &change)) {
            warn!("a message is passed over: {error}");
        }
    }
}

fn work(
    mut jobs: MessageReader<Job>,
    (forest, mut forests): (Single<Entity, With<Forest>>, Forests),
    (rays, mut cutter): (PlantRays, PlantCutter),
    pieces: Query<(Entity, &GlobalTransform), With<CutPiece>>,
    mut commands: Commands,
) -> Result {
    for &job in jobs.read() {
        match job {
            Job::Fell(at, toward) => {
                let trees = forests.near("trees", on_ground(at), 30.0).map(|tree| tree.transform.translation);
                let root = trees.min_by_key(|root| root.xz().distance(at).to_bits()).ok_or("no tree is near")?;
                let swing = Ray3d::new(root + Vec3::Y * 0.5 - toward * 1.5, Dir3::new(toward)?);
                let axe = PlantRaySettings::default().with_max_distance(3.0).with_radius(0.1);
                cutter.cut(&rays.cast_with(swing, axe, |_| true).ok_or("the axe has missed")?)?;
            }
            Job::MakeTimber(at) => {
                let nearest = pieces.iter().min_by_key(|(_, place)| place.translation().xz().distance(at).to_bits());
                let (tree, _) = nearest.ok_or("no tree has been felled")?;
                cutter.delimb(tree)?.into_iter().for_each(|limb| commands.entity(limb).try_despawn());
                cutter.buck(tree, 2.5)?;
            }
            Job::Plant(species, at) => _ = forests.plant(*forest, "trees", species, at, 0.35)?,
            Job::Mow(centre, radius) => forests
                .edit(*forest, ForestEdit::Mow { region: ForestRegion::Circle { centre, radius }, height: 0.08 })?,
        }
    }
    Ok(())
}
