//! All that the woodcutter can do.

use std::path::PathBuf;

use bevy::prelude::*;
use bevy_lsystem::prelude::*;

/// A storm breaks only plants that are entities, so those within this distance of the glade are taken out.
const STORM_RADIUS: f32 = 16.0;

#[derive(Message, Clone, Copy, Debug)]
pub enum Action {
    Chop(Ray3d),
    ClearRoad([Vec2; 2]),
    Plant(Vec2),
    Burn(Vec2),
    Storm(bool),
    Save,
    Load,
}

#[derive(Resource)]
pub struct SaveFile(pub PathBuf);

pub fn plugin(app: &mut App) {
    app.add_message::<Action>().add_systems(Update, (act, save_and_load).chain());
}

pub fn act(
    mut actions: MessageReader<Action>,
    forest: Single<Entity, With<Forest>>,
    (rays, mut cutter, mut forests): (PlantRays, PlantCutter, Forests),
    (mut wind, mut weather): (ResMut<Wind>, ResMut<PlantWeather>),
) {
    for &action in actions.read() {
        let edit = match action {
            Action::Chop(ray) => {
                let hit = rays.cast_with(ray, PlantRaySettings::default().with_radius(0.04), |_| true);
                if let Some(Err(error)) = hit.map(|hit| cutter.cut(&hit)) {
                    info!("{error}");
                }
                continue;
            }
            Action::Storm(is_raised) => {
                (*wind, weather.wetness) = if is_raised { (Wind::STORM, 1.0) } else { (Wind::BREEZE, 0.0) };
                let trees: Vec<_> = forests.near("trees", Vec3::ZERO, STORM_RADIUS).collect();
                trees.iter().for_each(|tree| _ = forests.take_out(tree));
                continue;
            }
            Action::ClearRoad(ends) => ForestEdit::Clear(ForestRegion::Road { points: ends.to_vec(), width: 7.0 }),
            Action::Plant(position) => ForestEdit::Plant { layer: "trees".to_owned(), species: 2, position, age: 0.35 },
            Action::Burn(centre) => {
                ForestEdit::Burn { region: ForestRegion::Circle { centre, radius: 7.0 }, amount: 0.9 }
            }
            Action::Save | Action::Load => continue,
        };
        if let Err(error) = forests.edit(*forest, edit) {
            warn!("{error}");
        }
    }
}

/// The edits are all that there is to save. What lies on the ground is not kept.
fn save_and_load(
    mut actions: MessageReader<Action>,
    file: Res<SaveFile>,
    mut edits: Single<&mut ForestEdits>,
    pieces: Query<Entity, With<CutPiece>>,
    mut commands: Commands,
) {
    for action in actions.read() {
        let mut attempt = || -> Result {
            match action {
                Action::Save => std::fs::write(&file.0, ron::to_string(&**edits)?)?,
                Action::Load => {
                    **edits = ron::from_str(&std::fs::read_to_string(&file.0)?)?;
                    pieces.iter().for_each(|piece| commands.entity(piece).try_despawn());
                }
                _ => {}
            }
            Ok(())
        };
        if let Err(error) = attempt() {
            error!("{}: {error}", file.0.display());
        }
    }
}
