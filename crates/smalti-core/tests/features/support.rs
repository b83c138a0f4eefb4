//! Devices, geometry in pixels, and short ways to run a pass.

use std::fmt::Debug;
use std::sync::LazyLock;

use bytemuck::{Pod, Zeroable};
use smalti::*;

use crate::shaders::{Paint, Place};

pub type Outcome<T = ()> = Result<T, Error>;
pub type Rgba = [f32; 4];

/// Of most pictures: no multiple of a block or of a tile.
pub const SIZE: [u32; 2] = [70, 45];
pub const PIXELS: usize = (SIZE[0] * SIZE[1]) as usize;
pub const BLANK: Rgba = [0.0; 4];
pub const WHITE: Rgba = [1.0; 4];
/// The tile size of [`picture`].
pub const TILE: u32 = 32;

/// Every SIMD level with 3 threads and with 1, the fastest first.
pub static DEVICES: LazyLock<Vec<Device>> = LazyLock::new(|| {
    let new = |simd, threads| Device::new(&DeviceDescriptor::default().simd(simd).threads(threads)).unwrap();
    SimdLevel::available().into_iter().flat_map(|simd| [3, 1].map(|threads| new(simd, threads))).collect()
});

pub fn device() -> &'static Device {
    &DEVICES[0]
}

#[derive(Clone, Copy, Debug, Pod, Zeroable, Wide)]
#[repr(C)]
pub struct Vertex {
    pub clip: [f32; 4],
    pub color: [f32; 4],
    /// Also the order key of the triangle that it begins.
    pub id: u32,
    pub point_size: f32,
}

impl Vertex {
    /// At a position in the pixels of a picture of [`SIZE`].
    pub fn at([x, y]: [f32; 2], depth: f32, color: Rgba) -> Self {
        let clip = [2.0 * x / SIZE[0] as f32 - 1.0, 1.0 - 2.0 * y / SIZE[1] as f32, depth, 1.0];
        Self { clip, color, id: 0, point_size: 1.0 }
    }

    /// At the same place in the picture, with another w.
    pub fn with_w(self, w: f32) -> Self {
        Self { clip: self.clip.map(|part| part * w), ..self }
    }

    pub fn layout() -> VertexLayout {
        VertexLayout::default()
            .buffer(size_of::<Self>(), VertexStep::Vertex)
            .attribute(0, 0, VertexFormat::Float32, 8)
            .attribute(0, 32, VertexFormat::Uint32, 1)
            .attribute(0, 36, VertexFormat::Float32, 1)
    }
}

/// Two clockwise triangles.
pub fn rectangle([left, top, right, bottom]: [f32; 4], depth: f32, color: Rgba) -> Vec<Vertex> {
    let corners = [[left, top], [right, top], [left, bottom], [right, top], [right, bottom], [left, bottom]];
    corners.map(|corner| Vertex::at(corner, depth, color)).to_vec()
}

pub fn backdrop(depth: f32, color: Rgba) -> Vec<Vertex> {
    rectangle([0.0, 0.0, SIZE[0] as f32, SIZE[1] as f32], depth, color)
}

pub fn is_within([left, top, right, bottom]: [f32; 4], [x, y]: [f32; 2]) -> bool {
    (left..right).contains(&x) && (top..bottom).contains(&y)
}

/// The centre of each pixel, row by row.
pub fn centres([width, height]: [u32; 2]) -> impl Iterator<Item = [f32; 2]> {
    (0..height).flat_map(move |y| (0..width).map(move |x| [x as f32 + 0.5, y as f32 + 0.5]))
}

pub fn describe(format: PixelFormat) -> TextureDescriptor {
    TextureDescriptor::new_2d(format, SIZE[0], SIZE[1])
}

pub fn texture(format: PixelFormat) -> Outcome<Texture> {
    device().texture(&describe(format))
}

pub fn memoryless(format: PixelFormat, samples: u32) -> Outcome<Texture> {
    device().texture(&describe(format).samples(samples).storage_mode(StorageMode::Memoryless))
}

pub fn depth_test(compare: CompareFunction, write: bool) -> Outcome<DepthStencilState> {
    device().depth_stencil_state(&DepthStencilDescriptor::default().depth_compare(compare).depth_write(write))
}

/// A vertex pipeline for [`Vertex`] that lacks its fragment stage.
pub fn placing() -> RenderPipelineDescriptor {
    RenderPipelineDescriptor::vertex(Place, Vertex::layout())
}

