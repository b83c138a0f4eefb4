//! The stages of both techniques. One number names a meshlet of an instance, with the instance in its upper half.

use bytemuck::{Pod, Zeroable};
use smalti::*;

use crate::AIR;
use crate::common::{Camera, daylight, rainbow, random};
use crate::packing::{DeviationLanes, MeshletLanes, Model, unpack};

pub const MESHLETS_IN_GROUP: u32 = 256;
/// How far a simplified surface may stray.
const ERROR_IN_PIXELS: f32 = 1.0;

#[derive(Clone, Bindings)]
pub struct Scene {
    pub model: Model,
    pub instances: Buffer<Instance>,
    pub camera: Constant<Camera>,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Instance {
    clip_from_model: [[f32; 4]; 4],
    rotation: [[f32; 3]; 3],
    eye_in_model: [f32; 3],
}

#[shader]
impl Instance {
    pub fn new(camera: &Camera, centre: glam::Vec3, turn: glam::Quat) -> Self {
        let clip_from_world = glam::Mat4::from_cols_array_2d(&camera.clip_from_world);
        Self {
            clip_from_model: (clip_from_world * glam::Mat4::from_rotation_translation(turn, centre)).to_cols_array_2d(),
            rotation: glam::Mat3::from_quat(turn).to_cols_array_2d(),
            eye_in_model: (turn.inverse() * (glam::Vec3::from(camera.eye) - centre)).into(),
        }
    }

    /// A vertex's position in clip space, and its normal in the world.
    #[inline(always)]
    fn place<S: Lanes>(&self, packed: [UInt<S>; 2]) -> (Vec4<S>, Vec3<S>) {
        let (position, normal) = unpack(packed);
        (self.clip_from_model * position.extend(1.0), self.rotation * normal)
    }
}

/// Sixteen meshlets of an instance, unless none of them is to be drawn.
struct VisibleMeshlets<S: Lanes> {
    chosen: Mask<S>,
    meshlet: MeshletLanes<S>,
    bounds: ScreenBounds<S>,
}

#[shader]
fn cull_meshlets<S: Lanes>(scene: &SceneInShader, instance: u32, index: UInt<S>) -> Option<VisibleMeshlets<S>> {
    let Instance { clip_from_model, eye_in_model, .. } = &scene.instances[instance as usize];
    let meshlet = gather(&scene.model.meshlets, index);
    let shows = |DeviationLanes { centre, radius, error }: DeviationLanes<S>| {
        let distance = ((centre - *eye_in_model).length() - radius).max(0.0);
        (error * scene.camera.focal_length).gt(distance * ERROR_IN_PIXELS)
    };
    let is_right_level = !shows(meshlet.own) & shows(meshlet.parent);
    let sight = meshlet.cone_apex - *eye_in_model;
    let faces_away = sight.dot(meshlet.cone_axis).gt(meshlet.cone_cutoff * sight.length());
    let chosen = index.lt(scene.model.meshlets.len() as u32) & is_right_level & !faces_away;
    if !chosen.any() {
        return None;
    }
    let bounds = ScreenBounds::of_box(clip_from_model, meshlet.min, meshlet.max);
    Some(VisibleMeshlets { chosen: chosen & bounds.is_in_view(), meshlet, bounds })
}

/// A thread for each meshlet. The grid's rows are the instances.
pub struct Cull;

#[shader]
impl ObjectShader for Cull {
    type Bindings = Scene;
    const THREADS: [u32; 3] = [MESHLETS_IN_GROUP, 1, 1];

