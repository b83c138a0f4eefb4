//! The values that go to and come from colour attachments.

use crate::lanes::Row;
use crate::texture::Numbers;
use crate::texture::codec::{from_floats, to_floats};
use crate::{Float, Int, Lanes, UInt, Vec2, Vec3, Vec4};

/// The value of one colour attachment: a [`Float`] or a vector for normalised and float formats, and a [`UInt`], an
/// [`Int`] or an array of them for integer formats. Channels that it lacks are written as 0, and alpha as 1.
#[expect(private_bounds, reason = "the private supertrait seals this one")]
pub trait ColorValue<S: Lanes>: Channels<S> {}

impl<S: Lanes, T: Channels<S>> ColorValue<S> for T {}

pub(crate) trait Channels<S: Lanes>: Copy {
    const NUMBERS: Numbers;
    fn to_channels(self) -> [UInt<S>; 4];
    fn from_channels(channels: [UInt<S>; 4]) -> Self;
}

/// What a fragment shader returns: a [`ColorValue`], a tuple of them for several attachments, or `()`.
#[expect(private_bounds, reason = "the private supertrait seals this one")]
pub trait FragmentOutput<S: Lanes>: Outputs<S> {}

impl<S: Lanes, T: Outputs<S>> FragmentOutput<S> for T {}

pub(crate) trait Outputs<S: Lanes> {
    const ALL_NUMBERS: &'static [Numbers];
    fn write(self, to: &mut [[Row; 4]]);
}

#[inline(always)]
fn rows<S: Lanes>([r, g, b, a]: [UInt<S>; 4]) -> [Row; 4] {
    [r.into(), g.into(), b.into(), a.into()]
}

macro_rules! colors {
    ($($color:ty: $numbers:ident, $value:ident => $to:expr, $channels:ident => $from:expr;)*) => {$(
        impl<S: Lanes> Channels<S> for $color {
            const NUMBERS: Numbers = Numbers::$numbers;

            #[inline(always)]
            fn to_channels(self) -> [UInt<S>; 4] {
                let $value = self;
                $to
            }

            #[inline(always)]
            fn from_channels($channels: [UInt<S>; 4]) -> Self {
                $from
            }
        }

        impl<S: Lanes> Outputs<S> for $color {
            const ALL_NUMBERS: &'static [Numbers] = &[Numbers::$numbers];

            #[inline(always)]
            fn write(self, to: &mut [[Row; 4]]) {
                to[0] = rows(self.to_channels());
            }
        }
    )*};
}

colors! {
    Vec4<S>: Float, v => from_floats(v), c => to_floats(c);
    Vec3<S>: Float, v => from_floats(v.extend(1.0)), c => to_floats(c).xyz();
    Vec2<S>: Float, v => from_floats(v.extend(0.0).extend(1.0)), c => to_floats(c).xy();
    Float<S>: Float, v => from_floats(Vec4::new(v, 0.0, 0.0, 1.0)), c => to_floats(c).x;
    [UInt<S>; 4]: Uint, v => v, c => c;
    [UInt<S>; 2]: Uint, v => [v[0], v[1], 0.into(), 1.into()], c => [c[0], c[1]];
    UInt<S>: Uint, v => [v, 0.into(), 0.into(), 1.into()], c => c[0];
    [Int<S>; 4]: Sint, v => [v[0].to_uint(), v[1].to_uint(), v[2].to_uint(), v[3].to_uint()],
        c => [c[0].to_int(), c[1].to_int(), c[2].to_int(), c[3].to_int()];
    Int<S>: Sint, v => [v.to_uint(), 0.into(), 0.into(), 1.into()], c => c[0].to_int();
}

macro_rules! tuples {
    ($(($($index:tt $color:ident),*))*) => {$(
        impl<S: Lanes, $($color: Channels<S>),*> Outputs<S> for ($($color,)*) {
            const ALL_NUMBERS: &'static [Numbers] = &[$($color::NUMBERS),*];

            #[inline(always)]
            #[allow(unused_variables)]
            fn write(self, to: &mut [[Row; 4]]) {
                $(to[$index] = rows(self.$index.to_channels());)*
            }
        }
    )*};
}

tuples! {
    ()
    (0 A, 1 B)
    (0 A, 1 B, 2 C)
    (0 A, 1 B, 2 C, 3 D)
    (0 A, 1 B, 2 C, 3 D, 4 E)
    (0 A, 1 B, 2 C, 3 D, 4 E, 5 F)
    (0 A, 1 B, 2 C, 3 D, 4 E, 5 F, 6 G)
    (0 A, 1 B, 2 C, 3 D, 4 E, 5 F, 6 G, 7 H)
}
