//! Types as trees of words, and the three ways in which those lie in memory.

use std::rc::Rc;

use naga::proc::IndexableLength;
use naga::{Handle, ScalarKind, Type, TypeInner};

use super::Lowering;
use crate::program::Numbers;

pub(super) struct TypeShape {
    /// How many numbers it holds; a runtime-sized array counts none. It saturates.
    pub words: u32,
    /// The words of the largest array in it.
    pub array_words: u32,
    pub has_bool: bool,
    pub parts: Components,
}

pub(super) enum Components {
    None,
    /// A vector, a matrix or an array. The count is 0 if the buffer sets it; the stride is the host's, in words.
    List {
        element: Rc<TypeShape>,
        count: u32,
        stride: u32,
        is_array: bool,
    },
    /// Each with its offset on the host, in words.
    Members(Vec<(u32, Rc<TypeShape>)>),
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum MemoryLayout {
    /// WGSL's own.
    Host,
    /// Without gaps.
    Packed,
    /// The elements of an array lie side by side, word by word, so that neighbouring threads touch one row. The number
    /// is the distance between the words of a value.
    Planes(u32),
}

impl TypeShape {
    fn list(element: Rc<Self>, count: u32, stride: u32, is_array: bool) -> Rc<Self> {
        let words = element.words.saturating_mul(count);
        let has_bool = element.has_bool;
        let array_words = if is_array { words } else { 0 };
        Rc::new(Self { words, array_words, has_bool, parts: Components::List { element, count, stride, is_array } })
    }

    /// The offset, layout and shape of a member or an element. Elements lie at even steps.
    pub fn part(&self, layout: MemoryLayout, index: u32) -> (u32, MemoryLayout, Rc<Self>) {
        let (host, packed, part) = match &self.parts {
            Components::List { element, count, is_array: true, .. } if let MemoryLayout::Planes(scale) = layout => {
                return (index * scale, MemoryLayout::Planes(scale * count), element.clone());
            }
            Components::List { element, stride, .. } => {
                (index.saturating_mul(*stride), index.saturating_mul(element.words), element)
            }
            Components::Members(members) => {
                let before = members[..index as usize].iter().map(|(_, member)| member.words).sum();
                (members[index as usize].0, before, &members[index as usize].1)
            }
            Components::None => unreachable!("validation lets no scalar be indexed"),
        };
        let offset = match layout {
            MemoryLayout::Host => host,
            MemoryLayout::Packed => packed,
            MemoryLayout::Planes(scale) => packed * scale,
        };
        (offset, layout, part.clone())
    }

    /// Lists where each of its numbers lies.
    pub fn offsets(&self, layout: MemoryLayout, first: u32, all: &mut Vec<u32>) {
        let count = match &self.parts {
            Components::None => return all.push(first),
            Components::List { count, .. } => *count,
            Components::Members(members) => members.len() as u32,
        };
        for index in 0..count {
            let (offset, layout, part) = self.part(layout, index);
            part.offsets(layout, first + offset, all);
        }
    }
}

pub(super) fn numbers_of(kind: ScalarKind) -> Numbers {
    match kind {
        ScalarKind::Float | ScalarKind::AbstractFloat => Numbers::Float,
        ScalarKind::Sint | ScalarKind::AbstractInt => Numbers::Sint,
        ScalarKind::Uint | ScalarKind::Bool => Numbers::Uint,
    }
}

impl Lowering<'_> {
    /// Works out the shape of every type. A type names only earlier ones, so one pass in order does it.
    pub(super) fn measure_types(&mut self) {
        for (_, declared) in self.module.types.iter() {
            self.shapes.push(self.shape_of(&declared.inner));
        }
    }

    pub(super) fn shape(&self, handle: Handle<Type>) -> Rc<TypeShape> {
        self.shapes[handle.index()].clone()
    }

    pub(super) fn shape_of(&self, inner: &TypeInner) -> Rc<TypeShape> {
        let has_bool = inner.scalar_kind() == Some(ScalarKind::Bool);
        let scalar = Rc::new(TypeShape { words: 1, array_words: 0, has_bool, parts: Components::None });
        match *inner {
            TypeInner::Vector { size, .. } => TypeShape::list(scalar, size as u32, 1, false),
            TypeInner::Matrix { columns, rows, .. } => {
                let column = TypeShape::list(scalar, rows as u32, 1, false);
                TypeShape::list(column, columns as u32, (rows as u32).next_power_of_two(), false)
            }
            TypeInner::Array { base, size, stride } => {
                let count = match size.resolve(self.module.to_ctx()) {
                    Ok(IndexableLength::Known(count)) => count,
                    _ => 0,
                };
                TypeShape::list(self.shape(base), count, stride / 4, true)
            }
            TypeInner::Struct { ref members, .. } => {
                let members: Vec<_> = members.iter().map(|member| (member.offset / 4, self.shape(member.ty))).collect();
                let shapes = members.iter().map(|(_, shape)| shape);
                Rc::new(TypeShape {
                    words: shapes.clone().fold(0, |sum, shape| shape.words.saturating_add(sum)),
                    array_words: shapes.clone().map(|shape| shape.array_words).max().unwrap_or(0),
                    has_bool: shapes.clone().any(|shape| shape.has_bool),
                    parts: Components::Members(members),
                })
            }
            _ => scalar,
        }
    }
}
