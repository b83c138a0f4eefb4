//! Grows meshlets over the surface, one after another, with meshoptimizer.

use meshopt::{MeshletSettings, Positions};

use crate::{
    Options,
    bounds::Aabb,
    chunk::{Chunk, Clusters, workspace},
};

const CONE_WEIGHT: f32 = 0.25;

pub(super) fn grow(chunk: &Chunk, options: &Options) -> Clusters {
    // The library wants a multiple of four triangles.
    let max_primitives = options.max_primitives / 4 * 4;
    if max_primitives == 0 {
        return super::slice::slice(chunk, options);
    }
    let indices: Vec<u32> = chunk.triangles.as_flattened().iter().map(|&vertex| vertex.into()).collect();
    let points = chunk.unit_points();
    let settings = MeshletSettings { max_vertices: options.max_vertices, max_triangles: max_primitives };
    let built =
        meshopt::build_meshlets(&indices, Positions::from_packed(&points), settings, CONE_WEIGHT, &mut workspace());
    // It gives up where its arithmetic leaves the finite numbers.
    let Ok(built) = built else { return super::slice::slice(chunk, options) };

    // It returns corners, not triangle numbers. Sorting both sides pairs them up, repeated triangles included.
    let mut labelled = Vec::with_capacity(chunk.triangles.len());
    for (meshlet, label) in built.meshlets.iter().zip(0..) {
        let vertices = &built.vertices[meshlet.vertex_offset as usize..];
        let triangles = built.triangles[meshlet.triangle_offset as usize..].as_chunks::<3>().0;
        let triangles = triangles[..meshlet.triangle_count as usize].iter();
        labelled.extend(triangles.map(|t| tagged(t.map(|corner| vertices[usize::from(corner)] as u16), label)));
    }
    let mut numbered: Vec<u64> = chunk.triangles.iter().zip(0..).map(|(&corners, n)| tagged(corners, n)).collect();
    labelled.sort_unstable();
    numbered.sort_unstable();
    let mut labels = vec![0; numbered.len()];
    for (number, label) in numbered.into_iter().zip(labelled) {
        labels[usize::from(number as u16)] = label as u16;
    }
    Clusters { labels, count: built.meshlets.len() }
}

/// A key that sorts triangles by their set of corners, with `tag` in its low 16 bits.
fn tagged(mut corners: [u16; 3], tag: u16) -> u64 {
    corners.sort_unstable();
    corners.into_iter().chain([tag]).fold(0, |key, part| key << 16 | u64::from(part))
}

impl Chunk {
    /// The points moved and scaled into the cube from -1 to 1, where areas neither overflow nor vanish.
    pub(super) fn unit_points(&self) -> Vec<[f32; 3]> {
        let aabb = Aabb::around(self.triangles.as_flattened().iter().map(|&vertex| self.points[usize::from(vertex)]));
        let centre = aabb.centre();
        let size = aabb.half_size().max_element().max(f32::MIN_POSITIVE);
        let points = self.points.iter().map(|&point| (point - centre) / size);
        points.map(|point| if point.is_finite() { point.into() } else { [0.0; 3] }).collect()
    }
}
