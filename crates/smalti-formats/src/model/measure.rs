//! Counts and bounds of what a model draws.

use glam::{DAffine3, DVec3, Vec3};
use rayon::prelude::*;

use super::{Mesh, Model, Topology};
use crate::parallel::CollectVec;

/// Vertices or indices in one parallel job.
const JOB_SIZE: usize = 1 << 16;

/// Primitives as drawn: each instance counts, and so do degenerate primitives. A triangle that was cut where its colour
/// changes counts once.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counts {
    /// Triangles.
    pub triangles: u64,
    /// Line segments.
    pub lines: u64,
    /// Points.
    pub points: u64,
}

/// A box along the axes.
#[derive(Clone, Copy, Debug, PartialEq)]
#[doc(alias("AABB", "BoundingBox"))]
pub struct Bounds {
    /// The lowest corner.
    pub min: DVec3,
    /// The highest corner.
    pub max: DVec3,
}

impl Bounds {
    const EMPTY: Self = Self { min: DVec3::INFINITY, max: DVec3::NEG_INFINITY };

    fn union(self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }

    fn with(self, point: DVec3) -> Self {
        if point.is_finite() { self.union(Self { min: point, max: point }) } else { self }
    }

    fn contains(&self, other: &Self) -> bool {
        self.min.cmple(other.min).all() && self.max.cmpge(other.max).all()
    }

    /// The box around the eight transformed corners. Rounding is monotonic, so it holds every transformed point.
    fn transformed(&self, transform: &DAffine3) -> Self {
        let corner = |i: u8| DVec3::select(glam::BVec3::new(i & 1 != 0, i & 2 != 0, i & 4 != 0), self.max, self.min);
        (0..8).map(|i| transform.transform_point3(corner(i))).fold(Self::EMPTY, |all, point| {
            all.union(if point.is_finite() {
                Self { min: point, max: point }
            } else {
                Self { min: DVec3::NEG_INFINITY, max: DVec3::INFINITY }
            })
        })
    }
}

impl Model {
    /// How many triangles, lines and points are drawn.
    pub fn counts(&self) -> Counts {
        let mut counts = Counts::default();
        for mesh in self.instances.iter().filter_map(|instance| self.meshes.get(instance.mesh)) {
            *match mesh.topology {
                Topology::Triangles => &mut counts.triangles,
                Topology::Lines => &mut counts.lines,
                Topology::Points => &mut counts.points,
            } += mesh.primitive_count().saturating_sub(mesh.added_primitives) as u64;
        }
        counts
    }

    /// The tight box, in world space, around the finite vertices that are drawn; `None` if there are none.
    pub fn bounds(&self) -> Option<Bounds> {
        let meshes: Vec<UsedVertices> = self.meshes.par_iter().map(UsedVertices::new).collect_vec();
        let mut pending: Vec<(&UsedVertices, &DAffine3, Bounds)> = self
            .instances
            .par_iter()
            .with_min_len(1024)
            .filter_map(|instance| Some((meshes.get(instance.mesh)?, &instance.world_from_mesh)))
            .filter(|(mesh, _)| mesh.bounds.min.is_finite())
            .map(|(mesh, transform)| (mesh, transform, mesh.bounds.transformed(transform)))
            .collect();
        let tight = |&(mesh, transform, loose): &(&UsedVertices, &DAffine3, Bounds)| {
            let exact = keeps_axes(transform) && loose.min.is_finite() && loose.max.is_finite();
            if exact { loose } else { mesh.transformed(transform) }
        };

        // The instances that reach furthest in each direction nearly settle the answer, and rule out most others.
        let mut bounds = Bounds::EMPTY;
        for axis in 0..3 {
            let lowest = pending.iter().min_by(|a, b| a.2.min[axis].total_cmp(&b.2.min[axis]));
            let highest = pending.iter().max_by(|a, b| a.2.max[axis].total_cmp(&b.2.max[axis]));
            for instance in lowest.into_iter().chain(highest).filter(|_| pending.len() > 6) {
                bounds = bounds.union(tight(instance));
            }
        }
        pending.retain(|instance| !bounds.contains(&instance.2));
        let bounds = pending
            .par_iter()
            .fold(|| bounds, |all, instance| if all.contains(&instance.2) { all } else { all.union(tight(instance)) })
            .reduce(|| bounds, Bounds::union);
        // Adding zero turns -0 into 0, whichever of the two a thread met first.
        bounds.min.is_finite().then(|| Bounds { min: bounds.min + 0.0, max: bounds.max + 0.0 })
    }
}

/// Whether each world coordinate depends on one mesh coordinate at most, so that a box stays tight.
fn keeps_axes(transform: &DAffine3) -> bool {
    (0..3).all(|row| transform.matrix3.row(row).to_array().iter().filter(|&&value| value != 0.0).count() <= 1)
}

/// The vertices of a mesh that a primitive uses.
struct UsedVertices<'a> {
    positions: &'a [[f32; 3]],
    used: Vec<bool>,
    bounds: Bounds,
}

impl<'a> UsedVertices<'a> {
    fn new(mesh: &'a Mesh) -> Self {
        let mut used = vec![false; mesh.positions.len()];
        for &index in &mesh.indices {
            if let Some(used) = used.get_mut(index as usize) {
                *used = true;
            }
        }
        let mut vertices = Self { positions: &mesh.positions, used, bounds: Bounds::EMPTY };
        vertices.bounds = vertices.measure(|point| point);
        vertices
    }

    fn transformed(&self, transform: &DAffine3) -> Bounds {
        self.measure(|point| transform.transform_point3(point))
    }

    fn measure(&self, place: impl Fn(DVec3) -> DVec3 + Sync) -> Bounds {
        let jobs = self.positions.par_chunks(JOB_SIZE).zip(self.used.par_chunks(JOB_SIZE));
        jobs.map(|(positions, used)| {
            let points = positions.iter().zip(used).filter(|(_, used)| **used);
            points.fold(Bounds::EMPTY, |all, (&position, _)| all.with(place(Vec3::from(position).as_dvec3())))
        })
        .reduce(|| Bounds::EMPTY, Bounds::union)
    }
}
