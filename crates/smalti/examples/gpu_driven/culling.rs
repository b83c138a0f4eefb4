//! The kernels that decide what is drawn.

use smalti::*;

use crate::common::Camera;
use crate::town::{ObjectLanes, Scene};

pub const PYRAMID_SIZE: [u32; 2] = [512, 256];
/// Down to two texels by one.
pub const PYRAMID_LEVELS: u32 = 9;

/// Makes a level of the hierarchical depth (Hi-Z) pyramid: each texel is the farthest of four in the level before.
pub struct ReduceHiZ;

#[shader]
impl ComputeShader for ReduceHiZ {
    type Bindings = (TextureLevels, WritableImage);
    const THREADS: [u32; 3] = [16, 16, 1];

    fn compute<S: Lanes>(&self, (finer, coarser): &InShader<Self::Bindings>, group: &ComputeGroup<S>) {
        for threads in group.threads() {
            let [x, y, _] = threads.position_in_grid();
            let mut farthest = Float::from(0.0);
            for corner in 0..4 {
                farthest = farthest.max(finer.read([x * 2 + corner % 2, y * 2 + corner / 2]).x);
            }
            coarser.write([x, y], farthest, threads.active());
        }
    }
}

/// Compares the bounds with the pyramid's level in which they touch at most two texels each way.
#[shader]
fn is_hidden<S: Lanes>(pyramid: &TextureView, ScreenBounds { min, max }: ScreenBounds<S>) -> Mask<S> {
    let size = PYRAMID_SIZE.map(|side| side as f32);
    let texel = |x: Float<S>, y: Float<S>| ((Vec2::new(x, -y) * 0.5 + 0.5) * size).max(0.0).min(Vec2::from(size) - 1.0);
    let (first, last) = (texel(min.x, max.y), texel(max.x, min.y));
    let level = (last.x - first.x).max(last.y - first.y).max(1.0).log2().ceil().to_uint().min(PYRAMID_LEVELS - 1);
    let mut hidden = Mask::from(true);
    for [x, y] in [[first.x, first.y], [last.x, first.y], [first.x, last.y], [last.x, last.y]] {
        let texel = Texel::from([x.to_uint().shr_each(level), y.to_uint().shr_each(level)]);
        hidden &= pyramid.read(texel.level(level)).x.lt(min.z);
    }
    hidden
}

/// A thread for each object writes its command, which is empty if the object cannot be seen.
pub struct EncodeDraws;

#[shader]
impl ComputeShader for EncodeDraws {
    type Bindings = (Scene, Constant<Camera>, Texture, WritableBuffer<DrawCommand>);
    const THREADS: [u32; 3] = [64, 1, 1];

    fn compute<S: Lanes>(&self, (scene, camera, pyramid, draws): &InShader<Self::Bindings>, group: &ComputeGroup<S>) {
        for threads in group.threads() {
            let [index, _, _] = threads.position_in_grid();
            let ObjectLanes { centre, half_size, model, .. } = gather(&scene.objects, index);
            let bounds = ScreenBounds::of_box(&camera.clip_from_world, centre - half_size, centre + half_size);
            let is_seen = bounds.is_in_view() & !is_hidden(pyramid, bounds);

            let pixels = half_size.length() / (centre - camera.eye).length() * camera.focal_length;
            let mut draw = DrawCommand { instances: 1, ..Default::default() }.splat::<S>();
            draw.state = model;
            draw.first_instance = index;
            for (model, lanes) in scene.models.distinct(model, is_seen) {
                for level in model.levels.iter() {
                    let suits = lanes & pixels.ge(level.least_pixels);
                    draw.first = suits.select(UInt::from(level.first), draw.first);
                    draw.count = suits.select(UInt::from(level.count), draw.count);
                }
            }
            draws.scatter(index, draw, threads.active());
        }
    }
}
