//! A job on Smalti.

use std::time::{Duration, Instant};

use smalti::*;
use smalti_wgsl::{Library, Resource, Resources};

use super::job::{self, Data, Format, Frame, Geometry, Job, Prepared, Work};
use crate::common::{self, Result, Scenery};

pub type Draws = Vec<Box<dyn Fn(&mut RenderEncoder) -> Result>>;
pub type Dispatch = Box<dyn Fn(&mut ComputeEncoder) -> Result>;

pub struct Ours {
    device: Device,
    encode: Box<dyn Fn(&mut CommandBuffer) -> Result>,
    output: Output,
}

#[derive(Clone)]
pub enum Output {
    Buffer(Buffer<u32>),
    Texture(Texture),
}

pub fn format(format: Format) -> PixelFormat {
    match format {
        Format::Unorm => PixelFormat::Rgba8Unorm,
        Format::Srgb => PixelFormat::Rgba8UnormSrgb,
        Format::Float => PixelFormat::Rgba32Float,
        Format::Uint => PixelFormat::Rgba8Uint,
        Format::Sint => PixelFormat::Rgba8Sint,
        Format::Depth => PixelFormat::Depth32Float,
    }
}

pub fn texture(device: &Device, image: &job::Image) -> Result<Texture> {
    let format = format(image.format);
    let [width, height, slices] = image.size;
    let descriptor = match image.kind {
        TextureKind::D2Array => TextureDescriptor::new_array(format, width, height, slices),
        TextureKind::Cube => TextureDescriptor::new_cube(format, width),
        TextureKind::D3 => TextureDescriptor::new_3d(format, width, height, slices),
        _ => TextureDescriptor::new_2d(format, width, height),
    };
    let texture = device.texture(&descriptor.mip_levels(image.levels.len().max(1) as u32))?;
    for (bytes, level) in image.levels.iter().zip(0..) {
        let depth = |&half: &[u8; 2]| (f32::from(u16::from_le_bytes(half)) / 65_535.0).to_bits();
        let words = if image.format == Format::Depth {
            bytes.as_chunks().0.iter().map(depth).collect()
        } else {
            job::words(bytes)
        };
        for (words, slice) in words.chunks(words.len() / texture.size(level)[2] as usize).zip(0..) {
            texture.image(level, slice).write(words)?;
        }
    }
    Ok(texture)
}

pub fn sampler(device: &Device, [is_linear, repeats, compares]: [bool; 3]) -> Result<Sampler> {
    let nearest = SamplerDescriptor::default().filter(Filter::Nearest).mip_filter(MipFilter::Nearest);
    let filtered = if is_linear { SamplerDescriptor::trilinear() } else { nearest };
    let descriptor = filtered.address_mode(if repeats { AddressMode::Repeat } else { AddressMode::ClampToEdge });
    Ok(device.sampler(&if compares { descriptor.compare(CompareFunction::Less) } else { descriptor })?)
}

fn resource(device: &Device, data: &Data) -> Result<(Resource, Option<Output>)> {
    Ok(match data {
        Data::Uniform(words) | Data::Storage(words) => {
            let buffer = device.buffer("job", words.clone())?;
            ((&buffer).into(), Some(Output::Buffer(buffer)))
        }
        Data::Texture(image) => {
            let texture = texture(device, image)?;
            let resource = if image.levels.is_empty() { texture.writable(0).into() } else { (&texture).into() };
            (resource, Some(Output::Texture(texture)))
        }
        Data::Sampler(options) => ((&sampler(device, *options)?).into(), None),
    })
}

