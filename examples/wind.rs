//! The three laws side by side, a lantern on a limb, a meadow, a pusher to move with the arrow keys, and every control.

mod common;

use bevy::prelude::*;
use bevy_egui::{EguiContexts, EguiPrimaryContextPass, egui};
use bevy_lsystem::prelude::*;
use bevy_lsystem::{Grammar, ShowRig, ShowWind};

#[derive(Component)]
struct Tree;

#[derive(Component)]
struct Field;

/// From left to right.
const LAWS: [&str; 3] = ["classic", "scaled", "beam"];

fn main() -> AppExit {
    common::run("wind", |app| {
        app.insert_resource(Wind::new(8.0))
            .add_systems(Startup, setup)
            .add_systems(Update, steer)
            .add_systems(EguiPrimaryContextPass, panel);
    })
}

fn setup(mut stage: common::stage::Stage, mut lsystems: ResMut<Assets<LSystem>>) -> Result {
    stage.set(Vec3::new(0.0, 3.5, 15.0), Vec3::new(0.0, 3.4, 0.0), 35.0);
    let glow = stage.materials.add(StandardMaterial { emissive: LinearRgba::rgb(9.0, 4.0, 0.6), ..default() });
    let lantern = (
        Mesh3d(stage.meshes.add(Capsule3d::new(0.1, 0.14))),
        MeshMaterial3d(glow),
        Transform::from_xyz(0.0, -0.18, 0.0),
    );
    // The birch, with one more limb that ends in a socket.
    let limb = "axiom = F(1.1) F(1) F(0.5) [-(72) F(0.8) F(0.8) F(0.7) @socket(1) B(1)] F(0.4) T(0)";
    for (law, x) in LAWS.into_iter().zip([-7.5, 0.0, 7.5]) {
        let birch = lsystems.add(Grammar::parse(&format!("{}{limb}\nwind.law = {law}", Species::Birch.text()))?);
        stage.commands.spawn((
            Tree,
            Plant::new(birch).with_constant("height", 9.0),
            PlantWind::default(),
            Transform::from_xyz(x, 0.0, -3.0),
            children![(AtSocket(1), Visibility::default(), children![lantern.clone()])],
        ));
    }

    for index in 0..1500_u16 {
        let spread = |step: f32| (f32::from(index) * step).fract() - 0.5;
        let place = Transform::from_xyz(18.0 * spread(0.754_877), 0.0, 3.0 + 10.0 * spread(0.569_840));
        let grass = Plant::new(stage.assets.load(Species::Grass)).with_seed((index % 4).into());
        stage.commands.spawn((
            grass.with_constant("length", 0.75).with_constant("blades", 30.0).with_constant("spread", 0.2),
            place,
        ));
    }

    let ball =
        (Mesh3d(stage.meshes.add(Sphere::new(0.4))), MeshMaterial3d(stage.materials.add(Color::srgb(0.8, 0.2, 0.15))));
    stage.commands.spawn((Pusher::new(1.5), ball, Transform::from_xyz(2.0, 0.4, 6.0)));
    stage
        .commands
        .spawn((WindZone::replacing(ZoneShape::Sphere(3.0), Vec3::ZERO), Transform::from_xyz(-5.0, 0.0, 4.0)));
    stage.commands.spawn((Field, Transform::from_xyz(0.0, 1.2, 2.0)));
    Ok(())
}

fn steer(keys: Res<ButtonInput<KeyCode>>, time: Res<Time>, mut pusher: Single<&mut Transform, With<Pusher>>) {
    let axis = |less, more| f32::from(keys.pressed(more)) - f32::from(keys.pressed(less));
    let way = Vec3::new(axis(KeyCode::ArrowLeft, KeyCode::ArrowRight), 0.0, axis(KeyCode::ArrowUp, KeyCode::ArrowDown));
    pusher.translation += way * (4.0 * time.delta_secs());
}

fn panel(
    mut contexts: EguiContexts,
    (mut wind, mut season, mut time): (ResMut<Wind>, ResMut<Season>, ResMut<Time<Virtual>>),
    mut trees: Query<(Entity, &Transform, &mut PlantWind, Has<ShowRig>), With<Tree>>,
    field: Single<(Entity, Has<ShowWind>), With<Field>>,
    (mut pusher, mut zone): (Single<&mut Pusher>, Single<&mut WindZone>),
    (mut gusts, mut strikes, sounds): (MessageWriter<Gust>, MessageWriter<PlantStrike>, WindSounds),
    mut commands: Commands,
) -> Result {
    let rightmost = trees.iter().max_by(|a, b| a.1.translation.x.total_cmp(&b.1.translation.x));
    let (beam, &place, &(mut tree_wind), mut shows_rig) = rightmost.ok_or("there are no trees")?;
    let (field, mut shows_wind) = *field;
    egui::Window::new("Wind").resizable(false).show(contexts.ctx_mut()?, |ui| {
        common::weather_controls(ui, &mut wind, &mut season);
        let mut paused = time.is_paused();
        ui.horizontal(|ui| {
            if ui.button("Gust").clicked() {
                gusts.write(Gust::new(wind.direction * -10.0, 14.0));
            }
            if ui.checkbox(&mut paused, "pause").changed() {
                if paused { time.pause() } else { time.unpause() }
            }
            if ui.checkbox(&mut shows_rig, "rig").changed() {
                for (tree, ..) in &trees {
                    commands.entity(tree).remove::<ShowRig>().insert_if(ShowRig, || shows_rig);
                }
            }
            if ui.checkbox(&mut shows_wind, "field").changed() {
                commands.entity(field).remove::<ShowWind>().insert_if(ShowWind::new(18.0), || shows_wind);
            }
        });

        let sound = sounds.at(Vec3::new(0.0, 1.7, 0.0));
        ui.add(egui::ProgressBar::new(sound.rustle).text("rustle"));
        ui.add(egui::ProgressBar::new(sound.creak).text("creak"));

        ui.heading(format!("Trees: {}", LAWS.join(", ")));
        if ui.button("Strike the last").clicked() {
            strikes.write(PlantStrike::new(beam, place.translation + Vec3::Y * 2.0, Vec3::NEG_X * 400.0));
        }
        ui.add(egui::Slider::new(&mut tree_wind.flex, 0.0..=4.0).text("flex"));
        ui.horizontal(|ui| {
            ui.radio_value(&mut tree_wind.velocity, None, "outdoors");
            ui.radio_value(&mut tree_wind.velocity, Some(Vec3::ZERO), "indoors");
            ui.radio_value(&mut tree_wind.velocity, Some(Vec3::NEG_X * 14.0), "own wind");
        });

        ui.heading("Pusher (arrow keys)");
        ui.add(egui::Slider::new(&mut pusher.radius, 0.2..=6.0).text("radius"));
        ui.add(egui::Slider::new(&mut pusher.speed, 0.0..=60.0).text("strength"));

        ui.heading("Zone");
        ui.add(egui::Slider::new(&mut zone.velocity.z, -25.0..=25.0).text("crosswind"));
        ui.add(egui::Slider::new(&mut zone.softness, 0.0..=1.0).text("softness"));
        ui.horizontal(|ui| {
            ui.checkbox(&mut zone.replaces, "replaces the wind");
            ui.radio_value(&mut zone.shape, ZoneShape::Sphere(3.0), "sphere");
            ui.radio_value(&mut zone.shape, ZoneShape::Cuboid(Vec3::splat(6.0)), "box");
        });
    });
    trees.iter_mut().for_each(|(_, _, mut own, _)| _ = own.set_if_neq(tree_wind));
    Ok(())
}
