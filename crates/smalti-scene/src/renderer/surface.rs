//! From a fragment to the surface that it shows. Only normals are fetched before they are asked for.
//!
//! Positions and directions are in view space. All lanes belong to one instance, and so to one material.

mod extras;
mod plain;

pub(crate) use plain::Plain;

use bytemuck::{Pod, Zeroable};
use smalti::{
    Bindings, Buffer, Constant, Float, FragmentShader, Fragments, Gradient, Lanes, Mask, UInt, Vec2, Vec3, Vec4,
    gather, shader,
};

use super::view_instance::ViewInstance;
use crate::look::{Material, Materials, Recolor, Uv};
use crate::scene::attributes::{unpack_channels, unpack_direction, unpack_halves, unpack_tangent};
use crate::scene::block::{attribute_address, gather_position};
use crate::{Camera, Scene, Settings, Shading};

/// Below this squared length, a sum of unpacked normals has no direction to speak of.
const MIN_NORMAL: f32 = 1e4;

/// What a fragment shader binds to make a [`Surface`].
#[derive(Bindings, Clone)]
pub(crate) struct SurfaceBindings {
    words: Buffer<u32>,
    materials: Materials,
    film: Constant<Film>,
}

/// The camera and the settings of one frame, as the fragment stage sees them.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Film {
    /// From a place in the picture to view-space x and y, at a distance of 1 if there is perspective.
    scale: [f32; 2],
    shift: [f32; 2],
    /// More than the slope of any line of sight, along each axis.
    steepest: [f32; 2],
    /// For an orthographic view, the distance at a depth of 0 and its change to a depth of 1; else zeros.
    distances: [f32; 2],
    recolor: Recolor,
    colors_meshlets: u32,
    /// Not 0 if the depth map or the lights need to know how far a point is.
    wants_distance: u32,
}

impl Film {
    #[inline(always)]
    fn is_orthographic(&self) -> bool {
        self.distances[1] != 0.0
    }

    #[inline(always)]
    fn slope<S: Lanes>(&self, pixel: Vec2<S>) -> Vec2<S> {
        (pixel - self.shift) * self.scale
    }

    #[inline(always)]
    fn toward_eye<S: Lanes>(&self, pixel: Vec2<S>) -> Vec3<S> {
        if self.is_orthographic() { [0.0, 0.0, 1.0].into() } else { (-self.slope(pixel)).extend(1.0) }
    }
}

impl SurfaceBindings {
    pub fn new(scene: &Scene, camera: &Camera, settings: &Settings) -> Self {
        let intrinsics = camera.lens.intrinsics(settings.size);
        let &Camera { near, far, .. } = camera;
        let steepest = |centre: f64, focal: f64, pixels: u32| {
            let farthest = centre.abs().max((f64::from(pixels) - centre).abs()) + 1.0;
            0.001 + if camera.lens.is_orthographic() { 0.0 } else { (1.001 * farthest / focal.abs()) as f32 }
        };
        let [width, height] = settings.size;
        let film = Film {
            steepest: [steepest(intrinsics.cx, intrinsics.fx, width), steepest(intrinsics.cy, intrinsics.fy, height)],
            scale: [1.0 / intrinsics.fx, -1.0 / intrinsics.fy].map(|value| value as f32),
            shift: [intrinsics.cx + 0.5, intrinsics.cy + 0.5].map(|value| value as f32),
            distances: if camera.lens.is_orthographic() { [far as f32, (near - far) as f32] } else { [0.0; 2] },
            recolor: scene.appearance.recolor(settings),
            colors_meshlets: settings.markers.color_meshlets.into(),
            wants_distance: (settings.outputs.depth || matches!(settings.shading, Shading::Auto | Shading::Pbr)).into(),
        };
        Self {
            words: scene.geometry.words.clone(),
            materials: scene.appearance.materials.clone(),
            film: Constant(film),
        }
    }
}

