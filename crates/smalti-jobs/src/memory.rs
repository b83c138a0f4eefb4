//! How much memory there is, and how much processes hold.

use std::fmt::{self, Display};
use std::fs;
use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use anyhow::{Result, bail};

/// Whether the system tells how much a process holds.
pub(crate) const IS_MEASURED: bool = cfg!(target_os = "linux");

/// The cause that a message gives when an allocation has failed.
pub const OUT_OF_MEMORY: &str = "out of memory: the system refused an allocation";

/// Less is not asked about beforehand, so that small frames pay nothing for that.
const MIN_CHECKED_BYTES: u64 = 8 << 20;

/// A number of bytes, as messages give it.
pub(crate) struct Size(pub u64);

impl Display for Size {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            bytes @ ..0x2800 => write!(f, "{bytes} bytes"),
            bytes @ ..0xa0_0000 => write!(f, "{} KiB", bytes.div_ceil(1 << 10)),
            bytes => write!(f, "{} MiB", bytes.div_ceil(1 << 20)),
        }
    }
}

/// Refuses a picture that would need more than `max_memory`.
pub(crate) fn check_picture([width, height]: [u32; 2], needed: u64, max_memory: Option<u64>) -> Result<()> {
    if let Some(limit) = max_memory.filter(|&limit| needed > limit) {
        bail!("a picture of {width}x{height} needs {}, more than --max-memory allows ({})", Size(needed), Size(limit));
    }
    Ok(())
}

/// The system has no memory for something that was about to be made.
#[derive(Debug)]
struct OutOfMemory(String);

impl Display for OutOfMemory {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for OutOfMemory {}

/// Whether an error's cause is that the system refused memory. To pass `max_memory` is not that.
pub fn is_out_of_memory(error: &anyhow::Error) -> bool {
    use smalti_core::Error::System;
    // All that a device itself asks of the system is threads.
    let is_texture_or_buffer =
        |error: &smalti_core::Error| matches!(error, System { object, .. } if !object.starts_with("device"));
    // The readers count it among their limits, and only its words tell it from the others.
    let is_refused_reader = |error: &smalti_formats::Error| error.to_string().ends_with("not enough memory for it");
    error.is::<OutOfMemory>()
        || error.downcast_ref().is_some_and(is_refused_reader)
        || matches!(error.downcast_ref(), Some(smalti_scene::Error::Pipeline(error)) if is_texture_or_buffer(error))
}

/// Fails if the system would refuse this many more bytes for `what`. An allocation that fails ends the process, which a
/// server or a Python program should outlive; so the large ones are asked about first.
pub(crate) fn check_available(bytes: u64, what: impl Display) -> Result<()> {
    if bytes >= MIN_CHECKED_BYTES && !is_available(bytes) {
        bail!(OutOfMemory(format!("out of memory: the system refused the {} for {what}", Size(bytes))));
    }
    Ok(())
}

/// Maps the bytes without touching them, which meets the same limits as an allocation, and gives them back.
#[cfg(target_os = "linux")]
#[allow(unsafe_code, reason = "the command's allocator ends the process when it is refused")]
fn is_available(bytes: u64) -> bool {
    use libc::{MAP_ANONYMOUS, MAP_FAILED, MAP_PRIVATE, PROT_READ, PROT_WRITE};

    let Ok(length) = usize::try_from(bytes) else { return false };
    // SAFETY: the system chooses the address, so no memory of this process is replaced.
    let start =
        unsafe { libc::mmap(std::ptr::null_mut(), length, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0) };
    if start != MAP_FAILED {
        // SAFETY: it was mapped just now, and nothing refers to it.
        unsafe { libc::munmap(start, length) };
    }
    start != MAP_FAILED
}

#[cfg(not(target_os = "linux"))]
fn is_available(_: u64) -> bool {
    true
}

/// The memory that workers share. When it is spent, the one that holds the most must go.
pub(crate) struct Budget {
    pub limit: u64,
    held: Vec<AtomicU64>,
}

impl Budget {
    pub fn new(limit: u64, workers: usize) -> Self {
        Self { limit, held: (0..workers).map(|_| AtomicU64::new(0)).collect() }
    }

    /// Notes what a worker holds, and says whether it may go on.
    pub fn admits(&self, worker: usize, bytes: u64) -> bool {
        self.held[worker].store(bytes, Relaxed);
        let held = || self.held.iter().map(|held| held.load(Relaxed));
        held().sum::<u64>() <= self.limit || held().any(|other| other > bytes)
    }

    /// What a worker may keep between two models. So whichever holds the most of a spent budget is at work.
    pub fn share(&self) -> u64 {
        self.limit / self.held.len() as u64
    }
}

/// The bytes that a process has to itself, in memory or swapped out; 0 where that is not known.
pub(crate) fn held_by(process: u32) -> u64 {
    let status = fs::read_to_string(format!("/proc/{process}/status")).unwrap_or_default();
    ["RssAnon:", "VmSwap:"].iter().filter_map(|key| kibibytes(&status, key)).sum()
}

/// The most that this process has held, where the system tells.
pub fn peak() -> Option<u64> {
    kibibytes(&fs::read_to_string("/proc/self/status").ok()?, "VmHWM:")
}

/// Four fifths of the memory that is free, or that a container allows.
pub fn default_budget() -> u64 {
    let read = |path: &Path| fs::read_to_string(path).unwrap_or_default();
    let free = kibibytes(&read("/proc/meminfo".as_ref()), "MemAvailable:");
    let groups = read("/proc/self/cgroup".as_ref());
    let limits = groups.lines().filter_map(|line| match line.split_once(':')?.1.split_once(":/")? {
        ("", group) => Some((group, "/sys/fs/cgroup", "memory.max")),
        ("memory", group) => Some((group, "/sys/fs/cgroup/memory", "memory.limit_in_bytes")),
        _ => None,
    });
    let limits = limits.flat_map(|(group, top, file)| {
        Path::new(group)
            .ancestors()
            .filter_map(move |group| read(&Path::new(top).join(group).join(file)).trim().parse().ok())
    });
    limits.chain(free).min().map_or(u64::MAX, |bytes: u64| bytes / 5 * 4)
}

fn kibibytes(table: &str, key: &str) -> Option<u64> {
    let value = table.lines().find_map(|line| line.strip_prefix(key))?;
    Some(value.split_whitespace().next()?.parse::<u64>().ok()? << 10)
}
