//! Buffers: arrays of plain data.

use std::fmt;
use std::marker::PhantomData;
use std::ops::{Bound, Deref, RangeBounds};

use bytemuck::Pod;

use super::Bindings;
use super::hazards::{Access, Mode, Uses};
use super::notes::Note;
use super::storage::{ReadGuard, Region, Storage};
use crate::Device;
use crate::error::{Name, Result};

/// An array of `T`, or a range of one. Clones and slices share the memory.
///
/// Bound as it is, a shader reads it as a [`Slice`].
#[derive(Clone)]
pub struct Buffer<T> {
    pub(crate) region: Region,
    element: PhantomData<T>,
}

impl Device {
    /// Makes a buffer that holds `data`. A `Vec` is taken over without a copy.
    pub fn buffer<T: Pod + Send + Sync>(&self, label: &str, data: impl Into<Vec<T>>) -> Result<Buffer<T>> {
        Ok(Buffer::new(Region::whole(Storage::adopt(Name::new("buffer", label), data.into())?)))
    }

    /// Makes a buffer of `len` elements whose bytes are all zero.
    pub fn zeroed_buffer<T: Pod + Send + Sync>(&self, label: &str, len: usize) -> Result<Buffer<T>> {
        let bytes = (len as u64).saturating_mul(size_of::<T>() as u64);
        Ok(Buffer::new(Region::whole(Storage::zeroed(Name::new("buffer", label), bytes)?)))
    }
}

impl<T: Pod> Buffer<T> {
    pub(crate) fn new(region: Region) -> Self {
        const { assert!(size_of::<T>() > 0 && align_of::<T>() <= 64, "an element has a size, and is aligned to 64 at most") };
        Self { region, element: PhantomData }
    }

    /// The number of elements.
    pub fn len(&self) -> usize {
        self.region.bytes.len() / size_of::<T>()
    }

    /// Whether it has no elements.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// A range of the elements. Hazards are tracked by range, so the host can fill one while another is in flight.
    ///
    /// # Panics
    /// If the range does not lie inside the buffer, like slicing.
    pub fn slice(&self, range: impl RangeBounds<usize>) -> Self {
        let start = match range.start_bound() {
            Bound::Included(&first) => first,
            Bound::Excluded(&before) => before.saturating_add(1),
            Bound::Unbounded => 0,
        };
        let end = match range.end_bound() {
            Bound::Included(&last) => last.saturating_add(1),
            Bound::Excluded(&end) => end,
            Bound::Unbounded => self.len(),
        };
        let Region { storage, bytes } = &self.region;
        assert!(start <= end && end <= self.len(), "{}: {start}..{end} is outside 0..{}", storage.name.0, self.len());
        let bytes = bytes.start + start * size_of::<T>()..bytes.start + end * size_of::<T>();
        Self::new(Region { storage: storage.clone(), bytes })
    }

    /// The same bytes as elements of another type, so that one buffer can hold data of several kinds, or a kernel can
    /// count atomically in a field of a [`DrawCommand`](crate::DrawCommand).
    ///
    /// Fails unless the bytes divide into such elements, and are aligned for them. A zeroed buffer starts at a multiple of
    /// 64 bytes, and any other where its `Vec` did.
    pub fn cast<U: Pod>(&self) -> Result<Buffer<U>> {
        let Region { storage, bytes } = &self.region;
        let size = size_of::<U>();
        let alignment = align_of::<U>();
        storage.name.require(bytes.len().is_multiple_of(size), || {
            format!("{} bytes do not divide into elements of {size}", bytes.len())
        })?;
        storage.name.require(bytes.start.is_multiple_of(alignment) && self.region.is_aligned(alignment), || {
            format!("byte {} is not aligned to the {alignment} bytes that the elements need", bytes.start)
        })?;
        Ok(Buffer::new(self.region.clone()))
    }

    /// Waits for the committed commands that write this range, and lets the host read it.
    ///
    /// Writers of the range wait until `reader` returns, so it must neither write the range nor wait for a writer.
    pub fn read<R>(&self, reader: impl FnOnce(&[T]) -> R) -> R {
        reader(&self.region.when_idle(Mode::Read).read())
    }

    /// Waits for the committed commands that use this range, and lets the host change it.
    ///
    /// Other users of the range wait until `writer` returns, so it must neither use the range again nor wait for them.
    pub fn write<R>(&self, writer: impl FnOnce(&mut [T]) -> R) -> R {
        writer(&mut self.region.when_idle(Mode::Exclusive).write())
    }

    /// A copy of the elements, after the committed commands that write them.
    pub fn to_vec(&self) -> Vec<T> {
        self.read(<[T]>::to_vec)
    }
}

impl<T> fmt::Debug for Buffer<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}, bytes {:?}", self.region.storage.name.0, self.region.bytes)
    }
}

impl<T: Pod + Send + Sync> Bindings for Buffer<T> {
    type InShader = Slice<T>;

    fn declare(&self, uses: &mut Uses) {
        uses.add(&self.region, Mode::Read);
        uses.note(|| Note::buffer::<T>(&self.region, false));
    }

    fn bind(&self, _: &Access) -> Slice<T> {
        Slice(self.region.read())
    }
}

/// A [`Buffer`] as a shader reads it: a plain slice. Use [`gather`](crate::gather) to read an element for each lane.
pub struct Slice<T>(ReadGuard<T>);

impl<T> Deref for Slice<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        &self.0
    }
}
