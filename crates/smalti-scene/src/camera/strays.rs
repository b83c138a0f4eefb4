//! Finds strays: a negligible share of a model that lies so far from the rest that framing it would leave a speck.
//!
//! 1. A sample of the primitives gives the *core*, a box around most of them. If the whole model is not many times
//!    larger, there are no strays. Ordinary models end here, at a cost that does not grow with their meshes.
//! 2. All primitives are gathered into the cells of a grid, each with its box and its weight. Triangles weigh by area.
//! 3. The *bulk* starts as the cells that touch the core, and takes in every cell within reach of one that it has. So a
//!    mast or a floor belongs to it, however thin or coarse.
//! 4. What is left are strays if they weigh little. Otherwise the reach doubles, and the bulk grows on.
//!
//! Sums run in the order of the primitives and of fixed jobs, whatever the number of threads.

use std::collections::{BTreeMap, HashMap};

use glam::{DVec3, Vec3};
use rayon::prelude::*;
use smalti_formats::{Instance, Mesh, Model, Topology};

use super::clear::AlphaTest;
use super::extent::Extent;
use super::outline::{Shape, placed_extent};

/// Strays make the model's radius at least this many times that of the bulk.
pub(super) const MIN_SHRINKING: f64 = 4.0;
/// The share that may be left out is this times the square of the shrinking, so that only a trifle is cropped for a
/// modest gain, and the small parts of an exploded assembly are not.
const SHARE_PER_SQUARED_SHRINKING: f64 = 1e-4;
/// The greatest share of a surface, and of points or lines, that is ever left out. Scans have much noise.
const MAX_AREA_SHARE: f64 = 0.02;
const MAX_COUNT_SHARE: f64 = 0.05;
/// The share that may lie beyond each side of the core.
const CORE_TRIM: f64 = 0.1;
/// The first reach, in radii of the core. That for points is short, or it would lead from one speck of noise to the next.
const SURFACE_REACH: f64 = 1.0;
const POINT_REACH: f64 = 0.25;
/// Beside points and lines, a model's triangles weigh as much as at least this many of those.
const MIN_SURFACE_WEIGHT: f64 = 1000.0;
const SAMPLES: u64 = 256;
/// In a model that draws more primitives than this, an instance of a shared mesh counts as its box.
const MAX_PLACED_PRIMITIVES: u64 = 1 << 24;
/// The search gives up, and finds no strays, after comparing this many pairs of cells.
const MAX_COMPARISONS: usize = 1 << 27;
/// Primitives, and instances, in one parallel job.
const JOB: usize = 1 << 16;
const INSTANCE_JOB: usize = 256;

/// By instance, what is left of those that have strays, and how many primitives that leaves out. `shape` gives what
/// shows of each instance. Runs on rayon's current pool.
pub(super) fn find<'a>(
    model: &Model,
    shape: impl Fn(usize, &Instance) -> Option<&'a Shape> + Sync,
) -> HashMap<usize, (Shape, u64)> {
    let whole = placed_extent(&model.instances, &shape);
    let placement = |index: usize| {
        let instance = &model.instances[index];
        let shape = shape(index, instance).filter(|shape| !shape.extent.is_empty())?;
        let mesh = &model.meshes[instance.mesh];
        Some(Placement { instance, mesh, shape, alpha: AlphaTest::new(model, mesh) })
    };
    let placements = || (0..model.instances.len()).filter_map(placement);
    let primitives: u64 = placements().map(|one| one.mesh.primitive_count() as u64).sum();

    // A few large triangles in the sample may be strays themselves, and many small ones may be.
    let samples = sample(placements(), primitives);
    let cores = [core(&samples, Cluster::count), core(&samples, Weights::new(&samples).of())];
    let cores = cores.into_iter().filter(|core| core.radius() > 0.0);
    let smallest = cores.min_by(|a, b| a.radius().total_cmp(&b.radius()));
    let Some(sampled) = smallest.filter(|core| whole.radius() > MIN_SHRINKING * core.radius()) else {
        return HashMap::new();
    };

    let mut uses = vec![0u32; model.meshes.len()];
    placements().for_each(|one| uses[one.instance.mesh] += 1);
    let is_boxed = |one: &Placement| primitives > MAX_PLACED_PRIMITIVES && uses[one.instance.mesh] > 1;
    let grid = Grid { origin: sampled.center(), step: POINT_REACH * sampled.radius(), cells: BTreeMap::new() };
    let gather_job = |job: usize| {
        let indices = job * INSTANCE_JOB..model.instances.len().min((job + 1) * INSTANCE_JOB);
        let mut grid = grid.clone();
        for one in indices.filter_map(placement) {
            if is_boxed(&one) { grid.add(one.as_cluster()) } else { grid.add_primitives(&one) }
        }
        grid
    };
    let cells = grid.merged(model.instances.len().div_ceil(INSTANCE_JOB), gather_job).cells;
    // Triangles without area are in no cell, and may be all that lies far away.
    let showing = cells.values().fold(Cluster::EMPTY, Cluster::and).extent;
    let only_showing = Some(showing).filter(|showing| whole.radius() > MIN_SHRINKING * showing.radius());
    let Some(bulk) = grow_bulk(cells.into_values().collect()).or(only_showing) else { return HashMap::new() };

    let trim = |index: usize| {
        let one = placement(index).filter(|one| !bulk.contains(&one.extent()))?;
        if is_boxed(&one) {
            return Some((index, (Shape::EMPTY, one.mesh.primitive_count() as u64)));
        }
        let is_inside = |corners: &[u32]| one.primitive(corners).map(|primitive| bulk.contains(&primitive.extent));
        let all = one.mesh.indices.par_chunks_exact(one.mesh.topology.corners()).with_min_len(JOB);
        let strays = all.filter(|corners| is_inside(corners) == Some(false)).count();
        Some((index, (one.shape.part(one.mesh, |corners| is_inside(corners) == Some(true)), strays as u64)))
    };
    (0..model.instances.len()).into_par_iter().filter_map(trim).collect()
}

