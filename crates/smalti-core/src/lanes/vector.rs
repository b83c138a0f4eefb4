//! One short vector in each lane.

use super::operators::operators;
use super::{Float, Lanes};

macro_rules! vector {
    ($(#[$doc:meta])* $name:ident[$size:literal]: $first:ident $($rest:ident)*) => {
        vector!(@all $(#[$doc])* $name[$size]: $first $($rest)*);

        impl<S: Lanes> $name<S> {
            /// The dot product.
            #[inline(always)]
            pub fn dot(self, other: impl Into<Self>) -> Float<S> {
                let product = self * other;
                product.$first $(+ product.$rest)*
            }
        }
    };
    (@all $(#[$doc:meta])* $name:ident[$size:literal]: $($part:ident)*) => {
        $(#[$doc])*
        ///
        /// Operators work component by component. An `f32`, a [`Float`] or an array works wherever one is expected.
        #[derive(Clone, Copy)]
        pub struct $name<S: Lanes> {
            $(#[doc = concat!("The `", stringify!($part), "` component.")] pub $part: Float<S>,)*
        }

        impl<S: Lanes> $name<S> {
            /// A vector from its components.
            #[inline(always)]
            pub fn new($($part: impl Into<Float<S>>),*) -> Self {
                Self { $($part: $part.into()),* }
            }

            /// The components.
            #[inline(always)]
            pub fn to_array(self) -> [Float<S>; $size] {
                [$(self.$part),*]
            }

            /// The value in one lane.
            #[inline(always)]
            pub fn lane(self, lane: usize) -> [f32; $size] {
                [$(self.$part.lane(lane)),*]
            }

            /// Applies `function` to each component.
            #[inline(always)]
            pub fn map(self, mut function: impl FnMut(Float<S>) -> Float<S>) -> Self {
                Self { $($part: function(self.$part)),* }
            }

            /// The length.
            #[inline(always)]
            pub fn length(self) -> Float<S> {
                self.dot(self).sqrt()
            }

            /// This direction with length 1. A zero vector stays zero.
            #[inline(always)]
            pub fn normalize(self) -> Self {
                self * (1.0 / self.dot(self).max(f32::MIN_POSITIVE).sqrt())
            }

            /// The smaller of each component.
            #[inline(always)]
            pub fn min(self, other: impl Into<Self>) -> Self {
                let other: Self = other.into();
                Self { $($part: self.$part.min(other.$part)),* }
            }

            /// The larger of each component.
            #[inline(always)]
            pub fn max(self, other: impl Into<Self>) -> Self {
                let other: Self = other.into();
                Self { $($part: self.$part.max(other.$part)),* }
            }

            /// Clamps each component to 0 to 1.
            #[inline(always)]
            pub fn saturate(self) -> Self {
                self.max(0.0).min(1.0)
            }

            /// The magnitude of each component.
            #[inline(always)]
            pub fn abs(self) -> Self {
                Self { $($part: self.$part.abs()),* }
            }

            /// This value where `t` is 0, and `other` where it is 1.
            #[inline(always)]
            pub fn mix(self, other: impl Into<Self>, t: impl Into<Self>) -> Self {
                self + (other.into() - self) * t
            }
        }

        impl<S: Lanes> From<Float<S>> for $name<S> {
            #[inline(always)]
            fn from(value: Float<S>) -> Self {
                Self { $($part: value),* }
            }
        }

        impl<S: Lanes> From<f32> for $name<S> {
            #[inline(always)]
            fn from(value: f32) -> Self {
                Float::from(value).into()
            }
        }

        impl<S: Lanes, T: Into<Float<S>>> From<[T; $size]> for $name<S> {
            #[inline(always)]
            fn from([$($part),*]: [T; $size]) -> Self {
                Self::new($($part),*)
            }
        }

        impl<S: Lanes> std::ops::Neg for $name<S> {
            type Output = Self;

            #[inline(always)]
            fn neg(self) -> Self {
                Self { $($part: -self.$part),* }
            }
        }

        impl<S: Lanes> std::fmt::Debug for $name<S> {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.debug_struct(stringify!($name))$(.field(stringify!($part), &self.$part))*.finish()
            }
        }

        operators! { $name, f32:
            Add::add AddAssign::add_assign (a, b => Self { $($part: a.$part + b.$part),* })
            Sub::sub SubAssign::sub_assign (a, b => Self { $($part: a.$part - b.$part),* })
            Mul::mul MulAssign::mul_assign (a, b => Self { $($part: a.$part * b.$part),* })
            Div::div DivAssign::div_assign (a, b => Self { $($part: a.$part / b.$part),* })
        }
    };
}

vector! {
    /// One `[f32; 2]` in each lane.
    Vec2[2]: x y
}
vector! {
    /// One `[f32; 3]` in each lane. A `[[f32; 3]; 3]` of columns multiplies it from the left.
    Vec3[3]: x y z
}
vector! {
    /// One `[f32; 4]` in each lane. A `[[f32; 4]; 4]` of columns multiplies it from the left.
    Vec4[4]: x y z w
}

impl<S: Lanes> Vec2<S> {
    /// Appends a third component.
    #[inline(always)]
    pub fn extend(self, z: impl Into<Float<S>>) -> Vec3<S> {
        Vec3::new(self.x, self.y, z)
    }
}

impl<S: Lanes> Vec3<S> {
    /// The first two components.
    #[inline(always)]
    pub fn xy(self) -> Vec2<S> {
        Vec2::new(self.x, self.y)
    }

    /// Appends a fourth component.
    #[inline(always)]
    pub fn extend(self, w: impl Into<Float<S>>) -> Vec4<S> {
        Vec4::new(self.x, self.y, self.z, w)
    }

    /// The cross product.
    #[inline(always)]
    pub fn cross(self, other: impl Into<Self>) -> Self {
        let (a, b): (Self, Self) = (self, other.into());
        Self::new(a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x)
    }

    /// This direction mirrored at a surface with a unit `normal`.
    #[inline(always)]
    pub fn reflect(self, normal: Self) -> Self {
        self - normal * (2.0 * self.dot(normal))
    }
}

impl<S: Lanes> Vec4<S> {
    /// The first two components.
    #[inline(always)]
    pub fn xy(self) -> Vec2<S> {
        Vec2::new(self.x, self.y)
    }

    /// The first three components.
    #[inline(always)]
    pub fn xyz(self) -> Vec3<S> {
        Vec3::new(self.x, self.y, self.z)
    }
}

impl<S: Lanes> std::ops::Mul<Vec3<S>> for [[f32; 3]; 3] {
    type Output = Vec3<S>;

    #[inline(always)]
    fn mul(self, v: Vec3<S>) -> Vec3<S> {
        Vec3::from(self[0]) * v.x + Vec3::from(self[1]) * v.y + Vec3::from(self[2]) * v.z
    }
}

impl<S: Lanes> std::ops::Mul<Vec4<S>> for [[f32; 4]; 4] {
    type Output = Vec4<S>;

    #[inline(always)]
    fn mul(self, v: Vec4<S>) -> Vec4<S> {
        Vec4::from(self[0]) * v.x + Vec4::from(self[1]) * v.y + Vec4::from(self[2]) * v.z + Vec4::from(self[3]) * v.w
    }
}
