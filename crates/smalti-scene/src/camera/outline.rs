//! A few thousand points that stand for a model of any size when it is framed.
//!
//! Framing only asks which point reaches farthest in some direction. So of all the points in one narrow direction from
//! the centre, the farthest is enough: it keeps corners and rims exactly, and misses little of a smooth surface. Each
//! mesh is thinned like that, and then the placed points of all instances are.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use glam::{DVec3, Vec3};
use rayon::prelude::*;
use smalti_formats::{Instance, Mesh, Model, Up};

use super::extent::Extent;

/// Directions along each edge of the cube around the centre.
const FINEST: usize = 32;
/// With fewer directions than this, a box is the better guess.
const COARSEST: usize = 4;
/// About how many points may be placed in all, however few vertices the model has.
const BUDGET: usize = 1 << 18;
/// Vertices or indices in one parallel job.
const JOB: usize = 1 << 16;
/// Instances in one parallel job.
const INSTANCE_JOB: usize = 256;

/// The extent of a model, from which cameras are framed and their planes fitted.
#[derive(Clone, Debug, PartialEq)]
#[doc(alias = "convex hull", alias = "bounding volume")]
pub struct Outline {
    /// Never empty. Their hull is nearly the model's.
    pub(super) points: Vec<DVec3>,
    /// The box of the points.
    tight: Extent,
    /// A box that is sure to hold what is framed.
    loose: Extent,
    /// A box that is sure to hold all that is drawn, framed or not.
    drawn: Extent,
    up: Up,
}

impl Outline {
    /// Outlines the finite vertices that a model draws; `None` if there are none. The time is linear
    /// in the vertices plus the instances.
    pub fn new(model: &Model) -> Option<Self> {
        let meshes = Shape::of_meshes(model);
        Self::of(&model.instances, model.up, |_, instance| meshes.get(instance.mesh))
    }

    /// Outlines the shapes that `shape` gives for instances, by their indices. Runs on rayon's current pool.
    pub(super) fn of<'a>(
        instances: &[Instance],
        up: Up,
        shape: impl Fn(usize, &Instance) -> Option<&'a Shape> + Sync,
    ) -> Option<Self> {
        let loose = placed_extent(instances, &shape);
        let points = placed(instances, &shape).map(|job| {
            job.flat_map(|(instance, shape)| {
                shape.points.iter().map(move |&point| instance.world_from_mesh.transform_point3(point))
            })
        });
        let points = thin(points, &loose, FINEST);
        let tight = Extent::around(points.iter().copied());
        (!points.is_empty()).then_some(Self { points, tight, loose, drawn: loose, up })
    }

    /// The same, with planes that also keep this box.
    pub(super) fn including(self, drawn: Extent) -> Self {
        Self { drawn: self.drawn.union(drawn), ..self }
    }

    /// The model's up direction.
    pub fn up(&self) -> Up {
        self.up
    }

    /// The middle of the model's box.
    pub fn center(&self) -> DVec3 {
        self.tight.center()
    }

    /// Half the diagonal of the model's box. A model that is a single point gets 1, so that it can be framed.
    pub fn radius(&self) -> f64 {
        Some(self.tight.half_size().length()).filter(|&radius| radius > 0.0).unwrap_or(1.0)
    }

    /// Bounds on how far what is framed lies from `eye` along a unit direction: at least and at most.
    pub(super) fn distances(&self, eye: DVec3, direction: DVec3) -> (f64, f64) {
        distances(&self.loose, eye, direction)
    }

    /// The same for all that is drawn.
    pub(super) fn drawn_distances(&self, eye: DVec3, direction: DVec3) -> (f64, f64) {
        distances(&self.drawn, eye, direction)
    }

    /// Whether something is drawn that is not framed.
    pub(super) fn leaves_out(&self) -> bool {
        self.drawn != self.loose
    }
}

fn distances(extent: &Extent, eye: DVec3, direction: DVec3) -> (f64, f64) {
    let middle = (extent.center() - eye).dot(direction);
    let reach = extent.half_size().dot(direction.abs());
    (middle - reach, middle + reach)
}

/// The instances for which `shape` gives one, in jobs.
fn placed<'a, 'b: 'a>(
    instances: &'a [Instance],
    shape: &'a (impl Fn(usize, &Instance) -> Option<&'b Shape> + Sync),
) -> impl ParallelIterator<Item: Iterator<Item = (&'a Instance, &'a Shape)>> {
    instances.par_chunks(INSTANCE_JOB).enumerate().map(move |(number, job)| {
        let numbered = job.iter().zip(number * INSTANCE_JOB..);
        numbered.filter_map(move |(instance, index)| -> Option<(&Instance, &Shape)> {
            Some((instance, shape(index, instance)?))
        })
    })
}

/// A box that is sure to hold the shapes that `shape` gives for instances.
pub(super) fn placed_extent<'a>(
    instances: &[Instance],
    shape: &(impl Fn(usize, &Instance) -> Option<&'a Shape> + Sync),
) -> Extent {
    Extent::of(placed(instances, shape).map(|job| {
        job.flat_map(|(instance, shape)| {
            shape.extent.corners().map(move |corner| instance.world_from_mesh.transform_point3(corner))
        })
    }))
}

