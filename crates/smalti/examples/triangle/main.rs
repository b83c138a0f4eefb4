//! One triangle with a colour at each corner: the first page of the guide.
//!
//! `cargo run --release -p smalti --example triangle -- OUT.png`

#[path = "../common/mod.rs"]
mod common;
#[cfg(test)]
mod tests;

use common::{Picture, Result};
use smalti::*;

/// Each corner is x and y in clip space, then red, green and blue.
const CORNERS: [[f32; 5]; 3] = [[0.0, 0.8, 1.0, 0.0, 0.0], [0.5, -0.8, 0.0, 1.0, 0.0], [-0.5, -0.8, 0.0, 0.0, 1.0]];

struct Place;

#[shader]
impl VertexShader for Place {
    type Input = ([f32; 2], [f32; 3]);
    type Vertex = [f32; 3];

    fn vertex<S: Lanes>(&self, _: &(), vertices: &Vertices<S, Self::Input>) -> (Vec4<S>, Vec3<S>) {
        let (position, color) = vertices.input();
        (Vec4::new(position.x, position.y, 0.0, 1.0), color)
    }
}

struct Paint;

#[shader]
impl FragmentShader for Paint {
    type Vertex = [f32; 3];

    fn fragment<S: Lanes>(&self, _: &(), fragments: &mut Fragments<S, Self>) -> Vec4<S> {
        fragments.vertex().extend(1.0)
    }
}

fn draw(device: &Device, [width, height]: [u32; 2]) -> Result<Picture> {
    let format = PixelFormat::Rgba8UnormSrgb;
    let layout = VertexLayout::default()
        .buffer(size_of::<[f32; 5]>(), VertexStep::Vertex)
        .attribute(0, 0, VertexFormat::Float32, 2)
        .attribute(0, 8, VertexFormat::Float32, 3);
    let pipeline =
        device.render_pipeline(&RenderPipelineDescriptor::vertex(Place, layout).fragment(Paint).color(format))?;
    let corners = device.buffer("corners", CORNERS)?;

    // The four samples of each pixel never leave their tile; only their average is stored.
    let descriptor = TextureDescriptor::new_2d(format, width, height);
    let picture = device.texture(&descriptor)?;
    let samples = device.texture(&descriptor.samples(4).storage_mode(StorageMode::Memoryless))?;
    let attachment = Attachment::new(&samples).clear_color([0.01, 0.01, 0.02, 1.0]).resolve(&picture);

    let mut commands = device.queue().command_buffer("frame");
    let mut pass = commands.render_pass(&RenderPassDescriptor::default().color(attachment))?;
    pass.set_pipeline(&pipeline);
    pass.set_vertex_buffer(0, &corners)?;
    pass.draw(0..3, 0..1)?;
    pass.end();
    commands.commit().wait()?;
    Picture::read(&picture)
}

fn main() -> std::process::ExitCode {
    common::run(|device| draw(device, common::SIZE))
}
