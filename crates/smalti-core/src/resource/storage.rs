//! The bytes behind a buffer or texture, reached only through guards on ranges.
//!
//! The scheduler orders commands so that a guard is always free when it is asked for. Memory safety does not rest on
//! that: a guard waits until no other guard conflicts with it.
#![allow(unsafe_code)]

use std::collections::HashMap;
use std::marker::PhantomData;
use std::ops::{Deref, DerefMut, Range};
use std::ptr::NonNull;
use std::sync::atomic::AtomicU32;
use std::sync::{Arc, Condvar, Mutex, PoisonError};

use bytemuck::Pod;

use super::hazards::{InFlight, Mode, overlap};
use crate::device::lock;
use crate::error::{Name, Result};
use crate::limits;

const ALIGNMENT: usize = 64;

pub(crate) struct Storage {
    pub name: Name,
    /// The commands that were committed and have not finished.
    pub in_flight: InFlight,
    start: NonNull<u8>,
    len: usize,
    /// The vector that `start` points into. It is never touched again, only dropped.
    _owner: Box<dyn Send + Sync>,
    guards: Mutex<Guards>,
    released: Condvar,
}

// SAFETY: the bytes are plain data, and guards keep every access to them free of races.
unsafe impl Send for Storage {}
// SAFETY: as above.
unsafe impl Sync for Storage {}

/// How many guards hold each range, by mode.
type Guards = [HashMap<Range<usize>, usize>; 3];

impl Storage {
    /// Zeroed memory. The system hands out its pages when they are first touched.
    pub fn zeroed(name: Name, bytes: u64) -> Result<Arc<Self>> {
        name.bytes_at_most("its size", bytes, limits::RESOURCE_BYTES.min(isize::MAX as u64))?;
        let len = bytes as usize;
        let Ok(mut owner) = bytemuck::allocation::try_zeroed_vec::<u8>(len + ALIGNMENT) else {
            return Err(name.refused(format!("there is no memory for its {len} bytes")));
        };
        let padding = owner.as_ptr().addr().wrapping_neg() % ALIGNMENT;
        let start = owner.as_mut_ptr().wrapping_add(padding);
        Ok(Self::new(name, start, len, Box::new(owner)))
    }

    /// Takes over a vector's memory.
    pub fn adopt<T: Pod + Send + Sync>(name: Name, mut owner: Vec<T>) -> Result<Arc<Self>> {
        let len = size_of_val(&owner[..]);
        name.bytes_at_most("its size", len, limits::RESOURCE_BYTES)?;
        Ok(Self::new(name, owner.as_mut_ptr().cast(), len, Box::new(owner)))
    }

    fn new(name: Name, start: *mut u8, len: usize, owner: Box<dyn Send + Sync>) -> Arc<Self> {
        let start = NonNull::new(start).expect("a vector's pointer is not null");
        let (in_flight, guards, released) = Default::default();
        Arc::new(Self { name, in_flight, start, len, _owner: owner, guards, released })
    }

    pub fn len(&self) -> usize {
        self.len
    }
}

/// Some bytes of a storage.
#[derive(Clone)]
pub(crate) struct Region {
    pub storage: Arc<Storage>,
    pub bytes: Range<usize>,
}

impl Region {
    pub fn whole(storage: Arc<Storage>) -> Self {
        Self { bytes: 0..storage.len, storage }
    }

    pub fn starts_at_word(&self) -> bool {
        self.is_aligned(4)
    }

    pub fn is_aligned(&self, bytes: usize) -> bool {
        self.bytes.is_empty() || (self.storage.start.addr().get() + self.bytes.start).is_multiple_of(bytes)
    }

