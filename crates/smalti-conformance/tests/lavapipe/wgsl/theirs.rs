//! A job on lavapipe.

use std::collections::BTreeSet;
use std::time::{Duration, Instant};

use smalti::TextureKind;
use wgpu::util::{BufferInitDescriptor, DeviceExt, TextureDataOrder};
use wgpu::*;

use super::job::{Data, Draw, Format, Frame, Geometry, Image, Job, Prepared, Work};
use crate::theirs::Lavapipe;

pub struct Theirs {
    driver: &'static Lavapipe,
    encode: Box<dyn Fn(&mut CommandEncoder)>,
    output: WgpuResource,
}

#[derive(Clone)]
enum WgpuResource {
    Buffer(Buffer),
    Texture(Texture, TextureView),
    Sampler(Sampler),
}

type Encoded = Box<dyn Fn(&mut RenderPass)>;

fn format(format: Format) -> TextureFormat {
    match format {
        Format::Unorm => TextureFormat::Rgba8Unorm,
        Format::Srgb => TextureFormat::Rgba8UnormSrgb,
        Format::Float => TextureFormat::Rgba32Float,
        Format::Uint => TextureFormat::Rgba8Uint,
        Format::Sint => TextureFormat::Rgba8Sint,
        Format::Depth => TextureFormat::Depth16Unorm,
    }
}

fn describe(
    format: TextureFormat,
    [width, height, slices]: [u32; 3],
    usage: TextureUsages,
) -> TextureDescriptor<'static> {
    TextureDescriptor {
        label: None,
        size: Extent3d { width, height, depth_or_array_layers: slices },
        mip_level_count: 1,
        sample_count: 1,
        dimension: TextureDimension::D2,
        format,
        usage,
        view_formats: &[],
        texture_binding_view_dimension: None,
    }
}

/// The parts of a job that its pipelines share.
struct PipelineInputs<'a> {
    device: &'a Device,
    job: &'a Job,
    module: ShaderModule,
    held: Vec<WgpuResource>,
}

impl Lavapipe {
    fn filled(&self, words: &[u32], usage: BufferUsages) -> Buffer {
        self.device.create_buffer_init(&BufferInitDescriptor {
            label: None,
            contents: bytemuck::cast_slice(words),
            usage,
        })
    }

    fn image(&self, image: &Image) -> WgpuResource {
        let (dimension, seen_as) = match image.kind {
            TextureKind::D2Array => (TextureDimension::D2, TextureViewDimension::D2Array),
            TextureKind::Cube => (TextureDimension::D2, TextureViewDimension::Cube),
            TextureKind::D3 => (TextureDimension::D3, TextureViewDimension::D3),
            _ => (TextureDimension::D2, TextureViewDimension::D2),
        };
        let describe = |usage| TextureDescriptor { dimension, ..describe(format(image.format), image.size, usage) };
        let texture = if image.levels.is_empty() {
            self.device.create_texture(&describe(TextureUsages::STORAGE_BINDING | TextureUsages::COPY_SRC))
        } else {
            let descriptor = TextureDescriptor {
                mip_level_count: image.levels.len() as u32,
                ..describe(TextureUsages::TEXTURE_BINDING)
            };
            self.device.create_texture_with_data(
                &self.queue,
                &descriptor,
                TextureDataOrder::MipMajor,
                &image.levels.concat(),
            )
        };
        let view = texture.create_view(&TextureViewDescriptor { dimension: Some(seen_as), ..Default::default() });
        WgpuResource::Texture(texture, view)
    }

    fn upload(&self, data: &Data) -> WgpuResource {
        match *data {
            Data::Uniform(ref words) => WgpuResource::Buffer(self.filled(words, BufferUsages::UNIFORM)),
            Data::Storage(ref words) => {
                WgpuResource::Buffer(self.filled(words, BufferUsages::STORAGE | BufferUsages::COPY_SRC))
            }
            Data::Texture(ref image) => self.image(image),
            Data::Sampler([is_linear, repeats, compares]) => {
                let filter = if is_linear { FilterMode::Linear } else { FilterMode::Nearest };
                let mode = if repeats { AddressMode::Repeat } else { AddressMode::ClampToEdge };
                WgpuResource::Sampler(self.device.create_sampler(&SamplerDescriptor {
                    address_mode_u: mode,
                    address_mode_v: mode,
                    address_mode_w: mode,
                    mag_filter: filter,
                    min_filter: filter,
                    mipmap_filter: if is_linear { MipmapFilterMode::Linear } else { MipmapFilterMode::Nearest },
                    compare: compares.then_some(CompareFunction::Less),
                    ..Default::default()
                }))
            }
        }
    }

