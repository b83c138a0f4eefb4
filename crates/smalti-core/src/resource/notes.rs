//! What bindings say of themselves when a capture has them declare their uses.

use std::any::{Any, type_name};
use std::fmt::Display;
use std::sync::Arc;

use super::hazards::Uses;
use super::storage::Region;
use crate::error::Name;

/// One thing that is bound.
#[derive(Clone)]
pub(crate) enum Note {
    Buffer {
        region: Region,
        element: String,
        stride: usize,
        is_writable: bool,
    },
    Constant {
        element: String,
        bytes: Vec<u8>,
    },
    /// An argument buffer. Its entries are declared only on demand, since many bindings may share one large table.
    Arguments {
        name: Name,
        table: Arc<Uses>,
        declare: Declare,
    },
    /// An object from a folder above this one: a texture, a sampler or a rate map.
    Object(Arc<dyn Any + Send + Sync>),
}

type Declare = Arc<dyn Fn(&mut Uses) + Send + Sync>;

impl Note {
    pub fn buffer<T>(region: &Region, is_writable: bool) -> Self {
        Self::Buffer { region: region.clone(), element: type_name::<T>().into(), stride: size_of::<T>(), is_writable }
    }

    pub fn object(object: impl Any + Send + Sync) -> Self {
        Self::Object(Arc::new(object))
    }
}

#[derive(Clone, Default)]
pub(crate) struct Notes {
    /// The fields that lead to what is being declared, each after a dot.
    path: String,
    listed: Vec<(String, Note)>,
}

impl Notes {
    /// What `declare` binds, each with the path of fields that leads to it.
    pub fn of(declare: &dyn Fn(&mut Uses)) -> Vec<(String, Note)> {
        let mut uses = Uses::default();
        uses.notes = Some(Box::default());
        declare(&mut uses);
        uses.notes.expect("declaring leaves the notes in place").listed
    }

    fn add(&mut self, note: Note) {
        self.listed.push((self.path.trim_start_matches('.').into(), note));
    }

    /// Adds a field to the path, and returns the length that the path had.
    fn enter(&mut self, field: &dyn Display) -> usize {
        let length = self.path.len();
        self.path += &format!(".{field}");
        length
    }
}

impl Uses {
    pub(crate) fn note(&mut self, note: impl FnOnce() -> Note) {
        if let Some(notes) = &mut self.notes {
            notes.add(note());
        }
    }

    /// Tells a capture of a constant whose type is known only at run time.
    pub fn constant(&mut self, element: &str, words: &[u32]) {
        self.note(|| Note::Constant { element: element.into(), bytes: bytemuck::cast_slice(words).into() });
    }

    /// Tells a capture what the elements of the buffer that was just declared really are.
    pub fn elements(&mut self, name: &str, bytes: usize) {
        let last = self.notes.as_mut().and_then(|notes| notes.listed.last_mut());
        if let Some((_, Note::Buffer { element, stride, .. })) = last {
            *element = name.into();
            *stride = bytes;
        }
    }

    /// Declares a part of some bindings, whose name a capture shows.
    pub fn part(&mut self, name: impl Display, declare: impl FnOnce(&mut Self)) {
        // This function is compiled once for each field of each type of bindings, so it does little itself.
        let length = self.notes.as_mut().map_or(0, |notes| notes.enter(&name));
        declare(self);
        self.leave_part(length);
    }

    fn leave_part(&mut self, length: usize) {
        if let Some(notes) = &mut self.notes {
            notes.path.truncate(length);
        }
    }
}
