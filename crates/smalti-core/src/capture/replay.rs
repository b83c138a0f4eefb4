//! Running a recording again, on the resources that it first ran on.

use std::collections::HashSet;
use std::sync::Arc;
use std::time::Instant;

use super::script::{Blit, Work};
use super::{Contents, Memory, Outcome, Recording, Rerun, host_writes};
use crate::CommandBuffer;
use crate::error::Result;
use crate::probe::{Findings, Measure, Probe, Span};
use crate::resource::storage::Region;

/// Borrows a recording's resources, which nothing else may use meanwhile. Dropping it puts back what they held.
pub struct Replayer<'a> {
    recording: &'a Recording,
    /// Without those of passes that are not run again.
    outcomes: Vec<Option<Outcome>>,
    writes: Vec<Vec<Contents>>,
    /// The resources that do not hold the same throughout the frame.
    changing: HashSet<usize>,
    saved: Vec<Contents>,
    /// The access counts of sparse textures.
    counts: Vec<(Region, Vec<u8>)>,
}

impl<'a> Replayer<'a> {
    /// Waits for the commands that use the resources.
    pub fn new(recording: &'a Recording) -> Result<Self> {
        // Mapping again would take more of the pool's tiles. What it did reaches later passes as the host's writes do.
        let maps = |work: &Work| matches!(work, Work::Blit(Blit::MapTiles { .. } | Blit::UnmapTiles { .. }));
        let passes = recording.script.passes.iter().zip(&recording.outcomes);
        let outcomes: Vec<_> = passes.map(|(pass, outcome)| outcome.clone().filter(|_| !maps(&pass.work))).collect();
        let mut seen = HashSet::new();
        let mut changing = HashSet::new();
        let mut saved = Vec::new();
        for outcome in outcomes.iter().flatten() {
            changing.extend(outcome.after.iter().map(|left| left.at.resource));
            for contents in outcome.before.iter().chain(&outcome.after) {
                if seen.insert(contents.at) {
                    saved.push(Memory::read(&recording.memory, contents)?);
                }
            }
        }
        let writes = host_writes(&outcomes);
        changing.extend(writes.iter().skip(1).flatten().map(|written| written.at.resource));
        let sparse = recording.memory.iter().filter_map(|memory| memory.texture.as_ref()?.0.sparse.as_ref());
        let counts = sparse.map(|sparse| Region::whole(sparse.counts.clone()));
        let counts = counts.map(|region| (region.clone(), region.read().to_vec())).collect();
        let replayer = Self { recording, outcomes, writes, changing, saved, counts };
        replayer.write(replayer.writes.first().into_iter().flatten())?;
        Ok(replayer)
    }

    /// Runs the frame, and returns each pass and resource that it leaves otherwise than it first did.
    pub fn differences(&self) -> Result<Vec<(usize, usize)>> {
        let mut differences = Vec::new();
        for (pass, outcome) in self.outcomes.iter().enumerate() {
            self.write_changing(&self.writes[pass])?;
            let Some(outcome) = outcome.as_ref().filter(|outcome| outcome.error.is_none()) else { continue };
            self.run(pass, &Probe::default())?;
            for left in &outcome.after {
                if !Arc::ptr_eq(&Memory::read(&self.recording.memory, left)?.data, &left.data) {
                    differences.push((pass, left.at.resource));
                }
            }
        }
        Ok(differences)
    }

    /// Runs the frame with as much overlap as its hazards allow, and returns the spans of each pass.
    pub fn timeline(&self) -> Result<Vec<Vec<Span>>> {
        let mut commands = self.commands();
        let mut origin = Instant::now();
        let mut probes = Vec::new();
        let mut batches = Vec::new();
        let mut first = 0;
        for (pass, outcome) in self.outcomes.iter().enumerate() {
            if pass == 0 || !self.writes[pass].is_empty() {
                std::mem::replace(&mut commands, self.commands()).commit().wait()?;
                self.write_changing(&self.writes[pass])?;
                batches.push(std::mem::replace(&mut first, pass)..pass);
                origin = Instant::now();
            }
            probes.push(self.probe(pass, Measure::Timeline, origin));
            if outcome.as_ref().is_some_and(|outcome| outcome.error.is_none()) {
                self.encode(pass, &probes[pass], &mut commands)?;
            }
        }
        commands.commit().wait()?;
        batches.push(first..probes.len());

        // The time of the host's writes, and of encoding, is not the frame's.
        let mut spans: Vec<_> = probes.iter().map(|probe| probe.findings().spans).collect();
        let mut end = 0;
        for batch in batches {
            let start = spans[batch.clone()].iter().flatten().map(|span| span.start).min().unwrap_or(0);
            let offset = end;
            for span in spans[batch].iter_mut().flatten() {
                span.start = span.start - start + offset;
                span.end = span.end - start + offset;
                end = span.end.max(end);
            }
        }
        Ok(spans)
    }

    /// Runs one pass alone. One that failed the first time tells what it found until it failed again.
    pub fn measure(&self, pass: usize, measure: Measure) -> Result<Findings> {
        let Some(outcome) = &self.outcomes[pass] else { return Ok(Findings::default()) };
        self.write_changing(&outcome.before)?;
        let probe = self.probe(pass, measure, Instant::now());
        match self.run(pass, &probe) {
            Err(error) if outcome.error.is_none() => Err(error),
            _ => Ok(probe.findings()),
        }
    }

    fn write<'b>(&self, all: impl IntoIterator<Item = &'b Contents>) -> Result<()> {
        all.into_iter().try_for_each(|contents| Memory::write(&self.recording.memory, contents))
    }

    /// Even comparing the others would empty the caches.
    fn write_changing(&self, all: &[Contents]) -> Result<()> {
        self.write(all.iter().filter(|contents| self.changing.contains(&contents.at.resource)))
    }

    fn probe(&self, pass: usize, measure: Measure, origin: Instant) -> Probe {
        let work = &self.recording.script.passes[pass].work;
        let width = if let Work::Render(render) = work { render.options.size[0] } else { 0 };
        Probe::new(measure, origin, self.recording.device.threads(), width)
    }

    fn commands(&self) -> CommandBuffer {
        CommandBuffer::new(self.recording.device.queue(), "replay", None)
    }

    fn run(&self, pass: usize, probe: &Probe) -> Result<()> {
        let mut commands = self.commands();
        self.encode(pass, probe, &mut commands)?;
        commands.commit().wait()
    }

    fn encode(&self, pass: usize, probe: &Probe, commands: &mut CommandBuffer) -> Result<()> {
        commands.probe = probe.clone();
        match (&self.recording.reruns[pass], &self.recording.script.passes[pass].work) {
            (Rerun::Render(render), _) => commands.push(render.schedule(probe)),
            (Rerun::Compute(dispatch), _) => dispatch.clone().encode(commands),
            (Rerun::Blit, Work::Blit(blit)) => blit.encode(&self.recording.memory, &mut commands.blit_pass(""))?,
            (Rerun::Blit, _) => unreachable!("a blit is described as one"),
        }
        Ok(())
    }
}

impl Drop for Replayer<'_> {
    fn drop(&mut self) {
        self.write(&self.saved).expect("what was read can be written");
        self.counts.iter().for_each(|(region, counts)| region.write().copy_from_slice(counts));
    }
}
