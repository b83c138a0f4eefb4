//! A bounding volume hierarchy (BVH) over the jobs of one draw, so that the host launches object groups only where they
//! may draw.

use glam::{DAffine3, DMat3, DVec3, Vec3};
use rayon::prelude::*;

use super::curve::morton;
use super::patch::Patch;
use super::placement::{Instance, Job};

/// The jobs under a leaf, and the children of any other node.
const FAN: usize = 16;

/// Covers the rounding of a vertex's transformation in single precision.
const ROUNDING: f64 = 2e-6;

/// A box in world space, and the greatest error of a parent of the meshlets in it, in world units.
#[derive(Clone, Copy, Debug)]
pub(crate) struct BvhNode {
    pub min: DVec3,
    pub max: DVec3,
    pub parent_error: f64,
}

impl BvhNode {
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

/// The boxes gather instances that are near one another, in whatever order the file has them.
#[derive(Debug)]
pub(crate) struct Bvh {
    /// In the file's order.
    jobs: Vec<Job>,
    /// The numbers of the jobs, leaf by leaf.
    order: Vec<u32>,
    /// From the leaves to the root.
    levels: Vec<Vec<BvhNode>>,
}

impl Bvh {
    /// Runs on rayon's current pool.
    pub(super) fn new(jobs: Vec<Job>, instances: &[Instance], patches: &[Patch]) -> Self {
        let node = |job: &Job| BvhNode::new(&instances[job.instance as usize], &patches[job.patch as usize]);
        let order = spatial_order(&jobs, node);
        let leaf =
            |leaf: &[u32]| leaf.iter().map(|&job| node(&jobs[job as usize])).fold(BvhNode::EMPTY, BvhNode::union);
        let leaves = order.par_chunks(FAN).with_min_len(64).map(leaf).collect();
        let parents = |level: &Vec<BvhNode>| {
            let parent = |children: &[BvhNode]| children.iter().copied().fold(BvhNode::EMPTY, BvhNode::union);
            (level.len() > 1).then(|| level.chunks(FAN).map(parent).collect())
        };
        Self { jobs, order, levels: std::iter::successors(Some(leaves), parents).collect() }
    }

    /// Every job, in the file's order.
    pub fn all(&self) -> &[Job] {
        &self.jobs
    }

    /// The jobs of the leaves that pass the test with all their ancestors. They come in the file's order, which shows
    /// where surfaces blend or have holes.
    pub fn jobs(&self, passes: impl Fn(&BvhNode) -> bool) -> Vec<Job> {
        let below = |parent: usize, count: usize| parent * FAN..((parent + 1) * FAN).min(count);
        let leaves = self.levels.iter().rev().fold(vec![0], |parents, level| {
            let children = parents.into_iter().flat_map(|parent| below(parent, level.len()));
            children.filter(|&child| passes(&level[child])).collect()
        });
        let mut chosen = vec![0u64; self.jobs.len().div_ceil(64)];
        for &job in leaves.iter().flat_map(|&leaf| &self.order[below(leaf, self.order.len())]) {
            chosen[job as usize / 64] |= 1 << (job % 64);
        }
        let mut jobs = Vec::with_capacity(leaves.len() * FAN);
        for (mut bits, run) in chosen.into_iter().zip(self.jobs.chunks(64)) {
            while bits != 0 {
                jobs.push(run[bits.trailing_zeros() as usize]);
                bits &= bits - 1;
            }
        }
        jobs
    }
}

/// Sorts the instances along a curve. The jobs of each stay together and in order, so a leaf keeps to one level of detail.
fn spatial_order(jobs: &[Job], node: impl Fn(&Job) -> BvhNode + Sync) -> Vec<u32> {
    // Halved, so that differences stay finite.
    let centre = |run: &[Job]| {
        let BvhNode { min, max, .. } = run.iter().map(&node).fold(BvhNode::EMPTY, BvhNode::union);
        (Some(min * 0.25 + max * 0.25).filter(|centre| centre.is_finite()).unwrap_or_default(), run.len())
    };
    let runs: Vec<_> = jobs.par_chunk_by(|a, b| a.instance == b.instance).map(centre).collect();
    let around = |(low, high): (DVec3, DVec3), &(centre, _): &(DVec3, usize)| (low.min(centre), high.max(centre));
    let (low, high) = runs.iter().fold((DVec3::INFINITY, DVec3::NEG_INFINITY), around);
    let side = (high - low).max_element();
    let mut end = 0;
    let keyed = |(centre, count): (DVec3, usize)| {
        end += count as u32;
        (morton(((centre - low) / side).as_vec3()), end - count as u32, end)
    };
    let mut runs: Vec<_> = runs.into_iter().map(keyed).collect();
    runs.par_sort_unstable();
    runs.into_iter().flat_map(|(_, first, end)| first..end).collect()
}
