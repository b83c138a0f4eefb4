//! The types that stages hand to one another, as pipelines compare them.

use std::any::{TypeId, type_name};

use bytemuck::Pod;

use crate::error::{Name, Result};
use crate::lanes::Row;

#[derive(Clone, Copy)]
pub(crate) struct DataType {
    id: TypeId,
    name: &'static str,
    pub bytes: usize,
}

impl DataType {
    pub fn of<T: 'static>() -> Self {
        Self { id: TypeId::of::<T>(), name: type_name::<T>(), bytes: size_of::<T>() }
    }

    /// A stage that takes `()` ignores what it is given.
    pub fn check_given(self, given: Self, what: &str, name: &Name) -> Result<()> {
        name.require(self.id == given.id || self.id == TypeId::of::<()>(), || {
            format!("{what} is `{}`, but it is given `{}`", self.name, given.name)
        })
    }
}

/// The value at the start of a payload or of tile memory.
#[inline(always)]
pub(crate) fn view_as<T: Pod>(rows: &[Row]) -> &T {
    bytemuck::from_bytes(&bytemuck::cast_slice(rows)[..aligned_size::<T>()])
}

#[inline(always)]
pub(crate) fn view_as_mut<T: Pod>(rows: &mut [Row]) -> &mut T {
    bytemuck::from_bytes_mut(&mut bytemuck::cast_slice_mut(rows)[..aligned_size::<T>()])
}

const fn aligned_size<T>() -> usize {
    const { assert!(align_of::<T>() <= align_of::<Row>(), "payloads and tile memory are aligned to 64 bytes at most") };
    size_of::<T>()
}