/// An instance of which something shows.
struct Placement<'a> {
    instance: &'a Instance,
    mesh: &'a Mesh,
    shape: &'a Shape,
    alpha: AlphaTest<'a>,
}

impl Placement<'_> {
    fn extent(&self) -> Extent {
        self.shape.extent.transformed(&self.instance.world_from_mesh)
    }

    /// The primitive with these indices, in world space; `None` if it does not show.
    fn primitive(&self, corners: &[u32]) -> Option<Cluster> {
        let mut points = [DVec3::ZERO; 3];
        for (point, &index) in points.iter_mut().zip(corners.iter().cycle()) {
            let position = Vec3::from(*self.mesh.positions.get(index as usize)?).as_dvec3();
            *point =
                Some(self.instance.world_from_mesh.transform_point3(position)).filter(|point| point.is_finite())?;
        }
        let [a, b, c] = points;
        let area = (b - a).cross(c - a).length() / 2.0;
        let is_triangle = self.mesh.topology == Topology::Triangles;
        let shows = self.alpha.passes(corners) && (!is_triangle || (area > 0.0 && area.is_finite()));
        let [triangles, others] = [is_triangle, !is_triangle].map(u64::from);
        shows.then(|| Cluster { extent: Extent::around(points), area, triangles, others })
    }

    /// All its primitives as one, with half the surface of their box for an area.
    fn as_cluster(&self) -> Cluster {
        let extent = self.extent();
        let count = self.mesh.primitive_count() as u64;
        if self.mesh.topology != Topology::Triangles {
            return Cluster { extent, area: 0.0, triangles: 0, others: count };
        }
        let DVec3 { x, y, z } = 2.0 * extent.half_size();
        Cluster { extent, area: x * y + y * z + z * x, triangles: count, others: 0 }
    }
}

/// One or more primitives.
#[derive(Clone, Copy)]
struct Cluster {
    extent: Extent,
    area: f64,
    triangles: u64,
    /// Points and lines.
    others: u64,
}

impl Cluster {
    const EMPTY: Self = Self { extent: Extent::EMPTY, area: 0.0, triangles: 0, others: 0 };

    fn and(self, other: &Self) -> Self {
        Self {
            extent: self.extent.union(other.extent),
            area: self.area + other.area,
            triangles: self.triangles + other.triangles,
            others: self.others + other.others,
        }
    }

    fn count(&self) -> f64 {
        (self.triangles + self.others) as f64
    }
}

/// Weighs area against points and lines, which weigh 1 each.
#[derive(Clone, Copy)]
struct Weights {
    per_area: f64,
}

impl Weights {
    fn new(clusters: &[Cluster]) -> Self {
        let all = clusters.iter().fold(Cluster::EMPTY, Cluster::and);
        Self { per_area: if all.area > 0.0 { (all.triangles as f64).max(MIN_SURFACE_WEIGHT) / all.area } else { 0.0 } }
    }

    fn of(self) -> impl Fn(&Cluster) -> f64 + Copy {
        move |cluster| cluster.area * self.per_area + cluster.others as f64
    }
}

/// Some of the `total` primitives: one from each of [`SAMPLES`] equal runs, at a place that no period in the model follows.
fn sample<'a>(placements: impl Iterator<Item = Placement<'a>>, total: u64) -> Vec<Cluster> {
    let run = total.div_ceil(SAMPLES).max(1);
    let scattered = |number: u64| number * run + (number.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) % run;
    let mut wanted = (0..SAMPLES).map(scattered).peekable();
    let mut samples = Vec::new();
    let mut first = 0;
    for one in placements {
        let corners = one.mesh.topology.corners();
        let end = first + one.mesh.primitive_count() as u64;
        while let Some(number) = wanted.next_if(|&number| number < end) {
            samples.extend(one.primitive(&one.mesh.indices[(number - first) as usize * corners..][..corners]));
        }
        first = end;
    }
    samples
}

