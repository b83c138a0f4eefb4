//! A camera that shaders can be given as a constant.

use bytemuck::{Pod, Zeroable};
use glam::camera::rh::{proj::directx, view};
use smalti::{Float, Lanes, Vec2, Vec3, Vec4, shader};

use super::Size;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Camera {
    pub clip_from_world: [[f32; 4]; 4],
    pub eye: [f32; 3],
    /// How many pixels a length of 1 takes up at a distance of 1.
    pub focal_length: f32,
    /// Takes a pixel's position, with a third component of 1, to the ray through it.
    ray_from_pixel: [[f32; 3]; 3],
}

impl Camera {
    /// Looks from `eye` at `target`, with y up and a vertical field of view of `degrees`.
    pub fn new(eye: [f32; 3], target: [f32; 3], degrees: f32, size: Size) -> Self {
        let [width, height] = size.map(|side| side as f32);
        let view = view::look_at_mat4(eye.into(), target.into(), glam::Vec3::Y);
        let lens = directx::perspective(degrees.to_radians(), width / height, 0.5, 500.0);
        let focal_length = lens.y_axis.y * height / 2.0;
        let top_left = glam::vec3(-width / 2.0, height / 2.0, -focal_length);
        let in_view = glam::Mat3::from_cols(glam::Vec3::X, glam::Vec3::NEG_Y, top_left) / focal_length;
        let ray_from_pixel = (glam::Mat3::from_mat4(view).transpose() * in_view).to_cols_array_2d();
        Self { clip_from_world: (lens * view).to_cols_array_2d(), eye, focal_length, ray_from_pixel }
    }
}

#[shader]
impl Camera {
    #[inline(always)]
    pub fn project<S: Lanes>(&self, point: Vec3<S>) -> Vec4<S> {
        self.clip_from_world * point.extend(1.0)
    }

    /// The point that lies at a pixel's `position`, at this `distance` along the view axis.
    #[inline(always)]
    pub fn unproject<S: Lanes>(&self, position: Vec2<S>, distance: Float<S>) -> Vec3<S> {
        self.ray_from_pixel * position.extend(1.0) * distance + self.eye
    }

    /// The unit vector from `point` to the eye.
    #[inline(always)]
    pub fn toward_eye<S: Lanes>(&self, point: Vec3<S>) -> Vec3<S> {
        (Vec3::from(self.eye) - point).normalize()
    }
}
