//! From a tile of the ground to curves, and from each curve to a blade.

use bytemuck::{Pod, Zeroable};
use smalti::*;

use crate::AIR;
use crate::common::{Camera, noise, random};

/// The ground has this many tiles each way.
pub const TILES: u32 = 56;
const TILE_SIZE: f32 = 0.4;
/// A near tile has this many columns and rows of blades.
const MAX_GRID_SIDE: u32 = 12;
const FULL_DETAIL_DISTANCE: f32 = 3.5;
const TALLEST: f32 = 0.6;

/// What changes from frame to frame.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct FrameUniforms {
    pub camera: Camera,
    pub time: f32,
}

/// The control points of a quadratic curve, with its look.
#[derive(Clone, Copy, Pod, Zeroable, Wide)]
#[repr(C)]
pub struct Blade {
    root: [f32; 3],
    bend: [f32; 3],
    tip: [f32; 3],
    /// From the middle of its root to one edge.
    across: [f32; 3],
    color: [f32; 3],
}

type Patch = [Blade; (MAX_GRID_SIDE * MAX_GRID_SIDE) as usize];

/// One object group for each tile, with a thread for each blade.
pub struct GrowPatch;

#[shader]
impl ObjectShader for GrowPatch {
    type Bindings = Buffer<FrameUniforms>;
    type Payload = Patch;
    const THREADS: [u32; 3] = [MAX_GRID_SIDE * MAX_GRID_SIDE, 1, 1];

    fn object<S: Lanes>(&self, uniforms: &Slice<FrameUniforms>, group: &mut ObjectGroup<S, Patch>) {
        let FrameUniforms { camera, time } = &uniforms[0];
        let [column, row, _] = group.position();
        let corner = Vec3::<S>::from([column as f32 - TILES as f32 / 2.0, 0.0, -(row as f32)]) * TILE_SIZE;
        let (low, high) = (corner - TALLEST, corner + (TILE_SIZE + TALLEST));
        if !ScreenBounds::of_box(&camera.clip_from_world, low, high).is_in_view().any() {
            return;
        }
        // The level of detail: a far tile has fewer blades, and wider ones.
        let detail = (FULL_DETAIL_DISTANCE / (corner - camera.eye).length().lane(0)).clamp(0.25, 1.0);
        let grid = [(detail * MAX_GRID_SIDE as f32).ceil() as u32, (detail * MAX_GRID_SIDE as f32) as u32];

        for threads in group.threads().take((grid[0] * grid[1]).div_ceil(LANES as u32) as usize) {
            let seed = threads.index() + group.index() * MAX_GRID_SIDE * MAX_GRID_SIDE;
            let root = corner + Vec3::new(random(seed, 0), 0.0, random(seed, 1)) * TILE_SIZE;
            let place = Vec2::new(root.x, root.z);
            let lushness = noise(place * 0.6);
            let gust = noise(place * 0.9 - [1.5 * time, 0.0]);
            let height = (0.45 + 0.55 * random(seed, 2)) * (0.4 + 0.6 * lushness) * TALLEST;
            let lean = Vec3::new(random(seed, 3) * 0.7 - 0.5 + gust, 1.0, random(seed, 4) - 0.5).normalize();
            let turn = 2.4 * (random(seed, 5) - 0.5);
            let green = Vec3::from([0.5, 0.46, 0.08]).mix([0.07, 0.33, 0.03], lushness.smoothstep(0.15, 0.7));
            let blade = BladeLanes {
                root,
                bend: root + Vec3::new(0.0, 0.65 * height, 0.0),
                tip: root + lean * height,
                across: Vec3::new(turn.cos(), 0.0, turn.sin()) * (0.008 / detail),
                color: green * (0.6 + 0.8 * random(seed, 6)) * (0.8 + gust - 0.3 * turn),
            };
            store(&mut group.payload[..], threads.first(), blade, true.into());
        }
        group.launch(grid);
    }
}

/// One mesh group for each blade: five vertices, and three triangles with a colour each.
///
/// So small a mesh leaves most lanes idle. The example `fur` puts sixteen strands in a group, and gives it bounds.
pub struct BuildBlade;

#[shader]
impl MeshShader for BuildBlade {
    type Bindings = Buffer<FrameUniforms>;
    type Payload = Patch;
    /// How far up the blade it is, from 0 to 1.
    type Vertex = f32;
    type Primitive = [f32; 3];
    const MAX_VERTICES: usize = 5;
    const MAX_PRIMITIVES: usize = 3;
    const THREADS: [u32; 3] = [5, 1, 1];

    fn mesh<S: Lanes>(&self, uniforms: &Slice<FrameUniforms>, patch: &Patch, mesh: &mut MeshGroup<S, Self>) {
        let BladeLanes { root, bend, tip, across, color } = patch[mesh.index() as usize].splat::<S>();
        for threads in mesh.threads() {
            let index = threads.index();
            let along = (index >> 1).to_float() * 0.5;
            let side = (index & 1).to_float() * 2.0 - 1.0;
            let middle = root.mix(bend, along).mix(bend.mix(tip, along), along);
            let position = middle + across * (side * (1.0 - along * along));
            mesh.push_vertices(threads.active(), uniforms[0].camera.project(position), along);
            mesh.push_primitives(index.lt(3), [index, index + 1, index + 2], color * (1.0 + 0.1 * index.to_float()));
        }
    }
}

pub struct ShadeBlade;

#[shader]
impl FragmentShader for ShadeBlade {
    type Vertex = f32;
    type Primitive = [f32; 3];

    fn fragment<S: Lanes>(&self, _: &(), fragments: &mut Fragments<S, Self>) -> Vec3<S> {
        let along = fragments.vertex().saturate();
        AIR.tone_map_with_fog(fragments.primitive() * (0.05 + 1.3 * along * along), fragments.w())
    }
}
