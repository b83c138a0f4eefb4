//! How much memory there is, and how much processes hold.

use std::fs;
use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use anyhow::{Result, ensure};

/// Whether the system tells how much a process holds.
pub(crate) const IS_MEASURED: bool = cfg!(target_os = "linux");

/// Refuses a picture that would need more than `max_memory`.
pub(crate) fn check_picture([width, height]: [u32; 2], pixel_bytes: u64, max_memory: Option<u64>) -> Result<()> {
    let needed = u64::from(width) * u64::from(height) * pixel_bytes;
    ensure!(
        max_memory.is_none_or(|limit| needed <= limit),
        "a picture of {width}x{height} needs {} MiB, more than --max-memory allows",
        needed.div_ceil(1 << 20)
    );
    Ok(())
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
