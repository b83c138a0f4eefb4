//! The object stage: each group takes one patch of one instance, and launches the meshlets that may be seen.

use bytemuck::{Pod, Zeroable};
use smalti::{Bindings, Buffer, Constant, LANES, Lanes, Mask, ObjectGroup, ObjectShader, UInt, WritableBuffer, shader};

use super::cull::{CullResult, CullTests, vector};
use super::statistics::Tally;
use super::view_constants::{ViewConstants, ViewFlag};
use super::view_instance::{MeshSpaceView, ViewInstance};
use crate::scene::geometry::MeshInfo;
use crate::scene::patch::{Batch, Details, Patch};
use crate::scene::placement::{Instance, Job};

#[derive(Bindings)]
pub(super) struct ObjectBindings {
    pub view: Constant<ViewConstants>,
    pub constants: Constant<DrawConstants>,
    /// One for each group of the draw.
    pub jobs: Buffer<Job>,
    pub instances: Buffer<Instance>,
    pub meshes: Buffer<MeshInfo>,
    pub patches: Buffer<Patch>,
    pub batches: Buffer<Batch>,
    pub details: Buffer<Details>,
    pub words: Buffer<u32>,
    pub tally: Option<WritableBuffer<u32>>,
}

/// What differs from draw to draw.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct DrawConstants {
    /// How many pixels a primitive may reach beyond its vertices.
    pub reach: f32,
    /// Not 0 if backs are not drawn, and cones may say so.
    pub cones: u32,
    /// The meshlets of a mesh that has fewer are not tested singly.
    pub min_meshlets: u32,
}

/// What is launched.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Launch {
    /// The meshlets that pass, each with its address.
    Meshlets,
    /// The same, each with its slot, and with bounds that hold its markers.
    Markers,
    /// The markers of those that fail.
    MarkersOfCulled,
}

#[shader]
impl ObjectShader for Launch {
    type Bindings = ObjectBindings;
    type Payload = ViewInstance;

    fn object<S: Lanes>(&self, bound: &ObjectBindingsInShader, group: &mut ObjectGroup<'_, S, ViewInstance>) {
        let job = &bound.jobs[group.index() as usize];
        let instance = &bound.instances[job.instance as usize];
        let patch = &bound.patches[job.patch as usize];
        let view_from_mesh = bound.view.view_from_world() * instance.world_from_mesh();
        let mesh_view = MeshSpaceView::new(&bound.view, &view_from_mesh, instance);
        if mesh_view.finds_too_fine(patch) {
            return;
        }
        let view_instance = ViewInstance::new(
            &bound.view,
            &view_from_mesh,
            job.instance,
            instance,
            &bound.meshes[instance.mesh as usize],
        );
        let tests = CullTests {
            view: &bound.view,
            mesh_view: &mesh_view,
            view_instance: &view_instance,
            constants: bound.constants,
        };
        let is_small = patch.meshlets_in_mesh < bound.constants.min_meshlets;
        let is_worth_a_test = !is_small && patch.batches().len() > 2 && bound.view.has(ViewFlag::FrustumCulling);
        if is_worth_a_test && !tests.bounds::<S>(patch.min.into(), patch.max.into()).is_in_view().any() {
            return;
        }
        *group.payload = view_instance;

        let mut tally = Tally::default();
        for index in patch.batches() {
            let batch = &bound.batches[index];
            let details = bound.details.get(index);
            let own = Mask::from_bits(patch.lanes(index));
            let result = if is_small { tests.keep_all(own, patch, details) } else { tests.cull(own, batch, details) };
            if *self != Self::Meshlets {
                self.launch_markers(group, &tests, &result, batch, index);
            } else if result.kept.any() {
                group.launch_bounded(result.kept, UInt::from_array(batch.address), &result.bounds);
            }
            if bound.tally.is_some() {
                tally.add(&result, batch, &bound.words);
            }
        }
        if let Some(totals) = &bound.tally {
            tally.add_to(totals);
        }
    }
}

#[shader]
impl Launch {
    #[inline(never)]
    fn launch_markers<S: Lanes>(
        self,
        group: &mut ObjectGroup<'_, S, ViewInstance>,
        tests: &CullTests<'_>,
        result: &CullResult<S>,
        batch: &Batch,
        index: usize,
    ) {
        let chosen = if self == Self::Markers { result.kept } else { result.in_detail & !result.kept };
        let (min, max) = (vector(&batch.min), vector(&batch.max));
        // A cone's axis is drawn from the box's centre, half a diagonal long.
        let length = (max - min).length() * 0.5;
        let bounds = tests.widened(tests.bounds(min - length, max + length), 1.0);
        group.launch_bounded(chosen, UInt::lane_index() + (index * LANES) as u32, &bounds);
    }
}
