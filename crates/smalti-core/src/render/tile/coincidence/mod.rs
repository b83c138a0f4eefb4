//! Surfaces that coincide: who gets a sample in a run of opaque draws with a [`DepthTolerance`](crate::DepthTolerance).
//!
//! "Within the tolerance of" is not transitive, so a depth test that used it would depend on the order of drawing.
//! The winner is therefore defined from all of a sample's fragments at once. Each has a depth `d`, greater being
//! nearer, and each face a tolerance `t`. With `D` the greatest `d`, and `L` the greatest `d - t` of a face:
//!
//! ```text
//! a face is a candidate   if d = D, or if D - d < t, d > L, and it is parallel to a face at D
//! a line is a candidate   if D - d is at most what the face at D rises over half the line's width
//! the winner              the nearest line; or else a front before a back, and then the lowest key
//! ```
//!
//! Maxima and a total order do not depend on the order of drawing. They take three [`Sweep`]s over the run's groups:
//!
//! 1. `Draw` is the usual one. It finds `D`, and leaves each sample to the fragment at `D`. Its depth test reports near
//!    ties, where `|d - held| <= t`, and [`marks`] notes the samples that may have a second candidate.
//! 2. `Measure` finds `L` and the plane at `D`, at the marked samples alone.
//! 3. `Choose` gives each of those to its winner. Both are in [`sweep`], and skip the groups that touch no mark.
//!
//! Which samples are marked does depend on order. But every sample with a second candidate is, and at any other the
//! later sweeps change nothing. A tile without marks, as nearly all are, has just the first.

mod marks;
mod repeats;
mod slopes;
mod sweep;

pub(super) use marks::{Marks, NearTie};
pub(super) use repeats::Repeats;
pub(super) use sweep::SweepSink;

/// One way over the groups of a run.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Sweep {
    Draw,
    Measure,
    Choose,
}

impl Sweep {
    /// Those that settle marked samples, in order.
    pub const SETTLING: [Self; 2] = [Self::Measure, Self::Choose];
}
