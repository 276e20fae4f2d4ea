//! A Bevy app that draws to an image, a frame at a time. The examples and tests use it too.

use std::sync::{Arc, Condvar, Mutex, MutexGuard};
use std::time::{Duration, Instant};

use bevy::app::{PluginGroupBuilder, PluginsState};
use bevy::camera::RenderTarget;
use bevy::diagnostic::FrameCount;
use bevy::prelude::*;
use bevy::render::pipelined_rendering::PipelinedRenderingPlugin;
use bevy::render::render_asset::RenderAssets;
use bevy::render::render_resource::{CachedPipelineState, PipelineCache, Texture};
use bevy::render::renderer::{RenderDevice, RenderQueue};
use bevy::render::settings::WgpuSettings;
use bevy::render::texture::GpuImage;
use bevy::render::{Extract, Render, RenderApp, RenderPlugin, RenderSystems};
use bevy::time::TimeUpdateStrategy;
use bevy::window::ExitCondition;
use bevy_lsystem::{Forests, Generated, Grown, LodSettings, LodViewer, Plant, PlantError, ProcGen};

#[allow(dead_code, reason = "only what opens a window asks")]
pub fn has_display() -> bool {
    let is_set = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    !cfg!(target_os = "linux") || ["DISPLAY", "WAYLAND_DISPLAY", "WAYLAND_SOCKET"].into_iter().any(is_set)
}

/// Says in plain words what Bevy would panic about.
pub fn find_adapter() -> Result<(), String> {
    let instance = wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle_from_env());
    bevy::tasks::block_on(instance.request_adapter(&default())).map(drop).map_err(|_| {
        "there is no graphics adapter, so nothing can be drawn. Install a driver for your GPU, or a software one \
         (on Debian: apt-get install mesa-vulkan-drivers libvulkan1)"
            .to_owned()
    })
}

pub fn plugins(settings: WgpuSettings) -> PluginGroupBuilder {
    DefaultPlugins
        .set(WindowPlugin { primary_window: None, exit_condition: ExitCondition::DontExit, ..default() })
        .set(RenderPlugin { render_creation: settings.into(), synchronous_pipeline_compilation: true, ..default() })
        .disable::<bevy::winit::WinitPlugin>()
        .disable::<PipelinedRenderingPlugin>()
}

/// What the render world had at the end of a frame. Under pipelined rendering, that world is on another thread.
#[derive(Default)]
struct Rendered {
    /// The main world's count of frames, as of the last that was extracted and the last that was finished.
    extracted: u32,
    finished: u32,
    target: Option<Texture>,
    waiting_pipelines: usize,
    is_compiling: bool,
}

type SharedRendered = Arc<(Mutex<Rendered>, Condvar)>;

fn report_frames(render_app: &mut SubApp, target: AssetId<Image>) -> SharedRendered {
    let shared = SharedRendered::default();
    let [on_start, on_end] = [shared.clone(), shared.clone()];
    let start = move |count: Extract<Res<FrameCount>>| on_start.0.lock().unwrap().extracted = count.0;
    let end = move |images: Res<RenderAssets<GpuImage>>, pipelines: Res<PipelineCache>| {
        let mut rendered = on_end.0.lock().unwrap();
        rendered.finished = rendered.extracted;
        rendered.target = images.get(target).map(|image| image.texture.clone());
        rendered.waiting_pipelines = pipelines.waiting_pipelines().count();
        rendered.is_compiling = pipelines.pipelines().any(|it| matches!(it.state, CachedPipelineState::Creating(_)));
        on_end.1.notify_all();
    };
    render_app.add_systems(ExtractSchedule, start).add_systems(Render, end.in_set(RenderSystems::Cleanup));
    shared
}

pub struct Offscreen {
    pub app: App,
    rendered: SharedRendered,
    /// Under WebGL2's limits, Bevy queues some whose shaders it never loads.
    stuck_pipelines: usize,
}

impl Offscreen {
    /// Takes an app with [`plugins`]. Its 3D cameras draw to the image.
    pub fn new(mut app: App, (width, height): (u32, u32)) -> Self {
        while app.plugins_state() == PluginsState::Adding {
            bevy::tasks::tick_global_task_pools_on_main_thread();
        }
        app.finish();
        let mut image = Image::new_target_texture(width, height, wgpu::TextureFormat::Rgba8UnormSrgb, None);
        image.texture_descriptor.usage |= wgpu::TextureUsages::COPY_SRC;
        let target = app.world_mut().resource_mut::<Assets<Image>>().add(image);
        let rendered = report_frames(app.sub_app_mut(RenderApp), target.id());
        app.cleanup();
        let image = RenderTarget::from(target);
        app.add_observer(move |camera: On<Add, Camera3d>, mut commands: Commands| {
            _ = commands.entity(camera.entity).insert((image.clone(), LodViewer))
        });
        Self { app, rendered, stuck_pipelines: 0 }
    }

