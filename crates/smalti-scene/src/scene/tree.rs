//! A hierarchy of boxes over the jobs of one draw, so that the host launches object groups only where they may draw.

use glam::{DAffine3, DMat3, DVec3, Vec3};
use rayon::prelude::*;

use super::patch::Patch;
use super::placement::{Instance, Job};

/// The jobs under a leaf, and the children of any other node.
pub(crate) const FAN: usize = 16;

/// Covers the rounding of a vertex's transformation in single precision.
const ROUNDING: f64 = 2e-6;

/// A box in world space, and the greatest error of a parent of the meshlets in it, in world units.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Node {
    pub min: DVec3,
    pub max: DVec3,
    pub parent_error: f64,
}

impl Node {
    const EMPTY: Self = Self { min: DVec3::INFINITY, max: DVec3::NEG_INFINITY, parent_error: 0.0 };

    fn new(instance: &Instance, patch: &Patch) -> Self {
        let (min, max) = (Vec3::from(patch.min).as_dvec3(), Vec3::from(patch.max).as_dvec3());
        let DAffine3 { matrix3: axes, .. } = instance.world_from_mesh();
        let spread = DMat3::from_cols(axes.x_axis.abs(), axes.y_axis.abs(), axes.z_axis.abs());
        let centre = instance.world_from_mesh().transform_point3(min.midpoint(max));
        let half = spread * ((max - min) / 2.0) + (spread * min.abs().max(max.abs())).element_sum() * ROUNDING;
        // The object stage measures in mesh space, and allows for the most uneven stretch that there is.
        let error = f64::from(patch.parent_error) * instance.stretch / instance.evenness;
        Self {
            min: centre - half,
            max: centre + half,
            parent_error: if error.is_nan() { f64::INFINITY } else { error },
        }
    }

    fn union(self, other: Self) -> Self {
        let parent_error = self.parent_error.max(other.parent_error);
        Self { min: self.min.min(other.min), max: self.max.max(other.max), parent_error }
    }
}

/// Jobs stay in the file's order, in which neighbours are usually near one another.
#[derive(Debug)]
pub(crate) struct Tree {
    /// From the leaves to the root.
    levels: Vec<Vec<Node>>,
}

impl Tree {
    /// Runs on rayon's current pool.
    pub(super) fn new(jobs: &[Job], instances: &[Instance], patches: &[Patch]) -> Self {
        let node = |job: &Job| Node::new(&instances[job.instance as usize], &patches[job.patch as usize]);
        let leaf = |jobs: &[Job]| jobs.iter().map(node).fold(Node::EMPTY, Node::union);
        let leaves = jobs.par_chunks(FAN).with_min_len(64).map(leaf).collect();
        let parents = |level: &Vec<Node>| {
            let parent = |children: &[Node]| children.iter().copied().fold(Node::EMPTY, Node::union);
            (level.len() > 1).then(|| level.chunks(FAN).map(parent).collect())
        };
        Self { levels: std::iter::successors(Some(leaves), parents).collect() }
    }

    /// The numbers of the leaves that pass the test, with all their ancestors, in order.
    pub fn leaves(&self, passes: impl Fn(&Node) -> bool) -> Vec<u32> {
        self.levels.iter().rev().fold(vec![0], |parents, level| {
            let children = |parent: u32| parent * FAN as u32..((parent + 1) * FAN as u32).min(level.len() as u32);
            parents.into_iter().flat_map(children).filter(|&child| passes(&level[child as usize])).collect()
        })
    }
}
