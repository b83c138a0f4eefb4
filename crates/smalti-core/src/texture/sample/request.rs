//! What a shader asks of the sampler, in a form that is the same at every SIMD level.

use std::marker::PhantomData;
use std::ops::Mul;

use crate::lanes::Row;
use crate::{Float, Lanes, SamplerDescriptor, TextureView, UInt, Vec2, Vec3};

/// Where to sample: a [`Vec2`] in a 2D texture, `(Vec2, UInt)` in a slice of an array, or a [`Vec3`] in a 3D texture or
/// as a direction in a cube map.
///
/// A texture runs from 0 at its top left to 1. A slice past the end is the last.
pub struct Coordinates<S: Lanes>(pub(super) TexCoords, PhantomData<S>);

/// A level of detail: an `f32` or a [`Float`], where 0 is the first mip level, or a [`Gradient`].
pub struct Lod<S: Lanes>(pub(super) LodInput, PhantomData<S>);

/// How much a value, such as a texture coordinate, changes from one pixel to the next.
#[derive(Clone, Copy, Debug)]
pub struct Gradient<V> {
    /// The change toward the right.
    pub dx: V,
    /// The change downward.
    pub dy: V,
}

/// Scales both changes. A factor of `2^n` biases the level of detail by `n`.
impl<V: Mul<T, Output = V>, T: Copy> Mul<T> for Gradient<V> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, factor: T) -> Self {
        Self { dx: self.dx * factor, dy: self.dy * factor }
    }
}

pub(super) enum TexCoords {
    /// The third row is the slice, as an integer.
    Plane([Row; 3]),
    Space([Row; 3]),
}

pub(super) enum LodInput {
    Level(Row),
    Plane([[Row; 2]; 2]),
    Space([[Row; 3]; 2]),
}

/// The rarer options of a sample.
#[derive(Clone, Copy, Debug, Default)]
pub struct Extras {
    /// Moves the point by this many texels, in each mip level.
    pub offset: Option<[i32; 3]>,
    /// Returns this channel of each of the four texels that linear filtering would mix, from the bottom left
    /// counterclockwise.
    pub gather: Option<usize>,
}

pub(super) struct Request<'a> {
    pub view: &'a TextureView,
    pub sampler: &'a SamplerDescriptor,
    pub place: &'a TexCoords,
    pub detail: &'a LodInput,
    pub reference: Option<&'a Row>,
    /// The lanes that add to a sparse texture's access counts.
    pub counted: u16,
    pub extras: &'a Extras,
}

impl Request<'_> {
    /// The point, with z = 0 in a plane, and the slice.
    #[inline(always)]
    pub fn point<S: Lanes>(&self) -> (Vec3<S>, UInt<S>) {
        match self.place {
            TexCoords::Plane([x, y, slice]) => {
                (Vec3::new(x.float(), y.float(), 0.0), slice.uint().min(self.view.size[2] - 1))
            }
            TexCoords::Space(rows) => (vector(rows), 0.into()),
        }
    }
}

#[inline(always)]
pub(super) fn vector<S: Lanes>([x, y, z]: &[Row; 3]) -> Vec3<S> {
    Vec3::new(x.float(), y.float(), z.float())
}

#[inline(always)]
fn rows<S: Lanes>(v: Vec3<S>) -> [Row; 3] {
    [v.x.into(), v.y.into(), v.z.into()]
}

macro_rules! conversions {
    ($($to:ident from $from:ty: $pattern:pat => $value:expr;)*) => {$(
        impl<S: Lanes> From<$from> for $to<S> {
            #[inline(always)]
            fn from($pattern: $from) -> Self {
                Self($value, PhantomData)
            }
        }
    )*};
}

conversions! {
    Coordinates from Vec2<S>: v => TexCoords::Plane([v.x.into(), v.y.into(), UInt::<S>::from(0).into()]);
    Coordinates from (Vec2<S>, UInt<S>): (v, slice) => TexCoords::Plane([v.x.into(), v.y.into(), slice.into()]);
    Coordinates from Vec3<S>: v => TexCoords::Space(rows(v));
    Lod from f32: level => LodInput::Level(Float::<S>::from(level).into());
    Lod from Float<S>: level => LodInput::Level(level.into());
    Lod from Gradient<Vec2<S>>: g => LodInput::Plane([[g.dx.x.into(), g.dx.y.into()], [g.dy.x.into(), g.dy.y.into()]]);
    Lod from Gradient<Vec3<S>>: g => LodInput::Space([rows(g.dx), rows(g.dy)]);
}