    pub fn step(&mut self, seconds: f64) {
        self.app.insert_resource(TimeUpdateStrategy::ManualDuration(Duration::from_secs_f64(seconds)));
        self.app.update();
    }

    /// Lets no time pass, and draws nothing, until every plant, forest and script has grown or failed.
    pub fn wait_for_plants(&mut self) {
        type Unfinished = Or<((With<Plant>, Without<Grown>), (With<ProcGen>, Without<Generated>))>;
        let is_ready = |growing: Query<(), (Unfinished, Without<PlantError>)>, forests: Forests| {
            growing.is_empty() && forests.are_loaded()
        };
        self.step(0.0);
        self.set_cameras(false);
        let settings = *self.app.world().resource::<LodSettings>();
        self.app.world_mut().resource_mut::<LodSettings>().streaming_time = Duration::from_millis(100);
        loop {
            self.step(0.0);
            if self.app.world_mut().run_system_cached(is_ready).expect("the plugin is there") {
                break;
            }
            std::thread::sleep(Duration::from_millis(2));
        }
        self.app.insert_resource(settings);
        self.set_cameras(true);
    }

    fn set_cameras(&mut self, is_active: bool) {
        let world = self.app.world_mut();
        world.query::<&mut Camera>().iter_mut(world).for_each(|mut camera| camera.is_active = is_active);
    }

    /// Draws until every shader has loaded and compiled, with no time passing.
    pub fn warm_up(&mut self) {
        const MOST_FRAMES: u32 = 200;
        // One whose shader never loads is tried in the background again and again.
        const PATIENCE: Duration = Duration::from_secs(60);
        let (mut frame, start) = (0, Instant::now());
        while frame < MOST_FRAMES {
            self.step(0.0);
            let Rendered { waiting_pipelines, is_compiling, .. } = *self.rendered();
            // A shader that compiles in the background may lead to others once it is there.
            frame = if is_compiling && start.elapsed() < PATIENCE { 0 } else { frame + 1 };
            if frame > 2 && waiting_pipelines <= self.stuck_pipelines {
                break;
            } else if frame == MOST_FRAMES {
                self.stuck_pipelines = waiting_pipelines;
            }
        }
    }

    /// Waits for the render world's frame. One that has lost its GPU does not finish it.
    fn rendered(&self) -> MutexGuard<'_, Rendered> {
        let patience = Duration::from_secs(if self.app.get_sub_app(RenderApp).is_some() { 0 } else { 60 });
        let (rendered, changes) = &*self.rendered;
        changes.wait_timeout_while(rendered.lock().unwrap(), patience, |it| it.finished != it.extracted).unwrap().0
    }

    pub fn wait_for_gpu(&self) {
        drop(self.rendered());
        let device = self.app.world().resource::<RenderDevice>();
        device.poll(wgpu::PollType::wait_indefinitely()).expect("the GPU answers");
    }

    /// The last frame.
    pub fn picture(&self) -> image::RgbaImage {
        let texture = self.rendered().target.clone().expect("a frame has been drawn");
        image::RgbaImage::from_raw(texture.width(), texture.height(), self.read(&texture)).expect("the sizes agree")
    }

    /// The bytes of a texture, row by row.
    pub fn read(&self, texture: &wgpu::Texture) -> Vec<u8> {
        let (device, queue) = (self.app.world().resource::<RenderDevice>(), self.app.world().resource::<RenderQueue>());
        let row = texture.width() * texture.format().block_copy_size(None).expect("it has one aspect");
        let padded = row.next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT);
        let buffer = device.create_buffer(&wgpu::BufferDescriptor {
            label: None,
            size: u64::from(padded) * u64::from(texture.height()),
            usage: wgpu::BufferUsages::COPY_DST | wgpu::BufferUsages::MAP_READ,
            mapped_at_creation: false,
        });
        let layout = wgpu::TexelCopyBufferLayout { bytes_per_row: Some(padded), ..default() };
        let mut encoder = device.create_command_encoder(&default());
        encoder.copy_texture_to_buffer(
            texture.as_image_copy(),
            wgpu::TexelCopyBufferInfo { buffer: &buffer, layout },
            texture.size(),
        );
        queue.submit([encoder.finish()]);
        buffer.map_async(wgpu::MapMode::Read, .., drop);
        self.wait_for_gpu();
        buffer.get_mapped_range(..).chunks(padded as usize).flat_map(|bytes| &bytes[..row as usize]).copied().collect()
    }
}
