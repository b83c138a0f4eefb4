//! The resources that one function uses, sorted by kind as its instructions count them.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};

use smalti::__private::{Access, Uses};
use smalti::*;

/// A buffer, or else the words beside it.
type OrConstant<B> = (Option<B>, Arc<[u32]>);

#[derive(Default)]
pub(crate) struct Chosen {
    pub buffers: Vec<OrConstant<Buffer<u32>>>,
    pub writable: Vec<Writable<u32>>,
    pub textures: Vec<TextureLevels>,
    pub images: Vec<WritableImage>,
    pub samplers: Vec<Sampler>,
}

/// They, during one pass.
pub(crate) struct Bound {
    /// No other has it, so it tells whether the results of a prologue still hold.
    pub serial: u64,
    /// Set when a run has spent its budget, so that the others need not spend theirs.
    pub has_overrun: AtomicBool,
    buffers: Vec<OrConstant<Slice<u32>>>,
    pub writable: Vec<WritableSlice<u32>>,
    pub textures: Vec<TextureView>,
    pub images: Vec<WritableView>,
    pub samplers: Vec<Sampler>,
}

impl Bound {
    #[inline]
    pub fn buffer(&self, index: u16) -> &[u32] {
        let (buffer, constant) = &self.buffers[usize::from(index)];
        buffer.as_deref().unwrap_or(constant)
    }
}

impl Bindings for Chosen {
    type Bound = Bound;

    fn declare(&self, uses: &mut Uses) {
        self.buffers.iter().for_each(|(buffer, _)| buffer.declare(uses));
        self.writable.declare(uses);
        self.textures.declare(uses);
        self.images.declare(uses);
    }

    fn bind(&self, access: &Access) -> Bound {
        static SERIAL: AtomicU64 = AtomicU64::new(1);
        Bound {
            serial: SERIAL.fetch_add(1, Relaxed),
            has_overrun: false.into(),
            buffers: self.buffers.iter().map(|(buffer, constant)| (buffer.bind(access), constant.clone())).collect(),
            writable: self.writable.bind(access),
            textures: self.textures.bind(access),
            images: self.images.bind(access),
            samplers: self.samplers.clone(),
        }
    }
}
