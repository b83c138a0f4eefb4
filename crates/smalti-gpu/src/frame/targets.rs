//! The textures that passes draw into, kept from one frame to the next, and their way back to the host.

use std::collections::HashMap;
use std::time::Instant;

use smalti_scene::Error;
use wgpu::{
    Buffer, BufferUsages, Color, Extent3d, LoadOp, Operations, Origin3d, RenderPassColorAttachment,
    RenderPassDepthStencilAttachment, StoreOp, TexelCopyBufferInfo, TexelCopyBufferLayout, TexelCopyTextureInfo,
    TextureUsages, TextureView,
};

use super::GpuScene;
use crate::Gpu;
use crate::resources::Shape;

/// Larger copies would be no faster.
const MAX_BAND_BYTES: u64 = 64 << 20;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Role {
    Opaque,
    Depth,
    /// The picture with its translucent layers.
    Flat,
    Resolved,
    Map(usize),
    MapDepth,
}

#[derive(Default)]
pub(super) struct Targets {
    textures: HashMap<Role, (Shape, TextureView)>,
    band: Option<Buffer>,
}

impl Targets {
    /// It may hold anything.
    pub fn get(&mut self, gpu: &Gpu, role: Role, shape: Shape) -> TextureView {
        if let Some((_, view)) = self.textures.get(&role).filter(|(kept, _)| *kept == shape) {
            return view.clone();
        }
        let mut usage = TextureUsages::RENDER_ATTACHMENT;
        let is_readable = shape.samples == 1 || gpu.exposes_samples();
        usage.set(TextureUsages::TEXTURE_BINDING, is_readable && matches!(role, Role::Opaque | Role::Depth));
        usage.set(TextureUsages::COPY_SRC, shape.samples == 1 && shape.format.has_color_aspect());
        let view = gpu.texture("target", shape, usage).create_view(&Default::default());
        self.textures.insert(role, (shape, view.clone()));
        view
    }
}

/// The buffer that is kept, if it is large enough, or else a new one in its place.
pub(super) fn at_least(gpu: &Gpu, kept: &mut Option<Buffer>, label: &str, size: u64, usage: BufferUsages) -> Buffer {
    let enough = kept.take().filter(|buffer| buffer.size() >= size);
    kept.insert(enough.unwrap_or_else(|| gpu.zeroed_buffer(label, size, usage))).clone()
}

pub(super) fn color_attachment(view: &TextureView, load: LoadOp<Color>) -> Option<RenderPassColorAttachment<'_>> {
    let ops = Operations { load, store: StoreOp::Store };
    Some(RenderPassColorAttachment { view, depth_slice: None, resolve_target: None, ops })
}

pub(super) fn depth_attachment(view: &TextureView, load: LoadOp<f32>) -> Option<RenderPassDepthStencilAttachment<'_>> {
    let depth_ops = Some(Operations { load, store: StoreOp::Store });
    Some(RenderPassDepthStencilAttachment { view, depth_ops, stencil_ops: None })
}

impl GpuScene {
    /// Copies a target into a texture of the same format, in bands of rows that fit a buffer.
    pub(super) fn read_back(&mut self, drawn: &TextureView, target: &smalti_core::Texture) -> Result<(), Error> {
        let gpu = &self.gpu;
        let texture = drawn.texture();
        let start = Instant::now();
        let (width, height) = (texture.width(), texture.height());
        let row = width * texture.format().block_copy_size(None).expect("colours have one size");
        let padded = row.next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT);
        let rows = ((gpu.limits.max_buffer_size.min(MAX_BAND_BYTES) / u64::from(padded)) as u32).clamp(1, height);
        let buffer = &at_least(gpu, &mut self.targets.band, "band", u64::from(rows * padded), BufferUsages::MAP_READ);

        let mut bytes = Vec::new();
        for y in (0..height).step_by(rows as usize) {
            let rows = rows.min(height - y);
            let mut encoder = gpu.encoder();
            let layout = TexelCopyBufferLayout { bytes_per_row: Some(padded), ..Default::default() };
            encoder.copy_texture_to_buffer(
                TexelCopyTextureInfo { origin: Origin3d { x: 0, y, z: 0 }, ..texture.as_image_copy() },
                TexelCopyBufferInfo { buffer, layout },
                Extent3d { width, height: rows, depth_or_array_layers: 1 },
            );
            gpu.queue.submit([encoder.finish()]);
            gpu.read(buffer, |band| {
                let band = &band[..(rows * padded) as usize];
                if rows == height && row == padded {
                    return target.write(band);
                }
                band.chunks(padded as usize).for_each(|line| bytes.extend_from_slice(&line[..row as usize]));
                if y + rows == height { target.write(&bytes) } else { Ok(()) }
            })??;
        }
        self.meter.sums.reading_time += start.elapsed();
        Ok(())
    }
}
