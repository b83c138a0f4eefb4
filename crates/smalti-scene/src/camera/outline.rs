//! A few thousand points that stand for a model of any size when it is framed.
//!
//! Framing only asks which point reaches farthest in some direction. So of all the points in one narrow direction from
//! the centre, the farthest is enough: it keeps corners and rims exactly, and misses little of a smooth surface. Each
//! mesh is thinned like that, and then the placed points of all instances are.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use glam::{BVec3, DVec3, Vec3};
use rayon::prelude::*;
use smalti_formats::{Instance, Mesh, Model, Up};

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
    /// A box that is sure to hold the model.
    loose: Extent,
    up: Up,
}

impl Outline {
    /// Outlines the finite vertices that a model draws; `None` if there are none. The time is linear
    /// in the vertices plus the instances.
    pub fn new(model: &Model) -> Option<Self> {
        Shapes::new(model).outline(&model.instances)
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

    /// Bounds on how far the model lies from `eye` along a unit direction: at least and at most.
    pub(super) fn distances(&self, eye: DVec3, direction: DVec3) -> (f64, f64) {
        let middle = (self.loose.center() - eye).dot(direction);
        let reach = self.loose.half_size().dot(direction.abs());
        (middle - reach, middle + reach)
    }
}

/// The thinned meshes of a model. They outlive its arrays, and give its outline again after instances have moved.
#[derive(Clone, Debug)]
pub struct Shapes {
    meshes: Vec<(Extent, Vec<DVec3>)>,
    up: Up,
}

impl Shapes {
    /// Thins the meshes that the model places. Runs on rayon's current pool.
    pub fn new(model: &Model) -> Self {
        let mut uses = vec![0; model.meshes.len()];
        for instance in model.instances.iter().filter(|instance| instance.mesh < model.meshes.len()) {
            uses[instance.mesh] += 1;
        }
        let share = BUDGET / model.meshes.len().max(1);
        let outline = |(mesh, uses): (&Mesh, usize)| match share.max(mesh.positions.len() / 8).checked_div(uses) {
            Some(allowed) => outline_mesh(mesh, allowed),
            None => (Extent::EMPTY, Vec::new()),
        };
        Self { meshes: model.meshes.par_iter().zip(uses).map(outline).collect(), up: model.up }
    }

    /// The [`Outline`] of the model's instances, wherever they are now. Runs on rayon's current pool.
    pub fn outline(&self, instances: &[Instance]) -> Option<Outline> {
        let meshes = &self.meshes;
        let is_sound = |instance: &&Instance| instance.mesh < meshes.len();
        let instances = || instances.par_chunks(INSTANCE_JOB).map(move |job| job.iter().filter(is_sound));
        let placed = |instance: &Instance| {
            let transform = instance.world_from_mesh;
            move |point| transform.transform_point3(point)
        };
        let loose = Extent::of(
            instances().map(|job| job.flat_map(|instance| meshes[instance.mesh].0.corners().map(placed(instance)))),
        );
        let points = instances()
            .map(|job| job.flat_map(|instance| meshes[instance.mesh].1.iter().copied().map(placed(instance))));
        let points = thin(points, &loose, FINEST);
        let tight = points.iter().copied().fold(Extent::EMPTY, Extent::with);
        (!points.is_empty()).then_some(Outline { points, tight, loose, up: self.up })
    }
}

/// The mesh's box, and at most `allowed` points (or the box's corners) that stand for it.
fn outline_mesh(mesh: &Mesh, allowed: usize) -> (Extent, Vec<DVec3>) {
    let used: Vec<_> = mesh.positions.iter().map(|_| AtomicBool::new(false)).collect();
    mesh.indices.par_chunks(JOB).for_each(|job| {
        job.iter().filter_map(|&index| used.get(index as usize)).for_each(|used| used.store(true, Relaxed))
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
    (extent, points)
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

/// A box along the axes, around finite points.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Extent {
    min: DVec3,
    max: DVec3,
}

impl Extent {
    const EMPTY: Self = Self { min: DVec3::INFINITY, max: DVec3::NEG_INFINITY };

    fn of(jobs: impl ParallelIterator<Item: Iterator<Item = DVec3>>) -> Self {
        jobs.map(|job| job.fold(Self::EMPTY, Self::with)).reduce(|| Self::EMPTY, |a, b| a.with(b.min).with(b.max))
    }

    fn with(self, point: DVec3) -> Self {
        if point.is_finite() { Self { min: self.min.min(point), max: self.max.max(point) } } else { self }
    }

    fn center(&self) -> DVec3 {
        self.min / 2.0 + self.max / 2.0
    }

    fn half_size(&self) -> DVec3 {
        self.max / 2.0 - self.min / 2.0
    }

    fn corners(self) -> impl Iterator<Item = DVec3> {
        (0..8).map(move |i| DVec3::select(BVec3::new(i & 1 != 0, i & 2 != 0, i & 4 != 0), self.max, self.min))
    }
}
