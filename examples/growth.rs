//! Oaks held at four ages, and one that grows through a year, again and again.

mod common;

use bevy::prelude::*;
use bevy_lsystem::prelude::*;

const GROWING: f32 = 8.0;

fn main() -> AppExit {
    common::run("growth", |app| _ = app.add_systems(Startup, setup).add_systems(Update, turn_the_year))
}

fn setup(mut stage: common::stage::Stage) {
    stage.set(Vec3::new(0.0, 4.0, 34.0), Vec3::new(0.0, 6.0, 0.0), 60.0);
    // All five share one mesh.
    let oak = Plant::new(stage.assets.load(Species::Oak));
    for (age, across) in [(0.15, -21.0), (0.3, -16.0), (0.5, -8.0), (1.0, 4.0)] {
        stage.commands.spawn((oak.clone(), Growth::held_at(age), Transform::from_xyz(across, 0.0, 0.0)));
    }
    stage.commands.spawn((oak, Growth::over(GROWING), Transform::from_xyz(17.0, 0.0, 0.0)));
}

fn turn_the_year(mut plants: Query<&mut Growth>, mut season: ResMut<Season>, time: Res<Time>) {
    for mut growth in plants.iter_mut().filter(|growth| growth.rate > 0.0 && growth.age == 1.0) {
        season.autumn += time.delta_secs() / GROWING;
        if season.autumn > 1.2 {
            (*season, *growth) = (Season::SUMMER, Growth::over(GROWING));
        }
    }
}
