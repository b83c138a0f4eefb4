//! The memory that sparse textures share.

use std::fmt;
use std::sync::{Arc, Mutex};

use super::{Sparse, TILE_WORDS};
use crate::device::lock;
use crate::error::{Name, Result};
use crate::resource::hazards::Mode;
use crate::resource::storage::{Region, Storage};
use crate::texture::descriptor::Layout;
use crate::{Device, StorageMode, Texture, TextureDescriptor};

/// A fixed amount of memory for the mapped tiles of sparse textures, like Metal's sparse heap.
///
/// A [`BlitEncoder`](crate::BlitEncoder) maps, fills and unmaps tiles. Unmapped texels read as zero bits, and copies to
/// them do nothing. A sparse texture cannot be an attachment, be written by shaders or be reached by the host.
#[derive(Clone)]
#[doc(alias("sparse_heap", "tile_pool"))]
pub struct SparsePool(Arc<Slots>);

struct Slots {
    storage: Arc<Storage>,
    /// As entries of a page table.
    free: Mutex<Vec<u32>>,
}

impl Device {
    /// Makes a pool of as many tiles as fit in `bytes`.
    pub fn sparse_pool(&self, label: &str, bytes: usize) -> Result<SparsePool> {
        let name = Name::new("sparse pool", label);
        let tiles = bytes / SparsePool::TILE_BYTES;
        name.require(tiles > 0, || {
            format!("its size is {bytes} bytes; it must hold at least one tile of {} bytes", SparsePool::TILE_BYTES)
        })?;
        let storage = Storage::zeroed(name, (tiles * SparsePool::TILE_BYTES) as u64)?;
        Ok(SparsePool(Arc::new(Slots { storage, free: Mutex::new((1..=tiles as u32).rev().collect()) })))
    }
}

impl SparsePool {
    /// The memory that one mapped tile takes.
    pub const TILE_BYTES: usize = 16_384;

    /// Makes a sparse texture with no tile mapped. Outside the pool it takes 8 bytes for each tile.
    ///
    /// Its tiles return to the pool when it is dropped.
    pub fn texture(&self, descriptor: &TextureDescriptor) -> Result<Texture> {
        let name = descriptor.validate()?;
        let is_plain = descriptor.samples == 1 && descriptor.storage_mode == StorageMode::Shared;
        name.require(is_plain, || {
            format!(
                "its sample count is {} and its storage mode {:?}; a sparse texture needs 1 and Shared",
                descriptor.samples, descriptor.storage_mode
            )
        })?;
        let level_starts =
            descriptor.level_starts(|size| descriptor.format.tiles(size).map(u64::from).iter().product());
        let bytes = 4 * level_starts[level_starts.len() - 1];
        let storage = Storage::zeroed(name.clone(), bytes)?;
        let counts = Storage::zeroed(name, bytes)?;
        let sparse = Some(Sparse { pool: self.clone(), table: Region::whole(storage.clone()), counts });
        Ok(Texture(Arc::new(Layout { descriptor: descriptor.clone(), storage, level_starts, sparse })))
    }

    /// How many tiles it holds.
    pub fn tiles(&self) -> usize {
        self.0.storage.len() / Self::TILE_BYTES
    }

    /// How many of them are not mapped, after the committed commands that map and unmap.
    pub fn free_tiles(&self) -> usize {
        self.memory().when_idle(Mode::Read);
        lock(&self.0.free).len()
    }

    /// For a replay, which says itself which slots are taken next.
    pub(crate) fn without_free_slots(storage: Arc<Storage>) -> Self {
        Self(Arc::new(Slots { storage, free: Mutex::default() }))
    }

    pub(crate) fn memory(&self) -> Region {
        Region::whole(self.0.storage.clone())
    }

    /// Gives a cleared slot to each of these tiles that has none; or to none of them, if there are too few.
    pub(crate) fn map(&self, table: &mut [u32], tiles: &[usize], name: &Name) -> Result<()> {
        let mut words = self.memory().write::<u32>();
        let mut free = lock(&self.0.free);
        let unmapped: Vec<_> = tiles.iter().copied().filter(|&tile| table[tile] == 0).collect();
        let Some(left) = free.len().checked_sub(unmapped.len()) else {
            let pool = &self.0.storage.name.0;
            let needed = unmapped.len();
            return Err(name.refused(format!("it maps {needed} more tiles; {pool} has {} free", free.len())));
        };
        for (tile, entry) in unmapped.into_iter().zip(free.drain(left..).rev()) {
            words[(entry as usize - 1) * TILE_WORDS..][..TILE_WORDS].fill(0);
            table[tile] = entry;
        }
        Ok(())
    }

    /// Takes back the slots of these entries of a page table.
    pub(crate) fn release(&self, entries: impl Iterator<Item = u32>) {
        lock(&self.0.free).extend(entries.filter(|&entry| entry != 0));
    }
}

impl fmt::Debug for SparsePool {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} of {} tiles", self.0.storage.name.0, self.tiles())
    }
}
