//! A piece of a mesh with its own small vertex numbers, and its way back out as meshlets.

use std::hint::select_unpredictable;

use glam::{DVec3, Vec3};

use crate::{Cone, Meshlet, MeshletBounds, Meshlets, Options, bounds::Aabb, cone::TrianglePlanes};

/// Some triangles of a mesh, with 16-bit vertex numbers. All are drawable: their corners exist, are finite and differ.
pub(crate) struct Chunk {
    /// Each vertex's number in the input.
    pub vertices: Vec<u32>,
    pub points: Vec<Vec3>,
    pub triangles: Vec<[u16; 3]>,
    /// Each triangle's number in the input, ascending.
    pub sources: Vec<u32>,
}

/// Which meshlet each triangle of a chunk belongs to.
pub(crate) struct Clusters {
    pub labels: Vec<u16>,
    /// The number of meshlets. Every label below it is in use.
    pub count: usize,
}

impl Chunk {
    /// With this many triangles the vertex numbers fit in 16 bits, even if no vertex is shared.
    pub const MAX_TRIANGLES: usize = u16::MAX as usize / 3;

    /// Takes the drawable ones of the triangles that `sources` names.
    pub fn new(positions: &[[f32; 3]], triangles: &[[u32; 3]], sources: &[u32]) -> Self {
        // Loops that do nothing but fetch let many cache misses overlap.
        let fetched: Vec<[u32; 3]> = sources.iter().map(|&source| triangles[source as usize]).collect();
        let (vertices, mut triangles) = renumber(&fetched);
        let points: Vec<Vec3> =
            vertices.iter().map(|&v| positions.get(v as usize).map_or(Vec3::NAN, |&p| p.into())).collect();

        let all_finite = points.iter().all(|point| point.is_finite());
        let is_drawable = |&triangle: &[u16; 3]| {
            let [a, b, c] = corners(&points, triangle);
            a != b && b != c && c != a && (all_finite || (a.is_finite() && b.is_finite() && c.is_finite()))
        };
        let mut sources = sources.to_vec();
        if !triangles.iter().all(is_drawable) {
            (triangles, sources) = triangles.into_iter().zip(sources).filter(|(t, _)| is_drawable(t)).unzip();
        }
        Self { vertices, points, triangles, sources }
    }

    #[inline]
    pub fn corners(&self, triangle: usize) -> [Vec3; 3] {
        corners(&self.points, self.triangles[triangle])
    }

    /// Packs each cluster into a meshlet, with its own vertex list and bounds.
    pub fn meshlets(&self, clusters: &Clusters, options: &Options) -> Meshlets {
        let (members, starts) = clusters.members();
        let mut out = Meshlets {
            meshlets: Vec::with_capacity(clusters.count),
            vertices: Vec::with_capacity(self.vertices.len() * 3 / 2),
            triangles: Vec::with_capacity(members.len()),
            source_triangles: members.iter().map(|&triangle| self.sources[usize::from(triangle)]).collect(),
        };
        let mut slots = LocalIndexer::new(self);
        let mut planes = TrianglePlanes::new();
        let mut points = [DVec3::ZERO; Options::LIMIT];
        for range in starts.windows(2) {
            let first_vertex = out.vertices.len();
            let first_triangle = out.triangles.len();
            let used = slots.assign(self, &members[range[0]..range[1]], &mut out.triangles);
            out.vertices.extend(used.iter().map(|&vertex| self.vertices[usize::from(vertex)]));
            let aabb = Aabb::around(used.iter().zip(&mut points).map(|(&vertex, wide)| {
                let point = self.points[usize::from(vertex)];
                *wide = point.as_dvec3();
                point
            }));
            let triangles = &out.triangles[first_triangle..];
            let cone = if options.cones { planes.cone(&points, triangles, aabb) } else { Cone::NONE };
            out.meshlets.push(Meshlet {
                first_vertex: first_vertex as u32,
                vertex_count: used.len() as u32,
                first_triangle: first_triangle as u32,
                triangle_count: (range[1] - range[0]) as u32,
                bounds: MeshletBounds { min: aabb.min.into(), max: aabb.max.into(), cone },
            });
        }
        out
    }
}

