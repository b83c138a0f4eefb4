//! Lane-wide numbers: what shaders compute with.
//!
//! Every type holds sixteen values at every SIMD level, and every operation gives the same bits at every level. So
//! arithmetic is never fused, and nothing is estimated in hardware.

mod backend;
mod float;
mod int;
mod level;
mod mask;
mod math;
mod memory;
mod operators;
mod pairs;
mod vector;
mod wide;

pub use backend::EntryPoints;
pub(crate) use backend::*;
pub use float::Float;
pub use int::{Int, UInt};
pub use level::SimdLevel;
pub(crate) use level::{Level, dispatch, stage_entry_point};
pub use mask::{Mask, Select};
pub(crate) use memory::{ByteTables, Cell, Row, bits_of, first_bits, gather_cells, prefetch_one, store_cells};
pub use memory::{gather, gather_four, load, prefetch};
pub(crate) use pairs::Pairs;
pub use vector::{Vec2, Vec3, Vec4};
pub use wide::{Wide, WordSink, WordSource};

/// How many values each lane type holds.
pub const LANES: usize = 16;

/// A SIMD level. Shaders are generic over it, and the device picks one when it is made.
#[expect(private_bounds, reason = "the private supertrait seals this one and hides the instructions")]
#[doc(alias("SIMD", "subgroup", "wave"))]
pub trait Lanes: Backend {}

impl<S: Backend> Lanes for S {}

/// Runs `body` with the instructions of `S` enabled, in a symbol that is named after `entry_points`.
#[inline(always)]
pub fn vectorize<S: Lanes, R>(entry_points: impl EntryPoints, body: impl FnOnce() -> R) -> R {
    S::vectorize(entry_points, body)
}

/// Like [`vectorize`], but keeps `body` out of its caller.
#[inline(never)]
pub fn vectorize_apart<S: Lanes, R>(entry_points: impl EntryPoints, body: impl FnOnce() -> R) -> R {
    S::vectorize(entry_points, body)
}
