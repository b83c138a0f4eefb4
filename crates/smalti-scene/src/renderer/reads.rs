//! Counts the vertices whose attributes the fragment stage reads.
//!
//! A binding that shaders write would end the deferred shading that is being measured, so the count travels in the
//! shader itself.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use smalti::{FragmentShader, Fragments, Lanes};

use super::view_instance::ViewInstance;

const SHARDS: usize = 64;

/// A thread's share, in a cache line of its own.
#[derive(Default)]
#[repr(align(128))]
struct Shard(AtomicU64);

/// Clones share their count. The default counts nothing.
#[derive(Clone, Default)]
pub(crate) struct Reads(Option<Arc<[Shard; SHARDS]>>);

impl Reads {
    pub fn counted() -> Self {
        Self(Some(Arc::new(std::array::from_fn(|_| Shard::default()))))
    }

    /// Fragments that all lie on one primitive read its corners once.
    #[inline(always)]
    pub fn count<S: Lanes, F: FragmentShader>(&self, fragments: &Fragments<'_, S, F>, view_instance: &ViewInstance) {
        if let Some(shards) = &self.0
            && view_instance.mesh.format.stride > 0
        {
            let readers = if fragments.has_one_primitive() { 1 } else { fragments.active().count() as u64 };
            add(shards, readers * u64::from(view_instance.mesh.corners));
        }
    }

    pub fn total(&self) -> u64 {
        self.0.iter().flat_map(|shards| shards.iter()).map(|shard| shard.0.load(Relaxed)).sum()
    }
}

#[cold]
#[inline(never)]
fn add(shards: &[Shard; SHARDS], count: u64) {
    shards[rayon::current_thread_index().unwrap_or(0) % SHARDS].0.fetch_add(count, Relaxed);
}
