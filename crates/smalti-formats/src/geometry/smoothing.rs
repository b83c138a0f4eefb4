//! Normals from OBJ's smoothing groups.
//!
//! The faces of one group that share a vertex share a normal there, at whatever angle they meet. Together they are a
//! *fan*. Faces of no group get no normal, so they are shaded flat.
//!
//! Writers also repeat vertices, both along texture seams and to keep an edge sharp. So fans of one group at one
//! position are joined only if they lie within the default crease angle of each other.

use glam::Vec3;
use rayon::prelude::*;

use super::weld::first_equal;
use super::{PolygonSoup, Welder, polygon};
use crate::context::Context;
use crate::error::Result;
use crate::parallel::CollectVec;
use crate::{DEFAULT_CREASE_DEGREES, Topology};

/// Triangles whose normals are worked out at a time.
const BATCH: usize = 1 << 16;
/// A face that points against its fan by more than this cosine, 135°, is taken to be wound the other way.
const OPPOSED: f32 = -0.707;
/// Where more fans than this share a position, each looks at a sample of them.
const MAX_NEIGHBOURS: usize = 48;

/// Fan `n` is the first at vertex `n`; the further fans of all vertices follow.
struct Fans {
    /// The weighted normals of each fan's faces.
    sums: Vec<Vec3>,
    /// The group of each vertex's first fan; 0 if it has none.
    first_groups: Vec<u32>,
    /// The vertex and the group of each further fan.
    further: Welder<2>,
}

impl PolygonSoup {
    /// Gives normals to the corners in a smoothing group that have none. Each of `groups` comes with the corner from
    /// which it holds; group 0, which holds at first, is none.
    pub fn smooth_groups(&mut self, groups: &[(usize, u32)], context: &Context) -> Result<()> {
        let stated = self.normals.len() as u32;
        let is_stated = |number: u32| (1..=stated).contains(&number);
        let has_all =
            || self.faces.normals.len() == self.faces.len() && self.faces.normals.iter().all(|&n| is_stated(n));
        if groups.iter().all(|&(_, group)| group == 0) || self.faces.len() == 0 || has_all() {
            return Ok(());
        }
        context.reserve((28 * self.positions.len() + 4 * self.faces.len()) as u64)?;
        polygon::triangulate_concave(&mut self.faces, &self.positions.values);
        let runs = self.smooth_runs(groups);
        let positions = &self.positions.values;
        let vertices = &self.faces.positions;
        let mut numbers = std::mem::take(&mut self.faces.normals);
        numbers.iter_mut().filter(|number| !is_stated(**number)).for_each(|number| *number = 0);
        numbers.resize(vertices.len(), 0);

        // Sum each fan, in the order of the faces.
        let mut fans = Fans::new(positions.len());
        let mut opposed_corners = Vec::new();
        for (run, group) in runs {
            for start in run.clone().step_by(3 * BATCH) {
                let triangles = vertices[start..run.end.min(start + 3 * BATCH)].as_chunks::<3>().0;
                let weigh = |triangle: &[u32; 3]| weighted_normals(triangle.map(|at| positions[at as usize].into()));
                let normals = triangles.par_iter().with_min_len(1 << 12).map(weigh).collect_vec();
                for (corner, &normal) in (start..).zip(normals.as_flattened()) {
                    if numbers[corner] == 0 {
                        let fan = fans.number(vertices[corner], group);
                        opposed_corners.extend(fans.add(fan, normal).then_some(corner));
                        numbers[corner] = stated + 1 + fan;
                    }
                }
            }
        }
        fans.join_across_seams(positions);

        // Append a normal for each fan, and its opposite for each corner that faces the other way.
        context.reserve(24 * (fans.further.keys.len() + opposed_corners.len()) as u64)?;
        self.normals.extend(fans.sums.iter().map(|sum| sum.normalize_or_zero().to_array()));
        for corner in opposed_corners {
            self.normals.push(self.normals[numbers[corner] as usize - 1].map(|component| -component));
            numbers[corner] = self.normals.len() as u32;
        }
        self.faces.normals = numbers;
        Ok(())
    }

