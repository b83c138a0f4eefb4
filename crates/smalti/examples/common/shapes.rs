//! Triangle meshes from formulas. Fronts are counter-clockwise.
//!
//! Sines come from `libm`, since the platform's differ from one machine to the next.

use std::f32::consts::{PI, TAU};

use bytemuck::{Pod, Zeroable};
use glam::{Affine3A, Quat, Vec3, vec3};
use libm::{cosf, sinf};
use smalti::Wide;

#[derive(Clone, Copy, Pod, Zeroable, Wide)]
#[repr(C)]
pub struct Vertex {
    pub position: [f32; 3],
    pub normal: [f32; 3],
    /// Linear. What it has above 1, the surface gives off as light.
    pub color: [f32; 3],
}

#[derive(Clone, Default)]
pub struct Shape {
    pub vertices: Vec<Vertex>,
    pub indices: Vec<u32>,
}

impl Shape {
    /// A white grid over `point(u, v)`, both from 0 to 1. From the front, v runs upward when u runs to the right.
    pub fn surface([columns, rows]: [u32; 2], point: impl Fn(f32, f32) -> Vec3) -> Self {
        const STEP: f32 = 1e-3;
        let mut shape = Self::default();
        for (row, column) in (0..=rows).flat_map(|row| (0..=columns).map(move |column| (row, column))) {
            let (u, v) = (column as f32 / columns as f32, row as f32 / rows as f32);
            // A pole has no tangent, so its normal is taken from beside it.
            let inner = v.clamp(2.0 * STEP, 1.0 - 2.0 * STEP);
            let along = point(u + STEP, inner) - point(u - STEP, inner);
            let normal = along.cross(point(u, inner + STEP) - point(u, inner - STEP)).normalize();
            shape.vertices.push(Vertex { position: point(u, v).into(), normal: normal.into(), color: [1.0; 3] });
            if row < rows && column < columns {
                let first = row * (columns + 1) + column;
                let above = (row + 1) * (columns + 1) + column;
                shape.indices.extend([first, first + 1, above + 1, first, above + 1, above]);
            }
        }
        shape
    }

    /// From -1 to 1 in x and z, facing up.
    pub fn plane(cells: u32) -> Self {
        Self::surface([cells; 2], |u, v| vec3(2.0 * u - 1.0, 0.0, 1.0 - 2.0 * v))
    }

    /// From -1 to 1 along each axis.
    pub fn cube() -> Self {
        let mut cube = Self::default();
        let top = Self::plane(1).placed([0.0, 1.0, 0.0], [1.0; 3]);
        for side in [Vec3::X, Vec3::Y, Vec3::Z, Vec3::NEG_X, Vec3::NEG_Y, Vec3::NEG_Z] {
            cube.add(top.turned(Quat::from_rotation_arc(Vec3::Y, side)));
        }
        cube
    }

    /// Turns an outline, which gives a radius and a height, around the y axis.
    pub fn lathe(cells: [u32; 2], outline: impl Fn(f32) -> [f32; 2]) -> Self {
        Self::surface(cells, |u, v| {
            let [radius, height] = outline(v);
            vec3(radius * sinf(TAU * u), height, radius * cosf(TAU * u))
        })
    }

    /// Its radius is 1.
    pub fn sphere(rows: u32) -> Self {
        Self::lathe([2 * rows, rows], |v| [sinf(PI * v), -cosf(PI * v)])
    }

    /// A ring of radius 1 around the y axis.
    pub fn torus(cells: [u32; 2], thickness: f32) -> Self {
        Self::lathe(cells, |v| [1.0 + thickness * cosf(TAU * v), thickness * sinf(TAU * v)])
    }

    /// A tube with a `thickness(u, v)` around [`knot_curve`].
    pub fn knot(cells: [u32; 2], thickness: impl Fn(f32, f32) -> f32) -> Self {
        Self::surface(cells, |u, v| {
            // Wrapping makes both ends meet exactly.
            let (u, v) = (u - u.floor(), v - v.floor());
            let along = (knot_curve(u + 0.01) - knot_curve(u - 0.01)).normalize();
            let outward = along.cross(Vec3::Z).normalize();
            knot_curve(u) + (outward * cosf(TAU * v) + outward.cross(along) * sinf(TAU * v)) * thickness(u, v)
        })
    }

    /// Scaled along each axis, and then moved.
    pub fn placed(&self, centre: impl Into<Vec3>, scale: impl Into<Vec3>) -> Self {
        self.transformed(Affine3A::from_scale_rotation_translation(scale.into(), Quat::IDENTITY, centre.into()))
    }

    pub fn turned(&self, rotation: Quat) -> Self {
        self.transformed(Affine3A::from_quat(rotation))
    }

    fn transformed(&self, transform: Affine3A) -> Self {
        let mut shape = self.clone();
        let for_normals = transform.matrix3.inverse().transpose();
        for Vertex { position, normal, .. } in &mut shape.vertices {
            *position = transform.transform_point3((*position).into()).into();
            *normal = (for_normals * Vec3::from(*normal)).normalize().into();
        }
        shape
    }

    pub fn colored(self, color: impl Into<Vec3> + Copy) -> Self {
        self.painted(|_| color.into())
    }

    /// Gives each vertex the `color` of its position.
    pub fn painted(mut self, color: impl Fn(Vec3) -> Vec3) -> Self {
        self.vertices.iter_mut().for_each(|vertex| vertex.color = color(vertex.position.into()).into());
        self
    }

    pub fn add(&mut self, other: Self) {
        self.indices.extend(other.indices.iter().map(|index| index + self.vertices.len() as u32));
        self.vertices.extend(other.vertices);
    }
}

/// A trefoil that faces along z, with a radius of 1.
pub fn knot_curve(t: f32) -> Vec3 {
    let angle = TAU * t;
    vec3(sinf(angle) + 2.0 * sinf(2.0 * angle), cosf(angle) - 2.0 * cosf(2.0 * angle), -1.2 * sinf(3.0 * angle)) / 3.0
}

/// A strong colour; `turn` goes once around the colour wheel from 0 to 1.
pub fn hue(turn: f32) -> Vec3 {
    let wave = vec3(0.0, 1.0 / 3.0, 2.0 / 3.0).map(|phase| 0.5 + 0.5 * cosf(TAU * (turn - phase)));
    wave * wave
}
