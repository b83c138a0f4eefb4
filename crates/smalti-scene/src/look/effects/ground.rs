//! The soft shadow on the ground: how much of the sky the model hides from each point under it.
//!
//! Two depth maps, from above and from below, make the model a field of solid columns. Rays from the ground march
//! through it, and the nearer they hit, the darker the ground.

use std::f32::consts::TAU;
use std::sync::{Mutex, PoisonError};

use bytemuck::{Pod, Zeroable};
use glam::{DAffine3, DMat3, DVec3};
use smalti::{
    Bindings, Buffer, ComputeGroup, ComputeShader, Constant, Device, Float, InShader, Lanes, PixelFormat, Sampler,
    SamplerDescriptor, Texture, TextureDescriptor, UInt, Vec2, Vec3, WritableBuffer, WritableImage, gather, shader,
};
use smalti_formats::Bounds;

use super::maps::Rays;
use super::{PATTERN_WEIGHTS, pattern};
use crate::look::{BoundingSphere, Dispatch, GOLDEN_ANGLE};
use crate::{Camera, Clip, Culling, Error, Lens, Settings, Up};

/// Texels along a side of the depth maps and of the shadow.
const SIDE: u32 = 320;
/// Half that side, and the length of a ray, in radii of the model.
const HALF_SIDE: f32 = 1.5;
const RAY_LENGTH: f32 = 0.7;
const RAYS: usize = 16;
const STEPS: usize = 16;
/// The squared sine of the greatest angle between a ray and the vertical. Light from overhead keeps the shadow close.
const SKY: f32 = 0.6;
/// The alpha of the shadow where no light arrives.
const DARKNESS: f32 = 0.62;
/// The shadow fades over this share of the picture at each border, where it would show the frame on a page.
const BORDER: f32 = 0.1;

/// The settings that a [`Ground`] depends on: where the sky is, and what its depth maps show.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct GroundKey {
    up: Up,
    clip: Clip,
    lod_error: f32,
    point_size: Option<f32>,
    backface_culling: bool,
    culling: Culling,
}

impl GroundKey {
    pub fn new(up: Up, &Settings { clip, lod_error, point_size, backface_culling, culling, .. }: &Settings) -> Self {
        Self { up, clip, lod_error, point_size, backface_culling, culling }
    }
}

/// The last ground shadow that was made of a scene.
#[derive(Debug, Default)]
pub(crate) struct GroundCache(Mutex<Option<(GroundKey, Ground)>>);

impl GroundCache {
    pub fn get(&self, key: &GroundKey) -> Option<Ground> {
        let last = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        last.as_ref().filter(|(kept, _)| kept == key).map(|(_, ground)| ground.clone())
    }

    /// The ground's passes must have run.
    pub fn keep(&self, key: GroundKey, ground: Ground) {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) = Some((key, ground));
    }
}

/// A model's shadow, for any camera.
#[derive(Clone, Debug)]
pub(crate) struct Ground {
    shadow: Texture,
    /// In ground space the shadow spans 0 to 1 in x and y, and z is up. It is mirrored.
    ground_from_world: DAffine3,
}

impl Ground {
    /// The size of the depth maps.
    pub const MAP_SIZE: [u32; 2] = [SIDE; 2];

    /// The cameras of the depth maps: from above, and from below.
    pub fn cameras(bounds: Option<Bounds>, up: Up) -> [Camera; 2] {
        let BoundingSphere { center, radius } = BoundingSphere::around(bounds);
        [1.0, -1.0].map(|side: f64| {
            let axes = DMat3::from_cols(up.right(), -side * up.front(), side * up.vector());
            let pose = DAffine3::from_mat3_translation(axes, center + 2.0 * radius * axes.z_axis);
            Camera::new(pose, Lens::Orthographic { half_height: f64::from(HALF_SIDE) * radius }, 0.0, 4.0 * radius)
        })
    }

