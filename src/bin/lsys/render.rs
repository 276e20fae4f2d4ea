//! `lsys render`.

use std::io::{Seek, Write};
use std::path::{Component, Path};

use bevy::camera::primitives::Aabb;
use bevy::core_pipeline::tonemapping::Tonemapping;
use bevy::light::CascadeShadowConfigBuilder;
use bevy::log::{Level, LogPlugin};
use bevy::prelude::*;
use bevy_lsystem::prelude::*;
use bevy_lsystem::procgen::{Inputs, Script};
use bevy_lsystem::{Grammar, PlantLimits, ProcGenScript};
use bevy_lsystem_core::host::editor::write_whole;
use image::codecs::gif::{GifEncoder, Repeat};
use image::{Delay, DynamicImage, Frame, ImageFormat, RgbaImage};

use crate::arguments::Render;
use crate::failure::Failure;
use crate::offscreen::{self, Offscreen};
use crate::options::is_script;
use crate::outdoors::{self, EYE_FIELD_OF_VIEW, EYE_HEIGHT};
use crate::progress::timed;
use crate::scripts;

const GIF_FRAMES: u32 = 60;
const GIF_FRAME_MILLIS: u32 = 70;

pub fn run(render: &Render) -> Result<(), Failure> {
    let is_gif = ImageFormat::from_path(&render.output).is_ok_and(|format| format == ImageFormat::Gif);
    if render.growth && !is_gif {
        return Err(Failure::Call("`--growth` needs a .gif; for one picture, use `--age`".to_owned()));
    }
    let output = std::path::absolute(&render.output)?;
    let subject = if is_script(&render.file) { script(render)? } else { Subject::Plant(grammar(render)?) };
    let folder = std::env::current_dir()?;
    offscreen::find_adapter().map_err(Failure::Other)?;
    let (frames, _) = timed("rendering", || draw(render, subject, &folder, is_gif));
    let frames = frames?;
    write_whole(&output, |out| encode(frames, &output, out).map_err(std::io::Error::other))
        .map_err(|error| Failure::Other(format!("cannot write {}: {error}", render.output.display())))
}

enum Subject {
    Plant(Grammar),
    Scene(Script, Inputs),
}

/// Textures are named like the file, and must be inside the asset root. So a file outside the working folder is read
/// from its own.
fn grammar(render: &Render) -> Result<Grammar, Failure> {
    let is_outside = render.file.components().any(|part| !matches!(part, Component::Normal(_) | Component::CurDir));
    match (is_outside && render.file.is_file(), render.file.parent(), render.file.file_name()) {
        (true, Some(folder), Some(name)) => {
            std::env::set_current_dir(folder)?;
            render.options.grammar_to_show(&Path::new(".").join(name))
        }
        _ => render.options.grammar_to_show(&render.file),
    }
}

/// Its plants may be in any folder, so the asset root is that of the file system.
fn script(render: &Render) -> Result<Subject, Failure> {
    let inputs = scripts::inputs(&scripts::open(&render.file, &render.options)?, &render.options);
    let path = render.file.canonicalize()?;
    let root = path.ancestors().last().unwrap_or(&path);
    std::env::set_current_dir(root)?;
    Ok(Subject::Scene(render.options.engine().open_script(path.strip_prefix(root).unwrap_or(&path))?, inputs))
}

/// The box round every plant and every solid.
fn bounds(
    plants: Query<(&Grown, &GlobalTransform)>,
    solids: Query<&Aabb, (With<Mesh3d>, Without<PlantPart>)>,
) -> Option<(Vec3, Vec3)> {
    let plants = plants.iter().filter_map(|(grown, place)| {
        let (min, max) = grown.skeleton().bounds()?;
        // A stump is all girth and roots, which the skeleton's box leaves out.
        let stoutest = grown.skeleton().segments().iter().map(|segment| segment.radius).fold(0.0, f32::max);
        let girth = Vec3::new(3.0, 0.0, 3.0) * stoutest * f32::from(8.0 * stoutest > (max - min).max_element());
        let (min, max) = (min - girth, max + girth);
        let (middle, half) = (
            place.transform_point(min.midpoint(max)),
            Vec3::from(place.affine().matrix3.abs() * Vec3A::from(max - min) * 0.5),
        );
        Some((middle - half, middle + half))
    });
    let solids = solids.iter().map(|solids| (solids.min().into(), solids.max().into()));
    plants.chain(solids).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
}

