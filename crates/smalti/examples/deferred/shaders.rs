//! The G-buffer with the moon's light, and the point lights that read it.

use smalti::*;

use crate::common::{Camera, Light, Vertex, VertexLanes, glow, noise};

pub const TOWARD_MOON: [f32; 3] = [-0.8, 0.52, -0.3];
pub const NIGHT: [f32; 3] = [0.004, 0.007, 0.02];

#[derive(Bindings)]
pub struct Moon {
    pub shadow_map: Texture,
    pub sampler: Sampler,
    pub clip_from_world: Constant<[[f32; 4]; 4]>,
}

/// Percentage-closer filtering: nine filtered comparisons, a texel apart.
#[shader]
fn moonlit_share<S: Lanes>(moon: &MoonInShader, position: Vec3<S>) -> Float<S> {
    let clip = moon.clip_from_world * position.extend(1.0);
    let centre = clip.xy() * [0.5, -0.5] + 0.5;
    let texel = 1.0 / moon.shadow_map.size(0)[0] as f32;
    let mut sum = Float::from(0.0);
    for tap in 0..9 {
        let offset = [(tap % 3 - 1) as f32 * texel, (tap / 3 - 1) as f32 * texel];
        sum += moon.shadow_map.sample_compare(&moon.sampler, centre + offset, clip.z.min(1.0), 0.0);
    }
    sum / 9.0
}

pub struct FillGBuffer;

#[shader]
impl FragmentShader for FillGBuffer {
    type Bindings = Moon;
    type Vertex = Vertex;

    fn fragment<S: Lanes>(&self, moon: &MoonInShader, fragments: &mut Fragments<S, Self>) -> impl FragmentOutput<S> {
        let VertexLanes { position, normal, color } = fragments.vertex();
        let weathering = noise((position.xy() + Vec2::new(0.4, 1.0) * position.z) * 5.0);
        let albedo = color.min(1.0) * (0.85 + 0.15 * weathering);
        let normal = normal.normalize();
        let moonlight = normal.dot(TOWARD_MOON).max(0.0) * moonlit_share(moon, position);
        let light = albedo * (Vec3::from([0.3, 0.45, 0.85]) * moonlight + [0.012, 0.018, 0.045]) + glow(color);
        let light = light.mix(NIGHT, position.length().smoothstep(7.0, 26.0));
        (Float::from(0.0), light, albedo, normal * 0.5 + 0.5, fragments.w())
    }
}

type Lights = (Buffer<Light>, Constant<Camera>);

/// Fits a sphere around the light that the instance names.
pub struct PlaceVolume;

#[shader]
impl VertexShader for PlaceVolume {
    type Bindings = Lights;
    type Input = Vertex;

    fn vertex<S: Lanes>(&self, (lights, camera): &InShader<Lights>, vertices: &Vertices<S, Vertex>) -> (Vec4<S>, ()) {
        let light = &lights[vertices.instance() as usize];
        (camera.project(vertices.input().position * light.range + light.position), ())
    }
}

/// Reads the G-buffer by framebuffer fetch.
pub struct LightFromTile;

#[shader]
impl FragmentShader for LightFromTile {
    type Bindings = Lights;
    const EFFECTS: Effects = Effects::FRAMEBUFFER_FETCH;

    fn fragment<S: Lanes>(&self, lights: &InShader<Lights>, fragments: &mut Fragments<S, Self>) -> (Float<S>, Vec3<S>) {
        let g_buffer = (fragments.color(2), fragments.color(3), fragments.color(4));
        (0.0.into(), shine(lights, fragments.group(), fragments.position(), g_buffer))
    }
}

/// Reads the G-buffer that an earlier pass stored.
pub struct LightFromTextures;

#[shader]
impl FragmentShader for LightFromTextures {
    type Bindings = (Lights, Texture, Texture, Texture);

    fn fragment<S: Lanes>(
        &self,
        bound: &InShader<Self::Bindings>,
        fragments: &mut Fragments<S, Self>,
    ) -> (Float<S>, Vec3<S>) {
        let (lights, albedo, normal, distance) = bound;
        let pixel = fragments.pixel();
        let g_buffer = (albedo.read(pixel).xyz(), normal.read(pixel).xyz(), distance.read(pixel).x);
        (0.0.into(), shine(lights, fragments.group(), fragments.position(), g_buffer))
    }
}

#[shader]
#[inline(never)]
fn shine<S: Lanes>(
    (lights, camera): &InShader<Lights>,
    instance: UInt<S>,
    pixel: Vec2<S>,
    (albedo, normal, distance): (Vec3<S>, Vec3<S>, Float<S>),
) -> Vec3<S> {
    let position = camera.unproject(pixel, distance);
    let surface = VertexLanes { position, normal: (normal - 0.5).normalize(), color: albedo };
    gather(lights, instance).shine_on(&surface, camera.toward_eye(position))
}