/// Sixteen points on the surface of one instance.
pub(crate) struct Surface<'a, S: Lanes> {
    pub view_instance: &'a ViewInstance,
    pub material: Material<'a>,
    /// The lanes that see the front of their triangle; lines and points have only a front.
    pub is_front: Mask<S>,
    /// The distance along the view axis, if the depth map or `pbr` is drawn.
    pub distance: Float<S>,
    bound: &'a SurfaceBindingsInShader,
    pixel: Vec2<S>,
    address: UInt<S>,
    corners: [UInt<S>; 3],
    /// The corners' packed normals, or zeros.
    normals: [UInt<S>; 3],
    /// Nothing varies across any lane's triangle, as on the flat faces of a part, so there are no weights.
    is_even: bool,
    weights: Vec3<S>,
    /// Zeros unless the material has textures.
    weight_steps: Gradient<Vec3<S>>,
}

#[shader]
impl<'a, S: Lanes> Surface<'a, S> {
    /// The corners are vertices of the block at `address`.
    #[inline(always)]
    pub(super) fn new<F: FragmentShader>(
        bound: &'a SurfaceBindingsInShader,
        fragments: &Fragments<'_, S, F>,
        view_instance: &'a ViewInstance,
        address: UInt<S>,
        corners: [UInt<S>; 3],
    ) -> Self {
        let pixel = fragments.position();
        let material = bound.materials.get(view_instance.mesh.material);
        let has_maps = material.factors.uv_sets != 0;
        let format = &view_instance.mesh.format;
        let normals = match format.normal.get() {
            Some(offset) => fetch(&bound.words, address + offset, corners, format.stride),
            None => [UInt::from(0); 3],
        };
        let has_only_normals = !has_maps && format.stride == u8::from(format.normal.get().is_some());
        let is_even = has_only_normals && (normals[0].eq(normals[1]) & normals[0].eq(normals[2])).all();

        let mut weights = Vec3::from(0.0);
        let mut weight_steps = Gradient { dx: Vec3::from(0.0), dy: Vec3::from(0.0) };
        if !is_even {
            weights = fragments.barycentrics();
            if has_maps {
                weight_steps.dx = fragments.barycentrics_at(pixel + [1.0, 0.0]) - weights;
                weight_steps.dy = fragments.barycentrics_at(pixel + [0.0, 1.0]) - weights;
            }
            weights = inside_triangle(weights);
        }
        let [far, span] = bound.film.distances;
        let distance = match bound.film.wants_distance {
            0 => Float::from(0.0),
            _ if span == 0.0 => fragments.w(),
            _ => fragments.depth() * span + far,
        };
        let is_front = fragments.is_front_facing();
        Self {
            view_instance,
            material,
            is_front,
            distance,
            bound,
            pixel,
            address,
            corners,
            normals,
            is_even,
            weights,
            weight_steps,
        }
    }

    /// The point itself.
    #[inline(always)]
    pub fn position(&self) -> Vec3<S> {
        let slope = self.bound.film.slope(self.pixel);
        let across = if self.bound.film.is_orthographic() { slope } else { slope * self.distance };
        across.extend(-self.distance)
    }

    /// The direction toward the eye, not of unit length.
    #[inline(always)]
    pub fn toward_eye(&self) -> Vec3<S> {
        self.bound.film.toward_eye(self.pixel)
    }

    /// The unit normal, on the side that is seen.
    #[inline(never)]
    pub fn normal(&self) -> Vec3<S> {
        let normal = self.unsided_normal().normalize();
        let normal = self.is_front.select(normal, -normal);
        // That is at an outline, or in a file whose normals and winding disagree. The triangle tells which.
        let points_away = normal.dot(self.toward_eye()).lt(0.0);
        if !points_away.any() {
            return normal;
        }
        let face = self.face_normal();
        (points_away & (face.dot(self.toward_eye()) * face.dot(normal)).lt(0.0)).select(-normal, normal)
    }