    /// With `checks` off, the job must keep inside its arrays and end.
    #[allow(unsafe_code)]
    pub fn prepare(&'static self, job: &Job, checks: bool) -> Theirs {
        // wgpu has the subgroup functions, but refuses the directive.
        let text = job.text.replace("enable subgroups;", "");
        let source = ShaderModuleDescriptor { label: None, source: ShaderSource::Wgsl(text.into()) };
        let checks = if checks { ShaderRuntimeChecks::checked() } else { ShaderRuntimeChecks::unchecked() };
        // SAFETY: only the benchmark's own scenes run unchecked, and the tests run those with the checks.
        let module = unsafe { self.device.create_shader_module_trusted(source, checks) };
        let parts = PipelineInputs {
            device: &self.device,
            job,
            module,
            held: job.resources.iter().map(|data| self.upload(data)).collect(),
        };
        match job.work {
            Work::Render(ref frame) => {
                self.rendering(frame, frame.draws.iter().map(|draw| self.draw(&parts, frame, draw)).collect())
            }
            Work::Compute([x, y, z]) => {
                let pipeline = self.device.create_compute_pipeline(&ComputePipelineDescriptor {
                    label: None,
                    layout: None,
                    module: &parts.module,
                    entry_point: Some("main"),
                    compilation_options: unzeroed(checks.bounds_checks),
                    cache: None,
                });
                let group = parts.group(&["main"], || pipeline.get_bind_group_layout(0));
                let encode = move |encoder: &mut CommandEncoder| {
                    let mut pass = encoder.begin_compute_pass(&Default::default());
                    pass.set_pipeline(&pipeline);
                    pass.set_bind_group(0, &group, &[]);
                    pass.dispatch_workgroups(x, y, z);
                };
                Theirs { driver: self, encode: Box::new(encode), output: parts.held[0].clone() }
            }
        }
    }

    fn draw(&self, parts: &PipelineInputs, frame: &Frame, draw: &Draw) -> Encoded {
        let (pipeline, entries) = parts.pipeline(frame, draw);
        let group = parts.group(&entries, || pipeline.get_bind_group_layout(0));
        let launch: Encoded = match draw.geometry {
            Geometry::Meshes(.., [x, y]) => Box::new(move |pass| pass.draw_mesh_tasks(x, y, 1)),
            Geometry::Vertices(_, ref shape, instances) => {
                let vertices = self.filled(bytemuck::cast_slice(&shape.vertices), BufferUsages::VERTEX);
                let indices = self.filled(&shape.indices, BufferUsages::INDEX);
                let count = shape.indices.len() as u32;
                Box::new(move |pass| {
                    pass.set_vertex_buffer(0, vertices.slice(..));
                    pass.set_index_buffer(indices.slice(..), IndexFormat::Uint32);
                    pass.draw_indexed(0..count, 0, 0..instances);
                })
            }
        };
        Box::new(move |pass| {
            pass.set_pipeline(&pipeline);
            pass.set_bind_group(0, &group, &[]);
            launch(pass);
        })
    }

    fn rendering(&'static self, frame: &Frame, draws: Vec<Encoded>) -> Theirs {
        let [width, height] = frame.size;
        let [r, g, b, a] = frame.background;
        let target = |format, sample_count, usage| {
            let descriptor = describe(format, [width, height, 1], TextureUsages::RENDER_ATTACHMENT | usage);
            let texture = self.device.create_texture(&TextureDescriptor { sample_count, ..descriptor });
            (texture.create_view(&Default::default()), texture)
        };
        let (view, picture) = target(format(frame.format), 1, TextureUsages::COPY_SRC);
        let samples =
            (frame.samples > 1).then(|| target(format(frame.format), frame.samples, TextureUsages::empty()).0);
        let depth = target(TextureFormat::Depth32Float, frame.samples, TextureUsages::empty()).0;
        let output = WgpuResource::Texture(picture, view.clone());
        let encode = move |encoder: &mut CommandEncoder| {
            let mut pass = encoder.begin_render_pass(&RenderPassDescriptor {
                color_attachments: &[Some(RenderPassColorAttachment {
                    view: samples.as_ref().unwrap_or(&view),
                    depth_slice: None,
                    resolve_target: samples.as_ref().and(Some(&view)),
                    ops: Operations {
                        load: LoadOp::Clear(Color { r, g, b, a }),
                        store: if samples.is_some() { StoreOp::Discard } else { StoreOp::Store },
                    },
                })],
                depth_stencil_attachment: Some(RenderPassDepthStencilAttachment {
                    view: &depth,
                    depth_ops: Some(Operations { load: LoadOp::Clear(1.0), store: StoreOp::Discard }),
                    stencil_ops: None,
                }),
                ..Default::default()
            });
            draws.iter().for_each(|draw| draw(&mut pass));
        };
        Theirs { driver: self, encode: Box::new(encode), output }
    }
}

/// Zeroing workgroup memory is work that lavapipe's best case goes without.
fn unzeroed(is_zeroed: bool) -> PipelineCompilationOptions<'static> {
    PipelineCompilationOptions { zero_initialize_workgroup_memory: is_zeroed, ..Default::default() }
}

