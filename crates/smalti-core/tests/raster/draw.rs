//! Draws lists of clip-space triangles in every way that the pipeline has.

use std::sync::LazyLock;

use bytemuck::{Pod, Zeroable};
use smalti::*;

pub type Triangle = [[f32; 4]; 3];

const MARK_SHIFT: u32 = 24;

static DEVICES: LazyLock<Vec<Device>> = LazyLock::new(|| {
    let new = |simd, threads| Device::new(&DeviceDescriptor::default().simd(simd).threads(threads)).unwrap();
    let levels = SimdLevel::available();
    [2, 1, 7]
        .map(|threads| new(levels[0], threads))
        .into_iter()
        .chain(levels[1..].iter().map(|&simd| new(simd, 2)))
        .collect()
});

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Path {
    Bounded,
    Unbounded,
    Vertices,
}

#[derive(Clone, Copy, Debug)]
pub struct Way {
    pub size: [u32; 2],
    pub samples: u32,
    pub compare: CompareFunction,
    pub cull: CullMode,
    /// Whether a triangle's order key is its number from the end.
    pub has_keys: bool,
    pub tolerance: Option<DepthTolerance>,
    pub path: Path,
    pub device: usize,
    pub tile_size: u32,
    pub reorder: bool,
    pub primitive_culling: bool,
    pub memory_budget: usize,
    pub in_group: u32,
}

impl Way {
    pub fn new(size: [u32; 2], samples: u32) -> Self {
        Self {
            size,
            samples,
            compare: CompareFunction::Less,
            cull: CullMode::None,
            has_keys: false,
            tolerance: None,
            path: Path::Bounded,
            device: 0,
            tile_size: 128,
            reorder: true,
            primitive_culling: true,
            memory_budget: 256 << 20,
            in_group: 20,
        }
    }

    /// All the ways that must give the same bits as this one.
    fn equivalents(self) -> Vec<Self> {
        let mut ways = Vec::from_iter((1..DEVICES.len()).map(|device| Self { device, ..self }));
        ways.extend([8, 64].map(|tile_size| Self { tile_size, ..self }));
        ways.extend([1, 85].map(|in_group| Self { in_group, ..self }));
        ways.extend([Self { reorder: false, ..self }, Self { path: Path::Unbounded, ..self }]);
        ways.push(Self { primitive_culling: false, ..self });
        ways.push(Self { path: Path::Unbounded, memory_budget: 0, device: 2, ..self });
        ways.extend(self.tolerance.map(|_| Self { memory_budget: 0, in_group: 1, ..self }));
        ways.extend((!self.has_keys).then_some(Self { path: Path::Vertices, ..self }));
        ways
    }
}

/// For each sample: the visible triangle's number plus 1, its depth, and how many triangles cover it.
#[derive(PartialEq)]
pub struct Drawn {
    pub ids: Vec<u32>,
    pub depths: Vec<f32>,
    pub counts: Vec<f32>,
    /// The side that is seen, in the lowest bit, and above it some bits of a barycentric weight.
    pub marks: Vec<u32>,
}

/// Draws in every equivalent way, and checks that all agree.
#[track_caller]
pub fn draw_everywhere(triangles: &[Triangle], way: Way) -> Drawn {
    let first = draw(triangles, way).0;
    for other in way.equivalents() {
        assert!(draw(triangles, other).0 == first, "{other:?} differs");
    }
    first
}

/// Also returns the counters of the opaque pass.
pub fn draw(triangles: &[Triangle], way: Way) -> (Drawn, Counters) {
    try_draw(&DEVICES[way.device], triangles, way).unwrap()
}

fn try_draw(device: &Device, triangles: &[Triangle], way: Way) -> Result<(Drawn, Counters), Error> {
    let [width, height] = way.size;
    let texture = |format| device.texture(&TextureDescriptor::new_2d(format, width, height).samples(way.samples));
    let ids = texture(PixelFormat::R32Uint)?;
    let depths = texture(PixelFormat::Depth32Float)?;
    let counts = texture(PixelFormat::R32Float)?;
    let is_reversed = matches!(way.compare, CompareFunction::Greater | CompareFunction::GreaterEqual);
    let base =
        RenderPassDescriptor::default().tile_size(way.tile_size).reorder(way.reorder).memory_budget(way.memory_budget);
    let base = base.primitive_culling(way.primitive_culling);
    let in_group = if way.path == Path::Vertices { 0 } else { way.in_group };
    let mut commands = device.queue().command_buffer("");

    let depth = Attachment::new(&depths).clear_value(if is_reversed { 0.0 } else { 1.0 });
    let mut pass = commands.render_pass(&base.clone().color(&ids).depth(depth))?;
    let tests =
        DepthStencilDescriptor::default().depth_compare(way.compare).depth_write(true).depth_tolerance(way.tolerance);
    pass.set_depth_stencil(&device.depth_stencil_state(&tests)?);
    encode(device, &mut pass, geometry(way).fragment(Number(in_group)).color(PixelFormat::R32Uint), triangles, way)?;
    let counters = pass.end();

    let mut pass = commands.render_pass(&base.color(&counts))?;
    let adds = ColorTarget::new(PixelFormat::R32Float).blend(Blend::ADD);
    encode(device, &mut pass, geometry(way).fragment(One).color(adds), triangles, way)?;
    pass.end();
    commands.commit().wait()?;
    let (ids, marks) = ids.to_vec::<u32>()?.iter().map(|word| (word % (1 << MARK_SHIFT), word >> MARK_SHIFT)).unzip();
    Ok((Drawn { ids, depths: depths.to_vec()?, counts: counts.to_vec()?, marks }, counters.get().unwrap()))
}

