//! The operator boilerplate of the lane types.

/// Implements `lanes OP anything-that-converts`, its assigning form, and `scalar OP lanes`.
macro_rules! operators {
    ($lanes:ident, $scalar:ty: $($op:ident::$method:ident $assign:ident::$assign_method:ident $body:tt)*) => {$(
        impl<S: Lanes, T: Into<$lanes<S>>> std::ops::$op<T> for $lanes<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: T) -> Self {
                operators!(@apply self, other.into(), $body)
            }
        }

        impl<S: Lanes, T: Into<$lanes<S>>> std::ops::$assign<T> for $lanes<S> {
            #[inline(always)]
            fn $assign_method(&mut self, other: T) {
                *self = std::ops::$op::$method(*self, other);
            }
        }

        impl<S: Lanes> std::ops::$op<$lanes<S>> for $scalar {
            type Output = $lanes<S>;

            #[inline(always)]
            fn $method(self, other: $lanes<S>) -> $lanes<S> {
                std::ops::$op::$method($lanes::<S>::from(self), other)
            }
        }
    )*};
    (@apply $left:expr, $right:expr, ($a:ident, $b:ident => $value:expr)) => {{
        let ($a, $b): (Self, Self) = ($left, $right);
        $value
    }};
}
pub(super) use operators;
