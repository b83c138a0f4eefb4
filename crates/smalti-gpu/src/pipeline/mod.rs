//! Pipelines, which are made when a draw first needs them.

mod source;
pub(crate) mod variant;

use std::collections::HashMap;

use smalti_formats::Topology;
use smalti_scene::export::Totals;
use smalti_scene::{Error, RendererKind};
use wgpu::{
    ColorTargetState, ColorWrites, CompareFunction, DepthStencilState, Face, FragmentState, FrontFace,
    MeshPipelineDescriptor, MeshState, MultisampleState, PipelineCompilationOptions, PipelineLayout,
    PipelineLayoutDescriptor, PrimitiveState, RenderPipeline, RenderPipelineDescriptor, ShaderModule,
    ShaderModuleDescriptor, ShaderSource, TaskState, TextureFormat, VertexState,
};

use crate::Gpu;
use crate::gpu::DEPTH_FORMAT;
use crate::resources::Group;
use source::ShaderText;
use variant::{Kind, Output, Setup};

/// Of depth, normals and ids. Not every adapter draws into whole floats, so these hold their bits.
pub(crate) const MAP_FORMATS: [TextureFormat; 3] =
    [TextureFormat::R32Uint, TextureFormat::Rgba32Uint, TextureFormat::R32Uint];

/// The shared memory of a mesh group that Vulkan and Direct3D promise. wgpu does not tell if there is more.
const MESH_GROUP_BYTES: usize = 28 << 10;

/// The shaders clear what they need. Clearing all their shared memory would cost more than filling it.
const OPTIONS: PipelineCompilationOptions<'static> =
    PipelineCompilationOptions { constants: &[], zero_initialize_workgroup_memory: false };

#[derive(Default)]
pub(crate) struct Pipelines {
    draws: HashMap<(Setup, Kind), RenderPipeline>,
    flattenings: HashMap<(TextureFormat, u32), RenderPipeline>,
}

impl Pipelines {
    /// The groups must have the layouts that the variant implies.
    pub fn of_draw(
        &mut self,
        gpu: &Gpu,
        (setup, kind): (Setup, Kind),
        totals: &Totals,
        groups: [&Group; 4],
    ) -> Result<RenderPipeline, Error> {
        if let Some(pipeline) = self.draws.get(&(setup, kind)) {
            return Ok(pipeline.clone());
        }
        let pipeline = gpu.guard(|| for_draw(gpu, &setup, &kind, totals, &groups))?;
        Ok(self.draws.entry((setup, kind)).or_insert(pipeline).clone())
    }

    pub fn of_flattening(&mut self, gpu: &Gpu, setup: &Setup, group: &Group) -> RenderPipeline {
        let make = || {
            let module = &module(gpu, ShaderText::of_flattening(setup.samples));
            gpu.device.create_render_pipeline(&RenderPipelineDescriptor {
                label: Some("flatten"),
                layout: Some(&layout(gpu, &[group])),
                vertex: VertexState { module, entry_point: None, compilation_options: OPTIONS, buffers: &[] },
                primitive: PrimitiveState::default(),
                depth_stencil: None,
                multisample: MultisampleState { count: setup.samples, ..MultisampleState::default() },
                fragment: Some(fragment(module, &[Some(setup.format.into())])),
                multiview_mask: None,
                cache: None,
            })
        };
        self.flattenings.entry((setup.format, setup.samples)).or_insert_with(make).clone()
    }
}