/// Adds a fragment stage and a target of floats.
pub fn shading(geometry: RenderPipelineDescriptor, shader: impl FragmentShader) -> Outcome<RenderPipeline> {
    device().render_pipeline(&geometry.fragment(shader).color(PixelFormat::Rgba32Float))
}

/// Writes the colours of the vertices.
pub fn painting(target: impl Into<ColorTarget>) -> Outcome<RenderPipeline> {
    device().render_pipeline(&placing().fragment(Paint).color(target))
}

pub fn draw(pass: &mut RenderEncoder, pipeline: &RenderPipeline, vertices: &[Vertex]) -> Outcome {
    pass.set_pipeline(pipeline);
    pass.set_vertex_buffer(0, &device().buffer("vertices", vertices)?)?;
    pass.draw(0..vertices.len() as u32, 0..1)
}

pub fn paint(pass: &mut RenderEncoder, vertices: &[Vertex]) -> Outcome {
    draw(pass, &painting(PixelFormat::Rgba32Float)?, vertices)
}

pub fn render_on(
    device: &Device,
    descriptor: &RenderPassDescriptor,
    record: impl FnOnce(&mut RenderEncoder) -> Outcome,
) -> Outcome<Counters> {
    let mut commands = device.queue().command_buffer("frame");
    let mut pass = commands.render_pass(descriptor)?;
    record(&mut pass)?;
    let counters = pass.end();
    commands.commit().wait()?;
    Ok(counters.get().expect("the pass has finished"))
}

pub fn render(pass: &RenderPassDescriptor, record: impl FnOnce(&mut RenderEncoder) -> Outcome) -> Outcome<Counters> {
    render_on(device(), pass, record)
}

/// Runs a pass with floats for colour, and with depth.
pub fn counted_picture(record: impl FnOnce(&mut RenderEncoder) -> Outcome) -> Outcome<(Vec<Rgba>, Counters)> {
    let color = texture(PixelFormat::Rgba32Float)?;
    let depth = memoryless(PixelFormat::Depth32Float, 1)?;
    let pass = RenderPassDescriptor::default().label("main").color(&color).depth(&depth).tile_size(TILE);
    let counters = render(&pass, record)?;
    Ok((color.to_vec()?, counters))
}

pub fn picture(record: impl FnOnce(&mut RenderEncoder) -> Outcome) -> Outcome<Vec<Rgba>> {
    Ok(counted_picture(record)?.0)
}

/// Compares a picture of [`SIZE`] with a function of each pixel's centre.
#[track_caller]
pub fn assert_picture(picture: &[Rgba], tolerance: f32, expected: impl Fn([f32; 2]) -> Rgba) {
    assert_eq!(picture.len(), PIXELS);
    for (centre, &actual) in centres(SIZE).zip(picture) {
        let expected = expected(centre);
        assert!(is_close(actual, expected, tolerance), "at {centre:?}: {actual:?}, not {expected:?}");
    }
}

pub fn is_close<const N: usize>(a: [f32; N], b: [f32; N], tolerance: f32) -> bool {
    a.iter().zip(b).all(|(a, b)| (a - b).abs() <= tolerance)
}

#[track_caller]
pub fn assert_fails<T>(outcome: Outcome<T>, words: &[&str]) {
    let Err(error) = outcome else { panic!("no error with {words:?}") };
    assert!(words.iter().all(|word| error.to_string().contains(word)), "{words:?} are not all in: {error}");
}

/// Like `assert_eq!`, but names only the first difference.
#[track_caller]
pub fn assert_same<T: PartialEq + Debug>(actual: &[T], expected: &[T], what: impl Debug) {
    assert_eq!(actual.len(), expected.len(), "{what:?}");
    if let Some(at) = actual.iter().zip(expected).position(|(a, b)| a != b) {
        panic!("{what:?}: element {at} is {:?}, not {:?}", actual[at], expected[at]);
    }
}

/// Metal's sample positions, in sixteenths of a pixel from its top left.
pub fn sample_positions(samples: u32) -> &'static [[i64; 2]] {
    match samples {
        1 => &[[8, 8]],
        2 => &[[12, 12], [4, 4]],
        4 => &[[6, 2], [14, 6], [2, 10], [10, 14]],
        _ => &[[9, 5], [7, 11], [13, 9], [5, 3], [3, 13], [1, 7], [11, 15], [15, 1]],
    }
}