    fn object<S: Lanes>(&self, scene: &SceneInShader, group: &mut ObjectGroup<S, ()>) {
        let [column, instance, _] = group.position();
        for threads in group.threads() {
            let index = threads.index() + column * MESHLETS_IN_GROUP;
            if let Some(VisibleMeshlets { chosen, bounds, .. }) = cull_meshlets(scene, instance, index) {
                // The bounds also let each tile skip the meshlets that lie behind what it has drawn.
                group.launch_bounded(chosen, index | instance << 16, &bounds);
            }
        }
    }
}

pub struct UnpackMeshlet;

#[shader]
impl MeshShader for UnpackMeshlet {
    type Bindings = Scene;
    type Vertex = [f32; 3];
    const MAX_VERTICES: usize = 64;
    const MAX_PRIMITIVES: usize = 128;

    fn mesh<S: Lanes>(
        &self,
        SceneInShader { model, instances, .. }: &SceneInShader,
        _: &(),
        mesh: &mut MeshGroup<S, Self>,
    ) {
        let instance = &instances[mesh.index() as usize >> 16];
        let meshlet = &model.meshlets[mesh.index() as usize & 0xffff];
        let vertices = &model.vertices[meshlet.first_vertex as usize..][..meshlet.vertex_count as usize];
        for first in (0..vertices.len()).step_by(LANES) {
            let (position, normal) = instance.place(load(vertices, first));
            mesh.push_vertices(Mask::first(vertices.len() - first), position, normal);
        }
        let triangles = &model.triangles[meshlet.first_triangle as usize..][..meshlet.triangle_count as usize];
        for first in (0..triangles.len()).step_by(LANES) {
            let packed = load::<S, u32>(triangles, first);
            mesh.push_primitives(
                Mask::first(triangles.len() - first),
                [packed & 255, packed >> 8 & 255, packed >> 16],
                (),
            );
        }
    }
}

/// [`Cull`] as a kernel. Each meshlet of each instance has a command, which stays empty unless it is visible.
pub struct CullIntoCommands;

#[shader]
impl ComputeShader for CullIntoCommands {
    type Bindings = (Scene, WritableBuffer<DrawCommand>);
    const THREADS: [u32; 3] = [MESHLETS_IN_GROUP, 1, 1];

    fn compute<S: Lanes>(&self, (scene, draws): &InShader<Self::Bindings>, group: &ComputeGroup<S>) {
        let [_, instance, _] = group.position();
        for threads in group.threads() {
            let [index, _, _] = threads.position_in_grid();
            if let Some(VisibleMeshlets { chosen, meshlet, .. }) = cull_meshlets(scene, instance, index) {
                let command = DrawCommandLanes {
                    state: 0.into(),
                    count: meshlet.triangle_count * 3,
                    instances: 1.into(),
                    first: meshlet.first_triangle * 3,
                    base_vertex: meshlet.first_vertex.to_int(),
                    first_instance: index | instance << 16,
                };
                draws.scatter(index + instance * scene.model.meshlets.len() as u32, command, chosen);
            }
        }
    }
}

pub struct UnpackVertices;

#[shader]
impl VertexShader for UnpackVertices {
    type Bindings = Scene;
    type Input = [u32; 2];
    type Vertex = [f32; 3];

    fn vertex<S: Lanes>(&self, scene: &SceneInShader, vertices: &Vertices<S, [u32; 2]>) -> (Vec4<S>, Vec3<S>) {
        scene.instances[vertices.instance() as usize >> 16].place(vertices.input())
    }
}

/// A hue for each instance, which each meshlet varies.
pub struct Tint;

#[shader]
impl FragmentShader for Tint {
    type Bindings = Constant<Camera>;
    type Vertex = [f32; 3];

    fn fragment<S: Lanes>(&self, camera: &Camera, fragments: &mut Fragments<S, Self>) -> Vec3<S> {
        let name = fragments.group();
        let distance = fragments.w();
        let color = (rainbow(random(name >> 16, 0) + 0.22 * random(name, 1)) + 0.03) * (0.3 + 0.6 * random(name, 2));
        let toward_eye = camera.toward_eye(camera.unproject(fragments.position(), distance));
        AIR.tone_map_with_fog(daylight(color, fragments.vertex().normalize(), toward_eye), distance)
    }
}
