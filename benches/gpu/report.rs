//! Turns counts and instructions into the model's time, and prints it.
//!
//! A line that is not indented is a name with its unit and a figure, which `scripts/bench-gpu` compares between commits.

use std::collections::BTreeMap;

use bevy::render::render_resource::{PipelineDescriptor, RenderPipelineDescriptor, VertexStepMode};

use crate::count::Work;
use crate::deck::CompiledPipeline;

/// Branches skip some of a shader.
const SHARE_THAT_RUNS: f64 = 0.75;
const INSTRUCTIONS_A_MILLISECOND: f64 = 0.57e9;

fn milliseconds(instructions: u64) -> f64 {
    instructions as f64 * SHARE_THAT_RUNS / INSTRUCTIONS_A_MILLISECOND
}

/// What a mesh's pipeline draws, or `None` if that is no vegetation.
fn subject(pipeline: &RenderPipelineDescriptor) -> Option<String> {
    let has = |def: &str| pipeline.vertex.shader_defs.contains(&def.into());
    let file = pipeline.vertex.shader.path().map(ToString::to_string).filter(|path| path.contains("bevy_lsystem"))?;
    let kind = match () {
        () if file.contains("grass") => "grass",
        () if has("PLANT_IMPOSTOR") => "impostors",
        () if pipeline.primitive.cull_mode.is_none() => "foliage",
        () => "wood",
    };
    Some(format!("{kind}{}", if has("PLANT_FADES") && kind == "wood" { ", fading" } else { "" }))
}

/// Those of its vertices, and of every sample that it tests and writes, with no cache and no compression.
fn bytes_moved(pipeline: &RenderPipelineDescriptor, work: &Work) -> u64 {
    let buffers = pipeline.vertex.buffers.iter().filter(|buffer| buffer.step_mode == VertexStepMode::Vertex);
    let targets = pipeline.fragment.iter().flat_map(|fragment| &fragment.targets).flatten();
    let formats = targets.map(|target| target.format).chain(pipeline.depth_stencil.as_ref().map(|depth| depth.format));
    let sample: u32 = formats.filter_map(|format| format.block_copy_size(None)).sum();
    work.vertices * buffers.map(|buffer| buffer.array_stride).sum::<u64>()
        + work.pixels * u64::from(sample * pipeline.multisample.count)
}

pub fn pipelines(view: &str, rows: Vec<(CompiledPipeline, Work)>) {
    let (mut lines, mut total, mut bytes) = (Vec::new(), 0.0, 0);
    for (CompiledPipeline { vertex, fragment }, work) in rows {
        let (subject, moved) = match &work.pipeline {
            PipelineDescriptor::RenderPipelineDescriptor(own) if work.pass == "before" => {
                (own.label.as_deref().map(str::to_owned), bytes_moved(own, &work))
            }
            PipelineDescriptor::RenderPipelineDescriptor(mesh) => (subject(mesh), bytes_moved(mesh, &work)),
            PipelineDescriptor::ComputePipelineDescriptor(own) => (own.label.as_deref().map(str::to_owned), 0),
        };
        let times = [work.vertices * vertex.instructions, work.fragments * fragment.instructions].map(milliseconds);
        if subject.is_some() {
            (total, bytes) = (total + times[0] + times[1], bytes + moved);
        }
        let line = format!(
            "  {:8}{:16}{:>9} × {:>4} ({:>3}) ={:>6.2}{:>10} × {:>4} ({:>3}) ={:>6.2}{:>10}",
            work.pass,
            subject.as_deref().unwrap_or("no vegetation"),
            work.vertices,
            vertex.instructions,
            vertex.registers,
            times[0],
            work.fragments,
            fragment.instructions,
            fragment.registers,
            times[1],
            work.pixels,
        );
        lines.push((times[0] + times[1], line));
    }
    lines.sort_by(|a, b| b.0.total_cmp(&a.0));
    println!("  {view}: vertices × instructions (registers) = ms; the same of fragments; the pixels among those");
    lines.iter().for_each(|(_, line)| println!("{line}"));
    println!("{view}:model:ms {total:.2}\n{view}:traffic:MB {:.0}", bytes as f64 / 1e6);
}

pub fn memory(view: &str, sizes: BTreeMap<String, u64>, of_sky: &BTreeMap<String, u64>) {
    let mut total = 0.0;
    for (label, bytes) in sizes {
        let megabytes = (bytes as f64 - of_sky.get(&label).map_or(0.0, |&bytes| bytes as f64)) / 1e6;
        total += megabytes;
        if megabytes >= 0.5 {
            println!("  {megabytes:6.1} MB: {label}");
        }
    }
    println!("{view}:memory:MB {total:.1}");
}
