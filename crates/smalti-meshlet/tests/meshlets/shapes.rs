//! Meshes to test on.

use std::{collections::BTreeMap, f32::consts::TAU};

use fastrand::Rng;
use glam::{Vec3, vec3};
use smalti_meshlet::{Meshlets, Options, build};

#[derive(Clone, Default)]
pub struct Mesh {
    pub positions: Vec<[f32; 3]>,
    pub triangles: Vec<[u32; 3]>,
}

impl Mesh {
    /// A grid of `columns` by `rows` cells, with a vertex of its own at each crossing.
    pub fn sheet(columns: u32, rows: u32, place: impl Fn(u32, u32) -> Vec3) -> Self {
        let crossings = (0..=rows).flat_map(|y| (0..=columns).map(move |x| (x, y)));
        let cells = (0..rows).flat_map(|y| (0..columns).map(move |x| y * (columns + 1) + x));
        Self {
            positions: crossings.map(|(x, y)| place(x, y).into()).collect(),
            triangles: cells
                .flat_map(|a| [[a, a + 1, a + columns + 2], [a, a + columns + 2, a + columns + 1]])
                .collect(),
        }
    }

    /// The unit square in the plane z = 0, facing +z.
    pub fn square(cells: u32) -> Self {
        Self::sheet(cells, cells, |x, y| vec3(x as f32, y as f32, 0.0) / cells as f32)
    }

    /// A closed, lumpy ring. Its vertices are split along two seams, as a texture would split them.
    pub fn torus(cells: u32) -> Self {
        Self::sheet(2 * cells, cells, |x, y| {
            let u = (x % (2 * cells)) as f32 * TAU / (2 * cells) as f32;
            let v = (y % cells) as f32 * TAU / cells as f32;
            let tube = 0.4 + 0.05 * (5.0 * u).sin() * (3.0 * v).cos();
            let reach = 1.0 + tube * v.cos();
            vec3(reach * u.cos(), reach * u.sin(), tube * v.sin())
        })
    }

    /// The unit cube, each face a grid with vertices of its own, like a flat-shaded part.
    pub fn cube(cells: u32) -> Self {
        let mut cube = Self::default();
        for face in 0..6 {
            cube.append(Self::sheet(cells, cells, |x, y| {
                let mut point = if face < 3 { [x, y, cells] } else { [y, x, 0] };
                point.rotate_right(face % 3);
                Vec3::from(point.map(|steps| steps as f32 / cells as f32))
            }));
        }
        cube
    }

    /// Triangles between random ones of a few random points, so that edges and whole triangles repeat.
    pub fn tangle(rng: &mut Rng, vertices: u32, triangles: usize) -> Self {
        Self {
            positions: (0..vertices).map(|_| in_cube(rng).into()).collect(),
            triangles: (0..triangles).map(|_| [(); 3].map(|()| rng.u32(..vertices))).collect(),
        }
    }

    pub fn append(&mut self, other: Self) {
        let base = self.positions.len() as u32;
        self.positions.extend(other.positions);
        self.triangles.extend(other.triangles.iter().map(|corners| corners.map(|vertex| vertex + base)));
    }

    pub fn shuffled(mut self, rng: &mut Rng) -> Self {
        rng.shuffle(&mut self.triangles);
        self
    }

    pub fn unwelded(&self) -> Self {
        Self {
            positions: self.triangles.as_flattened().iter().map(|&vertex| self.positions[vertex as usize]).collect(),
            triangles: (0..self.triangles.len() as u32).map(|t| [3 * t, 3 * t + 1, 3 * t + 2]).collect(),
        }
    }

    pub fn welded(mut self) -> Self {
        let mut first_at = BTreeMap::new();
        for vertex in self.triangles.as_flattened_mut() {
            *vertex = *first_at.entry(self.positions[*vertex as usize].map(f32::to_bits)).or_insert(*vertex);
        }
        self
    }

    pub fn moved(mut self, by: impl Fn(Vec3) -> Vec3) -> Self {
        self.positions.iter_mut().for_each(|point| *point = by(Vec3::from(*point)).into());
        self
    }

    pub fn corners(&self, triangle: [u32; 3]) -> [Vec3; 3] {
        triangle.map(|vertex| self.positions[vertex as usize].into())
    }

    pub fn build(&self, options: &Options) -> Meshlets {
        build(&self.positions, self.triangles.as_flattened(), options)
    }
}

pub fn in_cube(rng: &mut Rng) -> Vec3 {
    vec3(rng.f32(), rng.f32(), rng.f32()) * 2.0 - 1.0
}

pub fn direction(rng: &mut Rng) -> Vec3 {
    std::iter::repeat_with(|| in_cube(rng)).find(|v| (0.01..1.0).contains(&v.length())).unwrap().normalize()
}
