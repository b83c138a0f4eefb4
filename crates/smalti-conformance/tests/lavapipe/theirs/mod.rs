//! Drawing a scene with lavapipe.

mod driver;
mod state;

use bytemuck::{Pod, Zeroable};
use wgpu::util::{BufferInitDescriptor, DeviceExt, TextureDataOrder};
use wgpu::*;

use crate::scene::*;
pub use driver::Lavapipe;

/// As `read_back.wgsl` writes it.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Sample {
    color: [f32; 4],
    resolved: [f32; 4],
    depth: f32,
    stencil: u32,
    padding: [u32; 2],
}

fn describe(format: TextureFormat, [width, height]: [u32; 2], samples: u32, levels: u32) -> TextureDescriptor<'static> {
    TextureDescriptor {
        label: None,
        size: Extent3d { width, height, depth_or_array_layers: 1 },
        mip_level_count: levels,
        sample_count: samples,
        dimension: TextureDimension::D2,
        format,
        usage: TextureUsages::RENDER_ATTACHMENT | TextureUsages::TEXTURE_BINDING,
        view_formats: &[],
        texture_binding_view_dimension: None,
    }
}

fn view(texture: &Texture, aspect: TextureAspect) -> TextureView {
    texture.create_view(&TextureViewDescriptor { aspect, ..TextureViewDescriptor::default() })
}

impl Lavapipe {
    pub fn render(&self, scene: &Scene) -> Picture {
        let target = |format, samples| self.device.create_texture(&describe(format, SIZE, samples, 1));
        let format = state::format(scene.format);
        let tests = target(state::DEPTH_STENCIL, scene.samples);
        let color = view(&target(format, scene.samples), TextureAspect::All);
        let resolved = (scene.samples > 1).then(|| view(&target(format, 1), TextureAspect::All));
        let texture = describe(TextureFormat::Rgba8Unorm, [TEXTURE_SIZE; 2], 1, scene.texture.len() as u32);
        let texels = scene.texture.concat();
        let texture = self.device.create_texture_with_data(&self.queue, &texture, TextureDataOrder::default(), &texels);

        let [r, g, b, a] = CLEAR_COLOR;
        let store = StoreOp::Store;
        let mut encoder = self.device.create_command_encoder(&CommandEncoderDescriptor::default());
        let mut pass = encoder.begin_render_pass(&RenderPassDescriptor {
            color_attachments: &[Some(RenderPassColorAttachment {
                view: &color,
                depth_slice: None,
                resolve_target: resolved.as_ref(),
                ops: Operations { load: LoadOp::Clear(Color { r, g, b, a }), store },
            })],
            depth_stencil_attachment: Some(RenderPassDepthStencilAttachment {
                view: &view(&tests, TextureAspect::All),
                depth_ops: Some(Operations { load: LoadOp::Clear(CLEAR_DEPTH), store }),
                stencil_ops: Some(Operations { load: LoadOp::Clear(CLEAR_STENCIL.into()), store }),
            }),
            ..RenderPassDescriptor::default()
        });
        scene.draws.iter().for_each(|draw| self.encode(&mut pass, scene, draw, &view(&texture, TextureAspect::All)));
        drop(pass);
        self.queue.submit([encoder.finish()]);

        let [depth, stencil] =
            [TextureAspect::DepthOnly, TextureAspect::StencilOnly].map(|aspect| view(&tests, aspect));
        let all = self.read_back([&color, resolved.as_ref().unwrap_or(&color), &depth, &stencil], scene.samples);
        Picture {
            colors: all.iter().map(|sample| sample.color).collect(),
            depths: all.iter().map(|sample| sample.depth).collect(),
            stencils: all.iter().map(|sample| sample.stencil as u8).collect(),
            resolved: all.iter().step_by(scene.samples as usize).map(|sample| sample.resolved).collect(),
        }
    }

    fn encode(&self, pass: &mut RenderPass<'_>, scene: &Scene, draw: &Draw, texture: &TextureView) {
        let contents = bytemuck::cast_slice(&draw.vertices);
        let usage = BufferUsages::STORAGE;
        let vertices = self.device.create_buffer_init(&BufferInitDescriptor { label: None, contents, usage });
        let sampler = draw.sampling.map(|sampling| self.device.create_sampler(&state::sampler(sampling)));
        let sampled = sampler
            .iter()
            .flat_map(|sampler| [BindingResource::TextureView(texture), BindingResource::Sampler(sampler)]);
        let pipeline = self.pipeline(scene, draw);
        let resources = [vertices.as_entire_binding()].into_iter().chain(sampled);
        pass.set_bind_group(0, &self.bind(&pipeline.get_bind_group_layout(0), resources), &[]);
        pass.set_pipeline(&pipeline);

        let smalti::Viewport { x, y, width, height, near, far } = draw.viewport;
        let scissor = draw.scissor;
        let [r, g, b, a] = draw.blend_color.map(f64::from);
        let count = draw.vertices.len() as u32;
        pass.set_viewport(x, y, width, height, near, far);
        pass.set_scissor_rect(scissor.x, scissor.y, scissor.width, scissor.height);
        pass.set_stencil_reference(draw.reference.into());
        pass.set_blend_constant(Color { r, g, b, a });
        if draw.uses_meshes {
            pass.draw_mesh_tasks(count.div_ceil(3 * MESH_TRIANGLES * OBJECT_MESHES), 1, 1);
        } else {
            pass.draw(0..count, 0..1);
        }
    }

