//! What was counted and timed in one frame.

use std::time::Duration;

/// The counts and times of one frame, by the names that `smalti render --stats` gives them.
///
/// Which names there are depends on the renderer, and a later release may add some.
/// A count that the pipeline's [`Counters`](smalti::Counters) also have has the same name there.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Stats {
    counts: Vec<(&'static str, u64)>,
    times: Vec<(&'static str, Duration)>,
}

impl Stats {
    #[doc(hidden)]
    pub fn new(counts: Vec<(&'static str, u64)>, times: Vec<(&'static str, Duration)>) -> Self {
        Self { counts, times }
    }

    /// One count, such as `fragment_invocations`.
    pub fn count(&self, name: &str) -> Option<u64> {
        self.counts().find(|count| count.0 == name).map(|count| count.1)
    }

    /// All counts, in the order of the pipeline.
    pub fn counts(&self) -> impl Iterator<Item = (&'static str, u64)> {
        self.counts.iter().copied()
    }

    /// One time in milliseconds, such as `frame_ms`.
    pub fn time_ms(&self, name: &str) -> Option<f64> {
        self.times_ms().find(|time| time.0 == name).map(|time| time.1)
    }

    /// All times in milliseconds. Their names end in `_ms`.
    pub fn times_ms(&self) -> impl Iterator<Item = (&'static str, f64)> {
        self.times.iter().map(|&(name, time)| (name, time.as_nanos() as f64 / 1e6))
    }
}
