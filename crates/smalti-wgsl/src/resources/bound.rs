//! The resources that one function uses, sorted by kind as its instructions count them.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, OnceLock};

use smalti::__private::{Access, Uses};
use smalti::*;
use smalti_wgsl_compiler::program::BindingKind;

use super::ResourceKind;
use crate::engine::Executable;

/// A buffer, or else the words beside it.
type OrConstant<B> = (Option<B>, Arc<[u32]>);

/// The resources that were selected for one function.
#[derive(Default)]
pub(crate) struct SelectedResources {
    /// The function, and what each of its variables is given, by which a capture names them.
    pub executable: Option<Arc<Executable>>,
    pub given: Vec<ResourceKind>,
    pub buffers: Vec<OrConstant<Buffer<u32>>>,
    pub writable: Vec<WritableBuffer<u32>>,
    pub textures: Vec<TextureLevels>,
    pub images: Vec<WritableImage>,
    pub samplers: Vec<Sampler>,
}

/// The selected resources as shaders see them, during one pass.
pub(crate) struct BoundResources {
    /// A number that no other binding has, which tells whether the results of a prologue still hold.
    pub serial: u64,
    /// Where a run has spent its budget, so that the others need not spend theirs.
    pub overrun_at: OnceLock<usize>,
    buffers: Vec<OrConstant<Slice<u32>>>,
    pub writable: Vec<WritableSlice<u32>>,
    pub textures: Vec<TextureView>,
    pub images: Vec<WritableView>,
    pub samplers: Vec<Sampler>,
}

impl BoundResources {
    #[inline]
    pub fn buffer(&self, index: u16) -> &[u32] {
        let (buffer, constant) = &self.buffers[usize::from(index)];
        buffer.as_deref().unwrap_or(constant)
    }
}

impl Bindings for SelectedResources {
    type InShader = BoundResources;

    fn declare(&self, uses: &mut Uses) {
        let variables = self.executable.iter().flat_map(|executable| &executable.program.interface.bindings);
        for (variable, resource) in variables.zip(&self.given) {
            uses.part(&variable.name, |uses| match (resource, &variable.kind) {
                (ResourceKind::Buffer { words, .. }, &BindingKind::Buffer { is_writable, min_bytes, stride }) => {
                    if is_writable {
                        words.writable().declare(uses)
                    } else {
                        words.declare(uses)
                    }
                    let array = variable.declared.strip_prefix("array<").filter(|_| stride.is_some());
                    let element = array.and_then(|rest| rest.strip_suffix('>'));
                    let element = element.map(|rest| rest.rsplit_once(", ").map_or(rest, |(element, _count)| element));
                    uses.elements(element.unwrap_or(&variable.declared), stride.unwrap_or(min_bytes).max(4) as usize);
                }
                (ResourceKind::Constant(words), _) => uses.constant(&variable.declared, words),
                (ResourceKind::Texture(levels), _) => levels.declare(uses),
                (ResourceKind::StorageTexture(image), _) => image.declare(uses),
                (ResourceKind::Sampler(sampler), _) => sampler.declare(uses),
                _ => unreachable!("only what fits its variable is chosen"),
            });
        }
    }

    fn bind(&self, access: &Access) -> BoundResources {
        static SERIAL: AtomicU64 = AtomicU64::new(1);
        BoundResources {
            serial: SERIAL.fetch_add(1, Relaxed),
            overrun_at: OnceLock::new(),
            buffers: self.buffers.iter().map(|(buffer, constant)| (buffer.bind(access), constant.clone())).collect(),
            writable: self.writable.bind(access),
            textures: self.textures.bind(access),
            images: self.images.bind(access),
            samplers: self.samplers.clone(),
        }
    }
}
