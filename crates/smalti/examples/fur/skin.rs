//! What the hair grows on: a plane and a model, cut into tiles.

use glam::{Vec3, vec3};
use smalti::{Buffer, Device};

use crate::common::{Result, Scenery, Shape, Vertex};
use crate::hair::{STRANDS_IN_TILE, SkinTile};

pub struct Skin {
    pub scenery: Scenery,
    pub tiles: Buffer<SkinTile>,
    pub most_strands: u32,
}

impl Skin {
    /// `model` fits a sphere of radius 1 or so. `density` is its strands for each unit of area, at full detail.
    pub fn new(device: &Device, model: Shape, density: f32) -> Result<Self> {
        let model = model.placed([0.0, 1.45, 0.0], [1.1; 3]).painted(tiger_stripes);
        let lawn = Shape::plane(16).placed([-2.0, 0.0, -6.0], [12.0, 1.0, 10.0]).painted(grass);
        let mut tiles = Vec::new();
        let mut shapes = Shape::default();
        for (shape, density, length) in [(model, density, 0.16), (lawn, density / 10.0, 0.22)] {
            for corners in shape.indices.as_chunks::<3>().0 {
                cut(corners.map(|index| shape.vertices[index as usize]), density, length, &mut tiles);
            }
            shapes.add(shape);
        }
        let mut most_strands = 0;
        for tile in &mut tiles {
            tile.first_strand = most_strands;
            most_strands += tile.strands.ceil() as u32;
        }
        // Little light reaches the skin between the roots.
        shapes.vertices.iter_mut().for_each(|vertex| vertex.color = vertex.color.map(|channel| 0.08 * channel));
        Ok(Self { scenery: Scenery::new(device, shapes)?, tiles: device.buffer("tiles", tiles)?, most_strands })
    }
}

/// Halves a triangle across its longest edge until its strands fit one payload.
fn cut(mut corners: [Vertex; 3], density: f32, length: f32, tiles: &mut Vec<SkinTile>) {
    let [a, b, c] = corners.map(|corner| Vec3::from(corner.position));
    let strands = density * (b - a).cross(c - a).length() / 2.0;
    if strands <= STRANDS_IN_TILE as f32 {
        tiles.push(SkinTile { corners, strands, length, first_strand: 0 });
    } else if strands.is_finite() {
        let edges = vec3(a.distance(b), b.distance(c), c.distance(a));
        corners.rotate_left(edges.max_position());
        let [from, to, opposite] = corners;
        let mix = |a: [f32; 3], b: [f32; 3]| Vec3::from(a).midpoint(b.into()).into();
        let position = mix(from.position, to.position);
        let normal = mix(from.normal, to.normal);
        let middle = Vertex { position, normal, color: mix(from.color, to.color) };
        cut([from, middle, opposite], density, length, tiles);
        cut([middle, to, opposite], density, length, tiles);
    }
}

fn tiger_stripes(at: Vec3) -> Vec3 {
    let wave = libm::sinf(13.0 * at.x + 7.0 * at.y + 5.0 * at.z + 2.0 * libm::sinf(5.0 * at.y - 3.0 * at.x));
    let coat = vec3(0.95, 0.27, 0.03).lerp(vec3(1.0, 0.85, 0.65), (-1.6 * wave - 0.8).clamp(0.0, 1.0));
    coat.lerp(vec3(0.03, 0.015, 0.01), (4.0 * wave - 1.8).clamp(0.0, 1.0))
}

fn grass(at: Vec3) -> Vec3 {
    let dryness = 0.5 + 0.5 * libm::sinf(1.3 * at.x + 2.0 * libm::sinf(0.9 * at.z));
    let shade = (at.distance(vec3(0.6, 0.0, -0.6)) / 2.2).clamp(0.3, 1.0);
    vec3(0.07, 0.24, 0.03).lerp(vec3(0.26, 0.36, 0.05), dryness) * shade
}

pub fn knot() -> Shape {
    Shape::knot([160, 12], |_, _| 0.085)
}
