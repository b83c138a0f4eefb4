//! Copying and filling buffers.

use bytemuck::Pod;
use rayon::prelude::*;

use super::{BlitEncoder, RecordedBlit};
use crate::Buffer;
use crate::error::Result;
use crate::resource::storage::Region;

/// The bytes that one thread takes at a time.
pub(super) const JOB_BYTES: usize = 1 << 18;

impl BlitEncoder<'_> {
    /// Copies `source` to `target`, which has as many elements. Use [`Buffer::slice`] for parts of them.
    #[track_caller]
    pub fn copy_buffer<T: Pod>(&mut self, source: &Buffer<T>, target: &Buffer<T>) -> Result<()> {
        self.labels.name().require(source.len() == target.len(), || {
            format!("{source:?} has {} elements, and {target:?} has {}", source.len(), target.len())
        })?;
        let source = source.region.clone();
        let target = target.region.clone();
        self.note(|| RecordedBlit::CopyBuffer { source: source.clone(), target: target.clone() });
        self.push(Some(source.clone()), target.clone(), move |_| {
            if source.overlaps(&target) {
                move_within(source, &target);
            } else {
                let (from, mut to) = (source.read::<u8>(), target.write::<u8>());
                to.par_chunks_mut(JOB_BYTES)
                    .zip(from.par_chunks(JOB_BYTES))
                    .for_each(|(to, from)| to.copy_from_slice(from));
            }
            Ok(())
        });
        Ok(())
    }

    /// Sets every element of `target` to `value`.
    #[track_caller]
    pub fn fill_buffer<T: Pod + Send + Sync>(&mut self, target: &Buffer<T>, value: T) {
        let target = target.region.clone();
        self.note(|| RecordedBlit::FillBuffer { target: target.clone(), value: bytemuck::bytes_of(&value).into() });
        self.push(None, target.clone(), move |_| {
            target.write().par_chunks_mut(JOB_BYTES.div_ceil(size_of::<T>())).for_each(|part| part.fill(value));
            Ok(())
        });
    }
}

fn move_within(Region { storage, bytes: from }: Region, target: &Region) {
    let first = from.start.min(target.bytes.start);
    let both = Region { storage, bytes: first..from.end.max(target.bytes.end) };
    both.write::<u8>().copy_within(from.start - first..from.end - first, target.bytes.start - first);
}
