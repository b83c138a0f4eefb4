//! Clipping one primitive in double precision (Sutherland and Hodgman).
//!
//! An edge is cut by a formula that treats both ends alike, so two triangles that share it get the same point.

use super::MIN_W;
use crate::limits::CLIP_DISTANCES;
use crate::render::mesh::{Mesh, MeshLayout};

/// A position, and then the clip distances.
type Vertex = [f64; 4 + CLIP_DISTANCES];

const VIEW_PLANES: usize = 7;

/// What is left of a point, a line or a triangle.
#[derive(Default)]
pub(crate) struct Polygon {
    vertices: Vec<Vertex>,
    spare: Vec<Vertex>,
    /// Whether the whole triangle turns clockwise in the picture; `None` if it is seen edge-on.
    pub(super) is_clockwise: Option<bool>,
}

impl Polygon {
    /// Clips to the depth range, the clip distances, and a band `guard` times as wide and high as the view.
    pub fn clip(&mut self, mesh: &Mesh<'_>, layout: &MeshLayout, corners: [usize; 3], guard: [f32; 2]) {
        let [a, b, c] = corners.map(|corner| read(mesh, layout, corner));
        let minor = |b: &Vertex, c: &Vertex| b[0] * c[1] - c[0] * b[1];
        let volume = a[3] * minor(&b, &c) + b[3] * minor(&c, &a) + c[3] * minor(&a, &b);
        self.is_clockwise = (volume != 0.0).then_some(volume < 0.0);
        self.vertices.clear();
        if [a, b, c].as_flattened().iter().all(|number| number.is_finite()) {
            self.vertices.extend([a, b, c].iter().take(layout.topology.corners()));
        }
        let is_closed = layout.topology.corners() == 3;
        for plane in 0..VIEW_PLANES + layout.clip_distances {
            let distance = |vertex: &Vertex| distance(vertex, plane, guard.map(f64::from));
            if self.vertices.iter().any(|vertex| distance(vertex) < 0.0) {
                self.cut(is_closed, distance);
            }
        }
    }

    fn cut(&mut self, is_closed: bool, distance: impl Fn(&Vertex) -> f64) {
        self.spare.clear();
        for (at, vertex) in self.vertices.iter().enumerate() {
            let is_inside = distance(vertex) >= 0.0;
            if is_inside {
                self.spare.push(*vertex);
            }
            let next = self.vertices.get(at + 1).or(self.vertices.first().filter(|_| is_closed));
            if let Some(next) = next.filter(|next| (distance(next) >= 0.0) != is_inside) {
                let here = distance(vertex).abs();
                let there = distance(next).abs();
                self.spare.push(std::array::from_fn(|at| (vertex[at] * there + next[at] * here) / (here + there)));
            }
        }
        std::mem::swap(&mut self.vertices, &mut self.spare);
    }

    pub fn positions(&self) -> impl ExactSizeIterator<Item = [f64; 4]> {
        self.vertices.iter().map(|&[x, y, z, w, ..]| [x, y, z, w])
    }

    /// The position of a vertex, counting round and round.
    pub(super) fn position(&self, at: usize) -> [f32; 4] {
        std::array::from_fn(|number| self.vertices[at % self.vertices.len()][number] as f32)
    }
}

fn read(mesh: &Mesh<'_>, layout: &MeshLayout, corner: usize) -> Vertex {
    let planes = (0..4).chain((0..layout.clip_distances).map(|distance| layout.clip_plane(distance)));
    let mut vertex = Vertex::default();
    vertex.iter_mut().zip(planes).for_each(|(number, plane)| *number = mesh.vertex_float(plane, corner).into());
    vertex
}

fn distance(vertex: &Vertex, plane: usize, guard: [f64; 2]) -> f64 {
    let [x, y, z, w, ..] = *vertex;
    match plane {
        0 => z,
        1 => w - z,
        2 => w * guard[0] + x,
        3 => w * guard[0] - x,
        4 => w * guard[1] + y,
        5 => w * guard[1] - y,
        6 => w - f64::from(MIN_W),
        _ => vertex[4 + plane - VIEW_PLANES],
    }
}
