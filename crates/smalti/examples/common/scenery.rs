//! Ordinary vertex draws: the parts of a picture that an example is not about.

use smalti::*;

use super::{Camera, Result, Shape, Vertex, VertexLanes, daylight, tone_map};

/// The usual depth test: nearer fragments pass.
pub fn depth_test(device: &Device, write: bool) -> Result<DepthStencilState> {
    let nearer = DepthStencilDescriptor::default().depth_compare(CompareFunction::Less);
    Ok(device.depth_stencil_state(&nearer.depth_write(write))?)
}

/// A [`Shape`] in buffers.
pub struct Scenery {
    pub vertices: Buffer<Vertex>,
    pub indices: Buffer<u32>,
}

impl Scenery {
    pub fn new(device: &Device, shape: Shape) -> Result<Self> {
        let vertices = device.buffer("vertices", shape.vertices)?;
        Ok(Self { vertices, indices: device.buffer("indices", shape.indices)? })
    }

    /// The nine floats of a [`Vertex`], in buffer 0.
    pub fn layout() -> VertexLayout {
        VertexLayout::default().buffer(size_of::<Vertex>(), VertexStep::Vertex).attribute(
            0,
            0,
            VertexFormat::Float32,
            9,
        )
    }

    /// The start of a pipeline that hands each [`Vertex`] on to its fragment stage.
    pub fn pipeline() -> RenderPipelineDescriptor {
        RenderPipelineDescriptor::vertex(Project, Self::layout())
    }

    pub fn bind(&self, encoder: &mut RenderEncoder) -> Result {
        encoder.set_index_buffer(&self.indices);
        Ok(encoder.set_vertex_buffer(0, &self.vertices)?)
    }

    /// Draws it with a pipeline that began as [`pipeline`](Self::pipeline).
    pub fn draw(&self, encoder: &mut RenderEncoder, pipeline: &RenderPipeline, clip: [[f32; 4]; 4]) -> Result {
        self.bind(encoder)?;
        encoder.set_pipeline(pipeline);
        encoder.set_vertex_bindings(Constant(clip));
        Ok(encoder.draw_indexed(0..self.indices.len() as u32, 0, 0..1)?)
    }
}

struct Project;

#[shader]
impl VertexShader for Project {
    type Bindings = Constant<[[f32; 4]; 4]>;
    type Input = Vertex;
    type Vertex = Vertex;

    fn vertex<S: Lanes>(&self, clip: &[[f32; 4]; 4], vertices: &Vertices<S, Vertex>) -> (Vec4<S>, VertexLanes<S>) {
        let vertex = vertices.input();
        (*clip * vertex.position.extend(1.0), vertex)
    }
}

/// Shades in [`daylight`], and fades into a `haze` at the distance `visibility`.
#[derive(Clone, Copy)]
pub struct Sunlit {
    pub haze: [f32; 3],
    pub visibility: f32,
}

#[shader]
impl Sunlit {
    /// The colour to clear the picture to.
    pub fn background(&self) -> [f64; 4] {
        let [red, green, blue] = self.haze.map(f64::from);
        [red, green, blue, 1.0]
    }

    /// The pixel for `light` that comes from this `distance`.
    pub fn tone_map_with_fog<S: Lanes>(&self, light: Vec3<S>, distance: Float<S>) -> Vec3<S> {
        tone_map(light).mix(self.haze, distance.smoothstep(0.2 * self.visibility, self.visibility))
    }
}

#[shader]
impl FragmentShader for Sunlit {
    type Bindings = Constant<Camera>;
    type Vertex = Vertex;

    fn fragment<S: Lanes>(&self, camera: &Camera, fragments: &mut Fragments<S, Self>) -> Vec3<S> {
        let VertexLanes { position, normal, color } = fragments.vertex();
        self.tone_map_with_fog(daylight(color, normal.normalize(), camera.toward_eye(position)), fragments.w())
    }
}

/// One triangle that covers the viewport: draw the vertices `0..3`.
pub struct FullScreen;

impl FullScreen {
    pub fn pipeline(shader: impl FragmentShader) -> RenderPipelineDescriptor {
        RenderPipelineDescriptor::vertex(Self, VertexLayout::default()).fragment(shader)
    }

    pub fn draw(encoder: &mut RenderEncoder, pipeline: &RenderPipeline) -> Result {
        encoder.set_pipeline(pipeline);
        encoder.set_depth_stencil(&DepthStencilState::default());
        encoder.set_cull_mode(CullMode::None);
        Ok(encoder.draw(0..3, 0..1)?)
    }
}

#[shader]
impl VertexShader for FullScreen {
    fn vertex<S: Lanes>(&self, _: &(), vertices: &Vertices<S, ()>) -> (Vec4<S>, ()) {
        (gather(&[[-1.0, -1.0], [3.0, -1.0], [-1.0, 3.0]], vertices.index()).extend(0.0).extend(1.0), ())
    }
}

/// Tone-maps the light in colour attachment 1 into attachment 0, without leaving tile memory.
pub struct ToneMap;

#[shader]
impl FragmentShader for ToneMap {
    const EFFECTS: Effects = Effects::FRAMEBUFFER_FETCH;

    fn fragment<S: Lanes>(&self, _: &(), fragments: &mut Fragments<S, Self>) -> Vec3<S> {
        tone_map(fragments.color(1))
    }
}