fn geometry(way: Way) -> RenderPipelineDescriptor {
    let meshes = match way.has_keys {
        true => RenderPipelineDescriptor::mesh(Meshes::<true>(way.in_group)),
        false => RenderPipelineDescriptor::mesh(Meshes::<false>(way.in_group)),
    };
    let layout = VertexLayout::default().buffer(16, VertexStep::Vertex).attribute(0, 0, VertexFormat::Float32, 4);
    match way.path {
        Path::Bounded => meshes.object(Launch),
        Path::Unbounded => meshes,
        Path::Vertices => RenderPipelineDescriptor::vertex(ClipPositions, layout),
    }
}

fn encode(
    device: &Device,
    pass: &mut RenderEncoder,
    pipeline: RenderPipelineDescriptor,
    triangles: &[Triangle],
    way: Way,
) -> Result<(), Error> {
    let vertices = device.buffer("vertices", triangles.as_flattened())?;
    let boxes = Vec::from_iter(triangles.chunks(way.in_group as usize).map(ScreenBox::of));
    let groups = boxes.len() as u32;
    pass.set_pipeline(&device.render_pipeline(&pipeline)?);
    pass.set_cull_mode(way.cull);
    pass.set_object_bindings(device.buffer("boxes", boxes)?);
    pass.set_vertex_buffer(0, &vertices)?;
    pass.set_mesh_bindings(vertices);
    match way.path {
        Path::Bounded => pass.draw_mesh(groups.div_ceil(16)),
        Path::Unbounded => pass.draw_mesh(groups),
        Path::Vertices => pass.draw(0..3 * triangles.len() as u32, 0..1),
    }
}

#[derive(Clone, Copy, Pod, Zeroable, Wide)]
#[repr(C)]
struct ScreenBox {
    min: [f32; 3],
    max: [f32; 3],
}

impl ScreenBox {
    fn of(triangles: &[Triangle]) -> Self {
        let (mut min, mut max) = ([f32::INFINITY; 3], [f32::NEG_INFINITY; 3]);
        for vertex in triangles.as_flattened() {
            for axis in 0..3 {
                let at = vertex[axis] / vertex[3];
                let (low, high) = if vertex[3] > 0.0 { (at, at) } else { (f32::NEG_INFINITY, f32::INFINITY) };
                min[axis] = min[axis].min(low);
                max[axis] = max[axis].max(high);
            }
        }
        Self { min, max }
    }
}

struct Launch;

#[shader]
impl ObjectShader for Launch {
    type Bindings = Buffer<ScreenBox>;
    // It makes each object group a source of its own.
    type Payload = u32;

    fn object<S: Lanes>(&self, boxes: &Slice<ScreenBox>, group: &mut ObjectGroup<S, u32>) {
        let index = UInt::lane_index() + 16 * group.index();
        let ScreenBoxLanes { min, max } = gather(boxes, index);
        group.launch_bounded(index.lt(boxes.len() as u32), index, &ScreenBounds { min, max });
    }
}

struct Meshes<const HAS_KEYS: bool>(u32);

#[shader]
impl<const HAS_KEYS: bool> MeshShader for Meshes<HAS_KEYS> {
    type Bindings = Buffer<[f32; 4]>;
    const MAX_VERTICES: usize = 255;
    const MAX_PRIMITIVES: usize = 85;
    const HAS_ORDER_KEY: bool = HAS_KEYS;

    fn mesh<S: Lanes>(&self, vertices: &Slice<[f32; 4]>, _: &(), mesh: &mut MeshGroup<S, Self>) {
        let start = (3 * self.0 * mesh.index()) as usize;
        let count = (vertices.len() - start).min(3 * self.0 as usize);
        for first in (0..count).step_by(LANES) {
            mesh.push_vertices(Mask::first(count - first), load::<S, _>(vertices, start + first), ());
        }
        for first in (0..count / 3).step_by(LANES) {
            let corner = (UInt::lane_index() + first as u32) * 3;
            mesh.push_primitives(Mask::first(count / 3 - first), [corner, corner + 1, corner + 2], ());
        }
    }

    fn order_key(&self, _: &Slice<[f32; 4]>, _: &(), group: u32, primitive: u32) -> u64 {
        u64::MAX - u64::from(group * self.0 + primitive)
    }
}

struct ClipPositions;

#[shader]
impl VertexShader for ClipPositions {
    type Input = [f32; 4];

    fn vertex<S: Lanes>(&self, _: &(), vertices: &Vertices<S, [f32; 4]>) -> (Vec4<S>, ()) {
        (vertices.input(), ())
    }
}

struct Number(u32);

#[shader]
impl FragmentShader for Number {
    fn fragment<S: Lanes>(&self, _: &(), fragments: &mut Fragments<S, Self>) -> UInt<S> {
        let mark =
            fragments.barycentrics().y.to_bits() >> 16 << 1 | fragments.is_front_facing().select(UInt::from(1), 0);
        (fragments.group() * self.0 + fragments.primitive_index() + 1) | mark << MARK_SHIFT
    }
}

struct One;

#[shader]
impl FragmentShader for One {
    fn fragment<S: Lanes>(&self, _: &(), _: &mut Fragments<S, Self>) -> Float<S> {
        1.0.into()
    }
}