    pub fn overlaps(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.storage, &other.storage) && overlap(&self.bytes, &other.bytes)
    }

    /// Waits for the commands in flight that a host access in this mode would conflict with.
    pub fn when_idle(&self, mode: Mode) -> &Self {
        self.storage.in_flight.wait(&self.bytes, mode);
        self
    }

    pub fn read<T: Pod>(&self) -> ReadGuard<T> {
        ReadGuard(self.guard(Mode::Read))
    }

    pub fn write<T: Pod>(&self) -> WriteGuard<T> {
        WriteGuard(self.guard(Mode::Exclusive))
    }

    pub fn share(&self) -> AtomicGuard {
        AtomicGuard(self.guard(Mode::Atomic))
    }

    fn guard<T>(&self, mode: Mode) -> Guard<T> {
        let Self { storage, bytes } = self;
        assert!(bytes.start <= bytes.end && bytes.end <= storage.len, "a region lies inside its storage");
        let len = bytes.len() / size_of::<T>();
        // SAFETY: the offset lies inside the allocation, as just checked.
        let start = if len == 0 { NonNull::dangling() } else { unsafe { storage.start.add(bytes.start) }.cast::<T>() };
        assert!(start.is_aligned(), "a region is aligned for its elements");
        self.acquire(mode);
        Guard { region: self.clone(), mode, start, len, element: PhantomData }
    }

    /// Waits until no conflicting guard holds these bytes, and counts one more in this mode.
    fn acquire(&self, mode: Mode) {
        let Self { storage, bytes } = self;
        let is_taken = |guards: &mut Guards| {
            let others = Mode::ALL.into_iter().filter(|other| !mode.shares_with(*other));
            others.flat_map(|other| guards[other as usize].keys()).any(|held| overlap(held, bytes))
        };
        let guards = storage.released.wait_while(lock(&storage.guards), is_taken);
        *guards.unwrap_or_else(PoisonError::into_inner)[mode as usize].entry(bytes.clone()).or_default() += 1;
    }

    /// Undoes [`acquire`](Self::acquire).
    fn release(&self, mode: Mode) {
        let Self { storage, bytes } = self;
        let held = &mut lock(&storage.guards)[mode as usize];
        match held.get_mut(bytes) {
            Some(count) if *count > 1 => *count -= 1,
            _ => {
                held.remove(bytes);
                storage.released.notify_all();
            }
        }
    }
}

struct Guard<T> {
    region: Region,
    mode: Mode,
    start: NonNull<T>,
    len: usize,
    element: PhantomData<T>,
}

// SAFETY: a guard stands for a slice of `T`, and keeps its storage alive.
unsafe impl<T: Send + Sync> Send for Guard<T> {}
// SAFETY: as above.
unsafe impl<T: Send + Sync> Sync for Guard<T> {}

impl<T> Guard<T> {
    #[inline(always)]
    fn slice(&self) -> &[T] {
        // SAFETY: the range is inside the storage, aligned and initialised, and any bits are a valid `T`. While this
        // guard lives, the only other guards on it are readers (if this is one) or atomic (if this is).
        unsafe { std::slice::from_raw_parts(self.start.as_ptr(), self.len) }
    }
}

impl<T> Drop for Guard<T> {
    fn drop(&mut self) {
        self.region.release(self.mode);
    }
}

/// Read access, shared with other readers.
pub(crate) struct ReadGuard<T>(Guard<T>);
/// Write access, shared with nobody.
pub(crate) struct WriteGuard<T>(Guard<T>);
/// Access to atomic words, shared with others of its kind.
pub(crate) struct AtomicGuard(Guard<AtomicU32>);

macro_rules! derefs {
    ($($guard:ty[$($generics:ident)?] => $element:ty;)*) => {$(
        impl<$($generics)?> Deref for $guard {
            type Target = [$element];

            #[inline(always)]
            fn deref(&self) -> &[$element] {
                self.0.slice()
            }
        }
    )*};
}

derefs! {
    ReadGuard<T>[T] => T;
    WriteGuard<T>[T] => T;
    AtomicGuard[] => AtomicU32;
}

impl<T> DerefMut for WriteGuard<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        // SAFETY: as in `Guard::slice`, and no other guard overlaps an exclusive one.
        unsafe { std::slice::from_raw_parts_mut(self.0.start.as_ptr(), self.0.len) }
    }
}
