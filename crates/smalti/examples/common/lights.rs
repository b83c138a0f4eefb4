//! Point lights.

use bytemuck::{Pod, Zeroable};
use smalti::{Lanes, Vec3, Wide, shader};

use super::{Shape, VertexLanes};

#[derive(Clone, Copy, Pod, Zeroable, Wide)]
#[repr(C)]
pub struct Light {
    pub position: [f32; 3],
    /// It adds exactly nothing to what is farther away than this.
    pub range: f32,
    pub color: [f32; 3],
}

impl Light {
    /// A small glowing ball to mark its place.
    pub fn bulb(&self, radius: f32) -> Shape {
        Shape::sphere(5).placed(self.position, [radius; 3]).colored(self.color.map(|channel| 1.3 + 2.0 * channel))
    }
}

#[shader]
impl<S: Lanes> LightLanes<S> {
    /// What a glossy surface, with a unit normal, reflects of it.
    pub fn shine_on(&self, surface: &VertexLanes<S>, toward_eye: Vec3<S>) -> Vec3<S> {
        let offset = self.position - surface.position;
        let nearness = (1.0 - offset.length() / self.range).max(0.0);
        let toward_light = offset.normalize();
        let mut highlight = surface.normal.dot((toward_light + toward_eye).normalize()).max(0.0);
        for _ in 0..5 {
            highlight *= highlight;
        }
        let strength = nearness * nearness * surface.normal.dot(toward_light).max(0.0);
        (surface.color + highlight) * self.color * strength
    }
}
