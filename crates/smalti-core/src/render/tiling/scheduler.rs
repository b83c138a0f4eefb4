//! Sharing a pass's groups among the threads, within the memory budget.
//!
//! A job is a range of groups. Its thread reserves memory for one segment at a time, and pauses the job when there is
//! none. What is finished without a gap from the start of the pass can be drawn and freed. One reservation is always
//! left for the first unfinished job, so every round makes progress.

use std::collections::BTreeMap;
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Mutex;

use super::Segment;
use super::binner::{Binner, Job};
use super::segment::SegmentWriter;
use crate::device::lock;
use crate::error::Result;
use crate::probe::Stage;
use crate::render::pass::{Program, run_in_parallel};
use crate::{Counters, Device};

const JOBS_PER_THREAD: u64 = 8;
const MAX_GROUPS_IN_JOB: u64 = 64;

pub(crate) struct Tiler {
    /// The group before which it stops.
    stop: u64,
    /// If it skips groups: ranges that hold the others, with starts and ends that never fall.
    wanted: Option<Vec<Range<u64>>>,
    groups_in_job: u64,
    budget: usize,
    /// A segment is sealed once it holds this much, so it never holds more than `reservation`.
    segment_bytes: usize,
    reservation: usize,
    shared: Mutex<JobQueue>,
}

#[derive(Default)]
struct JobQueue {
    next_group: u64,
    /// The jobs from the first unfinished one on, by their first group.
    started: BTreeMap<u64, StartedJob>,
    /// All that comes before those.
    ready: Vec<Segment>,
    used: usize,
    peak: usize,
    has_failed: bool,
}

#[derive(Default)]
struct StartedJob {
    segments: Vec<Segment>,
    paused: Option<Job>,
    is_finished: bool,
}

impl Tiler {
    pub fn new(program: &Program, threads: usize, groups: Range<u64>) -> Self {
        let count = groups.end - groups.start;
        let wanted = program.layout.memory_budget;
        let segment_bytes = (wanted / (8 * threads)).clamp(4 << 10, 256 << 10);
        let reservation = segment_bytes + SegmentWriter::max_group_bytes(&program.layout);
        Self {
            stop: groups.end,
            wanted: None,
            groups_in_job: (count / (JOBS_PER_THREAD * threads as u64)).clamp(1, MAX_GROUPS_IN_JOB),
            budget: wanted.max(reservation),
            segment_bytes,
            reservation,
            shared: Mutex::new(JobQueue { next_group: groups.start, ..JobQueue::default() }),
        }
    }

    /// Makes it skip the groups outside these ranges, whose starts and ends never fall.
    pub fn only(self, wanted: Vec<Range<u64>>) -> Self {
        Self { wanted: Some(wanted), ..self }
    }

    fn is_wanted(&self, group: u64) -> bool {
        let Some(ranges) = &self.wanted else { return true };
        ranges.get(ranges.partition_point(|range| range.end <= group)).is_some_and(|range| range.contains(&group))
    }

    /// Starts no job for this group or a later one. None may have been started.
    pub fn stop_at(&mut self, group: u64) {
        self.stop = group;
    }

    pub fn has_reached_stop(&self) -> bool {
        let shared = lock(&self.shared);
        shared.next_group == self.stop && shared.started.is_empty()
    }

    pub fn peak_bytes(&self) -> usize {
        lock(&self.shared).peak
    }

    /// The segments that can be drawn now. They must be dropped before the next [`fill`](Self::fill).
    pub fn take_ready(&self) -> Vec<Segment> {
        let mut shared = lock(&self.shared);
        let ready = std::mem::take(&mut shared.ready);
        shared.used -= ready.iter().map(Segment::bytes).sum::<usize>();
        ready
    }

    /// Runs jobs until all are finished or the budget is spent.
    pub fn fill(&self, program: &Program, device: &Device) -> Result<Counters> {
        let jobs = {
            let shared = lock(&self.shared);
            (self.stop - shared.next_group).div_ceil(self.groups_in_job) + shared.started.len() as u64
        };
        run_in_parallel(device, jobs, &|| {
            let mut binner = Binner::new(program, device, self.segment_bytes);
            match catch_unwind(AssertUnwindSafe(|| {
                program.layout.probe.span(Stage::Binning, 0, || self.work(&mut binner))
            })) {
                Ok(()) => Ok(binner.counters),
                Err(panic) => {
                    lock(&self.shared).has_failed = true;
                    Err(program.name_of(binner.draw).panicked(panic))
                }
            }
        })
    }

    fn work(&self, binner: &mut Binner<'_>) {
        let mut next = self.reserve(&mut lock(&self.shared));
        while let Some((key, mut job)) = next {
            let segment = binner.run(&mut job, |group| self.is_wanted(group));
            let paused = binner.keep_if_unfinished(job);
            let mut shared = lock(&self.shared);
            shared.used = shared.used - self.reservation + segment.as_ref().map_or(0, Segment::bytes);
            shared.submit(key, segment, paused);
            next = self.reserve(&mut shared);
        }
    }

    /// The earliest job that no thread has, with memory for one segment.
    fn reserve(&self, shared: &mut JobQueue) -> Option<(u64, Job)> {
        let paused = shared.started.iter().find(|(_, job)| job.paused.is_some()).map(|(&key, _)| key);
        let key = paused.unwrap_or(shared.next_group);
        let is_first = shared.started.first_key_value().is_none_or(|(&first, _)| first == key);
        let needed = if is_first { self.reservation } else { 2 * self.reservation };
        if shared.has_failed || key == self.stop || shared.used + needed > self.budget {
            return None;
        }
        shared.used += self.reservation;
        shared.peak = shared.peak.max(shared.used);
        let job = shared.started.entry(key).or_default().paused.take().unwrap_or_else(|| {
            shared.next_group = self.stop.min(key + self.groups_in_job);
            Job::new(key..shared.next_group)
        });
        Some((key, job))
    }
}

impl JobQueue {
    fn submit(&mut self, key: u64, segment: Option<Segment>, paused: Option<Job>) {
        let job = self.started.entry(key).or_default();
        job.segments.extend(segment);
        job.is_finished = paused.is_none();
        job.paused = paused;
        if job.is_finished && job.segments.is_empty() {
            self.started.remove(&key);
        }
        while let Some(mut first) = self.started.first_entry() {
            self.ready.append(&mut first.get_mut().segments);
            if !first.get().is_finished {
                break;
            }
            first.remove();
        }
    }
}
