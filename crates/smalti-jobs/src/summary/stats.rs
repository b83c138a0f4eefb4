//! What `--stats` counts and times.

use serde::{Serialize, Serializer};

/// The means over some frames, in the pipeline's order.
#[derive(Default)]
pub struct MeanStats {
    sums: Vec<(&'static str, f64)>,
    frames: u32,
}

impl MeanStats {
    /// Of one frame.
    pub fn new(frame: &smalti_scene::Stats) -> Self {
        let mut stats = Self::default();
        stats.add(frame);
        stats
    }

    pub fn add(&mut self, frame: &smalti_scene::Stats) {
        self.frames += 1;
        for (name, value) in frame.counts().map(|(name, count)| (name, count as f64)).chain(frame.times_ms()) {
            match self.sums.iter_mut().find(|sum| sum.0 == name) {
                Some(sum) => sum.1 += value,
                None => self.sums.push((name, value)),
            }
        }
    }

    /// The share of the frames' time that more threads would not shorten.
    pub fn serial_share(&self) -> Option<f64> {
        let mean = |name| self.means().find(|mean| mean.0 == name).map(|mean| mean.1);
        Some(mean("serial_ms")? / mean("frame_ms")?.max(1e-3))
    }

    /// Each counter and time, by its key.
    pub fn means(&self) -> impl Iterator<Item = (&'static str, f64)> {
        self.sums.iter().map(|&(name, sum)| (name, sum / f64::from(self.frames)))
    }
}

impl Serialize for MeanStats {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.means())
    }
}