    /// The normal as the file has it, or else the triangle's. It is not zero, and not of unit length.
    #[inline(always)]
    pub fn unsided_normal(&self) -> Vec3<S> {
        if self.view_instance.mesh.format.normal.get().is_none() {
            return self.face_normal();
        }
        let [_, b, c] = self.normals;
        let first = unpack_direction(self.normals[0]);
        let mixed = if self.is_even { first } else { self.mix3([first, unpack_direction(b), unpack_direction(c)]) };
        let normal = self.view_instance.normal_matrix * mixed;
        let is_sound = normal.dot(normal).gt(MIN_NORMAL);
        if is_sound.all() { normal } else { is_sound.select(normal, self.face_normal()) }
    }

    /// The unit normal of the triangle's front. Lines and points face the picture.
    #[inline(never)]
    pub fn face_normal(&self) -> Vec3<S> {
        let [first, second] = self.edges();
        let normal = self.view_instance.normal_matrix * first.cross(second);
        normal.dot(normal).gt(f32::MIN_POSITIVE).select(normal.normalize(), [0.0, 0.0, 1.0])
    }

    /// From the first corner to the other two, in mesh space and at a common scale of no meaning.
    #[inline(never)]
    pub fn edges(&self) -> [Vec3<S>; 2] {
        let words = &self.bound.words;
        let format = &self.view_instance.mesh.format;
        let scale = self.view_instance.mesh.per_size;
        let first = gather_position(words, format, self.address, self.corners[0]);
        let second = gather_position(words, format, self.address, self.corners[1]);
        [(second - first) * scale, (gather_position(words, format, self.address, self.corners[2]) - first) * scale]
    }

    /// The file's tangent, not of unit length, and the sign of the bitangent `normal x tangent` on the front.
    #[inline(always)]
    pub fn tangent(&self) -> Option<Vec4<S>> {
        let [a, b, c] = self.words(self.view_instance.mesh.format.tangent.get()?);
        let (a, b, c) = (unpack_tangent(a), unpack_tangent(b), unpack_tangent(c));
        Some(
            (self.view_instance.tangent_matrix * self.mix3([a.xyz(), b.xyz(), c.xyz()]))
                .extend(a.w * self.view_instance.handedness),
        )
    }

    /// The corners' texture coordinates in set 0 or 1; zeros if the mesh lacks it.
    #[inline(always)]
    pub fn corner_uvs(&self, set: usize) -> [Vec2<S>; 3] {
        match self.view_instance.mesh.format.uvs[set].get() {
            Some(offset) => self.pairs(offset),
            None => [0.0.into(); 3],
        }
    }

    /// Texture coordinates, and how they change from pixel to pixel.
    #[inline(never)]
    pub fn uv(&self, set: usize) -> Uv<S> {
        let [a, b, c] = self.corner_uvs(set);
        let Gradient { dx, dy } = self.weight_steps;
        let (b, c) = (b - a, c - a);
        let gradient = Gradient { dx: b * dx.y + c * dx.z, dy: b * dy.y + c * dy.z };
        Uv { at: a + b * self.weights.y + c * self.weights.z, gradient }
    }

    /// How the point moves from pixel to pixel, at a scale of no meaning. The material must have textures.
    #[inline(always)]
    pub fn position_gradient(&self) -> Gradient<Vec3<S>> {
        let [first, second] = self.edges();
        let Gradient { dx, dy } = self.weight_steps;
        let (first, second) = (self.view_instance.tangent_matrix * first, self.view_instance.tangent_matrix * second);
        Gradient { dx: first * dx.y + second * dx.z, dy: first * dy.y + second * dy.z }
    }

