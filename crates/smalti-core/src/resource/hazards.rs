//! Which bytes a pass touches, and so which earlier passes it must wait for.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::{Arc, Mutex};

use super::notes::Notes;
use super::storage::{Region, Storage};
use crate::device::lock;
use crate::error::{Name, Result};
use crate::event::Event;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mode {
    Read,
    /// Written by shaders, word by word.
    Atomic,
    /// Written as an attachment, by a blit or by the host.
    Exclusive,
}

impl Mode {
    pub const ALL: [Self; 3] = [Self::Read, Self::Atomic, Self::Exclusive];

    /// Whether both can hold the same bytes at one time.
    pub fn shares_with(self, other: Self) -> bool {
        self == other && self != Self::Exclusive
    }
}

pub(crate) fn overlap(a: &Range<usize>, b: &Range<usize>) -> bool {
    a.start.max(b.start) < a.end.min(b.end)
}

/// Sorted ranges that do not touch.
#[derive(Clone, Default)]
struct Ranges(Vec<Range<usize>>);

impl Ranges {
    fn insert(&mut self, new: &Range<usize>) {
        let touching = self.0.partition_point(|r| r.end < new.start)..self.0.partition_point(|r| r.start <= new.end);
        let joined = self.0[touching.clone()].iter().fold(new.clone(), |a, b| a.start.min(b.start)..a.end.max(b.end));
        self.0.splice(touching, [joined]);
    }

    fn overlaps(&self, other: &Range<usize>) -> bool {
        self.0.get(self.0.partition_point(|r| r.end <= other.start)).is_some_and(|r| overlap(r, other))
    }
}

/// What one pass does to one storage, by mode.
#[derive(Clone, Default)]
struct AccessRanges([Ranges; 3]);

impl AccessRanges {
    /// Whether an access from another pass must be ordered with these.
    fn conflicts(&self, bytes: &Range<usize>, mode: Mode) -> bool {
        let is_hazard = |ours: Mode| (ours, mode) != (Mode::Read, Mode::Read) && self.0[ours as usize].overlaps(bytes);
        Mode::ALL.into_iter().any(is_hazard)
    }

    fn each(&self) -> impl Iterator<Item = (&Range<usize>, Mode)> {
        Mode::ALL.into_iter().flat_map(|mode| self.0[mode as usize].0.iter().map(move |bytes| (bytes, mode)))
    }
}

/// The resources that some bindings, or a whole pass, use.
#[derive(Clone, Default)]
pub struct Uses {
    storages: HashMap<usize, (Arc<Storage>, AccessRanges)>,
    /// The uses of argument buffers, which are only referred to, so that binding one is cheap however large it is.
    tables: Vec<Arc<Uses>>,
    /// The argument buffers whose uses have been copied into `storages`, by address.
    merged: HashMap<usize, Arc<Uses>>,
    /// Why these uses cannot be in one pass.
    refusal: Option<String>,
    writes: bool,
    /// Set while a capture asks what some bindings hold.
    pub(crate) notes: Option<Box<Notes>>,
}

impl Uses {
    pub(crate) fn add(&mut self, region: &Region, mode: Mode) {
        self.add_range(&region.storage, &region.bytes, mode);
    }

    /// Adds a region, or records why there is none.
    pub(crate) fn add_checked(&mut self, region: Result<Region>, mode: Mode) {
        match region {
            Ok(region) => self.add(&region, mode),
            Err(error) => self.refuse(error.to_string()),
        }
    }

    /// Adds the checked uses of an argument buffer, which refer to no other.
    pub(crate) fn add_table(&mut self, table: &Arc<Uses>) {
        if self.writes || table.writes {
            let reason = self.each().find_map(|(storage, bytes, mode)| table.find_conflict(storage, bytes, mode));
            self.refusal = self.refusal.take().or(reason);
        }
        self.writes |= table.writes;
        self.tables.push(table.clone());
    }

    /// Records that something cannot be bound at all.
    pub(crate) fn refuse(&mut self, reason: String) {
        self.refusal.get_or_insert(reason);
    }

    fn add_range(&mut self, storage: &Arc<Storage>, bytes: &Range<usize>, mode: Mode) {
        self.writes |= mode != Mode::Read;
        if bytes.is_empty() {
            return;
        }
        if let Some(reason) = self.find_conflict(storage, bytes, mode) {
            self.refuse(reason);
        }
        let entry = self.storages.entry(Arc::as_ptr(storage).addr());
        entry.or_insert_with(|| (storage.clone(), AccessRanges::default())).1.0[mode as usize].insert(bytes);
    }

