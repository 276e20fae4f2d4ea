//! Real files, saved in each way that editors save.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::Duration;

use bevy::prelude::*;
use bevy_lsystem::prelude::*;

use crate::common::*;

struct Desk {
    app: App,
    folder: PathBuf,
    plants: [Entity; 2],
    _cleanup: tempfile::TempDir,
}

fn stem(segments: usize) -> String {
    format!("axiom = {}\n", "F".repeat(segments))
}

impl Desk {
    fn new(files: &[(&str, &str)]) -> Self {
        let cleanup = tempfile::tempdir().unwrap();
        let folder = cleanup.path().canonicalize().unwrap();
        files.iter().for_each(|(name, text)| fs::write(folder.join(name), text).unwrap());
        let mut app = server(Some(watching(&folder)));
        let plant = Plant::new(app.world().resource::<AssetServer>().load("plant.lsys"));
        let plants = [1, 2].map(|seed| app.world_mut().spawn(plant.clone().with_seed(seed)).id());
        Self { app, folder, plants, _cleanup: cleanup }
    }

    /// Waits for both plants, and fails on any frame in which one has lost its mesh.
    fn expect(&mut self, wanted: usize) {
        let plants = self.plants;
        let was_shown = segments(self.app.world(), plants[0]).is_some();
        until(&mut self.app, &format!("{wanted} segments"), |world| {
            let is_shown = |plant| {
                world
                    .get::<Children>(plant)
                    .and_then(|parts| world.resource::<Assets<Mesh>>().get(world.get::<Mesh3d>(parts[0])?))
                    .is_some()
            };
            assert!(!was_shown || plants.into_iter().all(is_shown));
            plants
                .iter()
                .all(|&plant| segments(world, plant) == Some(wanted) && world.get::<PlantError>(plant).is_none())
        });
    }

    fn expect_error(&mut self, wanted: &str) {
        let plant = self.plants[0];
        until(&mut self.app, wanted, |world| {
            world.get::<PlantError>(plant).is_some_and(|error| error.to_string().contains(wanted))
        });
    }

    fn idle(&mut self, millis: u64) {
        for _ in 0..millis / 10 {
            std::thread::sleep(Duration::from_millis(10));
            step(&mut self.app, 0.0);
        }
    }
}

/// Saves the plant's own file with `save`, and then one that it includes.
fn survives(save: fn(&mut Desk, &Path, &str)) {
    for files in
        [&[("plant.lsys", "axiom = F")][..], &[("stem.lsys", "axiom = F"), ("plant.lsys", "include \"stem.lsys\"")]]
    {
        let mut desk = Desk::new(files);
        desk.expect(1);
        let path = desk.folder.join(files[0].0);
        save(&mut desk, &path, &stem(5));
        desk.expect(5);
    }
}

#[test]
fn saved_in_place() {
    survives(|_, path, text| fs::File::options().write(true).open(path).unwrap().write_all(text.as_bytes()).unwrap());
}

#[test]
fn truncated_and_then_written() {
    survives(|desk, path, text| {
        let mut file = fs::File::create(path).unwrap();
        desk.expect_error("no axiom");
        file.write_all(text.as_bytes()).unwrap();
    });
}

#[test]
fn written_and_renamed() {
    survives(|desk, path, text| {
        fs::write(path.with_extension("tmp"), text).unwrap();
        // Long enough for the watcher to see the rename by itself.
        desk.idle(700);
        fs::rename(path.with_extension("tmp"), path).unwrap();
    });
}

#[test]
fn deleted_and_recreated() {
    survives(|desk, path, text| {
        fs::remove_file(path).unwrap();
        desk.idle(1200);
        fs::write(path, text).unwrap();
    });
}

#[test]
fn saved_twice_in_quick_succession() {
    survives(|desk, path, text| {
        fs::write(path, stem(3)).unwrap();
        desk.idle(310);
        fs::write(path, text).unwrap();
        desk.expect(5);
        desk.idle(1000);
    });
}

#[test]
fn a_broken_save_keeps_the_plant_and_undoing_it_recovers() {
    let mut desk = Desk::new(&[("plant.lsys", &stem(2))]);
    desk.expect(2);
    fs::write(desk.folder.join("plant.lsys"), "axiom = F[").unwrap();
    desk.expect_error("plant.lsys:1:10: error");
    assert_eq!(segments(desk.app.world(), desk.plants[0]), Some(2));
    desk.app.world_mut().get_mut::<Plant>(desk.plants[0]).unwrap().seed = Some(9);
    until(&mut desk.app, "the new seed", |world| world.resource::<Heard>().ready.len() == 3);
    assert!(desk.app.world().get::<PlantError>(desk.plants[0]).is_some());
    fs::write(desk.folder.join("plant.lsys"), stem(2)).unwrap();
    desk.expect(2);
}

#[test]
fn an_include_that_was_missing_from_the_start_is_picked_up() {
    let mut desk = Desk::new(&[("plant.lsys", "include \"stem.lsys\"")]);
    desk.expect_error("cannot read `stem.lsys`");
    fs::write(desk.folder.join("stem.lsys"), stem(4)).unwrap();
    desk.expect(4);
}
