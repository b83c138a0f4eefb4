//! The stages that draw objects, and the one that undoes the rate map.

use smalti::*;

use crate::AIR;
use crate::common::{Camera, Vertex, VertexLanes, daylight};
use crate::town::Scene;

/// Fetches the vertices of the object that the instance names.
pub struct PlaceObject;

impl PlaceObject {
    pub fn pipeline() -> RenderPipelineDescriptor {
        RenderPipelineDescriptor::vertex(Self, VertexLayout::default())
    }
}

#[shader]
impl VertexShader for PlaceObject {
    /// With how much to shrink an object for each unit of its distance.
    type Bindings = (Scene, Constant<Camera>, Constant<f32>);
    type Vertex = Vertex;

    fn vertex<S: Lanes>(
        &self,
        bound: &InShader<Self::Bindings>,
        vertices: &Vertices<S, ()>,
    ) -> (Vec4<S>, VertexLanes<S>) {
        let (scene, camera, shrinking) = bound;
        let object = scene.objects[vertices.instance() as usize];
        let vertex = gather(&scene.models[object.model as usize].vertices, vertices.index());
        let centre = Vec3::from(object.centre);
        let half_size = Vec3::from(object.half_size);
        let farthest = (centre - camera.eye).length() + half_size.length();
        let position = centre + vertex.position * (half_size - farthest * *shrinking).max(0.0);
        let normal = vertex.normal / half_size;
        let color = vertex.color * object.color;
        (camera.project(position), VertexLanes { position, normal, color })
    }
}

/// How texture coordinates change across the screen.
#[inline(always)]
pub fn gradient<S: Lanes, F: FragmentShader>(fragments: &Fragments<S, F>, at: Vec2<S>) -> Gradient<Vec2<S>> {
    let [u_right, u_down] = fragments.derivatives(at.x);
    let [v_right, v_down] = fragments.derivatives(at.y);
    Gradient { dx: Vec2::new(u_right, v_right), dy: Vec2::new(u_down, v_down) }
}

pub struct ShadeObject;

#[shader]
impl FragmentShader for ShadeObject {
    type Bindings = (Scene, Constant<Camera>, Sampler);
    type Vertex = Vertex;
    const EFFECTS: Effects = Effects::DERIVATIVES;

    fn fragment<S: Lanes>(
        &self,
        (scene, camera, sampler): &InShader<Self::Bindings>,
        fragments: &mut Fragments<S, Self>,
    ) -> Vec3<S> {
        let VertexLanes { position, normal, mut color } = fragments.vertex();
        let normal = normal.normalize();
        let on_wall = Vec2::new(position.x + position.z, position.y);
        let gradient = gradient(fragments, on_wall);
        let is_wall = fragments.active() & normal.y.lt(0.99);
        for (model, lanes) in scene.models.distinct(gather(&scene.objects, fragments.group()).model, is_wall) {
            color = lanes.select(color * model.pattern.sample(sampler, on_wall, gradient).xyz(), color);
        }
        let openness = 0.55 + 0.45 * position.y.smoothstep(0.0, 3.0);
        AIR.tone_map_with_fog(daylight(color * openness, normal, camera.toward_eye(position)), fragments.w())
    }
}

/// Stretches the physical picture over the screen.
pub struct Upscale;

#[shader]
impl FragmentShader for Upscale {
    type Bindings = (RateMap, Texture, Sampler);

    fn fragment<S: Lanes>(
        &self,
        (rates, physical, sampler): &InShader<Self::Bindings>,
        fragments: &mut Fragments<S, Self>,
    ) -> Vec4<S> {
        let [width, height, _] = physical.size(0);
        physical.sample(sampler, rates.to_physical(fragments.position()) / [width as f32, height as f32], 0.0)
    }
}
