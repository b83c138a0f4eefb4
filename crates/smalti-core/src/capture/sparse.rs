//! Sparse textures in a replay from a file. A pool is a resource of its own, and so is each page table.

use super::{Contents, Memory, Outcome};
use crate::error::{Name, Result};
use crate::{SparsePool, TextureDescriptor};

impl Memory {
    /// A sparse texture on the memory of its recorded pool, which has no slot to give until it is offered some.
    pub(super) fn sparse(earlier: &[Self], pool: usize, descriptor: &TextureDescriptor) -> Result<Self> {
        let texture = SparsePool::without_free_slots(Self::of(earlier, pool)?.storage.clone()).texture(descriptor)?;
        Ok(Self { storage: texture.0.storage.clone(), texture: Some(texture) })
    }

    /// Makes the next mapping of a texture's tiles take the very slots that it took in a recorded pass.
    pub fn offer_slots(all: &[Self], resource: usize, Outcome { before, after, .. }: &Outcome) -> Result<()> {
        let table = |list: &[Contents]| {
            let table = list.iter().find(|contents| contents.at.resource == resource);
            let table = table.ok_or_else(|| Name::new("capture", "").invalid("it lacks a page table"))?;
            Ok(bytemuck::pod_collect_to_vec::<u8, u32>(&table.data))
        };
        let entries = table(before)?.into_iter().zip(table(after)?);
        let gained = entries.filter(|&(old, _)| old == 0).map(|(_, new)| new);
        Self::texture(all, resource)?.sparse()?.pool.release(gained.rev());
        Ok(())
    }
}
