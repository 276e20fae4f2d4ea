//! How a game loads, processes and uploads its assets.

use std::fs;
use std::time::Instant;

use bevy::asset::io::Writer;
use bevy::asset::processor::{AssetProcessor, Process, ProcessContext, ProcessError};
use bevy::asset::{AsyncWriteExt, RenderAssetUsages};
use bevy::image::ImageLoaderSettings;
use bevy::render::error_handler::{RenderErrorHandler, RenderErrorPolicy};
use bevy::render::render_asset::RenderAssetBytesPerFrame;
use bevy::render::renderer::RenderDevice;
use image::{GrayImage, Rgba, RgbaImage, imageops};

use super::*;

#[test]
fn the_wind_goes_on_while_other_images_use_up_the_bytes_of_each_frame() {
    let (_turn, mut pair) = Pair::new(|app| _ = app.insert_resource(RenderAssetBytesPerFrame::new(1 << 20)));
    (0..4).for_each(|_| pair.stage.warm_up());
    let size = wgpu::Extent3d { width: 512, height: 512, ..default() };
    let format = wgpu::TextureFormat::Rgba8Unorm;
    let image = Image::new_fill(size, wgpu::TextureDimension::D2, &[0; 4], format, RenderAssetUsages::RENDER_WORLD);
    let _loading: Vec<_> = (0..60).map(|_| pair.world().resource_mut::<Assets<Image>>().add(image.clone())).collect();
    pair.assert_both_sway("a limit on uploads");
    pair.assert_both_sway("the same, later");
}

#[test]
fn both_come_back_after_the_gpu_is_lost() {
    let (_turn, mut pair) = Pair::new(|_| {});
    pair.assert_both_sway("the first device");
    let before = pair.stage.picture();
    pair.world().insert_resource(RenderErrorHandler(|_, _, _| RenderErrorPolicy::Recover(default())));
    let lost = pair.world().resource_ref::<RenderDevice>();
    let made = lost.last_changed();
    lost.wgpu_device().destroy();
    _ = lost.poll(wgpu::PollType::wait_indefinitely());
    until(&mut pair.stage.app, "another device", |world| world.resource_ref::<RenderDevice>().last_changed() != made);
    let start = Instant::now();
    while differences(&settled(&mut pair.stage), &before) > 0 {
        assert!(start.elapsed().as_secs() < 120, "gave up waiting for the same picture");
    }
    pair.assert_both_sway("the second device");
}

#[test]
fn a_texture_that_the_game_loaded_first_looks_the_same() {
    let folder = tempfile::tempdir().unwrap();
    let stripes = RgbaImage::from_fn(16, 16, |_, row| Rgba(if row < 8 { [160, 0, 0, 255] } else { [0, 160, 0, 255] }));
    for name in ["shared", "ours"] {
        stripes.save(folder.path().join(format!("{name}.png"))).unwrap();
        let text = format!("bark.texture = \"{name}.png\"\nthick = 0.4\naxiom = FFFFFF");
        fs::write(folder.path().join(format!("{name}.lsys")), text).unwrap();
    }
    let (_turn, mut stage) = renderer(default(), Some(watching(folder.path())), |_| {});
    let assets = stage.app.world().resource::<AssetServer>().clone();
    let as_data = |settings: &mut ImageLoaderSettings| settings.is_srgb = false;
    let games: Handle<Image> = assets.load_builder().with_settings(as_data).load("shared.png");
    until(&mut stage.app, "the game's image", |_| assets.is_loaded(&games));
    let world = stage.app.insert_resource(GlobalAmbientLight { brightness: 2000.0, ..default() }).world_mut();
    world.spawn(camera(Vec3::Y * 3.0, Vec3::Z, 4.0));
    for (file, x) in [("shared.lsys", -1.0), ("ours.lsys", 1.0)] {
        world.spawn((Plant::new(assets.load(file)), Transform::from_xyz(x, 0.0, 0.0)));
    }
    let start = Instant::now();
    loop {
        let picture = settled(&mut stage);
        let [shared, ours] = [0, 64].map(|left| imageops::crop_imm(&picture, left, 0, 64, 128).to_image());
        if differences(&shared, &ours) < 20 && [is_red, is_green].iter().all(|&test| find(&shared, test).0 > 200) {
            break;
        }
        assert!(start.elapsed().as_secs() < 120, "{} pixels differ", differences(&shared, &ours));
    }
    let format = stage.app.world().resource::<Assets<Image>>().get(&games).unwrap().texture_descriptor.format;
    assert!(!format.is_srgb());
}

