//! What is copied to the adapter once: geometry, materials and light.

pub(crate) mod geometry;
pub(crate) mod light;
pub(crate) mod materials;
mod split;

use smalti_scene::Error;
use wgpu::{Extent3d, Origin3d, TexelCopyBufferLayout, TexelCopyTextureInfo, TextureFormat, TextureUsages};

use crate::Gpu;
use crate::resources::Shape;

/// Copies every image of a texture, whose bytes `convert` turns into the format.
fn copy_texture(
    gpu: &Gpu,
    source: &smalti_core::Texture,
    format: TextureFormat,
    layers: u32,
    convert: impl Fn(Vec<u8>) -> Vec<u8>,
) -> Result<wgpu::Texture, Error> {
    let size = source.image(0, 0).size();
    gpu.admits_size("a texture", size)?;
    let shape = Shape { layers, levels: source.mip_levels(), ..Shape::flat(format, size) };
    let texture = gpu.texture("picture", shape, TextureUsages::TEXTURE_BINDING | TextureUsages::COPY_DST);
    for (mip_level, z) in (0..shape.levels).flat_map(|level| (0..layers).map(move |layer| (level, layer))) {
        let image = source.image(mip_level, z);
        let [width, height] = image.size();
        let bytes = convert(image.to_vec()?);
        gpu.queue.write_texture(
            TexelCopyTextureInfo { mip_level, origin: Origin3d { x: 0, y: 0, z }, ..texture.as_image_copy() },
            &bytes,
            TexelCopyBufferLayout { bytes_per_row: Some((bytes.len() / height as usize) as u32), ..Default::default() },
            Extent3d { width, height, depth_or_array_layers: 1 },
        );
    }
    Ok(texture)
}
