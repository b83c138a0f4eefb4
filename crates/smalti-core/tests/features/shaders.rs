//! The shaders that many tests share. Each is compiled for every SIMD level, so they are few and driven by data.

use smalti::*;

use crate::support::*;

/// A colour and an id.
pub type Varying = ([f32; 4], u32);

pub struct Place;

#[shader]
impl VertexShader for Place {
    type Input = Vertex;
    type Vertex = Varying;

    fn vertex<S: Lanes>(&self, _: &(), vertices: &Vertices<'_, S, Vertex>) -> (Position<S>, (Vec4<S>, UInt<S>)) {
        let vertex = vertices.input();
        (Position::from(vertex.clip).point_size(vertex.point_size), (vertex.color, vertex.id))
    }
}

pub struct Paint;

#[shader]
impl FragmentShader for Paint {
    type Vertex = Varying;

    fn fragment<S: Lanes>(&self, _: &(), fragments: &mut Fragments<'_, S, Self>) -> Vec4<S> {
        fragments.vertex().0
    }
}

/// Cuts a list of triangles into meshes of a bound number of them.
pub struct Soup<const KEYED: bool>;

#[shader]
impl<const KEYED: bool> MeshShader for Soup<KEYED> {
    type Bindings = (Buffer<Vertex>, Constant<u32>);
    type Vertex = Varying;
    const MAX_VERTICES: usize = 96;
    const MAX_PRIMITIVES: usize = 32;
    const HAS_ORDER_KEY: bool = KEYED;

    fn mesh<S: Lanes>(&self, (vertices, each): &(Slice<Vertex>, u32), _: &(), mesh: &mut MeshGroup<'_, S, Self>) {
        let own = vertices.chunks(3 * *each as usize).nth(mesh.index() as usize).unwrap_or_default();
        for first in (0..own.len()).step_by(LANES) {
            let vertex = load::<S, _>(own, first);
            mesh.push_vertices(Mask::first(own.len() - first), vertex.clip, (vertex.color, vertex.id));
        }
        for first in (0..own.len() / 3).step_by(LANES) {
            let corner = (UInt::lane_index() + first as u32) * 3;
            mesh.push_primitives(Mask::first(own.len() / 3 - first), [corner, corner + 1, corner + 2], ());
        }
    }

    fn order_key(&self, (vertices, each): &(Slice<Vertex>, u32), _: &(), group: u32, primitive: u32) -> u64 {
        vertices[3 * (group * each + primitive) as usize].id.into()
    }
}

/// Launches a mesh group for each box, a bound number of them from each object group.
pub struct Launch;

#[shader]
impl ObjectShader for Launch {
    type Bindings = (Buffer<[[f32; 3]; 2]>, Constant<u32>);
    // Never read: with a payload, the groups of different object groups cannot share a batch of fragments.
    type Payload = u32;

    fn object<S: Lanes>(&self, (boxes, each): &(Slice<[[f32; 3]; 2]>, u32), group: &mut ObjectGroup<'_, S, u32>) {
        let index = UInt::lane_index() + group.index() * each;
        let [min, max] = gather(boxes, index);
        group.launch_bounded(
            Mask::first(*each as usize) & index.lt(boxes.len() as u32),
            index,
            &ScreenBounds { min, max },
        );
    }
}

/// The tight box of vertices whose w is 1.
pub fn box_of(vertices: &[Vertex]) -> [[f32; 3]; 2] {
    let along = |axis: usize| vertices.iter().map(move |vertex| vertex.clip[axis]);
    [f32::min, f32::max].map(|pick| [0, 1, 2].map(|axis| along(axis).reduce(pick).unwrap()))
}

/// The ways in which triangles get to the rasteriser.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Route {
    Vertices,
    Meshes,
    BoundedMeshes,
    KeyedMeshes,
    BoundedKeyedMeshes,
}

impl Route {
    pub const UNKEYED: [Self; 3] = [Self::Vertices, Self::Meshes, Self::BoundedMeshes];
    pub const KEYED: [Self; 2] = [Self::KeyedMeshes, Self::BoundedKeyedMeshes];
    const LAUNCHES: u32 = 3;

    pub fn geometry(self) -> RenderPipelineDescriptor {
        match self {
            Self::Vertices => placing(),
            Self::Meshes => RenderPipelineDescriptor::mesh(Soup::<false>),
            Self::KeyedMeshes => RenderPipelineDescriptor::mesh(Soup::<true>),
            Self::BoundedMeshes => Self::Meshes.geometry().object(Launch),
            Self::BoundedKeyedMeshes => Self::KeyedMeshes.geometry().object(Launch),
        }
    }

    /// Draws with a pipeline that has this route's [`geometry`](Self::geometry), `each` triangles to a mesh.
    pub fn draw(self, pass: &mut RenderEncoder, pipeline: &RenderPipeline, vertices: &[Vertex], each: u32) -> Outcome {
        if self == Self::Vertices {
            return draw(pass, pipeline, vertices);
        }
        let boxes: Vec<_> = vertices.chunks(3 * each as usize).map(box_of).collect();
        let meshes = boxes.len() as u32;
        pass.set_pipeline(pipeline);
        pass.set_mesh_bindings((device().buffer("vertices", vertices)?, Constant(each)));
        pass.set_object_bindings((device().buffer("boxes", boxes)?, Constant(Self::LAUNCHES)));
        let is_bounded = matches!(self, Self::BoundedMeshes | Self::BoundedKeyedMeshes);
        pass.draw_mesh(if is_bounded { meshes.div_ceil(Self::LAUNCHES) } else { meshes })
    }
}