#[inline]
fn corners(points: &[Vec3], [a, b, c]: [u16; 3]) -> [Vec3; 3] {
    [points[usize::from(a)], points[usize::from(b)], points[usize::from(c)]]
}

impl Clusters {
    /// The triangles sorted by label, ascending within each; and where each label begins and the last ends. This is a
    /// counting sort.
    pub fn members(&self) -> (Vec<u16>, Vec<usize>) {
        let mut starts = vec![0; self.count + 1];
        self.labels.iter().for_each(|&label| starts[usize::from(label)] += 1);
        (0..self.count).for_each(|label| starts[label + 1] += starts[label]);
        let mut members = vec![0; self.labels.len()];
        for (triangle, &label) in self.labels.iter().enumerate().rev() {
            let start = &mut starts[usize::from(label)];
            *start -= 1;
            members[*start] = triangle as u16;
        }
        (members, starts)
    }
}

/// Numbers the vertices of one meshlet after another, in order of first use.
struct LocalIndexer {
    /// For each vertex of the chunk, one more than its latest index among the vertices of all meshlets so far. An entry
    /// below the present meshlet's first is stale, so the table is never cleared.
    places: Vec<u32>,
    total: u32,
    used: [u16; Options::LIMIT + 1],
}

impl LocalIndexer {
    fn new(chunk: &Chunk) -> Self {
        Self { places: vec![0; chunk.vertices.len()], total: 0, used: [0; Options::LIMIT + 1] }
    }

    /// Appends the corners of `members` to `out`, and returns the vertices that they number.
    fn assign(&mut self, chunk: &Chunk, members: &[u16], out: &mut Vec<[u8; 3]>) -> &[u16] {
        let first = self.total + 1;
        let mut count = 0;
        let places = &mut self.places[..];
        let start = out.len();
        out.resize(start + members.len(), [0; 3]);
        for (slots, &triangle) in out[start..].iter_mut().zip(members) {
            for (slot, vertex) in slots.iter_mut().zip(chunk.triangles[usize::from(triangle)]) {
                // Whether a vertex is new is too random for a branch.
                let place = &mut places[usize::from(vertex)];
                let is_new = *place < first;
                *place = select_unpredictable(is_new, first + count, *place);
                self.used[count as usize] = vertex;
                count += u32::from(is_new);
                *slot = (*place - first) as u8;
            }
        }
        self.total += count;
        &self.used[..count as usize]
    }
}

/// The distinct vertices of `triangles` in order of first use, and the triangles in terms of that list.
pub(crate) fn renumber(triangles: &[[u32; 3]]) -> (Vec<u32>, Vec<[u16; 3]>) {
    const FREE: u16 = u16::MAX;
    assert!(triangles.len() <= Chunk::MAX_TRIANGLES);
    // An open-addressing hash table, at most half full, with Fibonacci hashing and linear probing.
    let bits = (triangles.len() * 6).max(2).next_power_of_two().ilog2();
    let mut table = vec![FREE; 1 << bits];
    let mut vertices = Vec::with_capacity(triangles.len());
    let mut number = |vertex: u32| {
        let mut at = (vertex.wrapping_mul(0x9e37_79b1) >> (32 - bits)) as usize;
        loop {
            match vertices.get(usize::from(table[at])) {
                Some(&found) if found == vertex => return table[at],
                Some(_) => at = (at + 1) & (table.len() - 1),
                None => {
                    table[at] = vertices.len() as u16;
                    vertices.push(vertex);
                    return table[at];
                }
            }
        }
    };
    let mut renumbered = vec![[0; 3]; triangles.len()];
    for (new, &old) in renumbered.as_flattened_mut().iter_mut().zip(triangles.as_flattened()) {
        *new = number(old);
    }
    (vertices, renumbered)
}

/// Scratch memory for meshoptimizer, without its limits on the size of a mesh.
pub(crate) fn workspace() -> meshopt::Workspace {
    meshopt::Workspace::new(meshopt::Limits { max_bytes: usize::MAX, max_work: u64::MAX })
}