impl PipelineInputs<'_> {
    /// wgpu derives the layout from what the entry points use, so this also checks Smalti's reflection against it.
    fn group(&self, entries: &[&str], layout: impl FnOnce() -> BindGroupLayout) -> Option<BindGroup> {
        let library = self.job.library();
        let functions: Vec<_> = entries.iter().map(|&entry| library.function(entry).unwrap()).collect();
        let used: BTreeSet<_> =
            functions.iter().flat_map(|function| function.bindings()).filter_map(|(_, slot)| slot).collect();
        let entry = |&[_, binding]: &[u32; 2]| BindGroupEntry {
            binding,
            resource: match &self.held[binding as usize] {
                WgpuResource::Buffer(buffer) => buffer.as_entire_binding(),
                WgpuResource::Texture(_, view) => BindingResource::TextureView(view),
                WgpuResource::Sampler(sampler) => BindingResource::Sampler(sampler),
            },
        };
        let entries: &Vec<_> = &used.iter().map(entry).collect();
        (!used.is_empty())
            .then(|| self.device.create_bind_group(&BindGroupDescriptor { label: None, layout: &layout(), entries }))
    }

    /// A draw's pipeline and its entry points. No draw reads workgroup memory that it has not written.
    fn pipeline(&self, frame: &Frame, draw: &Draw) -> (RenderPipeline, Vec<&'static str>) {
        let module = &self.module;
        let targets = &[Some(format(frame.format).into())];
        let fragment = Some(FragmentState {
            module,
            entry_point: Some(draw.fragment),
            compilation_options: unzeroed(false),
            targets,
        });
        let primitive = PrimitiveState { cull_mode: draw.culls_back.then_some(Face::Back), ..Default::default() };
        let multisample = MultisampleState { count: frame.samples, ..Default::default() };
        let depth_stencil = Some(DepthStencilState {
            format: TextureFormat::Depth32Float,
            depth_write_enabled: Some(true),
            depth_compare: Some(CompareFunction::Less),
            stencil: Default::default(),
            bias: Default::default(),
        });
        match draw.geometry {
            Geometry::Meshes(task, mesh, _) => {
                let descriptor = MeshPipelineDescriptor {
                    label: None,
                    layout: None,
                    task: Some(TaskState { module, entry_point: Some(task), compilation_options: unzeroed(false) }),
                    mesh: MeshState { module, entry_point: Some(mesh), compilation_options: unzeroed(false) },
                    primitive,
                    depth_stencil,
                    multisample,
                    fragment,
                    multiview: None,
                    cache: None,
                };
                (self.device.create_mesh_pipeline(&descriptor), vec![task, mesh, draw.fragment])
            }
            Geometry::Vertices(vertex, ..) => {
                let attributes = &vertex_attr_array![0 => Float32x3, 1 => Float32x3, 2 => Float32x3];
                let buffers =
                    &[Some(VertexBufferLayout { array_stride: 36, step_mode: VertexStepMode::Vertex, attributes })];
                let descriptor = RenderPipelineDescriptor {
                    label: None,
                    layout: None,
                    vertex: VertexState {
                        module,
                        entry_point: Some(vertex),
                        compilation_options: unzeroed(false),
                        buffers,
                    },
                    primitive,
                    depth_stencil,
                    multisample,
                    fragment,
                    multiview_mask: None,
                    cache: None,
                };
                (self.device.create_render_pipeline(&descriptor), vec![vertex, draw.fragment])
            }
        }
    }
}

impl Theirs {
    fn submit(&self, encode: impl FnOnce(&mut CommandEncoder)) -> Duration {
        let mut encoder = self.driver.device.create_command_encoder(&Default::default());
        encode(&mut encoder);
        let commands = encoder.finish();
        let start = Instant::now();
        self.driver.queue.submit([commands]);
        self.driver.device.poll(PollType::wait_indefinitely()).unwrap();
        start.elapsed()
    }
}

impl Prepared for Theirs {
    fn run(&self) -> Duration {
        self.submit(&self.encode)
    }

    /// The rows of a picture must be multiples of 256 bytes.
    fn result(&self) -> Vec<u32> {
        let readable = |size| {
            let usage = BufferUsages::MAP_READ | BufferUsages::COPY_DST;
            self.driver.device.create_buffer(&BufferDescriptor { label: None, size, usage, mapped_at_creation: false })
        };
        let copy = match &self.output {
            WgpuResource::Buffer(buffer) => {
                let copy = readable(buffer.size());
                self.submit(|encoder| encoder.copy_buffer_to_buffer(buffer, 0, &copy, 0, None));
                copy
            }
            WgpuResource::Texture(texture, _) => {
                let row = texture.width() * texture.format().block_copy_size(None).unwrap();
                let copy = readable((row * texture.height()).into());
                let layout = TexelCopyBufferLayout { bytes_per_row: Some(row), ..Default::default() };
                self.submit(|encoder| {
                    encoder.copy_texture_to_buffer(
                        texture.as_image_copy(),
                        TexelCopyBufferInfo { buffer: &copy, layout },
                        texture.size(),
                    );
                });
                copy
            }
            WgpuResource::Sampler(_) => unreachable!("a sampler is no output"),
        };
        let (sender, mapped) = std::sync::mpsc::channel();
        copy.map_async(MapMode::Read, .., move |result| sender.send(result).unwrap());
        self.driver.device.poll(PollType::wait_indefinitely()).unwrap();
        mapped.recv().unwrap().unwrap();
        bytemuck::pod_collect_to_vec(&copy.get_mapped_range(..).unwrap())
    }
}