    fn pipeline(&self, scene: &Scene, draw: &Draw) -> RenderPipeline {
        let module = &self.shaders;
        let targets = &[Some(state::color_target(draw, state::format(scene.format)))];
        let options = Default::default;
        let entry_point = Some(if draw.sampling.is_some() { "textured" } else { "paint" });
        let fragment = Some(FragmentState { module, entry_point, compilation_options: options(), targets });
        let primitive = state::primitive(draw);
        let depth_stencil = Some(state::depth_stencil(draw));
        let multisample = MultisampleState { count: scene.samples, ..MultisampleState::default() };
        if draw.uses_meshes {
            return self.device.create_mesh_pipeline(&MeshPipelineDescriptor {
                label: None,
                layout: None,
                task: Some(TaskState { module, entry_point: None, compilation_options: options() }),
                mesh: MeshState { module, entry_point: None, compilation_options: options() },
                primitive,
                depth_stencil,
                multisample,
                fragment,
                multiview: None,
                cache: None,
            });
        }
        self.device.create_render_pipeline(&RenderPipelineDescriptor {
            label: None,
            layout: None,
            vertex: VertexState { module, entry_point: None, compilation_options: options(), buffers: &[] },
            primitive,
            depth_stencil,
            multisample,
            fragment,
            multiview_mask: None,
            cache: None,
        })
    }

    fn bind<'a>(&self, layout: &BindGroupLayout, resources: impl Iterator<Item = BindingResource<'a>>) -> BindGroup {
        let entries: Vec<_> =
            (0..).zip(resources).map(|(binding, resource)| BindGroupEntry { binding, resource }).collect();
        self.device.create_bind_group(&BindGroupDescriptor { label: None, layout, entries: &entries })
    }

    /// Multisampled textures cannot be copied, so a kernel reads them.
    fn read_back(&self, views: [&TextureView; 4], samples: u32) -> Vec<Sample> {
        let kind = if samples > 1 { "multisampled_2d" } else { "2d" };
        let source = format!(
            "alias Colors = texture_{kind}<f32>; alias Depths = texture_depth_{kind}; \
             alias Stencils = texture_{kind}<u32>; const SAMPLES = {samples}u;\n{}",
            include_str!("read_back.wgsl")
        );
        let source = ShaderModuleDescriptor { label: None, source: ShaderSource::Wgsl(source.into()) };
        let pipeline = self.device.create_compute_pipeline(&ComputePipelineDescriptor {
            label: None,
            layout: None,
            module: &self.device.create_shader_module(source),
            entry_point: None,
            compilation_options: PipelineCompilationOptions::default(),
            cache: None,
        });
        let size = u64::from(SIZE[0] * SIZE[1] * samples) * size_of::<Sample>() as u64;
        let [list, readable] =
            [BufferUsages::STORAGE | BufferUsages::COPY_SRC, BufferUsages::MAP_READ | BufferUsages::COPY_DST].map(
                |usage| {
                    self.device.create_buffer(&BufferDescriptor { label: None, size, usage, mapped_at_creation: false })
                },
            );
        let resources = [list.as_entire_binding()].into_iter().chain(views.map(BindingResource::TextureView));

        let mut encoder = self.device.create_command_encoder(&CommandEncoderDescriptor::default());
        let mut pass = encoder.begin_compute_pass(&ComputePassDescriptor::default());
        pass.set_pipeline(&pipeline);
        pass.set_bind_group(0, &self.bind(&pipeline.get_bind_group_layout(0), resources), &[]);
        pass.dispatch_workgroups(SIZE[0] / 16, SIZE[1] / 16, samples);
        drop(pass);
        encoder.copy_buffer_to_buffer(&list, 0, &readable, 0, size);
        self.queue.submit([encoder.finish()]);

        let (sender, mapped) = std::sync::mpsc::channel();
        readable.map_async(MapMode::Read, .., move |result| sender.send(result).unwrap());
        self.device.poll(PollType::wait_indefinitely()).unwrap();
        mapped.recv().unwrap().unwrap();
        bytemuck::pod_collect_to_vec(&readable.get_mapped_range(..).unwrap())
    }
}