    /// An empty shadow, and the passes that fill it from the depth maps of the [`cameras`](Self::cameras).
    pub fn new(
        device: &Device,
        bounds: Option<Bounds>,
        up: Up,
        [above, below]: [Texture; 2],
    ) -> Result<(Self, [Dispatch; 3]), Error> {
        let BoundingSphere { center, radius } = BoundingSphere::around(bounds);
        let half_size = bounds.map_or(DVec3::ZERO, |bounds| bounds.max - center);
        let floor = -(up.vector().abs().dot(half_size) / radius) as f32;

        let descriptor = TextureDescriptor::new_2d(PixelFormat::R32Float, SIDE, SIDE).label("ground shadow");
        let columns = device.zeroed_buffer::<[f32; 2]>("columns", (SIDE * SIDE) as usize)?;
        let noisy = device.texture(&descriptor)?;
        let shadow = device.texture(&descriptor)?;
        let passes = [
            Dispatch::new("ground columns", Columns { radius }, (above, below, columns.writable()), Self::MAP_SIZE),
            Dispatch::new("ground rays", March { floor }, (columns, noisy.writable(0)), Self::MAP_SIZE),
            Dispatch::new("ground blur", Smooth, (noisy, shadow.writable(0)), Self::MAP_SIZE),
        ];

        let axes = DMat3::from_cols(up.right(), up.front(), up.vector()) * (2.0 * f64::from(HALF_SIDE) * radius);
        let corner = center + up.vector() * (f64::from(floor) * radius) - axes * DVec3::new(0.5, 0.5, 0.0);
        let ground_from_world = DAffine3::from_mat3_translation(axes, corner).inverse();
        Ok((Self { shadow, ground_from_world }, passes))
    }

    /// The ground as one camera sees it.
    pub fn seen_from(
        &self,
        device: &Device,
        camera: &Camera,
        size: [u32; 2],
        unit: f64,
    ) -> Result<GroundShadow, Error> {
        let ground_from_view = self.ground_from_world * camera.world_from_view;
        let view = GroundView {
            rays: Rays::new(camera, size, unit),
            axes: (ground_from_view.matrix3 * unit).as_mat3().to_cols_array_2d(),
            size: size.map(|side| side as f32),
            eye: ground_from_view.translation.as_vec3().into(),
        };
        let sampler = device.sampler(&SamplerDescriptor::trilinear())?;
        Ok(GroundShadow { shadow: self.shadow.clone(), sampler, view: Constant(view) })
    }
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct GroundView {
    rays: Rays,
    axes: [[f32; 3]; 3],
    eye: [f32; 3],
    /// Of the picture.
    size: [f32; 2],
}

#[derive(Bindings)]
pub(crate) struct GroundShadow {
    shadow: Texture,
    sampler: Sampler,
    view: Constant<GroundView>,
}

#[shader]
impl GroundShadowInShader {
    /// The shadow's alpha behind a pixel. From below, the ground is not seen.
    #[inline(always)]
    pub fn shadow<S: Lanes>(&self, pixel: Vec2<S>) -> Float<S> {
        let GroundView { rays, axes, eye, size } = self.view;
        let near = rays.point(pixel, 0.0.into());
        let start = axes * near + eye;
        let along = axes * (rays.point(pixel, 1.0.into()) - near);
        let place = start.xy() - along.xy() * (start.z / along.z);
        let is_seen = along.z.lt(0.0) & start.z.gt(0.0) & (place - 0.5).length().lt(0.5);
        if !is_seen.any() {
            return 0.0.into();
        }
        let inside = (pixel.min(Vec2::from(size) - 1.0 - pixel) / size).map(|share| share.smoothstep(0.0, BORDER));
        is_seen.select(self.shadow.sample(&self.sampler, place, 0.0).x * (DARKNESS * inside.x * inside.y), 0.0)
    }
}

/// Turns the two depth maps into the bottom and the top of each texel's column, in radii over the model's centre.
struct Columns {
    radius: f64,
}

#[shader]
impl ComputeShader for Columns {
    type Bindings = (Texture, Texture, WritableBuffer<[f32; 2]>);
    const THREADS: [u32; 3] = [16, 4, 1];

