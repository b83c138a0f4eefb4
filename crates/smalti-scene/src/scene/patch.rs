//! What the object stage knows of meshlets: batches of sixteen, a meshlet to a lane, and patches of batches.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use glam::Vec3;
use smalti::LANES;
use smalti_meshlet::lod::{Detail, Deviation};
use smalti_meshlet::{Cone, Meshlet};

/// The meshlets of one object group. Fewer would cull more finely, but fragments of two groups never share a batch.
pub(super) const PATCH_MESHLETS: usize = 256;

pub(crate) type Plane = [f32; LANES];

/// The boxes and cones of sixteen meshlets. Small meshes share a batch.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Batch {
    pub apex: [Plane; 3],
    pub axis: [Plane; 3],
    pub cutoff: Plane,
    pub min: [Plane; 3],
    pub max: [Plane; 3],
    pub address: [u32; LANES],
}

impl Batch {
    pub(super) fn set(&mut self, lane: usize, meshlet: &Meshlet, address: u32) {
        set(&mut self.min, lane, meshlet.bounds.min);
        set(&mut self.max, lane, meshlet.bounds.max);
        self.set_cone(lane, &meshlet.bounds.cone);
        self.address[lane] = address;
    }

    pub(super) fn set_cone(&mut self, lane: usize, cone: &Cone) {
        set(&mut self.apex, lane, cone.apex);
        set(&mut self.axis, lane, cone.axis);
        self.cutoff[lane] = cone.cutoff;
    }

    pub fn cone(&self, lane: usize) -> Cone {
        let [apex, axis] = [&self.apex, &self.axis].map(|planes| planes.each_ref().map(|plane| plane[lane]));
        Cone { apex, axis, cutoff: self.cutoff[lane] }
    }
}

/// Sixteen [`Deviation`]s.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Deviations {
    pub center: [Plane; 3],
    pub radius: Plane,
    pub error: Plane,
}

/// The [`Detail`]s of a [`Batch`].
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Details {
    pub own: Deviations,
    pub parent: Deviations,
}

impl Details {
    /// A meshlet without a detail is always drawn.
    pub(super) fn set(&mut self, lane: usize, detail: Option<&Detail>) {
        let none = Deviation { center: [0.0; 3], radius: 0.0, error: 0.0 };
        let Detail { own, parent } =
            *detail.unwrap_or(&Detail { own: none, parent: Deviation { error: f32::INFINITY, ..none } });
        for (to, from) in [(&mut self.own, own), (&mut self.parent, parent)] {
            set(&mut to.center, lane, from.center);
            to.radius[lane] = from.radius;
            to.error[lane] = from.error;
        }
    }
}

fn set(planes: &mut [Plane; 3], lane: usize, point: [f32; 3]) {
    planes.iter_mut().zip(point).for_each(|(plane, value)| plane[lane] = value);
}

/// A run of one mesh's meshlets.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Patch {
    /// The box of the meshlets, and of the spheres of their parents.
    pub min: [f32; 3],
    pub max: [f32; 3],
    /// The greatest error of a parent. Where that does not show, coarser meshlets are drawn in place of all these.
    pub parent_error: f32,
    /// How many meshlets the whole mesh has at its finest level.
    pub meshlets_in_mesh: u32,
    /// The meshlets' slots: sixteen to a batch.
    first: u32,
    end: u32,
}

impl Patch {
    pub(super) fn new(first: usize, meshlets: &[Meshlet], details: &[Detail], meshlets_in_mesh: usize) -> Self {
        let boxes = meshlets.iter().map(|meshlet| (Vec3::from(meshlet.bounds.min), Vec3::from(meshlet.bounds.max)));
        let parents = details.iter().map(|detail| detail.parent);
        let parent_error = parents.clone().map(|parent| parent.error).reduce(f32::max).unwrap_or(f32::INFINITY);
        let spheres = parents.filter(|_| parent_error.is_finite()).map(|Deviation { center, radius, .. }| {
            ((Vec3::from(center) - radius).map(f32::next_down), (Vec3::from(center) + radius).map(f32::next_up))
        });
        let (min, max) = boxes.chain(spheres).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or_default();
        Self {
            min: min.into(),
            max: max.into(),
            parent_error,
            meshlets_in_mesh: meshlets_in_mesh as u32,
            first: first as u32,
            end: (first + meshlets.len()) as u32,
        }
    }

    #[inline(always)]
    pub fn batches(&self) -> Range<usize> {
        self.first as usize / LANES..(self.end as usize).div_ceil(LANES)
    }

    /// A bit for each lane of one of its batches that is its own.
    #[inline(always)]
    pub fn lanes(&self, batch: usize) -> u16 {
        let below = |slot: u32| ((1u32 << (slot as usize).saturating_sub(batch * LANES).min(LANES)) - 1) as u16;
        below(self.end) & !below(self.first)
    }
}
