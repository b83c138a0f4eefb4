//! Captures a frame whose shaders are WGSL, for the debugger. The frame has two faults for it to point out: its depth
//! is stored, and the ring is drawn after the glass.
//!
//! `cargo run --release -p smalti --example capture -- OUT.smalticap`, and then `smalti debug OUT.smalticap`

#[path = "../common/mod.rs"]
mod common;
#[cfg(test)]
mod tests;

use common::{Camera, PICTURE, Result, Shape, Size, Vertex};
use smalti::capture::{Capture, Recorder};
use smalti::wgsl::{Library, Resources, Source};
use smalti::*;

const SUN: [f32; 3] = [-14.0, 20.0, 9.0];
const SHADOW_SIDE: u32 = 512;

struct Object {
    name: &'static str,
    vertices: Buffer<Vertex>,
    indices: Buffer<u32>,
}

impl Object {
    fn draw(&self, encoder: &mut RenderEncoder) -> Result {
        encoder.push_debug_group(self.name);
        encoder.set_vertex_buffer(0, &self.vertices)?;
        encoder.set_index_buffer(&self.indices);
        encoder.draw_indexed(0..self.indices.len() as u32, 0, 0..1)?;
        encoder.pop_debug_group();
        Ok(())
    }
}

fn objects(device: &Device) -> Result<Vec<Object>> {
    let shapes = [
        ("table", Shape::cube().placed([0.0, -0.15, 0.0], [5.0, 0.15, 3.6]).colored([0.7, 0.68, 0.62])),
        ("knot", Shape::knot([300, 20], |_, _| 0.3).placed([0.0, 1.5, -0.2], [0.9; 3]).colored([0.8, 0.25, 0.1])),
        ("ball", Shape::sphere(32).placed([-2.4, 0.9, 0.2], [0.9; 3]).colored([0.1, 0.35, 0.8])),
        ("glass", Shape::cube().placed([-0.9, 0.8, 2.4], [1.1, 0.8, 0.04]).colored([0.3, 0.9, 0.7])),
        ("ring", Shape::torus([64, 24], 0.35).placed([3.1, 0.3, 1.0], [0.85; 3]).colored([0.85, 0.6, 0.1])),
    ];
    let object = |(name, shape): (&'static str, Shape)| {
        Ok(Object {
            name,
            vertices: device.buffer(name, shape.vertices)?,
            indices: device.buffer(name, shape.indices)?,
        })
    };
    shapes.into_iter().map(object).collect()
}

/// The capture, and the picture that its frame drew.
fn capture(device: &Device, size: Size) -> Result<(Capture, Texture)> {
    let library = Library::new(Source::new("still_life.wgsl", include_str!("still_life.wgsl")))?;
    let layout = |attributes: usize| {
        let layout = VertexLayout::default().buffer(size_of::<Vertex>(), VertexStep::Vertex);
        (0..attributes).fold(layout, |layout, index| layout.attribute(0, 12 * index, VertexFormat::Float32, 3))
    };
    let casting = RenderPipelineDescriptor::vertex(library.function("cast_shadow")?, layout(1)).label("depth only");
    let placing = RenderPipelineDescriptor::vertex(library.function("place")?, layout(3));
    let sunlit = placing.clone().label("sunlit").fragment(library.function("shade")?).color(PICTURE);
    let blended = ColorTarget::new(PICTURE).blend(Blend::ALPHA);
    let tinted = placing.label("tinted").fragment(library.function("tint")?).color(blended);
    let [casting, sunlit, tinted] = [casting, sunlit, tinted].map(|descriptor| device.render_pipeline(&descriptor));
    let sunlit = sunlit?;
    let tinted = tinted?;
    let nearest = DepthStencilDescriptor::default().depth_compare(CompareFunction::Less);
    let nearest = device.depth_stencil_state(&nearest.depth_write(true))?;

    let texture = |label, format, [width, height]: Size| {
        device.texture(&TextureDescriptor::new_2d(format, width, height).label(label))
    };
    let shadow_map = texture("shadow map", PixelFormat::Depth32Float, [SHADOW_SIDE; 2])?;
    let picture = texture("picture", PICTURE, size)?;
    let depth = texture("depth", PixelFormat::Depth32Float, size)?;
    let eye = Camera::new([3.5, 4.6, 9.0], [0.0, 0.5, 0.0], 40.0, size);
    let sun = Camera::new(SUN, [0.0; 3], 28.0, [1; 2]);
    let toward_sun = [glam::Vec3::from(SUN).normalize().extend(0.0).to_array(); 4];
    let nearer = device.sampler(&SamplerDescriptor::default().filter(Filter::Linear).compare(CompareFunction::Less))?;
    let resources = Resources::new().with("views", Constant([eye.clip_from_world, sun.clip_from_world, toward_sun]));
    let resources = resources.with("shadow_map", &shadow_map).with("nearer", &nearer);
    let objects = objects(device)?;

    let recorder = Recorder::begin(device)?;
    let mut commands = device.queue().command_buffer("frame");
    let mut pass = commands.render_pass(&RenderPassDescriptor::default().label("shadows").depth(&shadow_map))?;
    pass.set_pipeline(&casting?);
    pass.set_depth_stencil(&nearest);
    pass.set_vertex_bindings(resources.clone());
    objects.iter().filter(|object| object.name != "glass").try_for_each(|object| object.draw(&mut pass))?;
    pass.end();

    let sky = Attachment::new(&picture).clear_color([0.02, 0.025, 0.04, 1.0]);
    let mut pass = commands.render_pass(&RenderPassDescriptor::default().label("scene").color(sky).depth(&depth))?;
    pass.set_depth_stencil(&nearest);
    pass.set_vertex_bindings(resources.clone());
    pass.set_fragment_bindings(resources);
    for object in &objects {
        pass.set_pipeline(if object.name == "glass" { &tinted } else { &sunlit });
        object.draw(&mut pass)?;
    }
    pass.end();
    commands.commit().wait()?;
    Ok((recorder.finish().capture()?, picture))
}

fn main() -> Result {
    let path = std::env::args_os().nth(1).unwrap_or("still_life.smalticap".into());
    let (capture, _) = capture(&Device::new(&DeviceDescriptor::default())?, [960, 600])?;
    Ok(capture.save(path)?)
}
