//! Transcendental functions from minimax polynomials, so that they are the same on every machine.

use std::f32::consts::{FRAC_1_PI, FRAC_PI_2, LN_2, LOG2_E, PI};

use super::{Float, Lanes, UInt};
use crate::shader;

#[shader]
impl<S: Lanes> Float<S> {
    /// Horner's rule, lowest coefficient first.
    #[inline(always)]
    pub(crate) fn polynomial<const N: usize>(self, coefficients: [f32; N]) -> Self {
        let mut sum = Self::from(coefficients[N - 1]);
        for power in (0..N - 1).rev() {
            sum = sum * self + coefficients[power];
        }
        sum
    }

    /// 2 to this power, within 3 parts in 10^7. Results below 2^-126 become 0.
    pub fn exp2(self) -> Self {
        let x = self.clamp(-127.0, 128.0);
        let whole = x.round();
        let part = x - whole;
        let series = [LN_2, 0.2402265, 0.05550357, 0.009618031, 0.0013390867, 0.00015469735];
        // In two steps, since 2^128 alone would overflow where the result does not.
        let half = whole.to_int_in_range() >> 1;
        let whole = whole.to_int_in_range();
        let low = Self::from_bits((half + 127).to_uint() << 23);
        let high = Self::from_bits((whole - half + 127).to_uint() << 23);
        let power = self.lt(-126.0).select(Self::from(0.0), (1.0 + part * part.polynomial(series)) * low) * high;
        self.is_nan().select(self, power)
    }

    /// The logarithm to base 2. Values below 2^-126 count as 0.
    pub fn log2(self) -> Self {
        const SQRT_HALF: u32 = 0x3f35_04f3;
        let exponent = (self.to_bits() - SQRT_HALF).to_int() >> 23;
        let mantissa = Self::from_bits(self.to_bits() - (exponent.to_uint() << 23));
        let t = (mantissa - 1.0) / (mantissa + 1.0);
        let value = exponent.to_float() + t * (t * t).polynomial([2.88539, 0.96179885, 0.5767136, 0.43175474]);
        let tiny = self.lt(0.0).select(Self::from(f32::NAN), f32::NEG_INFINITY);
        self.lt(f32::MIN_POSITIVE).select(tiny, self.is_finite().select(value, self))
    }

    /// e to this power.
    pub fn exp(self) -> Self {
        (self * LOG2_E).exp2()
    }

    /// The natural logarithm.
    pub fn ln(self) -> Self {
        self.log2() * LN_2
    }

    /// This value, which must not be negative, to the power of `exponent`.
    pub fn pow(self, exponent: impl Into<Self>) -> Self {
        let exponent = exponent.into();
        exponent.eq(0.0).select(Self::from(1.0), (self.log2() * exponent).exp2())
    }

    /// The sine of an angle in radians. The error grows with the angle: about 10^-7 for each radian.
    pub fn sin(self) -> Self {
        (self * FRAC_1_PI).sin_of_half_turns()
    }

    /// The cosine of an angle in radians.
    pub fn cos(self) -> Self {
        (self * FRAC_1_PI + 0.5).sin_of_half_turns()
    }

    fn sin_of_half_turns(self) -> Self {
        let whole = self.round();
        let part = self - whole;
        let sign: UInt<S> = whole.to_int().to_uint() << 31;
        let sine = part * (part * part).polynomial([PI, -5.1677103, 2.5500777, -0.5982922, 0.077659406]);
        Self::from_bits(sine.to_bits() ^ sign)
    }

    /// The angle of the point (`x`, `self`), from -pi to pi.
    pub fn atan2(self, x: impl Into<Self>) -> Self {
        let (y, x): (Self, Self) = (self, x.into());
        let ratio = y.abs().min(x.abs()) / y.abs().max(x.abs()).max(f32::MIN_POSITIVE);
        let series =
            [0.99999994, -0.33332095, 0.19971375, -0.1402942, 0.09942757, -0.05990469, 0.024557108, -0.00478045];
        let angle = ratio * (ratio * ratio).polynomial(series);
        let angle = y.abs().gt(x.abs()).select(FRAC_PI_2 - angle, angle);
        x.lt(0.0).select(PI - angle, angle).copysign(y)
    }

    /// The angle whose cosine this is, from 0 to pi.
    pub fn acos(self) -> Self {
        ((1.0 - self) * (1.0 + self)).max(0.0).sqrt().atan2(self)
    }
}

#[cfg(test)]
mod tests {
    use crate::lanes::{Float, Scalar};

    type F = Float<Scalar>;

    fn check(name: &str, from: f32, to: f32, ours: fn(F) -> F, exact: fn(f64) -> f64, tolerance: f64) {
        for step in 0..=2000 {
            let x = from + (to - from) * step as f32 / 2000.0;
            let actual = f64::from(ours(x.into()).lane(0));
            let expected = exact(x.into());
            assert!((actual - expected).abs() <= tolerance * expected.abs().max(1.0), "{name}({x}) = {actual}");
        }
    }

    #[test]
    fn functions_match_double_precision() {
        check("exp2", -130.0, 127.9, F::exp2, f64::exp2, 3e-7);
        check("log2", 1e-3, 300.0, F::log2, f64::log2, 3e-7);
        check("pow", 0.0, 4.0, |x| x.pow(2.4), |x| x.powf(2.4), 1e-6);
        check("sin", -10.0, 10.0, F::sin, f64::sin, 2e-6);
        check("cos", -10.0, 10.0, F::cos, f64::cos, 2e-6);
        check("atan2", -5.0, 5.0, |y| y.atan2(-0.7), |y| y.atan2(-0.7), 5e-7);
        check("acos", -1.0, 1.0, F::acos, f64::acos, 1e-6);
    }

    #[test]
    fn conversions_saturate_like_rust_casts() {
        for x in [f32::NAN, f32::INFINITY, -3e9, -1.5, -0.0, 0.99, 2147483520.0, 2147483648.0, 4e9, 5e9] {
            assert_eq!(F::from(x).to_int().lane(0), x as i32);
            assert_eq!(F::from(x).to_uint().lane(0), x as u32);
            assert_eq!(F::from(x).to_uint().to_float().lane(0), x as u32 as f32);
        }
    }
}