    /// The ranges of corners that are triangles of one group, with that group.
    fn smooth_runs(&self, groups: &[(usize, u32)]) -> Vec<(std::ops::Range<usize>, u32)> {
        let starts = groups.iter().map(|&(start, _)| start).chain(self.mesh_keys.iter().map(|&(start, _)| start));
        let mut bounds: Vec<usize> = starts.chain([self.faces.len()]).collect();
        bounds.sort_unstable();
        bounds.dedup();
        let run = |&[start, end]: &[usize; 2]| {
            let group = holding_at(groups, start);
            let is_smooth = group != 0 && holding_at(&self.mesh_keys, start).topology == Topology::Triangles;
            is_smooth.then_some((start..end, group))
        };
        bounds.array_windows().filter_map(run).collect()
    }
}

/// The last value that starts at or before `corner`.
fn holding_at<T: Copy + Default>(values: &[(usize, T)], corner: usize) -> T {
    let started = values.partition_point(|&(start, _)| start <= corner);
    values[..started].last().map(|&(_, value)| value).unwrap_or_default()
}

/// A triangle's unit normal times a measure of its angle at each corner, so that how a polygon is cut does not show.
/// Zero if it has no area.
fn weighted_normals([a, b, c]: [Vec3; 3]) -> [Vec3; 3] {
    let cross = (b - a).cross(c - a);
    let area = cross.length();
    // 1 - cos θ / (|cos θ| + sin θ) rises through 0, 1 and 2 at 0°, 90° and 180°, and needs no arc cosine.
    let weighted = |dot: f32| cross * ((1.0 - dot / (dot.abs() + area)) / area);
    let normals = [(b - a).dot(c - a), (c - b).dot(a - b), (a - c).dot(b - c)].map(weighted);
    if normals.iter().all(|normal| normal.is_finite()) { normals } else { [Vec3::ZERO; 3] }
}

impl Fans {
    fn new(vertices: usize) -> Self {
        Self { sums: vec![Vec3::ZERO; vertices], first_groups: vec![0; vertices], further: Welder::with_capacity(0) }
    }

    fn number(&mut self, vertex: u32, group: u32) -> u32 {
        let first_group = &mut self.first_groups[vertex as usize];
        if *first_group == 0 || *first_group == group {
            *first_group = group;
            return vertex;
        }
        let number = self.first_groups.len() as u32 + self.further.number([vertex, group]);
        self.sums.resize(self.first_groups.len() + self.further.keys.len(), Vec3::ZERO);
        number
    }

    /// Adds a face's normal to a fan, turned round if it is opposed to it. Returns whether it was.
    fn add(&mut self, fan: u32, normal: Vec3) -> bool {
        let sum = &mut self.sums[fan as usize];
        let dot = sum.dot(normal);
        let is_opposed = dot < 0.0 && dot < OPPOSED * sum.length() * normal.length();
        *sum += if is_opposed { -normal } else { normal };
        is_opposed
    }

    fn join_across_seams(&mut self, positions: &[[f32; 3]]) {
        let sites = first_equal(positions);
        let mut is_shared = vec![false; sites.len()];
        sites
            .iter()
            .zip(0..)
            .filter(|&(&site, vertex)| site != vertex)
            .for_each(|(&site, _)| is_shared[site as usize] = true);
        let first_fans = self.first_groups.iter().zip(0..).map(|(&group, vertex)| [vertex, group]);
        let mut on_seams: Vec<(u32, u32, usize)> = Vec::new();
        for (fan, [vertex, group]) in first_fans.chain(self.further.keys.iter().copied()).enumerate() {
            let site = sites[vertex as usize];
            on_seams.extend((group != 0 && is_shared[site as usize]).then_some((site, group, fan)));
        }
        on_seams.sort_unstable();

        let min_cosine = libm::cosf(DEFAULT_CREASE_DEGREES.to_radians());
        let mut neighbours = Vec::new();
        for together in on_seams.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
            let sample = together.iter().step_by(together.len().div_ceil(MAX_NEIGHBOURS));
            neighbours.clear();
            neighbours.extend(sample.map(|&(.., fan)| (self.sums[fan], self.sums[fan].normalize_or_zero())));
            for &(.., fan) in together {
                let own = self.sums[fan].normalize_or_zero();
                let near = neighbours.iter().filter(|(_, direction)| direction.dot(own) >= min_cosine);
                self.sums[fan] = near.map(|&(sum, _)| sum).reduce(|a, b| a + b).unwrap_or(own);
            }
        }
    }
}