/// Stands for Bevy's own, which leaves something in a `.png` file that is no PNG.
#[derive(TypePath)]
struct Compressor;

impl Process for Compressor {
    type Settings = ();
    type OutputLoader = ();

    async fn process(&self, _: &mut ProcessContext<'_>, _: &(), writer: &mut Writer) -> Result<(), ProcessError> {
        writer.write_all(b"compressed").await.map_err(|error| ProcessError::AssetSaveError(error.into()))
    }
}

/// Where the trees of the forest in this file stand.
fn places(app: &mut App, file: &'static str) -> Vec<Vec3> {
    let forest = Forest::new(app.world().resource::<AssetServer>().load(file));
    app.world_mut().spawn(forest);
    until(app, "the forest", |world| {
        !world.resource::<Heard>().ready.is_empty() || !world.resource::<Heard>().failed.is_empty()
    });
    assert_eq!(app.world().resource::<Heard>().failed, [""; 0]);
    near(app.world_mut(), "trees", Vec3::ZERO, 20.0).iter().map(|tree| tree.transform.translation).collect()
}

fn write_hill(folder: &std::path::Path, [forest, plant, heights]: [&str; 3]) {
    let text = format!(
        "(ground: Image(image: {heights:?}, size: (40, 40), heights: (0, 9)), \
         layers: [(name: \"trees\", spacing: 3, species: [(plant: {plant:?})])])"
    );
    fs::write(folder.join(forest), text).unwrap();
    GrayImage::from_raw(2, 1, vec![0, 255]).unwrap().save(folder.join(heights.replace('\\', "/"))).unwrap();
}

#[test]
fn processed_assets_give_the_same_forest() {
    let (sources, processed) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
    write_hill(sources.path(), ["hill.forest.ron", "pole.txt", "hill.png"]);
    fs::write(sources.path().join("pole.txt"), "axiom = FF").unwrap();
    let expected = places(&mut server(Some(watching(sources.path()))), "hill.forest.ron");
    assert!(expected.iter().any(|place| place.y > 5.0));
    // The second is the game as it is shipped.
    for has_processor in [true, false] {
        let assets = AssetPlugin {
            mode: AssetMode::Processed,
            processed_file_path: processed.path().to_str().unwrap().into(),
            use_asset_processor_override: Some(has_processor),
            watch_for_changes_override: Some(false),
            ..watching(sources.path())
        };
        let mut app = server_with(Some(assets), |app| {
            if let Some(processor) = app.world().get_resource::<AssetProcessor>() {
                processor.register_processor(Compressor);
                processor.set_default_processor::<Compressor>("png");
            }
        });
        assert_eq!(places(&mut app, "hill.forest.ron"), expected);
    }
    assert_eq!(fs::read(processed.path().join("hill.png")).unwrap(), b"compressed");
}

#[test]
fn paths_may_have_backslashes_spaces_and_any_letters() {
    let folder = tempfile::tempdir().unwrap();
    let root = folder.path().join("моя игра");
    fs::create_dir_all(root.join("森 の 木/δέντρα")).unwrap();
    write_hill(&root, ["old hill.forest.ron", "森 の 木\\δέντρα\\a pole.lsys", "森 の 木\\é.png"]);
    fs::write(root.join("森 の 木/δέντρα/a pole.lsys"), "include \"..\\base ü.lsys\"").unwrap();
    fs::write(root.join("森 の 木/base ü.lsys"), "axiom = FF").unwrap();
    assert!(places(&mut server(Some(watching(&root))), "old hill.forest.ron").iter().any(|place| place.y > 5.0));

    let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_lsys"));
    let output =
        command.current_dir(&root).args(["export", "森 の 木/δέντρα/a pole.lsys", "-o", "ein Bäumchen.obj"]).output();
    assert!(output.unwrap().status.success() && root.join("ein Bäumchen.obj").exists());
}
