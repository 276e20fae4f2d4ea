//! How loud the wind is in the plants round a listener.

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;
use bevy_lsystem_core::host::wind::{PlantTraits, STEM_HEIGHT};

use super::cutting::Remains;
use super::forest::ForestStates;
use super::growth::PlantBurn;
use super::plant::{Grown, Shape};
use super::wind::{Traits, WindState, traits_of};

/// Plants are heard within so many metres, and fade out over the last third of that.
const EARSHOT: f32 = 30.0;
/// A layer whose plants are closer together than this, in metres, is too low to be heard and too many to count.
const LEAST_SPACING: f64 = 2.0;
/// The force of a gale, in which a crown that is just overhead is about as loud as plants get.
const GALE: f32 = 200.0;
/// The sound power of leaves goes with the wind's speed to about the power of 3.6, and so with its force to this one.
const RUSTLE_POWER: f32 = 1.8;
/// Bare twigs hiss with this share of the power of their leaves.
const BARE_RUSTLE: f32 = 0.1;
/// In metres. A trunk of this radius is as loud as a crown, when it is about to break.
const LOUD_TRUNK: f32 = 0.05;

/// How loud the plants round a listener are. Each is an amplitude from 0 toward 1, for the volume of a looping sound.
#[derive(Reflect, Clone, Copy, Debug, Default, PartialEq)]
#[reflect(Default, Clone, Debug, PartialEq)]
#[type_path = "bevy_lsystem"]
#[non_exhaustive]
pub struct WindSound {
    /// Of leaves. It grows with their area and with the wind that they stand in.
    pub rustle: f32,
    /// Of wood. It grows with the stress in stout wood, and is 0 in a steady wind.
    pub creak: f32,
}

/// Tells how loudly leaves rustle and wood creaks. It needs no camera, and counts plants within 30 m, in forests too.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_lsystem::prelude::*;
/// fn listen(sounds: WindSounds, camera: Single<&GlobalTransform, With<Camera>>) {
///     let sound = sounds.at(camera.translation());
///     info!("play the leaves at {}, and the wood at {}", sound.rustle, sound.creak);
/// }
/// ```
#[derive(SystemParam)]
pub struct WindSounds<'w, 's> {
    weather: Res<'w, WindState>,
    states: Res<'w, ForestStates>,
    places: Query<'w, 's, &'static GlobalTransform>,
    plants: Query<'w, 's, (&'static Grown, &'static GlobalTransform, Traits, Condition)>,
}

type Condition = (Option<&'static Remains>, Option<&'static PlantBurn>);

impl WindSounds<'_, '_> {
    /// What is heard at a point of the world. It follows the gusts, so ask in each frame, or smooth it.
    pub fn at(&self, point: Vec3) -> WindSound {
        let mut powers = Vec2::ZERO;
        for (grown, place, traits, (remains, burn)) in &self.plants {
            if place.translation().xz().distance(point.xz()) < EARSHOT && remains.is_none_or(|it| it.frozen.is_none()) {
                let left = remains.map_or(1.0, |it| it.portion.share_of_plant(it.shape.anatomy()));
                powers +=
                    left * self.powers((&grown.shape, place), traits_of(traits), burn.map_or(0.0, |it| it.0), point);
            }
        }
        for (forest, stand) in self.states.stands().filter(|(_, stand)| !stand.is_hidden()) {
            let Ok(place) = self.places.get(forest) else { continue };
            let (centre, scale) = (place.affine().inverse().transform_point3(point), place.scale().xz().abs());
            let layers = stand.layout.layers.iter().enumerate();
            for (layer, _) in
                layers.filter(|(_, it)| it.grass.is_none() && it.scatter.spacing * f64::from(scale.x) >= LEAST_SPACING)
            {
                for found in stand.within(layer, centre.xz().as_dvec2(), (EARSHOT / scale).as_dvec2()) {
                    let plant = (&*stand.layout.variant(found).shape, &(*place * found.transform()));
                    let left = stand.portion(found).map_or(1.0, |it| it.share_of_plant(plant.0.anatomy()));
                    powers += left
                        * self.powers(
                            plant,
                            PlantTraits::new(found.placed.age, 1.0, 0, 0.0),
                            stand.layout.burn(found),
                            point,
                        );
                }
            }
        }
        let [rustle, creak] =
            powers.to_array().map(|power| if power > 0.0 { (1.0 / (1.0 + 1.0 / power)).sqrt() } else { 0.0 });
        WindSound { rustle, creak }
    }

    /// The intensities at `point` of one plant's rustle and creak.
    fn powers(&self, (shape, place): (&Shape, &GlobalTransform), traits: PlantTraits, burn: f32, point: Vec3) -> Vec2 {
        let (field, root, scale) = (&self.weather.field, place.translation(), place.scale().y.abs() * traits.age);
        let size = shape.rig.header().size * scale;
        if shape.is_rigid() || shape.model.is_some() || traits.flex == 0.0 || size == 0.0 {
            return Vec2::ZERO;
        }
        let force = field.present_force(root, STEM_HEIGHT * size, traits.wind_slot);
        let nearness = (3.0 * (1.0 - root.xz().distance(point.xz()) / EARSHOT)).clamp(0.0, 1.0);
        let spread =
            |height: f32| nearness / (point.distance_squared(root + Vec3::Y * (height * size)) + (0.25 * size).powi(2));
        let leaves = shape.anatomy().leaf_area * scale * scale * BARE_RUSTLE.lerp(1.0, shape.foliage(field, burn));
        let strain = (force / shape.toughness().safe_force(None, (0.0, 0.0))).min(1.0) * field.gustiness_share();
        let trunk = (shape.anatomy().stoutest * scale / LOUD_TRUNK).powi(2);
        Vec2::new(
            leaves * (force / GALE).powf(RUSTLE_POWER) * spread(STEM_HEIGHT),
            trunk * strain * strain * spread(0.3),
        )
    }
}
