//! What all parts of one load share: options, the memory account, warnings and access to other files.

use std::collections::BTreeSet;
use std::fmt::Display;
use std::path::Path;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use crate::error::{Result, one_line};
use crate::input::Companions;
use crate::{Error, ErrorKind, LoadOptions, limits};

const MAX_WARNINGS: usize = 20;

pub struct Context<'a> {
    pub options: &'a LoadOptions,
    pub companions: Companions,
    // The accounts only grow, so whether a model passes does not depend on the order of parallel work.
    input_bytes: AtomicU64,
    memory_bytes: AtomicU64,
    geometry_bytes: AtomicU64,
    warnings: Mutex<BTreeSet<String>>,
    is_incomplete: AtomicBool,
}

impl<'a> Context<'a> {
    pub fn new(model: Option<&Path>, options: &'a LoadOptions) -> Result<Self> {
        Ok(Self {
            options,
            companions: Companions::new(model, options)?,
            input_bytes: AtomicU64::new(0),
            memory_bytes: AtomicU64::new(0),
            geometry_bytes: AtomicU64::new(0),
            warnings: Mutex::default(),
            is_incomplete: AtomicBool::new(false),
        })
    }

    /// Notes the size of a file, which raises the geometry that the model may have.
    pub fn count_input(&self, bytes: u64) {
        add(&self.input_bytes, bytes);
    }

    /// Accounts for memory that is about to be taken.
    pub fn reserve(&self, bytes: u64) -> Result<()> {
        match (add(&self.memory_bytes, bytes), self.options.max_memory) {
            (total, Some(limit)) if total > limit => Err(Error::new(
                ErrorKind::Limit,
                format_args!("it needs at least {}, more than the memory limit of {}", size(total), size(limit)),
            )),
            _ => Ok(()),
        }
    }

    /// The bytes that can still be reserved. Ask only while nothing else reserves, or the answer depends on timing.
    pub fn available_memory(&self) -> u64 {
        self.options.max_memory.map_or(u64::MAX, |limit| limit.saturating_sub(self.memory_bytes.load(Relaxed)))
    }

    /// As [`Self::reserve`], for geometry whose size a file states without holding that many bytes.
    pub fn reserve_geometry(&self, bytes: u64) -> Result<()> {
        let total = add(&self.geometry_bytes, bytes);
        let limit = self.input_bytes.load(Relaxed).saturating_mul(limits::EXPANSION);
        let limit = limit.saturating_add(limits::GEOMETRY_ALLOWANCE);
        if total > limit {
            let total = size(total);
            let limit = size(limit);
            let cause = format_args!("its geometry expands to {total}; the limit for a file of this size is {limit}");
            return Err(Error::new(ErrorKind::Limit, cause));
        }
        self.reserve(bytes)
    }

    pub fn warn(&self, message: impl Display) {
        let mut warnings = self.warnings.lock().unwrap_or_else(PoisonError::into_inner);
        warnings.insert(one_line(&message.to_string()));
        if warnings.len() > MAX_WARNINGS + 1 {
            warnings.pop_last();
        }
    }

    /// Notes why a texture or a material library is left out, for [`Model::is_incomplete`](crate::Model).
    pub fn note_omission(&self, cause: &Error) {
        self.is_incomplete.fetch_or(cause.kind() == ErrorKind::Io, Relaxed);
    }

    pub fn is_incomplete(&self) -> bool {
        self.is_incomplete.load(Relaxed)
    }

    /// The warnings, sorted and without repeats.
    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = Vec::from_iter(self.warnings.lock().unwrap_or_else(PoisonError::into_inner).clone());
        if let Some(last) = warnings.get_mut(MAX_WARNINGS) {
            *last = "further warnings are left out".into();
        }
        warnings
    }
}

fn add(account: &AtomicU64, bytes: u64) -> u64 {
    let sum = |total: u64| total.saturating_add(bytes);
    account.try_update(Relaxed, Relaxed, |total| Some(sum(total))).map_or(u64::MAX, sum)
}

/// A number of bytes, for people.
pub fn size(bytes: u64) -> String {
    match bytes {
        ..10_240 => format!("{bytes} bytes"),
        10_240..0xa0_0000 => format!("{} KiB", bytes.div_ceil(1 << 10)),
        _ => format!("{} MiB", bytes.div_ceil(1 << 20)),
    }
}

/// Makes room in `vector`, with a refusal in place of an abort if the system has none.
pub fn grow<T>(vector: &mut Vec<T>, more: usize) -> Result<()> {
    vector.try_reserve(more).map_err(|_| Error::new(ErrorKind::Limit, "there is not enough memory for it"))
}
