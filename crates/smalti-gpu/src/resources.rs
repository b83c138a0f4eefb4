//! Short ways to make buffers, textures and bind groups, and to read a buffer.

use bytemuck::Pod;
use smalti_scene::Error;
use wgpu::{
    BindGroupDescriptor, BindGroupEntry, BindGroupLayoutDescriptor, BindGroupLayoutEntry, BindingResource, BindingType,
    Buffer, BufferBinding, BufferBindingType, BufferDescriptor, BufferSize, BufferUsages, CommandEncoder, Extent3d,
    Sampler, SamplerBindingType, ShaderStages, Texture, TextureDescriptor, TextureFormat, TextureSampleType,
    TextureUsages, TextureView, TextureViewDimension,
};

use crate::Gpu;

/// What a shader binds.
#[derive(Clone, Copy)]
pub(crate) enum Bound<'a> {
    Uniform(&'a Buffer),
    /// Sixteen bytes, at an offset that is given with each draw.
    Window(&'a Buffer),
    Storage(&'a Buffer),
    Writable(&'a Buffer),
    Filtered(&'a TextureView, TextureViewDimension),
    /// An attachment of an earlier pass, whose texels are read one by one.
    Drawn(&'a TextureView),
    Sampler(&'a Sampler),
}

/// A bind group with its layout. wgpu takes layouts with equal entries for the same.
#[derive(Clone)]
pub(crate) struct Group {
    pub layout: wgpu::BindGroupLayout,
    pub group: wgpu::BindGroup,
}

impl<'a> Bound<'a> {
    fn parts(self) -> (BindingType, BindingResource<'a>) {
        let buffer = |ty, buffer: &'a Buffer, size: Option<BufferSize>| {
            let resource = BindingResource::Buffer(BufferBinding { buffer, offset: 0, size });
            (BindingType::Buffer { ty, has_dynamic_offset: size.is_some(), min_binding_size: None }, resource)
        };
        let texture = |view: &'a TextureView, view_dimension, filterable| {
            let sample_type = TextureSampleType::Float { filterable };
            let multisampled = view.texture().sample_count() > 1;
            (BindingType::Texture { sample_type, view_dimension, multisampled }, BindingResource::TextureView(view))
        };
        match self {
            Self::Uniform(whole) => buffer(BufferBindingType::Uniform, whole, None),
            Self::Window(whole) => buffer(BufferBindingType::Uniform, whole, BufferSize::new(16)),
            Self::Storage(whole) => buffer(BufferBindingType::Storage { read_only: true }, whole, None),
            Self::Writable(whole) => buffer(BufferBindingType::Storage { read_only: false }, whole, None),
            Self::Filtered(view, dimension) => texture(view, dimension, true),
            Self::Drawn(view) => texture(view, TextureViewDimension::D2, false),
            Self::Sampler(sampler) => {
                (BindingType::Sampler(SamplerBindingType::Filtering), BindingResource::Sampler(sampler))
            }
        }
    }
}

impl Gpu {
    pub(crate) fn group(&self, entries: &[(u32, ShaderStages, Bound<'_>)]) -> Group {
        let each = |&(binding, visibility, bound): &(_, _, _)| {
            let (ty, resource) = Bound::parts(bound);
            (BindGroupLayoutEntry { binding, visibility, ty, count: None }, BindGroupEntry { binding, resource })
        };
        let (types, entries): (Vec<_>, Vec<_>) = entries.iter().map(each).unzip();
        let layout = self.device.create_bind_group_layout(&BindGroupLayoutDescriptor { label: None, entries: &types });
        let descriptor = BindGroupDescriptor { label: None, layout: &layout, entries: &entries };
        Group { group: self.device.create_bind_group(&descriptor), layout }
    }

    pub(crate) fn zeroed_buffer(&self, label: &str, size: u64, usage: BufferUsages) -> Buffer {
        let usage = usage | BufferUsages::COPY_DST;
        self.device.create_buffer(&BufferDescriptor { label: Some(label), size, usage, mapped_at_creation: false })
    }

    pub(crate) fn buffer<T: Pod>(&self, label: &str, contents: &[T], usage: BufferUsages) -> Buffer {
        let buffer = self.zeroed_buffer(label, size_of_val(contents) as u64, usage);
        self.queue.write_buffer(&buffer, 0, bytemuck::cast_slice(contents));
        buffer
    }

    pub(crate) fn texture(&self, label: &str, shape: Shape, usage: TextureUsages) -> Texture {
        let Shape { format, size: [width, height], layers, levels, samples } = shape;
        self.device.create_texture(&TextureDescriptor {
            label: Some(label),
            size: Extent3d { width, height, depth_or_array_layers: layers },
            mip_level_count: levels,
            sample_count: samples,
            dimension: wgpu::TextureDimension::D2,
            format,
            usage,
            view_formats: &[],
            texture_binding_view_dimension: None,
        })
    }

    pub(crate) fn encoder(&self) -> CommandEncoder {
        self.device.create_command_encoder(&Default::default())
    }

    /// Waits for a mappable buffer, and shows its bytes.
    pub(crate) fn read<T>(&self, buffer: &Buffer, reader: impl FnOnce(&[u8]) -> T) -> Result<T, Error> {
        let (sender, mapped) = std::sync::mpsc::channel();
        buffer.map_async(wgpu::MapMode::Read, .., move |result| drop(sender.send(result)));
        self.wait()?;
        mapped.recv().map_err(|cause| self.failure(&cause))?.map_err(|cause| self.failure(&cause))?;
        let result = reader(&buffer.get_mapped_range(..).map_err(|cause| self.failure(&cause))?);
        buffer.unmap();
        Ok(result)
    }

    /// The first values of a buffer that can be copied from.
    pub(crate) fn fetch<T: Pod>(&self, buffer: &Buffer) -> Result<T, Error> {
        let size = size_of::<T>() as u64;
        let copy = self.zeroed_buffer("counts", size, BufferUsages::MAP_READ);
        let mut encoder = self.encoder();
        encoder.copy_buffer_to_buffer(buffer, 0, &copy, 0, size);
        self.queue.submit([encoder.finish()]);
        self.read(&copy, bytemuck::pod_read_unaligned)
    }
}

/// Of a texture.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Shape {
    pub format: TextureFormat,
    pub size: [u32; 2],
    pub layers: u32,
    pub levels: u32,
    pub samples: u32,
}

impl Shape {
    pub fn flat(format: TextureFormat, size: [u32; 2]) -> Self {
        Self { format, size, layers: 1, levels: 1, samples: 1 }
    }
}