    /// The material's colour times its texture times the vertex colour, or what the settings put in their place.
    /// Alpha is straight, and 0 in a hole.
    #[inline(never)]
    pub fn base_color(&self) -> Vec4<S> {
        let film = &self.bound.film;
        let format = &self.view_instance.mesh.format;
        let vertex = if let Some(offset) = format.color.get() { self.vertex_color(offset) } else { 1.0.into() };
        let mut color = self.material.base_color(vertex, |set| self.uv(set), &film.recolor);
        if let Some(offset) = format.extra.get() {
            color.x += self.sum_of_extras(offset);
        }
        if film.colors_meshlets != 0 { self.meshlet_color().extend(color.w) } else { color }
    }

    #[inline(never)]
    fn vertex_color(&self, offset: u32) -> Vec4<S> {
        let channels =
            |[a, b, c]: [UInt<S>; 3]| self.mix2([unpack_channels(a), unpack_channels(b), unpack_channels(c)]);
        let (low, high) = (channels(self.words(offset)), channels(self.words(offset + 1)));
        Vec4::new(low.x, low.y, high.x, high.y)
    }

    #[inline(never)]
    fn meshlet_color(&self) -> Vec3<S> {
        let hash = self.address * 0x9e37_79b1;
        let hash = (hash ^ hash >> 15) * 0x85eb_ca6b;
        let channel = |shift: u32| (hash >> shift & 255).to_int().to_float() * (0.7 / 255.0) + 0.3;
        let root = Vec3::new(channel(8), channel(16), channel(24));
        root * root
    }

    /// One word of each corner's attributes.
    #[inline(always)]
    fn words(&self, offset: u32) -> [UInt<S>; 3] {
        fetch(&self.bound.words, self.address + offset, self.corners, self.view_instance.mesh.format.stride)
    }

    /// Two numbers of each corner's attributes.
    #[inline(never)]
    fn pairs(&self, offset: u32) -> [Vec2<S>; 3] {
        let [a, b, c] = self.words(offset);
        if self.view_instance.mesh.format.has_halves() {
            return [unpack_halves(a), unpack_halves(b), unpack_halves(c)];
        }
        let pair = |x, y| Vec2::new(Float::from_bits(x), Float::from_bits(y));
        let [d, e, f] = self.words(offset + 1);
        [pair(a, d), pair(b, e), pair(c, f)]
    }

    #[inline(always)]
    fn mix2(&self, [a, b, c]: [Vec2<S>; 3]) -> Vec2<S> {
        a + (b - a) * self.weights.y + (c - a) * self.weights.z
    }

    #[inline(always)]
    fn mix3(&self, corners: [Vec3<S>; 3]) -> Vec3<S> {
        mix3(corners, self.weights)
    }
}

/// One word of each corner's attributes. Inside a large triangle, three loads do for all lanes.
#[inline(always)]
fn fetch<S: Lanes>(words: &[u32], address: UInt<S>, mut corners: [UInt<S>; 3], stride: u8) -> [UInt<S>; 3] {
    let mut is_alike = Mask::from(true);
    for corner in &mut corners {
        *corner = attribute_address(address, *corner, stride);
        is_alike &= corner.eq(corner.lane(0));
    }
    let is_alike = is_alike.all();
    for corner in &mut corners {
        *corner = match words.get(corner.lane(0) as usize) {
            Some(&word) if is_alike => UInt::from(word),
            _ => gather(words, *corner),
        };
    }
    corners
}

#[inline(always)]
fn mix3<S: Lanes>([a, b, c]: [Vec3<S>; 3], weights: Vec3<S>) -> Vec3<S> {
    a + (b - a) * weights.y + (c - a) * weights.z
}

/// With several samples the pixel's centre may lie outside the triangle, where its attributes mean nothing.
#[inline(always)]
fn inside_triangle<S: Lanes>(weights: Vec3<S>) -> Vec3<S> {
    let inside = weights.max(0.0);
    let is_outside = weights.x.min(weights.y).min(weights.z).lt(0.0);
    if is_outside.any() { is_outside.select(inside / inside.dot(1.0), weights) } else { weights }
}
