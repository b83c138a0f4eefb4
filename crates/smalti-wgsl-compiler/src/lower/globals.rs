//! Module-scope variables, and the bindings among them.

use naga::common::wgsl::TypeContext;
use naga::valid::{FunctionInfo, GlobalUse};
use naga::{AddressSpace, GlobalVariable, ImageClass, ImageDimension, StorageAccess, TypeInner};

use super::place::{PlaceBase, PlaceRef};
use super::shape::{Components, MemoryLayout, TypeShape, numbers_of};
use super::{Lowering, Operand, Result};
use crate::program::{Binding, BindingKind, Dimension, Image, Numbers, Space};

pub(super) fn dimension_of(dimension: ImageDimension, is_array: bool) -> Dimension {
    match dimension {
        ImageDimension::D1 | ImageDimension::D2 if is_array => Dimension::Array,
        ImageDimension::D1 | ImageDimension::D2 => Dimension::Plane,
        ImageDimension::D3 => Dimension::Volume,
        ImageDimension::Cube => Dimension::Cube,
    }
}

/// The words before a type's runtime-sized array, if it has one.
fn words_before_array(shape: &TypeShape) -> Option<u32> {
    match &shape.parts {
        Components::List { count: 0, .. } => Some(0),
        Components::Members(members) => {
            members.last().and_then(|(offset, last)| Some(offset + words_before_array(last)?))
        }
        _ => None,
    }
}

impl Lowering<'_> {
    /// Declares those that `wanted` picks, of the variables that the entry point uses.
    pub(super) fn declare_globals(&mut self, uses: &FunctionInfo, wanted: impl Fn(AddressSpace) -> bool) -> Result {
        for (handle, global) in self.module.global_variables.iter() {
            if wanted(global.space) && !uses[handle].is_empty() {
                self.code.span = self.module.global_variables.get_span(handle);
                self.globals[handle.index()] = Some(self.global(global, uses[handle])?);
            }
        }
        Ok(())
    }

    /// Whether a private variable may be written. Passing its address counts only as a read in `uses`.
    pub(super) fn may_write(&self, uses: GlobalUse) -> bool {
        uses.contains(GlobalUse::WRITE) || self.passes_private && !uses.is_empty()
    }

    pub(super) fn global(&mut self, global: &GlobalVariable, uses: GlobalUse) -> Result<Operand> {
        let shape = self.shape(global.ty);
        let inner = &self.module.types[global.ty].inner;
        let bytes = inner.size(self.module.to_ctx());
        let place = match global.space {
            AddressSpace::Private => match global.init.map(|init| self.constant(init)).transpose()? {
                Some(words) if !self.may_write(uses) => {
                    PlaceRef::new(PlaceBase::Words(words.into()), shape, MemoryLayout::Packed)
                }
                words => self.variable(shape, words.as_deref())?,
            },
            AddressSpace::WorkGroup => {
                let first = self.reserve_scratch(shape.words)?;
                PlaceRef::new(PlaceBase::Memory(Space::Scratch), shape, MemoryLayout::Planes(1)).at(first)
            }
            AddressSpace::TaskPayload => {
                // A boolean has no layout that the host could share.
                let (layout, words) =
                    if shape.has_bool { (MemoryLayout::Packed, shape.words) } else { (MemoryLayout::Host, bytes / 4) };
                self.interface.payload_words = words;
                PlaceRef::new(PlaceBase::Memory(Space::Payload), shape, layout)
            }
            AddressSpace::Uniform | AddressSpace::Immediate | AddressSpace::Storage { .. } => {
                let is_writable = global.space.access().contains(StorageAccess::STORE);
                let min_bytes = words_before_array(&shape).map_or(bytes, |words| 4 * words);
                let stride = if let TypeInner::Array { stride, .. } = *inner { Some(stride) } else { None };
                let index = self.bind(global, BindingKind::Buffer { is_writable, min_bytes, stride })?;
                let space = if is_writable { Space::Writable(index) } else { Space::Buffer(index) };
                PlaceRef::new(PlaceBase::Memory(space), shape, MemoryLayout::Host)
            }
            _ => return self.handle(global, inner),
        };
        Ok(Operand::Pointer(place))
    }

    fn handle(&mut self, global: &GlobalVariable, inner: &TypeInner) -> Result<Operand> {
        let (dimension, class) = match *inner {
            TypeInner::Sampler { comparison } => {
                return Ok(Operand::Sampler(self.bind(global, BindingKind::Sampler { compares: comparison })?));
            }
            TypeInner::Image { dim, arrayed, class } => (dimension_of(dim, arrayed), class),
            _ => return self.refuse("this kind of resource is not supported"),
        };
        let (numbers, is_multisampled) = match class {
            ImageClass::Sampled { kind, multi } => (numbers_of(kind), multi),
            ImageClass::Depth { multi } => (Numbers::Float, multi),
            ImageClass::Storage { format, .. } => {
                let kind = BindingKind::StorageTexture { dimension, format: format!("{format:?}") };
                return Ok(Operand::Image(Image::Storage(self.bind(global, kind)?)));
            }
            ImageClass::External => return self.refuse("external textures are not supported"),
        };
        let kind = BindingKind::Texture { dimension, numbers, is_multisampled, is_depth: class.is_depth() };
        Ok(Operand::Image(Image::Sampled(self.bind(global, kind)?)))
    }

    /// Adds a binding to the interface, and returns its number among those of its kind.
    fn bind(&mut self, global: &GlobalVariable, kind: BindingKind) -> Result<u16> {
        let class = |kind: &BindingKind| {
            (std::mem::discriminant(kind), matches!(kind, BindingKind::Buffer { is_writable: true, .. }))
        };
        let earlier = self.interface.bindings.iter().filter(|other| class(&other.kind) == class(&kind)).count();
        self.interface.bindings.push(Binding {
            name: global.name.clone().unwrap_or_default(),
            slot: global.binding.as_ref().map(|slot| [slot.group, slot.binding]),
            declared: self.module.to_ctx().type_to_string(global.ty),
            kind,
        });
        u16::try_from(earlier).or_else(|_| {
            self.refuse(format!("the shader has too many bindings: {} of one kind; the limit is 65536", earlier + 1))
        })
    }
}