fn draws(device: &Device, library: &Library, resources: &Resources, frame: &Frame) -> Result<Draws> {
    let function = |name| library.function(name).map(|function| function.with_resources(resources.clone()));
    let mut draws = Draws::new();
    for draw in &frame.draws {
        let pipeline = |stages: RenderPipelineDescriptor| -> Result<RenderPipeline> {
            Ok(device.render_pipeline(&stages.fragment(function(draw.fragment)?).color(format(frame.format)))?)
        };
        let mode = if draw.culls_back { CullMode::Back } else { CullMode::None };
        draws.push(match draw.geometry {
            Geometry::Vertices(vertex, ref shape, instances) => {
                let pipeline = pipeline(RenderPipelineDescriptor::vertex(function(vertex)?, Scenery::layout()))?;
                let scenery = Scenery::new(device, shape.clone())?;
                Box::new(move |pass| {
                    pass.set_pipeline(&pipeline);
                    pass.set_cull_mode(mode);
                    scenery.bind(pass)?;
                    Ok(pass.draw_indexed(0..scenery.indices.len() as u32, 0, 0..instances)?)
                })
            }
            Geometry::Meshes(task, mesh, grid) => {
                let pipeline = pipeline(RenderPipelineDescriptor::mesh(function(mesh)?).object(function(task)?))?;
                Box::new(move |pass| {
                    pass.set_pipeline(&pipeline);
                    pass.set_cull_mode(mode);
                    Ok(pass.draw_mesh(grid)?)
                })
            }
        });
    }
    Ok(draws)
}

impl Ours {
    pub fn new(device: &Device, job: &Job) -> Result<Self> {
        let library = job.library();
        let mut resources = Resources::new();
        let mut first = None;
        for (data, binding) in job.resources.iter().zip(0..) {
            let (resource, output) = resource(device, data)?;
            resources = resources.with((0, binding), resource);
            first = first.or(output);
        }
        match job.work {
            Work::Render(ref frame) => Self::rendering(device, frame, draws(device, &library, &resources, frame)?),
            Work::Compute(groups) => {
                let function = library.function("main")?.with_resources(resources);
                let pipeline = device.compute_pipeline(&ComputePipelineDescriptor::new(function))?;
                let dispatch = move |pass: &mut ComputeEncoder| {
                    pass.set_pipeline(&pipeline);
                    Ok(pass.dispatch_groups(groups)?)
                };
                Ok(Self::computing(device, first.ok_or("a kernel needs an output")?, Box::new(dispatch)))
            }
        }
    }

    pub fn computing(device: &Device, output: Output, dispatch: Dispatch) -> Self {
        Self {
            device: device.clone(),
            encode: Box::new(move |commands| dispatch(&mut commands.compute_pass("job"))),
            output,
        }
    }

    /// The frame with these draws in place of its own.
    pub fn rendering(device: &Device, frame: &Frame, draws: Draws) -> Result<Self> {
        let &Frame { size, samples, background, .. } = frame;
        let format = format(frame.format);
        let picture = common::stored(device, format, size)?;
        let color = match samples {
            1 => Attachment::new(&picture),
            _ => Attachment::new(&common::memoryless(device, format, size, samples)?).resolve(&picture),
        };
        let depth = common::memoryless(device, PixelFormat::Depth32Float, size, samples)?;
        let test = common::depth_test(device, true)?;
        let descriptor = RenderPassDescriptor::default().color(color.clear_color(background)).depth(&depth);
        let encode = move |commands: &mut CommandBuffer| {
            let mut pass = commands.render_pass(&descriptor)?;
            pass.set_depth_stencil(&test);
            pass.set_front_facing(Winding::CounterClockwise);
            draws.iter().try_for_each(|draw| draw(&mut pass))
        };
        Ok(Self { device: device.clone(), encode: Box::new(encode), output: Output::Texture(picture) })
    }
}

impl Prepared for Ours {
    fn run(&self) -> Duration {
        let mut commands = self.device.queue().command_buffer("job");
        (self.encode)(&mut commands).unwrap();
        let start = Instant::now();
        commands.commit().wait().unwrap();
        start.elapsed()
    }

    fn result(&self) -> Vec<u32> {
        match &self.output {
            Output::Buffer(buffer) => buffer.to_vec(),
            Output::Texture(texture) => texture.to_vec().unwrap(),
        }
    }
}
