//! The surface behind each pixel, read back from a frame's data maps.

use bytemuck::{Pod, Zeroable};
use smalti::{Bindings, Constant, Float, Int, Lanes, Mask, Texture, UInt, Vec2, Vec3, shader};

use crate::{Camera, Intrinsics};

/// The way from a picture back into view space.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Rays {
    focal: [f32; 2],
    center: [f32; 2],
    is_orthographic: u32,
}

impl Rays {
    /// Lengths come out in units of `unit`, which keeps their squares in range for a model of any size.
    pub fn new(camera: &Camera, size: [u32; 2], unit: f64) -> Self {
        let Intrinsics { fx, fy, cx, cy } = camera.lens.intrinsics(size);
        let is_orthographic = camera.lens.is_orthographic();
        let scale = if is_orthographic { unit } else { 1.0 };
        Self {
            focal: [(fx * scale) as f32, (-fy * scale) as f32],
            center: [cx as f32, cy as f32],
            is_orthographic: is_orthographic.into(),
        }
    }

    /// The point at this distance along the view axis. The centre of the top left pixel is (0, 0).
    #[inline(always)]
    pub fn point<S: Lanes>(&self, pixel: Vec2<S>, distance: Float<S>) -> Vec3<S> {
        ((pixel - self.center) / self.focal * self.spread(distance)).extend(-distance)
    }

    /// The width of a pixel at this distance.
    #[inline(always)]
    pub fn pixel_size<S: Lanes>(&self, distance: Float<S>) -> Float<S> {
        self.spread(distance) / self.focal[0]
    }

    #[inline(always)]
    fn spread<S: Lanes>(&self, distance: Float<S>) -> Float<S> {
        if self.is_orthographic != 0 { 1.0.into() } else { distance }
    }
}

/// Depth, normals and ids of one view.
#[derive(Clone, Bindings)]
pub(crate) struct Maps {
    depth: Texture,
    normals: Texture,
    ids: Texture,
    pub(super) rays: Constant<Rays>,
    inverse_unit: Constant<f32>,
}

impl Maps {
    /// Lengths come out in units of `unit`.
    pub fn new([depth, normals, ids]: [Texture; 3], camera: &Camera, unit: f64) -> Self {
        let [width, height, _] = depth.size(0);
        let rays = Constant(Rays::new(camera, [width, height], unit));
        Self { depth, normals, ids, rays, inverse_unit: Constant((1.0 / unit) as f32) }
    }
}

#[shader]
impl MapsInShader {
    pub fn size(&self) -> [u32; 2] {
        let [width, height, _] = self.depth.size(0);
        [width, height]
    }

    /// The pixel this far away, or the nearest one inside the maps.
    #[inline(always)]
    pub fn beside<S: Lanes>(&self, [x, y]: [UInt<S>; 2], [right, down]: [Int<S>; 2]) -> [UInt<S>; 2] {
        let [width, height] = self.size();
        [
            (x.to_int() + right).clamp(0, width as i32 - 1).to_uint(),
            (y.to_int() + down).clamp(0, height as i32 - 1).to_uint(),
        ]
    }

    /// The position in view space, and the lanes that have a surface.
    #[inline(never)]
    pub fn position<S: Lanes>(&self, [x, y]: [UInt<S>; 2]) -> (Vec3<S>, Mask<S>) {
        let distance = self.depth.read([x, y]).x * self.inverse_unit;
        (self.rays.point(Vec2::new(x.to_int().to_float(), y.to_int().to_float()), distance), distance.ne(0.0))
    }

    #[inline(always)]
    pub fn normal<S: Lanes>(&self, pixel: [UInt<S>; 2]) -> Vec3<S> {
        self.normals.read(pixel).xyz()
    }

    #[inline(always)]
    pub fn id<S: Lanes>(&self, pixel: [UInt<S>; 2]) -> UInt<S> {
        self.ids.read_uint(pixel)[0]
    }
}
