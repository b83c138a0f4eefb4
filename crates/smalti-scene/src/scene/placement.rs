//! Instances, sorted into the few draws that their state needs.

use std::collections::BTreeMap;

use bytemuck::{Pod, Zeroable};
use glam::{DAffine3, DVec3};
use smalti::Buffer;
use smalti_formats::{AlphaMode, Material, Topology};

use super::bvh::Bvh;
use super::indexed::Commands;
use super::patch::{Batch, Details, Patch};
use crate::Settings;

/// One placement of a mesh.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Instance {
    world_from_mesh: [f64; 12],
    /// No length grows by more than this factor.
    pub stretch: f64,
    /// No length grows by less than this share of `stretch`.
    pub evenness: f64,
    pub mesh: u64,
}

impl Instance {
    pub(super) fn new(mesh: usize, world_from_mesh: DAffine3) -> Self {
        // The squared stretches are the eigenvalues of this matrix, which Gershgorin's discs bound.
        let axes = world_from_mesh.matrix3;
        let squares = axes.transpose() * axes;
        let diagonal = DVec3::new(squares.x_axis.x, squares.y_axis.y, squares.z_axis.z);
        let sums = squares.x_axis.abs() + squares.y_axis.abs() + squares.z_axis.abs();
        let stretch = sums.max_element().sqrt();
        let least = (2.0 * diagonal - sums).min_element().max(0.0).sqrt();
        let least = least.max(axes.determinant().abs() / (stretch * stretch));
        Self {
            world_from_mesh: world_from_mesh.to_cols_array(),
            stretch,
            evenness: if stretch > 0.0 { least / stretch } else { 0.0 },
            mesh: mesh as u64,
        }
    }

    #[inline(always)]
    pub fn world_from_mesh(&self) -> DAffine3 {
        DAffine3::from_cols_array(&self.world_from_mesh)
    }
}

/// The work of one object group: a patch of an instance.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Job {
    pub instance: u32,
    pub patch: u32,
}

/// How a material hides what is behind it. Draws come in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Opacity {
    Opaque,
    /// Its alpha cuts holes.
    Masked,
    /// Light passes through it in `pbr`. It may have holes too.
    Transmissive,
    /// Its alpha is its coverage.
    Blended,
}

impl Opacity {
    pub fn of(material: &Material) -> Self {
        match material.alpha_mode {
            AlphaMode::Blend => Self::Blended,
            _ if material.transmission.as_ref().is_some_and(|layer| layer.factor > 0.0) => Self::Transmissive,
            AlphaMode::Mask { .. } => Self::Masked,
            _ => Self::Opaque,
        }
    }
}

/// What the instances of a draw have in common.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Kind {
    pub opacity: Opacity,
    pub topology: Topology,
    pub double_sided: bool,
    /// The placement turns counter-clockwise into clockwise.
    pub mirrored: bool,
}

impl Kind {
    pub(super) fn new(topology: Topology, material: &Material) -> Self {
        let double_sided = material.double_sided || topology != Topology::Triangles;
        Self { opacity: Opacity::of(material), topology, double_sided, mirrored: false }
    }

    /// Whether the backs of its triangles are culled. A cut shows the inside of a model, so then none are,
    /// unless that is asked for.
    pub fn hides_backs(self, settings: &Settings) -> bool {
        let is_forced = settings.backface_culling && self.topology == Topology::Triangles;
        is_forced || (!self.double_sided && settings.culling.backface && !settings.clip.is_on())
    }

    /// The kind of one instance of a mesh of this kind.
    pub(super) fn of(self, instance: &Instance) -> Self {
        let has_sides = self.topology == Topology::Triangles;
        Self { mirrored: has_sides && instance.world_from_mesh().matrix3.determinant() < 0.0, ..self }
    }
}

/// All instances of one kind.
#[derive(Debug)]
pub(crate) struct Draw {
    pub kind: Kind,
    pub work: Work,
}

#[derive(Debug)]
pub(crate) enum Work {
    Jobs(Jobs),
    Commands(Commands),
}

/// The object groups of one kind, and the tables that all kinds share.
#[derive(Debug)]
pub(crate) struct Jobs {
    pub bvh: Bvh,
    pub patches: Buffer<Patch>,
    pub batches: Buffer<Batch>,
    /// One for each batch, or none.
    pub details: Buffer<Details>,
}

/// Sorts the work of each instance by its kind, keeping the instances' order.
pub(super) fn by_kind<I: IntoIterator>(
    work: impl Iterator<Item = (Kind, I)>,
) -> impl Iterator<Item = (Kind, Vec<I::Item>)> {
    let mut kinds = BTreeMap::<Kind, Vec<_>>::new();
    for (kind, items) in work {
        kinds.entry(kind).or_default().extend(items);
    }
    kinds.into_iter().filter(|(_, items)| !items.is_empty())
}
