//! Compiles pipelines with Mesa's driver for the Steam Deck, which needs no such GPU, and reads what it made.
#![allow(unsafe_code, reason = "wgpu cannot open a GPU that is not there, and every call of Vulkan's is unsafe")]

use std::ffi::CString;

use ash::khr::pipeline_executable_properties as executables;
use ash::vk;
use bevy::prelude::default;
use bevy::render::render_resource::*;
use wgpu::hal::vulkan::conv;
use wgpu::naga::ShaderStage;

use crate::spirv::{Shaders, Stage};

#[derive(Clone, Copy, Default)]
pub struct Compiled {
    pub instructions: u64,
    pub registers: u64,
}

#[derive(Default)]
pub struct CompiledPipeline {
    pub vertex: Compiled,
    /// Or its compute stage.
    pub fragment: Compiled,
}

/// What it creates lasts until the process ends.
pub struct Deck {
    device: ash::Device,
    executables: executables::Device,
    _library: ash::Entry,
}

const FLAGS: vk::PipelineCreateFlags = vk::PipelineCreateFlags::CAPTURE_STATISTICS_KHR;

impl Deck {
    pub fn open() -> Self {
        // SAFETY: each call gets structures that outlive it, and handles that the one before has given.
        unsafe {
            let library = ash::Entry::load().expect("Vulkan is installed");
            let application = vk::ApplicationInfo::default().api_version(vk::API_VERSION_1_3);
            let instance = vk::InstanceCreateInfo::default().application_info(&application);
            let instance = library.create_instance(&instance, None).expect("Vulkan starts");
            let is_deck = |&gpu: &vk::PhysicalDevice| {
                let properties = instance.get_physical_device_properties(gpu);
                properties.device_name_as_c_str().is_ok_and(|name| name.to_string_lossy().contains("VANGOGH"))
            };
            let gpu = instance.enumerate_physical_devices().expect("Vulkan starts").into_iter().find(is_deck);
            let gpu = gpu.expect("Mesa's AMD driver is there, with RADV_FORCE_FAMILY=vangogh");
            let (queues, extensions) =
                ([vk::DeviceQueueCreateInfo::default().queue_priorities(&[1.0])], [executables::NAME.as_ptr()]);
            let features = vk::PhysicalDeviceFeatures::default().robust_buffer_access(true);
            let mut statistics =
                vk::PhysicalDevicePipelineExecutablePropertiesFeaturesKHR::default().pipeline_executable_info(true);
            let mut rendering = vk::PhysicalDeviceDynamicRenderingFeatures::default().dynamic_rendering(true);
            let device = vk::DeviceCreateInfo::default()
                .queue_create_infos(&queues)
                .enabled_extension_names(&extensions)
                .enabled_features(&features)
                .push_next(&mut statistics)
                .push_next(&mut rendering);
            let device = instance.create_device(gpu, &device, None).expect("the driver compiles with no GPU");
            Self { executables: executables::Device::new(&instance, &device), device, _library: library }
        }
    }

    pub fn compile(&mut self, pipeline: &PipelineDescriptor, shaders: &mut Shaders) -> CompiledPipeline {
        let pipeline = match pipeline {
            PipelineDescriptor::RenderPipelineDescriptor(render) => self.render_pipeline(render, shaders),
            PipelineDescriptor::ComputePipelineDescriptor(compute) => self.compute_pipeline(compute, shaders),
        };
        let mut compiled = CompiledPipeline::default();
        // SAFETY: the pipeline was created with the flag for statistics, and the two that are read are whole numbers.
        unsafe {
            let parts =
                self.executables.get_pipeline_executable_properties(&vk::PipelineInfoKHR::default().pipeline(pipeline));
            for (part, index) in parts.expect("it has stages").iter().zip(0..) {
                let info = vk::PipelineExecutableInfoKHR::default().pipeline(pipeline).executable_index(index);
                let statistics = self.executables.get_pipeline_executable_statistics(&info).expect("they were kept");
                let [instructions, registers] = [c"Instructions", c"VGPRs"].map(|name| {
                    statistics.iter().find(|it| it.name_as_c_str() == Ok(name)).expect("the driver tells it").value.u64
                });
                let is_vertex = part.stages.contains(vk::ShaderStageFlags::VERTEX);
                *if is_vertex { &mut compiled.vertex } else { &mut compiled.fragment } =
                    Compiled { instructions, registers };
            }
        }
        compiled
    }

    fn layout(&self, groups: &[BindGroupLayoutDescriptor]) -> vk::PipelineLayout {
        let binding = |entry: &BindGroupLayoutEntry| {
            vk::DescriptorSetLayoutBinding::default()
                .binding(entry.binding)
                .descriptor_type(conv::map_binding_type(entry.ty))
                .descriptor_count(entry.count.map_or(1, u32::from))
                .stage_flags(conv::map_shader_stage(entry.visibility))
        };
        // SAFETY: the structures outlive the calls.
        unsafe {
            let set = |group: &BindGroupLayoutDescriptor| {
                let bindings: Vec<_> = group.entries.iter().map(binding).collect();
                let info = vk::DescriptorSetLayoutCreateInfo::default().bindings(&bindings);
                self.device.create_descriptor_set_layout(&info, None).expect("wgpu has made the like")
            };
            let sets: Vec<_> = groups.iter().map(set).collect();
            let info = vk::PipelineLayoutCreateInfo::default().set_layouts(&sets);
            self.device.create_pipeline_layout(&info, None).expect("wgpu has made the like")
        }
    }

