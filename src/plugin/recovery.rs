//! Grows all plants again when Bevy replaces a lost GPU. Keeping their images for that would double their memory.

use bevy::ecs::entity_disabling::Disabled;
use bevy::ecs::query::Allow;
use bevy::prelude::*;
use bevy::render::renderer::RenderDevice;

use super::forest::Forest;
use super::models::SwayingModel;
use super::plant::{Builds, Plant};
use super::render::forget_images;
use super::sets::{FollowChanges, LSystemSystems};

pub(super) fn plugin(app: &mut App) {
    app.add_systems(
        PostUpdate,
        (forget_images, regrow).run_if(is_device_replaced).before(FollowChanges).in_set(LSystemSystems::Build),
    );
}

fn is_device_replaced(device: Option<Res<RenderDevice>>, mut had_one: Local<bool>) -> bool {
    device.is_some_and(|device| device.is_changed() && std::mem::replace(&mut *had_one, true))
}

fn regrow(
    mut builds: ResMut<Builds>,
    mut models: Query<&mut SwayingModel, Allow<Disabled>>,
    mut plants: Query<&mut Plant>,
    mut forests: Query<&mut Forest, Allow<Disabled>>,
) {
    builds.forget_all();
    models.iter_mut().for_each(|mut model| model.set_changed());
    plants.iter_mut().for_each(|mut plant| plant.set_changed());
    forests.iter_mut().for_each(|mut forest| forest.set_changed());
}
