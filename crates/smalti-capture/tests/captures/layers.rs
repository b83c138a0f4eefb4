//! A frame in WGSL whose every pixel is easy to work out. The browser's tests look at it too.
//!
//! | Draw | Pixels each way | Depth | Colour |
//! |---|---|---|---|
//! | 1 | 8 to 40 | 0.5 | red |
//! | 2 | 24 to 56 | 0.25 | green |
//! | 3 | 28 to 36 | 0.75 | blue, and hidden |
//! | 4 | 0 to 32 | 0.125 | white, with a fifth of full alpha |
//!
//! Each fragment that passes adds one to the stencil. Then a kernel inverts the picture, and a blit copies that.

use smalti_capture::{Recorder, Recording};
use smalti_core::*;
use smalti_wgsl::{Library, Resources, Source};

pub const SOURCE: &str = include_str!("layers.wgsl");
pub const GLASS: &str = "<img src=x onerror=\"document.title=1\"> `glass`";

pub fn record(device: &Device) -> Result<Recording, Box<dyn std::error::Error>> {
    let library = Library::new(Source::new("shaders/layers.wgsl", SOURCE))?;
    let format = PixelFormat::Rgba8Unorm;
    let texture = |label, format, mode| {
        device.texture(&TextureDescriptor::new_2d(format, 64, 64).label(label).storage_mode(mode))
    };
    let picture = texture("picture", format, StorageMode::Shared)?;
    let negative = texture("negative", format, StorageMode::Shared)?;
    let depth = texture("depth", PixelFormat::Depth32Float, StorageMode::Memoryless)?;
    // The debugger should advise against this one's memory.
    let stencil = texture("stencil", PixelFormat::Stencil8, StorageMode::Shared)?;
    let lit = device.buffer("lit", [1000u32, 2000, 3000])?;
    let copy = device.zeroed_buffer::<u8>("copy", 64 * 64 * 4)?;

    let shaders = RenderPipelineDescriptor::vertex(library.function("place")?, VertexLayout::default())
        .fragment(library.function("paint")?);
    let pipeline = |label, target: ColorTarget| device.render_pipeline(&shaders.clone().label(label).color(target));
    let count = StencilTest { on_pass: StencilOperation::IncrementClamp, ..StencilTest::default() };
    let tests =
        DepthStencilDescriptor::default().depth_compare(CompareFunction::Less).front_stencil(count).back_stencil(count);
    let draw = |encoder: &mut RenderEncoder, from: f32, to: f32, depth: f32, [r, g, b, a]: [f32; 4]| {
        let layer = Resources::new().with("layer", Constant([from, from, to, to, r, g, b, a, depth]));
        encoder.set_vertex_bindings(layer.clone());
        encoder.set_fragment_bindings(layer);
        encoder.draw(0..4, 0..1)
    };

    let recorder = Recorder::begin(device)?;
    let mut commands = device.queue().command_buffer("frame");
    let descriptor = RenderPassDescriptor::default().label("layers").tile_size(32).depth(&depth);
    let descriptor = descriptor.color(Attachment::new(&picture).clear_color([0.0, 0.0, 0.0, 1.0]));
    let mut pass = commands.render_pass(&descriptor.stencil(Attachment::new(&stencil).store(StoreAction::DontCare)))?;
    pass.set_primitive_type(PrimitiveType::TriangleStrip);
    pass.push_debug_group("opaque");
    pass.set_pipeline(&pipeline("solid", format.into())?);
    pass.set_depth_stencil(&device.depth_stencil_state(&tests.clone().depth_write(true))?);
    draw(&mut pass, 8.0, 40.0, 0.5, [1.0, 0.0, 0.0, 1.0])?;
    draw(&mut pass, 24.0, 56.0, 0.25, [0.0, 1.0, 0.0, 1.0])?;
    draw(&mut pass, 28.0, 36.0, 0.75, [0.0, 0.0, 1.0, 1.0])?;
    pass.pop_debug_group();
    pass.push_debug_group(GLASS);
    pass.set_pipeline(&pipeline("blended", ColorTarget::new(format).blend(Blend::ALPHA))?);
    pass.set_depth_stencil(&device.depth_stencil_state(&tests)?);
    draw(&mut pass, 0.0, 32.0, 0.125, [1.0, 1.0, 1.0, 0.2])?;
    pass.end();

    let mut pass = commands.compute_pass("post");
    pass.set_pipeline(&device.compute_pipeline(&ComputePipelineDescriptor::new(library.function("invert")?))?);
    pass.set_bindings(
        Resources::new().with("picture", &picture).with("negative", negative.writable(0)).with("lit", &lit),
    );
    pass.dispatch_threads([64, 64])?;
    commands.blit_pass("read back").copy_texture_to_buffer(&negative, &copy, 64 * 4)?;
    commands.commit().wait()?;
    Ok(recorder.finish())
}