/// The box beyond each side of which no more than [`CORE_TRIM`] of the weight reaches.
fn core(clusters: &[Cluster], weight: impl Fn(&Cluster) -> f64) -> Extent {
    let trimmed = CORE_TRIM * clusters.iter().map(&weight).sum::<f64>();
    let least = |side: &dyn Fn(&Extent) -> f64| {
        let mut sides: Vec<_> = clusters.iter().map(|cluster| (side(&cluster.extent), weight(cluster))).collect();
        sides.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut passed = 0.0;
        let first_kept = sides.into_iter().find(|&(_, weight)| {
            passed += weight;
            passed > trimmed
        });
        first_kept.map_or(f64::INFINITY, |(side, _)| side)
    };
    let min = DVec3::from([0, 1, 2].map(|axis| least(&|extent| extent.min[axis])));
    let max = DVec3::from([0, 1, 2].map(|axis| -least(&|extent| -extent.max[axis])));
    Extent::around([min, max])
}

/// Primitives by the cell that their middle is in. Cells are `step` wide near the origin, and grow with their distance
/// from it, so that there are few at any scale.
#[derive(Clone)]
struct Grid {
    origin: DVec3,
    step: f64,
    cells: BTreeMap<[i32; 3], Cluster>,
}

impl Grid {
    fn cell(&self, cluster: &Cluster) -> [i32; 3] {
        // A float's exponent and three bits of its fraction count eight cells to each doubling; from 8 to 16, one a step.
        let number = |steps: f64| {
            let distance = ((steps.abs() + 8.0).to_bits() >> (f64::MANTISSA_DIGITS - 4)) as i32;
            if steps < 0.0 { -distance } else { distance }
        };
        ((cluster.extent.center() - self.origin) / self.step).to_array().map(number)
    }

    fn add(&mut self, cluster: Cluster) {
        self.add_to(self.cell(&cluster), &cluster);
    }

    fn add_to(&mut self, cell: [i32; 3], cluster: &Cluster) {
        let sum = self.cells.entry(cell).or_insert(Cluster::EMPTY);
        *sum = sum.and(cluster);
    }

    fn add_primitives(&mut self, placement: &Placement) {
        let corners = placement.mesh.topology.corners();
        let jobs: Vec<_> = placement.mesh.indices.chunks(JOB * corners).collect();
        let gather = |job: usize| {
            let mut grid = self.emptied();
            jobs[job]
                .chunks_exact(corners)
                .filter_map(|corners| placement.primitive(corners))
                .for_each(|one| grid.add(one));
            grid
        };
        self.merged(jobs.len(), gather).cells.iter().for_each(|(&cell, cluster)| self.add_to(cell, cluster));
    }

    fn emptied(&self) -> Self {
        Self { cells: BTreeMap::new(), ..*self }
    }

    /// The sum of the grids of so many jobs. They run a batch at a time, which bounds the memory.
    fn merged(&self, jobs: usize, gather: impl Fn(usize) -> Self + Sync) -> Self {
        const BATCH: usize = 64;
        let mut sum = self.emptied();
        for first in (0..jobs).step_by(BATCH) {
            let grids: Vec<_> = (first..jobs.min(first + BATCH)).into_par_iter().map(&gather).collect();
            grids.iter().flat_map(|grid| &grid.cells).for_each(|(&cell, cluster)| sum.add_to(cell, cluster));
        }
        sum
    }
}

/// The box of the bulk, unless there are no strays.
fn grow_bulk(cells: Vec<Cluster>) -> Option<Extent> {
    let all = cells.iter().fold(Cluster::EMPTY, Cluster::and);
    let weight = Weights::new(&cells).of();
    let core = core(&cells, weight);
    let is_surface = 2.0 * all.others as f64 <= weight(&all);
    let max_share = if is_surface { MAX_AREA_SHARE } else { MAX_COUNT_SHARE };
    let mut reach = core.radius() * if is_surface { SURFACE_REACH } else { POINT_REACH };

    let (mut members, mut others): (Vec<_>, Vec<_>) = cells.into_iter().partition(|cell| core.gap(&cell.extent) <= 0.0);
    let mut bulk = members.iter().fold(Cluster::EMPTY, Cluster::and);
    let mut comparisons = 0;
    while reach > 0.0 && reach < all.extent.radius() {
        let mut next = 0;
        while let Some(&Cluster { extent, .. }) = members.get(next) {
            comparisons += others.len();
            if comparisons > MAX_COMPARISONS || MIN_SHRINKING * bulk.extent.radius() > all.extent.radius() {
                return None;
            }
            for cell in others.extract_if(.., |cell| extent.gap(&cell.extent) <= reach) {
                bulk = bulk.and(&cell);
                members.push(cell);
            }
            next += 1;
        }
        let strays =
            others.iter().filter(|cell| !bulk.extent.contains(&cell.extent)).fold(Cluster::EMPTY, Cluster::and);
        let radius = bulk.extent.radius();
        let shrinking = all.extent.radius() / radius;
        let share = max_share.min(SHARE_PER_SQUARED_SHRINKING * shrinking * shrinking);
        // Beside a cloud any surface weighs little, so it must also be small.
        let is_small = is_surface || strays.area <= share * 4.0 * radius * radius;
        if radius > 0.0 && weight(&strays) <= share * weight(&all) && is_small {
            return Some(bulk.extent);
        }
        reach *= 2.0;
    }
    None
}
