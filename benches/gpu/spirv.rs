//! Makes the SPIR-V of a pipeline's stages as Bevy and wgpu do.

use bevy::prelude::*;
use bevy::render::render_resource::FragmentState;
use bevy::render::renderer::{RenderAdapter, RenderDevice};
use bevy::shader::{ShaderCache, ShaderCacheSource, ShaderDefVal};
use wgpu::naga::back::spv;
use wgpu::naga::{self, ShaderStage};

pub struct Shaders(ShaderCache<naga::Module, ()>);

pub struct Stage {
    pub words: Vec<u32>,
    pub entry_point: String,
    /// Whether it can drop a fragment or some of its samples.
    pub discards: bool,
}

impl Shaders {
    pub fn of(app: &App) -> Self {
        let (device, adapter) = (app.world().resource::<RenderDevice>(), app.world().resource::<RenderAdapter>());
        let mut cache =
            ShaderCache::new((), device.features(), adapter.get_downlevel_capabilities().flags, |(), source, _| {
                let ShaderCacheSource::Naga(module) = source else { panic!("Bevy composes shaders with naga") };
                Ok(module)
            });
        let bindings = device.limits().max_storage_buffers_per_shader_stage;
        for (id, shader) in app.world().resource::<Assets<Shader>>().iter() {
            let mut shader = shader.clone();
            shader.shader_defs.push(ShaderDefVal::UInt("AVAILABLE_STORAGE_BUFFER_BINDINGS".into(), bindings));
            cache.set_shader(id, shader);
        }
        Self(cache)
    }

    pub fn fragment(&mut self, state: &FragmentState) -> Stage {
        self.stage(ShaderStage::Fragment, &state.shader, &state.shader_defs, state.entry_point.as_deref())
    }

    pub fn stage(
        &mut self,
        stage: ShaderStage,
        shader: &Handle<Shader>,
        defs: &[ShaderDefVal],
        entry_point: Option<&str>,
    ) -> Stage {
        let mut module = (*self.0.get(0, shader.id(), defs).expect("Bevy has compiled it")).clone();
        module.entry_points.retain(|entry| entry.stage == stage && entry_point.is_none_or(|name| name == entry.name));
        naga::compact::compact(&mut module, naga::compact::KeepUnused::No);
        let mut validator =
            naga::valid::Validator::new(naga::valid::ValidationFlags::all(), naga::valid::Capabilities::all());
        let info = validator.validate(&module).expect("Bevy has compiled it");
        // Bevy turns wgpu's checks off.
        let flags = spv::WriterFlags::FORCE_POINT_SIZE;
        let options = spv::Options { lang_version: (1, 5), flags, force_loop_bounding: false, ..default() };
        let words = spv::write_vec(&module, &info, &options, None).expect("wgpu has compiled it");
        Stage { discards: discards(&words), words, entry_point: module.entry_points[0].name.clone() }
    }
}

fn discards(words: &[u32]) -> bool {
    const HEADER_WORDS: usize = 5;
    const KILL: u32 = 252;
    const DECORATE: u32 = 71;
    const BUILT_IN: u32 = 11;
    const SAMPLE_MASK: u32 = 20;
    let mut rest = &words[HEADER_WORDS..];
    while let Some(length) = rest.first().map(|first| (first >> 16) as usize) {
        if matches!((rest[0] & 0xffff, &rest[1..length]), (KILL, _) | (DECORATE, [_, BUILT_IN, SAMPLE_MASK])) {
            return true;
        }
        rest = &rest[length..];
    }
    false
}