    fn compute<S: Lanes>(&self, (above, below, columns): &InShader<Self::Bindings>, group: &ComputeGroup<S>) {
        for threads in group.threads() {
            let [x, y, _] = threads.position_in_grid();
            let from_above: Float<S> = above.read([x, y]).x;
            // Seen from below, the rows run the other way.
            let from_below: Float<S> = below.read([x, UInt::from(SIDE - 1) - y]).x;
            // Both cameras stand two radii from the centre.
            let top = 2.0 - self.in_radii(from_above);
            let bottom = self.in_radii(from_below) - 2.0;
            // A face that is drawn from one side only shows in just one of the maps. Without either, nothing is hit.
            let has_top = from_above.gt(0.0);
            let has_bottom = from_below.gt(0.0);
            let low = has_top.select(top, f32::MAX).min(has_bottom.select(bottom, f32::MAX));
            let high = has_top.select(top, f32::MIN).max(has_bottom.select(bottom, f32::MIN));
            columns.scatter(y * SIDE + x, Vec2::new(low, high), threads.active());
        }
    }
}

impl Columns {
    /// Divides in double precision, where the radius of a model of any size is in range.
    #[inline(always)]
    fn in_radii<S: Lanes>(&self, distance: Float<S>) -> Float<S> {
        Float::from_array(distance.to_array().map(|distance| (f64::from(distance) / self.radius) as f32))
    }
}

/// Casts the rays, and writes how dark each texel of the ground is.
struct March {
    /// The ground's height over the model's centre.
    floor: f32,
}

#[shader]
impl ComputeShader for March {
    type Bindings = (Buffer<[f32; 2]>, WritableImage);
    const THREADS: [u32; 3] = [16, 4, 1];

    fn compute<S: Lanes>(&self, (columns, shadow): &InShader<Self::Bindings>, group: &ComputeGroup<S>) {
        for threads in group.threads() {
            let [x, y, _] = threads.position_in_grid();
            let [turn, stagger] = pattern([x, y]);
            let mut sum = Float::from(0.0);
            for ray in 0..RAYS {
                let sine2 = (stagger + ray as f32) * (SKY / RAYS as f32);
                let angle = turn * TAU + ray as f32 * GOLDEN_ANGLE;
                let direction = (Vec2::new(angle.cos(), angle.sin()) * sine2.sqrt()).extend((1.0 - sine2).sqrt());
                sum += self.darkness(columns, Vec2::new(x.to_float(), y.to_float()) + 0.5, direction);
            }
            shadow.write([x, y], sum / RAYS as f32, threads.active());
        }
    }
}

impl March {
    #[inline(always)]
    fn darkness<S: Lanes>(&self, columns: &[[f32; 2]], start: Vec2<S>, direction: Vec3<S>) -> Float<S> {
        let mut darkness = Float::from(0.0);
        let mut before = 0.0;
        for step in 1..=STEPS {
            let share = (step * step) as f32 / (STEPS * STEPS) as f32;
            let length = share * RAY_LENGTH;
            let place = start + direction.xy() * ((before + length) * (0.25 * SIDE as f32 / HALF_SIDE));
            let place = place.max(0.0).min(SIDE as f32 - 1.0);
            let Vec2 { x: bottom, y: top } =
                gather(columns, (place.y.to_int() * SIDE as i32 + place.x.to_int()).to_uint());
            let is_hit = bottom.le(direction.z * length + self.floor) & top.ge(direction.z * before + self.floor);
            darkness = is_hit.select(darkness.max(1.0 - share), darkness);
            before = length;
        }
        darkness
    }
}

/// Averages over the period of the pattern.
struct Smooth;

#[shader]
impl ComputeShader for Smooth {
    type Bindings = (Texture, WritableImage);
    const THREADS: [u32; 3] = [16, 4, 1];

    fn compute<S: Lanes>(&self, (noisy, smooth): &InShader<Self::Bindings>, group: &ComputeGroup<S>) {
        for threads in group.threads() {
            let [x, y, _] = threads.position_in_grid();
            let mut sum = Float::from(0.0);
            for (down, row_weight) in (0..).zip(PATTERN_WEIGHTS) {
                for (right, weight) in (0..).zip(PATTERN_WEIGHTS) {
                    sum += noisy.read([x + right - 2, y + down - 2]).x * (weight * row_weight);
                }
            }
            smooth.write([x, y], sum, threads.active());
        }
    }
}
