//! The scene as shaders walk it: a list of objects, and an argument buffer of their models.

use bytemuck::{Pod, Zeroable};
use glam::{Vec3, vec3};
use smalti::{ArgumentBuffer, Bindings, Buffer, Device, Texture, TextureDescriptor, Wide};

use crate::common::{PICTURE, Result, Shape, Vertex, hue};

/// From the middle of one street to the next.
pub const BLOCK: f32 = 16.0;
pub const BLOCKS: i32 = 16;

/// A model, stretched to fill a box.
#[derive(Clone, Copy, Pod, Zeroable, Wide)]
#[repr(C)]
pub struct Object {
    pub centre: [f32; 3],
    pub half_size: [f32; 3],
    pub color: [f32; 3],
    pub model: u32,
}

/// A range of a model's indices, for objects whose radius is at least so many pixels.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Level {
    pub first: u32,
    pub count: u32,
    pub least_pixels: f32,
}

#[derive(Bindings)]
pub struct Model {
    pub vertices: Buffer<Vertex>,
    pub indices: Buffer<u32>,
    /// Coarsest first.
    pub levels: Buffer<Level>,
    /// Repeats along its walls.
    pub pattern: Texture,
}

#[derive(Clone, Bindings)]
pub struct Scene {
    pub models: ArgumentBuffer<Model>,
    pub objects: Buffer<Object>,
}

pub struct Town {
    pub scene: Scene,
    /// So many of the first objects are buildings.
    pub buildings: u32,
}

impl Town {
    pub fn new(device: &Device) -> Result<Self> {
        let window = |x, y| match (x, y) {
            (9..23, 8..24) if x != 16 => [50, 75 + y as u8, 100 + 2 * y as u8, 255],
            (7..25, 6..8) | (_, 31) => [190, 190, 190, 255],
            _ => [255; 4],
        };
        let leaves = |x: u32, y: u32| [170 + fastrand::Rng::with_seed((x / 2 + y / 2 * 16).into()).u8(..85); 4];
        let models = [
            model(device, [(0.0, Shape::cube())], window)?,
            model(device, [(0.0, tree(3)), (8.0, tree(8)), (30.0, tree(24))], leaves)?,
            model(device, [(0.0, car(3)), (12.0, car(12))], |_, _| [255; 4])?,
        ];
        let mut objects = Vec::new();
        let mut random = fastrand::Rng::with_seed(3);
        let mut put = |model, foot: Vec3, half_size: Vec3, color: Vec3| {
            let centre = (foot + Vec3::Y * half_size.y).into();
            objects.push(Object { centre, half_size: half_size.into(), color: color.into(), model });
        };
        for (column, row) in (0..BLOCKS).flat_map(|column| (0..BLOCKS).map(move |row| (column, row))) {
            let middle = vec3((column - BLOCKS / 2) as f32 + 0.5, 0.0, (row - BLOCKS / 2) as f32 + 0.5) * BLOCK;
            let most_floors = 5.0 + 700.0 / (22.0 + middle.distance_squared(vec3(-20.0, 0.0, -5.0)) / 45.0);
            for corner in [vec3(-1.0, 0.0, -1.0), vec3(1.0, 0.0, -1.0), vec3(-1.0, 0.0, 1.0), vec3(1.0, 0.0, 1.0)] {
                let floors = (most_floors * (0.25 + 0.75 * random.f32() * random.f32())).ceil();
                let plaster = hue(0.02 + 0.14 * random.f32()).lerp(Vec3::splat(0.8), 0.3 + 0.7 * random.f32()) * 0.7;
                let half_size = vec3(2.0 + 0.3 * random.f32(), 0.5 * floors, 2.0 + 0.3 * random.f32());
                put(0, middle + corner * 2.3, half_size, plaster);
                for along in [vec3(5.5, 0.0, 1.3), vec3(5.5, 0.0, 3.9), vec3(1.3, 0.0, 5.5), vec3(3.9, 0.0, 5.5)] {
                    let green = vec3(0.06 + 0.25 * random.f32(), 0.3, 0.04);
                    put(1, middle + corner * along, vec3(0.7, 1.1, 0.7) * (0.75 + 0.35 * random.f32()), green);
                }
                let lane = vec3(7.1, 0.0, 1.0 + 4.0 * random.f32());
                put(2, middle + corner * lane, vec3(0.3, 0.25, 0.65), hue(random.f32()) * 0.7 + 0.02);
            }
        }
        objects.sort_by_key(|object| object.model);
        let buildings = objects.partition_point(|object| object.model == 0) as u32;
        let scene =
            Scene { models: device.argument_buffer("models", models)?, objects: device.buffer("objects", objects)? };
        Ok(Self { scene, buildings })
    }
}

fn model<const N: usize>(device: &Device, shapes: [(f32, Shape); N], texel: fn(u32, u32) -> [u8; 4]) -> Result<Model> {
    let mut all = Shape::default();
    let levels = shapes.map(|(least_pixels, shape)| {
        let level = Level { first: all.indices.len() as u32, count: shape.indices.len() as u32, least_pixels };
        all.add(shape);
        level
    });
    let pattern = device.texture(&TextureDescriptor::new_2d(PICTURE, 32, 32).mipmapped())?;
    pattern.write(&Vec::from_iter((0..32 * 32).map(|at| texel(at % 32, at / 32))))?;
    let mut commands = device.queue().command_buffer("pattern");
    commands.blit_pass("mipmaps").generate_mipmaps(&pattern)?;
    commands.commit().wait()?;
    let vertices = device.buffer("vertices", all.vertices)?;
    let indices = device.buffer("indices", all.indices)?;
    Ok(Model { vertices, indices, levels: device.buffer("levels", levels)?, pattern })
}

fn tree(rows: u32) -> Shape {
    let mut tree = Shape::lathe([rows + 1, 1], |v| [0.09, v - 1.0]).colored([0.9, 0.25, 0.6]);
    for (centre, radius) in [([0.0, 0.5, 0.0], 0.75), ([0.35, 0.1, 0.15], 0.62), ([-0.33, 0.05, -0.2], 0.65)] {
        tree.add(Shape::sphere(rows).placed(centre, [radius, 0.64 * radius, radius]));
    }
    tree
}

fn car(rows: u32) -> Shape {
    let mut car = Shape::cube().placed([0.0, -0.3, 0.0], [0.9, 0.4, 1.0]);
    car.add(Shape::sphere(rows).placed([0.0, 0.1, -0.1], [0.85, 0.85, 0.6]).colored([0.15; 3]));
    for (x, z) in [(-0.8, -0.6), (0.8, -0.6), (-0.8, 0.6), (0.8, 0.6)] {
        car.add(Shape::sphere(rows).placed([x, -0.55, z], [0.2, 0.45, 0.18]).colored([0.02; 3]));
    }
    car
}
