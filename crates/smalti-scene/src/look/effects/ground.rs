//! The soft shadow on the ground: how much of the sky the model hides from each point under it.
//!
//! Two depth maps, from above and from below, make the model a field of solid columns. Rays from the ground march
//! through it, and the nearer they hit, the darker the ground.

use std::f32::consts::TAU;

use bytemuck::{Pod, Zeroable};
use glam::{DAffine3, DMat3, DVec3};
use smalti::{
    Bindings, Buffer, ComputeGroup, ComputeShader, Constant, Device, Float, InShader, Lanes, PixelFormat, Sampler,
    SamplerDescriptor, Texture, TextureDescriptor, Vec2, Vec3, WritableImage, gather, shader,
};
use smalti_formats::Bounds;

use super::maps::Rays;
use super::{Ball, PATTERN_WEIGHTS, pattern};
use crate::look::GOLDEN_ANGLE;
use crate::look::dispatch::dispatch;
use crate::{Camera, Error, Lens, Up};

/// Texels along a side of the depth maps and of the shadow.
pub(super) const SIDE: u32 = 320;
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

/// A model's shadow, for any camera.
#[derive(Clone, Debug)]
pub(crate) struct Ground {
    shadow: Texture,
    /// In ground space the shadow spans 0 to 1 in x and y, and z is up. It is mirrored.
    ground_from_world: DAffine3,
}

impl Ground {
    /// `depth_map` draws the model at [`SIDE`] x [`SIDE`] pixels.
    pub(super) fn new(
        device: &Device,
        bounds: Option<Bounds>,
        up: Up,
        mut depth_map: impl FnMut(&Camera) -> Result<Vec<f32>, Error>,
    ) -> Result<Self, Error> {
        let Ball { center, radius } = Ball::around(bounds);
        let half_size = bounds.map_or(DVec3::ZERO, |bounds| bounds.max - center);
        let mut seen_from = |side: f64| {
            let axes = DMat3::from_cols(up.right(), -side * up.front(), side * up.vector());
            let pose = DAffine3::from_mat3_translation(axes, center + 2.0 * radius * axes.z_axis);
            depth_map(&Camera::new(
                pose,
                Lens::Orthographic { half_height: f64::from(HALF_SIDE) * radius },
                0.0,
                4.0 * radius,
            ))
        };
        let above = seen_from(1.0)?;
        let below = seen_from(-1.0)?;
        let in_radii = |distance: f32| (distance > 0.0).then(|| (f64::from(distance) / radius) as f32);
        // A face that is drawn from one side only shows in just one of the maps.
        let column = |(&above, &below): (&f32, &f32)| {
            let top = in_radii(above).map(|depth| 2.0 - depth);
            let bottom = in_radii(below).map(|depth| depth - 2.0);
            let ends = || top.into_iter().chain(bottom);
            [ends().fold(f32::MAX, f32::min), ends().fold(f32::MIN, f32::max)]
        };
        let columns: Vec<_> = above.iter().zip(below.chunks(SIDE as usize).rev().flatten()).map(column).collect();
        let floor = -(up.vector().abs().dot(half_size) / radius) as f32;

        let descriptor = TextureDescriptor::new_2d(PixelFormat::R32Float, SIDE, SIDE).label("ground shadow");
        let noisy = device.texture(&descriptor)?;
        let shadow = device.texture(&descriptor)?;
        let mut commands = device.queue().command_buffer("ground");
        let columns = device.buffer("columns", columns)?;
        dispatch(device, &mut commands, March { floor }, (columns, noisy.writable(0)), [SIDE; 2])?;
        dispatch(device, &mut commands, Smooth, (noisy, shadow.writable(0)), [SIDE; 2])?;
        commands.commit().wait()?;

        let axes = DMat3::from_cols(up.right(), up.front(), up.vector()) * (2.0 * f64::from(HALF_SIDE) * radius);
        let corner = center + up.vector() * (f64::from(floor) * radius) - axes * DVec3::new(0.5, 0.5, 0.0);
        Ok(Self { shadow, ground_from_world: DAffine3::from_mat3_translation(axes, corner).inverse() })
    }

    /// The ground as one camera sees it.
    pub(super) fn seen(
        &self,
        device: &Device,
        camera: &Camera,
        size: [u32; 2],
        unit: f64,
    ) -> Result<SeenGround, Error> {
        let ground_from_view = self.ground_from_world * camera.world_from_view;
        let view = GroundView {
            rays: Rays::new(camera, size, unit),
            axes: (ground_from_view.matrix3 * unit).as_mat3().to_cols_array_2d(),
            size: size.map(|side| side as f32),
            eye: ground_from_view.translation.as_vec3().into(),
        };
        let sampler = device.sampler(&SamplerDescriptor::trilinear())?;
        Ok(SeenGround { shadow: self.shadow.clone(), sampler, view: Constant(view) })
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
pub(super) struct SeenGround {
    shadow: Texture,
    sampler: Sampler,
    view: Constant<GroundView>,
}

#[shader]
impl SeenGroundInShader {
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
