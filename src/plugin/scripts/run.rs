//! Notices what has changed, and runs each script on Bevy's async compute pool.

use std::collections::HashMap;

use bevy::asset::{LoadState, RenderAssetUsages};
use bevy::mesh::{Indices, PrimitiveTopology};
use bevy::prelude::*;
use bevy::tasks::AsyncComputeTaskPool;
use bevy_lsystem_core::host::files::open_plant;
use bevy_lsystem_core::host::scripts::{Prop, ScriptExt, Solids, SymbolExt};
use bevy_lsystem_core::{Cancel, Error};

use super::asset::ProcGenScript;
use super::components::ProcGen;
use super::outcome::{Outcome, Piece, PlantSource};
use super::state::{Running, SceneStates};
use super::structures::Structures;
use crate::Engine;
use crate::plugin::asset::{AssetChanges, LSystem, plant_beside};
use crate::plugin::limits::PlantLimits;
use crate::plugin::plant::{PlantError, fail};
use crate::procgen::Inputs;

const MOST_LINES_LOGGED: usize = 200;

pub(super) fn start(
    scenes: Query<(Entity, Ref<ProcGen>, Has<PlantError>)>,
    mut changes: AssetChanges<ProcGenScript>,
    (scripts, server): (Res<Assets<ProcGenScript>>, Res<AssetServer>),
    (limits, structures): (Res<PlantLimits>, Res<Structures>),
    mut all: ResMut<SceneStates>,
    mut commands: Commands,
) {
    let changes: Vec<_> = changes.read().collect();
    let SceneStates { by_entity, to_despawn } = &mut *all;
    for (entity, scene, has_error) in &scenes {
        let is_stale = scene.is_changed() || changes.contains(&scene.script.id().untyped()) || limits.is_changed();
        let Some(state) = by_entity.get_mut(&entity).filter(|_| is_stale) else { continue };
        let load_state = server.load_state(&scene.script);
        let script = scripts.get(&scene.script).filter(|_| !load_state.is_failed()).cloned();
        let key = script.as_ref().map(|script| (script.fingerprint, ProcGen::clone(&scene)));
        if key.is_some() && key == state.key && !has_error {
            continue;
        }
        to_despawn.extend(state.pending.take().map(|pending| pending.holder));
        state.key = key;
        state.running = script.map(|script| {
            let (cancel, inputs, structures) = (Cancel::default(), scene.inputs.clone(), structures.clone());
            let engine = Engine::new().with_limits(limits.0).with_cancel(cancel.clone());
            let task = AsyncComputeTaskPool::get().spawn(async move { run(&engine, &script, &inputs, &structures) });
            Running { task, cancel }
        });
        if let LoadState::Failed(error) = load_state {
            commands.queue(fail(entity, PlantError::of_load(&error)));
        }
    }
}

fn run(engine: &Engine, asset: &ProcGenScript, inputs: &Inputs, structures: &Structures) -> Result<Outcome, Error> {
    let (name, mut lines) = (asset.script().0.name(), 0);
    let generation = engine.run_printing(asset.script(), inputs, |line| {
        lines += 1;
        match lines {
            ..MOST_LINES_LOGGED => info!("{name}: {line}"),
            MOST_LINES_LOGGED => info!("{name}: the rest of what it prints is left out"),
            _ => {}
        }
    })?;
    let (mut solids, mut pieces) = (Solids::default(), Vec::new());
    let mut sources = HashMap::new();
    for symbol in generation.symbols() {
        if let Some(read) = structures.0.get(symbol.type_name()) {
            pieces.push(Piece::Custom(read(symbol)?));
        } else {
            match symbol.prop()? {
                None => {}
                Some(Prop::Box { position, rotation, size, color }) => solids.add_box(position, rotation, size, color),
                Some(Prop::Tube { ends, radii, color }) => solids.add_tube(ends, radii, color),
                Some(Prop::Plant { file, position, rotation, scale, seed }) => {
                    let blame = |why: &str| symbol.blame(format!("`{file}`: {why}"));
                    let source = match sources.get(file) {
                        Some(known) => PlantSource::clone(known),
                        None if asset.reads_disk => {
                            PlantSource::Read(LSystem::on_disk(open_plant(&engine.0, name, file, blame)?).into())
                        }
                        None => PlantSource::Asset(plant_beside(&asset.source, name, file).map_err(|why| blame(&why))?),
                    };
                    sources.insert(file, source.clone());
                    let place = Transform { translation: position, rotation, scale: Vec3::splat(scale) };
                    pieces.push(Piece::Plant(source, seed, place));
                }
            }
        }
        asset.script().0.check_scene(&engine.0, &solids, pieces.len())?;
    }
    pieces.extend((!solids.0.indices.is_empty()).then(|| Piece::Solids(mesh_of(solids).into())));
    Ok(Outcome { generation, pieces: pieces.into_iter() })
}

fn mesh_of(Solids(surface): Solids) -> Mesh {
    let colors = surface.colors.iter().map(|&color| LinearRgba::from(Srgba::from_u8_array(color)).to_f32_array());
    Mesh::new(PrimitiveTopology::TriangleList, RenderAssetUsages::default())
        .with_inserted_attribute(Mesh::ATTRIBUTE_COLOR, colors.collect::<Vec<_>>())
        .with_inserted_attribute(Mesh::ATTRIBUTE_POSITION, surface.positions)
        .with_inserted_attribute(Mesh::ATTRIBUTE_NORMAL, surface.normals)
        .with_inserted_indices(Indices::U32(surface.indices))
}
