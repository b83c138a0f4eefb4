//! Choosing a SIMD level at run time.

use std::fmt;

/// A set of vector instructions. All levels draw the same bits.
///
/// Every shader is compiled for every level. To build about four times as fast while you work, set the environment
/// variable `SMALTI_ONLY_SIMD` to one level's name, such as `avx2`, for the build. The program then has only that level.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum SimdLevel {
    /// x86-64 with AVX-512, from Ice Lake and Zen 4 on.
    Avx512,
    /// x86-64 with AVX2.
    Avx2,
    /// x86-64 with SSE 4.2.
    Sse4,
    /// 64-bit ARM.
    Neon,
    /// Plain Rust, for any processor. Slow.
    Scalar,
}

impl SimdLevel {
    /// The levels that this processor has, fastest first.
    pub fn available() -> Vec<Self> {
        let all = [Self::Avx512, Self::Avx2, Self::Sse4, Self::Neon, Self::Scalar];
        all.into_iter().filter(|level| level.is_available()).collect()
    }

    const fn name(self) -> &'static str {
        match self {
            Self::Avx512 => "avx512",
            Self::Avx2 => "avx2",
            Self::Sse4 => "sse4",
            Self::Neon => "neon",
            Self::Scalar => "scalar",
        }
    }

    pub(crate) const fn is_built(self) -> bool {
        match option_env!("SMALTI_ONLY_SIMD") {
            Some(only) => only.is_empty() || only.eq_ignore_ascii_case(self.name()),
            None => true,
        }
    }

    fn is_available(self) -> bool {
        match self {
            _ if !self.is_built() => false,
            #[cfg(target_arch = "x86_64")]
            Self::Avx512 => fearless_simd::Level::new().as_avx512().is_some(),
            #[cfg(target_arch = "x86_64")]
            Self::Avx2 => fearless_simd::Level::new().as_avx2().is_some(),
            #[cfg(target_arch = "x86_64")]
            Self::Sse4 => fearless_simd::Level::new().as_sse4_2().is_some(),
            #[cfg(target_arch = "aarch64")]
            Self::Neon => fearless_simd::Level::new().as_neon().is_some(),
            level => level == Self::Scalar,
        }
    }
}

impl fmt::Display for SimdLevel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// A level that this processor is known to have. Only [`dispatch!`] turns one into a `Lanes` type.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Level(SimdLevel);

impl Level {
    pub fn new(level: SimdLevel) -> Option<Self> {
        level.is_available().then_some(Self(level))
    }

    /// Code that is generic over `S` only runs where `S` was dispatched to.
    #[inline(always)]
    pub fn of<S: super::Lanes>() -> Self {
        Self(S::LEVEL)
    }

    #[inline(always)]
    pub fn name(self) -> SimdLevel {
        self.0
    }
}

/// `dispatch!(level, S => expression)` evaluates the expression with `S` as the level's `Lanes` type.
///
/// A profiler shows the expression's code under the name of the function that it stands in. With `S for T`, it shows it
/// under the name of the shader type `T` instead.
macro_rules! dispatch {
    ($level:expr, $lanes:ident => $body:expr) => {{
        let entry_points = smalti_macros::entry_points!();
        $crate::lanes::dispatch!(
            @match $level, $lanes, $crate::lanes::vectorize::<$lanes, _>(entry_points, #[inline(always)] || $body)
        )
    }};
    ($level:expr, $lanes:ident for $shader:ident => $body:expr) => {
        $crate::lanes::dispatch!(@match $level, $lanes, $shader::__stage::<$lanes, _>(#[inline(always)] || $body))
    };
    (@match $level:expr, $lanes:ident, $call:expr) => {
        match $crate::lanes::Level::name($level) {
            #[cfg(target_arch = "x86_64")]
            $crate::SimdLevel::Avx512 => $crate::lanes::dispatch!(@with Avx512, $lanes, $call),
            #[cfg(target_arch = "x86_64")]
            $crate::SimdLevel::Avx2 => $crate::lanes::dispatch!(@with Avx2, $lanes, $call),
            #[cfg(target_arch = "x86_64")]
            $crate::SimdLevel::Sse4 => $crate::lanes::dispatch!(@with Sse4, $lanes, $call),
            #[cfg(target_arch = "aarch64")]
            $crate::SimdLevel::Neon => $crate::lanes::dispatch!(@with Neon, $lanes, $call),
            _ => $crate::lanes::dispatch!(@with Scalar, $lanes, $call),
        }
    };
    (@with $backend:ident, $lanes:ident, $call:expr) => {{
        type $lanes = $crate::lanes::$backend;
        if const { $crate::SimdLevel::$backend.is_built() } {
            $call
        } else {
            unreachable!("a level that is not built is not available")
        }
    }};
}
pub(crate) use dispatch;

/// Declares the hidden method of a shader trait that `#[shader]` overrides to name the shader's symbol.
macro_rules! stage_entry_point {
    () => {
        #[doc(hidden)]
        #[inline(always)]
        fn __stage<S: $crate::Lanes, R>(body: impl FnOnce() -> R) -> R {
            $crate::lanes::vectorize::<S, R>(smalti_macros::entry_points!(), body)
        }
    };
}
pub(crate) use stage_entry_point;
