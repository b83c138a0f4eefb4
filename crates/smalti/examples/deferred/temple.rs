//! A round temple at night, with lanterns.

use std::f32::consts::TAU;

use glam::{Quat, Vec3, vec3};
use smalti::{Buffer, Device};

use crate::common::{Light, Result, Scenery, Shape, hue};

const COLUMNS: u32 = 10;
const LANTERNS: u32 = 40;
const MARBLE: [f32; 3] = [0.8, 0.76, 0.7];

pub struct Temple {
    pub scenery: Scenery,
    pub lights: Buffer<Light>,
    /// A coarse sphere that holds the unit sphere.
    pub volume: Scenery,
}

impl Temple {
    pub fn new(device: &Device) -> Result<Self> {
        let mut shape = Shape::plane(1).placed([0.0, -0.02, 0.0], [200.0; 3]).colored([0.1; 3]);
        let mut random = fastrand::Rng::with_seed(4);
        for (x, z) in (-18..12).flat_map(|x| (-18..12).map(move |z| (x as f32, z as f32))) {
            let centre = [1.5 * x + 0.75 * (z % 2.0), 0.0, 1.5 * z];
            shape.add(Shape::cube().placed(centre, [0.72, 0.03, 0.72]).colored([0.3 + 0.2 * random.f32(); 3]));
        }
        for (radius, top) in [(5.0, 0.25), (4.55, 0.5), (4.1, 0.75)] {
            shape.add(ring([0.0, radius], [0.0, top]));
        }
        shape.add(ring([0.0, 0.7], [0.75, 1.35]));
        shape.add(ring([3.05, 3.75], [4.1, 4.55]));
        shape.add(ring([2.9, 3.95], [4.55, 4.7]));
        shape.add(Shape::knot([160, 16], |_, _| 0.17).placed([0.0, 2.45, 0.0], [1.1; 3]).colored([0.9, 0.6, 0.2]));
        let column = column().placed([0.0, 0.0, 3.4], [1.0; 3]);
        for index in 0..COLUMNS {
            shape.add(column.turned(Quat::from_rotation_y(TAU * (index as f32 + 0.14) / COLUMNS as f32)));
        }

        let lights = Vec::from_iter((0..LANTERNS).map(|index| {
            let (radius, height) = [(2.0, 1.9), (4.4, 2.6), (5.8, 0.6), (8.0, 0.5)][index as usize % 4];
            let turn = (index as f32 + random.f32()) / LANTERNS as f32;
            let position = Quat::from_rotation_y(TAU * turn) * vec3(0.0, height * (0.6 + 0.8 * random.f32()), radius);
            let tint = if index % 4 == 0 { vec3(1.0, 0.45, 0.12) } else { hue(0.382 * index as f32) + 0.04 };
            Light {
                position: position.into(),
                range: [2.8, 2.4, 2.0, 2.0][index as usize % 4],
                color: (tint * 4.5).into(),
            }
        }));
        lights.iter().for_each(|light| shape.add(light.bulb(0.05)));
        let volume = Scenery::new(device, Shape::sphere(6).placed([0.0; 3], [1.08; 3]))?;
        Ok(Self { scenery: Scenery::new(device, shape)?, lights: device.buffer("lights", lights)?, volume })
    }
}

/// A marble ring whose section is a rectangle.
fn ring([inner, outer]: [f32; 2], [bottom, top]: [f32; 2]) -> Shape {
    let corners = [[inner, bottom], [outer, bottom], [outer, top], [inner, top], [inner, bottom]].map(glam::Vec2::from);
    let mut ring = Shape::default();
    for side in corners.windows(2).filter(|side| side[0].x + side[1].x > 0.0) {
        ring.add(Shape::lathe([64, 1], |v| side[0].lerp(side[1], v).into()));
    }
    ring.colored(MARBLE)
}

fn column() -> Shape {
    let mut column = Shape::surface([64, 4], |u, v| {
        let radius = 0.27 - 0.06 * v * v + 0.012 * libm::sinf(16.0 * TAU * u);
        Quat::from_rotation_y(TAU * u) * Vec3::new(0.0, 0.75 + 3.3 * v, radius)
    });
    for (slab, collar, radius) in [(0.81, 0.93, 0.29), (4.04, 3.92, 0.24)] {
        column.add(Shape::cube().placed([0.0, slab, 0.0], [0.37, 0.06, 0.37]));
        column.add(Shape::torus([24, 8], 0.25).placed([0.0, collar, 0.0], [radius; 3]));
    }
    column.colored(MARBLE)
}
