//! The mesh stage. Its output variable lies in planes, as the rasteriser wants it.

use smalti::__private::{MeshRun, WordSource};
use smalti::{LANES, Lanes, Mask, UInt, shader};

use super::groups::{Workgroup, run_group};
use crate::engine::{Machine, PayloadAccess};
use crate::resources::BoundResources;

/// Sixteen vertices or primitives.
struct OutputBatch<'a> {
    /// The scratch memory, from the number of the first on.
    words: &'a [u32],
    planes: &'a [u32],
}

impl OutputBatch<'_> {
    #[inline(always)]
    fn plane<S: Lanes>(&self, start: u32) -> UInt<S> {
        UInt::from_array(*self.words[start as usize..].first_chunk().expect("the memory is padded"))
    }
}

impl<S: Lanes> WordSource<S> for OutputBatch<'_> {
    #[inline(always)]
    fn word(&mut self, at: usize) -> UInt<S> {
        self.plane(self.planes[at])
    }
}

#[shader]
#[inline(never)]
pub(super) fn run<S: Lanes>(machine: &mut Machine, bound: &BoundResources, mut run: MeshRun) {
    let (position, grid) = run.position_and_grid();
    run_group::<S>(machine, bound, &Workgroup { position, grid, cut_to: None }, PayloadAccess::Read(run.payload));

    let mesh = machine.executable.program.interface.mesh.as_ref().expect("it is a mesh function");
    let scratch = &machine.state.scratch;
    let vertices = scratch[mesh.vertex_count as usize].min(mesh.max_vertices) as usize;
    for first in (0..vertices).step_by(LANES) {
        run.push_vertices::<S>(
            Mask::first(vertices - first),
            &mut OutputBatch { words: &scratch[first..], planes: &mesh.vertices },
        );
    }
    let primitives = scratch[mesh.primitive_count as usize].min(mesh.max_primitives) as usize;
    for first in (0..primitives).step_by(LANES) {
        let mut batch = OutputBatch { words: &scratch[first..], planes: &mesh.primitives };
        let count = mesh.corners.len();
        let corners =
            [batch.plane(mesh.corners[0]), batch.plane(mesh.corners[count / 2]), batch.plane(mesh.corners[count - 1])];
        let mut kept = Mask::<S>::first(primitives - first);
        if let Some(cull) = mesh.cull {
            kept &= batch.plane::<S>(cull).eq(0);
        }
        run.push_primitives(kept, corners, &mut batch);
    }
}
