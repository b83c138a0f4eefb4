//! The mesh stage: it places a meshlet's vertices and names its corners. Attributes wait for the fragment stage.

use smalti::{
    Buffer, Float, LANES, Lanes, Mask, MeshGroup, MeshShader, Position, Slice, Topology, UInt, Vec3, prefetch, shader,
};
use smalti_meshlet::Options;

use super::cull::vector;
use super::view_instance::ViewInstance;
use crate::scene::block::{Block, CornerPlanes};
use crate::scene::halves::widen;

/// From a meshlet's address to the end of its corners, with 96 vertices and 144 primitives.
const USUAL_WORDS: usize = 397;

/// Draws meshlets whose primitives have this many corners, whole or cut by the section's planes.
pub(super) struct Meshlet<const CORNERS: usize, const SECTION: bool>;

#[shader]
impl<const CORNERS: usize, const SECTION: bool> MeshShader for Meshlet<CORNERS, SECTION> {
    type Bindings = Buffer<u32>;
    type Payload = ViewInstance;
    const MAX_VERTICES: usize = Options::LIMIT;
    const MAX_PRIMITIVES: usize = Options::LIMIT;
    const TOPOLOGY: Topology = [Topology::Points, Topology::Lines, Topology::Triangles][CORNERS - 1];
    const CLIP_DISTANCES: usize = if SECTION { 3 } else { 0 };
    const HAS_ORDER_KEY: bool = true;

    fn mesh<S: Lanes>(&self, words: &Slice<u32>, view_instance: &ViewInstance, mesh: &mut MeshGroup<'_, S, Self>) {
        let block = Block::at(words, mesh.index());
        // The fragment stage will want the normals, and cannot ask ahead.
        if view_instance.mesh.format.stride == 1 {
            prefetch(&words[mesh.index() as usize - block.header.vertices..mesh.index() as usize]);
        }
        let widened;
        let positions = if block.header.has_halves {
            widened = widen::<S>(block.positions());
            &widened[..block.header.vertices.div_ceil(LANES)]
        } else {
            block.positions()
        };
        // Whole batches have a loop of their own, where no mask need be made.
        let (Some((last_positions, positions)), Some((last_corners, corners))) =
            (positions.split_last(), block.corners().split_last())
        else {
            return;
        };
        for planes in positions {
            mesh.push_vertices(true.into(), view_instance.position(vector(planes), CORNERS == 1, SECTION), ());
        }
        let left = Mask::first(block.header.vertices - positions.len() * LANES);
        mesh.push_vertices(left, view_instance.position(vector(last_positions), CORNERS == 1, SECTION), ());
        for planes in corners {
            mesh.push_primitives(true.into(), corner_lanes::<S, CORNERS>(planes), ());
        }
        let left = Mask::first(block.header.primitives - corners.len() * LANES);
        mesh.push_primitives(left, corner_lanes::<S, CORNERS>(last_corners), ());
    }

    /// The file's order, so that no way of cutting meshlets or sorting draws changes a pixel.
    fn order_key(&self, words: &Slice<u32>, view_instance: &ViewInstance, address: u32, primitive: u32) -> u64 {
        u64::from(view_instance.instance) << 32 | u64::from(Block::at(words, address).source(primitive))
    }

    fn prefetch(&self, words: &Slice<u32>, _: &ViewInstance, address: u32) {
        let words = &words[address as usize..];
        prefetch(&words[..USUAL_WORDS.min(words.len())]);
    }
}

#[inline(always)]
fn corner_lanes<S: Lanes, const CORNERS: usize>(planes: &CornerPlanes) -> [UInt<S>; CORNERS] {
    let mut corners = [UInt::from(0); CORNERS];
    for (corner, plane) in corners.iter_mut().zip(planes) {
        *corner = UInt::from_bytes(plane);
    }
    corners
}

impl ViewInstance {
    /// Where a point of the mesh goes.
    #[inline(always)]
    pub(super) fn position<S: Lanes>(&self, point: Vec3<S>, has_size: bool, has_section: bool) -> Position<S> {
        let clip = self.clip_from_mesh * point.extend(1.0);
        let mut position = Position::from(clip);
        if has_size {
            let [at_one, least, greatest] = self.point_sizes;
            position = position.point_size((at_one / clip.w).clamp(least, greatest));
        }
        if has_section {
            let mut distances = [Float::from(0.0); 3];
            for (distance, [x, y, z, shift]) in distances.iter_mut().zip(self.section) {
                *distance = point.dot([x, y, z]) + shift;
            }
            position = position.clip_distances(distances);
        }
        position
    }
}
