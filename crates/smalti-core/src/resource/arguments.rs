//! Argument buffers: tables of bindings that describe a whole scene.

use std::fmt;
use std::ops::Deref;
use std::sync::{Arc, Mutex, Weak};

use super::Bindings;
use super::hazards::{Access, Uses};
use super::notes::Note;
use crate::device::lock;
use crate::error::{Name, Result};
use crate::{Device, Lanes, Mask, UInt};

/// An immutable table of bindings, such as one for each material. The shader sees [`Arguments`].
///
/// What its entries use is gathered when it is made, and added to a pass only once, however often it is bound.
/// Entries may hold argument buffers themselves. Clones share the table.
#[doc(alias("bindless", "descriptor_table"))]
pub struct ArgumentBuffer<B: Bindings>(Arc<Table<B>>);

struct Table<B: Bindings> {
    name: Name,
    entries: Vec<B>,
    uses: Arc<Uses>,
    /// Shared by the passes that are running. Each has declared all of it, so none holds a resource past its end.
    bound: Mutex<Weak<Vec<B::InShader>>>,
}

impl Device {
    /// Makes an argument buffer. Fails if its entries cannot be in one pass together.
    pub fn argument_buffer<B: Bindings>(&self, label: &str, entries: impl Into<Vec<B>>) -> Result<ArgumentBuffer<B>> {
        let name = Name::new("argument buffer", label);
        let entries = entries.into();
        let mut uses = Uses::default();
        for (index, entry) in entries.iter().enumerate() {
            let mut own = Uses::default();
            entry.declare(&mut own);
            uses.try_extend(&own, &name.and(&Name(format!("entry {index}"))))?;
        }
        Ok(ArgumentBuffer(Arc::new(Table { name, entries, uses: Arc::new(uses), bound: Mutex::default() })))
    }
}

impl<B: Bindings> ArgumentBuffer<B> {
    /// The entries.
    pub fn entries(&self) -> &[B] {
        &self.0.entries
    }
}

impl<B: Bindings> Clone for ArgumentBuffer<B> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<B: Bindings> fmt::Debug for ArgumentBuffer<B> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} of {} entries", self.0.name.0, self.0.entries.len())
    }
}

impl<B: Bindings> Bindings for ArgumentBuffer<B> {
    type InShader = Arguments<B>;

    fn declare(&self, uses: &mut Uses) {
        uses.add_table(&self.0.uses);
        uses.note(|| {
            let table = self.0.clone();
            let declare = Arc::new(move |uses: &mut Uses| table.entries.declare(uses));
            Note::Arguments { name: self.0.name.clone(), table: self.0.uses.clone(), declare }
        });
    }

    fn bind(&self, access: &Access) -> Arguments<B> {
        let mut shared = lock(&self.0.bound);
        let bound = shared.upgrade().unwrap_or_else(|| Arc::new(self.0.entries.bind(access)));
        *shared = Arc::downgrade(&bound);
        Arguments(bound)
    }
}

/// An [`ArgumentBuffer`] as a shader sees it: a slice of bound entries.
pub struct Arguments<B: Bindings>(Arc<Vec<B::InShader>>);

impl<B: Bindings> Deref for Arguments<B> {
    type Target = [B::InShader];

    #[inline(always)]
    fn deref(&self) -> &[B::InShader] {
        &self.0
    }
}

impl<B: Bindings> Arguments<B> {
    /// Each entry that a lane of `mask` names, once, with the lanes that name it. Indices past the end are left out.
    #[inline(always)]
    pub fn distinct<S: Lanes>(&self, index: UInt<S>, mask: Mask<S>) -> impl Iterator<Item = (&B::InShader, Mask<S>)> {
        Distinct { entries: self, index, left: mask & index.lt(u32::try_from(self.len()).unwrap_or(u32::MAX)) }
    }
}

struct Distinct<'a, T, S: Lanes> {
    entries: &'a [T],
    index: UInt<S>,
    left: Mask<S>,
}

impl<'a, T, S: Lanes> Iterator for Distinct<'a, T, S> {
    type Item = (&'a T, Mask<S>);

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        let index = self.index.lane(self.left.lanes().next()?);
        let equal_samples = self.left & self.index.eq(index);
        self.left &= !equal_samples;
        Some((&self.entries[index as usize], equal_samples))
    }
}