/// A thinned mesh, or a thinned part of one.
#[derive(Clone, Debug)]
pub(super) struct Shape {
    pub extent: Extent,
    points: Vec<DVec3>,
    /// How many points it may have.
    allowed: usize,
}

impl Shape {
    pub const EMPTY: Self = Self { extent: Extent::EMPTY, points: Vec::new(), allowed: 0 };

    /// One for each mesh; empty unless the model places it. Runs on rayon's current pool.
    pub fn of_meshes(model: &Model) -> Vec<Self> {
        let mut uses = vec![0; model.meshes.len()];
        for instance in model.instances.iter().filter(|instance| instance.mesh < model.meshes.len()) {
            uses[instance.mesh] += 1;
        }
        let share = BUDGET / model.meshes.len().max(1);
        let shape = |(mesh, uses): (&Mesh, usize)| match share.max(mesh.positions.len() / 8).checked_div(uses) {
            Some(allowed) => Self::of_vertices(mesh, allowed, |job| job.iter().copied()),
            None => Self::EMPTY,
        };
        model.meshes.par_iter().zip(uses).map(shape).collect()
    }

    /// A shape of these few points.
    pub fn of_points(points: Vec<DVec3>) -> Self {
        Self { extent: Extent::around(points.iter().copied()), allowed: points.len(), points }
    }

    /// The shape of those primitives of its mesh whose indices `keeps` accepts.
    pub fn part(&self, mesh: &Mesh, keeps: impl Fn(&[u32]) -> bool + Sync) -> Self {
        let keeps = &keeps;
        Self::of_vertices(mesh, self.allowed, |job| {
            job.chunks_exact(mesh.topology.corners()).filter(move |corners| keeps(corners)).flatten().copied()
        })
    }

    /// At most `allowed` points (or the box's corners) for the vertices that `select` finds in runs of whole primitives.
    fn of_vertices<'a, I: Iterator<Item = u32>>(
        mesh: &'a Mesh,
        allowed: usize,
        select: impl Fn(&'a [u32]) -> I + Sync,
    ) -> Self {
        let used: Vec<_> = mesh.positions.iter().map(|_| AtomicBool::new(false)).collect();
        mesh.indices.par_chunks(JOB.next_multiple_of(mesh.topology.corners())).for_each(|job| {
            select(job).filter_map(|index| used.get(index as usize)).for_each(|used| used.store(true, Relaxed))
        });
        let vertices = || {
            mesh.positions.par_chunks(JOB).zip(used.par_chunks(JOB)).map(|(positions, used)| {
                let drawn = positions.iter().zip(used).filter(|(_, used)| used.load(Relaxed));
                drawn.map(|(&position, _)| Vec3::from(position).as_dvec3())
            })
        };
        let extent = Extent::of(vertices());
        let steps = (allowed / 6).isqrt().min(FINEST);
        let points = if mesh.positions.len() <= allowed.clamp(8, 6 * FINEST * FINEST) {
            vertices().flatten_iter().collect()
        } else if steps < COARSEST {
            extent.corners().collect()
        } else {
            thin(vertices(), &extent, steps)
        };
        Self { extent, points, allowed }
    }
}

/// Keeps the farthest finite point in each of `6 steps²` directions from the centre of `extent`, stretched to a cube.
/// Of equals the first stays, however the work is split.
fn thin(jobs: impl ParallelIterator<Item: Iterator<Item = DVec3>>, extent: &Extent, steps: usize) -> Vec<DVec3> {
    let center = extent.center();
    let scale = extent.half_size().max(DVec3::splat(f64::MIN_POSITIVE)).recip();
    let half = steps as f64 / 2.0;
    let last = steps as u32 - 1;
    let empty = || vec![(-1.0, DVec3::ZERO); 6 * steps * steps];
    let keep_farther = |kept: &mut (f64, DVec3), other: (f64, DVec3)| {
        if other.0 > kept.0 {
            *kept = other;
        }
    };
    let add = |mut cells: Vec<(f64, DVec3)>, point: DVec3| {
        let offset = (point - center) * scale;
        let DVec3 { x, y, z } = offset;
        let size = offset.abs();
        let (face, major, u, v) = match (size.x >= size.y.max(size.z), size.y >= size.z) {
            (true, _) => (0, x, y, z),
            (_, true) => (2, y, x, z),
            _ => (4, z, x, y),
        };
        let per_step = half / major.abs();
        let step = |minor: f64| ((minor * per_step + half) as u32).min(last) as usize;
        let cell = ((face + usize::from(major < 0.0)) * steps + step(u)) * steps + step(v);
        let distance = offset.length_squared();
        if distance.is_finite() {
            keep_farther(&mut cells[cell], (distance, point));
        }
        cells
    };
    let cells = jobs.fold(empty, |cells, job| job.fold(cells, add)).reduce_with(|mut first, second| {
        first.iter_mut().zip(second).for_each(|(kept, other)| keep_farther(kept, other));
        first
    });
    cells.into_iter().flatten().filter(|(distance, _)| *distance >= 0.0).map(|(_, point)| point).collect()
}