fn for_draw(
    gpu: &Gpu,
    setup: &Setup,
    kind: &Kind,
    totals: &Totals,
    groups: &[&Group],
) -> Result<RenderPipeline, Error> {
    let source = ShaderText::of_draw(setup, kind, totals);
    let has_meshlets = totals.packing.renderer == RendererKind::Mesh;
    if has_meshlets {
        check_mesh_size(gpu, source::mesh_size(setup, kind, totals), source.varyings())?;
    }
    let module = &module(gpu, source);
    let layout = layout(gpu, groups);
    let targets = targets(setup);
    let label = Some("model");
    let layout = Some(&layout);
    let fragment = Some(fragment(module, &targets));
    let has_sides = kind.topology == Topology::Triangles && !setup.output.is_markers();
    let primitive = PrimitiveState {
        front_face: if kind.mirrored { FrontFace::Cw } else { FrontFace::Ccw },
        cull_mode: (has_sides && kind.hides_backs).then_some(Face::Back),
        ..PrimitiveState::default()
    };
    let multisample = MultisampleState { count: setup.samples, ..MultisampleState::default() };
    let depth_stencil = depth_test(setup.output);
    Ok(if has_meshlets {
        gpu.device.create_mesh_pipeline(&MeshPipelineDescriptor {
            label,
            layout,
            task: Some(TaskState { module, entry_point: None, compilation_options: OPTIONS }),
            mesh: MeshState { module, entry_point: None, compilation_options: OPTIONS },
            primitive,
            depth_stencil,
            multisample,
            fragment,
            multiview: None,
            cache: None,
        })
    } else {
        gpu.device.create_render_pipeline(&RenderPipelineDescriptor {
            label,
            layout,
            vertex: VertexState { module, entry_point: None, compilation_options: OPTIONS, buffers: &[] },
            primitive,
            depth_stencil,
            multisample,
            fragment,
            multiview_mask: None,
            cache: None,
        })
    })
}

fn check_mesh_size(gpu: &Gpu, [vertices, triangles]: [usize; 2], varyings: usize) -> Result<(), Error> {
    // A vertex also has its place on the screen.
    let fitting = (MESH_GROUP_BYTES - 16 * (triangles + 4)) / (16 * varyings + 8);
    let most_vertices = fitting.min(gpu.limits.max_mesh_output_vertices as usize);
    gpu.require(vertices <= most_vertices, || {
        format!("has room for {most_vertices} of this model's vertices in a meshlet, not {vertices}")
    })?;
    let most_triangles = gpu.limits.max_mesh_output_primitives as usize;
    gpu.require(triangles <= most_triangles, || {
        format!("has room for {most_triangles} primitives in a meshlet, not {triangles}")
    })
}

fn module(gpu: &Gpu, source: ShaderText) -> ShaderModule {
    gpu.device
        .create_shader_module(ShaderModuleDescriptor { label: None, source: ShaderSource::Wgsl(source.text.into()) })
}

fn layout(gpu: &Gpu, groups: &[&Group]) -> PipelineLayout {
    let layouts: Vec<_> = groups.iter().map(|group| Some(&group.layout)).collect();
    gpu.device.create_pipeline_layout(&PipelineLayoutDescriptor { bind_group_layouts: &layouts, ..Default::default() })
}

fn fragment<'a>(module: &'a ShaderModule, targets: &'a [Option<ColorTargetState>]) -> FragmentState<'a> {
    FragmentState { module, entry_point: None, compilation_options: OPTIONS, targets }
}

fn targets(setup: &Setup) -> Vec<Option<ColorTargetState>> {
    match setup.output {
        Output::Picture | Output::Markers { .. } => vec![Some(setup.format.into())],
        // The attachment only gives the pass its size and its samples.
        Output::Layers => vec![Some(ColorTargetState { write_mask: ColorWrites::empty(), ..setup.format.into() })],
        Output::Maps(drawn) => {
            drawn.iter().zip(MAP_FORMATS).map(|(is_drawn, map)| is_drawn.then(|| map.into())).collect()
        }
    }
}

/// Depth is reversed, and the first of equals stays.
fn depth_test(output: Output) -> Option<DepthStencilState> {
    // What was culled mostly lies behind what was not.
    let shows_through = matches!(output, Output::Markers { of_culled: true, .. });
    (output != Output::Layers).then(|| DepthStencilState {
        format: DEPTH_FORMAT,
        depth_write_enabled: Some(!output.is_markers()),
        depth_compare: Some(if shows_through { CompareFunction::Always } else { CompareFunction::Greater }),
        stencil: Default::default(),
        bias: Default::default(),
    })
}