    fn find_conflict(&self, storage: &Arc<Storage>, bytes: &Range<usize>, mode: Mode) -> Option<String> {
        let other = self.parts().find_map(|part| {
            let (_, touches) = part.storages.get(&Arc::as_ptr(storage).addr())?;
            Mode::ALL.into_iter().find(|other| !mode.shares_with(*other) && touches.0[*other as usize].overlaps(bytes))
        })?;
        let how =
            if mode == Mode::Read || other == Mode::Read { "both read and written" } else { "written in two ways" };
        Some(format!("bytes {} to {} of {} are {how} in one pass", bytes.start, bytes.end, storage.name.0))
    }

    fn parts(&self) -> impl Iterator<Item = &Uses> {
        std::iter::once(self).chain(self.tables.iter().map(Arc::as_ref))
    }

    fn each(&self) -> impl Iterator<Item = (&Arc<Storage>, &Range<usize>, Mode)> {
        self.parts().flat_map(Self::own)
    }

    pub(crate) fn regions(&self) -> impl Iterator<Item = (Region, Mode)> {
        self.each().map(|(storage, bytes, mode)| (Region { storage: storage.clone(), bytes: bytes.clone() }, mode))
    }

    /// The argument buffers of `other` that have not been merged into these uses.
    fn new_tables(&self, other: &Uses) -> Vec<Arc<Uses>> {
        other.tables.iter().filter(|table| !self.merged.contains_key(&Arc::as_ptr(table).addr())).cloned().collect()
    }

    /// Without those of argument buffers.
    fn own(&self) -> impl Iterator<Item = (&Arc<Storage>, &Range<usize>, Mode)> {
        let storages = self.storages.values();
        storages.flat_map(|(storage, touches)| touches.each().map(move |(bytes, mode)| (storage, bytes, mode)))
    }

    /// Adds other uses, whether or not they clash.
    pub(crate) fn extend(&mut self, other: &Uses) {
        self.refusal = self.refusal.take().or_else(|| other.refusal.clone());
        self.writes |= other.writes;
        other.own().for_each(|(storage, bytes, mode)| self.add_range(storage, bytes, mode));
        for table in self.new_tables(other) {
            self.extend(&table);
            self.merged.insert(Arc::as_ptr(&table).addr(), table);
        }
    }

    /// Adds other uses, or leaves these as they are and says why the two cannot be in one pass.
    pub(crate) fn try_extend(&mut self, other: &Uses, name: &Name) -> Result<()> {
        other.check(name)?;
        let tables = self.new_tables(other);
        let mut new = other.own().chain(tables.iter().flat_map(|table| table.own()));
        if let Some(reason) = new.find_map(|(storage, bytes, mode)| self.find_conflict(storage, bytes, mode)) {
            return Err(name.invalid(reason));
        }
        self.extend(other);
        Ok(())
    }

    pub(crate) fn check(&self, name: &Name) -> Result<()> {
        self.refusal.as_ref().map_or(Ok(()), |reason| Err(name.invalid(reason)))
    }

    pub(crate) fn writes(&self) -> bool {
        self.writes
    }

    /// The unfinished passes that these uses must follow.
    pub(crate) fn hazards(&self) -> Vec<Arc<Event>> {
        self.each().flat_map(|(storage, bytes, mode)| storage.in_flight.conflicts(bytes, mode)).collect()
    }

    /// Makes later passes, and the host, wait for `done`.
    pub(crate) fn publish(mut self, done: &Arc<Event>) {
        std::mem::take(&mut self.tables).iter().for_each(|table| self.extend(table));
        for (storage, touches) in self.storages.into_values() {
            lock(&storage.in_flight.0).push((touches, done.clone()));
        }
    }
}

/// The committed passes that use one storage.
#[derive(Default)]
pub(crate) struct InFlight(Mutex<Vec<(AccessRanges, Arc<Event>)>>);

impl InFlight {
    fn conflicts(&self, bytes: &Range<usize>, mode: Mode) -> Vec<Arc<Event>> {
        let mut passes = lock(&self.0);
        passes.retain(|(_, done)| !done.is_signalled());
        passes.iter().filter(|(touches, _)| touches.conflicts(bytes, mode)).map(|(_, done)| done.clone()).collect()
    }

    pub fn wait(&self, bytes: &Range<usize>, mode: Mode) {
        self.conflicts(bytes, mode).iter().for_each(|done| done.wait());
    }
}

/// Shows that a pass is running, so that the resources it declared are its to take.
pub struct Access(pub(crate) ());