    fn stage(&self, stage: Stage, kind: vk::ShaderStageFlags) -> vk::PipelineShaderStageCreateInfo<'static> {
        let info = vk::ShaderModuleCreateInfo::default().code(&stage.words);
        // SAFETY: naga has written the words.
        let module = unsafe { self.device.create_shader_module(&info, None) }.expect("it is SPIR-V");
        let name = Box::leak(CString::new(stage.entry_point).expect("it is a name").into_boxed_c_str());
        vk::PipelineShaderStageCreateInfo::default().stage(kind).module(module).name(name)
    }

    fn compute_pipeline(&self, pipeline: &ComputePipelineDescriptor, shaders: &mut Shaders) -> vk::Pipeline {
        let stage = shaders.stage(
            ShaderStage::Compute,
            &pipeline.shader,
            &pipeline.shader_defs,
            pipeline.entry_point.as_deref(),
        );
        let info = vk::ComputePipelineCreateInfo::default()
            .flags(FLAGS)
            .stage(self.stage(stage, vk::ShaderStageFlags::COMPUTE))
            .layout(self.layout(&pipeline.layout));
        // SAFETY: it is a pipeline that wgpu has accepted.
        unsafe { self.device.create_compute_pipelines(default(), &[info], None) }.expect("the driver compiles it")[0]
    }

    fn render_pipeline(&self, pipeline: &RenderPipelineDescriptor, shaders: &mut Shaders) -> vk::Pipeline {
        let VertexState { shader, shader_defs, entry_point, buffers } = &pipeline.vertex;
        let vertex = shaders.stage(ShaderStage::Vertex, shader, shader_defs, entry_point.as_deref());
        let mut stages = vec![self.stage(vertex, vk::ShaderStageFlags::VERTEX)];
        stages.extend(
            pipeline.fragment.iter().map(|it| self.stage(shaders.fragment(it), vk::ShaderStageFlags::FRAGMENT)),
        );

        let (mut bindings, mut attributes) = (Vec::new(), Vec::new());
        for (buffer, binding) in buffers.iter().zip(0..) {
            let input_rate = match buffer.step_mode {
                VertexStepMode::Vertex => vk::VertexInputRate::VERTEX,
                VertexStepMode::Instance => vk::VertexInputRate::INSTANCE,
            };
            bindings.push(vk::VertexInputBindingDescription {
                binding,
                stride: buffer.array_stride as u32,
                input_rate,
            });
            attributes.extend(buffer.attributes.iter().map(|attribute| vk::VertexInputAttributeDescription {
                location: attribute.shader_location,
                binding,
                format: conv::map_vertex_format(attribute.format),
                offset: attribute.offset as u32,
            }));
        }
        let input = vk::PipelineVertexInputStateCreateInfo::default()
            .vertex_binding_descriptions(&bindings)
            .vertex_attribute_descriptions(&attributes);
        let assembly = vk::PipelineInputAssemblyStateCreateInfo::default()
            .topology(conv::map_topology(pipeline.primitive.topology));
        let viewport = vk::PipelineViewportStateCreateInfo::default().viewport_count(1).scissor_count(1);
        let dynamic = vk::PipelineDynamicStateCreateInfo::default()
            .dynamic_states(&[vk::DynamicState::VIEWPORT, vk::DynamicState::SCISSOR]);
        let raster = vk::PipelineRasterizationStateCreateInfo::default()
            .cull_mode(pipeline.primitive.cull_mode.map(conv::map_cull_face).unwrap_or_default())
            .line_width(1.0);
        let samples = vk::PipelineMultisampleStateCreateInfo::default()
            .rasterization_samples(vk::SampleCountFlags::from_raw(pipeline.multisample.count))
            .alpha_to_coverage_enable(pipeline.multisample.alpha_to_coverage_enabled);
        let depth = vk::PipelineDepthStencilStateCreateInfo::default()
            .depth_test_enable(pipeline.depth_stencil.is_some())
            .depth_write_enable(pipeline.depth_stencil.as_ref().is_some_and(|it| it.depth_write_enabled == Some(true)))
            .depth_compare_op(vk::CompareOp::GREATER_OR_EQUAL);
        let targets = || pipeline.fragment.iter().flat_map(|fragment| &fragment.targets).flatten();
        let written = vk::PipelineColorBlendAttachmentState::default().color_write_mask(vk::ColorComponentFlags::RGBA);
        let blends = vec![written; targets().count()];
        let blend = vk::PipelineColorBlendStateCreateInfo::default().attachments(&blends);
        let formats: Vec<_> = targets().map(|target| color_format(target.format)).collect();
        let mut rendering = vk::PipelineRenderingCreateInfo::default()
            .color_attachment_formats(&formats)
            .depth_attachment_format(pipeline.depth_stencil.as_ref().map_or(default(), |_| vk::Format::D32_SFLOAT));
        let info = vk::GraphicsPipelineCreateInfo::default()
            .flags(FLAGS)
            .stages(&stages)
            .vertex_input_state(&input)
            .input_assembly_state(&assembly)
            .viewport_state(&viewport)
            .dynamic_state(&dynamic)
            .rasterization_state(&raster)
            .multisample_state(&samples)
            .depth_stencil_state(&depth)
            .color_blend_state(&blend)
            .layout(self.layout(&pipeline.layout))
            .push_next(&mut rendering);
        // SAFETY: it is a pipeline that wgpu has accepted, and the structures outlive the call.
        unsafe { self.device.create_graphics_pipelines(default(), &[info], None) }.expect("the driver compiles it")[0]
    }
}

fn color_format(format: TextureFormat) -> vk::Format {
    match format {
        TextureFormat::Rgba8UnormSrgb => vk::Format::R8G8B8A8_SRGB,
        TextureFormat::Rgba32Uint => vk::Format::R32G32B32A32_UINT,
        TextureFormat::Rg32Uint => vk::Format::R32G32_UINT,
        _ => panic!("no view is drawn to {format:?}"),
    }
}
