//! The flat arrays that a build returns.

use std::ops::Range;

use rayon::prelude::*;

use crate::MeshletBounds;

/// One meshlet: where its data lies in [`Meshlets`], and its bounds. It has at least one triangle.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Meshlet {
    /// Its first entry in [`Meshlets::vertices`].
    pub first_vertex: u32,
    /// How many vertices it has.
    pub vertex_count: u32,
    /// Its first entry in [`Meshlets::triangles`] and in [`Meshlets::source_triangles`].
    pub first_triangle: u32,
    /// How many triangles it has.
    pub triangle_count: u32,
    /// Its box and normal cone.
    pub bounds: MeshletBounds,
}

impl Meshlet {
    /// A meshlet that was cut by other means, from its [`vertex_range`](Self::vertex_range), its
    /// [`triangle_range`](Self::triangle_range) and its bounds.
    pub fn new(vertices: Range<u32>, triangles: Range<u32>, bounds: MeshletBounds) -> Self {
        Self {
            first_vertex: vertices.start,
            vertex_count: vertices.len() as u32,
            first_triangle: triangles.start,
            triangle_count: triangles.len() as u32,
            bounds,
        }
    }

    /// Its part of [`Meshlets::vertices`].
    pub fn vertex_range(&self) -> Range<usize> {
        self.first_vertex as usize..(self.first_vertex + self.vertex_count) as usize
    }

    /// Its part of [`Meshlets::triangles`] and of [`Meshlets::source_triangles`].
    pub fn triangle_range(&self) -> Range<usize> {
        self.first_triangle as usize..(self.first_triangle + self.triangle_count) as usize
    }
}

/// A mesh as meshlets. Their ranges follow one another without gaps.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Meshlets {
    /// The meshlets, ordered so that every aligned run of 2, 4, 8, 16, ... of them is compact in space.
    pub meshlets: Vec<Meshlet>,
    /// For each vertex of each meshlet, its number in the input.
    pub vertices: Vec<u32>,
    /// Each triangle's corners, in the input's order, counted from its meshlet's first vertex.
    pub triangles: Vec<[u8; 3]>,
    /// Each triangle's number in the input; ascending within a meshlet.
    pub source_triangles: Vec<u32>,
}

/// A meshlet and the arrays that its ranges point into.
pub(crate) type MeshletRef<'a> = (&'a Meshlets, &'a Meshlet);

impl Meshlets {
    /// The triangles of `meshlet`, as vertex numbers of the input.
    pub fn indices(&self, meshlet: &Meshlet) -> impl Iterator<Item = [u32; 3]> {
        let vertices = &self.vertices[meshlet.vertex_range()];
        self.triangles[meshlet.triangle_range()].iter().map(|corners| corners.map(|c| vertices[usize::from(c)]))
    }

    pub(crate) fn borrowed(&self) -> impl Iterator<Item = MeshletRef<'_>> {
        self.meshlets.iter().map(move |meshlet| (self, meshlet))
    }

    /// Adds the meshlets of `other` after these.
    pub(crate) fn append(&mut self, other: Self) {
        let shifted = |first: u32, count: u32, by: usize| {
            u32::try_from(by + (first + count) as usize).expect("under 2^32 meshlet vertices and triangles") - count
        };
        self.meshlets.extend(other.meshlets.iter().map(|meshlet| Meshlet {
            first_vertex: shifted(meshlet.first_vertex, meshlet.vertex_count, self.vertices.len()),
            first_triangle: shifted(meshlet.first_triangle, meshlet.triangle_count, self.triangles.len()),
            ..*meshlet
        }));
        self.vertices.extend(other.vertices);
        self.triangles.extend(other.triangles);
        self.source_triangles.extend(other.source_triangles);
    }

    /// Copies meshlets from many sets into one, in the order given.
    pub(crate) fn gather(sources: &[MeshletRef]) -> Self {
        const BATCH: usize = 256;
        let mut vertex_total = 0u32;
        let mut triangle_total = 0u32;
        let place = |&(_, meshlet): &MeshletRef| {
            let placed = Meshlet { first_vertex: vertex_total, first_triangle: triangle_total, ..*meshlet };
            vertex_total = vertex_total.checked_add(meshlet.vertex_count).expect("under 2^32 meshlet vertices");
            triangle_total = triangle_total.checked_add(meshlet.triangle_count).expect("under 2^32 triangles");
            placed
        };
        let meshlets = sources.iter().map(place).collect();
        let mut vertices = vec![0; vertex_total as usize];
        let mut triangles = vec![[0; 3]; triangle_total as usize];
        let mut source_triangles = vec![0; triangle_total as usize];
        let batches = || sources.chunks(BATCH);
        fill(&mut vertices, batches(), |(set, meshlet)| &set.vertices[meshlet.vertex_range()]);
        fill(&mut triangles, batches(), |(set, meshlet)| &set.triangles[meshlet.triangle_range()]);
        fill(&mut source_triangles, batches(), |(set, meshlet)| &set.source_triangles[meshlet.triangle_range()]);
        Self { meshlets, vertices, triangles, source_triangles }
    }
}

/// Writes each meshlet's `part` into `out`, one after another; batches run in parallel.
fn fill<'a, T: Copy + Send + Sync + 'a>(
    mut out: &mut [T],
    batches: impl Iterator<Item = &'a [MeshletRef<'a>]>,
    part: impl Fn(MeshletRef<'a>) -> &'a [T] + Sync,
) {
    let mut jobs = Vec::new();
    for batch in batches {
        let (head, tail) = out.split_at_mut(batch.iter().map(|&source| part(source).len()).sum());
        jobs.push((batch, head));
        out = tail;
    }
    jobs.into_par_iter().for_each(|(batch, out)| {
        let mut at = 0;
        for values in batch.iter().map(|&source| part(source)) {
            out[at..at + values.len()].copy_from_slice(values);
            at += values.len();
        }
    });
}