fn draw(render: &Render, subject: Subject, folder: &Path, is_gif: bool) -> Result<Vec<RgbaImage>, Failure> {
    let assets = AssetPlugin {
        file_path: folder.to_string_lossy().into(),
        watch_for_changes_override: Some(false),
        ..default()
    };
    let log = LogPlugin { level: Level::ERROR, filter: "bevy_lsystem=off".to_owned(), ..default() };
    let mut app = App::new();
    app.add_plugins((offscreen::plugins(default()).set(assets).set(log), LSystemPlugin))
        .insert_resource(GlobalAmbientLight { brightness: 900.0, ..default() })
        .insert_resource(PlantLimits(render.options.limits()))
        .insert_resource(Wind::new(render.wind.unwrap_or(if is_gif { 8.0 } else { 0.0 }) as f32))
        .insert_resource(Season::new(render.season as f32));
    let mut stage = Offscreen::new(app, render.size);
    let world = stage.app.world_mut();
    let seconds = (GIF_FRAMES * GIF_FRAME_MILLIS) as f32 / 1000.0;
    let growth = if render.growth { Growth::over(0.8 * seconds) } else { Growth::held_at(render.age as f32) };
    world.add_observer(move |plant: On<Add, Plant>, mut commands: Commands| {
        _ = commands.entity(plant.entity).insert(growth)
    });
    let (background, is_scene) = match subject {
        Subject::Plant(grammar) => {
            let background = grammar.background();
            let lsystem = world.resource_mut::<Assets<LSystem>>().add(grammar);
            world.spawn(Plant::new(lsystem));
            (background, false)
        }
        Subject::Scene(script, inputs) => {
            let mut scene = ProcGen::new(world.resource_mut::<Assets<ProcGenScript>>().add(script));
            scene.inputs = inputs;
            world.spawn(scene);
            ([0.9; 3], true)
        }
    };
    world.insert_resource(ClearColor(Color::srgb_from_array(background)));
    stage.wait_for_plants();
    stage.step(0.0);

    let world = stage.app.world_mut();
    if let Some(error) = world.query::<&PlantError>().iter(world).next() {
        return Err(Failure::Placed(error.to_string()));
    }
    let (min, max) = match world.run_system_cached(bounds).ok().flatten() {
        None if is_scene => {
            return Err(Failure::Other(
                "the script makes no `Plant`, `Box` or `Tube`; `lsys export` draws flat figures".to_owned(),
            ));
        }
        bounds => bounds.unwrap_or((Vec3::ZERO, Vec3::ONE)),
    };
    let distance = frame(world, render, is_scene, min, max);
    if !render.plain && !is_scene && (render.eye.is_some() || outdoors::suits((min, max), background)) {
        let (ground, sky) = world.resource_scope(|world, mut meshes: Mut<Assets<Mesh>>| {
            outdoors::parts(&mut meshes, &mut world.resource_mut())
        });
        let place = Transform::from_scale(outdoors::scale((min, max), distance));
        world.spawn((place, Visibility::default(), children![ground, sky]));
    }
    stage.warm_up();
    let mut frames = vec![stage.picture()];
    for _ in 1..if is_gif { GIF_FRAMES } else { 1 } {
        stage.step(f64::from(GIF_FRAME_MILLIS) / 1000.0);
        frames.push(stage.picture());
    }
    Ok(frames)
}

/// Sets a camera and a sun up round the box from `min` to `max`. A flat drawing is seen head on. Gives how far away the
/// camera is.
fn frame(world: &mut World, render: &Render, is_scene: bool, min: Vec3, max: Vec3) -> f32 {
    const FIELD_OF_VIEW: f32 = 0.45;
    let size = (max - min).max(Vec3::splat(1e-6));
    let is_flat = size.z < 1e-3 * size.max_element();
    let aspect = render.size.0 as f32 / render.size.1 as f32;
    let back = if is_flat {
        Vec3::Z
    } else {
        Vec3::new(
            0.0,
            if is_scene {
                0.7
            } else if render.plain {
                0.2
            } else {
                0.06
            },
            1.0,
        )
        .normalize()
    };
    let fitted = 1.1
        * (size.y * back.z + if is_scene { 1.0 } else { 0.5 } * size.z * back.y).max(size.x / aspect).max(0.2 * size.z)
        / (2.0 * (0.5 * FIELD_OF_VIEW).tan());
    let (zoom, height) =
        ((render.zoom as f32).clamp(0.01, 1000.0), render.focus.map(|share| min.y + size.y * share as f32));
    let (eye, focus, fov) = match render.eye.map(|metres| (metres as f32).max(0.01)) {
        Some(metres) => {
            let height = height.unwrap_or((EYE_HEIGHT + 0.3 * metres).min(min.y + 0.5 * size.y));
            (Vec3::new(0.0, EYE_HEIGHT, metres), height * Vec3::Y, (EYE_FIELD_OF_VIEW / zoom).min(2.5))
        }
        None => {
            let focus = min.midpoint(max).with_y(height.unwrap_or(min.y + 0.5 * size.y));
            (focus + back * (fitted / zoom + if is_scene { 0.4 } else { 0.25 } * size.z), focus, FIELD_OF_VIEW)
        }
    };
    let distance = eye.distance(focus);
    world.spawn((
        Camera3d::default(),
        // Without it, the edges of leaves would be too faint on a clear background.
        bevy::core_pipeline::prepass::DepthPrepass,
        Tonemapping::None,
        Projection::Perspective(PerspectiveProjection {
            fov,
            near: 0.01 * distance,
            far: 100.0 * distance,
            ..default()
        }),
        Transform::from_translation(eye).looking_at(focus, Vec3::Y),
    ));
    let shadows = CascadeShadowConfigBuilder {
        num_cascades: 1,
        minimum_distance: (distance - size.length()).max(0.01 * distance),
        maximum_distance: distance + size.length(),
        ..default()
    };
    let sun = DirectionalLight {
        illuminance: 5000.0,
        shadow_maps_enabled: !is_flat,
        shadow_depth_bias: 0.002 * size.length(),
        ..default()
    };
    world.spawn((sun, shadows.build(), Transform::from_xyz(-0.5, 0.8, 0.6).looking_at(Vec3::ZERO, Vec3::Y)));
    distance
}

fn encode(mut frames: Vec<RgbaImage>, path: &Path, out: &mut (impl Write + Seek)) -> image::ImageResult<()> {
    match ImageFormat::from_path(path)? {
        ImageFormat::Gif => {
            let mut encoder = GifEncoder::new_with_speed(out, 10);
            encoder.set_repeat(Repeat::Infinite)?;
            let delay = Delay::from_numer_denom_ms(GIF_FRAME_MILLIS, 1);
            encoder.encode_frames(frames.into_iter().map(|frame| Frame::from_parts(frame, 0, 0, delay)))
        }
        format => DynamicImage::from(frames.swap_remove(0)).into_rgb8().write_to(out, format),
    }
}
