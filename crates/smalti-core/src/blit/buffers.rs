//! Copying and filling buffers.

use bytemuck::Pod;

use super::{BlitEncoder, RecordedBlit};
use crate::Buffer;
use crate::error::Result;
use crate::parallel::for_each_chunk;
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
        self.copy_bytes(source.region.clone(), target.region.clone());
        Ok(())
    }

    #[track_caller]
    fn copy_bytes(&mut self, source: Region, target: Region) {
        self.note(|| RecordedBlit::CopyBuffer { source: source.clone(), target: target.clone() });
        self.push(Some(source.clone()), target.clone(), move |_| {
            if source.overlaps(&target) {
                move_within(source, &target);
            } else {
                let from = source.read::<u8>();
                for_each_chunk(&mut target.write::<u8>(), JOB_BYTES, 1, |job, to| {
                    to.copy_from_slice(&from[job * JOB_BYTES..][..to.len()]);
                });
            }
            Ok(())
        });
    }

    /// Sets every element of `target` to `value`.
    #[track_caller]
    pub fn fill_buffer<T: Pod + Send + Sync>(&mut self, target: &Buffer<T>, value: T) {
        let target = target.region.clone();
        self.note(|| RecordedBlit::FillBuffer { target: target.clone(), value: bytemuck::bytes_of(&value).into() });
        self.push(None, target.clone(), move |_| {
            for_each_chunk(&mut target.write::<T>(), JOB_BYTES.div_ceil(size_of::<T>()), 1, |_, part| part.fill(value));
            Ok(())
        });
    }
}

fn move_within(Region { storage, bytes: from }: Region, target: &Region) {
    let first = from.start.min(target.bytes.start);
    let both = Region { storage, bytes: first..from.end.max(target.bytes.end) };
    both.write::<u8>().copy_within(from.start - first..from.end - first, target.bytes.start - first);
}
