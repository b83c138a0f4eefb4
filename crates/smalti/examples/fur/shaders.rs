//! The stages of both techniques.

use bytemuck::Zeroable;
use smalti::*;

use crate::AIR;
use crate::common::Camera;
use crate::hair::*;

type Scene = (Buffer<SkinTile>, Constant<Camera>);

const MESH_VERTICES: u32 = 128;

/// One object group for each tile. Its payload is the tile's strands.
pub struct GrowStrands;

#[shader]
impl ObjectShader for GrowStrands {
    type Bindings = Scene;
    type Payload = Tuft;

    fn object<S: Lanes>(&self, (tiles, camera): &InShader<Scene>, group: &mut ObjectGroup<S, Tuft>) {
        let bounds = group.payload.grow(&tiles[group.index() as usize], camera);
        let meshes = (group.payload.count * STRAND_VERTICES).div_ceil(MESH_VERTICES);
        // With bounds, ribbons are built only in the tiles of the picture that may show them, and are never stored.
        group.launch_bounded(Mask::first(meshes as usize), UInt::lane_index(), &bounds);
    }
}

/// One mesh group for sixteen strands, with a thread for each vertex.
pub struct BuildRibbons;

#[shader]
impl MeshShader for BuildRibbons {
    type Bindings = Constant<Camera>;
    type Payload = Tuft;
    type Vertex = HairVertex;
    const MAX_VERTICES: usize = MESH_VERTICES as usize;
    const MAX_PRIMITIVES: usize = (MESH_VERTICES / STRAND_VERTICES * STRAND_TRIANGLES) as usize;
    const THREADS: [u32; 3] = [MESH_VERTICES, 1, 1];

    fn mesh<S: Lanes>(&self, camera: &Camera, tuft: &Tuft, mesh: &mut MeshGroup<S, Self>) {
        for threads in mesh.threads() {
            let local = threads.index();
            let index = threads.index() + mesh.index() * MESH_VERTICES;
            let exists = index.lt(tuft.count * STRAND_VERTICES);
            if exists.any() {
                let vertex = tuft.vertex(index, camera);
                mesh.push_vertices(exists, camera.project(vertex.position), vertex);
                let starts_triangle = (index & (STRAND_VERTICES - 1)).lt(STRAND_TRIANGLES);
                mesh.push_primitives(exists & starts_triangle, [local, local + 1, local + 2], ());
            }
        }
    }
}

/// The work of both stages above, written to memory: a tile's vertices, and a command that draws them.
pub struct GrowIntoBuffer;

#[shader]
impl ComputeShader for GrowIntoBuffer {
    type Bindings = (Scene, WritableBuffer<HairVertex>, WritableBuffer<DrawCommand>);
    const THREADS: [u32; 3] = [STRANDS_IN_TILE * STRAND_VERTICES, 1, 1];

    fn compute<S: Lanes>(
        &self,
        ((tiles, camera), vertices, draws): &InShader<Self::Bindings>,
        group: &ComputeGroup<S>,
    ) {
        let tile = &tiles[group.index() as usize];
        let mut tuft = Tuft::zeroed();
        tuft.grow::<S>(tile, camera);
        let first = tile.first_strand * STRAND_VERTICES;
        for threads in group.threads() {
            let index = threads.in_group().index();
            let exists = index.lt(tuft.count * STRAND_VERTICES);
            if exists.any() {
                vertices.scatter(index + first, tuft.vertex(index, camera), exists);
            }
        }
        let count = 3 * STRAND_TRIANGLES * tuft.count;
        let base_vertex = first as i32;
        draws.set(group.index() as usize, DrawCommand { count, instances: 1, base_vertex, ..Default::default() });
    }
}

pub struct FetchRibbons;

#[shader]
impl VertexShader for FetchRibbons {
    type Bindings = (Buffer<HairVertex>, Constant<Camera>);
    type Vertex = HairVertex;

    fn vertex<S: Lanes>(
        &self,
        (hair, camera): &InShader<Self::Bindings>,
        vertices: &Vertices<S, ()>,
    ) -> (Vec4<S>, HairVertexLanes<S>) {
        let vertex = gather(hair, vertices.index());
        (camera.project(vertex.position), vertex)
    }
}

/// Kajiya and Kay's model: a strand is a thin cylinder, so its light depends only on its tangent.
pub struct ShadeHair;

#[shader]
impl FragmentShader for ShadeHair {
    type Bindings = Constant<Camera>;
    type Vertex = HairVertex;

    fn fragment<S: Lanes>(&self, camera: &Camera, fragments: &mut Fragments<S, Self>) -> Vec3<S> {
        // A pixel's centre often misses so thin a triangle; weights from outside would exaggerate its colours.
        let weights = fragments.barycentrics().max(0.0);
        let HairVertexLanes { position, tangent, color } = fragments.vertex_at(weights / weights.dot(1.0));
        let sine = |direction: Vec3<S>| tangent.cross(direction).length();
        let sheen = sine((camera.toward_eye(position) + TOWARD_SUN).normalize()).pow(90.0);
        let light = color * (0.7 + 1.6 * sine(TOWARD_SUN.into())) + (color + 0.15 * color.length()) * sheen;
        AIR.tone_map_with_fog(light, fragments.w())
    }
}
